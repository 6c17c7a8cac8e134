"""Read all the gas in chunks that take little memory."""

import itertools
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from yt_thermion.mesh.reading import in_chunks

_SLAB_CELLS = 2**19
_MOST_SLABS = 16  # yt reads the whole grid for each


def _slabs(ds: Any, grid: Any) -> Iterator[Any]:
    """Boxes take the cells whose centres lie in [left, right), so each cell is in one."""
    axis = int(np.argmax(grid.ActiveDimensions))
    count = min(_MOST_SLABS, math.ceil(grid.ActiveDimensions.prod() / _SLAB_CELLS))
    cuts = np.linspace(grid.LeftEdge.d[axis], grid.RightEdge.d[axis], count + 1)
    if (widths := getattr(grid, "cell_widths", None)) is not None:
        faces = grid.LeftEdge.d[axis] + np.cumsum(np.asarray(widths[axis]))
        cuts[1:-1] = faces[np.arange(1, count) * len(faces) // count]
    domain = np.array([ds.domain_left_edge.d, ds.domain_right_edge.d])
    for pair in itertools.pairwise(np.unique(np.clip(cuts, *domain[:, axis]))):
        edges = domain.copy()
        edges[:, axis] = pair
        yield ds.box(*ds.arr(edges, "code_length"))


def chunks_in(ds: Any) -> Iterator[Any]:
    """Yield yt's own chunks, except that grids come a few at a time, and a large grid comes in slabs."""
    if not hasattr(ds.index, "grids"):
        yield from in_chunks(ds.all_data())
        return
    is_large = ds.index.grid_dimensions.prod(axis=1, dtype=float) > _SLAB_CELLS
    yield from in_chunks(ds.all_data(), ds.index.grids[~is_large])
    for grid in ds.index.grids[is_large]:
        for slab in _slabs(ds, grid):
            yield from in_chunks(slab, [grid])
