"""FLASH (Fryxell et al. 2000). It stores the temperature, and works in cgs unless it is told otherwise.

Hydro_init.F90: the solver divides the stored field by hy_bref, which UnitSystem sets. yt multiplies by it.
"""

import math
from collections.abc import Sequence
from typing import Any

from yt_thermion.codes.common.scaled import Scaled
from yt_thermion.codes.common.settings import Doubt, Setting
from yt_thermion.codes.common.terms import Source
from yt_thermion.errors import cure

_CONVENTIONS = {"none": math.sqrt(4 * math.pi), "cgs": 1.0, "si": math.sqrt(1e7)}


class Flash(Scaled):
    title = "FLASH"
    dataset_types = ("flash",)
    misreading = "it does not follow UnitSystem, pc_unitsBase and the units that were given."
    settings = (
        Setting(
            "UnitSystem",
            ("magnetic_field",),
            {"none": "the magnetic energy is B²/2", "cgs": "it is B²/8π", "si": "it is B²/2μ₀"},
        ),
        Setting("pc_unitsBase", ("density", "magnetic_field"), {"cgs": "cm and g", "mks": "m and kg"}),
        Setting(
            "useCosmology",
            ("magnetic_field",),
            {False: "physical units", True: Doubt("the field's power of the scale factor is not recorded")},
        ),
    )

    def written(self) -> dict[str, Any]:
        words = {name: self.ds.parameters.get(name.lower()) for name in ("UnitSystem", "pc_unitsBase")}
        plain = {name: word and str(word).strip("'\" ").lower() for name, word in words.items()}
        return plain | {"useCosmology": bool(self.ds.cosmological_simulation)}

    def periodicity(self) -> Sequence[Any]:
        return tuple(self.ds.periodicity)

    def files_units(self) -> dict[str, float]:
        length, mass = (100.0, 1000.0) if self.written()["pc_unitsBase"] == "mks" else (1.0, 1.0)
        a = 1 / (1 + self.ds.current_redshift) if self.ds.cosmological_simulation else 1
        return {"length": length * a, "mass": mass, "time": 1.0}

    def field_convention(self) -> float:
        return _CONVENTIONS.get(self.written()["UnitSystem"], 1.0)

    def units_doubt(self, used: set[str]) -> str | None:
        written, given = self.written(), self.ds.units_override
        if written["UnitSystem"] == "si" and written["pc_unitsBase"] != "mks" and not given:
            return (
                "UnitSystem is si, but the constants are cgs, and so we take the lengths and masses. "
                + cure(
                    "Pass the run's units to yt.load in units_override.",
                    "Pass --length-unit, --mass-unit, --time-unit.",
                )
            )
        if "magnetic" not in used or written["UnitSystem"] or "magnetic_unit" in given:
            return None
        return (
            "the output has no UnitSystem, so the field's unit may be √ρ v, as we take it, or √(4πρ) v. "
            + cure("Pass it to yt.load as magnetic_unit in units_override.", "Pass --magnetic-unit.")
        )

    def stored_temperature(self) -> Source | None:
        found, given = super().stored_temperature(), self.ds.units_override
        is_rescaled = not any(math.isclose(self.units["velocity"], speed) for speed in (1, 100))
        if found and given and is_rescaled and "temperature_unit" not in given:
            self.warn(
                "temperature",
                "temp is taken for kelvin, though the run's units are neither cgs nor SI. If it is in code "
                "units too, pass mu= to use the pressure, or else temperature=('gas', 'temperature').",
            )
        return found
