"""The column ∫ρ dl from each leaf cell's centre along an axis, averaged over the cell's cross-section.

The cells are swept in order from the domain's edge, and each adds its ρ dl to a map of the column so far. The
map is a tree of their cross-sections, so a fine cell reads just its own line, even behind a coarse one.
Nothing is subtracted, so the small columns at a disk's surface keep their precision.
"""

from typing import NamedTuple

import numpy as np

from yt_thermion.arrays import Floats, Integers
from yt_thermion.engine.compilation import Kernel
from yt_thermion.mesh.leaves import Index, Leaves
from yt_thermion.mesh.tree import EMPTY, FIRST_ENTRY, PARENTS_ENTRY, build


class _ColumnMap(NamedTuple):
    leaf_entries: Integers  # the entry of the tree that each leaf fills
    parents: Integers  # the entry that contains each entry
    uniform: Floats  # the column added over the whole of an entry
    partial: Floats  # the column added over parts of it, integrated over their area
    ranks: Integers  # each row's rank along the sweep
    filled: Integers  # for the counting sort: the leaves of each rank so far
    order: Integers


def _sweep(
    index: Index, density: Floats, axis: int, sums: _ColumnMap, is_angle: bool, columns: Floats
) -> None:
    rows, leaves, filled = index.rows, index.tree.entries, sums.filled
    for leaf in leaves:
        if leaf > EMPTY:
            filled[sums.ranks[rows[leaf, axis]] + 1] += 1
    for rank in range(1, len(filled)):
        filled[rank] += filled[rank - 1]
    for leaf in leaves:
        if leaf > EMPTY:
            rank = sums.ranks[rows[leaf, axis]]
            sums.order[filled[rank]] = leaf
            filled[rank] += 1

    for leaf in sums.order:
        own = density[leaf] * index.widths[rows[leaf, axis]]
        area = index.widths[rows[leaf, (axis + 1) % 3]] * index.widths[rows[leaf, (axis + 2) % 3]]
        entry = sums.leaf_entries[leaf]
        column = own / 2 + sums.uniform[entry] + sums.partial[entry] / area
        sums.uniform[entry] += own
        while sums.parents[entry] != EMPTY:
            entry = sums.parents[entry]
            column += sums.uniform[entry]
            sums.partial[entry] += own * area
        columns[leaf] = column * index.middles[rows[leaf, 0]] if is_angle else column


_run_sweep = Kernel(_sweep, "the columns along an axis")


def _cross_sections(mesh: Leaves, axis: int) -> tuple[Integers, Integers]:
    spans, (first, beyond) = mesh.spans, mesh.first_edges[axis : axis + 2]
    is_along = (first <= spans.low) & (spans.low < beyond)
    flat = spans._replace(
        low=np.where(is_along, np.int32(first), spans.low),
        high=np.where(is_along, np.int32(beyond - 1), spans.high),
    )
    tree, leaf_entries = build(flat, mesh.counted(), mesh.bounds)
    sizes = np.diff(tree.nodes[:, FIRST_ENTRY], append=len(tree.entries))
    return leaf_entries, np.repeat(tree.nodes[:, PARENTS_ENTRY], sizes)


def along_axis(mesh: Leaves, density: Floats, axis: int, sign: int) -> Floats:
    """The columns to the right edge if `sign` > 0, else the left, in the density's unit × code length."""
    leaf_entries, parents = _cross_sections(mesh, axis)
    last = len(mesh.spans.edges) - 1
    sums = _ColumnMap(
        leaf_entries,
        parents,
        np.zeros(len(parents)),
        np.zeros(len(parents)),
        last - mesh.spans.low if sign > 0 else mesh.spans.low,
        np.zeros(last + 2, np.int32),
        mesh.counted(),
    )
    columns = np.full(len(mesh), np.nan)
    _run_sweep(mesh.index, density, axis, sums, mesh.frame[axis].is_angle, columns)
    return columns
