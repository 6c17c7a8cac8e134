"""∫ρ dl from each leaf's centre along an axis, averaged over the leaf's own cross-section.

The leaves are taken in order from the domain's edge, and each adds its ρ dl to a screen across the axis.
The screen is a tree of their cross-sections, so a fine leaf sees just its own line, even beyond a coarse
one. Nothing is subtracted, so a disk's thin surface keeps its digits.
"""

from typing import NamedTuple

import numpy as np

from yt_thermion.arrays import Floats, Integers
from yt_thermion.engine.compilation import Kernel
from yt_thermion.mesh.leaves import Index, Leaves
from yt_thermion.mesh.tree import EMPTY, FIRST_ENTRY, PARENTS_ENTRY, build


class _Screen(NamedTuple):
    homes: Integers  # each leaf's entry
    parents: Integers  # each entry's
    even: Floats  # what was added over the whole of an entry
    within: Floats  # the integral of what was added over parts of it
    ranks: Integers  # each row's place in the order
    filled: Integers  # for the sort: the leaves of each rank so far
    order: Integers


def _sweep(
    index: Index, density: Floats, axis: int, screen: _Screen, is_angle: bool, columns: Floats
) -> None:
    rows, leaves, filled = index.rows, index.tree.entries, screen.filled
    for leaf in leaves:
        if leaf > EMPTY:
            filled[screen.ranks[rows[leaf, axis]] + 1] += 1
    for rank in range(1, len(filled)):
        filled[rank] += filled[rank - 1]
    for leaf in leaves:
        if leaf > EMPTY:
            rank = screen.ranks[rows[leaf, axis]]
            screen.order[filled[rank]] = leaf
            filled[rank] += 1

    for leaf in screen.order:
        own = density[leaf] * index.widths[rows[leaf, axis]]
        area = index.widths[rows[leaf, (axis + 1) % 3]] * index.widths[rows[leaf, (axis + 2) % 3]]
        entry = screen.homes[leaf]
        column = own / 2 + screen.even[entry] + screen.within[entry] / area
        screen.even[entry] += own
        while screen.parents[entry] != EMPTY:
            entry = screen.parents[entry]
            column += screen.even[entry]
            screen.within[entry] += own * area
        columns[leaf] = column * index.middles[rows[leaf, 0]] if is_angle else column


_run_sweep = Kernel(_sweep, "the columns along an axis")


def _cross_sections(mesh: Leaves, axis: int) -> tuple[Integers, Integers]:
    spans, (first, beyond) = mesh.spans, mesh.first_edges[axis : axis + 2]
    is_along = (first <= spans.low) & (spans.low < beyond)
    flat = spans._replace(
        low=np.where(is_along, np.int32(first), spans.low),
        high=np.where(is_along, np.int32(beyond - 1), spans.high),
    )
    tree, homes = build(flat, mesh.counted(), mesh.bounds)
    sizes = np.diff(tree.nodes[:, FIRST_ENTRY], append=len(tree.entries))
    return homes, np.repeat(tree.nodes[:, PARENTS_ENTRY], sizes)


def along_axis(mesh: Leaves, density: Floats, axis: int, sign: int) -> Floats:
    """Towards the right edge if `sign` is positive, in the density's unit times a code length."""
    homes, parents = _cross_sections(mesh, axis)
    last = len(mesh.spans.edges) - 1
    screen = _Screen(
        homes,
        parents,
        np.zeros(len(parents)),
        np.zeros(len(parents)),
        last - mesh.spans.low if sign > 0 else mesh.spans.low,
        np.zeros(last + 2, np.int32),
        mesh.counted(),
    )
    columns = np.full(len(mesh), np.nan)
    _run_sweep(mesh.index, density, axis, screen, mesh.frame[axis].is_angle, columns)
    return columns
