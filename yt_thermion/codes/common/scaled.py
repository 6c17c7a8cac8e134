"""Grid codes whose units follow from any three, which the user or the run's own files give."""

import math
from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import cached_property
from typing import Any, final

from yt_thermion.codes.common.base import Code
from yt_thermion.codes.common.reading import SPECIFIC_ENERGY, UNIT_NAMES, Correction
from yt_thermion.codes.common.terms import Source, Term, source_of
from yt_thermion.codes.common.units import (
    BASES,
    base_units,
    bases_of,
    in_cgs,
    overrides,
    settled_by,
    with_cgs_units,
)
from yt_thermion.datasets.inspection import kept_with
from yt_thermion.provenance import FILE, USER, Origin, formula, number_from
from yt_thermion.quantities import DIFFUSIVITY, TIME, Kind, Measured

SMALLEST_BOX = 1e6  # cm. A smaller box is no cloud or disk, so its units were probably never set.


class Scaled(Code):
    # Its own hooks, which are called whenever a unit is needed

    misreading = "it does not derive it from the units that were given."  # why yt errs, for the warning

    def files_units(self) -> dict[str, float]:
        """The units in the run's files, in cgs. Earlier ones are the first to fill gaps in the user's."""
        return {}

    def field_convention(self) -> float:
        """The magnetic unit in units of √ρ v. The default is for a magnetic energy of B²/2."""
        return math.sqrt(4 * math.pi)

    def filled_units(self, given: Mapping[str, float]) -> dict[str, float]:
        """The user's units except the magnetic one, and as many of the file's as are still needed."""
        sizes = {name: size for name, size in given.items() if name != "magnetic"}
        if not {"length", "mass", "time"} <= settled_by(sizes).keys():
            for name, size in self.files_units().items():
                if name not in settled_by(sizes):
                    sizes[name] = size
        return sizes

    def derived_units(self, given: Mapping[str, float]) -> dict[str, float]:
        """Every unit that follows from the user's and the file's, in cgs."""
        sizes, convention = self.filled_units(given), self.field_convention()
        if "magnetic" in given and "magnetic" not in settled_by(sizes):
            sizes["magnetic"] = given["magnetic"] / convention
        units = settled_by(sizes)
        if "magnetic" in units:
            units["magnetic"] = given.get("magnetic", units["magnetic"] * convention)
        return units

    # Hooks of `Code` that follow from those

    def load_keywords(self, units: Mapping[str, Any]) -> dict[str, Any]:
        given = in_cgs(units)
        override, true = base_units(with_cgs_units(self.filled_units(given))), self.derived_units(given)
        if "magnetic" in true:
            override["magnetic_unit"] = (true["magnetic"], "G")
        is_misread = any(not math.isclose(size, self._yts_unit(name)) for name, size in true.items())
        return {"units_override": override} if units or is_misread else {}

    def _yts_unit(self, name: str) -> float:
        if name == "specific_energy":  # These front ends derive it from the pressure and the density.
            return self.yts_unit("pressure") / self.yts_unit("density")
        return self.yts_unit(name)

    def correction(self, kind: Kind) -> Correction | None:
        if kind.unit == DIFFUSIVITY.unit:
            return Correction(self.length_correction() ** 2 / self.correction_factor(TIME), self.misreading)
        if (name := UNIT_NAMES.get(kind.unit)) not in self.units:
            return None
        return Correction(self.units[name] / self._yts_unit(name), self.misreading)

    def assumed_units(self, used: set[str]) -> list[Origin]:
        unset = used - self.units.keys()
        return super().assumed_units(bases_of(unset - {"magnetic"}) | (unset & {"magnetic"}))

    def unit_origin(self, name: str) -> Origin:
        origin = super().unit_origin(name)
        with suppress(ValueError):  # The user's units may replace those of a faulty file.
            if origin == USER and math.isclose(self.derived_units({}).get(name, 0), self.size_of(name)):
                return FILE  # `load` passed it to yt
        return origin

    # Services

    @final
    @cached_property
    def units(self) -> dict[str, float]:
        """The run's units in cgs, as far as the user and the files determine them."""
        return self.derived_units(overrides(self.ds))

    @final
    def size_of(self, name: str) -> float:
        """One of `units`, or yt's default where it is not determined."""
        return self.units.get(name) or self.yts_unit(name)

    @final
    def users_units(self) -> dict[str, float]:
        """The units that the user gave, in cgs. After `load`, yt's `units_override` has the file's too."""
        given = kept_with(self.ds, "loading").get("units")
        return overrides(self.ds) if given is None else in_cgs(given)

    @final
    def files_units_behind(self, used: set[str], names: Iterable[str] = BASES) -> list[str]:
        """Those of `names` that come from `files_units`, and on which any of the units `used` depends."""
        given = self.users_units()
        sizes = self.filled_units(given)

        def is_needed(name: str) -> bool:
            others = settled_by({other: size for other, size in sizes.items() if other != name})
            return bool(used - others.keys() - given.keys())

        return [name for name in names if name in sizes and name not in given and is_needed(name)]

    @final
    def isothermal(self, squared_speed: float, expression: str, origin: Origin) -> Source:
        """P/ρ of an isothermal run, from its value in code units."""
        value = Measured.of(squared_speed * self.size_of("specific_energy"), SPECIFIC_ENERGY)
        provenance = formula(expression + " = {}", number_from(float(value.values), origin, "erg/g"))
        return source_of(Term(lambda data: value, provenance, code_units=("specific_energy",)))
