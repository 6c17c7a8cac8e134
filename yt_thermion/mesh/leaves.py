"""Derivatives on any set of boxes that tile a domain, with no regard to grids, octs or files.

yt's ghost zones wrap around every domain, know no stretched cells, and are first order on octrees.
"""

import itertools
import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from yt_thermion.arrays import Floats

_BATCH = 2**14  # cells, few enough to stay in the cache
# In a cell's widths. Probes keep clear of faces, whose places some files round to single precision.
_PAST_A_FACE, _OFF_CENTRE = 0.53, 0.235


class Axis(NamedTuple):
    left: float
    right: float
    is_angle: bool

    @property
    def is_full_turn(self) -> bool:
        return self.is_angle and math.isclose(self.right - self.left, 2 * math.pi, rel_tol=1e-5)


class _Level:
    """Cells of one refinement, found by their row along each axis."""

    def __init__(self, cells: Any, centres: Floats, widths: Floats) -> None:
        self._rows = []
        for centre, width in zip(centres, widths, strict=True):
            middles, first = np.unique(centre, return_index=True)
            is_new = np.diff(middles, prepend=-np.inf) > 0.3 * width[first]
            middles, half = middles[is_new], width[first][is_new] / 2
            self._rows.append((middles - half, middles + 1.02 * half))
        keys = self._keys(centres)
        order = np.argsort(keys)
        self._sorted_keys, self._cells = keys[order], cells[order]

    def _keys(self, points: Floats) -> Any:
        keys, is_inside = np.zeros(points.shape[1], np.int64), np.ones(points.shape[1], bool)
        for x, (lefts, rights) in zip(points, self._rows, strict=True):
            row = np.searchsorted(lefts, x, side="right") - 1
            is_inside &= (row >= 0) & (x < rights[row])
            keys = keys * len(lefts) + row
        return np.where(is_inside, keys, -1)

    def find(self, points: Floats) -> Any:
        keys = self._keys(points)
        at = np.searchsorted(self._sorted_keys, keys).clip(max=len(self._cells) - 1)
        return np.where(self._sorted_keys[at] == keys, self._cells[at], -1)


class _Sample(NamedTuple):
    """The mean of the cells at some probes. NaN offsets mark where there are none."""

    offsets: Floats
    values: Floats
    widths: Floats


class Mesh:
    """Leaf cells and a vector in each. Every array has the three axes first."""

    def __init__(
        self, axes: Sequence[Axis], centres: Floats, widths: Floats, levels: Any, values: Floats
    ) -> None:
        self._axes, self.centres, self.widths, self._levels, self.values = (
            axes,
            centres,
            widths,
            levels,
            values,
        )
        groups = {int(level): np.flatnonzero(levels == level) for level in np.unique(levels)}
        self._by_level = {
            level: _Level(cells, centres[:, cells], widths[:, cells]) for level, cells in groups.items()
        }

    def _find(self, points: Floats, likely_levels: Any) -> Any:
        """The cell that holds each point, or -1."""
        points, found = points.copy(), np.full(points.shape[1], -1)
        is_inside = np.ones(len(found), bool)
        for x, axis in zip(points, self._axes, strict=True):
            if axis.is_full_turn:
                x[:] = axis.left + (x - axis.left) % (axis.right - axis.left)
            is_inside &= (axis.left <= x) & (x < axis.right)
        for likely in np.flatnonzero(np.bincount(likely_levels)):
            lost = np.flatnonzero(is_inside & (likely_levels == likely))
            for level in sorted(self._by_level, key=lambda level: abs(level - likely)):
                if not len(lost):
                    break
                found[lost] = self._by_level[level].find(points.take(lost, axis=1))
                lost = lost[found[lost] < 0]
        return found

    def _mean_at(self, cells: Any, axis: int, probes: list[Floats]) -> _Sample:
        """`probes` are offsets from the centres of `cells`."""
        parts, centres, levels = [], self.centres.take(cells, axis=1), self._levels[cells]
        for probe in probes:
            found = self._find(centres + probe, levels)
            offsets = np.where(found < 0, np.nan, self.centres.take(found, axis=1) - centres)
            if self._axes[axis].is_full_turn:
                turn = self._axes[axis].right - self._axes[axis].left
                offsets[axis] -= turn * np.round((offsets[axis] - probe[axis]) / turn)
            parts.append((offsets, self.values.take(found, axis=1), self.widths[axis].take(found)))
        return _Sample(
            *(np.mean(each, axis=0) if len(parts) > 1 else each[0] for each in zip(*parts, strict=True))
        )

    def _neighbour(self, cells: Any, axis: int, distance: Floats) -> _Sample:
        """The cell at this distance along the axis, or the mean of the finer ones there."""
        widths = self.widths.take(cells, axis=1)

        def probes(chosen: Any, corners: list[tuple[int, ...]]) -> list[Floats]:
            across = [
                np.insert(corner, axis, 0)[:, None] * _OFF_CENTRE * widths[:, chosen] for corner in corners
            ]
            return [one + np.eye(3)[axis, :, None] * distance[chosen] for one in across]

        near = self._mean_at(cells, axis, probes(slice(None), [(-1, -1)]))
        shifts = np.delete(near.offsets / widths, axis, 0)
        astray = np.flatnonzero(np.any(np.abs(shifts) > 0.1, axis=0))
        if not len(astray):
            return near
        corners = list(itertools.product((-1, 1), repeat=2))
        for whole, part in zip(
            near, self._mean_at(cells[astray], axis, probes(astray, corners)), strict=True
        ):
            whole[..., astray] = part
        return near

    def _stencil(self, cells: Any, axis: int) -> list[_Sample]:
        """A neighbour on each side; at the domain's edge, two on the inner side."""
        width = self.widths[axis, cells]
        sides = [self._neighbour(cells, axis, sign * _PAST_A_FACE * width) for sign in (-1, 1)]
        for lacking, other in (sides, sides[::-1]):
            edge = np.flatnonzero(np.isnan(lacking.offsets[axis]) & ~np.isnan(other.offsets[axis]))
            near = other.offsets[axis, edge]
            further = self._neighbour(
                cells[edge], axis, near + np.sign(near) * _PAST_A_FACE * other.widths[edge]
            )
            for whole, part in zip(lacking, further, strict=True):
                whole[..., edge] = part
        return sides

    def _weights(self, axis: int, a: Floats, b: Floats) -> list[Floats]:
        """Of the differences to two points. Exact for a parabola; along an angle, for its sine and cosine."""

        def chord(x: Floats) -> Floats:
            return 2 * np.sin(x / 2) if self._axes[axis].is_angle else x

        if self._axes[axis].is_full_turn:  # with one or two cells, the two neighbours are one
            a, b = (np.where(np.abs(x) > 3, np.nan, x) for x in (a, b))
        pairs = ((a, b), (b, a))
        return [
            np.nan_to_num(np.where(np.isnan(y), 1 / x, chord(y) / (chord(x) * chord(y - x))))
            for x, y in pairs
        ]

    def gradient(self, cells: Any) -> Floats:
        """∂ values[j] / ∂ coordinate[i] as [i, j, cell]. Along an axis of one cell it is zero."""
        slopes, coupling = np.zeros((3, 3, len(cells))), np.zeros((3, 3, len(cells)))
        values, widths = self.values.take(cells, axis=1), self.widths.take(cells, axis=1)
        for axis in range(3):
            points = self._stencil(cells, axis)
            weights = self._weights(axis, points[0].offsets[axis], points[1].offsets[axis])
            for point, weight in zip(points, weights, strict=True):
                slopes[axis] += np.where(weight == 0, 0, weight * (point.values - values))
                is_aside = np.abs(point.offsets) > 0.1 * widths
                coupling[axis] += np.where(is_aside, weight * point.offsets, 0)
            coupling[axis, axis] = 0
        # A coarser neighbour's centre is off the axis, so its difference holds the other slopes too.
        mixed = np.flatnonzero(coupling.any(axis=(0, 1)))
        system, known = (np.moveaxis(x[..., mixed], -1, 0) for x in (coupling, slopes))
        slopes[..., mixed] = np.moveaxis(np.linalg.solve(system + np.eye(3), known), 0, -1)
        return slopes

    def sample(
        self, of_cells: Callable[[Any], Floats], centres: Floats, widths: Floats, levels: Any
    ) -> Floats:
        """`of_cells` for any boxes: that of the leaf which holds a box, or the mean of those inside it."""

        def at(boxes: Any, corner: Any) -> tuple[Floats, Any]:
            found = self._find(
                centres[:, boxes] + np.array(corner)[:, None] * _OFF_CENTRE * widths[:, boxes], levels[boxes]
            )
            leaves, where = np.unique(found, return_inverse=True)
            return np.where(found < 0, np.nan, of_cells(leaves)[:, where]), found

        result = np.empty(centres.shape)
        for start in range(0, centres.shape[1], _BATCH):
            boxes = np.arange(start, min(start + _BATCH, centres.shape[1]))
            result[:, boxes], found = at(boxes, (-1, -1, -1))
            refined = boxes[np.any(self.widths[:, found] < 0.7 * widths[:, boxes], axis=0)]
            if len(refined):
                result[:, refined] = (
                    sum(at(refined, corner)[0] for corner in itertools.product((-1, 1), repeat=3)) / 8
                )
        return result
