"""A cold start for Newton's method. It sets the number of steps, never the result.

It solves a simpler model: one size of grain, charged as in the paper, with a potential of either sign.
"""

import math

from yt_thermion.engine.duals import Dual, choose, derivatives_of, dual, value_of
from yt_thermion.engine.elementary import rough_exp
from yt_thermion.engine.lanes import (
    Lanes,
    Mask,
    anywhere,
    at_least,
    at_most,
    broadcast,
    equation,
    load,
    magnitude,
    sqrt,
    store,
    subroutine,
    where,
)
from yt_thermion.engine.linear import set_equation, solve_equations
from yt_thermion.solver.full.cell import Cell, bounded_exp
from yt_thermion.solver.full.gas import chained, log_change, log_of, neutrality, plasma_at
from yt_thermion.solver.full.grains import Unknowns
from yt_thermion.solver.full.network import Scratch, Surface, radii_count
from yt_thermion.solver.network import Network, Workspace
from yt_thermion.solver.rates import TAU_PER_CM_KELVIN

_MOST_STEPS = 25
_LAST_STEP = 0.3


@equation
def _one_size(cell: Cell, potential: Lanes) -> tuple[Dual, Dual, Dual, Dual]:
    """<J> for ions and for electrons, exp(ψ), and Σ n_k Z_k."""
    is_positive = potential > 0.0
    depth = dual(magnitude(potential), (where(is_positive, 1.0, -1.0), 0, 0))
    barrier = rough_exp(value_of(depth)) * (1.0 + (depth - value_of(depth)))
    y = (1.0 + depth) * barrier
    per_radius = cell.temperature * TAU_PER_CM_KELVIN
    alpha = sqrt((8 / math.pi) * cell.grain_count / (cell.radius_sum * per_radius))
    inverse = 1.0 / (1.0 + y * (alpha + y))
    attracted = (
        1.0 + depth + (2 * math.pi * cell.radius_sum / (per_radius * cell.area)) * (y * (y + 1.0) * inverse)
    )
    repelled = attracted / y
    charge = depth * (per_radius * cell.radius_sum) + cell.grain_count * ((y * y - 1.0) * inverse)
    return (
        choose(is_positive, repelled, attracted),
        choose(is_positive, attracted, repelled),
        choose(is_positive, barrier, 1.0 / barrier),
        charge * where(is_positive, 1.0, -1.0),
    )


@equation
def _rough_electrons(
    network: Network, surface: Surface, work: Workspace, scratch: Scratch, cell: Cell
) -> Lanes:
    """Each source of electrons against recombination and neutral grains."""
    hydrogen = len(work.thermal) - 1
    capture = cell.electron_speed * cell.area
    made = cell.ionization_rate * cell.pool
    electrons = made / (sqrt(made * cell.molecular_recombination) + capture)
    for s in range(hydrogen + 1):
        atoms = cell.pool
        if s < hydrogen:
            stuck = cell.molecular_speed * cell.area * load(scratch.desorption_time, s, 0)
            atoms = load(work.reservoir, s, 0) + surface.solids.abundance[s] * cell.hydrogen_density / (
                1.0 + stuck
            )
        rate = load(work.thermal, s, 0)
        made = rate * atoms
        electrons = electrons + made / (sqrt(made * load(work.recombination, s, 0)) + capture + rate)
    for d in range(cell.donors):
        rate = load(scratch.photoionization, d, 0)
        made = rate * surface.donors.abundance[d] * cell.hydrogen_density
        lost = capture + rate + load(scratch.association, d, 0)
        electrons = electrons + made / (sqrt(made * load(scratch.donor_recombination, d, 0)) + lost)
    return electrons


@subroutine
def first_guess(
    network: Network, surface: Surface, work: Workspace, scratch: Scratch, cell: Cell, active: Mask
) -> Unknowns:
    potential, electrons = broadcast(0.0), _rough_electrons(network, surface, work, scratch, cell)
    ratio = cell.ionization_rate / (
        cell.molecular_recombination * electrons + cell.molecular_speed * cell.area
    )
    unshift = bounded_exp(-cell.emission_shift, -100.0, 0.0)
    release_scale = unshift + 0.01 * (1.0 - unshift)  # in the cold, R is that of a few positive grains
    ion_flux = alkali_flux = electrons
    rows = scratch.equations
    for _ in range(_MOST_STEPS):
        ion_capture, electron_capture, boltzmann, charge = _one_size(cell, potential)
        release = ion_capture * boltzmann * release_scale
        point = (electrons, ratio, value_of(ion_capture), value_of(release))
        gas = plasma_at(network, surface, work, scratch, cell, point)
        changes = (dual(0, (0, 1, 0)), dual(0, (0, 0, 1)), log_change(ion_capture), log_change(release))

        free = dual(electrons, (0, electrons, 0))
        emitted = cell.thermionic_flux * unshift * electron_capture / boltzmann
        captured = cell.electron_speed * free * electron_capture
        current = log_of(
            (chained(gas.to_grains, changes) + emitted) / (chained(gas.from_grains, changes) + captured)
        )
        set_equation(rows, 0, choose(cell.dusty, current, dual(potential, (1, 0, 0))))
        on_positive, on_negative = (
            choose(potential > 0.0, charge, 0.0),
            choose(potential > 0.0, 0.0, 0.0 - charge),
        )
        set_equation(rows, 1, neutrality(chained(gas.ions, changes), free, on_positive, on_negative))
        set_equation(rows, 2, log_of(chained(gas.molecular_loss, changes) / cell.ionization_rate))
        solve_equations(rows, 3)

        a, b, c = load(rows, 0, 0), load(rows, 1, 0), load(rows, 2, 0)
        size = at_least(at_least(2.0 * magnitude(a), magnitude(b)), magnitude(c))
        scale = at_most(8.0 / size, 1.0)
        a, b, c = a * scale, b * scale, c * scale
        flux, alkali = log_change(chained(gas.ion_flux, changes)), chained(gas.emission, changes) / release
        ion_flux = where(active, value_of(gas.ion_flux) * _grown(flux, a, b, c), ion_flux)
        alkali_flux = where(active, value_of(alkali) * _grown(log_change(alkali), a, b, c), alkali_flux)
        potential = where(active, at_most(at_least(potential + a, -150.0), 150.0), potential)
        electrons, ratio = (
            where(active, electrons * rough_exp(b), electrons),
            where(active, ratio * rough_exp(c), ratio),
        )
        active = active & (size > _LAST_STEP)
        if not anywhere(active):
            break
    return Unknowns(ion_flux, electrons, alkali_flux, ratio)


@equation
def _grown(change: Dual, a: Lanes, b: Lanes, c: Lanes) -> Lanes:
    derivatives = derivatives_of(change)
    return rough_exp(
        at_most(at_least(derivatives[0] * a + derivatives[1] * b + derivatives[2] * c, -50.0), 50.0)
    )


@subroutine
def guess_charged(scratch: Scratch, cell: Cell, unknowns: Unknowns, warm: Mask) -> None:
    """P and M from three charges, as if every size had the same share of them. `warm` cells keep theirs."""
    slots = len(scratch.radius)
    unshift = bounded_exp(-cell.emission_shift, -100.0, 0.0)
    plus = unknowns.ion_flux + cell.thermionic_flux * unshift
    minus = cell.electron_speed * unknowns.electrons + unknowns.alkali_flux * unshift
    for k in range(radii_count(scratch)):
        rate = broadcast(0.0)
        for other in range(radii_count(scratch)):
            pair = 2 * (k * slots + other)
            rate = rate + load(scratch.number, other, 0) * (
                load(scratch.kernel, pair, 0) + load(scratch.kernel, pair + 1, 0)
            )
        radius = load(scratch.radius, k, 0)
        tau = radius * cell.temperature * TAU_PER_CM_KELVIN
        neutral, attracted = 1.0 + sqrt(0.5 * math.pi / tau), 1.0 + 2.0 / tau
        # One charge of each sign is lost to a collision for every pair that the plasma makes.
        crowding = 1.0 / (attracted + sqrt(rate * neutral / (math.pi * radius * radius * sqrt(plus * minus))))
        positive, negative = neutral * crowding * plus / minus, neutral * crowding * minus / plus
        norm = 1.0 / (1.0 + positive + negative)
        for i in range(4):
            share = (positive if i < 2 else negative) * norm
            store(scratch.charged, 4 * k + i, 0, where(warm, load(scratch.charged, 4 * k + i, 0), share))
