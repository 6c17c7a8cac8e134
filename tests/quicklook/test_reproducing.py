"""The command's model files, tables and diagnostics, and its runs on several outputs."""

import dataclasses
import shlex

import numpy as np
import pytest
from astropy import units
from astropy.table import Table
from command_runs import chosen_by, run_command
from disk_faults import contents, largest_file
from helpers import FULL, assert_close, box, gas_arrays, shared
from known_fields import centres
from PIL import Image
from written_outputs import athena_block

import yt_thermion as th
from yt_thermion.model.species import BUILT_IN
from yt_thermion.quicklook import command, files, loading

LAW = {"a_min": (0.1, "um"), "a_max": (9, "um"), "slope": -3, "bins": 7, "mantle": (5, "nm")}
SAVED = th.Model.full(grains=th.Grains.power_law(**LAW), ionization_rate=1e-18, evaporation=False)
DISK = th.Irradiation.disk(uv_field=2, axis="y", radioactivity=1e-19, xray_energy=(5, "keV"))


def test_a_run_is_repeated_from_one_of_its_figures(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(loading, "load_sample", lambda: box(dataset_name="box"))
    first, second = tmp_path / "first", tmp_path / "second"
    flags = "--full --a-max 3um --bins 5 --dust-to-gas 0.02 --irradiation cloud --cosmic-rays 3e-17 --table"
    run_command(first, capsys, *flags.split())
    with Image.open(first / "box_slices.png") as png:
        (tmp_path / "model.toml").write_text(png.text["yt-thermion model"])
    run_command(second, capsys, "--model", tmp_path / "model.toml", "--table")
    assert (second / "box_profiles.ecsv").read_bytes() == (first / "box_profiles.ecsv").read_bytes()
    model = th.Model.full(grains=th.Grains.power_law(a_max=(3, "um"), bins=5), dust_to_gas=0.02)
    assert chosen_by(f"--model {second}/box_profiles.png") == (
        model,
        th.Irradiation.cloud(cosmic_rays=3e-17),
    )


@pytest.fixture
def in_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(loading, "load_sample", box)
    SAVED.save("disk.toml", DISK)
    SAVED.save("plain.toml")
    th.Model(grains=th.Grains(([1, 2], "um"), [1, 1])).save("listed.toml")


@pytest.mark.parametrize(
    ("flags", "model", "irradiation"),
    [
        ("--full", {}, DISK),
        ("--a-max 1mm", {"grains": th.Grains.power_law(**LAW | {"a_max": (1, "mm")})}, DISK),
        ("--evaporation --species K", {"evaporation": True, "species": ["K"]}, DISK),
        ("--uv-field 0 --disk-axis x", {}, dataclasses.replace(DISK, uv_field=0, axis="x")),
        ("--irradiation disk --cosmic-rays none", {}, dataclasses.replace(DISK, cosmic_rays=None)),
        ("--irradiation cloud", {}, th.Irradiation.cloud(uv_field=2, radioactivity=1e-19)),
    ],
)
def test_each_flag_changes_just_its_own_value(in_folder, flags, model, irradiation):
    assert chosen_by(f"--model disk.toml {flags}") == (dataclasses.replace(SAVED, **model), irradiation)


def test_full_leaves_what_the_file_sets_and_says_so(in_folder, tmp_path):
    (tmp_path / "typed.toml").write_text("dust_to_gas = 0.1")
    assert chosen_by("--model typed.toml --full")[0] == th.Model.full(dust_to_gas=0.1)
    with pytest.warns(th.AssumptionWarning, match="still sets species and evaporation"):
        model, _ = chosen_by("--model listed.toml --full")
    assert model == dataclasses.replace(th.Model.load("listed.toml"), chemistry="full")


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--model listed.toml --bins 3", "listed.toml lists its grains"),
        ("--model disk.toml --ionization-rate 1e-17", r"\[irradiation\] in disk.toml and --ionization-rate"),
        ("--model plain.toml --uv-field 1", "--uv-field needs --irradiation"),
    ],
)
def test_flags_that_do_not_fit_the_file(in_folder, flags, message):
    with pytest.raises(ValueError, match=message):
        chosen_by(flags)


def test_a_png_that_the_command_did_not_write(tmp_path):
    Image.new("L", (2, 2)).save(tmp_path / "other.png")
    with pytest.raises(ValueError, match="holds no model"):
        th.Model.load(tmp_path / "other.png")


def test_the_model_is_saved_and_the_run_continues(in_folder, tmp_path, capsys, figures):
    flags = "--model plain.toml --slope -2 --ionization-rate shielded --save-model new/model.toml"
    _, said = run_command(tmp_path / "new", capsys, *flags.split())
    grains = th.Grains.power_law(**LAW | {"slope": -2})
    assert th.Model.load("new/model.toml") == dataclasses.replace(SAVED, grains=grains)
    assert "holds one rate" in said
    for figure in figures:
        caption = figure.texts[-1].get_text().replace("\n", " ")
        assert "Model.full() with ionization_rate = 1e-18 1/s, evaporation = false" in caption
        assert "slope = -2" in caption and "Jeans column" in caption


def test_the_table_holds_the_means_of_its_bins(tmp_path, capsys, monkeypatch, figures):
    arrays = gas_arrays()
    arrays["density"][0][:] = np.random.default_rng(0).choice([1e-16, 1e-13, 1e-10], (8, 8, 8))
    ds = box(arrays, nprocs=4)
    monkeypatch.setattr(loading, "load_sample", lambda: ds)
    ranges, _ = run_command(tmp_path, capsys, "--full", "--table", "--diagnostics", pngs=3)
    table = Table.read(next(tmp_path.glob("*.ecsv")))
    (tmp_path / "model.toml").write_text(table.meta["model"])
    assert th.Model.load(tmp_path / "model.toml") == FULL

    by_density, by_radius = (table[table["binned_by"] == name] for name in ("density", "r"))
    assert (sum(by_density["cells"]), sum(by_radius["cells"])) == (512, 512)
    gas = ds.all_data()
    rho = gas["gas", "density"].d
    assert_close(
        by_density["mass_fraction"], [rho[rho == x].sum() / rho.sum() for x in np.unique(rho)], 1e-12
    )
    for name in table.colnames[4 : table.colnames.index("density_median")]:
        values = gas["gas", name]
        expected = [values[rho == x].mean().to_astropy() for x in np.unique(rho)]
        assert units.allclose(by_density[name].quantity, units.Quantity(expected), 1e-10), name
        mean = np.average(by_radius[name], weights=by_radius["mass_fraction"])
        assert_close(mean, np.average(values.d, weights=rho), 1e-10, name)
    assert table["r"].unit == units.cm
    assert_close(ranges["ambipolar_heating"], gas.quantities.extrema(("gas", "ambipolar_heating")), 5e-3)
    assert len(figures[2].axes) == 2 * 7


def test_a_users_names_stay_text(tmp_path, capsys, monkeypatch, figures):
    name = 'no: "$\\frac$" #1, [é]'
    own = [dataclasses.replace(BUILT_IN["K"], name=word) for word in ("null", "a_b_", "e5")]
    th.Model(species=own).save(tmp_path / "model.toml")
    monkeypatch.setattr(loading, "load_sample", lambda: box(dataset_name=name))
    assert command.main(["--model", str(tmp_path / "model.toml"), "--table", "-o", str(tmp_path)]) == 0
    table = Table.read(tmp_path / f"{name}_profiles.ecsv")
    assert table.meta["output"] == figures[0].texts[0].get_text() == name
    assert "null_ion_abundance" in table.colnames


def test_diagnostics_of_a_line_and_without_a_field(tmp_path, capsys, monkeypatch, figures):
    arrays = gas_arrays((8, 1, 1))
    monkeypatch.setattr(loading, "load_sample", lambda: box(arrays))
    run_command(tmp_path, capsys, "--diagnostics")
    assert [axes.get_ylabel()[:5] for axes in figures[1].axes[2::2]] == ["Heati", "Drift"]
    arrays = {name: values for name, values in arrays.items() if "magnetic" not in name}
    assert command.main(["--diagnostics", "-o", str(tmp_path)]) == 1
    assert "--diagnostics needs a magnetic field" in capsys.readouterr().err


def test_a_disks_diagnostics_use_its_orbital_time(tmp_path, capsys, few_pixels):
    flags = shlex.split("--irradiation disk --uv-luminosity 0 --magnetic-field '1 mG'")
    path = shared("data/phantom_circumbinary/disc_00000")
    alone, _ = run_command(tmp_path, capsys, path, *flags, pngs=3)
    ranges, said = run_command(tmp_path, capsys, path, *flags, "--diagnostics", pngs=4)
    assert ranges == alone
    assert "heating rates and drift speeds are left out" in said and "curl=" not in said


def images_in(figure):
    return [image for axes in figure.axes for image in axes.images]


def written_core(path, cells, peak):
    """A 2-D Athena++ output of a core, in a box of the same size whatever its number of cells."""
    faces = np.linspace(-1, 1, cells + 1)
    x, y, _ = centres([[-1, 1]] * 3, (cells, cells, 1))
    density = peak / (1 + 100 * (x * x + y * y))
    athena_block(path.parent, (faces, faces, (0, 1)), rho=density).rename(path)
    return density.max()


def test_several_outputs_share_their_scales_and_survive_a_failure(tmp_path, capsys, figures, frozen_heap):
    early, broken, late = (tmp_path / name for name in ("core.1.athdf", "broken", "core.2.athdf"))
    written_core(early, 16, 1e-3)  # alone, it would get only one width
    densest = written_core(late, 200, 1)
    broken.write_text("no output")
    flags = "--length-unit 1e15cm --mass-unit 1e33g --time-unit 1e10s --temperature barotropic"
    flags += " --magnetic-field critical"
    assert command.main([str(early), str(broken), "-o", str(tmp_path), str(late), *flags.split()]) == 1
    said = capsys.readouterr().err
    assert f"error: {broken}: yt could not load" in said and "1 of 3 outputs failed" in said
    assert len(list(tmp_path.glob("core.[12]_*.png"))) == 4
    pairs = list(zip(images_in(figures[0]), images_in(figures[2]), strict=True))
    assert len(pairs) == 2 * 7
    for one, other in pairs:
        assert (one.get_clim(), one.cmap.name) == (other.get_clim(), other.cmap.name)
        assert_close(np.diff(one.get_extent()[:2]), np.diff(other.get_extent()[:2]), 1e-9)
    narrowest = pairs[len(pairs) - 7]
    assert narrowest[0].get_clim() == (
        min(image.get_array().min() for image in narrowest),
        max(image.get_array().max() for image in narrowest),
    )
    assert_close(narrowest[0].get_clim()[1], densest * 1e33 / 1e15**3, 1e-12)


def test_outputs_of_one_name_keep_their_own_figures(tmp_path, capsys, frozen_heap):
    path = str(athena_block(tmp_path, (range(9), (0, 1), (0, 1)), rho=1e-15))
    assert (
        command.main([path, path, "-o", str(tmp_path / "plots"), "--overwrite", "--temperature", "10"]) == 0
    )
    assert sorted(contents(tmp_path / "plots")) == [f"run.out1.00001_profiles{tag}.png" for tag in ("", "_2")]
    assert "unit" in capsys.readouterr().err


@pytest.fixture
def line(monkeypatch):
    monkeypatch.setattr(loading, "load_sample", lambda: box(gas_arrays((8, 1, 1)), dataset_name="line"))


def test_a_table_that_cannot_be_written_leaves_the_earlier_figure(line, tmp_path, capsys, monkeypatch):
    for name in ("line_profiles.png", "line_profiles.ecsv"):
        (tmp_path / name).write_text("earlier")
    before = contents(tmp_path)
    monkeypatch.setattr(files, "table_text", lambda *_: "0" * 20_000_000)
    with largest_file(10_000_000):
        assert command.main(["--table", "--overwrite", "-o", str(tmp_path)]) == 1
    printed = capsys.readouterr()
    assert f"Cannot write {tmp_path / 'line_profiles.ecsv'}: " in printed.err and "wrote" not in printed.out
    assert contents(tmp_path) == before


def test_a_name_that_another_run_takes_first_is_left_to_it(line, tmp_path, capsys, monkeypatch):
    write = files.write_files

    def second(texts, overwrite):
        (tmp_path / "line_profiles.ecsv").write_text("theirs")
        write(texts, overwrite)

    monkeypatch.setattr(files, "write_files", second)
    run_command(tmp_path, capsys, "--table", pngs=1)
    assert sorted(contents(tmp_path)) == ["line_profiles.ecsv", "line_profiles_2.ecsv", "line_profiles_2.png"]
    assert (tmp_path / "line_profiles.ecsv").read_text() == "theirs"
