"""Lengths and positions that a user gives. With a unit they are true ones, and in code units yt's."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import unyt

from yt_thermion.arrays import Floats
from yt_thermion.codes.common.base import Code
from yt_thermion.quantities import LENGTH, Kind, scalar

_YTS_OWN = {"code_length", "unitary"}


def true_centimetres(code: Code, given: Any, name: str, kind: Kind = LENGTH, **limits: float) -> float:
    """Of a number and its unit. yt's own units of length are stretched with the dataset."""
    registry = code.ds.unit_registry
    centimetres = scalar(given, name, kind, registry=registry, **limits)
    symbols = {str(symbol) for symbol in unyt.Unit(given[1], registry=registry).expr.free_symbols}
    return centimetres * code.stretch() if symbols & _YTS_OWN else centimetres


class Meant(NamedTuple):
    place: Floats
    reason: str  # a sentence


def in_yts_units(code: Code, place: Sequence[float]) -> Meant | None:
    """For bare coordinates that lie outside the box, and would lie inside it in the code's own units."""
    left, right, ratio = code.ds.domain_left_edge.d, code.ds.domain_right_edge.d, code.own_length_per_yts()
    given, meant = np.array(place), np.divide(place, ratio)
    if np.all((left <= given) & (given <= right)) or not np.all((left <= meant) & (meant <= right)):
        return None
    return Meant(
        meant,
        f"Bare numbers are in yt's code units, in which the box ends at {right.max():g}. "
        f"In {code.title}'s own it ends at {ratio * right.max():g}, its boxlen.",
    )
