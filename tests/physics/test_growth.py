"""Coagulation against closed forms, conservation and paper I."""

import pickle

import numpy as np
import pytest
import unyt
from helpers import FULL, M_H, MODELS, ONE_SIZE, ROOT, assert_close, box, read_table
from hypothesis import given
from hypothesis import strategies as st

import yt_thermion as th
from yt_thermion.physics import coagulation
from yt_thermion.physics.coagulation import coagulate

MASSES = np.geomspace(1, 1e7, 281)
ALL_SMALLEST = np.eye(len(MASSES))[0]


@pytest.fixture(scope="module")
def growth():
    return th.Growth(FULL)


def mean_radius(grains):
    return np.sum(grains.radii.to_value("um") * grains.mass_fractions)


@pytest.mark.parametrize(
    ("kernel", "times", "number", "mean_mass"),
    [
        (np.ones((281, 281)), [0, 2, 20, 2000], lambda t: 1 / (1 + t / 2), lambda t: 1 + t),
        (np.add.outer(MASSES, MASSES), [0, 0.5, 1, 3], lambda t: np.exp(-t), lambda t: np.exp(2 * t)),
    ],
    ids=["constant", "additive"],
)
def test_closed_forms(kernel, times, number, mean_mass):
    times = np.array(times, float)
    shares = coagulate(MASSES, ALL_SMALLEST, kernel, times, lambda _: 1)
    assert_close(shares.sum(axis=0), np.ones(4), 1e-10)
    assert_close(1 / MASSES @ shares, number(times), 1e-4)
    assert_close(MASSES @ shares, mean_mass(times), 0.05)


def test_figure_1_of_paper_one():
    table = read_table("reference/paper1_fig1.csv")
    start = th.Model(
        grains=th.Grains.power_law(bulk_density=(2.3, "g/cm**3")), dust_to_gas=3.592e-26 / (1.4 * M_H)
    )
    true = np.average(table["radius_um"], weights=table["mass_per_hydrogen"])
    assert_close(mean_radius(th.Growth(start).grains(8.12e17)), true, 0.1)


@pytest.mark.filterwarnings("ignore:.*If that is a logarithm")
@given(st.floats(0, 1e19), st.floats(1.01, 1.2))
def test_mass_is_kept_and_only_moves_up(growth, chi, factor):
    before, after = growth.dust_densities((1e-13, "g/cm**3"), [chi, chi * factor]).d.T / 1e-15
    assert_close([before.sum(), after.sum()], [1, 1], 1e-10)
    assert before.min() >= 0
    assert np.all(np.cumsum(after) <= np.cumsum(before) + 1e-9)


@pytest.mark.parametrize(
    "grains", [FULL.grains, ONE_SIZE, th.Grains(([1, 0.01, 0.1], "um"), [1, 1, 2], mantle=(5, "nm"))]
)
def test_without_growth_the_resistivity_is_the_starting_models(grains):
    start = th.Model(grains=grains, electron_sticking=0.6)
    growth = th.Growth(start, (30, "um"), bins=80)
    gas = ([1e4, 1e10, 1e14], "cm**-3"), 20, (1, "mG")
    assert growth.grains(0) == growth.model.grains
    assert_close(th.resistivities(*gas, growth.model).ohm, th.resistivities(*gas, start).ohm, 0.05)


def test_twice_the_dust_grows_twice_as_fast():
    poor, rich = (th.Growth(th.Model(dust_to_gas=ratio), (30, "um")) for ratio in (0.01, 0.02))
    assert_close(mean_radius(rich.grains(2e17)), mean_radius(poor.grains(4e17)), 1e-6)


def test_in_yt_each_cell_has_the_grains_of_its_chi(growth):
    def chi_of(data):
        return 1e16 * np.log(data["gas", "temperature"].d)

    ds = box()
    th.add_fields(
        ds,
        growth.model,
        dust_densities=lambda data: growth.dust_densities(data["gas", "density"], chi_of(data)),
    )
    cell = ds.point([0.3, 0.3, 0.3])
    alone = th.equilibrium(
        cell["gas", "density"],
        cell["gas", "temperature"],
        th.Model.full(grains=growth.grains(chi_of(cell)[0])),
    )
    assert_close(cell["gas", "electron_fraction"], alone.electron_fraction, 0.01)


def test_yts_fake_data_causes_no_warning(growth):
    def dust(data):
        return growth.dust_densities(data["gas", "density"], 1e21 * data["gas", "density"].d)

    ds = box()
    th.add_fields(ds, growth.model, dust_densities=dust)
    assert np.isfinite(ds.r["gas", "eta_ad"]).all()


def test_chi_with_its_unit_and_a_pickle():
    growth = th.Growth(MODELS["single_size"], (10, "um"), 20)
    chi = (
        unyt.unyt_quantity(1e16, "m**-3") ** 0.75
        * unyt.unyt_quantity(16, "K") ** -0.25
        * unyt.unyt_quantity(100, "yr")
    )
    copy = pickle.loads(pickle.dumps(growth))
    assert_close(
        copy.grains(chi).mass_fractions, growth.grains(1e10**0.75 / 2 * 3.15576e9).mass_fractions, 1e-9
    )


def test_a_stored_pickle_opens():
    stored = pickle.loads((ROOT / "tests" / "data" / "release_0_2.pickle").read_bytes())
    grains = th.Grains(([1e-6, 1e-5], "cm"), [0.25, 0.75])
    start = th.Model.full(species=("K", "Na", "H"), grains=grains, work_function=(4.5, "eV"))
    fresh = th.Growth(start, (1e-3, "cm"), 20)
    assert (stored.model, stored.grains(1e17)) == (fresh.model, fresh.grains(1e17))


def test_a_full_last_bin_warns(growth):
    assert growth.grains(1.8e19).mass_fractions[-1] < 0.01
    with pytest.warns(th.AssumptionWarning, match="Raise a_max from 0.1 cm"):
        shares = [growth.grains(chi).mass_fractions[-1] for chi in (2.2e19, 1e30)]
    assert shares[0] > 0.01 and shares[1] == pytest.approx(1)


def test_a_bad_cell_gives_nan(growth):
    with pytest.warns(th.InvalidCellWarning, match="3 of 4 cells"):
        dust = growth.dust_densities(([1, 1, 1, 0], "cm**-3"), [1e17, -1, np.nan, 1e17])
    assert np.isnan(dust).all(axis=0).tolist() == [False, True, True, True]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda growth: growth.grains(-1), "chi must not be negative.*pass 0"),
        (lambda growth: growth.grains([1, 2]), "use dust_densities"),
        (lambda growth: growth.grains((1, "yr")), "chi is in yr"),
        (lambda growth: growth.dust_densities(1e-13, 0), "density has no unit"),
        (lambda growth: growth.dust_densities(([1, 2], "cm**-3"), [0, 0, 0]), "do not broadcast"),
        (lambda _: th.Growth(a_max=(0.1, "um")), "a_max .* leaves no room"),
        (lambda _: th.Growth(bins=1), "bins must be a whole number from 2"),
        (lambda _: th.Growth(MODELS["dust_free"]), "dust_to_gas above 0"),
    ],
)
def test_errors_say_what_to_do(growth, call, message):
    with pytest.raises(ValueError, match=message):
        call(growth)


def test_a_long_solve_says_so_once(monkeypatch, caplog):
    monkeypatch.setattr(coagulation, "_QUIET_SECONDS", 0)
    th.Growth(a_max=(1, "um"), bins=8)
    assert ["still growing" in message for message in caplog.messages] == [True]
