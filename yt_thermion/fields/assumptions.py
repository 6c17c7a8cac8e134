"""The one place where defaults, and yt's misreadings, become warnings."""

from collections.abc import Iterable, Sequence
from typing import Any

from yt_thermion.codes.common.base import Code
from yt_thermion.codes.common.terms import Source, Term, tried
from yt_thermion.codes.common.units import code_units_of
from yt_thermion.datasets.inspection import is_new_topic, kept_with
from yt_thermion.errors import AssumptionWarning, warn
from yt_thermion.provenance import Misreading, Origin, Provenance
from yt_thermion.quantities import LENGTH


def _terms(sources: Iterable[Source]) -> list[Term]:
    return list(dict.fromkeys(term for source in sources for term in source.terms))


def _all_parts(sources: Sequence[Source]) -> list[Provenance]:
    """Every node of the inputs' provenance, with the terms that their formulae do not name."""
    wholes = [source.provenance for source in sources] + [term.provenance for term in _terms(sources)]
    return [part for whole in wholes for part in whole.with_all_parts()]


def _units_used(code: Code, sources: Sequence[Source]) -> set[str]:
    terms = _terms(sources)
    read = tried(code.ds, (term for term in terms if term.field or term.is_users_function)).requested
    used = code_units_of(code.ds, read).union(*(term.code_units for term in terms))
    return used | code.converted_units() if read else used


def defaults_behind(code: Code, sources: Sequence[Source], *more_units: str) -> list[Origin]:
    """Each default that these inputs rest on."""
    used = _units_used(code, sources).union(more_units)
    # The code reports all its assumed units at once, so the parts' own reports would repeat them.
    of_units = code.assumed_units(used) if used else []
    origins = (part.origin for part in _all_parts(sources) if part.kind != "unit" or not of_units)
    return list(dict.fromkeys([*(one for one in origins if one and one.kind == "default"), *of_units]))


def _warn_of_defaults(ds: Any, defaults: Iterable[Origin]) -> None:
    new = [f"{one.detail}. {one.hint}" for one in defaults if is_new_topic(ds, one.detail)]
    if len(new) == 1:
        warn(f"{ds}: {new[0]}", AssumptionWarning)
    elif new:
        numbered = " ".join(f"({number}) {text}" for number, text in enumerate(new, 1))
        warn(f"{ds}: the results rest on {len(new)} assumptions: {numbered}", AssumptionWarning)


def _warn_of_misreadings(ds: Any, misreadings: Iterable[Misreading]) -> None:
    by_reason: dict[str, list[Misreading]] = {}
    for one in misreadings:
        if one.is_warned_of and is_new_topic(ds, f"yt's reading of {one.quantity}"):
            by_reason.setdefault(one.reason, []).append(one)
    sentences = [
        "yt's own reading "
        + ", and ".join(f"of {one.quantity} is {1 / one.factor:.4g} times the true one" for one in group)
        + f": {reason}"
        for reason, group in by_reason.items()
    ]
    if not sentences:
        return
    sentences.append("Our fields use the true values; yt's are left as they are.")
    if any(one.quantity == LENGTH.description for group in by_reason.values() for one in group):
        sentences.append("Your own functions of position get yt's length unit.")
        if not kept_with(ds, "loading"):
            sentences.append("Try th.load, which gives yt the run's units.")
    warn(f"{ds}: {' '.join(sentences)}", AssumptionWarning)


def warn_of_assumptions(code: Code, sources: Sequence[Source], *more_units: str) -> None:
    """Give at most two warnings, and repeat none that this dataset has had before."""
    _warn_of_defaults(code.ds, defaults_behind(code, sources, *more_units))
    parts = _all_parts(sources)
    if length := code.correction(LENGTH):
        parts.append(length.provenance(LENGTH))
    _warn_of_misreadings(code.ds, (part.value for part in parts if part.kind == "misreading"))
