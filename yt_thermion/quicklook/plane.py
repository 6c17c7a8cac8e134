"""The plane of a slice: its axes, the window on it, and its pixels."""

import math
from typing import Any

import numpy as np
from yt.utilities.lib.pixelization_routines import pixelize_cartesian
from yt.visualization.fixed_resolution import FixedResolutionBuffer
from yt.visualization.plot_window import get_window_parameters

from yt_thermion.datasets.inspection import FieldKey
from yt_thermion.quicklook.view import View, code_length, has_particles, is_cartesian

PIXELS = 400


def is_flat(ds: Any, view: View) -> bool:
    """Whether the image's axes are two of the grid's own. A shell of one radius is drawn unrolled."""
    return is_cartesian(ds) or view.axis == "r" or (view.axis == "theta" and ds.geometry != "spherical")


def axes_and_middle(ds: Any, view: View) -> tuple[list[str], list[float]]:
    """The image's two axes, and the centre's place on them in code units."""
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


def window(ds: Any, view: View, width: float | None) -> Any:
    """Left, right, bottom and top, in code units."""
    names, middle = axes_and_middle(ds, view)
    half = math.inf if width is None or view.axis == "r" else width / 2 / code_length(ds)
    if not is_flat(ds, view):
        if width is not None:
            return np.ravel([[at - half, at + half] for at in middle])
        bounds = get_window_parameters(ds.coordinates.axis_id[view.axis], view.center, None, ds)[0]
        return np.array([float(edge.to("code_length")) for edge in bounds])
    edges = []
    for name, at in zip(names, middle, strict=True):
        # Slide the window into the box, and cut off what is left outside.
        left, right = (
            float(edge[ds.coordinates.axis_id[name]]) for edge in (ds.domain_left_edge, ds.domain_right_edge)
        )
        start = max(left, min(at - half, right - 2 * half))
        edges += [start, min(start + 2 * half, right)]
    return np.array(edges)


def cut_through(ds: Any, view: View, fields: list[FieldKey]) -> Any:
    axis = ds.coordinates.axis_id[view.axis]
    cut = ds.slice(axis, view.center[axis], center=view.center)
    if not has_particles(ds):
        cut.get_data(fields)
    return cut


def images(ds: Any, view: View, cut: Any, fields: list[FieldKey], bounds: Any) -> list[Any]:
    """One for each field, with NaN where there is no gas. The first field is a density."""
    if is_flat(ds, view) and not has_particles(ds):
        # Find each pixel's cell once, for all the fields.
        cells = np.full((PIXELS, PIXELS), -1.0)
        places = [cut[name].d for name in ("px", "py", "pdx", "pdy")]
        pixelize_cartesian(cells, *places, np.arange(len(places[0]), dtype=float), bounds, 0, None, 0)
        chosen = np.nan_to_num(cells, nan=-1).astype(int)
        return [np.append(cut[field].d, np.nan)[chosen] for field in fields]
    buffer = FixedResolutionBuffer(
        cut, ds.arr(bounds, "code_length"), (PIXELS, PIXELS), antialias=False, periodic=False
    )
    # yt fills the gaps between particles, and the outside of some grids, with zeros.
    empty = ~(buffer[fields[0]].d > 0)
    return [np.where(empty, np.nan, buffer[field].to_value(ds.field_info[field].units)) for field in fields]
