"""The fallback: if Newton's method fails in a cell, solve it by continuation from cold, diffuse gas.

A straight path in ln n_H, ln T and ln T_d joins the cell to that gas. We find a point of the path that
converges, and then step back to the cell, starting each solve from the last solution. Each attempt solves the
whole group again. A cell that has finished repeats its last attempt, so that its result does not depend on
the others.
"""

from typing import NamedTuple

from yt_thermion.arrays import Floats
from yt_thermion.engine.elementary import exp, log
from yt_thermion.engine.lanes import (
    Lanes,
    Mask,
    at_least,
    at_most,
    broadcast,
    equation,
    load,
    store,
    subroutine,
    where,
)
from yt_thermion.solver.block import Gas
from yt_thermion.solver.full.network import Scratch
from yt_thermion.solver.network import Workspace

_CLOUD_DENSITY, _CLOUD_TEMPERATURE = 1e4, 20.0  # gas that is easy to solve
_STEPS_FROM_GUESS, _STEPS_FROM_SOLUTION = 200.0, 60.0  # the most Newton steps
_SHORTEST_STEP = 1e-6
# If even a step this short fails, Newton's method is converging slowly, so it is given more steps.
_SHORT_STEP, _STEPS_IF_SLOW = 1e-3, 1000.0


class Continuation(NamedTuple):
    """A position on the path is 0 at the cell itself, and 1 at the cold, diffuse gas."""

    position: Lanes  # where to solve next
    last_converged: Lanes  # the last position that converged, or zero if none has
    step_length: Lanes
    most_steps: Lanes  # of Newton's method
    active: Mask  # the cells that have not finished


@equation
def new_continuation(valid: Mask, steps: int) -> Continuation:
    zero = broadcast(0.0)
    return Continuation(zero, zero, zero, broadcast(steps), valid)


@equation
def _copy_rows(source: Floats, target: Floats, chosen: Mask) -> None:
    for row in range(len(source)):
        store(target, row, 0, where(chosen, load(source, row, 0), load(target, row, 0)))


@subroutine
def gas_on_the_path(work: Workspace, scratch: Scratch, gas: Gas, continuation: Continuation) -> Gas:
    """The gas at the present position. Also restores the last converged solution, to start from."""
    _copy_rows(scratch.converged_unknowns, scratch.unknowns, continuation.last_converged > 0.0)
    _copy_rows(scratch.converged_partners, scratch.partners, continuation.last_converged > 0.0)
    compression = exp(continuation.position * log(_CLOUD_DENSITY / gas.hydrogen_density))
    for s in range(len(work.reservoir) - 1):
        store(work.reservoir, s, 0, compression * load(work.reservoir, s, 0))
    return Gas(
        compression * gas.hydrogen_density,
        gas.temperature * exp(continuation.position * log(_CLOUD_TEMPERATURE / gas.temperature)),
        gas.ionization_rate,
        compression * gas.dust_density,
        gas.dust_temperature * exp(continuation.position * log(_CLOUD_TEMPERATURE / gas.dust_temperature)),
    )


@subroutine
def advance(
    scratch: Scratch, continuation: Continuation, solved: Mask, starting_point: float
) -> Continuation:
    """Choose the next position: double the step after a success, and quarter it after a failure.

    A cell that has not yet converged anywhere tries `starting_point`, and gives up if that is zero.
    """
    position, last_converged, step_length, most_steps, active = continuation
    advanced = active & solved & (position > 0.0)
    _copy_rows(scratch.unknowns, scratch.converged_unknowns, advanced)
    _copy_rows(scratch.partners, scratch.converged_partners, advanced)
    longer = where(last_converged > 0.0, 2.0 * step_length, position)
    step_length = where(advanced, longer, 0.25 * at_most(step_length, last_converged))
    last_converged = where(advanced, position, last_converged)
    has_converged = last_converged > 0.0
    can_retry = where(has_converged, step_length, starting_point) > _SHORTEST_STEP
    active = advanced | (active & ~solved & can_retry)
    next_position = where(has_converged, at_least(last_converged - step_length, 0.0), starting_point)
    from_solution = where(step_length < _SHORT_STEP, _STEPS_IF_SLOW, _STEPS_FROM_SOLUTION)
    most_steps = where(active, where(has_converged, from_solution, _STEPS_FROM_GUESS), most_steps)
    position = where(active, next_position, position)
    return Continuation(position, last_converged, step_length, most_steps, active)
