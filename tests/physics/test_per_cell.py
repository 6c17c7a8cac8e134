"""Per-cell values and a user's own species."""

from dataclasses import replace

import numpy as np
import pytest
import unyt as u
from helpers import M_H, MODELS, THREE_BINS, assert_close, assert_same_columns, columns, random_cells, solve

import yt_thermion as th

CELLS = np.array(random_cells(24, log_n=(2, 22), log_T=(1, 4)))
RNG = np.random.default_rng(3)
BASES = pytest.mark.parametrize("base", [THREE_BINS, replace(THREE_BINS, thermal="saha", evaporation=True)])


def potassium(name="K", abundance=2.2e-10, **changes):
    constants = {
        "mass": (39.09 * M_H, "g"),
        "ionization_energy": 4.3407 * u.eV,
        "thermal_coefficient": (6.5e-21, "m**3/s/K**0.5"),
        "activation_temperature": 5.1e4 * u.K,
        "charge_exchange_rate": (6.2e-9, "cm**3/s"),
        "recombination_rate": 2.78e-12 * u.cm**3 / u.s,
        "recombination_exponent": -0.68,
    }
    return th.Species(name, abundance=abundance, **{**constants, **changes})


def assert_each_cell_equals_its_model(base, models, **keywords):
    together = columns(*CELLS, base, **keywords)
    mean_charge = solve(*CELLS, base, **keywords).equilibrium.mean_grain_charge
    for i, model in enumerate(models):
        assert_same_columns({name: x[i] for name, x in together.items()}, columns(*CELLS[:, i], model), 1e-10)
        assert_close(mean_charge[i], solve(*CELLS[:, i], model).equilibrium.mean_grain_charge, 1e-10)


@BASES
@pytest.mark.parametrize(
    ("keyword", "exponents"), [("ionization_rate", (-25, -10)), ("dust_to_gas", (-8, 0))]
)
def test_rate_and_dust_to_gas(base, keyword, exponents):
    values = np.append(np.logspace(*exponents, 23), 0)
    assert_each_cell_equals_its_model(
        base, [replace(base, **{keyword: x}) for x in values], **{keyword: values}
    )


@BASES
def test_dust_densities(base):
    ratios = 10 ** RNG.uniform(-6, -1, (3, 24))
    ratios[0, :5] = ratios[:, -1] = 0
    models = [
        # Where no dust is left, the test grains follow the model's own distribution.
        replace(base, dust_to_gas=0)
        if not own.any() or (base.evaporation and T >= 1700)
        else replace(base, grains=th.Grains(base.grains.radii, own), dust_to_gas=own.sum())
        for own, T in zip(ratios.T, CELLS[1], strict=True)
    ]
    densities = u.unyt_array(ratios * CELLS[0] * 1.4 * M_H, "g/cm**3")
    assert_each_cell_equals_its_model(base, models, dust_densities=densities)
    mixed = [densities[0].to("kg/m**3"), (densities[1].d, "g/cm**3"), densities[2]]
    assert_each_cell_equals_its_model(base, models, dust_densities=mixed)


@BASES
def test_abundances(base):
    values = np.append(np.logspace(-14, -1.1, 23), 0)
    models = [replace(base, species=(potassium(abundance=x), "Na", "H")) for x in values]
    assert_each_cell_equals_its_model(base, models, abundances={"K": values})


def test_no_ionization_counts_as_the_smallest_rate():
    state = th.equilibrium((1e10, "cm**-3"), 300, th.Model(species=(), dust_to_gas=0, ionization_rate=0))
    assert_close(state.electron_number_density, np.sqrt(1e-30 * 1e10 / 2e-7), 1e-10)


@BASES
def test_two_half_copies_of_potassium_sum_to_it(base):
    cells = random_cells(5000)
    halves = replace(base, species=("H", potassium("A", 1.1e-10), "Na", potassium("B", 1.1e-10)))
    found = columns(*cells, halves)
    found["n_K+"] = found.pop("n_A+") + found.pop("n_B+")
    assert_same_columns(found, columns(*cells, base), 1e-10)


def test_weight_ratio_scales_sahas_constant():
    def electrons(ratio):
        model = th.Model([potassium(weight_ratio=ratio)], thermal="saha", dust_to_gas=0, ionization_rate=0)
        return th.equilibrium((1e22, "cm**-3"), 1200, model).electron_fraction.d

    assert_close(electrons(4), 2 * electrons(1), 1e-4)


def test_ashton_species_keep_the_plain_names():
    state = th.equilibrium((1e10, "cm**-3"), 10, MODELS["ashton"], abundances={"K": 0})
    assert list(state.ion_abundance) == ["K", "Na", "H", "molecular", "total"]
    assert state.ion_abundance["K"] == 0


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"dust_densities": (np.ones(2), "g/cm**3")}, "has 2 bins.*Expected 3"),
        ({"dust_densities": (np.ones(3), "g/cm**3"), "dust_to_gas": 0.1}, "dust_densities or dust_to_gas"),
        ({"dust_densities": np.ones(3)}, "dust_densities has no unit"),
        ({"abundances": {"Mg": 1e-9}}, "'Mg'.*Expected: 'K', 'Na'"),
        ({"abundances": {"H": 1e-9}}, "'H', which is not a trace species"),
        ({"ionization_rate": (1, "K")}, "ionization_rate is in K, but must be a rate"),
    ],
)
def test_wrong_keywords_say_what_was_expected(keywords, message):
    with pytest.raises(ValueError, match=message):
        th.equilibrium((1e10, "cm**-3"), 10, THREE_BINS, **keywords)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"ionization_energy": 4.34}, "ionization_energy has no unit"),
        ({"recombination_rate": (1, "cm**2/s")}, "recombination_rate is in cm"),
        ({"mass": -1}, "mass"),
        ({"name": "total"}, "taken"),
        ({"name": "K+"}, "letters, digits"),
        ({"abundance": 0.5}, "abundance must be"),
    ],
)
def test_impossible_species(changes, message):
    with pytest.raises(ValueError, match=message):
        potassium(**changes)


def test_limits_on_a_models_species():
    with pytest.raises(ValueError, match=r"sum to below 0\.1"):
        th.Model([potassium("A", 0.06), potassium("B", 0.06)])
    with pytest.raises(ValueError, match="at most 100"):
        th.Model([potassium(f"K{i}") for i in range(101)])
