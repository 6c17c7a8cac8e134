"""The state with which the runs in data/pluto and data/fargo3d start, in code units."""

import numpy as np
from helpers import assert_close


def _wave(phi):
    return np.cos(phi - 0.4)


def density(r, theta, phi):
    return 1 + 0.5 * r + 0.3 * theta + 0.2 * _wave(phi)


def squared_speed(r, theta, phi):
    """P/ρ."""
    return 1e-3 * (3 - 0.4 * r + 0.5 * theta + 0.3 * _wave(phi))


def pressure(*position):
    return density(*position) * squared_speed(*position)


VELOCITY = (
    lambda r, theta, phi: 0.01 * (1 + r - 2 * theta + _wave(phi)),
    lambda r, theta, phi: 0.02 * (2 - r + theta - _wave(phi)),
    lambda r, theta, phi: 1 - 0.2 * r + 0.1 * theta + 0.05 * _wave(phi),
)
FIELD = (
    lambda r, theta, phi: 0.01 * (1 + 2 * r + theta + _wave(phi)),
    lambda r, theta, phi: 0.01 * (-3 + r - 2 * theta + 0.5 * _wave(phi)),
    lambda r, theta, phi: 0.01 * (2 - r + 3 * theta + 2 * _wave(phi)),
)


def centres_and_widths(ds):
    """The cells' centres along the dataset's axes, and their widths, in the order of `all_data`."""
    gas = ds.all_data()
    gas.get_data()
    return gas.fcoords.d.T, gas.fwidth.d.T


def between_faces(components, centres, widths):
    """Each component as the mean of its values on a cell's two faces."""
    steps = [np.eye(3)[axis][:, None] * widths / 2 for axis in range(3)]
    return [(f(*centres - step) + f(*centres + step)) / 2 for f, step in zip(components, steps, strict=True)]


def vector(ds, name, unit):
    return [ds.r["gas", f"{name}_{axis}"].to_value(unit) for axis in ds.coordinates.axis_order]


def assert_vectors_close(actual, expected, rtol):
    """The tolerance is relative to the largest component, since each one passes through zero."""
    assert_close(np.array(actual) / np.abs(expected).max() + 2, expected / np.abs(expected).max() + 2, rtol)
