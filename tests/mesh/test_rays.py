"""The column to a star anywhere, on the faces, edges and corners of cells too."""

import faulthandler
import sys

import numpy as np
import pytest
import yt
from column_oracle import Cells
from helpers import assert_close, box, shared
from hypothesis import example, given, settings
from hypothesis import strategies as st
from known_fields import ORDERS

import yt_thermion as th

PI = np.pi
# The geometry, the edges and the shape.
MESHES = {
    "sphere": ("spherical", [[0.5, 2], [0.4, 2.5], [0, 2 * PI]], (6, 8, 10)),
    "disk": ("spherical", [[0.5, 2], [PI / 2 - 0.3, PI / 2 + 0.3], [0, 2 * PI]], (8, 8, 8)),
    "ball": ("spherical", [[0, 2], [0, PI], [-PI, PI]], (4, 6, 6)),
    "octant": ("spherical", [[0.5, 2], [0, PI / 2], [0, PI / 2]], (4, 5, 3)),
    "ring": ("polar", [[0.5, 2], [0, 2 * PI], [-1, 1]], (8, 8, 8)),
    "wedge": ("polar", [[0.5, 2], [-1, 2], [-1, 1]], (6, 8, 10)),
    "cylinder": ("cylindrical", [[0.5, 2], [-1, 1], [0, 2 * PI]], (6, 8, 10)),
    "half cylinder": ("cylindrical", [[0, 2], [-1, 1], [0, PI]], (4, 5, 3)),
}


@pytest.fixture(autouse=True)
def _stop_an_endless_loop():
    """Compiled code ignores signals, so an endless loop would hang the test run and not say where."""
    faulthandler.dump_traceback_later(600, exit=True, file=sys.__stderr__)
    yield
    faulthandler.cancel_dump_traceback_later()


def with_star(geometry, edges, density, star):
    ds = box(
        {"density": (density, "g/cm**3")}, length_unit="cm", bbox=np.array(edges, float), geometry=geometry
    )
    th.add_columns(ds, star, ("gas", "density"))
    return ds.all_data()


def cartesian(geometry, a, b, c):
    if geometry == "spherical":
        return a * np.array([np.sin(b) * np.cos(c), np.sin(b) * np.sin(c), np.cos(b)])
    angle, z = (c, b) if geometry == "cylindrical" else (b, c)
    return np.array([a * np.cos(angle), a * np.sin(angle), z])


def azimuth_of(geometry):
    return ORDERS[geometry].split().index("phi" if geometry == "spherical" else "theta")


def by_search(geometry, edges, density, position, star):
    """The reference column. Each change of cell between 20,000 points on the ray is located to 1e-12."""
    edges, start, end = np.array(edges), cartesian(geometry, *position), cartesian(geometry, *star)
    first_angle, with_vacuum = edges[azimuth_of(geometry), 0], np.pad(density, 1)

    def density_at(t):
        x, y, z = (a + (b - a) * t for a, b in zip(start, end, strict=True))
        r, angle = np.sqrt(x * x + y * y), np.arctan2(y, x)
        angle -= 2 * PI * np.floor((angle - first_angle) / (2 * PI))
        if geometry == "spherical":
            at = np.sqrt(r * r + z * z), np.arctan2(r, z), angle
        else:
            at = (r, z, angle) if geometry == "cylindrical" else (r, angle, z)
        cells = (
            np.floor((x - left) / (right - left) * n).clip(-1, n).astype(int) + 1
            for x, (left, right), n in zip(at, edges, density.shape, strict=True)
        )
        return with_vacuum[tuple(cells)]

    t, knots = np.linspace(0, 1, 20_000)[None], [[0, 1]]
    for _ in range(5):  # each round narrows the changes 100 times
        values = density_at(t)
        differs = values[:, :-1] != values[:, 1:]
        low, high = t[:, :-1][differs], t[:, 1:][differs]
        knots += [low, high]
        t = np.linspace(low[:200], high[:200], 101, axis=1)  # rounding makes many where a ray grazes a face
    t = np.sort(np.concatenate(knots))
    return density_at((t[:-1] + t[1:]) / 2) @ np.diff(t) * np.linalg.norm(end - start)


def assert_matches_the_search(name, star, every):
    geometry, edges, shape = MESHES[name]
    density = np.random.default_rng(3).uniform(1, 10, shape)
    gas = with_star(geometry, edges, density, star)
    expected = [by_search(geometry, edges, density, position, star) for position in gas.fcoords.d[::every]]
    np.testing.assert_allclose(gas["gas", "column_to_star"].d[::every], expected, rtol=1e-5, atol=1e-12)


@pytest.mark.parametrize("name", ["sphere", "wedge", "cylinder"])
@pytest.mark.parametrize("star", [(1.2, 0.9, 0.3), (0.2, 1.0, 1.0), (5, 0.1, 4), (0, 0.7, 0.7)])
def test_a_star_anywhere_in_curved_coordinates(name, star):
    assert_matches_the_search(name, star, 23)


@pytest.mark.parametrize(
    ("name", "star"),
    [("disk", (0.1, PI / 2, 0)), ("disk", (1.1, PI / 2, 1)), ("ring", (0.1, 0, 0)), ("ring", (1, PI, 0))],
)
def test_a_star_in_the_midplane(name, star):
    assert_matches_the_search(name, star, 11)


@settings(max_examples=40)
@given(st.sampled_from(list(MESHES)), st.tuples(*[st.integers(0, 20)] * 3))
@example("half cylinder", (5, 9, 3))  # some rays have a face at the middle of a segment
def test_a_star_on_a_face_an_edge_a_corner_or_a_centre(name, half_cells):
    _, edges, shape = MESHES[name]
    star = [np.linspace(*edges[k], 2 * shape[k] + 1)[half_cells[k] % (2 * shape[k] + 1)] for k in range(3)]
    assert_matches_the_search(name, star, 1 + np.prod(shape) // 61)


@pytest.mark.parametrize("name", ["ball", "ring", "cylinder"])
@pytest.mark.parametrize("end", [0, 1])
@pytest.mark.parametrize("shortfall", [0, 5e-6])
def test_a_line_where_the_two_ends_of_the_azimuth_meet_is_in_the_gas(name, end, shortfall):
    """With five cells in azimuth, one is opposite the star. Files often round 2π down."""
    geometry, edges, _ = MESHES[name]
    k, edges = azimuth_of(geometry), np.array(edges)
    star = np.array([1.9, 0.9, 0.9])
    edges[0, 0], star[k] = 0, edges[k, end] - end * shortfall / 2
    edges[k, 1] -= shortfall
    gas = with_star(geometry, edges, np.ones((5, 5, 5)), star)
    offsets = cartesian(geometry, *gas.fcoords.d.T).T - cartesian(geometry, *star)
    assert_close(gas["gas", "column_to_star"].d, np.linalg.norm(offsets, axis=1), 1e-9)


@pytest.mark.parametrize("star", [(0.5, 0.5, 0.5), (0, 1, 0.25), (0.375, 0.75, 0.3), (0.125, 0.625, 0.875)])
def test_a_star_on_a_face_an_edge_or_a_corner_of_a_cartesian_mesh(star):
    gas = with_star("cartesian", [[0, 1]] * 3, np.random.default_rng(3).uniform(1, 10, (4, 4, 4)), star)
    cells = Cells(gas)
    assert_close(gas["gas", "column_to_star"].d, [cells.to_star(cell, star) for cell in range(64)], 1e-12)


@pytest.mark.parametrize(
    ("geometry", "edges", "shape", "star"),
    [
        ("cartesian", [[1.9, 2.1], [-1, 1], [-1, 1]], (1, 1, 8), (0, 0, 0)),
        ("cartesian", [[1, 2], [-1, 1], [0.5, 0.7]], (4, 6, 1), (0, 0.1, -2)),
        ("polar", [[1.9, 2.1], [-0.1, 0.1], [-1, 1]], (1, 1, 8), (0, 0, 0)),
        ("polar", [[1.9, 2.1], [0, 2 * PI], [-1, 1]], (1, 6, 8), (0.4, 1, 0.1)),
        ("cylindrical", [[1.9, 2.1], [-1, 1], [0, 1]], (1, 8, 1), (3, 0.3, 2)),
        ("cylindrical", [[0.5, 2], [-0.1, 0.1], [0, 2 * PI]], (6, 1, 8), (0, 3, 0)),
        ("cylindrical", [[0.5, 2], [-0.1, 0.1], [0, 2 * PI]], (6, 1, 8), (1, 3, 1)),
        ("spherical", [[1.9, 2.1], [0.4, 2.5], [0, 1]], (1, 8, 1), (0, 0, 0)),
        ("spherical", [[1.9, 2.1], [0.4, 2.5], [0, 1]], (1, 8, 1), (0.5, 1, 2)),
        ("spherical", [[0.5, 2], [1.5, PI - 1.5], [0, 2 * PI]], (6, 1, 8), (1, 0.5, 2)),
        ("spherical", [[0.5, 2], [1.5, PI - 1.5], [0, 0.1]], (6, 1, 1), (1, 0.5, 2)),
    ],
)
def test_an_axis_of_one_cell_limits_the_gas_unless_it_is_one_of_symmetry(geometry, edges, shape, star):
    density = np.random.default_rng(3).uniform(1, 10, shape)
    gas = with_star(geometry, edges, density, star)
    if geometry == "cartesian":
        expected = [Cells(gas).to_star(cell, star) for cell in range(density.size)]
    else:
        filled = np.array(edges, float)
        if shape[azimuth_of(geometry)] == 1:
            filled[azimuth_of(geometry)] = 0, 2 * PI
        if geometry == "spherical" and shape[1:] == (1, 1):
            filled[1] = 0, PI
        expected = [by_search(geometry, filled, density, position, star) for position in gas.fcoords.d]
    assert_close(gas["gas", "column_to_star"].d, expected, 1e-5)


def test_a_real_vertical_column_holds_only_its_own_part_of_the_line():
    units = {"length_unit": (1, "cm"), "mass_unit": (1, "g"), "time_unit": (1, "s")}
    ds = yt.load(shared("data/idefix_dust_column/data.0001.vtk"), units_override=units)
    th.add_columns(ds)
    gas = ds.all_data()
    slant = 0.01 * np.hypot(1, gas.fcoords.d[:, 2] / 2)
    assert_close(gas["gas", "column_to_star"].d, gas["gas", "density"].d * slant, 0.03)


def test_a_slice_of_a_run_warns_of_a_line_that_leaves_it():
    units = {"length_unit": (1, "cm"), "mass_unit": (1, "g"), "time_unit": (1, "s")}
    ds = yt.load(shared("data/idefix_midplane/slice2.0009.vtk"), units_override=units)
    for star in (None, (1, PI / 2, 0)):
        th.add_columns(ds, star, (1, "g/cm**3"))
    with pytest.warns(th.AssumptionWarning, match="a slice at theta = 1.56142, and lacks the gas between"):
        th.add_columns(ds, (1, 1, 0), (1, "g/cm**3"))
