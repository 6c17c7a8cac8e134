"""The six equations of the full chemistry, and Newton's method on their logs."""

from typing import NamedTuple

from yt_thermion.engine.duals import choose, dual, value_of
from yt_thermion.engine.elementary import rough_exp
from yt_thermion.engine.lanes import (
    Lanes,
    Mask,
    anywhere,
    at_least,
    at_most,
    broadcast,
    equation,
    magnitude,
    subroutine,
    where,
)
from yt_thermion.engine.linear import set_equation
from yt_thermion.solver.full.cell import Cell
from yt_thermion.solver.full.collisions import update_partners
from yt_thermion.solver.full.gas import GasPhase, chain_rule, d_log, gas_phase_at, log_of, neutrality
from yt_thermion.solver.full.grains import Averages, Unknowns, average_grains, no_grains
from yt_thermion.solver.full.network import UNKNOWNS, Scratch, Surface
from yt_thermion.solver.full.step import next_step, no_relaxation
from yt_thermion.solver.network import Network, Workspace

LAST_STEP = 2e-3  # in the logs of the unknowns; a step below this counts as converged
# Added to the slope of the balance of emitted ions in F_K, which vanishes where they are limited by supply.
_LEAST_SLOPE = 1e-7
_USUAL_STEPS = 3.0  # most cells need no more
_MANY_STEPS = 20.0  # very few cells need this many


class Solution(NamedTuple):
    """A solved cell. Its thermal ions are in the workspace."""

    unknowns: Unknowns
    molecular_ions: Lanes
    grains: Averages
    converged: Mask


@equation
def _where_dusty(dusty: Mask, grains: Averages) -> Averages:
    """Reset the averages where grains are negligible, so that no cell depends on the rest of its group."""
    return Averages(
        choose(dusty, grains.ion_capture, 1.0),
        choose(dusty, grains.electron_capture, 1.0),
        choose(dusty, grains.ion_release, 1.0),
        choose(dusty, grains.emitted_electrons, 0.0),
        choose(dusty, grains.on_positive, 0.0),
        choose(dusty, grains.on_negative, 0.0),
        choose(dusty, grains.positive_collisions, 0.0),
        choose(dusty, grains.negative_collisions, 0.0),
        where(dusty, grains.collisions, 0.0),
        where(dusty, grains.mismatch, 0.0),
        grains.positive_carriers,
        grains.negative_carriers,
        grains.numbers,
    )


@equation
def _set_equations(
    scratch: Scratch, cell: Cell, unknowns: Unknowns, grains: Averages, gas: GasPhase, steps: Lanes
) -> tuple[Lanes, Mask, Mask]:
    """Store the linear system of a Newton step. Each equation is the log of a ratio that should be 1.

    They are for the ion flux F_i, charge neutrality, the emitted flux F_K, the molecular ion's balance,
    and the collision rates of positive and of negative grains against those that were assumed.
    Returns the size of the residuals, and the cells in which F_K and collisions affect the grains' charge.
    """
    ion_flux = dual(unknowns.ion_flux, (unknowns.ion_flux, 0, 0, 0, 0, 0))
    electrons = dual(unknowns.electrons, (0, unknowns.electrons, 0, 0, 0, 0))
    alkali_flux = dual(unknowns.alkali_flux, (0, 0, unknowns.alkali_flux, 0, 0, 0))
    changes = (
        dual(0, (0, 1, 0, 0, 0, 0)),
        dual(0, (0, 0, 0, 1, 0, 0)),
        d_log(grains.ion_capture),
        d_log(grains.ion_release),
    )
    ions_in, ions_out = value_of(ion_flux * grains.ion_capture), alkali_flux * grains.ion_release
    gain = chain_rule(gas.to_grains, changes) + grains.emitted_electrons
    loss = chain_rule(gas.from_grains, changes) + cell.electron_speed * electrons * grains.electron_capture
    # The balances of ions and of electrons on grains imply each other. Use the one with the smaller
    # rates: the other loses precision.
    by_electrons = cell.dusty & (value_of(gain + loss) < 0.5 * ions_in)
    flux = choose(by_electrons, gain / loss, chain_rule(gas.ion_flux, changes) / ion_flux)
    negligible = 1e-5 * at_most(ions_in, value_of(loss))
    assumed = grains.collisions + negligible
    residuals = (
        log_of(flux),
        neutrality(chain_rule(gas.ions, changes), electrons, grains.on_positive, grains.on_negative),
        log_of(chain_rule(gas.emission, changes) / ions_out) - dual(0, (0, 0, _LEAST_SLOPE, 0, 0, 0)),
        log_of(chain_rule(gas.molecular_loss, changes) / (cell.hydrogen.molecular * cell.ionization_rate)),
        log_of((grains.positive_collisions + negligible) / assumed) - dual(0, (0, 0, 0, 0, 1, 0)),
        log_of((grains.negative_collisions + negligible) / assumed) - dual(0, (0, 0, 0, 0, 0, 1)),
    )
    for i in range(UNKNOWNS):
        set_equation(scratch.equations, i, residuals[i])
    emits = value_of(ions_out) + value_of(gas.emission) > negligible
    # In a slow cell, F_K may be crossing decades in which it changes nothing.
    emits = emits & ((steps < _MANY_STEPS) | (magnitude(value_of(residuals[2])) > 10 * _LEAST_SLOPE))
    norm = 0.5 * grains.mismatch / (grains.collisions + 1e4 * negligible)
    for i in range(4):
        norm = norm + magnitude(
            where(emits, value_of(residuals[i]), 0.0) if i == 2 else value_of(residuals[i])
        )
    return norm, emits, grains.collisions > 1e4 * negligible


@equation
def _stepped(value: Lanes, step: Lanes, active: Mask) -> Lanes:
    return where(active, value * rough_exp(step), value)


@subroutine
def solve_from(
    network: Network,
    surface: Surface,
    work: Workspace,
    scratch: Scratch,
    cell: Cell,
    unknowns: Unknowns,
    valid: Mask,
    field: Lanes,
    most_steps: Lanes,
    last_step: float,
) -> Solution:
    """Each cell takes Newton steps until they are below `last_step`, and then waits for its group.

    One more evaluation sums the grains' conductivities in `field`, and checks the result. A cell that fails
    the check takes more steps. So the steps of a cell never depend on the other cells.
    """
    active, steps, relaxation = valid, broadcast(0.0), no_relaxation()
    per_neutral, unconverged = broadcast(1.0), valid
    while True:
        finishing = not anywhere(active)
        # A sum over charges jumps by about 1e-5 when it gains a term, so a fine tolerance may never be met.
        # It is therefore relaxed after six steps.
        tolerance = at_most(last_step * at_least(steps - 5.0, 1.0) * at_least(steps - 5.0, 1.0), LAST_STEP)
        wanted = (valid if finishing else active) & cell.dusty
        grains = no_grains()
        if anywhere(wanted):
            grains = _where_dusty(
                wanted, average_grains(scratch, cell, unknowns, wanted, per_neutral, field, finishing)
            )
        point = (
            unknowns.electrons,
            unknowns.ion_ratio,
            value_of(grains.ion_capture),
            value_of(grains.ion_release),
        )
        gas = gas_phase_at(network, surface, work, scratch, cell, point)
        residual, emits, collisional = _set_equations(scratch, cell, unknowns, grains, gas, steps)
        if finishing:
            converged = ~unconverged & (residual < 0.15 * tolerance)
            active = valid & ~converged & (steps < most_steps)
            if not anywhere(active):
                return Solution(unknowns, gas.molecular_ions, grains, converged)
            wanted = wanted & active

        step, norm, relaxation = next_step(scratch.equations, relaxation, active, emits, steps)
        if anywhere(wanted):
            careful = wanted & (steps >= _USUAL_STEPS)
            update_partners(scratch, step, wanted, wanted & collisional, careful, 0.1 * last_step)
        unknowns = Unknowns(
            _stepped(unknowns.ion_flux, step[0], active),
            _stepped(unknowns.electrons, step[1], active),
            _stepped(unknowns.alkali_flux, step[2], active),
            _stepped(unknowns.ion_ratio, step[3], active),
        )
        per_neutral = where(
            active, unknowns.ion_ratio / (gas.molecular_ions * rough_exp(step[3])), per_neutral
        )
        steps = steps + where(active, 1.0, 0.0)
        unconverged = (unconverged & ~active) | (active & (at_least(norm, residual) > tolerance))
        active = unconverged & (steps < most_steps)
