"""∇×B and the cells' widths on grids and octrees, from the leaf cells in and around a chunk."""

from collections.abc import Callable
from typing import Any

import numpy as np

from yt_thermion.arrays import Floats
from yt_thermion.codes.common.base import Code
from yt_thermion.codes.common.terms import Source
from yt_thermion.datasets.coordinates import coordinates, is_resampled
from yt_thermion.mesh.leaves import Axis, Mesh

# Each in right-handed order, which yt's own order need not be.
AXES = {
    "cartesian": ("x", "y", "z"),
    "cylindrical": ("r", "theta", "z"),
    "polar": ("r", "theta", "z"),
    "spherical": ("r", "theta", "phi"),
}
_HALO = 6  # widths from a centre: room for two coarser cells, at a domain's edge


def _boxes(code: Code, data: Any, axes: tuple[str, ...]) -> tuple[Floats, Floats, Any]:
    """Centres, widths and levels. Across a cut, each cell spans the domain, so that all levels meet."""
    ds = code.ds
    # yt makes its field of levels a grid at a time, and cannot on a mesh.
    levels = np.ravel(data.ires if data["index", "ones"].ndim == 1 else data["index", "grid_level"].d)
    centres, widths = coordinates(data, axes), coordinates(data, [f"d{axis}" for axis in axes])
    for axis in code.cuts():
        at = ds.coordinates.axis_id[axis]
        centres[axes.index(axis)], widths[axes.index(axis)] = ds.domain_center.d[at], ds.domain_width.d[at]
    return centres, widths, levels.astype(int)


def _true_centres(code: Code, axes: tuple[str, ...], centres: Floats) -> Floats:
    cuts = code.cuts()
    return np.array(
        [np.full_like(x, cuts[axis]) if axis in cuts else x for axis, x in zip(axes, centres, strict=True)]
    )


def _scale_factors(axes: tuple[str, ...], centres: Floats) -> list[Any]:
    """Length per unit of each coordinate."""
    r = centres[0] if axes[0] == "r" else 1.0
    return [1.0, r, r * np.sin(centres[1]) if axes[2] == "phi" else 1.0]


def _curl(axes: tuple[str, ...], centres: Floats, field: Floats, slopes: Floats) -> Floats:
    h = _scale_factors(axes, centres)
    curl = np.array([slopes[j, k] / h[j] - slopes[k, j] / h[k] for j, k in ((1, 2), (2, 0), (0, 1))])
    if axes[0] == "r":
        curl[2] += field[1] / centres[0]
    if axes[2] == "phi":
        curl[0] += field[2] / (centres[0] * np.tan(centres[1]))
        curl[1] -= field[2] / centres[0]
    return curl


def _least_width(code: Code, axes: tuple[str, ...], centres: Floats, widths: Floats) -> Floats:
    factors = _scale_factors(axes, _true_centres(code, axes, centres))
    lengths = {axis: h * width for axis, h, width in zip(axes, factors, widths, strict=True)}
    return np.asarray(np.min([lengths[axis] for axis in code.resolved_axes() or axes], axis=0))


def right_handed(ds: Any, components: Any) -> Floats:
    """From the order of the dataset's axes."""
    by_name = dict(zip(ds.coordinates.axis_order, components, strict=True))
    return np.array(np.broadcast_arrays(*(by_name[axis] for axis in AXES[str(ds.geometry)])))


class Surroundings:
    """Keeps the last neighbourhood that it read, which often serves the next chunk too."""

    def __init__(self, code: Code, field: Source | None) -> None:
        ds = code.ds
        self._code, self._field, self._names = code, field, AXES[str(ds.geometry)]
        self._ids = [ds.coordinates.axis_id[name] for name in self._names]
        self._domain = np.array([ds.domain_left_edge.d, ds.domain_right_edge.d])[:, self._ids]
        self._axes = [
            Axis(left, right, name in ("theta", "phi"))
            for left, right, name in zip(*self._domain, self._names, strict=True)
        ]
        self._last: tuple[Floats, Mesh] | None = None

    def _read(self, box: Floats) -> Mesh:
        ds = self._code.ds
        if np.array_equal(box, self._domain):
            cells = ds.all_data()
        else:
            cells = ds.box(*ds.arr(box[:, np.argsort(self._ids)], "code_length"))
            cells.loose_selection = True  # every cell that touches the box
        centres, widths, levels = _boxes(self._code, cells, self._names)
        field = right_handed(ds, self._field.components(cells)) if self._field else np.empty((0, len(levels)))
        return Mesh(self._axes, centres, widths, levels, field)

    def _mesh_around(self, centres: Floats, widths: Floats) -> Mesh:
        box = np.array([(centres - _HALO * widths).min(axis=1), (centres + _HALO * widths).max(axis=1)])
        for i, axis in enumerate(self._axes):
            if axis.is_full_turn and (box[0, i] < axis.left or box[1, i] > axis.right):
                box[:, i] = self._domain[:, i]
        box = box.clip(*self._domain)
        last = self._last
        if last is None or np.any(box[0] < last[0][0]) or np.any(box[1] > last[0][1]):
            self._last = last = None  # frees the old one first
            self._last = last = box, self._read(box)
        return last[1]

    def _of_leaves(self, data: Any, quantity: Callable[[Mesh, Any], Floats]) -> Floats:
        """Three rows for each of the container's cells, from the run's own cells there."""
        centres, widths, levels = _boxes(self._code, data, self._names)
        if not levels.size:
            return centres
        # A covering grid may reach past a periodic edge.
        left, right = self._domain[..., None]
        centres = np.where(
            (centres < left) | (centres > right), left + (centres - left) % (right - left), centres
        )
        mesh = self._mesh_around(centres, widths)
        return mesh.sample(lambda cells: quantity(mesh, cells), centres, widths, levels)

    def curl(self, data: Any) -> Floats:
        """In G/cm, flat, in right-handed order."""

        def curl_in(mesh: Mesh, cells: Any) -> Floats:
            centres = _true_centres(self._code, self._names, mesh.centres[:, cells])
            return _curl(self._names, centres, mesh.values[:, cells], mesh.gradient(cells))

        return self._of_leaves(data, curl_in) / self._code.true_length()

    def least_width(self, data: Any) -> Floats:
        """In cm, of the run's cells, along the axes that have more than one."""
        code, axes = self._code, self._names

        def width_in(mesh: Mesh, cells: Any) -> Floats:
            return np.tile(_least_width(code, axes, mesh.centres[:, cells], mesh.widths[:, cells]), (3, 1))

        if is_resampled(data):
            return np.asarray(self._of_leaves(data, width_in)[0] * code.true_length())
        centres, widths = coordinates(data, axes), coordinates(data, [f"d{axis}" for axis in axes])
        return _least_width(code, axes, centres, widths) * code.true_length()
