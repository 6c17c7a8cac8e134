"""The sheet of slices: a row for each field and a column for each width."""

import math
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from yt_thermion.datasets.inspection import FieldKey
from yt_thermion.mesh.frame import ANGLES
from yt_thermion.quicklook.labels import Label
from yt_thermion.quicklook.look import Look
from yt_thermion.quicklook.page import new_page
from yt_thermion.quicklook.scales import Span, scale_of, span_of
from yt_thermion.quicklook.ticks import linear_ticks

Spans = dict[tuple[FieldKey, int], Span]  # by field and column

# A few unresolved pixels of the core would take up the colours of every wider view.
_CLIPPED_PERCENT = 0.2
# In inches. matplotlib's automatic layout would triple the time to draw.
_PANEL, _COLUMN, _ROW, _LEFT, _BOTTOM, _TOP = 2.35, 3.95, 2.9, 0.85, 0.55, 0.25


def spans_in(look: Look) -> Spans:
    return {
        (field, column): span_of(field[1], image, 0 if window.is_narrowest else _CLIPPED_PERCENT)
        for column, (window, images) in enumerate(look.slices)
        for field, image in images.items()
    }


def _draw(axes: Any, bar_axes: Any, name: str, title: Label, image: Any, extent: Any, span: Span) -> None:
    norm, ticks, colors = scale_of(name, span)
    image, label = (-image, f"−{title}") if span.is_negative else (image, str(title))
    if not (span.has_negative and span.has_positive):
        image = np.where(image < 0, np.nan, image)
    clipped = span.is_clipped
    drawn = axes.imshow(
        image,
        origin="lower",
        extent=extent,
        norm=norm,
        cmap=colors,
        interpolation="nearest",
        interpolation_stage="data",
    )
    bar = axes.figure.colorbar(
        drawn, cax=bar_axes, extend="both" if clipped else "neither", ticks=ticks.positions
    )
    bar.minorticks_off()
    bar.set_ticks(ticks.positions, labels=ticks.labels)
    bar_axes.tick_params(labelsize=8.5)
    bar_axes.text(0, 1.07 if clipped else 1.045, ticks.factor, transform=bar_axes.transAxes, fontsize=8.5)
    box = {"facecolor": "white", "alpha": 0.85, "linewidth": 0, "boxstyle": "round,pad=0.2"}
    axes.text(0.03, 0.97, label, transform=axes.transAxes, va="top", fontsize=9, bbox=box)


def _label(axis: Any, name: str, unit: str, edges: Any, shares: Any) -> None:
    is_x = axis.axis_name == "x"
    ticks = linear_ticks(edges[0], edges[1], most=max(3, round(4 * shares[0] if is_x else 5 * shares[1])))
    axis.set_ticks(ticks.positions, ticks.labels, fontsize=8)
    symbol, unit = (f"\\{name}", "rad") if name in ANGLES else (name, unit)
    axis.set_label_text(f"${symbol}$ ({ticks.factor[1:]} {unit})".replace("( ", "("))
    # A fixed place saves matplotlib from measuring every tick.
    longest = max(map(len, ticks.labels))
    axis.set_label_coords(
        *((0.5, -0.11 / shares[1]) if is_x else ((-0.06 - 0.031 * longest) / shares[0], 0.5))
    )


def slice_sheet(look: Look, fields: list[FieldKey], spans: Spans) -> Figure:
    is_zoom = len(look.slices) > 1
    # One width alone fills a page as a grid of fields.
    rows = len(fields) if is_zoom else max(1 + (len(fields) > 3), math.ceil(len(fields) / 4))
    columns = len(look.slices) if is_zoom else math.ceil(len(fields) / rows)
    wide = _COLUMN * columns + 0.1
    figure, foot = new_page(wide, _ROW * rows + _BOTTOM + (_TOP if is_zoom else 0), look.title, look.caption)
    tall = figure.get_figheight()

    def add_axes(row: int, column: int, left: float, width: float) -> Any:
        left, bottom = _LEFT + column * _COLUMN + left, foot + _BOTTOM + (rows - 1 - row) * _ROW
        axes = figure.add_axes((left / wide, bottom / tall, width / wide, _PANEL / tall), facecolor="0.85")
        axes.set_title("", y=1)  # or matplotlib measures the ticks to place it
        return axes

    for column, (window, images) in enumerate(look.slices):
        _, extent, unit, names, shares, _ = window
        for k, field in enumerate(fields):
            place = (k, column) if is_zoom else divmod(k, columns)
            axes, bar_axes = add_axes(*place, 0, _PANEL), add_axes(*place, _PANEL + 0.07, 0.12)
            _draw(axes, bar_axes, field[1], look.labels[field], images[field], extent, spans[field, column])
            axes.set(aspect="auto", box_aspect=shares[1] / shares[0], anchor="E")
            _label(axes.xaxis, names[0], unit, extent[:2], shares)
            _label(axes.yaxis, names[1], unit, extent[2:], shares)
            if k == 0 and is_zoom:
                axes.set_title(f"{float(f'{np.diff(extent)[::2].max():.3g}'):,g} {unit} across", y=1)
    return figure
