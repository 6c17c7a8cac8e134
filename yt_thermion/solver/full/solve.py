"""Solving arrays of cells with the full chemistry's kernel."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from yt_thermion.arrays import Floats
from yt_thermion.engine.compilation import Kernel
from yt_thermion.engine.driver import BadCells, padded, solve_in_blocks
from yt_thermion.engine.lanes import WIDTH
from yt_thermion.solver.block import failures
from yt_thermion.solver.full import kernel
from yt_thermion.solver.full.network import Surface, most_radii, new_scratch
from yt_thermion.solver.full.sizes import HOTTER_DUST
from yt_thermion.solver.layout import ABSENT, Columns, Layout, Solved
from yt_thermion.solver.network import Network, new_workspace

NEWTON_STEPS = 60  # the most Newton steps from the first guess
# Where continuation may start: fractions of the way from the cell to cold, diffuse gas.
STARTING_POINTS = (0.001, 0.01, 0.03, 0.1, 0.3, 0.6, 1.0)

# A block takes some tens of milliseconds. It has enough cells to sort, and is short enough for Ctrl-C.
_BLOCK_CELLS = 16384
_BLOCK_CELL_SIZES = 2**18
_BLOCK_VALUES = 2**21

run_kernel = Kernel(kernel.solve_block, "the full chemistry")


class _Solver:
    """Solves one block after another, with one thread's scratch rows."""

    def __init__(self, network: Network, surface: Surface, layout: Layout, bins: Sequence[int]) -> None:
        self._layout, self._donor_abundances = layout, surface.donors.abundance
        self._model = network, surface, new_workspace(network), new_scratch(surface)
        self._choices = (
            layout.inputs,
            layout.outputs,
            np.array(bins, np.int64),
            "dust_densities" in layout.block,
            NEWTON_STEPS,
            np.array(STARTING_POINTS, float),
        )

    def _similar_cells_together(self, cells: Floats) -> Any:
        """The indices that sort cells by rough temperatures, ionization rate and density.

        A group takes as long as its slowest cell, so similar cells are best solved together.
        """
        rows, count = self._layout.inputs, cells.shape[1]
        ionizing = cells[rows.ionization_rate]  # ζ + Σ x_d Γ_d
        with np.errstate(all="ignore"):  # bad cells are sorted too
            for d, rate in enumerate(cells[self._layout.block.get("photoionization", slice(0))]):
                ionizing = ionizing + self._donor_abundances[d] * rate
        # The leading bits of a float are a rough logarithm.
        density, temperature = cells[rows.density].view(np.int64), cells[rows.temperature].view(np.int64)
        key = (ionizing.view(np.int64) >> 56 << 16) + (density >> 50)
        if rows.dust_temperature > ABSENT:
            # The dust's temperature then matters most, and dust that is hotter than its gas takes more radii.
            dust = cells[rows.dust_temperature]
            key += (dust > HOTTER_DUST * cells[rows.temperature]).astype(np.int64) << 60
            key += (dust.view(np.int64) >> 48 << 44) + (temperature >> 51 << 32)
        else:
            key += temperature >> 48 << 32
        order = np.argsort(key)
        return np.append(order, [order[-1]] * (padded(count) - count)).astype(np.intp)

    def __call__(
        self, block: Floats, count: int, state: Floats, on_demand: Floats, start: int
    ) -> dict[float, int]:
        if count <= WIDTH:
            order, cells = np.arange(padded(count)), block[:, : padded(count)].copy()
        else:
            order = self._similar_cells_together(block[:, :count])
            cells = block.take(order, axis=1)
        results = np.empty((len(state) + len(on_demand), len(order)))
        run_kernel(*self._model, cells, results[: len(state)], results[len(state) :], *self._choices)
        inverse_order = np.empty(count, np.intp)
        inverse_order[order[:count]] = np.arange(count)
        for row, solved in zip((*state, *on_demand), results, strict=True):
            solved.take(inverse_order, out=row[start : start + count], mode="clip")
        return failures(cells[self._layout.inputs.status, :count])


def solve(
    network: Network,
    surface: Surface,
    layout: Layout,
    inputs: Columns,
    shape: tuple[int, ...],
    threads: int | None,
    bins: Sequence[int],
) -> tuple[Solved, BadCells]:
    """Return the outputs by name, with the charges of `bins`, and the count of bad cells."""
    block_cells = min(
        _BLOCK_CELLS,
        _BLOCK_CELL_SIZES // (most_radii(surface) + len(bins)),
        _BLOCK_VALUES // (layout.heights["block"] + layout.heights["on_demand"]),
    )
    heights = layout.heights["state"], layout.heights["on_demand"]
    new_solver = partial(_Solver, network, surface, layout, bins)
    found = solve_in_blocks(layout.in_order(inputs), shape, heights, block_cells, threads, new_solver)
    return layout.by_name(found.state, found.on_demand), found.bad_cells
