"""Integrals along lines, to 0.2%, through the cubic spline kernel of unit mass and unit support radius.

`squared` is the square of half of the line's chord through the kernel.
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
    """Fit a polynomial in `squared` to the integral over the whole chord, divided by squared^3.5."""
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
    for node, weight in _GAUSS:
        along = start + half * (1 + node)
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
    """The part of the chord's integral `whole` that lies past `start`, measured from the chord's middle."""
    starts_inside = anywhere(start * start < squared)
    return _from_inside(squared, whole, start) if starts_inside else where(start > 0, 0.0, whole)


@equation
def between(squared: Lanes, start: Lanes, end: Lanes) -> Lanes:
    """The integral from `start` to `end`. A difference of two `beyond` is too imprecise for short lines."""
    part, ends_inside = where(end > 0, beyond(squared, along_chord(squared), start), 0.0), end * end < squared
    return where(ends_inside, _to_inside(squared, start, end), part) if anywhere(ends_inside) else part
