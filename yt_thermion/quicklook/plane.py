"""The plane of a slice: its axes, and the windows on it."""

import math
from typing import Any, NamedTuple

import numpy as np

from yt_thermion.arrays import Floats
from yt_thermion.datasets.negative_azimuth import sector_bounds
from yt_thermion.mesh.frame import ANGLES
from yt_thermion.quicklook.pixels import centres_in
from yt_thermion.quicklook.view import View, code_length, is_cartesian, length_unit

_THINNEST = 0.3  # a thinner window is stretched to fill its panel


class Window(NamedTuple):
    bounds: Floats  # left, right, bottom and top, in code units
    extent: Floats  # the same edges, as the axes label them
    unit: str  # the unit of `extent`, except along an angle
    names: list[str]  # the names of its two axes
    fractions: Floats  # the fractions of a panel's width and height that it fills
    is_narrowest: bool


def is_flat(ds: Any, view: View) -> bool:
    """Whether the image's axes are two of the grid's own. A shell of one radius is drawn unrolled."""
    return is_cartesian(ds) or view.axis == "r" or (view.axis == "theta" and ds.geometry != "spherical")


def _axes_and_middle(ds: Any, view: View) -> tuple[list[str], list[float]]:
    """The image's two axes, and the centre's position on them in code units."""
    at, frame = dict(zip(ds.coordinates.axis_order, view.center.d, strict=True)), ds.coordinates
    if is_flat(ds, view):
        names = [frame.axis_name[axes[view.axis]] for axes in (frame.x_axis, frame.y_axis)]
        return names, [at[name] for name in names]
    if view.axis == "phi":
        return ["R", "z"], [at["r"] * math.sin(at["theta"]), at["r"] * math.cos(at["theta"])]
    azimuth = at["theta" if "z" in at else "phi"]
    is_midplane = "z" in at or math.sin(at["theta"]) > 0.995
    names = ["x", "y"] if is_midplane else [r"x/\sin\theta", r"y/\sin\theta"]
    return names, [at["r"] * math.cos(azimuth), at["r"] * math.sin(azimuth)]


def _bounds(ds: Any, view: View, width: float | None) -> Any:
    names, middle = _axes_and_middle(ds, view)
    half = math.inf if width is None or view.axis == "r" else width / 2 / code_length(ds)
    if not is_flat(ds, view):
        if width is not None:
            return np.ravel([[at - half, at + half] for at in middle])
        if view.axis == "phi":
            return sector_bounds(ds, "theta")[[2, 3, 0, 1]]
        return sector_bounds(ds, "phi" if ds.geometry == "spherical" else "theta")
    edges = []
    for name, at in zip(names, middle, strict=True):
        # Slide the window into the box, and cut off what is left outside.
        k = ds.coordinates.axis_id[name]
        left, right = float(ds.domain_left_edge[k]), float(ds.domain_right_edge[k])
        start = max(left, min(at - half, right - 2 * half))
        edges += [start, min(start + 2 * half, right)]
    return np.array(edges)


def _window(ds: Any, view: View, width: float | None) -> Window:
    names, middle = _axes_and_middle(ds, view)
    bounds, centimetres = _bounds(ds, view, width), code_length(ds)
    unit, size = length_unit(ds, np.diff(bounds)[::2].max() * centimetres)
    scales = np.repeat([1 if name in ANGLES else centimetres / size for name in names], 2)
    extent = (bounds - (np.repeat(middle, 2) if is_cartesian(ds) else 0)) * scales
    fractions = np.diff(extent)[::2] / np.diff(extent)[::2].max()
    if fractions.min() < _THINNEST or view.axis == "r":
        fractions[:] = 1
    return Window(bounds, extent, unit, names, fractions, width == min(view.widths, default=None))


def pixels_in(ds: Any, view: View, window: Window) -> Floats:
    """The window as `pixels_of` takes it: its bounds, or on a curved mesh each pixel's coordinates."""
    if is_flat(ds, view):
        return window.bounds
    x, y = centres_in(window.bounds)
    angle = np.arctan2(x, y) if view.axis == "phi" else np.arctan2(y, x)
    # The coordinate along the slice's normal is ignored, so the angle can stand for both.
    return np.stack([np.hypot(x, y), angle, angle], axis=-1)


def windows_of(ds: Any, view: View) -> list[Window]:
    return [_window(ds, view, width) for width in view.widths] or [_window(ds, view, None)]
