"""Models compare and pickle by value, and impossible ones are refused."""

import copy
import dataclasses
import pickle

import numpy as np
import pytest
import unyt as u
from helpers import MODELS, ROOT, assert_close, solve
from hypothesis import given
from hypothesis import strategies as st

import yt_thermion as th
from yt_thermion.model.species import BUILT_IN


def test_the_defaults_written_out_equal_the_default_model():
    grains = th.Grains.power_law((5, "nm"), (250, "nm"), -3.5, 26, (2.9, "g/cm**3"), (0, "nm"))
    spelled = th.Model(["K", "Na", "H"], grains, 5e-17 / u.s, 0.01, 0.5, 25, 1.4, "collisional", False)
    assert spelled == th.Model()
    assert len({spelled, *MODELS.values()}) == len(MODELS)


@given(st.lists(st.tuples(st.floats(1e-3, 1e4), st.floats(1e-9, 1e9)), min_size=1, max_size=30))
def test_copies_equal_their_original(bins):
    radii, fractions = zip(*bins, strict=True)
    model = th.Model(grains=th.Grains((radii, "um"), fractions))
    for other in (pickle.loads(pickle.dumps(model)), copy.deepcopy(model), dataclasses.replace(model)):
        assert other == model
        assert hash(other) == hash(model)


def test_a_model_pickled_by_version_0_1_opens():
    stored = (
        b"cyt_thermion.model.model\nModel\n)\x81(dVspecies\n(VK\ntsVthermal\nVsaha\nsVgrains\n"
        b"cyt_thermion.model.grains\nGrains\n)\x81(dVradii\n((F1e-05\ntVcm\ntsVmass_fractions\n(F1.0\ntsbsb."
    )
    expected = th.Model(("K",), th.Grains(([1e-5], "cm"), [1]), thermal="saha")
    assert pickle.loads(stored) == expected


def test_every_argument_that_release_0_1_pickled_is_read():
    model, grains, species = pickle.loads((ROOT / "tests" / "data" / "release_0_1.pickle").read_bytes())
    # These are the file's own numbers, since the last bit of a power law's bins depends on the CPU.
    radii = [9.596915518332433e-07, 3.5355339059327395e-06, 1.3025018273967283e-05]
    fractions = [0.15143680356684786, 0.2906652420394681, 0.5578979543936841]
    assert grains == th.Grains((radii, "cm"), fractions, mantle=(2.0000000000000002e-07, "cm"))
    assert species == dataclasses.replace(BUILT_IN["K"], name="X", solid_abundance=0, binding_energy=None)
    assert model == th.Model((species, "H"), grains, 1e-17, 0.02, 0.6, 29, 1.36, "saha", True)
    assert (model.chemistry, model.work_function) == ("paper", 5 * u.eV)


def test_donor_abundances_are_copied_and_read_only():
    given = {"S": 0}
    model = th.Model.full(donor_abundances=given)
    given["S"] = 1
    assert dict(model.donor_abundances) == {"C": 1.6e-4, "S": 0, "Si": 1.7e-6}
    assert th.Model.full(donor_abundances={"C": 1.6e-4}) == th.Model.full() != model
    assert len({model, pickle.loads(pickle.dumps(model)), copy.deepcopy(model)}) == 1
    assert dataclasses.asdict(model)["donor_abundances"]["S"] == 0
    with pytest.raises(TypeError):
        model.donor_abundances["S"] = 1


def test_a_model_cannot_change():
    radii = u.unyt_array([1e-5], "cm")
    model = th.Model(grains=th.Grains(radii, [1]))
    radii *= 2
    assert model.grains.radii[0] == 1e-5 * u.cm
    with pytest.raises(dataclasses.FrozenInstanceError):
        model.dust_to_gas = 1
    with pytest.raises(ValueError, match="read-only"):
        model.grains.radii[0] = 1 * u.cm
    with pytest.raises(ValueError, match="read-only"):
        model.grains.radii.convert_to_units("nm")
    assert model.grains.radii[0] == 1e-5 * u.cm


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("dust_to_gas", -0.1), ("dust_to_gas", np.nan), ("dust_to_gas", [0.1, 0.2]), ("dust_to_gas", "much"),
        ("ionization_rate", -1), ("ionization_rate", 1 * u.cm), ("ionization_rate", np.inf),
        ("electron_sticking", 0), ("electron_sticking", 1.5), ("electron_sticking", 0.02),
        ("ion_mass", 0), ("mass_per_hydrogen", 0.5), ("thermal", "Saha!"), ("evaporation", "no"),
        ("species", ("K", "K_ashton")), ("species", ("Xe",)), ("species", None), ("grains", 0.1),
    ],
)  # fmt: skip
def test_impossible_models_name_the_parameter(name, value):
    with pytest.raises((ValueError, TypeError), match=name):
        th.Model(**{name: value})


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: th.Grains([0.1], [1]), "radii has no unit"),
        (lambda: th.Grains(([-0.1], "um"), [1]), "radii must"),
        (lambda: th.Grains(([], "um"), []), "number of radii"),
        (lambda: th.Grains(([0.1, 1], "um"), [1]), "mass_fractions must have one value for each"),
        (lambda: th.Grains(([0.1], "um"), [0]), "mass_fractions"),
        (lambda: th.Grains(([0.1], "um"), [1], bulk_density=3), "bulk_density has no unit"),
        (lambda: th.Grains.power_law(mantle=(-1, "nm")), "mantle"),
        (lambda: th.Grains.power_law(a_min=(1, "um")), "a_max .* above a_min"),
        (lambda: th.Grains.power_law(bins=2.5), "bins must be a whole number"),
        (lambda: th.Grains.power_law(bins=10**12), "from 1 to 10,000"),
    ],
)
def test_impossible_grains(build, message):
    with pytest.raises(ValueError, match=message):
        build()


def test_the_largest_number_of_bins_agrees_with_fewer():
    finest, fine = (
        solve(1e12, 30, 0.1, th.Model(grains=th.Grains.power_law(bins=bins))) for bins in (10_000, 1000)
    )
    assert_close(finest.ad, fine.ad, 1e-4)


def test_models_and_results_display_their_values():
    assert "26 bins from 0.00539 to 0.232 µm" in repr(th.Model())
    assert "    thermal='saha',\n" in repr(MODELS["saha"])
    eta = solve([1e4, 1e5], 10, 1.43e-5)
    assert "3.766e+09 to 1.262e+10 cm**2/s" in repr(eta)
    assert "1.967e-08 to 6.595e-08" in repr(eta.equilibrium)
