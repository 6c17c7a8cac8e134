"""The kernel of the paper's model: it reads, checks, solves and writes each group of cells in a block."""

import math

from yt_thermion.arrays import Floats
from yt_thermion.engine.lanes import WIDTH, anywhere, broadcast, everywhere, store, where
from yt_thermion.solver.block import INVALID, SOLVED, UNCONVERGED, read_field, read_gas, write_eta, write_gas
from yt_thermion.solver.layout import ABSENT, Rows
from yt_thermion.solver.network import Network, Workspace
from yt_thermion.solver.paper.bracketing import bracket_solution
from yt_thermion.solver.paper.cell import prepare_cell
from yt_thermion.solver.paper.grains import moments_of
from yt_thermion.solver.paper.guess import first_guess
from yt_thermion.solver.paper.newton import solve_from
from yt_thermion.solver.paper.resistivities import resistivities

NEWTON_STEPS = 60
BISECTS = True


def solve_block(
    network: Network,
    work: Workspace,
    block: Floats,
    count: int,
    state: Floats,
    on_demand: Floats,
    start: int,
    inputs: Rows,
    outputs: Rows,
    own_bins: bool,
    steps: int,
    bisects: bool,
) -> bool:
    """Solve the first `count` columns of `block` into `state` and `on_demand`, from column `start`.

    Newton's method takes at most `steps`. If `bisects`, a cell where it fails is solved by bisection.
    Returns whether every cell was solved. The block's status row says which were.
    """
    moments = moments_of(network.bins, work.grain_number)
    all_solved = True
    for column in range(0, count, WIDTH):
        gas, valid = read_gas(network, work, block, inputs, column, own_bins)
        if own_bins:
            moments = moments_of(network.bins, work.grain_number)
        density, temperature, rate, dust_density, _ = gas
        cell = prepare_cell(network, work, density, temperature, rate, dust_density, moments)
        unknowns, most_steps, may_bisect = first_guess(network, work, cell), broadcast(steps), bisects
        while True:
            solution, converged = solve_from(network, work, cell, unknowns, most_steps)
            if not (may_bisect and anywhere(valid & ~converged)):
                break
            # On the second pass the solved cells repeat their steps, and the bisected ones are only checked.
            unknowns = bracket_solution(network, work, cell, unknowns, ~converged)
            most_steps, may_bisect = where(converged, most_steps, 0.0), False
        status = where(valid, where(converged, SOLVED, UNCONVERGED), INVALID)

        nan_if_bad, target = where(valid & converged, 1.0, math.nan), start + column
        write_gas(state, outputs, target, work, gas, solution.electrons, solution.molecular_ions, nan_if_bad)
        store(state, outputs.grain_potential, target, -solution.potential.minus_psi * nan_if_bad)
        if own_bins:
            mean_charge = -solution.charge_per_gram / moments.number
            store(state, outputs.mean_grain_charge, target, mean_charge * nan_if_bad)
        if outputs.eta_ohm > ABSENT:
            field, usable = read_field(block, inputs, column, valid & converged)
            eta = resistivities(network, work, cell, solution, field)
            status = write_eta(on_demand, outputs, target, eta, status, usable)

        store(block, inputs.status, column, status)
        all_solved = all_solved and everywhere(status <= SOLVED)
    return all_solved
