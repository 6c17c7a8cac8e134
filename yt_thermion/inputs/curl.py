"""∇×B and the cells' widths on grids and octrees, from the leaf cells in and around a chunk."""

import math
from typing import Any

import numpy as np

from yt_thermion.arrays import Floats
from yt_thermion.codes.common.base import Code
from yt_thermion.codes.common.terms import Source
from yt_thermion.datasets.coordinates import is_resampled
from yt_thermion.inputs.dependencies import Dependencies
from yt_thermion.inputs.frame import frame_of
from yt_thermion.mesh.curl import curl_of
from yt_thermion.mesh.frame import AXES
from yt_thermion.mesh.leaves import Leaves
from yt_thermion.mesh.neighbourhood import Neighbourhood, halos
from yt_thermion.mesh.reading import boxes_of, is_most_of_the_domain, read_leaves, sample


def right_handed(ds: Any, components: Any) -> list[Floats]:
    """Reorder a vector's components from the order of the dataset's axes to a right-handed one."""
    by_name = dict(zip(ds.coordinates.axis_order, components, strict=True))
    return list(np.broadcast_arrays(*(by_name[axis] for axis in AXES[str(ds.geometry)])))


class NeighbourReader:
    """Reads the cells around a chunk. It keeps the last that it read, which often cover the next too."""

    def __init__(self, code: Code, field: Source | None) -> None:
        self._code, self._field, self._frame = code, field, frame_of(code)
        self._last: tuple[Neighbourhood | None, Leaves, Floats] | None = None
        self._dependencies: Dependencies | None = None

    def _read(self, chunk: Any) -> Floats:
        if self._field is None:
            return np.empty((chunk["index", "ones"].size, 0))
        return np.stack(right_handed(self._code.ds, self._field.components(chunk)), axis=-1)

    def _around(self, data: Any, cells: int) -> tuple[Leaves, Floats]:
        ds = self._code.ds
        if self._dependencies is None or not self._dependencies.hold_for(data):
            self._last, self._dependencies = None, Dependencies(ds, self._field.terms if self._field else ())
            self._dependencies.hold_for(data)
        last, watch = self._last, self._dependencies.watch
        if last is not None and last[0] is None:
            return last[1:]
        boxes = None if is_most_of_the_domain(ds, cells) else halos(self._frame, boxes_of(data, self._frame))
        if last is None or last[0] is None or boxes is None or not last[0].holds(boxes):
            self._last = last = None  # frees the old cells first
            nearby = None if boxes is None else Neighbourhood(boxes)
            self._last = last = nearby, *read_leaves(ds, self._frame, self._read, nearby, watch)
        return last[1:]

    def curl(self, data: Any, shape: tuple[int, ...]) -> Floats:
        """The curl of the field, in G/cm, with its components in right-handed order."""
        if not math.prod(shape):
            return np.empty((3, *shape))
        (mesh, field), length = self._around(data, math.prod(shape)), self._code.true_length()
        return sample(data, mesh, lambda leaves: curl_of(mesh, field, leaves) / length, shape)

    def least_width(self, data: Any, shape: tuple[int, ...]) -> Floats:
        """The smallest width of the run's cells, in cm, along the axes that have more than one."""
        frame = self._frame
        if is_resampled(data):
            mesh = self._around(data, math.prod(shape))[0]
            widths = sample(data, mesh, lambda leaves: frame.least_width(*mesh.boxes(leaves)), shape)
        else:
            blocks = [
                frame.least_width(frame.at_single_cells(centres), widths)
                for centres, widths in boxes_of(data, frame)
            ]
            widths = np.concatenate([np.empty(0), *blocks]).reshape(shape)
        return widths * self._code.true_length()
