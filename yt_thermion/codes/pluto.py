"""PLUTO (Mignone et al. 2007), through the package yt_idefix.

- Its units are C macros in definitions.h, with the defaults and constants of pluto.h. yt skips any that
  holds a space. The field's unit is √(4πρ) v, and KELVIN counts μ in atomic mass units.
- set_output.c: under BACKGROUND_FIELD, only the deviation from that field is written.
"""

import re
from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

from yt_thermion.codes.common.macros import Macros
from yt_thermion.codes.common.scaled import Scaled
from yt_thermion.codes.common.settings import GAS, RELATIVISTIC, Doubt, Setting
from yt_thermion.codes.common.text import Entries, periodic_in, reflecting_in
from yt_thermion.codes.common.units import in_cgs, kind_of, overrides, settled_by
from yt_thermion.constants import ATOMIC_MASS, HYDROGEN_MASS
from yt_thermion.datasets.inspection import FieldKey
from yt_thermion.datasets.yt_private import definitions_header, input_file
from yt_thermion.errors import cure
from yt_thermion.provenance import (
    Origin,
    assumed,
)

_RELATIVISTIC_PHYSICS = ("RHD", "RMHD", "ResRMHD")
_NETWORK = Doubt("μ follows each cell's chemistry")


def _constants() -> dict[str, float]:
    from yt_idefix.definitions import pluto_def_constants

    return dict(pluto_def_constants)


def _default_units() -> dict[str, float]:
    return {"length": _constants()["CONST_au"], "density": _constants()["CONST_mp"], "velocity": 1e5}


class Pluto(Scaled):
    title = "PLUTO"
    dataset_types = ("pluto",)
    takes_input_file = True
    misreading = "it misreads the units in definitions.h, or passes over that file."
    settings = (
        Setting(
            "PHYSICS",
            GAS,
            {
                "HD": "Newtonian gas",
                "MHD": "Newtonian gas with a field",
                **dict.fromkeys(_RELATIVISTIC_PHYSICS, RELATIVISTIC),
            },
        ),
        Setting(
            "EOS",
            ("pressure",),
            {
                "IDEAL": "PRS is an ideal gas's",
                "TAUB": "PRS is an ideal gas's",
                "ISOTHERMAL": Doubt("the sound speed is set in the run's init.c"),
                "BAROTROPIC": Doubt("the pressure is a function in the run's source"),
                "PVTE_LAW": Doubt("μ is a function in the run's pvte_law.c"),
            },
        ),
        Setting(
            "COOLING",
            ("mu",),
            {
                **dict.fromkeys(("NO", "POWER_LAW", "TABULATED"), "μ is one number"),
                **dict.fromkeys(("SNEq", "MINEq", "H2_COOL"), _NETWORK),
            },
        ),
        Setting(
            "BACKGROUND_FIELD",
            ("magnetic_field",),
            {
                "NO": "the whole field is stored",
                "YES": Doubt("the output lacks the background field of the run's init.c"),
            },
        ),
    )

    @property
    def _header(self) -> Path:
        return definitions_header(self.ds, "definitions.h")

    @property
    def mass_unit(self) -> tuple[str, float]:  # type: ignore[override]
        """A run that has no header of units had no temperature either, so its μ is in ours."""
        return ("amu", ATOMIC_MASS) if self._header.is_file() else ("m_H", HYDROGEN_MASS)

    @cached_property
    def _ini(self) -> Entries:
        return Entries.read(self.given_input_file or input_file(self.ds, "pluto.ini"))

    @cached_property
    def _macros(self) -> Macros:
        known = {**_constants(), "YES": 1, "NO": 0, "TRUE": 1, "FALSE": 0}
        known |= {f"UNIT_{name.upper()}": size for name, size in _default_units().items()}

        def parameter(match: re.Match[str]) -> str:
            entry = self._ini.get("Parameters", match[1])
            return f"({float(entry.words[0])!r})" if entry else "missing()"

        return Macros(
            self._header, known, lambda text: re.sub(r"g_inputParam\s*\[\s*(\w+)\s*\]", parameter, text)
        )

    def written(self) -> dict[str, Any]:
        switches = {"1": "YES", "TRUE": "YES", "0": "NO", "FALSE": "NO"}
        words = {setting.name: self._macros.word(setting.name) for setting in self.settings}
        return {name: switches.get(word or "", word) for name, word in words.items()}

    def periodicity(self) -> Sequence[Any]:
        return periodic_in(self._ini)

    def reflecting_edges(self) -> list[tuple[int, int]]:
        return reflecting_in(self._ini)

    def files_units(self) -> dict[str, float]:
        defaults = _default_units()
        if self._macros.word("PHYSICS") in _RELATIVISTIC_PHYSICS:
            defaults["velocity"] = _constants()["CONST_c"]
        advice = "Write it as a number, put any g_inputParam in pluto.ini, or " + cure(
            "pass units_override to yt.load.", "pass --length-unit, --density-unit, --velocity-unit."
        )
        return {
            name: self._macros.number(f"UNIT_{name.upper()}", advice) or size
            for name, size in defaults.items()
        }

    def _settled(self, given: Mapping[str, float]) -> dict[str, float]:
        """Its front end takes the field's unit as one of any three."""
        if "magnetic" not in given or "magnetic" in settled_by(
            {k: v for k, v in given.items() if k != "magnetic"}
        ):
            return super()._settled(given)
        pressure = (given["magnetic"] / self.field_convention()) ** 2
        return super()._settled({**given, "pressure": pressure})

    def load_keywords(self, units: Mapping[str, Any]) -> dict[str, Any]:
        if units and len(units) <= 3 and not self._header.is_file():
            return {"units_override": {f"{k}_unit": (v, kind_of(k).unit) for k, v in in_cgs(units).items()}}
        keywords = super().load_keywords(
            {k: v for k, v in units.items() if len(units) <= 3 or k != "magnetic"}
        )
        if keywords:
            true = self._settled(in_cgs(units))
            return {"units_override": {f"{k}_unit": (true[k], kind_of(k).unit) for k in _default_units()}}
        return keywords

    def assumed_units(self, used: set[str]) -> list[Origin]:
        given = overrides(self.ds)
        if self._header.is_file() or len(given) == 3 or used <= settled_by(given).keys():
            return []
        hint = cure(
            "Put it beside the output, or pass three units to yt.load in units_override.",
            "Pass --length-unit, --density-unit, --velocity-unit.",
        )
        return [assumed("definitions.h was not found, so PLUTO's default units are taken", hint)]

    def stored_dust(self) -> list[FieldKey]:
        return [field] if (field := self.stored("RHO_D")) else []
