"""Mirrors: the edges of a domain that are planes of symmetry, through which no radiation enters."""

import math
from typing import Literal, NamedTuple

import numpy as np

from yt_thermion.arrays import Floats
from yt_thermion.codes.common.base import Code
from yt_thermion.errors import keyword
from yt_thermion.inputs.frame import is_particles
from yt_thermion.inputs.star import Star
from yt_thermion.mesh.frame import Edge, Frame
from yt_thermion.model import Irradiation
from yt_thermion.provenance import CONVENTION, USER, Origin, in_file

Reason = Literal["named", "boundary", "midplane"]

_ORIGINS: dict[Reason, Origin] = {
    "named": USER,
    "boundary": in_file("a reflecting boundary"),
    "midplane": CONVENTION,
}
_ROUNDING = 1e-6  # as a fraction of the domain, whose edges may be stored in single precision
_EQUATOR = np.array([0, math.pi / 2, 0])  # the spherical origin, with the only θ that is a plane


class Mirror(NamedTuple):
    edge: Edge
    reason: Reason

    @property
    def origin(self) -> Origin:
        return _ORIGINS[self.reason]


def vertical_of(frame: Frame, axis: str) -> int:
    """The index of the frame's axis that leads to the faces of a disk about this Cartesian axis."""
    return frame.names.index("theta" if frame.is_spherical else axis)


def _named(code: Code, frame: Frame, names: tuple[str, ...]) -> list[Mirror]:
    edges = {frame.name_of(edge): edge for edge in (Edge(k, sign) for k in range(3) for sign in (-1, 1))}
    if unknown := [name for name in names if name not in edges]:
        raise ValueError(
            f"{keyword('mirror')} names the edge {unknown[0]}, but the axes of {code.ds} are "
            f"{', '.join(code.ds.coordinates.axis_order)}. Name an end of one of those."
        )
    return [Mirror(edges[name], "named") for name in names if frame[edges[name].axis].is_resolved]


def _is_within_a_cell(code: Code, frame: Frame, edge: Edge, point: Floats) -> bool:
    """Whether the edge is within one cell of the point along its axis, by the nearest cell at the edge."""
    axis, wall = frame[edge.axis], frame.position_of(edge)
    gap, length = abs(wall - point[edge.axis]), axis.right - axis.left
    if gap <= _ROUNDING * length:
        return True
    if gap > length / 3 or is_particles(code):
        return False
    order = [code.ds.coordinates.axis_id[name] for name in frame.names]
    cells = code.ds.slice(order[edge.axis], wall - edge.sign * _ROUNDING * length)
    if not len(positions := cells.fcoords.d[:, order]):
        return False
    width = cells.fwidth.d[frame.distance(positions, point).argmin(), order[edge.axis]]
    return bool(gap <= width + _ROUNDING * length)


def _is_a_plane(code: Code, frame: Frame, edge: Edge) -> bool:
    """Walls of constant r are curved, and so are those of constant θ except the equator."""
    name = frame.names[edge.axis]
    if frame.is_spherical and name == "theta":
        return _is_within_a_cell(code, frame, edge, _EQUATOR)
    return name != "r"


def _from_the_files(code: Code, frame: Frame) -> list[Mirror]:
    """An axis with a wall at each end is a closed box, and its files do not say which is the mirror."""
    names = code.ds.coordinates.axis_order
    walls = {Edge(frame.names.index(names[k]), sign) for k, sign in code.reflecting_edges()}
    planes = {edge for edge in walls if frame[edge.axis].is_resolved and _is_a_plane(code, frame, edge)}
    return [Mirror(edge, "boundary") for edge in planes if edge.opposite not in planes]


def _midplane(code: Code, frame: Frame, axis: str, star: Star | None) -> list[Mirror]:
    k = vertical_of(frame, axis)
    point = _EQUATOR if frame.is_spherical else None if star is None else star.place
    if point is None or not frame[k].is_resolved or frame[k].is_periodic:
        return []
    edges = Edge(k, -1), Edge(k, 1)
    return [Mirror(edge, "midplane") for edge in edges if _is_within_a_cell(code, frame, edge, point)]


def find_mirrors(code: Code, frame: Frame, sources: Irradiation, star: Star | None) -> list[Mirror]:
    """There is at most one mirror for each axis. Those that the user names replace all others."""
    if sources.mirror is not None:
        return _named(code, frame, sources.mirror)
    by_axis = {mirror.edge.axis: mirror for mirror in _from_the_files(code, frame)}
    for midplane in _midplane(code, frame, sources.axis, star) if sources.kind == "disk" else ():
        # A reflecting wall at the other end is then the top of the box, and not a plane of symmetry.
        if by_axis.get(midplane.edge.axis) != Mirror(midplane.edge, "boundary"):
            by_axis[midplane.edge.axis] = midplane
    return sorted(by_axis.values())
