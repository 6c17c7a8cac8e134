"""The sentences of `methods` on the gas: each input's provenance, without how the files were read."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from yt_thermion.fields.cells import Setup
from yt_thermion.physics.collapse import critical_gauss
from yt_thermion.provenance import Origin, Provenance
from yt_thermion.report.describe import stored_units
from yt_thermion.report.prose import listed, number, typeset
from yt_thermion.report.references import Bibliography
from yt_thermion.tables.inputs import INPUTS

_PLAIN_FIELDS = ("density", "temperature", "pressure", "specific_thermal_energy", "magnetic_field_strength")
_ORIGINS = {"file": " (as in the run)", "default": " (assumed)"}
_UNIT_KINDS = {"magnetic": "magnetic field", "specific_energy": "specific energy"}


def _origin(origin: Origin | None) -> str:
    return _ORIGINS.get(origin.kind, "") if origin else ""


def _field(one: Provenance, own: str) -> str:
    name = one.value[1]
    if one.origin and one.origin.kind == "user":
        return f'our field "{name}" [describe it]'
    if name == own:
        return "the run's own"
    return f"the run's {name.replace('_', ' ')}" if name in _PLAIN_FIELDS else f'the run\'s field "{name}"'


def _law(one: Provenance, inline: list[str], works: Bibliography) -> str:
    match one.value:
        case "critical":
            return f"{number(critical_gauss(np.ones(())))} (n_H/cm⁻³)^(1/2) G ({works.plain(one.citation)})"
        case "shielded":
            return f"that of {works.cite(one.citation)}, for their low spectrum behind {inline[0]}"
    return f"given by the {one.value} law of {works.cite(one.citation)}"


def _is_stored(one: Provenance) -> bool:
    return (
        all(not part.origin for part in one.with_all_parts() if part.kind == "field")
        and all(part.kind != "function" for part in one.with_all_parts())
        and not one.parts_of_kind("constant")
    )


def _qualifier(part: Provenance) -> str:
    """A unit that is the run's own, and a correction of yt's reading, do not belong in a paper."""
    if part.kind != "unit" or part.origin is None or part.origin.kind not in ("user", "default"):
        return ""
    size = part.unit if part.value is None else f"units of {number(part.value, part.unit)}"
    return typeset(f" in {size}") + _origin(part.origin)


def phrase(one: Provenance, works: Bibliography, own: str = "") -> str:
    """An input in words, leaving its symbols undefined. The stored field `own` is called "the run's own"."""
    inline = [phrase(part, works) for part in one.operands if not part.symbol]
    match one.kind:
        case "constant":
            text = number(one.value, one.unit) + _origin(one.origin)
        case "field":
            text = _field(one, own)
        case "function":
            text = "a prescribed function [describe it]"
        case "law":
            text = _law(one, inline, works)
        case "norm":
            is_own = _is_stored(one)
            units = {_qualifier(unit) for part in one.parts for unit in part.parts} - {""}
            text = (
                "the run's own" + listed(sorted(units) or [""]) if is_own else f"the norm of {listed(inline)}"
            )
        case _:
            cited = f" ({works.plain(one.citation)})" if one.citation else ""
            text = typeset(one.value.replace(" amu ", " m_u ")).format(*inline) + cited + _origin(one.origin)
    return text + "".join(map(_qualifier, one.parts))


def _definitions(one: Provenance, works: Bibliography) -> Iterator[str]:
    for part in one.operands:
        if part.symbol:
            is_worded = part.kind in ("field", "function", "norm") or part.symbol == "Σ"
            yield f"{part.symbol} {'is' if is_worded else '='} {phrase(part, works)}"
        yield from _definitions(part, works)


def in_words(one: Provenance, works: Bibliography, own: str = "") -> str:
    parts = list(_definitions(one, works))
    floors = (f", with a floor of {number(floor.value, floor.unit)}" for floor in one.parts_of_kind("floor"))
    return phrase(one, works, own) + (f", where {listed(parts)}" if parts else "") + "".join(floors)


def _is_chosen(origins: tuple[Origin, ...], size: float) -> bool:
    """Whether a unit was chosen or assumed. A user's unit of 1 only confirms that the numbers are cgs."""
    kinds = {origin.kind for origin in origins}
    return "default" in kinds or ("user" in kinds and abs(size - 1) > 1e-6)


def _units(ds: Any, setup: Setup) -> Iterator[str]:
    chosen = {
        f"{number(unit.size, unit.unit)} for {_UNIT_KINDS.get(unit.kind, unit.kind) or names[0]}"
        + " (assumed)" * any(origin.kind == "default" for origin in unit.origins): None
        for source in setup.sources.values()
        for unit, names in stored_units(ds, setup, source).items()
        if _is_chosen(unit.origins, unit.size)
    }
    chosen |= {
        f"{unit.symbol} = {number(unit.value, unit.unit)}{_origin(unit.origin)}": None
        for unit in setup.code.converted_with()
        if unit.origin and unit.origin.kind != "file"
    }
    if chosen:
        yield f"The code units are taken as {listed(chosen)}."


def gas_sentences(ds: Any, setup: Setup, works: Bibliography) -> Iterator[str]:
    for name in ("density", "temperature", "magnetic_field"):
        title, one = INPUTS[name].noun, setup.sources[name].provenance
        if heights := [part for part in one.operands if part.symbol == "H"]:
            yield (
                f"The {title} is that of the midplane: the run's surface density over √(2π) times a scale "
                f"height of {phrase(heights[0], works)}."
            )
        elif name != "magnetic_field":
            yield f"The {title} is {in_words(one, works, name)}."
        elif setup.has_field:
            yield f"The {title} is {in_words(one, works, 'magnetic_field_strength')}."
    yield from _units(ds, setup)
