"""The sheet of slices: a row for each field and a column for each width."""

import math
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import Colormap, ListedColormap, LogNorm, Normalize, SymLogNorm
from matplotlib.figure import Figure

from yt_thermion.datasets.inspection import FieldKey
from yt_thermion.mesh.frame import ANGLES
from yt_thermion.quicklook import plane
from yt_thermion.quicklook.labels import label_of, title_of
from yt_thermion.quicklook.ticks import Ticks, linear_ticks, log_ticks, signed_ticks
from yt_thermion.quicklook.view import View, code_length, is_cartesian, length_unit

_COLORMAPS = {"density_used": "viridis", "thermion_temperature": "inferno", "electron_fraction": "cividis"}
_COLORMAPS |= {
    "thermion_ionization_rate": "plasma",
    **{f"elsasser_{name}": "PuOr" for name in ("ohm", "hall", "ad")},
}
_SIGNED_DECADES = 5
# A few unresolved pixels of the core would take up the colours of every wider view.
_CLIPPED_PERCENT = 0.2
_THINNEST = 0.3  # a thinner window is stretched to fill its panel
# In inches. matplotlib's automatic layout would triple the time to draw.
_PANEL, _COLUMN, _ROW, _LEFT, _BOTTOM, _TOP = 2.35, 3.95, 2.9, 0.85, 0.55, 0.25


def _scale(image: Any, clipped: float, is_about_one: bool) -> tuple[Normalize, Ticks]:
    sizes = np.abs(image[np.isfinite(image) & (image != 0)])
    if not sizes.size:
        return Normalize(-1, 1), Ticks([0], ["0"])
    low, high = np.percentile(sizes[::3], [clipped, 100 - clipped]) if clipped else (sizes.min(), sizes.max())
    if np.any(image < 0):
        threshold = 10.0 ** math.floor(math.log10(max(min(low, high / 10), high / 10**_SIGNED_DECADES)))
        return SymLogNorm(threshold, vmin=-high, vmax=high), signed_ticks(threshold, high)
    if is_about_one:
        low, high = min(low, 0.3), max(high, 4)
    if high > 10 * low:
        return LogNorm(low, high), log_ticks(low, high)
    margin = max(0.0, 0.01 * high - (high - low) / 2)  # so that rounding noise is not drawn as structure
    return Normalize(low - margin, high + margin), linear_ticks(low - margin, high + margin)


def _colors(name: str, image: Any, clipped: float) -> str:
    """Where there may be either sign, red is positive and blue negative."""
    if not name.startswith(("eta_hall", "grain_charge")):
        return _COLORMAPS.get(name, "magma")
    negative, positive = (100 * np.mean(is_so) > clipped for is_so in (image < 0, image > 0))
    return "RdBu_r" if negative and positive else "Blues" if negative else "Reds"


def _white_at_one(norm: Any) -> Colormap:
    ends = np.log([norm.vmin, norm.vmax]) if norm.vmin > 0 else np.array([-1, 1])
    first, last = 0.5 + ends / (2 * np.abs(ends).max())
    return ListedColormap(colormaps["PuOr"](np.linspace(first, last, 256)))


def _draw(
    axes: Any, bar_axes: Any, ds: Any, field: FieldKey, image: Any, extent: Any, clipped: float
) -> None:
    label, colors = label_of(ds, field), _colors(field[1], image, clipped)
    if colors == "Blues":
        image, label = -image, f"−{label}"
    if colors != "RdBu_r":
        image = np.where(image < 0, np.nan, image)
    norm, ticks = _scale(image, clipped, colors == "PuOr")
    drawn = axes.imshow(
        image,
        origin="lower",
        extent=extent,
        norm=norm,
        cmap=_white_at_one(norm) if colors == "PuOr" else colors,
        interpolation="nearest",
        interpolation_stage="data",
    )
    bar = axes.figure.colorbar(
        drawn, cax=bar_axes, extend="both" if clipped else "neither", ticks=ticks.places
    )
    bar.minorticks_off()
    bar.set_ticks(ticks.places, labels=ticks.labels)
    bar_axes.tick_params(labelsize=8.5)
    bar_axes.text(0, 1.07 if clipped else 1.045, ticks.factor, transform=bar_axes.transAxes, fontsize=8.5)
    box = {"facecolor": "white", "alpha": 0.85, "linewidth": 0, "boxstyle": "round,pad=0.2"}
    axes.text(0.03, 0.97, label, transform=axes.transAxes, va="top", fontsize=9, bbox=box)


def _label(axis: Any, name: str, unit: str, edges: Any, shares: Any) -> None:
    is_x = axis.axis_name == "x"
    ticks = linear_ticks(edges[0], edges[1], most=max(3, round(4 * shares[0] if is_x else 5 * shares[1])))
    axis.set_ticks(ticks.places, ticks.labels, fontsize=8)
    symbol, unit = (f"\\{name}", "rad") if name in ANGLES else (name, unit)
    axis.set_label_text(f"${symbol}$ ({ticks.factor[1:]} {unit})".replace("( ", "("))
    # A fixed place saves matplotlib from measuring every tick.
    longest = max(map(len, ticks.labels))
    axis.set_label_coords(
        *((0.5, -0.11 / shares[1]) if is_x else ((-0.06 - 0.031 * longest) / shares[0], 0.5))
    )


def slice_sheet(ds: Any, fields: list[FieldKey], view: View) -> Figure:
    widths: list[float | None] = [*view.widths] or [None]
    # One width alone fills a page as a grid of fields.
    rows = len(fields) if len(widths) > 1 else max(2, math.ceil(len(fields) / 4))
    columns = len(widths) if len(widths) > 1 else math.ceil(len(fields) / rows)
    wide, tall = _COLUMN * columns + 0.1, _ROW * rows + _BOTTOM + _TOP - (len(widths) == 1) * 0.25
    figure = Figure(figsize=(wide, tall))

    def add_axes(row: int, column: int, left: float, width: float) -> Any:
        left, bottom = _LEFT + column * _COLUMN + left, _BOTTOM + (rows - 1 - row) * _ROW
        axes = figure.add_axes((left / wide, bottom / tall, width / wide, _PANEL / tall), facecolor="0.85")
        axes.set_title("", y=1)  # or matplotlib measures the ticks to place it
        return axes

    cut = plane.cut_through(ds, view, fields)
    names, middle = plane.axes_and_middle(ds, view)
    centimetres = code_length(ds)
    for index, width in enumerate(widths):
        bounds = plane.window(ds, view, width)
        unit, size = length_unit(ds, np.diff(bounds)[::2].max() * centimetres)
        scales = np.repeat([1 if name in ANGLES else centimetres / size for name in names], 2)
        extent = (bounds - (np.repeat(middle, 2) if is_cartesian(ds) else 0)) * scales
        shares = np.diff(extent)[::2] / np.diff(extent)[::2].max()  # of a panel's side
        if shares.min() < _THINNEST or view.axis == "r":
            shares[:] = 1
        clipped = 0 if width == min(view.widths, default=None) else _CLIPPED_PERCENT
        for k, (field, image) in enumerate(
            zip(fields, plane.images(ds, view, cut, fields, bounds), strict=True)
        ):
            place = (k, index) if len(widths) > 1 else divmod(k, columns)
            axes = add_axes(*place, 0, _PANEL)
            _draw(axes, add_axes(*place, _PANEL + 0.07, 0.12), ds, field, image, extent, clipped)
            axes.set(aspect="auto", box_aspect=shares[1] / shares[0], anchor="E")
            _label(axes.xaxis, names[0], unit, extent[:2], shares)
            _label(axes.yaxis, names[1], unit, extent[2:], shares)
            if k == 0 and width is not None and len(widths) > 1:
                axes.set_title(f"{float(f'{np.diff(extent)[::2].max():.3g}'):,g} {unit} across", y=1)
    figure.suptitle(title_of(ds), y=1 - 0.12 / tall)
    return figure
