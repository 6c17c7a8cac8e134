"""Conductivities and resistivities, after Marchand et al. 2016, with the rates of Pinto & Galli 2008.

A carrier of charge q, mass m and stopping time t has the Hall parameter b = q B t/(m c) and the
conductivity σ = n q² t/m. Here its "mobility" is b/B, which does not depend on the field.
"""

import math
from typing import NamedTuple

from yt_thermion.arrays import Floats
from yt_thermion.constants import BOLTZMANN, ELEMENTARY_CHARGE, HYDROGEN_MASS, LIGHT_SPEED
from yt_thermion.engine.elementary import exp
from yt_thermion.engine.lanes import Lanes, at_least, broadcast, equation, load, where
from yt_thermion.solver.network import Network, Workspace

H2_MASS = 2 * HYDROGEN_MASS
_UNIT = ELEMENTARY_CHARGE * LIGHT_SPEED  # of the sums over carriers


class CollisionFit(NamedTuple):
    """Momentum transfer with H₂, <σv> = rate × (v in km/s)^exponent, and the factor a_He for helium."""

    rate: float
    exponent: float
    helium: float


ELECTRON_FIT = CollisionFit(3.16e-11, 1.3, 1.16)
PROTON_FIT = CollisionFit(3.89e-9, -0.02, 1.14)
ION_FIT = CollisionFit(2.4e-9, 0.6, 1.14)
_GRAIN_HELIUM = 1.28
_H2_POLARISABILITY = 0.804e-24  # cm³


def speed_at_one_kelvin(mass: Lanes) -> Lanes:
    """The mean thermal speed (8kT/πm)^(1/2) at T = 1 K (Marchand et al. 2022, Eq. 35)."""
    return (8 * BOLTZMANN / (math.pi * mass)) ** 0.5


def _mobility(mass: Lanes, collision_rate: Lanes) -> Lanes:
    """e t/(m c) at n_H = 1 cm⁻³, for the stopping time t = (1 + m/m_H₂)/(a_He <σv> n_H/2)."""
    stopping_time = (mass + H2_MASS) / H2_MASS / (collision_rate / 2)
    return ELEMENTARY_CHARGE * stopping_time / (mass * LIGHT_SPEED)


def particle_mobility(mass: float, fit: CollisionFit) -> float:
    """|b|/B of an electron or ion at n_H = 1 cm⁻³ and T = 1 K."""
    speed = speed_at_one_kelvin(mass * H2_MASS / (mass + H2_MASS)) / 1e5
    return float(_mobility(mass, fit.helium * fit.rate * speed**fit.exponent))


def langevin_mobility(mass: float) -> float:
    """|b|/B of an ion at n_H = 1 cm⁻³ under Langevin drag, which does not depend on T."""
    reduced_mass = mass * H2_MASS / (mass + H2_MASS)
    rate = 2.21 * math.pi * ELEMENTARY_CHARGE * math.sqrt(_H2_POLARISABILITY / reduced_mass)
    return float(_mobility(mass, ION_FIT.helium * rate))


def grain_mobility(mass: Floats, radius: Floats) -> Lanes:
    """|b|/B of grains of unit charge at n_H = 1 cm⁻³ and T = 1 K, without the polarisation factor."""
    return _mobility(mass, _GRAIN_HELIUM * math.pi * radius**2 * speed_at_one_kelvin(H2_MASS))


# The full chemistry's grains feel Epstein drag, but never less drag than an ion. These are their mobilities
# for a = 1 cm, n_H = 1 cm⁻³ and T = 1 K, without the factor 1 + m_H₂/m.
_PER_COLLISION_RATE = 2 * ELEMENTARY_CHARGE / (H2_MASS * LIGHT_SPEED * _GRAIN_HELIUM)
EPSTEIN_MOBILITY = _PER_COLLISION_RATE / (1.3 * 4 / 3 * math.pi * speed_at_one_kelvin(H2_MASS))
LARGEST_GRAIN_MOBILITY = _PER_COLLISION_RATE / 1.8e-9


class CarrierSums(NamedTuple):
    """Sums over charge carriers, in units of e c. Here μ = b/B and w = σ/(1 + b²)."""

    ohm: Lanes  # σ_O = Σ σ
    pedersen: Lanes  # σ_P = Σ w
    first_moment: Lanes  # Σ w μ = -σ_H/B
    second_moment: Lanes  # Σ w μ²
    unmagnetized_charge: Lanes  # Σ n Z/(1 + b²) = σ_H B, by charge neutrality


class Carriers(NamedTuple):
    """The sums for each group of carriers, in the order of the outputs' rows, and then for their unions."""

    electrons: CarrierSums
    ions: CarrierSums
    negative_grains: CarrierSums
    positive_grains: CarrierSums
    positive: CarrierSums
    total: CarrierSums


@equation
def no_carriers() -> CarrierSums:
    zero = broadcast(0.0)
    return CarrierSums(zero, zero, zero, zero, zero)


@equation
def plus(sums: CarrierSums, others: CarrierSums, factor: Lanes) -> CarrierSums:
    """The sums, with `factor` times the `others` added."""
    return CarrierSums(
        sums[0] + factor * others[0],
        sums[1] + factor * others[1],
        sums[2] + factor * others[2],
        sums[3] + factor * others[3],
        sums[4] + factor * others[4],
    )


@equation
def add_carrier(sums: CarrierSums, charge: Lanes, mobility: Lanes, field: Lanes) -> CarrierSums:
    """Add one carrier to the sums. `charge` is n Z and `mobility` is b/B, which have the same sign."""
    hall_parameter = mobility * field
    unmagnetized = charge / (1.0 + hall_parameter * hall_parameter)
    weight = unmagnetized * mobility
    moment = weight * mobility
    return CarrierSums(
        sums.ohm + charge * mobility,
        sums.pedersen + weight,
        sums.first_moment + moment,
        sums.second_moment + moment * mobility,
        sums.unmagnetized_charge + unmagnetized,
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
) -> CarrierSums:
    """The sums over the molecular and thermal ions. With `langevin`, trace ions feel Langevin drag."""
    hydrogen = len(network.ions.mobility) - 1
    proton_scale = per_neutral * exp(-0.5 * PROTON_FIT.exponent * log_temperature)
    ion_scale = per_neutral * exp(-0.5 * ION_FIT.exponent * log_temperature)
    trace_scale = per_neutral if langevin else ion_scale

    ions = add_carrier(no_carriers(), molecular_ions, network.molecular_mobility * ion_scale, field)
    for s in range(hydrogen + 1):
        scale = proton_scale if s == hydrogen else trace_scale
        ions = add_carrier(ions, load(work.ions, s, 0), network.ions.mobility[s] * scale, field)
    return ions


@equation
def electron_mobility(network: Network, per_neutral: Lanes, log_temperature: Lanes) -> Lanes:
    """The electrons' b/B, which is negative. `per_neutral` is 1/(the density of neutral hydrogen nuclei)."""
    return -network.electron_mobility * (per_neutral * exp(-0.5 * ELECTRON_FIT.exponent * log_temperature))


@equation
def molecular_ion_mobility(network: Network, per_neutral: Lanes, log_temperature: Lanes) -> Lanes:
    return network.molecular_mobility * (per_neutral * exp(-0.5 * ION_FIT.exponent * log_temperature))


@equation
def _total_hall(sums: CarrierSums, positive: CarrierSums, field: Lanes) -> Lanes:
    """σ_H of all carriers, in units of e c. Two sums give it. Use the one with the smaller terms."""
    is_weak_field = positive.first_moment * field * field <= positive.unmagnetized_charge
    return where(is_weak_field, -sums.first_moment * field, sums.unmagnetized_charge / field)


@equation
def conductivities_of(sums: CarrierSums, field: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    """σ_O, σ_H and σ_P of one group of carriers, in 1/s."""
    return _UNIT * sums.ohm, -_UNIT * sums.first_moment * field, _UNIT * sums.pedersen


@equation
def total_conductivities(carriers: Carriers, field: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    """The same for all carriers, whose σ_H can be far smaller than the rounding errors of the groups'."""
    ohm, _, pedersen = conductivities_of(carriers.total, field)
    return ohm, _UNIT * _total_hall(carriers.total, carriers.positive, field), pedersen


@equation
def resistivities_of(sums: CarrierSums, positive: CarrierSums, field: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    """η_ohm, η_hall and η_ad, from the sums over all carriers and over the positive ones.

    η_ohm = c²/(4π σ_O), η_hall = c² σ_H/(4π σ_⊥²) and η_ad = c² (σ_P/σ_⊥² - 1/σ_O)/4π, where
    σ_⊥² = σ_P² + σ_H² (Marchand et al. 2016). They are evaluated in forms that avoid cancellation.
    """
    hall = _total_hall(sums, positive, field) / sums.pedersen
    # η_ad is proportional to the variance of b under the weights w. Half of all charge has each sign,
    # so this one-pass form of the variance loses no more digits than b_e/b_i has, which is four.
    variance = at_least(sums.second_moment * field * field / sums.pedersen - hall * hall, 0.0)
    unit = LIGHT_SPEED / (4 * math.pi * ELEMENTARY_CHARGE)
    ohm, perpendicular = unit / sums.ohm, 1.0 / (1.0 + hall * hall)
    return ohm, unit * hall * perpendicular / sums.pedersen, ohm * variance * perpendicular
