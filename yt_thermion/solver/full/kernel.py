"""The kernel: read a group of cells, check it, solve it and write it, for a block of groups."""

import math
from typing import Any

from yt_thermion.arrays import Floats
from yt_thermion.constants import BOLTZMANN, ELECTRON_MASS, ELEMENTARY_CHARGE, LIGHT_SPEED
from yt_thermion.solver.block import (
    INVALID,
    SOLVED,
    STATUS,
    THERMAL_IONS,
    UNCONVERGED,
    read_field,
    read_gas,
    write_eta,
    write_gas,
)
from yt_thermion.solver.conductivity import Sums, gas_carriers, resistivities_of
from yt_thermion.solver.engine.duals import value_of
from yt_thermion.solver.engine.elementary import log
from yt_thermion.solver.engine.lanes import (
    WIDTH,
    Lanes,
    Mask,
    anywhere,
    at_least,
    equation,
    everywhere,
    load,
    spread,
    sqrt,
    store,
    store_all,
    where,
)
from yt_thermion.solver.full.cell import Cell, prepare_cell
from yt_thermion.solver.full.collisions import set_kernel
from yt_thermion.solver.full.grains import Unknowns, charges_of, mean_size
from yt_thermion.solver.full.guess import first_guess, guess_charged
from yt_thermion.solver.full.network import Scratch, Surface
from yt_thermion.solver.full.newton import Solution, solve_from
from yt_thermion.solver.full.sizes import set_size
from yt_thermion.solver.network import Network, Workspace

# The state's own row, good only when bins are asked for. The trace species' gas abundances follow the ions.
MEAN_CHARGE = 2

# η_S T^(3/2)/lnΛ (Spitzer 1962), and Λ n^(1/2)/T^(3/2).
_SPITZER = (
    0.51
    * LIGHT_SPEED**2
    / math.pi
    * math.sqrt(2 * math.pi * ELECTRON_MASS)
    * ELEMENTARY_CHARGE**2
    / (3 * BOLTZMANN**1.5)
)
_COULOMB = 1.5 * BOLTZMANN**1.5 / (ELEMENTARY_CHARGE**3 * math.sqrt(math.pi))


@equation
def _joined(gas: Sums, grains: Sums, dusty: Mask) -> Sums:
    return Sums(
        gas[0] + where(dusty, grains[0], 0.0),
        gas[1] + where(dusty, grains[1], 0.0),
        gas[2] + where(dusty, grains[2], 0.0),
        gas[3] + where(dusty, grains[3], 0.0),
        gas[4] + where(dusty, grains[4], 0.0),
    )


@equation
def _all_ions(work: Workspace, solution: Solution) -> Lanes:
    ions = solution.molecular_ions
    for s in range(len(work.ions)):
        ions = ions + load(work.ions, s, 0)
    return ions


@equation
def _net_charge(work: Workspace, solution: Solution) -> Lanes:
    """Σ n_k Z_k, from the grains or from the gas, whichever cancels less."""
    positive, negative = value_of(solution.grains.on_positive), value_of(solution.grains.on_negative)
    ions, electrons = _all_ions(work, solution), solution.unknowns.electrons
    return where(positive + negative < ions + electrons, positive - negative, electrons - ions)


@equation
def _resistivities(
    network: Network, work: Workspace, cell: Cell, solution: Solution, field: Lanes
) -> tuple[Lanes, Lanes, Lanes]:
    electrons, molecular = solution.unknowns.electrons, solution.molecular_ions
    per_neutral = solution.unknowns.ion_ratio / molecular
    positive, gas = gas_carriers(
        network, work, molecular, electrons, per_neutral, cell.log_temperature, field
    )
    electron_conductivity, ions, grains = gas.ohm - positive.ohm, _all_ions(work, solution), solution.grains
    sums, positive = (
        _joined(gas, grains.carriers, cell.dusty),
        _joined(positive, grains.positive_carriers, cell.dusty),
    )
    # The strong-field sums take neutrality to be exact, and would magnify what Newton's method leaves of it.
    lack = (electrons + value_of(grains.on_negative)) / (ions + value_of(grains.on_positive)) - 1.0
    sums = Sums(
        sums[0] + lack * positive[0],
        sums[1] + lack * positive[1],
        sums[2] + lack * positive[2],
        sums[3] + lack * positive[3],
        sums[4] + lack * positive[4],
    )
    ohm, hall, ambipolar = resistivities_of(sums, positive, field)

    heat = cell.temperature * cell.root_temperature
    spitzer = _SPITZER * at_least(log(_COULOMB * heat / sqrt(ions)), 2.0) / heat * ions / electrons
    electron_share = electron_conductivity / sums.ohm
    neutral_share = 1.0 / (per_neutral * cell.hydrogen_density)  # ξ; Pandey & Wardle 2008
    return ohm + electron_share * electron_share * spitzer, hall, ambipolar * neutral_share * neutral_share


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
    """The mean and the spread of each of `bins`, which take turns in the spare slot."""
    sizes = surface.sizes
    for i in range(len(bins)):
        set_size(sizes, scratch, sizes.slots, spread(math.exp(sizes.bin_log_core[bins[i]])), spread(0.0))
        set_kernel(scratch, sizes.slots, sizes.slots, cell.temperature)
        plus, minus, _, _ = charges_of(
            scratch, sizes.slots, cell, solution.unknowns, solved, spread(0.0), False
        )
        offset = plus.grains[1] - minus.grains[1]
        variance = at_least(plus.squares + minus.squares - offset * offset, 0.0)
        store(out, 2 * i, target, where(solved, mean_size(plus) - mean_size(minus), math.nan))
        store(out, 2 * i + 1, target, where(solved, sqrt(variance), math.nan))


def solve_block(
    network: Network,
    surface: Surface,
    work: Workspace,
    scratch: Scratch,
    block: Floats,
    state: Floats,
    out: Floats,
    bins: Any,
    steps: int,
    last_step: float,
    warm: bool,
) -> bool:
    """Solve the columns of `block` into those of `state` and `out`.

    `out` takes the charges of `bins` if there are any, or else the resistivities if it has rows. A
    `warm` start is from what `scratch` holds. Returns whether every cell was solved; the STATUS row
    says which.
    """
    all_solved, species = True, len(work.ions)
    for column in range(0, block.shape[1], WIDTH):
        gas, valid = read_gas(network, work, block, column)
        cell = prepare_cell(network, surface, work, scratch, gas, len(bins) > 0)
        has_dust = anywhere(valid & cell.dusty)
        if has_dust:
            for k in range(surface.sizes.slots):
                set_kernel(scratch, k, k + 1, cell.temperature)
        if warm:
            rows = scratch.unknowns
            unknowns = Unknowns(load(rows, 0, 0), load(rows, 1, 0), load(rows, 2, 0), load(rows, 3, 0))
        else:
            unknowns = first_guess(network, surface, work, scratch, cell, valid)
            if has_dust:
                guess_charged(scratch, cell, unknowns)
        field, usable = spread(0.0), valid
        if len(out) and not len(bins):
            field, usable = read_field(block, column, valid)
        solution = solve_from(network, surface, work, scratch, cell, unknowns, valid, field, steps, last_step)
        store_all(scratch.unknowns, 0, solution.unknowns)
        solved = valid & solution.converged
        status = where(valid, where(solved, SOLVED, UNCONVERGED), INVALID)

        one = where(solved, 1.0, math.nan)
        write_gas(state, column, work, gas, solution.unknowns.electrons, solution.molecular_ions, one)
        store(state, MEAN_CHARGE, column, _net_charge(work, solution) / cell.grain_count * one)
        for s in range(species - 1):
            store(
                state,
                THERMAL_IONS + species + s,
                column,
                load(scratch.in_gas, s, 0) / cell.hydrogen_density * one,
            )
        if len(bins):
            _write_charges(surface, scratch, cell, solution, bins, out, column, solved)
        elif len(out):
            status = write_eta(
                out, column, _resistivities(network, work, cell, solution, field), status, usable & solved
            )

        store(block, STATUS, column, status)
        all_solved = all_solved and everywhere(status <= SOLVED)
    return all_solved
