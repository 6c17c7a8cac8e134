"""A slice's pixels. They are filled during the one pass over all cells, so that no cell is solved twice."""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np
from yt.utilities.lib.pixelization_routines import pixelize_cartesian, pixelize_sph_kernel_slice

from yt_thermion.arrays import Floats
from yt_thermion.codes import code_of
from yt_thermion.datasets.inspection import FieldKey, sph_type
from yt_thermion.fields.orbits import GROWTH_RATE
from yt_thermion.inputs.frame import frame_of
from yt_thermion.mesh.frame import Frame
from yt_thermion.mesh.leaves import Leaves
from yt_thermion.mesh.reading import boxes_of
from yt_thermion.quicklook.view import View, has_particles

PIXELS = 400

# The kernels sum to 1 inside the gas. Below this, a pixel is on the rim of a few, with next to no gas.
_LEAST_WEIGHT = 0.02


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


def centres_in(bounds: Floats) -> list[Floats]:
    """The two coordinates of each pixel of an image with this left, right, bottom and top."""
    fractions = (np.arange(PIXELS) + 0.5) / PIXELS
    return list(np.meshgrid(*(low + fractions * (high - low) for low, high in np.reshape(bounds, (2, 2)))))


def _numbers_in_bounds(cut: Any, bounds: Floats) -> Any:
    """The index in `cut` of the cell that each pixel shows, or -1 for none."""
    image, positions = np.zeros((PIXELS, PIXELS)), [cut[name].d for name in ("px", "py", "pdx", "pdy")]
    pixelize_cartesian(image, *positions, np.arange(1.0, len(cut.fcoords) + 1), bounds, 0, None, 0)
    return np.nan_to_num(image).astype(int) - 1


def _numbers_at_points(ds: Any, view: View, cut: Any, points: Floats) -> Any:
    """The same for any points. yt's images of curved meshes lack all azimuths outside 0 to 2π."""
    axes = frame_of(code_of(ds))
    frame = Frame(
        *(axis._replace(single_cell=axis.left) if axis.name == view.axis else axis for axis in axes)
    )
    (left, right), flat = frame.bounds, points.reshape(-1, 3).copy()
    for k, axis in enumerate(frame):
        if axis.name == view.axis:
            flat[:, k] = (left[k] + right[k]) / 2
        elif axis.name == frame.azimuth:
            flat[:, k] = left[k] + (flat[:, k] - left[k]) % (2 * np.pi)
    is_inside, numbers = ((left <= flat) & (flat <= right)).all(axis=1), np.full(len(flat), np.nan)
    leaves = Leaves(frame, boxes_of(cut, frame))
    numbers[is_inside] = leaves.sample(
        lambda found: found.astype(float), flat[is_inside], 0 * flat[is_inside]
    )
    return np.nan_to_num(numbers, nan=-1).astype(int).reshape(points.shape[:-1])


class _OfCells(Pixels):
    """Notes the position of each pixel's cell, and takes that cell's values when its chunk is read."""

    def __init__(self, ds: Any, view: View, windows: list[Floats], fields: list[FieldKey]) -> None:
        self._axis = ds.coordinates.axis_id[view.axis]
        cut = ds.slice(self._axis, view.center[self._axis], center=view.center)
        cut.get_data()
        numbers = np.array(
            [
                _numbers_in_bounds(cut, one) if one.ndim == 1 else _numbers_at_points(ds, view, cut, one)
                for one in windows
            ]
        )
        shown = np.unique(numbers[numbers >= 0])
        positions = np.asarray(cut.fcoords)[shown]
        self._depths = np.unique(positions[:, self._axis])
        self._keys, rank = np.unique(_keys(positions), return_inverse=True)
        self._columns = np.append(rank, -1)[np.where(numbers < 0, -1, np.searchsorted(shown, numbers))]
        self._values = np.full((len(fields), len(self._keys) + 1), np.nan)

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
    """Smooths the fields with yt's own SPH pixelizer.

    A plain mean of values that span decades would show the largest one nearby. So each field's logarithm is
    smoothed, apart from the density and the growth rate, and it takes the sign that has the most weight.
    """

    def __init__(self, ds: Any, view: View, windows: list[Floats], fields: list[FieldKey]) -> None:
        frame, normal = ds.coordinates, ds.coordinates.axis_id[view.axis]
        self._ds, self._windows, self._depth = ds, windows, float(view.center[normal])
        self._axes = [frame.x_axis[normal], frame.y_axis[normal], normal]
        self._is_linear = [k == 0 or name == GROWTH_RATE for k, (_, name) in enumerate(fields)]
        self._sums: defaultdict[Any, Floats] = defaultdict(lambda: np.zeros((len(windows), PIXELS, PIXELS)))

    def _rows(self, values: Floats) -> Iterator[tuple[Any, Floats]]:
        yield "weight", np.ones(values.shape[1])
        for k, row in enumerate(values):
            is_blank, is_zero = ~np.isfinite(row), row == 0
            yield (k, "blank"), is_blank
            if self._is_linear[k]:
                yield (k, "value"), np.where(is_blank, 0, row)
            else:
                yield (k, "value"), np.log(np.where(is_blank | is_zero, 1, np.abs(row)))
                yield from (((k, "zero"), is_zero), ((k, "negative"), ~is_blank & (row < 0)))

    def add(self, chunk: Any, values: Floats) -> None:
        ds, ptype = self._ds, sph_type(self._ds, "gas")
        units = dict.fromkeys([*("xyz"[k] for k in self._axes), "smoothing_length"], "code_length")
        units |= {"mass": "code_mass", "density": "code_density"}
        rows = [chunk[ptype, name].astype(np.float64).to_value(unit) for name, unit in units.items()]
        period, wraps = ds.domain_width.d[self._axes], np.array(ds.periodicity, int)[self._axes]
        gap = np.abs(rows[2] - self._depth)
        is_near = (np.minimum(gap, period[2] - gap) if wraps[2] else gap) <= rows[3]
        kernel = getattr(ds, "kernel_name", None) or "cubic"
        covered, near = np.zeros((PIXELS, PIXELS), np.uint8), [row[is_near] for row in rows]
        for key, row in self._rows(values[:, is_near]):
            if not (counts := row != 0).any():
                continue
            particles = [one[counts].astype(np.float64) for one in (*near, row)]
            for sums, bounds in zip(self._sums[key], self._windows, strict=True):
                pixelize_sph_kernel_slice(
                    sums, covered, *particles, bounds, self._depth, kernel, wraps, period
                )

    def _image(self, k: int) -> Floats:
        blank, value, zero, negative = (
            self._sums.get((k, name), 0) for name in ("blank", "value", "zero", "negative")
        )
        whole = self._sums["weight"]
        weight = whole - blank
        image = value / (weight - zero)
        if not self._is_linear[k]:
            image = np.where(
                2 * zero > weight, 0, np.where(2 * negative > weight - zero, -1, 1) * np.exp(image)
            )
        least = _LEAST_WEIGHT * whole.max(axis=(1, 2), keepdims=True).clip(max=1)
        return np.where((2 * weight > whole) & (whole > least), image, np.nan)

    def images(self) -> list[Floats]:
        with np.errstate(all="ignore"):
            return list(
                np.stack([self._image(k) for k in range(len(self._is_linear))], axis=1).swapaxes(2, 3)
            )


def pixels_of(ds: Any, view: View, windows: list[Floats], fields: list[FieldKey]) -> Pixels:
    """A window is its left, right, bottom and top. On a mesh it may be each pixel's three coordinates."""
    return (_OfParticles if has_particles(ds) else _OfCells)(ds, view, windows, fields)
