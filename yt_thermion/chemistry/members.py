"""A model's species, donors and bins, in the order of the solver's rows."""

from functools import lru_cache
from typing import Any

from yt_thermion.model import Model, Species
from yt_thermion.model.donors import DONORS
from yt_thermion.model.species import resolve
from yt_thermion.tables.inputs import Per
from yt_thermion.tables.outputs import FIXED_MEMBERS


def trace_species(model: Model) -> list[Species]:
    return [resolve(choice, model.chemistry) for choice in model.species if choice != "H"]


@lru_cache(maxsize=256)
def members(model: Model, per: Per) -> dict[Any, int]:
    """Map each member's name, or each bin's number, to its row within a quantity."""
    if per == "cell":
        return {None: 0}
    if per in FIXED_MEMBERS:
        return {name: row for row, name in enumerate(FIXED_MEMBERS[per])}
    if per == "bin":
        return {k: k for k in range(len(model.grains))}
    trace = {species.name: row for row, species in enumerate(trace_species(model))}
    if per == "trace species":
        return trace
    names = [resolve(choice, model.chemistry).name for choice in model.species]
    if per == "thermal ion":  # in the model's order, though hydrogen's row is the last
        return {name: trace.get(name, len(trace)) for name in names}
    # A species that has a donor's name replaces that donor.
    return {name: row for row, name in enumerate(name for name in DONORS if name not in names)}


def row_count(model: Model, per: Per) -> int:
    """Hydrogen has a row even in a model without it."""
    return len(members(model, "trace species")) + 1 if per == "thermal ion" else len(members(model, per))


def donor_names(model: Model) -> list[str]:
    return list(members(model, "donor"))
