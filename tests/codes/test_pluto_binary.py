"""PLUTO's .dbl and .flt files, and its outputs in cgs."""

import shutil
import warnings

import known_disk as known
import numpy as np
import pytest
import yt
from binary_outputs import replace, write_pluto
from command_runs import run_command
from helpers import K_B, M_H, ROOT, assert_close, shared
from written_outputs import AMU, found_inputs

import yt_thermion as th
from yt_thermion.codes import code_of
from yt_thermion.codes.pluto.files import CONSTANTS

RUNS = ROOT / "tests" / "data" / "pluto"
LENGTH, DENSITY, SPEED = 2 * 1.49597892e13, 1e-12, 2e6
GAUSS = np.sqrt(4 * np.pi * DENSITY) * SPEED
UNITS = {"length": LENGTH, "density": DENSITY, "velocity": SPEED}
FACES = [np.geomspace(1, 3, 7), [0.9, 1.1, *np.linspace(1.3, np.pi / 2, 4)], np.linspace(0, 2 * np.pi, 5)]
REAL = ["code_units/data.0000.dbl", "code_units/rho.0000.flt", "code_units/Bx2.0000.flt"]
REAL += ["code_units/data.0000.vtk", *(f"cgs/out/data.0000.{ending}" for ending in ("dbl", "flt", "vtk"))]


@pytest.fixture
def run(tmp_path):
    return shutil.copytree(RUNS / "code_units", tmp_path / "run")


def centred_field(centres, widths):
    """PLUTO weights its faces by volume, which for a linear field gives that at the cell's centroid."""
    (r0, t0, _), (r1, t1, _) = centres - widths / 2, centres + widths / 2
    r = 0.75 * (r1**4 - r0**4) / (r1**3 - r0**3)
    theta = (np.sin(t1) - t1 * np.cos(t1) - np.sin(t0) + t0 * np.cos(t0)) / (np.cos(t0) - np.cos(t1))
    along_r, along_theta = known.FIELD[0](r, *centres[1:]), known.FIELD[1](centres[0], theta, centres[2])
    return np.array([along_r, along_theta, known.between_faces(known.FIELD, centres, widths)[2]])


@pytest.mark.parametrize("name", REAL)
def test_a_real_output_has_the_state_that_the_run_was_given(name):
    ds, rtol = th.load(RUNS / name), 1e-10 if name.endswith("dbl") else 3e-6
    centres, widths = known.centres_and_widths(ds)
    for axis, faces in enumerate(map(np.array, FACES)):
        assert_close(
            centres[axis].reshape(6, 5, 4).mean(tuple({0, 1, 2} - {axis})),
            faces[:-1] + np.diff(faces) / 2,
            rtol,
        )
    assert_close(ds.length_unit.to("cm"), LENGTH, 1e-12)
    assert_close(ds.r["gas", "density"].to("g/cm**3"), DENSITY * known.density(*centres), rtol)
    assert_close(ds.r["gas", "pressure"].to("dyn/cm**2"), DENSITY * SPEED**2 * known.pressure(*centres), rtol)
    velocity = [SPEED * part(*centres) for part in known.VELOCITY]
    known.assert_vectors_close(known.vector(ds, "velocity", "cm/s"), velocity, rtol)
    field = GAUSS * centred_field(centres, widths)
    known.assert_vectors_close(known.vector(ds, "magnetic_field", "G"), field, rtol)
    rho, kelvin, gauss, warned = found_inputs(ds, mu=2.31)
    assert_close([rho, gauss], [DENSITY * known.density(*centres), np.linalg.norm(field, axis=0)], 1e-5)
    assert_close(kelvin, ds.r[ds.dataset_type, "kelvin"], 1e-5, "the temperature that PLUTO found")
    assert warned == ""
    assert (code_of(ds).periodic_axes(), code_of(ds).reflecting_edges()) == (["phi"], [(1, 1)])


def test_staggered_fields_and_extra_variables_of_a_real_output():
    ds = th.load(RUNS / REAL[0])
    centres, widths = known.centres_and_widths(ds)
    staggered = [ds.r["pluto-dbl", f"BX{k}S"].to_value("G") / GAUSS for k in "123"]
    known.assert_vectors_close(staggered, known.between_faces(known.FIELD, centres, widths), 1e-10)
    assert_close(ds.r["pluto-dbl", "TR1"], 0.1 * centres[0], 1e-10)


def test_the_tests_writer_agrees_with_pluto(tmp_path):
    variables = {"rho": known.density, **{f"Bx{k}s": part for k, part in enumerate(known.FIELD, 1)}}
    written = np.fromfile(write_pluto(tmp_path, FACES, "spherical", variables))
    real = np.fromfile(RUNS / REAL[0])
    assert_close(written, [*real[:120], *real[9 * 120 : -120]], 1e-10)


@pytest.mark.parametrize("ending", ["flt", "vtk"])
def test_yts_own_reading_of_a_cgs_output_is_corrected(tmp_path, ending):
    expected = found_inputs(th.load(RUNS / REAL[0]), mu=2)[:3]
    folder = shutil.copytree(RUNS / "cgs" / "out", tmp_path / "run")
    shutil.copy(RUNS / "cgs" / "pluto.ini", folder)
    macros = "".join(f"#define UNIT_{name.upper()} {size}\n" for name, size in UNITS.items())
    (folder / "definitions.h").write_text(f"#define GEOMETRY SPHERICAL\n{macros}")
    *found, warned = found_inputs(yt.load(folder / f"data.0000.{ending}"), mu=2)
    assert_close(found, expected, 1e-5)
    assert ("1e-12 times the true one" in warned and "cgs" in warned) if ending == "vtk" else warned == ""


@pytest.mark.parametrize("ending", ["flt", "vtk"])
@pytest.mark.parametrize(
    ("density", "speed", "factor"), [(DENSITY, SPEED, 1), (1, 1, 1), (4 * DENSITY, SPEED, 4)]
)
def test_a_cgs_output_with_the_users_units(ending, density, speed, factor):
    rho, kelvin, gauss, _ = found_inputs(th.load(RUNS / REAL[0]), mu=2)
    units = {"length_unit": LENGTH, "density_unit": density, "velocity_unit": speed}
    *found, warned = found_inputs(
        th.load(RUNS / "cgs" / "out" / f"data.0000.{ending}", units_override=units), mu=2
    )
    assert_close(found, [factor * rho, kelvin, np.sqrt(factor) * gauss], 1e-5)
    assert warned == ""


@pytest.mark.parametrize(
    ("run", "output", "is_cgs"), [("cgs", "out/data", True), ("code_units", "rho", False)]
)
def test_without_its_ini_a_cgs_output_is_recognised_by_its_density(tmp_path, run, output, is_cgs):
    path = shutil.copytree(RUNS / run, tmp_path / "run") / f"{output}.0000.flt"
    (tmp_path / "run" / "pluto.ini").unlink()
    macros = "".join(f"#define UNIT_{name.upper()} {size}\n" for name, size in UNITS.items())
    path.with_name("definitions.h").write_text(macros)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", th.AssumptionWarning)
        th.add_fields(th.load(path), mu=2)
    assert any("looks to be in cgs already" in str(one.message) for one in caught) == is_cgs


def test_a_cgs_output_needs_no_header_but_warns_of_a_macro_that_one_lacks(tmp_path):
    run = shutil.copytree(RUNS / "cgs", tmp_path / "run")
    expected = found_inputs(th.load(RUNS / REAL[0]), mu=2)[0]
    (run / "definitions.h").write_text("#define UNIT_VELOCITY 2e6\n")
    assert "has no UNIT_DENSITY" in found_inputs(th.load(run / "out" / "data.0000.flt"), mu=2)[3]
    (run / "definitions.h").unlink()
    rho, _, _, warned = found_inputs(th.load(run / "out" / "data.0000.flt"), mu=2)
    assert_close(rho, expected, 1e-6)
    assert warned == ""


@pytest.mark.parametrize("load", [th.load, yt.load])
def test_dust_stays_in_code_units_in_a_cgs_output(tmp_path, load):
    folder = shutil.copytree(RUNS / "cgs" / "out", tmp_path / "run")
    shutil.copy(RUNS / "cgs" / "pluto.ini", folder)
    (folder / "definitions.h").write_text("#define GEOMETRY SPHERICAL\n#define UNIT_DENSITY 1e-12\n")
    path = folder / "data.0000.vtk"
    path.write_bytes(path.read_bytes().replace(b"SCALARS tr1", b"SCALARS rho_d"))
    ds = load(path)
    code = ds.index and code_of(ds)
    term = code.term(code.stored_dust()[0], "dust", th.quantities.MASS_DENSITY)
    assert_close(term.read(ds.all_data()).converted(), 1e-13 * known.centres_and_widths(ds)[0][0], 1e-5)


@pytest.mark.parametrize(
    ("geometry", "cells"),
    [
        ("cartesian", (5, 1, 1)),
        ("cartesian", (5, 4, 3)),
        ("cylindrical", (5, 4, 1)),
        ("polar", (5, 1, 3)),
        ("polar", (5, 4, 3)),
        ("spherical", (5, 1, 1)),
        ("spherical", (5, 4, 1)),
    ],
)
@pytest.mark.parametrize("form", [("dbl", True, "big"), ("dbl", False, "little"), ("flt", True, "big")])
def test_each_geometry_and_layout(tmp_path, geometry, cells, form):
    faces = [np.geomspace(start, 1.4 * start, n + 1) for start, n in zip((1, 0.8, 0.3), cells, strict=True)]
    variables = {"rho": known.density, "vx3": known.VELOCITY[2], "prs": known.pressure, "rho_d": 0.5}
    variables |= {f"bx{k}s": part for k, part in enumerate(known.FIELD, 1)}  # as before version 4.3
    ds = th.load(write_pluto(tmp_path, faces, geometry, variables, UNITS, *form))
    centres, widths = known.centres_and_widths(ds)
    assert (ds.geometry, tuple(ds.domain_dimensions), ds.current_time.d) == (geometry, cells, 2.5)
    last = ds.coordinates.axis_order[2]
    assert last == {"cylindrical": "theta", "spherical": "phi"}.get(geometry, "z")
    assert_close(ds.r["gas", f"velocity_{last}"].to("cm/s"), SPEED * known.VELOCITY[2](*centres), 1e-6)
    *found, _ = found_inputs(ds, mu=2, density=("gas", "density"))
    field = np.linalg.norm(known.between_faces(known.FIELD, centres, widths), axis=0)
    kelvin = 2 * AMU / K_B * SPEED**2 * known.squared_speed(*centres)
    assert_close(found, [DENSITY * known.density(*centres), kelvin, GAUSS * field], 1e-5)
    assert_close(ds.r[code_of(ds).stored_dust()[0]].to("g/cm**3"), 0.5 * DENSITY, 1e-12)


def test_a_polar_disk_from_version_4_2():
    path = shared("data/pluto_dbl/data.0001.dbl")
    ds = th.load(path, units_override={f"{name}_unit": size for name, size in UNITS.items()})
    rho, _, _, pressure = np.fromfile(path).reshape(4, 80, 128).transpose(0, 2, 1).reshape(4, -1)
    _, kelvin, _, warned = found_inputs(ds, mu=2.31, temperature_floor=None)
    assert_close(kelvin, 2.31 * M_H / K_B * SPEED**2 * pressure / rho, 1e-12)
    assert "surface density" in warned and "default" not in warned


@pytest.mark.parametrize(
    ("lines", "time"),
    [
        ([(0, 0.0), (1, 1.0), (2, 2.0), (1, 1.5)], 1.5),
        ([(0, 0.0), (1, 1.0), *((k, float(k)) for k in range(2, 11)), (1, 11.0)], 1.0),  # 11 lost a digit
    ],
)
def test_a_restart_that_repeats_a_line(tmp_path, lines, time):
    path = write_pluto(tmp_path, FACES, "spherical", {"rho": 1})
    text = "".join(f"{number} {t:e} 1e-4 7 single_file little rho \n" for number, t in lines)
    (tmp_path / "dbl.out").write_text(text + "e-04 90 single_file little rho\n")
    assert th.load(path).current_time.d == time


def cut(path, count):
    path.write_bytes(path.read_bytes()[:-count])


@pytest.mark.parametrize(
    ("name", "damage", "message"),
    [
        (
            "data.0000.dbl",
            lambda run: cut(run / "data.0000.dbl", 8),
            "13,064 bytes.* 13,072. It was cut short",
        ),
        ("data.0000.dbl", lambda run: replace(run / "dbl.out", "tr1 ", ""), "It is from another run"),
        ("rho.0000.flt", lambda run: cut(run / "prs.0000.flt", 4), "prs.0000.flt has 476 bytes.*6 × 5 × 4"),
        ("rho.0000.flt", lambda run: (run / "Bx2.0000.flt").unlink(), "Bx2.0000.flt is missing"),
        ("data.0000.dbl", lambda run: (run / "grid.out").unlink(), "grid.out is missing"),
        ("data.0000.dbl", lambda run: (run / "dbl.out").unlink(), "dbl.out is missing"),
        ("data.0000.dbl", lambda run: cut(run / "grid.out", 30), "cut short or damaged along x3"),
        ("data.0000.dbl", lambda run: cut(run / "grid.out", 12), "cut short or damaged along x3"),
        ("data.0000.dbl", lambda run: replace(run / "grid.out", "GEOMETRY", ""), "Pass geometry="),
        ("data.0007.dbl", lambda run: (run / "data.0007.dbl").touch(), "no whole line for output 7"),
        ("wFargo.0000.dbl", lambda run: (run / "wFargo.0000.dbl").touch(), "Load data.0000.dbl"),
        ("last.dbl", lambda run: (run / "last.dbl").touch(), "lacks the number of its output"),
    ],
)
def test_a_damaged_output_is_refused_with_the_cause(run, name, damage, message):
    damage(run)
    with pytest.raises((ValueError, FileNotFoundError), match=message):
        th.load(run / name)


def test_units_that_contradict_each_other_are_refused():
    with pytest.raises(ValueError, match="contradict"):
        th.load(RUNS / REAL[0], units_override={"length_unit": 1e13, "time_unit": 1e7, "velocity_unit": 1e5})


def test_text_files_under_other_names(run):
    (run / "definitions.h").rename(run / "disk.h")
    (run / "pluto.ini").rename(run / "disk.ini")
    ds = th.load(run / "data.0000.dbl", input_file=run / "disk.ini", definitions_header="disk.h")
    assert_close(ds.density_unit.to("g/cm**3"), DENSITY, 1e-12)


@pytest.mark.parametrize(
    ("name", "load"), [("data.0000.dbl", th.load), ("data.0000.vtk", th.load), ("data.0000.vtk", yt.load)]
)
@pytest.mark.parametrize("absent", [["LENGTH", "DENSITY", "VELOCITY"], ["DENSITY"], ["VELOCITY"], ["LENGTH"]])
def test_a_unit_without_its_macro_is_a_default_that_warns(run, name, load, absent):
    macros = (f"#define UNIT_{k.upper()} {size}\n" for k, size in UNITS.items() if k.upper() not in absent)
    (run / "definitions.h").write_text("#define GEOMETRY SPHERICAL\n" + "".join(macros))
    ds = load(run / name)
    rho, _, _, warned = found_inputs(ds, mu=2, temperature_floor=None)
    assert_close(
        rho / known.density(*known.centres_and_widths(ds)[0]),
        1.67262171e-24 if "DENSITY" in absent else DENSITY,
        1e-5,
    )
    named = [unit for unit in ("LENGTH", "DENSITY", "VELOCITY") if f"UNIT_{unit}" in warned]
    assert named == [unit for unit in absent if unit != "LENGTH"], "no length enters ρ, T or B"
    given = {f"{unit.lower()}_unit": UNITS[unit.lower()] for unit in absent}
    assert found_inputs(load(run / name, units_override=given), mu=2)[3] == ""


def test_an_absent_macro_has_its_default_only_if_there_is_a_header(run):
    (run / "definitions.h").write_text("#define GEOMETRY SPHERICAL\n")
    assert code_of(th.load(run / "rho.0000.flt")).setting_values()["BACKGROUND_FIELD"] == "NO"
    (run / "definitions.h").unlink()
    assert code_of(th.load(run / "rho.0000.flt")).setting_values()["BACKGROUND_FIELD"] is None


def test_the_constants_are_those_that_yt_idefix_has():
    from yt_idefix.definitions import pluto_def_constants

    assert {f"CONST_{name}": value for name, value in CONSTANTS.items()} == pluto_def_constants


def test_the_command_opens_a_dbl_file(tmp_path, capsys):
    ranges, warned = run_command(tmp_path, capsys, RUNS / REAL[0], "--mu", "2.31")
    kelvin = th.load(RUNS / REAL[0]).r["pluto-dbl", "kelvin"]
    assert_close(ranges["thermion_temperature"], [kelvin.min(), kelvin.max()], 5e-3)
    assert "warning" not in warned
