"""Our front end for binary files without a header, on a stretched mesh that is split into many grids."""

import numpy as np
import pytest
import yt
from helpers import assert_close
from hypothesis import given
from hypothesis import strategies as st

from yt_thermion.datasets import front_end
from yt_thermion.datasets.negative_azimuth import Cylindrical, Spherical
from yt_thermion.datasets.raw_arrays import RawArray, RawOutput, centred

FACES = (
    np.geomspace(0.4, 2.5, 8),
    np.pi / 2 - np.geomspace(0.5, 0.01, 7) + 0.01,
    np.linspace(-np.pi, np.pi, 6),
)
VALUES = 1.0 + np.arange(7 * 6 * 5).reshape(7, 6, 5)


class Mesh(front_end.RawDataset):
    def true_units(self):
        return {}

    def wraps(self):
        return False, False, False


def stored(path, values, order):
    values.transpose(order).astype(">f4", order="C").tofile(path)
    return RawArray(path, 0, np.dtype(">f4"), values.shape, order)


@pytest.fixture(params=[(2, 1, 0), (1, 0, 2)], ids=str)
def mesh(request, tmp_path, monkeypatch):
    monkeypatch.setattr(front_end, "GRID_CELLS", 30)

    def load(geometry="spherical", values=VALUES, faces=FACES):
        array = stored(tmp_path / "values", values, request.param)
        output = RawOutput(geometry, faces, request.param, {"RHO": ("g/cm**3", array)}, 0.0, {})
        return Mesh(str(array.path), "mesh", output)

    return load


def test_each_cell_is_read_once_and_in_its_place(mesh):
    ds = mesh()
    gas = ds.all_data()
    cells = tuple(
        np.searchsorted(x, gas["index", axis].d) - 1
        for x, axis in zip(FACES, ("r", "theta", "phi"), strict=True)
    )
    assert len(ds.index.grids) > 6 and ds.index.grid_dimensions.prod(axis=1).max() <= 30
    assert np.array_equal(gas["gas", "density"].d, VALUES[cells])
    assert np.array_equal(np.sort(gas["gas", "density"].d), VALUES.ravel())
    volume = 2 * np.pi / 3 * (2.5**3 - 0.4**3) * np.cos(FACES[1][0])
    assert_close(gas["index", "cell_volume"].sum(), volume, 1e-12)
    assert np.array_equal(ds.covering_grid(0, ds.domain_left_edge, VALUES.shape)["gas", "density"].d, VALUES)
    assert len(list(gas.chunks([], "io"))) == len(ds.index.grids)


@pytest.mark.parametrize("axis", range(3))
def test_a_slice_along_any_face_has_one_layer_of_cells(mesh, axis):
    ds = mesh()
    for layer, face in enumerate(ds.faces[axis][:-1]):
        assert np.array_equal(
            np.sort(ds.slice(axis, face)["gas", "density"].d), VALUES.take(layer, axis).ravel()
        )


def test_the_midplane_of_half_a_disk(mesh):
    assert np.array_equal(
        np.sort(mesh().slice("theta", np.pi / 2)["gas", "density"].d), VALUES[:, -1].ravel()
    )


def test_a_slice_across_the_last_axis_when_the_second_has_one_cell(mesh):
    ds = mesh(values=VALUES[:, :1], faces=(FACES[0], FACES[1][:2], FACES[2]))
    assert np.array_equal(np.sort(ds.slice("phi", 0.0)["gas", "density"].d), VALUES[:, 0, 2])


@pytest.mark.parametrize("geometry", ["polar", "spherical"])
def test_yts_image_of_an_azimuth_from_minus_pi(mesh, geometry):
    order = (0, 2, 1) if geometry == "polar" else (0, 1, 2)
    ds = mesh(geometry, VALUES.transpose(order), tuple(FACES[k] for k in order))
    axis = "z" if geometry == "polar" else "theta"
    plot = yt.SlicePlot(ds, axis, ("gas", "density"), buff_size=(200, 200))
    assert_close([*plot.xlim, *plot.ylim], [-2.5, 2.5] * 2, 1e-12)
    image, middle = plot.frb["gas", "density"].d, np.searchsorted(FACES[1], FACES[1][[0, -1]].mean()) - 1
    for phi in np.linspace(-3, 3, 16):
        pixel = image[int(100 + 88 * np.sin(phi)), int(100 + 88 * np.cos(phi))]
        assert pixel == VALUES[-1, middle, np.searchsorted(FACES[2], phi) - 1]


def test_projections_and_points_know_the_cells_widths(mesh):
    ds = mesh("cartesian")
    projected = ds.proj(("gas", "density"), "x")
    cells = tuple(
        np.searchsorted(x, projected[name].d) - 1 for x, name in zip(FACES[1:], ("px", "py"), strict=True)
    )
    assert_close(projected["gas", "density"], np.tensordot(np.diff(FACES[0]), VALUES, 1)[cells], 1e-12)
    assert_close(2 * projected["pdx"], np.diff(FACES[1])[cells[0]], 1e-10)
    points = [[FACES[k][cell[k]] + 1e-3 for k in range(3)] for cell in ((1, 4, 2), (5, 1, 0))]
    assert list(ds.find_field_values_at_points(("gas", "density"), points).d) == [
        VALUES[1, 4, 2],
        VALUES[5, 1, 0],
    ]
    assert_close(ds.index.get_smallest_dx(), np.diff(FACES[1])[-1], 1e-10)


def test_a_file_that_shrinks_after_loading(mesh):
    ds = mesh()
    ds.output.fields["RHO"][1].path.write_bytes(bytes(100))
    with pytest.raises(OSError, match="has become shorter"):
        ds.r["gas", "density"]


@given(st.permutations(range(3)), st.integers(0, 2), st.sampled_from(["all", "wraps", "open"]), st.data())
def test_any_block_of_a_staggered_array(tmp_path_factory, order, axis, faces, data):
    ends = [data.draw(st.lists(st.integers(0, n), min_size=2, max_size=2, unique=True)) for n in VALUES.shape]
    block = tuple(range(*sorted(pair)) for pair in ends)
    places = np.meshgrid(*(x if k == axis else x[1:] for k, x in enumerate(FACES)), indexing="ij")
    whole = np.moveaxis(9 + places[0] + 2 * places[1] - places[2], axis, 0)
    if faces == "wraps":
        whole[-1] = whole[0]
    kept = np.moveaxis(whole if faces == "all" else whole[:-1], 0, axis)
    array = stored(tmp_path_factory.getbasetemp() / "staggered", kept, tuple(order))
    expected = np.moveaxis(whole[1:] + whole[:-1], 0, axis) / 2
    assert_close(centred(array, axis, FACES[axis], faces == "wraps")(block), expected[np.ix_(*block)], 1e-6)


@pytest.mark.parametrize(
    "ours", [front_end.RawGrid, front_end.RawIndex, front_end.RawDataset, Cylindrical, Spherical]
)
def test_yt_still_has_each_private_name_that_we_override(ours):
    private = {key for key in vars(ours) if key.startswith("_") and not key.startswith(("__", "_abc"))}
    known = dir(ours.__base__) + list(getattr(ours.__base__, "__annotations__", ()))
    assert private and private - {"_field_info_class"} <= set(known)
