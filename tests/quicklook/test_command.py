"""The yt-thermion command."""

import re
import shlex
import warnings

import h5py
import numpy as np
import pytest
import yt
from command_runs import chosen_by, loaded, run_command
from helpers import (
    GADGET_UNITS,
    K_B,
    MODELS,
    OUTPUTS,
    PHANTOM_CORE,
    assert_close,
    assert_is_a_figure,
    box,
    counted_solves,
    gas_arrays,
    load_output,
    run_python,
    shared,
    write_gadget,
)
from scipy.ndimage import maximum_filter, minimum_filter
from written_outputs import AMU, GIZMO, MSUN, PC, athena_block, editable_copy, uniform_particles
from yt.visualization.fixed_resolution import FixedResolutionBuffer

import yt_thermion as th
from yt_thermion.inputs import chunks
from yt_thermion.mesh import reading
from yt_thermion.quicklook import command, loading, options
from yt_thermion.quicklook.pixels import PIXELS
from yt_thermion.quicklook.plot_data import statistics_and_slices
from yt_thermion.quicklook.view import DENSITY, add_density_used, choose_view
from yt_thermion.tables.inputs import INPUTS


def test_the_sample(tmp_path, capsys, figures):
    ranges, _ = run_command(tmp_path / "new" / "folder", capsys)
    assert_close(ranges["thermion_temperature"], (10.1, 5770), 1e-3)
    assert ranges["eta_hall"][0] < 0 < ranges["eta_hall"][1]
    assert len(ranges) == 7


@pytest.mark.parametrize(
    ("code", "flags", "hottest", "warnings"),
    [
        ("ramses1", "--axis z --width '100 au'", 12.59, 0),
        (
            "athena",
            "--length-unit 1.16929e16cm --time-unit '6.15416e11 s' --mass-unit 5.03414e30g --width 50au",
            589.7,
            2,
        ),
        ("enzo", "--temperature 50 --magnetic-field critical --center 0.5 0.5 0.5 --width 50kpc", 50, 0),
        ("idefix", "--length-unit 10au --mass-unit 3.35e30g --magnetic-unit 3.34G --temperature 250", 250, 0),
        ("pluto", "--geometry cartesian --length-unit 1au --velocity-unit 1km/s --mu 2.31", 279.9, 2),
    ],
)
def test_each_code(tmp_path, capsys, figures, code, flags, hottest, warnings):
    ranges, said = run_command(tmp_path, capsys, shared(f"data/{OUTPUTS[code][0]}"), *shlex.split(flags))
    assert_close(ranges["thermion_temperature"][1], hottest, 5e-3)
    assert said.count("yt-thermion: warning") == warnings


def test_particles_and_that_earlier_figures_are_kept(tmp_path, capsys, few_pixels):
    true = write_gadget(tmp_path / "snap.hdf5")
    earlier = tmp_path / "snap_profiles.png"
    earlier.write_text("mine")
    flags = [
        "--mu",
        2.31,
        "--magnetic-field",
        "PartType0,MagneticField,G",
        "--load",
        f"unit_base={GADGET_UNITS}",
    ]
    ranges, _ = run_command(tmp_path, capsys, tmp_path / "snap.hdf5", *flags)
    eta = th.resistivities((true["density"], "g/cm**3"), true["temperature"], (true["field"], "G")).ad
    assert_close(ranges["eta_ad"], (eta.min(), eta.max()), 5e-3)
    assert earlier.read_text() == "mine"
    assert (tmp_path / "snap_slices_2.png").exists()
    run_command(tmp_path, capsys, tmp_path / "snap.hdf5", *flags, "--overwrite")
    assert_is_a_figure(earlier)


@pytest.mark.parametrize(
    ("flags", "model"),
    [
        ("", None),
        ("--thermal saha --evaporation", MODELS["saha"]),
        ("--species none", MODELS["cosmic_rays_only"]),
        ("--species 'K_ashton, Na_ashton,H'", MODELS["ashton"]),
        (
            "--ionization-rate '1e-19 1/s' --dust-to-gas 0 --a-max 1mm --bins 9 --slope -3",
            th.Model(
                grains=th.Grains.power_law(a_max=(1, "mm"), slope=-3, bins=9),
                ionization_rate=1e-19,
                dust_to_gas=0,
            ),
        ),
    ],
)
def test_model_flags(flags, model):
    assert chosen_by(flags)[0] == model


@pytest.mark.parametrize("name", [name for name, one in INPUTS.items() if one.flag])
def test_each_flag_in_the_table_of_inputs_reaches_add_fields(name):
    flags = options.parser().parse_args([f"--{name.replace('_', '-')}", "stream,mine"])
    assert options.field_keywords(flags, None)[name] == ("stream", "mine")


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("no/such/output", "no file or folder no/such/output"),
        ("notes.txt", "yt could not load notes.txt"),
        ("--dust-to-gas -1", "dust_to_gas must be at least 0"),
        ("--species Xe", "Unknown species 'Xe'"),
        ("--a-max 5", "a_max has no unit"),
        ("--magnetic-field 3", "magnetic_field has no unit"),
        ("--magnetic-field '3 kg'", "magnetic_field is in kg"),
        ("--temperature nothing", "no field ('gas', 'nothing')"),
        ("--magnetic-field 3", "--magnetic-field '0.1 G'"),
        ("--scale-height '0 R'", "--scale-height must be above 0"),
        ("--width 5", "--width has no unit"),
        ("--width '5 parsnips'", "unknown unit 'parsnips'"),
        ("--width '1 cm'", "a --width of"),
        ("notes.txt --mass-unit 3", '"1 Msun"'),
        ("--a-max '3 mikrons'", 'such as "cm"'),
        ("--model nothing.toml", "Cannot read the model nothing.toml"),
        ("--model notes.txt", "notes.txt, line 1"),
        ("--save-model notes.txt", "pass --overwrite"),
        ("--axis w", "--axis must be x or y or z"),
        ("--center 2 2 2", "--center must lie between"),
        ("--length-unit 1au", "The sample takes no loading flags"),
        ("notes.txt --length-unit 3", "--length-unit needs a unit"),
        ("-o notes.txt/plots", "Cannot make the folder"),
    ],
)
def test_errors_are_short(tmp_path, monkeypatch, capsys, flags, message):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(loading, "load_sample", box)
    (tmp_path / "notes.txt").write_text("not a simulation")
    assert command.main(shlex.split(flags)) == 1
    said = capsys.readouterr().err
    assert message in said
    assert len(said.splitlines()) <= 2
    assert [path.name for path in tmp_path.iterdir()] == ["notes.txt"]


def view_of(ds, axis=None, widths=None, **keywords):
    th.add_fields(ds, MODELS["single_size"], **keywords)
    add_density_used(ds)
    return choose_view(ds, None, axis, widths)


def test_the_zoom_spans_envelope_to_second_core():
    ds = th.load_sample()
    view = view_of(ds)
    assert_close(ds.arr(view.widths, "cm").to("au"), [1000, 50, 3, 0.15], 1e-12)
    assert ds.point(view.center)["gas", "density"] == ds.r["gas", "density"].max()


@pytest.mark.parametrize("axis", "xyz")
def test_slices_put_the_densest_cell_at_the_origin(axis):
    arrays = gas_arrays()
    arrays["density"][0][1, 3, 6] = 1
    ds = box(arrays)
    ((window, images),) = statistics_and_slices(ds, view_of(ds, axis), [DENSITY], [])[1]
    left, right, bottom, top = window.extent
    rows, columns = np.nonzero(images[DENSITY] == 1)
    middle = (
        left + (right - left) * (columns.mean() + 0.5) / PIXELS,
        bottom + (top - bottom) * (rows.mean() + 0.5) / PIXELS,
    )
    np.testing.assert_allclose(middle, 0, atol=0.5)


@pytest.mark.parametrize(
    ("geometry", "edges", "axis"),
    [
        ("cylindrical", [[1, 2], [-1, 1], [0, 2 * np.pi]], None),
        ("cylindrical", [[1, 2], [-1, 1], [0, 2 * np.pi]], "z"),
        ("polar", [[1, 2], [0, 2 * np.pi], [-1, 1]], None),
        ("spherical", [[1, 2], [1, 2], [0, 2 * np.pi]], "theta"),
    ],
)
def test_curved_grids(geometry, edges, axis):
    arrays = {name: values for name, values in gas_arrays().items() if "magnetic" not in name}
    ds = yt.load_uniform_grid(arrays, (8, 8, 8), length_unit="au", bbox=np.array(edges), geometry=geometry)
    view = view_of(ds, axis, [(0.5, "au")], magnetic_field=(0, "G"))
    found, (cut,) = statistics_and_slices(ds, view, [DENSITY], [])
    assert cut.images[DENSITY][PIXELS // 2, PIXELS // 2] == arrays["density"][0].max()
    radii = found.by_position["r"].positions["r"] / 1.496e13
    assert 1 < radii.min() < radii.max() < 2


@pytest.mark.parametrize(
    ("geometry", "shape"),
    [
        ("cartesian", (1, 8, 8)),
        ("cartesian", (8, 1, 8)),
        ("cartesian", (1, 1, 8)),
        ("cartesian", (1, 1, 1)),
        ("spherical", (8, 8, 1)),
        ("spherical", (1, 8, 8)),
        ("spherical", (1, 8, 1)),
        ("cylindrical", (8, 8, 1)),
        ("polar", (1, 8, 8)),
    ],
)
def test_1d_and_2d_data_is_drawn_along_the_axes_that_it_has(
    tmp_path, capsys, monkeypatch, figures, geometry, shape
):
    arrays = {name: values for name, values in gas_arrays(shape).items() if "magnetic" not in name}
    ds = box(arrays, bbox=np.array([[1, 2.0]] * 3), geometry=geometry)
    monkeypatch.setattr(loading, "load_sample", lambda: ds)
    is_plane = shape.count(8) == 2
    run_command(tmp_path, capsys, "--magnetic-field", "1mG", pngs=1 + is_plane)
    drawn = (
        figures[0].axes[0].images[0].get_array().compressed()
        if is_plane
        else figures[0].axes[1].lines[0].get_ydata()
    )
    assert_close(np.unique(drawn), np.unique(arrays["density" if is_plane else "temperature"][0]), 1e-12)


IDEFIX_FACES_UNITS = "--length-unit 1au --mass-unit 3.348e26g --time-unit 1.496e8s"
AU_UNITS = "--length-unit 1au --mass-unit 1e-6Msun --time-unit 0.159yr"


@pytest.mark.parametrize(
    ("path", "flags", "field", "span", "pngs"),
    [
        ("arepo_box/small_non_comoving_007.hdf5", "--temperature 1e4", "density", [3.18e-29], 2),
        ("phantom_box/hydro32_00020", "--mu 2.31", "thermion_temperature", [11.19, 11.19], 2),
        (
            "idefix_faces/line.dmp",
            f"{IDEFIX_FACES_UNITS} --temperature 100",
            "eta_ad",
            [2.387e16, 3.239e18],
            1,
        ),
        (
            "idefix_faces/plane.dmp",
            f"{IDEFIX_FACES_UNITS} --temperature 100",
            "eta_ad",
            [2.684e15, 4.118e15],
            2,
        ),
        (
            "idefix_midplane/slice2.0009.vtk",
            f"{AU_UNITS} --temperature 100",
            "thermion_temperature",
            [100, 100],
            2,
        ),
        (
            "ramses_core/output_00001",
            "--full --density-unit '8e-18 g/cm**3'",
            "density",
            [None, 2.3978e-13],
            2,
        ),
    ],
)
def test_more_outputs(tmp_path, capsys, figures, path, flags, field, span, pngs):
    ranges, said = run_command(tmp_path, capsys, shared(f"data/{path}"), *shlex.split(flags), pngs=pngs)
    for found, true in zip(ranges[field], span, strict=False):
        assert true is None or found == pytest.approx(true, rel=5e-3, abs=0)
    assert "identical" not in said


def test_a_shock_tube_is_plotted_against_x(tmp_path, capsys, figures):
    run_command(
        tmp_path,
        capsys,
        shared("data/athena_tube/Sod.out1.00025.athdf"),
        *AU_UNITS.split(),
        "--mu",
        2.31,
        pngs=1,
    )
    x, kelvin = figures[0].axes[1].lines[0].get_data()
    assert figures[0].axes[-1].get_xlabel() == "$x$ (au)"
    assert_close(kelvin[(x > 0.3) & (x < 0.4)], 2.84e5, 5e-3)


def test_a_phantom_dump(tmp_path, capsys, figures):
    ranges, said = run_command(tmp_path, capsys, PHANTOM_CORE, "--ionization-rate", "5e-17")
    assert_close(ranges["eta_ad"][1], 1.9066e18, 5e-3)
    assert "warning" not in said


ANSWERS = {
    "--length-unit": "1pc",
    "--mass-unit": "1Msun",
    "--time-unit": "3.0857e13s",
    "--velocity-unit": "1km/s",
    "--density-unit": "6.768e-23 g/cm**3",
    "--magnetic-unit": "1e4G",
    "--gamma": "7/5",
    "--mu": "2.31",
    "--temperature": "20",
    "--temperature-floor": "1e-30",
    "--magnetic-field": "critical",
    "--scale-height": "0.05 R",
}


def follow_the_advice(path, folder, capsys, *flags):
    """Pass the first flag or list of flags that each message names, until no message is left."""
    for _ in range(5):
        failed = command.main([str(path), "-o", str(folder), *flags])
        printed = capsys.readouterr()
        said = [
            line
            for line in printed.err.splitlines()
            if re.match("yt-thermion: (?!.*(yt's own [rpt]|colder))", line)
        ]
        if not said and not failed:
            return printed.out
        for line in said:
            assert not re.search(r"Pass \w+=|unit_base|units_override|ds\.", line)
            for flag in re.search(r"--\w+-unit(, --\w+-unit)*|--[\w-]+", line)[0].split(", "):
                flags += (flag, ANSWERS[flag])
    pytest.fail(f"{said} after {flags}")


@pytest.mark.parametrize("header", [{}, GIZMO], ids=["Gadget", "GIZMO"])
def test_advice_for_particles_can_be_followed(tmp_path, capsys, few_pixels, header):
    stored = {"MagneticField": [0, 0, 1e-7]} if header else {}
    path = uniform_particles(tmp_path, header, InternalEnergy=0.1, **stored)
    density = re.search(r"\ndensity +(\S+)", follow_the_advice(path, tmp_path, capsys))[1]
    assert_close(float(density), 1e7 * MSUN / PC**3, 5e-3)


@pytest.mark.parametrize(
    "path", ["athena_tube/Sod.out1.00025.athdf", "idefix_polar/data.0023.vtk", "idefix_faces/line.dmp"]
)
def test_advice_for_grids_can_be_followed(tmp_path, capsys, few_pixels, path):
    assert "a guess" not in follow_the_advice(shared(f"data/{path}"), tmp_path, capsys)


def test_advice_for_ramses_without_units_can_be_followed(tmp_path, capsys, few_pixels):
    output = editable_copy("ramses_core/output_00001", tmp_path)
    info = output / "info_00001.txt"
    info.write_text(re.sub(r"(unit_[ldt] *=).*", r"\1  0.1E+01", info.read_text()))
    density = re.search(r"\ndensity +\S+ +(\S+)", follow_the_advice(output, tmp_path, capsys))[1]
    assert_close(float(density), 1.1989e-13 / 4e-18 * 6.768e-23, 5e-3)


def test_help_on_a_terminal_without_greek():
    assert "--column" in run_python("-m", "yt_thermion", "--help", PYTHONIOENCODING="ascii").stdout


def test_unit_flags_rescale_a_phantom_dump(tmp_path, capsys, few_pixels):
    mass = th.load_phantom(PHANTOM_CORE).parameters["umass"]
    ranges, _ = run_command(tmp_path, capsys, PHANTOM_CORE, "--mass-unit", f"{4 * mass} g")
    assert_close([ranges["density"][1], ranges["thermion_temperature"][1]], [4 * 5.4325e-13, 65.745], 5e-3)


def first_image(ds, axis=None, **keywords):
    view = view_of(ds, axis, temperature=10, magnetic_field=(1, "mG"), **keywords)
    return np.ma.masked_invalid(statistics_and_slices(ds, view, [DENSITY], [])[1][0].images[DENSITY])


def test_a_plane_of_a_larger_run_is_drawn_face_on(tmp_path):
    whole = {"RootGridSize": [4, 4, 4], "RootGridX1": [0, 4, 1.0]}
    path = athena_block(tmp_path, ((2, 3), range(5), range(5)), whole, rho=1 + np.arange(16).reshape(1, 4, 4))
    assert len(np.unique(first_image(loaded(path, *AU_UNITS.split())).filled(0))) == 16


def test_a_run_with_open_boundaries_is_not_wrapped(tmp_path):
    path = uniform_particles(tmp_path, {"BoxSize": 5.0}, SmoothingLength=0.2)
    with h5py.File(path, "r+") as file:
        file["PartType0/Coordinates"][...] -= 0.5
    ds = loaded(path, "--length-unit", "1pc", "--mass-unit", "1Msun")
    blank = first_image(ds).mask
    assert not blank[200, 200] and np.all(blank[[0, 0, -1, -1], [0, -1, 0, -1]])


@pytest.mark.parametrize("encoding", ["utf-16", "cp1252"])
def test_text_files_on_which_yt_fails(tmp_path, encoding):
    disk, loop = editable_copy("idefix_disk", tmp_path), editable_copy("pluto_mhd", tmp_path)
    ini = "[Units] # für\nlength 1e14\nvelocity 1e6\ndensity 1e-12\n[Hydro]\ncsiso constant 0.1\n"
    (disk / "idefix.ini").write_text(ini, encoding=encoding)
    header = (
        "// für\n#define GEOMETRY CARTESIAN\n#define UNIT_VELOCITY pow(10,5)\n#define UNIT_DENSITY 1e-13\n"
    )
    (loop / "definitions.h").write_text(header, encoding=encoding)
    for path in (disk / "data.0010.vtk", loop / "data.0001.vtk"):
        ds = loaded(path)
        th.add_fields(ds, mu=2)
        assert_close(np.median(ds.r["gas", "thermion_temperature"]), 2 * AMU / K_B * 1e10, 1e-3)
        assert "g/cm**3 (from the file)" in th.describe(ds)


IDEFIX_UNITS = [
    "--length-unit",
    "10 au",
    "--mass-unit",
    "3.35e30 g",
    "--magnetic-unit",
    "3.34 G",
    "--temperature",
    "100",
]


@pytest.mark.parametrize(
    ("path", "flags", "stars"),
    [
        ("idefix_disk/data.0010.vtk", [*IDEFIX_UNITS, "--star-mass", "2 Msun"], {0: 2}),
        ("phantom_circumbinary/disc_00000", ["--magnetic-field", "1 mG"], {10 / 3: 1, -20 / 3: 0.5}),
        ("phantom_hybrid_dust/disc_00000", ["--magnetic-field", "1 mG"], {0: 1}),
    ],
)
def test_a_disks_figures(tmp_path, capsys, figures, few_pixels, path, flags, stars):
    """`stars` maps each star's x, in au, to its mass in solar masses."""
    path = shared(f"data/{path}")
    ranges, said = run_command(tmp_path, capsys, path, "--full", "--irradiation", "disk", *flags, pngs=3)
    assert "warning" not in said
    assert [len(figure.axes) for figure in figures] in ([22, 14, 13], [22, 14, 10], [44, 14, 10])
    ds, is_mesh = loaded(path, *flags), "idefix" in path.parent.name
    assert (len(figures[1].axes[0].lines[0].get_xdata()) == 1) == is_mesh  # the mesh's density is uniform
    th.add_fields(
        ds,
        th.Model.full(),
        irradiation=th.Irradiation.disk(),
        **({"temperature": 100} if is_mesh else {"magnetic_field": (1, "mG")}),
    )

    def orbital_time(data):
        if is_mesh:
            x, y, least = data["index", "r"].to_value("au") * np.sin(data["index", "theta"].d), 0, 0
        else:
            x, y, least = (
                data["io", name].to_value("au")
                for name in ("particle_position_x", "particle_position_y", "smoothing_length")
            )
        squared = sum(mass / np.maximum(np.hypot(x - at, y), least / 2) ** 3 for at, mass in stars.items())
        return 1 / (2 * np.pi * np.sqrt(squared)), "yr"

    with warnings.catch_warnings(
        action="ignore", category=th.AssumptionWarning
    ):  # the particles have no curl
        th.add_diagnostics(ds, orbital_time)
    for name in ("thermion_ionization_rate", "eta_ad", "elsasser_ohm", "elsasser_ad"):
        assert_close(ranges[name], ds.all_data().quantities.extrema(("gas", name)), 6e-3, name)


def test_a_cloud_shows_its_rate_and_no_elsasser_numbers(tmp_path, capsys, figures):
    ranges, _ = run_command(tmp_path, capsys, "--irradiation", "cloud", "--cosmic-rays", "2e-17")
    assert_close(ranges["thermion_ionization_rate"], [5.5e-23, 2e-17], 0.01)
    assert "elsasser_ad" not in ranges


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        ("", None),
        (
            "--irradiation cloud --uv-field 2 --cosmic-rays none",
            th.Irradiation.cloud(uv_field=2, cosmic_rays=None),
        ),
        (
            "--irradiation disk --cosmic-rays high --star-mass '1 Msun'",
            th.Irradiation.disk(cosmic_rays="high"),
        ),
        (
            "--irradiation disk --star 1 -2 3 --disk-axis y --xray-luminosity '2e29 erg/s' --uv-luminosity 0",
            th.Irradiation.disk(star=(1, -2, 3), axis="y", xray_luminosity=(2e29, "erg/s"), uv_luminosity=0),
        ),
    ],
)
def test_irradiation_flags(flags, expected):
    assert chosen_by(flags)[1] == expected


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--uv-field 1", "--uv-field needs --irradiation disk or --irradiation cloud"),
        ("--irradiation cloud --star-mass '1 Msun'", "--star-mass needs --irradiation disk"),
        ("--irradiation cloud --ionization-rate 1e-17", "both set the ionization rate"),
        ("--irradiation disk", "Pass --star X Y Z"),
        ("--irradiation disk --xray-luminosity 1e30", "--xray-luminosity '1e30 erg/s'"),
        ("--full --irradiation disk --star 0.5 0.5 0.5 --star-mass 1", "--star-mass '1 Msun'"),
    ],
)
def test_irradiation_errors(tmp_path, capsys, monkeypatch, flags, message):
    monkeypatch.setattr(loading, "load_sample", box)
    assert command.main([*shlex.split(flags), "-o", str(tmp_path / "out")]) == 1
    assert message in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


def test_a_width_below_one_cell_gets_a_warning(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(loading, "load_sample", box)
    assert "--width of 0.01 au is below" in run_command(tmp_path, capsys, "--width", "0.01 au")[1]


def ours_and_yts(ds, field, their_field):
    view = view_of(ds, temperature=20, magnetic_field="critical")
    axis = ds.coordinates.axis_id[view.axis]
    for window, images in statistics_and_slices(ds, view, [DENSITY, field], [])[1]:
        cut = ds.slice(axis, view.center[axis], center=view.center)
        yts = FixedResolutionBuffer(cut, ds.arr(window.bounds, "code_length"), (PIXELS, PIXELS), False)
        assert np.isfinite(images[field]).mean() > 0.1
        yield images[field], yts[their_field()].d


@pytest.mark.parametrize("name", ["ramses2", "athena", "idefix", "enzo", "pluto"])
def test_slices_of_meshes_are_those_that_yt_draws(name):
    """On a curved mesh yt gives a pixel any cell that touches it, and we the one at its centre."""
    ds, field = load_output(name), ("gas", "eta_hall")
    for ours, yts in ours_and_yts(ds, field, lambda: field):
        is_same = np.isclose(ours, yts, rtol=1e-9, atol=0, equal_nan=True)
        is_uniform = maximum_filter(np.nan_to_num(ours), 3) == minimum_filter(np.nan_to_num(ours), 3)
        assert is_same[is_uniform if name == "idefix" else ...].mean() > (
            0.999 if name == "idefix" else 1 - 1e-9
        )


@pytest.mark.parametrize("name", ["phantom", "gadget"])
def test_slices_of_particles_are_yts_smoothing_of_the_logarithm(tmp_path, name):
    write_gadget(tmp_path / "snap.hdf5")
    ds = (
        th.load(PHANTOM_CORE)
        if name == "phantom"
        else yt.load(tmp_path / "snap.hdf5", unit_base=GADGET_UNITS)
    )
    kind = "io" if name == "phantom" else "PartType0"

    def logarithm():
        if (kind, "log") not in ds.field_info:
            ds.add_field(
                (kind, "log"), lambda field, data: np.log(data[kind, "eta_ad"].d), "particle", units=""
            )
        return kind, "log"

    for ours, yts in ours_and_yts(ds, ("gas", "eta_ad"), logarithm):
        assert_close(np.log(ours[np.isfinite(ours)]), yts[np.isfinite(ours)], 1e-9)


def octree():
    """Of 15 octs with 8 cells each, on two levels."""
    refined = np.array([8, 0, 0, 8, *[0] * 8, 0, 0, 0, 0, 0], np.uint8)
    arrays = {("gas", name): values for name, values in gas_arrays((15 * 8, 1)).items()}
    return yt.load_octree(refined, arrays, length_unit=(100, "au"), partial_coverage=0)


@pytest.mark.parametrize("kind", ["grids", "plane", "octree", "particles"])
def test_each_cell_is_solved_once(tmp_path, capsys, monkeypatch, few_pixels, kind):
    ds = {
        "grids": lambda: box(gas_arrays((16, 16, 16)), nprocs=8),
        "plane": lambda: box(gas_arrays((16, 16, 1))),
        "octree": octree,
        "particles": lambda: th.load_phantom(PHANTOM_CORE),
    }[kind]()
    monkeypatch.setattr(loading, "load_sample", lambda: ds)
    monkeypatch.setattr(reading, "_READ", 1000)
    solved = counted_solves(monkeypatch)
    run_command(tmp_path, capsys, "--full", "--diagnostics", "--table", "--irradiation", "cloud", pngs=3)
    assert sum(solved) == ds.r["gas", "density"].size
    assert kind != "grids" or max(solved) == 1024


@pytest.mark.parametrize("name", ["idefix", "pluto", "enzo", "sample", "centres on the cuts"])
def test_large_grids_in_slabs_give_the_same_profiles_and_slices(monkeypatch, name):
    others = {"sample": lambda: th.load_sample(0), "centres on the cuts": lambda: box(gas_arrays((24, 8, 8)))}
    ds = others[name]() if name in others else load_output(name)
    view, fields = view_of(ds, temperature=20, magnetic_field="critical"), [DENSITY, ("gas", "eta_ad")]
    whole, (cut, *_) = statistics_and_slices(ds, view, fields, [])
    monkeypatch.setattr(chunks, "_SLAB_CELLS", 50)
    monkeypatch.setattr(chunks, "_MOST_SLABS", 16 if "cuts" in name else 3)
    assert sum(1 for _ in chunks.chunks_in(ds)) >= 3
    found, (slabbed, *_) = statistics_and_slices(ds, view, fields, [])
    found, whole = found.by_position["r"], whole.by_position["r"]
    assert found.cells.tolist() == whole.cells.tolist()
    assert_close(found.means[fields[1]], whole.means[fields[1]], 1e-10)
    assert_close(found.percentiles[fields[1]], whole.percentiles[fields[1]], 1e-10)
    np.testing.assert_array_equal(slabbed.images[fields[1]], cut.images[fields[1]])
