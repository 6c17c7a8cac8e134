"""The kernel of the full chemistry: it reads, checks, solves and writes each group of cells in a block."""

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
    write_conductivities,
    write_eta,
    write_gas,
)
from yt_thermion.solver.conductivity import molecular_ion_mobility
from yt_thermion.solver.full.cell import Cell, prepare_cell
from yt_thermion.solver.full.collisions import set_collision_kernel
from yt_thermion.solver.full.continuation import advance, gas_on_the_path, new_continuation
from yt_thermion.solver.full.emission import set_emission
from yt_thermion.solver.full.grains import Unknowns, charge_distribution, mean_absolute_charge
from yt_thermion.solver.full.guess import first_guess, guess_partners
from yt_thermion.solver.full.hydrogen import read_atomic_fraction
from yt_thermion.solver.full.network import Scratch, Surface, most_radii, radii_count
from yt_thermion.solver.full.newton import LAST_STEP, Solution, solve_from
from yt_thermion.solver.full.photoionization import read_photoionization
from yt_thermion.solver.full.resistivities import all_ions, carriers_of, per_neutral_of, resistivities
from yt_thermion.solver.full.sizes import has_hot_dust, set_size
from yt_thermion.solver.layout import ABSENT, Rows
from yt_thermion.solver.network import Network, Workspace

# Charges need a finer tolerance: a mean can be a small difference, and large grains magnify errors in fluxes.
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
    """Write the mean and standard deviation of the charge in each of `bins`, using the spare slot."""
    sizes, spare = surface.sizes, most_radii(surface)
    for i in range(len(bins)):
        core = broadcast(math.exp(sizes.bin_log_core[bins[i]]))
        set_size(sizes, scratch, spare, core, broadcast(0.0))
        set_emission(scratch, spare, cell.emission, cell.temperature)
        set_collision_kernel(scratch, spare, radii_count(scratch), cell.temperature)
        plus, minus, _, _ = charge_distribution(
            scratch, spare, cell, solution.unknowns, solved, broadcast(0.0), False
        )
        offset = plus.grains[1] - minus.grains[1]
        variance = at_least(plus.squares + minus.squares - offset * offset, 0.0)
        mean = mean_absolute_charge(plus) - mean_absolute_charge(minus)
        store(on_demand, outputs.grain_charge + i, target, where(solved, mean, math.nan))
        store(on_demand, outputs.grain_charge_spread + i, target, where(solved, sqrt(variance), math.nan))


@equation
def _write_averages(
    state: Floats,
    on_demand: Floats,
    outputs: Rows,
    column: int,
    work: Workspace,
    scratch: Scratch,
    cell: Cell,
    solution: Solution,
    nan_if_bad: Lanes,
) -> None:
    """Write the mean charge of all grains, and the abundance of those of each sign."""
    if outputs.mean_grain_charge > ABSENT:
        mean_charge = _net_charge(work, scratch, cell, solution) / cell.grain_count
        store(state, outputs.mean_grain_charge, column, mean_charge * nan_if_bad)
    if outputs.grain_abundance > ABSENT:
        numbers, per_hydrogen = solution.grains.numbers, nan_if_bad / cell.hydrogen_density
        for sign in range(len(numbers)):
            store(on_demand, outputs.grain_abundance + sign, column, numbers[sign] * per_hydrogen)


@equation
def _write_state(
    state: Floats,
    outputs: Rows,
    column: int,
    work: Workspace,
    scratch: Scratch,
    gas: Gas,
    solution: Solution,
    nan_if_bad: Lanes,
) -> None:
    write_gas(
        state, outputs, column, work, gas, solution.unknowns.electrons, solution.molecular_ions, nan_if_bad
    )
    per_hydrogen = nan_if_bad / gas.hydrogen_density
    for s in range(len(work.ions) - 1):
        store(state, outputs.gas_abundance + s, column, load(scratch.in_gas, s, 0) * per_hydrogen)
    if outputs.donor_ion_abundance > ABSENT:
        for d in range(len(scratch.donor_ions)):
            abundance = load(scratch.donor_ions, d, 0) * per_hydrogen
            store(state, outputs.donor_ion_abundance + d, column, abundance)


@equation
def _where_unknowns(mask: Mask, if_true: Unknowns, if_false: Unknowns) -> Unknowns:
    return Unknowns(
        where(mask, if_true[0], if_false[0]),
        where(mask, if_true[1], if_false[1]),
        where(mask, if_true[2], if_false[2]),
        where(mask, if_true[3], if_false[3]),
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
    `starting_points` that converges. The block's status row says which cells were solved.
    """
    has_field = outputs.eta_ohm > ABSENT or outputs.conductivity_ohm > ABSENT
    has_charges = len(bins) > 0 or outputs.grain_abundance > ABSENT
    for column in range(0, block.shape[1], WIDTH):
        gas, valid = read_gas(network, work, block, inputs, column, own_bins)
        donors, valid = read_photoionization(scratch, block, inputs, column, valid)
        atomic_fraction, valid = read_atomic_fraction(block, inputs, column, valid)
        hot_dust = valid & has_hot_dust(surface, gas)  # found once, so that a continuation keeps its radii
        continuation, attempt, rows = new_continuation(valid, steps), 0, scratch.unknowns
        while True:
            status, solved = where(valid, SOLVED, INVALID), valid
            has_converged = continuation.last_converged > 0.0
            needs_guess = valid & ~has_converged
            # The grains' charges need a second, finer solve. The other outputs come from the first, so they
            # are the same whether or not charges are asked for.
            for for_charges in range(2 if has_charges else 1):
                cell = prepare_cell(
                    network,
                    surface,
                    work,
                    scratch,
                    gas,
                    atomic_fraction,
                    donors,
                    own_bins,
                    hot_dust,
                    for_charges > 0,
                )
                needs_partners = not for_charges and (
                    has_charges or attempt > 0 or anywhere(valid & cell.dusty)
                )
                if needs_partners:
                    for k in range(radii_count(scratch)):
                        set_collision_kernel(scratch, k, k + 1, cell.temperature)
                unknowns = Unknowns(load(rows, 0, 0), load(rows, 1, 0), load(rows, 2, 0), load(rows, 3, 0))
                if anywhere(needs_guess):
                    guess = first_guess(network, surface, work, scratch, cell, needs_guess)
                    unknowns = _where_unknowns(needs_guess, guess, unknowns)
                    if needs_partners:
                        guess_partners(scratch, cell, unknowns, has_converged)
                # A solve that ignored the grains is a poor start for finding their charges.
                needs_guess = needs_guess & ~cell.dusty
                field, usable = broadcast(0.0), valid
                if has_field and not for_charges:
                    field, usable = read_field(block, inputs, column, valid)
                tolerance = _LAST_STEP_FOR_CHARGES if for_charges else LAST_STEP
                most_steps = continuation.most_steps
                solution = solve_from(
                    network, surface, work, scratch, cell, unknowns, solved, field, most_steps, tolerance
                )
                store_all(rows, 0, solution.unknowns)
                solved = solved & solution.converged
                done = solved & (continuation.position <= 0.0)
                status = where(valid & ~done, UNCONVERGED, status)

                nan_if_bad = where(done, 1.0, math.nan)
                if for_charges:
                    _write_averages(
                        state, on_demand, outputs, column, work, scratch, cell, solution, nan_if_bad
                    )
                    _write_charges(surface, scratch, cell, solution, bins, on_demand, outputs, column, done)
                    continue
                _write_state(state, outputs, column, work, scratch, gas, solution, nan_if_bad)
                if has_field:
                    carriers, n_ions = carriers_of(network, surface, work, scratch, cell, solution, field)
                    if outputs.eta_ohm > ABSENT:
                        eta = resistivities(cell, solution, carriers, n_ions, field)
                        status = write_eta(on_demand, outputs, column, eta, status, usable & done)
                    if outputs.conductivity_ohm > ABSENT:
                        mobility = molecular_ion_mobility(
                            network, per_neutral_of(solution), cell.log_temperature
                        )
                        write_conductivities(
                            on_demand, outputs, column, carriers, mobility, field, done, usable & done
                        )

            if everywhere(status < UNCONVERGED):
                break
            starting_point = starting_points[attempt] if attempt < len(starting_points) else 0.0
            continuation = advance(scratch, continuation, solved, starting_point)
            if not anywhere(continuation.active):
                break
            gas = read_gas(network, work, block, inputs, column, own_bins)[0]
            gas = gas_on_the_path(work, scratch, gas, continuation)
            attempt += 1

        store(block, inputs.status, column, status)
