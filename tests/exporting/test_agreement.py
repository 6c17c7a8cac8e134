"""The exported C gives the same results as Python."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
from exported import (
    QUICK,
    Host,
    both_chemistries,
    exported_folder,
    host,
    random_extras,
    random_gas,
    with_bad_values,
)
from helpers import FULL, FULL_MODELS, MODELS, ONE_SIZE, THREE_BINS, assert_close
from hypothesis import given, settings
from hypothesis import strategies as st
from random_models import full_models

import yt_thermion as th
from yt_thermion.model.species import BUILT_IN
from yt_thermion.solver.full import solve as full
from yt_thermion.solver.paper import kernel as paper

FEW_SIZES = th.Grains.power_law(bins=6)


@both_chemistries
def test_the_cells_of_the_sample(model):
    cells = th.load_sample().all_data()
    gas = [cells["gas", name].in_cgs().d for name in ("density", "temperature", "magnetic_field_strength")]
    assert host(model).assert_agrees(np.array(gas)).bad == 0


@both_chemistries
def test_random_cells_with_each_extra(model):
    gas = random_gas(20_001)
    photoionization = ["photoionization"] * (model is FULL)
    for names in (
        [],
        ["ionization_rate"],
        ["dust_to_gas"],
        ["ionization_rate", "dust_to_gas", *photoionization],
    ):
        assert host(model).assert_agrees(gas, **random_extras(names, gas)).bad == 0


@both_chemistries
def test_a_cell_is_the_same_to_the_bit_in_any_call(model):
    """A simulation's result then does not depend on how it is divided into blocks or ranks."""
    gas = random_gas(3000)
    whole = host(model).run(gas)
    for stride in (1, 7, 1025):
        parts = host(model).run(gas, stride)
        assert_close([parts.eta, parts.updated], [whole.eta, whole.updated], 0)


OTHER_MODELS = {
    **{name: MODELS[name] for name in ("cosmic_rays_only", "H", "single_size", "dust_free", "grown", "saha")},
    **{f"full_{name}": FULL_MODELS[name] for name in ("grown", "refractory", "dust_free")},
    "no_species": th.Model.full(species=(), grains=ONE_SIZE),
    "no_carbon_donor": th.Model.full(species=[replace(BUILT_IN["K"], name="C"), "H"], grains=FEW_SIZES),
    "no_donors": th.Model.full(species=[replace(BUILT_IN["K"], name=name) for name in ("C", "S", "Si")]),
    "quadrature_in_panels": th.Model.full(grains=th.Grains.power_law((0.5, "nm"), (5, "nm"), bins=120)),
}


@pytest.mark.parametrize("name", OTHER_MODELS)
def test_other_models(name):
    gas, model = random_gas(300), OTHER_MODELS[name]
    photoionization = random_extras(["photoionization"] * (model.chemistry == "full"), gas)
    Host(model, QUICK).assert_agrees(gas, **photoionization)


@settings(max_examples=8)
@given(full_models(), st.booleans(), st.booleans())
def test_random_models(model, as_in_the_paper, dust_bins):
    if as_in_the_paper:
        species = [one for one in model.species if isinstance(one, str) and one != "metal"]
        model = replace(model, chemistry="paper", species=species, electron_sticking=0.5)
    gas, built = random_gas(100), Host(model, QUICK, dust_bins=dust_bins)
    built.assert_agrees(gas)
    names = ["ionization_rate", *["dust_densities"] * dust_bins, *["photoionization"] * (not as_in_the_paper)]
    built.assert_agrees(gas, **random_extras(names, gas, len(model.grains)))


@pytest.mark.parametrize("start", [MODELS["evaporation"], FULL], ids=["paper", "full"])
def test_growth_and_dust_bins(start):
    growth, gas = th.Growth(start, (30, "um"), 20), random_gas(2000)
    built = Host(growth, dust_bins=True)
    for name in ("chi", "dust_densities", "dust_to_gas"):
        extra = random_extras([name], gas, 20)[name]
        assert built.assert_agrees(gas, **{name: extra}).bad == 0
        assert built.assert_agrees(gas, **{name: with_bad_values(extra)}).bad == 8
    assert built.run(gas, **random_extras(["chi", "dust_to_gas"], gas)).bad == -1
    assert built.run(gas, **random_extras(["chi", "dust_densities"], gas, 20)).bad == -1


@pytest.mark.parametrize(
    ("model", "module", "steps", "fallback", "disabled"),
    [
        (THREE_BINS, paper, "NEWTON_STEPS", "BISECTS", False),
        (FULL, full, "NEWTON_STEPS", "STARTING_POINTS", ()),
    ],
    ids=["paper", "full"],
)
def test_the_fallback_solves_what_newtons_method_leaves(
    model, module, steps, fallback, disabled, monkeypatch
):
    gas = random_gas(100)
    exported_folder(model)  # so that its sensitivities are measured before Newton's method is cut short
    monkeypatch.setattr(module, steps, 1)
    assert Host(model).assert_agrees(gas).bad == 0
    monkeypatch.setattr(module, fallback, disabled)
    assert Host(model, QUICK).run(gas).bad > 5


# Each irradiation, and the matching keywords of cosmic_ray_rate, xray_rate and photoionization.
SOURCES = {
    "none": (None, {}, {}, {}),
    "high": (
        th.Irradiation.disk(cosmic_rays="high", radioactivity=3.7e-19, xray_energy=(5, "keV"), uv_depth=None),
        {"spectrum": "high", "floor": 3.7e-19},
        {"energy": (5, "keV")},
        {"depth": None},
    ),
}


@pytest.mark.parametrize("name", SOURCES)
def test_the_ionization_rates(name):
    irradiation, cosmic_rays, xrays, ultraviolet = SOURCES[name]
    built = Host(MODELS["default"], irradiation=irradiation) if irradiation else host(MODELS["default"])
    rng = np.random.default_rng(0)

    def rates(*ranges):
        arguments = np.array(
            [with_bad_values(10 ** rng.uniform(*one, 500), k) for k, one in enumerate(ranges)]
        )
        return *arguments, built.run(arguments).rates

    def assert_same(found, expected):
        np.testing.assert_allclose(found, expected, 1e-10, 1e-300)

    with pytest.warns(th.InvalidCellWarning):
        density, kelvin, _, found = rates((-24, 0), (0, 5), (0, 1))
        assert_same(found[0], th.cosmic_ray_rate(th.jeans_column((density, "g/cm**3"), kelvin)).d)
        column, _, _, found = rates((-7, 5), (0, 1), (0, 1))
        assert_same(found[1], th.cosmic_ray_rate((column, "g/cm**2"), **cosmic_rays).d)
        luminosity, distance, column, found = rates((28, 32), (12, 16), (-6, 3))
        assert_same(
            found[2], th.xray_rate((luminosity, "erg/s"), (distance, "cm"), (column, "g/cm**2"), **xrays).d
        )
        field, column, extinction, found = rates((-2, 6), (-6, -1), (-3, 1))
        expected = th.photoionization(field, (column, "g/cm**2"), extinction, **ultraviolet)
        assert_same(found[3:], [rate.d for rate in expected.values()])


@pytest.mark.parametrize("rate", [2e-17, None])
def test_cosmic_rays_without_a_spectrum(rate):
    built = Host(MODELS["default"], QUICK, irradiation=th.Irradiation.cloud(cosmic_rays=rate))
    columns = np.array([0, 96, 1000.0])
    expected = (rate or 0) * np.exp(-columns / 96) + 5.5e-23
    assert_close(built.run(np.array([columns] * 3)).rates[1], expected, 1e-12)


def test_a_pickled_growth_exports_the_same_bytes(tmp_path):
    growth = th.Growth(THREE_BINS, (100, "um"), 10)
    first, second = (
        [path.read_bytes() for path in th.export(one, tmp_path / folder)]
        for folder, one in {"a": growth, "b": pickle.loads(pickle.dumps(growth))}.items()
    )
    assert first == second
