"""The figure of profiles: mass-weighted medians against density and against position."""

import math

from matplotlib.figure import Figure

from yt_thermion.mesh.frame import ANGLES
from yt_thermion.quicklook.curves import Percentiles, draw_group, set_scale
from yt_thermion.quicklook.figure import new_figure
from yt_thermion.quicklook.groups import Group
from yt_thermion.quicklook.plot_data import PlotData
from yt_thermion.quicklook.view import DENSITY


def profile_figure(plot: PlotData, groups: list[Group]) -> Figure:
    stats = plot.statistics
    name, by_position = [*stats.by_position.items()][-1]
    symbol = f"\\{name}" if name in ANGLES else name
    profiles: list[Percentiles] = [stats.by_density.percentiles, by_position.percentiles]
    columns = [
        (stats.by_density.means[DENSITY], str(plot.labels[DENSITY]), 10),
        (
            by_position.positions[name] / stats.unit_size,
            f"${symbol}$ ({stats.unit})",
            10 if name == "r" else math.inf,
        ),
    ]
    heading = f"{plot.title},  mass-weighted medians, with the 16 to 84% range shaded"
    figure, foot = new_figure(11, 1.2 + 2.7 * len(groups), heading, plot.caption)
    height = figure.get_figheight()
    margins = {"left": 0.09, "right": 0.8, "bottom": (0.6 + foot) / height, "top": 1 - 0.66 / height}
    spaces = {"wspace": 0.1, "hspace": 0.1}
    grid = figure.subplots(len(groups), 2, gridspec_kw=margins | spaces, squeeze=False)
    for row, group in zip(grid, groups, strict=True):
        for axes, own, (x, label, log_beyond) in zip(row, profiles, columns, strict=True):
            set_scale(axes, "x", x.min(), x.max(), log_beyond)
            draw_group(axes, x, group, own, profiles, plot.labels)
            axes.set(xlabel=label, ylabel=group.title or str(plot.labels[group.fields[0]]))
            axes.label_outer()
        if group.title and row[1].get_legend_handles_labels()[0]:
            row[1].legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False, labelspacing=0.25)
    return figure
