"""Solving arrays of cells with the paper's kernel."""

from yt_thermion.arrays import Floats
from yt_thermion.engine.compilation import Kernel
from yt_thermion.engine.driver import BadCells, BlockSolver, solve_in_blocks
from yt_thermion.solver.block import failures
from yt_thermion.solver.layout import Columns, Layout, Solved
from yt_thermion.solver.network import Network, new_workspace
from yt_thermion.solver.paper import conductivities, kernel

# About a millisecond of work: long enough to hide Python's overhead, and short enough for Ctrl-C.
_BLOCK_CELLS = 16384
_BLOCK_CELL_BINS = 2**21

run_kernel = Kernel(kernel.solve_block, "the paper's model")
_run_conductivities = Kernel(conductivities.derive_block, "the conductivities")

READ_AGAIN = ("magnetic_field", "dust_to_gas", "dust_densities")  # the inputs that `derive` needs


def _block_cells(network: Network) -> int:
    return min(_BLOCK_CELLS, _BLOCK_CELL_BINS // len(network.bins.radius))


def solve(
    network: Network, layout: Layout, inputs: Columns, shape: tuple[int, ...], threads: int | None
) -> tuple[Solved, BadCells]:
    """Return the outputs by name, and the count of bad cells."""
    choices = layout.inputs, layout.outputs, "dust_densities" in inputs, kernel.NEWTON_STEPS, kernel.BISECTS

    def new_solver() -> BlockSolver:
        work = new_workspace(network)

        def solve_block(
            block: Floats, count: int, state: Floats, on_demand: Floats, start: int
        ) -> dict[float, int]:
            all_solved = run_kernel(network, work, block, count, state, on_demand, start, *choices)
            return {} if all_solved else failures(block[layout.inputs.status, :count])

        return solve_block

    heights = layout.heights["state"], layout.heights["on_demand"]
    found = solve_in_blocks(
        layout.in_order(inputs), shape, heights, _block_cells(network), threads, new_solver
    )
    return layout.by_name(found.state, found.on_demand), found.bad_cells


def derive(
    network: Network,
    layout: Layout,
    inputs: Columns,
    solved: Solved,
    shape: tuple[int, ...],
    threads: int | None,
) -> Solved:
    """Return the conductivities by name, for cells that are `solved`."""
    choices, height = (layout.inputs, layout.outputs, "dust_densities" in inputs), layout.heights["block"]

    def new_solver() -> BlockSolver:
        work = new_workspace(network)

        def derive_block(
            rows: Floats, count: int, _: Floats, on_demand: Floats, start: int
        ) -> dict[float, int]:
            _run_conductivities(
                network, work, rows[:height], rows[height:], count, on_demand, start, *choices
            )
            return {}

        return derive_block

    columns, heights = (
        layout.in_order(inputs) + layout.state_in_order(solved),
        (0, layout.heights["on_demand"]),
    )
    found = solve_in_blocks(columns, shape, heights, _block_cells(network), threads, new_solver)
    return layout.by_name(found.state, found.on_demand)
