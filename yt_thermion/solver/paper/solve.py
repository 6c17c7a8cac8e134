"""Arrays of cells through the paper's kernel."""

import numpy as np

from yt_thermion.arrays import Floats
from yt_thermion.engine.compilation import Kernel
from yt_thermion.engine.driver import BlockSolver, Outputs, solve_in_blocks
from yt_thermion.solver.block import STATUS, THERMAL_IONS, Inputs
from yt_thermion.solver.network import Network, new_workspace
from yt_thermion.solver.paper import kernel

# About a millisecond of work: long enough to hide Python, short enough for Ctrl-C.
_BLOCK_CELLS = 16384
_BLOCK_CELL_BINS = 2**21

run_kernel = Kernel(kernel.solve_block, "its solver")


def state_rows(network: Network, own_bins: bool) -> int:
    return THERMAL_IONS + len(network.ions.mobility) + own_bins


def solve(network: Network, inputs: Inputs, shape: tuple[int, ...], threads: int | None) -> Outputs:
    own_bins = bool(inputs.dust_densities)
    choices = own_bins, kernel.NEWTON_STEPS, kernel.BISECTS

    def new_solver() -> BlockSolver:
        work = new_workspace(network)

        def solve_block(block: Floats, count: int, state: Floats, eta: Floats, start: int) -> int:
            all_solved = run_kernel(network, work, block, count, state, eta, start, *choices)
            return 0 if all_solved else int(np.count_nonzero(block[STATUS, :count]))

        return solve_block

    output_rows = state_rows(network, own_bins), 0 if inputs.magnetic_field is None else 3
    block_cells = min(_BLOCK_CELLS, _BLOCK_CELL_BINS // len(network.bins.radius))
    return solve_in_blocks(inputs.rows(), shape, output_rows, block_cells, threads, new_solver)
