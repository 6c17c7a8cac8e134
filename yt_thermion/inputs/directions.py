"""The directions from which a disk or a cloud is irradiated."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from yt_thermion.arrays import Floats
from yt_thermion.codes.common.base import Code
from yt_thermion.errors import cure
from yt_thermion.inputs.columns import Columns, Matter, MeshColumns, Way
from yt_thermion.inputs.frame import is_particles
from yt_thermion.inputs.star import Star
from yt_thermion.mesh.frame import Frame

_LARGEST_TILT = 20  # degrees
_LEAST_ROTATION = 0.1  # the angular momentum over the sum of its parts' sizes; below this, it is noise


class Directions(NamedTuple):
    ways: list[Way]
    to_midplane: Way | None = None  # in half of a disk

    def story(self, frame: Frame) -> list[str]:
        def name(way: Way) -> str:
            return "-+"[way.sign > 0] + frame[way.axis].name

        lines = [f"the columns are along {', '.join(map(name, self.ways))}"]
        if self.to_midplane:
            lines.append(
                f"the domain is half of a disk: the far face is the column along {name(self.to_midplane)} "
                "to the midplane, plus the whole column"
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
            "output, or pass ionization_rate=."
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
            "whole "
            f"output{other}, or, if the density is a surface density, pass scale_height=."
        )
    ways = [Way(k, 1), Way(k, -1)]
    plane = math.pi / 2 if frame.is_spherical else None if star is None else float(star.place[k])
    if plane is None or is_particles(code):
        return Directions(ways)
    return Directions(ways, next((way for way in ways if _is_at_edge(code, frame, way, plane)), None))


def _moving(gas: Columns) -> Iterator[Matter]:
    """With Cartesian components."""
    for places, masses, velocities in gas.moving_matter():
        is_valid = np.isfinite(masses) & np.isfinite(velocities).all(axis=1)
        places, velocities = places[is_valid], velocities[is_valid]
        yield Matter(
            gas.frame.cartesian(places), masses[is_valid], gas.frame.cartesian_vectors(places, velocities)
        )


def _angular_momentum(gas: Columns, star: Star) -> Floats | None:
    """About the star, less any drift of the whole. None where the gas hardly rotates."""
    sums = [(masses.sum(), *masses @ velocities) for _, masses, velocities in _moving(gas)]
    mass, *momentum = np.reshape(sums, (-1, 4)).sum(axis=0)
    if not mass:
        return None
    drift, spin, size = np.divide(momentum, mass), np.zeros(3), 0.0
    for places, masses, velocities in _moving(gas):
        own = np.where(np.isclose(velocities, drift, atol=0), 0, velocities - drift)
        spins = np.cross(places - gas.frame.cartesian(star.place), own)
        spin, size = spin + masses @ spins, size + float(masses @ np.linalg.norm(spins, axis=1))
    return spin if np.linalg.norm(spin) > _LEAST_ROTATION * size else None


def warn_of_tilt(gas: Columns, axis: str, star: Star) -> None:
    frame = gas.frame
    if not all(one.is_resolved for one in frame) or any(
        one.name == frame.azimuth and not one.is_full_turn for one in frame
    ):
        return  # a part of a disk says nothing of the whole's direction
    if (spin := _angular_momentum(gas, star)) is None:
        return
    unit = spin / np.linalg.norm(spin)
    tilts = dict(zip("xyz", np.degrees(np.arccos(np.abs(unit).clip(max=1))), strict=True))
    if tilts[axis] > _LARGEST_TILT:
        nearest = min(tilts, key=tilts.__getitem__)
        advice = cure(f'Pass axis="{nearest}".', f"Pass --disk-axis {nearest}.")
        gas.code.warn(
            f"tilt from {axis}",
            f"the gas's angular momentum is {tilts[axis]:.0f}° from the disk's axis {axis}, along "
            f"({', '.join(f'{x:z.2f}' for x in unit)}), so the columns to the faces are too large. "
            + (
                advice
                if tilts[nearest] <= _LARGEST_TILT and not frame.is_curved
                else "Turn the data so that it lies along an axis."
            ),
        )


def warn_of_half_box(gas: Columns, k: int) -> None:
    """Without a star, nothing but the gas itself says where the midplane is."""
    axis = gas.frame[k]
    if isinstance(gas, MeshColumns) and 0 in (axis.left, axis.right) and not axis.is_angle:
        mesh, density = gas.gas
        heights = np.abs(mesh.index.middles[mesh.index.rows[:, k]])
        low, high = (np.median(density[heights == height]) for height in (heights.min(), heights.max()))
        if low > 10 * high and low > np.percentile(density, 80):
            gas.code.warn(
                "half box",
                f"the gas is densest at the edge {axis.name} = 0, which is taken for a face of the disk. "
                "If it is "
                "the midplane, pass star= in that plane in place of distance=; it may lie outside the box.",
            )
