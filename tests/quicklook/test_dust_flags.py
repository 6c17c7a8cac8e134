"""--dust-densities and --grain-radii."""

import shlex

import numpy as np
import pytest
from command_runs import run_command
from helpers import assert_close, box, gas_arrays, shared

import yt_thermion as th
from yt_thermion.quicklook import command, loading


def dusty():
    arrays = gas_arrays((8, 1, 1))
    shares = {"small": 1e-4, "large": 0.02}
    return box(arrays | {("gas", name): (x * arrays["density"][0], "g/cm**3") for name, x in shares.items()})


def assert_ranges(ranges, ds, grains, fields, **keywords):
    th.add_fields(ds, th.Model(grains=grains), dust_densities=[("gas", one) for one in fields], **keywords)
    for name in ("electron_fraction", "eta_ad"):
        assert_close(ranges[name], ds.all_data().quantities.extrema(("gas", name)), 5e-3, name)


@pytest.mark.parametrize("sizes", ["--grain-radii 0.1um '1 mm'", "--model sizes.toml"])
def test_named_fields_with_their_radii(tmp_path, capsys, monkeypatch, sizes):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(loading, "load_sample", dusty)
    grains = th.Grains(([0.1, 1000], "um"), [1, 1])
    th.Model(grains=grains).save("sizes.toml")
    ranges, _ = run_command(
        tmp_path, capsys, "--dust-densities", "small", "gas,large", *shlex.split(sizes), pngs=1
    )
    assert_ranges(ranges, dusty(), grains, ["small", "large"])


@pytest.mark.parametrize(("named", "kinds"), [([], [0, 1]), (["stored"], [0, 1]), (["dust_density_1"], [1])])
def test_a_phantom_dump_has_its_own_sizes(tmp_path, capsys, few_pixels, named, kinds):
    """The run's setup has grains of 10 µm and 1 mm, at 3 g/cm³."""
    path, saved = shared("data/phantom_hybrid_dust/disc_00000"), tmp_path / "model.toml"
    flags = ["--magnetic-field", "1 mG", "--save-model", saved, "--dust-densities", *named]
    ranges, _ = run_command(tmp_path, capsys, path, *flags)
    grains = th.Grains((np.array([1e-3, 0.1])[kinds], "cm"), [1] * len(kinds), (3, "g/cm**3"))
    assert_ranges(
        ranges, th.load(path), grains, [f"dust_density_{k}" for k in kinds], magnetic_field=(1, "mG")
    )
    assert th.Model.load(saved).grains == th.Model.load(tmp_path / "disc_00000_slices.png").grains == grains


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--dust-densities", "found no dust"),
        ("--dust-densities small large", "as in --grain-radii"),
        ("--dust-densities small large --grain-radii 1um", "2 dust densities and 1 --grain-radii"),
        ("--dust-densities small --grain-radii 1", "--grain-radii has no unit"),
        ("--dust-densities nothing --grain-radii 1um", "no field"),
        ("--dust-densities small --grain-radii 1um --a-max 1mm", "both set the sizes"),
        ("--grain-radii 1um", "Pass that too"),
        ("--distance 5au", "--distance needs --irradiation disk"),
        ("--rotation 1", "--rotation needs --irradiation disk"),
        ("--irradiation disk --distance 5", "distance has no unit"),
    ],
)
def test_errors(tmp_path, capsys, monkeypatch, flags, message):
    monkeypatch.setattr(loading, "load_sample", dusty)
    assert command.main([*flags.split(), "-o", str(tmp_path / "out")]) == 1
    assert message in capsys.readouterr().err
    assert not list(tmp_path.iterdir())
