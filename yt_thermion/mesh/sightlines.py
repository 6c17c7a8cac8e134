"""∫ρ dl from each particle along a line, as the sum over every kernel that the line meets.

The lines of a group walk the tree as one beam, and each kernel in it is added to them all at once.
"""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from yt_thermion.arrays import Floats
from yt_thermion.mesh.particles import MASS, REACH, Particles, after
from yt_thermion.solver.engine.compilation import Kernel
from yt_thermion.solver.engine.lanes import (
    WIDTH,
    Lanes,
    anywhere,
    at_least,
    at_most,
    equation,
    load,
    magnitude,
    spread,
    sqrt,
    store,
    subroutine,
    where,
)
from yt_thermion.solver.engine.threads import share_blocks

_BLOCK = 2**13  # particles
_STARTS, _DIRECTIONS, _LENGTHS, _SUMS = 0, 3, 6, 7  # the rows of a beam's lines


@equation
def _spline(q: Lanes) -> Lanes:
    """The cubic spline of unit mass and reach."""
    outer, inner = at_least(1 - q, 0.0), at_least(0.5 - q, 0.0)
    return 16 / math.pi * (outer * outer * outer - 4 * inner * inner * inner)


def _fit_of_chords() -> tuple[float, ...]:
    """A line's integral through the spline over c⁷, in powers of c², where c is half of its chord."""
    squares = (1 - np.cos(np.pi * (np.arange(64) + 0.5) / 64)) / 2
    along, weights = np.polynomial.legendre.leggauss(200)
    integrals = _spline(np.sqrt(1 - np.outer(squares, 1 - along**2))) @ weights / squares**3
    return tuple(np.polyfit(squares, integrals, 9, w=1 / integrals).tolist())


_CHORD_FIT = _fit_of_chords()
_GAUSS = tuple(zip(*(x.tolist() for x in np.polynomial.legendre.leggauss(6)), strict=True))


class _Beam(NamedTuple):
    """The lines of a group."""

    lines: Floats
    box: Floats  # about the starts: left and right edges
    per_motion: Floats  # one over how far each of its edges moves, to those of the box about the ends


@equation
def _whole(squared: Lanes) -> Lanes:
    """The integral along a chord, from the square of half its length."""
    fit = spread(0.0)
    for coefficient in _CHORD_FIT:
        fit = fit * squared + coefficient
    return fit * (squared * squared * squared) * sqrt(squared)


@subroutine
def _beyond(squared: Lanes, whole: Lanes, start: Lanes) -> Lanes:
    """The integral from `start` on, which is measured from the middle of the chord."""
    half, tail = at_least(sqrt(squared) - magnitude(start), 0.0) * 0.5, spread(0.0)
    for place, weight in _GAUSS:
        along = magnitude(start) + half * (1 + place)
        tail = tail + weight * _spline(sqrt(1 - squared + along * along))
    return where(start > 0, tail * half, whole - tail * half)


@equation
def _through_kernel(lines: Floats, x: float, y: float, z: float, per_reach: float) -> Lanes:
    """In units of the kernel's mass and reach."""
    dx = (x - load(lines, _STARTS, 0)) * per_reach
    dy = (y - load(lines, _STARTS + 1, 0)) * per_reach
    dz = (z - load(lines, _STARTS + 2, 0)) * per_reach
    along = (
        dx * load(lines, _DIRECTIONS, 0)
        + dy * load(lines, _DIRECTIONS + 1, 0)
        + dz * load(lines, _DIRECTIONS + 2, 0)
    )
    squared = at_most(1 - (dx * dx + dy * dy + dz * dz - along * along), 1.0)
    if not anywhere(squared > 0):
        return spread(0.0)
    squared = at_least(squared, 0.0)
    whole, left = _whole(squared), load(lines, _LENGTHS, 0) * per_reach - along
    ahead = (
        _beyond(squared, whole, -along) if anywhere(along * along < squared) else where(along > 0, whole, 0.0)
    )
    past = _beyond(squared, whole, left) if anywhere(left * left < squared) else where(left > 0, 0.0, whole)
    return at_least(ahead - past, 0.0)


@equation
def _narrowed(first: float, last: float, gap: float, per_motion: float) -> tuple[float, float]:
    """To the times at which an edge has moved no further than `gap`."""
    limit = gap * per_motion
    return (first, min(last, limit)) if per_motion > 0 else (max(first, limit), last)


@equation
def _meets(beam: _Beam, lefts: tuple[float, float, float], rights: tuple[float, float, float]) -> bool:
    first, last = 0.0, 1.0
    for k in range(3):
        first, last = _narrowed(first, last, rights[k] - beam.box[k], beam.per_motion[k])
        first, last = _narrowed(first, last, beam.box[k + 3] - lefts[k], -beam.per_motion[k + 3])
    return first <= last


@subroutine
def _aim(tree: Particles, beam: _Beam, group: int, target: Floats, keeps_place: float) -> None:
    """Each line ends at `target`, plus its own start if `keeps_place` is 1."""
    lines = beam.lines
    for line in range(WIDTH):
        row, squares = min(tree.starts[group] + line, tree.starts[group + 1] - 1), 0.0
        for k in range(3):
            lines[_STARTS + k, line] = tree.table[row, k]
            lines[_DIRECTIONS + k, line] = target[k] + (keeps_place - 1) * tree.table[row, k]
            squares += lines[_DIRECTIONS + k, line] ** 2
        lines[_LENGTHS, line] = math.sqrt(squares)
        for k in range(3):
            lines[_DIRECTIONS + k, line] *= 1 / math.sqrt(squares) if squares else 0.0
    for edge in range(6):
        beam.box[edge] = tree.centres[len(tree.starts) - 1 + group, edge]
        motion = target[edge % 3] + (keeps_place - 1) * beam.box[edge]
        beam.per_motion[edge] = 1 / motion if motion else 1e300


def _sum_kernels(
    tree: Particles, beam: _Beam, first: int, beyond: int, target: Floats, keeps_place: float, columns: Floats
) -> None:
    table, boxes, groups = tree.table, tree.kernels, len(tree.starts) - 1
    for group in range(first, beyond):
        if tree.starts[group] == tree.starts[group + 1]:
            continue
        _aim(tree, beam, group, target, keeps_place)
        node, sums = 1, spread(0.0)
        while node:
            is_met = _meets(
                beam,
                (boxes[node, 0], boxes[node, 1], boxes[node, 2]),
                (boxes[node, 3], boxes[node, 4], boxes[node, 5]),
            )
            if is_met and node >= groups:
                for n in range(tree.starts[node - groups], tree.starts[node - groups + 1]):
                    x, y, z, reach = table[n, 0], table[n, 1], table[n, 2], table[n, REACH]
                    if _meets(beam, (x - reach, y - reach, z - reach), (x + reach, y + reach, z + reach)):
                        share = _through_kernel(beam.lines, x, y, z, 1 / reach)
                        sums = sums + where(
                            share > 0, table[n, MASS] / reach**2 * share, 0.0
                        )  # the mass may be NaN
            node = 2 * node if is_met and node < groups else after(node)
        store(beam.lines, _SUMS, 0, sums)
        for row in range(tree.starts[group], tree.starts[group + 1]):
            columns[row] = beam.lines[_SUMS, row - tree.starts[group]]


_run_sum_kernels = Kernel(_sum_kernels, "the columns through particles")


def _columns(tree: Particles, target: Floats, keeps_place: bool, threads: int | None) -> Floats:
    columns = np.empty(len(tree.table))

    def work(blocks: Iterable[slice]) -> int:
        beam = _Beam(np.zeros((_SUMS + 1, WIDTH)), np.zeros(6), np.zeros(6))
        for block in blocks:
            first, beyond = np.searchsorted(tree.starts, [block.start, block.stop]).tolist()
            _run_sum_kernels(tree, beam, first, beyond, np.array(target, float), float(keeps_place), columns)
        return 0

    share_blocks(len(columns), _BLOCK, threads, work, "yt-thermion: columns")
    return columns


def along_axis(tree: Particles, axis: int, sign: int, threads: int | None) -> Floats:
    """In the tree's order, as mass per area."""
    beyond_all = 2 * (tree.kernels[1, axis + 3] - tree.kernels[1, axis])
    return _columns(tree, sign * beyond_all * np.eye(3)[axis], True, threads)


def to_star(tree: Particles, star: Floats, threads: int | None) -> Floats:
    return _columns(tree, star, False, threads)
