"""A code overrides only the declared hooks, and every other public member of its base classes is final."""

import re

import pytest
from helpers import ROOT

from yt_thermion.codes import FAMILIES, PARTICLE_FIELDS
from yt_thermion.codes.common.base import Code
from yt_thermion.codes.common.hooks import Hooks
from yt_thermion.codes.common.scaled import Scaled

BASES = (object, Hooks, Code, Scaled)
CODES = {one for family in FAMILIES for one in family.__mro__} - set(BASES)


def members(*classes):
    return {name for one in classes for name in vars(one) if not name.startswith("__")}


def is_final(base, name):
    return getattr(vars(base)[name], "__final__", False)


SCALED_HOOKS = {"misreading", "files_units", "field_convention", "filled_units", "derived_units"}
HOOKS = members(Hooks) | SCALED_HOOKS


@pytest.mark.parametrize("base", [Code, Scaled])
def test_each_public_member_is_a_hook_or_is_final(base):
    public = {name for name in members(base) if not name.startswith("_")}
    assert {name for name in public if not is_final(base, name)} == public & HOOKS


def test_no_code_overrides_anything_but_a_hook():
    for code in CODES:
        inherited = members(*(base for base in BASES if issubclass(code, base)))
        assert members(code) & inherited <= HOOKS, code


def test_each_member_of_a_code_is_used():
    """A misspelt override would leave the default in place, and could give a wrong number in silence."""
    source = " ".join(path.read_text(encoding="utf-8") for path in (ROOT / "yt_thermion").rglob("*.py"))
    assert members(*CODES) - set(re.findall(r"\.(\w+)", source)) == set()


def test_each_hook_is_overridden_by_some_code():
    assert HOOKS - members(*CODES) == set()


def test_each_hook_that_is_a_method_is_documented():
    for base, names in ((Hooks, members(Hooks)), (Scaled, SCALED_HOOKS)):
        methods = [getattr(base, name) for name in names if callable(getattr(base, name))]
        assert [method.__name__ for method in methods if not method.__doc__] == []


def test_the_shared_files_name_no_field_of_a_particular_code():
    stems = {name.replace("{}", "") for family in FAMILIES for name in family.magnetic_names}
    names = {name for name in stems | set(PARTICLE_FIELDS) if name != name.lower() and name != "B"}
    assert {"Bcc", "CCMag", "ElectronAbundance"} <= names
    for path in (ROOT / "yt_thermion" / "codes" / "common").glob("*.py"):
        assert names & set(re.findall(r"\w+", path.read_text(encoding="utf-8"))) == set(), path.name
