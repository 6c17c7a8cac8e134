"""The full chemistry against a table, a second solution, closed forms and conservation laws."""

import re
import threading
from dataclasses import replace

import full_oracle
import numpy as np
import pytest
from helpers import (
    FULL,
    FULL_MODELS,
    K_B,
    M_E,
    M_H,
    ONE_SIZE,
    C,
    E,
    assert_close,
    assert_within_bounds,
    columns,
    random_cells,
    read_table,
    solve,
)

import yt_thermion as th
from yt_thermion.model.species import BUILT_IN
from yt_thermion.physics.plumbing import notes

EV, PLANCK = 1.602176562e-12, 6.62606957e-27


@pytest.mark.parametrize("name", FULL_MODELS)
def test_reference_table(name):
    table = read_table("full.csv")
    rows = table[table["model"] == name]
    assert len(rows) > 20
    found = columns(rows["n_H"], rows["T"], rows["B"], FULL_MODELS[name])
    assert_within_bounds(found, {column: rows[column] for column in table.dtype.names[4:]}, rows["n_H"])


FEW_BINS = {
    "small": th.Model.full(grains=th.Grains(([1, 8, 100], "nm"), [0.05, 0.3, 1], mantle=(0.5, "nm"))),
    "large": th.Model.full(grains=th.Grains(([0.3, 10], "um"), [1, 9]), dust_to_gas=1, evaporation=False),
    "test grain": th.Model.full(grains=th.Grains(([18], "um"), [1]), dust_to_gas=0),
}


@pytest.mark.parametrize(
    ("name", "n", "T"),
    [
        *(
            ("small", n, T)
            for n, T in [(1e4, 10), (1e11, 20), (1e15, 400), (1e14, 850), (1e9, 1150), (1e19, 3000)]
        ),
        *(("large", n, T) for n, T in [(1e5, 30), (1e12, 300), (1e17, 600), (1e13, 950), (1e16, 1400)]),
        ("test grain", 4e10, 1400),  # near zero, where both emissions give it two peaks
        ("test grain", 1e6, 1500),
    ],
)
def test_a_slow_solution_agrees(name, n, T):
    field = 1e-6 * np.sqrt(n)
    found = columns(n, T, field, FEW_BINS[name])
    assert_within_bounds(found, full_oracle.solve(FEW_BINS[name], n, T, field, near=found), n)


@pytest.mark.parametrize("T", [1000, 1200, 1500])
def test_warm_dense_dust_obeys_sahas_equation_and_has_gaussian_charges(T):
    solids = {name: replace(BUILT_IN[name], abundance=0) for name in ("K", "Na")}
    grains = th.Grains(([0.1, 1, 30], "um"), [1, 1, 1])
    model = th.Model.full(species=list(solids.values()), grains=grains, ionization_rate=0, evaporation=False)
    state = th.equilibrium((1e20, "cm**-3"), T, model)
    for name, species in solids.items():
        ions = state.ion_abundance[name].d
        saha = (2 * np.pi * M_E * K_B * T / PLANCK**2) ** 1.5 * np.exp(
            -species.ionization_energy.d * EV / (K_B * T)
        )
        assert_close(
            state.electron_number_density.d * ions / (state.gas_abundance[name].d - ions), saha, 0.01
        )
    tau = grains.radii.d * K_B * T / E**2
    assert_close(state.grain_charge_spread**2, tau, 0.01)
    assert_close(state.grain_charge.d / tau, np.full(3, state.grain_potential), 0.01)


@pytest.mark.parametrize("name", FULL_MODELS)
def test_charge_is_conserved(name):
    model = replace(FULL_MODELS[name], evaporation=False)
    n, T, _ = random_cells(2000, log_n=(0, 22), log_T=(0.5, 4))
    state = th.equilibrium((n, "cm**-3"), T, model)
    mass = 4 / 3 * np.pi * model.grains.radii.d**3 * 2.9
    grains = model.dust_to_gas * 1.4 * M_H * model.grains.mass_fractions / mass
    ions, electrons, on_grains = (
        state.ion_abundance["total"].d,
        state.electron_fraction.d,
        grains @ state.grain_charge.d,
    )
    # 1% of each term. The last is for the densest gas, where charged grains outnumber ions by 1e7.
    bound = 0.01 * (ions + electrons + grains @ np.abs(state.grain_charge.d))
    bound += 1e-7 * grains @ state.grain_charge_spread.d**2
    for charge in (on_grains, grains.sum() * state.mean_grain_charge.d):
        assert np.all(np.abs(ions + charge - electrons) <= bound)


@pytest.mark.parametrize(
    ("name", "free", "solid", "binding"), [("K", 2.2e-10, 1.5e-7, 3.26), ("Na", 3.1e-9, 2.3e-6, 3.10)]
)
def test_each_alkali_is_conserved(name, free, solid, binding):
    n, T = 1e19, np.geomspace(10, 3000, 300)
    alone = replace(BUILT_IN[name], abundance=0)
    model = th.Model.full(species=[alone], grains=ONE_SIZE, evaporation=False)
    state = th.equilibrium((n, "cm**-3"), T, model)
    in_gas, ions = state.gas_abundance[name].d, state.ion_abundance[name].d
    # What hits the grains, times how long it stays, is the rest. The few ions need only a rough J.
    tau, charge = 1e-5 * K_B * T / E**2, np.abs(state.grain_charge[0].d)
    focusing = (1 + charge / tau) * (1 + np.sqrt(2 / (tau + 2 * charge)))
    area = 0.01 * 1.4 * M_H * n * 0.75 / (2.9 * 1e-5)
    hits = np.sqrt(8 * K_B * T / (np.pi * alone.mass * M_H)) * area * (in_gas + ions * (focusing - 1))
    neutral = (ions < 3e-3 * in_gas) & (in_gas > 1e-30)
    condensed = hits[neutral] * np.exp(binding * EV / (K_B * T[neutral])) / 3.7e13
    assert condensed.max() > 0.1 * solid
    assert_close(in_gas[neutral] + condensed, np.full(len(condensed), solid), 0.01)

    both = th.equilibrium((n, "cm**-3"), T, FULL).gas_abundance[name].d
    assert_close(both[[0, -1]], [free, free + solid], 1e-9)
    assert np.all((both >= free * (1 - 1e-12)) & (both <= (free + solid) * (1 + 1e-12)))


def spitzers_resistivity(n, T):
    """The NRL formulary's parallel one, 0.51 × 1.15e-14 s × lnΛ/(T in eV)^1.5."""
    coulomb = np.log(1.5 * (K_B * T) ** 1.5 / (E**3 * np.sqrt(np.pi * n)))
    return C**2 / (4 * np.pi) * 0.51 * 1.15e-14 * coulomb * (K_B * T / EV) ** -1.5


@pytest.mark.parametrize(("n", "T"), [(1e10, 2e4), (1e15, 2e4), (1.0, 3e4)])
def test_fully_ionized_gas_has_spitzers_resistivity(n, T):
    eta, spitzer = solve(n, T, 1e-6 * np.sqrt(n), FULL), spitzers_resistivity(n, T)
    # The model weighs it by the electrons' share of σ_O, squared, which takes off a tenth here.
    speed = np.sqrt(8 * K_B * T / np.pi * (1 / np.array([M_E, M_H]) + 0.5 / M_H)) / 1e5
    electrons, protons = (
        1 / (M_E * 1.16 * 3.16e-11 * speed[0] ** 1.3),
        1.5 / (M_H * 1.14 * 3.89e-9 * speed[1] ** -0.02),
    )
    assert_close(eta.ohm, spitzer * (electrons / (electrons + protons)) ** 2, 0.01)
    assert_close(eta.ohm, spitzer, 0.12)


def test_hot_gas_is_noted_once_with_its_true_distance_from_spitzer(caplog, monkeypatch):
    solve(1e10, 10, 0, FULL)  # a compile logs a line of its own
    caplog.clear()
    monkeypatch.setattr(notes, "_hot_noted", threading.Event())
    solve(1e10, 3e4, 0.1, FULL)
    with pytest.warns(th.InvalidCellWarning):
        solve(1e10, np.inf, 0.1, FULL)
    assert not caplog.records

    for T, printed in ((1e5, "1e5"), (1e6, "1e6")):
        share = solve(1e10, T, 0.1, FULL).ohm.d / spitzers_resistivity(1e10, T)
        (record,) = caplog.records
        assert re.search(rf"{share:.1f} [^,]*at {printed} K", record.message)


def test_the_ambipolar_term_goes_with_the_last_neutrals():
    eta = solve(1e10, np.array([2e4, 1e5]), 0.1, FULL)
    neutral = 1 - eta.equilibrium.ion_abundance["total"].d
    assert neutral[1] < 1e-4 * neutral[0] and eta.ad[1] < 1e-3 * eta.ad[0]
    assert eta.ad[1] < 0.1 * eta.ohm[1] < 1e-3 * eta.hall[1]


def test_ashtons_rates_are_the_full_chemistrys_own():
    cells = random_cells(100, log_T=(2.5, 3.5))
    assert_close(
        solve(*cells, th.Model.full(species=("K_ashton", "Na_ashton", "H"))).ad, solve(*cells, FULL).ad, 0
    )


def test_a_model_without_hydrogen_has_no_protons():
    state = th.equilibrium((1e18, "cm**-3"), 1e5, th.Model.full(species=("K", "Na")))
    assert_close(state.electron_fraction, 1.5e-7 + 2.3e-6 + 2.2e-10 + 3.1e-9, 1e-3)
