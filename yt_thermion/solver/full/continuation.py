"""The fallback: find a cell on the way to a cold cloud that solves, and walk back from it.

The equations have one root, which moves smoothly, so a short enough stride always converges. A group is
solved again at each turn. A cell that has stopped repeats its last turn, so its neighbours change nothing.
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
_STARTING_STEPS, _WARM_STEPS = 200.0, 20.0
_SHORTEST_STRIDE = 1e-6


class Continuation(NamedTuple):
    """A place is a share of the way to the cloud, in the logs of n_H and T."""

    place: Lanes  # where to solve next
    last_converged: Lanes  # where it last solved, or zero before it has
    stride: Lanes
    most_steps: Lanes  # of Newton's method
    going: Mask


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
    """The gas at the walk's place. Also puts back the solution at any last_converged, to start from."""
    _copy_rows(scratch.kept_unknowns, scratch.unknowns, continuation.last_converged > 0.0)
    _copy_rows(scratch.kept_charged, scratch.charged, continuation.last_converged > 0.0)
    compression = exp(continuation.place * log(_CLOUD_DENSITY / gas.hydrogen_density))
    for s in range(len(work.reservoir) - 1):
        store(work.reservoir, s, 0, compression * load(work.reservoir, s, 0))
    return Gas(
        compression * gas.hydrogen_density,
        gas.temperature * exp(continuation.place * log(_CLOUD_TEMPERATURE / gas.temperature)),
        gas.ionization_rate,
        compression * gas.dust_density,
    )


@subroutine
def advance(
    scratch: Scratch, continuation: Continuation, solved: Mask, starting_point: float
) -> Continuation:
    """A cell with no last_converged tries the place `starting_point`, and gives up if that is zero."""
    advanced = continuation.going & solved & (continuation.place > 0.0)
    _copy_rows(scratch.unknowns, scratch.kept_unknowns, advanced)
    _copy_rows(scratch.charged, scratch.kept_charged, advanced)
    longer = where(continuation.last_converged > 0.0, 2.0 * continuation.stride, continuation.place)
    stride = where(advanced, longer, 0.25 * at_most(continuation.stride, continuation.last_converged))
    last_converged = where(advanced, continuation.place, continuation.last_converged)
    warm = last_converged > 0.0
    going = advanced | (
        continuation.going & ~solved & (where(warm, stride, starting_point) > _SHORTEST_STRIDE)
    )
    return Continuation(
        where(going, where(warm, at_least(last_converged - stride, 0.0), starting_point), continuation.place),
        last_converged,
        stride,
        where(going, where(warm, _WARM_STEPS, _STARTING_STEPS), continuation.most_steps),
        going,
    )
