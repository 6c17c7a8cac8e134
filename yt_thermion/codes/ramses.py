"""RAMSES (Teyssier 2002), and its star-formation fork.

- units.f90: `scale_T2 = mH/kB * scale_v**2` gives T/μ, and constants.f90 sets mH to one atomic mass unit.
- cooling_fine.f90: `mu_gas` is read under `barotropic_eos` or `cooling_ism`. The cooling table has no H₂.
- amr_parameters.f90: unless the namelist sets them, `mu_gas` is 1 and `barotropic_eos_form` is 'legacy'.
- output_hydro.f90: under `write_conservative`, it stores momenta and the total energy per volume.
- The fork names its variables `B_left_x` and `thermal_pressure`, writes `mu_gas` to the info file, and
  stores a `temperature` in kelvin. yt reads each without a unit.
- Until 2017 the descriptor had lines such as `variable # 1: density`. yt skips it, and names the variables
  by their number, which is wrong with non-thermal energies or passive scalars.
"""

import math
import re
from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from yt_thermion.codes.common.base import Code
from yt_thermion.codes.common.reading import PRESSURE, UNIT_NAMES, Correction
from yt_thermion.codes.common.settings import Setting, Unresolved, sign_of, switch
from yt_thermion.codes.common.terms import Source, Term, field_term, raw_term, source_of
from yt_thermion.codes.common.text import read_namelist, read_text
from yt_thermion.codes.common.thermal import Mu, UsedMu, fixed_mu, is_positive, mu_hint
from yt_thermion.codes.common.total_energy import thermal_energy_in_code_units
from yt_thermion.codes.common.units import base_units
from yt_thermion.constants import ATOMIC_MASS
from yt_thermion.datasets.inspection import FieldKey, measures
from yt_thermion.datasets.yt_private import was_given_fields
from yt_thermion.errors import hint
from yt_thermion.provenance import (
    CONVENTION,
    FILE,
    Origin,
    assumed,
    formula,
    in_file,
    stored_field,
    unit_from,
)
from yt_thermion.quantities import MAGNETIC_FIELD, MASS_DENSITY, NUMBER, TEMPERATURE, Kind, Measured

_VARIABLE = re.compile(r"(?m)^\s*(?:variable\s*#\s*)?(\d+)\s*[,:]\s*(\w+)")
_NON_THERMAL = re.compile(r"(non_thermal|cosmic_rays|radiative)_energy_\d+")
_DEFAULT_MU = 1.0
_REFLECTING = 1
_FLOOR = "dense gas's pressure holds an artificial floor"

_VARIABLES_MEANINGS = {
    "named": "hydro_file_descriptor.txt says which is which, in either format",
    "five": "density, velocity and pressure",
    "unnamed": Unresolved("without hydro_file_descriptor.txt, yt guesses them from their number"),
}
_BAROTROPIC_EOS_FORM_MEANINGS = {
    **dict.fromkeys(("isothermal", "polytrope", "double_polytrope", "custom"), "μ is mu_gas"),
    "legacy": Unresolved("T2_star sets T/μ, and mu_gas is not used"),
}
_EOS_MEANINGS = {0: "an ideal gas", 1: Unresolved("the fork's tabulated gas has no single μ")}


def _mean_of_faces(left: FieldKey, right: FieldKey, gauss: float, origin: Origin) -> Term:
    def read(data: Any) -> Measured:
        return Measured(data[left].d + data[right].d, gauss / 2, MAGNETIC_FIELD)

    parts = stored_field(left), stored_field(right), unit_from(gauss, "G", origin)
    return Term(read, formula("the mean of {} and {}", *parts), left, code_units=("magnetic",))


class Ramses(Code):
    title = "RAMSES"
    dataset_types = ("ramses",)
    mass_unit = "amu", ATOMIC_MASS
    completes_units_override = False  # so that length_unit is the whole box, as for yt.load
    settings = (
        Setting(
            "variables",
            ("pressure", "magnetic_field"),
            _VARIABLES_MEANINGS,
            "Put that file back, or pass fields= to yt.load.",
            names_keywords=True,
        ),
        Setting("barotropic_eos_form", ("mu",), _BAROTROPIC_EOS_FORM_MEANINGS),
        switch("T2_star", ("pressure",), "the pressure is thermal", _FLOOR),
        switch("jeans_ncells", ("pressure",), "the pressure is thermal", _FLOOR),
        Setting("eos", ("pressure",), _EOS_MEANINGS),
        switch("ndust", ("density", "pressure"), "the density is the gas's", "the density includes the dust"),
    )

    def check_readable(self) -> None:
        if (count := self.ds.parameters.get("ndim", 3)) != 3:
            raise ValueError(
                f"{self.ds} is a {count}-D RAMSES output, and yt reads only 3-D ones. Read its cells with "
                "another tool, and pass them to th.resistivities or to yt.load_uniform_grid."
            )

    @cached_property
    def _namelist(self) -> list[Any]:
        """The groups of yt's namelist, which the user may have edited. We read the file if yt could not."""
        path = Path(self.ds.root_folder) / "namelist.txt"
        groups = self.ds.parameters.get("namelist") or read_namelist(path)
        return [group for group in groups.values() if isinstance(group, Mapping)]

    def _parameter(self, name: str) -> Any:
        return next((group[name] for group in self._namelist if name in group), None)

    @cached_property
    def _in_order(self) -> list[FieldKey]:
        """The hydro variables in the file's order, under yt's names."""
        handlers = self.ds.index.domains[0].field_handlers if self.ds.index.domains else []
        return next((list(handler.field_list) for handler in handlers if handler.ftype == "ramses"), [])

    @cached_property
    def _variables(self) -> dict[str, FieldKey]:
        """yt's field for each of the descriptor's names."""
        path = Path(self.ds.root_folder) / "hydro_file_descriptor.txt"
        if was_given_fields(self.ds) or not path.is_file():
            return {}
        named = {int(number): name for number, name in _VARIABLE.findall(read_text(path))}
        return {named[k]: field for k, field in enumerate(self._in_order, 1) if k in named}

    def _variable(self, *names: str) -> FieldKey | None:
        """The first of these variables in the descriptor. Without one, the user's names are searched."""
        if not self._variables:
            return self.stored(*(f"hydro_{name}" for name in names))
        return next((self._variables[name] for name in names if name in self._variables), None)

    def setting_values(self) -> dict[str, Any]:
        is_named = self._variables or was_given_fields(self.ds)
        is_barotropic = self._parameter("barotropic_eos")
        # In an isothermal or barotropic run, the floor is the temperature.
        has_floor = not (is_barotropic or self._parameter("isothermal") or self._parameter("barotrop"))
        jeans = self._parameter("jeans_ncells") if has_floor else None
        form = self._parameter("barotropic_eos_form") or "legacy"
        has_polytrope = has_floor and self._parameter("g_star") != 1
        return {
            "variables": "named" if is_named else "five" if len(self._in_order) == 5 else "unnamed",
            "barotropic_eos_form": form if is_barotropic else None,
            "T2_star": sign_of(self._parameter("t2_star")) if has_polytrope else None,
            "jeans_ncells": sign_of(jeans if is_positive(jeans) else None),
            "eos": self.ds.parameters.get("eos"),
            "ndust": sign_of(self.ds.parameters.get("ndust")),
        }

    def periodicity(self) -> Sequence[Any]:
        """The coarsest grid has one cell along a periodic axis, and one more for each wall."""
        return [cells == 1 for cells in self.ds.index.domains[0].amr_header["nx"]]

    def reflecting_edges(self) -> list[tuple[int, int]]:
        """A boundary region lies beyond the first axis along which both of its indices are -1, or both 1."""

        def listed(name: str) -> list[Any]:
            return list(np.ravel(np.array(self._parameter(name), object)))

        pairs = (zip(listed(f"{i}bound_min"), listed(f"{i}bound_max"), strict=False) for i in "ijk")
        limits = [dict(enumerate(along)) for along in pairs]
        edges = []
        for region, kind in enumerate(listed("bound_type")[: self._parameter("nboundary") or 0]):
            beyond = [(k, end) for k in range(3) for end in (-1, 1) if limits[k].get(region) == (end, end)]
            edges += beyond[:1] if kind == _REFLECTING else []
        return edges

    def own_length_per_yts(self) -> float:
        return float(self.ds.parameters["boxlen"])

    def _true_unit(self, kind: Kind) -> float:
        """A unit as those of length, mass and time give it. yt's unit of length is the whole box."""
        length = self.yts_unit("length") / self.ds.parameters["boxlen"]
        density = self.yts_unit("mass") / length**3
        has_speed, has_field = (f"{name}_unit" in self.ds.units_override for name in ("velocity", "magnetic"))
        speed = self.yts_unit("velocity") if has_speed else length / self.yts_unit("time")
        pressure = density * speed**2
        field = self.yts_unit("magnetic") if has_field else math.sqrt(4 * math.pi * pressure)
        return float({"density": density, "pressure": pressure, "magnetic": field}[UNIT_NAMES[kind.unit]])

    def load_keywords(self, units: Mapping[str, Any]) -> dict[str, Any]:
        """The unit flags replace unit_l, unit_d and unit_t. Any that is left out keeps the file's value."""
        if not units:
            return {}
        file = self.ds.parameters
        given = {"length": (file["unit_l"], "cm"), **units}
        if not {"mass", "density"} & set(units):
            given["density"] = (file["unit_d"], "g/cm**3")
        if not {"time", "velocity"} & set(units):
            given["time"] = (file["unit_t"], "s")
        override = base_units(given)
        box = override["length_unit"][0] * file["boxlen"]
        return {"units_override": override | {"length_unit": (box, "cm")}}

    def correction(self, kind: Kind) -> Correction | None:
        name = UNIT_NAMES.get(kind.unit)
        if name not in ("density", "pressure", "magnetic") or not self.ds.units_override:
            return None
        reason = "it keeps the file's unit, whatever the units of mass, time and length (the whole box)."
        return Correction(self._true_unit(kind) / self.yts_unit(name), reason)

    def assumed_units(self, used: set[str]) -> list[Origin]:
        names = {"unit_l": {"length_unit"}, "unit_d": {"mass_unit"}, "unit_t": {"time_unit", "velocity_unit"}}
        if any(self.ds.parameters[name] != 1 for name in names):
            return []
        if all(overrides & set(self.ds.units_override) for overrides in names.values()):
            return []
        advice = hint(
            "Pass yt.load units_override with time_unit, length_unit = boxlen × unit_l and "
            "mass_unit = unit_d × unit_l³, even if they are cgs.",
            "Pass --length-unit, --density-unit, --time-unit, even if they are cgs.",
        )
        return [assumed("unit_l, unit_d and unit_t are all 1, as when a run has no units", advice)]

    def stored_temperature(self) -> Source | None:
        if field := self._variable("temperature"):
            return source_of(raw_term(field, 1.0, TEMPERATURE, CONVENTION))
        return super().stored_temperature()

    def _mu_gas(self, value: float, place: str) -> Mu:
        return fixed_mu(value, self.mu_origin("mu_gas", value, _DEFAULT_MU, in_file(f"mu_gas in {place}")))

    def _mu_in_use(self) -> Mu | None:
        """The run's mu_gas, if the run certainly used it."""
        if is_positive(self.ds.parameters.get("mu_gas")):
            return self._mu_gas(self.ds.parameters["mu_gas"], "the info file")
        if not any(self._parameter(switch) for switch in ("barotropic_eos", "cooling_ism", "barotrop")):
            return None
        written = self._parameter("mu_gas")
        if written is None:
            return self._mu_gas(_DEFAULT_MU, "namelist.txt")
        return self._mu_gas(written, "namelist.txt") if is_positive(written) else None

    def mu_of_stored_temperature(self) -> UsedMu | None:
        return found.as_used() if (found := self._mu_in_use()) else None

    def mu(self) -> Mu | None:
        if found := self._mu_in_use():
            return found
        if measures(self.ds, ("gas", "mu"), NUMBER):
            term = field_term(self.ds, ("gas", "mu"), "mu", NUMBER)
            table = formula("the cooling table's", origin=FILE)
            return Mu(source_of(term._replace(provenance=table)), knows_molecules=False)
        if not is_positive(written := self._parameter("mu_gas")):
            return None
        reason = (
            f"the namelist's mu_gas={written:g} is taken, though without barotropic_eos or cooling_ism "
            "RAMSES may not have used it"
        )
        return fixed_mu(written, assumed(reason, mu_hint()))

    def _from_total_energy(self, total: FieldKey) -> Source:
        thermal = thermal_energy_in_code_units(
            self,
            self._true_unit(PRESSURE) / self._true_unit(MASS_DENSITY),
            total,
            self._in_order[0],
            [self._variable(f"momentum_{axis}") for axis in "xyz"],
            self._faces(),
            [field for name, field in self._variables.items() if _NON_THERMAL.fullmatch(name)],
        )
        return self.from_energy(thermal)

    def pressure_per_density(self, density: Source) -> Source | None:
        if total := self._variable("total_energy"):
            return self._from_total_energy(total)
        field = self._variable("thermal_pressure", "pressure")
        if field and field[1] != "Pressure":
            size, origin = self._true_unit(PRESSURE), self.unit_origin("pressure")
            return self.from_pressure(raw_term(field, size, PRESSURE, origin, "pressure"), density)
        return super().pressure_per_density(density) if field or not self._variables else None

    def _faces(self) -> list[Any]:
        sides = ("left", "right")
        return [[self._variable(f"B_{side}_{axis}", f"B_{axis}_{side}") for side in sides] for axis in "xyz"]

    def lacks_field(self) -> bool:
        return bool(self._variables) and not all(map(all, self._faces()))

    def magnetic_components(self) -> list[Term | None]:
        faces = self._faces()
        if not all(map(all, faces)) or faces[0][0][1] == "B_x_left":
            return super().magnetic_components()
        gauss, origin = self._true_unit(MAGNETIC_FIELD), self.unit_origin("magnetic")
        return [_mean_of_faces(left, right, gauss, origin) for left, right in faces]
