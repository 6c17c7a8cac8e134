"""Messages are made in the user's terms: Python's keywords, the command's flags, or a model file's keys."""

import ast
import pickle
import re
import shlex
import tomllib
from contextlib import contextmanager

import pytest
from helpers import ROOT
from hypothesis import given
from hypothesis import strategies as st

import yt_thermion as th
from yt_thermion.commands.flags import quantity
from yt_thermion.errors import hint, in_command, in_model_file, keyword
from yt_thermion.exporting import command
from yt_thermion.model.spelling import parse_quantity
from yt_thermion.quantities import LENGTH, scalar
from yt_thermion.quicklook import options


@contextmanager
def as_the_command():
    token = in_command.set(True)
    try:
        yield
    finally:
        in_command.reset(token)


def in_each_place(say):
    """Return a message as it reads in Python, in the command, and for a model's file."""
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
    assert parse_quantity(tomllib.loads(in_file)["a_max"]) == value


def test_a_hint_without_a_form_for_files_uses_the_python_or_command_form():
    assert in_each_place(lambda: hint("call", "flag")) == ["call", "flag", "flag"]
    with in_model_file(str):
        assert (hint("call", "flag"), hint("call", "flag", "key")) == ("call", "key")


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
def test_the_commands_errors_name_flags_and_a_files_keys(flags, words, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a=b.toml").write_text("[grains]\na_max = 5")
    assert command.main(["chemistry", *shlex.split(flags)]) == 1
    assert words in capsys.readouterr().err


def test_the_command_does_not_rewrite_a_name_that_looks_like_a_keyword(tmp_path, capsys):
    assert command.main([str(tmp_path), "--model", str(tmp_path / "slope=3.toml")]) == 1
    assert f"Cannot read the model {tmp_path / 'slope=3.toml'}" in capsys.readouterr().err


ANY = "{}"  # a keyword that an f-string fills in
# Messages that no user of the command can get, and calls that are printed to be pasted into Python.
FOR_PYTHON_ONLY = {
    ("model/model.py", "irradiation"),  # Model.load
    ("model/model.py", "overwrite"),  # Model.save, with arguments in the wrong order
    *(("codes/phantom/nicil.py", name) for name in ("dust_to_gas", "ionization_rate", "bins")),
    ("report/ensemble.py", ANY),
}


def strings_in(node):
    """Yield every string, except in docstrings, in a `__repr__` and in the arguments of `hint`."""
    match node:
        case ast.Expr(ast.Constant()) | ast.FunctionDef("__repr__") | ast.Call(ast.Name("hint")):
            return
        case ast.Constant(str(text)):
            yield text
        case ast.JoinedStr(parts):
            yield "".join(part.value if isinstance(part, ast.Constant) else ANY for part in parts)
            for part in parts:
                yield from () if isinstance(part, ast.Constant) else strings_in(part)
        case _:
            for child in ast.iter_child_nodes(node):
                yield from strings_in(child)


def hard_coded_keywords(source):
    flagged = {ANY, *vars(options.parser().parse_args([])), *vars(command.parser().parse_args(["folder"]))}
    texts = strings_in(ast.parse(source))
    return {name for text in texts for name in re.findall(r"(\w+|\{\})=(?!=)", text)} & flagged


def test_the_search_finds_keywords_that_have_flags():
    assert hard_coded_keywords("""warn(f"{x}: pass mu=2, {name}=1 or suffix={y or 'bins='}.")""") == {
        "mu",
        ANY,
        "bins",
    }
    assert (
        hard_coded_keywords("""warn(keyword("mu") + hint("mu=2", "--mu 2") + "mu = 2, mu_gas=2")""") == set()
    )


def test_no_message_hard_codes_a_keyword_that_has_a_flag():
    """Use `errors.keyword` or `errors.hint`, or the command's user is told to type Python."""
    package = ROOT / "yt_thermion"
    found = {
        (path.relative_to(package).as_posix(), name)
        for path in package.rglob("*.py")
        for name in hard_coded_keywords(path.read_text("utf-8"))
    }
    assert found - FOR_PYTHON_ONLY == set()
