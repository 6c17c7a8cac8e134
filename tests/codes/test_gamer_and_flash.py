"""GAMER and FLASH, with and without units of their own."""

import numpy as np
import pytest
import yt
from helpers import K_B, M_H, assert_close
from written_outputs import (
    AMU,
    CORE_DENSITY,
    CORE_GAUSS,
    CORE_SPEED,
    CORE_UNITS,
    flash_block,
    found_inputs,
    gamer_box,
)


def test_gamer_without_units_derives_the_magnetic_unit(tmp_path):
    length, mass, time = 1e16, 1e33, 1e11
    units = {"length_unit": (length, "cm"), "mass_unit": (mass, "g"), "time_unit": (time, "s")}
    ds = yt.load(gamer_box(tmp_path, Dens=1.0, CCMagY=2.0, Engy=2 + 0.25), units_override=units)
    _, kelvin, gauss, warned = found_inputs(ds)
    assert_close(gauss, 2 * np.sqrt(4 * np.pi * mass / length) / time, 1e-5)
    assert_close(kelvin, 0.4 * 0.25 * (length / time) ** 2 * 2.2 * M_H / K_B, 1e-3)
    assert "yt's own reading of a magnetic field" in warned


HOT = 2.2 * M_H * CORE_SPEED**2 / K_B  # where P/ρ is 1
HYDRO = {"Magnetohydrodynamics": 0}
IN_FILE = {"Opt__Unit": 1, "Unit_L": 1e16, "Unit_M": 1e33, "Unit_T": 1e11}


@pytest.mark.parametrize(
    ("settings", "stored", "kelvin"),
    [
        ({}, {"Temp": 2.2 * 0.1}, 0.1 * HOT),
        ({"EoS": 2, "IsoTemp": 2.2 * 0.1}, {}, 0.1 * HOT),
        (IN_FILE, {"Temp": 33.0}, 33),
        (IN_FILE | {"EoS": 2, "IsoTemp": 15.0}, {}, 15),
        (IN_FILE | {"MuNorm": AMU}, {}, 0.4 * 9 * HOT * AMU / M_H),
        (IN_FILE | {"EoS": 5, "CR_Gamma": 4 / 3}, {"CRay": 6.0, "Pres": 1.2 + 2}, 1.2 * HOT),
    ],
)
def test_gamers_temperature(tmp_path, settings, stored, kelvin):
    path = gamer_box(tmp_path, HYDRO | settings, Dens=1.0, Engy=9.0, **stored)
    ds = yt.load(path, units_override=None if "Unit_L" in settings else CORE_UNITS)
    _, found, _, warned = found_inputs(ds)
    assert_close(found, kelvin, 1e-3)
    assert not warned
    assert_close(found_inputs(ds, mu=4.4 * settings.get("MuNorm", M_H) / M_H)[1], 2 * kelvin, 1e-3)


@pytest.mark.parametrize(
    ("settings", "words"), [({"EoS": 4}, "EoS 4: the gas is not ideal"), ({"EoS": 9}, "EoS 9")]
)
def test_gamers_other_equations_of_state_warn(tmp_path, settings, words):
    ds = yt.load(gamer_box(tmp_path, HYDRO | IN_FILE | settings, Dens=1.0, Engy=9.0))
    assert words in found_inputs(ds)[3]
    assert not found_inputs(yt.load(ds.filename), temperature=10)[3]


def test_grackles_mu_is_asked_for_until_it_is_given(tmp_path):
    path = gamer_box(tmp_path, HYDRO | IN_FILE | {"Grackle_Activate": 1}, Dens=1.0, Engy=9.0, Temp=22.0)
    assert "Grackle_Activate 1" in found_inputs(yt.load(path))[3]
    _, kelvin, _, warned = found_inputs(yt.load(path), mu=1.1)
    assert_close(kelvin, 11, 1e-9)
    assert not warned


def test_an_isothermal_gamer_run_asks_for_units(tmp_path):
    path = gamer_box(tmp_path, HYDRO | {"EoS": 2, "IsoTemp": 1e9}, Dens=1.0, Engy=1.0)
    assert "time_unit never set" in found_inputs(yt.load(path), density=(1e-15, "g/cm**3"))[3]


SI = {"length_unit": (1, "m"), "mass_unit": (1, "kg"), "time_unit": (1, "s")}


@pytest.mark.parametrize(
    ("words", "units", "rho", "gauss"),
    [
        ({"unitsystem": "CGS"}, None, 1, 1),
        ({"unitsystem": "none"}, None, 1, np.sqrt(4 * np.pi)),
        ({"unitsystem": "si"}, SI, 1e-3, 1e4),
        ({"unitsystem": "SI", "pc_unitsbase": "MKS"}, None, 1e-3, 1e4),
        ({"unitsystem": "none"}, CORE_UNITS, CORE_DENSITY, CORE_GAUSS),
        ({"unitsystem": "cgs"}, CORE_UNITS, CORE_DENSITY, CORE_GAUSS / np.sqrt(4 * np.pi)),
        ({"unitsystem": "si"}, SI | {"magnetic_unit": (7, "G")}, 1e-3, 7),
    ],
)
def test_flashs_magnetic_unit(tmp_path, words, units, rho, gauss):
    path = flash_block(tmp_path, words, dens=1e-14 / rho, temp=20, magx=0, magy=1e-3 / gauss, magz=0)
    found = found_inputs(yt.load(path, units_override=units))
    assert_close(np.mean(found[:3], axis=1), [1e-14, 20, 1e-3], 1e-5)
    assert ("temp is taken for kelvin" in found[3]) == (units is CORE_UNITS)


def test_flash_in_si_with_cgs_constants(tmp_path):
    path = flash_block(tmp_path, {"unitsystem": "si"}, dens=1e-14, temp=20)
    assert "UnitSystem is si, but the constants are cgs" in found_inputs(yt.load(path))[3]
