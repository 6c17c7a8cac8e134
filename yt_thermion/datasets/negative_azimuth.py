"""Images of a mesh whose azimuth starts below 0, as FARGO3D's does. yt would leave that part out."""

from typing import Any

import numpy as np
from yt.geometry.coordinates.api import (
    CylindricalCoordinateHandler,
    PolarCoordinateHandler,
    SphericalCoordinateHandler,
)

from yt_thermion.arrays import Floats


def _wrapped(cells: Any, field: Any) -> dict[Any, Any]:
    """The cells of a face-on image, at azimuths from 0 to 2π. A cell that spans 0 appears twice."""
    azimuth, half = cells["py"].d, cells["pdy"].d
    above, below = np.flatnonzero(azimuth + half > 0), np.flatnonzero(azimuth - half < 0)
    shifted = {name: cells[name].d[np.append(above, below)] for name in ("px", "pdx", "pdy", field)}
    return shifted | {"py": np.append(azimuth[above], azimuth[below] + 2 * np.pi)}


def sector_bounds(ds: Any, angle: str) -> Floats:
    """The least and greatest r cos(angle) in the domain, and then those of r sin(angle), in code units."""
    edges = np.array([ds.domain_left_edge.d, ds.domain_right_edge.d]).T
    radii, (first, last) = (edges[ds.coordinates.axis_id[name]] for name in ("r", angle))
    angles = np.clip((first // (np.pi / 2) + np.arange(6)) * np.pi / 2, first, last)
    x, y = np.outer(radii, np.cos(angles)), np.outer(radii, np.sin(angles))
    return np.array([x.min(), x.max(), y.min(), y.max()])


def _face_on_bounds(ds: Any, azimuth: str) -> tuple[Any, ...]:
    return tuple(ds.arr(sector_bounds(ds, azimuth), "code_length"))


class Cylindrical(CylindricalCoordinateHandler):
    @property
    def _polar_bounds(self) -> tuple[Any, ...]:
        return _face_on_bounds(self.ds, "theta")

    def _cyl_pixelize(self, cells: Any, field: Any, *rest: Any) -> Any:
        return super()._cyl_pixelize(_wrapped(cells, field), field, *rest)


class Polar(Cylindrical, PolarCoordinateHandler):
    pass


class Spherical(SphericalCoordinateHandler):
    @property
    def _conic_bounds(self) -> tuple[Any, ...]:
        return _face_on_bounds(self.ds, "phi")

    def _cyl_pixelize(self, cells: Any, field: Any, *rest: Any) -> Any:
        is_face_on = self.axis_name[rest[-1]] == "theta"
        return super()._cyl_pixelize(_wrapped(cells, field) if is_face_on else cells, field, *rest)


HANDLERS = {"cylindrical": Cylindrical, "polar": Polar, "spherical": Spherical}
