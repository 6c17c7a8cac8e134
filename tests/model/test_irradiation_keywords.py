"""The checks, equality and pickles of an Irradiation."""

import dataclasses
import pickle

import astropy.units as u
import pytest
import unyt
from helpers import ROOT, box
from hypothesis import given, settings
from hypothesis import strategies as st

import yt_thermion as th
from yt_thermion.model.naming import name_of_irradiation

disk, cloud = th.Irradiation.disk, th.Irradiation.cloud
STORED = [
    disk(),
    disk(
        cosmic_rays=1e-17,
        star=([1, 2, 3], "au"),
        axis="x",
        xray_energy=(5, "keV"),
        uv_depth=None,
        dust_extinction=3,
    ),
    disk(cosmic_rays=None, distance=(5, "au"), inner_column=(1, "g/cm**2"), uv_luminosity=0),
    disk(star=("max", ("gas", "density")), xray_luminosity=(1e31, "erg/s"), radioactivity=3.7e-19),
    cloud(cosmic_rays="high", uv_field=1.7, outer_column=(0.01, "g/cm**2")),
]
NUMBERS = st.floats(1e-30, 1)


@settings(max_examples=40, derandomize=True, deadline=None)
@given(
    st.fixed_dictionaries(
        {},
        optional={
            "cosmic_rays": st.sampled_from(["low", "high", None]) | NUMBERS,
            "uv_field": NUMBERS,
            "mirror": st.none() | st.lists(st.sampled_from(["x-", "z+", "theta+"])),
            "uv_depth": st.none() | st.tuples(NUMBERS, st.just("kg/m**2")),
            "xray_luminosity": st.tuples(NUMBERS, st.just("Lsun")),
            "star": st.sampled_from(["c", "max_temperature"])
            | st.tuples(
                st.tuples(NUMBERS, NUMBERS, NUMBERS), st.sampled_from(["pc", "kpccm", "code_length"])
            ),
        },
    )
)
def test_copies_are_equal(keywords):
    made = disk(**keywords)
    copies = pickle.loads(pickle.dumps(made)), dataclasses.replace(made), eval(repr(made), vars(th))
    assert {made, *copies} == {made}
    assert dataclasses.replace(made, axis="y") != made


def test_pickles_of_version_0_3_open():
    assert pickle.loads((ROOT / "tests" / "data" / "release_0_3.pickle").read_bytes()) == STORED


def test_it_is_frozen_and_holds_no_dataset():
    star = box().domain_center.copy()
    made = disk(star=star)
    star[0] = 0
    assert made == disk(star=[0.5, 0.5, 0.5])
    with pytest.raises(dataclasses.FrozenInstanceError):
        made.uv_field = 1
    assert dataclasses.replace(cloud(), uv_field=2) == cloud(uv_field=2) != disk(uv_field=2)
    assert disk(star=[1, 2, 3] * u.km) == disk(star=unyt.unyt_array([1e3, 2e3, 3e3], "m"))


@pytest.mark.parametrize(
    ("make", "keywords", "message"),
    [
        (cloud, {"xray_luminosity": (1e30, "erg/s")}, "xray_luminosity belongs to a disk.*Irradiation.disk"),
        (cloud, {"axis": "z"}, "axis belongs to a disk"),
        (cloud, {"cosmic_rays": "medium"}, '"low", "high", a rate'),
        (cloud, {"cosmic_rays": -1e-17}, "at least 0"),
        (cloud, {"uv_field": float("nan")}, "uv_field must be"),
        (cloud, {"uv_depth": (0, "g/cm**2")}, "above 0"),
        (cloud, {"outer_column": (1e21, "cm**-2")}, "must be a surface density"),
        (disk, {"uv_luminosity": 1e30}, r'uv_luminosity=\(1e30, "erg/s"\)'),
        (disk, {"xray_energy": (1, "keV")}, r'xray_energy=\(3, "keV"\)'),
        (disk, {"axis": 2}, '"x", "y" or "z"'),
        (disk, {"star": "c", "distance": (1, "au")}, "star or distance"),
        (disk, {"distance": (0, "au")}, "above 0"),
        (disk, {"mirror": ("z-", "x-", "z+")}, "both ends of z"),
        *(
            (cloud, {"mirror": bad}, "mirror must name edges")
            for bad in ("", "z", "-z", ["w-"], True, 3, [2])
        ),
        (th.Irradiation, {"kind": "torus"}, '"disk" or "cloud"'),
    ],
)
def test_bad_keywords(make, keywords, message):
    with pytest.raises(ValueError, match=message):
        make(**keywords)


@pytest.mark.parametrize("make", [disk, cloud])
def test_mirrors_compare_whatever_their_order_and_form(make):
    made = make(mirror=("z-", "theta+"))
    forms = ["theta+", "z-", "z-"], {"z−", "Theta+"}, "z-, theta+"
    assert {made, *(make(mirror=form) for form in forms)} == {made}
    assert len({made, make(), make(mirror=()), make(mirror="z-"), make(mirror="z+")}) == 5
    assert repr(made) == f"Irradiation.{made.kind}(mirror=('z-', 'theta+'))"
    assert name_of_irradiation(make(mirror="z-")) == f"Irradiation.{made.kind}() with mirror = [z-]"
    assert name_of_irradiation(make(mirror=())) == f"Irradiation.{made.kind}() with mirror = []"


@pytest.mark.parametrize("mirror", [None, (), ("z-",), ("z-", "theta+"), ("x-", "y+", "z-")])
def test_a_file_and_a_pickle_have_the_mirrors_only_when_they_are_set(mirror, tmp_path):
    made, path = cloud(mirror=mirror), tmp_path / "model.toml"
    th.Model().save(path, made)
    assert th.Irradiation.load(path) == made == pickle.loads(pickle.dumps(made))
    assert ("mirror" in path.read_text()) == (b"mirror" in pickle.dumps(made)) == (mirror is not None)


def test_the_export_takes_whole_columns_so_mirrors_change_none_of_its_equations(tmp_path):
    def code(name, mirror):
        paths = th.export(th.Model.full(), tmp_path / name, irradiation=disk(mirror=mirror))
        text = next(path for path in paths if path.name == "thermion.c").read_text()
        return [line for line in text.splitlines() if line.rstrip().endswith(";")]

    assert code("half", "z-") == code("whole", None) != []
    assert th.Irradiation.load(tmp_path / "half" / "thermion.toml") == disk(mirror="z-")
