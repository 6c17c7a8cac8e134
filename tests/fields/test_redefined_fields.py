"""Columns, the irradiation's rates and the curl follow their fields' definitions and parameters."""

from functools import partial

import numpy as np
import pytest
import yt
from helpers import PHANTOM_CORE, assert_close

import yt_thermion as th

LINEAR = ["column_z_plus", "column_to_star", "current_density_magnitude"]
RATE = "thermion_ionization_rate"


def define(ds, name, function, unit):
    ds.add_field(("gas", name), lambda field, data: function(data), "cell", units=unit, force_override=True)


def scaled_by(factor):
    """ρ and B are the file's times a field, which is itself made from one that `factor` gives."""
    x = np.indices((6, 6, 6))[0] + 1.0
    arrays = {"density": (np.full(x.shape, 1e-13), "g/cm**3")}
    arrays |= {f"magnetic_field_{axis}": (1e-3 * x * (axis == "z"), "G") for axis in "xyz"}
    ds = yt.load_uniform_grid(arrays, x.shape, "au", nprocs=2)
    if factor:
        set_factor(ds, factor)
        rescale(ds)
    th.add_fields(ds, temperature=50, irradiation=th.Irradiation.cloud())
    th.add_diagnostics(ds)
    th.add_columns(ds, star="center")
    return ds


def set_factor(ds, factor):
    define(ds, "deep", lambda data: factor(data) * data["index", "ones"], "")


def rescale(ds):
    define(ds, "factor", lambda data: data["gas", "deep"], "")
    for name, unit in (("density", "g/cm**3"), ("magnetic_field_z", "G")):
        define(ds, name, lambda data, name=name: data["gas", "factor"] * data["stream", name], unit)


def read(gas):
    return np.array([gas["gas", name].d for name in [*LINEAR, RATE]])


def assert_scaled(found, plain, factor):
    assert_close(found[:3], factor * plain[:3], 1e-12)
    assert_close(found[3], scaled_by(lambda data: factor).all_data()["gas", RATE], 1e-12)


def test_a_field_of_the_file_that_is_redefined_and_then_one_that_it_depends_on():
    ds = scaled_by(None)
    plain = read(ds.all_data())
    set_factor(ds, lambda data: 100)
    rescale(ds)
    assert_scaled(read(ds.all_data()), plain, 100)
    set_factor(ds, lambda data: 7)
    assert_scaled(read(ds.all_data()), plain, 7)


@pytest.mark.parametrize(
    "factor",
    [
        lambda data: np.sum(data.get_field_parameter("boost", 1)),
        lambda data: np.sum(data.get_field_parameter("boost")) if data.has_field_parameter("boost") else 1,
    ],
    ids=["default", "asks"],
)
def test_each_container_gets_those_of_its_own_field_parameters(factor):
    ds, boost = scaled_by(factor), np.array([20.0, 10])
    plain = read(ds.all_data())
    assert_scaled(read(ds.all_data(field_parameters={"boost": boost})), plain, 30)
    boost[0] = 40  # in place
    assert_scaled(read(ds.all_data(field_parameters={"boost": boost})), plain, 50)
    image = ds.slice(0, 0.3, field_parameters={"boost": 3})
    assert_close(read(image)[:3], 3 * read(ds.slice(0, 0.3))[:3], 1e-12)
    assert np.array_equal(read(ds.all_data()), plain)


def test_a_column_of_a_density_that_rests_on_a_column():
    ds, name = scaled_by(lambda data: data.get_field_parameter("boost", 1)), ("gas", "column_x_plus_2")
    th.add_columns(ds, density=lambda data: (data["gas", "column_z_plus"].d, "g/cm**3"), suffix="_2")
    plain = ds.all_data()[name]
    assert_close(ds.all_data(field_parameters={"boost": 3})[name], 3 * plain, 1e-12)
    set_factor(ds, lambda data: 5)
    assert_close(ds.all_data()[name], 5 * plain, 1e-12)


def test_a_parameter_that_no_field_reads_and_a_new_field_cost_no_second_reading():
    sizes = []

    def factor(data):
        sizes.append(data["index", "ones"].size * (type(data).__name__ != "FieldDetector"))
        return data.get_field_parameter("boost", 1)

    ds = scaled_by(factor)
    ds.point([0.2] * 3)["gas", "column_z_plus"]
    define(ds, "other", lambda data: data["index", "ones"], "")
    ds.point([0.4] * 3, field_parameters={"other": 1})["gas", "column_z_minus"]
    assert sum(sizes) == 6**3 + 2  # each point reads its own density too


def test_particles_follow_a_redefined_field():
    ds, name = th.load_phantom(PHANTOM_CORE), ("gas", "column_z_plus")

    def define_dust(share):
        def dust(field, data):
            return share * data.get_field_parameter("boost", 1) * data["io", "density"]

        ds.add_field(("io", "dust"), dust, "particle", units="g/cm**3", force_override=True)

    define_dust(1)
    th.add_columns(ds, density=("io", "dust"))
    plain = ds.all_data()[name]
    define_dust(0.01)
    assert_close(ds.all_data()[name], 0.01 * plain, 1e-12)
    assert_close(ds.all_data(field_parameters={"boost": 3})[name], 0.03 * plain, 1e-12)


def test_projections_and_covering_grids_pass_their_parameters_on():
    ds, fields = scaled_by(lambda data: data.get_field_parameter("boost", 1)), [("gas", x) for x in LINEAR]
    for make in (partial(ds.covering_grid, 0, [0, 0, 0], 6), partial(ds.proj, fields, 0, ("index", "ones"))):
        boosted, plain = make(field_parameters={"boost": 3}), make()
        for field in fields:
            assert_close(boosted[field], 3 * plain[field], 1e-12)
