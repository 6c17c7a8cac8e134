"""Passing arrays of any memory layout to a kernel, one block of cells at a time."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from yt_thermion.arrays import Floats
from yt_thermion.engine.lanes import WIDTH
from yt_thermion.engine.threads import share_blocks

# It takes a block, its number of cells, the two arrays of outputs, and the first column to write.
# It returns the number of cells that it could not solve, by their status.
BlockSolver: TypeAlias = Callable[[Floats, int, Floats, Floats, int], dict[float, int]]
BadCells: TypeAlias = Counter[float]  # those numbers, summed over the blocks


class Column(NamedTuple):
    """An input as the user holds it. `values × scale` is in cgs."""

    values: NDArray[Any]
    scale: float = 1.0


class Outputs(NamedTuple):
    """The kernel's rows of outputs, each with the shape of the inputs."""

    state: Floats
    on_demand: Floats
    bad_cells: BadCells


def padded(cells: int) -> int:
    """Round up to a whole number of SIMD groups."""
    return -(-cells // WIDTH) * WIDTH


def flat(values: NDArray[Any], shape: tuple[int, ...]) -> Any:
    """The broadcast values in C order, in a form that can be sliced without copying all of them."""
    if values.shape != shape:
        values = np.broadcast_to(values, shape)
    return values.reshape(-1) if values.ndim <= 1 or values.flags.c_contiguous else values.flat


def _fill(block: Floats, varying: dict[int, tuple[Any, float]], part: slice) -> None:
    count = part.stop - part.start
    with np.errstate(all="ignore"):
        for row, (values, scale) in varying.items():
            np.multiply(values[part], scale, out=block[row, :count], dtype=np.float64)
    if count % WIDTH:
        block[:, count : padded(count)] = block[:, :1]


def solve_in_blocks(
    rows: Sequence[Column | None],
    shape: tuple[int, ...],
    output_rows: tuple[int, int],
    block_cells: int,
    threads: int | None,
    new_solver: Callable[[], BlockSolver],
) -> Outputs:
    """Solve every cell, with a solver for each thread. Each of `rows` must broadcast to `shape`."""
    cells = math.prod(shape)
    size = padded(max(1, min(cells, block_cells)))
    constants, varying = [0.0] * len(rows), {}
    for row, column in enumerate(rows):
        if column is not None and column.values.size == 1:
            constants[row] = float(column.values.item()) * column.scale
        elif column is not None:
            varying[row] = flat(column.values, shape), column.scale
    state, on_demand = np.empty((output_rows[0], padded(cells))), np.empty((output_rows[1], padded(cells)))

    counts: list[BadCells] = []

    def solve_blocks(parts: Iterable[slice]) -> None:
        solve_block, block = new_solver(), np.array(constants)[:, None].repeat(size, axis=1)
        for part in parts:
            count = part.stop - part.start
            if varying:
                _fill(block, varying, part)
            if failed := solve_block(block, count, state, on_demand, part.start):
                counts.append(Counter(failed))

    if cells > size:
        # An empty call, so that any compiling is done on this thread, where Ctrl-C can stop it.
        new_solver()(np.empty((len(rows), 0)), 0, state, on_demand, 0)
    share_blocks(cells, size, threads, solve_blocks)
    bad_cells = sum(counts, Counter[float]())
    state, on_demand = state[:, :cells], on_demand[:, :cells]
    return Outputs(state.reshape(len(state), *shape), on_demand.reshape(len(on_demand), *shape), bad_cells)
