"""Grains of opposite sign neutralise each other, which couples every size to every other."""

import math
from typing import NamedTuple

from yt_thermion.constants import BOLTZMANN
from yt_thermion.engine.duals import Dual, derivatives_of, dual
from yt_thermion.engine.elementary import rough_exp, rough_log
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
    store_all,
    subroutine,
    where,
)
from yt_thermion.solver.full.network import RESPONSE_ROWS, Scratch, radii_count
from yt_thermion.solver.rates import TAU_PER_CM_KELVIN

_MOST_SWEEPS = 30
_OVER_RELAXATION = 1.25


class Response(NamedTuple):
    """How the grains of one size and sign follow a tilt, which is a change in ln f(|Z| + 1)/f(|Z|)."""

    # Shares of the traffic: the first of that away from zero, the rest of that towards it.
    repelled: Lanes
    attracted: Lanes
    emitted: Lanes
    collisions: Lanes
    share: Lanes  # P
    size: Lanes  # M
    share_slope: Lanes  # of its log, before the distribution is normalised again
    size_slope: Lanes
    norm_slope: Lanes
    mean: Lanes  # M/P
    rate: Lanes  # of collisions, for a grain of that mean charge


# Two more rows follow each stored response.
_TILT, _CORRECTION = len(Response._fields), len(Response._fields) + 1


@subroutine
def set_collision_kernel(scratch: Scratch, k: int, partners: int, temperature: Lanes) -> None:
    """K_kl between slot `k` and each of the first `partners`."""
    slots = len(scratch.radius)
    for other in range(partners):
        reach = load(scratch.radius, k, 0) + load(scratch.radius, other, 0)
        per_mass = load(scratch.per_mass, k, 0) + load(scratch.per_mass, other, 0)
        tau = reach * temperature * TAU_PER_CM_KELVIN
        speed = sqrt((8 * BOLTZMANN / math.pi) * temperature * per_mass)
        inverse = 1.0 / (tau * (2.0 + tau))
        rate = math.pi * reach * reach * speed * (1.0 + sqrt(2.0 * tau * inverse))
        for pair in (k * slots + other, other * slots + k):
            store(scratch.kernel, 2 * pair, 0, rate)
            store(scratch.kernel, 2 * pair + 1, 0, rate * (2.0 + tau) * inverse)


@equation
def collision_rates(scratch: Scratch, k: int) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    """Σ K_kl n_l P_l and Σ K_kl n_l M_l/τ_kl over positive grains, then negative ones, per π a_k²."""
    slots = len(scratch.radius)
    positive = positive_pull = negative = negative_pull = broadcast(0.0)
    for other in range(radii_count(scratch)):
        pair, number = k * slots + other, load(scratch.number, other, 0)
        rate, pull = (
            load(scratch.kernel, 2 * pair, 0) * number,
            load(scratch.kernel, 2 * pair + 1, 0) * number,
        )
        positive = positive + rate * load(scratch.charged, 4 * other, 0)
        positive_pull = positive_pull + pull * load(scratch.charged, 4 * other + 1, 0)
        negative = negative + rate * load(scratch.charged, 4 * other + 2, 0)
        negative_pull = negative_pull + pull * load(scratch.charged, 4 * other + 3, 0)
    radius = load(scratch.radius, k, 0)
    per_area = 1.0 / (math.pi * radius * radius)
    return positive * per_area, positive_pull * per_area, negative * per_area, negative_pull * per_area


@equation
def keep_response(scratch: Scratch, side: int, response: Response) -> None:
    store_all(scratch.response, RESPONSE_ROWS * side, response)


@equation
def _kept(scratch: Scratch, side: int) -> Response:
    rows, i = scratch.response, RESPONSE_ROWS * side
    return Response(
        load(rows, i, 0),
        load(rows, i + 1, 0),
        load(rows, i + 2, 0),
        load(rows, i + 3, 0),
        load(rows, i + 4, 0),
        load(rows, i + 5, 0),
        load(rows, i + 6, 0),
        load(rows, i + 7, 0),
        load(rows, i + 8, 0),
        load(rows, i + 9, 0),
        load(rows, i + 10, 0),
    )


@equation
def tilts_of(plus: Response, minus: Response) -> tuple[Dual, Dual]:
    """Each side's tilt, with its derivatives by the six unknowns."""
    return (
        dual(0, (plus.repelled, -plus.attracted, -plus.emitted, 0, 0, -plus.collisions)),
        dual(0, (-minus.attracted, minus.repelled, 1.0 - minus.repelled, 0, -minus.collisions, 0)),
    )


@equation
def _along(tilt: Dual, step: tuple[Lanes, ...]) -> Lanes:
    a, b, c, _, e, f = derivatives_of(tilt)
    return a * step[0] + b * step[1] + c * step[2] + e * step[4] + f * step[5]


@equation
def _grown(value: Lanes, change: Lanes) -> Lanes:
    return value * rough_exp(at_most(at_least(change, -4.0), 4.0))


@equation
def _tilt_size(scratch: Scratch, k: int, active: Mask) -> None:
    """Set a size's P and M, as others meet them, from its stored responses and tilts."""
    rows, norm = scratch.response, broadcast(0.0)
    for side in range(2 * k, 2 * k + 2):
        norm = norm + _kept(scratch, side).norm_slope * load(rows, RESPONSE_ROWS * side + _TILT, 0)
    for side in range(2 * k, 2 * k + 2):
        response, tilt = _kept(scratch, side), load(rows, RESPONSE_ROWS * side + _TILT, 0)
        share = at_most(_grown(response.share, response.share_slope * tilt - norm), 1.0)
        size = at_most(_grown(response.size, response.size_slope * tilt - norm), 2.0 * response.size + 1.0)
        store(scratch.charged, 2 * side, 0, where(active, share, load(scratch.charged, 2 * side, 0)))
        store(scratch.charged, 2 * side + 1, 0, where(active, size, load(scratch.charged, 2 * side + 1, 0)))


@equation
def _relax_size(scratch: Scratch, k: int, unscale: tuple[Lanes, Lanes], active: Mask) -> Lanes:
    """Correct a size's tilts for the partners that it now has. Returns how far they moved."""
    rows, rates, moved = scratch.response, collision_rates(scratch, k), broadcast(0.0)
    radius, own = load(scratch.radius, k, 0), 2 * k * (len(scratch.radius) + 1)
    for sign in range(2):
        side, partner = 2 * k + sign, 4 * k + 2 * (1 - sign)
        response, row = _kept(scratch, side), RESPONSE_ROWS * side
        rate = rates[2 - 2 * sign] + rates[3 - 2 * sign] * response.mean
        per_rate = response.collisions * unscale[1 - sign] / (response.rate + 1e-200)
        down = at_least(1.0 - response.collisions + rate * per_rate, 0.01)
        # Collisions within the size would undo part of a full move.
        within = load(scratch.kernel, own, 0) * load(scratch.charged, partner, 0)
        within = (
            within + load(scratch.kernel, own + 1, 0) * load(scratch.charged, partner + 1, 0) * response.mean
        )
        area = math.pi * radius * radius * down
        damping = area / (area + 2.0 * within * load(scratch.number, k, 0) * per_rate)
        move = _OVER_RELAXATION * damping * (-rough_log(down) - load(rows, row + _CORRECTION, 0))
        for target in (row + _TILT, row + _CORRECTION):
            store(rows, target, 0, load(rows, target, 0) + move)
        moved = at_least(moved, magnitude(move))
    _tilt_size(scratch, k, active)
    return moved


@subroutine
def follow_step(
    scratch: Scratch, step: tuple[Lanes, ...], active: Mask, crowded: Mask, tolerance: float
) -> None:
    """Move the grains that others collide with to where the last distributions go under `step`.

    The step scales all partners of one sign alike. Where the grains are `crowded`, Gauss-Seidel sweeps
    then find how each size departs from that, which is far cheaper than summing its charges again.
    """
    sizes = radii_count(scratch)
    for k in range(sizes):
        tilts = tilts_of(_kept(scratch, 2 * k), _kept(scratch, 2 * k + 1))
        for sign in range(2):
            store_all(
                scratch.response,
                RESPONSE_ROWS * (2 * k + sign) + _TILT,
                (_along(tilts[sign], step), broadcast(0.0)),
            )
        _tilt_size(scratch, k, active)
    unscale, enough = (
        (_grown(broadcast(1.0), -step[4]), _grown(broadcast(1.0), -step[5])),
        broadcast(tolerance),
    )
    for sweep in range(_MOST_SWEEPS):
        if not anywhere(crowded):
            break
        moved = broadcast(0.0)
        for k in range(sizes):
            moved = at_least(moved, _relax_size(scratch, k, unscale, crowded))
        if sweep == 0:
            enough = at_least(0.05 * moved, enough)
        crowded = crowded & (moved > enough)
