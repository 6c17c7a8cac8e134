"""The full chemistry against a table, a reference solution, closed forms and conservation laws."""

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
    full_reference,
    random_cells,
    random_photoionization,
    solve,
)

import yt_thermion as th
from yt_thermion.model.species import BUILT_IN

EV, PLANCK = 1.602176562e-12, 6.62606957e-27


@pytest.mark.parametrize("name", FULL_MODELS)
def test_reference_table(name):
    for rows, inputs in full_reference(name):
        names = rows.dtype.names[rows.dtype.names.index("n_e") : rows.dtype.names.index("eta_ad") + 1]
        assert len(rows) > (60 if list(inputs) == ["photoionization"] else 0)
        found = columns(rows["n_H"], rows["T"], rows["B"], FULL_MODELS[name], **inputs)
        assert_within_bounds(found, {column: rows[column] for column in names}, rows["n_H"])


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
        ("test grain", 4e10, 1400),  # the mean charge is near zero, and emission gives f(Z) two peaks
        ("test grain", 1e6, 1500),
    ],
)
def test_the_oracle_agrees(name, n, T):
    field = 1e-6 * np.sqrt(n)
    found = columns(n, T, field, FEW_BINS[name])
    assert_within_bounds(found, full_oracle.solve(FEW_BINS[name], n, T, field, near=found), n)


PAPERS_ALKALIS = {"abundances": {"K": 2.2e-10, "Na": 3.1e-9}}
ULTRAVIOLET = {"photoionization": {"C": 3e-10, "S": 1e-9, "Si": 4e-9}}


@pytest.mark.parametrize(
    ("name", "n", "T", "per_cell"),
    [
        ("small", 1e4, 10, PAPERS_ALKALIS),
        ("small", 1e14, 600, PAPERS_ALKALIS),
        ("large", 1e9, 50, PAPERS_ALKALIS),
        ("large", 1e10, 100, {"abundances": {"metal": 1e-6}}),
        ("large", 1e16, 1400, {"abundances": {"K": 1e-5, "metal": 1e-4}}),
        ("small", 1e3, 8, ULTRAVIOLET),
        ("small", 1e12, 300, {"photoionization": {"S": 1e-7}}),
        ("large", 1e8, 1100, ULTRAVIOLET | PAPERS_ALKALIS),
    ],
)
def test_the_oracle_agrees_with_gas_reservoirs_and_photoionization(name, n, T, per_cell):
    model, field = replace(FEW_BINS[name], donor_abundances={"S": 3e-6}), 1e-6 * np.sqrt(n)
    found = columns(n, T, field, model, **per_cell)
    assert_within_bounds(found, full_oracle.solve(model, n, T, field, near=found, **per_cell), n)
    # Each case has enough of these ions for the bounds to hold them to 1%.
    with_them = sum(found[f"n_{species}+"] for given in per_cell.values() for species in given)
    without = sum(columns(n, T, field, model).get(f"n_{x}+", 0) for given in per_cell.values() for x in given)
    assert with_them > max(1e-4 * found["n_i"], 1.05 * without)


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


@pytest.mark.parametrize("uv_rates", [None, random_photoionization(2000)], ids=["no UV", "UV"])
@pytest.mark.parametrize("name", FULL_MODELS)
def test_charge_is_conserved(name, uv_rates):
    model = replace(FULL_MODELS[name], evaporation=False)
    n, T, _ = random_cells(2000, log_n=(0, 22), log_T=(0.5, 4))
    state = th.equilibrium((n, "cm**-3"), T, model, photoionization=uv_rates)
    mass = 4 / 3 * np.pi * model.grains.radii.d**3 * 2.9
    grains = model.dust_to_gas * 1.4 * M_H * model.grains.mass_fractions / mass
    ions, electrons, on_grains = (
        state.ion_abundance["total"].d,
        state.electron_fraction.d,
        grains @ state.grain_charge.d,
    )
    # Allow 1% of each term, and more for the densest gas, where charged grains outnumber ions by 1e7.
    bound = 0.01 * (ions + electrons + grains @ np.abs(state.grain_charge.d))
    bound += 1e-7 * grains @ state.grain_charge_spread.d**2
    for charge in (on_grains, grains.sum() * state.mean_grain_charge.d):
        assert np.all(np.abs(ions + charge - electrons) <= bound)


@pytest.mark.parametrize(
    ("name", "mass", "solid", "binding"),
    [("K", 39.09, 1.5e-7, 3.26), ("Na", 22.99, 2.3e-6, 3.10), ("metal", 24.3, 1e-4, 4.3)],
)
def test_each_trace_species_is_conserved_and_freezes_out_completely(name, mass, solid, binding):
    n, T = 1e19, np.geomspace(10, 4000, 300)
    model = th.Model.full(species=[name], grains=ONE_SIZE, evaporation=False)
    state = th.equilibrium((n, "cm**-3"), T, model)
    in_gas, ions = state.gas_abundance[name].d, state.ion_abundance[name].d
    # The condensed amount is the rate of hits times the desorption time. Ions are few, so a rough J will do.
    tau, charge = 1e-5 * K_B * T / E**2, np.abs(state.grain_charge[0].d)
    focusing = (1 + charge / tau) * (1 + np.sqrt(2 / (tau + 2 * charge)))
    area = 0.01 * 1.4 * M_H * n * 0.75 / (2.9 * 1e-5)
    hits = np.sqrt(8 * K_B * T / (np.pi * mass * M_H)) * area * (in_gas + ions * (focusing - 1))
    neutral = (ions < 3e-3 * in_gas) & (in_gas > 1e-30)
    condensed = hits[neutral] * np.exp(binding * EV / (K_B * T[neutral])) / 3.7e13
    assert condensed.max() > 0.1 * solid
    assert_close(in_gas[neutral] + condensed, np.full(len(condensed), solid), 0.01)

    for free in (0, 1e-9):
        both = th.equilibrium((n, "cm**-3"), T, FULL, abundances={name: free}).gas_abundance[name].d
        assert_close(both[[0, -1]], [free, free + solid], 1e-9)
        assert np.all((both >= free * (1 - 1e-12)) & (both <= (free + solid) * (1 + 1e-12)))


@pytest.mark.parametrize(("n", "kelvin"), [(1e15, 1305), (1e2, 805)])
def test_half_of_the_metal_is_in_the_gas_where_the_manual_says(n, kelvin):
    in_gas = th.equilibrium((n, "cm**-3"), [kelvin - 5, kelvin + 5], FULL).gas_abundance["metal"].d
    assert in_gas[0] < 0.5e-4 < in_gas[1]


@pytest.mark.parametrize("T", [5, 100])
@pytest.mark.parametrize(
    ("name", "atoms", "alpha", "power"), [("S", 1e-5, 5.49e-12, -0.59), ("Si", 1.7e-6, 4.26e-12, -0.62)]
)
def test_one_donor_without_dust_balances_photoionization_and_recombination(name, atoms, alpha, power, T):
    n, rate = 1e6, np.geomspace(1e-14, 1e-2, 13)
    model = th.Model.full(dust_to_gas=0, ionization_rate=0)
    state = th.equilibrium((n, "cm**-3"), T, model, photoionization={name: rate})
    # Γ (x_d - x) = α n x²
    ions = 2 * atoms / (1 + np.sqrt(1 + 4 * atoms * alpha * (T / 300) ** power * n / rate))
    for found in (state.electron_fraction, state.ion_abundance[name], state.ion_abundance["total"]):
        assert_close(found, ions, 1e-3)
    assert not state.ion_abundance["C"].any()


def spitzers_resistivity(n, T):
    """The parallel resistivity of the NRL formulary, 0.51 × 1.15e-14 s × lnΛ/(T in eV)^1.5."""
    coulomb = np.log(1.5 * (K_B * T) ** 1.5 / (E**3 * np.sqrt(np.pi * n)))
    return C**2 / (4 * np.pi) * 0.51 * 1.15e-14 * coulomb * (K_B * T / EV) ** -1.5


@pytest.mark.parametrize(("n", "T"), [(1e10, 2e4), (1e15, 2e4), (1.0, 3e4), (1e10, 1e5), (1e10, 1e7)])
def test_fully_ionized_gas_has_spitzers_resistivity(n, T):
    assert_close(solve(n, T, 1e-6 * np.sqrt(n), FULL).ohm, spitzers_resistivity(n, T), 0.01)


@pytest.mark.parametrize("T", [1e5, 1e7])
def test_fully_ionized_gas_has_a_plasmas_hall_term_and_no_ambipolar_diffusion(T, caplog):
    solve(1e10, 10, 0, FULL)  # so that any message about compiling comes first
    caplog.clear()
    eta = solve(1e10, T, 0.1, FULL)
    assert_close(eta.hall, C * 0.1 / (4 * np.pi * E * 1e10), 1e-4)
    assert eta.ad < 1e-3 * solve(1e10, 2e4, 0.1, FULL).ad
    assert not caplog.records


@pytest.mark.parametrize("n", [1e2, 1e10, 1e15, 1e20])
@pytest.mark.parametrize("T", [2500, 5000, 8000, 1.2e4, 2e4, 1e5, 1e7])
@pytest.mark.parametrize(
    ("species", "hall_bound"), [(("K", "Na", "H"), 0.01), (FULL.species, 0.052)], ids=["light ions", "metal"]
)
def test_hot_gas_against_an_exact_multi_fluid_solution(n, T, species, hall_bound):
    """η_hall leaves out the inertia of heavy ions, so its error is larger in the model with metal."""
    model = th.Model.full(species=species)
    for field in (1e-9 * np.sqrt(n), 1e-3 * np.sqrt(n)):
        found = columns(n, T, field, model)
        ohm, hall = full_oracle.multi_fluid(model, n, T, field, found)
        assert_close(found["eta_ohm"], ohm, 1e-4)
        assert_close(found["eta_hall"], hall, hall_bound if T > 8000 else 0.01)


def test_ashtons_species_change_nothing_in_the_full_chemistry():
    cells = random_cells(100, log_T=(2.5, 3.5))
    assert_close(
        solve(*cells, th.Model.full(species=("K_ashton", "Na_ashton", "metal", "H"))).ad,
        solve(*cells, FULL).ad,
        0,
    )


def test_a_model_without_hydrogen_has_no_protons():
    state = th.equilibrium((1e18, "cm**-3"), 1e5, th.Model.full(species=("K", "Na")))
    assert_close(state.electron_fraction, 1.5e-7 + 2.3e-6, 1e-3)
