"""The direction and length of a Newton step, where the linear system alone would not converge."""

from typing import NamedTuple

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


class Relaxation(NamedTuple):
    factor: Lanes  # on the length of a step
    last_step: tuple[Lanes, Lanes, Lanes, Lanes]  # before that factor


class Step(NamedTuple):
    changes: tuple[Lanes, Lanes, Lanes, Lanes, Lanes, Lanes]  # in the logs of the six unknowns
    norm: Lanes  # the largest change that the linear system asked for
    relaxation: Relaxation


@equation
def no_relaxation() -> Relaxation:
    zero = broadcast(0.0)
    return Relaxation(broadcast(1.0), (zero, zero, zero, zero))


@equation
def _relaxed(
    last: Relaxation, step: tuple[Lanes, Lanes, Lanes, Lanes], active: Mask, count: Lanes
) -> Relaxation:
    """Aitken's relaxation (Irons & Tuck 1969): it shortens steps that oscillate, and lengthens slow ones.

    Both occur because the Jacobian is approximate, most of all where sizes far apart collide.
    """
    overlap = square = broadcast(0.0)
    for i in range(4):
        change = step[i] - last.last_step[i]
        overlap, square = overlap - change * last.last_step[i], square + change * change
    factor = last.factor * at_most(where(overlap > 0.0, overlap / square, _GROWTH), _GROWTH)
    factor = at_most(at_least(factor, _LEAST_RELAXATION), _MOST_RELAXATION)
    a, b, c, d = last.last_step
    return Relaxation(
        where(active & (count >= _PLAIN_STEPS), factor, last.factor),
        (
            where(active, step[0], a),
            where(active, step[1], b),
            where(active, step[2], c),
            where(active, step[3], d),
        ),
    )


@equation
def next_step(rows: Floats, last: Relaxation, active: Mask, emits: Mask, count: Lanes) -> Step:
    """Solve the linear system in `rows`, after `count` steps. F_K counts only where the dust `emits`.

    At the root the determinant is negative. It can be positive while electron impact multiplies electrons
    faster than grains take them. Newton's step then heads for a negative n_e, so it is reversed (Branin 1972).
    """
    direction = -solve_equations(rows, UNKNOWNS)
    a, b, c, d = load(rows, 0, 0), load(rows, 1, 0), load(rows, 2, 0), load(rows, 3, 0)
    counted_c = where(emits, c, 0.0)
    largest_other = at_least(at_least(magnitude(a), magnitude(b)), magnitude(d))
    norm = at_least(largest_other, magnitude(counted_c))
    scale = at_most(_LONGEST_STEP / norm, 1.0)
    signed = direction * scale
    relaxation = _relaxed(last, (a * signed, b * signed, counted_c * signed, d * signed), active, count)
    scale = direction * at_most(scale * relaxation.factor, _LONGEST_STEP / largest_other)
    c = at_most(at_least(c * scale, -_LONGEST_IN_ALKALI_FLUX), _LONGEST_IN_ALKALI_FLUX)
    changes = (a * scale, b * scale, c, d * scale, load(rows, 4, 0) * scale, load(rows, 5, 0) * scale)
    return Step(changes, norm, relaxation)
