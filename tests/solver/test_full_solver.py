"""The numerical methods of the full chemistry, and its interface."""

from dataclasses import replace

import numpy as np
import pytest
from helpers import (
    DONORS,
    FULL,
    FULL_MODELS,
    M_H,
    MODELS,
    assert_carriers_within_bounds,
    assert_close,
    assert_follows_gas,
    assert_same_columns,
    assert_within_bounds,
    box,
    by_group,
    columns,
    random_cells,
    random_photoionization,
    solve,
)
from hypothesis import given, settings
from hypothesis import strategies as st
from random_models import full_models

import yt_thermion as th
from yt_thermion.chemistry import full as full_chemistry
from yt_thermion.chemistry import network, solved
from yt_thermion.model.species import BUILT_IN
from yt_thermion.solver.full import solve as full


def mixed_cells(count, seed=0):
    """Random cells: half from the whole range of n_H and T, and half from where grains matter most."""
    return np.hstack([random_cells(count // 2, seed), random_cells(count // 2, seed + 1, (0, 22), (1, 3.4))])


@pytest.mark.parametrize("log_rate", [None, (-25, -2), (-70, 10)], ids=["no UV", "usual UV", "extreme UV"])
@pytest.mark.parametrize("name", FULL_MODELS)
def test_every_cell_solves_without_the_fallback(name, log_rate, monkeypatch):
    monkeypatch.setattr(full, "STARTING_POINTS", ())
    cells = np.hstack([random_cells(20_000), random_cells(20_000, 1, log_T=np.log10([400, 2500]))])
    eta = solve(
        *cells, FULL_MODELS[name], photoionization=log_rate and random_photoionization(40_000, 0, log_rate)
    )
    assert np.all((eta.ohm.d > 0) & (eta.ad.d >= 0) & np.isfinite(eta.hall.d))
    assert np.isfinite(eta.equilibrium.grain_charge_spread).all()


@pytest.mark.parametrize("uv_rates", [None, random_photoionization(60)], ids=["no UV", "UV"])
@pytest.mark.parametrize("name", FULL_MODELS)
def test_continuation_agrees_with_the_direct_solve(name, uv_rates, monkeypatch):
    cells = mixed_cells(60)
    direct = columns(*cells, FULL_MODELS[name], photoionization=uv_rates)
    monkeypatch.setattr(full, "NEWTON_STEPS", 1)
    monkeypatch.setattr(full, "STARTING_POINTS", ())
    with pytest.warns(th.InvalidCellWarning):
        assert np.isnan(solve(*cells, FULL_MODELS[name], photoionization=uv_rates).ohm).sum() > 5
    monkeypatch.setattr(full, "STARTING_POINTS", (1.0,))  # the longest continuation
    assert_within_bounds(columns(*cells, FULL_MODELS[name], photoionization=uv_rates), direct, cells[0])


def test_a_cells_continuation_does_not_depend_on_the_other_cells(monkeypatch):
    monkeypatch.setattr(full, "NEWTON_STEPS", 1)
    cells = mixed_cells(24)
    alone = [columns(*cell[:, None], FULL) for cell in cells.T]
    assert_same_columns(
        columns(*cells, FULL), {name: np.hstack([one[name] for one in alone]) for name in alone[0]}, 0
    )


def without_quadrature(model, per_cell, has_dust_temperature):
    """Replaces `surface_of`, so that every bin is summed."""
    surface = network.surface_of(model, per_cell)  # which has no other radii for hot dust
    number = network.network_of(model).bins.number
    sizes = surface.sizes._replace(
        core_radius=np.array(model.grains.radii.d), number=number, slots=len(number)
    )
    return surface._replace(sizes=sizes)


@settings(max_examples=40)
@given(full_models(), st.booleans())
def test_random_models_solve_and_the_quadrature_matches_a_sum_over_bins(model, with_uv):
    cells, uv_rates = mixed_cells(400), random_photoionization(400) if with_uv else None
    found = columns(*cells, model, photoionization=uv_rates)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(full_chemistry, "surface_of", without_quadrature)
        assert_within_bounds(found, columns(*cells, model, photoionization=uv_rates), cells[0])


@settings(max_examples=15)
@given(full_models())
def test_the_quadrature_matches_a_sum_over_bins_for_each_group_of_carriers(model):
    cells = mixed_cells(200)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(full_chemistry, "surface_of", without_quadrature)
        summed = solve(*cells, model)
        expected = by_group(summed), np.array(list(summed.equilibrium.grain_abundance.values()))
    assert_carriers_within_bounds(solve(*cells, model), 1, *expected)


@pytest.mark.parametrize("has_own_bins", [False, True])
def test_the_quadrature_matches_a_sum_over_bins_at_any_dust_temperature(has_own_bins, monkeypatch):
    n, dust_temperature, B = random_cells(3000, log_n=(0, 20), log_T=(1, 3.2))
    T = np.maximum(dust_temperature * 10 ** np.random.default_rng(1).uniform(-2, 1, 3000), 2.7)
    bins = {"dust_densities": (np.outer(FULL.grains.mass_fractions, n) * 0.014 * M_H, "g/cm**3")}
    found = columns(n, T, B, FULL, dust_temperature=dust_temperature, **(bins if has_own_bins else {}))
    monkeypatch.setattr(full_chemistry, "surface_of", without_quadrature)
    assert_within_bounds(found, columns(n, T, B, FULL, dust_temperature=dust_temperature), n)


def test_the_largest_number_of_bins_agrees_with_fewer():
    cells = mixed_cells(20)
    finest, fine = (
        solve(*cells, th.Model.full(grains=th.Grains.power_law(bins=bins))) for bins in (10_000, 500)
    )
    assert_close(finest.ohm, fine.ohm, 0.003)
    assert finest.equilibrium.grain_charge.shape == (10_000, 20)


@pytest.mark.parametrize("name", ["default", "grown"])
def test_results_ignore_order_chunking_and_threads(name):
    cells, model = mixed_cells(40_002), FULL_MODELS[name]
    whole = columns(*cells, model, threads=1)
    order = np.random.default_rng(2).permutation(40_002)
    parts = [order, slice(20_005, 20_006), slice(19_990, 20_006), slice(33, 100)]
    for part in parts:
        assert_same_columns(
            columns(*cells[:, part], model, threads=3), {key: x[part] for key, x in whole.items()}, 0
        )


@pytest.mark.parametrize("name", FULL_MODELS)
def test_rounding_of_the_inputs_barely_changes_a_charge_relative_to_its_rms(name):
    """A mean charge near zero is the difference of two large sums, so its own relative error is larger."""
    cells, uv_rates = mixed_cells(2000), random_photoionization(2000)
    first, second = (
        solve(
            *cells * factor, FULL_MODELS[name], photoionization={k: x * factor for k, x in uv_rates.items()}
        )
        for factor in (1, np.nextafter(1, 2))
    )
    mean, deviation = first.equilibrium.grain_charge.d, first.equilibrium.grain_charge_spread.d
    assert np.max(np.abs(second.equilibrium.grain_charge.d - mean) / np.hypot(mean, deviation)) < 1e-10


def test_cells_with_and_without_photoionization_do_not_affect_each_other():
    cells, has_uv = mixed_cells(2000), np.arange(2000) % 3 == 0
    uv_rates = {name: rate * has_uv for name, rate in random_photoionization(2000).items()}
    together, without_uv = columns(*cells, FULL, photoionization=uv_rates), columns(*cells[:, ~has_uv], FULL)
    without_uv |= {f"n_{name}+": 0 * without_uv["n_e"] for name in DONORS}
    assert_same_columns({name: x[~has_uv] for name, x in together.items()}, without_uv, 0)
    with_uv = columns(
        *cells[:, has_uv], FULL, photoionization={name: x[has_uv] for name, x in uv_rates.items()}
    )
    assert_same_columns({name: x[has_uv] for name, x in together.items()}, with_uv, 0)


def test_each_per_cell_keyword_equals_a_model_of_that_cell():
    n, T, B = cells = mixed_cells(12, seed=3)
    rng = np.random.default_rng(0)
    rates, potassium = 10 ** rng.uniform(-20, -15, 12), 10 ** rng.uniform(-12, -7, 12)
    ratios = 10 ** rng.uniform(-7, -2, (26, 12)) * (rng.random((26, 12)) < 0.7)
    common = {"ionization_rate": rates, "abundances": {"K": potassium}}
    by_bin = columns(*cells, FULL, dust_densities=(ratios * 1.4 * M_H * n, "g/cm**3"), **common)
    by_total = columns(*cells, FULL, dust_to_gas=ratios.sum(axis=0), **common)
    for i in range(12):
        species = (replace(BUILT_IN["K"], abundance=potassium[i]), "Na", "metal", "H")
        model = replace(FULL, species=species, ionization_rate=rates[i], dust_to_gas=ratios[:, i].sum())
        own = replace(model, grains=th.Grains(FULL.grains.radii, ratios[:, i]))
        for found, same in ((by_total, model), (by_bin, own)):
            assert_within_bounds(
                {key: x[i] for key, x in found.items()}, columns(n[i], T[i], B[i], same), n[i]
            )


def test_charges_that_are_read_later_ignore_changes_to_the_input_arrays(monkeypatch):
    rates = np.array([1e-17, 1e-19])
    expected = th.equilibrium((1e10, "cm**-3"), 20, FULL, ionization_rate=rates).grain_charge
    state = th.equilibrium((1e10, "cm**-3"), 20, FULL, ionization_rate=rates)
    rates[:] = 1
    monkeypatch.setattr(solved, "_ALL_AT_ONCE", 0)
    assert_close(state.grain_potential, expected[-1].d / (FULL.grains.radii.d[-1] * 20 / 1.671e-3), 1e-4)
    assert_close(state.grain_charge, expected, 0)


def test_bad_cells_give_nan_and_do_not_affect_the_rest():
    n, T, B = np.array([[1e10, -1, 1e10, 1e10], [50, 50, np.nan, 50], [0, 1, 1, np.inf]])
    with pytest.warns(th.InvalidCellWarning, match="3 of 4"):
        eta = solve(n, T, B, FULL)
    assert_close(eta.ohm[[0, 3]], np.full(2, solve(1e10, 50, 1, FULL).ohm), 0)
    assert (eta.ad[0], eta.hall[0]) == (0, 0)
    assert np.isnan(eta.ad[1:]).all()
    assert np.isnan(eta.equilibrium.grain_charge_spread[0]).tolist() == [False, True, True, False]
    assert solve(n[:0], T[:0], B[:0], FULL).equilibrium.grain_charge.shape == (26, 0)


def test_fields_equal_the_arrays_and_grain_charge_spread_follows_grain_bin():
    ds = box()
    th.add_fields(ds, FULL, ionization_rate=1e-18)
    gas = ds.all_data()
    assert_follows_gas(gas, FULL, ionization_rate=1e-18)
    other = ds.all_data()
    other.set_field_parameter("grain_bin", 7)
    state = th.equilibrium(gas["gas", "density"], gas["gas", "temperature"], FULL, ionization_rate=1e-18)
    assert_close(other["gas", "grain_charge_spread_k"], state.grain_charge_spread[7], 1e-10)


@pytest.mark.parametrize("name", ["grain_charge_spread", "gas_abundance"])
def test_an_output_of_the_full_chemistry_is_refused_in_the_papers_model(name):
    with pytest.raises(AttributeError, match=rf"{name} exists under the full chemistry only.*Model.full"):
        getattr(th.equilibrium((1e4, "cm**-3"), 10, MODELS["default"]), name)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: th.Model.full(thermal="saha"), "thermal=.*already holds that limit"),
        (lambda: th.Model(species=["K", "metal"]), "metal.*Use th.Model.full"),
        (lambda: th.Model.full(donor_abundances={"Fe": 1e-6}), "'Fe', which is not a donor.*'C', 'S', 'Si'"),
        (lambda: th.Model.full(donor_abundances={"S": -1}), r'donor_abundances\["S"\] must be at least 0'),
        (lambda: th.Model(chemistry="best"), "chemistry must be"),
        (lambda: th.Model.full(work_function=(-1, "eV")), "work_function must be at least 1 eV"),
        (lambda: th.Model.full(work_function=(500, "eV")), "work_function must be .* at most 10 eV"),
        (lambda: th.Model.full(work_function=5), "work_function has no unit"),
        (lambda: replace(BUILT_IN["K"], binding_energy=None), "needs a binding_energy"),
        (lambda: replace(BUILT_IN["K"], binding_energy=(0, "eV")), "binding_energy must be"),
        (lambda: replace(BUILT_IN["K"], solid_abundance=-1), "solid_abundance must be"),
        (lambda: th.Model.full(grains=th.Grains.power_law(bins=10_001)), "bins must be"),
    ],
)
def test_impossible_choices_name_the_parameter(build, message):
    with pytest.raises(ValueError, match=message):
        build()


@pytest.mark.parametrize(
    "model",
    [
        th.Model.full(
            species=(),
            grains=th.Grains.power_law((0.5, "nm"), (0.63, "nm"), -2.5, 24),
            work_function=(2, "eV"),
            electron_sticking=1,
        ),
        th.Model.full(
            grains=th.Grains.power_law((0.5, "nm"), (10, "nm"), bins=29),
            dust_to_gas=2e-6,
            work_function=(6.3, "eV"),
        ),
        th.Model.full(grains=th.Grains.power_law((4.7, "nm"), (6.4, "nm"), bins=9), electron_sticking=0.03),
    ],
)
def test_tiny_grains_and_narrow_distributions(model, monkeypatch):
    n, *_ = cells = mixed_cells(3000)
    dust = (np.outer(model.grains.mass_fractions, n) * 1.4 * M_H * model.dust_to_gas, "g/cm**3")
    fixed, per_cell = columns(*cells, model), columns(*cells, model, dust_densities=dust)
    monkeypatch.setattr(full_chemistry, "surface_of", without_quadrature)
    exact = columns(*cells, model)
    assert_within_bounds(fixed, exact, n)
    assert_within_bounds(per_cell, exact, n)
