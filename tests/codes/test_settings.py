"""Tests that apply to every code's table of settings."""

import re

import pytest
from helpers import PHANTOM_CORE, ROOT, box, load_output

import yt_thermion as th
from yt_thermion.codes import FAMILIES, code_of

TABLES = [family for family in FAMILIES if family.settings]


@pytest.mark.parametrize("family", TABLES, ids=lambda family: family.title)
def test_an_unknown_value_is_named_with_its_remedy(family):
    for setting in family.settings:
        code = family(box(), "gas")
        code.setting_values = lambda name=setting.name: {name: "unheard_of"}
        with pytest.warns(
            th.AssumptionWarning, match=rf"{setting.name} unheard_of: .*(\w=|{setting.hint or '='})"
        ):
            code.check(setting.bears_on[0])


@pytest.mark.parametrize("family", TABLES, ids=lambda family: family.title)
def test_the_manual_lists_each_setting_and_value(family):
    page = (ROOT / "docs" / "codes.md").read_text(encoding="utf-8")
    (section,) = (
        part for part in page.split("\n### ")[1:] if family.title in re.split(", | and |\n", part)[:3]
    )
    for setting in family.settings:
        (row,) = (
            line for line in section.splitlines() if line.replace("`", "").startswith(f"| {setting.name} |")
        )
        spans = [range(int(first), int(last) + 1) for first, last in re.findall(r"(\d+) to (\d+)", row)]
        listed = [
            value
            for value in setting.meanings
            if re.search(rf"(?<!\w){re.escape(str(value))}(?!\w)", row)
            or any(value in span for span in spans)
        ]
        assert listed == list(setting.meanings), setting.name


@pytest.mark.parametrize("name", ["ramses1", "athena", "enzo", "idefix", "pluto", "phantom"])
def test_a_real_output_gives_each_setting_and_none_is_unresolved(name):
    ds = th.load_phantom(PHANTOM_CORE) if name == "phantom" else load_output(name)
    code = ds.index and code_of(ds)
    assert code.setting_values().keys() == {setting.name for setting in code.settings}
    assert [str(choice) for choice in code.chosen if choice.is_unresolved] == []
