"""Lengths and positions that a user gives. Physical units mean true lengths, and code units mean yt's."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import unyt

from yt_thermion.arrays import Floats
from yt_thermion.codes.common.base import Code
from yt_thermion.quantities import LENGTH, Kind, scalar

_YT_LENGTH_UNITS = {"code_length", "unitary"}


def unit_correction(code: Code, unit: Any) -> float:
    """The dataset's correction for one of yt's own length units, and 1 for a physical unit."""
    symbols = {str(symbol) for symbol in unyt.Unit(unit, registry=code.ds.unit_registry).expr.free_symbols}
    return code.length_correction() if symbols & _YT_LENGTH_UNITS else 1.0


def true_centimetres(code: Code, given: Any, name: str, kind: Kind = LENGTH, **limits: float) -> float:
    """Convert a number and its unit to cm. yt's own length units get the dataset's correction."""
    centimetres = scalar(given, name, kind, registry=code.ds.unit_registry, **limits)
    return centimetres * unit_correction(code, given[1])


class Suggestion(NamedTuple):
    position: Floats  # in yt's code units
    reason: str  # in whole sentences


def suggested_position(code: Code, position: Sequence[float]) -> Suggestion | None:
    """Convert bare coordinates that lie outside the box, but would lie inside it in the code's own units."""
    left, right, ratio = code.ds.domain_left_edge.d, code.ds.domain_right_edge.d, code.own_length_per_yts()
    given, meant = np.array(position), np.divide(position, ratio)
    if np.all((left <= given) & (given <= right)) or not np.all((left <= meant) & (meant <= right)):
        return None
    return Suggestion(
        meant,
        f"Bare numbers are in yt's code units, in which the box ends at {right.max():g}. "
        f"In {code.title}'s own it ends at {ratio * right.max():g}, its boxlen.",
    )
