"""A model's TOML file, as it is saved, as people type it, and with mistakes."""

import dataclasses
import os
import pickle
import tomllib

import numpy as np
import pytest
from helpers import FULL_MODELS, MODELS, ROOT
from hypothesis import given
from hypothesis import strategies as st

import yt_thermion as th
from yt_thermion.model.naming import name_of
from yt_thermion.model.species import BUILT_IN

DATA = ROOT / "tests" / "data"
TYPED = """\
chemistry = "full"  # for a 1 M☉ star
ionization_rate = "1e-17 1/s"
[grains]
a_min = "0.1 um"
a_max = "1 mm"
bins = 30
[irradiation]
kind = "disk"
xray_luminosity = "1e31 erg/s"
"""
AS_TYPED = (
    th.Model.full(ionization_rate=1e-17, grains=th.Grains.power_law((0.1, "um"), (1, "mm"), bins=30)),
    th.Irradiation.disk(xray_luminosity=(1e31, "erg/s")),
)


def file_with(folder, text, encoding="utf-8"):
    path = folder / "model.toml"
    path.write_bytes(text.encode(encoding, errors="replace"))
    return path


def load_both(path):
    return th.Model.load(path, quiet=True), th.Irradiation.load(path)


def values(least, most, *units):
    return st.tuples(st.floats(least, most), st.sampled_from(units)) if units else st.floats(least, most)


def built(build, *arguments, **optional):
    return st.builds(lambda given, rest: build(*given, **rest), st.tuples(*arguments), keywords(**optional))


def keywords(**optional):
    return st.fixed_dictionaries({}, optional=optional)


MATERIAL = {"bulk_density": values(0.1, 9, "g/cm**3", "kg/m**3"), "mantle": values(0, 9, "nm", "angstrom")}
GRAINS = built(
    th.Grains.power_law,
    a_min=values(1, 200, "nm", "angstrom"),
    a_max=values(1, 900, "um", "mm", "m"),
    slope=values(-6, 2),
    bins=st.integers(1, 60),
    **MATERIAL,
) | built(
    lambda bins, **rest: th.Grains(([a for a, _ in bins], "um"), [x for _, x in bins], **rest),
    st.lists(st.tuples(values(1e-3, 1e6), values(1e-30, 9)), min_size=1, max_size=9),
    **MATERIAL,
)
OWN_SPECIES = built(
    lambda name, **changes: dataclasses.replace(BUILT_IN["K"], name=name, **changes),
    st.sampled_from(["none", "K", "C", "true", "nan", "a_max", "e5"]),
    mass=values(20, 99),
    abundance=values(0, 1e-4),
    ionization_energy=values(1e-19, 1e-11, "erg", "J"),
    thermal_coefficient=values(0, 1e-9, "m**3/s/K**0.5"),
    recombination_exponent=values(-3, 3),
    binding_energy=values(1, 9, "eV"),
)
ANY_MODEL = built(
    th.Model,
    species=st.lists(st.sampled_from(["Na_ashton", "H"]), unique=True)
    | st.tuples(OWN_SPECIES, st.sampled_from(["Na", "H"])),
    grains=GRAINS,
    ionization_rate=values(0, 1, "1/s", "1/yr"),
    dust_to_gas=values(0, 1e6),
    electron_sticking=values(0.1, 1),
    ion_mass=values(2, 99, "amu"),
    mass_per_hydrogen=values(1, 3),
    evaporation=st.booleans(),
    chemistry=st.sampled_from(["paper", "full"]),
    work_function=values(1, 10, "eV"),
    donor_abundances=keywords(C=values(0, 0.1), Si=values(0, 0.1)),
)
IGNORE_CONVENTIONS = pytest.mark.filterwarnings("ignore:.*If that number is:yt_thermion.AssumptionWarning")
DISK_OR_CLOUD = {
    "cosmic_rays": st.sampled_from(["high", None]) | values(0, 1),
    "uv_field": values(0, 1e6),
    "mirror": st.none() | st.lists(st.sampled_from(["x-", "y+", "z-", "theta+"]), max_size=2),
    "uv_depth": st.none() | values(1e-9, 9, "kg/m**2"),
    "dust_extinction": values(0, 999),
    "outer_column": values(0, 9, "Msun/pc**2"),
}
COORDINATE = values(-1e9, 1e9) | values(-99, 99, "au", "km", "kpccm", "unitary")
ANY_IRRADIATION = (
    built(th.Irradiation.cloud, **DISK_OR_CLOUD)
    | built(
        th.Irradiation.disk, distance=values(0.1, 99, "au"), xray_energy=st.just((5, "keV")), **DISK_OR_CLOUD
    )
    | built(
        th.Irradiation.disk,
        star=st.sampled_from(["c", "max_density"])
        | st.tuples(COORDINATE, COORDINATE, COORDINATE)
        | st.tuples(st.just("max"), st.text() | st.tuples(st.text(), st.text())),
        uv_luminosity=values(0, 99, "Lsun"),
        axis=st.sampled_from("xyz"),
    )
)


@IGNORE_CONVENTIONS
@given(ANY_MODEL, ANY_IRRADIATION)
def test_any_model_comes_back_equal(tmp_path_factory, model, irradiation):
    path = tmp_path_factory.mktemp("saved") / "model.toml"
    model.save(path, irradiation)
    loaded = load_both(path)
    assert loaded == (model, irradiation)
    assert hash(loaded) == hash((model, irradiation))
    assert loaded[0].grains.radii.tolist() == model.grains.radii.tolist()
    assert loaded[0].grains.mass_fractions.tolist() == model.grains.mass_fractions.tolist()


@IGNORE_CONVENTIONS
@given(ANY_MODEL, ANY_MODEL)
def test_models_that_differ_have_different_names(one, other):
    assert (name_of(one) == name_of(other)) == (one == other)


@pytest.mark.parametrize("model", [*MODELS.values(), *FULL_MODELS.values()])
def test_the_file_holds_every_argument(tmp_path, model):
    cloud = th.Irradiation.cloud(mirror=("x-", "z-"))  # the one key that is left out when it is not set
    model.save(tmp_path / "model.toml", cloud)
    text = (tmp_path / "model.toml").read_text("ascii")
    table = tomllib.loads(text)
    assert text.startswith("format = 1\n")
    assert table.keys() == {"format", "irradiation", *(one.name for one in dataclasses.fields(th.Model))}
    assert table["irradiation"].keys() == {one.name for one in dataclasses.fields(th.Irradiation)}
    assert load_both(tmp_path / "model.toml") == (model, cloud)


def test_every_key_of_format_1_is_read():
    own = th.Species(
        "Mg",
        mass=24.3,
        abundance=1e-8,
        ionization_energy=(7.646, "eV"),
        thermal_coefficient=(1e-15, "cm**3/s/K**0.5"),
        activation_temperature=9e4,
        charge_exchange_rate=(3e-9, "cm**3/s"),
        recombination_rate=(3e-12, "cm**3/s"),
        recombination_exponent=-0.7,
        weight_ratio=4,
        solid_abundance=3e-5,
        binding_energy=(4.3, "eV"),
    )
    grains = th.Grains.power_law((0.1, "um"), (1, "mm"), -3.2, 30, (2.3, "g/cm**3"), (8, "nm"))
    model = th.Model(
        ("K", own, "H"),
        grains,
        1e-17,
        0.02,
        0.6,
        29,
        1.36,
        "collisional",
        True,
        "full",
        (4.5, "eV"),
        {"S": 0},
    )
    disk = th.Irradiation.disk(
        cosmic_rays=2e-17,
        radioactivity=3.7e-19,
        uv_field=1.7,
        uv_depth=None,
        dust_extinction=3,
        outer_column=(0.01, "g/cm**2"),
        xray_luminosity=(1e31, "erg/s"),
        xray_energy=(5, "keV"),
        uv_luminosity=(2e30, "erg/s"),
        inner_column=(1, "g/cm**2"),
        star=((1.5e13, "cm"), 0.5, (2, "kpccm")),
        axis="x",
    )
    assert load_both(DATA / "model_1_power_law.toml") == (model, disk)
    listed = th.Grains(([0.02, 1 / 3], "um"), [1, 2])
    assert load_both(DATA / "model_1_listed.toml") == (
        th.Model((), listed, thermal="saha"),
        th.Irradiation.cloud(cosmic_rays="high"),
    )


def test_a_pickled_power_law_remembers_its_arguments_and_a_changed_one_does_not(tmp_path):
    grains = pickle.loads((DATA / "release_0_3_power_law.pickle").read_bytes())
    changed = dataclasses.replace(grains, mass_fractions=[1, 1, 1])
    assert name_of(th.Model(grains=grains)) == "Model() with a_max = 1 mm, bins = 3"
    th.Model(grains=changed).save(tmp_path / "model.toml")
    assert th.Model.load(tmp_path / "model.toml").grains.mass_fractions.tolist() == [1 / 3] * 3


@pytest.mark.parametrize(
    ("old", "new", "encoding"),
    [
        ("", "", "utf-8"),
        ("\n", "\r\n", "utf-8-sig"),
        ("\n", "\r", "utf-16"),
        (" um", " µm", "cp1252"),
        (" um", "\N{NO-BREAK SPACE}\N{GREEK SMALL LETTER MU}m", "utf-8"),
        (" um", " microns", "utf-8"),
        (" mm", "mm", "utf-8"),
        ('"full"', "“full”", "utf-8"),
        (" 1/s", " s^-1", "utf-8"),
        (" 1/s", " s⁻¹", "utf-8"),
        ("-17 1/s", "−17/s", "utf-8"),
        ('"1e-17 1/s"', "1e-17", "utf-8"),
        ("erg/s", "erg s-1", "utf-8"),
        ('"1 mm"', '[1, "mm"]', "utf-8"),
        ("[grains]", 'format = 1\n\n  [ grains ] # note\n\tbulk_density = "2.9 g/cm3"', "utf-8"),
    ],
)
def test_a_file_as_people_type_and_save_it(tmp_path, old, new, encoding):
    assert load_both(file_with(tmp_path, TYPED.replace(old, new), encoding)) == AS_TYPED


@pytest.mark.parametrize(
    ("text", "model"),
    [
        ('species = "none"', th.Model(species=())),
        ('species = "K"', th.Model(species=["K"])),
        ('chemistry = "full"\nevaporation = false', th.Model(chemistry="full")),
        ('ion_mass = "1_000"', th.Model(ion_mass=1000)),
        ("donor_abundances.S = 0", th.Model(donor_abundances={"S": 0})),
        ('grains = { radii = "0.1 um", mass_fractions = 1 }', MODELS["single_size"]),
        ('grains = { radii = [[0.1], "um"], mass_fractions = [1] }', MODELS["single_size"]),
    ],
)
def test_short_files(tmp_path, text, model):
    assert th.Model.load(file_with(tmp_path, text)) == model


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        ("ionization_rate", "ionisation_rate", 2, "nearest known one is ionization_rate"),
        ("a_max", "AMAX", 5, "nearest known one is a_max"),
        ("[grains]", "[grain]", 3, "nearest known one is grains"),
        ("bins = 30", "dust_to_gas = 0.1", 6, "above the first"),
        ("[grains]\n", "", 3, r"under \[grains\]"),
        ('"1 mm"', "1 mm", 5, "in quotes"),
        ('"1 mm"', "1", 5, 'a_max has no unit.*a_max = "0.1 um"'),
        ('"1 mm"', '"1,5 mm"', 5, "decimal point"),
        ('"1 mm"', '"1 kg"', 5, "must be a length"),
        ('"1 mm"', '"1 milimetre"', 5, "unknown unit"),
        ('"1 mm"', '"1 nm"', 5, "must be above a_min"),
        ("30", "30\nbins = 40", 7, "once"),
        ("30", '"30"', 6, "whole number.*got '30'"),
        ("30", "30.5", 6, "whole number"),
        ("30", "1_000_000_000_000", 6, "from 1 to 10,000"),
        ("bins = 30", 'radii = ["1 um"]', 5, "a_max is for a power law"),
        ('"full"', '"Full"', 1, '"paper" or "full"'),
        ('"1e-17 1/s"', "true", 2, "real numbers"),
        ("[grains]", 'species = [\n"K",\n{ name = "X", mass = 3 }]\n[grains]', 5, "lacks abundance"),
        ("[grains]", 'species = ["K", "Xe"]\n[grains]', 3, "Unknown species 'Xe'"),
        ("[grains]", "[donor_abundances]\nsi = 0\n[grains]", 4, "nearest known one is Si"),
        ("[grains]", "[donor_abundances]\nS = -1\n[grains]", 4, "at least 0"),
        ("[grains]", "format = 2\nnew_key = 1\n[grains]", 3, "Upgrade"),
        ("[grains]", 'format = "1"\n[grains]', 3, "Write format = 1"),
        ('kind = "disk"\n', "", 7, "lacks its kind"),
        ('"disk"', '"cloud"', 9, 'belongs to a disk.*write kind = "disk"'),
        ('erg/s"\n', "erg", 9, "not TOML"),
        ('"0.1 um"\na_max = "1 mm"', '"1 um"', 4, "above a_min.*list radii and mass_fractions"),
        ('"1 mm"', '"bins"', 5, "a_max must hold real numbers; got 'bins'"),
        ('"1 mm"', '"1 code_length"', 5, "Give it in a physical unit"),
        ('"1 mm"', '[1, "m m!"]', 5, "not a unit"),
        ('"1e31 erg/s"', "1e31", 9, 'Write it as xray_luminosity = "1e30 erg/s"'),
        ('"disk"', '"disk"\naxis = "w"', 9, "axis must be"),
        ("[grains]", 'thermal = "saha"\n[grains]', 3, 'thermal = "saha" is for'),
        ("[grains]", 'evaporation = "yes"\n[grains]', 3, "true or false"),
        ("[grains]", "ion_mass = 0\n[grains]", 3, "at least 0.1 hydrogen masses"),
        pytest.param("[grains]", f"dust_to_gas = {10**400}\n[grains]", 3, "too large", id="overflow"),
        ('chemistry = "full"', 'species = ["metal"]', 1, 'Write chemistry = "full"'),
    ],
)
def test_an_error_names_its_cause_and_its_line(tmp_path, old, new, line, cause):
    with pytest.raises(ValueError, match=rf"model.toml, line {line}: .*{cause}"):
        th.Model.load(file_with(tmp_path, TYPED.replace(old, new)))


@pytest.mark.parametrize("place", ["", "[grains]", "[donor_abundances]", "[[species]]"])
def test_loading_the_irradiation_refuses_one_of_its_keys_in_another_table(tmp_path, place):
    with pytest.raises(ValueError, match=r"line 2: Unknown key 'uv_field'.*under \[irradiation\]"):
        th.Irradiation.load(file_with(tmp_path, f'{place}\nuv_field = 1\n[irradiation]\nkind = "cloud"'))


@pytest.mark.parametrize(
    "unit", ["sqrt(print(1))", "cm.evalf()", "cm*print(1)", "cm**9**9**9", "().__class__"]
)
@pytest.mark.parametrize(
    "form", ['grains.a_max = "1 {}"', 'irradiation = {{kind="disk", star=["1 {}", 0, 0]}}']
)
def test_a_unit_is_never_run_as_code(tmp_path, unit, form):
    with pytest.raises(ValueError, match="not one number and its unit"):
        th.Model.load(file_with(tmp_path, form.format(unit)))


def test_the_largest_model_fits_and_a_larger_file_is_refused(tmp_path):
    rng, path = np.random.default_rng(0), tmp_path / "model.toml"
    model = th.Model(grains=th.Grains((rng.uniform(1e-6, 1e-5, 10_000), "cm"), rng.random(10_000)))
    model.save(path)
    assert th.Model.load(path) == model
    with pytest.raises(ValueError, match="over 1 MB"):
        th.Model.load(file_with(tmp_path, "#" * 1_000_001))


def test_each_loader_reports_a_part_that_is_unread_or_missing(tmp_path):
    with pytest.warns(th.AssumptionWarning, match=r"\[irradiation\]"):
        assert th.Model.load(file_with(tmp_path, TYPED)) == AS_TYPED[0]
    with pytest.raises(ValueError, match=r"has no \[irradiation\]"):
        th.Irradiation.load(file_with(tmp_path, "dust_to_gas = 0"))
    with pytest.warns(th.AssumptionWarning, match="sets nothing"):
        th.Model.load(file_with(tmp_path, "# dust_to_gas = 0"))
    with pytest.raises(FileNotFoundError, match="Cannot read the model"):
        th.Model.load(tmp_path / "other.toml")


def test_a_file_is_replaced_only_with_overwrite(tmp_path):
    path, link = file_with(tmp_path, TYPED), tmp_path / "link.toml"
    path.chmod(0o640)
    link.symlink_to(path)
    with pytest.raises(FileExistsError, match="overwrite=True"):
        th.Model().save(link)
    with pytest.raises(TypeError, match="overwrite=True"):
        th.Model().save(link, True)
    with pytest.raises(IsADirectoryError, match="Name a file"):
        th.Model().save(tmp_path, overwrite=True)
    assert load_both(path) == AS_TYPED
    th.Model().save(link, overwrite=True)
    assert (th.Model.load(path), path.stat().st_mode & 0o777) == (th.Model(), 0o640)


def test_a_failed_save_leaves_the_old_file(tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    path = file_with(tmp_path, TYPED)
    monkeypatch.setattr(os, "fsync", full_disk)
    for target in (path, tmp_path / "new.toml"):
        with pytest.raises(OSError, match=r"Cannot write .*No space"):
            th.Model().save(target, overwrite=True)
    assert (list(tmp_path.iterdir()), path.read_text("utf-8")) == ([path], TYPED)
