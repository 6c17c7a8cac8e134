"""The numerical methods of the paper's model: Jacobian, fallback, elementary functions and determinism."""

import numba
import numpy as np
import pytest
from helpers import M_H, MODELS, assert_same_columns, columns, random_cells, solve

import yt_thermion as th
from yt_thermion.chemistry.members import trace_species
from yt_thermion.chemistry.network import network_of
from yt_thermion.engine import elementary, lanes
from yt_thermion.solver.network import new_workspace
from yt_thermion.solver.paper import balance, grains, kernel
from yt_thermion.solver.paper.cell import prepare_cell
from yt_thermion.solver.paper.guess import first_guess


@pytest.mark.parametrize("name", MODELS)
def test_jacobian_matches_finite_differences(name):
    model, network = MODELS[name], network_of(MODELS[name])
    n, T, _ = random_cells(1000, log_n=(0, 25), log_T=(0.5, 6))
    work = new_workspace(network, len(n))
    for s, species in enumerate(trace_species(model)):
        work.reservoir[s] = species.abundance * n
    moments = grains.moments_of(network.bins, work.grain_number)
    cell = prepare_cell(network, work, n, T, 5e-17, model.dust_to_gas * 1.4 * M_H * n, moments)
    point = np.array(first_guess(network, work, cell)) * np.random.default_rng(1).lognormal(size=(3, len(n)))

    def conditions(unknowns):
        potential, totals = balance.charge_grains(network, work, cell, unknowns[0])
        return balance.evaluate_balance(
            network, work, cell, balance.Unknowns(*unknowns), potential.y, totals
        )[:3]

    for unknown, step in enumerate(1e-6 * np.eye(3)[:, :, None]):
        shifted = conditions(point * np.exp(step)), conditions(point * np.exp(-step))
        for here, above, below in zip(conditions(point), *shifted, strict=True):
            difference = np.log(above.ratio / below.ratio) / 2e-6
            np.testing.assert_allclose(here.d_log_ratio[unknown], difference, rtol=1e-5, atol=1e-7)


@pytest.mark.parametrize("name", MODELS)
def test_fallback_agrees_with_newton(name, monkeypatch):
    cells = random_cells(200)
    by_newton = columns(*cells, MODELS[name])
    # Two steps solve only a few cells, so the fallback must solve the rest and keep those few.
    monkeypatch.setattr(kernel, "NEWTON_STEPS", 2)
    assert_same_columns(columns(*cells, MODELS[name]), by_newton, 1e-9)
    monkeypatch.setattr(kernel, "BISECTS", False)
    with pytest.warns(th.InvalidCellWarning):
        assert np.isnan(solve(*cells, MODELS[name]).ohm).sum() > 100


@pytest.mark.parametrize("name", ["default", "saha"])
def test_newton_needs_few_steps_from_the_first_guess(name, monkeypatch):
    cells = random_cells(100_000)
    expected = columns(*cells, MODELS[name])
    monkeypatch.setattr(kernel, "NEWTON_STEPS", 5)
    monkeypatch.setattr(kernel, "BISECTS", False)
    assert_same_columns(columns(*cells, MODELS[name]), expected, 0)


@pytest.mark.parametrize("name", ["exp", "expm1", "log", "log1p"])
def test_compiled_elementary_functions(name):
    function = getattr(elementary, name)

    @numba.njit(**lanes.JIT_OPTIONS)
    def apply(rows):
        for column in range(0, rows.shape[1], lanes.WIDTH):
            lanes.store(rows, 1, column, function(lanes.load(rows, 0, column)))

    rng = np.random.default_rng(0)
    if name.startswith("exp"):
        x = np.concatenate(
            [rng.uniform(-650, 700, 3200), rng.normal(size=3200) * 10 ** rng.uniform(-30, 0, 3200)]
        )
    else:
        x = np.concatenate([10 ** rng.uniform(-290, 290, 3200), rng.uniform(0.3, 3, 3200)])
    rows = np.stack([x, 0 * x])
    apply(rows)
    np.testing.assert_allclose(rows[1], getattr(np, name)(x), rtol=1e-15)


def test_results_ignore_order_chunking_and_threads():
    cells = np.array(random_cells(70_001))
    whole = columns(*cells, threads=1)
    assert_same_columns(columns(*cells, threads=3), whole, 0)
    order = np.random.default_rng(2).permutation(70_001)
    assert_same_columns(columns(*cells[:, order]), {name: x[order] for name, x in whole.items()}, 1e-15)
    for part in (slice(5, 6), slice(33, 100), slice(16_000, 17_001)):
        assert_same_columns(columns(*cells[:, part]), {name: x[part] for name, x in whole.items()}, 1e-15)
