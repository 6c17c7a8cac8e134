"""The share of a cell in each ring, against a count of points in it."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import qmc

from yt_thermion.mesh.rings import Annuli, Rectangles, SphericalCells

POINTS = qmc.Sobol(2, seed=0).random(2**14).T
EDGES = np.linspace(0, 6, 17)


def ends(low, high):
    return st.tuples(st.floats(low, high), st.floats(low, high)).filter(lambda x: x[1] > x[0] + 0.01)


def assert_shares(shapes, radii):
    _, rings, shares = shapes.overlaps(EDGES)
    expected = np.histogram(radii, EDGES)[0] / len(radii)
    np.testing.assert_allclose(np.bincount(rings, shares, len(expected)), expected, atol=3e-3)
    assert abs(shares.sum() - 1) < 1e-5


def between(pair, fractions):
    return pair[0] + fractions * (pair[1] - pair[0])


@given(ends(-4, 4), ends(-4, 4))
def test_rectangles(x, y):
    assert_shares(
        Rectangles(np.c_[list(x)], np.c_[list(y)]), np.hypot(between(x, POINTS[0]), between(y, POINTS[1]))
    )


@given(ends(0, 5))
def test_annuli(r):
    assert_shares(Annuli(*np.c_[list(r)]), np.sqrt(between(np.square(r), POINTS[0])))


@given(ends(0, 5), ends(0, np.pi))
def test_spherical_cells(r, theta):
    radii = np.cbrt(between(np.power(r, 3), POINTS[0])) * np.sqrt(1 - between(np.cos(theta), POINTS[1]) ** 2)
    assert_shares(SphericalCells(np.c_[list(r)], np.c_[list(theta)]), radii)


def test_a_point_is_in_one_ring_or_in_none():
    radii = np.array([0.5, 1.5, 2.0, 2.5, 9])
    cells, rings, shares = Annuli(radii, radii).overlaps(np.array([1.0, 2, 3]))
    assert (cells.tolist(), rings.tolist(), shares.tolist()) == ([1, 2, 3], [0, 1, 1], [1, 1, 1])
