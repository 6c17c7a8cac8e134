"""What each chemistry includes, as far as a model's checks and defaults depend on it."""

from collections.abc import Mapping
from typing import Any, NamedTuple


class Processes(NamedTuple):
    title: str  # in a sentence
    constructor: str  # the call that makes its default model
    defaults: Mapping[str, Any]  # of that call, where they differ from `Model()`'s
    species: tuple[str, ...]  # by default
    condensation: bool  # species freeze out on grains, which emit ions and electrons when warm
    charge_distribution: bool  # each grain size has many charges of both signs, and not one negative mean
    reverse_reactions: bool  # thermal ionization has its reverse, and so tends to Saha's equation
    langevin_drag: bool  # on the trace species' ions, in place of the fit for HCO⁺


PROCESSES = {
    "paper": Processes("the paper's model", "Model()", {}, ("K", "Na", "H"), False, False, False, False),
    "full": Processes(
        "the full chemistry",
        "Model.full()",
        {"chemistry": "full", "evaporation": True},
        ("K", "Na", "metal", "H"),
        condensation=True,
        charge_distribution=True,
        reverse_reactions=True,
        langevin_drag=True,
    ),
}
