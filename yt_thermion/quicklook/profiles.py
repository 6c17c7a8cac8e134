"""The figure of profiles: mass-weighted means against density and against position."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from yt_thermion.datasets.inspection import FieldKey
from yt_thermion.mesh.frame import ANGLES
from yt_thermion.quicklook.binning import Statistics
from yt_thermion.quicklook.figure import new_figure
from yt_thermion.quicklook.groups import ELECTRONS, Group, band_of
from yt_thermion.quicklook.plot_data import PlotData
from yt_thermion.quicklook.ticks import linear_ticks, log_ticks
from yt_thermion.quicklook.view import DENSITY

# Okabe and Ito's palette, which colour-blind readers can tell apart.
_COLORS: tuple[str, ...] = ("#E69F00", "#0072B2", "#CC79A7", "#009E73", "#D55E00", "#56B4E9")
_COLORS += ("#999999", "#882255", "#DDCC77")  # three of Tol's colours, for the photoionized elements
# Each of these has the colour of the resistivity that causes it.
_COLOR_NUMBERS = {"hall_drift_speed": 1, "ambipolar_heating": 2, "ambipolar_drift_speed": 2}
_ION_DECADES = 6  # shown below the smallest electron fraction


def _plot_signed(axes: Any, x: Any, y: Any, **style: Any) -> None:
    """Plot the magnitude, dashed where the value is negative."""
    # Dashes extend one point further on each side, to join the solid line.
    dashed = np.convolve(y < 0, [1, 1, 1])[1:-1] > 0
    marker = "." if len(x) < 4 else ""
    axes.plot(x, np.where(y > 0, y, np.nan), marker=marker, **style)
    axes.plot(x, np.where(dashed & (y != 0), np.abs(y), np.nan), "--", marker=marker, color=style["color"])


def _plot_band(axes: Any, x: Any, low: Any, high: Any, color: str) -> None:
    """Shade the range of magnitudes, which reaches zero where the two ends differ in sign."""
    least = np.where((low < 0) & (high > 0), 0, np.minimum(np.abs(low), np.abs(high)))
    axes.fill_between(x, least, np.maximum(np.abs(low), np.abs(high)), color=color, alpha=0.2, linewidth=0)


def _with_bands(stats: Statistics, fields: list[FieldKey]) -> list[FieldKey]:
    return [one for field in fields for one in (field, *band_of(field)) if one in stats.ranges]


def _set_scale(axes: Any, name: str, low: float, high: float, may_be_log: bool = True) -> None:
    """Set an axis's scale, limits and ticks. The margin also gives a constant value room to be drawn."""
    is_log = may_be_log and low > 0 and high > 10 * low
    if is_log:
        margin = (high / low) ** 0.04
        limits = low / margin, high * margin
    else:
        margin = max(0.04 * (high - low), 0.01 * max(abs(low), abs(high)) - (high - low) / 2) or 1
        limits = low - margin, high + margin
    axes.set(**{f"{name}scale": "log" if is_log else "linear", f"{name}lim": limits})
    ticks = log_ticks(*limits, most=7) if is_log else linear_ticks(*limits, most=6)
    ticks.put_on(getattr(axes, f"{name}axis"))
    axes.minorticks_off()


def _span(stats: Statistics, group: list[FieldKey]) -> tuple[float, float]:
    def magnitudes(fields: list[FieldKey]) -> Any:
        profiles = stats.by_density, stats.by_position
        values = np.abs(
            np.concatenate([one.means[field] for one in profiles for field in _with_bands(stats, fields)])
        )
        return values[values > 0] if (values > 0).any() else np.zeros(1)

    floor = magnitudes([ELECTRONS]).min() / 10**_ION_DECADES if ELECTRONS in group else 0
    return max(magnitudes(group).min(), floor), magnitudes(group).max()


def profile_figure(plot: PlotData, groups: list[Group]) -> Figure:
    stats = plot.statistics
    symbol = f"\\{stats.coordinate}" if stats.coordinate in ANGLES else stats.coordinate
    by_density, by_position = stats.by_density.means, stats.by_position.means
    positions = stats.by_position.positions / stats.unit_size
    columns = [
        (by_density[DENSITY], by_density, str(plot.labels[DENSITY]), True),
        (positions, by_position, f"${symbol}$ ({stats.unit})", stats.coordinate == "r"),
    ]
    heading = f"{plot.title},  mass-weighted means"
    figure, foot = new_figure(10.5, 1.2 + 2.7 * len(groups), heading, plot.caption)
    height = figure.get_figheight()
    margins = {"left": 0.09, "right": 0.84, "bottom": (0.6 + foot) / height, "top": 1 - 0.66 / height}
    grid = figure.subplots(len(groups), 2, gridspec_kw=margins | {"wspace": 0.1, "hspace": 0.1})
    for row, (group, _, title) in zip(grid, groups, strict=True):
        for axes, (x, means, label, may_be_log) in zip(row, columns, strict=True):
            _set_scale(axes, "x", x.min(), x.max(), may_be_log)
            _set_scale(axes, "y", *_span(stats, group))
            for index, field in enumerate(group):
                is_main = not title or field == ELECTRONS
                color = "black" if is_main else _COLORS[_COLOR_NUMBERS.get(field[1], index) % len(_COLORS)]
                if (band := band_of(field))[0] in means:
                    _plot_band(axes, x, means[band[0]], means[band[1]], color)
                _plot_signed(
                    axes,
                    x,
                    -means[field] if field[1].startswith("grain") else means[field],
                    color=color,
                    linewidth=2.4 if is_main else 1.5,
                    label=plot.labels[field].symbol,
                )
            axes.tick_params(direction="in", top=True, right=True)
            axes.grid(alpha=0.2)
            axes.set(xlabel=label, ylabel=title or str(plot.labels[group[0]]))
            axes.set_title("", y=1)  # without y, matplotlib measures every tick to place the title
            axes.label_outer()
        if title:
            row[1].legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False)
    return figure
