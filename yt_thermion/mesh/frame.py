"""A domain's coordinates. Lengths are in code units, and the last axis of positions has 3 components."""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from yt_thermion.arrays import Floats

# The axes are in right-handed order, which yt's need not be.
AXES = {
    "cartesian": ("x", "y", "z"),
    "cylindrical": ("r", "theta", "z"),
    "polar": ("r", "theta", "z"),
    "spherical": ("r", "theta", "phi"),
}
ANGLES = ("theta", "phi")


class Edge(NamedTuple):
    """One end of an axis of the frame, and so also the direction that leads there."""

    axis: int
    sign: int

    @property
    def opposite(self) -> "Edge":
        return Edge(self.axis, -self.sign)


class Axis(NamedTuple):
    name: str
    left: float
    right: float
    is_periodic: bool = False
    single_cell: float | None = None  # the cells' coordinate, if the axis has only one cell
    is_slice: bool = False  # whether the file is a slice across this axis, whose thickness is unknown

    @property
    def is_resolved(self) -> bool:
        return self.single_cell is None

    @property
    def is_angle(self) -> bool:
        return self.name in ANGLES

    @property
    def is_full_turn(self) -> bool:
        return self.is_angle and math.isclose(self.right - self.left, 2 * math.pi, rel_tol=1e-5)

    @property
    def period(self) -> float:
        """The axis's length if it wraps around, and otherwise zero."""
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
    def azimuth_index(self) -> int:
        """Which axis is the azimuth, in curved coordinates."""
        return 2 if self.is_spherical else 1

    @property
    def bounds(self) -> Floats:
        """The left edges, and the right ones."""
        return np.array([[axis.left for axis in self], [axis.right for axis in self]])

    @property
    def limits_gas(self) -> list[bool]:
        """For each axis, whether the gas ends at its edges.

        One cell of azimuth stands for a full turn, and one in both angles for a sphere. One cell along any
        other axis is only as thick as the domain. The gas is taken to be the same on both sides of a slice.
        """
        is_sphere = self.is_spherical and not (self.second.is_resolved or self.third.is_resolved)
        return [
            axis.is_resolved
            or not (axis.is_slice or axis.name == self.azimuth or (is_sphere and axis.is_angle))
            for axis in self
        ]

    def position_of(self, edge: Edge) -> float:
        return float(self.bounds[int(edge.sign > 0), edge.axis])

    def name_of(self, edge: Edge) -> str:
        """The edge's name, such as "z-" for the lower end of z."""
        return self.names[edge.axis] + "-+"[edge.sign > 0]

    def is_beyond(self, edge: Edge, point: Floats) -> bool:
        """Whether the edge is a plane with the whole domain on one side, and the point on the other."""
        axis, past = self[edge.axis], edge.sign * (point[edge.axis] - self.position_of(edge))
        if axis.name == "r" or (axis.is_angle and point[0] == 0):
            return False
        if axis.name == self.azimuth:
            return axis.right - axis.left < 1.001 * math.pi and math.sin(past) > 0
        return bool(past > 0)

    def reflected(self, positions: Floats, edges: Iterable[Edge]) -> Floats:
        images = np.array(positions)
        for edge in edges:
            images[..., edge.axis] = 2 * self.position_of(edge) - images[..., edge.axis]
        return images

    def at_single_cells(self, positions: Floats) -> Floats:
        moved = np.array(positions)
        for k, axis in enumerate(self):
            if axis.single_cell is not None:
                moved[..., k] = axis.single_cell
        return moved

    def least_width(self, centres: Floats, widths: Floats) -> Floats:
        """Each cell's smallest width as a length, among the axes that have more than one cell."""
        r = centres[..., 0] if self.is_curved else 1.0
        factors: list[Any] = [1.0, r, r * np.sin(centres[..., 1]) if self.is_spherical else 1.0]
        resolved = [k for k, axis in enumerate(self) if axis.is_resolved] or range(3)
        return np.asarray(np.min([factors[k] * widths[..., k] for k in resolved], axis=0))

    def volumes(self, centres: Floats, widths: Floats, is_razor_thin: bool = False) -> Floats:
        """An azimuth of one cell counts as a full turn, and a razor-thin disk as one length unit thick."""
        r, sizes = centres[:, 0], dict(zip(self.names, widths.T, strict=True))
        for axis in (axis for axis in self if not axis.is_resolved):
            if axis.name == self.azimuth or is_razor_thin:
                sizes[axis.name] = 2 * math.pi if axis.name == self.azimuth else 1.0
        first, second, third = sizes.values()
        if not self.is_spherical or is_razor_thin:
            return np.asarray((r if self.is_curved else 1) * first * second * third)
        solid_angle = 2 * np.sin(centres[:, 1]) * np.sin(second / 2) * third
        return np.asarray((r * r + first**2 / 12) * first * solid_angle)

    def cartesian(self, positions: Floats) -> Floats:
        if not self.is_curved:
            return positions
        r, theta, last = np.moveaxis(positions, -1, 0)
        if self.is_spherical:
            r, theta, last = r * np.sin(theta), last, r * np.cos(theta)
        return np.stack([r * np.cos(theta), r * np.sin(theta), last], axis=-1)

    def from_cartesian(self, point: Floats) -> Floats:
        (x, y, z), radius = point, math.hypot(*point[:2])
        if self.is_spherical:
            return np.array([math.hypot(radius, z), math.atan2(radius, z), math.atan2(y, x)])
        return np.array([radius, math.atan2(y, x), z] if self.is_curved else point, float)

    def cartesian_vectors(self, positions: Floats, vectors: Floats) -> Floats:
        """Convert vectors from their components along the frame's axes at these positions."""
        if not self.is_curved:
            return vectors
        (_, angle, last), (out, around, up) = np.moveaxis(positions, -1, 0), np.moveaxis(vectors, -1, 0)
        if self.is_spherical:
            sin, cos = np.sin(angle), np.cos(angle)
            out, around, up, angle = out * sin + around * cos, up, out * cos - around * sin, last
        sin, cos = np.sin(angle), np.cos(angle)
        return np.stack([out * cos - around * sin, out * sin + around * cos, up], axis=-1)

    def distance(self, positions: Floats, point: Floats) -> Floats:
        if self.is_spherical and point[0] == 0:
            return np.array(positions[..., 0])
        offsets = self.cartesian(positions) - self.cartesian(point)
        return np.asarray(np.sqrt(np.einsum("...k,...k->...", offsets, offsets)))
