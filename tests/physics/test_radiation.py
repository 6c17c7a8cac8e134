"""X-rays and ultraviolet behind a column, and photoionization as an input of the array functions."""

from dataclasses import replace

import astropy.units
import numpy as np
import pytest
import unyt
from helpers import DONORS, FULL, M_H, assert_close, assert_same_columns, columns, read_table, solve
from hypothesis import given
from hypothesis import strategies as st

import yt_thermion as th
from yt_thermion.model.species import BUILT_IN

STAR, NO_GAS = ((1e30, "erg/s"), (1, "au")), (0, "g/cm**2")


def behind(hydrogen):
    return np.multiply(hydrogen, 1.4 * M_H), "g/cm**2"


@pytest.mark.parametrize(
    ("kev", "hydrogen", "per_molecule"),
    [
        (3, 0, 6e-12 + 1e-15),
        (3, 1.5e21 * 32, 6e-12 * np.exp(-4) + 1e-15 * np.exp(-((4.8e22 / 7e23) ** 0.65))),
        (5, 0, 4e-12 + 3e-15),
        (5, 1e24, 4e-12 * np.exp(-np.sqrt(1e3 / 3)) + 3e-15 / np.e),
    ],
)
def test_bai_and_goodmans_fit(kev, hydrogen, per_molecule):
    rate = th.xray_rate((1e22, "W"), (10, "au"), behind(hydrogen), (1000 * kev, "eV"))
    assert_close(2 * rate.to_value("1/s"), per_molecule * 10**-2.2, 1e-7)


def test_xrays_give_the_rates_of_xu_and_bais_disk():
    rows = read_table("xu_bai.csv")
    faces = np.array([rows["column_above"], rows["column_below"]])
    xrays = th.xray_rate((1e30, "erg/s"), (rows["r_au"], "au"), (faces, "g/cm**2")).d.sum(axis=0)
    per_molecule = 2 * xrays + 1e-17 * np.exp(-faces / 96).sum(axis=0) + 7e-19
    # Their gas has 1.425 m_H for each hydrogen nucleus, so its columns are 2% smaller.
    assert_close(0.582 * per_molecule, rows["zeta_per_H"], 0.06)


def test_photoionization_unshielded_and_behind_one_magnitude():
    bare = th.photoionization(2, NO_GAS)
    assert_close([bare[name].to_value("1/s") for name in DONORS], [7e-10, 2.24e-9, 8.9e-9], 1e-12)
    y = 1.4e-22 * 1.87e21
    for rates, shielding in (
        (th.photoionization(2, NO_GAS, extinction=1), 1),
        (th.photoionization(2, behind(1.87e21), depth=None), np.exp(-y) / (1 + y)),
    ):
        dimmed = [rates[name] / bare[name] for name in DONORS]
        assert_close(dimmed, np.exp([-3.76, -3.52, -2.61]) * [shielding, 1, 1], 1e-9)


def test_depth_cuts_off_the_ultraviolet_where_there_is_no_dust():
    column = unyt.unyt_array([0, 0.3, 0.6, 1e300], "kg/m**2")
    assert_close(th.photoionization(1, column, 0)["S"], 1.12e-9 * np.exp([0, -1, -16, -np.inf]), 1e-9)
    assert_close(th.photoionization(1, column[1], 0, (0.06, "g/cm**2"))["S"], 1.12e-9 / np.e**0.0625, 1e-9)


@given(st.floats(-8, 3), st.floats(0.01, 3), st.sampled_from([3, 5]))
def test_more_gas_never_lets_more_through(log_column, step, kev):
    column = 10 ** np.array([log_column, log_column + step]), "g/cm**2"
    for outer, inner in (th.xray_rate(*STAR, column, (kev, "keV")), *th.photoionization(1, column).values()):
        assert outer >= inner >= 0


def test_a_bad_cell_gives_nan():
    with pytest.warns(th.InvalidCellWarning, match="3 of 4 cells"):
        rate = th.xray_rate((1e30, "erg/s"), ([1, 0, 1, 1], "au"), ([1, 1, -1, np.nan], "g/cm**2"))
    assert np.isnan(rate).tolist() == [False, True, True, True]
    with pytest.warns(th.InvalidCellWarning, match="2 of 3 cells"):
        rates = th.photoionization([1, -1, 1], NO_GAS, [0, 0, np.inf])
    assert np.isnan(list(rates.values())).tolist() == [[False, True, True]] * 3


@pytest.mark.parametrize("bad", [-1e-10, np.nan, np.inf, 1e11])
def test_one_bad_rate_spoils_its_cell_alone(bad):
    with pytest.warns(th.InvalidCellWarning, match="1 of 2 cells"):
        eta = solve(1e4, 20, 1e-5, FULL, photoionization={"C": 1e-10, "S": [1e-10, bad]})
    assert eta.ad[0] == solve(1e4, 20, 1e-5, FULL, photoionization={"C": 1e-10, "S": 1e-10}).ad
    assert np.isnan([eta.ohm[1], eta.equilibrium.ion_abundance["C"][1]]).all()


@pytest.mark.parametrize(
    "rate",
    [
        (3.15576e-3, "1/yr"),
        unyt.unyt_quantity(1e-10, "Hz"),
        1e-13 / astropy.units.ms,
        np.ma.array([1e-10, 1e-10]),
        [[1e-10], [1e-10]],
    ],
)
def test_a_rate_takes_every_form(rate):
    found = solve([1e3, 1e6], 20, 1e-5, FULL, photoionization={"C": rate, "S": None}).ad
    plain = solve([1e3, 1e6], 20, 1e-5, FULL, photoionization={"C": 1e-10}).ad
    assert_close(found, np.broadcast_to(plain, found.shape), 1e-9)


def test_a_species_takes_the_place_of_the_donor_of_its_name():
    own = replace(BUILT_IN["metal"], name="S", abundance=1e-7)
    cell, uv = (1e4, 20, 1e-5), {"photoionization": {"C": 1e-12}}
    found = columns(*cell, th.Model.full(species=[own]), **uv)
    renamed = columns(*cell, th.Model.full(species=[replace(own, name="X")]), **uv)
    assert renamed.pop("n_S+") == 0
    assert_same_columns(found, {name.replace("X", "S"): x for name, x in renamed.items()}, 1e-12)
    with pytest.raises(ValueError, match=r"takes the donor's place.*rename the species"):
        solve(*cell, th.Model.full(species=[own]), photoionization={"S": 1e-12})


def photoionized(rates, model=FULL):
    return th.equilibrium(([1e3, 1e4], "cm**-3"), 20, model, photoionization=rates)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (
            lambda: photoionized({"C": -9.5}),
            r'photoionization\["C"\] must not be negative.*not its logarithm',
        ),
        (lambda: photoionized({"Fe": 1e-10}), "'Fe', which is not a donor. Expected any of 'C', 'S', 'Si'"),
        (lambda: photoionized({"C": 1e-10}, th.Model()), r"Pass th.Model.full\(\)"),
        (lambda: photoionized(1e-10), "must be a dict of rates"),
        (lambda: photoionized({"C": (1, "eV")}), r'photoionization\["C"\]'),
        (lambda: photoionized({"C": [1e-10] * 3}), r'photoionization\["C"\] \(3,\)'),
        (lambda: th.photoionization(1, (1e21, "cm**-2")), r"N_H or N\(H₂\). Pass the surface density"),
        (lambda: th.photoionization(1, 0.01), "column has no unit"),
        (lambda: th.photoionization(-1, NO_GAS), "uv_field must not be negative"),
        (lambda: th.photoionization(1, NO_GAS, depth=NO_GAS), "depth must be above 0"),
        (lambda: th.xray_rate(*STAR, (1e21, "cm**-2")), "Pass the surface density"),
        (lambda: th.xray_rate(1e30, (1, "au"), NO_GAS), r'luminosity has no unit.*"erg/s"'),
        (lambda: th.xray_rate(*STAR, NO_GAS, (1, "keV")), r'Pass energy=\(3, "keV"\) or \(5, "keV"\)'),
    ],
)
def test_errors_say_what_to_do(call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call()
