"""The factors exp(±1/2τ) by which a grain's own charge helps or hinders what it emits.

They are kept apart from the sums over charges, since for a small grain in cold gas they exceed a double's
range. For the same reason F_K is multiplied by exp(`shift`), and R is divided by it.
"""

from typing import NamedTuple

from yt_thermion.engine.elementary import bounded_exp
from yt_thermion.engine.lanes import Lanes, at_most, equation, load, store_all
from yt_thermion.solver.full.network import EMISSION_ROWS, Scratch
from yt_thermion.solver.rates import TAU_PER_CM_KELVIN

# Emission with a Boltzmann factor below exp(-110) is negligible, even in dust-free gas.
NEGLIGIBLE_EMISSION = 110.0
# Beyond these exponents an emission is negligible, or is so fast that no grain keeps that charge.
_LEAST_EXPONENT, _LARGEST_EXPONENT = -300.0, 200.0


class Emission(NamedTuple):
    """What all sizes share. Their thermionic flux is F_* = `richardson` exp(-`work`)."""

    richardson: Lanes  # 2 s_e v_e n_Q (T_d/T)²
    work: Lanes  # W/kT_d
    shift: Lanes  # 1/2τ of the smallest bin, within the largest exponent


class EmissionOfSize(NamedTuple):
    """Emission that takes a grain away from Z = 0 is "up", and emission towards it is "down"."""

    electrons_up: Lanes  # F_* exp(-1/2τ)
    electrons_down: Lanes  # F_* exp(1/2τ)
    ions_up: Lanes  # exp(-1/2τ - shift)
    ions_down: Lanes  # exp(1/2τ - shift)


@equation
def half_per_tau(radius: Lanes, temperature: Lanes) -> Lanes:
    """1/2τ = e²/(2 a kT), which is the energy of one charge on the grain, over kT."""
    return (0.5 / TAU_PER_CM_KELVIN) / (radius * temperature)


@equation
def shift_for(smallest_radius: Lanes, temperature: Lanes) -> Lanes:
    return at_most(half_per_tau(smallest_radius, temperature), _LARGEST_EXPONENT)


@equation
def thermionic_flux(emission: Emission, exponent: Lanes) -> Lanes:
    """F_* exp(`exponent`)."""
    return emission.richardson * bounded_exp(exponent - emission.work, _LEAST_EXPONENT, _LARGEST_EXPONENT)


@equation
def set_emission(scratch: Scratch, k: int, emission: Emission, temperature: Lanes) -> None:
    energy = half_per_tau(load(scratch.radius, k, 0), temperature)
    factors = EmissionOfSize(
        thermionic_flux(emission, -energy),
        thermionic_flux(emission, energy),
        bounded_exp(-energy - emission.shift, _LEAST_EXPONENT, 0.0),
        bounded_exp(energy - emission.shift, _LEAST_EXPONENT, 0.0),
    )
    store_all(scratch.emission, EMISSION_ROWS * k, factors)


@equation
def emission_of_size(scratch: Scratch, k: int) -> EmissionOfSize:
    rows, i = scratch.emission, EMISSION_ROWS * k
    return EmissionOfSize(load(rows, i, 0), load(rows, i + 1, 0), load(rows, i + 2, 0), load(rows, i + 3, 0))
