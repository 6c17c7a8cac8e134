"""The fallback: find a cell on the way to a cold cloud that solves, and walk back from it.

The equations have one root, which moves smoothly, so a short enough stride always converges. A group is
solved again at each turn. A cell that has stopped repeats its last turn, so its neighbours change nothing.
"""

from typing import NamedTuple

from yt_thermion.arrays import Floats
from yt_thermion.solver.block import Gas
from yt_thermion.solver.engine.elementary import exp, log
from yt_thermion.solver.engine.lanes import (
    Lanes,
    Mask,
    at_least,
    at_most,
    equation,
    load,
    spread,
    store,
    subroutine,
    where,
)
from yt_thermion.solver.full.network import Scratch
from yt_thermion.solver.network import Workspace

_CLOUD_DENSITY, _CLOUD_TEMPERATURE = 1e4, 20.0  # gas that is easy to solve
_DETOUR_STEPS, _WARM_STEPS = 200.0, 20.0
_SHORTEST_STRIDE = 1e-6


class Walk(NamedTuple):
    """A place is a share of the way to the cloud, in the logs of n_H and T."""

    place: Lanes  # where to solve next
    foothold: Lanes  # where it last solved, or zero before it has
    stride: Lanes
    most_steps: Lanes  # of Newton's method
    going: Mask


@equation
def at_home(valid: Mask, steps: int) -> Walk:
    zero = spread(0.0)
    return Walk(zero, zero, zero, spread(steps), valid)


@equation
def _copy_rows(source: Floats, target: Floats, chosen: Mask) -> None:
    for row in range(len(source)):
        store(target, row, 0, where(chosen, load(source, row, 0), load(target, row, 0)))


@subroutine
def moved_gas(work: Workspace, scratch: Scratch, gas: Gas, walk: Walk) -> Gas:
    """The gas at the walk's place. Also puts back the solution at any foothold, to start from."""
    _copy_rows(scratch.kept_unknowns, scratch.unknowns, walk.foothold > 0.0)
    _copy_rows(scratch.kept_charged, scratch.charged, walk.foothold > 0.0)
    compression = exp(walk.place * log(_CLOUD_DENSITY / gas.hydrogen_density))
    for s in range(len(work.reservoir) - 1):
        store(work.reservoir, s, 0, compression * load(work.reservoir, s, 0))
    return Gas(
        compression * gas.hydrogen_density,
        gas.temperature * exp(walk.place * log(_CLOUD_TEMPERATURE / gas.temperature)),
        gas.ionization_rate,
        compression * gas.dust_density,
    )


@subroutine
def next_turn(scratch: Scratch, walk: Walk, solved: Mask, detour: float) -> Walk:
    """A cell with no foothold tries the place `detour`, and gives up if that is zero."""
    advanced = walk.going & solved & (walk.place > 0.0)
    _copy_rows(scratch.unknowns, scratch.kept_unknowns, advanced)
    _copy_rows(scratch.charged, scratch.kept_charged, advanced)
    longer = where(walk.foothold > 0.0, 2.0 * walk.stride, walk.place)
    stride = where(advanced, longer, 0.25 * at_most(walk.stride, walk.foothold))
    foothold = where(advanced, walk.place, walk.foothold)
    warm = foothold > 0.0
    going = advanced | (walk.going & ~solved & (where(warm, stride, detour) > _SHORTEST_STRIDE))
    return Walk(
        where(going, where(warm, at_least(foothold - stride, 0.0), detour), walk.place),
        foothold,
        stride,
        where(going, where(warm, _WARM_STEPS, _DETOUR_STEPS), walk.most_steps),
        going,
    )
