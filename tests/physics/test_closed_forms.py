"""Checks that need no outside data: conservation laws, limits, and the printed equations."""

import numpy as np
import oracle
import pytest
from helpers import (
    K_B,
    M_E,
    M_H,
    MODELS,
    C,
    E,
    assert_close,
    assert_same_columns,
    columns,
    random_cells,
    solve,
)
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.optimize import brentq

import yt_thermion as th


def grain_numbers(model, n_H):
    grains = model.grains
    mass = 4 / 3 * np.pi * grains.radii.d**3 * grains.bulk_density.d
    return np.outer(model.dust_to_gas * grains.mass_fractions / mass, model.mass_per_hydrogen * M_H * n_H)


@pytest.mark.parametrize("name", MODELS)
def test_printed_equations_in_high_precision(name):
    cells = [
        (1e-10, 1, 1e-3),
        (1e26, 1, 1e4),
        (1e-10, 1e9, 1e-9),
        (1e26, 1e9, 1e6),
        (1e17, 1250, 30),
        (1e21, 5e3, 1e3),
    ]
    for cell in [*cells, *zip(*random_cells(3, seed=len(name), log_T=(1, 5)), strict=True)]:
        assert_same_columns(columns(*cell, MODELS[name]), oracle.solve(MODELS[name], *cell), 1e-9)


@pytest.mark.parametrize(
    "cell", [(1e-20, 1e-3, 1e20), (1e32, 1e-3, 1e-20), (1e32, 1e12, 1e20), (1e-20, 1e4, 1e-20)]
)
def test_cells_at_the_outer_limits_are_right(cell, monkeypatch):
    monkeypatch.setattr(oracle.mp, "dps", 250)
    assert_same_columns(columns(*cell), oracle.solve(MODELS["default"], *cell), 1e-9)


@pytest.mark.parametrize(
    ("name", "mu_s", "x", "beta", "T0"),
    [("K", 39.09, 2.2e-10, 6.5e-15, 5.1e4), ("Na", 22.99, 3.1e-9, 1.4e-15, 6e4)],
)
def test_the_papers_four_equations(name, mu_s, x, beta, T0):
    """Eqs. 18, 21, 22 and 24 of Marchand et al. 2022, in that order."""
    n_H, T, _ = random_cells(2000, log_n=(4, 24), log_T=(1, 4))
    model = MODELS[name]
    found = columns(n_H, T, 0.0, model)
    psi, n_e, n_i, n_s = (found[key] for key in ("psi", "n_e", "n_i", f"n_{name}+"))
    a, n_k = model.grains.radii.d[:, None], grain_numbers(model, n_H)
    tau = a * K_B * T / E**2
    y = n_e / (n_i + np.sqrt(25 / mu_s) * n_s) * 0.5 * np.sqrt(25 * M_H / M_E)
    D = 1 + np.sqrt(8 / (np.pi * tau)) * y + y**2
    Z = psi * tau - np.expm1(2 * (np.log1p(-psi) - psi)) / D
    G = np.sum(n_k * np.pi * a**2 * (1 - psi + 2 / tau * (y**2 + y) / D), axis=0)
    v_i, v_s = (np.sqrt(8 * K_B * T / (np.pi * mu * M_H)) for mu in (25, mu_s))
    neutral = x * n_H - n_s

    assert_close(y, (1 - psi) * np.exp(-psi), 1e-10)
    assert_close(n_i + n_s, n_e - np.sum(n_k * Z, axis=0), 1e-10)
    assert_close(
        5e-17 * (n_H - x * n_H - n_i),
        n_i * (2e-7 * (T / 300) ** -0.5 * n_e + v_i * G + 6.2e-9 * neutral),
        1e-9,
    )
    creation = 5e-17 + beta * n_H * np.sqrt(T) * np.exp(-T0 / T) + 6.2e-9 * n_i
    assert_close(creation * x * n_H, n_s * (creation + 2.78e-12 * (T / 300) ** -0.68 * n_e + v_s * G), 1e-10)


@given(
    log_n=st.floats(-10, 26),
    log_T=st.floats(0, 9),
    log_dust=st.floats(-8, 1),
    log_rate=st.floats(-30, -8),
    slope=st.floats(-6, 0),
    bins=st.integers(1, 40),
    sticking=st.floats(0.03, 1),
    ion_mass=st.floats(1, 200),
    thermal=st.sampled_from(["collisional", "saha"]),
)
def test_charge_is_conserved_in_any_model(
    log_n, log_T, log_dust, log_rate, slope, bins, sticking, ion_mass, thermal
):
    grains = th.Grains.power_law((1, "nm"), (1, "cm"), slope, bins, mantle=(2, "nm"))
    model = th.Model(
        ("K", "Na", "H"), grains, 10**log_rate, 10**log_dust, sticking, ion_mass, thermal=thermal
    )
    n = 10**log_n
    state = th.equilibrium((n, "cm**-3"), 10**log_T, model)
    numbers = grain_numbers(model, n)[:, 0]
    on_grains = numbers @ state.grain_charge.d
    assert_close(state.ion_abundance["total"].d * n, state.electron_number_density.d - on_grains, 1e-10)
    assert_close(state.mean_grain_charge, on_grains / numbers.sum(), 1e-12)


@pytest.mark.parametrize("name", MODELS)
def test_a_million_random_cells_solve(name):
    eta = solve(*random_cells(10**6), MODELS[name])
    assert np.all((eta.ohm.d > 0) & np.isfinite(eta.ohm.d))
    assert np.all((eta.ad.d >= 0) & np.isfinite(eta.ad.d))
    assert np.all(np.isfinite(eta.hall.d))
    assert np.all(
        (eta.equilibrium.electron_fraction.d > 0) & (eta.equilibrium.electron_fraction.d < 1 + 1e-10)
    )


BARE_GAS = th.Model(species=(), dust_to_gas=0)


def test_dust_free_gas_balances_cosmic_rays_with_recombination():
    n, T, _ = random_cells(500)
    state = th.equilibrium((n, "cm**-3"), T, BARE_GAS)
    recombination = 2e-7 * np.sqrt(300 / T)
    electrons = 2 * n / (1 + np.sqrt(1 + 4 * recombination * n / 5e-17))
    assert_close(state.electron_number_density, electrons, 1e-11)
    spitzer = brentq(lambda psi: (1 - psi) * np.exp(-psi) - 0.5 * np.sqrt(25 * M_H / M_E), -9, 0, xtol=1e-14)
    assert_close(state.grain_potential, np.full(500, spitzer), 1e-11)
    debye = np.sqrt(K_B * T / (4 * np.pi * electrons * E**2))
    assert_close(state.debye_length, debye, 1e-11)
    assert_close(state.particles_per_debye_sphere, 4 / 3 * np.pi * n * debye**3, 1e-10)


def test_two_carriers_at_any_field_strength():
    """For electrons and one ion the three resistivities have closed forms with no cancellation."""
    n, T, B = random_cells(2000, log_n=(0, 20), log_T=(1, 4), log_B=(-12, 4))

    def mobility(mass, rate, power, helium):
        speed = np.sqrt(8 * K_B * T * (1 / mass + 1 / (2 * M_H)) / np.pi) / 1e5
        return E * (mass + 2 * M_H) / (M_H * helium * rate * speed**power * n * mass * C)

    electron, ion = mobility(M_E, 3.16e-11, 1.3, 1.16), mobility(25 * M_H, 2.4e-9, 0.6, 1.14)
    eta = solve(n, T, B, BARE_GAS)
    ohm = C / (4 * np.pi * E * eta.equilibrium.electron_number_density.d * (electron + ion))
    assert (ion * B).min() < 1e-15 and (ion * B).max() > 1e10
    assert_close(eta.ohm, ohm, 1e-11)
    assert_close(eta.hall, ohm * (electron - ion) * B, 1e-9)
    assert_close(eta.ad, ohm * electron * ion * B**2, 1e-9)


def test_weak_field_limit_with_dust():
    n, T, _ = random_cells(500, log_n=(4, 24), log_T=(1, 5))
    none, weak, twice = (solve(n, T, B * n) for B in (0, 1e-26, 2e-26))
    assert np.all(none.hall.d == 0) and np.all(none.ad.d == 0)
    assert_close(weak.ohm, none.ohm, 1e-14)
    assert_close(twice.hall, 2 * weak.hall, 1e-10)
    assert_close(twice.ad, 4 * weak.ad, 1e-10)


def test_saha_equation_for_potassium_in_dense_dust_free_gas():
    n, T = 1e18, np.linspace(1500, 3000, 16)
    state = th.equilibrium(
        (n, "cm**-3"), T, th.Model(["K"], thermal="saha", dust_to_gas=0, ionization_rate=0)
    )
    S = 2.41468e15 * T**1.5 * np.exp(-4.3407 * 11604.519 / T)
    assert_close(state.electron_number_density, (np.sqrt(S**2 + 4 * S * 2.2e-10 * n) - S) / 2, 1e-5)


@pytest.mark.parametrize(
    ("kelvin", "left"),
    [(700, 1), (925, 0.5585), (1150, 0.117), (1250, 0.061), (1450, 0.005), (1650, 0.0025), (1700, 0)],
)
def test_evaporation_scales_the_dust(kelvin, left):
    scaled = columns(1e15, kelvin, 1.0, th.Model(dust_to_gas=0.01 * left))
    assert_same_columns(columns(1e15, kelvin, 1.0, MODELS["evaporation"]), scaled, 1e-10)


def test_ice_mantles_against_the_printed_equations():
    model = th.Model(grains=th.Grains.power_law(bins=5, mantle=(8.7, "nm")), mass_per_hydrogen=2.3)
    assert_same_columns(columns(1e10, 15, 0.01, model), oracle.solve(model, 1e10, 15, 0.01), 1e-9)


@pytest.mark.parametrize("slope", [-4.5, -4, -3.5, -2])
def test_power_law_bins_hold_the_exact_integral(slope):
    grains = th.Grains.power_law((1, "um"), (100, "um"), slope, bins=4)
    edges = np.geomspace(1, 100, 5)
    masses = np.array([quad(lambda a: a ** (slope + 3), *edges[k : k + 2])[0] for k in range(4)])
    assert_close(grains.mass_fractions, masses / masses.sum(), 1e-9)
    assert_close(grains.radii.to("um"), np.sqrt(edges[:-1] * edges[1:]), 1e-13)


def test_critical_field_from_a_mass_density():
    assert_close(th.critical_magnetic_field((1.4e10 * M_H, "g/cm**3")).to("G"), 1.43e-2, 1e-13)
    heavier = th.Model(mass_per_hydrogen=5.6)
    assert_close(th.critical_magnetic_field((1.4e10 * M_H, "g/cm**3"), heavier), 1.43e-2 / 2, 1e-13)
