"""Rates and fractions that both chemistries use."""

import math

from yt_thermion.constants import (
    BOLTZMANN,
    ELECTRON_MASS,
    ELECTRON_VOLT,
    ELEMENTARY_CHARGE,
    HYDROGEN_MASS,
    PLANCK,
)
from yt_thermion.engine.elementary import exp, expm1
from yt_thermion.engine.lanes import Lanes, at_least, at_most, broadcast, equation, sqrt
from yt_thermion.solver.network import Ions

SMALLEST_IONIZATION_RATE = 1e-30

_LOG_300 = math.log(300)
# HCO⁺, 2e-7 (T/300 K)^(-1/2): the paper prints the exponent with the wrong sign.
RECOMBINATION_AT_300_K = 2e-7  # cm³/s
MOLECULAR_RECOMBINATION = RECOMBINATION_AT_300_K * math.sqrt(300)
QUANTUM_DENSITY = (2 * math.pi * ELECTRON_MASS * BOLTZMANN / PLANCK**2) ** 1.5  # n_Q at 1 K
TAU_PER_CM_KELVIN = BOLTZMANN / ELEMENTARY_CHARGE**2  # τ_k/(a_k T)

_H2_ROTATION_KELVIN = 85.4
_H2_VIBRATION_KELVIN = 5987.0
_H2_BINDING_KELVIN = 4.478 * ELECTRON_VOLT / BOLTZMANN
_H2_DISSOCIATION = 4 * (math.pi * HYDROGEN_MASS * BOLTZMANN / PLANCK**2) ** 1.5 * 2 * _H2_ROTATION_KELVIN


# (first K, last K, share of the dust) for carbon, silicate and alumina,
# after Lenzuni, Gail & Henning 1995.
EVAPORATION_STAGES = ((750.0, 1100.0, 0.883), (1200.0, 1300.0, 0.112), (1600.0, 1700.0, 0.005))


@equation
def surviving_fraction(temperature: Lanes) -> Lanes:
    fraction = broadcast(0.0)
    for first, last, share in EVAPORATION_STAGES:
        left = (last - temperature) * (1 / (last - first))
        fraction = fraction + share * at_most(at_least(left, 0.0), 1.0)
    return fraction


@equation
def atomic_fraction(hydrogen_density: Lanes, root_temperature: Lanes, inverse_temperature: Lanes) -> Lanes:
    """f in f²/(1 - f) = K/(2 n_H), through the root of K, which underflows later."""
    vibration = -expm1(-_H2_VIBRATION_KELVIN * inverse_temperature)
    root = sqrt(0.5 * _H2_DISSOCIATION * root_temperature * vibration / hydrogen_density)
    root = root * exp(-0.5 * _H2_BINDING_KELVIN * inverse_temperature)
    return 2.0 * root / (root + sqrt(root * root + 4.0))


@equation
def radiative_recombination(ions: Ions, s: int, log_temperature: Lanes) -> Lanes:
    """<σv>_se."""
    return ions.recombination_rate[s] * exp(ions.recombination_exponent[s] * (log_temperature - _LOG_300))
