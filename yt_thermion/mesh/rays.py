"""The column ∫ρ dl along the exact ray from each leaf cell's centre to a star, through every cell on it.

Short characteristics would cost less, but they smear a thin disk's surface into the irradiated gas above it.
"""

import itertools
import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from yt_thermion.arrays import Floats, Integers
from yt_thermion.engine.compilation import Kernel
from yt_thermion.engine.lanes import equation, subroutine
from yt_thermion.engine.threads import share_blocks
from yt_thermion.mesh.columns import along_axis
from yt_thermion.mesh.frame import Edge
from yt_thermion.mesh.leaves import Index, Leaves
from yt_thermion.mesh.tree import (
    DEPTH,
    EMPTY,
    FIRST_ENTRY,
    ROOT,
    Cursor,
    child_of,
    holds,
    layout,
    locate,
    slot_of,
)

_BLOCK = 2**14  # leaves
_NO_MOTION = 1e-200  # replaces a zero speed along an axis, whose faces are then never reached
_TOLERANCE = 1e-12  # as a fraction of a ray's length
_NEAR_MIDDLE = 0.51  # of a segment: with a face at its very middle, rounding would choose the cell
_INSIDE = 1e-6  # radians, which is more than the rounding of the azimuth's ends in single precision

_Vector = tuple[float, float, float]


class _Motion(NamedTuple):
    """A ray's motion along one axis. It is at `start` + t `speed`, for t from 0 to 1."""

    start: float
    speed: float
    per_length: float
    step: int
    ahead: int  # 1 if the ray leaves a slot through its right face, and 0 if through its left


@equation
def _motion(start: float, end: float) -> _Motion:
    speed = end - start if end != start else _NO_MOTION
    return _Motion(start, speed, 1 / speed, 1 if speed > 0 else -1, 1 if speed > 0 else 0)


@equation
def _exit_time(cuts: Floats, cut: int, line: _Motion) -> float:
    return float((cuts[cut + line.ahead] - line.start) * line.per_length)


@equation
def _mean_on_straight(
    index: Index, density: Floats, x: _Motion, y: _Motion, z: _Motion, above: Integers
) -> float:
    """A ray's mean density, slot by slot. `above` stacks the nodes and slots that it descended from."""
    cuts, entries = index.tree.cuts, index.tree.entries
    total, t, depth, node, i, j, k, is_new = 0.0, 0.0, 0, 0, 0, 0, 0, True
    while True:
        nx, ny, nz, cx, cy, cz = layout(index.tree, node)
        if is_new:
            i = slot_of(cuts, cx, nx, x.start + t * x.speed, 0)
            j = slot_of(cuts, cy, ny, y.start + t * y.speed, 0)
            k = slot_of(cuts, cz, nz, z.start + t * z.speed, 0)
        at = index.tree.nodes[node, FIRST_ENTRY] + (i * ny + j) * nz + k
        tx, ty, tz = _exit_time(cuts, cx + i, x), _exit_time(cuts, cy + j, y), _exit_time(cuts, cz + k, z)
        entry = entries[at] if is_new else EMPTY
        while entry >= EMPTY:
            until = min(min(tx, ty), min(tz, 1.0))
            if until > t:
                if entry != EMPTY:
                    total += density[entry] * (until - t)
                t = until
            if until == 1:
                return total
            if until == tx:
                i, at = i + x.step, at + x.step * ny * nz
                if not 0 <= i < nx:
                    break
                tx = _exit_time(cuts, cx + i, x)
            elif until == ty:
                j, at = j + y.step, at + y.step * nz
                if not 0 <= j < ny:
                    break
                ty = _exit_time(cuts, cy + j, y)
            else:
                k, at = k + z.step, at + z.step
                if not 0 <= k < nz:
                    break
                tz = _exit_time(cuts, cz + k, z)
            entry = entries[at]
        is_new = entry < EMPTY
        if is_new:
            above[depth, 0], above[depth, 1], above[depth, 2], above[depth, 3] = node, i, j, k
            depth, node = depth + 1, child_of(entry)
        elif depth == 0:
            return total
        else:
            depth -= 1
            node, i, j, k = above[depth, 0], above[depth, 1], above[depth, 2], above[depth, 3]


def _straight(
    index: Index, density: Floats, starts: Floats, ends: Floats, above: Integers, means: Floats
) -> None:
    for n in range(len(means)):
        x, y = _motion(starts[n, 0], ends[n, 0]), _motion(starts[n, 1], ends[n, 1])
        means[n] = _mean_on_straight(index, density, x, y, _motion(starts[n, 2], ends[n, 2]), above)


@equation
def _root_between(a: float, b: float, c: float, after: float, before: float) -> float:
    """The first t in (after, before) at which a t² + 2 b t + c is zero or nearest to it, or else `before`."""
    q = -b - math.copysign(math.sqrt(max(b * b - a * c, 0.0)), b)
    for root in (q / a, c / q):
        if after < root < before:
            before = root
    return before


@subroutine
def _crossing(
    p: _Vector, d: _Vector, axis: int, point: float, is_spherical: bool, after: float, before: float
) -> float:
    """The first t at which the ray p + t d meets a coordinate surface, or that surface's extension."""
    a, b, c = d[0] * d[0] + d[1] * d[1], p[0] * d[0] + p[1] * d[1], p[0] * p[0] + p[1] * p[1]
    if axis == 0:
        up = 1.0 if is_spherical else 0.0
        a, b, c = a + up * d[2] * d[2], b + up * p[2] * d[2], c + up * p[2] * p[2] - point * point
    elif axis == 1 and is_spherical:
        flat, up = math.cos(point) ** 2, math.sin(point) ** 2
        a, b, c = flat * a - up * d[2] * d[2], flat * b - up * p[2] * d[2], flat * c - up * p[2] * p[2]
    elif axis == 2 and not is_spherical:
        a, b, c = 0.0, d[2] / 2, p[2] - point
    else:
        cos, sin = math.cos(point), math.sin(point)
        a, b, c = 0.0, (d[1] * cos - d[0] * sin) / 2, p[1] * cos - p[0] * sin
    return _root_between(a, b, c, after, before)


@subroutine
def _cell_at(
    index: Index, point: _Vector, is_spherical: bool, is_full_turn: bool, limits_gas: Any, near: Cursor
) -> tuple[int, Cursor, bool]:
    """The leaf at a Cartesian point, the cursor there, and whether the point is in the domain."""
    x, y, z = point
    r, azimuth = math.hypot(x, y), 2 if is_spherical else 1
    turned = (math.atan2(y, x) - index.left[azimuth]) % (2 * math.pi)
    if is_full_turn:  # rounding must leave no gap between the azimuth's ends, since a ray can run there
        turned = min(max(turned, _INSIDE), index.size[azimuth] - _INSIDE)
    turned += index.left[azimuth]
    u, v, w = (math.hypot(r, z), math.atan2(r, z), turned) if is_spherical else (r, turned, z)
    u = u if limits_gas[0] else index.left[0] + index.size[0] / 2
    v = v if limits_gas[1] else index.left[1] + index.size[1] / 2
    w = w if limits_gas[2] else index.left[2] + index.size[2] / 2
    leaf, near = locate(index.tree, u, v, w, near)
    return leaf, near, leaf != EMPTY or holds(index.tree, 0, u, v, w)


def _curved(
    index: Index,
    density: Floats,
    starts: Floats,
    ends: Floats,
    is_spherical: bool,
    is_full_turn: bool,
    limits_gas: Any,
    means: Floats,
) -> None:
    """Each segment of a ray is shortened until it crosses no face of the cell at its middle."""
    cursor, azimuth = ROOT, 2 if is_spherical else 1
    for n in range(len(means)):
        p = starts[n, 0], starts[n, 1], starts[n, 2]
        d = ends[n, 0] - p[0], ends[n, 1] - p[1], ends[n, 2] - p[2]
        total, t, until = 0.0, 0.0, 1e-3
        # The last cell in azimuth extends to the first, even if its own face falls short.
        wraps_at = _crossing(p, d, azimuth, index.left[azimuth], is_spherical, 0.0, 1.0)
        # A face through the star is met within rounding of t = 1, and the rest is too short to halve.
        while t + _TOLERANCE < 1:
            middle = (t + until) / 2
            point = p[0] + middle * d[0], p[1] + middle * d[1], p[2] + middle * d[2]
            leaf, cursor, is_inside = _cell_at(index, point, is_spherical, is_full_turn, limits_gas, cursor)
            nx, ny, nz, cx, cy, cz = layout(index.tree, cursor[0] if is_inside else 0)
            lefts = (cx + cursor[1], cy + cursor[2], cz + cursor[3]) if is_inside else (cx, cy, cz)
            face = wraps_at if wraps_at > t + _TOLERANCE else 1.0
            for axis in range(3):
                for cut in (lefts[axis], lefts[axis] + (1 if is_inside else (nx, ny, nz)[axis])):
                    if limits_gas[axis]:
                        face = _crossing(p, d, axis, index.tree.cuts[cut], is_spherical, t + _TOLERANCE, face)
            if face < t + _NEAR_MIDDLE * (until - t):
                until = face
                continue
            total += density[leaf] * (face - t) if leaf != EMPTY else 0.0
            t, until = face, min(1.0, face + max(face - t, 1e-6))
        means[n] = total


_run_straight = Kernel(_straight, "the columns to a star")
_run_curved = Kernel(_curved, "the columns to a star off the origin")


def _within(bounds: Floats, starts: Floats, ends: Floats) -> tuple[Floats, Floats]:
    """Where each ray enters a box, and the fraction of its length that remains there, or 0 if it misses."""
    with np.errstate(over="ignore"):
        times = (bounds[:, None] - starts) / np.where(ends == starts, _NO_MOTION, ends - starts)
    first, last = times.min(axis=0).max(axis=1).clip(0, 1), times.max(axis=0).min(axis=1)
    entries = (starts + first[:, None] * (ends - starts)).clip(*bounds)
    return entries, np.where(last > first, 1 - first, 0.0)


def _tracer(mesh: Leaves, density: Floats, star: Floats) -> Callable[[Floats, Sequence[Edge]], Floats]:
    """A function for the mean density on rays from cell centres to the star, with both ends mirrored."""
    frame, limits_gas = mesh.frame, np.array(mesh.frame.limits_gas)
    # A ray to a cylinder's axis is also straight in the coordinates R and z.
    is_straight = not frame.is_curved or (not frame.is_spherical and star[0] == 0)
    is_full_turn = any(axis.is_full_turn for axis in frame)
    moves = limits_gas & [not axis.is_angle for axis in frame]

    def trace(centres: Floats, mirrors: Sequence[Edge]) -> Floats:
        means, end = np.empty(len(centres)), frame.reflected(star, mirrors)
        centres = frame.reflected(centres, mirrors) if mirrors else centres
        if not is_straight:
            starts, ends = frame.cartesian(centres), np.tile(frame.cartesian(end), (len(centres), 1))
            _run_curved(
                mesh.index, density, starts, ends, frame.is_spherical, is_full_turn, limits_gas, means
            )
            return means
        starts = np.where(limits_gas, centres, frame.bounds.mean(axis=0))
        ends = np.where(moves, end, starts)
        above = np.empty((mesh.index.tree.nodes[-1, DEPTH] + 1, 4), np.int32)
        starts, fractions = _within(mesh.bounds, starts, ends) if mirrors else (starts, np.ones(1))
        _run_straight(mesh.index, density, starts, ends, above, means)
        return np.where(fractions > 0, fractions * means, 0.0)

    return trace


def to_star(
    mesh: Leaves, density: Floats, star: Floats, threads: int | None, mirrors: Sequence[Edge] = ()
) -> Floats:
    """The columns to `star`, which is in the mesh's coordinates, in the density's unit × code length.

    The star lies beyond each of the `mirrors`. Where a ray crosses a mirror image of the domain, the ray's
    own image is traced through the domain instead.
    """
    frame = mesh.frame
    if frame.is_curved and frame.first.is_slice:  # a shell of no thickness
        return density * 0
    if frame.is_spherical and star[0] == 0:
        return along_axis(mesh, density, 0, -1)
    trace, columns = _tracer(mesh, density, star), np.empty(len(mesh))
    images = [edges for count in range(len(mirrors) + 1) for edges in itertools.combinations(mirrors, count)]

    def work(blocks: Iterable[slice]) -> None:
        for block in blocks:
            centres = mesh.boxes(np.arange(block.start, block.stop))[0]
            columns[block] = sum(trace(centres, edges) for edges in images) * frame.distance(centres, star)

    share_blocks(len(mesh), _BLOCK, threads, work, "yt-thermion: columns to the star")
    return columns
