"""A search tree over boxes that nest or tile.

Each node cuts its region into slots along each axis, wherever no box straddles the cut, and has a table with
an entry for each combination of slots. So a grid is one node however it is stretched or split, and an octree
has a node for each refined cell. The tree is built from the boxes alone, since yt's levels and integer
coordinates mean different things in different front ends.
"""

from typing import Any, NamedTuple

import numpy as np

from yt_thermion.arrays import Floats, Integers
from yt_thermion.engine.compilation import Kernel
from yt_thermion.engine.lanes import equation, subroutine

# The columns of `nodes`. An axis's number is added to SLOTS.
FIRST_ENTRY, FIRST_CUT, SLOTS, PARENT, PARENTS_ENTRY, DEPTH = 0, 1, 2, 5, 6, 7
_START, _END = 8, 9  # the range of a node's boxes in `order`, while the tree is built
EMPTY = -1

_ENTRIES_PER_BOX = 8  # at most, so that a few small boxes far apart do not fill a vast table
_DONE, _NO_ROOM, _OVERLAP = range(3)

Cursor = tuple[int, int, int, int]  # a node and a slot on each axis, near which the next search starts
ROOT: Cursor = (0, 0, 0, 0)


class Tree(NamedTuple):
    nodes: Integers
    cuts: Floats  # the coordinates of each node's cuts, axis after axis, with both ends
    entries: Integers  # each node's table in C order: a box, EMPTY, or a child node encoded by `child_of`


class Spans(NamedTuple):
    """The boxes: each lies in one row on each axis, and a row runs from one of `edges` to another."""

    rows: Integers
    low: Integers
    high: Integers
    edges: Floats


@equation
def child_of(entry: int) -> int:
    return -2 - entry


@equation
def _int64(number: Any) -> Any:
    """numba can index a tuple only if its items have one type."""
    return np.int64(number)


@equation
def layout(tree: Tree, node: int) -> tuple[int, int, int, int, int, int]:
    """The number of slots on each axis, and where that axis's cuts start."""
    nodes = tree.nodes
    nx, ny, nz = _int64(nodes[node, SLOTS]), _int64(nodes[node, SLOTS + 1]), _int64(nodes[node, SLOTS + 2])
    x = _int64(nodes[node, FIRST_CUT])
    return nx, ny, nz, x, x + nx + 1, x + nx + ny + 2


@equation
def slot_of(cuts: Floats, first: int, count: int, x: float, hint: int) -> int:
    """The slot that holds x, or the nearest one if x lies beyond the ends. `hint` is tried first."""
    low, high = 0, count - 1
    if hint <= high:
        if x >= cuts[first + hint]:
            if hint == high or x < cuts[first + hint + 1]:
                return hint
            if x < cuts[first + hint + 2]:
                return hint + 1
        elif hint > 0 and x >= cuts[first + hint - 1]:
            return hint - 1
    while low < high:
        middle = (low + high + 1) >> 1
        if x >= cuts[first + middle]:
            low = middle
        else:
            high = middle - 1
    return low


@equation
def holds(tree: Tree, node: int, x: float, y: float, z: float) -> bool:
    nx, ny, nz, cx, cy, cz = layout(tree, node)
    cuts = tree.cuts
    return bool(
        cuts[cx] <= x < cuts[cx + nx] and cuts[cy] <= y < cuts[cy + ny] and cuts[cz] <= z < cuts[cz + nz]
    )


@equation
def locate(tree: Tree, x: float, y: float, z: float, near: Cursor) -> tuple[int, Cursor]:
    """The smallest box that holds a point, or EMPTY, and the cursor there."""
    node, i, j, k = near
    while not holds(tree, node, x, y, z):
        if node == 0:
            return EMPTY, near
        node = tree.nodes[node, PARENT]
    while True:
        nx, ny, nz, cx, cy, cz = layout(tree, node)
        i = slot_of(tree.cuts, cx, nx, x, i)
        j = slot_of(tree.cuts, cy, ny, y, j)
        k = slot_of(tree.cuts, cz, nz, z, k)
        entry = tree.entries[tree.nodes[node, FIRST_ENTRY] + (i * ny + j) * nz + k]
        if entry >= EMPTY:
            return entry, (node, i, j, k)
        node = child_of(entry)


class _Work(NamedTuple):
    order: Integers  # the boxes, grouped by node
    spare: Integers
    box_entries: Integers  # the entry that holds each box
    furthest: Integers  # for each edge: the furthest end of a box that starts there, or 0
    slots: Integers  # for each edge: the slot of the boxes that start there
    starts: Integers
    cuts: Floats  # the current node's cuts, with a row for each axis
    counts: Integers  # its number of slots on each axis
    shifts: Integers  # log₂ of the number of slots that are merged into one
    bounds: Floats  # the root's region
    used: Any  # the counts of finished nodes, of all nodes, of cuts and of entries


@equation
def _sort(values: Integers, count: int) -> None:
    """A Shell sort, since numba's own sort allocates memory."""
    gap = count
    while gap > 1:
        gap = gap // 3 + 1
        for i in range(gap, count):
            value, at = values[i], i
            while at >= gap and values[at - gap] > value:
                values[at] = values[at - gap]
                at -= gap
            values[at] = value


@equation
def _region(tree: Tree, work: _Work, node: int, axis: int) -> tuple[float, float]:
    if node == 0:
        return work.bounds[0, axis], work.bounds[1, axis]
    parent = tree.nodes[node, PARENT]
    _, ny, nz, cx, cy, cz = layout(tree, parent)
    at = tree.nodes[node, PARENTS_ENTRY] - tree.nodes[parent, FIRST_ENTRY]
    cut = (cx + at // (ny * nz), cy + at // nz % ny, cz + at % nz)[axis]
    return tree.cuts[cut], tree.cuts[cut + 1]


@subroutine
def _find_cuts(tree: Tree, spans: Spans, work: _Work, node: int, axis: int) -> None:
    distinct = 0
    for at in range(tree.nodes[node, _START], tree.nodes[node, _END]):
        row = spans.rows[work.order[at], axis]
        low = spans.low[row]
        if work.furthest[low] == 0:
            work.starts[distinct] = low
            distinct += 1
        work.furthest[low] = max(work.furthest[low], spans.high[row])
    _sort(work.starts, distinct)
    reached, right = _region(tree, work, node, axis)
    count = 0
    for n in range(distinct):
        low = work.starts[n]
        if spans.edges[low] > reached:  # a gap
            work.cuts[axis, count] = reached
            count += 1
        if spans.edges[low] >= reached:
            work.cuts[axis, count] = spans.edges[low]
            count += 1
        work.slots[low] = count - 1
        reached = max(reached, spans.edges[work.furthest[low]])
        work.furthest[low] = 0
    if reached < right:
        work.cuts[axis, count] = reached
        count += 1
    work.cuts[axis, count] = right
    work.counts[axis], work.shifts[axis] = count, 0


@equation
def _merge_slots(work: _Work, boxes: int) -> None:
    counts = work.counts
    while float(counts[0]) * counts[1] * counts[2] > _ENTRIES_PER_BOX * boxes + 27:
        axis = 0 if counts[0] >= max(counts[1], counts[2]) else 1 if counts[1] >= counts[2] else 2
        halved = (counts[axis] + 1) // 2
        for n in range(halved + 1):
            work.cuts[axis, n] = work.cuts[axis, min(2 * n, counts[axis])]
        counts[axis] = halved
        work.shifts[axis] += 1


@subroutine
def _place_boxes(tree: Tree, spans: Spans, work: _Work, node: int) -> None:
    """Count in each entry the boxes that do not fill it, and mark each of them with a negative entry."""
    first = tree.nodes[node, FIRST_ENTRY]
    for entry in range(first, first + work.counts[0] * work.counts[1] * work.counts[2]):
        tree.entries[entry] = 0
    for at in range(tree.nodes[node, _START], tree.nodes[node, _END]):
        box, entry, fills = work.order[at], 0, True
        for axis in range(3):
            row = spans.rows[box, axis]
            slot = work.slots[spans.low[row]] >> work.shifts[axis]
            entry = entry * work.counts[axis] + slot
            fills &= spans.edges[spans.low[row]] == work.cuts[axis, slot]
            fills &= spans.edges[spans.high[row]] == work.cuts[axis, slot + 1]
        work.box_entries[box] = first + entry if fills else ~(first + entry)
        tree.entries[first + entry] += not fills


@subroutine
def _pass_to_children(tree: Tree, work: _Work, node: int, size: int) -> None:
    nodes, first, filled = tree.nodes, tree.nodes[node, FIRST_ENTRY], tree.nodes[node, _START]
    for entry in range(first, first + size):
        count, tree.entries[entry] = tree.entries[entry], EMPTY
        if count:
            child = work.used[1]
            work.used[1] += 1
            tree.entries[entry] = child_of(child)
            nodes[child, PARENT], nodes[child, PARENTS_ENTRY] = node, entry
            nodes[child, DEPTH] = nodes[node, DEPTH] + 1
            nodes[child, _START] = nodes[child, _END] = filled
            filled += count
    for at in range(nodes[node, _START], nodes[node, _END]):
        box = work.order[at]
        held_by = work.box_entries[box]
        if held_by < 0:
            child = child_of(tree.entries[~held_by])
            work.spare[nodes[child, _END]] = box
            nodes[child, _END] += 1
        elif tree.entries[held_by] == EMPTY:
            tree.entries[held_by] = box
    for at in range(nodes[node, _START], filled):
        work.order[at] = work.spare[at]


def _grow(tree: Tree, spans: Spans, work: _Work) -> tuple[int, int, int, int]:
    """Resume building the tree. Returns why it stopped, and the length that each array needs."""
    used = work.used
    while used[0] < used[1]:
        node = used[0]
        boxes = tree.nodes[node, _END] - tree.nodes[node, _START]
        for axis in range(3):
            _find_cuts(tree, spans, work, node, axis)
        _merge_slots(work, boxes)
        size = work.counts[0] * work.counts[1] * work.counts[2]
        if size == 1 and node > 0:
            return _OVERLAP, 0, 0, 0
        cuts, entries = used[2] + work.counts[0] + work.counts[1] + work.counts[2] + 3, used[3] + size
        if cuts > len(tree.cuts) or entries > len(tree.entries):
            return _NO_ROOM, 0, cuts, entries
        tree.nodes[node, FIRST_CUT], tree.nodes[node, FIRST_ENTRY] = used[2], used[3]
        _place_boxes(tree, spans, work, node)
        nodes = used[1]
        for entry in range(used[3], entries):
            nodes += tree.entries[entry] > 0
        if nodes > len(tree.nodes):
            return _NO_ROOM, nodes, 0, 0
        for axis in range(3):
            tree.nodes[node, SLOTS + axis] = work.counts[axis]
            for n in range(work.counts[axis] + 1):
                tree.cuts[used[2]] = work.cuts[axis, n]
                used[2] += 1
        _pass_to_children(tree, work, node, size)
        used[0], used[3] = node + 1, entries
    return _DONE, used[1], used[2], used[3]


_run_grow = Kernel(_grow, "its index of cells")


def with_room(array: Any, length: int) -> Any:
    if length <= len(array):
        return array
    larger = np.empty((max(length, 3 * len(array) // 2), *array.shape[1:]), array.dtype)
    larger[: len(array)] = array
    return larger


def build(spans: Spans, boxes: Integers, bounds: Floats) -> tuple[Tree, Integers]:
    """Build a tree of some of the boxes, within `bounds`. Also returns the entry that each of them fills.

    `boxes` is overwritten. An entry that also holds smaller boxes leads to those.
    """
    edges = len(spans.edges)
    (furthest, slots, starts), (counts, shifts) = np.zeros((3, edges), np.int32), np.zeros((2, 3), np.int32)
    work = _Work(
        boxes,
        np.empty_like(boxes),
        np.zeros(len(spans.rows), np.int32),
        furthest,
        slots,
        starts,
        np.empty((3, edges + 2)),
        counts,
        shifts,
        np.ascontiguousarray(bounds, np.float64),
        np.array([0, 1, 0, 0], np.int64),
    )
    tree = Tree(np.zeros((1, _END + 1), np.int32), np.empty(0), np.empty(0, np.int32))
    tree.nodes[0, PARENTS_ENTRY], tree.nodes[0, _END] = EMPTY, len(boxes)
    while True:
        status, *lengths = _run_grow(tree, spans, work)
        if status == _DONE:
            nodes, cuts, entries = lengths
            return Tree(tree.nodes[:nodes], tree.cuts[:cuts], tree.entries[:entries]), work.box_entries
        if status == _OVERLAP:
            raise ValueError(
                "The mesh's cells overlap in part, so their neighbours are unknown. Resample it with "
                "ds.covering_grid, and load that with yt.load_uniform_grid."
            )
        tree = Tree(*map(with_room, tree, lengths))
