"""The figure of slices, with a panel for each field and width."""

import math
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from yt_thermion.datasets.inspection import FieldKey
from yt_thermion.mesh.frame import ANGLES
from yt_thermion.quicklook.figure import new_figure
from yt_thermion.quicklook.labels import Label
from yt_thermion.quicklook.plot_data import PlotData
from yt_thermion.quicklook.scales import Span, scale_of, span_of
from yt_thermion.quicklook.ticks import linear_ticks

Spans = dict[tuple[FieldKey, int], Span]  # by field and column

# A few unresolved pixels of the core would otherwise take up the colour range of every wider view.
_CLIPPED_PERCENT = 0.2
# In inches. matplotlib's automatic layout would triple the time to draw.
_PANEL, _COLUMN, _ROW, _RIGHT, _BOTTOM, _TOP = 2.35, 3.95, 2.9, 0.75, 0.55, 0.25
_LEAST_WIDTH = 7.9  # which leaves room for the caption
_TALLEST = 2  # the ratio of height to width above which a row holds several fields


def spans_in(plot: PlotData) -> Spans:
    return {
        (field, column): span_of(field[1], image, 0 if window.is_narrowest else _CLIPPED_PERCENT)
        for column, (window, images) in enumerate(plot.slices)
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
    arrows = "both" if clipped else "neither"
    bar = axes.figure.colorbar(drawn, cax=bar_axes, extend=arrows, ticks=ticks.positions)
    bar.minorticks_off()
    bar.set_ticks(ticks.positions, labels=ticks.labels)
    bar_axes.tick_params(labelsize=8.5)
    bar_axes.text(0, 1.07 if clipped else 1.045, ticks.factor, transform=bar_axes.transAxes, fontsize=8.5)
    box = {"facecolor": "white", "alpha": 0.85, "linewidth": 0, "boxstyle": "round,pad=0.2"}
    axes.text(0.03, 0.97, label, transform=axes.transAxes, va="top", fontsize=9, bbox=box)


def _label(axis: Any, name: str, unit: str, edges: Any, fractions: Any) -> None:
    is_x = axis.axis_name == "x"
    ticks = linear_ticks(
        edges[0], edges[1], most=max(3, round(4 * fractions[0] if is_x else 5 * fractions[1]))
    )
    axis.set_ticks(ticks.positions, ticks.labels, fontsize=8)
    symbol, unit = (f"\\{name}", "rad") if name in ANGLES else (name, unit)
    axis.set_label_text(f"${symbol}$ ({ticks.factor[1:]} {unit})".replace("( ", "("))
    # A fixed position saves matplotlib from measuring every tick.
    longest = max(map(len, ticks.labels))
    x, y = (0.5, -0.11 / fractions[1]) if is_x else ((-0.06 - 0.031 * longest) / fractions[0], 0.5)
    axis.set_label_coords(x, y)


def _grid(fields: int, widths: int) -> tuple[int, int]:
    """The rows of panels, and the fields in each row. A field has its widths side by side."""
    if widths == 1:
        rows = max(1 + (fields > 3), math.ceil(fields / 4))
        return rows, math.ceil(fields / rows)
    across = next(
        n for n in range(1, fields + 1) if math.ceil(fields / n) * _ROW <= _TALLEST * n * widths * _COLUMN
    )
    return math.ceil(fields / across), across


def slice_figure(plot: PlotData, fields: list[FieldKey], spans: Spans) -> Figure:
    widths, is_zoom = len(plot.slices), len(plot.slices) > 1
    rows, across = _grid(len(fields), widths)
    unused = _PANEL * (1 - max(window.fractions[0] for window, _ in plot.slices))  # beside a narrow panel
    pitch = max(_COLUMN - unused, _LEAST_WIDTH / (across * widths))
    figure_width = pitch * across * widths + 0.1
    figure, foot = new_figure(
        figure_width, _ROW * rows + _BOTTOM + (_TOP if is_zoom else 0), plot.title, plot.caption
    )
    figure_height = figure.get_figheight()

    def add_axes(row: int, column: int, right: float, width: float) -> Any:
        left, bottom = (column + 1) * pitch - right - width, foot + _BOTTOM + (rows - 1 - row) * _ROW
        axes = figure.add_axes(
            (left / figure_width, bottom / figure_height, width / figure_width, _PANEL / figure_height),
            facecolor="0.85",
        )
        axes.set_title("", y=1)  # without y, matplotlib measures every tick to place the title
        return axes

    for column, (window, images) in enumerate(plot.slices):
        _, extent, unit, names, fractions, _ = window
        for k, field in enumerate(fields):
            panel = k // across, k % across * widths + column
            axes, bar_axes = add_axes(*panel, _RIGHT, _PANEL - unused), add_axes(*panel, _RIGHT - 0.19, 0.12)
            _draw(axes, bar_axes, field[1], plot.labels[field], images[field], extent, spans[field, column])
            axes.set(aspect="auto", box_aspect=fractions[1] / fractions[0], anchor="E")
            _label(axes.xaxis, names[0], unit, extent[:2], fractions)
            _label(axes.yaxis, names[1], unit, extent[2:], fractions)
            if k < across and is_zoom:
                axes.set_title(f"{float(f'{np.diff(extent)[::2].max():.3g}'):,g} {unit} across", y=1)
    return figure
