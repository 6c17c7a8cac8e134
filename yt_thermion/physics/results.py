"""What the array functions return."""

import math
from functools import cached_property
from typing import Any

import numpy as np
import unyt

from yt_thermion.arrays import Floats
from yt_thermion.chemistry.network import donor_names, network_of, species_rows, trace_species
from yt_thermion.constants import BOLTZMANN, ELEMENTARY_CHARGE
from yt_thermion.model import Model
from yt_thermion.physics.charges import FullCharges, PaperCharges
from yt_thermion.quantities import with_unit
from yt_thermion.solver import block


def _summary(title: str, quantities: dict[str, Any]) -> str:
    """A line for each quantity, with its value or range."""
    shape = next(iter(quantities.values())).shape
    lines = [f"{title} of shape {shape}" if shape else f"{title} of one cell"]
    for name, quantity in quantities.items():
        finite = quantity.d[np.isfinite(quantity.d)]
        ends = (
            dict.fromkeys(f"{end:.4g}" for end in (finite.min(), finite.max()))
            if finite.size
            else ["no values"]
        )
        unit = "" if quantity.units.is_dimensionless else f" {quantity.units}"
        missing = f" ({quantity.size - finite.size} NaN)" if finite.size < quantity.size else ""
        lines.append(f"  {name:<28}{' to '.join(ends)}{unit}{missing}")
    return "\n".join(lines)


class Equilibrium:
    """The ionization state that `equilibrium` returns. Each value has the inputs' shape."""

    def __init__(
        self, model: Model, rows: list[Floats], registry: Any, charges: PaperCharges | FullCharges
    ) -> None:
        self._model, self._rows, self._registry, self._charges = model, rows, registry, charges

    def _quantity(self, values: Any, unit: str = "dimensionless") -> unyt.unyt_array:
        return with_unit(values, unit, self._registry)

    def _donor_ions(self) -> dict[str, Floats]:
        """They are the full chemistry's last rows, and there only under light."""
        first = block.THERMAL_IONS + 2 * len(trace_species(self._model)) + 1
        if self._model.chemistry != "full" or len(self._rows) == first:
            return {}
        return dict(zip(donor_names(self._model), self._rows[first:], strict=True))

    def _all_ions(self) -> Any:
        last = block.THERMAL_IONS + len(network_of(self._model).ions.mobility)
        return sum([*self._rows[block.MOLECULAR_IONS : last], *self._donor_ions().values()])

    def _full_charges(self, name: str) -> FullCharges:
        if not isinstance(self._charges, FullCharges):
            raise AttributeError(f"{name} exists under the full chemistry only. Solve with th.Model.full().")
        return self._charges

    def _debye_length(self) -> Any:
        ions = self._all_ions() * self._rows[block.DENSITY]
        return np.sqrt(
            BOLTZMANN / (4 * math.pi * ELEMENTARY_CHARGE**2) * self._rows[block.TEMPERATURE] / ions
        )

    @cached_property
    def electron_fraction(self) -> unyt.unyt_array:
        """Free electrons per hydrogen nucleus, :math:`n_e/n_H`."""
        return self._quantity(self._rows[block.ELECTRONS])

    @cached_property
    def electron_number_density(self) -> unyt.unyt_array:
        """:math:`n_e`, in cm⁻³."""
        return self._quantity(self._rows[block.ELECTRONS] * self._rows[block.DENSITY], "cm**-3")

    @cached_property
    def ion_abundance(self) -> dict[str, unyt.unyt_array]:
        """Ions per hydrogen nucleus: by species' name, then "molecular" and "total".

        Where `photoionization` was given, the donors "C", "S" and "Si" follow the species.
        """
        rows = {name: self._rows[block.THERMAL_IONS + row] for name, row in species_rows(self._model).items()}
        rows |= self._donor_ions()
        rows |= {"molecular": self._rows[block.MOLECULAR_IONS], "total": self._all_ions()}
        return {name: self._quantity(values) for name, values in rows.items()}

    @cached_property
    def gas_abundance(self) -> dict[str, unyt.unyt_array]:
        """Each trace species' atoms and ions in the gas, per hydrogen nucleus. Full chemistry only."""
        self._full_charges("gas_abundance")
        first = block.THERMAL_IONS + len(network_of(self._model).ions.mobility)
        rows = zip(trace_species(self._model), self._rows[first:], strict=False)
        return {species.name: self._quantity(values) for species, values in rows}

    @cached_property
    def grain_potential(self) -> unyt.unyt_array:
        r"""The reduced potential :math:`\psi = eV/kT` of large grains.

        The paper's is negative. In the full chemistry it is :math:`Z/\tau` of the largest bin,
        of either sign.
        """
        return self._quantity(self._charges.potential())

    @cached_property
    def grain_charge(self) -> unyt.unyt_array:
        """Mean charges in elementary charges, bins first. They are computed when first read."""
        return self._quantity(self._charges.of_all_bins())

    @cached_property
    def grain_charge_spread(self) -> unyt.unyt_array:
        """The standard deviation of each bin's charges, bins first. Full chemistry only."""
        return self._quantity(self._full_charges("grain_charge_spread").of_all_bins(spread=True))

    @cached_property
    def mean_grain_charge(self) -> unyt.unyt_array:
        """The mean by number of grains; without dust, over the model's distribution."""
        return self._quantity(self._charges.mean())

    @cached_property
    def debye_length(self) -> unyt.unyt_array:
        r""":math:`\lambda_D = (kT/4\pi n e^2)^{1/2}` in cm, with :math:`n` the density of all ions."""
        return self._quantity(self._debye_length(), "cm")

    @cached_property
    def particles_per_debye_sphere(self) -> unyt.unyt_array:
        r""":math:`\frac{4}{3}\pi n_H \lambda_D^3`. The model holds where this is much above one."""
        return self._quantity(4 / 3 * math.pi * self._rows[block.DENSITY] * self._debye_length() ** 3)

    def __repr__(self) -> str:
        ions = {f'ion_abundance["{name}"]': values for name, values in self.ion_abundance.items()}
        # The full chemistry's potential would take another solve.
        potential = {"grain_potential": self.grain_potential} if self._model.chemistry == "paper" else {}
        return _summary("Equilibrium", {"electron_fraction": self.electron_fraction, **ions, **potential})


class Resistivities:
    """What `resistivities` returns. Each value has the inputs' shape."""

    ohm: unyt.unyt_array
    """The Ohmic resistivity, in cm²/s."""
    hall: unyt.unyt_array
    """The Hall resistivity, signed, in cm²/s."""
    ad: unyt.unyt_array
    """The ambipolar resistivity, in cm²/s."""
    equilibrium: Equilibrium
    """The ionization state behind them."""

    def __init__(self, equilibrium: Equilibrium, rows: list[Floats]) -> None:
        self.equilibrium = equilibrium
        self.ohm, self.hall, self.ad = [with_unit(row, "cm**2/s", equilibrium._registry) for row in rows]

    def __repr__(self) -> str:
        return _summary("Resistivities", {"ohm": self.ohm, "hall": self.hall, "ad": self.ad})


def charge_of_bin(state: Equilibrium, k: int) -> Floats:
    """`state.grain_charge[k]`, without computing the other bins."""
    return state._charges.of_bin(k)


def spread_of_bin(state: Equilibrium, k: int) -> Floats:
    return state._full_charges("grain_charge_spread").of_bin(k, spread=True)
