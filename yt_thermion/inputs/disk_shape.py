"""Warn if the gas is not a disk about the axis and the star that its irradiation or its orbits assume."""

from typing import NamedTuple

import numpy as np

from yt_thermion.arrays import Floats
from yt_thermion.errors import hint
from yt_thermion.inputs.elements import Elements
from yt_thermion.inputs.mass_sample import MassSample
from yt_thermion.inputs.star import Star, position_in_words, star_keyword
from yt_thermion.mesh.frame import Frame

_LARGEST_TILT = 20  # degrees
_LEAST_ROTATION = 0.1  # |Σ L| / Σ |L|, below which the total angular momentum is noise
_FLAT = 0.25  # a ratio of variances, so flat gas is less than half as thick as it is wide
_FEWEST = 30  # cells or particles of equal mass that are needed to show a shape
_NEAR_EDGE = 0.1  # as a fraction of the domain
_LARGEST_SCATTER = 0.4  # the sine of the flow's angle from a spiral; 0.3 in a collapsing core, 0.7 in noise
_LEAST_CURVATURE = 0.05  # the flow's variance across its mean direction, as in a wedge of 45°
_INNER_MASS = 0.1  # the fraction of the mass that defines the inner disk


def _depth_inside(frame: Frame, star: Star) -> float:
    """How far the star is inside a Cartesian domain, as a fraction. A curved one surrounds its axis."""
    if frame.is_curved:
        azimuth = frame[frame.azimuth_index]
        return 0.5 if azimuth.is_full_turn or not azimuth.is_resolved else -1
    (left, right), resolved = frame.bounds, [axis.is_resolved for axis in frame]
    return float((np.minimum(star.place - left, right - star.place) / (right - left))[resolved].min())


def _relative_velocities(sample: MassSample) -> Floats:
    """The velocities relative to the centre of mass."""
    drift = sample.mean(sample.velocities)
    return np.where(np.isclose(sample.velocities, drift, atol=0), 0, sample.velocities - drift)


def _degrees_from(direction: Floats, axis: str) -> float:
    return float(np.degrees(np.arccos(min(1, abs(direction["xyz".index(axis)])))))


def _nearest_axis(direction: Floats) -> str:
    return "xyz"[np.abs(direction).argmax()]


def _tilted_spin(sample: MassSample, frame: Frame, axis: str, star: Star) -> Floats | None:
    """The direction of the angular momentum, if it is off the axis."""
    depth = _depth_inside(frame, star)
    if depth < -_NEAR_EDGE or not all(one.is_resolved for one in frame):
        return None  # a part of a disk does not give the direction of the whole
    is_whole = depth > _NEAR_EDGE
    offsets = sample.positions - frame.cartesian(star.place)
    spins = np.cross(offsets, _relative_velocities(sample) if is_whole else sample.velocities)
    spin = sample.mean(spins)
    if not np.linalg.norm(spin) > _LEAST_ROTATION * sample.mean(np.linalg.norm(spins, axis=1)):
        return None
    # In a half or a quarter of a disk, the components across the axis do not cancel, but they stay smaller.
    unit = spin / np.linalg.norm(spin)
    is_off = _degrees_from(unit, axis) > _LARGEST_TILT if is_whole else _nearest_axis(unit) != axis
    return unit if is_off else None


def _covariance(sample: MassSample) -> Floats:
    offsets = sample.positions - sample.mean(sample.positions)
    return np.asarray((sample.weights * offsets.T) @ offsets)


def _covariance_of_domain(frame: Frame) -> Floats:
    fractions = (np.indices((8, 8, 8)).reshape(3, -1).T + 0.5) / 8
    left, right = frame.bounds
    return np.cov(frame.cartesian(left + fractions * (right - left)).T)


def _tilted_layer(sample: MassSample, frame: Frame, axis: str, star: Star) -> Floats | None:
    """The normal of a flat layer of gas through the star, if it is off the axis."""
    kept = np.flatnonzero([one.is_resolved for one in frame])
    if len(kept) < (3 if frame.is_curved else 2) or _depth_inside(frame, star) < -_NEAR_EDGE:
        return None
    covariance, normal = _covariance(sample), np.zeros(3)
    variances, directions = np.linalg.eigh(covariance[np.ix_(kept, kept)])
    normal[kept], k = directions[:, 0], "xyz".index(axis)
    height = normal @ (sample.mean(sample.positions) - frame.cartesian(star.place))
    # Uniform gas has the shape of its box, which says nothing of a disk.
    others = min(variances[1], covariance[k, k], 2 * normal @ _covariance_of_domain(frame) @ normal)
    is_layer = max(variances[0], height**2 / 4) < _FLAT * others
    return normal if is_layer and _degrees_from(normal, axis) > _LARGEST_TILT else None


def _other_stratification(sample: MassSample, frame: Frame, axis: str) -> Floats | None:
    """In a shearing box, find another axis along which the gas is far thinner than along the rest."""
    kept = [k for k, one in enumerate(frame) if one.is_resolved]
    if frame.is_curved or len(kept) < 2:
        return None
    filled = np.diag(_covariance(sample)) / np.diag(_covariance_of_domain(frame))
    thinnest, *others = sorted(kept, key=lambda k: filled[k])
    is_flat = filled[thinnest] < 2 * _FLAT * min(1, filled[others[0]])
    return np.eye(3)[thinnest] if is_flat and frame.names[thinnest] != axis else None


class _Fit(NamedTuple):
    scatter: float
    centre: Floats


def _centre_of_flow(sample: MassSample, positions: Floats, velocities: Floats) -> _Fit | None:
    """Fit the point in a plane about which the flow has a constant pitch, as in orbits or spiral infall.

    With the flow's direction v, it solves cos α v·(x - c) + sin α v×(x - c) = 0 by least squares, for the
    centre c and the pitch α. It returns None if that does not describe the gas, or does not determine c.
    """
    speeds = np.linalg.norm(velocities, axis=1)
    masses = np.where(speeds > 0, sample.weights, 0)
    if masses.sum() < 0.5:
        return None
    flow = velocities / np.where(speeds > 0, speeds, 1)[:, None]
    if np.linalg.eigvalsh((masses * flow.T) @ flow)[0] < _LEAST_CURVATURE * masses.sum():
        return None
    origin, radii = sample.mean(positions), np.ones(len(positions))
    x, y = (positions - origin).T
    products = np.column_stack([flow[:, 0] * x + flow[:, 1] * y, flow[:, 0] * y - flow[:, 1] * x])
    for _ in range(3):  # dividing by the last iteration's radii turns the residuals into angles
        weights = (np.sqrt(masses) / radii)[:, None]
        fits = np.linalg.lstsq(weights * flow, weights * products, rcond=None)[0]
        residuals = weights * (products - flow @ fits)
        squares, pitches = np.linalg.eigh(residuals.T @ residuals)
        (cos, sin), (a, b) = pitches[:, 0], fits @ pitches[:, 0]
        centre = np.array([cos * a - sin * b, sin * a + cos * b])
        radii = np.hypot(x - centre[0], y - centre[1])
        radii = np.maximum(radii, np.maximum(sample.median(radii, _INNER_MASS), sample.widths))
    scatter = float(np.sqrt(abs(squares[0]) / masses.sum()))
    return _Fit(scatter, origin + centre) if scatter < _LARGEST_SCATTER else None


def _centre_of_layer(sample: MassSample, frame: Frame, across: list[int]) -> _Fit | None:
    """For gas with no velocities, the centre of mass of a round, flat disk that lies wholly in the box."""
    middle, variances = sample.mean(sample.positions)[across], np.diag(_covariance(sample))
    wide, thin = variances[across], np.delete(variances, across)[0]
    left, right = frame.bounds[:, across]
    is_whole = np.all(np.minimum(middle - left, right - middle) > 2 * np.sqrt(wide))
    is_a_disk = thin < _FLAT * wide.min() and wide.max() < 2 * wide.min()
    return _Fit(_LARGEST_SCATTER, middle) if is_whole and is_a_disk and not frame.is_curved else None


def _distant_centre(sample: MassSample, frame: Frame, axis: str, star: Star) -> Floats | None:
    """The centre that the gas orbits, if the star is far from it.

    "Far" is a third of the radius that holds a tenth of the mass, which allows for one star of a binary. It
    grows to all of that radius as the orbits become less circular.
    """
    k, position = "xyz".index(axis), frame.cartesian(star.place)
    across, middle = [one for one in range(3) if one != k], sample.mean(sample.positions)
    flows = [sample.velocities]
    if _depth_inside(frame, star) > _NEAR_EDGE:  # a whole disk may drift
        flows.append(_relative_velocities(sample))
    found = [_centre_of_flow(sample, sample.positions[:, across], flow[:, across]) for flow in flows]
    fits = list(filter(None, found if sample.velocities.any() else [_centre_of_layer(sample, frame, across)]))
    height = max(0, abs(position[k] - middle[k]) - 2 * np.sqrt(_covariance(sample)[k, k]))

    def is_far(fit: _Fit) -> bool:
        inner = sample.median(np.linalg.norm(sample.positions[:, across] - fit.centre, axis=1), _INNER_MASS)
        near = max(inner * min(1, 1 / 3 + 5 * fit.scatter), 2 * sample.median(sample.widths, _INNER_MASS))
        return bool(np.hypot(np.linalg.norm(position[across] - fit.centre), height) > near)

    if not fits or not all(map(is_far, fits)):
        return None
    return np.insert(min(fits, key=lambda fit: fit.scatter).centre, k, middle[k] if height else position[k])


def _warn_of_axis(gas: Elements, subject: str, direction: Floats, axis: str) -> None:
    nearest, advice = _nearest_axis(direction), "Rotate the data so that it lies along an axis."
    if _degrees_from(direction, nearest) <= _LARGEST_TILT and not gas.frame.is_curved:
        advice = hint(f'Pass axis="{nearest}".', f"Pass --disk-axis {nearest}.")
    gas.code.warn(
        f"tilt from {axis}",
        f"{subject} is {_degrees_from(direction, axis):.0f}° from the disk's axis {axis}, along "
        f"({', '.join(f'{x:z.2f}' for x in direction)}), so the columns to the faces are too large, and the "
        f"orbital radii too small. {advice}",
    )


def _warn_of_star(gas: Elements, centre: Floats, star: Star) -> None:
    frame = gas.frame
    distance = float(np.linalg.norm(centre - frame.cartesian(star.place)))
    rounded = np.round(centre, 2 - int(np.floor(np.log10(distance))))
    x, y, z = (f"{one:z.6g}" for one in rounded)
    advice = f"If the star is there, pass {star_keyword(rounded)}."
    if frame.is_curved:
        advice = f"Check the star, which is given in {', '.join(gas.code.ds.coordinates.axis_order)}."
    gas.code.warn(
        star.topic,
        f"the star{f', {star.name},' if star.name else ''} is at {position_in_words(frame, star.place)}, "
        f"but the gas orbits a point {distance:.3g} from there, at x = {x}, y = {y}, z = {z}, all in code "
        f"units. {advice}",
    )


def warn_of_shape(gas: Elements, sample: MassSample, axis: str, star: Star | None) -> None:
    """Warn of the first mismatch only, since a wrong axis spoils the search for the centre."""
    frame = gas.frame
    if not len(sample.weights):
        return
    if star and (spin := _tilted_spin(sample, frame, axis, star)) is not None:
        _warn_of_axis(gas, "the gas's angular momentum", spin, axis)
        return
    if sample.weights @ sample.weights > 1 / _FEWEST:
        return
    normal = _tilted_layer(sample, frame, axis, star) if star else _other_stratification(sample, frame, axis)
    if normal is not None:
        normal = normal * np.sign(normal[np.abs(normal).argmax()])
        _warn_of_axis(gas, "the gas is flattened in a direction that", normal, axis)
    elif star and (centre := _distant_centre(sample, frame, axis, star)) is not None:
        _warn_of_star(gas, centre, star)
