"""Every cell of the full chemistry converges, in the gas and dust that make that hardest.

benchmarks/convergence.py runs the same cells by the million.
"""

from dataclasses import replace

import full_oracle
import numpy as np
import pytest
from hard_cells import HARD_MODELS, hard_cells
from helpers import FULL, assert_same_columns, assert_within_bounds, box, columns, solve
from hypothesis import given, settings
from random_models import full_models

import yt_thermion as th
from yt_thermion.solver.full import solve as full

TWO_SIZES = HARD_MODELS["1 and 100 nm"]


@pytest.fixture
def without_continuation(monkeypatch):
    monkeypatch.setattr(full, "STARTING_POINTS", ())


@pytest.mark.usefixtures("without_continuation")
@pytest.mark.parametrize("n", [1e13, 1e14])
def test_small_grains_beside_large_ones_as_the_alkalis_leave_them(n):
    model, T = replace(TWO_SIZES, ionization_rate=1e-19), np.linspace(500, 700, 401)
    found = columns(n, T, 0.3, model)
    for i in (200, 220, 240):  # 600 to 620 K
        cell = {name: values[i] for name, values in found.items()}
        assert_within_bounds(cell, full_oracle.solve(model, n, T[i], 0.3, near=cell), n)


@pytest.mark.usefixtures("without_continuation")
@pytest.mark.parametrize(
    ("n", "T", "rate", "atoms"), [(4.7, 12136, 1.5e-24, 0.49), (585, 31404, 4.9e-23, 1.7e-3)]
)
def test_gas_in_which_electron_impact_just_outruns_the_grains(n, T, rate, atoms):
    model = replace(HARD_MODELS["single_size"], ionization_rate=rate)
    inputs = {"dust_temperature": 44, "atomic_fraction": atoms}
    found = columns(n, T, 1e-6, model, **inputs)
    assert_within_bounds(found, full_oracle.solve(model, n, T, 1e-6, near=found, **inputs), n)


@pytest.mark.parametrize("with_inputs", [False, True], ids=["plain", "with T_d and f"])
@pytest.mark.parametrize("name", HARD_MODELS)
def test_no_random_cell_fails(name, with_inputs):
    model = HARD_MODELS[name]
    *gas, inputs = hard_cells(3000 if len(model.grains) > 5 else 20_000, 0, with_inputs)
    eta = solve(*gas, model, **inputs)
    assert np.all((eta.ohm.d > 0) & (eta.ad.d >= 0) & np.isfinite(eta.hall.d))
    assert np.isfinite(eta.equilibrium.grain_charge_spread).all()


@settings(max_examples=20)
@given(full_models())
def test_no_cell_of_a_random_model_fails_with_a_dust_temperature(model):
    *gas, inputs = hard_cells(200, 1, True)
    if "H" not in model.species:
        del inputs["atomic_fraction"]
    assert np.all(solve(*gas, model, **inputs).ohm.d > 0)


@pytest.mark.parametrize(
    ("steps", "count"), [(full.NEWTON_STEPS, 400), (1, 48)], ids=["direct", "continuation"]
)
def test_a_cell_does_not_depend_on_its_neighbours_dust(steps, count, monkeypatch):
    """Dust that is hotter than its gas takes more radii, which the rest of its group must not feel."""
    monkeypatch.setattr(full, "NEWTON_STEPS", steps)
    monkeypatch.setattr(full, "STARTING_POINTS", (1.0,))
    *gas, inputs = hard_cells(count, 2, True)
    del inputs["photoionization"]
    together = columns(*gas, FULL, **inputs)
    for part in (*(slice(i, i + 1) for i in range(24)), slice(7, 23), inputs["dust_temperature"] < gas[1]):
        alone = columns(*(x[part] for x in gas), FULL, **{name: x[part] for name, x in inputs.items()})
        assert_same_columns(alone, {name: x[part] for name, x in together.items()}, 0)


@pytest.mark.usefixtures("without_continuation")
def test_a_cell_that_does_not_converge_says_so_and_a_bad_one_does_not(monkeypatch):
    monkeypatch.setattr(full, "NEWTON_STEPS", 1)
    with pytest.warns(th.InvalidCellWarning) as caught:
        eta = solve([1e13, 1e13, -1], 610, 0.3, TWO_SIZES)
    assert np.isnan(eta.ohm).all()
    invalid, unconverged = (str(one.message) for one in caught)
    assert invalid.startswith("1 of 3 cells cannot be solved") and "converge" not in invalid
    assert unconverged.startswith("2 of 3 cells did not converge") and "must be" not in unconverged

    ds = box()
    th.add_fields(ds, FULL, dust_temperature="gas")
    with pytest.warns(th.InvalidCellWarning, match="some cells did not converge"):
        assert np.isnan(ds.r["gas", "eta_ohm"]).any()


@pytest.mark.usefixtures("without_continuation")
def test_charges_that_fail_in_their_own_solve_say_so(monkeypatch):
    state = th.equilibrium((1e13, "cm**-3"), 610, TWO_SIZES)
    monkeypatch.setattr(full, "NEWTON_STEPS", 1)
    with pytest.warns(th.InvalidCellWarning, match="grain charges of 1 cells did not converge"):
        assert np.isnan(state.grain_charge).all()
