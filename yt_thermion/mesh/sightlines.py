"""The column ∫ρ dl from each particle along a line, as a sum over every SPH kernel that the line meets.

The lines of a group traverse the tree as one beam, and each kernel in it is added to them all at once. For
many particles that would cost N^⅓ each, so the traversal then takes only the kernels that extend past a
line's start, and `projection` adds the rest.
"""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from yt_thermion.arrays import Floats, Integers
from yt_thermion.engine.compilation import Kernel
from yt_thermion.engine.lanes import (
    WIDTH,
    Lanes,
    anywhere,
    at_least,
    broadcast,
    equation,
    load,
    store,
    subroutine,
    where,
)
from yt_thermion.engine.threads import share_blocks
from yt_thermion.mesh.frame import Edge, Frame
from yt_thermion.mesh.particles import MASS, SUPPORT, Particles, after, find_particles, index_particles
from yt_thermion.mesh.projection import TO_A_STAR, passed_kernels
from yt_thermion.mesh.spline import between

_BLOCK = 2**13  # particles
_MOST_WITHOUT_MAP = 2**15  # particles, up to which the traversal alone is faster
_STARTS, _DIRECTIONS, _LENGTHS, _DEPTHS, _SUMS = 0, 3, 6, 7, 8  # the rows of a beam's lines


class _Source(NamedTuple):
    target: Floats  # where each line ends
    is_relative: float  # 1 if the target is measured from the line's start, and 0 if it is a fixed point
    depths: Floats  # as in `projection`
    exits: Floats
    last_exits: Floats  # the largest exit in each node


class _Beam(NamedTuple):
    """The lines of a group."""

    lines: Floats
    box: Floats  # the bounding box of their starts: left edges, then right ones
    per_motion: Floats  # 1 / the distance from each of those edges to that of the box of their ends


@equation
def _through_kernel(lines: Floats, x: float, y: float, z: float, per_radius: float) -> Lanes:
    """Each line's column through one kernel, in units of its mass over its support radius squared."""
    dx = (x - load(lines, _STARTS, 0)) * per_radius
    dy = (y - load(lines, _STARTS + 1, 0)) * per_radius
    dz = (z - load(lines, _STARTS + 2, 0)) * per_radius
    ux, uy, uz = load(lines, _DIRECTIONS, 0), load(lines, _DIRECTIONS + 1, 0), load(lines, _DIRECTIONS + 2, 0)
    along = dx * ux + dy * uy + dz * uz
    # The impact parameter is found as a vector, since distance² - along² cancels for a small, distant kernel.
    dx, dy, dz = dx - along * ux, dy - along * uy, dz - along * uz
    squared = 1 - (dx * dx + dy * dy + dz * dz)
    if not anywhere(squared > 0):
        return broadcast(0.0)
    return between(at_least(squared, 0.0), -along, load(lines, _LENGTHS, 0) * per_radius - along)


@equation
def _narrowed(first: float, last: float, gap: float, per_motion: float) -> tuple[float, float]:
    """Narrow a range of t to that in which an edge of the beam has moved no further than `gap`."""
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
def _aim(tree: Particles, beam: _Beam, group: int, source: _Source) -> float:
    """Set the beam to the lines of a group, and return the group's smallest depth."""
    lines, target, is_relative, least = beam.lines, source.target, source.is_relative, math.inf
    for line in range(WIDTH):
        row, squares = min(tree.starts[group] + line, tree.starts[group + 1] - 1), 0.0
        for k in range(3):
            lines[_STARTS + k, line] = tree.table[row, k]
            lines[_DIRECTIONS + k, line] = target[k] + (is_relative - 1) * tree.table[row, k]
            squares += lines[_DIRECTIONS + k, line] ** 2
        lines[_LENGTHS, line], lines[_DEPTHS, line] = math.sqrt(squares), source.depths[row]
        least = min(least, source.depths[row])
        for k in range(3):
            lines[_DIRECTIONS + k, line] *= 1 / math.sqrt(squares) if squares else 0.0
    for edge in range(6):
        beam.box[edge] = tree.centres[len(tree.starts) - 1 + group, edge]
        motion = target[edge % 3] + (is_relative - 1) * beam.box[edge]
        beam.per_motion[edge] = 1 / motion if motion else 1e300
    return least


def _sum_kernels(
    tree: Particles, beam: _Beam, first: int, end: int, source: _Source, columns: Floats
) -> None:
    table, boxes, groups = tree.table, tree.kernels, len(tree.starts) - 1
    for group in range(first, end):
        if tree.starts[group] == tree.starts[group + 1]:
            continue
        depth, node, sums = _aim(tree, beam, group, source), 1, broadcast(0.0)
        while node:
            lefts = boxes[node, 0], boxes[node, 1], boxes[node, 2]
            rights = boxes[node, 3], boxes[node, 4], boxes[node, 5]
            is_met = source.last_exits[node] > depth and _meets(beam, lefts, rights)
            if is_met and node >= groups:
                for n in range(tree.starts[node - groups], tree.starts[node - groups + 1]):
                    x, y, z, radius = table[n, 0], table[n, 1], table[n, 2], table[n, SUPPORT]
                    if source.exits[n] > depth and _meets(
                        beam, (x - radius, y - radius, z - radius), (x + radius, y + radius, z + radius)
                    ):
                        column = _through_kernel(beam.lines, x, y, z, 1 / radius)
                        counts = (column > 0) & (load(beam.lines, _DEPTHS, 0) < source.exits[n])
                        sums = sums + where(counts, table[n, MASS] / radius**2 * column, 0.0)
            node = 2 * node if is_met and node < groups else after(node)
        store(beam.lines, _SUMS, 0, sums)
        for row in range(tree.starts[group], tree.starts[group + 1]):
            columns[row] += beam.lines[_SUMS, row - tree.starts[group]]


_run_sum_kernels = Kernel(_sum_kernels, "the columns through particles")


def _greatest_in_nodes(tree: Particles, values: Floats) -> Floats:
    """Each node's maximum. An empty group gets the next group's first value, which does no harm."""
    levels = [np.maximum.reduceat(values, tree.starts[:-1])]
    while len(levels[0]) > 1:
        levels.insert(0, levels[0].reshape(-1, 2).max(axis=1))
    return np.concatenate([[0.0], *levels])


def _columns(tree: Particles, target: Floats, axis: int, depths: Floats, threads: int | None) -> Floats:
    table = tree.table
    if not len(table):
        return np.empty(0)
    if len(table) <= _MOST_WITHOUT_MAP:
        exits, columns = np.full(len(table), np.inf), np.zeros(len(table))
    else:
        exits = depths + table[:, SUPPORT]
        columns = passed_kernels(table, target if axis == TO_A_STAR else np.zeros(3), axis, depths, exits)
    source = _Source(target, float(axis != TO_A_STAR), depths, exits, _greatest_in_nodes(tree, exits))

    def work(blocks: Iterable[slice]) -> None:
        beam = _Beam(np.zeros((_SUMS + 1, WIDTH)), np.zeros(6), np.zeros(6))
        for block in blocks:
            first, end = np.searchsorted(tree.starts, [block.start, block.stop]).tolist()
            _run_sum_kernels(tree, beam, first, end, source, columns)

    share_blocks(len(columns), _BLOCK, threads, work, "yt-thermion: columns")
    return columns


def along_axis(tree: Particles, axis: int, sign: int, threads: int | None) -> Floats:
    """The columns along an axis, as mass per area, in the tree's order."""
    target = np.zeros(3)
    target[axis] = sign * 2 * (tree.kernels[1, axis + 3] - tree.kernels[1, axis])  # beyond every kernel
    return _columns(tree, target, axis, -sign * tree.table[:, axis], threads)


def to_star(tree: Particles, star: Floats, threads: int | None) -> Floats:
    depths = np.linalg.norm(tree.table[:, :3] - star, axis=1)
    return _columns(tree, np.array(star, float), TO_A_STAR, depths, threads)


def _plane_of(tree: Particles, frame: Frame, edge: Edge) -> float:
    """The mirror's position: the domain's edge, or the outermost particle if the gas stops short of that."""
    row = tree.table[np.argmax(edge.sign * tree.table[:, edge.axis])]
    wall = frame.position_of(edge)
    return wall if abs(wall - row[edge.axis]) <= row[SUPPORT] else float(row[edge.axis])


def with_images(tree: Particles, frame: Frame, mirrors: Sequence[Edge]) -> tuple[Particles, Integers]:
    """A tree of the particles and their mirror images, and each original particle's row in it."""
    table = tree.table
    for edge in mirrors if len(table) else ():
        images = table.copy()
        images[:, edge.axis] = 2 * _plane_of(tree, frame, edge) - table[:, edge.axis]
        table = np.concatenate([table, images])
    whole = index_particles(table)
    return whole, find_particles(whole, tree.table[:, :3])
