"""The exact share of each cell that lies in each ring of cylindrical radius. Lengths are in code units."""

from abc import ABC, abstractmethod
from typing import Any, NamedTuple

import numpy as np

from yt_thermion.arrays import Floats, Indices

_SLIVER = 1e-6  # of a cell: this much may cross an edge by rounding alone


class Overlaps(NamedTuple):
    """An entry for each cell and each ring that it reaches."""

    cells: Indices
    rings: Indices
    shares: Floats


class Shapes(ABC):
    """Cells that lie between the radii `inner` and `outer`."""

    inner: Floats
    outer: Floats

    @abstractmethod
    def _share_within(self, cells: Indices, radius: Floats) -> Floats:
        """The share of each of these cells that lies within a radius which crosses it."""

    def within(self, cells: Indices, radius: Floats) -> Floats:
        shares = (radius > self.inner[cells]).astype(float)
        crossed = np.flatnonzero((shares > 0) & (radius < self.outer[cells]))
        shares[crossed] = self._share_within(cells[crossed], radius[crossed]).clip(0, 1)
        return shares

    def overlaps(self, edges: Floats) -> Overlaps:
        first = (np.searchsorted(edges, self.inner, "right") - 1).clip(min=0)
        last = (np.searchsorted(edges, self.outer, "right") - 1).clip(max=len(edges) - 2)
        counts = (last - first + 1).clip(min=0)
        cells = np.repeat(np.arange(len(counts)), counts)
        rings = np.arange(len(cells)) + np.repeat(first - np.cumsum(counts) + counts, counts)
        shares = self.within(cells, edges[rings + 1]) - self.within(cells, edges[rings])
        kept = shares > _SLIVER
        return Overlaps(cells[kept], rings[kept], shares[kept])


class Annuli(Shapes):
    """The cells of a cylindrical mesh. A particle is one of no width."""

    def __init__(self, inner: Floats, outer: Floats) -> None:
        self.inner, self.outer = inner, outer

    def _share_within(self, cells: Indices, radius: Floats) -> Floats:
        inner, outer = self.inner[cells], self.outer[cells]
        return (radius - inner) * (radius + inner) / ((outer - inner) * (outer + inner))


def _over_corners(integral: Any, first: Floats, second: Floats) -> Floats:
    """A definite integral over boxes. Each of the two coordinates has a row for each end."""
    return np.asarray(sum((-1) ** (i + j) * integral(first[i], second[j]) for i in (0, 1) for j in (0, 1)))


class Rectangles(Shapes):
    """`x` and `y` have a row for each end, and are measured from the rings' centre."""

    def __init__(self, x: Floats, y: Floats) -> None:
        self._x, self._y = x, y
        self.inner = np.hypot(*(np.clip(0, *ends) for ends in (x, y)))
        self.outer = np.hypot(*(np.abs(ends).max(axis=0) for ends in (x, y)))

    def _share_within(self, cells: Indices, radius: Floats) -> Floats:
        def height(t: Floats) -> Floats:
            return np.sqrt((radius - t) * (radius + t))

        def under_circle(t: Floats) -> Floats:
            return np.asarray(t * height(t) + radius**2 * np.arctan2(t, height(t))) / 2

        def from_centre(x: Floats, y: Floats) -> Floats:
            """The signed area within the circle of the rectangle from the centre to (x, y)."""
            wide, tall = np.minimum(np.abs(x), radius), np.minimum(np.abs(y), radius)
            corner = np.minimum(wide, height(tall))
            return np.asarray(np.sign(x * y) * (corner * tall + under_circle(wide) - under_circle(corner)))

        x, y = self._x[:, cells], self._y[:, cells]
        return np.asarray(_over_corners(from_centre, x, y) / ((x[1] - x[0]) * (y[1] - y[0])))


class SphericalCells(Shapes):
    """`r` and the colatitude `theta` have a row for each end."""

    def __init__(self, r: Floats, theta: Floats) -> None:
        self._r, self._theta = r, theta
        self.inner = r[0] * np.sin(theta).min(axis=0).clip(min=0)
        self.outer = r[1] * np.sin(np.clip(np.pi / 2, *theta))

    def _share_within(self, cells: Indices, radius: Floats) -> Floats:
        def beyond(r: Floats, theta: Floats) -> Floats:
            """Three times the volume per radian that is outside the cylinder, from the equator to θ."""
            r = np.maximum(r, radius)
            steepest = np.arccos(radius / r)
            latitude = np.clip(theta - np.pi / 2, -steepest, steepest)
            return np.asarray(r**3 * np.sin(latitude) - radius**3 * np.tan(latitude))

        r, theta = self._r[:, cells], self._theta[:, cells]
        whole = (r[1] ** 3 - r[0] ** 3) * (np.cos(theta[0]) - np.cos(theta[1]))
        return np.asarray(1 - _over_corners(beyond, r, theta) / whole)
