"""Real outputs of five simulation codes, each of which is easy to misread in its own way."""

import shutil
import warnings

import h5py
import numpy as np
import pytest
import yt
from helpers import (
    K_B,
    M_H,
    MODELS,
    OUTPUTS,
    assert_close,
    assert_fields,
    expected_fields,
    load_output,
    read_table,
    shared,
    strength,
)

import yt_thermion as th

MODEL = MODELS["default"]
# The keywords, a phrase from each expected warning, and T, x_e, η_ohm and η_ad in the densest cell.
CASES = {
    "ramses1": ({}, [], (12.590, 2.4598e-14, 1.1279e16, 2.8842e17)),
    "ramses2": ({}, [], (153.76, 1.4476e-17, 9.2073e19, 9.1118e20)),
    "ramses3": ({}, [], (5723.9, 5.6235e-7, 2.7303e10, 26.744)),
    "athena": ({}, ["mu=2.31", "colder than 2.7 K"], (589.72, 7.1263e-17, 4.2468e19, 2.6592e20)),
    "enzo": (
        {},
        ["no magnetic field", "Mu is Enzo's default", "colder than 2.7 K"],
        (8930.2, 1.0335e-4, 1.9826e8),
    ),
    "idefix": ({"temperature": 250}, [], (250, 3.1886e-15, 5.6382e17, 9.5288e12)),
    "pluto": ({}, ["no magnetic field", "mu=2.31"], (279.84, 1.8378e-5, 1.1773e8)),
}
NAMES = ("thermion_temperature", "electron_fraction", "eta_ohm", "eta_ad")


def in_densest_cell(ds, name):
    gas = ds.all_data()
    return gas["gas", name][gas["gas", "density"].argmax()].d


@pytest.mark.parametrize("unit_system", ["cgs", "mks", "code"])
@pytest.mark.parametrize("code", CASES)
def test_densest_cell_and_warnings(code, unit_system):
    keywords, expected, values = CASES[code]
    ds = load_output(code, unit_system=unit_system)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", th.AssumptionWarning)
        added = th.add_fields(ds, **keywords)
        assert_close([in_densest_cell(ds, name) for name in NAMES[: len(values)]], values, 1e-3)
        ds.all_data().quantities.extrema(("gas", "eta_ohm"))
    assert (("gas", "eta_ad") in added) == (len(values) == 4)
    assert [warning.category for warning in caught] == [th.AssumptionWarning] * len(expected)
    assert all(words in str(warning.message) for words, warning in zip(expected, caught, strict=True))


@pytest.mark.filterwarnings("ignore::yt_thermion.AssumptionWarning")
@pytest.mark.parametrize("code", ["ramses1", "athena", "enzo", "idefix", "pluto"])
def test_every_field_equals_the_array_functions(code):
    ds = load_output(code)
    added = th.add_fields(ds, MODEL, **CASES[code][0])
    for data in (
        ds.all_data(),
        ds.slice(2, ds.domain_center[2] * 1.01),
        *getattr(ds.index, "grids", [])[-1:],
    ):
        density = data["gas", "density"]
        if code in ("enzo", "idefix"):
            temperature = data["gas", "temperature"].d if code == "enzo" else 250.0
        else:
            mass = 1.660539e-24 if code == "ramses1" else M_H
            temperature = 2.31 * mass / K_B * (data["gas", "pressure"] / density).to_value("erg/g")
        field = None if code in ("enzo", "pluto") else strength(data)
        expected = expected_fields(density, np.maximum(temperature, 2.7), field, MODEL)
        assert {name for _, name in added} == set(expected)
        assert_fields(data, expected, rtol=1e-9)


def test_ramses_cells_over_the_whole_collapse():
    table = read_table("data/ramses_core/expected.csv")
    ds = load_output("ramses3")
    th.add_fields(ds)
    gas = ds.all_data()
    for column in ("T", *table.dtype.names[4:]):
        name = "thermion_temperature" if column == "T" else column
        assert_close(gas["gas", name].d[table["cell"]], table[column], 1e-4, column)


def envelope_temperature(ds, **keywords):
    th.add_fields(ds, **keywords)
    return ds.r["gas", "thermion_temperature"].min()


@pytest.mark.parametrize("keywords", [{}, {"mu": 2.31}])
def test_ramses_envelope_is_not_t_over_mu(keywords):
    assert_close(envelope_temperature(load_output("ramses1"), **keywords), 10.00, 1e-3)


def ramses_with(tmp_path, line):
    folder = shutil.copytree(
        shared("data/ramses_core/output_00001"), tmp_path / "output_00001", copy_function=shutil.copyfile
    )
    namelist = folder / "namelist.txt"
    namelist.write_text(namelist.read_text().replace("mu_gas=2.31d0", line))
    return yt.load(folder)


def test_ramses_follows_an_edited_mu_gas(tmp_path):
    assert_close(envelope_temperature(ramses_with(tmp_path, "MU_GAS = 1.4")), 10.00 * 1.4 / 2.31, 1e-3)


def test_ramses_without_mu_gas_had_its_default(tmp_path):
    with pytest.warns(th.AssumptionWarning, match="mu_gas is RAMSES's default of 1.*mu="):
        assert_close(envelope_temperature(ramses_with(tmp_path, "")), 10.00 / 2.31, 1e-3)


@pytest.mark.parametrize("line", ["mu_gas='high'", "mu_gas=2,31"])
def test_ramses_without_a_usable_mu_gas_warns(tmp_path, line):
    with pytest.warns(th.AssumptionWarning, match="mu=2.31"):
        assert_close(envelope_temperature(ramses_with(tmp_path, line)), 10.00, 1e-3)


@pytest.mark.filterwarnings("ignore:.*colder than")
@pytest.mark.parametrize(
    ("loading", "adding"),
    [
        ({"parameters": {"mu": 2.31}}, {}),
        ({"default_species_fields": "neutral"}, {"mu": 2.31}),
        ({"default_species_fields": "ionized"}, {"mu": 2.31}),
        ({"magnetic_normalization": "lorentz_heaviside"}, {"mu": 2.31}),
        ({"magnetic_normalization": "lorentz_heaviside", "unit_system": "mks"}, {"mu": 2.31}),
        (
            {"magnetic_normalization": "lorentz_heaviside"},
            {"mu": 2.31, "magnetic_field": ("gas", "magnetic_field_strength")},
        ),
    ],
    ids=str,
)
def test_athena_gives_one_answer_however_it_is_loaded(loading, adding):
    ds = load_output("athena", **loading)
    th.add_fields(ds, **adding)
    assert_close([in_densest_cell(ds, name) for name in NAMES], CASES["athena"][2], 1e-3)


def test_athena_floor_cells():
    ds = load_output("athena")
    th.add_fields(ds, mu=2.31)
    with pytest.warns(th.AssumptionWarning, match="temperature_floor"):
        assert np.sum(ds.r["gas", "thermion_temperature"].d == 2.7) == 436
    assert np.isfinite(ds.r["gas", "eta_ad"]).all()


def test_athena_conserved_output_warns_of_its_magnetic_energy(tmp_path):
    path = shutil.copyfile(shared(f"data/{OUTPUTS['athena'][0]}"), tmp_path / "conserved.out2.00002.athdf")
    conserved = {b"rho": b"dens", b"press": b"Etot", b"vel1": b"mom1", b"vel2": b"mom2", b"vel3": b"mom3"}
    with h5py.File(path, "r+") as file:
        file.attrs["VariableNames"] = np.array(
            [conserved.get(name, name) for name in file.attrs["VariableNames"]]
        )
    with pytest.warns(th.AssumptionWarning) as caught:
        th.add_fields(yt.load(path, units_override=OUTPUTS["athena"][1]), mu=2.31)
    energy, gamma = (str(warning.message) for warning in caught)
    assert "magnetic energy left in" in energy
    assert "γ = 5/3" in gamma


@pytest.mark.parametrize(
    ("code", "units", "keywords", "message"),
    [
        ("athena", None, {"mu": 2.31}, "length_unit, mass_unit, time_unit never set"),
        (
            "athena",
            {"length_unit": (1e16, "cm"), "mass_unit": (1e30, "g")},
            {"temperature": 10},
            ": time_unit never set",
        ),
        (
            "idefix",
            {"length_unit": (10, "au"), "mass_unit": (1e30, "g")},
            {"temperature": 10},
            ": magnetic_unit never set",
        ),
        ("pluto", None, {"mu": 2.31, "magnetic_field": "critical"}, "definitions.h was not found"),
    ],
)
def test_unset_units_warn(code, units, keywords, message):
    with pytest.warns(th.AssumptionWarning, match=message):
        th.add_fields(load_output(code, units_override=units), **keywords)


def test_an_isothermal_run_lists_the_choices():
    ds = yt.load(shared("data/idefix_midplane/slice2.0009.vtk"))
    with pytest.raises(ValueError, match=r"no temperature, pressure or.*csiso userdef.*constant.*barotropic"):
        th.add_fields(ds)


def test_a_time_series_with_a_setup_function():
    paths = [shared(f"data/ramses_core/output_0000{i}") for i in (1, 2)]
    found = [in_densest_cell(ds, "eta_ad") for ds in yt.DatasetSeries(paths, setup_function=th.add_fields)]
    assert_close(found, [CASES[code][2][3] for code in ("ramses1", "ramses2")], 1e-3)
