"""What each chemistry includes, as far as a model's checks and defaults depend on it."""

from collections.abc import Mapping
from typing import Any, NamedTuple


class Processes(NamedTuple):
    title: str  # its name in a sentence
    constructor: str  # the call that makes its default model
    defaults: Mapping[str, Any]  # that call's defaults, where they differ from those of `Model()`
    species: tuple[str, ...]  # the default species
    condensation: bool  # species freeze out on grains, which emit ions and electrons when warm
    charge_distribution: bool  # each grain size has charges of both signs, instead of one negative mean
    reverse_reactions: bool  # thermal ionization has its reverse reaction, so it tends to Saha's equation
    langevin_drag: bool  # the trace species' ions feel Langevin drag, instead of the fit for HCO⁺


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
