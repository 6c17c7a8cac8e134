"""The coordinates of a container's cells, and the extent of the domain."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from yt_thermion.arrays import Floats


def coordinates(data: Any, names: Iterable[str]) -> Floats:
    """Index fields such as "r" or "dz" as flat arrays, in code lengths and radians."""
    # A grid's own "z" is its third axis, which in cylindrical coordinates is the angle.
    arrays = [data.ds.field_info["index", name](data) for name in names]
    return np.array(
        [np.ravel(x.d if x.units.is_dimensionless else x.to_value("code_length")) for x in arrays]
    )


def widen_domain(ds: Any, axes: list[int]) -> None:
    """Make the domain and its grids one code length thick along these axes."""
    right = ds.domain_right_edge.copy()
    right.d[axes] = ds.domain_left_edge.d[axes] + 1
    ds.index.grid_right_edge.d[:, axes] = right.d[axes]
    ds.domain_right_edge, ds.domain_width = right, right - ds.domain_left_edge
    ds.domain_center = (right + ds.domain_left_edge) / 2


def is_resampled(data: Any) -> bool:
    """Whether a container has cells of its own, as a covering or arbitrary grid has."""
    from yt.data_objects.construction_data_containers import YTCoveringGrid

    return isinstance(data, YTCoveringGrid)
