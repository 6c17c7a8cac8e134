"""A slice's pixels. They are filled during the one pass over all cells, so that no cell is solved twice."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from yt.utilities.lib.pixelization_routines import pixelize_cartesian, pixelize_sph_kernel_slice
from yt.visualization.fixed_resolution import FixedResolutionBuffer

from yt_thermion.arrays import Floats
from yt_thermion.datasets.inspection import sph_type
from yt_thermion.quicklook.plane import is_flat
from yt_thermion.quicklook.view import View, has_particles

PIXELS = 400


class Pixels(ABC):
    @abstractmethod
    def add(self, chunk: Any, values: Floats) -> None:
        """Add one chunk. `values` has a row for each field, of which the first is a density."""

    @abstractmethod
    def images(self) -> list[Floats]:
        """For each window, the fields' images, with NaN where there is no gas."""


def _keys(positions: Floats) -> Any:
    """One sortable value for each cell's three coordinates."""
    return np.ascontiguousarray(positions + 0.0, np.float64).view("V24")[:, 0]


def _cell_numbers(ds: Any, view: View, cut: Any, bounds: Floats) -> Any:
    """The index in `cut` of the cell that each pixel shows, or -1 for none."""
    from_one = np.arange(1.0, len(cut.fcoords) + 1)
    if is_flat(ds, view):
        image = np.zeros((PIXELS, PIXELS))
        positions = [cut[name].d for name in ("px", "py", "pdx", "pdy")]
        pixelize_cartesian(image, *positions, from_one, bounds, 0, None, 0)
    else:
        cut.field_data["index", "ones"] = ds.arr(from_one, "")
        window = ds.arr(bounds, "code_length")
        buffer = FixedResolutionBuffer(cut, window, (PIXELS, PIXELS), antialias=False, periodic=False)
        image = buffer["index", "ones"].d
    return np.nan_to_num(image).astype(int) - 1


class _OfCells(Pixels):
    """Notes the position of each pixel's cell, and takes that cell's values when its chunk is read."""

    def __init__(self, ds: Any, view: View, windows: list[Floats], fields: int) -> None:
        self._axis = ds.coordinates.axis_id[view.axis]
        cut = ds.slice(self._axis, view.center[self._axis], center=view.center)
        cut.get_data()
        numbers = np.array([_cell_numbers(ds, view, cut, bounds) for bounds in windows])
        shown = np.unique(numbers[numbers >= 0])
        positions = np.asarray(cut.fcoords)[shown]
        self._depths = np.unique(positions[:, self._axis])
        self._keys, rank = np.unique(_keys(positions), return_inverse=True)
        self._columns = np.append(rank, -1)[np.where(numbers < 0, -1, np.searchsorted(shown, numbers))]
        self._values = np.full((fields, len(self._keys) + 1), np.nan)

    def add(self, chunk: Any, values: Floats) -> None:
        positions = np.asarray(chunk.fcoords)
        near = np.flatnonzero(np.isin(positions[:, self._axis], self._depths))
        keys = _keys(positions[near])
        columns = np.minimum(np.searchsorted(self._keys, keys), len(self._keys) - 1)
        is_shown = self._keys[columns] == keys
        self._values[:, columns[is_shown]] = values[:, near[is_shown]]

    def images(self) -> list[Floats]:
        return [self._values[:, columns] for columns in self._columns]


class _OfParticles(Pixels):
    """Smooths all the fields at once, with yt's own SPH pixelizer."""

    def __init__(self, ds: Any, view: View, windows: list[Floats], fields: int) -> None:
        frame, normal = ds.coordinates, ds.coordinates.axis_id[view.axis]
        self._ds, self._windows, self._depth = ds, windows, float(view.center[normal])
        self._axes = [frame.x_axis[normal], frame.y_axis[normal], normal]
        self._sums = np.zeros((len(windows), fields + 1, PIXELS, PIXELS))  # the last sum is of the weights

    def add(self, chunk: Any, values: Floats) -> None:
        ds, ptype = self._ds, sph_type(self._ds, "gas")
        units = dict.fromkeys([*("xyz"[k] for k in self._axes), "smoothing_length"], "code_length")
        units |= {"mass": "code_mass", "density": "code_density"}
        rows = [chunk[ptype, name].astype(np.float64).to_value(unit) for name, unit in units.items()]
        period, wraps = ds.domain_width.d[self._axes], np.array(ds.periodicity, int)[self._axes]
        gap = np.abs(rows[2] - self._depth)
        is_near = (np.minimum(gap, period[2] - gap) if wraps[2] else gap) <= rows[3]
        particles = [row[is_near] for row in rows]
        kernel = getattr(ds, "kernel_name", None) or "cubic"
        covered = np.zeros((PIXELS, PIXELS), np.uint8)
        for k, row in enumerate([*values[:, is_near], np.ones(is_near.sum())]):
            for sums, bounds in zip(self._sums, self._windows, strict=True):
                pixelize_sph_kernel_slice(
                    sums[k], covered, *particles, row.copy(), bounds, self._depth, kernel, wraps, period
                )

    def images(self) -> list[Floats]:
        with np.errstate(all="ignore"):
            return [np.where(sums[0] > 0, sums[:-1] / sums[-1], np.nan).swapaxes(1, 2) for sums in self._sums]


def pixels_of(ds: Any, view: View, windows: list[Floats], fields: int) -> Pixels:
    return (_OfParticles if has_particles(ds) else _OfCells)(ds, view, windows, fields)
