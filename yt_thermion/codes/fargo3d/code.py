"""What FARGO3D's outputs mean.

fondam.h has three unit systems. The magnetic energy is B²/(2 MU0), with MU0 = 1 in the scale-free one.
"""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from yt_thermion.codes.common.hooks import CentralStar
from yt_thermion.codes.common.scaled import Scaled
from yt_thermion.codes.common.settings import Setting, Unresolved
from yt_thermion.codes.common.units import settled_by
from yt_thermion.codes.fargo3d.run import Run
from yt_thermion.constants import GRAVITY
from yt_thermion.datasets.inspection import FieldKey
from yt_thermion.provenance import CONVENTION

_SYSTEMS = {
    "CGS": {"length": 1.0, "mass": 1.0, "time": 1.0},
    "MKS": {"length": 1e2, "mass": 1e3, "time": 1.0},
}
_MU0 = {"CGS": 4 * math.pi, "MKS": 4e-7 * math.pi}
_LARGEST_SCALE_FREE = 1e6  # A larger mesh is in metres or centimetres.
_LIGHTEST_STAR = 1e30  # grams
_ADD_SUMMARY = "Put a summary file of the run beside the output"
_NO_SUMMARY = "there is no summary file to say so"

_EOS_MEANINGS = {
    "ISOTHERMAL": "gasenergy is the sound speed",
    "ADIABATIC": "gasenergy is P/(γ - 1)",
    "POLYTROPIC": "gasenergy is P/ρ^γ",
    "probably ISOTHERMAL": Unresolved(f"gasenergy is taken for the sound speed, but {_NO_SUMMARY}"),
    "probably ADIABATIC": Unresolved(f"gasenergy is taken for P/(γ - 1), but {_NO_SUMMARY}"),
}
_UNITS_MEANINGS = {
    "scale-free": "MU0 is 1",
    "CGS": "the field is in gauss",
    "MKS": "the field is in tesla",
    "CGS or MKS": Unresolved(f"the mesh is too large for a scale-free run, but {_NO_SUMMARY}"),
}


class Fargo3d(Scaled):
    title = "FARGO3D"
    dataset_types = ("fargo3d",)
    magnetic_names = ("BX{}",)
    settings = (
        Setting(
            "eos",
            ("pressure",),
            _EOS_MEANINGS,
            f"{_ADD_SUMMARY}, or load it with eos=isothermal, adiabatic or polytropic.",
            names_keywords=True,
        ),
        Setting(
            "UNITS",
            ("magnetic_field",),
            _UNITS_MEANINGS,
            f"{_ADD_SUMMARY}, or give the magnetic unit when you load it.",
            names_keywords=True,
        ),
    )

    @property
    def _run(self) -> Run:
        run: Run = self.ds.run
        return run

    @property
    def _system(self) -> str:
        return next((name for name in _SYSTEMS if name in self._run.options), "scale-free")

    def setting_values(self) -> dict[str, Any]:
        system: str | None = self._system
        if not self._run.options and max(np.abs(x).max() for x in self.ds.faces) > _LARGEST_SCALE_FREE:
            system = None if "magnetic_unit" in self.ds.units_override else "CGS or MKS"
        return {"eos": self.ds.parameters.get("eos"), "UNITS": system}

    def files_units(self) -> dict[str, float]:
        return _SYSTEMS.get(self._system, {})

    def field_convention(self) -> float:
        return math.sqrt(4 * math.pi / (self._run.constant("MU0") or _MU0.get(self._system, 1)))

    def filled_units(self, given: Mapping[str, float]) -> dict[str, float]:
        """Take the time unit from G, if the mass unit is a star's and not chosen to scale the density."""
        sizes = super().filled_units(given)
        if given.get("mass", 0) > _LIGHTEST_STAR and "length" in given and "time" not in settled_by(sizes):
            g_in_code_units = self._run.constant("G") or 1
            sizes["time"] = math.sqrt(g_in_code_units * given["length"] ** 3 / (GRAVITY * given["mass"]))
        return sizes

    def periodicity(self) -> Sequence[Any]:
        return list(self.ds.parameters["periodicity"])

    def reflecting_edges(self) -> list[tuple[int, int]]:
        """On a curvilinear mesh only the midplane counts, since the usual setups have walls everywhere."""
        run, geometry, edges = self._run, self.ds.geometry, []
        midplane = math.pi / 2 if geometry == "spherical" else 0
        for letter in "yz" if geometry == "cartesian" else "z":
            axis = self.ds.parameters["axes"].index(letter)
            for sign, end, face in zip((-1, 1), ("min", "max"), self.ds.faces[axis][[0, -1]], strict=True):
                is_midplane = letter == "z" and math.isclose(face, midplane, rel_tol=1e-4)
                rules = [run.boundary(field, letter + end) for field in ("Density", f"V{letter}")]
                is_wall = rules == ["SYMMETRIC", "ANTISYMMETRIC"] and not self.periodicity()[axis]
                is_mirrored_midplane = is_midplane and (is_wall or "HALFDISK" in run.options)
                if is_mirrored_midplane or (is_wall and geometry == "cartesian"):
                    edges.append((axis, sign))
        return edges

    def central_star(self) -> CentralStar | None:
        """The star's mass is the one that gives the run's orbits, whatever the unit of density."""
        run = self._run
        has_star = "POTENTIAL" in run.options if run.options else self.ds.geometry != "cartesian"
        if not has_star or run.options & {"NODEFAULTSTAR", "SHEARINGBOX"}:
            return None
        mass = None
        if {"length", "time"} <= self.units.keys() and (star := run.constant("MSTAR")):
            attraction = star * (run.constant("G") or 1) * self.units["length"] ** 3 / self.units["time"] ** 2
            mass = attraction / GRAVITY
        return CentralStar(np.zeros(3), mass, CONVENTION)

    def stored_dust(self) -> list[FieldKey]:
        return [("fargo3d", f"Dust{k}_RHO") for k in range(len(self.ds.parameters["dust fluids"]))]
