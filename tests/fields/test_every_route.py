"""The same gas through every unit system, length unit and route of yt.

Each field has a twin in the file: the array functions' values in cgs, stored as pure numbers, which no unit
can disturb. A route must treat both alike. The fields are those that the calls return, so a new one joins.
"""

import astropy.units
import numpy as np
import pytest
import unyt
import yt
from helpers import (
    GADGET_UNITS,
    THREE_BINS,
    assert_close,
    expected_carriers,
    expected_diagnostics,
    expected_fields,
    expected_uncertainty,
    expected_vectors,
    gas_arrays,
    load_output,
    write_gadget,
)

import yt_thermion as th

MODEL = th.Model.full(grains=THREE_BINS.grains)
# So that no field is zero in cold gas, and n_e spans few enough decades to weigh yt's running mean.
TRACES = {
    "atomic_fraction": 0.01,
    "abundances": {"K": 2e-10, "Na": 3e-9, "metal": 1e-9},
    "photoionization": {"C": 1e-4, "S": 1e-3, "Si": 1e-2},
}
ENSEMBLE = th.Ensemble(size=2)
SIDE = 100 * 1.495978707e13
DENSITY = ("gas", "density")
SETTINGS = [
    ("cgs", (1, "cm")),
    ("cgs", (100, "au")),
    ("mks", (1, "m")),
    ("code", (100, "au")),
    ("code", (1, "pc")),
    ("galactic", (1, "au")),
    ("solar", (1, "km")),
    ("imperial", (1, "pc")),
    ("geometrized", (100, "au")),
    ("planck", (100, "au")),
]


def true_values(rho, kelvin, field, curl, width):
    fields = expected_fields((rho, "g/cm**3"), kelvin, (np.linalg.norm(field, axis=0), "G"), MODEL, **TRACES)
    etas = [fields[f"eta_{name}"].d for name in ("ohm", "hall", "ad")]
    B = np.linalg.norm(field, axis=0)
    carriers = expected_carriers(rho, kelvin, B, MODEL, **TRACES)
    fields |= expected_uncertainty((rho, "g/cm**3"), kelvin, (B, "G"), MODEL, ENSEMBLE, **TRACES)
    return (
        fields
        | expected_diagnostics(rho, field, etas, curl, width)
        | carriers
        | expected_vectors(field, curl, etas, carriers)
    )


class Gas:
    """A dataset with our fields, and each one's twin and unit."""

    def __init__(self, ds, true, twins_type, curl=None, **keywords):
        self.ds = ds
        self.fields = [*th.add_fields(ds, MODEL, **TRACES, **keywords), *th.add_uncertainty(ds, ENSEMBLE)]
        self.fields += th.add_diagnostics(ds, curl=curl, carriers=True, vectors=True)
        self.fields.remove(("gas", "ion_drift_velocity_los"))  # test_drifts.py gives it each line of sight
        assert {name for _, name in self.fields} == set(true), "give a new field its value in helpers.py"
        self.twins = {field: (twins_type, f"true_{field[1]}") for field in self.fields}
        self.units = {field: str(true[field[1]].units) for field in self.fields}
        # For the routes that take one field at a time. The signed ones cannot serve as weights.
        self.one_of_each_unit = list({self.units[f]: f for f in self.fields if true[f[1]].min() > 0}.values())
        assert {self.units[field] for field in self.one_of_each_unit} == set(self.units.values())

    def assert_alike(self, read, fields=None, times="1", noise=0):
        for field in fields or self.fields:
            twin = read(self.twins[field]).to_value(times)
            assert np.any(twin != 0) or field[1] in ("dominant_resistivity", "dominant_carrier")
            found = read(field).to_value(f"({self.units[field]})*{times}")
            np.testing.assert_allclose(
                found, twin, rtol=1e-7, atol=noise * np.abs(twin).max(), err_msg=field[1]
            )

    def assert_weighs_alike(self, weighted_by):
        for field in self.one_of_each_unit:
            assert_close(weighted_by(field).d, weighted_by(self.twins[field]).d, 1e-7, field[1])


@pytest.fixture(
    scope="module", params=SETTINGS, ids=lambda setting: "{}, {} {}".format(setting[0], *setting[1])
)
def mesh(request):
    system, length = request.param
    arrays, (x, y, z) = gas_arrays((4, 4, 4)), (np.indices((4, 4, 4)) + 0.5) / 4
    field, curl = np.array([1 + z, 2 * x, 3 * y]), np.multiply.outer([3, 1, 2], np.ones_like(x)) / SIDE
    true = true_values(arrays["density"][0], arrays["temperature"][0], field, curl, SIDE / 4)
    arrays |= {f"magnetic_field_{axis}": (part, "G") for axis, part in zip("xyz", field, strict=True)}
    arrays |= {f"true_{name}": (np.array(values.d, float), "") for name, values in true.items()}
    ds = yt.load_uniform_grid(
        arrays | {"pressure": (1 + x, "dyn/cm**2"), "cooling_time": (1 + y, "s")},
        (4, 4, 4),
        bbox=np.array([[0, SIDE / unyt.unyt_quantity(*length).to_value("cm")]] * 3),
        length_unit=length,
        mass_unit=(1, "Msun"),
        time_unit=(1, "kyr"),
        unit_system=system,
    )
    for name, kind in (("pressure", "pressure"), ("cooling_time", "time")):
        ds.add_field(
            ("gas", name),
            lambda field, data: data["stream", field.name[1]].copy(),
            "cell",
            units=str(ds.unit_system[kind]),
            force_override=True,
        )
    return Gas(ds, true, "stream")


@pytest.fixture(scope="module", params=["cgs", "mks", "code", "galactic"])
def particles(request, tmp_path_factory):
    path = tmp_path_factory.mktemp("particles") / "snapshot.hdf5"
    gas, curl = write_gadget(path, side=4), np.outer([3e-15, 1e-15, 2e-15], np.ones(64))
    field = np.outer([0.3, -0.4, 1.2], gas["field"] / 1.3)
    true = true_values(gas["density"], gas["temperature"], field, curl, SIDE / 2)
    write_gadget(path, side=4, **{f"true_{name}": values.d for name, values in true.items()})
    return Gas(
        yt.load(path, unit_base=GADGET_UNITS, unit_system=request.param),
        true,
        "PartType0",
        curl=[(part[0], "G/cm") for part in curl],
        mu=2.31,
        magnetic_field=(("PartType0", "MagneticField"), "G"),
    )


def off_axis(ds, field, weight=None):
    return yt.off_axis_projection(
        ds.all_data(), ds.domain_center, [1, 2, 3], ds.domain_width, (4, 4), field, weight
    )


def assert_in_containers(gas, *containers):
    for data in containers:
        data.get_data([*gas.fields, *gas.twins.values()])
        gas.assert_alike(data.__getitem__)
        for field in gas.fields:  # what a program that reads `.d` relies on
            assert_close(data[field].d, data[field].to_value(gas.units[field]), 1e-14, field[1])


def test_containers_of_a_mesh(mesh):
    ds, corner = mesh.ds, mesh.ds.domain_right_edge
    assert_in_containers(
        mesh,
        ds.box(0 * corner, 0.6 * corner),
        ds.slice(0, 0.3 * corner[0]),
        ds.ray(0.1 * corner, [0.9, 0.8, 0.7] * corner),
        ds.covering_grid(1, 0 * corner, 4),
        ds.arbitrary_grid(0.3 * corner, 0.45 * corner, [2, 3, 4]),
    )


def test_profiles(mesh):
    for weight in (None, ("gas", "mass"), ("gas", "electron_number_density")):
        fields = [*mesh.fields, *mesh.twins.values()]
        profile = yt.create_profile(mesh.ds.all_data(), DENSITY, fields, 4, weight_field=weight)
        mesh.assert_alike(profile.__getitem__, noise=1e-12)  # of yt's running mean


def test_projections_along_an_axis(mesh):
    ds, fields = mesh.ds, [*mesh.fields, *mesh.twins.values()]
    mesh.assert_alike(ds.proj(fields, "x").__getitem__, times="cm")
    mesh.assert_alike(ds.proj(fields, "y", weight_field=DENSITY).__getitem__)
    mesh.assert_weighs_alike(lambda weight: ds.proj(DENSITY, "z", weight_field=weight)[DENSITY])


@pytest.mark.filterwarnings("ignore:Setting the shape:DeprecationWarning")  # in yt's camera
def test_projections_off_the_axes(mesh):
    ds = mesh.ds
    mesh.assert_alike(lambda field: off_axis(ds, field), mesh.one_of_each_unit, times="cm")
    for weight in (
        "pressure",
        "cooling_time",
    ):  # between them, each base unit in the numerator and the denominator
        mesh.assert_alike(lambda field, by=weight: off_axis(ds, field, ("gas", by)), mesh.one_of_each_unit)
    mesh.assert_weighs_alike(lambda weight: off_axis(ds, DENSITY, weight))


def test_saved_and_reloaded(mesh, tmp_path):
    cube = mesh.ds.covering_grid(0, mesh.ds.domain_left_edge, 4)
    fields = [*mesh.fields, *mesh.twins.values()]
    saved = yt.load(cube.save_as_dataset(str(tmp_path / "cube"), fields))
    for data, times in ((saved.data, "1"), (saved.proj([("gas", name) for _, name in fields], "x"), "cm")):
        mesh.assert_alike(lambda field, data=data: data["gas", field[1]], times=times)


def test_units_read_as_cgs_on_a_plot_and_to_other_libraries(mesh):
    for field in mesh.one_of_each_unit:
        values, cgs = mesh.ds.r[field], unyt.Unit(mesh.units[field])
        assert values.units.latex_repr == cgs.latex_repr
        assert unyt.Unit(str(values.units)) == cgs
        if not cgs.is_dimensionless:
            assert_close(values.to_astropy().to_value(astropy.units.Unit(str(cgs))), values.d, 1e-12)


def test_particles_and_their_images(particles):
    ds, some = particles.ds, particles.one_of_each_unit
    assert_in_containers(particles, ds.all_data(), ds.covering_grid(2, ds.domain_left_edge, 4))

    def image(data):
        return data.to_frb(ds.domain_width[0], 4).__getitem__

    particles.assert_alike(image(ds.slice(0, 0.4)), some)
    particles.assert_alike(image(ds.proj(DENSITY, "x")), some, times="cm")
    particles.assert_alike(image(ds.proj(DENSITY, "x", weight_field=DENSITY)), some)
    particles.assert_weighs_alike(lambda weight: image(ds.proj(DENSITY, "x", weight_field=weight))(DENSITY))
    particles.assert_alike(lambda field: off_axis(ds, field), some, times="cm")
    particles.assert_alike(lambda field: off_axis(ds, field, DENSITY), some)


def test_a_column_through_a_plain_athena_load_holds_every_electron():
    ds, electrons = load_output("athena"), ("gas", "electron_number_density")
    th.add_fields(ds, temperature=10)
    column, gas = ds.proj(electrons, "z"), ds.all_data()
    areas = 4 * column["pdx"].to_value("cm") * column["pdy"].to_value("cm")
    in_cells = gas[electrons].d @ gas["index", "volume"].to_value("cm**3")
    assert_close(column[electrons].to_value("cm**-2") @ areas, in_cells, 1e-5)
