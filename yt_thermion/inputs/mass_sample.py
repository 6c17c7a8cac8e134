"""A sample of cells or particles, drawn by mass, that is small enough to fit the gas's shape and motion."""

from typing import Any, NamedTuple

import numpy as np

from yt_thermion.arrays import Floats
from yt_thermion.inputs.chunks import chunks_in
from yt_thermion.inputs.elements import Elements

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


def _drawn(gas: Elements, parameters: Any) -> tuple[Floats, float]:
    """Rows of mass, priority, position, widths and velocity; and the highest priority that was left out.

    This is priority sampling, which takes one pass and keeps a small set whole.
    """
    rows, threshold, random = np.empty((0, 11)), 0.0, np.random.default_rng(0)

    def highest(priorities: Floats) -> Any:
        nonlocal threshold
        if len(priorities) > _SAMPLE_SIZE:
            threshold = max(threshold, np.partition(priorities, -_SAMPLE_SIZE - 1)[-_SAMPLE_SIZE - 1])
        return np.flatnonzero(priorities > threshold)

    for chunk in chunks_in(gas.code.ds):
        chunk.field_parameters.update(parameters)
        centres, widths = gas.boxes(chunk)
        masses = gas.masses(chunk, (centres, widths))
        priorities = masses / (1 - random.random(len(masses)))
        if len(new := highest(priorities)):
            found = [masses[new], priorities[new], centres[new], widths[new], gas.velocities(chunk, new)]
            rows = np.vstack([rows, np.column_stack(found)])
            rows = rows[highest(rows[:, 1])]
    return rows[rows[:, 1] > threshold], threshold


def mass_sample_of(gas: Elements, data: Any = None) -> MassSample:
    """The gas is read with the field parameters of the container `data`."""
    (rows, threshold), frame = _drawn(gas, {} if data is None else dict(data.field_parameters)), gas.frame
    weights, (positions, widths, velocities) = np.maximum(rows[:, 0], threshold), np.hsplit(rows[:, 2:], 3)
    sizes = np.nan_to_num(frame.least_width(positions, widths)) / (2 if gas.are_particles else 1)
    if frame.azimuth:  # each point may lie anywhere in its cell, which in axisymmetric gas is a full turn
        k = frame.azimuth_index
        arcs = widths[:, k] if frame[k].is_resolved else 2 * np.pi
        positions[:, k] += arcs * np.random.default_rng(0).uniform(-0.5, 0.5, len(positions))
    velocities[~np.isfinite(velocities).all(axis=1)] = 0
    return MassSample(
        frame.cartesian(positions),
        weights / (weights.sum() or 1),
        sizes,
        frame.cartesian_vectors(positions, velocities),
    )
