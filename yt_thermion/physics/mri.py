"""The growth rate of axisymmetric modes with a vertical wave vector in a Keplerian disk, in units of Ω.

For a vertical field this is the problem of Wardle & Salmeron 2012. docs/disks.md has the equations for any
field. Their dispersion relation is a quartic in the growth rate s, and a quadratic in x ∝ k²:

    P = a(s) x² + b(s) x + s² (s² + 1) = 0

By the Routh-Hurwitz criterion at most one root s has a positive real part, and that root is real. So a mode
grows faster than s exactly where P is negative for some allowed x, and s is found by bisection.
"""

import math
from collections.abc import Sequence

import numpy as np

from yt_thermion.arrays import Floats
from yt_thermion.constants import BOLTZMANN, HYDROGEN_MASS, MOLECULAR_MU

FASTEST = 0.75  # half of the shear rate, which the ideal MRI reaches

_HALVINGS = 20
_BLOCK = 2**13  # cells, few enough to stay in the cache


def _in_block(
    density: Floats, temperature: Floats, frequency: Floats, field: Sequence[Floats], etas: Sequence[Floats]
) -> Floats:
    radial, azimuthal, vertical = field
    strength = np.hypot(np.hypot(radial, azimuthal), vertical)
    along, skew = vertical / strength, (radial / strength) * (azimuthal / strength)
    # Diffusivities are in units of their sum with v_A²/Ω, so that a weak field cannot overflow them.
    ideal = strength**2 / (4 * math.pi * density * frequency)
    unit = ideal + sum(np.abs(eta) for eta in etas)
    ohm, hall, ambipolar = (eta / unit for eta in etas)
    tension, hall, skew = along**2 * ideal / unit, hall * along, ambipolar * skew
    least = frequency * unit * (MOLECULAR_MU * HYDROGEN_MASS / BOLTZMANN) / temperature  # k = Ω/c_s

    # These describe the 2 × 2 matrix that diffuses the field's perturbation.
    trace = 2 * ohm + ambipolar * (1 + along**2)
    determinant = (ohm + ambipolar) * (ohm + ambipolar * along**2) + hall**2
    sheared, constant = 1.5 * (skew + hall), tension * (tension + 2.5 * hall - 1.5 * skew)

    rate, step = np.zeros(len(unit)), FASTEST
    for _ in range(_HALVINGS):
        step /= 2
        s = rate + step
        squared, damping = s * s, s * trace
        epicyclic = squared + 1
        a = epicyclic * determinant + tension * damping + constant
        b = epicyclic * (damping - sheared) + tension * (2 * squared - 3)
        c = squared * epicyclic
        at_least = a * least
        # P may be negative at infinite k, at the least k, or at a minimum between them.
        grows = (a < 0) | ((at_least + b) * least + c < 0) | ((2 * at_least + b < 0) & (b * b > 4 * a * c))
        rate = np.where(grows, s, rate)
    return np.where(np.isfinite(unit + least), rate, np.nan)


def growth_rate(
    density: Floats, temperature: Floats, frequency: Floats, field: Sequence[Floats], etas: Sequence[Floats]
) -> Floats:
    """The largest growth rate for k ≥ Ω/c_s. It is 0 if no mode grows or B is 0, and NaN in a bad cell.

    All are in cgs. `frequency` is Ω, `field` is B along R, φ and the angular momentum, and `etas` are the
    Ohmic, Hall and ambipolar resistivities.
    """
    arrays = np.broadcast_arrays(density, temperature, frequency, *field, *etas)
    flat, rates = [array.reshape(-1) for array in arrays], np.empty(arrays[0].size)
    with np.errstate(all="ignore"):
        for start in range(0, len(rates), _BLOCK):
            rho, kelvin, omega, *rest = (array[start : start + _BLOCK] for array in flat)
            rates[start : start + _BLOCK] = _in_block(rho, kelvin, omega, rest[:3], rest[3:])
    return rates.reshape(arrays[0].shape)
