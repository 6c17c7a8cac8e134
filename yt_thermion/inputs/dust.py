"""The density of the dust in each size bin."""

from operator import itemgetter
from typing import Any

import numpy as np

from yt_thermion.codes.common.base import Code
from yt_thermion.codes.common.terms import Source
from yt_thermion.datasets.inspection import is_field_key
from yt_thermion.inputs.density import labelled_density
from yt_thermion.inputs.given import given_term
from yt_thermion.model import Model
from yt_thermion.physics.arguments import check_dust
from yt_thermion.quantities import MASS_DENSITY, Measured, is_value_with_unit, measure


def dust_bins_of(code: Code, model: Model, given: Any, dust_to_gas: Any, is_surface: bool) -> list[Source]:
    def all_bins(value: Any) -> Measured:
        found = measure(value, "dust_densities", MASS_DENSITY, registry=code.ds.unit_registry)
        found = found._replace(values=np.atleast_1d(found.values))
        check_dust(model, dust_to_gas, len(found.values))
        return found

    if callable(given) and not hasattr(given, "sampling_type"):
        term = given_term(
            code,
            lambda data: (all_bins(given(data)).converted(), MASS_DENSITY.unit),
            "dust_densities",
            MASS_DENSITY,
        )
        return [Source((term,), itemgetter(k), term.provenance) for k in range(len(model.grains))]
    if isinstance(given, np.ndarray) or (is_value_with_unit(given) and not is_field_key(given[0])):
        given = [(value, MASS_DENSITY.unit) for value in all_bins(given).converted()]
    elif not isinstance(given, list | tuple) or is_field_key(given) or is_value_with_unit(given):
        given = [given]
    check_dust(model, dust_to_gas, len(given))
    return [labelled_density(code, one, "dust_densities", is_surface) for one in given]
