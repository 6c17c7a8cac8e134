"""Read cells from yt in chunks. All at once, yt would hold 50 bytes a cell for their positions alone."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from yt_thermion.arrays import Floats, Integers
from yt_thermion.datasets.coordinates import coordinates, is_resampled
from yt_thermion.datasets.inspection import kept_with
from yt_thermion.datasets.yt_private import narrowed_to, parts_of
from yt_thermion.engine.threads import progress
from yt_thermion.mesh.frame import Frame
from yt_thermion.mesh.leaves import Boxes, Leaves
from yt_thermion.mesh.neighbourhood import Neighbourhood

_BLOCK = 2**15  # cells, few enough to stay in the cache
_READ = 2**17  # cells, enough to hide the cost of a call to yt

Prepare = Callable[[Any], Any]  # gives a new container its field parameters, and returns it


def _unchanged(cells: Any) -> Any:
    return cells


def _runs(items: Iterable[Any], size: Callable[[Any], int], least: int) -> Iterator[list[Any]]:
    run, total = [], 0
    for item in items:
        run.append(item)
        total += size(item)
        if total >= least:
            yield run
            run, total = [], 0
    if total:
        yield run


def _centres_and_widths(data: Any, frame: Frame) -> Iterator[Boxes]:
    if (parts := parts_of(data)) is None:
        yield coordinates(data, frame.names).T, coordinates(data, [f"d{name}" for name in frame.names]).T
        return
    order = [data.ds.coordinates.axis_id[name] for name in frame.names]
    boxes = ((np.asarray(part.select_fcoords(data)), np.asarray(part.select_fwidth(data))) for part in parts)
    for run in _runs(boxes, lambda part: len(part[0]), _BLOCK // 2):
        centres, widths = map(np.concatenate, zip(*run, strict=True)) if len(run) > 1 else run[0]
        yield (centres, widths) if order == [0, 1, 2] else (centres[:, order], widths[:, order])


def boxes_of(data: Any, frame: Frame) -> Iterator[Boxes]:
    """The centres and widths of a container's cells, in their order, in blocks that `Leaves` takes."""
    left, right = frame.bounds
    for arrays in _centres_and_widths(data, frame):
        for start in range(0, len(arrays[0]), _BLOCK):
            centres, widths = (np.ascontiguousarray(x[start : start + _BLOCK], np.float64) for x in arrays)
            for k, axis in enumerate(frame):
                if not axis.is_resolved:  # so that cells of all levels are neighbours within a slice
                    centres[:, k], widths[:, k] = (left[k] + right[k]) / 2, right[k] - left[k]
            if is_resampled(data):  # a covering grid may extend past an edge
                is_outside = (centres < left) | (centres > right)
                centres = np.where(is_outside, left + (centres - left) % (right - left), centres)
            yield centres, widths


def sample(
    data: Any, leaves: Leaves, of_leaves: Callable[[Integers], Floats], shape: Sequence[int]
) -> Floats:
    """Evaluate `of_leaves`, whose last axis is the leaves, for the cells of a container of this shape."""
    rows = of_leaves(np.empty(0, np.int32)).shape[:-1]
    values, done = np.empty((*rows, int(np.prod(shape)))), 0
    for centres, widths in boxes_of(data, leaves.frame):
        values[..., done : done + len(centres)] = leaves.sample(of_leaves, centres, widths)
        done += len(centres)
    return values.reshape(*rows, *shape)


def has_boxes(ds: Any) -> bool:
    """Whether the dataset is a mesh whose cells are aligned with its coordinates."""
    from yt.data_objects.index_subobjects.unstructured_mesh import SemiStructuredMesh
    from yt.geometry.oct_geometry_handler import OctreeIndex

    index = ds.index
    is_hexahedral = any(isinstance(mesh, SemiStructuredMesh) for mesh in getattr(index, "meshes", ()))
    return hasattr(index, "grids") or isinstance(index, OctreeIndex) or is_hexahedral


def is_most_of_the_domain(ds: Any, cells: int) -> bool:
    """Whether these are over a third of all cells. It is False where only reading the mesh could tell."""
    return hasattr(ds.index, "grids") and 3 * cells > ds.index.grid_dimensions.prod(axis=1, dtype=float).sum()


def in_chunks(cells: Any, grids: Any = None) -> Iterator[Any]:
    """Yield a container narrowed to a few grids, or one of yt's chunks, at a time. Each MPI rank gets all."""
    if not hasattr(cells.ds.index, "grids"):
        yield from cells.chunks([], "io")
        return
    grids = cells.ds.index.grids if grids is None else grids
    for run in _runs(grids, lambda grid: grid.count(cells.selector), _READ):
        with narrowed_to(cells, run, sum(grid.count(cells.selector) for grid in run)):
            yield cells


def chunks_of(
    ds: Any, frame: Frame, nearby: Neighbourhood | None = None, prepare: Prepare = _unchanged
) -> Iterator[Any]:
    """Yield containers of the leaves in the whole domain, or in the bounding box of `nearby`."""
    if nearby is None:
        return in_chunks(prepare(ds.all_data()))
    order = [ds.coordinates.axis_id[name] for name in frame.names]
    cells = prepare(ds.box(*ds.arr(nearby.bounds[:, np.argsort(order)], "code_length")))
    cells.loose_selection = True  # every cell that touches the box
    if not hasattr(ds.index, "grids"):
        return in_chunks(cells)
    boxes = np.array([ds.index.grid_left_edge.d, ds.index.grid_right_edge.d])[..., order]
    is_single = [not axis.is_resolved for axis in frame]
    return in_chunks(cells, ds.index.grids[nearby.touches(np.where(is_single, frame.bounds[:, None], boxes))])


def read_leaves(
    ds: Any,
    frame: Frame,
    read: Callable[[Any], Floats],
    nearby: Neighbourhood | None = None,
    prepare: Prepare = _unchanged,
) -> tuple[Leaves, Floats]:
    """The leaves of the domain, or those in `nearby`, and the values of `read` with a row for each leaf.

    The whole domain's index is built once, and stays with the dataset.
    """
    indexes = kept_with(ds, "indexes")
    known = None if nearby else indexes.get(frame)
    values = []

    def readings() -> Iterator[tuple[Any, Floats]]:
        with progress(known and len(known), "yt-thermion: reading the mesh") as advance:
            for chunk in chunks_of(ds, frame, nearby, prepare):
                found = read(chunk)
                advance(len(found))
                yield chunk, found

    def boxes() -> Iterator[Boxes]:
        for chunk, found in readings():
            done = 0
            for centres, widths in boxes_of(chunk, frame):
                kept: Any = slice(None)
                if nearby and nearby.is_sparse:
                    kept = nearby.touches(np.array([centres - widths / 2, centres + widths / 2]))
                values.append(found[done : done + len(centres)][kept])
                done += len(centres)
                yield centres[kept], widths[kept]

    if known:
        return known, np.concatenate([found for _, found in readings()])
    leaves = Leaves(frame, boxes())
    if nearby is None:
        indexes[frame] = leaves
    return leaves, np.concatenate(values) if values else np.empty(0)
