"""Quokka: its own plotfile, of the run that data/quokka/README.md describes, and written ones."""

import shutil

import numpy as np
import pytest
import yt
from command_runs import run_command
from helpers import K_B, M_H, ROOT, assert_close
from written_outputs import (
    AMU,
    CORE_DENSITY,
    CORE_GAUSS,
    CORE_SPEED,
    CORE_UNITS,
    found_inputs,
    quokka_plotfile,
    solved_inputs,
)

import yt_thermion as th

REAL = ROOT / "tests" / "data" / "quokka" / "plt00010"
MU = 2.33 * AMU / M_H
CGS = {"length_unit": (1, "cm"), "mass_unit": (1, "g"), "time_unit": (1, "s")}


def with_gamma(ds):
    ds.gamma = ds.parameters["gamma"] = 1.4
    return ds


@pytest.mark.parametrize("load", [yt.load, th.load])
def test_a_real_run(load):
    ds = with_gamma(load(REAL, units_override=CGS))
    assert_close(np.transpose(solved_inputs(ds, mu=MU)), [[2e-18, 20, 3.9e-4]] * 512, 1e-6)
    velocity = [ds.r["gas", f"velocity_{axis}"].to("km/s") for axis in "xyz"]
    assert_close(np.transpose(velocity), [[0.3, -0.4, 1.2]] * 512, 1e-12)


def test_a_real_runs_total_energy_and_no_metadata(tmp_path):
    path = shutil.copytree(REAL, tmp_path / REAL.name, ignore=shutil.ignore_patterns("metadata.yaml"))
    (path / "Header").write_text((path / "Header").read_text().replace("gasInternalEnergy", "scalar_0"))
    assert_close(solved_inputs(with_gamma(th.load(path, units_override=CGS)), mu=MU)[1], 20, 1e-6)


def test_what_a_plotfile_does_not_record_is_asked_for():
    _, kelvin, _, warned = found_inputs(yt.load(REAL))
    assert_close(kelvin, 20 * (2.31 / MU) * (2 / 3) / 0.4, 1e-6)
    assert all(words in warned for words in ("3 assumptions", "γ = 5/3", "2.31", "length_unit"))


def test_the_command(tmp_path, capsys):
    flags = ["--length-unit", "1 cm", "--mass-unit", "1 g", "--time-unit", "1 s", "--gamma", 1.4, "--mu", MU]
    ranges, warned = run_command(tmp_path, capsys, REAL, *flags)
    eta = th.resistivities((2e-18, "g/cm**3"), 20, (3.9e-4, "G"), th.Model())
    assert_close(ranges["eta_ad"], [eta.ad.d] * 2, 1e-2)
    assert "Pass" not in warned


# In code units, with P/ρ = 0.1.
STILL = {"gasDensity": 2.0, "x-GasMomentum": 0, "y-GasMomentum": 0, "z-GasMomentum": 0}
GAS = STILL | {"gasInternalEnergy": 0.5, "x-BField": 0, "y-BField": 3.0, "z-BField": 4.0}
UNITS, NO_UNITS = (1e16, 1e33, 1e11, 1), (".nan",) * 4
KELVIN = 0.1 * 2 * M_H * CORE_SPEED**2 / K_B  # for μ = 2


def test_yt_ignores_the_units_that_we_take(tmp_path):
    ds = with_gamma(yt.load(quokka_plotfile(tmp_path, GAS, UNITS)))
    *found, warned = found_inputs(ds, mu=2)
    assert_close(np.mean(found, axis=1), [2 * CORE_DENSITY, KELVIN, 5 * CORE_GAUSS], 1e-6)
    assert "ignores the units in metadata.yaml" in warned and "Pass" not in warned


@pytest.mark.parametrize(("units", "words"), [(NO_UNITS, "never set"), ((1, 1, 1, 1), "looks scale-free")])
def test_a_scale_free_run_takes_the_users_units_and_not_its_own_temperature(tmp_path, units, words):
    path = quokka_plotfile(tmp_path, GAS | {"temperature": 7.0}, units)
    with pytest.warns(th.AssumptionWarning, match=words):
        th.add_fields(th.load(path), temperature=10)
    _, kelvin, gauss, warned = found_inputs(with_gamma(th.load(path, units_override=CORE_UNITS)))
    assert_close([kelvin[0], gauss[0]], [KELVIN * 2.31 / 2, 5 * CORE_GAUSS], 1e-6)
    assert "2.31" in warned and words not in warned
    ds = th.load(path, units_override=CORE_UNITS | {"temperature_unit": (3, "K")})
    assert_close(solved_inputs(ds)[1], 21, 1e-12)


def test_a_total_energy_without_the_magnetic_field_warns(tmp_path):
    ds = with_gamma(th.load(quokka_plotfile(tmp_path, STILL | {"gasEnergy": 0.5}, UNITS)))
    _, kelvin, _, warned = found_inputs(ds, mu=2)
    assert_close(kelvin, KELVIN, 1e-6)
    assert "gasEnergy without BField" in warned


@pytest.mark.parametrize(
    ("stored", "energy"), [({"gasDensity": 2.0}, "kinetic"), (STILL | {"z-BField": 0.1}, "magnetic")]
)
def test_a_total_energy_without_some_components_is_refused(tmp_path, stored, energy):
    ds = th.load(quokka_plotfile(tmp_path, stored | {"gasEnergy": 0.5}, UNITS))
    with pytest.raises(ValueError, match=f"the {energy} energy cannot be taken out"):
        th.add_fields(ds)


def test_its_dust(tmp_path):
    dust = {"dustDensity-Group0": 0.002, "dustDensity-Group1": 0.006}
    ds = th.load(quokka_plotfile(tmp_path, GAS | dust, UNITS))
    model = th.Model(grains=th.Grains(([0.1, 1], "um"), [0.25, 0.75]), dust_to_gas=0.004)
    th.add_fields(ds, model, temperature=10, suffix="_fixed")
    assert "dustDensity-Group1" in th.describe(ds, suffix="_fixed")
    evenly = th.Model(grains=th.Grains(([0.1, 1], "um"), [0.5, 0.5]))
    th.add_fields(ds, evenly, temperature=10, dust_densities=[("boxlib", name) for name in dust])
    assert_close(ds.r["gas", "eta_ad"], ds.r["gas", "eta_ad_fixed"], 1e-9)


def test_a_density_that_the_user_defined_is_kept(tmp_path):
    ds = yt.load(quokka_plotfile(tmp_path, GAS, (1, 1, 1, 1), side=1e17))

    def density(field, data):
        return data["boxlib", "gasDensity"] * data.ds.quan(1e-18, "g/cm**3")

    ds.add_field(("gas", "density"), density, sampling_type="cell", units="g/cm**3")
    assert_close(solved_inputs(ds, temperature=10, magnetic_field=(1, "mG"))[0], 2e-18, 1e-9)
