"""Phantom's dumps."""

import shutil
import sys

import numpy as np
import pytest
from helpers import PHANTOM_CORE, assert_close, shared

import yt_thermion as th
from yt_thermion.codes.phantom import load
from yt_thermion.codes.phantom.options import Options
from yt_thermion.codes.phantom.pressure import pressure_per_density


@pytest.fixture
def dump(tmp_path):
    shutil.copytree(PHANTOM_CORE.parent, tmp_path / "run")
    return tmp_path / "run" / PHANTOM_CORE.name


def hottest(ds):
    th.add_fields(ds)
    return ds.r["gas", "thermion_temperature"].max()


def test_the_densest_particle_with_no_keyword():
    ds = th.load_phantom(PHANTOM_CORE)
    th.add_fields(ds)
    names = [
        "density",
        "thermion_temperature",
        "magnetic_field_strength",
        "electron_fraction",
        "eta_ohm",
        "eta_ad",
    ]
    found = [ds.r["gas", name][ds.r["gas", "density"].argmax()].d for name in names]
    assert_close(found, [5.4325e-13, 66.223, 0.10317, 5.6356e-15, 1.4013e17, 1.9099e18], 1e-3)
    assert len(ds.r["gas", "phantom_eta_hall"]) == len(ds.r["gas", "phantom_curl_z"]) == 2005
    assert "(from the file jet.in)" in th.describe(ds) and " G (from the file)" in th.describe(ds)


def test_an_isothermal_box_takes_the_headers_sound_speed():
    ds = th.load_phantom(shared("data/phantom_box/hydro32_00020"), mu=2.31)
    with pytest.warns(th.AssumptionWarning, match="no magnetic field"):
        assert_close(hottest(ds), 11.19, 1e-3)


def test_the_barotropic_law_of_a_small_dump_gives_the_pressure_of_a_full_one():
    columns, header = load._read(PHANTOM_CORE)
    density = header["massoftype"] * (header["hfact"] / columns["h"]) ** 3
    found = pressure_per_density(columns, header, density, Options(PHANTOM_CORE))
    assert_close(found * density, columns["pressure"], 1e-3)


def test_mu_from_the_user_or_a_guess(dump):
    assert_close(hottest(th.load_phantom(dump, mu=1.2)), 66.223 * 1.2 / 2.30825, 1e-4)
    dump.with_name("jet.in").unlink()
    with pytest.warns(th.AssumptionWarning, match="Assuming mu=2.31"):
        assert_close(hottest(th.load_phantom(dump)), 66.223 * 2.31 / 2.30825, 1e-4)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "latin-1"])
def test_an_in_file_from_any_editor(dump, encoding):
    dump.with_name("jet.in").write_bytes("# mu = 9\r\n\tMU = 2.0D+00 ! µ\r\n".encode(encoding))
    assert_close(hottest(th.load_phantom(dump)), 66.223 * 2 / 2.30825, 1e-4)


@pytest.mark.parametrize("value", ["2,31", "-1", "0", ""])
def test_an_unusable_mu_names_the_file(dump, value):
    dump.with_name("jet.in").write_text(f"mu = {value}")
    with pytest.raises(ValueError, match=r"jet\.in has mu"):
        th.load_phantom(dump)


def test_other_files_and_a_missing_extra(dump, monkeypatch):
    with pytest.raises(FileNotFoundError, match="Name a Phantom dump"):
        th.load_phantom(dump.with_name("nothing"))
    dump.write_bytes(dump.read_bytes()[:5000])
    with pytest.raises(ValueError, match="not a whole Phantom dump"):
        th.load_phantom(dump)
    monkeypatch.setitem(sys.modules, "sarracen", None)
    with pytest.raises(ImportError, match="pip install sarracen scikit-learn"):
        th.load_phantom(dump)


def test_the_kernel_reaches_as_far_as_phantoms():
    """Smoothing the particles' masses gives their density back."""
    ds = th.load_phantom(PHANTOM_CORE)
    gas = ds.all_data()
    places, reach = (
        gas["io", "particle_position"].to_value("cm"),
        gas["io", "smoothing_length"].to_value("cm"),
    )
    at = gas["gas", "density"].argmax()
    q = np.linalg.norm(places - places[at], axis=1) / reach[at]
    spline = 16 / np.pi * (np.clip(1 - q, 0, None) ** 3 - 4 * np.clip(0.5 - q, 0, None) ** 3) / reach[at] ** 3
    assert_close(np.sum(spline * gas["gas", "mass"].to_value("g")), gas["gas", "density"][at], 0.01)
