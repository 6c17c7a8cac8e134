"""What the command's figures show: medians, the carriers, a disk's dead zone, and any range of azimuth."""

import itertools

import numpy as np
import pytest
import yt
from astropy.table import Table
from command_runs import run_command
from helpers import assert_close, box, gas_arrays, shared, weighted_percentile
from matplotlib.contour import ContourSet
from nebula import about_the_equator, diagnosed, on_a_mesh, turn

import yt_thermion as th
from yt_thermion.quicklook import command, loading
from yt_thermion.quicklook.pixels import centres_in

WIND = ["--length-unit", "1 au", "--velocity-unit", "29.78 km/s", "--density-unit", "1e-10 g/cm**3"]
DISK = ["--full", "--irradiation", "disk", "--star-mass", "1 Msun"]


@pytest.fixture
def run(tmp_path, capsys, monkeypatch, figures):
    """Run the command on a dataset in memory. Returns its printed ranges and its table."""

    def run(ds, *flags, pngs=2):
        monkeypatch.setattr(loading, "load_sample", lambda: ds)
        ranges, _ = run_command(tmp_path, capsys, "--table", *flags, pngs=pngs)
        assert max(figure.get_figheight() / figure.get_figwidth() for figure in figures) < 2.2
        return ranges, Table.read(next(tmp_path.glob("*.ecsv")))

    return run


def panel(figure, label):
    return next(axes for axes in figure.axes if label in axes.get_ylabel())


def legend_beside(figure, label):
    """The words of the legend in a row of profiles."""
    axes = figure.axes[figure.axes.index(panel(figure, label)) + 1]
    return " ".join(text.get_text() for text in axes.get_legend().get_texts())


def test_the_profiles_are_medians_and_the_table_keeps_its_means(run, figures):
    arrays = gas_arrays()
    arrays["density"][0][:] = np.random.default_rng(0).choice([1e-16, 1e-13, 1e-10], (8, 8, 8))
    ds = box(arrays, nprocs=4)
    table = run(ds, "--full")[1]
    rows, rho = table[table["binned_by"] == "density"], ds.r["gas", "density"].d
    for name, (level, share) in itertools.product(
        ("eta_hall", "thermion_temperature"), {"median": 0.5, "p16": 0.16, "p84": 0.84}.items()
    ):
        values = ds.r["gas", name].d
        expected = [weighted_percentile(values[rho == x], rho[rho == x], share) for x in np.unique(rho)]
        assert_close(rows[f"{name}_{level}"], expected, 0.008)
    axes = panel(figures[1], "$T$")
    assert_close(axes.lines[0].get_ydata(), rows["thermion_temperature_median"], 1e-12)
    band = axes.collections[0].get_paths()[0].vertices[:, 1]
    assert_close(np.unique(band), np.unique([rows[f"thermion_temperature_p{n}"] for n in (16, 84)]), 1e-12)


@pytest.mark.parametrize("full", [True, False])
def test_the_charged_grains_and_the_carriers_of_dense_cold_gas(run, figures, full):
    ones = np.ones((8, 1, 1))
    density, field = np.geomspace(1e-12, 1e-10, 8)[:, None, None], (0.1 * ones, "G")
    ds = box({"density": (density, "g/cm**3"), "temperature": (50 * ones, "K"), "magnetic_field_x": field})
    table = run(ds, *["--full"] * full, "--magnetic-field", "0.1 G", pngs=1)[1][:8]
    eta = th.resistivities(
        (density.ravel(), "g/cm**3"), 50, (0.1, "G"), th.Model.full() if full else th.Model()
    )
    ions = eta.conductivity["ions"].pedersen / eta.conductivity["total"].pedersen
    assert_close(table["pedersen_share_ions_median"], ions, 1e-9)
    abundances = legend_beside(figures[0], "Abundance")
    assert "grains" in abundances and "mol" in abundances
    if full:
        assert_close(
            table["negative_grain_abundance_median"], eta.equilibrium.grain_abundance["negative"], 1e-9
        )
        assert "K^+" not in abundances and "H^+" not in abundances
    assert ("positive" in legend_beside(figures[0], "Pedersen")) == full


def test_grains_that_have_evaporated_have_no_charge_in_the_figures(run, figures):
    arrays = gas_arrays((8, 8, 1))
    arrays["temperature"][0][:4], arrays["temperature"][0][4:] = 100, 5000
    ds = box(arrays)
    ranges, table = run(ds, "--full", "--dust-temperature", "gas")
    charges, is_cold = ds.r["gas", "grain_charge_25"].d, ds.r["gas", "temperature"].d < 1000
    assert np.abs(charges[~is_cold]).max() > 10 * np.abs(charges[is_cold]).max()
    assert_close(ranges["grain_charge_25"], [charges[is_cold].min(), charges[is_cold].max()], 5e-3)
    image = next(axes for axes in figures[0].axes if axes.images and "Z" in axes.texts[0].get_text()).images[
        0
    ]
    assert image.get_array().mask.mean() == 0.5
    assert np.nanmax(np.abs(table["grain_charge_25_median"])) <= np.abs(charges[is_cold]).max() * (1 + 1e-9)
    assert np.isfinite(table["grain_charge_25"]).all()


@pytest.mark.parametrize(
    ("flags", "is_blank"),
    [
        ("--dust-to-gas 0", True),
        ("--full --temperature 3000 --dust-temperature 20", False),
        ("--temperature 3000", False),
    ],
)
def test_what_counts_as_no_grains(run, flags, is_blank):
    ranges, _ = run(box(gas_arrays((8, 1, 1))), *flags.split(), pngs=1)
    assert np.isnan(ranges["grain_charge_25"]).all() == is_blank


@pytest.mark.parametrize(("first", "last"), [(-np.pi, np.pi), (-0.4, 0.4), (5, 7), (-9, -5)])
@pytest.mark.parametrize("geometry", ["polar", "cylindrical", "spherical"])
def test_any_range_of_azimuth_is_drawn_whole(run, figures, geometry, first, last):
    faces = {
        "r": np.linspace(1, 2, 5),
        "around": np.linspace(first, last, 7),
        "up": np.array([1.5, 1.55, 1.65]),
    }
    order = ["r", "around", "up"] if geometry == "polar" else ["r", "up", "around"]
    numbers = dict(zip(order, np.indices([len(faces[name]) - 1 for name in order]), strict=True))
    density = 1e-13 * (1 + numbers["r"] + 10 * numbers["around"])
    bounds = np.array([faces[name][[0, -1]] for name in order])
    ds = yt.load_uniform_grid(
        {"density": (density, "g/cm**3")}, density.shape, "au", bounds, geometry=geometry
    )
    run(
        ds,
        "--temperature",
        "10",
        "--magnetic-field",
        "1mG",
        "--axis",
        "theta" if geometry == "spherical" else "z",
    )
    image = figures[0].axes[0].images[0]
    x, y = centres_in(image.get_extent())
    rings = np.floor(4 * (np.hypot(x, y) - 1))
    sectors = np.floor((np.arctan2(y, x) - first) % (2 * np.pi) * 6 / (last - first))
    expected = np.where((rings >= 0) & (rings < 4) & (sectors < 6), 1e-13 * (1 + rings + 10 * sectors), 0)
    assert np.mean(np.isclose(image.get_array().filled(0), expected, atol=0)) > 0.999
    assert_close(
        np.mean(expected > 0) * np.prod(np.diff(image.get_extent())[::2]), 1.5 * (last - first), 0.01
    )


EVEN = np.linspace(-12, 12, 25)
NEBULAE = {
    "wide": ("spherical", [np.geomspace(0.5, 30, 49), about_the_equator(64), turn(1)], "z"),
    "half": ("spherical", [np.geomspace(1, 10, 33), about_the_equator(32, below=0), turn(2, -0.5, 1)], "z"),
    "cylindrical": ("cylindrical", [np.geomspace(1, 10, 33), np.linspace(-3, 3, 97), turn(1)], "z"),
    "cartesian": ("cartesian", [EVEN, np.linspace(-3, 3, 49), EVEN], "y"),
}


@pytest.mark.parametrize("name", NEBULAE)
def test_a_disks_rings_and_its_edge_on_panels_tell_the_same_story(run, figures, name):
    geometry, faces, axis = NEBULAE[name]
    flags = [
        "--disk-axis",
        axis,
        "--star",
        0,
        0,
        0,
        "--a-min",
        "0.1um",
        "--dust-to-gas",
        1e-4,
        "--diagnostics",
    ]
    table = run(on_a_mesh(geometry, faces, axis=axis), *DISK, *flags, pngs=4)[1]
    model = th.Model.full(grains=th.Grains.power_law(a_min=(0.1, "um")), dust_to_gas=1e-4)
    sources = th.Irradiation.disk(star=(0, 0, 0), axis=axis)
    rings = th.disk_profile(diagnosed(on_a_mesh(geometry, faces, axis=axis), model, {"irradiation": sources}))
    rows = table[table["binned_by"] == "ring"]
    for key, values in rings.items():
        column = rows[f"{key}_median" if f"{key}_median" in rows.colnames else key]
        assert_close(column, values.d, 1e-6, key)

    effects, growth = (axes for axes in figures[3].axes if axes.images)
    assert sum(isinstance(one, ContourSet) for one in effects.collections) == 2
    radii, (left, right, bottom, top) = rings["radius"].to_value("au"), growth.images[0].get_extent()
    assert (growth.get_ylabel() == "$z/R$") == (name == "wide") and (bottom == 0) == (name == "half")
    columns = (((np.log10(radii) if name == "wide" else radii) - left) / (right - left) * 400).astype(int)
    row = int(-bottom / (top - bottom) * 400)
    largest = np.abs([rings[f"eta_{term}"] for term in ("ohm", "hall", "ad")]).argmax(axis=0)
    assert np.mean(effects.images[0].get_array()[row, columns] == largest) > 0.9
    assert (
        np.median(np.abs(growth.images[0].get_array().filled(9)[row, columns] - rings["mri_growth_rate"].d))
        < 0.02
    )

    labels = [axes.texts[0].get_text() for one in figures[0:3:2] for axes in one.axes if axes.images]
    assert len(labels) == len(set(labels)) == 15


def test_a_shearing_box_is_drawn_against_its_height(tmp_path, capsys, figures):
    folder = shared("data/athena_box")
    flags = ["--input-file", folder / "athinput", "--mu", 2.33, *DISK, "--distance", "5 au", "--table"]
    run_command(tmp_path, capsys, folder / "strat.out1.00002.athdf", *flags, pngs=3)
    table = Table.read(next(tmp_path.glob("*.ecsv")))
    assert list(dict.fromkeys(table["binned_by"])) == ["density", "r", "z", "ring"]
    assert figures[1].axes[-1].get_xlabel() == "$z$ (au)"
    layers = table[table["binned_by"] == "z"]
    column = layers["density"].sum() * np.diff(layers["z"]).mean()
    assert_close(table["surface_density"][-1], column, 1e-3)
    assert f"{column:.3g} g cm" in figures[2].texts[-1].get_text()


def test_the_profiles_of_a_real_wind_show_its_dead_zone(tmp_path, capsys, figures):
    flags = [*WIND, *DISK, "--mu", 2.34, "--dust-temperature", "gas", "--table"]
    run_command(tmp_path, capsys, shared("data/idefix_wind/data.0001.vtk"), *flags, pngs=3)
    table = Table.read(next(tmp_path.glob("*.ecsv")))
    shells, rings = (table[table["binned_by"] == name] for name in ("r", "ring"))
    assert shells["elsasser_ohm"].min() > 1e8 and shells["elsasser_ohm_p84"].max() < 1
    assert rings["elsasser_ohm_median"].max() < 1e-3
    assert np.all(rings["active_surface_density"] < 0.02 * rings["surface_density"])


@pytest.mark.parametrize(
    ("flags", "advice", "pngs"),
    [
        (["--irradiation", "disk"], 'pass --star-mass "1 Msun"', 2),
        ([*DISK, "--magnetic-field", "1 mG"], '--magnetic-field "0,0,1 mG"', 3),
        ([*DISK, "--magnetic-field", "0,-1,0 mG", "--rotation", "-1"], "--rotation -1 (from the user)", 3),
        ([*DISK, "--distance", "5 au"], "a shearing box, which is Cartesian", 2),
        ([*DISK, "--star", "2", "0", "0"], "a star on its axis. Leave out --star", 2),
    ],
)
def test_what_a_disk_lacks_is_named(tmp_path, capsys, monkeypatch, few_pixels, flags, advice, pngs):
    monkeypatch.setattr(loading, "load_sample", lambda: on_a_mesh(*NEBULAE["cylindrical"][:2]))
    assert command.main([*flags, "-o", str(tmp_path)]) == 0
    assert advice in "".join(capsys.readouterr())
    assert len(list(tmp_path.glob("*.png"))) == pngs


def test_two_widths_of_many_fields_are_not_one_tall_strip(run, figures):
    run(box(), "--irradiation", "cloud", "--width", "50 au", "--width", "20 au", "--width", "20 au")
    assert sum(len(axes.images) for axes in figures[0].axes) == 2 * 8
