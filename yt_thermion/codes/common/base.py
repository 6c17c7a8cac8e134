"""What can be said of any dataset. Each code's module overrides what it knows better."""

import math
import numbers
import re
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from yt_thermion.arrays import Floats
from yt_thermion.codes.common.reading import PRESSURE, SPECIFIC_ENERGY, Reading
from yt_thermion.codes.common.terms import Source, Term, combined, constant, field_term, source_of
from yt_thermion.constants import HYDROGEN_MASS
from yt_thermion.datasets.inspection import FieldKey, measures, sph_type, stored_inputs, unit_of
from yt_thermion.errors import hint, keyword
from yt_thermion.provenance import FILE, USER, Origin, Provenance, assumed, formula, in_file, number_from
from yt_thermion.quantities import MAGNETIC_FIELD, NUMBER, TEMPERATURE, Kind

# The front ends' names for cell-centred components. yt drops its aliases of these in mks.
_RAW_COMPONENT = re.compile(
    r"(?i)(Bcc|(?:Vc-)?BX|B|mag|CCMag|cell_centered_B_|bfield_|MagneticField|(?:prim_|cons_)?magnetic_field_)"
    r"([123xyz])|([xyz])-magnfield"
)
_LIKE_A_TEMPERATURE = re.compile(r"(?i)(hydro_|gas_?)?temp(eratures?)?|T|tmp|Tgas")


class Mu(NamedTuple):
    """The mean molecular weight that an output records."""

    source: Source
    knows_molecules: bool = True

    def as_used(self) -> "UsedMu":
        return UsedMu(self.source.provenance, self.knows_molecules)


class UsedMu(NamedTuple):
    """The mean molecular weight with which a code computed the temperature that it stored."""

    provenance: Provenance
    knows_molecules: bool = True


class CentralStar(NamedTuple):
    """The body that a run's own files put at the centre of its disk."""

    place: Floats  # Cartesian, in code units
    mass: float | None  # in grams
    origin: Origin


def is_positive(value: Any) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool) and 0 < float(value) < math.inf


def fixed_mu(value: Any, origin: Origin, knows_molecules: bool = True) -> Mu:
    return Mu(constant(float(value), origin), knows_molecules)


def mu_hint() -> str:
    return f"Pass {keyword('mu')} or {keyword('temperature')} to settle it."


def gamma_hint() -> str:
    return hint('Set ds.gamma and ds.parameters["gamma"] to the true one before add_fields.', "Pass --gamma.")


class Code(Reading):
    """A front end that no module has checked: yt is taken at its word, with a warning."""

    mass_unit = "m_H", HYDROGEN_MASS  # in which it counts μ

    def stored_temperature(self) -> Source | None:
        field = (self.ftype, "temperature")
        if measures(self.ds, field, TEMPERATURE):
            is_stored = any(measures(self.ds, one, TEMPERATURE) for one in stored_inputs(self.ds, field))
            if is_stored or "radiation.const_cv" in self.ds.parameters:  # Orion's rests on that
                return source_of(self.term(field, "temperature", TEMPERATURE))
        self.note_unused_temperatures()
        return None

    def mu_of_stored_temperature(self) -> UsedMu | None:
        return None

    def note_unused_temperatures(self) -> None:
        for field in self.ds.field_list:
            is_gas = field[0] not in self.ds.particle_types or field[0] == sph_type(self.ds, self.ftype)
            if (
                is_gas
                and _LIKE_A_TEMPERATURE.fullmatch(field[1])
                and unit_of(self.ds, field).is_dimensionless
            ):
                self.warn(
                    "temperature",
                    f"{field} is not used, as its unit is unknown. If it is the gas's, "
                    f"pass {keyword('temperature', (field, 'K'))}.",
                )

    def mu(self) -> Mu | None:
        """From the output or from the user's call of yt.load; never one of yt's own guesses."""
        from yt.utilities.chemical_formulas import compute_mu

        ds, parameters = self.ds, self.ds.parameters
        if measures(ds, (self.ftype, "mu"), NUMBER):
            return Mu(source_of(field_term(ds, (self.ftype, "mu"), "mu", NUMBER)))
        guesses = [compute_mu("ionized"), compute_mu("neutral")]
        found = [mu for mu in np.ravel(getattr(ds, "mu", [])) if mu not in guesses]
        found += [parameters.get("mu"), parameters.get("Mu") if parameters.get("MultiSpecies") == 0 else None]
        found += [
            group.get("mu_gas")
            for group in parameters.get("namelist", {}).values()
            if isinstance(group, Mapping)
        ]
        return next(
            (fixed_mu(mu, in_file("the dataset's parameters")) for mu in found if is_positive(mu)), None
        )

    def mu_origin(self, name: str, value: float, default: float, origin: Origin = FILE) -> Origin:
        """A μ that is still the code's own default was not chosen for this gas."""
        if math.isclose(value, default):
            return assumed(
                f"{name} is {self.title}'s default of {default:g}, which is taken for μ", mu_hint()
            )
        return origin

    def users_gamma(self) -> float | None:
        """For front ends that leave γ at 5/3 whatever the file says."""
        gamma = float(np.ravel(getattr(self.ds, "gamma", 5 / 3))[0])
        is_given = "gamma" in self.ds.parameters or "gamma" in getattr(self.ds, "specified_parameters", ())
        return gamma if is_given or gamma != 5 / 3 else None

    def gamma(self) -> tuple[float, Origin]:
        if hasattr(self.ds, "gamma"):
            return float(np.ravel(self.ds.gamma)[0]), FILE
        return self.unrecorded_gamma()

    def unrecorded_gamma(self) -> tuple[float, Origin]:
        if (gamma := self.users_gamma()) is not None:
            return gamma, USER
        return 5 / 3, assumed(
            "the output does not record γ, so the temperature rests on γ = 5/3", gamma_hint()
        )

    def from_energy(self, energy: Source) -> Source:
        """P/ρ from the thermal energy per gram."""
        gamma, origin = self.gamma()
        if not gamma > 1:
            raise ValueError(
                f"The dataset's γ is {gamma:g}, so its thermal energy gives no temperature. "
                f"Pass {keyword('temperature')}. Or: {gamma_hint()}"
            )
        provenance = formula("(γ - 1) u", number_from(gamma, origin).named("γ"), energy.provenance.named("u"))
        return combined(lambda u: (gamma - 1) * u, energy, provenance=provenance)

    def from_energy_density(self, heat: Term, density: Source) -> Source:
        """P/ρ from the thermal energy per volume."""
        provenance = formula("{}, over ρ", heat.provenance)
        return self.from_energy(combined(np.divide, source_of(heat), density, provenance=provenance))

    def from_pressure(self, pressure: Term, density: Source) -> Source:
        return combined(np.divide, source_of(pressure), density, provenance=pressure.provenance.named("P"))

    def thermal_field(self, *choices: tuple[str, Kind]) -> FieldKey | None:
        kinds = (self.ftype, sph_type(self.ds, self.ftype))
        fields = ((kind, name, unit) for name, unit in choices for kind in kinds)
        return next((field[:2] for field in fields if measures(self.ds, field[:2], field[2])), None)

    def pressure_field(self) -> FieldKey | None:
        return self.thermal_field(("pressure", PRESSURE), ("thermal_pressure", PRESSURE))

    def energy_field(self) -> FieldKey | None:
        return self.thermal_field(("specific_thermal_energy", SPECIFIC_ENERGY))

    def stores_pressure(self) -> bool:
        inputs = stored_inputs(self.ds, field) if (field := self.pressure_field()) else set()
        return len(inputs) == 1 and all(measures(self.ds, one, PRESSURE) for one in inputs)

    def specific_thermal_energy(self) -> Source | None:
        energy = self.energy_field()
        return energy and source_of(self.term(energy, "thermal energy", SPECIFIC_ENERGY))

    def from_yts_energy(self) -> Source | None:
        energy = self.specific_thermal_energy()
        return energy and self.from_energy(energy)

    def pressure_per_density(self, density: Source) -> Source | None:
        """P/ρ in erg/g, which μ turns into the temperature."""
        pressure = self.pressure_field()
        # Where yt only multiplies the energy by its γ, take that step ourselves, to say which γ.
        if pressure and (self.stores_pressure() or not self.energy_field() or not hasattr(self.ds, "gamma")):
            return self.from_pressure(self.term(pressure, "pressure", PRESSURE), density)
        return self.from_yts_energy()

    def magnetic_components(self) -> list[Term | None]:
        """Along the dataset's axes, for a grid."""
        axes = self.ds.coordinates.axis_order
        named = [(self.ftype, f"magnetic_field_{axis}") for axis in axes]
        fields: list[FieldKey | None] = [
            one if measures(self.ds, one, MAGNETIC_FIELD) else None for one in named
        ]
        if not any(fields):
            families: dict[tuple[str, str], list[FieldKey | None]] = {}
            for field in self.stored_magnetic_fields():
                if match := _RAW_COMPONENT.fullmatch(field[1]):
                    family = families.setdefault((field[0], match[1]), [None] * 3)
                    family["123xyz".index((match[2] or match[3]).lower()) % 3] = field
            fields = min(families.values(), key=lambda family: family.count(None), default=fields)
        return [field and self.term(field, "magnetic_field", MAGNETIC_FIELD) for field in fields]

    def lacks_field(self) -> bool:
        """Whether what yt calls the magnetic field is something else."""
        return False

    def stored_magnetic_fields(self) -> list[FieldKey]:
        """The file's own fields of our gas that have a magnetic unit."""
        ds, home = self.ds, sph_type(self.ds, self.ftype)
        ours = (
            f
            for f in ds.field_list
            if f[0] == home or (self.ftype == "gas" and f[0] not in ds.particle_types)
        )
        return [field for field in ours if measures(ds, field, MAGNETIC_FIELD)]

    def magnetic_vector(self) -> Term | None:
        """An (N, 3) field of particles whose unit yt lacks and the code's module knows."""
        return None

    def stored_dust(self) -> list[FieldKey]:
        """The densities of the run's own dust."""
        return []

    def sinks(self) -> Floats:
        """A row for each star: its place in code units, and its mass in grams."""
        return np.empty((0, 4))

    def central_star(self) -> CentralStar | None:
        return None

    def curl(self) -> list[Term] | None:
        """A stored ∇×B, in G/cm."""
        return None
