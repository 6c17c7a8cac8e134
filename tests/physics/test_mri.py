"""The growth rate of the MRI, on arrays."""

import numpy as np
import pytest
from helpers import K_B, M_H
from hypothesis import given
from hypothesis import strategies as st
from mri_oracle import brute_force

from yt_thermion.physics.mri import growth_rate


def rate(b, ohm, hall, ambipolar, least_k=1e-12):
    """In units in which v_A and Ω are 1."""
    field = np.array(b, float) / np.linalg.norm(b, axis=0)
    kelvin = 2.31 * M_H / K_B / np.square(least_k)
    return growth_rate(np.array(1 / (4 * np.pi)), kelvin, np.array(1.0), field, (ohm, hall, ambipolar))


@pytest.mark.parametrize(
    ("b", "etas", "expected"),
    [
        ((0, 0, 1), (0, 0, 0), 0.750),
        ((0, 0, 1), (1, 0, 0), 0.428),
        ((0, 0, 1), (1, 5, 0), 0.642),
        ((0, 0, 1), (0, -1, 1), 0.277),
        ((0, 0, 1), (0.1, -3, 0), 0),
        ((0.5, 0.7, 0.51), (0, 0, 100), 0.233),
        ((-0.5, 0.7, 0.51), (0, 0, 100), 0),
    ],
)
def test_the_table_of_known_rates(b, etas, expected):
    assert rate(b, *etas) == (pytest.approx(expected, abs=1e-3) if expected else 0)


def test_random_cells_have_the_largest_eigenvalue():
    random, count = np.random.default_rng(0), 400
    b = random.normal(size=(3, count)) * (random.random((3, count)) > [[0.2], [0.2], [0]])
    b /= np.linalg.norm(b, axis=0)
    etas = 10 ** random.uniform(-3, 3, (3, count)) * (random.random((3, count)) > 0.2)
    etas[1] *= random.choice([-1, 1], count)
    least_k = 10 ** random.uniform(-4, 0.5, count)
    expected = np.array([brute_force(*one) for one in zip(b.T, *etas, least_k, strict=True)])
    np.testing.assert_allclose(rate(b, *etas, least_k), expected, atol=1e-3)
    assert np.histogram(expected, [0, 1e-3, 0.2, 0.4, 0.6, 0.76])[0].min() > 20


@pytest.mark.parametrize("k", [1.0, 1.3, 1.7, 1.74])
def test_a_strong_field_has_the_ideal_rate_of_the_longest_wave_that_fits(k):
    """s² = (√(1 + 16 k²) - 1)/2 - k², which is negative beyond k² = 3."""
    expected = max(0, (np.sqrt(1 + 16 * k * k) - 1) / 2 - k * k) ** 0.5
    assert rate((0, 0, 1), 0, 0, 0, k) == pytest.approx(expected, abs=1e-5)


def test_the_fastest_mode_may_have_infinite_k():
    assert rate((0, 0, 1), 0, -1.9, 0) == pytest.approx(np.sqrt(2.5 * 1.9 - 1 - 1.9**2) / 1.9, abs=1e-5)
    assert rate((1, 1, 0), 0, 0, 1e-3) == pytest.approx(0.75, abs=1e-5)


etas = st.floats(-12, 25).map(lambda power: 10**power)
parts = st.floats(-1, 1).filter(lambda x: abs(x) > 1e-3)


@given(st.tuples(parts, parts, parts), etas, etas, etas, st.floats(1e-6, 3))
def test_reversing_the_field_is_reversing_the_hall_term(b, ohm, hall, ambipolar, k):
    found = rate(np.negative(b), ohm, hall, ambipolar, k)
    assert found == rate(b, ohm, -hall, ambipolar, k)
    assert 0 <= found <= rate(np.negative(b), ohm, hall, ambipolar, k / 2) + 1e-6 <= 0.750001


def test_no_field_has_no_growth_and_a_bad_cell_is_nan():
    field = np.array([[0, 0, 1e-200, 1, np.nan]] * 3)
    ohm = np.array([1e18, 0, 1e18, np.nan, 1])
    found = growth_rate(np.array(1e-10), np.array(100.0), np.array(1e-7), field, (ohm, 0 * ohm, 0 * ohm))
    np.testing.assert_array_equal(found, [0, 0, 0, np.nan, np.nan])
