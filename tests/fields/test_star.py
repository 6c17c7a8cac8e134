"""The star's position: its units, and the checks against the gas. Any unexpected warning is an error."""

import warnings

import numpy as np
import pytest
import unyt
import yt
from helpers import ROOT, assert_close, load_output
from known_fields import ORDERS, centres
from written_outputs import PC, STAR_UNITS, VORONOI, uniform_particles

import yt_thermion as th
from yt_thermion.codes.common.hooks import CentralStar
from yt_thermion.codes.stream import Stream
from yt_thermion.provenance import FILE

PI, RATE = np.pi, ("gas", "thermion_ionization_rate")
CUBE = [[-1, 1]] * 3


def rate(ds, **keywords):
    sources = th.Irradiation.disk(uv_luminosity=0, **keywords)
    th.add_fields(ds, temperature=50, magnetic_field=(1, "mG"), irradiation=sources)
    return ds.all_data()[RATE].d


def with_warnings(action):
    """Returns the action's result and the text of its warnings, which a real output may give anyway."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = action()
    return result, " ".join(str(one.message) for one in caught)


def keplerian(edges=CUBE, shape=(24, 24, 24), axis="z", infall=0.0, drift=0.0, moves=True):
    """A disk about the origin, roughly a third as thick as it is wide."""
    positions, k = np.array(centres(edges, shape)), "xyz".index(axis)
    a, b, height = np.roll(positions, -1 - k, axis=0)
    radius = np.hypot(a, b)
    density = 1e-12 * np.exp(-((radius / 0.7) ** 4) - (height / 0.2) ** 2) / (0.2 + radius) + 1e-20
    velocity = np.array([drift - (b + infall * a) / radius**1.5, (a - infall * b) / radius**1.5, 0 * a])
    arrays = {"density": (density, "g/cm**3")}
    for name, component in zip("xyz" * moves, np.roll(velocity, 1 + k, axis=0), strict=False):
        arrays[f"velocity_{name}"] = (component, "km/s")
    return yt.load_uniform_grid(arrays, shape, "au", np.array(edges, float))


def curved(geometry, edges, shape):
    names, positions = ORDERS[geometry].split(), centres(edges, shape)
    at = dict(zip(names, positions, strict=True))
    height = at["r"] * np.cos(at["theta"]) if geometry == "spherical" else at["z"]
    arrays = {"density": (1e-12 * np.exp(-((height / 0.2) ** 2)) / at["r"] ** 2, "g/cm**3")}
    around = "phi" if geometry == "spherical" else "theta"
    arrays |= {f"velocity_{name}": (at["r"] ** -0.5 * (name == around), "km/s") for name in names}
    return yt.load_uniform_grid(arrays, shape, "au", np.array(edges, float), geometry=geometry)


@pytest.mark.parametrize(
    "edges",
    [CUBE, [[-1, 1], [-1, 1], [0, 1]], [[0, 1], [-1, 1], [0, 1]], [[0, 1], [0, 1], [-1, 1]], [[0, 1]] * 3],
    ids=["whole", "half", "quarter", "quadrant", "octant"],
)
def test_any_part_of_a_disk_has_the_rates_of_the_whole_and_no_warning(edges):
    part = (slice(12 * (left == 0), None) for left, _ in edges)
    whole = rate(keplerian(), star=(0, 0, 0)).reshape(24, 24, 24)[tuple(part)]
    assert_close(rate(keplerian(edges, whole.shape), star=(0, 0, 0)), whole.ravel(), 1e-9)


@pytest.mark.parametrize(
    "made",
    [{}, {"infall": 1}, {"drift": 3}, {"moves": False}, {"shape": (40, 40, 24)}],
    ids=["orbits", "infall", "drift", "still", "many"],
)
def test_a_star_far_from_the_centre_gets_a_warning_with_the_centre(made):
    ds = keplerian(**made)
    rate(ds, star=(0.1, 0, 0))
    with pytest.warns(th.AssumptionWarning, match=r"orbits a point 0.7.* pass star=\(0, 0, 0\)"):
        rate(ds, star=(0.5, -0.5, 0))


@pytest.mark.parametrize(
    ("edges", "star"), [(CUBE, (0, 0, 0.8)), (CUBE, (-1, -1, -1)), ([[0, 1]] * 3, (0.5, 0.5, 0))]
)
def test_a_star_above_the_disk_in_a_corner_or_amid_an_octant(edges, star):
    with pytest.warns(th.AssumptionWarning, match="but the gas orbits"):
        rate(keplerian(edges), star=star)


@pytest.mark.parametrize(
    ("geometry", "edges", "shape", "planet"),
    [
        ("spherical", [[0.3, 2], [1, PI - 1], [0, 2 * PI]], (12, 12, 24), (1.5, PI / 2, 1)),
        ("spherical", [[0.3, 2], [1, PI / 2], [0, 0.1]], (12, 12, 1), (1.5, PI / 2, 0)),
        ("polar", [[0.3, 2], [0, PI / 2], [-0.5, 0.5]], (12, 12, 12), (1.5, 1, 0)),
        ("cylindrical", [[0.3, 2], [0, 0.5], [0, 0.2]], (12, 12, 4), None),
    ],
)
def test_wedges_and_planes_in_curved_coordinates(geometry, edges, shape, planet):
    ds = curved(geometry, edges, shape)
    rate(ds)
    assert "in code units: the origin (by convention)" in th.describe(ds)
    if planet:
        with pytest.warns(th.AssumptionWarning, match="but the gas orbits a point 1.5"):
            rate(ds, star=planet)


@pytest.mark.parametrize("edges", [CUBE, [[0, 1]] * 3], ids=["whole", "octant"])
@pytest.mark.parametrize("moves", [False, True])
@pytest.mark.parametrize("axis", "xy")
def test_a_disk_about_another_axis(axis, moves, edges):
    ds = keplerian(edges, axis=axis, moves=moves)
    rate(ds, star=(0, 0, 0), axis=axis)
    subject = "angular momentum" if moves else "flattened"
    with pytest.warns(th.AssumptionWarning, match=f'{subject}.* from the disk\'s axis z.*Pass axis="{axis}"'):
        rate(ds, star=(0, 0, 0))


def test_a_shearing_box_that_is_stratified_along_another_axis():
    edges, shape = [[-0.5, 0.5], [-4, 4], [-2, 2]], (4, 32, 8)
    density = 1e-12 * np.exp(-(centres(edges, shape)[1] ** 2) / 2)
    ds = yt.load_uniform_grid({"density": (density, "g/cm**3")}, shape, "au", np.array(edges))
    rate(ds, distance=(5, "au"), axis="y")
    with pytest.warns(th.AssumptionWarning, match='flattened.*Pass axis="y"'):
        rate(ds, distance=(5, "au"))


@pytest.mark.parametrize(
    "load",
    [
        lambda: load_output("ramses2"),
        lambda: th.load_phantom(ROOT / "tests" / "data" / "phantom_core" / "jet_00042"),
    ],
    ids=["ramses", "phantom"],
)
def test_a_collapsing_core_warns_only_if_the_star_is_outside_it(load):
    ds = load()
    assert with_warnings(lambda: rate(ds, star="max"))[1] == ""
    aside = ds.domain_center.d + np.array([0.45, 0.45, 0]) * ds.domain_width.d
    assert "but the gas orbits" in with_warnings(lambda: rate(ds, star=aside))[1]


@pytest.mark.parametrize("output", range(3))
def test_the_sample_gives_no_warning(output):
    assert rate(th.load_sample(output), star="max").min() > 5e-23


def test_neither_star_of_a_binary_warns_but_a_point_in_its_disk_does():
    ds = th.load_phantom(ROOT / "tests" / "data" / "phantom_circumbinary" / "disc_00000")
    for star in (None, (-6.667, 0, 0)):
        rate(ds, star=star)
    with pytest.warns(th.AssumptionWarning, match=r"pass star=\(0, 0, 0\)"):
        rate(ds, star=(0, 30, 0))


@pytest.mark.parametrize("eccentricity", [0.2, 0.5])
@pytest.mark.parametrize("outer", [1.1, 5])
def test_a_star_at_the_focus_of_an_eccentric_disk_gives_no_warning(eccentricity, outer):
    rng = np.random.default_rng(0)
    size, angle = rng.uniform(1, outer, 500), rng.uniform(0, 2 * PI, 500)
    radius = size / (1 + eccentricity * np.cos(angle))
    positions = radius * np.array([np.cos(angle), np.sin(angle), rng.normal(0, 0.05, 500)])
    velocities = np.array([-np.sin(angle), eccentricity + np.cos(angle), 0 * angle]) / np.sqrt(size)
    fields = {"particle_mass": (radius**2, "g"), "density": (size, "g/cm**3")}  # gas slows at apocentre
    fields["smoothing_length"] = (0.1 * size, "au")
    for axis, x, v in zip("xyz", positions, velocities, strict=True):
        fields |= {f"particle_position_{axis}": (x, "au"), f"particle_velocity_{axis}": (v, "km/s")}
    ds = yt.load_particles({("io", name): x for name, x in fields.items()}, "au", 20 * np.array(CUBE))
    rate(ds, star=(0, 0, 0))
    with pytest.warns(th.AssumptionWarning, match="but the gas orbits"):
        rate(ds, star=(6, 0, 0))


def test_a_position_in_ramses_own_units_gets_a_warning():
    ds = load_output("ramses1")
    with pytest.warns(th.AssumptionWarning, match=r"ends at 4, its boxlen.*pass star=\(0.5, 0.25, 0.75\)"):
        th.add_columns(ds, star=(2, 1, 3))
    for star in ((0.5, 0.25, 0.75), (5, 1, 3), (ds.arr([2, 1, 2], "code_length").to("pc"))):
        th.add_columns(ds, star=star)


@pytest.mark.filterwarnings("ignore::yt_thermion.AssumptionWarning")
def test_a_star_with_a_unit_is_placed_with_the_true_length_where_yt_drops_h(tmp_path):
    ds = yt.load(uniform_particles(tmp_path, STAR_UNITS | {"HubbleParam": 0.7}, {"Config": VORONOI}))
    position = np.array([0.2, 0.4, 0.6])
    cm = position * PC / 0.7
    expected = rate(ds, star=position)
    for star in (
        (cm, "cm"),
        (cm / PC, "pc"),
        ds.arr(cm, "cm").to("au"),
        unyt.unyt_array(cm, "cm"),
        [ds.quan(cm[0], "cm"), (cm[1], "cm"), position[2]],
        ds.arr(position, "code_length"),
        (position, "unitary"),
    ):
        assert_close(rate(ds, star=star), expected, 1e-6, str(star))


def test_the_star_of_a_runs_files_is_not_moved_into_a_vertical_column(monkeypatch):
    monkeypatch.setattr(Stream, "central_star", lambda code: CentralStar(np.zeros(3), None, FILE))
    edges = np.array([[1.9, 2.1], [-0.1, 0.1], [-1, 1]])
    ds = yt.load_uniform_grid({"density": (np.ones((1, 1, 4)), "g/cm**3")}, (1, 1, 4), "cm", edges)
    th.add_columns(ds)
    gas = ds.all_data()
    assert_close(gas["gas", "column_to_star"], 0.1 * np.hypot(1, gas["index", "z"].d / 2), 1e-12)
