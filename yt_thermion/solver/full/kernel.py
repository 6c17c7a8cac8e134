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
    STATUS,
    THERMAL_IONS,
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
from yt_thermion.solver.network import Network, Workspace

# The state's own row, good only when bins are asked for. After the ions come the trace species' gas
# abundances, then the donors' ions if there is light.
MEAN_CHARGE = 2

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
    out: Floats,
    target: int,
    solved: Mask,
) -> None:
    """The mean and the spread of each of `bins`, in the last rows. They take turns in the spare slot."""
    sizes, first = surface.sizes, len(out) - 2 * len(bins)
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
        store(
            out,
            first + 2 * i,
            target,
            where(solved, mean_absolute_charge(plus) - mean_absolute_charge(minus), math.nan),
        )
        store(out, first + 2 * i + 1, target, where(solved, sqrt(variance), math.nan))


@equation
def _write_state(
    state: Floats,
    column: int,
    work: Workspace,
    scratch: Scratch,
    gas: Gas,
    solution: Solution,
    donors: int,
    one: Lanes,
) -> None:
    write_gas(state, column, work, gas, solution.unknowns.electrons, solution.molecular_ions, one)
    species = len(work.ions)
    first, per_hydrogen = THERMAL_IONS + species, one / gas.hydrogen_density
    for s in range(species - 1):
        store(state, first + s, column, load(scratch.in_gas, s, 0) * per_hydrogen)
    for d in range(donors):
        store(state, first + species - 1 + d, column, load(scratch.donor_ions, d, 0) * per_hydrogen)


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
    light: Floats,
    state: Floats,
    out: Floats,
    bins: Any,
    own_bins: bool,
    steps: int,
    starting_points: Floats,
) -> None:
    """Solve the columns of `block` into those of `state` and `out`.

    `light` has the rows of Γ, which `block` lacks. `out` takes the resistivities if it has rows for them,
    then the charges of `bins`. A cell that `steps` do not solve walks back from the first of `starting_points`
    that solves. The STATUS row says which cells were solved.
    """
    has_field = len(out) > 2 * len(bins)
    for column in range(0, block.shape[1], WIDTH):
        gas, valid = read_gas(network, work, block, column, own_bins)
        donors, valid = read_light(scratch, light, column, valid)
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
                    field, usable = read_field(block, column, valid)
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
                store(state, MEAN_CHARGE, column, mean_charge * one)
                if for_charges:
                    _write_charges(surface, scratch, cell, solution, bins, out, column, arrived)
                    continue
                _write_state(state, column, work, scratch, gas, solution, len(light), one)
                if has_field:
                    found = resistivities(network, surface, work, scratch, cell, solution, field)
                    status = write_eta(out, column, found, status, usable & arrived)

            if everywhere(status < UNCONVERGED):
                break
            continuation = advance(
                scratch, continuation, solved, starting_points[turn] if turn < len(starting_points) else 0.0
            )
            if not anywhere(continuation.going):
                break
            gas = gas_on_the_path(
                work, scratch, read_gas(network, work, block, column, own_bins)[0], continuation
            )
            turn += 1

        store(block, STATUS, column, status)
