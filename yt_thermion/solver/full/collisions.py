"""Collisions in which grains of opposite sign neutralise each other. They couple every size to every other.

Summing a charge distribution is slow, so between Newton steps it is only perturbed: for each size and sign,
every ln f(|Z| + 1)/f(|Z|) changes by one amount, δ.
"""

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
    """The grains of one size and sign: what sets their charge, and how they respond to δ."""

    # Fractions of the rate of charging: the first of the rate away from Z = 0, the rest of that towards it.
    repelled: Lanes
    attracted: Lanes
    emitted: Lanes
    collisions: Lanes
    fraction: Lanes  # P
    abs_charge: Lanes  # M
    d_log_fraction: Lanes  # d ln P/dδ, before the distribution is normalised again
    d_log_abs_charge: Lanes  # d ln M/dδ, likewise
    d_log_norm: Lanes  # d ln(Σ f)/dδ
    mean_charge: Lanes  # M/P
    rate: Lanes  # of collisions, for a grain of that mean charge


# Two more rows follow each stored response: δ, and the part of it that the Gauss-Seidel sweeps added.
_DELTA, _CORRECTION = len(Response._fields), len(Response._fields) + 1


@subroutine
def set_collision_kernel(scratch: Scratch, k: int, count: int, temperature: Lanes) -> None:
    """Store the collision kernel between slot `k` and each of the first `count` slots.

    K_kl = π (a_k + a_l)² (8kT/π m_kl)^(1/2) (1 + (2/(2 + τ_kl))^(1/2)), where m_kl is the reduced mass and
    τ_kl = (a_k + a_l) kT/e².
    """
    slots = len(scratch.radius)
    for other in range(count):
        radius_sum = load(scratch.radius, k, 0) + load(scratch.radius, other, 0)
        per_mass = load(scratch.per_mass, k, 0) + load(scratch.per_mass, other, 0)
        tau = radius_sum * temperature * TAU_PER_CM_KELVIN
        speed = sqrt((8 * BOLTZMANN / math.pi) * temperature * per_mass)
        inverse = 1.0 / (tau * (2.0 + tau))
        rate = math.pi * radius_sum * radius_sum * speed * (1.0 + sqrt(2.0 * tau * inverse))
        for pair in (k * slots + other, other * slots + k):
            store(scratch.collision_kernel, 2 * pair, 0, rate)
            store(scratch.collision_kernel, 2 * pair + 1, 0, rate * (2.0 + tau) * inverse)


@equation
def collision_rates(scratch: Scratch, k: int) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    """Σ K_kl n_l P_l and Σ K_kl n_l M_l/τ_kl over positive grains, then over negative ones, per π a_k².

    A grain of charge Z meets the other sign at the first rate plus |Z| times the second (Coulomb focusing).
    """
    slots = len(scratch.radius)
    positive = positive_coulomb = negative = negative_coulomb = broadcast(0.0)
    for other in range(radii_count(scratch)):
        pair, number = k * slots + other, load(scratch.number, other, 0)
        rate = load(scratch.collision_kernel, 2 * pair, 0) * number
        coulomb = load(scratch.collision_kernel, 2 * pair + 1, 0) * number
        positive = positive + rate * load(scratch.partners, 4 * other, 0)
        positive_coulomb = positive_coulomb + coulomb * load(scratch.partners, 4 * other + 1, 0)
        negative = negative + rate * load(scratch.partners, 4 * other + 2, 0)
        negative_coulomb = negative_coulomb + coulomb * load(scratch.partners, 4 * other + 3, 0)
    radius = load(scratch.radius, k, 0)
    per_area = 1.0 / (math.pi * radius * radius)
    return positive * per_area, positive_coulomb * per_area, negative * per_area, negative_coulomb * per_area


@equation
def store_response(scratch: Scratch, index: int, response: Response) -> None:
    """`index` is 2k for the positive grains of slot k, and 2k + 1 for the negative ones."""
    store_all(scratch.response, RESPONSE_ROWS * index, response)


@equation
def _load_response(scratch: Scratch, index: int) -> Response:
    rows, i = scratch.response, RESPONSE_ROWS * index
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
def deltas_of(plus: Response, minus: Response) -> tuple[Dual, Dual]:
    """δ of the positive and of the negative grains, with its derivatives with respect to the unknowns."""
    return (
        dual(0, (plus.repelled, -plus.attracted, -plus.emitted, 0, 0, -plus.collisions)),
        dual(0, (-minus.attracted, minus.repelled, 1.0 - minus.repelled, 0, -minus.collisions, 0)),
    )


@equation
def _change_in_step(delta: Dual, step: tuple[Lanes, ...]) -> Lanes:
    """The change that a Newton step makes. δ does not depend on the fourth unknown, n_i/N."""
    a, b, c, _, e, f = derivatives_of(delta)
    return a * step[0] + b * step[1] + c * step[2] + e * step[4] + f * step[5]


@equation
def _times_exp(value: Lanes, change: Lanes) -> Lanes:
    return value * rough_exp(at_most(at_least(change, -4.0), 4.0))


@equation
def _update_partner(scratch: Scratch, k: int, active: Mask) -> None:
    """Update P and M of slot `k` as a collision partner, from its stored responses and δ."""
    rows, norm = scratch.response, broadcast(0.0)
    for index in range(2 * k, 2 * k + 2):
        delta = load(rows, RESPONSE_ROWS * index + _DELTA, 0)
        norm = norm + _load_response(scratch, index).d_log_norm * delta
    for index in range(2 * k, 2 * k + 2):
        response, delta = _load_response(scratch, index), load(rows, RESPONSE_ROWS * index + _DELTA, 0)
        fraction = at_most(_times_exp(response.fraction, response.d_log_fraction * delta - norm), 1.0)
        charge = _times_exp(response.abs_charge, response.d_log_abs_charge * delta - norm)
        charge = at_most(charge, 2.0 * response.abs_charge + 1.0)
        partners, row = scratch.partners, 2 * index
        store(partners, row, 0, where(active, fraction, load(partners, row, 0)))
        store(partners, row + 1, 0, where(active, charge, load(partners, row + 1, 0)))


@equation
def _relax_size(scratch: Scratch, k: int, inverse_scale: tuple[Lanes, Lanes], active: Mask) -> Lanes:
    """Correct δ of slot `k` for its present collision partners. Returns the larger of the two corrections."""
    rows, rates, largest = scratch.response, collision_rates(scratch, k), broadcast(0.0)
    radius, diagonal = load(scratch.radius, k, 0), 2 * k * (len(scratch.radius) + 1)
    for sign in range(2):
        index, partner = 2 * k + sign, 4 * k + 2 * (1 - sign)
        response, row = _load_response(scratch, index), RESPONSE_ROWS * index
        rate = rates[2 - 2 * sign] + rates[3 - 2 * sign] * response.mean_charge
        per_rate = response.collisions * inverse_scale[1 - sign] / (response.rate + 1e-200)
        relative_rate = at_least(1.0 - response.collisions + rate * per_rate, 0.01)
        # Damp the correction, since collisions between grains of this same size would undo part of it.
        same_size = load(scratch.collision_kernel, diagonal, 0) * load(scratch.partners, partner, 0)
        coulomb = load(scratch.collision_kernel, diagonal + 1, 0) * load(scratch.partners, partner + 1, 0)
        same_size = same_size + coulomb * response.mean_charge
        area = math.pi * radius * radius * relative_rate
        # So would a wide distribution, whose numbers of charged grains change by much more than δ.
        widening = 1.0 + 2.0 * response.collisions * at_least(response.d_log_fraction - 1.0, 0.0)
        damping = area / (area * widening + 2.0 * same_size * load(scratch.number, k, 0) * per_rate)
        change = _OVER_RELAXATION * damping * (-rough_log(relative_rate) - load(rows, row + _CORRECTION, 0))
        for target in (row + _DELTA, row + _CORRECTION):
            store(rows, target, 0, load(rows, target, 0) + change)
        largest = at_least(largest, magnitude(change) * widening)
    _update_partner(scratch, k, active)
    return where(load(scratch.number, k, 0) > 0.0, largest, 0.0)  # an empty slot must not prolong the sweeps


@equation
def _partner_totals(scratch: Scratch) -> tuple[Lanes, Lanes]:
    """The positive partners and the negative ones, each weighted by its rate of collisions."""
    positive = negative = broadcast(1e-150)
    for k in range(radii_count(scratch)):
        radius, partners = load(scratch.radius, k, 0), scratch.partners
        area = load(scratch.number, k, 0) * radius * radius
        positive = positive + area * _load_response(scratch, 2 * k).rate * load(partners, 4 * k, 0)
        negative = negative + area * _load_response(scratch, 2 * k + 1).rate * load(partners, 4 * k + 2, 0)
    return positive, negative


@subroutine
def update_partners(
    scratch: Scratch,
    step: tuple[Lanes, ...],
    active: Mask,
    collisional: Mask,
    careful: Mask,
    tolerance: float,
) -> None:
    """Update P and M of the collision partners for the Newton `step`.

    The step scales all partners of one sign alike. Where collisions affect the charges (`collisional`),
    Gauss-Seidel sweeps then find how each size departs from that, which is cheaper than a new sum.

    Collisions fix only the product of the two signs' numbers, and charge neutrality fixes their ratio. The
    sweeps can drift in that ratio and undo the step. So in `careful` cells they discount any change in each
    sign's total, which doubles their cost.
    """
    sizes = radii_count(scratch)
    for k in range(sizes):
        deltas = deltas_of(_load_response(scratch, 2 * k), _load_response(scratch, 2 * k + 1))
        for sign in range(2):
            row = RESPONSE_ROWS * (2 * k + sign) + _DELTA
            store_all(scratch.response, row, (_change_in_step(deltas[sign], step), broadcast(0.0)))
        _update_partner(scratch, k, active)
    if not anywhere(collisional):
        return
    per_scale = _times_exp(broadcast(1.0), -step[4]), _times_exp(broadcast(1.0), -step[5])
    threshold, any_careful = broadcast(tolerance), anywhere(careful)
    totals = _partner_totals(scratch) if any_careful else per_scale
    for sweep in range(_MOST_SWEEPS):
        if not anywhere(collisional):
            break
        largest = broadcast(0.0)
        for k in range(sizes):
            inverse_scale = per_scale
            if any_careful:
                positive, negative = _partner_totals(scratch)
                inverse_scale = (
                    per_scale[0] * where(careful, totals[0] / positive, 1.0),
                    per_scale[1] * where(careful, totals[1] / negative, 1.0),
                )
            largest = at_least(largest, _relax_size(scratch, k, inverse_scale, collisional))
        if sweep == 0:
            threshold = at_least(0.05 * largest, threshold)
        collisional = collisional & (largest > threshold)
