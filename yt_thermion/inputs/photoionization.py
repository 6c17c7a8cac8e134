"""The photoionization rate of each donor, which is an element that ultraviolet light ionizes."""

from collections.abc import Callable
from operator import itemgetter
from typing import Any

import numpy as np

from yt_thermion.chemistry.members import donor_names
from yt_thermion.codes.common.base import Code
from yt_thermion.codes.common.terms import Source, in_kind
from yt_thermion.inputs.given import given_term, sources_by_name
from yt_thermion.model import Model
from yt_thermion.physics.arguments import check_names, label_of
from yt_thermion.tables.inputs import INPUTS

_NAME, _KIND = "photoionization", INPUTS["photoionization"].kind


def _from_one_function(code: Code, model: Model, function: Callable[[Any], Any]) -> dict[str, Source]:
    """The function returns a dict of rates, and is called once for all of them."""
    donors = donor_names(model)

    def stacked(data: Any) -> Any:
        rates = function(data)
        check_names(model, _NAME, rates)
        rows = [in_kind(rates.get(name, 0), label_of(_NAME, name), _KIND, code.ds) for name in donors]
        return np.array(np.broadcast_arrays(*(row.converted() for row in rows)))

    term = given_term(code, stacked, _NAME, _KIND)
    return {name: Source((term,), itemgetter(d), term.provenance) for d, name in enumerate(donors)}


def photoionization_of(code: Code, model: Model, given: Any) -> dict[str, Source]:
    if callable(given) and not hasattr(given, "sampling_type"):
        return _from_one_function(code, model, given)
    return sources_by_name(code, model, _NAME, given)
