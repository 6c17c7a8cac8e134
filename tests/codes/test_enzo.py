"""Enzo: its species and its equations of state."""

import re

import h5py
import numpy as np
import pytest
import yt
from helpers import K_B, M_H, assert_close, load_output
from written_outputs import editable_copy, found_inputs


def test_enzo_with_molecules(tmp_path):
    parameters = editable_copy("enzo_box", tmp_path) / "moving7_0010"
    parameters.write_text(re.sub(r"MultiSpecies *= 0", "MultiSpecies = 2", parameters.read_text()))
    x = 6100 / 1500
    capacity = 0.35 * (2.5 + x**2 * np.exp(x) / np.expm1(x) ** 2) + (0.06 + 0.06) * 1.5
    energy = capacity * K_B * 1500 / M_H / load_output("enzo").velocity_unit.to_value("cm/s") ** 2
    fractions = dict.fromkeys(["HII", "HeII", "HeIII", "HM", "H2II", "Electron"], 1e-20) | {
        "H2I": 0.7,
        "HI": 0.06,
        "HeI": 0.24,
    }
    with h5py.File(f"{parameters}.cpu0000", "r+") as file:
        for grid in [group for group in file.values() if "Density" in group]:
            grid["TotalEnergy"][...] = energy
            if "Temperature" in grid:
                del grid["Temperature"]
            for name, fraction in fractions.items():
                grid[f"{name}_Density"] = fraction * grid["Density"][...].astype(float)
    assert_close(found_inputs(yt.load(parameters), mu=1 / 0.47)[1], 1500, 1e-3)


def enzo_with(folder, **settings):
    parameters = editable_copy("enzo_box", folder) / "moving7_0010"
    with parameters.open("a") as file:
        file.writelines(f"{name} = {value}\n" for name, value in settings.items())
    return yt.load(parameters)


@pytest.mark.parametrize(
    ("settings", "law"),
    [
        ({"EOSType": 1, "EOSCriticalDensity": 1e-24, "EOSGamma": 1.4}, lambda x: 1 + x**0.4),
        ({"EOSType": 2, "EOSCriticalDensity": 1e-24}, lambda x: np.maximum(x**-0.25, x**0.1)),
        ({"EOSType": 3}, np.ones_like),
    ],
)
def test_barotropic_laws_in_physical_units(tmp_path, settings, law):
    ds = enzo_with(tmp_path, UsePhysicalUnit=1, EOSSoundSpeed=2e4, **settings)
    rho, kelvin, _, warned = found_inputs(ds, mu=2.3)
    assert_close(kelvin, 2.3 * M_H / K_B * 4e8 * law(rho / 1e-24), 1e-9)
    assert not warned


def test_an_isothermal_run_in_code_units(tmp_path):
    ds = enzo_with(tmp_path, EquationOfState=1, IsothermalSoundSpeed=0.1)
    speed = 0.1 * ds.velocity_unit.to_value("cm/s")
    assert_close(found_inputs(ds, mu=2.3)[1], 2.3 * M_H / K_B * speed**2, 1e-9)


@pytest.mark.parametrize(
    ("name", "value", "words"),
    [
        ("EOSType", 42, "EOSType 42: its meaning is not known"),
        ("UseMinimumPressureSupport", 1, "artificial floor"),
    ],
)
def test_an_unknown_or_unresolved_setting_warns(tmp_path, name, value, words):
    assert words in found_inputs(enzo_with(tmp_path, **{name: value}), mu=2.3)[3]
