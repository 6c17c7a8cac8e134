"""`dust_temperature` and `atomic_fraction` in yt, in the command, and in `describe` and `methods`."""

import re
import shutil
import warnings

import h5py
import numpy as np
import pytest
import yt
from command_runs import run_command
from helpers import DATA, FULL, M_H, assert_close, assert_follows_gas, box, gas_arrays
from written_outputs import editable_copy

import yt_thermion as th
from yt_thermion.physics import notes

SHAPE = (8, 8, 8)


def shock(kelvin=1500.0, n=1e5, **more):
    ones = np.ones((2, 2, 2))
    arrays = {"density": (1.4 * M_H * n * ones, "g/cm**3"), "temperature": (kelvin * ones, "K")}
    arrays |= {f"magnetic_field_{axis}": (1e-4 * ones, "G") for axis in "xyz"}
    return box(arrays | {name: (value * ones, unit) for name, (value, unit) in more.items()})


def warnings_from(ds, model=FULL, **keywords):
    """What adding the fields and reading them twice warns of."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        th.add_fields(ds, model, **keywords)
        ds.r["gas", "electron_fraction"], ds.r[:, :, 0.3]["gas", "eta_ohm"]
    assert all(one.category is th.AssumptionWarning for one in caught)
    return [str(one.message) for one in caught]


def test_each_form_of_input_equals_the_arrays():
    rng = np.random.default_rng(0)
    dust = gas_arrays()["temperature"][0] * rng.uniform(0.3, 1.2, SHAPE)
    ds = box(
        gas_arrays()
        | {"grain_kelvin": (dust, "K"), "bare": (dust / 1e3, ""), "atoms": (rng.random(SHAPE), "")}
    )
    kelvin, atoms = ds.r["stream", "grain_kelvin"].d, ds.r["stream", "atoms"].d
    for given_kelvin, given_atoms, expected in [
        (("stream", "grain_kelvin"), ("stream", "atoms"), (kelvin, atoms)),
        ((("stream", "bare"), "kK"), lambda data: 1 - data["stream", "atoms"], (kelvin, 1 - atoms)),
        (lambda data: 0.5 * data["gas", "thermion_temperature"], 1, (ds.r["gas", "temperature"].d / 2, 1)),
        ((9, "K"), None, (9, None)),
        ("gas", None, (None, None)),
    ]:
        th.add_fields(ds, FULL, dust_temperature=given_kelvin, atomic_fraction=given_atoms)
        gas = ds.all_data()
        inputs = {"dust_temperature": expected[0], "atomic_fraction": expected[1]}
        state = th.equilibrium(gas["gas", "density"], gas["gas", "temperature"], FULL, **inputs)
        assert_close(gas["gas", "electron_fraction"], state.electron_fraction, 1e-9)
    assert_follows_gas(gas, FULL)


def test_the_dust_has_the_floor_of_the_gas():
    ds = shock(dust=(0.0, "K"))
    (said,) = warnings_from(ds, dust_temperature=("stream", "dust"), temperature_floor=900)
    assert "dust colder than 900 K" in said
    assert_follows_gas(ds.all_data(), FULL, dust_temperature=900)
    th.add_fields(ds, FULL, dust_temperature=("stream", "dust"), temperature_floor=None)
    with pytest.warns(th.InvalidCellWarning):
        assert np.isnan(ds.r["gas", "eta_ohm"]).all()


def test_thin_hot_gas_warns_once_and_logs_nothing(caplog, monkeypatch):
    monkeypatch.setattr(notes, "logged", set())  # an earlier test may have logged the line already
    (said,) = warnings_from(shock())
    assert 'Pass dust_temperature= for that, or dust_temperature="gas"' in said and "stored" not in said
    assert "700 K" not in caplog.text


@pytest.mark.parametrize(
    ("gas", "keywords"),
    [
        ({"kelvin": 690}, {}),
        ({"n": 2e10}, {}),
        ({}, {"dust_temperature": "gas"}),
        ({}, {"dust_temperature": 30}),
        ({}, {"model": th.Model()}),
    ],
)
def test_other_gas_or_a_dust_temperature_gives_no_warning(gas, keywords):
    assert warnings_from(shock(**gas), **keywords) == []


def test_swapped_temperatures_warn():
    (said,) = warnings_from(shock(kelvin=30), dust_temperature=1500)
    assert "not swapped" in said


@pytest.mark.parametrize(
    ("model", "keywords", "message"),
    [
        (None, {"dust_temperature": 20}, "dust_temperature needs the full chemistry"),
        (th.Model.full(species=["K"]), {"atomic_fraction": 1}, 'atomic_fraction needs the species "H"'),
        (FULL, {"atomic_fraction": "stored"}, "finds no atomic fraction"),
        (FULL, {"dust_temperature": "cold"}, "is not understood"),
    ],
)
def test_what_cannot_be_used_is_refused_at_once(model, keywords, message):
    with pytest.raises(ValueError, match=message):
        th.add_fields(shock(), model, **keywords)


def gizmo_with_dust(folder):
    path = shutil.copytree(DATA / "gizmo" / "molecular", folder / "output") / "snapshot_001.hdf5"
    with h5py.File(path, "r+") as file:
        gas = file["PartType0"]
        gas["MolecularMassFraction"][...] = 0.75
        gas["Dust_Temperature"] = np.full(len(gas["Masses"]), 800.0)
    return th.load(path), ("('PartType0', 'Dust_Temperature')", "('PartType0', 'MolecularMassFraction')")


def enzo_with_dust(folder):
    path = editable_copy("enzo_box", folder) / "moving7_0010"
    path.write_text(re.sub(r"MultiSpecies *= 0", "MultiSpecies = 2", path.read_text()))
    fractions = dict.fromkeys(["HeII", "HeIII", "HM", "H2II", "Electron"], 1e-20)
    fractions |= {"H2I": 0.48, "HI": 0.16, "HII": 0.12, "HeI": 0.24}
    with h5py.File(f"{path}.cpu0000", "r+") as file:
        for grid in [group for group in file.values() if "Density" in group]:
            grid["Dust_Temperature"] = np.full(grid["Density"].shape, 800.0)
            for name, fraction in fractions.items():
                grid[f"{name}_Density"] = fraction * grid["Density"][...].astype(float)
    return yt.load(path), ("('gas', 'dust_temperature')", "('gas', 'H2_p0_density')")


@pytest.mark.parametrize("write", [gizmo_with_dust, enzo_with_dust])
def test_what_a_run_stores_is_named_and_used_only_on_request(write, tmp_path):
    (ds, fields), gas = write(tmp_path), {"temperature": 1500, "magnetic_field": (1, "uG")}

    def assert_solved_with(**inputs):
        state = th.equilibrium(ds.r["gas", "density"], 1500, FULL, **inputs)
        assert_close(ds.r["gas", "electron_fraction"], state.electron_fraction, 1e-6)

    with warnings.catch_warnings(record=True, action="always") as caught:
        th.add_fields(ds, FULL, **gas)
        assert_solved_with()
    (said,) = (str(one.message) for one in caught if one.category is th.AssumptionWarning)
    for text in (said, th.describe(ds)):
        assert all(
            word in text for word in (*fields, 'dust_temperature="stored"', 'atomic_fraction="stored"')
        )

    th.add_fields(ds, FULL, dust_temperature="stored", atomic_fraction="stored", **gas)
    assert_solved_with(dust_temperature=800, atomic_fraction=0.25)
    assert '"stored"' not in th.describe(ds) and "[" not in th.methods(ds)
    th.add_fields(ds, **gas)
    assert '"stored"' not in th.describe(ds)


@pytest.mark.parametrize(
    ("keywords", "lines", "sentences"),
    [
        (
            {},
            ["T_dust = that of the gas (a default)", "f(H) = that of thermal dissociation (a default)"],
            ["dust temperature is that of the gas (assumed).", "is that of thermal dissociation (assumed)."],
        ),
        (
            {"dust_temperature": 30, "atomic_fraction": 0.5},
            ["T_dust = 30 K (from the user)", "f(H) = 0.5 (from the user)"],
            ["The dust temperature is 30 K, with a floor of 2.7 K.", "neutral hydrogen is 0.5."],
        ),
        (
            {"dust_temperature": "gas"},
            ["T_dust = that of the gas (from the user)"],
            ["The dust temperature is that of the gas."],
        ),
    ],
)
def test_the_reports_say_what_was_used(keywords, lines, sentences):
    ds = shock()
    th.add_fields(ds, FULL, **keywords)
    assert set(lines) <= set(th.describe(ds).splitlines())
    assert all(sentence in th.methods(ds) for sentence in sentences)
    th.add_fields(ds)
    assert "T_dust" not in th.describe(ds) and "dust temperature" not in th.methods(ds)


def test_the_commands_flags(tmp_path, capsys):
    flags = ["--full", "--temperature", 1500, "--density", "1e-19 g/cm**3", "--width", "100 au"]
    ranges, said = run_command(
        tmp_path, capsys, *flags, "--dust-temperature", "30 K", "--atomic-fraction", 0.5
    )
    state = th.equilibrium((1e-19, "g/cm**3"), 1500, FULL, dust_temperature=30, atomic_fraction=0.5)
    assert_close(ranges["electron_fraction"], [state.electron_fraction] * 2, 5e-3)
    assert "dust" not in said
    assert "or --dust-temperature gas if" in run_command(tmp_path, capsys, *flags)[1]
