"""What PLUTO's outputs mean.

- Its units are C macros in definitions.h, with the defaults of pluto.h. yt_idefix skips any that holds a
  space. The magnetic unit is √(4πρ) v, and KELVIN counts μ in atomic mass units.
- set_output.c: under BACKGROUND_FIELD, only the deviation from that field is written.
- write_data.c: with `cgs` on its line of pluto.ini, a .flt or .vtk file has ρ, v, P and B times their units.
  Its mesh, its time and its dust stay in code units.
"""

import math
from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

from yt_thermion.codes.common.macros import Macros
from yt_thermion.codes.common.reading import UNIT_NAMES, Correction
from yt_thermion.codes.common.scaled import Scaled
from yt_thermion.codes.common.settings import GAS, RELATIVISTIC, Setting, Unresolved
from yt_thermion.codes.common.terms import Term
from yt_thermion.codes.common.text import Entries, Entry
from yt_thermion.codes.common.units import in_cgs, kind_of, settled_by
from yt_thermion.codes.pluto import files
from yt_thermion.codes.pluto.files import CONSTANTS, DEFAULT_UNITS, OUTPUTS
from yt_thermion.constants import ATOMIC_MASS, HYDROGEN_MASS
from yt_thermion.datasets.inspection import FieldKey
from yt_thermion.datasets.yt_private import definitions_header, input_file
from yt_thermion.errors import hint
from yt_thermion.provenance import Origin, assumed
from yt_thermion.quantities import Kind

_RELATIVISTIC_PHYSICS = ("RHD", "RMHD", "ResRMHD")
_NETWORK = Unresolved("μ follows each cell's chemistry")
_SWITCHES = {"1": "YES", "TRUE": "YES", "0": "NO", "FALSE": "NO"}
_DEFAULT_SETTINGS = {"COOLING": "NO", "BACKGROUND_FIELD": "NO", "VTK_VECTOR_DUMP": "NO"}
_WRITTEN_IN_CGS = {"RHO": "density", "PRS": "pressure"}
_WRITTEN_IN_CGS |= {f"VX{k}": "velocity" for k in "123"} | {f"BX{k}": "magnetic" for k in "123"}
_CLEARLY_NOT_ONE = 1e-8  # g/cm³. Only a UNIT_DENSITY below this can be told from 1 by the stored values.
_CGS = {"length": "cm", "density": "g/cm**3", "velocity": "cm/s", "pressure": "dyn/cm**2", "magnetic": "G"}

_PHYSICS_MEANINGS = {
    "HD": "Newtonian gas",
    "MHD": "Newtonian gas with a field",
    **dict.fromkeys(_RELATIVISTIC_PHYSICS, RELATIVISTIC),
}
_EOS_MEANINGS = {
    **dict.fromkeys(("IDEAL", "TAUB"), "PRS is the pressure of an ideal gas"),
    "ISOTHERMAL": Unresolved("the sound speed is set in the run's init.c"),
    "BAROTROPIC": Unresolved("the pressure is a function in the run's source"),
    "PVTE_LAW": Unresolved("μ is a function in the run's pvte_law.c"),
}
_COOLING_MEANINGS = {
    **dict.fromkeys(("NO", "POWER_LAW", "TABULATED"), "μ is one number"),
    **dict.fromkeys(("SNEq", "MINEq", "H2_COOL", "KROME"), _NETWORK),
}
_BACKGROUND_FIELD_MEANINGS = {
    "NO": "the whole field is stored",
    "YES": Unresolved("the output lacks the background field of the run's init.c"),
}
_VTK_VECTOR_DUMP_MEANINGS = {
    "NO": "each component of the field is stored by itself",
    "YES": Unresolved("the field is stored as a Cartesian vector, which is not read"),
}
_CGS_MEANINGS = {
    "NO": "the output is in code units",
    "YES": "ρ, v, P and B are stored in cgs",
    "probably": Unresolved("the density looks to be in cgs already, and the units are applied again"),
}


class Pluto(Scaled):
    title = "PLUTO"
    dataset_types = ("pluto",)
    magnetic_names = ("BX{}",)
    takes_input_file = True
    misreading = "it misreads the units in definitions.h, or ignores that file."
    settings = (
        Setting("PHYSICS", GAS, _PHYSICS_MEANINGS),
        Setting("EOS", ("pressure",), _EOS_MEANINGS),
        Setting("COOLING", ("mu",), _COOLING_MEANINGS),
        Setting("BACKGROUND_FIELD", ("magnetic_field",), _BACKGROUND_FIELD_MEANINGS),
        Setting("VTK_VECTOR_DUMP", ("magnetic_field",), _VTK_VECTOR_DUMP_MEANINGS),
        Setting("cgs", GAS, _CGS_MEANINGS, "Put the run's pluto.ini beside the output, since it says which."),
    )

    @cached_property
    def _header(self) -> Path:
        return files.in_run(definitions_header(self.ds, "definitions.h"))

    @property
    def mass_unit(self) -> tuple[str, float]:  # type: ignore[override]
        """Without definitions.h the run defines no temperature scale, so μ is in our m_H."""
        return ("amu", ATOMIC_MASS) if self._header.is_file() else ("m_H", HYDROGEN_MASS)

    @cached_property
    def _ini(self) -> Entries:
        return files.read_ini(self.given_input_file() or files.in_run(input_file(self.ds, "pluto.ini")))

    @cached_property
    def _macros(self) -> Macros:
        return files.read_macros(self._header, self._ini)

    @property
    def _output_line(self) -> Entry | None:
        """The line of pluto.ini for this output's format, if that format can be written in cgs."""
        ending = Path(self.ds.filename).suffix[1:]
        if ending not in ("flt", "vtk"):
            return None
        return self._ini.get(OUTPUTS, ending) or self._ini.get("", ending)

    @cached_property
    def _is_cgs(self) -> bool:
        return bool(self._output_line and "cgs" in self._output_line.words)

    def _cgs_by_the_density(self) -> str | None:
        """Without pluto.ini, a cgs output shows only by densities that are nearer to UNIT_DENSITY than 1."""
        if not self.ds.filename.endswith((".flt", ".vtk")) or not self._macros.word("UNIT_DENSITY"):
            return None
        unit, field = self.units["density"], self.stored("RHO")
        if not field or unit > _CLEARLY_NOT_ONE:
            return None
        grid = self.ds.index.grids[0]
        densest = float(grid[field].d.max())
        grid.clear_data()
        return "probably" if densest < math.sqrt(unit) else None

    def setting_values(self) -> dict[str, Any]:
        """A macro that the header lacks has its default. Without a header, the settings are unknown."""
        defaults = _DEFAULT_SETTINGS if self._header.is_file() else {}
        words = {one.name: self._macros.word(one.name) or defaults.get(one.name) for one in self.settings}
        words["cgs"] = str(int(self._is_cgs)) if self._output_line else self._cgs_by_the_density()
        if not self.ds.filename.endswith(".vtk"):
            words["VTK_VECTOR_DUMP"] = None
        return {name: _SWITCHES.get(word or "", word) for name, word in words.items()}

    def periodicity(self) -> Sequence[Any]:
        return files.periodic_in(self._ini)

    def reflecting_edges(self) -> list[tuple[int, int]]:
        return files.reflecting_in(self._ini)

    def _default_units(self) -> dict[str, float]:
        is_relativistic = self._macros.word("PHYSICS") in _RELATIVISTIC_PHYSICS
        return DEFAULT_UNITS | ({"velocity": CONSTANTS["c"]} if is_relativistic else {})

    def files_units(self) -> dict[str, float]:
        advice = "Write it as a number, put any g_inputParam in pluto.ini, or " + hint(
            "load the output with units_override.", "pass --length-unit, --density-unit, --velocity-unit."
        )
        return {
            name: self._macros.number(f"UNIT_{name.upper()}", advice) or size
            for name, size in self._default_units().items()
        }

    def derived_units(self, given: Mapping[str, float]) -> dict[str, float]:
        """yt_idefix accepts the magnetic unit as one of the three that determine the rest."""
        others = {name: size for name, size in given.items() if name != "magnetic"}
        if "magnetic" not in given or "magnetic" in settled_by(others):
            return super().derived_units(given)
        pressure = (given["magnetic"] / self.field_convention()) ** 2
        return super().derived_units({**given, "pressure": pressure})

    def load_keywords(self, units: Mapping[str, Any]) -> dict[str, Any]:
        if units and len(units) <= 3 and not self._header.is_file():
            return {"units_override": {f"{k}_unit": (v, kind_of(k).unit) for k, v in in_cgs(units).items()}}
        if not super().load_keywords({k: v for k, v in units.items() if len(units) <= 3 or k != "magnetic"}):
            return {}
        true = self.derived_units(in_cgs(units))
        return {"units_override": {f"{k}_unit": (true[k], kind_of(k).unit) for k in DEFAULT_UNITS}}

    def _absent_macros(self) -> list[str]:
        """The units that have no macro. A relativistic run's velocity is always in units of c."""
        return [
            name
            for name, size in self._default_units().items()
            if self._macros.word(f"UNIT_{name.upper()}") is None and size != CONSTANTS["c"]
        ]

    def assumed_units(self, used: set[str]) -> list[Origin]:
        given = self.users_units()
        if self._is_cgs and not self._header.is_file() and not self.stored_dust():
            used = used & {"length"}
        if "magnetic" in given and (len(given) == 3 or used <= settled_by(given).keys()):
            return []
        if not (absent := self.files_units_behind(used, self._absent_macros())):
            return []
        sizes = ", ".join(f"{DEFAULT_UNITS[name]:.4g} {_CGS[name]}" for name in absent)
        macros = ", ".join(f"UNIT_{name.upper()}" for name in absent)
        lack = f"has no {macros}" if self._header.is_file() else "was not found"
        advice = hint(
            f"Load the output with {', '.join(f'{name}_unit' for name in absent)} in units_override",
            f"Pass {', '.join(f'--{name}-unit' for name in absent)}",
        )
        advice += "." if self._header.is_file() else ", or put that file beside it."
        return [assumed(f"definitions.h {lack}, so PLUTO's default units are taken: {sizes}", advice)]

    def _stored_per_code_unit(self, name: str) -> float:
        """The factor by which PLUTO multiplied this quantity when it wrote the output."""
        if not self._is_cgs or name == "length":
            return 1.0
        # Without the header, or with units that say that the file is in cgs, we take its numbers as they are.
        is_as_stored = all(math.isclose(self.units[unit], 1) for unit in ("density", "velocity"))
        return (self.units if is_as_stored or not self._header.is_file() else self.derived_units({}))[name]

    def after_opening(self) -> None:
        """Tell yt the true units of the fields in a `cgs` output."""
        for field, name in _WRITTEN_IN_CGS.items() if self._is_cgs else ():
            rescaled = self.units[name] / self._stored_per_code_unit(name)
            self.ds.field_units[field] = ("" if math.isclose(rescaled, 1) else f"{rescaled!r}*") + _CGS[name]

    def converted_units(self) -> set[str]:
        return {"density", "pressure"} if self._is_cgs else set()

    def correction(self, kind: Kind) -> Correction | None:
        found, name = super().correction(kind), UNIT_NAMES.get(kind.unit, "length")
        if not found or not self._is_cgs or name == "length":
            return found
        if "RHO" in self.ds.field_units:
            return None
        reason = "it applies the units again to an output that pluto.ini has in cgs."
        return Correction(found.factor / self._stored_per_code_unit(name), reason)

    def corrected(self, term: Term, kind: Kind) -> Term:
        """The dust stays in code units in a `cgs` output."""
        if not self._is_cgs or term.field not in self.stored_dust():
            return super().corrected(term, kind)
        in_code_units = Pluto(self.ds, self.ftype)
        in_code_units._is_cgs = False
        return in_code_units.corrected(term, kind)

    def stored_dust(self) -> list[FieldKey]:
        return [field] if (field := self.stored("RHO_D")) else []
