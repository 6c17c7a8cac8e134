"""`add_uncertainty`, and what `describe`, `methods` and the command say of an ensemble."""

import re

import numpy as np
import pytest
from astropy.table import Table
from command_runs import run_command
from helpers import (
    FULL_MODELS,
    PHANTOM_CORE,
    THREE_BINS,
    assert_close,
    assert_fields,
    box,
    counted_solves,
    expected_uncertainty,
    gas_arrays,
    strength,
)

import yt_thermion as th

FIVE_BINS, FEW = FULL_MODELS["refractory"], th.Ensemble(size=4)
HIGH = ("gas", "eta_ad_high")


def assert_follows(data, model, ensemble=FEW, suffix="", **keywords):
    gas = data["gas", "density"], data["gas", f"thermion_temperature{suffix}"].d, strength(data)
    assert_fields(data, expected_uncertainty(*gas, model, ensemble, **keywords), suffix=suffix, rtol=1e-8)


def test_one_pass_serves_every_field_and_none_is_made_before(monkeypatch):
    ds, solved = box(), counted_solves(monkeypatch)
    th.add_fields(ds, FIVE_BINS, threads=1)
    added, gas = th.add_uncertainty(ds, FEW), ds.all_data()
    assert (len(added), solved) == (13, [])
    for field in added:
        gas[field]
    assert sum(solved) == 5 * 512 + 1  # the members and the model, after one cell that compiles the kernel
    assert_follows(gas, FIVE_BINS)


def test_chunks_do_not_matter():
    whole, split = box(), box(nprocs=8)
    for ds in (whole, split):
        th.add_fields(ds, FIVE_BINS)
        th.add_uncertainty(ds, FEW)
    for grid in split.index.grids:
        part = tuple(slice(start, start + 4) for start in grid.get_global_startindex())
        assert_close(grid[HIGH], whole.index.grids[0][HIGH][part], 0)


def test_the_factors_act_on_an_irradiations_rate_and_leave_its_columns():
    ds, ensemble = box(length_unit=(1e-3, "au")), th.Ensemble(size=4, dust_factor=(0.1, 1))
    th.add_fields(ds, THREE_BINS, irradiation=th.Irradiation.cloud(mirror=()))
    th.add_uncertainty(ds, ensemble)
    rate = ds.r["gas", "thermion_ionization_rate"].d
    assert rate.max() > 10 * rate.min()
    assert_follows(ds.all_data(), THREE_BINS, ensemble, ionization_rate=rate)
    assert "extinction are the same in every set" in th.methods(ds)


def test_they_follow_add_fields_and_keep_apart_from_the_diagnostics_and_other_suffixes():
    ds = box()
    th.add_fields(ds, THREE_BINS)
    th.add_diagnostics(ds)
    th.add_uncertainty(ds, th.Ensemble(size=2))
    th.add_diagnostics(ds, (1, "s"), resistivities=[0, 0, HIGH])
    th.add_columns(ds)
    th.add_uncertainty(ds, FEW)
    th.add_fields(ds, THREE_BINS, suffix="_b")
    th.add_uncertainty(ds, th.Ensemble(size=3), suffix="_b")
    th.add_fields(ds, FIVE_BINS)
    gas = ds.all_data()
    assert_follows(gas, FIVE_BINS)
    assert_follows(gas, THREE_BINS, th.Ensemble(size=3), "_b")
    alfven_squared = strength(gas).d ** 2 / (4 * np.pi * gas["gas", "density"].d)
    assert_close(gas["gas", "elsasser_ad"], alfven_squared / gas[HIGH].d, 1e-10)
    with pytest.raises(ValueError, match="which this call would replace"):
        th.add_fields(ds, dust_to_gas=("gas", "dominant_confidence"))


def test_a_new_model_that_the_ensemble_does_not_fit_changes_nothing():
    ds, ensemble = box(), th.Ensemble(size=2, work_function=([4, 5], "eV"))
    th.add_fields(ds, FIVE_BINS)
    th.add_uncertainty(ds, ensemble)
    before = th.describe(ds)
    with pytest.raises(ValueError, match=r"work_function does not apply.*Call add_uncertainty"):
        th.add_fields(ds)
    assert th.describe(ds) == before
    assert_follows(ds.all_data(), FIVE_BINS, ensemble)


def test_without_a_magnetic_field_and_before_add_fields():
    ds = box({name: one for name, one in gas_arrays().items() if "magnetic" not in name})
    with pytest.raises(ValueError, match="add_uncertainty follows add_fields"):
        th.add_uncertainty(ds)
    th.add_fields(ds, magnetic_field="critical")
    th.add_uncertainty(ds, FEW)
    before = ds.r["gas", "eta_ohm_high"]
    with pytest.warns(th.AssumptionWarning, match="no magnetic field"):
        th.add_fields(ds)
    assert_close(ds.r["gas", "eta_ohm_high"], before, 0)
    assert len(th.add_uncertainty(ds)) == 6 and HIGH not in ds.field_info


def test_a_bad_cell_warns_once_and_a_name_of_the_users_is_kept():
    arrays = gas_arrays()
    arrays["density"][0][[1, 6], 2, 3] = -1
    ds = box(arrays, nprocs=8)
    ds.add_field(("gas", "eta_ohm_low"), lambda field, data: 7 * data["index", "ones"], "cell", units="")
    th.add_fields(ds)
    with pytest.warns(th.AssumptionWarning, match="already has a field"):
        assert len(th.add_uncertainty(ds, FEW)) == 12
    with pytest.warns(th.InvalidCellWarning) as caught:
        assert (
            sum(np.isnan(grid[HIGH]).sum() + np.isnan(grid["gas", "eta_ad"]).sum() for grid in ds.index.grids)
            == 4
        )
    assert len(caught) == 1 and ds.r["gas", "eta_ohm_low"].min() == 7 and "4 members" in th.describe(ds)


def test_describe_says_what_is_drawn_and_what_is_dropped():
    ds = box()
    th.add_fields(ds, dust_densities=[(1e-22, "g/cm**3")] * 26)
    assert "members" not in th.describe(ds) and "Sobol" not in th.methods(ds)
    th.add_uncertainty(ds)
    assert (
        "The uncertainty is over 32 members, with seed 0\n"
        "    ionization_factor from 0.1 to 10, uniform in the log\n"
        "    electron_sticking from 0.1 to 1, uniform in the log\n"
        "    the default range of a_min is dropped, since dust_densities sets the amount of each size\n"
        "    the default range of work_function is dropped, since grains emit nothing in the paper's model\n"
    ) in th.describe(ds)


def test_methods_says_enough_to_repeat_the_ensemble():
    ds = box()
    th.add_fields(ds, FIVE_BINS)
    th.add_uncertainty(ds, th.Ensemble(size=5, seed=9, electron_sticking=None, slope=(-3.7, -2.9)))
    text = th.methods(ds)
    assert "radius from 5 nm to 100 nm" in text and "uniformly, the work function from 4 eV to 6 eV" in text
    assert "sticking coefficient from" not in text and "Sobol', I. M. 1967" in text
    assert_follows(ds.all_data(), FIVE_BINS, eval("th." + re.search(r"(Ensemble\(.*\))\.", text)[1]))


def test_the_commands_table_has_the_band(tmp_path, capsys):
    run_command(tmp_path, capsys, PHANTOM_CORE, "--uncertainty", "--table")
    table = Table.read(tmp_path / "jet_00042_profiles.ecsv")
    rows = table[table["binned_by"] == "density"]
    ds = th.load(PHANTOM_CORE)
    gas = ds.all_data()
    th.add_fields(ds)
    cells = gas["gas", "density"], gas["gas", "thermion_temperature"].d, strength(gas)
    for name, values in expected_uncertainty(*cells, th.Model(), th.Ensemble()).items():
        if not name.endswith("median"):  # the particles' masses are equal
            assert_close(np.sum(rows[name].value * rows["mass_fraction"]), values.d.mean(), 1e-8, name)
    assert any("32 members" in line for line in table.meta["inputs"])
    assert any("writes a file for --model" in line for line in table.meta["inputs"])
