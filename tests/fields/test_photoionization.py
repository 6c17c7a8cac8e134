"""`photoionization` in yt, and the fields that are left out where a dataset has its own of that name."""

import numpy as np
import pytest
import yt
from helpers import FULL, GADGET_UNITS, assert_close, assert_follows_gas, box, gas_arrays, write_gadget
from yt.data_objects.particle_filters import ParticleFilter

import yt_thermion as th

RATE = 10 ** np.random.default_rng(0).uniform(-16, -6, (8, 8, 8))
PER_MINUTE = yt.YTQuantity(6e-9, "1/min")


def box_with_rates(rate=RATE):
    return box(gas_arrays() | {"rate": (rate * 60, "1/min"), "bare": (rate, "")})


def stored_rate(data):
    """It differs from RATE by rounding, which the mean charge of a nearly neutral grain magnifies."""
    return data["stream", "rate"].to_value("1/s")


def column(data):
    return data["gas", "density"] * data.ds.quan(1e4, "km")


@pytest.mark.parametrize(
    ("for_yt", "for_arrays"),
    [
        ({"C": ("stream", "rate")}, lambda data: {"C": stored_rate(data)}),
        ({"S": (("stream", "bare"), "1/s"), "C": None}, lambda data: {"S": RATE.ravel()}),
        ({"Si": (6e-9, "1/min"), "C": 1e-11}, lambda data: {"Si": PER_MINUTE.to_value("1/s"), "C": 1e-11}),
        ({"C": lambda data: data["stream", "bare"].d}, lambda data: {"C": RATE.ravel()}),
        (lambda data: th.photoionization(10, column(data)),) * 2,
        (lambda data: {"S": data["stream", "rate"], "Si": 1e-9},) * 2,
        ({}, lambda data: {}),
    ],
)
def test_every_form(for_yt, for_arrays):
    ds = box_with_rates()
    th.add_fields(ds, FULL, photoionization=for_yt)
    assert_follows_gas(ds.all_data(), FULL, photoionization=for_arrays(ds.all_data()))


def test_the_donors_fields_exist_only_with_photoionization():
    ds, carbon = box_with_rates(), ("gas", "C_ion_abundance")
    assert carbon in th.add_fields(ds, FULL, photoionization={"C": ("stream", "rate")})
    assert "Γ(C) = " in th.describe(ds) and "Γ(S)" not in th.describe(ds)
    th.add_fields(ds, FULL)
    assert carbon not in ds.derived_field_list
    assert_follows_gas(ds.all_data(), FULL)


def test_a_negative_cell_is_nan_even_in_a_chunk_of_its_own():
    ds = box_with_rates(np.where(np.indices(RATE.shape).sum(axis=0), RATE, -1))
    th.add_fields(ds, FULL, photoionization={"C": ("stream", "rate")})
    with pytest.warns(th.InvalidCellWarning):
        assert np.isnan(ds.point([0.01] * 3)["gas", "eta_ohm"]).all()
    assert np.isnan(ds.r["gas", "eta_ohm"]).sum() == 1


@pytest.mark.parametrize(
    ("model", "rates", "message"),
    [
        (None, {"C": 1e-10}, r"Pass th.Model.full\(\)"),
        (FULL, {"C": -10}, r'photoionization\["C"\] must be at least 0'),
        (FULL, {"Mg": 1e-10}, "'Mg', which is not a donor"),
        (FULL, lambda data: {"Mg": 1e-10}, "'Mg', which is not a donor"),
        (FULL, lambda data: data["stream", "rate"], "must be a dict of rates"),
        (FULL, ("stream", "rate"), "must be a dict of rates"),
        (FULL, {"C": ("gas", "density")}, r'photoionization\["C"\]'),
    ],
)
def test_a_wrong_call_is_refused_and_changes_nothing(model, rates, message):
    ds = box_with_rates()
    before = list(ds.derived_field_list)
    with pytest.raises((ValueError, TypeError), match=message):
        th.add_fields(ds, model, photoionization=rates)
    assert ds.derived_field_list == before


@pytest.mark.parametrize("name", ["metal_ion_abundance", "metal_gas_abundance", "C_ion_abundance"])
def test_a_users_field_keeps_a_name_that_version_0_2_did_not_use(name):
    ds = box_with_rates()
    ds.add_field(("gas", name), lambda field, data: 7 * data["index", "ones"], "cell", units="")
    with pytest.warns(th.AssumptionWarning, match=f"{name}.*ours is left out.*suffix"):
        added = th.add_fields(ds, FULL, photoionization={"C": 1e-10})
    assert ("gas", name) not in added and ("gas", "S_ion_abundance") in added
    th.add_fields(ds, FULL)
    assert np.all(ds.r["gas", name] == 7)


def test_a_filter_with_its_own_field_of_one_of_our_names_gets_the_others(tmp_path):
    write_gadget(tmp_path / "snap.hdf5", side=4)
    ds = yt.load(tmp_path / "snap.hdf5", unit_base={**GADGET_UNITS, "magnetic": (1.0, "gauss")})
    ds.add_particle_filter(
        ParticleFilter("even", lambda _, data: data["PartType0", "ParticleIDs"].d % 2 == 0, [], "PartType0")
    )
    own = "even", "metal_ion_abundance"
    ds.add_field(own, lambda field, data: 7 + 0 * data["even", "ParticleIDs"], "particle", units="")
    th.add_fields(ds, FULL, mu=2.31)
    assert np.all(ds.r[own] == 7)
    even = ds.r["PartType0", "ParticleIDs"].d % 2 == 0
    assert_close(ds.r["even", "eta_ad"], ds.r["gas", "eta_ad"][even], 0)
