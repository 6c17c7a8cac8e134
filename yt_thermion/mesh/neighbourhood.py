"""The part of a domain that lies near some cells. For a ray or a slice, it is far smaller than their box."""

import itertools
from collections.abc import Iterable
from typing import Any

import numpy as np

from yt_thermion.arrays import Floats
from yt_thermion.mesh.frame import Frame
from yt_thermion.mesh.leaves import Boxes

_HALO = 6  # cell widths from a centre, which leaves room for two coarser cells at a domain's edge
_RUNS = 1024  # a chunk is split into this many runs of successive cells, and each run gets one box
_VOXELS = 48  # along each axis
_CORNERS = list(itertools.product((0, 1), repeat=3))
_SIGNS = [1 if sum(corner) % 2 else -1 for corner in _CORNERS]  # of the corners in a summed-volume table


def halos(frame: Frame, chunks: Iterable[Boxes]) -> Floats:
    """Boxes that hold the cells and their neighbours, as [left or right, box, axis]."""
    parts = [np.empty((2, 0, 3))]
    for centres, widths in chunks:
        runs = np.arange(0, len(centres), -(-len(centres) // _RUNS))
        lefts = np.minimum.reduceat(centres - _HALO * widths, runs)
        rights = np.maximum.reduceat(centres + _HALO * widths, runs)
        parts.append(np.array([lefts, rights]))
    boxes = np.concatenate(parts, axis=1)
    left, right = frame.bounds
    for k, axis in enumerate(frame):
        shift = (axis.right - axis.left) * np.eye(3)[k]
        is_before, is_past = boxes[0, :, k] < axis.left, boxes[1, :, k] > axis.right
        if axis.period:
            boxes = np.concatenate([boxes, boxes[:, is_before] + shift, boxes[:, is_past] - shift], axis=1)
    return boxes.clip(left, right)


class Neighbourhood:
    """A union of boxes, marked on a grid of voxels that are small where the boxes are many."""

    def __init__(self, boxes: Floats) -> None:
        quantiles = np.linspace(0, 1, _VOXELS + 1)
        self._edges = [np.unique(np.quantile(boxes[..., k], quantiles, method="nearest")) for k in range(3)]
        self.bounds = np.transpose([edges[[0, -1]] for edges in self._edges])
        marks = np.zeros([len(edges) for edges in self._edges], np.int32)
        for corner, sign in self._corners(boxes):
            np.add.at(marks, corner, -sign)
        is_marked = _summed(marks)[:-1, :-1, :-1] > 0
        self.is_sparse = bool(is_marked.mean() < 0.5)
        self._marked_below = np.pad(_summed(is_marked), (1, 0))

    def _voxels(self, boxes: Floats) -> list[tuple[Any, Any]]:
        """For each axis, the first voxel that each box touches and the first beyond it."""
        return [
            (
                (np.searchsorted(edges, left, "right") - 1).clip(0),
                np.searchsorted(edges, right).clip(max=len(edges) - 1),
            )
            for edges, (left, right) in zip(self._edges, np.moveaxis(boxes, -1, 0), strict=True)
        ]

    def _corners(self, boxes: Floats) -> list[tuple[tuple[Any, ...], int]]:
        voxels = self._voxels(boxes)
        corners = [tuple(voxels[k][side] for k, side in enumerate(corner)) for corner in _CORNERS]
        return list(zip(corners, _SIGNS, strict=True))

    def _marked_in(self, boxes: Floats) -> Any:
        return sum(sign * self._marked_below[corner] for corner, sign in self._corners(boxes))

    def touches(self, boxes: Floats) -> Any:
        return self._marked_in(boxes) > 0

    def holds(self, boxes: Floats) -> bool:
        if np.any(boxes[0] < self.bounds[0]) or np.any(boxes[1] > self.bounds[1]):
            return False
        voxels = np.prod([end - start for start, end in self._voxels(boxes)], axis=0)
        return bool(np.all(self._marked_in(boxes) == voxels))


def _summed(table: Any) -> Any:
    return table.cumsum(0, np.int32).cumsum(1, np.int32).cumsum(2, np.int32)
