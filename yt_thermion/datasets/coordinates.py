"""Where a container's cells are."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from yt_thermion.arrays import Floats


def coordinates(data: Any, names: Iterable[str]) -> Floats:
    """Index fields such as "r" or "dz", each flat, in code lengths and radians."""
    # A grid's own "z" is its third axis, which in cylindrical coordinates is the angle.
    arrays = [data.ds.field_info["index", name](data) for name in names]
    return np.array(
        [np.ravel(x.d if x.units.is_dimensionless else x.to_value("code_length")) for x in arrays]
    )
