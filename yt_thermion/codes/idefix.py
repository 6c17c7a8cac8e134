"""Idefix (Lesur et al. 2023), through the package yt_idefix.

- units.cpp reads [Units] in idefix.ini, which yt ignores. The magnetic unit is √(4πρ) v, and μ is in amu.
- input.cpp takes the first value of an entry, with C's exponents, and ignores any that follow.
- A dump stores B on the cells' faces along each resolved axis.
- For an axis of one cell, vtk.cpp writes only its centre. yt takes that for the left edge of a cell 1 wide.
"""

import re
from collections.abc import Sequence
from functools import cache, cached_property
from typing import Any

import numpy as np

from yt_thermion.arrays import Floats
from yt_thermion.codes.common.scaled import Scaled
from yt_thermion.codes.common.settings import GAS, Setting, Unresolved
from yt_thermion.codes.common.terms import Source, Term, raw_term
from yt_thermion.codes.common.text import Entries, Entry
from yt_thermion.codes.common.units import units_hint
from yt_thermion.codes.pluto.files import periodic_in, reflecting_in
from yt_thermion.constants import ATOMIC_MASS
from yt_thermion.datasets.coordinates import coordinates
from yt_thermion.datasets.inspection import FieldKey, is_fake
from yt_thermion.datasets.yt_private import input_file, read_whole_array
from yt_thermion.errors import keyword
from yt_thermion.provenance import Origin, assumed, formula, in_file, unit_from
from yt_thermion.quantities import MAGNETIC_FIELD, MASS_DENSITY, Kind, Measured

_INI_UNITS = {"length": "cm", "density": "g/cm**3", "velocity": "cm/s"}
_DUST = re.compile(r"Dust\d+_RHO")

_CSISO_MEANINGS = {
    "constant": "P/ρ is its value squared",
    "missing": Unresolved("no idefix.ini beside the output gives the sound speed"),
    "userdef": Unresolved("the sound speed is a function in the run's setup.cpp"),
}
_VTK_SLICE_MEANINGS = {
    "cut": "the cells of one plane",
    "average": Unresolved("each cell is a mean along one axis"),
}


def _number(entry: Entry, at: int, unit: str = "") -> float:
    value = entry.number(at)
    if re.search(r"(?i)d[-+]?0*[1-9]", entry.words[at]):
        raise entry.fault("Idefix stops reading at the d. Write the number that the run used, with an e.")
    after = "".join(entry.words[at + 1 : at + 2])
    if after[:1].isalpha() and re.sub(r"[*^³3]", "", after.lower()) not in (re.sub(r"[*3]", "", unit), "g"):
        raise entry.fault(f"Idefix takes the bare number, in {unit or 'code units'}. Leave just that.")
    return value


class Idefix(Scaled):
    title = "Idefix"
    dataset_types = ("idefix",)
    mass_unit = "amu", ATOMIC_MASS
    takes_input_file = True
    settings = (
        Setting("csiso", ("pressure",), _CSISO_MEANINGS),
        Setting("vtk_slice", GAS, _VTK_SLICE_MEANINGS),
    )

    @cached_property
    def _ini(self) -> Entries:
        return Entries.read(self.given_input_file() or input_file(self.ds, "idefix.ini"))

    @property
    def misreading(self) -> str:  # type: ignore[override]
        if self._ini.has("Units") and not self.ds.units_override:
            return (
                "it ignores [Units] in idefix.ini, for lengths too. Give them to yt.load in units_override."
            )
        return Scaled.misreading

    def _slice_name(self) -> str | None:
        return match[0] if (match := re.match(r"slice\d+", str(self.ds.basename))) else None

    def setting_values(self) -> dict[str, Any]:
        entry = self._ini.get("Output", f"vtk_{self._slice_name()}")
        return {
            "csiso": None if self.stored("PRS", "Vc-PRS") else self._ini.word("Hydro", "csiso") or "missing",
            "vtk_slice": entry and "".join(entry.words[3:4]).lower(),
        }

    def files_units(self) -> dict[str, float]:
        sizes = {}
        for name, unit in _INI_UNITS.items() if self._ini.has("Units") else ():
            entry = self._ini.get("Units", name)
            sizes[name] = _number(entry, 0, unit) if entry else 1.0
        return sizes

    def assumed_units(self, used: set[str]) -> list[Origin]:
        return super().assumed_units(used) + [
            assumed(
                f"[Units] in idefix.ini has no {name}, so that unit is 1 {_INI_UNITS[name]}",
                f"Add it there. Or: {units_hint([name])}",
            )
            for name in self.files_units_behind(used, _INI_UNITS)
            if not self._ini.get("Units", name)
        ]

    def cuts(self) -> dict[str, float]:
        ds = self.ds
        if not self._slice_name() and not (ds.dataset_type == "idefix-vtk" and ds.geometry == "spherical"):
            return {}
        axes = zip(ds.coordinates.axis_order, ds.domain_dimensions, ds.domain_left_edge.d, strict=True)
        return {axis: float(left) for axis, cells, left in axes if cells == 1}

    def periodicity(self) -> Sequence[Any]:
        written = self.ds.parameters.get("periodicity")  # since Idefix 0.9
        return periodic_in(self._ini) if written is None else tuple(written)

    def reflecting_edges(self) -> list[tuple[int, int]]:
        return reflecting_in(self._ini)

    def is_slice(self) -> bool:
        return self._slice_name() is not None

    def pressure_per_density(self, density: Source) -> Source | None:
        entry = self._ini.get("Hydro", "csiso")
        if entry and self.setting_values()["csiso"] == "constant":
            squared = _number(entry, 1) ** 2
            if "specific_energy" not in self.units:
                unset = self.unit_origin("specific_energy")
                raise ValueError(
                    f"{self.ds} has no temperature, pressure or thermal energy, and csiso in idefix.ini "
                    f"gives none without a time unit or a velocity unit: {unset.detail}. {unset.hint} "
                    f"Or pass {keyword('temperature')} a constant, a field, or barotropic."
                )
            return self.isothermal(squared, "csiso²", in_file("idefix.ini"))
        return super().pressure_per_density(density)

    def frame_rotation(self) -> Floats:
        if not (entry := self._ini.get("Hydro", "rotation")):
            return super().frame_rotation()
        unsigned = entry._replace(words=[word.removeprefix("-") for word in entry.words])
        size = unsigned.number(may_be_zero=True) and _number(unsigned, 0)
        return np.array([0, 0, (-size if entry.words[0].startswith("-") else size) / self.size_of("time")])

    def stored_dust(self) -> list[FieldKey]:
        return [field for field in self.ds.field_list if _DUST.fullmatch(field[1])]

    def term_without_unit(self, field: FieldKey, kind: Kind) -> Term | None:
        if kind.unit != MASS_DENSITY.unit or field not in self.stored_dust():
            return None
        return raw_term(field, self.size_of("density"), kind, self.unit_origin("density"), "density")

    def _from_faces(self, axis: int, name: str) -> Term:
        """B at the cells' centres. We read it ourselves, since yt cannot select from an array of faces."""
        ds, gauss = self.ds, self.yts_unit("magnetic")
        left_edges = [ds.parameters[f"xl{i}"] for i in "123"]

        @cache
        def centred() -> Any:
            faces = np.moveaxis(read_whole_array(ds, name), axis, 0)
            return np.moveaxis(0.5 * (faces[1:] + faces[:-1]), 0, axis)

        def read(data: Any) -> Measured:
            shape = data["index", "ones"].shape
            if is_fake(data):
                return Measured(np.ones(shape), gauss, MAGNETIC_FIELD)
            positions = coordinates(data, ds.coordinates.axis_order)
            cells = (found.clip(1) - 1 for found in map(np.searchsorted, left_edges, positions))
            return Measured(centred()[tuple(cells)].reshape(shape), gauss, MAGNETIC_FIELD)

        origin = self.yts_origin("magnetic", "magnetic")
        provenance = formula(f"the mean of {name} on two faces", unit_from(gauss, "G", origin))
        return self.corrected(Term(read, provenance, code_units=("magnetic",)), MAGNETIC_FIELD)

    def magnetic_components(self) -> list[Term | None]:
        components: list[Term | None] = []
        for axis in range(3):
            centre, faces = self.stored(f"Vc-BX{axis + 1}", f"BX{axis + 1}"), self.stored(f"Vs-BX{axis + 1}s")
            if centre:
                components.append(self.term(centre, "magnetic_field", MAGNETIC_FIELD))
            else:
                components.append(faces and self._from_faces(axis, faces[1]))
        return components
