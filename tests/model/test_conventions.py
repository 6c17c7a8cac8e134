"""A value that seems to follow another convention warns once, wherever it is typed."""

import copy
import pickle
import warnings
from dataclasses import replace

import pytest
from helpers import assert_close

import yt_thermion as th
from yt_thermion.exporting import command
from yt_thermion.model.species import BUILT_IN


def model_with(name, value):
    if name == "slope":
        return th.Model(grains=th.Grains.power_law(slope=value))
    if name == "recombination_exponent":
        return th.Model(species=[replace(BUILT_IN["K"], recombination_exponent=value)])
    return th.Model(**{name: value})


def warnings_of(job):
    with warnings.catch_warnings(record=True, action="always") as caught:
        return job(), caught


OTHER_CONVENTIONS = pytest.mark.parametrize(
    ("name", "theirs", "ours"),
    [
        ("slope", 3.5, -3.5),
        ("recombination_exponent", 0.7, -0.7),
        ("dust_to_gas", 100, 0.01),
        ("mass_per_hydrogen", 2.8, 1.4),
    ],
)


@OTHER_CONVENTIONS
def test_one_warning_at_the_users_line_and_none_for_a_copy(name, theirs, ours):
    model, (warning,) = warnings_of(lambda: model_with(name, theirs))
    assert (warning.category, warning.filename) == (th.AssumptionWarning, __file__)
    assert str(warning.message).startswith(f"{name}={theirs} ")
    assert str(warning.message).endswith(f"use {name}={ours}.")
    for duplicate in (copy.deepcopy, replace, lambda one: pickle.loads(pickle.dumps(one))):
        assert duplicate(duplicate(model)) == model != model_with(name, ours)
        replace(duplicate(model), ion_mass=30)
    for part in (model.grains, *(one for one in model.species if isinstance(one, th.Species))):
        assert replace(part) == part
    assert b"conventions" not in pickle.dumps([model, model.dust_to_gas])


@OTHER_CONVENTIONS
def test_a_file_warns_once_with_its_line(tmp_path, name, theirs, ours):
    path = tmp_path / "model.toml"
    model, _ = warnings_of(lambda: model_with(name, theirs))
    model.save(path, th.Irradiation.cloud())
    line = next(k for k, text in enumerate(path.read_text().splitlines(), 1) if f"{name} = " in text)
    loaded, (warning,) = warnings_of(lambda: th.Model.load(path, quiet=True))
    assert (loaded, th.Irradiation.load(path)) == (model, th.Irradiation.cloud())
    assert str(warning.message).startswith(f"{path}, line {line}: {name} = {theirs} ")
    assert str(warning.message).endswith(f"use {name} = {ours}.")


@pytest.mark.parametrize(
    ("flags", "advice"),
    [
        ("--slope 3.5 --bins 2", "use --slope -3.5."),
        ("--model q.toml --bins 2 --dust-to-gas 0.1", "use slope = -3."),
        ("--dust-to-gas 100 --bins 3 --grow-to 3um --growth-bins 4", "use --dust-to-gas 0.01."),
    ],
)
def test_the_command_warns_once(tmp_path, monkeypatch, capsys, flags, advice):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "q.toml").write_text("grains.slope = 3")
    assert command.main(["chemistry", *flags.split()]) == 0
    (message,) = capsys.readouterr().err.splitlines()
    assert message.endswith(advice)


def test_the_value_is_used_as_it_is_given():
    with pytest.warns(th.AssumptionWarning, match="slope=1 "):
        grains = th.Grains.power_law((1, "um"), (4, "um"), slope=1, bins=2)
    assert_close(grains.mass_fractions, [(2**5 - 1) / (4**5 - 1), (4**5 - 2**5) / (4**5 - 1)], 1e-13)


def test_a_new_suspect_value_in_a_copy_warns():
    model, _ = warnings_of(lambda: th.Model(dust_to_gas=100))
    with pytest.warns(th.AssumptionWarning, match="dust_to_gas=50 "):
        replace(model, dust_to_gas=50)


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("slope", [-11 / 2, -1.5, 0]),
        ("recombination_exponent", [-0.5, 0]),
        ("dust_to_gas", [0, 1, 10]),
        ("mass_per_hydrogen", [1, 1.425, 2.3]),
    ],
)
def test_values_that_papers_use_do_not_warn(name, values):
    assert warnings_of(lambda: [model_with(name, value) for value in values])[1] == []


def test_a_logarithm_for_chi_warns():
    growth = th.Growth(th.Model(grains=th.Grains.power_law(bins=3)), (3, "um"), 4)
    for job in (lambda: growth.grains(17), lambda: growth.dust_densities((1, "cm**-3"), [0, 16, 18])):
        with pytest.warns(th.AssumptionWarning, match="If that is a logarithm"):
            job()
    for chi in (0, [0, 17, 1e15], []):
        assert warnings_of(lambda chi=chi: growth.dust_densities((1, "cm**-3"), chi))[1] == []
