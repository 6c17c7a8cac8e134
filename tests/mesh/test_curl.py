"""The curl against closed forms, on every kind of mesh."""

import numpy as np
import pytest
import yt
from helpers import C, assert_close, load_output
from known_fields import EDGES, ORDERS, K, centres, helical, in_components, stored
from written_outputs import editable_copy

import yt_thermion as th
from yt_thermion.codes import code_of


def oblique(x, y, z):
    """A circularly polarised wave along the diagonal, whose curl is K times itself."""
    phase = K * (x + y + z) / np.sqrt(3)
    across = np.array([[1, -1, 0] / np.sqrt(2), [1, 1, -2] / np.sqrt(6)])
    return np.tensordot(across.T, np.array([np.sin(phase), np.cos(phase)]), 1)


def with_diagnostics(ds):
    th.add_fields(ds, th.Model(), density=(1e-15, "g/cm**3"), temperature=10)
    th.add_diagnostics(ds)
    return ds


def uniform(field, shape, geometry="cartesian", **keywords):
    edges = EDGES[geometry]
    arrays = stored(field(*centres(edges, shape)), geometry)
    return with_diagnostics(
        yt.load_uniform_grid(arrays, shape, "cm", np.array(edges, float), geometry=geometry, **keywords)
    )


def curl_of(data):
    return (
        np.array([data["gas", f"current_density_{axis}"].d for axis in data.ds.coordinates.axis_order])
        * 4
        * np.pi
        / C
    )


def positions(data):
    return data.fcoords.d.T.reshape(3, *data["index", "ones"].shape)


def largest_error(data, true):
    """The largest error of the curl, relative to its root mean square."""
    exact = true(*positions(data))
    return np.linalg.norm(curl_of(data) - exact, axis=0).max() / np.sqrt(np.mean(np.sum(exact**2, axis=0)))


def beltrami_curl(field):
    return lambda *at: K * field(*at)


@pytest.mark.parametrize("field", [helical, oblique])
def test_second_order_up_to_the_edges(field):
    coarse, fine = (
        largest_error(ds.all_data(), beltrami_curl(field))
        for ds in [uniform(field, (n,) * 3) for n in (24, 48)]
    )
    assert fine < 0.01
    assert coarse > 3.9 * fine


def current(direction, geometry):
    """The field of a uniform current, plus a uniform field, and its curl."""
    along = np.array(direction, float)
    field = in_components(
        geometry,
        lambda *x: np.cross(along, np.array(x), axis=0) / 2 + 5 * np.multiply.outer(along != 0, 1 + 0 * x[0]),
    )
    return field, in_components(geometry, lambda x, y, z: np.multiply.outer(along, 1 + 0 * x))


@pytest.mark.parametrize("geometry", ["cylindrical", "polar", "spherical"])
@pytest.mark.parametrize("direction", [(0, 0, 1), (1, -2, 0.5)])
def test_a_uniform_current_in_curved_coordinates_is_exact(geometry, direction):
    field, true = current(direction, geometry)
    ds = uniform(field, (12, 14, 16), geometry)
    assert largest_error(ds.all_data(), true) < 1e-9


@pytest.mark.parametrize("geometry", ["cylindrical", "polar", "spherical"])
def test_second_order_in_curved_coordinates(geometry):
    field = in_components(geometry, lambda *x: oblique(*np.array(x) / 6))
    datasets = [uniform(field, (n,) * 3, geometry) for n in (24, 48)]
    coarse, fine = (largest_error(ds.all_data(), lambda *at: K / 6 * field(*at)) for ds in datasets)
    assert fine < 0.01
    assert coarse > 3.7 * fine


@pytest.mark.parametrize("geometry", ["cylindrical", "spherical"])
def test_an_axisymmetric_run(geometry):
    field, true = current((0, 0, 1), geometry)
    ds = uniform(field, (12, 12, 1), geometry)
    assert largest_error(ds.all_data(), true) < 1e-9


def test_stretched_cells():
    edges = np.expm1(np.linspace(0, 0.6, 49)) / np.expm1(0.6)
    at = np.meshgrid(*[(edges[1:] + edges[:-1]) / 2] * 3, indexing="ij")
    ds = with_diagnostics(
        yt.load_uniform_grid(stored(oblique(*at)), (48,) * 3, "cm", cell_widths=[np.diff(edges)] * 3)
    )
    assert largest_error(ds.all_data(), beltrami_curl(oblique)) < 0.01
    assert largest_error(ds.slice("y", 0.41), beltrami_curl(oblique)) < 0.01


def test_a_hexahedral_mesh():
    edges = np.linspace(0, 1, 25) ** 1.1
    corners, cells = yt.hexahedral_connectivity(edges, edges, edges)
    field = oblique(*np.meshgrid(*[(edges[1:] + edges[:-1]) / 2] * 3, indexing="ij"))
    arrays = stored(field) | {"density": (np.ones((24,) * 3), "g/cm**3")}
    ds = yt.load_hexahedral_mesh(arrays, cells, corners, length_unit="cm")
    th.add_fields(ds, temperature=10)
    th.add_diagnostics(ds)
    assert largest_error(ds.all_data(), beltrami_curl(oblique)) < 0.01


def nested(field, patches, refine_by=2):
    grids = []
    for level, edges in [(0, [[0, 1]] * 3), *patches]:
        shape = np.round(np.ptp(edges, axis=1) * 24 * refine_by**level).astype(int)
        left, right = np.transpose(edges).astype(float)
        grids.append(
            {
                "level": level,
                "left_edge": left,
                "right_edge": right,
                "dimensions": shape,
                **stored(field(*centres(edges, shape))),
            }
        )
    return with_diagnostics(
        yt.load_amr_grids(grids, np.array([24] * 3), length_unit="cm", refine_by=refine_by)
    )


PATCHES = [(1, [[0, 0.5], [0.25, 0.75], [0.25, 0.75]]), (2, [[0.125, 0.5], [0.375, 0.625], [0.375, 0.5]])]


@pytest.mark.parametrize("field", [helical, oblique])
@pytest.mark.parametrize(("patches", "refine_by"), [(PATCHES, 2), (PATCHES[:1], 4)])
def test_across_changes_of_level(field, patches, refine_by):
    ds = nested(field, patches, refine_by)
    assert largest_error(ds.all_data(), beltrami_curl(field)) < 0.05
    assert largest_error(ds.index.grids[0], beltrami_curl(field)) < 0.05


def test_on_the_ramses_octree(tmp_path):
    """Rings of current of every size about the core, so that each level has some to resolve."""
    ds = yt.load(editable_copy("ramses_core/output_00001", tmp_path))
    middle = ds.domain_center.d

    def swirl(*at):
        x, y, z = (one - centre for one, centre in zip(at, middle, strict=True))
        return np.array([-y, x, 0 * z]) / np.sqrt(x * x + y * y + z * z)

    gas = with_field(ds, swirl).all_data()
    x, y, z = positions(gas) - middle[:, None]
    r = np.sqrt(x * x + y * y + z * z)
    exact = np.array([x * z, y * z, r * r + z * z]) / r**3 / ds.length_unit.to_value("cm")
    error = np.linalg.norm(curl_of(gas) - exact, axis=0) / np.linalg.norm(exact, axis=0)
    # The run is periodic and this field is not, so the cells at the edges are left out.
    is_inside = np.max(np.abs([x, y, z]), axis=0) < 0.5 - gas["index", "dx"].d
    is_resolved = is_inside & (r > 6 * gas["index", "dx"].d)
    assert len(np.unique(gas["index", "dx"].d[is_resolved])) > 5
    assert error[is_resolved].max() < 0.05


def by_position(data):
    return dict(
        zip(
            zip(*np.round(positions(data), 9).reshape(3, -1), strict=True),
            curl_of(data).reshape(3, -1).T,
            strict=True,
        )
    )


@pytest.mark.parametrize(("geometry", "grids"), list(zip(ORDERS, [27, 2, 4, 8], strict=True)))
def test_the_split_and_the_selection_do_not_matter(geometry, grids):
    def noise(*at):
        return np.random.default_rng(grids).normal(size=(3, *at[0].shape))

    whole, split = (uniform(noise, (18, 18, 18), geometry, nprocs=n) for n in (1, grids))
    expected = by_position(whole.all_data())
    corner = split.domain_left_edge + 0.2 * split.domain_width
    for data in (
        split.box(split.domain_left_edge, corner),
        split.index.grids[-1],
        split.slice(2, corner[2]),
        split.all_data(),
    ):
        found = by_position(data)
        np.testing.assert_allclose(list(found.values()), [expected[at] for at in found], rtol=1e-9, atol=1e-9)


@pytest.mark.filterwarnings("ignore::yt_thermion.AssumptionWarning")
@pytest.mark.parametrize("code", ["ramses1", "athena", "idefix"])
def test_a_small_selection_of_a_real_output_equals_the_whole(code):
    part, whole = with_diagnostics(load_output(code)), with_diagnostics(load_output(code))
    position = whole.find_max(("gas", "density"))[1]
    half_width = 0.02 * part.domain_width.d
    position = np.array([x.d for x in position])
    box = part.box(
        np.maximum(position - half_width, part.domain_left_edge.d),
        np.minimum(position + half_width, part.domain_right_edge.d),
    )
    found, expected = by_position(box), by_position(whole.all_data())
    assert found
    assert_close(list(found.values()), [expected[at] for at in found], 1e-9)


def wave(x, y, z):
    """Periodic in a unit box. Central differences give its curl times sin(K Δ)/(K Δ), at the edges too."""
    return np.array([np.sin(K * y), np.sin(K * z), np.sin(K * x)])


def with_field(ds, formula):
    def component(i):
        def value(field, data):
            at = [data["index", axis].d for axis in ds.coordinates.axis_order]
            return ds.arr(formula(*at)[i], "G")

        return value

    for i, axis in enumerate(ds.coordinates.axis_order):
        ds.add_field(
            ("gas", f"magnetic_field_{axis}"),
            component(i),
            sampling_type="cell",
            units="G",
            force_override=True,
        )
    return with_diagnostics(ds)


def test_the_edges_of_a_periodic_ramses_box_wrap(tmp_path):
    ds = with_field(yt.load(editable_copy("ramses_core/output_00001", tmp_path)), wave)
    for data in (ds.r[:0.1, :0.1, 0.9:], ds.r[0.9:, :0.1, :0.1]):
        x, y, z = positions(data)
        phase = K * data["index", "dx"].d
        centred = -K * np.sin(phase) / phase * np.cos(K * np.array([z, x, y])) / ds.length_unit.to_value("cm")
        assert_close(curl_of(data), centred, 1e-9)


@pytest.mark.filterwarnings("ignore::yt_thermion.AssumptionWarning")
@pytest.mark.parametrize("boundary", ["periodic", "shearingbox", None])
def test_plutos_input_file_says_which_edges_wrap(tmp_path, boundary):
    path = editable_copy("pluto_2d", tmp_path) / "data.0010.vtk"
    ini = path.with_name("pluto.ini")
    ini.write_text(ini.read_text().replace("periodic", boundary, 2)) if boundary else ini.unlink()
    ds = yt.load(path, geometry="cartesian")
    left, width = ds.domain_left_edge.d[0], ds.domain_width.d[0]
    gas = with_field(ds, lambda x, y, z: [0 * x, x, 0 * x]).all_data()
    x, dx = gas["index", "x"].d, gas["index", "dx"].d
    # A ramp that wraps has a jump at the edge.
    is_edge = (np.abs(x - left - width / 2) > width / 2 - dx) & (boundary == "periodic")
    assert_close(
        curl_of(gas)[2] * ds.length_unit.to_value("cm"), np.where(is_edge, 1 - width / (2 * dx), 1), 1e-4
    )


@pytest.mark.parametrize(("output", "axes"), [("idefix", ["phi"]), ("enzo", ["x", "y", "z"]), ("athena", [])])
def test_which_axes_a_file_calls_periodic(output, axes):
    assert code_of(load_output(output)).periodic_axes() == axes


def test_a_ray_reads_only_the_grids_near_it():
    ds, read = uniform(helical, (96,) * 3, nprocs=1728), []

    def counted(field, data):
        read.append(data["gas", "magnetic_field_y"].size)
        return data["stream", "magnetic_field_x"].copy()

    ds.add_field(("gas", "magnetic_field_x"), counted, sampling_type="cell", units="G", force_override=True)
    ray = with_diagnostics(ds).ray([0.01, 0.02, 0.03], [0.99, 0.98, 0.97])
    assert largest_error(ray, beltrami_curl(helical)) < 0.002
    assert sum(read) < 96**3 / 4
