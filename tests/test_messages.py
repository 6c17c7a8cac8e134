"""Messages are made in the user's terms: Python's keywords, the command's flags, or a model file's keys."""

import pickle
import shlex
import tomllib
from contextlib import contextmanager

import pytest
from hypothesis import given
from hypothesis import strategies as st

import yt_thermion as th
from yt_thermion.commands.flags import quantity
from yt_thermion.errors import cure, in_command, in_model_file, keyword
from yt_thermion.exporting import command
from yt_thermion.model.spelling import value_from
from yt_thermion.quantities import LENGTH, scalar


@contextmanager
def as_the_command():
    token = in_command.set(True)
    try:
        yield
    finally:
        in_command.reset(token)


def in_each_place(say):
    said = [say()]
    with as_the_command():
        said.append(say())
        with in_model_file(str):
            said.append(say())
    return said


@pytest.mark.parametrize(
    ("name", "value", "spellings"),
    [
        ("a_max", None, ["a_max=", "--a-max", "a_max"]),
        ("a_max", (1e-5, "cm"), ['a_max=(1e-5, "cm")', "--a-max '1e-5 cm'", 'a_max = "1e-5 cm"']),
        ("uv_field", 1e30, ["uv_field=1e30", "--uv-field 1e30", "uv_field = 1e30"]),
        ("thermal", "saha", ['thermal="saha"', "--thermal saha", 'thermal = "saha"']),
        ("evaporation", True, ["evaporation=True", "--evaporation", "evaporation = true"]),
        ("species", ("K", "H"), ['species=("K", "H")', "--species K,H", 'species = ["K", "H"]']),
    ],
)
def test_a_keyword_in_each_place(name, value, spellings):
    assert in_each_place(lambda: keyword(name, value)) == spellings


@given(st.integers(1, 999), st.integers(-30, 30), st.sampled_from(["um", "1/s", "g/cm**3"]))
def test_what_a_message_spells_can_be_typed_back(digits, power, unit):
    value = float(f"{digits}e{power}"), unit
    in_python, with_flags, in_file = in_each_place(lambda: keyword("a_max", value))
    assert eval(f"dict({in_python})") == {"a_max": value}
    assert quantity(shlex.split(with_flags)[1], "") == value
    assert value_from(tomllib.loads(in_file)["a_max"], "a_max") == value


def test_advice_with_no_form_for_a_file_is_that_of_whoever_reads_the_file():
    assert in_each_place(lambda: cure("call", "flag")) == ["call", "flag", "flag"]
    with in_model_file(str):
        assert (cure("call", "flag"), cure("call", "flag", "key")) == ("call", "key")


def test_an_error_carries_its_keyword_between_processes():
    with pytest.raises(ValueError, match="a_max has no unit") as caught:
        th.Grains.power_law(a_max=1)
    copy = pickle.loads(pickle.dumps(caught.value))
    assert (str(copy), copy.keywords) == (str(caught.value), ("a_max",))


def test_a_kind_with_no_example_gives_none():
    with pytest.raises(ValueError, match=r"^size is in g, but must be a length\.$"):
        scalar((1, "g"), "size", LENGTH._replace(example=""))


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--a-max 5", "Pass it as --a-max '0.1 um'."),
        ("--grow-to 5", "--grow-to has no unit, but must be a length. Pass it as --grow-to '1 mm'."),
        ("--grow-to 1mm --dust-to-gas 0", "a --dust-to-gas above 0."),
        ("--full --thermal saha", "--thermal saha is for the model of the paper"),
        ("--species metal", "Add --full, or"),
        ("--a-min 1mm", "list radii and mass_fractions in a --model file"),
        (
            "--model a=b.toml",
            "a=b.toml, line 2: a_max has no unit, but must be a length. Write it as a_max =",
        ),
    ],
)
def test_the_command_speaks_of_flags_and_of_a_files_keys(flags, words, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a=b.toml").write_text("[grains]\na_max = 5")
    assert command.main(["chemistry", *shlex.split(flags)]) == 1
    assert words in capsys.readouterr().err
