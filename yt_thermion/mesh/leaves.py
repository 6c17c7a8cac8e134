"""An index of a mesh's leaf cells, which does not depend on its grids, octs or files.

yt's ghost zones would not do: they wrap every domain, ignore stretching, and are first order on octrees.
"""

import itertools
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np

from yt_thermion.arrays import Floats, Integers
from yt_thermion.engine.compilation import Kernel
from yt_thermion.engine.lanes import equation
from yt_thermion.mesh.frame import Frame
from yt_thermion.mesh.tree import EMPTY, ROOT, Spans, Tree, build, locate

Boxes = tuple[Floats, Floats]  # centres and widths

# These two are in cell widths. Some files round positions to single precision, so probes avoid faces.
OFF_CENTRE = 0.235
_SAME_EDGE = 0.1
_RECENT_BITS = 12
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)  # for Fibonacci hashing


class Index(NamedTuple):
    """The arrays that the compiled functions take. A row is one distinct interval along an axis."""

    tree: Tree
    rows: Integers  # each leaf's three; with its entry in the tree, a leaf takes 16 bytes or more
    middles: Floats  # each row's centre
    widths: Floats
    left: Floats  # the domain's left edges
    size: Floats


@equation
def wrapped(index: Index, axis: int, x: float) -> float:
    offset = x - index.left[axis]
    return x if 0 <= offset < index.size[axis] else float(index.left[axis] + offset % index.size[axis])


def _number_rows(
    centres: Floats, widths: Floats, axis: int, bits: Any, recent: Integers, rows: Integers, found: Floats
) -> int:
    """List the distinct centres and widths. One that has left the hash table `recent` is listed again."""
    count = 0
    for cell in range(len(centres)):
        centre, width = centres[cell, axis], widths[cell, axis]
        mixed = bits[cell, axis] ^ (bits[cell, axis] >> np.uint64(32))
        key = mixed * _GOLDEN >> np.uint64(64 - _RECENT_BITS)
        row = recent[key]
        if row >= count or found[row, 0] != centre or found[row, 1] != width:
            row = recent[key] = count
            found[row, 0], found[row, 1] = centre, width
            count += 1
        rows[cell, axis] = row
    return count


def _find(
    index: Index, centres: Floats, widths: Floats, corner: Floats, leaves: Integers, is_coarser: Any
) -> None:
    cursor = ROOT
    for box in range(len(centres)):
        leaf, cursor = locate(
            index.tree,
            wrapped(index, 0, centres[box, 0] + corner[0] * widths[box, 0]),
            wrapped(index, 1, centres[box, 1] + corner[1] * widths[box, 1]),
            wrapped(index, 2, centres[box, 2] + corner[2] * widths[box, 2]),
            cursor,
        )
        leaves[box], is_coarser[box] = leaf, False
        for axis in range(3 if leaf != EMPTY else 0):
            is_coarser[box] |= index.widths[index.rows[leaf, axis]] < 0.7 * widths[box, axis]


_run_number_rows = Kernel(_number_rows, "its reading of cells")
_run_find = Kernel(_find, "its search for cells")


def _rows_of(chunks: Iterable[Boxes]) -> tuple[Integers, list[Floats]]:
    """Each cell's row on each axis, and for each axis the centre and width of its rows."""
    numbered: list[Integers] = [np.empty((0, 3), np.int32)]
    tables: list[list[Floats]] = [[np.empty((0, 2))] for _ in range(3)]
    listed = np.zeros(3, np.int32)
    for centres, widths in chunks:
        rows, found = np.empty(centres.shape, np.int32), np.empty((len(centres), 2))
        for axis, table in enumerate(tables):
            recent = np.zeros(2**_RECENT_BITS, np.int32)
            count = _run_number_rows(centres, widths, axis, centres.view(np.uint64), recent, rows, found)
            table.append(found[:count].copy())
        numbered.append(rows + listed)
        listed += np.array([len(table[-1]) for table in tables], np.int32)
    rows = np.concatenate(numbered)
    distinct: list[Floats] = []
    numbered.clear()
    for axis, table in enumerate(tables):
        pairs, row = np.unique(np.concatenate(table).view(np.complex128).ravel(), return_inverse=True)
        rows[:, axis] = (row + sum(map(len, distinct))).astype(np.int32)[rows[:, axis]]
        distinct.append(pairs.view(np.float64).reshape(-1, 2))
    return rows, distinct


def _edges_of(table: Floats) -> tuple[Floats, Any]:
    """The distinct edges of some rows, and which two each row lies between."""
    centres, widths = table.T
    ends = np.concatenate([centres - widths / 2, centres + widths / 2])
    order = np.argsort(ends)
    near = _SAME_EDGE * np.tile(widths, 2)[order]
    is_new = np.diff(ends[order], prepend=-np.inf) > np.minimum(near, np.roll(near, 1))
    numbers = np.empty(len(ends), np.int32)
    numbers[order] = np.cumsum(is_new) - 1
    return ends[order][is_new], numbers.reshape(2, -1)


def where_found(of_elements: Callable[[Integers], Floats], elements: Integers) -> Floats:
    """The values of `of_elements`, whose last axis is the elements, with NaN for each EMPTY element."""
    is_found = elements != EMPTY
    if is_found.all():
        return of_elements(elements)
    found = of_elements(elements[is_found])
    values = np.full((*found.shape[:-1], len(elements)), np.nan)
    values[..., is_found] = found
    return values


class Leaves:
    """Leaf cells that tile all or part of a domain, numbered in the order in which they are given.

    Along an axis of one cell, each must be given as wide as the domain. Where cells repeat or nest, as ghost
    zones do, the first of the finest is used.
    """

    def __init__(self, frame: Frame, chunks: Iterable[Boxes]) -> None:
        self.frame = frame
        rows, tables = _rows_of(chunks)
        edges, numbers = zip(*map(_edges_of, tables), strict=True)
        self.first_edges = np.cumsum([0, *map(len, edges)])  # where each axis's edges start
        low, high = np.concatenate(
            [one + first for one, first in zip(numbers, self.first_edges, strict=False)], axis=1
        ).astype(np.int32)
        self.spans = Spans(rows, low, high, np.concatenate(edges))
        self.bounds = np.transpose([one[[0, -1]] for one in edges]) if len(rows) else frame.bounds

        boxes, is_inside = np.arange(len(rows), dtype=np.int32), []
        for axis, table in zip(frame, tables, strict=True):
            is_inside.append((axis.left < table[:, 0]) & (table[:, 0] < axis.right))
            if axis.single_cell is not None:
                table[:, 0] = axis.single_cell
        if not (is_row_inside := np.concatenate(is_inside)).all():
            boxes = boxes[is_row_inside[rows].all(axis=1)]
        middles, widths = np.concatenate(tables).T.copy()
        left, right = frame.bounds
        tree, _ = build(self.spans, boxes, self.bounds)
        self.index = Index(tree, rows, middles, widths, left, right - left)

    def __len__(self) -> int:
        return len(self.index.rows)

    def counted(self) -> Integers:
        """The leaves that are not hidden by a finer cell or a repeat, in the tree's order."""
        entries = self.index.tree.entries
        return entries[entries > EMPTY]

    def boxes(self, leaves: Any) -> Boxes:
        rows = self.index.rows.take(leaves, axis=0)
        return self.index.middles.take(rows), self.index.widths.take(rows)

    def sample(self, of_leaves: Callable[[Integers], Floats], centres: Floats, widths: Floats) -> Floats:
        """Evaluate `of_leaves` for any boxes: at the leaf that holds a box, or as a mean of eight in it.

        The leaves are its last axis. A covering grid may extend past the domain, and then wraps as in yt.
        """

        def at(corner: tuple[int, ...], centres: Floats, widths: Floats) -> tuple[Floats, Any]:
            leaves, is_coarser = np.empty(len(centres), np.int32), np.empty(len(centres), bool)
            _run_find(self.index, centres, widths, OFF_CENTRE * np.array(corner, float), leaves, is_coarser)
            return where_found(of_leaves, leaves), is_coarser

        values, is_coarser = at((-1, -1, -1), centres, widths)
        if is_coarser.any():
            coarser = centres[is_coarser], widths[is_coarser]
            values[..., is_coarser] = (
                sum(at(corner, *coarser)[0] for corner in itertools.product((-1, 1), repeat=3)) / 8
            )
        return values
