"""Warnings for gas that does not lie as a disk's irradiation takes it to: about its axis and its star."""

from typing import NamedTuple

import numpy as np

from yt_thermion.arrays import Floats
from yt_thermion.errors import hint
from yt_thermion.inputs.columns import Columns
from yt_thermion.inputs.matter import Matter, matter_of
from yt_thermion.inputs.star import Star, position_in_words, star_keyword
from yt_thermion.mesh.frame import Frame

_LARGEST_TILT = 20  # degrees
_LEAST_ROTATION = 0.1  # the angular momentum over the sum of its parts' sizes; below this, it is noise
_FLAT = 0.25  # a ratio of variances, so flat gas is less than half as thick as it is wide
_FEWEST = 30  # cells or particles of equal mass that show a shape
_NEAR_EDGE = 0.1  # of the domain
_LARGEST_SCATTER = 0.4  # the sine of the flow's angle from a spiral; 0.3 in a collapsing core, 0.7 in noise
_LEAST_TURNING = 0.05  # the flow's variance across its mean direction, as in a wedge of 45°
_INNER_MASS = 0.1


def _depth_inside(frame: Frame, star: Star) -> float:
    """How far the star is inside a Cartesian domain, as a share of it. Curved ones surround their axis."""
    if frame.is_curved:
        azimuth = frame[frame.names.index(str(frame.azimuth))]
        return 0.5 if azimuth.is_full_turn or not azimuth.is_resolved else -1
    (left, right), resolved = frame.bounds, [axis.is_resolved for axis in frame]
    return float((np.minimum(star.place - left, right - star.place) / (right - left))[resolved].min())


def _own_velocities(matter: Matter) -> Floats:
    """Less the drift of the whole."""
    drift = matter.mean(matter.velocities)
    return np.where(np.isclose(matter.velocities, drift, atol=0), 0, matter.velocities - drift)


def _degrees_from(direction: Floats, axis: str) -> float:
    return float(np.degrees(np.arccos(min(1, abs(direction["xyz".index(axis)])))))


def _nearest_axis(direction: Floats) -> str:
    return "xyz"[np.abs(direction).argmax()]


def _tilted_spin(matter: Matter, frame: Frame, axis: str, star: Star) -> Floats | None:
    """The direction of the angular momentum, if it is off the axis."""
    depth = _depth_inside(frame, star)
    if depth < -_NEAR_EDGE or not all(one.is_resolved for one in frame):
        return None  # a part of a disk says nothing of the whole's direction
    is_whole = depth > _NEAR_EDGE
    offsets = matter.positions - frame.cartesian(star.place)
    spins = np.cross(offsets, _own_velocities(matter) if is_whole else matter.velocities)
    spin = matter.mean(spins)
    if not np.linalg.norm(spin) > _LEAST_ROTATION * matter.mean(np.linalg.norm(spins, axis=1)):
        return None
    # In a half or a quarter, the parts across the axis do not cancel, but they stay the smaller.
    unit = spin / np.linalg.norm(spin)
    is_off = _degrees_from(unit, axis) > _LARGEST_TILT if is_whole else _nearest_axis(unit) != axis
    return unit if is_off else None


def _covariance(matter: Matter) -> Floats:
    offsets = matter.positions - matter.mean(matter.positions)
    return np.asarray((matter.shares * offsets.T) @ offsets)


def _covariance_of_domain(frame: Frame) -> Floats:
    shares = (np.indices((8, 8, 8)).reshape(3, -1).T + 0.5) / 8
    left, right = frame.bounds
    return np.cov(frame.cartesian(left + shares * (right - left)).T)


def _tilted_sheet(matter: Matter, frame: Frame, axis: str, star: Star) -> Floats | None:
    """The normal of a sheet of gas through the star, if it is off the axis."""
    kept = np.flatnonzero([one.is_resolved for one in frame])
    if len(kept) < (3 if frame.is_curved else 2) or _depth_inside(frame, star) < -_NEAR_EDGE:
        return None
    spread, normal = _covariance(matter), np.zeros(3)
    variances, directions = np.linalg.eigh(spread[np.ix_(kept, kept)])
    normal[kept], k = directions[:, 0], "xyz".index(axis)
    height = normal @ (matter.mean(matter.positions) - frame.cartesian(star.place))
    # Uniform gas has the shape of its box, which says nothing of a disk.
    others = min(variances[1], spread[k, k], 2 * normal @ _covariance_of_domain(frame) @ normal)
    is_sheet = max(variances[0], height**2 / 4) < _FLAT * others
    return normal if is_sheet and _degrees_from(normal, axis) > _LARGEST_TILT else None


def _other_stratification(matter: Matter, frame: Frame, axis: str) -> Floats | None:
    """In a shearing box: another axis along which the gas fills far less of the box than along the rest."""
    kept = [k for k, one in enumerate(frame) if one.is_resolved]
    if frame.is_curved or len(kept) < 2:
        return None
    filled = np.diag(_covariance(matter)) / np.diag(_covariance_of_domain(frame))
    thinnest, *others = sorted(kept, key=lambda k: filled[k])
    is_flat = filled[thinnest] < 2 * _FLAT * min(1, filled[others[0]])
    return np.eye(3)[thinnest] if is_flat and frame.names[thinnest] != axis else None


class _Fit(NamedTuple):
    scatter: float
    centre: Floats


def _centre_of_flow(matter: Matter, positions: Floats, velocities: Floats) -> _Fit | None:
    """In a plane, the point from which the flow keeps one angle, as in orbits or in spiral infall.

    With the flow's direction v, it solves cos α v·(x - c) + sin α v×(x - c) = 0 by least squares, for
    the centre c and the pitch α. It is None where that does not describe the gas, or does not settle c.
    """
    speeds = np.linalg.norm(velocities, axis=1)
    masses = np.where(speeds > 0, matter.shares, 0)
    if masses.sum() < 0.5:
        return None
    flow = velocities / np.where(speeds > 0, speeds, 1)[:, None]
    if np.linalg.eigvalsh((masses * flow.T) @ flow)[0] < _LEAST_TURNING * masses.sum():
        return None
    origin, radii = matter.mean(positions), np.ones(len(positions))
    x, y = (positions - origin).T
    products = np.column_stack([flow[:, 0] * x + flow[:, 1] * y, flow[:, 0] * y - flow[:, 1] * x])
    for _ in range(3):  # each round weighs the misses by the radii of the last, which makes them angles
        weights = (np.sqrt(masses) / radii)[:, None]
        fits = np.linalg.lstsq(weights * flow, weights * products, rcond=None)[0]
        misses = weights * (products - flow @ fits)
        squares, pitches = np.linalg.eigh(misses.T @ misses)
        (cos, sin), (a, b) = pitches[:, 0], fits @ pitches[:, 0]
        centre = np.array([cos * a - sin * b, sin * a + cos * b])
        radii = np.hypot(x - centre[0], y - centre[1])
        radii = np.maximum(radii, np.maximum(matter.median(radii, _INNER_MASS), matter.widths))
    scatter = float(np.sqrt(abs(squares[0]) / masses.sum()))
    return _Fit(scatter, origin + centre) if scatter < _LARGEST_SCATTER else None


def _centre_of_sheet(matter: Matter, frame: Frame, across: list[int]) -> _Fit | None:
    """For gas with no velocities: the centre of mass of a round, flat disk that the box holds whole."""
    middle, variances = matter.mean(matter.positions)[across], np.diag(_covariance(matter))
    wide, thin = variances[across], np.delete(variances, across)[0]
    left, right = frame.bounds[:, across]
    is_whole = np.all(np.minimum(middle - left, right - middle) > 2 * np.sqrt(wide))
    is_a_disk = thin < _FLAT * wide.min() and wide.max() < 2 * wide.min()
    return _Fit(_LARGEST_SCATTER, middle) if is_whole and is_a_disk and not frame.is_curved else None


def _distant_centre(matter: Matter, frame: Frame, axis: str, star: Star) -> Floats | None:
    """The centre that the gas orbits, if the star is far from it.

    Far is a third of the radius that holds a tenth of the mass, which leaves room for one star of a binary.
    It grows to all of that radius as the orbits become less circular.
    """
    k, place = "xyz".index(axis), frame.cartesian(star.place)
    across, middle = [one for one in range(3) if one != k], matter.mean(matter.positions)
    flows = [matter.velocities]
    if _depth_inside(frame, star) > _NEAR_EDGE:  # a whole disk may drift
        flows.append(_own_velocities(matter))
    found = [_centre_of_flow(matter, matter.positions[:, across], flow[:, across]) for flow in flows]
    fits = list(filter(None, found if matter.velocities.any() else [_centre_of_sheet(matter, frame, across)]))
    height = max(0, abs(place[k] - middle[k]) - 2 * np.sqrt(_covariance(matter)[k, k]))

    def is_far(fit: _Fit) -> bool:
        inner = matter.median(np.linalg.norm(matter.positions[:, across] - fit.centre, axis=1), _INNER_MASS)
        near = max(inner * min(1, 1 / 3 + 5 * fit.scatter), 2 * matter.median(matter.widths, _INNER_MASS))
        return bool(np.hypot(np.linalg.norm(place[across] - fit.centre), height) > near)

    if not fits or not all(map(is_far, fits)):
        return None
    return np.insert(min(fits, key=lambda fit: fit.scatter).centre, k, middle[k] if height else place[k])


def _warn_of_axis(gas: Columns, subject: str, direction: Floats, axis: str) -> None:
    nearest = _nearest_axis(direction)
    gas.code.warn(
        f"tilt from {axis}",
        f"{subject} is {_degrees_from(direction, axis):.0f}° from the disk's axis {axis}, along "
        f"({', '.join(f'{x:z.2f}' for x in direction)}), so the columns to the faces are too large. "
        + (
            hint(f'Pass axis="{nearest}".', f"Pass --disk-axis {nearest}.")
            if _degrees_from(direction, nearest) <= _LARGEST_TILT and not gas.frame.is_curved
            else "Turn the data so that it lies along an axis."
        ),
    )


def _warn_of_star(gas: Columns, centre: Floats, star: Star) -> None:
    frame = gas.frame
    distance = float(np.linalg.norm(centre - frame.cartesian(star.place)))
    rounded = np.round(centre, 2 - int(np.floor(np.log10(distance))))
    x, y, z = (f"{one:z.6g}" for one in rounded)
    gas.code.warn(
        star.topic,
        f"the star{f', {star.name},' if star.name else ''} is at {position_in_words(frame, star.place)}, "
        f"but the gas orbits a point {distance:.3g} from there, at x = {x}, y = {y}, z = {z}, all in code "
        "units. "
        + (
            f"Check the star, which is given in {', '.join(gas.code.ds.coordinates.axis_order)}."
            if frame.is_curved
            else f"If the star is there, pass {star_keyword(rounded)}."
        ),
    )


def warn_of_shape(gas: Columns, axis: str, star: Star | None) -> None:
    """Of the first fault that shows, since a wrong axis spoils the search for the centre."""
    frame, matter = gas.frame, matter_of(gas)
    if not len(matter.shares):
        return
    if star and (spin := _tilted_spin(matter, frame, axis, star)) is not None:
        _warn_of_axis(gas, "the gas's angular momentum", spin, axis)
        return
    if matter.shares @ matter.shares > 1 / _FEWEST:
        return
    normal = _tilted_sheet(matter, frame, axis, star) if star else _other_stratification(matter, frame, axis)
    if normal is not None:
        normal = normal * np.sign(normal[np.abs(normal).argmax()])
        _warn_of_axis(gas, "the gas is flattened in a direction that", normal, axis)
    elif star and (centre := _distant_centre(matter, frame, axis, star)) is not None:
        _warn_of_star(gas, centre, star)
