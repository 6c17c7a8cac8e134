"""Diagnosing the resistivities that a run stored, and what `describe` says of them."""

import shutil

import h5py
import numpy as np
import pytest
import yt
from helpers import (
    FULL,
    PHANTOM_CORE,
    assert_close,
    assert_fields,
    box,
    counted_solves,
    expected_diagnostics,
    expected_vectors,
    gas_arrays,
    shared,
    write_gadget,
)

import yt_thermion as th

STORED = [("gas", f"phantom_eta_{term}") for term in ("ohm", "hall", "ad")]


def test_every_diagnostic_follows_phantoms_own_eta_without_a_solve(monkeypatch):
    ds, solved = th.load_phantom(PHANTOM_CORE), counted_solves(monkeypatch)
    th.add_fields(ds, FULL)
    with pytest.warns(th.AssumptionWarning, match="left out, since the given resistivities") as caught:
        added = th.add_diagnostics(ds, carriers=True, vectors=True, resistivities=STORED)
    gas = ds.all_data()
    field, curl = (
        np.array([gas["gas", f"{x}_{axis}"].d for axis in "xyz"]) for x in ("magnetic_field", "phantom_curl")
    )
    etas, width = np.array([gas[one].d for one in STORED]), gas["gas", "smoothing_length"].to_value("cm")
    expected = expected_diagnostics(gas["gas", "density"].d, field, etas, curl, width)
    expected |= expected_vectors(field, curl, etas)
    assert_fields(gas, expected, rtol=1e-7)
    assert {name for _, name in added} == {*expected, "thermion_hydrogen_density"}
    assert (solved, len(caught)) == ([], 2)

    th.add_fields(ds)
    assert_close(ds.r["gas", "elsasser_hall"], expected["elsasser_hall"], 1e-7)
    assert "eta_hall of the diagnostics = ('gas', 'phantom_eta_hall')" in th.describe(ds)
    assert "to diagnose" not in th.describe(ds) and "do not use the resistivities above" in th.methods(ds)


def test_the_model_that_describe_prints_matches_nicil():
    ds = th.load_phantom(PHANTOM_CORE)
    th.add_fields(ds, FULL)
    lines = [line.strip() for line in th.describe(ds).splitlines()]
    assert any(line.endswith(f"resistivities={STORED}") for line in lines)
    (call,) = (line for line in lines if line.startswith("th.Model"))
    th.add_fields(ds, eval(call), suffix="_run")
    for _, name in STORED:
        ratio = ds.r["gas", name.removeprefix("phantom_") + "_run"] / ds.r["gas", name]
        assert np.median(np.abs(np.log10(ratio.d))) < 0.06


def described_with(folder, *changes):
    text = (PHANTOM_CORE.parent / "jet.in").read_text()
    for old, new in zip(changes[::2], changes[1::2], strict=True):
        assert old in text
        text = text.replace(old, new)
    (folder / "jet.in").write_text(text)
    ds = th.load_phantom(shutil.copy(PHANTOM_CORE, folder))
    th.add_fields(ds)
    return th.describe(ds)


def test_a_range_of_sizes_and_other_settings(tmp_path):
    sizes = "an_grain = 3.0D-06\nax_grain = 2.5E-05"
    text = described_with(
        tmp_path, "a0_grain =   1.000E-05", sizes, "1.200E-17", "1E-16", "fdg =       0.010", "fdg = 0.02"
    )
    (call,) = (line for line in text.splitlines() if "th.Model" in line)
    grains = th.Grains.power_law((0.03, "um"), (0.25, "um"), bulk_density=(3, "g/cm**3"))
    assert eval(call) == th.Model.full(
        grains=grains, dust_to_gas=0.02, ionization_rate=5.58e-17, electron_sticking=0.6
    )
    assert "Add bins=" in text


@pytest.mark.parametrize(
    ("old", "new", "says", "has_model"),
    [
        ("eta_constant =           F", "eta_constant = T", "had constant coefficients", False),
        ("use_hall =           T", "use_hall = .false.", "had no Hall term", True),
        ("Cdt_hall", "ion_rays = T\nCdt_hall", "NICIL 1", True),
        ("1.200E-17", "1,2E-17", "phantom_eta_ad", False),
    ],
)
def test_other_runs_of_nicil(tmp_path, old, new, says, has_model):
    text = described_with(tmp_path, old, new)
    assert says in text and ("th.Model" in text) == has_model


def test_fields_that_are_named_like_resistivities_are_listed():
    ones = (np.ones((8, 8, 8)), "")
    others = dict.fromkeys(["beta", "zeta", "theta", "metallicity", "shallow", "gamma_ad"], ones)
    for names in ([], ["EtaOhm", "eta_H", "etaAD", "Resistivity"], ["now_ohm", "now_ad"]):
        ds = box(gas_arrays() | others | dict.fromkeys(names, ones))
        th.add_fields(ds)
        lines = [line for line in th.describe(ds).splitlines() if "own resistivities" in line]
        assert [name for name in [*names, *others] if f"'{name}'" in "".join(lines)] == names


@pytest.mark.filterwarnings("ignore::yt_thermion.AssumptionWarning")
def test_code_units_are_the_runs_where_yt_misreads_them(tmp_path):
    path = shared("data/athena_box/strat.out1.00002.athdf")
    athena = th.load(path, input_file=path.with_name("athinput"))
    write_gadget(tmp_path / "snap.hdf5", side=4)
    with h5py.File(tmp_path / "snap.hdf5", "a") as file:
        units = {"UnitLength_in_cm": 1e15, "UnitMass_in_g": 2e33, "UnitVelocity_in_cm_per_s": 1e4}
        file.create_group("Parameters").attrs.update(units)
    for ds, unit in (
        (athena, 5287312343591.393**2 / 56147785.46541164),
        (yt.load(tmp_path / "snap.hdf5"), 1e19),
    ):
        th.add_fields(ds, temperature=10, magnetic_field=(1, "mG"))
        found = []
        for eta in ((3, "code_length**2/code_time"), (3 * unit, "cm**2/s")):
            th.add_diagnostics(ds, resistivities=[eta, 0, 0])
            found.append(ds.r["gas", "elsasser_ohm"])
        assert_close(*found, 1e-7)


def test_a_missing_term_and_a_bad_cell():
    eta = np.full((8, 8, 8), 1e18)
    eta[1, 2, 3] = -1
    ds = box(gas_arrays() | {"own": (eta, "cm**2/s")})
    th.add_fields(ds)
    th.add_diagnostics(ds, resistivities=(0, ("stream", "own"), ("stream", "own")))
    assert np.isinf(ds.r["gas", "elsasser_ohm"]).all() and not ds.r["gas", "ohmic_heating"].d.any()
    assert np.isfinite(ds.r["gas", "elsasser_hall"]).all()
    with pytest.warns(th.InvalidCellWarning, match="no valid resistivity"):
        assert np.isnan(ds.r["gas", "elsasser_ad"]).sum() == 1


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (("gas", "eta_ohm"), "resistivities must list three inputs"),
        ("own", "resistivities must list three inputs"),
        ((0, 0, 1e18), r"resistivities\[2\] has no unit"),
        ((0, ("gas", "density"), 0), r"resistivities\[1\] is in g/cm"),
        (((-1, "cm**2/s"), 0, 0), r"resistivities\[0\] must be at least 0"),
        ((("gas", "eta"), 0, 0), "the dataset has no field"),
    ],
)
def test_a_wrong_call_names_its_cause(given, message):
    ds = box()
    th.add_fields(ds)
    with pytest.raises(ValueError, match=message):
        th.add_diagnostics(ds, resistivities=given)
    assert ("gas", "elsasser_ad") not in ds.field_info
