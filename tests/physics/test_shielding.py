"""Cosmic rays behind a column."""

import numpy as np
import pytest
import unyt
from helpers import FULL, K_B, M_H, MODELS, assert_close, assert_follows_gas, box, gas_arrays
from hypothesis import given
from hypothesis import strategies as st

import yt_thermion as th
from yt_thermion.quicklook import options

PER_MOLECULE = {"low": [1.193e-16, 1.927e-17, 3.188e-19], "high": [1.079e-15, 7.601e-17, 3.459e-19]}


@pytest.mark.parametrize("spectrum", PER_MOLECULE)
@pytest.mark.parametrize("precision", [np.float32, np.float64])
@pytest.mark.parametrize(("unit", "size"), [("cm**-2", 1), ("m**-2", 1e4), ("g/cm**2", 2.8 * M_H)])
def test_padovanis_rates(spectrum, precision, unit, size):
    column = unyt.unyt_array((np.array([1e20, 1e23, 1e26]) * size).astype(precision), unit)
    assert_close(
        2 * th.cosmic_ray_rate(column, spectrum, floor=0).to_value("1/s"), PER_MOLECULE[spectrum], 1e-3
    )


@given(st.floats(15, 30), st.floats(0.01, 3), st.sampled_from(list(PER_MOLECULE)))
def test_more_gas_never_lets_more_through(log_column, step, spectrum):
    outer, inner = th.cosmic_ray_rate((10 ** np.array([log_column, log_column + step]), "cm**-2"), spectrum)
    assert outer >= inner > 5.5e-23


def test_the_ends_of_the_fit_and_the_floor():
    bare = th.cosmic_ray_rate(([0, 1e19, 1e27, 1e40], "cm**-2"), floor=0).d
    assert bare[0] == bare[1] and bare[2] == bare[3]
    assert_close(th.cosmic_ray_rate((1e40, "cm**-2"), floor=3.7e-19), bare[3] + 3.7e-19, 1e-12)


def test_the_jeans_column_is_the_density_times_a_jeans_length_over_pi():
    length = np.sqrt(np.pi * K_B * 30 / (2 * M_H) / (6.67408e-8 * 1.4e10 * M_H))
    assert_close(
        th.jeans_column((1e10, "cm**-3"), 30, mu=2).to("g/cm**2"), 1.4e10 * M_H * length / np.pi, 1e-12
    )


@pytest.mark.parametrize("model", [MODELS["default"], FULL], ids=["paper", "full"])
def test_shielded_is_the_cosmic_ray_rate_behind_the_jeans_column(model):
    ds = box()
    th.add_fields(ds, model, ionization_rate="shielded")
    gas = ds.all_data()
    rate = th.cosmic_ray_rate(th.jeans_column(gas["gas", "density"], gas["gas", "temperature"]))
    assert_follows_gas(gas, model, ionization_rate="shielded")
    electrons = th.equilibrium(
        gas["gas", "density"], gas["gas", "temperature"], model, ionization_rate=rate
    ).electron_fraction
    assert_close(gas["gas", "electron_fraction"], electrons, 1e-5)
    assert "ζ = cosmic rays" in th.describe(ds)


@pytest.mark.parametrize(
    "flags", ["--column stream,column", "--ionization-rate shielded --column stream,column,cm**-2"]
)
def test_a_column_that_the_user_gives(flags):
    ds = box(gas_arrays() | {"column": (np.full((8, 8, 8), 1e23), "cm**-2")})
    ds.index  # noqa: B018
    th.add_fields(ds, **options.field_keywords(options.parser().parse_args(flags.split()), ds))
    assert_follows_gas(ds.all_data(), MODELS["default"], ionization_rate=th.cosmic_ray_rate((1e23, "cm**-2")))


def test_a_bad_cell_gives_nan():
    with pytest.warns(th.InvalidCellWarning, match="2 of 3 cells"):
        assert np.isnan(th.cosmic_ray_rate(([1e22, -1, np.nan], "cm**-2"))).tolist() == [False, True, True]
    with pytest.warns(th.InvalidCellWarning, match="1 of 2 cells"):
        state = th.equilibrium(([1e4, -1], "cm**-3"), 10, ionization_rate="shielded")
    assert np.isnan(state.electron_fraction).tolist() == [False, True]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: th.cosmic_ray_rate(1e22), r'column has no unit.*column=\(1e22, "cm\*\*-2"\)'),
        (lambda: th.cosmic_ray_rate((-1, "g/cm**2")), "column must not be negative"),
        (lambda: th.cosmic_ray_rate((1, "g/cm**2"), "L"), 'spectrum must be "low" or "high"'),
        (lambda: th.cosmic_ray_rate((1, "g/cm**2"), floor=-1), "floor must be at least 0"),
        (lambda: th.jeans_column(1e-13, 10), "density has no unit"),
        (lambda: th.jeans_column((1e-13, "g/cm**3"), 10, mu=0), "mu must be above 0"),
        (lambda: th.equilibrium((1, "cm**-3"), 10, ionization_rate="high"), 'only law is "shielded"'),
        (lambda: th.Model(ionization_rate="shielded"), "to add_fields"),
    ],
)
def test_errors_say_what_to_do(call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call()
