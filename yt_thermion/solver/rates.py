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

LOG_300 = math.log(300)
# The molecular ion recombines as HCO⁺ does: <σv>_ie = 2e-7 (T/300 K)^(-1/2).
# Misprint: the paper has the exponent +1/2, in Sect. 2.2 below Eq. 22.
RECOMBINATION_AT_300_K = 2e-7  # cm³/s
MOLECULAR_RECOMBINATION = RECOMBINATION_AT_300_K * math.sqrt(300)  # <σv>_ie at 1 K
# The quantum concentration of Saha's equation, n_Q = (2π m_e kT/h²)^(3/2).
QUANTUM_DENSITY = (2 * math.pi * ELECTRON_MASS * BOLTZMANN / PLANCK**2) ** 1.5  # n_Q at 1 K
TAU_PER_CM_KELVIN = BOLTZMANN / ELEMENTARY_CHARGE**2  # τ_k/(a_k T), for the reduced temperature of Eq. 2

_H2_ROTATION_KELVIN = 85.4
_H2_VIBRATION_KELVIN = 5987.0
_H2_BINDING_KELVIN = 4.478 * ELECTRON_VOLT / BOLTZMANN
_H2_DISSOCIATION = 4 * (math.pi * HYDROGEN_MASS * BOLTZMANN / PLANCK**2) ** 1.5 * 2 * _H2_ROTATION_KELVIN

# Carbon, silicate and alumina, after Lenzuni, Gail & Henning 1995. Each has the temperatures at which its
# evaporation starts and ends, and its share of the dust.
EVAPORATION_STAGES = ((750.0, 1100.0, 0.883), (1200.0, 1300.0, 0.112), (1600.0, 1700.0, 0.005))


@equation
def surviving_fraction(temperature: Lanes) -> Lanes:
    """The fraction of the dust that has not evaporated. It is linear in T within each stage."""
    fraction = broadcast(0.0)
    for first, last, share in EVAPORATION_STAGES:
        remaining = (last - temperature) * (1 / (last - first))
        fraction = fraction + share * at_most(at_least(remaining, 0.0), 1.0)
    return fraction


@equation
def dissociation(
    hydrogen_density: Lanes, root_temperature: Lanes, inverse_temperature: Lanes
) -> tuple[Lanes, Lanes]:
    """The fractions f and 1 - f of hydrogen nuclei in atoms and in H₂, in thermal equilibrium.

    f²/(1 - f) = K/(2 n_H), for H₂'s dissociation constant K. It works with the square root of K, which
    underflows at a lower temperature than K itself. 1 - f keeps its precision in atomic gas.
    """
    vibration = -expm1(-_H2_VIBRATION_KELVIN * inverse_temperature)
    root = sqrt(0.5 * _H2_DISSOCIATION * root_temperature * vibration / hydrogen_density)
    root = root * exp(-0.5 * _H2_BINDING_KELVIN * inverse_temperature)
    total = root + sqrt(root * root + 4.0)
    return 2.0 * root / total, 4.0 / (total * total)


@equation
def radiative_recombination(ions: Ions, s: int, log_temperature: Lanes) -> Lanes:
    """<σv>_se, the rate coefficient of ion s with electrons (Marchand et al. 2022, Table 1)."""
    return ions.recombination_rate[s] * exp(ions.recombination_exponent[s] * (log_temperature - LOG_300))
