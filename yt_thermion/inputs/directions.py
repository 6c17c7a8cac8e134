"""The directions from which a disk or a cloud is irradiated."""

import math
from typing import NamedTuple

from yt_thermion.codes.common.base import Code
from yt_thermion.errors import cure, keyword
from yt_thermion.inputs.columns import Way
from yt_thermion.inputs.frame import is_particles
from yt_thermion.inputs.star import Star
from yt_thermion.mesh.frame import Frame


class Directions(NamedTuple):
    ways: list[Way]
    to_midplane: Way | None = None  # in half of a disk

    def names(self, frame: Frame) -> list[str]:
        return ["-+"[way.sign > 0] + frame[way.axis].name for way in self.ways]

    def notes(self, frame: Frame) -> list[str]:
        names = self.names(frame)
        lines = [f"the columns are along {', '.join(names)}"]
        if self.to_midplane:
            lines.append(
                f"the domain is half of a disk: the far face is the column along "
                f"{names[self.ways.index(self.to_midplane)]} to the midplane, plus the whole column"
            )
        return lines


def every_way(frame: Frame) -> list[Way]:
    return [
        Way(k, sign)
        for k, axis in enumerate(frame)
        if axis.is_resolved and axis.name != frame.azimuth
        for sign in (1, -1)
    ]


def of_a_cloud(code: Code, frame: Frame) -> Directions:
    ways = [
        way
        for way in every_way(frame)
        if not frame[way.axis].is_angle and (frame[way.axis].name, way.sign) != ("r", -1)
    ]
    if not ways:
        raise ValueError(
            f"{code.ds} has only one cell in each outward direction, so it has no column. Use the whole "
            f"output, or pass {keyword('ionization_rate')}."
        )
    if code.is_cut_from_more():
        code.warn(
            "cut columns",
            f"the file is a cut through the run, so nothing comes in along {' and '.join(code.cuts())}. "
            "Use the whole output.",
        )
    return Directions(ways)


def _is_at_edge(code: Code, frame: Frame, way: Way, plane: float) -> bool:
    """Within a tenth of the thinnest cell there."""
    axis = frame[way.axis]
    edge, length = axis.right if way.sign > 0 else axis.left, axis.right - axis.left
    if edge == plane or abs(edge - plane) > 0.1 * length:
        return edge == plane
    at = code.ds.coordinates.axis_id[axis.name]
    widths = code.ds.slice(at, edge - way.sign * 1e-6 * length).fwidth.d[:, at]
    return bool(widths.size and abs(edge - plane) <= 0.1 * widths.min())


def check_disk_axis(frame: Frame, axis: str) -> None:
    if frame.is_curved and axis != "z":
        raise ValueError(
            f"In curved coordinates a disk's axis is z; got {axis}. Leave out {cure('axis=', '--disk-axis')}."
        )


def of_a_disk(code: Code, frame: Frame, axis: str, star: Star | None) -> Directions:
    k = frame.names.index("theta" if frame.is_spherical else axis)
    if not frame[k].is_resolved:
        other = "" if frame.is_curved else f", name the disk's axis with {cure('axis=', '--disk-axis')}"
        raise ValueError(
            f"{code.ds} has one cell along {frame[k].name}, so the gas above a cell is unknown. Use the "
            f"whole output{other}, or, if the density is a surface density, pass {keyword('scale_height')}."
        )
    ways = [Way(k, 1), Way(k, -1)]
    plane = math.pi / 2 if frame.is_spherical else None if star is None else float(star.place[k])
    if plane is None or is_particles(code):
        return Directions(ways)
    return Directions(ways, next((way for way in ways if _is_at_edge(code, frame, way, plane)), None))
