"""Grid codes whose units follow from any three, which the user or the run's own files give."""

import math
from collections.abc import Mapping
from contextlib import suppress
from functools import cached_property
from typing import Any

from yt_thermion.codes.common.base import Code
from yt_thermion.codes.common.reading import SPECIFIC_ENERGY, UNIT_NAMES, Correction
from yt_thermion.codes.common.terms import Source, Term, source_of
from yt_thermion.codes.common.units import base_units, bases_of, in_cgs, kind_of, overrides, settled_by
from yt_thermion.provenance import FILE, Origin, formula, number_from
from yt_thermion.quantities import Kind, Measured

SMALLEST_BOX = 1e6  # cm. A run that is smaller is no cloud or disk, but one whose units were left at cgs.


class Scaled(Code):
    misreading = "it does not derive it from the units that were given."

    def files_units(self) -> dict[str, float]:
        """In cgs, in the order in which they fill the gaps between the user's."""
        return {}

    def field_convention(self) -> float:
        """The field's unit over √ρ v. This is for a magnetic energy of B²/2."""
        return math.sqrt(4 * math.pi)

    def _filled(self, given: Mapping[str, float]) -> dict[str, float]:
        """The user's units but the field's, and as many of the file's as they leave room for."""
        sizes = {name: size for name, size in given.items() if name != "magnetic"}
        if not {"length", "mass", "time"} <= settled_by(sizes).keys():
            for name, size in self.files_units().items():
                if name not in settled_by(sizes):
                    sizes[name] = size
        return sizes

    def _settled(self, given: Mapping[str, float]) -> dict[str, float]:
        sizes, convention = self._filled(given), self.field_convention()
        if "magnetic" in given and "magnetic" not in settled_by(sizes):
            sizes["magnetic"] = given["magnetic"] / convention
        units = settled_by(sizes)
        if "magnetic" in units:
            units["magnetic"] = given.get("magnetic", units["magnetic"] * convention)
        return units

    @cached_property
    def units(self) -> dict[str, float]:
        """Those that are settled, in cgs."""
        return self._settled(overrides(self.ds))

    def size_of(self, name: str) -> float:
        """A true unit; where none is settled, yt's stand-in."""
        return self.units.get(name) or self.magnitude_of(name)

    def load_keywords(self, units: Mapping[str, Any]) -> dict[str, Any]:
        given = in_cgs(units)
        override = base_units(
            {name: (size, kind_of(name).unit) for name, size in self._filled(given).items()}
        )
        true = self._settled(given)
        if "magnetic" in true:
            override["magnetic_unit"] = (true["magnetic"], "G")
        is_misread = any(not math.isclose(size, self._yts(name)) for name, size in true.items())
        return {"units_override": override} if units or is_misread else {}

    def _yts(self, name: str) -> float:
        if name == "specific_energy":  # which these front ends make from pressure and density
            return self.magnitude_of("pressure") / self.magnitude_of("density")
        return self.magnitude_of(name)

    def correction(self, kind: Kind) -> Correction | None:
        if (name := UNIT_NAMES.get(kind.unit)) not in self.units:
            return None
        return Correction(self.units[name] / self._yts(name), self.misreading)

    def assumed_units(self, used: set[str]) -> list[Origin]:
        unset = used - self.units.keys()
        return super().assumed_units(bases_of(unset - {"magnetic"}) | (unset & {"magnetic"}))

    def rests_on_files_unit(self, used: set[str], name: str) -> bool:
        """Whether one of `files_units` enters any of these, given what the user passed."""
        given = self.users_units()
        sizes = self._filled(given)
        if name in given or name not in sizes:
            return False
        others = settled_by({other: size for other, size in sizes.items() if other != name})
        return bool(used - others.keys() - given.keys())

    def settled_unit_origin(self, name: str) -> Origin:
        with suppress(ValueError):  # a fault in a file whose units the user replaced
            if math.isclose(self._settled({}).get(name, 0), self.size_of(name)):
                return FILE
        return super().settled_unit_origin(name)

    def fixed_pressure_per_density(self, squared_speed: float, expression: str, origin: Origin) -> Source:
        """Of an isothermal run, from its value in code units."""
        value = Measured.of(squared_speed * self.size_of("specific_energy"), SPECIFIC_ENERGY)
        provenance = formula(expression + " = {}", number_from(float(value.values), origin, "erg/g"))
        return source_of(Term(lambda data: value, provenance, code_units=("specific_energy",)))
