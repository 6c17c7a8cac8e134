"""Each default that a result rests on gets a warning, in one line, and none is left once all is settled."""

import warnings

import numpy as np
import pytest
import yt
from helpers import K_B, M_H, assert_close, load_output
from written_outputs import (
    AMU,
    CORE_UNITS,
    GIZMO,
    MSUN,
    PC,
    STAR_UNITS,
    athena_block,
    flash_block,
    gamer_box,
    uniform_particles,
)

import yt_thermion as th

FIELD = {"magnetic_field": (1, "mG")}
IN_PARSECS = GIZMO | {"UnitLength_In_CGS": PC, "UnitMass_In_CGS": MSUN, "UnitVelocity_In_CGS": 1e5}


def warned(ds, call=th.add_fields, **keywords):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", th.AssumptionWarning)
        call(ds, **keywords)
    return [str(one.message) for one in caught]


def kelvin(ds):
    return ds.all_data()["gas", "thermion_temperature"].d


def arrays(mass_unit=None):
    """Gas at 800 K, if γ = 1.4 and μ = 2."""
    ones = np.ones((2, 2, 2))
    heat = K_B * 800 / (2 * M_H) / 0.4
    data = {"density": (ones, "code_mass/cm**3"), "specific_thermal_energy": (heat * ones, "erg/g")}
    return yt.load_uniform_grid(data, ones.shape, length_unit="au", mass_unit=mass_unit)


def test_one_line_names_each_default_and_what_settles_it():
    ds = arrays()
    (line,) = warned(ds, **FIELD)
    assert [
        words for words in ("3 assumptions", "Pass mu=", "Set ds.gamma", "mass_unit") if words not in line
    ] == []
    assert th.describe(ds).count("(a default)") == 3
    assert th.methods(ds).count("(assumed)") == 3
    assert warned(ds, suffix="_again", **FIELD) == []


@pytest.mark.parametrize("left_out", ["mu=", "ds.gamma", "mass_unit", None])
def test_only_what_is_not_settled_is_warned_of(left_out):
    ds = arrays(None if left_out == "mass_unit" else (1e-10, "g"))
    if left_out != "ds.gamma":
        ds.gamma = 1.4
    lines = warned(ds, mu=None if left_out == "mu=" else 2, **FIELD)
    assert [[name for name in ("mu=", "ds.gamma", "mass_unit") if name in line] for line in lines] == (
        [[left_out]] if left_out else []
    )
    assert_close(kelvin(ds), 800 * {"mu=": 2.31 / 2, "ds.gamma": (2 / 3) / 0.4}.get(left_out, 1), 1e-3)


def test_a_default_that_no_result_rests_on_is_not_warned_of():
    assert warned(arrays((1e-10, "g")), temperature=10, **FIELD) == []


@pytest.mark.parametrize(("groups", "count"), [({}, 1), ({"Config": {"PERIODIC": ""}}, 0)])
def test_gadgets_gamma_is_known_only_from_its_list_of_options(tmp_path, groups, count):
    path = uniform_particles(tmp_path, STAR_UNITS, groups, InternalEnergy=1.0)
    assert sum("γ = 5/3" in line for line in warned(yt.load(path), mu=2.31, **FIELD)) == count


def flash_at_20_kelvin(folder, weight, rho=1e-17, **keywords):
    """The gas is molecular, and the run computed its temperature with this weight."""
    pressure = rho * K_B * 20 / (2.31 * M_H)
    path = flash_block(
        folder, {"unitsystem": "cgs"}, dens=rho, pres=pressure, temp=weight * AMU * pressure / rho / K_B
    )
    ds = yt.load(path, **keywords)
    ds.parameters["eos_singlespeciesa"] = weight
    return ds


def gamer_at_20_kelvin(folder, weight):
    units = {"Opt__Unit": 1, "Unit_L": 1e17, "Unit_M": 1e34, "Unit_T": 1e12, "MolecularWeight": weight}
    units |= {"Unit_V": 1e5, "Unit_D": 1e-17, "Unit_E": 1e44, "Unit_P": 1e-7, "Magnetohydrodynamics": 0}
    return yt.load(gamer_box(folder, units, Dens=1.0, Engy=1.0, Temp=20 * weight / 2.31))


@pytest.mark.parametrize(
    ("output", "name", "default"),
    [(flash_at_20_kelvin, "eos_singleSpeciesA", 1.0), (gamer_at_20_kelvin, "MolecularWeight", 0.6)],
)
def test_a_stored_temperature_is_no_better_than_the_runs_mu(tmp_path, output, name, default):
    ds = output(tmp_path, default)
    (line,) = warned(ds, **FIELD)
    assert name in line and "Pass mu=" in line
    assert f"the run's μ = {default:g} (a default)" in th.describe(ds)
    assert warned(ds, mu=2.31, **FIELD) == []
    assert_close(kelvin(ds), 20, 1e-6)
    (tmp_path / "set").mkdir()
    assert warned(output(tmp_path / "set", 2.31), **FIELD) == []


def test_enzos_stored_temperature_rests_on_its_mu():
    ds = load_output("enzo")
    assert "Mu is Enzo's default of 0.6" in warned(ds, **FIELD)[0]
    ds = load_output("enzo")
    ds.parameters["Mu"] = 1.22
    assert warned(ds, **FIELD) == []


def test_flash_is_not_taken_to_be_in_cgs_where_it_looks_scale_free(tmp_path):
    (line,) = warned(flash_at_20_kelvin(tmp_path, 2.31, rho=1.0), **FIELD)
    assert "scale-free" in line and "units_override" in line
    (tmp_path / "set").mkdir()
    ds = flash_at_20_kelvin(tmp_path / "set", 2.31, rho=1.0, units_override=CORE_UNITS)
    assert not any("scale-free" in line for line in warned(ds, temperature=20, **FIELD))


@pytest.mark.parametrize("call", [th.add_fields, th.add_columns])
def test_a_length_unit_that_yt_misreads_is_warned_of_whatever_is_read(tmp_path, call):
    path = uniform_particles(tmp_path, IN_PARSECS, Temperature=20.0)
    keywords = {"density": (1e-18, "g/cm**3")} | (FIELD if call is th.add_fields else {})
    (line,) = warned(yt.load(path), call, **keywords)
    assert "a length is 1000 times the true one" in line and "functions of position" in line
    assert warned(th.load(path), call, **keywords) == []


@pytest.mark.filterwarnings("ignore:.*yt's own reading")
@pytest.mark.parametrize("as_quantity", [False, True])
def test_a_constant_in_code_units_is_in_the_runs_and_not_yts(tmp_path, as_quantity):
    ds = yt.load(uniform_particles(tmp_path, IN_PARSECS, Temperature=20.0))

    def in_code(number, unit):
        return ds.quan(number, unit) if as_quantity else (number, unit)

    given = {"density": in_code(5, "code_mass/code_length**2"), "scale_height": in_code(0.01, "code_length")}
    th.add_fields(ds, **given, **FIELD)
    midplane = 5 * MSUN / PC**2 / (np.sqrt(2 * np.pi) * 0.01 * PC)
    expected = th.resistivities((midplane, "g/cm**3"), 20, (1, "mG")).ad
    assert_close(ds.all_data()["gas", "eta_ad"], expected, 1e-6)


@pytest.mark.parametrize(
    ("coordinates", "cells", "is_flat"),
    [
        ("cylindrical", (4, 1, 1), True),
        ("cylindrical", (4, 4, 1), True),
        ("cylindrical", (4, 4, 4), False),
        ("spherical_polar", (4, 1, 1), False),
        ("spherical_polar", (4, 4, 1), False),
    ],
)
def test_a_disk_without_a_vertical_may_store_a_surface_density(tmp_path, coordinates, cells, is_flat):
    faces = [np.linspace(1, 2, count + 1) for count in cells]
    path = athena_block(tmp_path, faces, {"Coordinates": np.bytes_(coordinates)}, rho=1.0)
    lines = warned(yt.load(path, units_override=CORE_UNITS), temperature=10, **FIELD)
    assert ["scale_height=" in line for line in lines] == [True] * is_flat
