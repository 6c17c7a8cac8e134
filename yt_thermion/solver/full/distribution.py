"""Sums over the charges of one sign, for grains of one size.

Step ν of the ladder joins the charges ν and ν + 1. It is climbed by capturing a particle of the
grain's sign, or emitting one of the other, and descended by the reverse or by meeting a grain of the
other sign. The two signs differ only in which flux does which.

Up to τ = 25 every step is taken. Beyond, the stride grows smoothly from one to the distribution's
width; the sum is then a trapezoidal rule, which is exponentially accurate for a smooth peak. A peak far
from zero is found first, and only its surroundings are summed.
"""

import math
from typing import Any, NamedTuple

from yt_thermion.arrays import Floats
from yt_thermion.engine.elementary import log1p, rough_exp, rough_log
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
from yt_thermion.solver.full.cell import bounded_exp
from yt_thermion.solver.full.network import STEP_ROWS

_STRIDE_FROM_TAU = 25.0
_STRIDE_GROWTH = 0.7  # per step, in the log
_TAIL = 3e-5  # of Σ Z² f, below which a step is the last
_MOST_STEPS = 100_000
_HUGE = 2.0**330
_ROUNDER = 1.5 * 2.0**52


class Step(NamedTuple):
    """Cross-sections over π a² (Draine & Sutin 1987), and the step's place in the sum."""

    repelled: Lanes  # J(ν)
    attracted: Lanes  # J(-ν - 1)
    emitted_up: Lanes  # J(-ν - 1)/x(ν)
    emitted_down: Lanes  # J(ν) x(ν)
    charge: Lanes  # ν
    weight: Lanes  # how many steps it stands for


class Drive(NamedTuple):
    """The flux behind each of a step's four cross-sections, and the collisions with other grains."""

    repelled: Lanes
    attracted: Lanes
    emitted_up: Lanes
    emitted_down: Lanes
    collision: Lanes
    collision_per_charge: Lanes


class Side(NamedTuple):
    """Sums over one sign, not normalised. Each pair is Σ f X and Σ f X (|Z| - origin)."""

    neutral: Lanes  # f(0)
    origin: Lanes
    grains: tuple[Lanes, Lanes]  # X = 1
    squares: Lanes  # Σ f (|Z| - origin)²
    repelled: tuple[Lanes, Lanes]
    attracted: tuple[Lanes, Lanes]
    emitted_up: tuple[Lanes, Lanes]
    emitted_down: tuple[Lanes, Lanes]
    carried: tuple[Lanes, Lanes, Lanes, Lanes]  # Σ f |Z|^p/(1 + b²), for p from 1 to 4


@equation
def _step_at(charge: Lanes, weight: Lanes, tau: Lanes, shift: Lanes) -> Step:
    per_tau, is_charged = 1.0 / tau, charge > 0.0
    attracted = (1.0 + (charge + 1.0) * per_tau) * (1.0 + sqrt(2.0 / (tau + 2.0 * (charge + 1.0))))
    image = 1.0 + sqrt(
        where(is_charged, 1.0, 0.5 * math.pi) / where(is_charged, 4.0 * tau + 3.0 * charge, tau)
    )
    image = where(is_charged, image * image, image)
    lowering = charge / (1.0 + sqrt(charge))  # ν - ν/(1 + ν^-½)
    return Step(
        image * bounded_exp((lowering - charge) * per_tau, -230.0, 0.0),
        attracted,
        attracted * bounded_exp(-(charge + 0.5) * per_tau - shift, -230.0, 0.0),
        image * bounded_exp((lowering + 0.5) * per_tau - shift, -230.0, 230.0),
        charge,
        weight,
    )


@equation
def _rates(step: Step, drive: Drive) -> tuple[Lanes, Lanes]:
    up = drive.repelled * step.repelled + drive.emitted_up * step.emitted_up
    down = drive.attracted * step.attracted + drive.emitted_down * step.emitted_down
    return up, down + drive.collision + (step.charge + 1.0) * drive.collision_per_charge


@equation
def _place(index: int, tau: Lanes) -> tuple[Lanes, Lanes]:
    """The charge of a step that is counted from zero, and its derivative by `index`."""
    strided = tau > _STRIDE_FROM_TAU
    if index < 1 or not anywhere(strided):
        return broadcast(index), broadcast(1.0)
    # The surplus over unit strides sets in fast, grows exponentially, and then saturates.
    t = min(index, 60)
    onset = math.exp(1.6 - 0.8 * t)
    surplus = math.exp(_STRIDE_GROWTH * (t - 2.5) - 2 * onset)
    widest = 0.95 * sqrt(tau) - 1.0
    reach = _STRIDE_GROWTH * surplus / widest
    weight = 1.0 + surplus * (_STRIDE_GROWTH + 1.6 * onset) / (1.0 + reach)
    charge = t + widest * (1 / _STRIDE_GROWTH) * log1p(reach) + (index - t) * weight
    return where(strided, charge, index), where(strided, weight, 1.0)


@subroutine
def _far_peak(drive: Drive, tau: Lanes, shift: Lanes, slope: Lanes, far: Mask) -> tuple[Lanes, Lanes]:
    """The peak's charge and width, by the secant method on ln(up/down), which is `slope` at zero."""
    charge, width, searching = broadcast(0.0), sqrt(tau), far
    move = 0.7 * tau * slope
    for _ in range(50):
        up, down = _rates(_step_at(charge + move, move, tau, shift), drive)
        new_slope = rough_log(up / down)
        # It falls by about 1/τ a charge, or less near zero where both emissions rule.
        variance = at_most(at_least(move / (slope - new_slope), 0.1 * tau), 1e3 * tau)
        charge, width = where(searching, charge + move, charge), where(searching, sqrt(variance), width)
        longest = tau * (magnitude(new_slope) + sqrt(2.0 * magnitude(new_slope)))
        slope, move = new_slope, at_least(at_most(new_slope * variance, longest), -0.5 * charge)
        found = searching & (magnitude(move) < 2.0 * width)
        charge, searching = where(found, charge + move, charge), searching & ~found
        if not anywhere(searching):
            break
    return charge, width


@equation
def _cached_step(steps: Floats, row: int) -> Step:
    return Step(
        load(steps, row, 0),
        load(steps, row + 1, 0),
        load(steps, row + 2, 0),
        load(steps, row + 3, 0),
        load(steps, row + 4, 0),
        load(steps, row + 5, 0),
    )


@equation
def _added(pair: tuple[Lanes, Lanes], term: Lanes, charge: Lanes) -> tuple[Lanes, Lanes]:
    return pair[0] + term, pair[1] + term * charge


@equation
def _times(pair: tuple[Lanes, Lanes], factor: Lanes) -> tuple[Lanes, Lanes]:
    return pair[0] * factor, pair[1] * factor


@equation
def scaled(side: Side, factor: Lanes) -> Side:
    a, b, c, d = side.carried
    return Side(
        side.neutral * factor,
        side.origin,
        _times(side.grains, factor),
        side.squares * factor,
        _times(side.repelled, factor),
        _times(side.attracted, factor),
        _times(side.emitted_up, factor),
        _times(side.emitted_down, factor),
        (a * factor, b * factor, c * factor, d * factor),
    )


@equation
def sum_over_charges(
    steps: Floats,
    cached: Any,
    slot: int,
    tau: Lanes,
    shift: Lanes,
    drive: Drive,
    active: Mask,
    hall: Lanes,
    conducts: bool,
) -> Side:
    """`hall` is b at unit charge, and is read only if the side `conducts`."""
    room = len(steps) // (len(cached) * STEP_ROWS) - 1  # for steps that are kept; one more is for any other
    first_row, zero = slot * (room + 1) * STEP_ROWS, broadcast(0.0)
    if cached[slot] == 0:
        store_all(steps, first_row, _step_at(zero, broadcast(1.0), tau, shift))
        cached[slot] = 1
    up, down = _rates(_cached_step(steps, first_row), drive)
    origin, stride, neutral = zero, zero, broadcast(1.0)
    far = active & ((up - down) * tau > 24.0 * down)
    if anywhere(far):
        slope = rough_log(up / down)
        far = far & (slope * tau > 24.0 + 9.0 * sqrt(tau))
        if anywhere(far):
            peak, width = _far_peak(drive, tau, shift, slope, far)
            far = far & (peak > 7.0 * width + 4.0)
            stride = at_least(1.25 * width, 1.0)
            origin = where(far, ((peak - 4.2 * width - 1.0) + _ROUNDER) - _ROUNDER, 0.0)
            neutral = where(far, bounded_exp(-0.5 * slope * peak, -200.0, 0.0), 1.0)
    any_far, all_far = anywhere(far), not anywhere(active & ~far)
    strides = any_far or anywhere(active & (tau > _STRIDE_FROM_TAU))

    pair = (zero, zero)
    side = Side(neutral, origin, pair, zero, pair, pair, pair, pair, (zero, zero, zero, zero))
    inner = where(active, 1.0, 0.0)  # f(ν)
    last_charge = last_slope = last_stride = last_bend = zero
    for index in range(_MOST_STEPS):
        row = first_row + min(index, room) * STEP_ROWS
        if index >= cached[slot] or any_far:
            charge, weight = (zero, zero) if all_far else _place(index, tau)
            if any_far:
                row = first_row + room * STEP_ROWS
                charge, weight = where(far, origin + index * stride, charge), where(far, stride, weight)
            elif index < room:
                cached[slot] = index + 1
            store_all(steps, row, _step_at(charge, weight, tau, shift))
        step = _cached_step(steps, row)
        up, down = _rates(step, drive)
        ratio = up / down
        if strides:
            # The steps that were skipped, from a parabola through the last three that were taken.
            slope, gap = rough_log(ratio), step.charge - last_charge
            bend = (slope - last_slope) / gap
            if index > 0:
                skipped = 0.5 * (gap - 1.0) * (slope + last_slope)
                if index > 1:
                    skipped = skipped - gap * (gap * gap - 1.0) * (bend - last_bend) / (
                        6.0 * (gap + last_stride)
                    )
                inner = where(inner > 0.0, inner * rough_exp(at_most(at_least(skipped, -200.0), 100.0)), 0.0)
            last_charge, last_slope, last_stride, last_bend = step.charge, slope, gap, bend
        outer = inner * ratio  # f(ν + 1)

        below, above = inner * step.weight, outer * step.weight
        lower = step.charge - origin
        upper = lower + 1.0
        square = above * upper * upper
        carried = side.carried
        if conducts:
            z = step.charge + 1.0
            free = above * z / (1.0 + (hall * z) * (hall * z))
            carried = (
                carried[0] + free,
                carried[1] + free * z,
                carried[2] + free * z * z,
                carried[3] + free * z * z * z,
            )
        side = Side(
            side.neutral,
            origin,
            _added(side.grains, above, upper),
            side.squares + square,
            _added(side.repelled, below * step.repelled, lower),
            _added(side.attracted, above * step.attracted, upper),
            _added(side.emitted_up, below * step.emitted_up, lower),
            _added(side.emitted_down, above * step.emitted_down, upper),
            carried,
        )
        goes_on = square > _TAIL * side.squares
        if not anywhere(goes_on):
            break
        inner = where(goes_on, outer, 0.0)
        if anywhere(inner > _HUGE):
            factor = where(inner > _HUGE, 1 / _HUGE, 1.0)
            side, inner = scaled(side, factor), inner * factor
    return side
