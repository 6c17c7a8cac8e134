"""What the array functions return."""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import unyt

from yt_thermion.chemistry import chemistry_of
from yt_thermion.chemistry.members import members
from yt_thermion.chemistry.solved import SolvedCells
from yt_thermion.quantities import with_unit
from yt_thermion.tables.outputs import CARRIERS, OUTPUTS, RESISTIVITIES


def summary(title: str, quantities: dict[str, Any]) -> str:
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
    """The ionization state of gas and dust, as `equilibrium` returns it.

    Each attribute has the inputs' shape, and is NaN in a bad cell. Each has its own memory, so changing one
    in place leaves the others as they were.

    Raises
    ------
    AttributeError
        On reading an attribute of the full chemistry from a solution of the paper's model.

    References
    ----------
    Marchand, Guillet, Lebreuilly & Mac Low 2022, A&A 666, A27.

    Examples
    --------
    >>> from yt_thermion import equilibrium
    >>> state = equilibrium(([1e4, 1e12], "cm**-3"), 10)
    >>> list(state.ion_abundance), state.grain_charge.shape
    (['K', 'Na', 'H', 'molecular', 'total'], (26, 2))
    """

    def __init__(self, solved: SolvedCells, registry: Any) -> None:
        self._solved, self._registry = solved, registry

    def _quantity(self, name: str, member: str | None = None) -> unyt.unyt_array:
        """A copy, since other results are computed from the solver's rows."""
        solved, output = self._solved, OUTPUTS[name]
        values = solved.of_every_bin(name) if output.per == "bin" else solved.values(name, member).copy()
        return with_unit(values, output.unit, self._registry)

    def _result(self, name: str) -> Any:
        """A quantity, or a dict of them by species or donor."""
        model, per = self._solved.model, OUTPUTS[name].per
        if name not in chemistry_of(model).outputs:
            raise AttributeError(f"{name} exists under the full chemistry only. Solve with th.Model.full().")
        if per in ("cell", "bin"):
            return self._quantity(name)
        return {member: self._quantity(name, member) for member in members(model, per)}

    @cached_property
    def electron_fraction(self) -> unyt.unyt_array:
        """Free electrons per hydrogen nucleus, :math:`n_e/n_H`."""
        return self._result("electron_fraction")

    @cached_property
    def electron_number_density(self) -> unyt.unyt_array:
        """The number density of free electrons, :math:`n_e`, in cm⁻³."""
        return self._result("electron_number_density")

    @cached_property
    def ion_abundance(self) -> dict[str, unyt.unyt_array]:
        """Ions per hydrogen nucleus: by species' name, then "molecular" and "total".

        Where `photoionization` was given, the donors "C", "S" and "Si" follow the species.
        """
        has_donors = "donor_ion_abundance" in self._solved.rows
        return {
            **self._result("thermal_ion_abundance"),
            **(self._result("donor_ion_abundance") if has_donors else {}),
            "molecular": self._result("molecular_ion_abundance"),
            "total": self._result("total_ion_abundance"),
        }

    @cached_property
    def gas_abundance(self) -> dict[str, unyt.unyt_array]:
        """Each trace species' atoms and ions in the gas, per hydrogen nucleus. Full chemistry only."""
        return dict(self._result("gas_abundance"))

    @cached_property
    def grain_potential(self) -> unyt.unyt_array:
        r"""The reduced potential :math:`\psi = eV/kT` of large grains, whose surface potential is :math:`V`.

        In the paper's model (its Eq. 18) it is negative. In the full chemistry it has either sign, and is the
        largest bin's mean charge over its reduced temperature :math:`\tau = akT/e^2`.
        """
        return self._result("grain_potential")

    @cached_property
    def grain_charge(self) -> unyt.unyt_array:
        """Each bin's mean charge in units of e, bins first. It is computed when first read."""
        return self._result("grain_charge")

    @cached_property
    def grain_charge_spread(self) -> unyt.unyt_array:
        """The standard deviation of each bin's charges, bins first. Full chemistry only."""
        return self._result("grain_charge_spread")

    @cached_property
    def mean_grain_charge(self) -> unyt.unyt_array:
        """The mean charge of a grain. In a cell with no dust, the mean is over the model's distribution."""
        return self._result("mean_grain_charge")

    @cached_property
    def grain_abundance(self) -> dict[str, unyt.unyt_array]:
        """The "negative", "neutral" and "positive" grains per hydrogen nucleus. Full chemistry only.

        They are computed when first read. Gas without dust has the 1e-30 of its mass that the model assumes.
        """
        return dict(self._result("grain_abundance"))

    @cached_property
    def debye_length(self) -> unyt.unyt_array:
        r""":math:`\lambda_D = (kT/4\pi n e^2)^{1/2}` in cm (Eq. 26), where :math:`n` counts all ions."""
        return self._result("debye_length")

    @cached_property
    def particles_per_debye_sphere(self) -> unyt.unyt_array:
        r""":math:`\frac{4}{3}\pi n_H \lambda_D^3`. The model holds where this is far above 1 (Eq. 25)."""
        return self._result("particles_per_debye_sphere")

    def __repr__(self) -> str:
        ions = {f'ion_abundance["{name}"]': values for name, values in self.ion_abundance.items()}
        # The full chemistry's potential would take another solve.
        potential = (
            {"grain_potential": self.grain_potential} if "grain_potential" in self._solved.rows else {}
        )
        return summary("Equilibrium", {"electron_fraction": self.electron_fraction, **ions, **potential})


class Conductivity(NamedTuple):
    """The parallel, Hall and Pedersen conductivities, in 1/s."""

    ohm: unyt.unyt_array
    hall: unyt.unyt_array
    pedersen: unyt.unyt_array


class Resistivities:
    """The Ohmic, Hall and ambipolar resistivities, as `resistivities` returns them.

    Each has the inputs' shape, and is NaN in a bad cell. They are magnetic diffusivities, and `resistivities`
    defines them.

    References
    ----------
    Marchand, Masson, Chabrier et al. 2016, A&A 592, A18.

    Examples
    --------
    >>> from yt_thermion import resistivities
    >>> eta = resistivities((1e4, "cm**-3"), 10, (14.3, "uG"))
    >>> bool(eta.ad > abs(eta.hall) > eta.ohm)
    True
    >>> bool(eta.conductivity["electrons"].ohm > 100 * eta.conductivity["ions"].ohm)
    True
    """

    ohm: unyt.unyt_array
    """The Ohmic resistivity, in cm²/s."""
    hall: unyt.unyt_array
    """The Hall resistivity, signed, in cm²/s."""
    ad: unyt.unyt_array
    """The ambipolar resistivity, in cm²/s."""
    equilibrium: Equilibrium
    """The ionization state behind them."""

    def __init__(self, equilibrium: Equilibrium) -> None:
        self.equilibrium = equilibrium
        rows, registry = equilibrium._solved.rows, equilibrium._registry
        # These need no copy, since no other result is computed from them.
        self.ohm, self.hall, self.ad = [
            with_unit(rows[name][0, ...], OUTPUTS[name].unit, registry) for name in RESISTIVITIES
        ]

    @cached_property
    def conductivity(self) -> dict[str, Conductivity]:
        r"""The conductivities of "electrons", "ions", "negative_grains", "positive_grains" and their "total".

        Each has ``ohm``, ``hall`` and ``pedersen``, in 1/s:

        .. math::

            \sigma_O = \sum_j \sigma_j, \quad \sigma_H = -\sum_j \frac{\sigma_j b_j}{1 + b_j^2}, \quad
            \sigma_P = \sum_j \frac{\sigma_j}{1 + b_j^2}

        Here :math:`\sigma_j` is the conductivity of carrier :math:`j` from its collisions with neutrals, and
        :math:`b_j` its Hall parameter, which has the sign of its charge. The paper's model has no positive
        grains.

        They are computed when first read. The paper's model keeps no copy of a large ``magnetic_field`` or
        dust array for that, and raises ValueError if one was changed in place.
        """
        solved, registry = self.equilibrium._solved, self.equilibrium._registry

        def parts(prefix: str, carrier: str | None) -> Conductivity:
            names = (f"{prefix}_{part}" for part in Conductivity._fields)
            return Conductivity._make(
                with_unit(solved.values(name, carrier), OUTPUTS[name].unit, registry) for name in names
            )

        groups = {carrier: parts("carrier_conductivity", carrier) for carrier in CARRIERS}
        return groups | {"total": parts("conductivity", None)}

    def __repr__(self) -> str:
        return summary("Resistivities", {"ohm": self.ohm, "hall": self.hall, "ad": self.ad})
