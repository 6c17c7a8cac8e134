"""Each public name has a full numpydoc docstring that matches its signature."""

import inspect
import re

import pytest

import yt_thermion as th

PUBLIC = {name: getattr(th, name) for name in th.__all__ if name != "__version__"}
METHODS = {
    f"{owner}.{name}": getattr(cls, name)
    for owner, cls in PUBLIC.items()
    if inspect.isclass(cls)
    for name, member in vars(cls).items()
    if not name.startswith("_") and isinstance(member, classmethod | staticmethod | type(lambda: None))
}
# Users never call these themselves.
NOT_CALLED = {"Equilibrium", "Resistivities", "Uncertainty", "AssumptionWarning", "InvalidCellWarning"}
NOTHING_TO_CITE = {"describe", "methods", "add_columns", "AssumptionWarning", "InvalidCellWarning"}
NOTHING_TO_CITE |= {"uncertainty", "add_uncertainty", "Uncertainty"}


def sections(one):
    parts = re.split(r"(?m)^(\w[\w ]*)\n-{3,}\n", inspect.getdoc(one))
    return dict(zip(["Summary", *parts[1::2]], parts[::2], strict=True))


@pytest.mark.parametrize("name", [name for name in PUBLIC | METHODS if name not in NOT_CALLED])
def test_the_parameters_are_those_of_the_signature(name):
    one = (PUBLIC | METHODS)[name]
    heads = re.findall(r"(?m)^\S[^:\n]*", sections(one).get("Parameters", ""))
    listed = [word for head in heads for word in re.findall(r"\w+", head)]
    assert sorted(listed) == sorted(inspect.signature(one).parameters.keys() - {"self"})


@pytest.mark.parametrize("name", PUBLIC)
def test_each_section_is_there(name):
    found = sections(PUBLIC[name])
    assert ">>>" in found["Examples"]
    assert "References" in found or name in NOTHING_TO_CITE
    assert "Returns" in found or inspect.isclass(PUBLIC[name])
    assert "Raises" in found or "Warns" in found or name in NOT_CALLED


def test_the_functions_that_add_fields_name_them():
    ds = th.load_sample(0)
    for function, added in {
        th.add_fields: th.add_fields(ds, th.Model.full(), photoionization={}),
        th.add_diagnostics: th.add_diagnostics(
            ds, "orbit", carriers=True, vectors=True, star="c", star_mass=(1, "Msun")
        ),
        th.add_uncertainty: th.add_uncertainty(ds),
        th.add_columns: th.add_columns(ds, star="c"),
    }.items():
        named = re.findall(r"``([\w<>]+)``", sections(function)["Summary"])
        pattern = re.compile("|".join(named).replace("<X>", "[A-Za-z0-9]+"))
        assert [name for _, name in added if not pattern.fullmatch(name)] == []
