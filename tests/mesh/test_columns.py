"""Columns on meshes, against closed forms and against sums over every cell."""

import h5py
import numpy as np
import pytest
import yt
from column_oracle import Cells
from helpers import assert_close, box, load_output, shared
from hypothesis import given, settings
from hypothesis import strategies as st
from known_fields import ORDERS, centres
from scipy.special import erfc
from written_outputs import athena_block

import yt_thermion as th

DIRECTIONS = {
    f"column_{axis}_{word}": (k, sign)
    for k, axis in enumerate("xyz")
    for word, sign in (("plus", 1), ("minus", -1))
}
EDGES = {
    "cylindrical": [[0.5, 2], [-1, 1], [0, 2 * np.pi]],
    "polar": [[0.5, 2], [-1, 2], [-1, 1]],
    "spherical": [[0.5, 2], [0.4, 2.5], [0, 2 * np.pi]],
}


def loaded(density, edges=((0, 1),) * 3, geometry="cartesian", **keywords):
    arrays = {"density": (density, "g/cm**3")}
    return yt.load_uniform_grid(
        arrays, density.shape, "cm", np.array(edges, float), geometry=geometry, **keywords
    )


def column(data, name):
    return data["gas", f"column_{name}"].to_value("g/cm**2")


def assert_sums_over_cells(ds, star, chosen, rtol):
    gas = ds.all_data()
    cells = Cells(gas)
    for name, direction in DIRECTIONS.items():
        assert_close(
            gas["gas", name].d[chosen], [cells.along(cell, *direction) for cell in chosen], rtol, name
        )
    assert_close(column(gas, "to_star")[chosen], [cells.to_star(cell, star) for cell in chosen], rtol)


def test_the_tiny_columns_at_a_disks_surface_keep_their_precision():
    z = centres([[0, 1], [0, 1], [-12, 12]], (2, 2, 4800))[2]
    ds = loaded(np.exp(-z * z / 2), [[0, 1], [0, 1], [-12, 12]], nprocs=8)
    th.add_columns(ds)
    gas = ds.r[:, :, -11:11]
    for name, sign in (("z_plus", 1), ("z_minus", -1)):
        above = erfc(sign * gas["index", "z"].d / np.sqrt(2)) - erfc(12 / np.sqrt(2))
        assert_close(column(gas, name), np.sqrt(np.pi / 2) * above, 3e-4)


@pytest.mark.parametrize("geometry", EDGES)
def test_uniform_gas_in_curved_coordinates(geometry):
    ds = loaded(np.full((6, 8, 10), 3.0), EDGES[geometry], geometry, nprocs=4)
    names = [name for _, name in th.add_columns(ds)]
    gas, other = ds.all_data(), "theta" if geometry == "spherical" else "z"
    assert names == [
        f"column_{name}" for name in ("r_plus", "r_minus", f"{other}_plus", f"{other}_minus", "to_star")
    ]
    r, edges = gas["index", "r"].d, dict(zip(ORDERS[geometry].split(), EDGES[geometry], strict=True))
    for axis in ("r", other):
        at, scale = gas["index", axis].d, 3 * (r if axis == "theta" else 1)
        assert_close(column(gas, f"{axis}_plus"), scale * (edges[axis][1] - at), 1e-12)
        assert_close(column(gas, f"{axis}_minus"), scale * (at - edges[axis][0]), 1e-12)
    distance = r if geometry == "spherical" else np.hypot(r, gas["index", "z"].d)
    assert_close(column(gas, "to_star"), 3 * distance * (1 - 0.5 / r), 1e-12)


def test_stretched_cells():
    rng = np.random.default_rng(0)
    widths = [np.diff(np.linspace(0, 1, n + 1) ** power) for n, power in ((9, 2), (7, 1), (8, 0.6))]
    ds = loaded(rng.uniform(1, 9, (9, 7, 8)), cell_widths=widths)
    th.add_columns(ds, star=(0.3, -0.2, 0.55))
    assert_sums_over_cells(ds, (0.3, -0.2, 0.55), np.arange(0, 504, 5), 1e-10)


def random_patches(seed, refine_by):
    """Two stacks of nested patches in a row, so that a line crosses fine, coarse, then fine cells."""
    rng, grids = np.random.default_rng(seed), []

    def add(level, start, shape):
        size = 8 * refine_by**level
        edges = {"left_edge": start / size, "right_edge": (start + shape) / size}
        grids.append(
            {
                "level": level,
                "dimensions": shape,
                "density": (10 ** rng.uniform(-3, 3, shape), "g/cm**3"),
                **edges,
            }
        )

    add(0, np.zeros(3, int), np.full(3, 8))
    for x in (0, 5):
        start, shape = np.array([x, 2, 2]), np.array([3, 4, 4])
        for level in range(1, rng.integers(2, 5)):
            cut = rng.integers(0, 2, (2, 3)) if level > 1 else np.zeros((2, 3), int)
            start, shape = (start + cut[0]) * refine_by, np.minimum(shape - cut.sum(axis=0), 3) * refine_by
            add(level, start, shape)
    return yt.load_amr_grids(grids, np.full(3, 8), length_unit="cm", refine_by=refine_by)


@settings(max_examples=12, derandomize=True, deadline=None)
@given(st.integers(0, 2**31), st.sampled_from([2, 4]))
def test_any_refinement_and_any_star(seed, refine_by):
    ds, rng = random_patches(seed, refine_by), np.random.default_rng(seed)
    star = rng.uniform(-0.5, 1.5, 3)
    th.add_columns(ds, star=star)
    gas = ds.all_data()
    assert_sums_over_cells(ds, star, rng.integers(len(gas.fcoords), size=30), 1e-9)
    # Opposite columns, weighted by area, add up to the mass.
    is_first = gas["index", "y"].d < gas["index", "dy"].d
    whole = (column(gas, "y_plus") + column(gas, "y_minus")) * gas["index", "dx"].d * gas["index", "dz"].d
    assert_close(whole[is_first].sum(), gas["gas", "mass"].sum(), 1e-12)


@pytest.mark.filterwarnings("ignore::yt_thermion.AssumptionWarning")
@pytest.mark.parametrize(("output", "rtol"), [("ramses3", 1e-7), ("athena", 1e-4)])
def test_collapsed_cores(output, rtol):
    ds = load_output(output)
    gas = ds.all_data()
    order = np.argsort(gas["gas", "density"].d)
    star = gas.fcoords.d[order[-1]] + np.array([0.13, -0.21, 0.32]) * gas.fwidth.d[order[-1]]
    th.add_columns(ds, star=star)
    assert_sums_over_cells(ds, star, order[:: len(order) // 25], rtol)


def test_an_octree_and_a_hexahedral_mesh():
    rng, edges = np.random.default_rng(1), np.linspace(0, 1, 7) ** 1.3
    refined = np.array([8, 0, 0, 8, *[0] * 8, 0, 0, 0, 0, 0], np.uint8)
    octree = yt.load_octree(
        refined,
        {("gas", "density"): (rng.uniform(1, 2, (15 * 8, 1)), "g/cm**3")},
        length_unit="cm",
        partial_coverage=0,
    )
    corners, cells = yt.hexahedral_connectivity(edges, edges, edges)
    mesh = yt.load_hexahedral_mesh(
        {"density": (rng.uniform(1, 2, (6, 6, 6)), "g/cm**3")}, cells, corners, length_unit="cm"
    )
    for ds in (octree, mesh):
        th.add_columns(ds, star=(0.3, 0.61, 0.2))
        assert_sums_over_cells(ds, (0.3, 0.61, 0.2), np.arange(0, 120, 7), 1e-10)


def test_every_container_has_the_same_columns():
    ds, name = random_patches(5, 2), ("gas", "column_to_star")
    th.add_columns(ds, star="c")
    gas = ds.all_data()
    cells, whole = Cells(gas), gas[name].d
    finest = ds.index.max_level
    for data in (
        ds.sphere("c", 0.3),
        ds.slice(1, 0.41),
        ds.cutting([1, 2, 3], "c"),
        ds.ray([0.02, 0.1, 0.3], [0.9, 0.6, 0.45]),
        ds.point([0.2, 0.4, 0.4]),
        gas.cut_region(['obj["gas", "density"] > 1']),
        ds.index.grids[-1],
        ds.covering_grid(finest, [0, 0.25, 0.25], 9),
    ):
        at = np.array([data["index", axis].d.ravel() for axis in "xyz"])[:, ::7]
        leaves = [
            np.all((cells.lefts <= x[:, None]) & (x[:, None] < cells.rights), axis=0).argmax() for x in at.T
        ]
        assert np.array_equal(data[name].d.ravel()[::7], whole[leaves])
    assert ds.r[0.01:0.02, 0.01:0.02, 0.01:0.02][name].size == 0
    profile = yt.create_profile(
        ds.all_data(),
        ("index", "x"),
        name,
        1,
        weight_field=None,
        extrema={("index", "x"): (0, 1)},
        logs={("index", "x"): False},
    )
    assert_close(profile[name], whole.sum(), 1e-12)


def test_the_domain_is_read_once_and_not_before_it_is_needed():
    ds, read = box(nprocs=8), []

    def density(data):
        read.append(data["gas", "density"].size * (type(data).__name__ != "FieldDetector"))
        return data["gas", "density"] * 2

    th.add_columns(ds, "c", density)
    assert sum(read) == 0
    slices = [column(ds.slice(0, x), name) for x in (0.1, 0.9) for name in ("z_plus", "to_star")]
    assert sum(read) == 512
    th.add_columns(ds, suffix="_own")
    assert_close(slices[0], 2 * ds.slice(0, 0.1)["gas", "column_z_plus_own"], 1e-12)


@pytest.mark.parametrize(
    "star",
    [
        "c",
        "center",
        [0.5] * 3,
        ([50] * 3, "au"),
        yt.YTArray([50] * 3, "au"),
        [(50, "au"), 0.5, (0.5, "unitary")],
        "max",
        ("max", ("gas", "density")),
    ],
    ids=str,
)
def test_every_form_of_a_centre(star):
    density = np.ones((5, 5, 5))
    density[2, 2, 2] += 1e-9
    ds = box({"density": (density, "g/cm**3")})
    th.add_columns(ds, star)
    gas = ds.all_data()
    np.testing.assert_allclose(
        column(gas, "to_star"), gas["index", "radius"].to_value("cm"), rtol=1e-8, atol=1e3
    )


def test_a_2d_run_has_its_star_in_its_plane_and_no_third_column():
    ds = loaded(np.ones((6, 5, 1)))
    assert [name[7:] for _, name in th.add_columns(ds, star=(0.2, 0.3, 0))] == [
        "x_plus",
        "x_minus",
        "y_plus",
        "y_minus",
        "to_star",
    ]
    gas = ds.all_data()
    assert_close(
        column(gas, "to_star"), np.hypot(gas["index", "x"].d - 0.2, gas["index", "y"].d - 0.3), 1e-12
    )


def test_a_run_that_stores_a_surface_density_needs_a_density():
    ds = yt.load(shared("data/idefix_polar/data.0023.vtk"), units_override={"length_unit": (1, "au")})
    with pytest.raises(ValueError, match="Pass a volume density as density="):
        th.add_columns(ds)
    th.add_columns(ds, density=(2, "g/cm**3"))
    gas = ds.all_data()
    inside = (gas["index", "r"] - ds.domain_left_edge[0]).to_value("cm")
    for name in ("r_minus", "to_star"):
        assert_close(column(gas, name), 2 * inside, 1e-4)


@pytest.mark.parametrize("bad", [np.nan, -1, np.inf])
def test_an_invalid_cell_gives_nan_only_on_the_lines_through_it(bad):
    density = np.ones((5, 5, 5))
    density[2, 2, 1] = bad
    ds = loaded(density)
    th.add_columns(ds)
    with pytest.warns(th.InvalidCellWarning, match="every column through one is NaN"):
        found = column(ds.index.grids[0], "z_minus")
    assert np.argwhere(np.isnan(found)).tolist() == [[2, 2, k] for k in range(1, 5)]


@pytest.mark.parametrize(
    ("geometry", "keywords", "message"),
    [
        ("cartesian", {"star": (1, 2)}, "three numbers in code units"),
        ("cartesian", {"star": (0, 0, np.nan)}, "finite position"),
        ("cartesian", {"star": ([1, 2, 3], "g")}, "finite position"),
        ("cartesian", {"star": "sun"}, '"center" or "max"'),
        ("cartesian", {"star": "max_nothing"}, "names a field that the dataset lacks"),
        ("cartesian", {"density": ("gas", "nothing")}, "has no field"),
        ("cartesian", {"density": ("gas", "column_x_plus")}, "must be a mass density"),
        ("spherical", {"star": ([1, 1.5, 0], "au")}, "angles bare"),
        ("spherical", {"star": (-1, 0, 0)}, "cannot be negative"),
    ],
)
def test_a_call_that_fails_changes_nothing(geometry, keywords, message):
    ds = loaded(np.ones((4, 4, 4)), geometry=geometry)
    name = th.add_columns(ds)[0]
    before = list(ds.derived_field_list), ds.all_data()[name].d
    with pytest.raises(ValueError, match=message):
        th.add_columns(ds, **keywords)
    assert ds.derived_field_list == before[0]
    assert np.array_equal(ds.all_data()[name].d, before[1])


def test_a_saved_selection_cannot_give_a_column(tmp_path):
    ds = box()
    saved = yt.load(ds.sphere("c", 0.3).save_as_dataset(str(tmp_path / "part"), [("gas", "density")]))
    with pytest.raises(ValueError, match="Use the original output"):
        th.add_columns(saved)


def test_a_users_own_column_is_kept():
    ds = loaded(np.ones((4, 4, 4)))
    ds.add_field(("gas", "column_z_plus"), lambda field, data: data["index", "ones"] * 7, "cell", units="")
    with pytest.warns(th.AssumptionWarning, match="ours is left out"):
        assert len(th.add_columns(ds)) == 5
    assert np.all(ds.r["gas", "column_z_plus"] == 7)


def test_columns_and_our_other_fields_may_depend_on_each_other_and_stay_current():
    ds = box()
    th.add_columns(ds)
    th.add_fields(
        ds, th.Model(), ionization_rate=lambda data: th.cosmic_ray_rate(data["gas", "column_z_plus"])
    )
    th.add_columns(ds, density=(1e-13, "g/cm**3"))
    above = 1e-13 * (ds.domain_right_edge[2] - ds.r["index", "z"]).to_value("cm")
    assert_close(ds.r["gas", "thermion_ionization_rate"], th.cosmic_ray_rate((above, "g/cm**2")), 1e-5)

    th.add_fields(ds, th.Model())
    th.add_columns(ds, density=lambda data: (data["gas", "thermion_ionization_rate"].d, "g/cm**3"))
    first = column(ds.all_data(), "x_plus")
    th.add_fields(ds, th.Model(ionization_rate=1e-16))
    assert_close(column(ds.all_data(), "x_plus"), 2 * first, 1e-12)


def test_a_refined_logarithmic_athena_disk_in_single_precision(tmp_path):
    """Two blocks along r, of which the outer is refined into four."""
    r, theta = np.geomspace(1, 16, 17), np.linspace(1, 2, 9)
    blocks = [(r[:9:2], theta[::2]), *((r[i : i + 5], theta[j : j + 5]) for i in (8, 12) for j in (0, 4))]
    root = {"RootGridX1": [1, 16, 2**0.5], "RootGridSize": [8, 4, 1], "NumMeshBlocks": 5, "MaxLevel": 1}
    path = athena_block(
        tmp_path, (*blocks[0], (0, 2 * np.pi)), root | {"Coordinates": np.bytes_("spherical_polar")}, rho=1
    )
    stored = {
        "x1f": [a for a, _ in blocks],
        "x2f": [b for _, b in blocks],
        "x3f": [(0, 2 * np.pi)] * 5,
        "all": np.ones((1, 5, 1, 4, 4)),
    }
    with h5py.File(path, "r+") as file:
        file.clear()
        file.update({name: np.float32(values) for name, values in stored.items()})
        file["Levels"], file["LogicalLocations"] = (
            [0, 1, 1, 1, 1],
            [[0, 0, 0], [2, 0, 0], [2, 1, 0], [3, 0, 0], [3, 1, 0]],
        )
    ds = yt.load(
        path, units_override={"length_unit": (1, "cm"), "mass_unit": (1, "g"), "time_unit": (1, "s")}
    )
    th.add_columns(ds)
    gas = ds.all_data()
    at_r, at_theta, _ = gas.fcoords.d.T
    assert len(at_r) == 80
    for name, length in {
        "r_plus": 16 - at_r,
        "to_star": at_r - 1,
        "theta_minus": at_r * (at_theta - 1),
    }.items():
        assert_close(column(gas, name), length, 1e-5, name)
