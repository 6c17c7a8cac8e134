"""Percentiles that are gathered in chunks, against those from a sort."""

import numpy as np
from helpers import weighted_percentile
from hypothesis import given
from hypothesis import strategies as st

from yt_thermion.profiles.heights import Heights
from yt_thermion.profiles.histogram import Histogram


@given(st.integers(0, 10**6), st.integers(1, 7), st.floats(0.01, 100))
def test_percentiles_of_either_sign_over_any_range_in_any_chunks(seed, chunks, decades):
    random, fractions = np.random.default_rng(seed), [0.16, 0.5, 0.84]
    values = 10 ** random.uniform(-decades, decades, 600) * random.choice([-1, 0, 1, 1, np.nan], 600)
    bins, weights, histogram = random.integers(0, 3, 600), random.random(600) ** 4, Histogram(4)
    for part in np.array_split(np.arange(600), chunks):
        histogram.add(bins[part], values[part], weights[part])
    found = histogram.percentiles(fractions)
    for k in range(3):
        own = (bins == k) & ~np.isnan(values)
        expected = [weighted_percentile(values[own], weights[own], share) for share in fractions]
        np.testing.assert_allclose(found[:, k], expected, rtol=2**-7)
        mean = np.average(values[own], weights=weights[own])
        np.testing.assert_allclose(histogram.means()[k], mean, rtol=1e-6)
    assert np.isnan(found[:, 3]).all() and np.isnan(histogram.means()[3])


def test_an_infinite_value_is_only_the_largest():
    histogram = Histogram(1)
    histogram.add(np.zeros(3, int), np.array([1, 2, np.inf]), np.ones(3))
    assert histogram.percentiles([0.5, 0.9]).ravel().tolist() == [2, np.inf]


@given(st.integers(0, 10**6), st.floats(1e-9, 0.999))
def test_the_height_above_which_a_mass_lies(seed, share):
    random = np.random.default_rng(seed)
    faces, masses, heights = np.sort(random.normal(size=21)), random.random(20), Heights(1)
    heights.add(np.zeros(20, int), np.array([faces[:-1], faces[1:]]), masses)
    (found,) = heights.with_mass_above(np.array([share * masses.sum()]))

    def above(z):
        return 1 - np.diff(np.interp([-z, z], faces, np.append(0, np.cumsum(masses))))[0] / masses.sum()

    assert above(1.01 * found) - 1e-12 <= share <= above(found / 1.01) + 1e-12
