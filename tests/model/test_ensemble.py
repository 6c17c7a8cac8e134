"""An ensemble's members, its checks and its stored form."""

import dataclasses
import pickle

import numpy as np
import pytest
import unyt
from helpers import DATA, FULL, FULL_MODELS, MODELS, assert_close
from hypothesis import given
from hypothesis import strategies as st

import yt_thermion as th
from yt_thermion.model.grains import law_of

EVERY = th.Ensemble(
    size=16,
    seed=3,
    ionization_factor=(0.5, 2),
    a_min=([1, 20], "nm"),
    electron_sticking=(0.3, 0.6),
    work_function=([3, 7], "eV"),
    dust_factor=(0.01, 1),
    a_max=([0.1, 10], "um"),
    slope=(-4, -2),
)
RANGES = [field.name for field in dataclasses.fields(th.Ensemble)][2:]


def draws(ensemble, model=FULL):
    """Each unknown's values over the members, in cm and eV."""
    rows = []
    for member, rate, dust in ensemble.members(model):
        law = law_of(member.grains) or {"a_min": [0], "a_max": [0], "slope": 0}
        sticking, work = member.electron_sticking, float(member.work_function)
        rows.append([rate, law["a_min"][0], sticking, work, dust, law["a_max"][0], law["slope"]])
    return dict(zip(RANGES, np.transpose(rows), strict=True))


def assert_one_in_each_interval(values, low, high, scale=np.log):
    """That is what sets a Sobol' sequence apart from random draws."""
    fractions = (scale(values) - scale(low)) / (scale(high) - scale(low))
    assert sorted(np.floor(fractions * len(values))) == list(range(len(values)))


@given(st.integers(0, 2**64 - 1))
def test_every_range_is_covered_evenly(seed):
    found = draws(dataclasses.replace(EVERY, seed=seed, size=8))
    logs = {"ionization_factor": (0.5, 2), "a_min": (1e-7, 2e-6), "electron_sticking": (0.3, 0.6)}
    for name, ends in (logs | {"dust_factor": (0.01, 1), "a_max": (1e-5, 1e-3)}).items():
        assert_one_in_each_interval(found[name], *ends)
    assert_one_in_each_interval(found["work_function"], 3, 7, np.asarray)
    assert_one_in_each_interval(found["slope"], -4, -2, np.asarray)


def test_the_defaults():
    found = draws(th.Ensemble())
    for name, ends in {
        "ionization_factor": (0.1, 10),
        "a_min": (5e-7, 1e-5),
        "electron_sticking": (0.1, 1),
    }.items():
        assert_one_in_each_interval(found[name], *ends)
    assert_one_in_each_interval(found["work_function"], 4, 6, np.asarray)
    assert_close([found[name] for name in RANGES[4:]], np.outer([1, 2.5e-5, -3.5], np.ones(32)), 1e-14)
    assert (
        np.abs(np.corrcoef([np.argsort(np.argsort(found[name])) for name in RANGES[:4]]) - np.eye(4)).max()
        < 0.2
    )


def test_a_member_keeps_all_else_of_its_model():
    grains = th.Grains.power_law(bins=7, bulk_density=(2, "g/cm**3"), mantle=(3, "nm"))
    model = th.Model.full(grains=grains, species=("K",), ionization_rate=1e-18, dust_to_gas=0.1)
    for member, _, _ in EVERY.members(model):
        assert (len(member.grains), member.grains.bulk_density, member.grains.mantle) == (
            7,
            grains.bulk_density,
            grains.mantle,
        )
        assert (
            dataclasses.replace(member, grains=grains, electron_sticking=0.5, work_function=(5, "eV"))
            == model
        )
    fixed = th.Ensemble(size=3, **dict.fromkeys(RANGES))
    assert fixed.members(model) == [(model, 1, 1)] * 3
    assert dataclasses.replace(fixed, dust_factor=(2, 2)).members() == [(th.Model(), 1, 2)] * 3


def test_fixing_one_unknown_or_adding_members_keeps_the_other_draws():
    whole = draws(EVERY)
    for name, values in draws(dataclasses.replace(EVERY, size=11, a_min=None)).items():
        assert np.array_equal(values, whole[name][:11]) == (name != "a_min")
    assert not np.any(draws(dataclasses.replace(EVERY, seed=4))["slope"] == whole["slope"])


def with_sizes(low, high):
    return th.Model.full(grains=th.Grains.power_law((low, "nm"), (high, "nm")))


@pytest.mark.parametrize(
    ("model", "keywords", "varied"),
    [
        (MODELS["default"], {}, {"a_min"}),
        (FULL_MODELS["single_size"], {}, {"work_function"}),
        (with_sizes(100, 1e4), {}, {"work_function"}),
        (with_sizes(5, 100), {}, {"work_function"}),
        (FULL, {"a_max": ([50, 500], "nm")}, {"work_function", "a_max"}),
        (with_sizes(200, 1e4), {"a_min": ([5, 500], "nm")}, {"work_function", "a_min"}),
    ],
)
def test_a_default_that_does_not_apply_is_dropped(model, keywords, varied):
    found = draws(th.Ensemble(size=4, **keywords), model)
    assert {name for name, values in found.items() if np.ptp(values)} == varied | {
        "ionization_factor",
        "electron_sticking",
    }


@pytest.mark.parametrize(
    ("model", "keywords", "message"),
    [
        (MODELS["default"], {"work_function": ([4, 6], "eV")}, "work_function does not apply.*paper's model"),
        (FULL_MODELS["single_size"], {"a_min": ([5, 50], "nm")}, "a_min does not apply.*listed.*a_min=None"),
        (FULL_MODELS["single_size"], {"slope": (-4, -3)}, "slope does not apply"),
        (FULL, {"a_min": ([5, 250], "nm")}, "Narrow the range of a_min"),
        (FULL, {"a_max": ([2, 250], "nm")}, "Narrow the range of a_max"),
        (MODELS["default"], {"electron_sticking": (0.001, 1)}, "electron_sticking must be above"),
    ],
)
def test_a_range_of_the_users_that_does_not_apply_is_an_error(model, keywords, message):
    with pytest.raises(ValueError, match=message):
        th.Ensemble(**keywords).members(model)


@pytest.mark.parametrize(
    ("name", "value", "message"),
    [
        ("ionization_factor", (10, 0.1), "is backwards"),
        ("ionization_factor", (0, 10), "above 0"),
        ("ionization_factor", (1, np.inf), "above 0"),
        ("ionization_factor", (np.nan, 1), "above 0"),
        ("ionization_factor", 10, "must be a range"),
        ("ionization_factor", "default", "must be a range"),
        ("ionization_factor", ([1e-18, 1e-16], "1/s"), "is in 1/s"),
        ("dust_factor", (-1, 1), "above 0"),
        ("dust_factor", (1, 2, 3), "must be a range"),
        ("a_min", (5, 100), "has no unit"),
        ("a_min", (5, "nm"), "must be a range"),
        ("a_min", ([0, 100], "nm"), "at least"),
        ("a_max", ([1, 2], "K"), "is in K"),
        ("a_max", ((1, "um"), (500, "nm")), "is backwards"),
        ("electron_sticking", (0.1, 2), "at most 1"),
        ("work_function", (4, 6), "has no unit"),
        ("work_function", ([4, 60], "eV"), "at most 10"),
        ("slope", (-2.5, -3.5), "is backwards"),
        ("size", 4097, "from 1 to 4,096"),
        ("size", 0, "whole number"),
        ("size", 8.0, "whole number"),
        ("seed", None, "whole number"),
        ("seed", -1, "whole number"),
    ],
)
def test_a_wrong_value_names_its_keyword(name, value, message):
    with pytest.raises(ValueError, match=f"^{name} .*{message}"):
        th.Ensemble(**{name: value})


def test_a_positive_slope_warns_once():
    with pytest.warns(th.AssumptionWarning, match="the q of") as caught:
        ensemble = th.Ensemble(size=4, slope=(2.5, 3.5))
    assert len(caught) == 1
    assert draws(pickle.loads(pickle.dumps(dataclasses.replace(ensemble, seed=1))))["slope"].min() > 2.5


def test_it_is_frozen_and_compares_by_value():
    radii = unyt.unyt_array([1e-6, 1e-5], "cm")
    made = th.Ensemble(a_min=radii, ionization_factor=np.array([0.1, 10]), size=np.int64(32))
    radii[0] = 0
    assert len({made, th.Ensemble(a_min=([1e-6, 1e-5], "cm")), eval("th." + repr(made))}) == 1
    assert made != th.Ensemble() != th.Ensemble(seed=1)
    with pytest.raises(dataclasses.FrozenInstanceError):
        made.size = 1


def test_the_stored_pickles_open_and_give_the_members_that_they_gave():
    """The file holds `EVERY` and the default, and their members' draws when it was written."""
    ensembles, stored = pickle.loads((DATA / "release_0_4_ensemble.pickle").read_bytes())
    assert ensembles == [EVERY, th.Ensemble()]
    for ensemble, expected in zip(ensembles, stored, strict=True):
        assert_close(list(draws(ensemble).values()), expected, 1e-13)
