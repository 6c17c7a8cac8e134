"""Sums over the charge distribution f(Z) of one size of grain, for one sign of Z.

A steady state has the recurrence f(ν + 1)/f(ν) = up/down, with ν = |Z|. A grain goes up from ν to ν + 1
by capturing a particle of its own sign, or emitting one of the other. It goes down by the reverse processes,
or by colliding with a grain of the other sign. The two signs differ only in which flux drives which process.

Up to τ = 25 every charge is summed. Above that, the spacing of the charges in the sum grows smoothly from 1
to the distribution's width. The sum is then a trapezoidal rule, which is exponentially accurate for a smooth
peak. If the peak is far from zero it is located first, and only the charges around it are summed.
"""

import math
from typing import Any, NamedTuple

from yt_thermion.arrays import Floats
from yt_thermion.engine.elementary import bounded_exp, log1p, rough_exp, rough_log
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
    store_all,
    subroutine,
    where,
)
from yt_thermion.solver.full.network import TRANSITION_ROWS

_LARGEST_EXACT_TAU = 25.0
_SPACING_GROWTH = 0.7  # of the log of the spacing, from one term to the next
_TAIL = 3e-5  # the sum ends at a term that adds less than this fraction to Σ Z² f
_MOST_TERMS = 100_000
_HUGE = 2.0**330  # sums are rescaled when f exceeds this
_ROUNDER = 1.5 * 2.0**52  # adding and subtracting this rounds to an integer


class Transition(NamedTuple):
    """The cross-sections, over π a², between the charges ν and ν + 1.

    Here x(ν) = exp(ν/τ). Its other factor, exp(1/2τ), is in the fluxes (see emission.py).
    """

    repelled: Lanes  # J(ν), for capturing a particle of the grain's sign
    attracted: Lanes  # J(-ν - 1), for capturing one of the other sign
    emitted_up: Lanes  # J(-ν - 1)/x(ν), for emitting one of the other sign
    emitted_down: Lanes  # J(ν) x(ν), for emitting one of the grain's sign
    charge: Lanes  # ν
    weight: Lanes  # the number of charges that this term of the sum stands for


class Fluxes(NamedTuple):
    """The flux that multiplies each cross-section of a `Transition`, and the rate of grain collisions."""

    repelled: Lanes
    attracted: Lanes
    emitted_up: Lanes
    emitted_down: Lanes
    collision: Lanes
    collision_per_charge: Lanes


class ChargeSums(NamedTuple):
    """Sums over the charges of one sign. Each pair is Σ f X and Σ f X (|Z| - origin), for a quantity X."""

    neutral: Lanes  # f(0), on the same scale as the sums
    origin: Lanes  # a charge near the peak, if that is far from zero, to keep the variance precise
    grains: tuple[Lanes, Lanes]  # X = 1
    squares: Lanes  # Σ f (|Z| - origin)²
    repelled: tuple[Lanes, Lanes]  # in these four, X is the cross-section of that name
    attracted: tuple[Lanes, Lanes]
    emitted_up: tuple[Lanes, Lanes]
    emitted_down: tuple[Lanes, Lanes]
    conduction: tuple[Lanes, Lanes, Lanes, Lanes]  # Σ f |Z|^p/(1 + b²), for p from 1 to 4


@equation
def _transition_at(charge: Lanes, weight: Lanes, tau: Lanes) -> Transition:
    """The cross-sections of Draine & Sutin 1987 at ν = `charge`.

    J(0) = 1 + (π/2τ)^(1/2)
    J(ν < 0) = (1 + |ν|/τ) (1 + (2/(τ + 2|ν|))^(1/2))
    J(ν > 0) = (1 + (4τ + 3ν)^(-1/2))² exp(-ν/(τ (1 + ν^(-1/2))))
    """
    per_tau, is_charged = 1.0 / tau, charge > 0.0
    attracted = (1.0 + (charge + 1.0) * per_tau) * (1.0 + sqrt(2.0 / (tau + 2.0 * (charge + 1.0))))
    image = 1.0 + sqrt(
        where(is_charged, 1.0, 0.5 * math.pi) / where(is_charged, 4.0 * tau + 3.0 * charge, tau)
    )
    image = where(is_charged, image * image, image)
    lowering = charge / (1.0 + sqrt(charge))  # of the Coulomb barrier by the image charge: ν - ν/(1 + ν^-½)
    return Transition(
        image * bounded_exp((lowering - charge) * per_tau, -230.0, 0.0),
        attracted,
        attracted * bounded_exp(-charge * per_tau, -230.0, 0.0),
        image * bounded_exp(lowering * per_tau, 0.0, 115.0),
        charge,
        weight,
    )


@equation
def _rates(transition: Transition, fluxes: Fluxes) -> tuple[Lanes, Lanes]:
    """The rates up, from ν to ν + 1, and down again, per π a²."""
    up = fluxes.repelled * transition.repelled + fluxes.emitted_up * transition.emitted_up
    down = fluxes.attracted * transition.attracted + fluxes.emitted_down * transition.emitted_down
    return up, down + fluxes.collision + (transition.charge + 1.0) * fluxes.collision_per_charge


@equation
def _quadrature_node(index: int, tau: Lanes) -> tuple[Lanes, Lanes]:
    """The charge at term `index` of the sum, and its weight, which is d(charge)/d(index)."""
    skips = tau > _LARGEST_EXACT_TAU
    if index < 1 or not anywhere(skips):
        return broadcast(index), broadcast(1.0)
    # The excess of the spacing over 1 sets in fast, grows exponentially, and then saturates.
    t = min(index, 60)
    onset = math.exp(1.6 - 0.8 * t)
    excess = math.exp(_SPACING_GROWTH * (t - 2.5) - 2 * onset)
    widest = 0.95 * sqrt(tau) - 1.0
    saturation = _SPACING_GROWTH * excess / widest
    weight = 1.0 + excess * (_SPACING_GROWTH + 1.6 * onset) / (1.0 + saturation)
    charge = t + widest * (1 / _SPACING_GROWTH) * log1p(saturation) + (index - t) * weight
    return where(skips, charge, index), where(skips, weight, 1.0)


@subroutine
def _far_peak(fluxes: Fluxes, tau: Lanes, log_ratio: Lanes, far: Mask) -> tuple[Lanes, Lanes]:
    """The peak's charge and width, by the secant method on ln(up/down). That is `log_ratio` at Z = 0."""
    charge, width, searching = broadcast(0.0), sqrt(tau), far
    step = 0.7 * tau * log_ratio
    for _ in range(50):
        up, down = _rates(_transition_at(charge + step, step, tau), fluxes)
        new_log_ratio = rough_log(up / down)
        # The log falls by about 1/τ per charge, or by less near zero if both emissions dominate.
        variance = at_most(at_least(step / (log_ratio - new_log_ratio), 0.1 * tau), 1e3 * tau)
        charge, width = where(searching, charge + step, charge), where(searching, sqrt(variance), width)
        longest = tau * (magnitude(new_log_ratio) + sqrt(2.0 * magnitude(new_log_ratio)))
        log_ratio, step = new_log_ratio, at_least(at_most(new_log_ratio * variance, longest), -0.5 * charge)
        found = searching & (magnitude(step) < 2.0 * width)
        charge, searching = where(found, charge + step, charge), searching & ~found
        if not anywhere(searching):
            break
    return charge, width


@equation
def _load_transition(cache: Floats, row: int) -> Transition:
    return Transition(
        load(cache, row, 0),
        load(cache, row + 1, 0),
        load(cache, row + 2, 0),
        load(cache, row + 3, 0),
        load(cache, row + 4, 0),
        load(cache, row + 5, 0),
    )


@equation
def _added(pair: tuple[Lanes, Lanes], term: Lanes, charge: Lanes) -> tuple[Lanes, Lanes]:
    return pair[0] + term, pair[1] + term * charge


@equation
def times(pair: tuple[Lanes, Lanes], factor: Lanes) -> tuple[Lanes, Lanes]:
    return pair[0] * factor, pair[1] * factor


@equation
def scaled(sums: ChargeSums, factor: Lanes) -> ChargeSums:
    a, b, c, d = sums.conduction
    return ChargeSums(
        sums.neutral * factor,
        sums.origin,
        times(sums.grains, factor),
        sums.squares * factor,
        times(sums.repelled, factor),
        times(sums.attracted, factor),
        times(sums.emitted_up, factor),
        times(sums.emitted_down, factor),
        (a * factor, b * factor, c * factor, d * factor),
    )


@equation
def sum_over_charges(
    cache: Floats,
    cached: Any,
    slot: int,
    tau: Lanes,
    fluxes: Fluxes,
    active: Mask,
    hall: Lanes,
    with_conductivity: bool,
) -> ChargeSums:
    """Sum over the charges of one sign by the recurrence, without normalising.

    `cached[slot]` counts this size's transitions in `cache`. `hall` is the Hall parameter b at unit charge,
    and is read only `with_conductivity`.
    """
    # Each slot has room to cache this many transitions, and for one more that is not cached.
    room = len(cache) // (len(cached) * TRANSITION_ROWS) - 1
    first_row, zero = slot * (room + 1) * TRANSITION_ROWS, broadcast(0.0)
    if cached[slot] == 0:
        store_all(cache, first_row, _transition_at(zero, broadcast(1.0), tau))
        cached[slot] = 1
    up, down = _rates(_load_transition(cache, first_row), fluxes)
    origin, spacing, neutral = zero, zero, broadcast(1.0)
    far = active & ((up - down) * tau > 24.0 * down)
    if anywhere(far):
        log_ratio = rough_log(up / down)
        far = far & (log_ratio * tau > 24.0 + 9.0 * sqrt(tau))
        if anywhere(far):
            peak, width = _far_peak(fluxes, tau, log_ratio, far)
            far = far & (peak > 7.0 * width + 4.0)
            spacing = at_least(1.25 * width, 1.0)
            origin = where(far, ((peak - 4.2 * width - 1.0) + _ROUNDER) - _ROUNDER, 0.0)
            neutral = where(far, bounded_exp(-0.5 * log_ratio * peak, -200.0, 0.0), 1.0)
    any_far, all_far = anywhere(far), not anywhere(active & ~far)
    skips = any_far or anywhere(active & (tau > _LARGEST_EXACT_TAU))

    pair = (zero, zero)
    sums = ChargeSums(neutral, origin, pair, zero, pair, pair, pair, pair, (zero, zero, zero, zero))
    f_lower = where(active, 1.0, 0.0)  # f(ν); `f_upper` is f(ν + 1)
    last_charge = last_log_ratio = last_gap = last_d_log_ratio = zero
    for index in range(_MOST_TERMS):
        row = first_row + min(index, room) * TRANSITION_ROWS
        if index >= cached[slot] or any_far:
            charge, weight = (zero, zero) if all_far else _quadrature_node(index, tau)
            if any_far:
                row = first_row + room * TRANSITION_ROWS
                charge, weight = where(far, origin + index * spacing, charge), where(far, spacing, weight)
            elif index < room:
                cached[slot] = index + 1
            store_all(cache, row, _transition_at(charge, weight, tau))
        transition = _load_transition(cache, row)
        up, down = _rates(transition, fluxes)
        ratio = up / down
        if skips:
            # Sum ln(up/down) over the skipped charges, with a parabola through the last three terms.
            log_ratio, gap = rough_log(ratio), transition.charge - last_charge
            d_log_ratio = (log_ratio - last_log_ratio) / gap
            if index > 0:
                skipped = 0.5 * (gap - 1.0) * (log_ratio + last_log_ratio)
                if index > 1:
                    curvature = gap * (gap * gap - 1.0) * (d_log_ratio - last_d_log_ratio)
                    skipped = skipped - curvature / (6.0 * (gap + last_gap))
                growth = rough_exp(at_most(at_least(skipped, -200.0), 100.0))
                f_lower = where(f_lower > 0.0, f_lower * growth, 0.0)
            last_charge, last_gap = transition.charge, gap
            last_log_ratio, last_d_log_ratio = log_ratio, d_log_ratio
        f_upper = f_lower * ratio

        below, above = f_lower * transition.weight, f_upper * transition.weight
        lower = transition.charge - origin
        upper = lower + 1.0
        square = above * upper * upper
        conduction = sums.conduction
        if with_conductivity:
            z = transition.charge + 1.0
            unmagnetized = above * z / (1.0 + (hall * z) * (hall * z))
            conduction = (
                conduction[0] + unmagnetized,
                conduction[1] + unmagnetized * z,
                conduction[2] + unmagnetized * z * z,
                conduction[3] + unmagnetized * z * z * z,
            )
        sums = ChargeSums(
            sums.neutral,
            origin,
            _added(sums.grains, above, upper),
            sums.squares + square,
            _added(sums.repelled, below * transition.repelled, lower),
            _added(sums.attracted, above * transition.attracted, upper),
            _added(sums.emitted_up, below * transition.emitted_up, lower),
            _added(sums.emitted_down, above * transition.emitted_down, upper),
            conduction,
        )
        unfinished = square > _TAIL * sums.squares
        if not anywhere(unfinished):
            break
        f_lower = where(unfinished, f_upper, 0.0)
        if anywhere(f_lower > _HUGE):
            factor = where(f_lower > _HUGE, 1 / _HUGE, 1.0)
            sums, f_lower = scaled(sums, factor), f_lower * factor
    return sums
