"""The sheet of profiles: mass-weighted means against density and against place."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from yt_thermion.datasets.inspection import FieldKey
from yt_thermion.mesh.frame import ANGLES
from yt_thermion.quicklook.groups import ELECTRONS, Group
from yt_thermion.quicklook.look import Look
from yt_thermion.quicklook.page import new_page
from yt_thermion.quicklook.survey import Survey
from yt_thermion.quicklook.ticks import linear_ticks, log_ticks
from yt_thermion.quicklook.view import DENSITY

# Okabe and Ito's palette, which colour-blind readers can tell apart.
_COLORS: tuple[str, ...] = ("#E69F00", "#0072B2", "#CC79A7", "#009E73", "#D55E00", "#56B4E9")
_COLORS += ("#999999", "#882255", "#DDCC77")  # and three of Tol's, for the donors
_OF_AN_EFFECT = {"hall_drift_speed": 1, "ambipolar_heating": 2, "ambipolar_drift_speed": 2}  # as its η
_ION_DECADES = 6  # shown below the smallest electron fraction


def _plot_signed(axes: Any, x: Any, y: Any, **style: Any) -> None:
    """The magnitude, dashed where the value is negative."""
    # Dashes reach one point further on each side, to join the solid line.
    dashed = np.convolve(y < 0, [1, 1, 1])[1:-1] > 0
    marker = "." if len(x) < 4 else ""
    axes.plot(x, np.where(y > 0, y, np.nan), marker=marker, **style)
    axes.plot(x, np.where(dashed & (y != 0), np.abs(y), np.nan), "--", marker=marker, color=style["color"])


def _set_scale(axes: Any, name: str, low: float, high: float, may_be_log: bool = True) -> None:
    """With a margin, which also gives a constant somewhere to be drawn."""
    is_log = may_be_log and low > 0 and high > 10 * low
    if is_log:
        margin = (high / low) ** 0.04
        limits = low / margin, high * margin
    else:
        margin = max(0.04 * (high - low), 0.01 * max(abs(low), abs(high)) - (high - low) / 2) or 1
        limits = low - margin, high + margin
    axes.set(**{f"{name}scale": "log" if is_log else "linear", f"{name}lim": limits})
    (log_ticks if is_log else linear_ticks)(*limits, most=7 if is_log else 6).put_on(
        getattr(axes, f"{name}axis")
    )
    axes.minorticks_off()


def _span(found: Survey, group: list[FieldKey]) -> tuple[float, float]:
    def sizes(fields: list[FieldKey]) -> Any:
        values = np.abs(
            np.concatenate([one.means[f] for one in (found.by_density, found.by_place) for f in fields])
        )
        return values[values > 0] if (values > 0).any() else np.zeros(1)

    floor = sizes([ELECTRONS]).min() / 10**_ION_DECADES if ELECTRONS in group else 0
    return max(sizes(group).min(), floor), sizes(group).max()


def profile_sheet(look: Look, groups: list[Group]) -> Figure:
    found = look.survey
    symbol = f"\\{found.place}" if found.place in ANGLES else found.place
    columns = [
        (found.by_density.means[DENSITY], found.by_density.means, str(look.labels[DENSITY]), True),
        (
            found.by_place.positions / found.place_size,
            found.by_place.means,
            f"${symbol}$ ({found.place_unit})",
            found.place == "r",
        ),
    ]
    figure, foot = new_page(
        10.5, 1.2 + 2.7 * len(groups), f"{look.title},  mass-weighted means", look.caption
    )
    tall = figure.get_figheight()
    margins = {
        "left": 0.09,
        "right": 0.84,
        "bottom": (0.6 + foot) / tall,
        "top": 1 - 0.66 / tall,
        "wspace": 0.1,
        "hspace": 0.1,
    }
    grid = figure.subplots(len(groups), 2, gridspec_kw=margins)
    for row, (group, _, title) in zip(grid, groups, strict=True):
        for axes, (x, means, label, may_be_log) in zip(row, columns, strict=True):
            _set_scale(axes, "x", x.min(), x.max(), may_be_log)
            _set_scale(axes, "y", *_span(found, group))
            for index, field in enumerate(group):
                is_main = not title or field == ELECTRONS
                _plot_signed(
                    axes,
                    x,
                    -means[field] if field[1].startswith("grain") else means[field],
                    color="black" if is_main else _COLORS[_OF_AN_EFFECT.get(field[1], index) % len(_COLORS)],
                    linewidth=2.4 if is_main else 1.5,
                    label=look.labels[field].symbol,
                )
            axes.tick_params(direction="in", top=True, right=True)
            axes.grid(alpha=0.2)
            axes.set(xlabel=label, ylabel=title or str(look.labels[group[0]]))
            axes.set_title("", y=1)  # or matplotlib measures the ticks to place it
            axes.label_outer()
        if title:
            row[1].legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False)
    return figure
