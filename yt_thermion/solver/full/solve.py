"""Arrays of cells through the full chemistry's kernel, and through its fallback where that fails."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from yt_thermion.arrays import Floats
from yt_thermion.solver.block import (
    ABUNDANCES,
    DENSITY,
    IONIZATION_RATE,
    SOLVED,
    STATUS,
    TEMPERATURE,
    THERMAL_IONS,
    UNCONVERGED,
    Inputs,
)
from yt_thermion.solver.engine.compilation import Kernel
from yt_thermion.solver.engine.driver import Outputs, padded, solve_in_blocks
from yt_thermion.solver.engine.lanes import WIDTH
from yt_thermion.solver.full import kernel
from yt_thermion.solver.full.network import Surface, new_scratch
from yt_thermion.solver.network import Network, new_workspace

COLD_STEPS = 40
_WARM_STEPS = 20

# Some tens of milliseconds: enough cells to group like ones, and short enough for Ctrl-C.
_BLOCK_CELLS = 16384
_BLOCK_CELL_SIZES = 2**18
_BLOCK_VALUES = 2**21

_CLOUD = np.array([[1e4], [20.0]])  # n_H and T of gas that is easy to solve
_DETOURS = (0.001, 0.01, 0.03, 0.1, 0.3, 0.6, 1.0)  # shares of the way there, in the logs
_SHORTEST_STRIDE = 1e-6

run_kernel = Kernel(kernel.solve_block, "the full chemistry")


def _like_cells_together(block: Floats, count: int, ionizing: Floats) -> Any:
    """An order by rough temperature, ionization and density. A group takes as long as its slowest cell."""
    density, temperature = block[: TEMPERATURE + 1, :count].view(np.int64)
    # The leading bits of a float are a rough logarithm.
    order = np.argsort((temperature >> 48 << 32) + (ionizing.view(np.int64) >> 56 << 16) + (density >> 50))
    return np.append(order, [order[-1]] * (padded(count) - count)).astype(np.intp)


class _Solver:
    """One thread's scratch rows, and its way through a block."""

    def __init__(self, network: Network, surface: Surface, bins: Sequence[int], unlit_rows: int) -> None:
        self._scratch = new_scratch(surface)
        self._model = network, surface, new_workspace(network), self._scratch
        self._bins = np.array(bins, dtype=np.int64)
        self._unlit_rows = unlit_rows  # of a block; any Γ follows
        self._donor_abundances = surface.donors.abundance
        self._dust_rows = slice(ABUNDANCES + len(surface.solids.abundance), unlit_rows)

    def _ionizing(self, cells: Floats) -> Floats:
        """ζ + Σ x_d Γ_d"""
        total: Floats = cells[IONIZATION_RATE]
        with np.errstate(all="ignore"):  # bad cells are sorted too
            for d, rate in enumerate(cells[self._unlit_rows :]):
                total = total + self._donor_abundances[d] * rate
        return total

    def _run(self, block: Floats, state: Floats, out: Floats, steps: int, warm: bool = False) -> bool:
        gas, light = block[: self._unlit_rows], block[self._unlit_rows :]
        return bool(run_kernel(*self._model, gas, light, state, out, self._bins, steps, warm))

    def _walk(self, cell: Floats, state: Floats, out: Floats) -> bool:
        """The fallback: find a cell on the way to a cold cloud that solves, and walk back from it.

        The equations have one root, which moves smoothly, so a short enough stride always converges.
        """
        group, carried = np.empty((len(cell), WIDTH)), (self._scratch.unknowns, self._scratch.charged)

        def solves(share: float, warm: bool) -> bool:
            factors = (_CLOUD / cell[: TEMPERATURE + 1]) ** share
            group[:] = cell
            group[: TEMPERATURE + 1] *= factors
            group[self._dust_rows] *= factors[DENSITY]
            self._run(group, state, out, _WARM_STEPS if warm else 200, warm)
            cell[STATUS] = group[STATUS, 0] if share == 0 else UNCONVERGED
            return bool(group[STATUS, 0] != UNCONVERGED)

        left = stride = next((share for share in _DETOURS if solves(share, warm=False)), 0.0)
        while left and stride > _SHORTEST_STRIDE:
            before = [rows.copy() for rows in carried]
            if solves(max(left - stride, 0.0), warm=True):
                left, stride = max(left - stride, 0.0), 2 * stride
            else:
                carried[0][:], carried[1][:] = before
                stride = min(stride, left) / 4
        return bool(cell[STATUS, 0] != UNCONVERGED)

    def __call__(self, block: Floats, count: int, state: Floats, out: Floats, start: int) -> int:
        if count <= WIDTH:
            order, cells = np.arange(padded(count)), block[:, : padded(count)].copy()
        else:
            order = _like_cells_together(block, count, self._ionizing(block[:, :count]))
            cells = block.take(order, axis=1)
        results = np.empty((len(state) + len(out), len(order)))
        bad_cells = 0
        if not self._run(cells, results[: len(state)], results[len(state) :], COLD_STEPS):
            walked = np.empty((len(results), WIDTH))
            for i in np.flatnonzero(cells[STATUS, :count] == UNCONVERGED):
                if self._walk(cells[:, i : i + 1], walked[: len(state)], walked[len(state) :]):
                    results[:, i] = walked[:, 0]
            bad_cells = int(np.count_nonzero(cells[STATUS, :count] != SOLVED))
        places = np.empty(count, np.intp)
        places[order[:count]] = np.arange(count)
        for row, solved in zip((*state, *out), results, strict=True):
            solved.take(places, out=row[start : start + count], mode="clip")
        return bad_cells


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
    state_rows = THERMAL_IONS + 2 * len(network.ions.mobility) - 1 + len(inputs.photoionization)
    out_rows = 2 * len(bins) + (0 if inputs.magnetic_field is None else 3)
    block_cells = min(
        _BLOCK_CELLS,
        _BLOCK_CELL_SIZES // (surface.sizes.slots + len(bins)),
        _BLOCK_VALUES // (len(rows) + out_rows),
    )
    new_solver = partial(_Solver, network, surface, bins, len(rows) - len(inputs.photoionization))
    return solve_in_blocks(rows, shape, (state_rows, out_rows), block_cells, threads, new_solver)
