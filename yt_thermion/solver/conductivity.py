"""Conductivities and resistivities (Marchand et al. 2016; rates of Pinto & Galli 2008)."""

import math
from typing import NamedTuple

from yt_thermion.arrays import Floats
from yt_thermion.constants import BOLTZMANN, ELEMENTARY_CHARGE, HYDROGEN_MASS, LIGHT_SPEED
from yt_thermion.engine.elementary import exp
from yt_thermion.engine.lanes import Lanes, at_least, broadcast, equation, load, where
from yt_thermion.solver.network import Network, Workspace

H2_MASS = 2 * HYDROGEN_MASS


class CollisionFit(NamedTuple):
    """<σv> = rate × (v in km/s)^exponent with H₂, and the factor for helium."""

    rate: float
    exponent: float
    helium: float


ELECTRON_FIT = CollisionFit(3.16e-11, 1.3, 1.16)
PROTON_FIT = CollisionFit(3.89e-9, -0.02, 1.14)
ION_FIT = CollisionFit(2.4e-9, 0.6, 1.14)
_GRAIN_HELIUM = 1.28
_H2_POLARISABILITY = 0.804e-24  # cm³


def speed_at_one_kelvin(mass: Lanes) -> Lanes:
    return (8 * BOLTZMANN / (math.pi * mass)) ** 0.5


def _mobility(mass: Lanes, collision_rate: Lanes) -> Lanes:
    stopping_time = (mass + H2_MASS) / H2_MASS / (collision_rate / 2)
    return ELEMENTARY_CHARGE * stopping_time / (mass * LIGHT_SPEED)


def particle_mobility(mass: float, fit: CollisionFit) -> float:
    """|b|/B of an electron or ion at n_H = 1 cm⁻³ and T = 1 K."""
    speed = speed_at_one_kelvin(mass * H2_MASS / (mass + H2_MASS)) / 1e5
    return float(_mobility(mass, fit.helium * fit.rate * speed**fit.exponent))


def langevin_mobility(mass: float) -> float:
    """|b|/B at n_H = 1 cm⁻³ of an ion that polarises H₂, at any temperature."""
    reduced_mass = mass * H2_MASS / (mass + H2_MASS)
    rate = 2.21 * math.pi * ELEMENTARY_CHARGE * math.sqrt(_H2_POLARISABILITY / reduced_mass)
    return float(_mobility(mass, ION_FIT.helium * rate))


def grain_mobility(mass: Floats, radius: Floats) -> Lanes:
    """|b|/B of grains of unit charge at n_H = 1 cm⁻³ and T = 1 K, without the polarisation factor."""
    return _mobility(mass, _GRAIN_HELIUM * math.pi * radius**2 * speed_at_one_kelvin(H2_MASS))


# The same for the full chemistry, before the factor 1 + m_H₂/m. Its drag is Epstein's, for a = 1 cm here,
# and no weaker than an ion's.
_PER_COLLISION_RATE = 2 * ELEMENTARY_CHARGE / (H2_MASS * LIGHT_SPEED * _GRAIN_HELIUM)
EPSTEIN_MOBILITY = _PER_COLLISION_RATE / (1.3 * 4 / 3 * math.pi * speed_at_one_kelvin(H2_MASS))
LARGEST_GRAIN_MOBILITY = _PER_COLLISION_RATE / 1.8e-9


class Sums(NamedTuple):
    """Sums over carriers, in units of e c. Here m = b/B and w = σ/(1 + b²)."""

    ohm: Lanes  # Σ σ
    pedersen: Lanes  # Σ w
    drift: Lanes  # Σ w m = -σ_H/B
    drift_squared: Lanes  # Σ w m²
    free_charge: Lanes  # Σ n Z/(1 + b²) = σ_H B, by neutrality


@equation
def add_carrier(sums: Sums, charge: Lanes, mobility: Lanes, field: Lanes) -> Sums:
    """`charge` is n Z and `mobility` is b/B; they have the same sign."""
    hall_parameter = mobility * field
    free_charge = charge / (1.0 + hall_parameter * hall_parameter)
    weight = free_charge * mobility
    drift = weight * mobility
    return Sums(
        sums.ohm + charge * mobility,
        sums.pedersen + weight,
        sums.drift + drift,
        sums.drift_squared + drift * mobility,
        sums.free_charge + free_charge,
    )


@equation
def ion_carriers(
    network: Network,
    work: Workspace,
    molecular_ions: Lanes,
    per_neutral: Lanes,
    log_temperature: Lanes,
    field: Lanes,
    langevin: bool,
) -> Sums:
    """The molecular and thermal ions. With `langevin`, trace species' drag is that of `langevin_mobility`."""
    hydrogen = len(network.ions.mobility) - 1
    proton_scale = per_neutral * exp(-0.5 * PROTON_FIT.exponent * log_temperature)
    ion_scale = per_neutral * exp(-0.5 * ION_FIT.exponent * log_temperature)
    trace_scale = per_neutral if langevin else ion_scale

    zero = broadcast(0.0)
    ions = Sums(zero, zero, zero, zero, zero)
    ions = add_carrier(ions, molecular_ions, network.molecular_mobility * ion_scale, field)
    for s in range(hydrogen + 1):
        scale = proton_scale if s == hydrogen else trace_scale
        ions = add_carrier(ions, load(work.ions, s, 0), network.ions.mobility[s] * scale, field)
    return ions


@equation
def electron_mobility(network: Network, per_neutral: Lanes, log_temperature: Lanes) -> Lanes:
    """b/B, which is negative."""
    return -network.electron_mobility * (per_neutral * exp(-0.5 * ELECTRON_FIT.exponent * log_temperature))


@equation
def resistivities_of(sums: Sums, positive: Sums, field: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    """η_ohm, η_hall and η_ad, from the sums over all carriers and over the positive ones."""
    # Of the two sums for σ_H, the one with the smaller terms cancels less.
    weak = positive.drift * field * field <= positive.free_charge
    hall = where(weak, -sums.drift * field, sums.free_charge / field) / sums.pedersen
    # η_ad is the variance of b under the weights w. Ions carry half of all charge, against
    # the sign of the rest, so this one-pass form loses no more digits than b_e/b_i has: four.
    variance = at_least(sums.drift_squared * field * field / sums.pedersen - hall * hall, 0.0)
    unit = LIGHT_SPEED / (4 * math.pi * ELEMENTARY_CHARGE)
    ohm, perpendicular = unit / sums.ohm, 1.0 / (1.0 + hall * hall)
    return ohm, unit * hall * perpendicular / sums.pedersen, ohm * variance * perpendicular
