"""GIZMO's own snapshots, of the runs that data/gizmo/README.md describes."""

import shutil

import h5py
import numpy as np
import pytest
import yt
from helpers import M_H, ROOT, assert_close
from written_outputs import found_inputs, solved_inputs

import yt_thermion as th

RUNS, SNAPSHOT, USED = ROOT / "tests" / "data" / "gizmo", "snapshot_001.hdf5", "parameters-usedvalues"
MU = 2.33 * 1.6726e-24 / M_H  # GIZMO counts it in proton masses
KERNEL_BIAS = 1e-3  # the relative error of GIZMO's density estimate on a lattice


def with_gamma(ds, gamma=1.4):
    ds.gamma = ds.parameters["gamma"] = gamma
    return ds


def assert_gas(found, rho, kelvin, gauss):
    assert_close(found[0], rho, KERNEL_BIAS)
    assert_close(found[1], kelvin, 2e-5)
    assert_close(found[2], gauss, 2e-5)


@pytest.fixture
def run(tmp_path):
    return shutil.copytree(RUNS / "ideal", tmp_path / "output")


def test_load_needs_only_mu_and_gamma_and_corrects_yts_fields_too():
    ds = with_gamma(th.load(RUNS / "ideal" / SNAPSHOT))
    assert_gas(solved_inputs(ds, mu=MU), 2e-18, 20, 3.9e-4)
    assert_close(ds.domain_width.to("au"), 1000 / 0.7, 1e-6)
    assert_close(ds.r["gas", "magnetic_field_strength"].to("G"), 3.9e-4, 1e-6)
    assert th.describe(ds).count("from the user") == 2


def test_yts_own_units_are_corrected():
    *found, warned = found_inputs(with_gamma(yt.load(RUNS / "ideal" / SNAPSHOT)), mu=MU)
    assert_gas(found, 2e-18, 20, 3.9e-4)
    assert "a magnetic field is 0.0001 times the true one" in warned


def test_a_comoving_run_has_expanded_adiabatically():
    growth = 0.251 / 0.25
    found = solved_inputs(with_gamma(th.load(RUNS / "comoving" / SNAPSHOT)), mu=MU)
    assert_gas(found, 1.768e-28 / growth**3, 20 / growth ** (3 * 0.4), 3.9e-9 / growth**2)


def test_the_mu_of_its_molecules_gives_the_temperature_that_it_stored(tmp_path):
    path = shutil.copytree(RUNS / "molecular", tmp_path / "output") / SNAPSHOT
    stored = solved_inputs(th.load(path))[1]
    with h5py.File(path, "r+") as file:
        assert_close(np.sort(stored), np.sort(file["PartType0/Temperature"]), 1e-7)
        del file["PartType0/Temperature"]
    # At 29 K, H₂ barely rotates. Its rotation and the proton's mass each make less than 0.1%.
    assert_close(solved_inputs(with_gamma(th.load(path), 5 / 3))[1], stored, 2e-3)


def test_a_snapshot_in_a_folder_of_its_own_and_without_units(run):
    (run / "snapdir_001").mkdir()
    path = (run / SNAPSHOT).rename(run / "snapdir_001" / "snapshot_001.0.hdf5")
    with h5py.File(path, "r+") as file:
        for name in ("Length", "Mass", "Velocity"):
            del file["Header"].attrs[f"Unit{name}_In_CGS"]
    assert_gas(solved_inputs(with_gamma(th.load(path)), mu=MU), 2e-18, 20, 3.9e-4)


def test_the_other_name_of_the_magnetic_unit(run):
    text = (run / USED).read_text().replace("_in_gauss", "_in_Gauss_for_ICSnapshotIO")
    (run / USED).write_text(text)
    assert_close(solved_inputs(th.load(run / SNAPSHOT), temperature=20)[2], 3.9e-4, 1e-6)


@pytest.mark.parametrize("parameters", [None, RUNS / "comoving" / USED], ids=["none", "another run's"])
def test_without_its_parameters_the_magnetic_unit_is_asked_for(run, parameters):
    (run / USED).unlink()
    if parameters:
        shutil.copy(parameters, run)
    _, _, gauss, warned = found_inputs(th.load(run / SNAPSHOT), temperature=20)
    assert_close(gauss, 3.9e-8, 1e-6)
    assert "does not record its magnetic unit" in warned and USED in warned
