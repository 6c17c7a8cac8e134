"""A domain's coordinates. Lengths are in code units, and arrays of places have the three axes last."""

import math
from typing import Any, NamedTuple

import numpy as np

from yt_thermion.arrays import Floats

# Each in right-handed order, which yt's own order need not be.
AXES = {
    "cartesian": ("x", "y", "z"),
    "cylindrical": ("r", "theta", "z"),
    "polar": ("r", "theta", "z"),
    "spherical": ("r", "theta", "phi"),
}
ANGLES = ("theta", "phi")


class Axis(NamedTuple):
    name: str
    left: float
    right: float
    is_periodic: bool = False
    lone_cell: float | None = None  # where the cells lie, if the axis has only one

    @property
    def is_resolved(self) -> bool:
        return self.lone_cell is None

    @property
    def is_angle(self) -> bool:
        return self.name in ANGLES

    @property
    def is_full_turn(self) -> bool:
        return self.is_angle and math.isclose(self.right - self.left, 2 * math.pi, rel_tol=1e-5)

    @property
    def period(self) -> float:
        """Zero unless the axis wraps around."""
        return self.right - self.left if self.is_resolved and (self.is_periodic or self.is_full_turn) else 0.0


class Frame(NamedTuple):
    """Three axes in right-handed order."""

    first: Axis
    second: Axis
    third: Axis

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(axis.name for axis in self)

    @property
    def is_curved(self) -> bool:
        return self.first.name == "r"

    @property
    def is_spherical(self) -> bool:
        return self.third.name == "phi"

    @property
    def azimuth(self) -> str | None:
        return "phi" if self.is_spherical else "theta" if self.is_curved else None

    @property
    def bounds(self) -> Floats:
        """The left edges, and the right ones."""
        return np.array([[axis.left for axis in self], [axis.right for axis in self]])

    def at_lone_cells(self, places: Floats) -> Floats:
        moved = np.array(places)
        for k, axis in enumerate(self):
            if axis.lone_cell is not None:
                moved[..., k] = axis.lone_cell
        return moved

    def least_width(self, centres: Floats, widths: Floats) -> Floats:
        """As a length, among the axes that have more than one cell."""
        r = centres[..., 0] if self.is_curved else 1.0
        factors: list[Any] = [1.0, r, r * np.sin(centres[..., 1]) if self.is_spherical else 1.0]
        resolved = [k for k, axis in enumerate(self) if axis.is_resolved] or range(3)
        return np.asarray(np.min([factors[k] * widths[..., k] for k in resolved], axis=0))

    def cartesian(self, places: Floats) -> Floats:
        if not self.is_curved:
            return places
        r, theta, last = np.moveaxis(places, -1, 0)
        if self.is_spherical:
            r, theta, last = r * np.sin(theta), last, r * np.cos(theta)
        return np.stack([r * np.cos(theta), r * np.sin(theta), last], axis=-1)

    def cartesian_vectors(self, places: Floats, vectors: Floats) -> Floats:
        """From components along the frame's axes at these places."""
        if not self.is_curved:
            return vectors
        (_, angle, last), (out, around, up) = np.moveaxis(places, -1, 0), np.moveaxis(vectors, -1, 0)
        if self.is_spherical:
            sin, cos = np.sin(angle), np.cos(angle)
            out, around, up, angle = out * sin + around * cos, up, out * cos - around * sin, last
        sin, cos = np.sin(angle), np.cos(angle)
        return np.stack([out * cos - around * sin, out * sin + around * cos, up], axis=-1)

    def distance(self, places: Floats, point: Floats) -> Floats:
        if self.is_spherical and point[0] == 0:
            return np.array(places[..., 0])
        offsets = self.cartesian(places) - self.cartesian(point)
        return np.asarray(np.sqrt(np.einsum("...k,...k->...", offsets, offsets)))
