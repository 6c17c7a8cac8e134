"""Cells or particles that stand for all of the gas, few enough to ask about its shape and its motion."""

from typing import Any, NamedTuple

import numpy as np

from yt_thermion.arrays import Floats, Integers
from yt_thermion.inputs.columns import Columns, MeshColumns, ParticleColumns
from yt_thermion.mesh.leaves import Leaves
from yt_thermion.mesh.reading import chunks_of

_MOST = 2**14


class Matter(NamedTuple):
    """With Cartesian components, which come last. Lengths are in code units."""

    positions: Floats
    shares: Floats  # of the mass
    widths: Floats
    velocities: Floats  # 0 where there are none

    def mean(self, values: Floats) -> Floats:
        return np.asarray(self.shares @ values)

    def median(self, values: Floats, share: float = 0.5) -> float:
        """Or the value below which this share of the mass lies."""
        order = np.argsort(values)
        return float(values[order[np.searchsorted(np.cumsum(self.shares[order]), share)]])


def _drawn(masses: Floats) -> tuple[Any, Floats]:
    """Some elements in their order, and the share of each. Among many, they are drawn by mass."""
    masses = np.where(np.isfinite(masses) & (masses > 0), masses, 0)
    if len(masses) <= _MOST or not masses.any():
        chosen = np.flatnonzero(masses)
        return chosen, masses[chosen] / masses.sum()
    below = np.cumsum(masses)
    steps = (np.arange(_MOST) + np.random.default_rng(0).random(_MOST)) / _MOST
    chosen, counts = np.unique(np.searchsorted(below, steps * below[-1]), return_counts=True)
    return chosen, counts / _MOST


def _volumes(mesh: Leaves) -> Floats:
    frame, index, volumes = mesh.frame, mesh.index, np.ones(len(mesh))
    first = index.middles ** (frame.is_curved + frame.is_spherical)
    for k, factor in enumerate([first, np.sin(index.middles) if frame.is_spherical else 1, 1]):
        volumes *= (factor * index.widths).take(index.rows[:, k])
    return volumes


def _velocities(gas: MeshColumns, leaves: Integers) -> Floats:
    """A run may lack the component along an axis of one cell."""
    ds, velocities, done = gas.code.ds, np.zeros((len(leaves), 3)), 0
    fields = {k: (gas.code.ftype, f"velocity_{name}") for k, name in enumerate(gas.frame.names)}
    fields = {k: field for k, field in fields.items() if field in ds.field_info}
    if not fields or any(axis.is_resolved and k not in fields for k, axis in enumerate(gas.frame)):
        return velocities
    for chunk in chunks_of(ds, gas.frame):
        parts = {k: chunk[field] for k, field in fields.items()}
        size = len(next(iter(parts.values())))
        here = slice(*np.searchsorted(leaves, [done, done + size]))
        for k, part in parts.items():
            velocities[here, k] = part[leaves[here] - done].to_value("cm/s")
        done += size
    return velocities


def _of_a_mesh(gas: MeshColumns) -> Matter:
    (mesh, density), frame = gas.gas, gas.frame
    leaves, shares = _drawn(_volumes(mesh) * density)
    (positions, widths), velocities = gas.positions_and_widths(leaves), _velocities(gas, leaves)
    for k, axis in enumerate(frame):
        if axis.name == frame.azimuth and not axis.is_resolved:  # the gas goes all the way round
            positions[:, k] = np.random.default_rng(0).uniform(0, 2 * np.pi, len(positions))
    return Matter(frame.cartesian(positions), shares, widths, frame.cartesian_vectors(positions, velocities))


def _of_particles(gas: ParticleColumns) -> Matter:
    rows = gas.moving_rows()
    chosen, shares = _drawn(rows[:, 4])
    return Matter(rows[chosen, :3], shares, rows[chosen, 3] / 2, rows[chosen, 5:])


def matter_of(gas: Columns) -> Matter:
    if isinstance(gas, MeshColumns):
        matter = _of_a_mesh(gas)
    else:
        assert isinstance(gas, ParticleColumns)
        matter = _of_particles(gas)
    is_valid = np.isfinite(matter.velocities).all(axis=1, keepdims=True)
    return matter._replace(velocities=np.where(is_valid, matter.velocities, 0))
