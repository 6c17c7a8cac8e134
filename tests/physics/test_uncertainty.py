"""The percentiles over an ensemble, against a separate solve of each member and against closed forms."""

import io
import sys
import tracemalloc

import numpy as np
import pytest
import unyt
from helpers import (
    FULL_MODELS,
    M_H,
    MODELS,
    THREE_BINS,
    assert_close,
    box,
    expected_uncertainty,
    gas_arrays,
    random_cells,
)
from hypothesis import given
from hypothesis import strategies as st

import yt_thermion as th
from yt_thermion.engine import threads
from yt_thermion.limits import LARGEST_DUST_TO_GAS
from yt_thermion.physics import notes
from yt_thermion.solver.full import solve as full_solver

FIVE_BINS = FULL_MODELS["refractory"]
BOTH = pytest.mark.parametrize("model", [MODELS["default"], FIVE_BINS], ids=["paper", "full"])
FEW = th.Ensemble(size=6, dust_factor=(0.1, 2))


def cells(count, seed=0):
    n, T, B = random_cells(count, seed, log_n=(4, 18), log_T=(1, 3.3), log_B=(-5, 2))
    return (n, "cm**-3"), T, (B, "G")


def by_name(result):
    spreads = {"eta_ohm": result.ohm, "eta_hall": result.hall, "eta_ad": result.ad}
    fields = {
        f"{name}_{level}": getattr(spread, level)
        for name, spread in (spreads | {"electron_fraction": result.electron_fraction}).items()
        for level in ("low", "median", "high")
    }
    return fields | {"dominant_confidence": result.dominant_confidence}


def assert_same(result, expected, rtol=1e-9):
    for name, values in by_name(result).items():
        assert values.units == expected[name].units and values.shape == expected[name].shape
        assert_close(values, expected[name], rtol, name)


@BOTH
@pytest.mark.parametrize("inputs", ["none", "each cell's", "bins"])
def test_they_are_numpys_percentiles_over_the_members(model, inputs):
    gas, rng, ensemble = cells(600), np.random.default_rng(1), FEW
    keywords = {}
    if inputs == "each cell's":
        keywords = {"ionization_rate": 10 ** rng.uniform(-19, -15, 600), "dust_to_gas": 0.1 * rng.random(600)}
        keywords |= {"abundances": {"K": 1e-9 * rng.random(600)}}
        if model == FIVE_BINS:
            keywords |= {
                "photoionization": {"C": 1e-12},
                "dust_temperature": gas[1] / 2,
                "atomic_fraction": 0.1,
            }
    elif inputs == "bins":
        dust = rng.random((len(model.grains), 600)) * 1e-3 * M_H * gas[0][0]
        keywords = {"dust_densities": unyt.unyt_array(dust, "g/cm**3")}
        ensemble = th.Ensemble(size=6, dust_factor=(0.1, 2), a_min=None)
    expected = expected_uncertainty(*gas, model, ensemble, **keywords)
    assert_same(th.uncertainty(*gas, model, FEW, **keywords), expected)
    assert 0 < expected["dominant_confidence"].mean() < 1


@given(st.integers(1, 40), st.integers(0, 1000))
def test_any_size(size, seed):
    gas, ensemble = cells(5, seed), th.Ensemble(size, seed)
    assert_same(th.uncertainty(*gas, THREE_BINS, ensemble), expected_uncertainty(*gas, THREE_BINS, ensemble))


def test_without_dust_the_electrons_follow_the_square_root_of_the_rate():
    model, n = th.Model(species=(), dust_to_gas=0), 1e10
    found = th.uncertainty((n, "cm**-3"), 300, (1, "mG"), model, th.Ensemble(size=512)).electron_fraction
    factors = 10 ** (2 * np.array([0.16, 0.5, 0.84]) - 1)
    assert_close([x.d for x in found], np.sqrt(factors * 5e-17 / (2e-7 * n)), 0.01)


def test_the_factor_applies_to_a_shielded_rate_and_the_defaults_are_the_usual_ones():
    gas = cells(20)
    rate = th.cosmic_ray_rate(th.jeans_column(*gas[:2])).d
    expected = expected_uncertainty(*gas, th.Model(), th.Ensemble(), ionization_rate=rate)
    assert_same(th.uncertainty(*gas, ionization_rate="shielded"), expected, 1e-7)


@BOTH
def test_no_bit_depends_on_the_blocks_the_threads_or_the_shape(model):
    (n, _), T, (B, _) = cells(3000)
    whole = by_name(th.uncertainty((n, "cm**-3"), T, (B, "G"), model, FEW, threads=1))
    for part in (np.s_[7], np.s_[:0], np.arange(3000).reshape(50, 60).T):
        found = th.uncertainty((n[part], "cm**-3"), T[part], (B[part], "G"), model, FEW, threads=3)
        assert_same(found, {name: values[part] for name, values in whole.items()}, 0)
    column = th.uncertainty((n[:30, None], "cm**-3"), T[:20], (B[0], "G"), model, FEW)
    assert_close(column.ad.high[0, 0], whole["eta_ad_high"][0], 0)
    assert column.ad.high.shape == (30, 20)


@BOTH
def test_a_cell_that_is_bad_for_any_member_is_nan_with_one_warning(model):
    (n, _), T, (B, _) = cells(2000)
    dust = np.full(2000, 0.01)
    n[3], T[900], B[1500], dust[1999] = -1, np.nan, np.inf, 0.9 * LARGEST_DUST_TO_GAS
    with pytest.warns(th.InvalidCellWarning, match="^4 of 2000 cells cannot be solved") as caught:
        result = th.uncertainty((n, "cm**-3"), T, (B, "G"), model, FEW, dust_to_gas=dust)
    assert len(caught) == 1
    for name, values in by_name(result).items():
        needs_field = not name.startswith(("eta_ohm", "electron"))
        assert np.flatnonzero(np.isnan(values)).tolist() == [3, 900, *[1500] * needs_field, 1999]


def test_cells_that_do_not_converge_are_counted_apart(monkeypatch):
    monkeypatch.setattr(full_solver, "NEWTON_STEPS", 0)
    monkeypatch.setattr(full_solver, "STARTING_POINTS", ())
    with pytest.warns(th.InvalidCellWarning) as caught:
        th.uncertainty(([1e8, 1e9, -1], "cm**-3"), 10, (1, "mG"), FIVE_BINS, FEW)
    assert [str(one.message)[:20] for one in caught] == ["1 of 3 cells cannot ", "2 of 3 cells did not"]


def test_the_notes_on_the_model_are_logged_once(monkeypatch, caplog):
    monkeypatch.setattr(notes, "logged", set())
    for model in (THREE_BINS, FIVE_BINS, None, FIVE_BINS, None):
        th.uncertainty((np.full(600, 1e8), "cm**-3"), 2000, (1, "mG"), model, FEW)
    dust, default = (message for message in caplog.messages if "compiling" not in message)
    assert "dust_temperature" in dust and "default model" in default


def test_the_memory_does_not_grow_with_the_members():
    gas, peaks = cells(2**16), []
    for size in (16, 64):
        tracemalloc.start()
        th.uncertainty(*gas, THREE_BINS, th.Ensemble(size), threads=1)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] <= peaks[0]


def test_progress_is_shown_on_a_terminal_once_a_job_in_parts_has_taken_long(monkeypatch):
    screen, clock = io.StringIO(), iter([0, 1.5, 1.6, 3, 3.1, 4, 60, 61])
    screen.isatty = lambda: True
    monkeypatch.setattr(sys, "stderr", screen)
    monkeypatch.setattr(threads, "time", type("Clock", (), {"monotonic": lambda: next(clock)}))
    monkeypatch.setattr(threads, "_QUIET_SECONDS", 3)
    ds, shown = box(gas_arrays((16, 16, 16)), nprocs=4), []
    th.add_fields(ds, THREE_BINS)
    th.add_uncertainty(ds, th.Ensemble(2))
    for grid in ds.index.grids:
        before = screen.tell()
        grid["gas", "eta_ad_low"]
        shown.append("2 members" in screen.getvalue()[before:])
    assert shown == [False, False, True, False]


def test_wrong_arguments():
    with pytest.raises(TypeError, match=r"model must be a th\.Model"):
        th.uncertainty(*cells(1), th.Ensemble())
    with pytest.raises(TypeError, match=r"ensemble must be a th\.Ensemble"):
        th.uncertainty(*cells(1), None, 32)
    with pytest.raises(ValueError, match="slope does not apply, since dust_densities"):
        th.uncertainty(*cells(1), None, th.Ensemble(slope=(-4, -3)), dust_densities=(np.ones(26), "g/cm**3"))
