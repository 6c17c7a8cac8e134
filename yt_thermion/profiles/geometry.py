"""The radii and heights of a disk's gas, and how much of each ring its domain covers."""

import math
from typing import Any, NamedTuple

import numpy as np

from yt_thermion.arrays import Floats, Indices
from yt_thermion.errors import NotADiskError, keyword
from yt_thermion.inputs.directions import of_a_disk
from yt_thermion.inputs.irradiation import Irradiated
from yt_thermion.inputs.mirrors import find_mirrors, vertical_of
from yt_thermion.inputs.orbits import Orbits
from yt_thermion.mesh.frame import Edge
from yt_thermion.mesh.rings import Annuli, Rectangles, Shapes, SphericalCells
from yt_thermion.model import Irradiation

_THIN = 1e-6  # of the domain: the thickness that is given to a plane of cells
_PARTICLE_HEIGHT = 1e-3  # half of a particle's thickness, over its height
_ROUNDING = 1e-5  # of a radius, since the domain's edges may be stored in single precision
_ENDS = np.array([[-0.5], [0.5]])


class Gas(NamedTuple):
    """The cells or particles of one chunk. Lengths are in code units."""

    masses: Floats  # in g/cm³ times a code volume
    shapes: Shapes
    heights: Floats  # above the star's plane, with a row for each end
    radii: Floats  # at which a ring may start: a curved mesh's inner faces, or else the centres
    widths: Floats  # the least width of a ring there

    def in_rings(self, edges: Floats) -> tuple[Indices, Indices, Floats]:
        """For each overlap of a cell with a ring: the cell, the ring, and the mass that they share."""
        cells, rings, shares = self.shapes.overlaps(edges)
        return cells, rings, shares * self.masses[cells]


def _rectangles(offsets: list[Floats], sides: list[Floats]) -> Rectangles:
    return Rectangles(*(at + _ENDS * side for at, side in zip(offsets, sides, strict=True)))


class DiskGeometry:
    def __init__(self, orbits: Orbits, irradiated: Irradiated | None) -> None:
        self.orbits, self.code, self.frame = orbits, orbits.gas.code, orbits.gas.frame
        frame, self.up = self.frame, "xyz".index(orbits.axis)
        self._across = [k for k in range(3) if k != self.up]
        self.is_razor_thin = orbits.gas.is_razor_thin
        self.is_concentric = frame.is_curved and not orbits.centre[:2].round(12).any()
        self.is_spherical = self.is_concentric and frame.is_spherical and not self.is_razor_thin
        self._check()
        self.plane = float(orbits.centre[self.up])
        wall = self._midplane_edge(irradiated)
        # Whether the domain holds the gas below the star's plane, and that above it. θ rises downwards.
        is_upper = wall is not None and (wall.sign > 0) == frame.is_spherical
        self.sides = (not is_upper, is_upper) if wall else (True, True)
        if orbits.star is None:
            left, right = frame.bounds[:, self.up]
            self.plane = frame.position_of(wall) if wall else 0.0 if left < 0 < right else (left + right) / 2

    def _midplane_edge(self, irradiated: Irradiated | None) -> Edge | None:
        """The edge that is the midplane, if the domain is half of a disk. A wall far from the star is not."""
        frame, orbits = self.frame, self.orbits
        sources = Irradiation.disk(axis=orbits.axis, mirror=irradiated and irradiated.sources.mirror)
        k, plane = vertical_of(frame, orbits.axis), math.pi / 2 if frame.is_spherical else self.plane
        for edge, _ in [] if self.is_razor_thin else find_mirrors(self.code, frame, sources, orbits.star):
            is_near = abs(frame.position_of(edge) - plane) < (frame[k].right - frame[k].left) / 3
            if edge.axis == k and (is_near or orbits.star is None):
                return edge
        return None

    def _check(self) -> None:
        frame, ds = self.frame, self.code.ds
        if not self.is_razor_thin:
            of_a_disk(self.code, frame, self.orbits.axis)
        if self.is_spherical and not frame.first.is_resolved:
            raise NotADiskError(
                f"{ds} has one cell along r, so it holds no whole ring. Use the whole output."
            )
        if frame.is_curved and not self.is_concentric and not frame[frame.azimuth_index].is_resolved:
            raise NotADiskError(
                f"{ds} is axisymmetric, so its rings need a star on its axis. Leave out {keyword('star')}."
            )

    def _flattened(self, centres: Floats, widths: Floats) -> tuple[list[Floats], list[Floats]]:
        """Cells as rectangles in the disk's plane: their offsets from the star, and their sides."""
        frame, offsets = self.frame, self.frame.cartesian(centres) - self.orbits.centre
        if not frame.is_curved:
            least = _THIN * np.diff(frame.bounds, axis=0).max()
            # A 2-D run's cells lie in a plane, however thick yt makes them.
            is_plane = sum(frame[k].is_resolved for k in self._across) == 1
            sides = [
                np.full(len(widths), least) if is_plane and not frame[k].is_resolved else widths[:, k]
                for k in self._across
            ]
            return [offsets[:, k] for k in self._across], sides
        k = frame.azimuth_index
        cos, sin = np.cos(centres[:, k]), np.sin(centres[:, k])
        radius = np.hypot(*frame.cartesian(centres).T[:2])
        x, y = offsets.T[:2]
        return [x * cos + y * sin, y * cos - x * sin], [widths[:, 0], radius * widths[:, k]]

    def _heights(self, centres: Floats, widths: Floats) -> Floats:
        if self.is_razor_thin:
            return np.outer(_ENDS, np.ones(len(centres)))
        if self.frame.is_spherical:
            return np.asarray(centres[:, 0] * np.cos(centres[:, 1] - _ENDS * widths[:, 1]) - self.plane)
        middles = centres[:, self.up] - self.plane
        if self.orbits.gas.are_particles:
            size = np.abs(middles) + _THIN * np.linalg.norm(centres - self.orbits.centre, axis=1) + 1e-100
            return np.asarray(middles + _ENDS * 2 * _PARTICLE_HEIGHT * size)
        return np.asarray(middles + _ENDS * widths[:, self.up])

    def gas_in(self, chunk: Any) -> Gas:
        elements = self.orbits.gas
        centres, widths = elements.boxes(chunk)
        masses = elements.masses(chunk, (centres, widths))
        centres = np.nan_to_num(centres)
        shapes: Shapes
        if self.orbits.distance is not None:
            radii = np.full(len(masses), self.orbits.distance / self.code.true_length())
            shapes, least = Annuli(radii, radii), 0 * radii
        elif self.is_concentric:
            r = (centres[:, 0] + _ENDS * widths[:, 0]).clip(min=0)
            shapes = (
                SphericalCells(r, centres[:, 1] + _ENDS * widths[:, 1]) if self.is_spherical else Annuli(*r)
            )
            radii, least = r[0], widths[:, 0]
        else:
            offsets, sides = self._flattened(centres, widths)
            radii, least = np.hypot(*offsets), 2 * np.maximum(*sides)
            shapes = Annuli(radii, radii) if elements.are_particles else _rectangles(offsets, sides)
        return Gas(masses, shapes, self._heights(centres, widths), radii, least)

    def _domain(self) -> tuple[list[Floats], list[Floats]]:
        left, right = self.frame.bounds[:, None]
        return self._flattened(self.frame.at_single_cells((left + right) / 2), right - left)

    @property
    def radial_range(self) -> tuple[float, float]:
        """The radii at which the domain holds any of the disk's midplane."""
        frame = self.frame
        if self.is_concentric:
            sine = math.sin(np.clip(math.pi / 2, *frame.bounds[:, 1])) if self.is_spherical else 1
            return frame.first.left * sine, frame.first.right * sine
        if frame.is_curved or self.orbits.distance is not None:
            return 0, math.inf
        whole = _rectangles(*self._domain())
        return float(whole.inner[0]), float(whole.outer[0])

    @property
    def last_whole_ring(self) -> float:
        """The radius at which rings start to run off the domain's outer edge."""
        frame = self.frame
        if frame.is_curved:
            return self.radial_range[1] if self.is_concentric else frame.first.right
        reach = [float(abs(at[0]) + side[0] / 2) for at, side in zip(*self._domain(), strict=True)]
        is_resolved = all(frame[k].is_resolved for k in self._across)
        return min(reach) if is_resolved and self.radial_range[0] == 0 else max(reach)

    def _sampled_shares(self, edges: Floats) -> Floats:
        """The share of each ring that a curved mesh covers, when the rings are about another point."""
        frame, (x, y, _) = self.frame, self.orbits.centre
        azimuth = frame[frame.azimuth_index]
        turns = np.exp(2j * np.pi * (np.arange(720) + 0.5) / 720)
        squares = (np.arange(16)[:, None] + 0.5) / 16
        shares = []
        for inner, outer in zip(edges[:-1] ** 2, edges[1:] ** 2, strict=True):
            points = x + 1j * y + np.sqrt(inner + squares * (outer - inner)) * turns
            is_between = (frame.first.left <= np.abs(points)) & (np.abs(points) <= frame.first.right)
            is_in_wedge = (np.angle(points) - azimuth.left) % (2 * np.pi) <= azimuth.right - azimuth.left
            shares.append(np.mean(is_between & is_in_wedge))
        return np.array(shares)

    def areas(self, edges: Floats) -> Floats:
        """The area of each ring that the gas's masses stand for, or NaN if the domain has none of it."""
        frame, rings = self.frame, np.pi * np.diff(edges**2)
        if self.orbits.distance is not None:
            return np.diff(frame.bounds, axis=0)[:, self._across].prod(axis=1)
        if self.is_concentric:
            azimuth = frame[frame.azimuth_index]
            areas = rings * (azimuth.right - azimuth.left) / (2 * np.pi) if azimuth.is_resolved else rings
        elif frame.is_curved:
            areas = rings * self._sampled_shares(edges)
        else:
            whole = _rectangles(*self._domain())
            shares = np.diff(whole.within(np.zeros(len(edges), int), edges))
            areas = shares * np.diff(frame.bounds[:, self._across], axis=0).prod()
        return np.where((areas > 0) & (np.diff(edges) > _ROUNDING * edges[1:]), areas, np.nan)
