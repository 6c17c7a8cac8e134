"""Objects that compare equal behave alike, however each was made."""

import copy
import enum
import pickle
from dataclasses import fields, replace

import numpy as np
import pytest
from command_runs import chosen_by
from helpers import ROOT
from hypothesis import given
from hypothesis import strategies as st

import yt_thermion as th
from yt_thermion.chemistry.network import network_of
from yt_thermion.model.species import BUILT_IN

PAPER, FULL = ("K", "Na", "H"), ("K", "Na", "metal", "H")


def rebuilt(value):
    """Make an equal object from plain values, as a user would by writing every argument out."""
    if isinstance(value, th.Model | th.Grains | th.Species | th.Irradiation):
        return type(value)(**{one.name: rebuilt(getattr(value, one.name)) for one in fields(value)})
    return tuple(map(rebuilt, value)) if isinstance(value, tuple) else value


def copies_of(value):
    return [pickle.loads(pickle.dumps(value)), copy.copy(value), copy.deepcopy(value), replace(value)]


def outcome(value, changes):
    try:
        return replace(value, **changes)
    except (ValueError, TypeError) as error:
        return str(error)


def some_of(**optional):
    return st.fixed_dictionaries({}, optional=optional)


def any_of(*values):
    return st.sampled_from(values)


OWN = replace(BUILT_IN["K"], name="X")
CHEMISTRY = any_of("paper", "full")
MODEL_KEYWORDS = {
    "species": any_of(PAPER, list(PAPER), ("Na", "K", "H"), (OWN, "H"), ()),
    "grains": st.builds(th.Grains.power_law, slope=st.floats(-5, 0), bins=st.integers(1, 9)),
    "dust_to_gas": st.floats(0, 9),
    "evaporation": st.booleans(),
    "donor_abundances": some_of(S=st.floats(0, 1e-4)),
}
IRRADIATION_KEYWORDS = {
    "cosmic_rays": any_of("high", None, 0, 1e-17),
    "uv_field": st.floats(0, 9),
    "mirror": any_of(None, (), "z-"),
}


@given(CHEMISTRY, some_of(**MODEL_KEYWORDS), some_of(**MODEL_KEYWORDS), CHEMISTRY)
def test_copies_of_a_model_stay_equal_after_any_change(tmp_path_factory, first, keywords, changes, second):
    model, path = th.Model(chemistry=first, **keywords), tmp_path_factory.mktemp("saved") / "model.toml"
    model.save(path)
    changes = changes | {"chemistry": second}
    uncached = network_of.__wrapped__
    for other in copies_of(model):
        assert outcome(other, changes) == outcome(model, changes)
    # The last two list their species, which then do not follow the chemistry.
    changes = {"species": tuple(model.species)} | changes
    for other in (*copies_of(model), rebuilt(model), th.Model.load(path)):
        assert (other, hash(other), repr(other)) == (model, hash(model), repr(model))
        assert outcome(other, changes) == outcome(model, changes)
        assert pickle.dumps(uncached(other)) == pickle.dumps(uncached(model))


@given(
    st.tuples(MODEL_KEYWORDS["grains"], some_of(mantle=any_of((1, "nm")), mass_fractions=any_of([1], [1, 2])))
    | st.tuples(
        any_of(*BUILT_IN.values()), some_of(binding_energy=st.none(), solid_abundance=any_of(0, 1e-6))
    )
    | st.tuples(
        st.builds(th.Irradiation, any_of("disk", "cloud"), **IRRADIATION_KEYWORDS),
        some_of(kind=any_of("disk", "cloud"), distance=any_of((1, "au")), **IRRADIATION_KEYWORDS),
    )
)
def test_equal_grains_species_and_irradiations_stay_equal_after_any_change(drawn):
    value, changes = drawn
    for other in (*copies_of(value), rebuilt(value)):
        assert (other, hash(other), repr(other)) == (value, hash(value), repr(value))
        assert outcome(other, changes) == outcome(value, changes)


def test_the_default_species_follow_the_chemistry():
    paper, full = th.Model(dust_to_gas=0.1, evaporation=True), th.Model.full(dust_to_gas=0.1)
    assert (paper.species, full.species) == (PAPER, FULL)
    for one_paper, one_full in zip([paper, *copies_of(paper)], [full, *copies_of(full)], strict=True):
        assert replace(one_paper, chemistry="full") == full
        assert replace(one_full, chemistry="paper") == paper
    assert b"_DefaultSpecies" not in pickle.dumps([paper, full])


def test_a_listed_default_is_kept_when_the_chemistry_changes_and_says_so(tmp_path, caplog):
    th.Model().save(tmp_path / "model.toml")
    old = pickle.loads((ROOT / "tests" / "data" / "release_0_3_species.pickle").read_bytes())[0]
    for listed in (th.Model(species=PAPER), th.Model.load(tmp_path / "model.toml"), old):
        for model in (listed, *copies_of(listed)):
            assert not caplog.messages
            assert replace(replace(model, chemistry="full"), dust_to_gas=0).species == PAPER
            assert ['pass species=("K", "Na", "metal", "H")' in message for message in caplog.messages] == [
                True
            ]
            caplog.clear()


def test_any_other_list_is_kept():
    assert th.Model.full(species=PAPER).species == PAPER
    assert replace(th.Model.full(species=PAPER), dust_to_gas=0).species == PAPER
    assert replace(th.Model(), chemistry="full", species=tuple(th.Model().species)).species == PAPER
    assert replace(th.Model(species=("Na", "K", "H")), chemistry="full").species == ("Na", "K", "H")


def test_the_full_flag_keeps_the_species_of_a_file_even_if_they_are_the_default(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    th.Model().save("model.toml")
    with pytest.warns(th.AssumptionWarning, match="still sets species and evaporation"):
        assert chosen_by("--model model.toml --full")[0] == th.Model(PAPER, chemistry="full")


@pytest.mark.parametrize(("release", "default_of_full"), [("0_2", PAPER), ("0_3", FULL)])
def test_the_pickles_of_each_release_keep_their_species(release, default_of_full):
    stored = pickle.loads((ROOT / "tests" / "data" / f"release_{release}_species.pickle").read_bytes())
    species = [PAPER, default_of_full, PAPER, ("K", "H")]
    for models in (stored, [replace(model, dust_to_gas=0) for model in stored]):
        assert [model.species for model in models] == species
        assert [model.chemistry for model in models] == ["paper", "full", "full", "paper"]
    assert stored[0] == th.Model(grains=th.Grains(([1e-5], "cm"), [1]))


def test_a_power_law_from_a_machine_that_rounds_differently_gets_this_machines_bins(monkeypatch, tmp_path):
    here, exp = th.Model(grains=th.Grains.power_law(bins=7)), np.exp
    with monkeypatch.context() as patch:
        patch.setattr(np, "exp", lambda x: np.nextafter(exp(x), 9))
        there = th.Model(grains=th.Grains.power_law(bins=7))
    assert there.grains.radii[0] != here.grains.radii[0]
    there.save(tmp_path / "model.toml")
    for arrived in (th.Model.load(tmp_path / "model.toml"), pickle.loads(pickle.dumps(there))):
        assert len({here, arrived}) == 1
        assert arrived.grains.radii.tolist() == here.grains.radii.tolist()
    assert len({here.grains, th.Grains(here.grains.radii, here.grains.mass_fractions)}) == 1
    assert here.grains != th.Grains.power_law(bins=7, mantle=(1, "nm"))


@pytest.mark.parametrize("text", [np.str_, lambda word: enum.Enum("Word", {"ONE": word}, type=str).ONE])
def test_a_negative_zero_or_another_type_of_string_leaves_no_trace(tmp_path, text):
    def saved(name, zero, word):
        grains = th.Grains(([1, 2], "um"), [zero, 1], mantle=(zero, "nm"))
        species = (word("K"), replace(OWN, name=word("X"), abundance=zero))
        model = th.Model(species, grains, zero, zero, thermal=word("saha"), donor_abundances={"S": zero})
        disk = th.Irradiation(word("disk"), word("high"), star=(zero, 1, 2), axis=word("x"))
        model.save(tmp_path / name, disk)
        return (tmp_path / name).read_text(), repr((model, disk))

    assert saved("unusual.toml", -0.0, text) == saved("plain.toml", 0.0, str)
