"""The first guess for Newton's method. It affects only the number of steps, unless there are two roots.

It solves a simpler model: one size of grain, charged as in Eqs. 31 and 32 of Marchand et al. 2022, but with
a potential ψ of either sign.
"""

import math

from yt_thermion.engine.duals import Dual, choose, derivatives_of, dual, value_of
from yt_thermion.engine.elementary import bounded_exp, rough_exp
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
from yt_thermion.solver.full.cell import Cell
from yt_thermion.solver.full.emission import thermionic_flux
from yt_thermion.solver.full.gas import chain_rule, d_log, gas_phase_at, log_of, neutrality
from yt_thermion.solver.full.grains import Unknowns
from yt_thermion.solver.full.hydrogen import rough_protons
from yt_thermion.solver.full.network import Scratch, Surface, radii_count
from yt_thermion.solver.network import Network, Workspace
from yt_thermion.solver.rates import TAU_PER_CM_KELVIN

_MOST_STEPS = 25
_LAST_STEP = 0.3


@equation
def _one_size(cell: Cell, potential: Lanes) -> tuple[Dual, Dual, Dual, Dual]:
    """<J> for ions and for electrons, exp(ψ), and Σ n_k Z_k."""
    is_positive = potential > 0.0
    abs_psi = dual(magnitude(potential), (where(is_positive, 1.0, -1.0), 0, 0))
    barrier = rough_exp(value_of(abs_psi)) * (1.0 + (abs_psi - value_of(abs_psi)))
    y = (1.0 + abs_psi) * barrier
    per_radius = cell.temperature * TAU_PER_CM_KELVIN
    alpha = sqrt((8 / math.pi) * cell.grain_count / (cell.radius_sum * per_radius))
    inverse = 1.0 / (1.0 + y * (alpha + y))
    attracted = (
        1.0 + abs_psi + (2 * math.pi * cell.radius_sum / (per_radius * cell.area)) * (y * (y + 1.0) * inverse)
    )
    repelled = attracted / y
    charge = abs_psi * (per_radius * cell.radius_sum) + cell.grain_count * ((y * y - 1.0) * inverse)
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
    """Estimate n_e, by balancing each source against recombination and capture by neutral grains."""
    capture = cell.electron_speed * cell.area
    made = cell.hydrogen.molecular * cell.ionization_rate * cell.pool
    electrons = made / (sqrt(made * cell.molecular_recombination) + capture)
    electrons = electrons + rough_protons(cell.hydrogen, cell.ionization_rate, cell.pool, capture)
    hit_rate = cell.molecular_speed * (cell.area + cell.large_solids_area)
    for s in range(len(work.thermal) - 1):
        condensed_ratio = hit_rate * load(scratch.desorption_time, s, 0)
        desorbed = surface.solids.abundance[s] * cell.hydrogen_density / (1.0 + condensed_ratio)
        rate = load(work.thermal, s, 0)
        made = rate * (load(work.reservoir, s, 0) + desorbed)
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
    """Solve the simpler model roughly, by Newton's method in ψ, ln n_e and ln(n_i/N)."""
    potential, electrons = broadcast(0.0), _rough_electrons(network, surface, work, scratch, cell)
    molecular_rate = cell.hydrogen.molecular * cell.ionization_rate
    ratio = molecular_rate / (cell.molecular_recombination * electrons + cell.molecular_speed * cell.area)
    inverse_shift, thermionic = (
        bounded_exp(-cell.emission.shift, -100.0, 0.0),
        thermionic_flux(cell.emission, broadcast(0.0)),
    )
    # In cold gas, R comes from the few grains that are positive.
    release_scale = inverse_shift + 0.01 * (1.0 - inverse_shift)
    ion_flux = alkali_flux = electrons
    rows = scratch.equations
    for _ in range(_MOST_STEPS):
        ion_capture, electron_capture, boltzmann, charge = _one_size(cell, potential)
        release = ion_capture * boltzmann * release_scale
        point = (electrons, ratio, value_of(ion_capture), value_of(release))
        gas = gas_phase_at(network, surface, work, scratch, cell, point)
        changes = (dual(0, (0, 1, 0)), dual(0, (0, 0, 1)), d_log(ion_capture), d_log(release))

        n_e = dual(electrons, (0, electrons, 0))
        emitted = thermionic * electron_capture / boltzmann
        captured = cell.electron_speed * n_e * electron_capture
        current = log_of(
            (chain_rule(gas.to_grains, changes) + emitted) / (chain_rule(gas.from_grains, changes) + captured)
        )
        set_equation(rows, 0, choose(cell.dusty, current, dual(-potential, (-1, 0, 0))))
        on_positive = choose(potential > 0.0, charge, 0.0)
        on_negative = choose(potential > 0.0, 0.0, 0.0 - charge)
        set_equation(rows, 1, neutrality(chain_rule(gas.ions, changes), n_e, on_positive, on_negative))
        set_equation(rows, 2, log_of(chain_rule(gas.molecular_loss, changes) / molecular_rate))
        direction = solve_equations(rows, 3)  # as in step.py, but here the root's determinant is positive

        a, b, c = load(rows, 0, 0), load(rows, 1, 0), load(rows, 2, 0)
        step_size = at_least(at_least(2.0 * magnitude(a), magnitude(b)), magnitude(c))
        scale = direction * at_most(8.0 / step_size, 1.0)
        a, b, c = a * scale, b * scale, c * scale
        flux, alkali = d_log(chain_rule(gas.ion_flux, changes)), chain_rule(gas.emission, changes) / release
        ion_flux = where(active, value_of(gas.ion_flux) * _step_factor(flux, a, b, c), ion_flux)
        alkali_flux = where(active, value_of(alkali) * _step_factor(d_log(alkali), a, b, c), alkali_flux)
        potential = where(active, at_most(at_least(potential + a, -150.0), 150.0), potential)
        electrons = where(active, electrons * rough_exp(b), electrons)
        ratio = where(active, ratio * rough_exp(c), ratio)
        active = active & (step_size > _LAST_STEP)
        if not anywhere(active):
            break
    return Unknowns(ion_flux, electrons, alkali_flux, ratio)


@equation
def _step_factor(change: Dual, a: Lanes, b: Lanes, c: Lanes) -> Lanes:
    """The factor by which the step (a, b, c) multiplies x, where `change` is `d_log(x)`."""
    derivatives = derivatives_of(change)
    log_factor = derivatives[0] * a + derivatives[1] * b + derivatives[2] * c
    return rough_exp(at_most(at_least(log_factor, -50.0), 50.0))


@subroutine
def guess_partners(scratch: Scratch, cell: Cell, unknowns: Unknowns, keep: Mask) -> None:
    """Estimate P and M of the collision partners, except in cells that `keep` theirs.

    Only the charges -1, 0 and 1 count, and each size takes the others to have its own fractions of them.
    """
    slots = len(scratch.radius)
    inverse_shift = bounded_exp(-cell.emission.shift, -200.0, 0.0)
    plus = unknowns.ion_flux + thermionic_flux(cell.emission, broadcast(0.0))
    minus = cell.electron_speed * unknowns.electrons + unknowns.alkali_flux * inverse_shift
    for k in range(radii_count(scratch)):
        rate = broadcast(0.0)
        for other in range(radii_count(scratch)):
            pair = 2 * (k * slots + other)
            rate = rate + load(scratch.number, other, 0) * (
                load(scratch.collision_kernel, pair, 0) + load(scratch.collision_kernel, pair + 1, 0)
            )
        radius = load(scratch.radius, k, 0)
        tau = radius * cell.temperature * TAU_PER_CM_KELVIN
        neutral, attracted = 1.0 + sqrt(0.5 * math.pi / tau), 1.0 + 2.0 / tau
        # A collision removes one charge of each sign, and so balances one pair of captures from the gas.
        per_loss = 1.0 / (attracted + sqrt(rate * neutral / (math.pi * radius * radius * sqrt(plus * minus))))
        positive, negative = neutral * per_loss * plus / minus, neutral * per_loss * minus / plus
        norm = 1.0 / (1.0 + positive + negative)
        for i in range(4):
            fraction = (positive if i < 2 else negative) * norm
            store(scratch.partners, 4 * k + i, 0, where(keep, load(scratch.partners, 4 * k + i, 0), fraction))
