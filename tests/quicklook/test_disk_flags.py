"""The flags for mirrors, and the lengths and positions that flags give."""

import numpy as np
import pytest
import yt
from command_runs import chosen_by
from helpers import assert_close, box, load_output
from written_outputs import PC, STAR_UNITS, VORONOI, uniform_particles

import yt_thermion as th
from yt_thermion.codes.stream import Stream
from yt_thermion.quicklook import options
from yt_thermion.quicklook.view import add_density_used, choose_view


@pytest.mark.parametrize(
    ("flags", "mirror"),
    [
        ("", None),
        ("--mirror z-", ("z-",)),
        ("--mirror=theta+,z-", ("z-", "theta+")),
        ("--mirror x- --mirror 'y-, z+'", ("x-", "y-", "z+")),
        ("--mirror none", ()),
    ],
)
@pytest.mark.parametrize("kind", ["disk", "cloud"])
def test_the_mirror_flag(kind, flags, mirror):
    assert chosen_by(f"{flags} --irradiation {kind}")[1] == th.Irradiation(kind, mirror=mirror)


def test_the_flag_replaces_the_mirrors_of_a_file(tmp_path):
    path = tmp_path / "half.toml"
    th.Model().save(path, th.Irradiation.disk(mirror="z-"))
    assert chosen_by(f"--model '{path}' --irradiation cloud")[1] == th.Irradiation.cloud(mirror="z-")
    assert chosen_by(f"--model '{path}' --mirror none")[1] == th.Irradiation.disk(mirror=())


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--mirror z-", "--mirror needs --irradiation disk or --irradiation cloud"),
        ("--irradiation disk --mirror z", "must name edges"),
        ("--irradiation disk --mirror z- --mirror none", "must name edges"),
        ("--irradiation disk --mirror z- --mirror z+", "both ends of z"),
    ],
)
def test_bad_mirrors(flags, message):
    with pytest.raises(ValueError, match=message):
        chosen_by(flags)


def viewed(ds, center=None, widths=None):
    th.add_fields(ds, temperature=10, magnetic_field=(1, "mG"))
    add_density_used(ds)
    return choose_view(ds, center, None, widths)


@pytest.mark.filterwarnings("ignore::yt_thermion.AssumptionWarning")
def test_widths_are_true_lengths_where_yt_drops_h(tmp_path):
    ds = yt.load(uniform_particles(tmp_path, STAR_UNITS | {"HubbleParam": 0.7}, {"Config": VORONOI}))
    widths = viewed(ds, widths=[(0.5 / 0.7, "pc"), (0.5, "code_length"), (0.5, "unitary")]).widths
    assert_close(widths, 0.5 * PC / 0.7, 1e-6)


@pytest.mark.parametrize(("star", "radius"), [("", 0.375 * 2**0.5), ("--star 0.875 0.25 0", 0.125)])
def test_an_aspect_ratio_uses_the_true_distance_from_the_star(star, radius, monkeypatch):
    ds = box({"density": (np.ones((4, 4, 1)), "g/cm**3")}, length_unit=(10, "cm"))
    monkeypatch.setattr(Stream, "length_correction", lambda code: 3.0)
    flags = options.parser().parse_args(["--scale-height", "0.05 R", *star.split()])
    height = options.field_keywords(flags, ds)["scale_height"](ds.point([0.875, 0.125, 0.5]))
    assert_close(ds.arr(*height).to("cm"), 0.05 * 30 * radius, 1e-12)


def test_a_centre_in_ramses_own_units_is_refused_with_the_conversion():
    with pytest.raises(ValueError, match=r"ends at 4, its boxlen.*pass --center 0.5 0.5 0.25"):
        viewed(load_output("ramses1"), [2.0, 2.0, 1.0])
