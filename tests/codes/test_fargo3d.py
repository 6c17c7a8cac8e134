"""FARGO3D's outputs."""

import shutil

import known_disk as known
import numpy as np
import pytest
from binary_outputs import replace, write_fargo3d
from command_runs import run_command
from helpers import K_B, M_H, ROOT, C, G, assert_close, shared
from written_outputs import MSUN, found_inputs

import yt_thermion as th
from yt_thermion.codes import code_of
from yt_thermion.datasets import front_end

RUNS = ROOT / "tests" / "data" / "fargo3d"
# The runs in CGS and MKS are the scale-free ones in these units, which follow from fondam.h.
LENGTH, STAR = 5.2 * 1.49597871e13, 1.9891e33
DENSITY, SPEED = 1e-6 * STAR / LENGTH**3, np.sqrt(6.674e-8 * STAR / LENGTH)
GAUSS = np.sqrt(4 * np.pi * DENSITY) * SPEED
UNITS = {"length_unit": LENGTH, "density_unit": DENSITY, "velocity_unit": SPEED}
FACES = [np.geomspace(1, 3, 7), np.linspace(0.9, np.pi / 2, 6), np.linspace(-np.pi, np.pi, 5)]
DISK = {"gasdens": known.density, "gasenergy": lambda *x: known.pressure(*x) / 0.4}


@pytest.fixture
def run(tmp_path):
    return shutil.copytree(RUNS / "adiabatic", tmp_path / "run")


def kelvin_at(centres):
    return 2 * M_H / K_B * SPEED**2 * known.squared_speed(*centres)


@pytest.mark.parametrize("name", ["adiabatic", "isothermal_float", "isothermal_cgs", "adiabatic_mks"])
def test_a_real_output_has_the_state_that_the_run_was_given(name):
    has_units, rtol = name.endswith(("cgs", "mks")), 3e-6 if "float" in name else 1e-10
    ds = th.load(RUNS / name / "gasdens0.dat", units_override=None if has_units else UNITS)
    scale = np.array([[ds.length_unit.to_value("cm") / LENGTH], [1], [1]])
    centres, widths = (scale * part for part in known.centres_and_widths(ds))
    expected = np.meshgrid(*(x[:-1] + np.diff(x) / 2 for x in FACES), indexing="ij")
    assert_close(centres, np.reshape(expected, (3, -1)), rtol)
    assert_close(ds.r["gas", "density"].to("g/cm**3"), DENSITY * known.density(*centres), rtol)
    assert_close(ds.r["gas", "pressure"].to("dyn/cm**2"), DENSITY * SPEED**2 * known.pressure(*centres), rtol)
    velocity = SPEED * np.array(known.between_faces(known.VELOCITY, centres, widths))
    # The boundary conditions have overwritten the velocity on the first faces in r and θ.
    is_kept = (centres[0] > FACES[0][1]) & (centres[1] > FACES[1][1])
    for found in (
        known.vector(ds, "velocity", "cm/s"),
        [ds.r["fargo3d", f"Dust0_VX{k}"].to("cm/s") for k in "123"],
    ):
        known.assert_vectors_close(np.array(found)[:, is_kept], velocity[:, is_kept], rtol)
    field = GAUSS * np.array(known.between_faces(known.FIELD, centres, widths))
    known.assert_vectors_close(known.vector(ds, "magnetic_field", "G"), field, rtol)
    *found, warned = found_inputs(ds, mu=2)
    assert_close(
        found, [DENSITY * known.density(*centres), kelvin_at(centres), np.linalg.norm(field, axis=0)], 1e-5
    )
    assert warned == ""
    code = code_of(ds)
    (dust,) = code.stored_dust()
    assert_close(ds.r[dust] / ds.r["gas", "density"].to(ds.r[dust].units), 0.01 * centres[0], rtol)
    assert code.periodic_axes() == ["phi"]
    # One build has HALFDISK, and one a summary with its boundaries.
    assert code.reflecting_edges() == ([(1, 1)] if name in ("adiabatic", "isothermal_cgs") else [])
    assert_close([*code.central_star().place, code.central_star().mass], [0, 0, 0, STAR], 1e-4)


def test_the_tests_writer_agrees_with_fargo3d(tmp_path):
    variables = DISK | dict(zip(("by", "bz", "bx"), known.FIELD, strict=True))
    write_fargo3d(tmp_path, FACES, "spherical", variables)
    for name in variables:
        assert_close(
            np.fromfile(tmp_path / f"{name}1.dat"), np.fromfile(RUNS / "adiabatic" / f"{name}0.dat"), 1e-10
        )


@pytest.mark.parametrize(("geometry", "letters"), [("cartesian", "xyz"), ("polar", "yxz")])
def test_other_geometries_and_a_rotating_frame(tmp_path, geometry, letters):
    faces = [np.geomspace(1, 2, 6), np.geomspace(0.5, 1, 5), np.geomspace(0.1, 0.4, 4)]
    # Each component is linear along its own axis, except the one along the periodic x, which is constant.
    parts = [
        lambda *x, k=k, own=letter != "x": 1 + k + 0.1 * x[k] * own + 0.2 * x[k - 1] + 0.3 * x[k - 2]
        for k, letter in enumerate(letters)
    ]
    variables = DISK | {
        stem + k: part for stem in ("b", "gasv") for k, part in zip(letters, parts, strict=True)
    }
    ds = th.load(write_fargo3d(tmp_path, faces, geometry, variables, OMEGAFRAME=0.5), units_override=UNITS)
    centres, _ = known.centres_and_widths(ds)
    expected = np.array([part(*centres) for part in parts])
    assert ds.geometry == geometry
    assert_close(known.vector(ds, "magnetic_field", "G"), GAUSS * expected, 1e-12)
    expected[1] += 0.5 * centres[0] * (geometry == "polar")
    assert_close(known.vector(ds, "velocity", "cm/s"), SPEED * expected, 1e-12)
    assert_close(found_inputs(ds, mu=2)[1], kelvin_at(centres), 1e-12)


def test_a_frame_that_follows_a_planet(tmp_path):
    path = write_fargo3d(tmp_path, FACES, "spherical", {"gasdens": 1, "gasvx": 0}, FRAME="G", OMEGAFRAME=0.3)

    def rate():
        ds = th.load(path, unit_system="code")
        r, theta, _ = known.centres_and_widths(ds)[0]
        return ds.r["fargo3d", "VX3"].d / (r * np.sin(theta))

    replace(tmp_path / "variables.par", "\t0.3", "\t0.1")
    assert_close(rate(), 0.3, 1e-12)
    (tmp_path / "summary1.dat").rename(tmp_path / "summary0.dat")
    with pytest.warns(th.AssumptionWarning, match="follows a planet.*0.1 in variables.par"):
        assert_close(rate(), 0.1, 1e-12)
    (tmp_path / "planet0.dat").write_text(
        "".join(f"{k} {'1 ' * 8}{w}\n" for k, w in enumerate((0.4, 0.5, 0.6)))
    )
    assert_close(rate(), 0.5, 1e-12)


@pytest.mark.parametrize("unit_system", ["cgs", "mks", "code"])
def test_columns_and_currents_across_many_grids(tmp_path, monkeypatch, unit_system):
    monkeypatch.setattr(front_end, "GRID_CELLS", 16)
    # B_φ = R has a uniform curl of 2 along z.
    variables = DISK | {"gasdens": 1, "bx": lambda r, theta, phi: r * np.sin(theta), "by": 0, "bz": 0}
    path = write_fargo3d(tmp_path, FACES, "spherical", variables)
    ds = th.load(path, units_override=UNITS, unit_system=unit_system)
    th.add_fields(ds, mu=2), th.add_columns(ds), th.add_diagnostics(ds)
    r, theta, _ = known.centres_and_widths(ds)[0]
    assert len(ds.index.grids) > 6
    assert_close(ds.r["gas", "column_to_star"].to("g/cm**2"), DENSITY * LENGTH * (r - 1), 1e-9)
    assert_close(ds.r["gas", "column_theta_minus"].to("g/cm**2"), DENSITY * LENGTH * r * (theta - 0.9), 1e-9)
    current = ds.r["gas", "current_density_magnitude"].to("statA/cm**2")
    assert_close(current, C / (4 * np.pi) * 2 * GAUSS / LENGTH, 1e-6)


def test_a_polytropic_run(tmp_path):
    variables = DISK | {"gasenergy": lambda *x: known.pressure(*x) / known.density(*x) ** 1.4}
    ds = th.load(
        write_fargo3d(tmp_path, FACES, "spherical", variables, None, "-DPOLYTROPIC"), units_override=UNITS
    )
    assert_close(found_inputs(ds, mu=2)[1], kelvin_at(known.centres_and_widths(ds)[0]), 1e-12)


@pytest.mark.parametrize("eos", ["adiabatic", "isothermal"])
def test_without_a_summary_the_equation_of_state_is_guessed_with_a_warning(tmp_path, eos):
    speed = {"gasenergy": lambda *x: np.sqrt(known.squared_speed(*x))}
    variables = DISK | speed if eos == "isothermal" else DISK
    path = write_fargo3d(tmp_path, FACES, "spherical", variables, options=None, ASPECTRATIO=0.07)
    for keywords in ({}, {"eos": eos}):
        ds = th.load(path, units_override=UNITS, **keywords)
        _, kelvin, _, warned = found_inputs(ds, mu=2)
        assert_close(kelvin, kelvin_at(known.centres_and_widths(ds)[0]), 1e-12)
        assert warned == "" if keywords else f"probably {eos.upper()}" in warned and "eos=" in warned
    with pytest.raises(ValueError, match="Choose from isothermal"):
        th.load(path, eos="ideal")


def test_without_a_summary_a_run_with_units_warns(tmp_path):
    folder = shutil.copytree(
        RUNS / "isothermal_cgs", tmp_path / "run", ignore=shutil.ignore_patterns("summary*")
    )
    cgs = {"length_unit": 1, "mass_unit": 1, "time_unit": 1}
    assert "UNITS CGS or MKS" in found_inputs(th.load(folder / "gasdens0.dat", units_override=cgs), mu=2)[3]
    *found, warned = found_inputs(
        th.load(folder / "gasdens0.dat", units_override=cgs | {"magnetic_unit": 1}, eos="isothermal"), mu=2
    )
    assert_close(found, found_inputs(th.load(RUNS / "isothermal_cgs" / "gasdens0.dat"), mu=2)[:3], 1e-9)
    assert warned == ""


def test_a_scale_free_run_needs_its_units():
    path = RUNS / "adiabatic" / "gasdens0.dat"
    assert "length_unit, mass_unit, time_unit never set" in found_inputs(th.load(path), mu=2)[3]
    ds = th.load(path, units_override={"length_unit": LENGTH, "mass_unit": (1, "Msun")})
    assert_close(ds.time_unit.to("s"), np.sqrt(LENGTH**3 / (G * MSUN)), 1e-9)
    assert found_inputs(ds, mu=2)[3] == ""
    ds = th.load(path, units_override={"length_unit": LENGTH, "mass_unit": DENSITY * LENGTH**3})
    with pytest.warns(th.AssumptionWarning, match="time_unit never set"):
        th.add_fields(ds, mu=2)


def test_a_two_dimensional_disk_with_three_dust_fluids():
    folder = shared("data/fargo3d_multifluid")
    ds = th.load(folder / "gasdens2.dat", units_override=UNITS)
    rings = np.pi * np.diff(np.geomspace(2.5, 50, 65) ** 2)
    for field, name in zip(
        [("gas", "density"), *code_of(ds).stored_dust()], ["gas", "dust1", "dust2", "dust3"], strict=True
    ):
        mass = rings @ np.fromfile(folder / f"{name}dens2.dat").reshape(64, 32).mean(axis=1)
        assert_close((ds.r[field] * ds.r["index", "cell_volume"]).sum().to("code_mass"), mass, 1e-10)
    _, kelvin, _, warned = found_inputs(ds, mu=2, temperature_floor=None)
    assert_close(kelvin, 2 * M_H / K_B * (0.05 * SPEED) ** 2 / known.centres_and_widths(ds)[0][0], 1e-10)
    assert "surface density" in warned and "probably" not in warned
    assert_close(ds.current_time.to("code_time"), 4 * np.pi, 1e-9)


def test_dust_fluids_are_in_the_order_of_their_numbers(tmp_path):
    dust = {f"dust{k}dens": k for k in (10, 2, 1)}
    ds = th.load(write_fargo3d(tmp_path, FACES, "spherical", DISK | dust))
    shutil.copy(tmp_path / "dust1dens1.dat", tmp_path / "dust7dens11.dat")
    assert [ds.r[field].d[0] for field in code_of(th.load(ds.filename)).stored_dust()] == [1, 2, 10]


def test_a_snapshot_and_the_unmerged_output_of_one_process(run):
    expected = th.load(run / "gasdens0.dat").r["gas", "magnetic_field_strength"]
    (run / "snaps").mkdir()
    for name in ("gasdens", "bx", "by", "bz"):
        (run / f"{name}0.dat").rename(run / "snaps" / f"{name}3_0.dat")
    replace(run / "variables.par", "NSNAP\t0", "NSNAP\t2")
    ds = th.load(run / "snaps" / "gasdens3_0.dat")
    assert_close(ds.r["gas", "magnetic_field_strength"], expected, 0)
    assert_close(ds.current_time, 0.006, 1e-12)


def keep_lines(path, count):
    path.write_text("".join(path.read_text().splitlines(keepends=True)[:count]))


@pytest.mark.parametrize(
    ("name", "damage", "message"),
    [
        ("gasdens0.dat", lambda run: (run / "gasdens0.dat").write_bytes(bytes(480)), "480 bytes.*cut short"),
        (
            "gasdens0.dat",
            lambda run: (run / "by0.dat").write_bytes(bytes(968)),
            "by0.dat.*4 × 6 × 5.*another",
        ),
        ("gasdens0.dat", lambda run: (run / "dust1dens0.dat").write_bytes(b""), "dust1dens0.dat has 0 bytes"),
        ("gasdens0.dat", lambda run: (run / "bz0.dat").unlink(), "bz0.dat is missing"),
        ("gasdens0.dat", lambda run: (run / "variables.par").unlink(), "variables.par is missing"),
        ("gasdens0.dat", lambda run: (run / "domain_z.dat").unlink(), "domain_z.dat is missing"),
        ("gasdens0.dat", lambda run: keep_lines(run / "domain_y.dat", 12), "domain_y.dat does not fit NY"),
        ("gasdens0.dat", lambda run: keep_lines(run / "domain_y.dat", 11), "domain_y.dat does not fit NY"),
        ("gasdens0.dat", lambda run: replace(run / "domain_x.dat", ".", ","), "domain_x.dat is damaged"),
        ("gasdens0.dat", lambda run: replace(run / "summary0.dat", "\t1.4", "\t1,4"), "GAMMA '1,4'"),
        ("gasdens0_1.dat", lambda run: (run / "gasdens0_1.dat").touch(), "one process's part.*-s 0 -m"),
        ("gas_0.mpiio", lambda run: (run / "gas_0.mpiio").touch(), "lacks MPIIO"),
        ("gasvx0.dat", lambda run: None, "such as gasdens0.dat"),
        ("", lambda run: None, "such as gasdens0.dat"),
    ],
)
def test_a_damaged_or_other_file_is_refused_with_the_cause(run, name, damage, message):
    damage(run)
    with pytest.raises((ValueError, FileNotFoundError), match=message):
        th.load(run / name)


def test_the_command_opens_a_gasdens_file(tmp_path, capsys):
    ranges, warned = run_command(tmp_path, capsys, RUNS / "isothermal_cgs" / "gasdens0.dat", "--mu", "2")
    kelvin = kelvin_at(np.meshgrid(*(x[:-1] + np.diff(x) / 2 for x in FACES)))
    assert_close(ranges["thermion_temperature"], [kelvin.min(), kelvin.max()], 5e-3)
    assert "warning" not in warned
