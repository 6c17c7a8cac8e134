"""Grain charging in Marchand et al. 2022, Sect. 2.1, after Draine & Sutin 1987.

Bin k has n_k grains of radius a_k, reduced temperature τ_k = a_k kT/e² (Eq. 2) and reduced potential ψ.
With y = εΘ = (1 - ψ) exp(-ψ) (Eq. 18) and D_k = 1 + α_k y + y²,

    Z_k = ψ τ_k + (1 - y²)/D_k              is its mean charge (Eq. 31), and
    J_k = 1 - ψ + (2/τ_k) (y² + y)/D_k      its cross-section for ions, over π a_k² (Eq. 32).

The gas depends on the grains only through Q = Σ n_k Z_k and G = Σ n_k π a_k² J_k.
"""

import math
from typing import NamedTuple

import numpy as np

from yt_thermion.arrays import Floats
from yt_thermion.engine.elementary import expm1, log1p
from yt_thermion.engine.lanes import Lanes, broadcast, equation, load
from yt_thermion.solver.network import Bins
from yt_thermion.solver.rates import TAU_PER_CM_KELVIN

# The paper uses α_k from Eq. 9 on, and never defines it. It is Eq. 8 over Eq. 7: α_k = (8/(π τ_k))^(1/2).
ALPHA_SQUARED_CM_KELVIN = 8 / (math.pi * TAU_PER_CM_KELVIN)  # α_k² a_k T


class Potential(NamedTuple):
    """The grains' potential, in forms that stay precise as ψ goes to zero (see the paper's Sect. 3.1)."""

    minus_psi: Lanes
    y: Lanes  # εΘ = (1 - ψ) exp(-ψ)
    y_squared_minus_one: Lanes


class Moments(NamedTuple):
    """Σ n_k, Σ n_k a_k and Σ n_k a_k² for a gram of dust."""

    number: Lanes
    radius: Lanes
    radius_squared: Lanes


class BinSums(NamedTuple):
    """Σ n_k/D_k and Σ n_k a_k/D_k for a gram of dust, and both with D_k² for the derivatives."""

    number: Lanes
    radius: Lanes
    number_over_d2: Lanes
    radius_over_d2: Lanes


class GrainTotals(NamedTuple):
    """-Q and G for a gram of dust, and derivatives with respect to ln(barrier)."""

    charge: Lanes
    cross_section: Lanes
    d_charge: Lanes
    d_cross_section: Lanes
    d_log_y: Lanes


def barrier_at(y: float) -> float:
    """Solve y = (1 - ψ) exp(-ψ) for the barrier exp(-ψ) - 1, by Newton's method. y = Θ is Eq. 41."""
    minus_psi = 0.0
    for _ in range(8):
        minus_psi -= (minus_psi + math.log1p(minus_psi) - math.log(y)) * (1 + minus_psi) / (2 + minus_psi)
    return math.expm1(minus_psi)


@equation
def _potential(barrier: Lanes, minus_psi: Lanes) -> Potential:
    excess = barrier * (1.0 + minus_psi) + minus_psi  # y - 1
    return Potential(minus_psi, 1.0 + excess, excess * (2.0 + excess))


@equation
def potential_of(barrier: Lanes) -> Potential:
    """The potential at barrier = exp(-ψ) - 1, which is the solver's unknown."""
    return _potential(barrier, log1p(barrier))


@equation
def potential_at(psi: Lanes) -> Potential:
    return _potential(expm1(-psi), -psi)


@equation
def charge_denominator(alpha: Lanes, y: Lanes, inverse_root_temperature: Lanes) -> Lanes:
    """D_k = 1 + α_k y + y², the denominator in Eqs. 31 and 32. `alpha` is α_k at 1 K."""
    return alpha * (y * inverse_root_temperature) + (1.0 + y * y)


@equation
def negative_charge(potential: Potential, temperature: Lanes, radius: Lanes, inverse_d: Lanes) -> Lanes:
    """-Z_k = -ψ τ_k + (y² - 1)/D_k (Marchand et al. 2022, Eq. 31).

    It is linear in a_k and 1/D_k, so passing their sums over bins gives -Q.
    """
    per_radius = potential.minus_psi * temperature * TAU_PER_CM_KELVIN
    return per_radius * radius + potential.y_squared_minus_one * inverse_d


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
    number = radius = number_over_d2 = radius_over_d2 = broadcast(0.0)
    for k in range(len(bins.radius)):
        inverse = 1.0 / charge_denominator(bins.alpha[k], y, inverse_root_temperature)
        over_d = load(grain_number, k, 0) * inverse
        over_d2 = over_d * inverse
        number = number + over_d
        radius = radius + over_d * bins.radius[k]
        number_over_d2 = number_over_d2 + over_d2
        radius_over_d2 = radius_over_d2 + over_d2 * bins.radius[k]
    return BinSums(number, radius, number_over_d2, radius_over_d2)


@equation
def grain_totals(
    barrier: Lanes,
    potential: Potential,
    temperature: Lanes,
    inverse_temperature: Lanes,
    moments: Moments,
    sums: BinSums,
) -> GrainTotals:
    """Sum the charge Z_k and cross-section π a_k² J_k (Marchand et al. 2022, Eqs. 31 and 32) over bins."""
    minus_psi, y, excess = potential
    # y = (1 - ψ)(1 + barrier), so one division gives both derivatives.
    barrier_per_y = barrier / y
    d_minus_psi = barrier_per_y * (1.0 + minus_psi)
    d_log_y = barrier_per_y * (2.0 + minus_psi)
    # dD/d ln y = D + y² - 1, so d(1/D)/d ln y = -1/D - (y² - 1)/D².
    d_number = -(sums.number + excess * sums.number_over_d2)
    d_radius = -(sums.radius + excess * sums.radius_over_d2)

    charge = negative_charge(potential, temperature, moments.radius, sums.number)
    d_charge = d_minus_psi * temperature * TAU_PER_CM_KELVIN * moments.radius + d_log_y * (
        2.0 * y * y * sums.number + excess * d_number
    )
    area = math.pi * moments.radius_squared
    focusing = (2 * math.pi / TAU_PER_CM_KELVIN) * inverse_temperature * y
    cross_section = (1.0 + minus_psi) * area + focusing * (y + 1.0) * sums.radius
    d_cross_section = d_minus_psi * area + d_log_y * focusing * (
        (2.0 * y + 1.0) * sums.radius + (y + 1.0) * d_radius
    )
    return GrainTotals(charge, cross_section, d_charge, d_cross_section, d_log_y)


def bin_charge(bins: Bins, k: int, psi: Floats, temperature: Floats) -> Floats:
    """The mean charge Z_k of bin `k` (Eq. 31), from numpy arrays of solved cells."""
    potential = _potential(np.expm1(-psi), -psi)
    d = charge_denominator(bins.alpha[k], potential.y, 1 / np.sqrt(temperature))
    return np.asarray(-negative_charge(potential, temperature, bins.radius[k], 1 / d))
