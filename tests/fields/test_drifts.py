"""The fields of the carriers, the electric field and the drift velocities."""

import numpy as np
import pytest
import yt
from helpers import (
    CARRIERS,
    FULL,
    GADGET_UNITS,
    M_H,
    MODELS,
    PHANTOM_CORE,
    C,
    E,
    assert_close,
    assert_fields,
    box,
    counted_solves,
    expected_carriers,
    expected_vectors,
    gas_arrays,
    write_gadget,
)
from known_fields import EDGES, K, centres, frame, in_components, stored

import yt_thermion as th

AU = 1.495978707e13
LOS, DENSITY = ("gas", "ion_drift_velocity_los"), ("gas", "density")
BOTH = pytest.mark.parametrize("model", [MODELS["default"], FULL], ids=["paper", "full"])
NO_DUST = {"species": (), "dust_to_gas": 0}


def diagnosed(ds, model=FULL, curl=None, **keywords):
    th.add_fields(ds, model, **keywords)
    th.add_diagnostics(ds, curl=curl, carriers=True, vectors=True)
    return ds


def vector(data, name):
    return np.array([data["gas", f"{name}_{axis}"].d for axis in data.ds.coordinates.axis_order])


def assert_same_vectors(found, expected, rtol):
    assert np.all(np.linalg.norm(found - expected, axis=0) <= rtol * np.linalg.norm(expected, axis=0))


def sheared(shape=(4, 4, 4), **keywords):
    x, y, z = centres([[0, 1]] * 3, shape)
    return box(gas_arrays(shape) | stored(1e-2 * np.array([1 + z, 2 * x, -3 * y])), **keywords)


def assert_definitions(data, model, curl):
    field, rho = vector(data, "magnetic_field"), data[DENSITY].to_value("g/cm**3")
    carriers = expected_carriers(
        rho, data["gas", "thermion_temperature"].d, np.linalg.norm(field, axis=0), model
    )
    etas = [data["gas", f"eta_{name}"].d for name in ("ohm", "hall", "ad")]
    assert_fields(data, carriers | expected_vectors(field, curl, etas, carriers), rtol=1e-5)


@BOTH
def test_each_field_on_a_mesh(model):
    ds = diagnosed(sheared(), model)
    assert_definitions(ds.all_data(), model, np.outer([-3, 1, 2], np.ones(64)) * 1e-2 / (100 * AU))
    assert (("gas", "neutral_grain_abundance") in ds.field_info) == (model == FULL)


def test_each_field_on_particles_with_a_stored_curl():
    ds = diagnosed(th.load_phantom(PHANTOM_CORE))
    assert_definitions(ds.all_data(), FULL, vector(ds.all_data(), "phantom_curl"))


@pytest.mark.parametrize("geometry", ["cylindrical", "polar", "spherical"])
def test_curved_coordinates_give_the_cartesian_vectors(geometry):
    along, shape = np.array([1, -2, 0.5]), (12, 14, 16)

    def cartesian(*position):
        return 1e-3 * (np.cross(along, np.array(position), axis=0) / 2 + 5)

    arrays = stored(in_components(geometry, cartesian)(*centres(EDGES[geometry], shape)), geometry)
    ds = yt.load_uniform_grid(arrays, shape, "au", np.array(EDGES[geometry], float), geometry=geometry)
    gas = diagnosed(ds, MODELS["default"], density=(1e-13, "g/cm**3"), temperature=10).all_data()
    position, units = frame(geometry, *gas.fcoords.d.T)
    field, curl = cartesian(*position), np.outer(along, np.ones(position.shape[1])) * 1e-3 / AU
    carriers = expected_carriers(
        np.full(field.shape[1], 1e-13), 10, np.linalg.norm(field, axis=0), MODELS["default"]
    )
    etas = [gas["gas", f"eta_{name}"].d for name in ("ohm", "hall", "ad")]
    expected = expected_vectors(field, curl, etas, carriers)
    for name in ("nonideal_electric_field", "field_drift_velocity", "ion_drift_velocity"):
        found = sum(part * unit for part, unit in zip(vector(gas, name), units, strict=True))
        assert_same_vectors(found, np.array([expected[f"{name}_{axis}"].d for axis in "xyz"]), 1e-6)
    assert LOS not in ds.field_info


@BOTH
def test_the_carriers_currents_add_up_to_the_curl(model):
    arrays = gas_arrays()
    arrays["temperature"] = np.minimum(arrays["temperature"][0], 600), "K"
    arrays["density"] = np.maximum(arrays["density"][0], 1e-13), "g/cm**3"
    ds = diagnosed(box(arrays), model)
    gas = ds.all_data()
    electric, b = vector(gas, "nonideal_electric_field"), vector(gas, "magnetic_field")
    # The conductivities leave out collisions of electrons with ions, so take their part out of E.
    coulomb = 4 * np.pi * gas["gas", "eta_ohm"].d / C**2 - 1 / gas["gas", "conductivity_ohm"].d
    electric -= coulomb * vector(gas, "current_density")
    b /= np.linalg.norm(b, axis=0)
    parallel, current = b * np.sum(electric * b, axis=0), 0
    for carrier in CARRIERS:
        ohm, hall, pedersen = (
            gas["gas", f"conductivity_{x}_{carrier}"].d for x in ("ohm", "hall", "pedersen")
        )
        current += ohm * parallel + hall * np.cross(b, electric, axis=0) + pedersen * (electric - parallel)
    assert_same_vectors(current, vector(gas, "current_density"), 1e-6)


@pytest.mark.parametrize("make", [th.Model, th.Model.full], ids=["paper", "full"])
def test_the_drag_on_the_neutrals_equals_the_lorentz_force(make):
    """Without dust, the electrons drift as the ions do, less J/(e n)."""
    ds = diagnosed(sheared(), make(**NO_DUST), density=(1e-15, "g/cm**3"), temperature=10)
    gas = ds.all_data()
    field, drift, current = (
        vector(gas, x) for x in ("magnetic_field", "ion_drift_velocity", "current_density")
    )
    ions = gas["gas", "total_ion_abundance"].d * gas["gas", "thermion_hydrogen_density"].d
    B, beta = np.linalg.norm(field, axis=0), gas["gas", "ion_hall_parameter"].d
    electrons_drift = drift - current / (E * ions)
    electrons_beta = B * gas["gas", "conductivity_ohm_electrons"].d / (E * C * ions)
    # A carrier's drag is m v/t = e B v/(c β).
    drag = ions * E * B / C * (drift / beta + electrons_drift / electrons_beta)
    assert_same_vectors(drag, np.cross(current, field, axis=0) / C, 1e-5)
    assert beta.min() > 10


@pytest.mark.parametrize("sign", [1, -1])
def test_a_whistler_turns_with_the_electrons(sign):
    """Where only the electrons are magnetized, the field of a wave along B turns as they gyrate."""
    shape, n, guide = (4, 4, 64), 1e16, 30.0
    z = centres([[0, 1]] * 3, shape)[2]
    wave = 1e-6 * np.array([np.cos(K * z), np.sin(K * z)])
    ds = box(stored([*wave, np.full(shape, sign * guide)]))
    diagnosed(ds, th.Model(**NO_DUST), density=(1.4 * M_H * n, "g/cm**3"), temperature=10)
    grid, k = ds.index.grids[0], K / (100 * AU)
    e_x, e_y, _ = vector(grid, "nonideal_electric_field")
    change = -C * np.array([-np.gradient(e_y, axis=2), np.gradient(e_x, axis=2)]) * 64 / (100 * AU)  # Faraday
    turning = (wave[0] * change[1] - wave[1] * change[0]) / 1e-12
    # An electron turns anticlockwise about B, and the whistler's frequency is c B k²/(4π e n_e).
    frequency = C * guide * k**2 / (4 * np.pi * E * grid["gas", "electron_number_density"].d)
    assert_close(turning[..., 2:-2], sign * frequency[..., 2:-2], 0.01)
    decay = -np.sum(wave * change, axis=0) / 1e-12
    assert_close(
        decay[..., 2:-2], (k**2 * (grid["gas", "eta_ohm"] + grid["gas", "eta_ad"]).d)[..., 2:-2], 0.01
    )


@BOTH
def test_without_a_field_only_the_ions_drift(model):
    curl = [(3e-20, "G/cm"), (0, "G/cm"), (-4e-20, "G/cm")]
    none, weak = (
        diagnosed(box(gas_arrays() | stored(np.full((3, 8, 8, 8), size))), model, curl)
        for size in (0.0, 1e-22)
    )
    assert not vector(none.all_data(), "field_drift_velocity").any()
    drift = vector(none.all_data(), "ion_drift_velocity")
    assert np.all(drift[0] > 0)
    assert_same_vectors(drift, vector(weak.all_data(), "ion_drift_velocity"), 1e-6)


def test_a_bad_cell_is_nan_in_every_field():
    arrays = gas_arrays((4, 4, 4))
    arrays["density"][0][1, 2, 3] = -1
    ds = box(arrays)
    th.add_fields(ds, FULL)
    usual = th.add_diagnostics(ds)
    added = set(th.add_diagnostics(ds, carriers=True, vectors=True)) - {*usual, LOS}
    with pytest.warns(th.InvalidCellWarning):
        assert {int(np.isnan(ds.index.grids[0][field]).sum()) for field in added} == {1}


def with_a_twin(ds, normal):
    """The drift along `normal`, as a field that needs no parameter."""

    def along(field, data):
        unit = np.array(normal) / np.linalg.norm(normal)
        return sum(
            x * data[field.name[0], f"ion_drift_velocity_{axis}"] for x, axis in zip(unit, "xyz", strict=True)
        )

    ftype, name = "gas" if hasattr(ds.index, "grids") else "io", "along_" + "_".join(map(str, normal))
    ds.add_field((ftype, name), along, "cell" if ftype == "gas" else "particle", units="cm/s")
    return ftype, name


@pytest.mark.filterwarnings("ignore:Setting the shape:DeprecationWarning")  # in yt's camera
@pytest.mark.parametrize("kind", ["mesh", "particles"])
def test_the_line_of_sight_of_each_kind_of_image(kind):
    ds = diagnosed(
        sheared((8, 8, 8), nprocs=2) if kind == "mesh" else th.load_phantom(PHANTOM_CORE), MODELS["default"]
    )
    width, center = ds.domain_width[0] / 2, ds.domain_center
    images = {
        (1, 0, 0): lambda field: ds.slice("x", center[0]).to_frb(width, 8)[field],
        (0, 1, 0): lambda field: ds.proj(field, "y", weight_field=DENSITY).to_frb(width, 8)[field],
        (0, 0, 1): lambda field: yt.ProjectionPlot(ds, 2, field, width=width, buff_size=(8, 8)).frb[field],
        (1, 2, -2): lambda field: ds.cutting([1, 2, -2], center).to_frb(width, 8)[field],
        (2, 1, 3): lambda field: yt.off_axis_projection(
            ds, center, [2, 1, 3], ds.domain_width / 2, (8, 8), field
        ),
        (-1, 0, 1): lambda field: yt.off_axis_projection(
            ds, center, [-1, 0, 1], ds.domain_width / 2, (8, 8), field
        ),
    }
    for normal, image in images.items():
        expected = image(with_a_twin(ds, normal)).in_cgs().d
        assert np.any(expected)
        np.testing.assert_allclose(
            image(LOS).in_cgs().d, expected, 1e-7, 1e-9 * np.abs(expected).max(), err_msg=str(normal)
        )
    with pytest.raises(ValueError, match="needs a line of sight"):
        ds.all_data()[LOS]


def test_nothing_is_solved_twice_after_the_first_chunk_or_for_fields_that_are_not_read(monkeypatch):
    ds, solved = diagnosed(box(nprocs=8)), counted_solves(monkeypatch)
    names = ["eta_ad", "conductivity_hall_ions", "neutral_grain_abundance", "ion_drift_velocity_x"]
    for grid in ds.index.grids:
        for name in names:
            grid["gas", name]
    assert solved == [64] * 10
    th.add_fields(ds, FULL)
    ds.all_data()["gas", "ion_drift_velocity_x"]
    assert solved[10:] == [512]


def test_they_come_only_on_request_and_leave_the_users_fields():
    ds = box()
    th.add_fields(ds)
    assert len(th.add_diagnostics(ds)) == 12 and ("gas", "thermion_hydrogen_density") not in ds.field_info
    for name in ("dominant_carrier", "ion_drift_velocity_x"):
        ds.add_field(("gas", name), lambda field, data: 7 * data["index", "ones"], "cell", units="")
    with pytest.warns(th.AssumptionWarning, match="already has a field") as caught:
        added = th.add_diagnostics(ds, carriers=True, vectors=True)
    assert (len(caught), len(added)) == (2, 12 + 18 + 13 - 2)
    assert (
        ds.r["gas", "dominant_carrier"].min() == 7 and ds.r["gas", "ion_drift_velocity_magnitude"].min() > 0
    )
    with pytest.raises(TypeError, match="carriers must be True or False"):
        th.add_diagnostics(ds, carriers="electrons")


def test_without_a_curl_the_vectors_are_left_out_and_the_carriers_stay(tmp_path):
    write_gadget(tmp_path / "snap.hdf5", side=4)
    ds = yt.load(tmp_path / "snap.hdf5", unit_base=GADGET_UNITS)
    th.add_fields(ds, mu=2.31, magnetic_field=(("PartType0", "MagneticField"), "G"))
    with pytest.warns(th.AssumptionWarning) as caught:
        names = [name for _, name in th.add_diagnostics(ds, carriers=True, vectors=True)]
    assert any("drift velocities are left out" in str(one.message) for one in caught)
    assert "conductivity_hall" in names and not any("drift" in name for name in names)
