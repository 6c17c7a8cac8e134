"""The cut through a disk on which its figure shows the dominant effect and the growth rate."""

from typing import NamedTuple

import numpy as np

from yt_thermion.arrays import Floats
from yt_thermion.datasets.inspection import FieldKey
from yt_thermion.profiles.geometry import DiskGeometry
from yt_thermion.profiles.rings import RingSums
from yt_thermion.quicklook import pixels
from yt_thermion.quicklook.view import View

_LEAST_RANGE = 15  # a mesh whose rings span more than this factor is drawn against log R
_MASS_LEFT_OUT = 1e-5  # of each ring, above the top of the panel


class EdgeOn(NamedTuple):
    """`extent` has the ends of R and of z in cm, or with `is_logarithmic` those of log R and of z/R."""

    extent: Floats
    is_logarithmic: bool
    names: tuple[str, str]


def _extent(geometry: DiskGeometry, sums: RingSums, radial: int) -> tuple[Floats, bool]:
    """In code units."""
    frame, orbits = geometry.frame, geometry.orbits
    if orbits.distance is not None:
        return np.array([*frame.bounds[:, radial], *frame.bounds[:, geometry.up] - geometry.plane]), False
    inner, outer = sums.edges[[0, -1]]
    heights = 1.2 * sums.heights.of_inner_share(1 - _MASS_LEFT_OUT)
    is_logarithmic = not orbits.gas.are_particles and 0 < _LEAST_RANGE * inner < outer
    if is_logarithmic:
        ends, top = np.log10([inner, outer]), min(1, np.percentile(heights / sums.edges[1:], 90))
    else:
        ends, top = np.array([inner if inner > outer / 2 else 0, outer]), min(outer, heights.max())
    below, above = geometry.sides
    return np.array([*ends, -top * below, top * above]), is_logarithmic


def edge_on_of(
    geometry: DiskGeometry, sums: RingSums, view: View, fields: list[FieldKey]
) -> tuple[EdgeOn, pixels.Pixels]:
    """The cut runs outwards from the star. On a curved mesh it has the azimuth of the view's centre."""
    frame, orbits, ds = geometry.frame, geometry.orbits, geometry.code.ds
    up, order = geometry.up, [ds.coordinates.axis_id[name] for name in frame.names]
    # yt's images of particles have this order of axes, with the disk's axis upwards.
    normal, radial = (up + 1) % 3, (up + 2) % 3
    is_along_the_other = radial != 0 if orbits.distance is not None else not frame[radial].is_resolved
    if is_along_the_other and not orbits.gas.are_particles:
        normal, radial = radial, normal
    extent, is_logarithmic = _extent(geometry, sums, radial)
    along, height = pixels.centres_in(extent)
    along, height = (10**along, height * 10**along) if is_logarithmic else (along, height)
    (left, right), centre = frame.bounds, orbits.centre
    position, points = view.center.d[order], np.zeros((*along.shape, 3))
    if frame.is_curved:
        normal = frame.azimuth_index
        if not geometry.is_concentric:
            position[normal] = left[normal] + (np.arctan2(centre[1], centre[0]) - left[normal]) % (2 * np.pi)
        radius, z = along + np.hypot(*centre[:2]), height + geometry.plane
        points[..., 0] = np.hypot(radius, z) if frame.is_spherical else radius
        points[..., 3 - normal] = np.arctan2(radius, z) if frame.is_spherical else z
    else:
        is_reversed = orbits.star and centre[radial] - left[radial] > 1.5 * (right[radial] - centre[radial])
        position[normal] = centre[normal] if orbits.star else position[normal]
        points[..., radial] = centre[radial] + (-along if is_reversed else along)
        points[..., up] = height + geometry.plane
    margin = 1e-9 * (right[normal] - left[normal])
    if not frame[normal].is_slice:
        position[normal] = np.clip(position[normal], left[normal] + margin, right[normal] - margin)
    cut = view._replace(axis=frame.names[normal], center=ds.arr(position[np.argsort(order)], "code_length"))
    bounds = extent + np.repeat([centre[radial], geometry.plane], 2)
    found = pixels.pixels_of(ds, cut, [bounds if orbits.gas.are_particles else points], fields)
    length = geometry.code.true_length()
    in_cm = extent + np.repeat([np.log10(length), 0], 2) if is_logarithmic else extent * length
    return EdgeOn(in_cm, is_logarithmic, ("R" if orbits.star else frame.names[radial], orbits.axis)), found
