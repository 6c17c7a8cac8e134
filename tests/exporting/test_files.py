"""What an export writes, and what it refuses."""

import re
import shlex
import tomllib
from dataclasses import replace

import pytest
from disk_faults import contents, largest_file
from exported import C99, CPP17, compile_with, output_of
from fresh_process import run_script
from helpers import FULL, MODELS, THREE_BINS, run_python
from hypothesis import example, given, settings
from hypothesis import strategies as st

import yt_thermion as th
from yt_thermion.exporting import command
from yt_thermion.model.species import BUILT_IN

PAPER = MODELS["default"]
FILES = ["thermion.h", "thermion.c", "thermion_mod.f90", "thermion.toml", "README.md", "thermion_cell.h"]


def test_the_files_are_listed_and_the_model_file_loads(tmp_path):
    model, sources = th.Model(dust_to_gas=1e-3), th.Irradiation.disk(cosmic_rays="high")
    paths = th.export(model, tmp_path / "new" / "folder", irradiation=sources)
    assert paths == [tmp_path / "new" / "folder" / name for name in FILES]
    assert set(contents(paths[0].parent)) == set(FILES)
    assert (th.Model.load(paths[3], quiet=True), th.Irradiation.load(paths[3])) == (model, sources)


def test_another_process_writes_the_same_bytes_with_no_compiler(tmp_path):
    th.export(FULL, tmp_path / "here", dust_bins=True)
    script = "from yt_thermion.exporting.command import main; main(['there', '--full', '--dust-bins'])"
    run_python("-c", script, cwd=tmp_path, PYTHONHASHSEED=1, PATH="", LC_ALL="C")
    assert contents(tmp_path / "here") == contents(tmp_path / "there")


@pytest.mark.parametrize("model", [FULL, th.Growth(THREE_BINS, (100, "um"), 8)], ids=["full", "growth"])
def test_the_readme_compiles_and_its_two_programs_agree(model, tmp_path):
    page = th.export(model, tmp_path, "disk", irradiation=th.Irradiation.disk())[4].read_text("utf-8")
    block = dict(re.findall(r"^```(\w+)\n(.*?)^```", page, re.MULTILINE | re.DOTALL))
    (tmp_path / "main.c").write_text(block["c"])
    (tmp_path / "page.py").write_text(block["python"])
    compile_with(block["sh"], cwd=tmp_path)
    compile_with(C99, "main.c", "disk.o", "-lm", "-o", "main", cwd=tmp_path)
    assert output_of(tmp_path / "main").decode() == run_script(tmp_path / "page.py", cwd=tmp_path)


@settings(max_examples=12)
@given(st.text(st.sampled_from(list('*/?\\"\n\r#@$%{}é\u202e a')), min_size=1, max_size=12))
@example("*/ int x; /*")
@example("a??/")
def test_a_name_from_the_user_never_becomes_code(tmp_path_factory, text):
    folder = tmp_path_factory.mktemp("names")
    model = th.Model(species=[replace(BUILT_IN["K"], name="NAN")])
    paths = th.export(model, folder, irradiation=th.Irradiation.disk(star=("max", ("gas", text))))
    compile_with(f"{C99} -fsyntax-only", "thermion.c", cwd=folder)
    compile_with(f"{CPP17} -fsyntax-only", "thermion.h", cwd=folder)
    quoted = "\n".join(re.findall(r"^ \* {5}(.*)", paths[0].read_text("ascii"), re.MULTILINE))
    assert tomllib.loads(quoted) == tomllib.loads(paths[3].read_text("ascii"))
    assert tomllib.loads(quoted)["irradiation"]["star"] == ["max", ["gas", text]]


@pytest.mark.parametrize(
    ("keywords", "error", "words"),
    [
        *(
            ({"name": name}, ValueError, "identifier")
            for name in ("2d", "a-b", "", "é", "_x", "a\n", "x" * 41)
        ),
        ({"name": "int"}, ValueError, "keyword"),
        ({"name": "math"}, ValueError, "system header"),
        ({"name": 3}, TypeError, "name must be a word"),
        ({"model": "model.toml"}, TypeError, "th.Model.load"),
        ({"model": None}, TypeError, "th.Model or a th.Growth"),
        ({"dust_bins": 26}, TypeError, "True or False"),
        ({"irradiation": "disk"}, TypeError, "th.Irradiation"),
        ({"folder": None}, TypeError, "folder must be a path"),
        (
            {
                "model": th.Model.full(
                    grains=th.Grains.power_law((0.1, "nm"), (1, "km"), bins=10_000), work_function=(1, "eV")
                )
            },
            ValueError,
            "cannot be exported.*stack.*narrower range",
        ),
    ],
)
def test_what_cannot_be_exported(keywords, error, words, tmp_path):
    with pytest.raises(error, match=words):
        th.export(**{"model": PAPER, "folder": tmp_path / "new"} | keywords)
    assert not contents(tmp_path)


def test_the_longest_name_is_valid_in_fortran(tmp_path):
    module = th.export(th.Growth(THREE_BINS, (100, "um"), 8), tmp_path, "x" * 40)[2]
    assert compile_with("gfortran -std=f2008 -Wall -c", module, cwd=tmp_path) == ""


@pytest.mark.parametrize("name", FILES)
def test_a_file_is_replaced_only_when_asked(name, tmp_path):
    (tmp_path / name).write_text("mine")
    with pytest.raises(FileExistsError, match=f"already holds {name}, .*overwrite=True"):
        th.export(PAPER, tmp_path)
    assert contents(tmp_path) == {name: b"mine"}
    th.export(PAPER, tmp_path, overwrite=True)
    assert set(contents(tmp_path)) == set(FILES) and b"mine" not in contents(tmp_path).values()


def test_a_second_model_leaves_the_first_alone(tmp_path):
    th.export(PAPER, tmp_path)
    first = contents(tmp_path)
    for overwrite in (False, True):
        assert th.export(THREE_BINS, tmp_path, "other", overwrite=overwrite)[4].name == "README_other.md"
    assert first.items() <= contents(tmp_path).items()


def test_a_full_disk_changes_nothing(tmp_path):
    th.export(PAPER, tmp_path)
    before = contents(tmp_path)
    room = len(before["thermion.h"]) + 2000  # enough for the header, but not for the source
    for folder in (tmp_path, tmp_path / "a" / "b"):
        with pytest.raises(OSError, match=r"Cannot write .*thermion\.c: "), largest_file(room):
            th.export(THREE_BINS, folder, overwrite=True)
    assert contents(tmp_path) == before


def test_a_file_where_the_folder_should_be_is_refused(tmp_path):
    (tmp_path / "chemistry").write_text("mine")
    with pytest.raises(NotADirectoryError, match="Name a folder"):
        th.export(PAPER, tmp_path / "chemistry", overwrite=True)


def test_an_outer_column_warns_that_the_host_must_add_it(tmp_path):
    with pytest.warns(th.AssumptionWarning, match="outer_column is not added.* 2 g/cm²"):
        th.export(PAPER, tmp_path, irradiation=th.Irradiation.cloud(outer_column=(2, "g/cm**2")))


@pytest.mark.parametrize(
    ("flags", "model", "keywords"),
    [
        ("", PAPER, {}),
        ("--full --dust-to-gas 1e-3 --name disk", th.Model.full(dust_to_gas=1e-3), {"name": "disk"}),
        (
            "--model saved.toml --ionization-rate 1e-17 --dust-bins --cosmic-rays high",
            replace(THREE_BINS, ionization_rate=1e-17),
            {"dust_bins": True, "irradiation": th.Irradiation.cloud(cosmic_rays="high")},
        ),
        (
            '--bins 4 --grow-to "3 um" --growth-bins 8',
            th.Growth(th.Model(grains=th.Grains.power_law(bins=4)), (3, "um"), 8),
            {},
        ),
    ],
)
def test_the_command_writes_what_the_function_does(flags, model, keywords, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    THREE_BINS.save("saved.toml", th.Irradiation.cloud())
    assert command.main(["by_flags", *shlex.split(flags)]) == 0
    paths = th.export(model, "by_call", **keywords)
    assert contents(tmp_path / "by_flags") == contents(tmp_path / "by_call")
    assert capsys.readouterr().out.replace("by_flags", "by_call").split() == list(map(str, paths))


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("", "pass --overwrite"),
        ("--name my-model", "--name must be an identifier"),
        ("--growth-bins 8", "needs --grow-to"),
        ('--grow-to "1 nm"', "--grow-to (1e-07 cm) leaves no room"),
        ('--grow-to "1 mm" --growth-bins 1', "--growth-bins must be"),
        ("--cosmic-rays high", "needs --irradiation"),
    ],
)
def test_the_command_explains_its_errors(flags, words, tmp_path, capsys):
    th.export(PAPER, tmp_path)
    assert command.main([str(tmp_path), *shlex.split(flags)]) == 1
    message = capsys.readouterr().err
    assert message.startswith("yt-thermion-export: error: ") and words in message


def test_the_shielded_rate_is_refused_with_the_function_to_call(tmp_path, capsys):
    with pytest.raises(SystemExit):
        command.main([str(tmp_path), "--ionization-rate", "shielded"])
    assert "thermion_shielded_rate" in capsys.readouterr().err
