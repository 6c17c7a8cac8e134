"""The cubic spline of unit mass and reach, integrated along lines, to 0.2%.

`squared` is the square of half of the line's chord through it.
"""

import math

import numpy as np

from yt_thermion.engine.elementary import polynomial
from yt_thermion.engine.lanes import (
    Lanes,
    anywhere,
    at_least,
    at_most,
    broadcast,
    equation,
    magnitude,
    sqrt,
    subroutine,
    where,
)


@equation
def _spline(q: Lanes) -> Lanes:
    outer, inner = at_least(1 - q, 0.0), at_least(0.5 - q, 0.0)
    return 16 / math.pi * (outer * outer * outer - 4 * inner * inner * inner)


def _fit_of_chords() -> tuple[float, ...]:
    """The integral over squared^3.5, in powers of `squared`."""
    squares = (1 - np.cos(np.pi * (np.arange(64) + 0.5) / 64)) / 2
    along, weights = np.polynomial.legendre.leggauss(48)
    integrals = _spline(np.sqrt(1 - np.outer(squares, 1 - along**2))) @ weights / squares**3
    return tuple(np.polyfit(squares, integrals, 9, w=1 / integrals).tolist())


_CHORD_FIT = _fit_of_chords()
_GAUSS = tuple(zip(*(x.tolist() for x in np.polynomial.legendre.leggauss(6)), strict=True))


@equation
def along_chord(squared: Lanes) -> Lanes:
    return polynomial(squared, _CHORD_FIT) * (squared * squared * squared) * sqrt(squared)


@equation
def _on_one_side(squared: Lanes, start: Lanes, end: Lanes) -> Lanes:
    """The integral over a part of the chord that does not cross its middle, or 0 if the ends are reversed."""
    half, total = at_least(end - start, 0.0) * 0.5, broadcast(0.0)
    for place, weight in _GAUSS:
        along = start + half * (1 + place)
        total = total + weight * _spline(sqrt(1 - squared + along * along))
    return total * half


@subroutine
def _from_inside(squared: Lanes, whole: Lanes, start: Lanes) -> Lanes:
    tail = _on_one_side(squared, magnitude(start), sqrt(squared))
    return where(start > 0, tail, whole - tail)


@subroutine
def _to_inside(squared: Lanes, start: Lanes, end: Lanes) -> Lanes:
    entry = -sqrt(squared)
    before = _on_one_side(squared, where(start > entry, start, entry), at_most(end, 0.0))
    return before + _on_one_side(squared, at_least(start, 0.0), end)


@equation
def beyond(squared: Lanes, whole: Lanes, start: Lanes) -> Lanes:
    """The part of `whole` from `start` on, which is measured from the middle of the chord."""
    return (
        _from_inside(squared, whole, start)
        if anywhere(start * start < squared)
        else where(start > 0, 0.0, whole)
    )


@equation
def between(squared: Lanes, start: Lanes, end: Lanes) -> Lanes:
    """From `start` to `end`. A short line would be lost in the errors of a difference of two `beyond`."""
    part, ends_inside = where(end > 0, beyond(squared, along_chord(squared), start), 0.0), end * end < squared
    return where(ends_inside, _to_inside(squared, start, end), part) if anywhere(ends_inside) else part
