"""Atomic hydrogen, and dust with a temperature of its own: closed forms and the reference solution."""

import logging
from dataclasses import replace

import full_oracle
import numpy as np
import pytest
from hard_cells import HARD_MODELS
from helpers import (
    FULL,
    FULL_MODELS,
    K_B,
    M_H,
    MODELS,
    ONE_SIZE,
    assert_close,
    assert_same_columns,
    assert_within_bounds,
    columns,
    random_cells,
    solve,
)
from hypothesis import given
from hypothesis import strategies as st
from random_models import powers

import yt_thermion as th
from yt_thermion.physics import notes

DUST_FREE = FULL_MODELS["dust_free"]
ONLY_HYDROGEN = replace(DUST_FREE, species=["H"])
TWO_SIZES = HARD_MODELS["1 and 100 nm"]
HYDROGEN_KELVIN = 13.598 * full_oracle.EV / K_B


def recombination(T):
    return 3.5e-12 * (T / 300) ** -0.75


@pytest.mark.parametrize(
    ("n", "T", "inputs"),
    [
        (1.0, 2200, {}),
        (1.0, 6000, {"dust_temperature": 18}),
        (1e5, 1500, {"dust_temperature": 30}),
        (30.0, 80, {"atomic_fraction": 0.9}),
        (1e3, 300, {"atomic_fraction": 0.02, "dust_temperature": 20}),
        (1e9, 2500, {"atomic_fraction": 1, "dust_temperature": 900}),
        (1e13, 1500, {"atomic_fraction": 0, "dust_temperature": 1150}),
        (1e6, 1.2e4, {"dust_temperature": 100}),
        (1e14, 700, {"dust_temperature": 1000}),
        (5e6, 130, {"dust_temperature": 520}),  # exp(1/2τ) is 1e28
    ],
)
def test_the_oracle_agrees(n, T, inputs):
    field = 1e-6 * np.sqrt(n)
    found = columns(n, T, field, TWO_SIZES, **inputs)
    assert_within_bounds(found, full_oracle.solve(TWO_SIZES, n, T, field, near=found, **inputs), n)


@given(powers(-4, 4), powers(1, 3.5), powers(-18, -14))
def test_cosmic_rays_in_atomic_gas_balance_radiative_recombination(n, T, rate):
    state = th.equilibrium((n, "cm**-3"), T, ONLY_HYDROGEN, ionization_rate=rate, atomic_fraction=1)
    q = rate / (recombination(T) * n)  # x²/(1 - x)
    assert_close(state.ion_abundance["H"], 2 / (1 + np.sqrt(1 + 4 / q)), 1e-3)
    assert state.ion_abundance["molecular"] < 1e-15


@pytest.mark.parametrize("T", [1e4, 1.5e4, 3e4])
def test_thin_hot_gas_is_in_coronal_equilibrium_at_any_density(T):
    state = th.equilibrium(([1e-2, 1, 1e2], "cm**-3"), T, ONLY_HYDROGEN, ionization_rate=0)
    impact = 5.85e-11 * np.sqrt(T) * np.exp(-HYDROGEN_KELVIN / T) / (1 + np.sqrt(T / 1e5))
    assert_close(state.electron_fraction, np.full(3, impact / (impact + recombination(T))), 1e-3)


def test_in_molecular_gas_oxygen_takes_the_charge_of_protons():
    n, T, f = 1e8, 300, 0.01
    protons = th.equilibrium((n, "cm**-3"), T, ONLY_HYDROGEN, atomic_fraction=f).ion_abundance["H"]
    assert_close(protons, f * 5e-17 / (2e-13 * np.exp(-230 / T) * (1 - f) * n), 1e-3)


def test_cold_dust_in_hot_gas_keeps_its_mass_and_its_metals():
    cold, none = (
        th.equilibrium((1e12, "cm**-3"), 2500, FULL, dust_temperature=30, dust_to_gas=ratio)
        for ratio in (0.01, 0)
    )
    assert all(x == 0 for state in (cold, none) for x in state.gas_abundance.values())
    assert cold.electron_fraction < 0.01 * none.electron_fraction
    hot = th.equilibrium((1e12, "cm**-3"), 300, FULL, dust_temperature=1800)
    assert_close(hot.gas_abundance["metal"], 1e-4, 1e-6)


def test_a_cells_own_bins_evaporate_at_the_dusts_temperature():
    n, T, dust_temperature = 1e8, np.array([3000, 3000, 500]), np.array([30, 1000, 1800])
    bins = (np.outer(FULL.grains.mass_fractions, [0.01 * 1.4 * M_H * n] * 3), "g/cm**3")
    own = columns(n, T, 0.01, FULL, dust_temperature=dust_temperature, dust_densities=bins)
    assert_within_bounds(own, columns(n, T, 0.01, FULL, dust_temperature=dust_temperature), n)


def test_dust_free_gas_keeps_its_potassium_on_large_solids():
    n, T = 1e13, np.linspace(450, 850, 6)
    hits = np.sqrt(8 * K_B * T / (np.pi * 39.09 * M_H)) * 1e-26 * n
    desorption = 3.7e13 * np.exp(-3.26 * full_oracle.EV / (K_B * T))
    state = th.equilibrium((n, "cm**-3"), T, DUST_FREE)
    atoms = state.gas_abundance["K"].d - state.ion_abundance["K"].d
    hits *= np.interp(T, [750, 1100], [1, 0.117])  # those solids evaporate too
    assert_close(atoms * hits / desorption + state.gas_abundance["K"].d, np.full(6, 1.5e-7), 1e-4)
    assert atoms[0] < 1e-15 and atoms[-1] > 1e-7


def test_the_gass_own_temperature_changes_no_bit():
    n, T, B = cells = random_cells(2000, log_n=(0, 22), log_T=(1, 4))
    for same in ("gas", T, (T, "K")):
        assert_same_columns(columns(*cells, FULL, dust_temperature=same), columns(n, T, B, FULL), 0)


def test_electron_impact_can_have_two_steady_states_and_one_is_found():
    """More electrons charge the grains, which then take fewer of them. The manual states this limit."""
    model = th.Model.full(grains=ONE_SIZE, ionization_rate=1e-25)
    n, T, inputs = 1.0, 1.15e4, {"dust_temperature": 30}
    starts = [columns(n, kelvin, 1e-6, model, **inputs) for kelvin in (1.0e4, 1.35e4)]
    low, high = (full_oracle.solve(model, n, T, 1e-6, near=start, **inputs) for start in starts)
    assert high["n_e"] > 1e5 * low["n_e"]
    found = columns(n, T, 1e-6, model, **inputs)
    assert_within_bounds(found, high if found["n_e"] > 100 * low["n_e"] else low, n)


@pytest.mark.parametrize(
    ("name", "good", "bad"),
    [
        ("dust_temperature", 20, [0, -5, np.nan, np.inf]),
        ("atomic_fraction", 0, [-1, -1e-9, 1 + 1e-9, np.nan]),
    ],
)
def test_a_bad_value_spoils_only_its_cell(name, good, bad):
    with pytest.warns(th.InvalidCellWarning, match="^4 of 5 cells cannot be solved"):
        eta = solve(1e5, 100, 1e-4, FULL, **{name: [good, *bad]})
    assert np.isnan(eta.ohm[1:]).all() and np.isnan(eta.equilibrium.grain_charge[:, 1:]).all()
    assert eta.ohm[0] == solve(1e5, 100, 1e-4, FULL, **{name: good}).ohm


@pytest.mark.parametrize(
    ("model", "inputs", "message"),
    [
        (MODELS["default"], {"dust_temperature": 20}, "dust_temperature needs the full chemistry"),
        (None, {"dust_temperature": "gas"}, "dust_temperature needs the full chemistry"),
        (MODELS["saha"], {"atomic_fraction": 1}, "atomic_fraction needs the full chemistry"),
        (th.Model.full(species=["K"]), {"atomic_fraction": 1}, 'needs the species "H".*Add it to species'),
        (FULL, {"dust_temperature": (20, "cm")}, "dust_temperature.*a temperature"),
        (FULL, {"dust_temperature": "stored"}, 'dust_temperature="stored" is not understood.*"gas"'),
        (FULL, {"atomic_fraction": (0.5, "K")}, "atomic_fraction.*a pure number"),
    ],
)
def test_what_a_model_cannot_take_is_refused(model, inputs, message):
    with pytest.raises(ValueError, match=message):
        th.equilibrium((1e4, "cm**-3"), 10, model, **inputs)


@given(st.floats(3500, 1e5))
def test_a_model_without_hydrogen_keeps_its_molecular_ions_in_hot_gas(T):
    model = replace(DUST_FREE, species=[])
    ions = th.equilibrium((1e8, "cm**-3"), T, model).ion_abundance["molecular"]
    assert_close(ions, np.sqrt(5e-17 / (2e-7 * (T / 300) ** -0.5 * 1e8)), 1e-3)


@pytest.fixture
def logged(caplog, monkeypatch):
    """Solve some cells, and return what that logged."""
    solve(1e10, 10, 0, FULL), solve(1e10, 10, 0)  # so that any message about compiling comes first
    monkeypatch.setattr(notes, "logged", set())

    def messages(n, T, model=FULL, **inputs):
        caplog.clear()
        with caplog.at_level(logging.INFO, "yt_thermion"):
            th.equilibrium((n, "cm**-3"), T, model, **inputs)
        return " ".join(caplog.messages)

    return messages


def test_thin_hot_gas_without_a_dust_temperature_is_logged_once(logged):
    assert logged([1.1e10, 1e5], [2000, 699]) == logged(1e5, 2000, MODELS["default"]) == ""
    assert logged(1e5, 2000, dust_temperature="gas") == logged(1e5, 2000, dust_temperature=30) == ""
    assert 'dust_temperature="gas"' in logged([1e15, 0.9e10], [10, 701])
    assert logged(1e5, 2000) == ""


def test_dust_far_hotter_than_its_gas_is_logged_only_where_it_emits(logged):
    assert logged(1e8, [10, 400, 10], dust_temperature=[100, 1000, 1800]) == ""
    assert "far too readily" in logged(1e8, [10, 10], dust_temperature=([0.1, 0.3], "kK"))
