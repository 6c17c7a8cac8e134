"""Idefix (Lesur et al. 2023) and PLUTO (Mignone et al. 2007), through the package yt_idefix.

- Both have a magnetic energy of B²/2, so the field's unit is √(4πρ) v. yt derives it for PLUTO only.
- An Idefix dump holds each component along a direction that the run resolves on that direction's faces.
  Idefix centres it as `HALF_F * (Vs(BX1s,k,j,i) + Vs(BX1s,k,j,i+1))`.
- PLUTO's units are in definitions.h. Idefix's units.cpp reads [Units] in idefix.ini, which yt ignores.
"""

import math
from collections.abc import Mapping
from functools import cache
from typing import Any

import numpy as np

from yt_thermion.codes.common.base import PRESSURE, Code, Correction, is_positive
from yt_thermion.codes.common.terms import Source, Term, constant
from yt_thermion.codes.common.units import base_units, derived_unit, in_cgs, is_unset
from yt_thermion.datasets.coordinates import coordinates
from yt_thermion.datasets.inspection import is_fake
from yt_thermion.datasets.yt_private import found_definitions_header, read_whole_array
from yt_thermion.errors import cure
from yt_thermion.quantities import LENGTH, MAGNETIC_FIELD, MASS_DENSITY, Kind, Measured

_INI_UNITS = {"length": "cm", "velocity": "cm/s", "density": "g/cm**3"}


class Idefix(Code):
    title = "Idefix"
    dataset_types = ("idefix",)

    def _ini_units(self) -> dict[str, float]:
        """In cgs, unless the user gave others."""
        block = {} if self.ds.units_override else self.ds.parameters.get("Units", {})
        units = {name: block.get(name, 1.0) for name in _INI_UNITS}
        return units if block and all(map(is_positive, units.values())) else {}

    def _derives_field_unit(self) -> bool:
        return is_unset(self.ds, "magnetic") and not any(
            is_unset(self.ds, name) for name in ("length", "mass", "time")
        )

    def load_keywords(self, units: Mapping[str, Any]) -> dict[str, Any]:
        in_file = {name: (size, _INI_UNITS[name]) for name, size in self._ini_units().items()}
        override = base_units(units or in_file)
        if {"length_unit", "mass_unit", "time_unit"} <= set(override):
            length, mass, time = (override[f"{name}_unit"][0] for name in ("length", "mass", "time"))
            override.setdefault("magnetic_unit", (math.sqrt(4 * math.pi * mass / length) / time, "G"))
        return {"units_override": override} if override else {}

    def correction(self, kind: Kind) -> Correction | None:
        if ini := self._ini_units():
            pressure = ini["density"] * ini["velocity"] ** 2
            true_units = {
                LENGTH.unit: ini["length"],
                MASS_DENSITY.unit: ini["density"],
                PRESSURE.unit: pressure,
                MAGNETIC_FIELD.unit: math.sqrt(4 * math.pi * pressure),
            }
            reason = (
                "it ignores [Units] in idefix.ini, for lengths too. Give them to yt.load in units_override."
            )
            return Correction(true_units[kind.unit], reason) if kind.unit in true_units else None
        if kind.unit != MAGNETIC_FIELD.unit or not self._derives_field_unit():
            return None
        true = math.sqrt(4 * math.pi) * derived_unit(self.ds, "magnetic")
        return Correction(true, "it takes 1 G for the field's unit, and does not derive it from the others.")

    def units_doubt(self, used: set[str]) -> str | None:
        if self._ini_units():
            return None
        return super().units_doubt(used - {"magnetic"} if self._derives_field_unit() else used)

    def pressure_per_density(self, density: Source) -> Source | None:
        sound = self.ds.parameters.get("Hydro", {}).get("csiso")
        is_constant = isinstance(sound, list) and sound[0] == "constant" and is_positive(sound[-1])
        if is_constant and not self.stored("PRS", "Vc-PRS") and not self.units_doubt({"length", "time"}):
            squared = (sound[-1] * self._ini_units().get("velocity", 1)) ** 2 * derived_unit(
                self.ds, "specific_energy"
            )
            return constant(squared, f"P/ρ = csiso² = {squared:.6g} erg/g (from the file: idefix.ini)")
        return super().pressure_per_density(density)

    def _from_faces(self, axis: int, name: str) -> Term:
        """yt cannot select from an array that has one more face than there are cells."""
        ds, gauss = self.ds, self.magnitude_of("magnetic")
        left_edges = [ds.parameters[f"xl{i}"] for i in "123"]

        @cache
        def centred() -> Any:
            faces = np.moveaxis(read_whole_array(ds, name), axis, 0)
            return np.moveaxis(0.5 * (faces[1:] + faces[:-1]), 0, axis)

        def read(data: Any) -> Measured:
            shape = data["index", "ones"].shape
            if is_fake(data):
                return Measured(np.ones(shape), gauss, MAGNETIC_FIELD)
            places = coordinates(data, ds.coordinates.axis_order)
            cells = (
                np.searchsorted(edges, x).clip(1) - 1 for edges, x in zip(left_edges, places, strict=True)
            )
            return Measured(centred()[tuple(cells)].reshape(shape), gauss, MAGNETIC_FIELD)

        origin = self.unit_origin("magnetic")
        label = f"the mean of {name} on two faces, in units of {gauss:.6g} G (from {origin})"
        if doubt := self.units_doubt({"magnetic"}):
            self.warn("field unit", doubt)
        return self.corrected(Term(read, label=label), MAGNETIC_FIELD)

    def magnetic_components(self) -> list[Term | None]:
        components: list[Term | None] = []
        for axis in range(3):
            centre, faces = self.stored(f"Vc-BX{axis + 1}", f"BX{axis + 1}"), self.stored(f"Vs-BX{axis + 1}s")
            if centre:
                components.append(self.term(centre, "magnetic_field", MAGNETIC_FIELD))
            else:
                components.append(faces and self._from_faces(axis, faces[1]))
        return components


class Pluto(Code):
    title = "PLUTO"
    dataset_types = ("pluto",)

    def load_keywords(self, units: Mapping[str, Any]) -> dict[str, Any]:
        """Its front end takes any three units, and fills in the rest from definitions.h."""
        in_cgs(units)
        override = {f"{name}_unit": unit for name, unit in units.items()}
        if len(units) > 3:
            override = base_units({name: unit for name, unit in units.items() if name != "magnetic"})
        return {"units_override": override} if units else {}

    def units_doubt(self, used: set[str]) -> str | None:
        if self.ds.units_override or found_definitions_header(self.ds):
            return None
        return "definitions.h was not found, so PLUTO's default units are taken. " + cure(
            "Put it beside the output, or pass units_override to yt.load.",
            "Pass --length-unit, --density-unit, --velocity-unit.",
        )
