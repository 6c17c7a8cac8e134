"""RAMSES (Teyssier 2002), and its star-formation fork.

- units.f90: `scale_T2 = mH/kB * scale_v**2` gives T/μ, and constants.f90 sets mH to one atomic mass unit.
- cooling_fine.f90: `mu_gas` is read under `barotropic_eos` or `cooling_ism`. The cooling table has no H₂.
- The fork names its variables `B_left_x` and `thermal_pressure`, writes `mu_gas` to the info file, and
  stores a `temperature` in kelvin. yt reads each without a unit.
"""

import math
from collections.abc import Mapping
from typing import Any

from yt_thermion.codes.common.base import PRESSURE, Code, Correction, Mu, fixed_mu, is_positive
from yt_thermion.codes.common.terms import Source, Term, field_term, raw_term, source_of
from yt_thermion.codes.common.units import base_units
from yt_thermion.constants import ATOMIC_MASS
from yt_thermion.datasets.inspection import FieldKey, measures
from yt_thermion.errors import cure
from yt_thermion.quantities import MAGNETIC_FIELD, MASS_DENSITY, NUMBER, TEMPERATURE, Kind, Measured


def _mean_of_faces(left: FieldKey, right: FieldKey, gauss: float, origin: str) -> Term:
    label = f"the mean of {left} and {right}, in units of {gauss:.6g} G (from {origin})"
    return Term(
        lambda data: Measured(data[left].d + data[right].d, gauss / 2, MAGNETIC_FIELD), left, label=label
    )


class Ramses(Code):
    title = "RAMSES"
    dataset_types = ("ramses",)
    mass_unit = "amu", ATOMIC_MASS

    def _setting(self, name: str) -> Any:
        groups = self.ds.parameters.get("namelist", {}).values()
        return next((group[name] for group in groups if isinstance(group, Mapping) and name in group), None)

    def _true_unit(self, kind: Kind) -> float:
        """From the units of length, mass and time. yt's unit of length is the whole box."""
        length = self.magnitude_of("length") / self.ds.parameters["boxlen"]
        density = self.magnitude_of("mass") / length**3
        is_given = "velocity_unit" in self.ds.units_override
        pressure = (
            density * (self.magnitude_of("velocity") if is_given else length / self.magnitude_of("time")) ** 2
        )
        is_given = "magnetic_unit" in self.ds.units_override
        field = self.magnitude_of("magnetic") if is_given else math.sqrt(4 * math.pi * pressure)
        return float(
            {MASS_DENSITY.unit: density, PRESSURE.unit: pressure, MAGNETIC_FIELD.unit: field}[kind.unit]
        )

    def load_keywords(self, units: Mapping[str, Any]) -> dict[str, Any]:
        """The flags are unit_l and so on. Those that are left out keep the file's values."""
        if not units:
            return {}
        file = self.ds.parameters
        given = {"length": (file["unit_l"], "cm"), **units}
        if not {"mass", "density"} & set(units):
            given["density"] = (file["unit_d"], "g/cm**3")
        if not {"time", "velocity"} & set(units):
            given["time"] = (file["unit_t"], "s")
        override = base_units(given)
        return {
            "units_override": override | {"length_unit": (override["length_unit"][0] * file["boxlen"], "cm")}
        }

    def correction(self, kind: Kind) -> Correction | None:
        name = {MASS_DENSITY.unit: "density", PRESSURE.unit: "pressure", MAGNETIC_FIELD.unit: "magnetic"}.get(
            kind.unit
        )
        if name is None or not self.ds.units_override:
            return None
        reason = (
            "it keeps the file's unit, whatever the units of mass, time and length, which is the whole box's."
        )
        return Correction(self._true_unit(kind) / self.magnitude_of(name), reason)

    def units_doubt(self, used: set[str]) -> str | None:
        names = {"unit_l": {"length_unit"}, "unit_d": {"mass_unit"}, "unit_t": {"time_unit", "velocity_unit"}}
        if any(self.ds.parameters[name] != 1 for name in names):
            return None
        if all(overrides & set(self.ds.units_override) for overrides in names.values()):
            return None
        return "unit_l, unit_d and unit_t are all 1, as when a run has no units. " + cure(
            "Pass yt.load units_override with time_unit, "
            "length_unit = boxlen × unit_l and mass_unit = unit_d × "
            "unit_l³, even if they are cgs.",
            "Pass --length-unit, --density-unit, --time-unit, even if they are cgs.",
        )

    def stored_temperature(self) -> Source | None:
        if field := self.stored("hydro_temperature"):
            return source_of(raw_term(field, 1.0, TEMPERATURE, "the code's convention"))
        return super().stored_temperature()

    def mu(self) -> Mu | None:
        if is_positive(self.ds.parameters.get("mu_gas")):
            return fixed_mu(self.ds.parameters["mu_gas"], "the file: mu_gas in the info file")
        written = self._setting("mu_gas")
        in_namelist = fixed_mu(written, "the file: mu_gas in namelist.txt") if is_positive(written) else None
        if in_namelist and any(
            self._setting(switch) for switch in ("barotropic_eos", "cooling_ism", "barotrop")
        ):
            return in_namelist
        if measures(self.ds, ("gas", "mu"), NUMBER):
            term = field_term(self.ds, ("gas", "mu"), "mu", NUMBER)
            return Mu(
                source_of(term._replace(label="the cooling table's (from the file)")), knows_molecules=False
            )
        if in_namelist:
            self.warn(
                "mu",
                f"the namelist has mu_gas={written:g}, but neither barotropic_eos nor cooling_ism, "
                "so RAMSES may not "
                "have used it. Taking it all the same. Pass mu= to settle it.",
            )
        return in_namelist

    def pressure_per_density(self, density: Source) -> Source | None:
        if field := self.stored("hydro_thermal_pressure"):
            term = raw_term(field, self._true_unit(PRESSURE), PRESSURE, self.unit_origin("pressure"))
            return self.from_pressure(term, density)
        return super().pressure_per_density(density)

    def magnetic_components(self) -> list[Term | None]:
        faces = [[self.stored(f"hydro_B_{side}_{axis}") for side in ("left", "right")] for axis in "xyz"]
        if not all(map(all, faces)):
            return super().magnetic_components()
        gauss, origin = self._true_unit(MAGNETIC_FIELD), self.unit_origin("magnetic")
        return [left and right and _mean_of_faces(left, right, gauss, origin) for left, right in faces]
