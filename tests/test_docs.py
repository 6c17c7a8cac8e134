"""Run every example in the README and the manual, and every recipe in the cookbook."""

import re
import shlex

import numpy as np
import pytest
from fresh_process import run_script
from helpers import DATA, PHANTOM_CORE, ROOT, assert_is_a_figure, shared
from written_outputs import athena_block

import yt_thermion as th
from yt_thermion.commands import choices
from yt_thermion.exporting import command as export_command
from yt_thermion.quicklook import options

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
RECIPES = sorted((ROOT / "cookbook").glob("*.py"))
WHY_AND_HOW_SURE = ["carriers", "uncertainty", "ion_drift"]


def blocks(page, language):
    """The text of each fenced block of that language."""
    return re.findall(
        rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL
    )


@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page, "python")], ids=lambda page: page.name
)
def test_examples_print_what_the_page_shows(page, tmp_path):
    (tmp_path / "page.py").write_text("\n".join(blocks(page, "python")), encoding="utf-8")
    printed = run_script(tmp_path / "page.py", cwd=tmp_path)
    assert printed == "".join(blocks(page, "output"))


def test_documented_commands_parse():
    lines = [
        line
        for page in PAGES
        for block in blocks(page, "sh")
        for line in block.replace("\\\n", "").splitlines()
    ]
    commands = [shlex.split(line, comments=True) for line in lines if line.startswith("yt-thermion")]
    parsers = {parser.prog: parser for parser in (options.parser(), export_command.parser())}
    assert {name for name, *_ in commands} == set(parsers)
    for name, *arguments in commands:
        flags = parsers[name].parse_args(arguments)
        flags.model = None  # the manual names a file that only its reader has
        choices.chosen(flags), options.units_of(flags)


def test_the_fields_page_lists_every_field():
    page = (ROOT / "docs" / "fields.md").read_text(encoding="utf-8")
    ds = th.load_sample(0)
    added = [*th.add_fields(ds, th.Model.full(), photoionization={}), *th.add_columns(ds, star="c")]
    orbit = {"star": "max", "star_mass": (1, "Msun")}
    added += [*th.add_diagnostics(ds, "orbit", carriers=True, vectors=True, **orbit), *th.add_uncertainty(ds)]
    names = {re.sub(r"_[yz](_|$)", r"_x\1", re.sub(r"_\d+$", "_0", name)) for _, name in added}
    names = {re.sub(r"^(conductivity)_[a-z]+_", r"\1_ohm_", name) for name in names}
    names = {re.sub(r"^\w+_(low|median|high)$", r"eta_ohm_\1", name) for name in names}
    assert {name for name in names if f"`{name}`" not in page} == set()


@pytest.mark.parametrize("recipe", RECIPES, ids=lambda recipe: recipe.stem)
def test_recipe_on_the_sample(recipe, tmp_path):
    # The table is slow at its full size, at which test_table_recipe.py makes it.
    run_script(recipe, *(["--nodes", 1000] if recipe.stem == "table" else []), cwd=tmp_path)
    assert_is_a_figure(tmp_path / f"{recipe.stem}.png")
    assert f"images/{recipe.stem}.png" in "".join(page.read_text(encoding="utf-8") for page in PAGES)


@pytest.mark.parametrize(
    "name", ["slices", "profiles", "dead_zone", "heating", "time_series", *WHY_AND_HOW_SURE]
)
def test_recipe_on_a_ramses_output(name, tmp_path):
    run_script(ROOT / "cookbook" / f"{name}.py", shared("data/ramses_core/output_00002"), cwd=tmp_path)
    assert_is_a_figure(tmp_path / f"{name}.png")


@pytest.mark.parametrize(
    "name", ["first_slice", "slices", "profiles", "dominant_effect", "time_series", *WHY_AND_HOW_SURE]
)
def test_recipe_on_a_phantom_dump(name, tmp_path):
    run_script(ROOT / "cookbook" / f"{name}.py", PHANTOM_CORE, cwd=tmp_path)
    assert_is_a_figure(tmp_path / f"{name}.png")


@pytest.mark.parametrize("code", ["fargo3d", "idefix", "phantom", "cylindrical", "cartesian"])
@pytest.mark.parametrize("name", ["disk", "field_direction"])
def test_the_disk_recipes_on_each_kind_of_output(name, code, tmp_path):
    def athena(*faces):
        stored = {"rho": 1, "press": 0.003, "Bcc1": 0, "Bcc2": 0, "Bcc3": 1e-3}
        return athena_block(tmp_path, faces, {"Coordinates": np.bytes_(code)}, **stored)

    wide, tall = np.linspace(-4, 4, 25), np.linspace(-1, 1, 9)
    output = {
        "fargo3d": lambda: DATA / "fargo3d" / "isothermal_float" / "gasdens0.dat",
        "idefix": lambda: shared("data/idefix_disk/data.0010.vtk"),
        "phantom": lambda: shared("data/phantom_hybrid_dust/disc_00000"),
        "cylindrical": lambda: athena(wide + 5, np.pi * tall, tall),
        "cartesian": lambda: athena(wide, wide, tall),
    }[code]()
    run_script(ROOT / "cookbook" / f"{name}.py", output, cwd=tmp_path)
    assert_is_a_figure(tmp_path / f"{name}.png")


def test_the_api_page_lists_every_public_name():
    page = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    assert set(re.findall(r"auto\w+:: (\w+)", page)) == set(th.__all__) - {"__version__"}
