"""With mirrors, a half, a quarter or an octant of a domain has the rates of the whole."""

import re
from dataclasses import replace

import numpy as np
import pytest
import yt
from helpers import FULL, assert_close
from hypothesis import given, settings
from hypothesis import strategies as st
from known_fields import ORDERS, centres
from written_outputs import flash_block

import yt_thermion as th
from yt_thermion.codes.stream import Stream

PI = np.pi
RATE, CARBON = ("gas", "thermion_ionization_rate"), ("gas", "C_ion_abundance")
disk, cloud = th.Irradiation.disk, th.Irradiation.cloud
# The extinction is low enough for ultraviolet to reach every cell, so that C⁺ depends on each column.
TRANSLUCENT = {"uv_field": 1, "uv_depth": None, "dust_extinction": 3, "cosmic_rays": "high"}
WHOLE = {
    "cartesian": [[-1, 1]] * 3,
    "cylindrical": [[0.2, 1], [-1, 1], [-PI, PI]],
    "polar": [[0.2, 1], [-PI, PI], [-1, 1]],
    "spherical": [[0.2, 1], [0.4, PI - 0.4], [-PI, PI]],
}


def loaded(density, edges, geometry="cartesian"):
    arrays = {"density": (density.copy(), "g/cm**3")}
    return yt.load_uniform_grid(arrays, density.shape, "au", np.array(edges, float), geometry=geometry)


def rates(ds, sources):
    th.add_fields(ds, FULL, temperature=50, magnetic_field=(1, "mG"), irradiation=sources)
    gas = ds.index.grids[0] if hasattr(ds.index, "grids") else ds.all_data()
    return np.array([gas[RATE].d, gas[CARBON].d])


def assert_part_has_rates_of_whole(geometry, mirror, make, **keywords):
    density = np.random.default_rng(0).uniform(1e-14, 1e-13, (4, 4, 4))
    whole, edges, part = density, np.array(WHOLE[geometry], float), [slice(None)] * 4
    for edge in mirror:
        k, is_lower = ORDERS[geometry].split().index(edge[:-1]), edge[-1] == "-"
        whole = np.concatenate([np.flip(whole, k), whole][:: 1 if is_lower else -1], k)
        edges[k, 0 if is_lower else 1] = edges[k].mean()
        part[k + 1] = slice(4, None) if is_lower else slice(4)
    expected = rates(loaded(whole, WHOLE[geometry], geometry), make(mirror=(), **TRANSLUCENT, **keywords))
    found = rates(loaded(density, edges, geometry), make(mirror=mirror, **TRANSLUCENT, **keywords))
    assert_close(found, expected[tuple(part)], 1e-6)


@pytest.mark.parametrize(
    ("geometry", "mirror"),
    [
        ("cartesian", ["z-"]),
        ("cartesian", ["x+", "y-"]),
        ("cartesian", ["x-", "y-", "z-"]),
        ("cylindrical", ["z+"]),
        ("polar", ["z-", "theta-"]),
        ("spherical", ["theta+"]),
    ],
)
def test_part_of_a_cloud(geometry, mirror):
    assert_part_has_rates_of_whole(geometry, mirror, cloud)


@pytest.mark.parametrize(
    ("geometry", "mirror", "star"),
    [
        ("cartesian", ["x-", "y-", "z-"], (0, 0, 0)),
        ("cylindrical", ["z-"], (0, -0.7, 0)),
        ("polar", ["z+", "theta-"], (0.5, -1, 0.4)),
        ("spherical", ["theta+"], (0, 0, 0)),
        ("spherical", ["theta+", "phi+"], (0.7, 2.2, 2)),
        ("spherical", ["theta-"], (3, 1, 1)),
    ],
)
def test_part_of_a_disk_and_the_line_to_a_star_beyond_its_mirrors(geometry, mirror, star):
    assert_part_has_rates_of_whole(geometry, mirror, disk, star=star, uv_luminosity=(1e26, "erg/s"))


@settings(max_examples=8)
@given(st.tuples(*[st.sampled_from(["", "-", "+"])] * 3), st.integers(0, 2**31))
def test_any_mirrors_and_any_star(ends, seed):
    mirror = [axis + end for axis, end in zip("xyz", ends, strict=True) if end]
    star = np.random.default_rng(seed).uniform(-1.5, 1.5, 3)
    assert_part_has_rates_of_whole("cartesian", mirror, disk, star=star, uv_luminosity=(1e26, "erg/s"))


def particles(positions, bbox, supports=0.3):
    fields = {f"particle_position_{axis}": (x, "au") for axis, x in zip("xyz", positions.T, strict=True)}
    ones = np.ones(len(positions))
    fields |= {"particle_mass": (1e24 * ones, "g"), "smoothing_length": (supports * ones, "au")}
    fields["density"] = (1e-15 / supports**3 * ones, "g/cm**3")
    return yt.load_particles({("io", name): x for name, x in fields.items()}, "au", np.array(bbox, float))


@pytest.mark.parametrize(
    ("mirror", "sources"),
    [
        (["z-"], cloud(**TRANSLUCENT, mirror="z-")),
        (["x-", "z-"], disk(**TRANSLUCENT, star=(-0.4, 0.1, -0.3), mirror=("x-", "z-"))),
        (["z-"], disk(**TRANSLUCENT, star=(0, 0, 0))),
    ],
)
def test_part_of_the_particles(mirror, sources):
    positions, bbox = np.random.default_rng(0).uniform(-1, 1, (60, 3)), np.array(WHOLE["cartesian"])
    axes = ["xyz".index(edge[0]) for edge in mirror]
    positions[:, axes], bbox[axes, 0] = np.abs(positions[:, axes]), 0
    whole = positions
    for k in axes:
        whole = np.vstack([whole, whole * (1 - 2 * np.eye(3)[k])])
    expected = rates(particles(whole, WHOLE["cartesian"]), replace(sources, mirror=()))
    assert_close(rates(particles(positions, bbox), sources), expected[:, :60], 3e-3)


def core(edges, shape=(8, 8, 8)):
    return loaded(1e-13 / (1 + 9 * np.sum(np.square(centres(edges, shape)), axis=0)), edges)


def test_the_densest_gas_at_an_illuminated_edge_gets_a_warning_unless_the_mirrors_are_named():
    octant = [[0, 1], [-1, 0], [0, 1]]
    with pytest.warns(th.AssumptionWarning, match=r'pass mirror=\("x-", "y\+", "z-"\).*pass mirror=\(\)'):
        warned = rates(core(octant), cloud(**TRANSLUCENT))
    assert np.array_equal(rates(core(octant), cloud(mirror=(), **TRANSLUCENT)), warned)
    mirrored = rates(core(octant), cloud(mirror=("x-", "y+", "z-"), **TRANSLUCENT))
    assert_close(
        mirrored, rates(core(WHOLE["cartesian"], (16,) * 3), cloud(**TRANSLUCENT))[:, 8:, :8, 8:], 1e-6
    )


def test_half_of_a_core_of_particles_gets_the_warning_and_the_whole_does_not():
    positions = np.random.default_rng(0).normal(size=(400, 3)).clip(-4, 4) / 5
    supports = 0.02 + np.linalg.norm(positions, axis=1)
    rates(particles(positions, WHOLE["cartesian"], supports), cloud(**TRANSLUCENT))
    positions[:, 1] = -np.abs(positions[:, 1])
    with pytest.warns(th.AssumptionWarning, match=r'pass mirror=\("y\+",\)'):
        rates(particles(positions, WHOLE["cartesian"], supports), cloud(**TRANSLUCENT))


def mirrors_in(ds, sources):
    th.add_fields(ds, temperature=50, magnetic_field=(1, "mG"), irradiation=sources)
    return re.findall(r"the edge (\S+) is a plane of symmetry", th.describe(ds))


@pytest.mark.filterwarnings("ignore::yt_thermion.AssumptionWarning")
@pytest.mark.parametrize(
    ("walls", "sources", "expected"),
    [
        (["xl", "zr"], cloud(), ["x-", "z+"]),
        (["xl", "xr", "yl"], cloud(), ["y-"]),
        (["xl", "zr"], cloud(mirror="y-"), ["y-"]),
        (["xl", "zr"], cloud(mirror=()), []),
        (["zl", "zr"], disk(star=(0.5, 0.5, 0)), ["z-"]),
        (["xl", "zr"], disk(star=(0, 0.5, 0)), ["x-", "z-"]),
        (["zl", "zr"], disk(star="center"), []),
        ([], disk(star=(0, 0, 0), mirror=()), []),
    ],
)
def test_the_walls_in_a_runs_files(walls, sources, expected, tmp_path):
    words = {f"{wall}_boundary_type": "reflect" for wall in walls}
    assert mirrors_in(yt.load(flash_block(tmp_path, words, dens=1e-13)), sources) == expected


@pytest.mark.parametrize(
    ("thetas", "expected"),
    [((0, PI / 2), ["theta+"]), ((1.57, 2), ["theta-"]), ((1, PI - 1), []), ((0, 1), [])],
)
@pytest.mark.parametrize("sources", [cloud(), disk(uv_luminosity=0)], ids=["cloud", "disk"])
def test_of_a_spheres_walls_only_the_equator_is_a_plane(thetas, expected, sources, monkeypatch):
    monkeypatch.setattr(Stream, "reflecting_edges", lambda code: [(0, 1), (1, -1), (1, 1), (2, -1)])
    ds = loaded(np.full((4, 8, 1), 1e-13), [[1, 2], thetas, [0, 1]], "spherical")
    assert mirrors_in(ds, sources) == expected


def test_an_axis_of_one_cell_is_never_mirrored_and_one_that_is_not_there_is_an_error():
    ds = loaded(np.full((4, 1, 4), 1e-13), [[0, 1]] * 3)
    assert mirrors_in(ds, cloud(mirror=("y-", "z-"))) == ["z-"]
    with pytest.raises(ValueError, match=r"edge theta\+, but the axes .* are x, y, z"):
        mirrors_in(ds, cloud(mirror="theta+"))


def test_a_disk_whose_star_is_its_densest_cell_and_its_description():
    ds = core([[-1, 1], [-1, 1], [0, 1]], (5, 5, 4))
    assert mirrors_in(ds, disk(star="max", uv_luminosity=0)) == ["z-"]
    assert "within one cell of the star's plane, so the domain is half of a disk" in th.describe(ds)
    words = " ".join(th.methods(ds).split())
    assert "The lower z boundary is taken as a plane of symmetry, since it lies within one cell" in words


def test_add_columns_stays_unmirrored():
    ds = loaded(np.full((4, 4, 4), 1e-13), [[0, 1]] * 3)
    rates(ds, disk(star=(0.125, 0.125, -1), mirror="z-"))
    th.add_columns(ds, star=(0.125, 0.125, -1))
    gas = ds.index.grids[0]
    below = 1e-13 * gas["index", "z"].to_value("cm")[0, 0]
    for name in ("column_z_minus", "column_to_star"):
        assert_close(gas["gas", name][0, 0], below, 1e-12)


@pytest.mark.parametrize(("height", "expected"), [(0.06, ["z-"]), (0.07, [])])
def test_on_a_refined_mesh_within_one_cell_means_the_cell_at_the_star(height, expected):
    def grid(level, left, right):
        edges = {"left_edge": left, "right_edge": right, "level": level, "dimensions": [8] * 3}
        return {"density": (np.full((8, 8, 8), 1e-13), "g/cm**3"), **edges}

    ds = yt.load_amr_grids(
        [grid(0, [0] * 3, [1] * 3), grid(1, [0] * 3, [0.5] * 3)], [8] * 3, length_unit="au"
    )
    assert mirrors_in(ds, disk(star=(0.2, 0.2, height), uv_luminosity=0)) == expected
    assert mirrors_in(ds, disk(star=(0.8, 0.8, height), uv_luminosity=0)) == ["z-"]
