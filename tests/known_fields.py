"""Magnetic fields whose curl is known, and how to put them on a mesh."""

import numpy as np

K = 2 * np.pi
ORDERS = {"cartesian": "x y z", "cylindrical": "r z theta", "polar": "r theta z", "spherical": "r theta phi"}
EDGES = {
    "cartesian": [[0, 1]] * 3,
    "cylindrical": [[0, 1], [-1, 1], [0, 2 * np.pi]],
    "polar": [[1, 2], [0, 1], [-1, 1]],
    "spherical": [[0.1, 1], [0, np.pi], [0, 2 * np.pi]],
}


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


def frame(geometry, a, b, c):
    """The Cartesian position, and the unit vectors in the order of the axes."""
    zero = 0 * a
    if geometry == "spherical":
        outward = np.array([np.sin(b) * np.cos(c), np.sin(b) * np.sin(c), np.cos(b)])
        east = np.array([-np.sin(c), np.cos(c), zero])
        return a * outward, [outward, np.cross(east, outward, axis=0), east]
    angle, z = (c, b) if geometry == "cylindrical" else (b, c)
    units = {"r": np.array([np.cos(angle), np.sin(angle), zero]), "z": np.array([zero, zero, 1 + zero])}
    units["theta"] = np.cross(units["z"], units["r"], axis=0)
    return a * units["r"] + z * units["z"], [units[axis] for axis in ORDERS[geometry].split()]


def in_components(geometry, cartesian):
    def field(*at):
        position, units = frame(geometry, *at)
        return np.array([np.sum(unit * cartesian(*position), axis=0) for unit in units])

    return field
