"""What the array functions return."""

import math
from functools import cached_property
from typing import Any

import numpy as np
import unyt

from yt_thermion.constants import BOLTZMANN, ELEMENTARY_CHARGE
from yt_thermion.model import Model
from yt_thermion.physics.network import network_of, species_rows
from yt_thermion.solver import block
from yt_thermion.solver.engine.lanes import Floats
from yt_thermion.solver.paper.grains import bin_charge
from yt_thermion.solver.paper.kernel import PSI


def with_unit(values: Any, unit: str, registry: Any = None) -> unyt.unyt_array:
    """A quantity over the same memory. Its unit is its own, as yt changes a field's in place."""
    known = unyt.Unit(unit, registry=registry)
    own = unyt.Unit(known.expr, known.base_value, known.base_offset, known.dimensions, known.registry)
    values = np.asarray(values)
    quantity = values.view(unyt.unyt_array if values.ndim else unyt.unyt_quantity)
    quantity.units = own
    return quantity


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

    def __init__(self, model: Model, rows: list[Floats], registry: Any) -> None:
        self._model, self._rows, self._registry = model, rows, registry

    def _quantity(self, values: Any, unit: str = "dimensionless") -> unyt.unyt_array:
        return with_unit(values, unit, self._registry)

    def _all_ions(self) -> Any:
        last = block.THERMAL_IONS + len(network_of(self._model).ions.mobility)
        return sum(self._rows[block.MOLECULAR_IONS : last])

    def _bin_charge(self, k: int) -> Floats:
        return bin_charge(network_of(self._model).bins, k, self._rows[PSI], self._rows[block.TEMPERATURE])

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
        """Ions per hydrogen nucleus: by species' name, then "molecular" and "total"."""
        rows = {name: self._rows[block.THERMAL_IONS + row] for name, row in species_rows(self._model).items()}
        rows |= {"molecular": self._rows[block.MOLECULAR_IONS], "total": self._all_ions()}
        return {name: self._quantity(values) for name, values in rows.items()}

    @cached_property
    def grain_potential(self) -> unyt.unyt_array:
        r"""The reduced potential :math:`\psi = eV/kT` of large grains. It is negative."""
        return self._quantity(self._rows[PSI])

    @cached_property
    def grain_charge(self) -> unyt.unyt_array:
        """Mean charges in elementary charges, bins first. They are computed when first read."""
        charges = np.empty((len(self._model.grains), *self._rows[PSI].shape))
        for k in range(len(charges)):
            charges[k] = self._bin_charge(k)
        return self._quantity(charges)

    @cached_property
    def mean_grain_charge(self) -> unyt.unyt_array:
        """The mean by number of grains; without dust, over the model's distribution."""
        network = network_of(self._model)
        if from_own_bins := self._rows[block.THERMAL_IONS + len(network.ions.mobility) :]:
            return self._quantity(from_own_bins[0])
        shares = network.bins.number / network.bins.number.sum()
        return self._quantity(sum(share * self._bin_charge(k) for k, share in enumerate(shares)))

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
        return _summary(
            "Equilibrium",
            {"electron_fraction": self.electron_fraction, **ions, "grain_potential": self.grain_potential},
        )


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
        self.ohm, self.hall, self.ad = (equilibrium._quantity(row, "cm**2/s") for row in rows)

    def __repr__(self) -> str:
        return _summary("Resistivities", {"ohm": self.ohm, "hall": self.hall, "ad": self.ad})


def charge_of_bin(state: Equilibrium, k: int) -> Floats:
    """`state.grain_charge[k]`, without computing the other bins."""
    return state._bin_charge(k)
