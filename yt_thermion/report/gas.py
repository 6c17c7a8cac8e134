"""The methods' sentences on the gas. They retell each input's story without the detail of reading it."""

import re
from collections.abc import Iterator
from typing import Any

from yt_thermion.codes.common.terms import Source
from yt_thermion.datasets.inspection import is_users_own
from yt_thermion.fields.cells import Setup
from yt_thermion.report.describe import stored_units
from yt_thermion.report.prose import listed, typeset

_FIELD = re.compile(r"""\((['"])(?P<type>.*?)\1, (['"])(?P<name>.*?)\3\)""")
_PLAIN_FIELDS = ("density", "temperature", "pressure", "specific_thermal_energy", "magnetic_field_strength")
_RETOLD = {
    r" \(from the user\)": "",
    r"\((from )?a guess\)": "(assumed)",
    r"\(from the (file|dataset)[^()]*\)": "(as in the run)",
    r"^a function": "a prescribed function [describe it]",
    r"the barotropic law.*": "given by the barotropic law of Marchand et al. (2022)",
    r"the critical law.*": "1.43 × 10⁻⁷ (n_H/cm⁻³)^(1/2) G (Marchand et al. 2022)",
    r"\bamu\b": "m_u",
}
_UNIT_KINDS = {"magnetic": "magnetic field", "specific_energy": "specific energy"}
# What the paragraph says in its own words, or has no bearing on it.
_TOLD = (
    "units",
    "gamma",
    "field",
    "yt's",
    "own ",
    "light left out",
    "dark midplane",
    "extinction",
    "curl",
    "width",
)


def retold(ds: Any, line: str) -> str:
    def field(match: re.Match[str]) -> str:
        key = match["type"], match["name"]
        if key in ds.field_info and is_users_own(ds, key):
            return f'our field "{key[1]}" [describe it]'
        name = key[1].replace("_", " ") if key[1] in _PLAIN_FIELDS else f'field "{key[1]}"'
        return f"the run's {name}"

    for pattern, words in _RETOLD.items():
        line = re.sub(pattern, words, line)
    return typeset(_FIELD.sub(field, line))


def in_words(ds: Any, source: Source) -> str:
    first, *rest = (retold(ds, line) for line in source.story)
    if first == "the norm of":
        if all(line.startswith("the run's") for line in rest):
            return re.sub(r'field ".*?"', "own", rest[0], count=1)
        return f"{first} {listed(rest)}"
    floors = [line for line in rest if line.startswith("at least ")]
    parts = [line for line in rest if line not in floors]
    formula = (
        f"{first}, where {listed(part.replace(' = the ', ' is the ') for part in parts)}" if parts else first
    )
    return formula + "".join(f", with a floor of {floor.removeprefix('at least ')}" for floor in floors)


def _units(ds: Any, setup: Setup) -> Iterator[str]:
    """Those that are not the run's own."""
    chosen = {
        f"{unit.size} for {_UNIT_KINDS.get(unit.kind, unit.kind) or names[0]}"
        + " (assumed)" * ("guess" in unit.origin): None
        for source in setup.sources.values()
        for unit, names in stored_units(ds, setup, source).items()
        if re.search("guess|user", unit.origin) and not (unit.size.startswith("1 ") and "user" in unit.origin)
    }
    if chosen:
        yield typeset(f"The code units are taken as {listed(chosen)}.")
    for line in setup.code.loading_story():
        if re.search("guess|user", line):
            yield f"The run is {retold(ds, line)}."


def gas_sentences(ds: Any, setup: Setup) -> Iterator[str]:
    names = {"density": "gas density ρ", "temperature": "temperature"}
    names |= {"magnetic_field": "magnetic field"} if setup.has_field else {}
    words = {name: in_words(ds, setup.sources[name]) for name in names}
    if words["density"].startswith("Σ/"):
        height = retold(ds, setup.sources["density"].story[2].removeprefix("H = "))
        words["density"] = (
            f"that of the midplane: the run's surface density over √(2π) times a scale height of {height}"
        )
    for name, title in names.items():
        own = re.sub(rf"^the run's {name.replace('_', ' ')}( strength)?", "the run's own", words[name])
        yield f"The {title} is {own}."
    yield from _units(ds, setup)


def doubts(setup: Setup) -> list[str]:
    """Warnings of the call that the author must still answer."""
    is_mu_told = any("guess" in line for line in setup.sources["temperature"].story if line.startswith("μ ="))
    return [
        f"[Check: {message}]"
        for topic, message in setup.code.doubts.items()
        if not topic.startswith(_TOLD) and not (topic == "mu" and is_mu_told)
    ]
