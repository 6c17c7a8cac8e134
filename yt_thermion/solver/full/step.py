"""The direction and length of a Newton step, where the linear system alone would not converge."""

from typing import NamedTuple, TypeAlias

from yt_thermion.arrays import Floats
from yt_thermion.engine.lanes import (
    Lanes,
    Mask,
    at_least,
    at_most,
    broadcast,
    equation,
    load,
    magnitude,
    where,
)
from yt_thermion.engine.linear import solve_equations
from yt_thermion.solver.full.network import UNKNOWNS

_LONGEST_STEP = 3.0  # in the logs of the unknowns
_LONGEST_IN_ALKALI_FLUX = 30.0  # F_K can cross many decades without effect, between two sizes' emission
_PLAIN_STEPS = 6.0  # most cells converge within these, and relaxation would only slow them
_LEAST_RELAXATION, _MOST_RELAXATION = 0.01, 8.0
_GROWTH = 1.5  # the most that the factor grows in a step; with 2, growing and halving could cycle

Changes: TypeAlias = tuple[Lanes, Lanes, Lanes, Lanes, Lanes, Lanes]  # in the logs of the six unknowns


class Relaxation(NamedTuple):
    factor: Lanes  # on the length of a step
    last_step: Changes  # before that factor


class Step(NamedTuple):
    changes: Changes
    norm: Lanes  # the largest change in a flux or a density that the linear system asked for
    relaxation: Relaxation


@equation
def no_relaxation() -> Relaxation:
    zero = broadcast(0.0)
    return Relaxation(broadcast(1.0), (zero, zero, zero, zero, zero, zero))


@equation
def _relaxed(last: Relaxation, step: Changes, active: Mask, count: Lanes) -> Relaxation:
    """Aitken's relaxation (Irons & Tuck 1969): it shortens steps that oscillate, and lengthens slow ones.

    Both occur because the Jacobian is approximate, most of all where sizes far apart collide.
    """
    old = last.last_step
    overlap = square = length = broadcast(0.0)
    for i in range(UNKNOWNS):
        change = step[i] - old[i]
        overlap, square = overlap - change * old[i], square + change * change
        length = length + old[i] * old[i]
    shrinks = (overlap > 0.0) & (square > 1e-6 * length)  # a smaller change may be only rounding
    factor = last.factor * at_most(where(shrinks, overlap / square, _GROWTH), _GROWTH)
    factor = at_most(at_least(factor, _LEAST_RELAXATION), _MOST_RELAXATION)
    # A cell that waits for its group must keep its own last step.
    kept = (
        where(active, step[0], old[0]),
        where(active, step[1], old[1]),
        where(active, step[2], old[2]),
        where(active, step[3], old[3]),
        where(active, step[4], old[4]),
        where(active, step[5], old[5]),
    )
    return Relaxation(where(active & (count >= _PLAIN_STEPS), factor, last.factor), kept)


@equation
def _scaled(rows: Floats, alkali_change: Lanes, scale: Lanes) -> Changes:
    return (
        load(rows, 0, 0) * scale,
        load(rows, 1, 0) * scale,
        at_most(at_least(alkali_change * scale, -_LONGEST_IN_ALKALI_FLUX), _LONGEST_IN_ALKALI_FLUX),
        load(rows, 3, 0) * scale,
        load(rows, 4, 0) * scale,
        load(rows, 5, 0) * scale,
    )


@equation
def next_step(rows: Floats, last: Relaxation, active: Mask, emits: Mask, count: Lanes) -> Step:
    """Solve the linear system in `rows`, after `count` steps. F_K counts only where the dust `emits`.

    At the root the determinant is negative. It can be positive while electron impact multiplies electrons
    faster than grains take them. The step then heads for a negative n_e, so it is reversed (Branin 1972).
    """
    direction = -solve_equations(rows, UNKNOWNS)
    a, b, c, d = load(rows, 0, 0), load(rows, 1, 0), load(rows, 2, 0), load(rows, 3, 0)
    counted_c = where(emits, c, 0.0)
    largest_other = at_least(at_least(magnitude(a), magnitude(b)), magnitude(d))
    norm = at_least(largest_other, magnitude(counted_c))
    scale = at_most(_LONGEST_STEP / norm, 1.0)
    relaxation = _relaxed(last, _scaled(rows, counted_c, direction * scale), active, count)
    scale = at_most(scale * relaxation.factor, _LONGEST_STEP / largest_other)
    return Step(_scaled(rows, c, direction * scale), norm, relaxation)
