"""The curl of a vector field, by finite differences between each leaf cell and its neighbours."""

import math
from typing import Any, NamedTuple

import numpy as np

from yt_thermion.arrays import Floats, Integers
from yt_thermion.engine.compilation import Kernel
from yt_thermion.engine.lanes import equation, subroutine
from yt_thermion.mesh.leaves import OFF_CENTRE, Index, Leaves, wrapped
from yt_thermion.mesh.tree import EMPTY, FIRST_ENTRY, ROOT, SLOTS, Cursor, layout, locate

_PAST_A_FACE = 0.53  # in cell widths from the centre
_OFF_LINE = 0.1  # in cell widths; a centre this far from the stencil's line is on another level
# Each point of a stencil is a row: 3 offsets, 3 values minus the leaf's, and its width along the axis.
_VALUES, _WIDTH = 3, 6


class _Field(NamedTuple):
    mesh: Index
    values: Floats
    periods: Floats
    is_angle: Any
    is_resolved: Any


class _Scratch(NamedTuple):
    centre: Floats
    width: Floats
    probe: Floats
    points: Floats
    gradient: Floats  # ∂ values[j] / ∂ coordinate[i] as [i, j]
    coupling: Floats  # how much of each other axis's derivative is mixed into an axis's difference


@subroutine
def _add_probe(
    field: _Field, work: _Scratch, leaf: int, axis: int, point: int, share: float, near: Cursor
) -> bool:
    index, probe, period = field.mesh, work.probe, field.periods[axis]
    wanted = probe[axis]
    if period:
        probe[axis] = wrapped(index, axis, wanted)
    found = locate(index.tree, probe[0], probe[1], probe[2], near)[0]
    if found == EMPTY:
        return False
    work.points[point, axis] += share * (wanted - probe[axis])
    for k in range(3):
        if field.is_resolved[k]:
            work.points[point, k] += share * (index.middles[index.rows[found, k]] - work.centre[k])
        work.points[point, _VALUES + k] += share * (field.values[found, k] - field.values[leaf, k])
    work.points[point, _WIDTH] += share * index.widths[index.rows[found, axis]]
    return True


@equation
def _is_off_line(work: _Scratch, point: int, k: int) -> bool:
    return bool(abs(work.points[point, k]) > _OFF_LINE * work.width[k])


@subroutine
def _neighbour(
    field: _Field, work: _Scratch, leaf: int, axis: int, point: int, distance: float, near: Cursor
) -> bool:
    """Store the cell at this distance along the axis, or the mean of the finer ones, if there is one."""
    u, v = (axis + 1) % 3, (axis + 2) % 3
    for corners in (1, 4):
        for column in range(_WIDTH + 1):
            work.points[point, column] = 0
        for corner in range(corners):
            work.probe[axis] = work.centre[axis] + distance
            work.probe[u] = work.centre[u] + (2 * (corner & 1) - 1) * OFF_CENTRE * work.width[u]
            work.probe[v] = work.centre[v] + ((corner & 2) - 1) * OFF_CENTRE * work.width[v]
            if not _add_probe(field, work, leaf, axis, point, 1 / corners, near):
                return False
        if not (_is_off_line(work, point, u) or _is_off_line(work, point, v)):
            break
    # With only two cells in 2π, both neighbours are the same cell, which gives no derivative.
    return not (field.is_angle[axis] and field.periods[axis] and abs(work.points[point, axis]) > 3)


@equation
def _next_out(
    field: _Field, work: _Scratch, leaf: int, axis: int, point: int, inner: int, near: Cursor
) -> bool:
    """Store the neighbour of the point `inner` that lies further from the leaf."""
    last = work.points[inner, axis]
    further = last + math.copysign(_PAST_A_FACE * work.points[inner, _WIDTH], last)
    return _neighbour(field, work, leaf, axis, point, further, near)


@equation
def _are_in_line(work: _Scratch, axis: int, count: int) -> bool:
    """Whether the points lie in the leaf's own line and are finite, which a higher order needs."""
    points = work.points
    for point in range(count):
        total = points[point, _VALUES] + points[point, _VALUES + 1] + points[point, _VALUES + 2]
        is_off_line = _is_off_line(work, point, (axis + 1) % 3) or _is_off_line(work, point, (axis + 2) % 3)
        if is_off_line or not math.isfinite(total):
            return False
    return True


@subroutine
def _stencil(field: _Field, work: _Scratch, leaf: int, axis: int, near: Cursor) -> int:
    """Take one neighbour a side, or two along an angle (its cells are long), or three inwards at an edge."""
    count = 0
    for sign in (-1, 1):
        count += _neighbour(field, work, leaf, axis, count, sign * _PAST_A_FACE * work.width[axis], near)
    if count == 2 and field.is_angle[axis]:
        is_wide = _next_out(field, work, leaf, axis, 2, 0, near)
        is_wide = is_wide and _next_out(field, work, leaf, axis, 3, 1, near)
        return 4 if is_wide and _are_in_line(work, axis, 4) else 2
    if count == 1 and _next_out(field, work, leaf, axis, 1, 0, near):
        return 3 if _next_out(field, work, leaf, axis, 2, 1, near) and _are_in_line(work, axis, 3) else 2
    return count


@equation
def _stencil_in_table(field: _Field, work: _Scratch, leaf: int, axis: int, at: Cursor) -> int:
    """A much faster `_stencil` for points that are all leaves of one node. Returns 0 if they are not."""
    index, (node, i, j, k), side = field.mesh, at, 2 if field.is_angle[axis] else 1
    if not side <= (i, j, k)[axis] < index.tree.nodes[node, SLOTS + axis] - side:
        return 0
    _, ny, nz, _, _, _ = layout(index.tree, node)
    entry, stride = index.tree.nodes[node, FIRST_ENTRY] + (i * ny + j) * nz + k, (ny * nz, nz, 1)[axis]
    for point in range(2 * side):
        found = index.tree.entries[entry + (-1, 1, -2, 2)[point] * stride]
        if found <= EMPTY:
            return 0
        offset = index.middles[index.rows[found, axis]] - work.centre[axis]
        for n in range(3):
            work.points[point, n] = offset if n == axis else 0.0
            work.points[point, _VALUES + n] = field.values[found, n] - field.values[leaf, n]
    return 2 * side if side == 1 or _are_in_line(work, axis, 4) else 0


@equation
def _chord(x: float, is_angle: bool) -> float:
    return 2 * math.sin(x / 2) if is_angle else x


@equation
def _pair_weight(x: float, other: float, is_angle: bool) -> float:
    """The weight of the difference to x. It is exact for a parabola, or along an angle for sin and cos."""
    return _chord(other, is_angle) / (_chord(x, is_angle) * _chord(other - x, is_angle))


@equation
def _add_point(work: _Scratch, axis: int, point: int, weight: float) -> bool:
    """Returns whether the point is a coarser cell off the line, which mixes in the other derivatives."""
    is_coupled = False
    for k in range(3):
        work.gradient[axis, k] += weight * work.points[point, _VALUES + k]
        if k != axis and _is_off_line(work, point, k):
            work.coupling[axis, k] += weight * work.points[point, k]
            is_coupled = True
    return is_coupled


@equation
def _add_pair(work: _Scratch, axis: int, one: int, other: int, share: float, is_angle: bool) -> bool:
    a, b = work.points[one, axis], work.points[other, axis]
    is_coupled = _add_point(work, axis, one, share * _pair_weight(a, b, is_angle))
    return _add_point(work, axis, other, share * _pair_weight(b, a, is_angle)) | is_coupled


@equation
def _find_derivatives(field: _Field, work: _Scratch, leaf: int, axis: int, at: Cursor) -> bool:
    for k in range(3):
        work.gradient[axis, k] = 0
    if not field.is_resolved[axis]:
        return False
    count = _stencil_in_table(field, work, leaf, axis, at) or _stencil(field, work, leaf, axis, at)
    if count < 2:
        return count == 1 and _add_point(work, axis, 0, 1 / work.points[0, axis])
    share = 1.0
    if count > 2:
        # A pair's error is proportional to the product of its offsets, so two pairs' errors can cancel.
        other = 3 if count == 4 else 0
        inner = work.points[0, axis] * work.points[1, axis]
        outer = work.points[2, axis] * work.points[other, axis]
        share = outer / (outer - inner)
        _add_pair(work, axis, 2, other, 1 - share, field.is_angle[axis])
    return _add_pair(work, axis, 0, 1, share, field.is_angle[axis])


@subroutine
def _uncouple(work: _Scratch) -> None:
    """Solve (1 + coupling) derivatives = the finite differences, and clear the coupling."""
    system, gradient = work.coupling, work.gradient
    for i in range(3):
        system[i, i] = 1
    for i in range(3):
        for other in ((i + 1) % 3, (i + 2) % 3):
            factor = system[other, i] / system[i, i]
            for k in range(3):
                system[other, k] -= factor * system[i, k]
                gradient[other, k] -= factor * gradient[i, k]
    for i in range(3):
        pivot = system[i, i]
        for k in range(3):
            gradient[i, k] /= pivot
            system[i, k] = 0


def _curls(field: _Field, work: _Scratch, leaves: Integers, curls: Floats) -> None:
    index, centre, gradient, cursor = field.mesh, work.centre, work.gradient, ROOT
    for n, leaf in enumerate(leaves):
        for k in range(3):
            row = index.rows[leaf, k]
            centre[k] = index.middles[row] if field.is_resolved[k] else index.left[k] + index.size[k] / 2
            work.width[k] = index.widths[row]
        cursor, is_coupled = locate(index.tree, centre[0], centre[1], centre[2], cursor)[1], False
        for axis in range(3):
            is_coupled |= _find_derivatives(field, work, leaf, axis, cursor)
        if is_coupled:
            _uncouple(work)

        r, theta = index.middles[index.rows[leaf, 0]], index.middles[index.rows[leaf, 1]]
        second, third = field.values[leaf, 1], field.values[leaf, 2]
        # These are the inverse scale factors of the second and third coordinates.
        per_second = 1 / r if field.is_angle[1] else 1.0
        per_third = per_second / math.sin(theta) if field.is_angle[2] else 1.0
        curls[0, n] = gradient[1, 2] * per_second - gradient[2, 1] * per_third
        curls[1, n] = gradient[2, 0] * per_third - gradient[0, 2]
        curls[2, n] = gradient[0, 1] - gradient[1, 0] * per_second
        if field.is_angle[1]:
            curls[2, n] += second * per_second
        if field.is_angle[2]:
            curls[0, n] += third * math.cos(theta) * per_third
            curls[1, n] -= third * per_second


_run_curls = Kernel(_curls, "the curl")


def curl_of(mesh: Leaves, values: Floats, leaves: Integers) -> Floats:
    """The curl at `leaves`, per code length, with components first. `values` has a row for every leaf."""
    periods, is_angle, is_resolved = map(
        np.array, zip(*((a.period, a.is_angle, a.is_resolved) for a in mesh.frame), strict=True)
    )
    field = _Field(
        mesh.index, np.ascontiguousarray(values, np.float64).reshape(-1, 3), periods, is_angle, is_resolved
    )
    shapes = [(3,), (3,), (3,), (4, _WIDTH + 1), (3, 3), (3, 3)]
    curls = np.empty((3, len(leaves)))
    _run_curls(field, _Scratch(*map(np.zeros, shapes)), leaves, curls)
    return curls
