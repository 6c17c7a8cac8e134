"""The default rings: even in log R, but wide enough for their cells, or to hold many particles."""

import math
from typing import NamedTuple

import numpy as np

from yt_thermion.arrays import Floats
from yt_thermion.inputs.chunks import chunks_in
from yt_thermion.profiles.geometry import DiskGeometry
from yt_thermion.profiles.histogram import Histogram

_MOST_RINGS = 64
_ENOUGH_PARTICLES = 6400  # in a ring, for a Poisson noise of 1.25%
_FEWEST_RINGS = 8  # with few particles, noise is accepted for the sake of this many
_WIDEST = 2.0  # a ratio of radii, within which a power law's mean is within 2% of its central value


class _Survey(NamedTuple):
    """The radii at which there is gas, with those within 1% of each other merged."""

    radii: Floats
    counts: Floats
    widths: Floats  # on a mesh, the mass-weighted mean of the least width of a ring
    outermost: float
    thickness: float  # on a spherical mesh, the mass-weighted mean of (z/r)²


def _surveyed(geometry: DiskGeometry) -> _Survey:
    counts, masses, widths = Histogram(1), Histogram(1), Histogram(1)
    outermost, total, squares = 0.0, 0.0, 0.0
    for chunk in chunks_in(geometry.code.ds):
        gas = geometry.gas_in(chunk)
        mass, radii, width = (x[gas.masses > 0] for x in (gas.masses, gas.radii, gas.widths))
        one_bin = np.zeros(len(mass), int)
        counts.add(one_bin, radii, np.ones(len(mass)))
        if not geometry.orbits.gas.are_particles:
            masses.add(one_bin, radii, mass)
            widths.add(one_bin, radii, mass * width)
        outermost = gas.shapes.outer[gas.masses > 0].max(initial=outermost)
        if geometry.is_spherical:
            total += mass.sum()
            squares += float(mass @ (gas.heights.mean(axis=0)[gas.masses > 0] / (radii + width / 2)) ** 2)
    found = counts.intervals(0)
    if not len(found.weights):
        raise ValueError(f"{geometry.code.ds} has no cell with a valid density. Check it, and its units.")
    means = widths.intervals(0).weights / masses.intervals(0).weights
    return _Survey(found.sums / found.weights, found.weights, means, outermost, squares / (total or 1))


def _on_a_mesh(geometry: DiskGeometry, survey: _Survey) -> list[float]:
    outer = min(survey.outermost, geometry.last_whole_ring)
    if geometry.is_concentric:
        # Near the mesh's outer sphere, the gas above 2.5 scale heights is missing.
        trimmed = outer * max(0.7, 1 - 3 * survey.thickness)
        is_usable = (survey.radii > 0) & (survey.radii <= trimmed)
        if geometry.is_spherical and is_usable.sum() > 1:
            outer = survey.radii[is_usable][-1]
    else:
        is_usable = survey.radii >= 2 * survey.widths
    is_usable &= survey.radii < outer * (1 - 1e-3)
    if not is_usable.any():
        return [max(geometry.radial_range[0], 0 if geometry.is_concentric else outer / 2), outer]
    radii, widths = survey.radii[is_usable], survey.widths[is_usable]
    step = math.expm1(math.log(outer / radii[0]) / _MOST_RINGS)
    edges: list[float] = []
    least = 0.0
    for radius, width in zip(radii, widths, strict=True):
        if not edges or radius - edges[-1] >= 0.99 * least:
            edges.append(radius)
            least = max(width, step * radius)
    return [*(edges[:-1] if outer - edges[-1] < least / 2 and len(edges) > 1 else edges), outer]


def _among_particles(geometry: DiskGeometry, survey: _Survey) -> list[float]:
    # Edges lie halfway between particles, since a run may start with them on circles.
    gaps, below = (survey.radii[1:] + survey.radii[:-1]) / 2, np.cumsum(survey.counts)[:-1]
    gaps, below = (x[gaps <= geometry.last_whole_ring] for x in (gaps, below))
    if len(gaps) < 2:
        return [0.9 * survey.radii[0], 1.1 * survey.outermost]
    enough = min(_ENOUGH_PARTICLES, (below[-1] - below[0]) / _FEWEST_RINGS)
    narrowest, chosen = (gaps[-1] / gaps[0]) ** (1 / _MOST_RINGS), [0]
    for k in range(1, len(gaps)):
        ratio, count = gaps[k] / gaps[chosen[-1]], below[k] - below[chosen[-1]]
        if (ratio >= narrowest and count >= enough) or ratio >= _WIDEST or k == len(gaps) - 1:
            chosen.append(k)
    # The few particles beyond a disk's edges would give only noise.
    filled = np.flatnonzero(np.diff(below[chosen]) >= min(enough / 2, np.diff(below[chosen]).max()))
    return list(gaps[chosen[filled[0] : filled[-1] + 2]])


def default_edges(geometry: DiskGeometry, count: int | None) -> Floats:
    """In code units. With a `count`, there are that many rings over the same range, even in log R."""
    choose = _among_particles if geometry.orbits.gas.are_particles else _on_a_mesh
    edges = np.array(choose(geometry, _surveyed(geometry)))
    if count is None:
        return edges
    return np.asarray((np.geomspace if edges[0] > 0 else np.linspace)(edges[0], edges[-1], count + 1))
