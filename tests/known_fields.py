"""Magnetic fields whose curl is known, and how to put them on a mesh."""

import numpy as np

K = 2 * np.pi
ORDERS = {"cartesian": "x y z", "cylindrical": "r z theta", "polar": "r theta z", "spherical": "r theta phi"}


def helical(x, y, z):
    """The Arnold-Beltrami-Childress field, whose curl is K times itself."""
    return np.array(
        [np.sin(K * z) + np.cos(K * y), np.sin(K * x) + np.cos(K * z), np.sin(K * y) + np.cos(K * x)]
    )


def centres(edges, shape):
    return np.meshgrid(
        *(a + (b - a) * (np.arange(n) + 0.5) / n for (a, b), n in zip(edges, shape, strict=True)),
        indexing="ij",
    )


def stored(field, geometry="cartesian"):
    return {
        f"magnetic_field_{axis}": (part, "G")
        for axis, part in zip(ORDERS[geometry].split(), field, strict=True)
    }
