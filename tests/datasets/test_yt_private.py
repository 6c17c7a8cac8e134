"""One test for each private name of yt that we use, named after it, so that a failure says which broke."""

import re

import numpy as np
import pytest
import yt
from helpers import GADGET_UNITS, ROOT, box, load_output, shared, write_gadget

import yt_thermion as th
from yt_thermion.datasets import yt_private


@pytest.fixture
def particles(tmp_path):
    write_gadget(tmp_path / "snap.hdf5", side=4)
    return yt.load(tmp_path / "snap.hdf5", unit_base=GADGET_UNITS)


def test_no_other_file_reaches_into_yt():
    private = re.compile(
        r"\b(?:ds|data|grid|chunk|index|io|info\[.*?\])\._(?!thermion)\w+|attr\((?:self\.)?(?:ds|data), \"_"
    )
    for path in (ROOT / "yt_thermion").rglob("*.py"):
        assert path.name == "yt_private.py" or not private.findall(path.read_text(encoding="utf-8")), path


def test_every_private_name_has_a_test():
    source = (ROOT / "yt_thermion/datasets/yt_private.py").read_text(encoding="utf-8")
    tests = " ".join(name for name in globals() if name.startswith("test_"))
    assert [name for name in set(re.findall(r'[."](_[a-z]\w+)', source)) if name not in tests] == []


def test_function():
    def own(field, data):
        return data["gas", "density"]

    ds = box()
    ds.add_field(("gas", "own"), own, sampling_type="cell", units="g/cm**3")
    ds.field_info.alias(("gas", "other"), ("gas", "own"))
    assert yt_private.function_of(ds, ("gas", "other")) is own


def test_sph_ptypes(particles):
    assert yt_private.sph_types(particles) == ("PartType0",)


def test_unit_base(particles):
    assert yt_private.unit_base(particles)["mass"] == GADGET_UNITS["mass"]


def test_inherited_particle_filter(particles):
    yt.add_particle_filter(
        "every", lambda _, data: data["PartType0", "Density"] > 0, ["Density"], "PartType0"
    )
    particles.add_particle_filter("every")
    assert [
        yt_private.is_copied_by_filter(particles, (kind, "Density")) for kind in ("every", "PartType0")
    ] == [True, False]


def test_determined_fields():
    ds = box()
    held = ds.r["gas", "density"]
    assert ds._determined_fields
    yt_private.forget_resolved_fields(ds)
    assert not ds._determined_fields and ds.r["gas", "density"] is not held


def test_locked():
    data = box().all_data()
    with data._field_lock(), yt_private.unlocked(data):
        assert len(data["gas", "density"]) == 512


def test_magnetic_factor():
    assert yt_private.magnetic_factor(load_output("athena")) == 4 * np.pi
    assert yt_private.magnetic_factor(load_output("athena", magnetic_normalization="lorentz_heaviside")) == 1


def test_definitions_header_and_inifile():
    header, ini = shared("data/pluto_2d/vtk.out"), shared("data/idefix_disk/idefix.ini")
    ds = load_output("pluto", definitions_header=header, inifile=ini)
    assert (yt_private.definitions_header(ds, "other"), yt_private.input_file(ds, "other")) == (header, ini)


def test_fields_in_file():
    assert not yt_private.was_given_fields(load_output("ramses1"))
    assert yt_private.was_given_fields(load_output("ramses1", fields=["Density"]))


def test_read_single_field_and_field_offsets():
    ds = yt.load(shared("data/idefix_faces/plane.dmp"))
    assert yt_private.read_whole_array(ds, "Vs-BX1s").shape == tuple(np.add(ds.domain_dimensions, [1, 0, 0]))


def test_stream_handlers_levels():
    grids = th.load_sample(0).index.grids
    assert [(grid.Level, grid.Parent) for grid in grids[1:3]] == [(1, grids[0]), (2, grids[1])]


def test_current_chunk_and_spatial():
    ds = box(nprocs=8)
    assert yt_private.parts_of(ds.r[:0.4, :0.4, :]) == list(ds.index.grids[:2])
    assert yt_private.parts_of(ds.index.grids[0]) is None
    assert yt_private.parts_of(ds.covering_grid(0, [0, 0, 0], 4)) is None


def test_chunked_read():
    ds = box(nprocs=8)
    gas, grid = ds.all_data(), ds.index.grids[3]
    with yt_private.narrowed_to(gas, [grid], 64):
        assert np.array_equal(gas["gas", "density"], grid["gas", "density"].ravel())
    assert len(gas["gas", "density"]) == 512


def test_prepare_grid_and_setup_dx():
    ds = box(nprocs=8)
    grid = ds.index.grids[0]
    ds.index.grid_right_edge[0] *= 0.5
    yt_private.prepare_grid(grid)
    assert np.array_equal(grid.RightEdge, ds.index.grid_right_edge[0])
    assert np.allclose(grid.dds * grid.ActiveDimensions, grid.RightEdge - grid.LeftEdge)
