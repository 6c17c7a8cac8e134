"""Each group's conductivities, and the abundances of charged grains."""

import pickle

import full_oracle
import numpy as np
import oracle
import pytest
import unyt
from helpers import (
    CARRIERS,
    FULL,
    FULL_MODELS,
    M_H,
    MODELS,
    PARTS,
    SIGNS,
    THREE_BINS,
    C,
    assert_carriers_within_bounds,
    assert_close,
    by_group,
    columns,
    counted_solves,
    full_reference,
    random_cells,
    solve,
)
from hypothesis import given
from hypothesis import strategies as st

import yt_thermion as th

BOTH = pytest.mark.parametrize("model", [THREE_BINS, FULL_MODELS["refractory"]], ids=["paper", "full"])


@pytest.mark.parametrize("name", FULL_MODELS)
def test_reference_table(name):
    model, checked = FULL_MODELS[name], 0
    for rows, inputs in full_reference(name):
        eta = solve(rows["n_H"], rows["T"], rows["B"], model, **inputs)
        expected = np.array([[rows[f"sigma_{part}_{group}"] for group in CARRIERS] for part in PARTS])
        assert_carriers_within_bounds(
            eta, rows["n_H"], expected, np.array([rows[f"n_{sign}"] for sign in SIGNS])
        )
        assert_close(eta.equilibrium._solved.values("ion_hall_parameter"), rows["ion_hall_parameter"], 0.01)
        checked += len(rows)
    assert checked > 60


@pytest.mark.parametrize(
    ("n", "T"), [(1e4, 10), (1e9, 15), (1e13, 80), (1e16, 500), (1e15, 850), (1e14, 1150)]
)
def test_the_slow_solution_agrees_with_mantles_and_a_wide_range_of_sizes(n, T):
    grains = th.Grains(([1, 8, 100, 3000], "nm"), [0.05, 0.3, 1, 3], mantle=(0.5, "nm"))
    model, field = th.Model.full(grains=grains), 1e-6 * np.sqrt(n)
    expected = full_oracle.solve(model, n, T, field, near=columns(n, T, field, model), by_carrier=True)
    assert_carriers_within_bounds(solve(n, T, field, model), n, *expected)


@pytest.mark.parametrize("name", ["default", "grown", "saha", "dust_free"])
@pytest.mark.parametrize(("n", "T", "B"), [(1e4, 10, 1e-5), (1e12, 50, 30), (1e18, 900, 1e-3), (1, 8000, 1)])
def test_the_papers_model_against_its_equations_in_100_digits(name, n, T, B):
    found = solve(n, T, B, MODELS[name]).conductivity
    assert list(found) == [*CARRIERS, "total"]
    for carrier, expected in oracle.solve(MODELS[name], n, T, B, by_carrier=True).items():
        assert_close([part.to_value("1/s") for part in found[carrier]], expected, 1e-8, carrier)


@given(st.integers(0, 2**32))
def test_the_totals_give_the_papers_resistivities(seed):
    n, T, B = random_cells(40, seed)
    dust = np.random.default_rng(seed).random((3, 40)) * 1e-26 * n
    eta = solve(n, T, B, THREE_BINS, dust_densities=(dust, "g/cm**3"))
    ohm, hall, pedersen = (part.d for part in eta.conductivity["total"])
    perpendicular = np.hypot(hall, pedersen)
    assert_close(C**2 / (4 * np.pi * ohm), eta.ohm, 1e-12)
    assert_close(C**2 / (4 * np.pi) * hall / perpendicular / perpendicular, eta.hall, 1e-8)
    assert_close(C**2 / (4 * np.pi) * pedersen / perpendicular / perpendicular, eta.ohm + eta.ad, 1e-8)


@BOTH
def test_the_groups_add_up_to_the_total(model):
    eta = solve(*random_cells(2000, log_n=(0, 22), log_T=(0.7, 5)), model)
    groups, total = by_group(eta), np.array([part.d for part in eta.conductivity["total"]])
    assert np.all(np.abs(groups.sum(axis=1) - total) <= 1e-8 * np.abs(groups).sum(axis=1))
    assert np.all(groups[[0, 2]] >= 0)
    assert np.all(groups[1] * np.array([1, -1, 1, -1])[:, None] >= 0)  # σ_H is positive for negative charges


def test_the_full_chemistrys_total_is_the_one_behind_eta_in_neutral_gas():
    n, T, _ = random_cells(500, log_n=(12, 18), log_T=(1, 2.7))
    eta = solve(n, T, 1e-6 * np.sqrt(n), FULL)
    ohm, hall, pedersen = (part.d for part in eta.conductivity["total"])
    assert_close(C**2 / (4 * np.pi * ohm), eta.ohm, 1e-4)
    assert_close(C**2 / (4 * np.pi) * hall / (hall**2 + pedersen**2), eta.hall, 1e-4)


def test_the_grains_of_each_sign_add_up_to_all_and_need_no_magnetic_field():
    n, T, _ = random_cells(500, log_n=(0, 20), log_T=(0.7, 2.8))
    grains = FULL.grains
    masses = 4 / 3 * np.pi * grains.radii.d**3 * grains.bulk_density.d
    every = 0.01 * 1.4 * M_H * np.sum(grains.mass_fractions / masses)
    found = th.equilibrium((n, "cm**-3"), T, FULL).grain_abundance
    assert list(found) == list(SIGNS)
    assert_close(sum(found.values()), np.full(500, every), 1e-3)
    with pytest.raises(AttributeError, match="full chemistry only"):
        th.equilibrium((n, "cm**-3"), T).grain_abundance  # noqa: B018


@BOTH
def test_bad_cells_are_nan_and_a_bad_field_leaves_the_parallel_conductivity(model):
    with pytest.warns(th.InvalidCellWarning, match="^2 of 4") as caught:
        eta = solve(np.array([1e8, -1, 1e8, 1e8]), 20, np.array([1e-3, 1e-3, np.nan, 0]), model)
        ohm, hall, pedersen = by_group(eta)
    assert len(caught) == 1
    assert np.isnan(ohm).tolist() == [[False, True, False, False]] * 4
    assert np.isnan(hall).tolist() == np.isnan(pedersen).tolist() == [[False, True, True, False]] * 4
    assert not hall[:, 3].any()
    assert_close(pedersen[:, 3], ohm[:, 3], 1e-12)


@BOTH
def test_shapes_threads_and_pickles(model):
    n, T, B = random_cells(20_000, log_n=(4, 16), log_T=(1, 2.5))
    whole = by_group(solve(n, T, B, model, threads=1))
    sent = pickle.loads(pickle.dumps(solve(*(x.reshape(100, 200).T for x in (n, T, B)), model, threads=3)))
    assert_close(by_group(sent), whole.reshape(3, 4, 100, 200).swapaxes(2, 3), 0)
    assert_close(by_group(solve(n[7], T[7], B[7], model)), whole[..., 7], 0)
    assert by_group(solve(n[:0], T[:0], B[:0], model)).shape == (3, 4, 0)


@BOTH
def test_inputs_may_change_before_the_conductivities_are_read(model):
    n, T, B = random_cells(100, log_n=(4, 16), log_T=(1, 2.5))
    dust = np.full(100, 0.02)
    expected, eta = by_group(solve(n, T, B, model, dust_to_gas=dust)), solve(n, T, B, model, dust_to_gas=dust)
    for array in (n, T, B, dust):
        array *= 2
    assert_close(by_group(eta), expected, 0)


CHANGES = {
    "unit": lambda B: B.convert_to_units("mG"),
    "doubled": lambda B: B.__imul__(2),
    "sorted": lambda B: B.sort(),
    "swapped": lambda B: B.__setitem__([5, 6], B[[6, 5]]),
    "last bit": lambda B: B.view(np.ndarray).__setitem__(-1, np.nextafter(B.d[-1], 0)),
}


@pytest.mark.parametrize("change", CHANGES)
def test_the_papers_model_refuses_a_large_array_that_has_changed(change):
    field = unyt.unyt_array(random_cells(70_000)[2], "G")
    eta, again = (th.resistivities((1e8, "cm**-3"), 10, field, THREE_BINS) for _ in range(2))
    assert_close(C**2 / (4 * np.pi * eta.conductivity["total"].ohm.d), eta.ohm, 1e-12)
    CHANGES[change](field)
    with pytest.raises(ValueError, match="magnetic_field has since been changed in place"):
        again.conductivity  # noqa: B018


def test_the_full_chemistry_solves_for_them_only_when_they_are_read(monkeypatch):
    solved = counted_solves(monkeypatch)
    eta = solve(np.full(3, 1e8), 10, 1e-3, FULL)
    assert solved == [3]
    assert eta.conductivity is eta.conductivity and solved == [3, 3]
