"""SPH data, through yt's own Gadget reader."""

import numpy as np
import pytest
import yt
from helpers import (
    GADGET_UNITS,
    MODELS,
    THREE_BINS,
    assert_close,
    assert_fields,
    expected_fields,
    write_gadget,
)
from yt.data_objects.particle_filters import ParticleFilter

import yt_thermion as th

MODEL = THREE_BINS
ETA, RAW = ("gas", "eta_ad"), ("PartType0", "MagneticField")
IN_GAUSS = {**GADGET_UNITS, "magnetic": (1.0, "gauss")}


@pytest.fixture
def snapshot(tmp_path):
    """Loads the file, and holds the true values as `.true`."""

    def load(unit_base=IN_GAUSS, extra=None, **keywords):
        load.true = write_gadget(tmp_path / "snap_000.hdf5", **(extra or {}))
        return yt.load(tmp_path / "snap_000.hdf5", unit_base=unit_base, bounding_box=[[0, 1]] * 3, **keywords)

    return load


def expected_for(data, true, ftype="gas", model=MODEL):
    ids = data["PartType0" if ftype == "gas" else ftype, "particle_index"].d.astype(int)
    return expected_fields(
        (true["density"][ids], "g/cm**3"), true["temperature"][ids], (true["field"][ids], "G"), model
    )


@pytest.mark.parametrize(
    ("loading", "adding"),
    [
        ({}, {"mu": 2.31}),
        ({"unit_system": "mks"}, {"mu": 2.31}),
        ({"unit_system": "code"}, {"mu": 2.31}),
        ({}, {"mu": 2.31, "ftype": "PartType0"}),
        ({"unit_base": GADGET_UNITS}, {"mu": 2.31, "magnetic_field": (RAW, "G")}),
        ({"unit_base": GADGET_UNITS}, {"mu": 2.31, "magnetic_field": lambda data: (data[RAW].d, "G")}),
    ],
)
def test_every_field_on_particles(snapshot, loading, adding):
    ds = snapshot(**loading)
    th.add_fields(ds, MODEL, **adding)
    for data in (ds.all_data(), ds.sphere("c", (20, "au"))):
        for ftype in {"PartType0", adding.get("ftype", "gas")}:
            assert_fields(data, expected_for(data, snapshot.true), ftype, rtol=1e-9)


def test_an_unknown_field_unit_is_asked_for(snapshot):
    ds = snapshot(GADGET_UNITS)
    with pytest.warns(th.AssumptionWarning, match=r"unit of .*MagneticField.* is unknown.*magnetic_field=\("):
        assert ETA not in th.add_fields(ds, mu=2.31)
    with pytest.raises(ValueError, match=r"has no unit.*\"MagneticField\"\), \"G\"\)"):
        th.add_fields(ds, mu=2.31, magnetic_field=RAW)


def test_yts_ionized_mu_is_not_used_but_the_users_is(snapshot):
    ds = snapshot()
    with pytest.warns(th.AssumptionWarning, match="mu=2.31"):
        th.add_fields(ds)
    assert_close(ds.r["gas", "thermion_temperature"].min(), snapshot.true["temperature"].min(), 1e-9)
    ds = snapshot()
    ds.mu = 1.4
    th.add_fields(ds)
    assert_close(ds.r["gas", "thermion_temperature"], ds.r["gas", "temperature"], 0)


def test_an_electron_abundance_warns_in_molecular_gas(snapshot):
    ds = snapshot(extra={"ElectronAbundance": np.zeros(12**3)})
    th.add_fields(ds)
    with pytest.warns(th.AssumptionWarning, match="takes hydrogen to be atomic"):
        assert_close(ds.r["gas", "thermion_temperature"], ds.r["gas", "temperature"], 0)


@pytest.mark.parametrize(
    ("unit_base", "message"),
    [(None, "no units were given"), ({**IN_GAUSS, "velocity": (1.0, "m/s")}, r'"specific_energy": \(10000,')],
)
def test_gadget_units_that_may_be_wrong_warn(snapshot, unit_base, message):
    with pytest.warns(th.AssumptionWarning, match=message):
        th.add_fields(snapshot(unit_base), mu=2.31, magnetic_field="critical")


@pytest.mark.parametrize("style", ["scatter", "gather"])
def test_images_and_grids_equal_those_of_a_stored_field(snapshot, style):
    snapshot()
    true = snapshot.true
    eta = th.resistivities(
        (true["density"], "g/cm**3"), true["temperature"], (true["field"], "G"), MODEL
    ).ad.d
    ds, stored = snapshot(extra={"Known": eta}), ("PartType0", "Known")
    ds.sph_smoothing_style = style
    th.add_fields(ds, MODEL, mu=2.31)
    for view in (
        yt.SlicePlot(ds, "z", [ETA, stored], buff_size=(16, 16)).frb,
        yt.ProjectionPlot(ds, "z", [ETA, stored], weight_field=("gas", "density"), buff_size=(16, 16)).frb,
        ds.covering_grid(3, [0, 0, 0], 8),
        ds.arbitrary_grid([0.2] * 3, [0.8] * 3, [4, 5, 6]),
    ):
        assert view[ETA].d.min() > 0
        assert_close(view[ETA], view[stored], 1e-8)
    profile = yt.create_profile(ds.all_data(), ("gas", "density"), ETA, 4, weight_field=None)
    assert_close(profile[ETA].sum(), eta.sum(), 1e-8)


def dense_filter(name="dense", parent="PartType0", least=1e-14):
    def is_dense(particle_filter, data):
        return data[particle_filter.filtered_type, "density"].to_value("g/cm**3") > least

    return ParticleFilter(name, is_dense, ["density"], parent)


@pytest.mark.parametrize("parent", ["PartType0", "gas"])
@pytest.mark.parametrize("order", ["filter first", "fields first", "fields on the filter"])
def test_filters_in_any_order(snapshot, order, parent):
    ds = snapshot()
    if order == "fields first":
        th.add_fields(ds, MODELS["saha"], mu=2.31)
    ds.add_particle_filter(dense_filter(parent=parent))
    keywords = {"ftype": "dense"} if order == "fields on the filter" else {}
    for model in (MODELS["saha"], MODEL):
        if order != "fields first" or model is MODEL:
            th.add_fields(ds, model, mu=2.31, **keywords)
        gas = ds.all_data()
        dense = gas["gas", "density"].to_value("g/cm**3") > 1e-14
        assert 0 < dense.sum() < dense.size
        expected = expected_for(gas, snapshot.true, model=model)
        assert_fields(gas, {name: values[dense] for name, values in expected.items()}, "dense", rtol=1e-9)
    assert ("dense", "grain_charge_25") not in ds.field_info


def test_a_filters_own_model_never_mixes_with_its_parents(snapshot):
    ds = snapshot()
    ds.add_particle_filter(dense_filter())
    th.add_fields(ds, MODELS["saha"], mu=2.31)
    th.add_fields(ds, MODEL, mu=2.31, ftype="dense")
    for _ in range(2):
        assert ("dense", "grain_charge_25") not in ds.field_info
        gas = ds.all_data()
        assert_fields(gas, expected_for(gas, snapshot.true, "dense"), "dense", rtol=1e-9)
        assert_fields(gas, expected_for(gas, snapshot.true, model=MODELS["saha"]), rtol=1e-9)
        th.add_fields(ds, MODELS["saha"], mu=2.31)


def test_a_filter_of_a_filter(snapshot):
    ds = snapshot()
    ds.add_particle_filter(dense_filter())
    ds.add_particle_filter(dense_filter("denser", "dense", 1e-13))
    th.add_fields(ds, MODEL, mu=2.31)
    gas = ds.all_data()
    assert_fields(gas, expected_for(gas, snapshot.true, "denser"), "denser", rtol=1e-9)
