"""The values that Python stores in the C, for its check to reproduce."""

import math
from typing import Any, NamedTuple

import numpy as np

from yt_thermion.arrays import Floats
from yt_thermion.exporting import entries
from yt_thermion.exporting.extras import extras_of
from yt_thermion.exporting.in_python import solved_in_python
from yt_thermion.exporting.lattice import REQUIRED
from yt_thermion.exporting.request import ExportRequest
from yt_thermion.model.donors import DONORS
from yt_thermion.physics.growth import table_of
from yt_thermion.physics.shielding import rate_in_collapse
from yt_thermion.tables.inputs import INPUTS

# From a diffuse cloud to a star, with no field in one cell. The last shows whether NaN survives the compiler.
_CELLS = {
    "density": (1e-22, 1e-19, 1e-16, 1e-13, 1e-11, 1e-9, 1e-8, 1e-7, 1e-4, 0.1, 1e-13),
    "temperature": (60.0, 10.0, 10.0, 20.0, 150.0, 650.0, 1000.0, 1500.0, 4000.0, 1e5, math.nan),
    "field": (5e-6, 3e-5, 1e-3, 0.02, 0.0, 1.0, 3.0, 10.0, 100.0, 1e4, 0.02),
}
_CELL_COUNT = len(_CELLS["density"])
_RAMP = np.arange(_CELL_COUNT) + 1.0


class Case(NamedTuple):
    extras: dict[str, Floats]
    expected: Floats  # the three η and the electron fraction of each cell


def _rounded(values: Any, digits: int) -> Floats:
    """Rounding keeps the C short, and drops the last bits, which depend on the CPU."""
    return np.array([float(f"{value:.{digits}g}") for value in np.ravel(values)]).reshape(np.shape(values))


def _tried_values(request: ExportRequest, name: str) -> Floats:
    one = INPUTS[name]
    assert one.extra
    if one.per == "bin":
        bins = len(request.model.grains)
        ratios = np.linspace(*one.extra.checked, 3)[np.add.outer(np.arange(bins), range(_CELL_COUNT)) % 3]
        return np.asarray(ratios / bins * _CELLS["density"])
    values = np.geomspace(*one.extra.checked, _CELL_COUNT)
    return np.outer(np.geomspace(1, 10, len(DONORS)), values) if one.per == "donor" else values


def _extras(request: ExportRequest) -> list[dict[str, Floats]]:
    """The cases to check: no extras, the usual ones that have one value in a cell, and each other alone."""
    taken = [one for one in extras_of(request) if one.name in INPUTS and not one.refusal]
    usual = [one for one in taken if one.per == "cell" and one.name not in request.inputs]
    groups = [usual, *([one] for one in taken if one not in usual)]
    cases = [{one.name: _tried_values(request, one.name) for one in group} for group in ([], *groups)]
    if request.growth:
        cases.append({"chi": table_of(request.growth).full_chi * (_RAMP / _RAMP[-1]) ** 3})
    return [{name: _rounded(values, 2) for name, values in case.items()} for case in cases]


def _solved(request: ExportRequest, extras: dict[str, Floats]) -> Floats:
    gas = {name: np.array(_CELLS[argument]) for name, argument in REQUIRED.items()}
    digits = 3 - round(math.log10(request.chemistry.export_bound))
    return _rounded(solved_in_python(request, gas | extras).T, digits)


def stored_values(request: ExportRequest) -> dict[str, Any]:
    cases = [Case(extras, _solved(request, extras)) for extras in _extras(request)]
    sources, given = entries.sources_of(request.irradiation), np.array
    rates = {
        "shielded_rate(1e-13, 20.0)": rate_in_collapse(given(1e-13), given(20.0)),
        "cosmic_ray_rate(3.0)": entries.rate_by_cosmic_rays(sources, given(3.0)),
        "xray_rate(1e30, 1e14, 0.1)": entries.rate_by_xrays(sources, given(1e30), given(1e14), given(0.1)),
    }
    uv_rates = entries.rates_by_ultraviolet(sources, given(2.0), given(1e-3), given(0.2))
    return {
        "cells": _CELLS,
        "cases": cases,
        "rates": {call: float(_rounded(rate, 11)) for call, rate in rates.items()},
        "photoionization": _rounded(uv_rates, 11),
    }
