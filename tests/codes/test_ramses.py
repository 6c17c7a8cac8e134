"""RAMSES: its descriptors, namelist and fork."""

import re

import numpy as np
import pytest
import yt
from helpers import assert_close, shared
from scipy.io import FortranFile
from written_outputs import editable_copy, found_inputs, rewrite_ramses

FACES = [f"B_{axis}_{side}" for side in ("left", "right") for axis in "xyz"]
RAMSES_NAMES = ["density", "velocity_x", "velocity_y", "velocity_z", *FACES, "pressure"]


@pytest.fixture
def ramses(tmp_path):
    return editable_copy("ramses_core/output_00001", tmp_path)


def test_ramses_stored_temperature(ramses):
    rewrite_ramses(ramses, [*RAMSES_NAMES, "temperature"], lambda old: [*old, 0 * old[0] + 123])
    _, kelvin, _, warned = found_inputs(yt.load(ramses))
    assert_close(kelvin, 123, 1e-12)
    assert not warned


@pytest.mark.parametrize("stores_temperature", [True, False])
def test_the_star_formation_fork_needs_no_keyword(ramses, stores_temperature):
    descriptor = shared("data/ramses_ism_text/hydro_file_descriptor.txt").read_text()
    names = [
        name
        for name in re.findall(r"(?m)^ *\d+, *(\w+)", descriptor)
        if stores_temperature or name != "temperature"
    ]

    def renamed(old):
        by_name = dict(zip(RAMSES_NAMES, old, strict=True))
        by_name |= {"B_{2}_{1}".format(*name.split("_")): by_name[name] for name in FACES}
        by_name |= {"thermal_pressure": by_name["pressure"], "temperature": 0 * old[0] + 44}
        return [by_name.get(name, 0 * old[0]) for name in names]

    rewrite_ramses(ramses, names, renamed)
    (ramses / "namelist.txt").unlink()
    info = ramses / "info_00001.txt"
    info.write_text(re.sub(r"(unit_t .*\n)", r"\1mu_gas      =  0.231000000000000E+01\n", info.read_text()))
    rho, kelvin, gauss, warned = found_inputs(yt.load(ramses))
    at = rho.argmax()
    assert_close(
        [rho[at], kelvin[at], gauss[at]], [1.1989e-13, 44 if stores_temperature else 12.590, 1.5848e-2], 1e-3
    )
    assert not warned


@pytest.mark.filterwarnings("ignore:invalid value encountered in log10")  # in yt's reader of the table
@pytest.mark.parametrize("has_mu_gas", [True, False])
def test_ramses_cooling_table_has_no_molecules(ramses, has_mu_gas):
    with FortranFile(ramses / "cooling_00001.out", "w") as table:
        axes = [np.int32([2, 2]), np.array([-10.0, 30]), np.array([-2.0, 9])]
        for record in [*axes, *np.full((10, 4), -25.0), np.full(4, 1.22), np.zeros(24)]:
            table.write_record(record)
    rewrite_ramses(ramses, [*RAMSES_NAMES, "metallicity"], lambda old: [*old, 0 * old[0] + 0.02])
    if not has_mu_gas:
        (ramses / "namelist.txt").unlink()
    _, kelvin, _, warned = found_inputs(yt.load(ramses))
    assert_close(kelvin.min(), 10 if has_mu_gas else 10 * 1.22 / 2.31, 1e-3)
    assert ("takes hydrogen to be atomic" in warned) != has_mu_gas


def test_a_mu_gas_that_the_run_may_not_have_used_warns(ramses):
    namelist = ramses / "namelist.txt"
    namelist.write_text(re.sub(r"(?i)barotropic_eos *= *\.true\.", "", namelist.read_text()))
    assert "may not have used it" in found_inputs(yt.load(ramses))[3]


def old_descriptor(output, names):
    lines = [f"nvar        = {len(names)}", *(f"variable #{k:2}: {name}" for k, name in enumerate(names, 1))]
    (output / "hydro_file_descriptor.txt").write_text("\n".join(lines))


def test_an_old_descriptor_with_two_other_pressures(ramses):
    faces = ["B_{2}_{1}".format(*name.split("_")) for name in FACES]
    names = [
        *RAMSES_NAMES[:4],
        *faces,
        "non_thermal_pressure_1",
        "non_thermal_pressure_2",
        "thermal_pressure",
    ]
    rewrite_ramses(ramses, names, lambda old: [*old[:10], 7 * old[10], 5 * old[10], old[10]])
    old_descriptor(ramses, names)
    rho, kelvin, gauss, warned = found_inputs(yt.load(ramses))
    assert_close([kelvin[rho.argmax()], gauss[rho.argmax()]], [12.590, 1.5848e-2], 1e-3)
    assert not warned


def test_passive_scalars_are_not_taken_for_a_magnetic_field(ramses):
    names = [*RAMSES_NAMES[:4], "thermal_pressure", *(f"passive_scalar_{k}" for k in range(6))]
    rewrite_ramses(ramses, names, lambda old: [*old[:4], old[10], *old[4:10]])
    old_descriptor(ramses, names)
    _, kelvin, gauss, _ = found_inputs(yt.load(ramses))
    assert_close(kelvin.min(), 10, 1e-3)
    assert gauss is None


def test_variables_without_names(ramses):
    (ramses / "hydro_file_descriptor.txt").unlink()
    assert "pass fields= to yt.load" in found_inputs(yt.load(ramses))[3]
    names = ["Density", *(f"{axis}-velocity" for axis in "xyz"), *FACES, "Pressure"]
    assert not found_inputs(yt.load(ramses, fields=names))[3]


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        ("T2_star=100", "T2_star above 0"),
        ("jeans_ncells=4", "jeans_ncells above 0"),
        ("T2_star=100\ng_star=1", None),
        ("T2_star=100\nisothermal=.true.", None),
    ],
)
def test_a_pressure_floor(ramses, lines, words):
    (ramses / "namelist.txt").write_text(f"&COOLING_PARAMS\n{lines}\n/\n")
    warned = found_inputs(yt.load(ramses), mu=2.31)[3]
    assert f"{words}: dense gas's pressure holds an artificial floor" in warned if words else not warned


def test_the_forks_dust_is_in_its_density(ramses):
    info = ramses / "info_00001.txt"
    info.write_text(re.sub(r"(unit_t .*\n)", r"\1ndust       =          3\n", info.read_text()))
    assert "ndust above 0: the density includes the dust. Pass density=" in found_inputs(yt.load(ramses))[3]


def test_a_namelist_that_yt_cannot_decode(ramses):
    namelist = ramses / "namelist.txt"
    namelist.write_text(namelist.read_text().replace("2.31d0", "1.155 ! µ"), encoding="utf-16")
    _, kelvin, _, warned = found_inputs(yt.load(ramses))
    assert_close(kelvin.min(), 5, 1e-3)
    assert not warned


def test_a_conserved_output_with_a_non_thermal_energy(ramses):
    expected = found_inputs(yt.load(ramses))[1]
    gamma = 1.66666667

    def conserved(old):
        rho, velocity, faces, pressure = old[0], np.array(old[1:4]), np.array(old[4:10]), old[10]
        field, rays = (faces[:3] + faces[3:]) / 2, 3 * pressure
        total = pressure / (gamma - 1) + (rho * (velocity**2).sum(0) + (field**2).sum(0)) / 2 + rays
        return [rho, *(rho * velocity), *faces, rays, total]

    names = [
        "density",
        "momentum_x",
        "momentum_y",
        "momentum_z",
        *FACES,
        "non_thermal_energy_01",
        "total_energy",
    ]
    rewrite_ramses(ramses, names, conserved)
    _, kelvin, _, warned = found_inputs(yt.load(ramses))
    assert_close(kelvin, expected, 1e-9)
    assert not warned
    rewrite_ramses(ramses, [name.replace("momentum_z", "scalar_00") for name in names], list)
    with pytest.raises(ValueError, match="kinetic energy cannot be taken out"):
        found_inputs(yt.load(ramses))


def test_a_barotropic_run_that_names_no_form_had_the_legacy_one(ramses):
    namelist = ramses / "namelist.txt"
    namelist.write_text(namelist.read_text().replace("barotropic_eos_form='custom'", ""))
    assert "barotropic_eos_form legacy" in found_inputs(yt.load(ramses))[3]
