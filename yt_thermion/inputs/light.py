"""The rate at which light ionizes each donor."""

from collections.abc import Callable
from operator import itemgetter
from typing import Any

import numpy as np

from yt_thermion.chemistry.network import donor_names
from yt_thermion.codes.common.base import Code
from yt_thermion.codes.common.terms import Source, in_kind
from yt_thermion.inputs.given import given_source, given_term
from yt_thermion.model import Model
from yt_thermion.physics.arguments import (
    PHOTOIONIZATION,
    check_donor_names,
    rate_label,
)


def _from_one_function(code: Code, model: Model, function: Callable[[Any], Any]) -> dict[str, Source]:
    """It returns a dict of rates, and is called once for all of them."""
    donors = donor_names(model)

    def stacked(data: Any) -> Any:
        rates = function(data)
        check_donor_names(model, rates)
        rows = [in_kind(rates.get(name, 0), rate_label(name), PHOTOIONIZATION, code.ds) for name in donors]
        return np.array(np.broadcast_arrays(*(row.converted() for row in rows)))

    term = given_term(code, stacked, "photoionization", PHOTOIONIZATION)
    return {name: Source((term,), itemgetter(d), term.provenance) for d, name in enumerate(donors)}


def light_of(code: Code, model: Model, given: Any) -> dict[str, Source]:
    if callable(given) and not hasattr(given, "sampling_type"):
        return _from_one_function(code, model, given)
    check_donor_names(model, given)
    return {
        name: given_source(code, rate, rate_label(name), PHOTOIONIZATION)
        for name, rate in given.items()
        if rate is not None
    }
