"""`disk_profile`, on a nebula whose every value is known."""

import numpy as np
import pytest
import unyt
import yt
from helpers import FULL, assert_close, box, counted_solves, shared
from nebula import (
    AU,
    SUN,
    about_the_equator,
    diagnosed,
    frequency,
    mean_density,
    on_a_mesh,
    on_nested_grids,
    on_particles,
    scale_height,
    surface_density,
    turn,
)
from scipy.special import erfc

import yt_thermion as th
from yt_thermion.inputs import chunks
from yt_thermion.mesh import reading

even, logarithmic = np.linspace, np.geomspace
QUICK = th.Model(grains=th.Grains(([0.1], "um"), [1]))
EQUATOR, WIDE, TALL = np.pi / 2, even(-32, 32, 33), even(-8, 8, 17)
NEBULAE = {
    "spherical": lambda: on_a_mesh("spherical", [logarithmic(0.5, 100, 97), about_the_equator(32), turn(1)]),
    "a wedge from pole to pole": lambda: on_a_mesh(
        "spherical", [even(1, 50, 65), even(0, np.pi, 129), turn(2, -0.3, 0.6)], nprocs=4
    ),
    "the upper half": lambda: on_a_mesh(
        "spherical", [logarithmic(1, 30, 301), about_the_equator(16, below=0), turn(1)]
    ),
    "refined spherical": lambda: on_nested_grids(
        "spherical",
        [[[2, r], [EQUATOR - angle, EQUATOR + angle], [0, 1]] for r, angle in ((34, 0.4), (18, 0.1))],
        (32, 32, 2),
    ),
    "cylindrical": lambda: on_a_mesh("cylindrical", [logarithmic(1, 30, 49), TALL, turn(4, -np.pi)]),
    "half of a polar wedge": lambda: on_a_mesh("polar", [even(1, 30, 59), turn(3, 0, 1), even(-8, 0, 9)]),
    "cartesian": lambda: on_a_mesh("cartesian", [even(-32, 32, 49), even(-32, 32, 49), TALL]),
    "an octant": lambda: on_a_mesh("cartesian", [even(0, 32, 33), even(-32, 0, 33), even(0, 8, 9)]),
    "a plane": lambda: on_a_mesh("cartesian", [even(-32, 32, 129), even(-0.5, 0.5, 2), TALL]),
    "nested grids": lambda: on_nested_grids(
        "cartesian", [[[-w, w], [-w, w], [-w / 2, w / 2]] for w in (32, 16, 8)], (24, 24, 12)
    ),
    "particles": lambda: on_particles(4000, "even"),
    "particles on circles": lambda: on_particles(10_000, "circles"),
    "half of the particles": lambda: on_particles(4000, "even", half=True),
}


def profile_of(ds, *arguments, **keywords):
    return th.disk_profile(ds, *arguments, ftype="gas" if hasattr(ds.index, "grids") else "io", **keywords)


def assert_surface_density(rings, rtol=0.05):
    ratios = rings["surface_density"].to_value("g/cm**2") / surface_density(rings["radius"].to_value("au"))
    assert_close(ratios, 1, rtol)
    return ratios


@pytest.mark.parametrize("name", NEBULAE)
def test_the_surface_density_with_the_default_rings_has_no_sawtooth(name):
    rings = profile_of(diagnosed(NEBULAE[name](), QUICK))
    assert np.abs(np.diff(assert_surface_density(rings), 2)).max() < 0.02
    radii = rings["radius"].to_value("au")
    assert len(radii) >= 8 and radii[0] < 8 and radii[-1] > 28
    # Each midplane temperature is that of a radius which is nearer to its own ring than to any other.
    own = (280 / rings["thermion_temperature"].d) ** 2
    assert np.abs(own[:, None] - radii).argmin(axis=1).tolist() == list(range(len(radii)))


def test_particles_that_were_drawn_at_random():
    assert len(assert_surface_density(profile_of(diagnosed(on_particles(100_000), QUICK), []))) > 10


@pytest.mark.parametrize("axis", "xy")
def test_another_axis_and_a_star_off_the_centre(axis):
    faces, star = [TALL if name == axis else WIDE for name in "xyz"], (1.3, -0.7, 2.1)
    ds = diagnosed(on_a_mesh("cartesian", faces, axis=axis, star=star), QUICK, axis=axis, star=star)
    assert_surface_density(th.disk_profile(ds, []))
    assert_surface_density(
        th.disk_profile(ds, [], ([10, 20, 30, 35, 40], "au"))
    )  # the last lie in the corners


def test_rings_about_a_point_off_the_axis_of_a_curved_mesh():
    faces = [even(10, 30, 81), turn(128, -0.6, 1.2), even(-2, 2, 9)]
    ds = diagnosed(on_a_mesh("polar", faces, star=(20, 0, 0)), QUICK, star=(20, 0, 0))
    assert_surface_density(th.disk_profile(ds, [], ([2, 3, 5, 8, 10, 12], "au")))


def layered(ds, ftype, height):
    """Make the gas ideal above this many scale heights, and very resistive below."""

    def ohmic(data):
        radius = (280 / data[ftype, "temperature"].d) ** 2
        midplane = mean_density(radius, -1e-4, 1e-4)
        is_dead = data[ftype, "density"].to_value("g/cm**3") > midplane * np.exp(-(height**2) / 2)
        return np.where(is_dead, 1e30, 0), "cm**2/s"

    return diagnosed(ds, QUICK, resistivities=[ohmic, 0, 0])


@pytest.mark.parametrize("name", ["spherical", "half", "cylindrical", "particles"])
def test_the_active_layer_and_the_height_of_the_dead_zone(name):
    radii, weak = logarithmic(4, 16, 25), {"field": (0, 0, 1e-6)}
    ds = {
        "spherical": lambda: on_a_mesh(
            "spherical", [radii, about_the_equator(800, 0.3, 0.3), turn(1)], **weak
        ),
        "half": lambda: on_a_mesh("spherical", [radii, about_the_equator(400, 0, 0.3), turn(1)], **weak),
        "cylindrical": lambda: on_a_mesh("cylindrical", [radii, even(-4, 4, 1601), turn(1)], **weak),
        "particles": lambda: on_particles(40_000, "even", **weak),
    }[name]()
    ftype = "io" if name == "particles" else "gas"
    rings = profile_of(layered(ds, ftype, 1.5), bins=(radii[:-3:4], "au"))
    at = rings["radius"].to_value("au")
    assert_close(rings["active_surface_density"] / rings["surface_density"], erfc(1.5 / 2**0.5), 0.04)
    assert_close(rings["dead_height"].to_value("au"), 1.5 * scale_height(at), 0.03)
    assert_close(rings["density"].to_value("g/cm**3"), mean_density(at, -1e-4, 1e-4), 0.1)
    assert rings["mri_growth_rate"].max() == 0


def small_disk(**keywords):
    return on_a_mesh("cylindrical", [even(2, 10, 9), even(-2, 2, 41), turn(2)], **keywords)


def test_a_disk_that_is_all_active_or_all_dead():
    ds = diagnosed(small_disk(field=(0, 0, 1e-12)), QUICK, resistivities=[0, 0, 0])
    active, dead = th.disk_profile(ds, []), th.disk_profile(ds, [], threshold=0.75)
    assert_close(active["active_surface_density"], active["surface_density"], 1e-12)
    assert active["dead_height"].max() == 0 == dead["active_surface_density"].max()
    assert_close(dead["dead_height"].to_value("au"), 2, 1e-9)


def test_with_only_the_strength_both_elsasser_numbers_must_exceed_one():
    with pytest.warns(th.AssumptionWarning, match="components"):
        ds = diagnosed(small_disk(), QUICK, {"magnetic_field": (3, "mG"), "ionization_rate": 1e-13})
    rings, gas = th.disk_profile(ds), ds.all_data()
    is_active = (gas["gas", "elsasser_ohm"] > 1) & (gas["gas", "elsasser_ad"] > 1)
    columns = (gas["gas", "density"].d * is_active).reshape(8, 40, 2).mean(axis=(1, 2)) * 4 * AU
    assert 0.1 < is_active.mean() < 0.99 and "mri_growth_rate" not in rings
    assert_close(rings["active_surface_density"], columns, 1e-9)
    for keywords in ({"threshold": 0.3}, {"fields": ["mri_growth_rate"]}):
        with pytest.raises(ValueError, match=r"components.*magnetic_field="):
            th.disk_profile(ds, **keywords)


def test_a_midplane_value_is_the_median_of_the_nearest_tenth_of_the_mass():
    values = 10 ** np.random.default_rng(0).uniform(-8, 8, (2, 200, 16))

    def uniform(arrays):
        arrays["density"][0][:] = 1e-12
        arrays["gas", "noise"] = (values, "km")

    faces = [even(2, 4, 3), even(-1, 1, 201), turn(16)]
    ds = diagnosed(on_a_mesh("cylindrical", faces, uniform), QUICK)
    # The midplane has 320 cells of equal mass, so the median is either of the two in the middle.
    low, high = np.sort(values[:, 90:110].reshape(2, -1))[:, 159:161].T
    for fields in ("noise", ["noise"], ("gas", "noise"), [("gas", "noise")], ds.fields.gas.noise):
        rings = th.disk_profile(ds, fields)
        assert list(rings) == ["radius", "surface_density", "active_surface_density", "dead_height", "noise"]
        assert np.all(
            (0.99 * low < rings["noise"].to_value("km")) & (rings["noise"].to_value("km") < 1.01 * high)
        )


def test_a_ring_without_gas_is_nan():
    def gap(arrays):
        arrays["density"][0][3] = 0

    ds = diagnosed(small_disk(change=gap), QUICK)
    with pytest.warns(th.InvalidCellWarning):
        rings = th.disk_profile(ds, bins=unyt.unyt_array([0, 2, 5, 6, 10, 20], "au"))
    assert_close(rings.pop("radius").to_value("au"), [1, 3.5, 5.5, 8, 15], 1e-12)
    for name, values in rings.items():
        assert np.isnan(values).tolist() == [True, False, True, False, True], name


def test_cells_that_cannot_be_solved_do_not_pass_for_dead():
    def broken(arrays):
        arrays["temperature"][0][2, 20] = np.nan

    ds = diagnosed(small_disk(change=broken), QUICK)
    with pytest.warns(th.InvalidCellWarning):
        rings = th.disk_profile(ds)
    assert_surface_density(rings)
    for name in ("active_surface_density", "dead_height"):
        assert np.flatnonzero(np.isnan(rings[name])).tolist() == [2]


def test_a_number_of_rings_and_edges_in_code_units():
    ds = diagnosed(small_disk(), QUICK)
    edges = logarithmic(2, 10, 6)
    counted, listed = th.disk_profile(ds, bins=5), th.disk_profile(ds, bins=ds.arr(edges, "code_length"))
    assert_close(counted["radius"].to_value("au"), (edges[1:] + edges[:-1]) / 2, 1e-9)
    assert_close(listed["surface_density"], counted["surface_density"], 1e-9)
    mass = (counted["surface_density"].d * np.pi * np.diff((edges * AU) ** 2)).sum()
    assert_close(mass, ds.r["gas", "mass"].sum().to_value("g"), 1e-9)


def test_chunks_change_nothing_and_each_cell_is_solved_once(monkeypatch):
    faces = [even(-16, 16, 17), even(-16, 16, 17), even(-2, 2, 17)]
    whole = th.disk_profile(diagnosed(on_a_mesh("cartesian", faces), FULL))
    monkeypatch.setattr(reading, "_READ", 500)
    ds, solved = diagnosed(on_a_mesh("cartesian", faces, nprocs=8), FULL), counted_solves(monkeypatch)
    split = th.disk_profile(ds)
    assert solved == [512] * 8
    monkeypatch.setattr(chunks, "_SLAB_CELLS", 200)
    for rings in (split, th.disk_profile(ds)):
        for name, values in whole.items():
            assert_close(rings[name], values, 1e-9, name)


def test_a_suffix_chooses_the_model():
    ds = diagnosed(small_disk(), QUICK)
    th.add_fields(ds, QUICK, ionization_rate=1e-13, suffix="_hot")
    th.add_diagnostics(ds, "orbit", star_mass=SUN, suffix="_hot")
    plain, hot = th.disk_profile(ds), th.disk_profile(ds, suffix="_hot")
    assert_close(hot["thermion_ionization_rate_hot"], 1e-13, 1e-12)
    assert_close(th.disk_profile(ds, ["eta_ad"], suffix="_hot")["eta_ad"], hot["eta_ad_hot"], 1e-12)
    assert np.all(hot["active_surface_density"] > plain["active_surface_density"])


def test_a_wall_far_above_the_star_does_not_double_the_disk():
    sources = th.Irradiation.disk(uv_luminosity=0, mirror="z+")
    assert_surface_density(th.disk_profile(diagnosed(small_disk(), QUICK, {"irradiation": sources}), []))


def test_a_razor_thin_disk_has_its_own_surface_density():
    edges = logarithmic(1, 30, 25)
    radii = (edges[1:] + edges[:-1])[:, None, None] / 2
    arrays = {"density": (surface_density(radii) / AU * np.ones((1, 8, 1)), "g/cm**3")}
    bounds, widths = (
        np.array([[1, 30], [0, 1], [0, 0.1]]),
        [np.diff(edges), np.full(8, 0.125), np.array([0.1])],
    )
    ds = yt.load_uniform_grid(arrays, (24, 8, 1), (AU, "cm"), bounds, geometry="polar", cell_widths=widths)
    fields = {"temperature": 100, "magnetic_field": [0, 0, (1, "mG")]}
    rings = th.disk_profile(diagnosed(ds, QUICK, fields | {"scale_height": (0.1, "au")}))
    assert_surface_density(rings, 1e-9)
    assert_close(rings["density"].d, rings["surface_density"].d / (np.sqrt(2 * np.pi) * 0.1 * AU), 1e-9)
    assert np.isnan(rings["dead_height"]).all()
    with pytest.raises(ValueError, match=r"one cell along z.*scale_height="):
        th.disk_profile(diagnosed(ds, QUICK, fields | {"density": ("gas", "density")}))


@pytest.mark.parametrize(("bottom", "mirror"), [(-1, ()), (0, "z-")])
def test_a_shearing_box_is_one_ring(bottom, mirror):
    z = even(bottom, 1, 33) * np.ones((4, 2, 1))
    arrays = {"density": (mean_density(5, z[..., :-1], z[..., 1:]), "g/cm**3")}
    ds = box(arrays, length_unit=(AU, "cm"), bbox=np.array([[-0.1, 0.1], [0, 3], [bottom, 1]]))
    sources = th.Irradiation.disk(distance=(5, "au"), uv_luminosity=0, mirror=mirror)
    th.add_fields(ds, QUICK, temperature=100, magnetic_field=[0, 0, (1, "mG")], irradiation=sources)
    th.add_diagnostics(ds, "orbit", star_mass=SUN)
    rings = th.disk_profile(ds, ["density", "orbital_frequency"])
    assert len(assert_surface_density(rings, 1e-3)) == 1
    assert_close(rings["density"], arrays["density"][0].max(), 1e-9)
    assert_close(rings["orbital_frequency"], frequency(5), 1e-9)
    with pytest.raises(ValueError, match="one ring"):
        th.disk_profile(ds, bins=4)


@pytest.mark.filterwarnings("ignore::yt_thermion.AssumptionWarning")
def test_the_rings_of_a_phantom_disk_hold_its_mass():
    ds = th.load(shared("data/phantom_circumbinary/disc_00000"))
    th.add_fields(ds, magnetic_field=(1, "mG"))
    th.add_diagnostics(ds, "orbit")
    edges = even(0, 160, 9)
    columns = th.disk_profile(ds, bins=(edges, "au"))["surface_density"].d
    assert_close(np.nansum(columns * np.pi * np.diff((edges * AU) ** 2)), 0.01 * 1.9891e33, 1e-5)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"bins": 0}, "bins must be from 1"),
        ({"bins": [1, 2, 3]}, "bins has no unit"),
        ({"bins": 2.5}, "bins has no unit.*number of rings"),
        ({"bins": ([3, 2], "au")}, "edges that rise"),
        ({"bins": (3, "au")}, "two or more"),
        ({"bins": ([1, np.inf], "au")}, "finite"),
        ({"bins": ([1, 2], "g")}, "bins is in g"),
        ({"fields": ["nothing"]}, "no field"),
        ({"fields": [("gas", "density"), ("stream", "density")]}, "already has the key 'density'"),
        ({"fields": [3]}, "fields must list"),
        ({"threshold": -1}, "threshold must be"),
        ({"suffix": "_2"}, "follows add_fields"),
    ],
)
def test_bad_arguments(keywords, message):
    with pytest.raises((ValueError, TypeError), match=message):
        th.disk_profile(diagnosed(small_disk(), QUICK), **keywords)


def test_it_follows_the_orbits():
    ds = small_disk()
    th.add_fields(ds)
    for _ in range(2):
        with pytest.raises(ValueError, match='add_diagnostics\\(ds, timescale="orbit"\\)'):
            th.disk_profile(ds)
        th.add_diagnostics(ds)
