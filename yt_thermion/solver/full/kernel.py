"""The kernel: read a group of cells, check it, solve it and write it, for a block of groups."""

import math
from typing import Any

from yt_thermion.arrays import Floats
from yt_thermion.engine.duals import value_of
from yt_thermion.engine.lanes import (
    WIDTH,
    Lanes,
    Mask,
    anywhere,
    at_least,
    broadcast,
    equation,
    everywhere,
    load,
    sqrt,
    store,
    store_all,
    where,
)
from yt_thermion.solver.block import (
    INVALID,
    SOLVED,
    UNCONVERGED,
    Gas,
    read_field,
    read_gas,
    write_eta,
    write_gas,
)
from yt_thermion.solver.full.cell import Cell, prepare_cell
from yt_thermion.solver.full.collisions import set_collision_kernel
from yt_thermion.solver.full.continuation import advance, gas_on_the_path, new_continuation
from yt_thermion.solver.full.currents import all_ions, resistivities
from yt_thermion.solver.full.grains import Unknowns, charges_of, mean_absolute_charge
from yt_thermion.solver.full.guess import first_guess, guess_charged
from yt_thermion.solver.full.light import read_light
from yt_thermion.solver.full.network import Scratch, Surface, radii_count
from yt_thermion.solver.full.newton import LAST_STEP, Solution, solve_from
from yt_thermion.solver.full.sizes import set_size
from yt_thermion.solver.layout import ABSENT, Rows
from yt_thermion.solver.network import Network, Workspace

# A mean charge can be a small difference, and large grains magnify an error in the fluxes.
_LAST_STEP_FOR_CHARGES = LAST_STEP / 30


@equation
def _net_charge(work: Workspace, scratch: Scratch, cell: Cell, solution: Solution) -> Lanes:
    """Σ n_k Z_k, from the grains or from the gas, whichever cancels less."""
    positive, negative = value_of(solution.grains.on_positive), value_of(solution.grains.on_negative)
    ions, electrons = all_ions(work, scratch, cell, solution), solution.unknowns.electrons
    return where(positive + negative < ions + electrons, positive - negative, electrons - ions)


@equation
def _write_charges(
    surface: Surface,
    scratch: Scratch,
    cell: Cell,
    solution: Solution,
    bins: Any,
    on_demand: Floats,
    outputs: Rows,
    target: int,
    solved: Mask,
) -> None:
    """The mean and the standard deviation of each of `bins`, which use the spare slot one after another."""
    sizes = surface.sizes
    for i in range(len(bins)):
        set_size(
            sizes, scratch, sizes.slots, broadcast(math.exp(sizes.bin_log_core[bins[i]])), broadcast(0.0)
        )
        set_collision_kernel(scratch, sizes.slots, radii_count(scratch), cell.temperature)
        plus, minus, _, _ = charges_of(
            scratch, sizes.slots, cell, solution.unknowns, solved, broadcast(0.0), False
        )
        offset = plus.grains[1] - minus.grains[1]
        variance = at_least(plus.squares + minus.squares - offset * offset, 0.0)
        mean = mean_absolute_charge(plus) - mean_absolute_charge(minus)
        store(on_demand, outputs.grain_charge + i, target, where(solved, mean, math.nan))
        store(on_demand, outputs.grain_charge_spread + i, target, where(solved, sqrt(variance), math.nan))


@equation
def _write_state(
    state: Floats,
    outputs: Rows,
    column: int,
    work: Workspace,
    scratch: Scratch,
    gas: Gas,
    solution: Solution,
    one: Lanes,
) -> None:
    write_gas(state, outputs, column, work, gas, solution.unknowns.electrons, solution.molecular_ions, one)
    per_hydrogen = one / gas.hydrogen_density
    for s in range(len(work.ions) - 1):
        store(state, outputs.gas_abundance + s, column, load(scratch.in_gas, s, 0) * per_hydrogen)
    if outputs.donor_ion_abundance > ABSENT:
        for d in range(len(scratch.donor_ions)):
            store(
                state, outputs.donor_ion_abundance + d, column, load(scratch.donor_ions, d, 0) * per_hydrogen
            )


@equation
def _either(chosen: Mask, one: Unknowns, other: Unknowns) -> Unknowns:
    return Unknowns(
        where(chosen, one[0], other[0]),
        where(chosen, one[1], other[1]),
        where(chosen, one[2], other[2]),
        where(chosen, one[3], other[3]),
    )


def solve_block(
    network: Network,
    surface: Surface,
    work: Workspace,
    scratch: Scratch,
    block: Floats,
    state: Floats,
    on_demand: Floats,
    inputs: Rows,
    outputs: Rows,
    bins: Any,
    own_bins: bool,
    steps: int,
    starting_points: Floats,
) -> None:
    """Solve the columns of `block` into those of `state` and `on_demand`, with the charges of `bins`.

    If `steps` of Newton's method do not solve a cell, it is solved by continuation from the first of
    `starting_points` that converges. The block's row of statuses says which cells were solved.
    """
    has_field = outputs.eta_ohm > ABSENT
    for column in range(0, block.shape[1], WIDTH):
        gas, valid = read_gas(network, work, block, inputs, column, own_bins)
        donors, valid = read_light(scratch, block, inputs, column, valid)
        continuation, turn, rows = new_continuation(valid, steps), 0, scratch.unknowns
        while True:
            status, solved, warm = where(valid, SOLVED, INVALID), valid, continuation.last_converged > 0.0
            cold = valid & ~warm
            # The charges take a step or two more. The rest is written first, so it is the same without them.
            for for_charges in range(2 if len(bins) else 1):
                cell = prepare_cell(network, surface, work, scratch, gas, donors, own_bins, for_charges > 0)
                is_new_dust = not for_charges and (len(bins) > 0 or turn > 0 or anywhere(valid & cell.dusty))
                if is_new_dust:
                    for k in range(radii_count(scratch)):
                        set_collision_kernel(scratch, k, k + 1, cell.temperature)
                unknowns = Unknowns(load(rows, 0, 0), load(rows, 1, 0), load(rows, 2, 0), load(rows, 3, 0))
                if anywhere(cold):
                    guess = first_guess(network, surface, work, scratch, cell, cold)
                    unknowns = _either(cold, guess, unknowns)
                    if is_new_dust:
                        guess_charged(scratch, cell, unknowns, warm)
                cold = cold & ~cell.dusty  # a solve without grains is a poor start for their charges
                field, usable = broadcast(0.0), valid
                if has_field and not for_charges:
                    field, usable = read_field(block, inputs, column, valid)
                aim = _LAST_STEP_FOR_CHARGES if for_charges else LAST_STEP
                solution = solve_from(
                    network,
                    surface,
                    work,
                    scratch,
                    cell,
                    unknowns,
                    solved,
                    field,
                    continuation.most_steps,
                    aim,
                )
                store_all(rows, 0, solution.unknowns)
                solved = solved & solution.converged
                arrived = solved & (continuation.place <= 0.0)
                status = where(valid & ~arrived, UNCONVERGED, status)

                one = where(arrived, 1.0, math.nan)
                mean_charge = _net_charge(work, scratch, cell, solution) / cell.grain_count
                store(state, outputs.mean_grain_charge, column, mean_charge * one)
                if for_charges:
                    _write_charges(
                        surface, scratch, cell, solution, bins, on_demand, outputs, column, arrived
                    )
                    continue
                _write_state(state, outputs, column, work, scratch, gas, solution, one)
                if has_field:
                    found = resistivities(network, surface, work, scratch, cell, solution, field)
                    status = write_eta(on_demand, outputs, column, found, status, usable & arrived)

            if everywhere(status < UNCONVERGED):
                break
            continuation = advance(
                scratch, continuation, solved, starting_points[turn] if turn < len(starting_points) else 0.0
            )
            if not anywhere(continuation.going):
                break
            gas = gas_on_the_path(
                work, scratch, read_gas(network, work, block, inputs, column, own_bins)[0], continuation
            )
            turn += 1

        store(block, inputs.status, column, status)
