"""A sample of cells or particles, drawn by mass, that is small enough to fit the gas's shape and motion."""

from typing import Any, NamedTuple

import numpy as np

from yt_thermion.arrays import Floats, Integers
from yt_thermion.inputs.columns import Columns, MeshColumns, ParticleColumns
from yt_thermion.mesh.leaves import Leaves
from yt_thermion.mesh.particles import MASS, SUPPORT
from yt_thermion.mesh.reading import chunks_of

_SAMPLE_SIZE = 2**14


class MassSample(NamedTuple):
    """The last axis of a vector has its Cartesian components. Lengths are in code units."""

    positions: Floats
    weights: Floats  # the fraction of the mass that each stands for
    widths: Floats
    velocities: Floats  # 0 where there are none

    def mean(self, values: Floats) -> Floats:
        return np.asarray(self.weights @ values)

    def median(self, values: Floats, fraction: float = 0.5) -> float:
        """The mass-weighted median, or the value below which this fraction of the mass lies."""
        order = np.argsort(values)
        return float(values[order[np.searchsorted(np.cumsum(self.weights[order]), fraction)]])


def _drawn(masses: Floats) -> tuple[Any, Floats]:
    """The indices, in order, and the weights of a sample by mass. A small set is kept whole."""
    masses = np.where(np.isfinite(masses) & (masses > 0), masses, 0)
    if len(masses) <= _SAMPLE_SIZE or not masses.any():
        chosen = np.flatnonzero(masses)
        return chosen, masses[chosen] / masses.sum()
    below = np.cumsum(masses)
    steps = (np.arange(_SAMPLE_SIZE) + np.random.default_rng(0).random(_SAMPLE_SIZE)) / _SAMPLE_SIZE
    chosen, counts = np.unique(np.searchsorted(below, steps * below[-1]), return_counts=True)
    return chosen, counts / _SAMPLE_SIZE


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


def _of_a_mesh(gas: MeshColumns) -> MassSample:
    (mesh, density), frame = gas.cells, gas.frame
    leaves, weights = _drawn(_volumes(mesh) * density)
    (positions, widths), velocities = gas.positions_and_widths(leaves), _velocities(gas, leaves)
    for k, axis in enumerate(frame):
        if axis.name == frame.azimuth and not axis.is_resolved:  # the gas is axisymmetric
            positions[:, k] = np.random.default_rng(0).uniform(0, 2 * np.pi, len(positions))
    return MassSample(
        frame.cartesian(positions), weights, widths, frame.cartesian_vectors(positions, velocities)
    )


def _of_particles(gas: ParticleColumns) -> MassSample:
    rows = gas.rows_with_velocity()
    chosen, weights = _drawn(rows[:, MASS])
    return MassSample(rows[chosen, :3], weights, rows[chosen, SUPPORT] / 2, rows[chosen, MASS + 1 :])


def mass_sample_of(gas: Columns) -> MassSample:
    if isinstance(gas, MeshColumns):
        sample = _of_a_mesh(gas)
    else:
        assert isinstance(gas, ParticleColumns)
        sample = _of_particles(gas)
    is_valid = np.isfinite(sample.velocities).all(axis=1, keepdims=True)
    return sample._replace(velocities=np.where(is_valid, sample.velocities, 0))
