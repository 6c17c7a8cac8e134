"""Converting a position, in any form that yt takes for a centre, to plain Python values."""

import math
import re
from typing import Any

import numpy as np
import unyt
from unyt.exceptions import UnitParseError

from yt_thermion.errors import ArgumentValueError
from yt_thermion.quantities import LENGTH, is_value_with_unit, plain_unit, scale_to

_NAMED = re.compile(r"c|m|center|(min|max)(_\w+)?")
_FORMS = 'three numbers in code units, ([1, 0, 0], "au"), a quantity, "center" or "max"'


def _coordinate(value: Any) -> float | tuple[float, str]:
    """A bare number is in code units, or radians."""
    if hasattr(getattr(value, "unit", None), "physical_type"):
        value = unyt.unyt_quantity.from_astropy(value)
    given, unit = value if is_value_with_unit(value) else (value, getattr(value, "units", "code_length"))
    if isinstance(given, str | bool) or np.ndim(given) or not math.isfinite(number := float(given)):
        raise ValueError
    number += 0.0  # turns -0.0 into 0.0
    if str(unit) in ("code_length", "dimensionless", "rad"):
        return number
    try:
        scale = scale_to(LENGTH, plain_unit(str(unit)))
    except UnitParseError:
        return number, str(unit)  # only a dataset knows this unit, as with kpccm
    if scale is None:
        raise ValueError
    return number * scale, "cm"


def plain_position(given: Any, name: str) -> Any:
    """Return a position in a form that can be compared and pickled, and that holds no dataset.

    >>> plain_position(([1, 0, 2], "km"), "star")
    ((100000.0, 'cm'), (0.0, 'cm'), (200000.0, 'cm'))
    """
    try:
        if isinstance(given, str):
            if not _NAMED.fullmatch(given.lower()):
                raise ValueError
            return {"c": "center", "m": "max"}.get(given.lower(), str(given))
        if len(given) == 2 and isinstance(given[0], str) and given[0].lower() in ("min", "max"):
            field = getattr(given[1], "name", given[1])
            return given[0].lower(), str(field) if isinstance(field, str) else tuple(map(str, field))
        if len(given) == 2 and isinstance(given[1], str | unyt.Unit):
            given = [(number, given[1]) for number in given[0]]
        x, y, z = map(_coordinate, np.squeeze(given) if isinstance(given, np.ndarray) else given)
    except (TypeError, ValueError):
        raise ArgumentValueError(
            f"{name} must be a finite position: {_FORMS}; got {given!r:.60}.", name
        ) from None
    return x, y, z
