"""Arrays of cells through the paper's kernel, and through its fallback where Newton's method fails."""

from typing import Any

import numpy as np

from yt_thermion.arrays import Floats
from yt_thermion.solver.block import STATUS, THERMAL_IONS, UNCONVERGED, Inputs
from yt_thermion.solver.engine.compilation import Kernel
from yt_thermion.solver.engine.driver import BlockSolver, Outputs, solve_in_blocks
from yt_thermion.solver.engine.lanes import WIDTH
from yt_thermion.solver.network import Network, Workspace, new_workspace
from yt_thermion.solver.paper import kernel

# About a millisecond of work: long enough to hide Python, short enough for Ctrl-C.
_BLOCK_CELLS = 16384
_BLOCK_CELL_BINS = 2**21

run_kernel = Kernel(kernel.solve_block, "its solver")


def _bisect(
    network: Network, work: Workspace, block: Floats, cells: Any, state: Floats, eta: Floats, start: int
) -> None:
    """Solve the block's columns `cells` again, with the fallback."""
    group_state, group_eta = np.empty((len(state), WIDTH)), np.empty((len(eta), WIDTH))
    for first in range(0, len(cells), WIDTH):
        group = np.resize(cells[first : first + WIDTH], WIDTH)
        group_block = block.take(group, axis=1)
        run_kernel(network, work, group_block, WIDTH, group_state, group_eta, 0, 0)
        block[STATUS, group] = group_block[STATUS]
        state[:, start + group], eta[:, start + group] = group_state, group_eta


def solve(network: Network, inputs: Inputs, shape: tuple[int, ...], threads: int | None) -> Outputs:
    def new_solver() -> BlockSolver:
        work = new_workspace(network)

        def solve_block(block: Floats, count: int, state: Floats, eta: Floats, start: int) -> int:
            if run_kernel(network, work, block, count, state, eta, start, kernel.NEWTON_STEPS):
                return 0
            status = block[STATUS, :count]
            _bisect(network, work, block, np.flatnonzero(status == UNCONVERGED), state, eta, start)
            return int(np.count_nonzero(status))

        return solve_block

    state_rows = THERMAL_IONS + len(network.ions.mobility) + bool(inputs.dust_densities)
    eta_rows = 0 if inputs.magnetic_field is None else 3
    block_cells = min(_BLOCK_CELLS, _BLOCK_CELL_BINS // len(network.bins.radius))
    return solve_in_blocks(inputs.rows(), shape, (state_rows, eta_rows), block_cells, threads, new_solver)
