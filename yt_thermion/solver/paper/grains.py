"""Charging of grains: each bin's mean charge, and the sums over bins that the gas feels."""

import math
from typing import NamedTuple

import numpy as np

from yt_thermion.arrays import Floats
from yt_thermion.engine.elementary import log1p
from yt_thermion.engine.lanes import Lanes, broadcast, equation, load
from yt_thermion.solver.network import Bins
from yt_thermion.solver.rates import TAU_PER_CM_KELVIN

ALPHA_SQUARED_CM_KELVIN = 8 / (math.pi * TAU_PER_CM_KELVIN)  # α_k² a_k T


class Potential(NamedTuple):
    """The grains' potential, in the forms that keep their digits as ψ goes to zero."""

    depth: Lanes  # -ψ
    y: Lanes  # εΘ = (1 - ψ) exp(-ψ)
    y_squared_excess: Lanes  # y² - 1


class Moments(NamedTuple):
    """Σ n_k, Σ n_k a_k and Σ n_k a_k² for a gram of dust."""

    number: Lanes
    radius: Lanes
    radius_squared: Lanes


class BinSums(NamedTuple):
    """Σ n_k/D_k and Σ n_k a_k/D_k for a gram of dust, and both with D_k² for the slopes."""

    number: Lanes
    radius: Lanes
    number_twice: Lanes
    radius_twice: Lanes


class GrainTotals(NamedTuple):
    """-Q and G for a gram of dust, and their derivatives by ln(barrier)."""

    charge: Lanes
    cross_section: Lanes
    charge_slope: Lanes
    cross_section_slope: Lanes
    log_y_slope: Lanes


def barrier_at(y: float) -> float:
    """The inverse of `potential_of`: Newton's method on depth + ln(1 + depth) = ln y."""
    depth = 0.0
    for _ in range(8):
        depth -= (depth + math.log1p(depth) - math.log(y)) * (1 + depth) / (2 + depth)
    return math.expm1(depth)


@equation
def _potential(barrier: Lanes, depth: Lanes) -> Potential:
    excess = barrier * (1.0 + depth) + depth
    return Potential(depth, 1.0 + excess, excess * (2.0 + excess))


@equation
def potential_of(barrier: Lanes) -> Potential:
    """From the solver's unknown, barrier = exp(-ψ) - 1."""
    return _potential(barrier, log1p(barrier))


@equation
def charge_denominator(alpha: Lanes, y: Lanes, inverse_root_temperature: Lanes) -> Lanes:
    """D_k, from α_k at 1 K."""
    return alpha * (y * inverse_root_temperature) + (1.0 + y * y)


@equation
def negative_charge(potential: Potential, temperature: Lanes, radius: Lanes, inverse_d: Lanes) -> Lanes:
    """-Z_k. It is linear in a_k and 1/D_k, so their sums over bins give -Q."""
    per_radius = potential.depth * temperature * TAU_PER_CM_KELVIN
    return per_radius * radius + potential.y_squared_excess * inverse_d


@equation
def moments_of(bins: Bins, grain_number: Floats) -> Moments:
    number = radius = radius_squared = broadcast(0.0)
    for k in range(len(bins.radius)):
        grains = load(grain_number, k, 0)
        number = number + grains
        radius = radius + grains * bins.radius[k]
        radius_squared = radius_squared + grains * bins.radius[k] ** 2
    return Moments(number, radius, radius_squared)


@equation
def sum_bins(bins: Bins, grain_number: Floats, y: Lanes, inverse_root_temperature: Lanes) -> BinSums:
    number = radius = number_twice = radius_twice = broadcast(0.0)
    for k in range(len(bins.radius)):
        inverse = 1.0 / charge_denominator(bins.alpha[k], y, inverse_root_temperature)
        once = load(grain_number, k, 0) * inverse
        twice = once * inverse
        number = number + once
        radius = radius + once * bins.radius[k]
        number_twice = number_twice + twice
        radius_twice = radius_twice + twice * bins.radius[k]
    return BinSums(number, radius, number_twice, radius_twice)


@equation
def grain_totals(
    barrier: Lanes,
    potential: Potential,
    temperature: Lanes,
    inverse_temperature: Lanes,
    moments: Moments,
    sums: BinSums,
) -> GrainTotals:
    depth, y, excess = potential
    # y = (1 + depth)(1 + barrier), so one reciprocal gives both slopes.
    barrier_per_y = barrier / y
    depth_slope = barrier_per_y * (1.0 + depth)
    log_y_slope = barrier_per_y * (2.0 + depth)
    # dD/d ln y = D + y² - 1, so d(1/D)/d ln y = -1/D - (y² - 1)/D².
    number_slope = -(sums.number + excess * sums.number_twice)
    radius_slope = -(sums.radius + excess * sums.radius_twice)

    charge = negative_charge(potential, temperature, moments.radius, sums.number)
    charge_slope = depth_slope * temperature * TAU_PER_CM_KELVIN * moments.radius + log_y_slope * (
        2.0 * y * y * sums.number + excess * number_slope
    )
    area = math.pi * moments.radius_squared
    focusing = (2 * math.pi / TAU_PER_CM_KELVIN) * inverse_temperature * y
    cross_section = (1.0 + depth) * area + focusing * (y + 1.0) * sums.radius
    cross_section_slope = depth_slope * area + log_y_slope * focusing * (
        (2.0 * y + 1.0) * sums.radius + (y + 1.0) * radius_slope
    )
    return GrainTotals(charge, cross_section, charge_slope, cross_section_slope, log_y_slope)


def bin_charge(bins: Bins, k: int, psi: Floats, temperature: Floats) -> Floats:
    """Z_k of solved cells, on arrays."""
    potential = _potential(np.expm1(-psi), -psi)
    d = charge_denominator(bins.alpha[k], potential.y, 1 / np.sqrt(temperature))
    return np.asarray(-negative_charge(potential, temperature, bins.radius[k], 1 / d))
