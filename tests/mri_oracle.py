"""The MRI's growth rate by brute force: the eigenvalues of the four linear equations on a grid of k."""

import numpy as np
from helpers import K_B, M_H


def brute_force(b, ohm, hall, ambipolar, least_k=0.0, count=1500):
    """Each η is in v_A²/Ω, k in Ω/v_A, and `b` is a unit vector along R, φ and z."""
    size = 1 + ohm + abs(hall) + ambipolar
    first = max(least_k, 1e-4 / size**0.5)
    k = np.geomspace(first, max(first, 1) * 1e3, count)[:, None, None]
    m, tension = np.array([-b[1], b[0]]), k * b[2] * np.eye(2)
    diffusion = (ohm + ambipolar) * np.eye(2) - ambipolar * np.outer(m, m)
    diffusion = diffusion + hall * b[2] * np.array([[0, 1], [-1, 0]])
    coriolis, shear = np.array([[0, 2], [-0.5, 0]]) + 0 * k, np.array([[0, 0], [-1.5, 0]])
    matrices = np.block([[coriolis, -tension], [tension, shear - k**2 * diffusion]])
    return max(0, np.linalg.eigvals(matrices).real.max())


def in_cgs(density, kelvin, frequency, field, etas):
    """For one cell, with the field along R, φ and the angular momentum."""
    strength = np.linalg.norm(field)
    alfven, sound = strength / np.sqrt(4 * np.pi * density), np.sqrt(K_B * kelvin / (2.31 * M_H))
    return brute_force(np.divide(field, strength), *np.multiply(etas, frequency / alfven**2), alfven / sound)
