"""Units, array layouts and bad cells."""

import logging
import pickle

import astropy.units as ap
import numpy as np
import pytest
import unyt as u
from astropy.utils.masked import Masked
from helpers import M_H, MODELS, THREE_BINS, assert_close, assert_same_columns, box, columns, solve
from hypothesis import given
from hypothesis.extra.numpy import mutually_broadcastable_shapes

import yt_thermion as th
from yt_thermion.physics import notes

RHO = 1.4 * M_H * 1e12
MODEL = MODELS["default"]


@pytest.mark.parametrize(
    "changed",
    [
        {"density": (RHO, "g/cm**3")},
        {"density": 1e3 * RHO * u.kg / u.m**3},
        {"density": 1e18 / u.m**3},
        {"density": (10**18, "m**-3")},
        {"density": RHO * ap.g / ap.cm**3},
        {"density": 1e18 / ap.m**3},
        {"density": [1e12 / u.cm**3, 1e18 / u.m**3]},
        {"temperature": 300 * u.K},
        {"temperature": (0.3, "kK")},
        {"temperature": (26.85, "degC")},
        {"temperature": 300 * ap.K},
        {"temperature": [300 * u.K, 3e5 * u.mK]},
        {"magnetic_field": (1e-5, "T")},
        {"magnetic_field": (1e-2, "g/(A*s**2)")},
        {"magnetic_field": (100, "mG")},
        {"magnetic_field": (-0.1, "G")},
        {"magnetic_field": 0.1 * ap.G},
        {"magnetic_field": 10 * ap.uT},
        {"ionization_rate": (5e-17 * 3600, "1/hr")},
        {"dust_to_gas": 1 * ap.percent},
        {"dust_to_gas": (10, "g/kg")},
    ],
    ids=str,
)
def test_any_spelling_of_a_quantity_gives_one_result(changed):
    eta = th.resistivities(
        **{"density": (1e12, "cm**-3"), "temperature": 300, "magnetic_field": (0.1, "G"), **changed}
    )
    assert_close(eta.ad.to("cm**2/s"), solve(1e12, 300, 0.1).ad, 1e-11)


def test_code_units_of_a_dataset():
    ds = box(mass_unit=(1, "Msun"))
    eta = th.resistivities(
        ds.quan(RHO, "g/cm**3").to("code_density"), 300, ds.quan(0.1, "G").to("code_magnetic")
    )
    assert_close(eta.ad, solve(1e12, 300, 0.1).ad, 1e-11)
    assert_close(eta.ad.to("code_length**2/s"), eta.ad.d / (100 * u.au).to_value("cm") ** 2, 1e-11)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((1e-13, 10, (1, "G")), r'density has no unit.*density=\(1e-13, "g/cm\*\*3"\)'),
        (((1, "g"), 10, (1, "G")), "density is in g, but must be a mass density or a number density"),
        (((1, "cm**-3"), (1, "eV"), (1, "G")), "temperature is in eV"),
        (((1, "cm**-3"), 20 * ap.deg_C, (1, "G")), "kelvin"),
        (((1, "cm**-3"), 10, 1.0), "magnetic_field has no unit"),
        (((1, "cm**-3"), 10, None), "magnetic_field must hold real numbers"),
        (((1, "cm**-3"), 10, MODEL), "magnetic_field must hold real numbers"),
        (((1, "cm**-3"), 10j, (1, "G")), "temperature must hold real numbers"),
        (((1, "code_density"), 10, (1, "G")), "Code units need the dataset"),
        (((1, "furlongs/nothing"), 10, (1, "G")), "unknown unit"),
        (((1 / u.m**3, "cm**-3"), 10, (1, "G")), "unit twice"),
        (((1, "cm**-3"), [10 * u.K, 3], (1, "G")), "different units"),
        ((([1, 2], "cm**-3"), [1, 2, 3], (1, "G")), r"density \(2,\), temperature \(3,\)"),
        (((1, "cm**-3"), 10, (1, "G"), "saha"), "model must be a th.Model"),
    ],
)
def test_wrong_arguments_name_the_cause(arguments, message):
    with pytest.raises((ValueError, TypeError), match=message):
        th.resistivities(*arguments)


@given(mutually_broadcastable_shapes(num_shapes=4, min_side=0, max_side=4, max_dims=3))
def test_inputs_broadcast(shapes):
    rng = np.random.default_rng(0)
    n, T, B, dust = (
        scale * rng.uniform(1, 9, shape)
        for scale, shape in zip((1e9, 20, 0.1, 0.01), shapes.input_shapes, strict=True)
    )
    found = columns(n, T, B, THREE_BINS, dust_to_gas=dust)
    *flat, flat_dust = (np.broadcast_to(x, shapes.result_shape).flatten() for x in (n, T, B, dust))
    for name, expected in columns(*flat, THREE_BINS, dust_to_gas=flat_dust).items():
        assert found[name].shape == shapes.result_shape
        assert_close(found[name].ravel(), expected, 1e-15)


def read_only(array):
    array = array.copy()
    array.flags.writeable = False
    return array


@pytest.mark.parametrize(
    "layout",
    [
        lambda x: x.astype(np.float32),
        lambda x: x.astype(">f8"),
        lambda x: x.astype(">f4"),
        lambda x: x.astype(np.longdouble),
        lambda x: np.minimum(x, 2e9).astype(np.int32),
        read_only,
        np.asfortranarray,
        lambda x: x[::-1, ::2],
        lambda x: x.tolist(),
        lambda x: [[int(value) for value in row] for row in x],
    ],
)
def test_any_array_layout(layout):
    inputs = [
        layout(np.geomspace(*ends, 20_000).reshape(100, 200)) for ends in ((1e4, 1e24), (10, 5e3), (1, 1e3))
    ]
    plain = [np.array(x, dtype=np.float64, order="C") for x in inputs]
    found, expected = solve(*inputs), solve(*plain)
    assert_close(found.ad, expected.ad, 0)
    assert_close(found.equilibrium.debye_length, expected.equilibrium.debye_length, 0)
    for after, before in zip(inputs, plain, strict=True):
        assert_close(np.array(after, dtype=np.float64), before, 0)


def test_float32_mass_density_does_not_overflow():
    density = np.float32([1.4 * M_H * 1e24, 1e-28])
    single, double = (
        th.equilibrium(u.unyt_array(x, "g/cm**3"), 300) for x in (density, density.astype(float))
    )
    assert_close(single.electron_number_density, double.electron_number_density, 0)


def test_results_outlive_changes_to_the_inputs_and_pickling():
    n, T = np.array([1e12]), np.array([30.0])
    eta = solve(n, T, 1.0)
    n[:], T[:] = 1, 1e4
    expected = solve(1e12, 30, 1.0).equilibrium
    for state in (eta.equilibrium, pickle.loads(pickle.dumps(eta)).equilibrium):
        assert_close(state.grain_charge[:, 0], expected.grain_charge, 1e-15)
        assert_close(state.debye_length, expected.debye_length, 1e-15)


BAD = [np.nan, np.inf, -np.inf, -1.0, 1e300]


@pytest.mark.parametrize(
    ("name", "bad"),
    [
        ("n", [*BAD, 0, 1e-300]),
        ("T", [*BAD, 0, 5e-324]),
        ("ionization_rate", BAD),
        ("dust_to_gas", BAD),
        ("abundances", [*BAD, 0.1]),
        ("dust_densities", BAD),
    ],
)
def test_bad_cells_give_nan_and_one_warning(name, bad):
    good = {
        "n": 1e12,
        "T": 30,
        "ionization_rate": 1e-17,
        "dust_to_gas": 0.1,
        "abundances": 1e-9,
        "dust_densities": 1e-15,
    }

    def run(values):
        shaped = {"abundances": {"K": values}, "dust_densities": [(x, "g/cm**3") for x in (1e-15, values, 0)]}
        return columns(**{"n": 1e12, "T": 30, "B": 0.1, name: shaped.get(name, values)}, model=THREE_BINS)

    with pytest.warns(th.InvalidCellWarning, match=f"^{len(bad)} of {len(bad) + 1} cells") as caught:
        found = run(np.array([*bad, good[name]]))
    assert [warning.filename.endswith("helpers.py") for warning in caught] == [True]
    assert all(np.isnan(values[:-1]).all() for values in found.values())
    assert_same_columns({key: values[-1] for key, values in found.items()}, run(good[name]), 1e-15)


def test_a_bad_field_spoils_only_what_needs_it():
    with pytest.warns(th.InvalidCellWarning, match="^3 of 4"):
        found = columns(1e12, 30, [np.nan, np.inf, 1e300, 0.1])
    for name, expected in columns(1e12, 30, 0.1).items():
        spoiled = 3 if name in ("eta_hall", "eta_ad") else 0
        assert np.isnan(found[name][:spoiled]).all()
        assert_close(found[name][spoiled:], expected, 1e-15)


@pytest.mark.parametrize(
    "density",
    [
        (np.ma.masked_array([10**12, 5], [False, True]), "cm**-3"),
        np.ma.masked_array(u.unyt_array([1e12, 5], "cm**-3"), [False, True]),
        Masked([1e12, 5] / ap.cm**3, [False, True]),
    ],
    ids=["pair", "unyt", "astropy"],
)
def test_masked_cells_are_bad_cells(density):
    with pytest.warns(th.InvalidCellWarning, match="^1 of 2"):
        fraction = th.equilibrium(density, 30).electron_fraction.d
    assert np.isnan(fraction[1])
    assert_close(fraction[0], solve(1e12, 30, 0).equilibrium.electron_fraction, 1e-12)


def test_the_papers_laws_on_bad_cells():
    with pytest.warns(th.InvalidCellWarning, match="^2 of 3"):
        temperature = th.barotropic_temperature(([-1, 0, 1], "cm**-3"))
    np.testing.assert_allclose(temperature.d, [np.nan, np.nan, 10], rtol=1e-8)


@pytest.mark.parametrize(("n", "T"), [(1e4, 701), (2e6, 10)])
def test_warm_or_dense_gas_is_noted_once_and_only_without_a_model(n, T, caplog, monkeypatch):
    solve(1e10, 10, 0)
    caplog.clear()
    monkeypatch.setattr(notes, "logged", set())
    with caplog.at_level(logging.INFO, "yt_thermion"):
        th.equilibrium((9e5, "cm**-3"), 699)
        th.equilibrium((n, "cm**-3"), T, MODEL)
        assert not caplog.records
        for _ in range(2):
            th.equilibrium((n, "cm**-3"), T)
    (record,) = caplog.records
    assert "th.Model.full()" in record.message


@pytest.mark.parametrize(
    ("call", "hint"),
    [
        (lambda: th.Grains.power_law(a_max=(1, "microns")), '"cm"'),
        (lambda: th.Model(ionization_rate=(1e-17, "per second")), '"1/s"'),
        (lambda: th.resistivities((1e-13, "g/cm**3"), 10, [(1, "microgaus")]), '"G"'),
        (lambda: th.photoionization(1, (1, "grams")), r'"g/cm\*\*2"'),
        (lambda: th.Model(dust_to_gas=(1, "percents")), "Leave it out"),
    ],
)
def test_a_misspelt_unit_gets_an_example_of_its_kind(call, hint):
    with pytest.raises(ValueError, match=f"unknown unit.*{hint}"):
        call()
