"""One panel of profiles: a group's medians, with their 16 to 84% ranges as bands."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from yt_thermion.arrays import Floats
from yt_thermion.datasets.inspection import FieldKey
from yt_thermion.quicklook.carriers import CHARGED_GRAINS, SHARES
from yt_thermion.quicklook.groups import ELECTRONS, Group, band_of
from yt_thermion.quicklook.labels import Label
from yt_thermion.quicklook.ticks import linear_ticks, log_ticks

Percentiles = Mapping[FieldKey, Floats]  # each has rows for the median, and the 16th and 84th percentiles

# Okabe and Ito's palette, which colour-blind readers can tell apart.
COLORS: tuple[str, ...] = ("#E69F00", "#0072B2", "#CC79A7", "#009E73", "#D55E00", "#56B4E9")
COLORS += ("#999999", "#882255", "#DDCC77")  # three of Tol's colours, for the photoionized elements
_NEGATIVE, _POSITIVE = {"color": "#332288", "linestyle": "-."}, {"color": "#A6611A", "linestyle": ":"}
_STYLES: dict[str, dict[str, Any]] = {
    # Each of these three has the colour of the resistivity that causes it.
    "hall_drift_speed": {"color": COLORS[1]},
    "ambipolar_heating": {"color": COLORS[2]},
    "ambipolar_drift_speed": {"color": COLORS[2]},
    **dict(zip(CHARGED_GRAINS, (_NEGATIVE, _POSITIVE, _NEGATIVE), strict=True)),
    **dict(zip(SHARES, ({"color": "black"}, {"color": COLORS[3]}, _NEGATIVE, _POSITIVE), strict=True)),
}
_ION_DECADES = 3  # shown below the smallest electron fraction
_BAND_DECADES = 3  # shown beyond the medians
_LEAST_SHARE = 0.01


def set_scale(axes: Any, name: str, low: float, high: float, log_beyond: float = 10) -> None:
    """Set an axis's limits and ticks, with a logarithmic scale if it spans more than this factor.

    The margin also gives a constant value room to be drawn.
    """
    is_log = low > 0 and high > log_beyond * low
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
    axes.tick_params(direction="in", top=True, right=True)
    axes.tick_params("x", pad=7)  # clear of the lowest label on the y axis
    axes.grid(alpha=0.2)
    axes.set_title("", y=1)  # without y, matplotlib measures every tick to place the title


def magnitudes(arrays: Iterable[Floats]) -> Floats:
    """Those that a logarithmic axis can show, or one zero if there are none."""
    values = np.abs(np.concatenate([[], *map(np.ravel, arrays)]))
    values = values[np.isfinite(values) & (values > 0)]
    return values if len(values) else np.zeros(1)


def _least_shown(group: Group, profiles: list[Percentiles]) -> float:
    if ELECTRONS in group.fields:
        return float(magnitudes(one[ELECTRONS][0] for one in profiles).min() / 10**_ION_DECADES)
    return _LEAST_SHARE if group.fields[0][1] in SHARES else 0


def _visible(group: Group, profiles: list[Percentiles]) -> list[FieldKey]:
    """A panel of several curves leaves out those that would not be seen."""
    least = _least_shown(group, profiles)
    peaks = {field: magnitudes(one[field][0] for one in profiles).max() for field in group.fields}
    return [field for field, peak in peaks.items() if peak > least or not group.title]


def _span(group: Group, seen: list[FieldKey], profiles: list[Percentiles]) -> tuple[float, float]:
    fields = [one for field in seen for one in (field, *band_of(field)) if one in profiles[0]]
    medians = magnitudes(one[field][0] for one in profiles for field in fields)
    bands = magnitudes([medians, *(one[field] for one in profiles for field in seen)])
    low = max(bands.min(), medians.min() / 10**_BAND_DECADES, _least_shown(group, profiles))
    return low, min(bands.max(), medians.max() * 10**_BAND_DECADES or np.inf)


def plot_lone_points(axes: Any, x: Floats, y: Floats, color: str) -> None:
    """Mark the magnitude of each value that has no neighbour to join, with a ring if it is negative."""
    is_finite = np.isfinite(y)
    if (is_lone := is_finite & (np.convolve(is_finite, [1, 0, 1])[1:-1] == 0)).any():
        fills = ["none" if value < 0 else color for value in y[is_lone]]
        axes.scatter(x[is_lone], np.abs(y[is_lone]), s=12, edgecolors=color, facecolors=fills, zorder=3)


def _plot_signed(axes: Any, x: Floats, y: Floats, **style: Any) -> None:
    """Plot the magnitude, dashed where the value is negative."""
    # Dashes extend one point further on each side, to join the solid line.
    dashed = np.convolve(y < 0, [1, 1, 1])[1:-1] > 0
    is_drawn = (y > 0) if axes.get_yscale() == "log" else (y >= 0)
    axes.plot(x, np.where(is_drawn, y, np.nan), **style)
    axes.plot(x, np.where(dashed & (y != 0), np.abs(y), np.nan), "--", color=style["color"])
    plot_lone_points(axes, x, np.where(is_drawn | (y < 0), y, np.nan), style["color"])


def _plot_band(axes: Any, x: Floats, low: Floats, high: Floats, **style: Any) -> None:
    """Shade the range of magnitudes, which reaches zero where the two ends differ in sign."""
    least = np.where((low < 0) & (high > 0), 0, np.minimum(np.abs(low), np.abs(high)))
    most = np.maximum(np.abs(low), np.abs(high))
    if len(x) == 1:
        axes.vlines(x, least, most, color=style.get("color") or style["edgecolor"], alpha=0.3, linewidth=4)
    else:
        axes.fill_between(x, least, most, linewidth=0, **style)


def draw_group(
    axes: Any,
    x: Floats,
    group: Group,
    own: Percentiles,
    shared: list[Percentiles],
    labels: Mapping[FieldKey, Label],
) -> None:
    """`shared` has the profiles of all panels that share this one's scale and legend."""
    seen = _visible(group, shared)
    set_scale(axes, "y", *group.limits or _span(group, seen, shared))
    for field in seen:
        index, is_main = group.fields.index(field), not group.title or field == ELECTRONS
        style = {"color": "black" if is_main else COLORS[index % len(COLORS)]} | _STYLES.get(field[1], {})
        median, low, high = own[field]
        _plot_band(axes, x, low, high, color=style["color"], alpha=0.16)
        if (ends := band_of(field))[0] in own:
            hatching = {
                "facecolor": "none",
                "edgecolor": style["color"],
                "hatch": ("////", "\\\\\\\\", "||||")[index % 3],
            }
            _plot_band(axes, x, own[ends[0]][0], own[ends[1]][0], alpha=0.4, **hatching)
        median = -median if field in group.reversed else median
        _plot_signed(axes, x, median, linewidth=2.4 if is_main else 1.5, label=labels[field].symbol, **style)
    if group.critical is not None:
        axes.axhline(group.critical, color="0.4", linewidth=0.8, zorder=1)
