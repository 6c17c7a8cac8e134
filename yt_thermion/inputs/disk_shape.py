"""Warnings for gas that does not lie as a disk's irradiation takes it to."""

from collections.abc import Iterator

import numpy as np

from yt_thermion.arrays import Floats
from yt_thermion.errors import cure
from yt_thermion.inputs.columns import Columns, Matter, MeshColumns
from yt_thermion.inputs.star import Star

_LARGEST_TILT = 20  # degrees
_LEAST_ROTATION = 0.1  # the angular momentum over the sum of its parts' sizes; below this, it is noise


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
                "If it is the midplane, pass star= in that plane in place of distance=; it may lie "
                "outside the box.",
            )
