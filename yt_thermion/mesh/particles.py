"""A k-d tree of particles. Each of its leaves is a group that fills the lanes of a SIMD vector, or is empty.

Node n has the children 2n and 2n + 1, and the root is 1. The groups are the last half of the nodes.
"""

import math
from typing import NamedTuple

import numpy as np

from yt_thermion.arrays import Floats, Integers
from yt_thermion.engine.compilation import Kernel
from yt_thermion.engine.lanes import WIDTH, equation, subroutine
from yt_thermion.mesh.tree import EMPTY

SUPPORT, MASS = 3, 4  # the columns of `table` after x, y and z; SUPPORT is the kernel's radius


class Particles(NamedTuple):
    table: Floats  # a row for each particle, in the tree's order
    starts: Integers  # each group's first row, and then the end of the last group
    centres: Floats  # each node's bounding box of particles: three left edges, then three right ones
    kernels: Floats  # each node's bounding box of kernels


@equation
def after(node: int) -> int:
    """The next node of a depth-first traversal that skips this node's children, or 0 at the end."""
    while node & 1:
        node >>= 1
    return node + 1 if node else 0


@subroutine
def _partition(table: Floats, axis: int, low: int, high: int, middle: int) -> None:
    """Hoare's selection: reorder so that no row before `middle` has a larger coordinate than a later one."""
    while low < high:
        a, b, c = table[low, axis], table[middle, axis], table[high, axis]
        pivot, i, j = max(min(a, b), min(max(a, b), c)), low, high
        while i <= j:
            while table[i, axis] < pivot:
                i += 1
            while table[j, axis] > pivot:
                j -= 1
            if i <= j:
                for k in range(MASS + 1):
                    table[i, k], table[j, k] = table[j, k], table[i, k]
                i, j = i + 1, j - 1
        low, high = (i if j < middle else low), (j if middle < i else high)


def _split(tree: Particles) -> None:
    table, groups = tree.table, len(tree.starts) - 1
    span = 2 * groups
    for node in range(1, 2 * groups):
        if node & (node - 1) == 0:  # the first node of a level
            span >>= 1
        first = node * span - groups
        start, end, longest = tree.starts[first], tree.starts[first + span], 0
        for k in range(3):
            low, high, near, far = math.inf, -math.inf, math.inf, -math.inf
            for n in range(start, end):
                low, high = min(low, table[n, k]), max(high, table[n, k])
                near = min(near, table[n, k] - table[n, SUPPORT])
                far = max(far, table[n, k] + table[n, SUPPORT])
            tree.centres[node, k], tree.centres[node, k + 3] = low, high
            tree.kernels[node, k], tree.kernels[node, k + 3] = near, far
            if high - low > tree.centres[node, longest + 3] - tree.centres[node, longest]:
                longest = k
        middle = tree.starts[first + span // 2]
        if start < middle < end:
            _partition(table, longest, start, end - 1, middle)


def _find(tree: Particles, positions: Floats, tolerance: float, found: Integers) -> None:
    groups, table = len(tree.starts) - 1, tree.table
    for n in range(len(positions)):
        x, y, z = positions[n, 0], positions[n, 1], positions[n, 2]
        found[n], node = EMPTY, 1
        while node and found[n] == EMPTY:
            outside = -math.inf
            for k in range(3):
                at = positions[n, k]
                outside = max(outside, tree.centres[node, k] - at, at - tree.centres[node, k + 3])
            if outside <= tolerance and node >= groups:
                for row in range(tree.starts[node - groups], tree.starts[node - groups + 1]):
                    if abs(table[row, 0] - x) + abs(table[row, 1] - y) + abs(table[row, 2] - z) <= tolerance:
                        found[n] = row
            node = 2 * node if outside <= tolerance and node < groups else after(node)


_run_split = Kernel(_split, "its index of particles")
_run_find = Kernel(_find, "its search for particles")


def index_particles(table: Floats) -> Particles:
    """Each row has a finite position, a positive support radius and a mass. The rows are sorted in place."""
    filled = -(-len(table) // WIDTH)
    groups = 2 ** math.ceil(math.log2(max(1, filled)))
    starts = (np.arange(groups + 1, dtype=np.int64) * filled // groups * WIDTH).clip(max=len(table))
    centres, kernels = np.empty((2, 2 * groups, 6))
    tree = Particles(np.ascontiguousarray(table, np.float64), starts.astype(np.int32), centres, kernels)
    _run_split(tree)
    return tree


def find_particles(tree: Particles, positions: Floats) -> Integers:
    """The row of a particle at each position, or EMPTY. It allows for the rounding of a change of unit."""
    found, tolerance = np.empty(len(positions), np.int32), 1e-14 * float(np.abs(tree.centres[1]).max())
    _run_find(tree, np.ascontiguousarray(positions, np.float64), tolerance if len(tree.table) else 0.0, found)
    return found
