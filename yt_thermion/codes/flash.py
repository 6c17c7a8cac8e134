"""FLASH (Fryxell et al. 2000). It stores the temperature, and works in cgs unless it is told otherwise.

- Hydro_init.F90: the solver divides the stored field by hy_bref, which UnitSystem sets. yt multiplies by it.
- `ener` is the thermal and kinetic energy per gram, of all three velocities, and has no magnetic part.
- With one species, temp is eos_singleSpeciesA P/(R ρ). Other equations of state lack that parameter.
"""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any

from yt_thermion.codes.common.reading import SPECIFIC_ENERGY, VELOCITY
from yt_thermion.codes.common.scaled import SMALLEST_BOX, Scaled
from yt_thermion.codes.common.settings import Setting, Unresolved
from yt_thermion.codes.common.terms import Source, less_kinetic_energy, raw_term, source_of
from yt_thermion.codes.common.thermal import Mu, UsedMu, fixed_mu, is_positive
from yt_thermion.codes.common.units import BASES, units_hint
from yt_thermion.constants import ATOMIC_MASS, HYDROGEN_MASS
from yt_thermion.errors import hint, keyword
from yt_thermion.provenance import Origin, assumed, number_from

_CONVENTIONS = {"none": math.sqrt(4 * math.pi), "cgs": 1.0, "si": math.sqrt(1e7)}
_REFLECTING = ("reflect", "reflecting", "eqtsymmetric")
_SCALE_FREE_ABOVE = 1e-6  # g/cm³. Denser gas in a box below SMALLEST_BOX is probably in code units.

_ENERGIES = {"none": "B²/2", "cgs": "B²/8π", "si": "B²/2μ₀"}
_UNIT_SYSTEM_MEANINGS = {name: f"the magnetic energy is {x}" for name, x in _ENERGIES.items()}
_USE_COSMOLOGY_MEANINGS = {
    False: "physical units",
    True: Unresolved("the scaling of B with the expansion is not recorded"),
}


class Flash(Scaled):
    title = "FLASH"
    dataset_types = ("flash",)
    magnetic_names = ("mag{}",)
    misreading = "it does not follow UnitSystem, pc_unitsBase and the units that were given."
    settings = (
        Setting("UnitSystem", ("magnetic_field",), _UNIT_SYSTEM_MEANINGS),
        Setting("pc_unitsBase", ("density", "magnetic_field"), {"cgs": "cm and g", "mks": "m and kg"}),
        Setting("useCosmology", ("magnetic_field",), _USE_COSMOLOGY_MEANINGS),
    )

    def setting_values(self) -> dict[str, Any]:
        words = {name: self.ds.parameters.get(name.lower()) for name in ("UnitSystem", "pc_unitsBase")}
        plain = {name: word and str(word).strip("'\" ").lower() for name, word in words.items()}
        return plain | {"useCosmology": bool(self.ds.cosmological_simulation)}

    def periodicity(self) -> Sequence[Any]:
        return tuple(self.ds.periodicity)

    def reflecting_edges(self) -> list[tuple[int, int]]:
        return [
            (axis, sign)
            for axis, name in enumerate("xyz")
            for sign, side in ((-1, "l"), (1, "r"))
            if str(self.ds.parameters.get(f"{name}{side}_boundary_type")).strip().lower() in _REFLECTING
        ]

    def files_units(self) -> dict[str, float]:
        length, mass = (100.0, 1000.0) if self.setting_values()["pc_unitsBase"] == "mks" else (1.0, 1.0)
        a = 1 / (1 + self.ds.current_redshift) if self.ds.cosmological_simulation else 1
        return {"length": length * a, "mass": mass, "time": 1.0}

    def field_convention(self) -> float:
        return _CONVENTIONS.get(self.setting_values()["UnitSystem"], 1.0)

    @cached_property
    def _looks_scale_free(self) -> bool:
        if self.ds.domain_width.d.max() >= SMALLEST_BOX or self.ds.cosmological_simulation:
            return False
        density = self.stored("dens")
        return bool(density and self.ds.index.grids[0][density].d.max() > _SCALE_FREE_ABOVE)

    def assumed_units(self, used: set[str]) -> list[Origin]:
        written, given, defaults = self.setting_values(), self.users_units(), []
        unset = self.files_units_behind(used)
        if written["UnitSystem"] == "si" and written["pc_unitsBase"] != "mks" and not given:
            reason = "UnitSystem is si, but the constants are cgs, so lengths and masses are taken for cgs"
            defaults.append(assumed(reason, units_hint(BASES)))
        elif unset and self._looks_scale_free:
            reason = "the run looks scale-free, and its units are taken for FLASH's own centimetres and grams"
            defaults.append(assumed(reason, units_hint(unset)))
        if "magnetic" in used and not written["UnitSystem"] and "magnetic" not in given:
            reason = (
                "the output has no UnitSystem, so the field's unit may be √ρ v, as we take it, or √(4πρ) v"
            )
            advice = hint("Pass it to yt.load as magnetic_unit in units_override.", "Pass --magnetic-unit.")
            defaults.append(assumed(reason, advice))
        return defaults

    def mu(self) -> Mu | None:
        written = self.ds.parameters.get("eos_singlespeciesa")
        if (given := super().mu()) or not is_positive(written):
            return given
        origin = self.mu_origin("eos_singleSpeciesA", written, 1)
        return fixed_mu(written * ATOMIC_MASS / HYDROGEN_MASS, origin)

    def mu_of_stored_temperature(self) -> UsedMu | None:
        if not is_positive(written := self.ds.parameters.get("eos_singlespeciesa")):
            return None
        return UsedMu(number_from(written, self.mu_origin("eos_singleSpeciesA", written, 1)))

    def specific_thermal_energy(self) -> Source | None:
        """yt wrongly subtracts magp from `ener`, and leaves in the velocities along unused axes."""
        if self.stored("eint") or not (total := self.stored("ener")):
            return super().specific_thermal_energy()
        velocities = {name: self.stored(name) for name in ("velx", "vely", "velz")}
        if lacking := [name for name, field in velocities.items() if field is None]:
            self.warn(
                "velocities",
                f"the output lacks {' and '.join(lacking)}, so any kinetic energy in that direction is taken "
                f"for heat. Use an output with eint or pres, or pass {keyword('temperature')}.",
            )
        size, origin = self.size_of("specific_energy"), self.unit_origin("specific_energy")
        return less_kinetic_energy(
            source_of(raw_term(total, size, SPECIFIC_ENERGY, origin, "specific_energy")),
            [raw_term(field, math.sqrt(size), VELOCITY, origin) for field in velocities.values() if field],
        )

    def pressure_per_density(self, density: Source) -> Source | None:
        return super().pressure_per_density(density) if self.stored("pres") else self.from_stored_energy()

    def stored_temperature(self) -> Source | None:
        found, given = super().stored_temperature(), self.ds.units_override
        is_rescaled = not any(math.isclose(self.units["velocity"], speed) for speed in (1, 100))
        if found and given and is_rescaled and "temperature_unit" not in given:
            self.warn(
                "temperature",
                "temp is taken for kelvin, though the run's units are neither cgs nor SI. If it is in code "
                f"units too, pass {keyword('mu')} to use the pressure, or else "
                f"{keyword('temperature', ('gas', 'temperature'))}.",
            )
        return found
