"""Arrays of cells through the full chemistry's kernel."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from yt_thermion.arrays import Floats
from yt_thermion.engine.compilation import Kernel
from yt_thermion.engine.driver import Outputs, padded, solve_in_blocks
from yt_thermion.engine.lanes import WIDTH
from yt_thermion.solver.block import (
    IONIZATION_RATE,
    SOLVED,
    STATUS,
    TEMPERATURE,
    THERMAL_IONS,
    Inputs,
)
from yt_thermion.solver.full import kernel
from yt_thermion.solver.full.network import Surface, new_scratch
from yt_thermion.solver.network import Network, new_workspace

COLD_STEPS = 40
STARTING_POINTS = (
    0.001,
    0.01,
    0.03,
    0.1,
    0.3,
    0.6,
    1.0,
)  # the places where the fallback looks for a last_converged

# Some tens of milliseconds: enough cells to group like ones, and short enough for Ctrl-C.
_BLOCK_CELLS = 16384
_BLOCK_CELL_SIZES = 2**18
_BLOCK_VALUES = 2**21

run_kernel = Kernel(kernel.solve_block, "the full chemistry")


def _like_cells_together(block: Floats, count: int, ionizing: Floats) -> Any:
    """An order by rough temperature, ionization and density. A group takes as long as its slowest cell."""
    density, temperature = block[: TEMPERATURE + 1, :count].view(np.int64)
    # The leading bits of a float are a rough logarithm.
    order = np.argsort((temperature >> 48 << 32) + (ionizing.view(np.int64) >> 56 << 16) + (density >> 50))
    return np.append(order, [order[-1]] * (padded(count) - count)).astype(np.intp)


class _Solver:
    """One thread's scratch rows, and its way through a block."""

    def __init__(self, network: Network, surface: Surface, bins: Sequence[int], inputs: Inputs) -> None:
        self._model = network, surface, new_workspace(network), new_scratch(surface)
        self._choices = (
            np.array(bins, np.int64),
            bool(inputs.dust_densities),
            COLD_STEPS,
            np.array(STARTING_POINTS, float),
        )
        self._unlit_rows = len(inputs.rows()) - len(inputs.photoionization)  # of a block; any Γ follows
        self._donor_abundances = surface.donors.abundance

    def _ionizing(self, cells: Floats) -> Floats:
        """ζ + Σ x_d Γ_d"""
        total: Floats = cells[IONIZATION_RATE]
        with np.errstate(all="ignore"):  # bad cells are sorted too
            for d, rate in enumerate(cells[self._unlit_rows :]):
                total = total + self._donor_abundances[d] * rate
        return total

    def __call__(self, block: Floats, count: int, state: Floats, out: Floats, start: int) -> int:
        if count <= WIDTH:
            order, cells = np.arange(padded(count)), block[:, : padded(count)].copy()
        else:
            order = _like_cells_together(block, count, self._ionizing(block[:, :count]))
            cells = block.take(order, axis=1)
        results = np.empty((len(state) + len(out), len(order)))
        gas, light = cells[: self._unlit_rows], cells[self._unlit_rows :]
        run_kernel(*self._model, gas, light, results[: len(state)], results[len(state) :], *self._choices)
        places = np.empty(count, np.intp)
        places[order[:count]] = np.arange(count)
        for row, solved in zip((*state, *out), results, strict=True):
            solved.take(places, out=row[start : start + count], mode="clip")
        return int(np.count_nonzero(cells[STATUS, :count] != SOLVED))


def state_rows(network: Network, donors: int) -> int:
    return THERMAL_IONS + 2 * len(network.ions.mobility) - 1 + donors


def solve(
    network: Network,
    surface: Surface,
    inputs: Inputs,
    shape: tuple[int, ...],
    threads: int | None,
    bins: Sequence[int] = (),
) -> Outputs:
    """The mean charge and the spread of each of `bins` follow any resistivities."""
    rows = inputs.rows()
    out_rows = 2 * len(bins) + (0 if inputs.magnetic_field is None else 3)
    block_cells = min(
        _BLOCK_CELLS,
        _BLOCK_CELL_SIZES // (surface.sizes.slots + len(bins)),
        _BLOCK_VALUES // (len(rows) + out_rows),
    )
    output_rows = state_rows(network, len(inputs.photoionization)), out_rows
    new_solver = partial(_Solver, network, surface, bins, inputs)
    return solve_in_blocks(rows, shape, output_rows, block_cells, threads, new_solver)
