"""A disk's figure: the dominant effect and the growth rate edge-on, and the profiles of its rings."""

import math
from typing import Any

import numpy as np
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from yt_thermion.arrays import Floats
from yt_thermion.chemistry.solved import index_of_largest
from yt_thermion.fields.orbits import GROWTH_RATE
from yt_thermion.physics.mri import FASTEST
from yt_thermion.profiles.rings import THRESHOLD
from yt_thermion.quicklook.curves import COLORS, draw_group, magnitudes, plot_lone_points, set_scale
from yt_thermion.quicklook.disk import DiskData
from yt_thermion.quicklook.figure import new_figure
from yt_thermion.quicklook.groups import midplane_groups
from yt_thermion.quicklook.plot_data import PlotData
from yt_thermion.quicklook.ticks import linear_ticks, log_ticks
from yt_thermion.tables.outputs import RESISTIVITIES

_EFFECTS = {"Ohmic": COLORS[0], "Hall": COLORS[5], "ambipolar": COLORS[2]}
_CONTOURS = {
    "elsasser_ohm": (r"$\Lambda_\mathrm{Ohm}$", "dashed"),
    "elsasser_ad": (r"Am $= \Lambda_\mathrm{AD}$", "solid"),
}
_ACTIVE_DECADES = 6  # shown below the least surface density
# In inches.
_WIDTH, _LEFT, _PANEL, _COLUMN, _ROW, _EDGE_ON = 12.6, 0.95, 3.1, 4.2, 3.2, 4.1


def _criterion(disk: DiskData) -> str:
    if ("gas", GROWTH_RATE) in disk.fields:
        return rf"$s_\mathrm{{MRI}} > {THRESHOLD:g}\,\Omega$"
    return r"$\Lambda_\mathrm{Ohm}$ and Am $> 1$"


def _draw_edge_on(axes: Any, disk: DiskData, image: Floats, **style: Any) -> Any:
    assert disk.edge_on
    extent, is_logarithmic, (radial, vertical) = disk.edge_on
    if is_logarithmic:
        extent = extent - np.repeat([math.log10(disk.unit_size), 0], 2)
        ticks = log_ticks(*10 ** extent[:2])
        ticks = ticks._replace(positions=list(np.log10(ticks.positions)))
    else:
        extent = extent / disk.unit_size
        ticks = linear_ticks(extent[0], extent[1], most=7)
    placement = {"origin": "lower", "extent": extent, "aspect": "auto", "interpolation": "nearest"}
    drawn = axes.imshow(image, **placement, **style)
    ticks.put_on(axes.xaxis)
    linear_ticks(extent[2], extent[3], most=7).put_on(axes.yaxis)
    height = f"${vertical}/R$" if is_logarithmic else f"${vertical}$ ({disk.unit})"
    axes.set(xlabel=f"${radial}$ ({disk.unit})", ylabel=height, facecolor="0.85")
    return drawn


def _outline(axes: Any, values: Floats, label: str, **style: Any) -> Line2D:
    """Draw where `values` are 1. The legend's entry says so if they never are."""
    with np.errstate(all="ignore"):
        logs = np.log10(values.clip(1e-30, 1e30))
    is_below, is_above = (logs < 0).any(), (logs > 0).any()
    if not (is_below and is_above):
        return Line2D([], [], linestyle="none", label=f"{label} {'<' if is_below else '>'} 1 everywhere")
    axes.contour(
        logs,
        [0],
        origin="lower",
        extent=axes.images[0].get_extent(),
        colors="black",
        linewidths=1.2,
        linestyles=style["linestyle"],
    )
    return Line2D([], [], color="black", linewidth=1.2, label=f"{label} = 1", **style)


def _legend_above(axes: Any, handles: Any = None) -> None:
    axes.legend(
        handles=handles,
        loc="lower right",
        bbox_to_anchor=(1, 1),
        ncols=3,
        frameon=False,
        fontsize=9,
        borderaxespad=0.1,
        columnspacing=1.2,
        handlelength=1.6,
    )


def _draw_effects(axes: Any, bar: Any, disk: DiskData) -> None:
    effects = index_of_largest([disk.images[name] for name in RESISTIVITIES])
    drawn = _draw_edge_on(
        axes, disk, effects, cmap=ListedColormap(list(_EFFECTS.values())), vmin=-0.5, vmax=2.5
    )
    axes.figure.colorbar(drawn, cax=bar, label="Dominant effect")
    bar.set_yticks(range(3), labels=list(_EFFECTS), rotation=90, va="center")
    lines = [
        _outline(axes, disk.images[name], label, linestyle=dashes)
        for name, (label, dashes) in _CONTOURS.items()
    ]
    _legend_above(axes, lines)


def _draw_growth(axes: Any, bar: Any, disk: DiskData, label: str) -> None:
    drawn = _draw_edge_on(axes, disk, disk.images[GROWTH_RATE], cmap="viridis", vmin=0, vmax=FASTEST)
    axes.figure.colorbar(drawn, cax=bar, label=f"MRI growth rate, {label}", ticks=np.linspace(0, FASTEST, 4))
    axes.set_title("Also 0 where the field is too strong for a mode to fit in the disk", y=1, fontsize=9)


def _draw_surface_densities(axes: Any, x: Floats, disk: DiskData) -> None:
    total, active = (disk.rings.columns[name] for name in ("surface_density", "active_surface_density"))
    floor = magnitudes([total]).min() / 10**_ACTIVE_DECADES
    set_scale(axes, "y", max(floor, magnitudes([total, active[active > 0]]).min()), magnitudes([total]).max())
    # A ring without active gas drops off the bottom of the panel, which tells it from a ring without gas.
    curves = {"all gas": (total, "black", 2.4), f"active: {_criterion(disk)}": (active, COLORS[3], 1.5)}
    for label, (values, color, width) in curves.items():
        if (values >= floor).any():
            axes.plot(x, values, color=color, linewidth=width, label=label)
        else:
            why = "active gas is below this range" if (values > 0).any() else f"none has {_criterion(disk)}"
            axes.plot(x, values * np.nan, color="none", linewidth=width, label=why)
        plot_lone_points(axes, x, np.where(values >= floor, values, np.nan), color)
    axes.set_ylabel(r"$\Sigma$ (g cm$^{-2}$)")
    _legend_above(axes)


def _draw_dead_height(axes: Any, x: Floats, disk: DiskData) -> None:
    columns = disk.rings.columns
    ratios, is_dead = columns["dead_height"] / columns["radius"], columns["active_surface_density"] == 0
    set_scale(axes, "y", 0, magnitudes([ratios]).max() or 1)
    axes.plot(x, np.where(is_dead, np.nan, ratios), color="black", linewidth=2.4)
    plot_lone_points(axes, x, np.where(is_dead, np.nan, ratios), "black")
    if is_dead.any():
        label = "dead up to the top of the gas"
        axes.plot(x[is_dead], ratios[is_dead], "^", color="0.4", markersize=4, label=label)
        _legend_above(axes)
    axes.set_ylabel("Height of the dead zone / $R$")


def _summary(disk: DiskData) -> str:
    total, active, height = (one[0] for name, one in disk.rings.columns.items() if name != "radius")
    return (
        rf"$\Sigma$ = {total:.3g} g cm$^{{-2}}$, of which {active:.3g} has {_criterion(disk)}. "
        f"The dead zone's height is {height / disk.unit_size:.3g} {disk.unit}."
    )


def disk_figure(plot: PlotData, disk: DiskData) -> Figure:
    groups, is_one_ring = midplane_groups(disk.fields), len(disk.rings.cells) == 1  # as a shearing box is
    sums = [_draw_surface_densities, *[_draw_dead_height] * bool(disk.edge_on)]
    count = 0 if is_one_ring else len(sums) + len(groups)
    rows = math.ceil(count / 3)
    title = plot.title + ",  the midplane's medians, with the 16 to 84% range shaded" * bool(count)
    tall = 0.55 + _ROW * rows + _EDGE_ON * bool(disk.edge_on) + 0.35 * is_one_ring
    figure, foot = new_figure(_WIDTH, tall, title, plot.caption)
    size = np.tile(figure.get_size_inches(), 2)

    def add_axes(left: float, top: float, width: float, height: float) -> Any:
        return figure.add_axes(tuple(np.array([left, size[1] - top - height, width, height]) / size))

    top = 0.85
    if disk.edge_on:
        wide, height = 4.4 if GROWTH_RATE in disk.images else 10.5, _EDGE_ON - 1.05
        _draw_effects(
            add_axes(_LEFT, top, wide, height), add_axes(_LEFT + wide + 0.1, top, 0.15, height), disk
        )
        if GROWTH_RATE in disk.images:
            left, label = _LEFT + 6.2, plot.labels["gas", GROWTH_RATE].symbol
            _draw_growth(
                add_axes(left, top, wide, height), add_axes(left + wide + 0.1, top, 0.15, height), disk, label
            )
        top += _EDGE_ON
    if is_one_ring:
        figure.text(0.5, (foot + 0.15) / size[1], _summary(disk), ha="center")
    x = disk.rings.columns["radius"] / disk.unit_size
    percentiles = dict(zip(disk.fields, disk.rings.percentiles, strict=True))
    for k in range(count):
        axes = add_axes(_LEFT + k % 3 * _COLUMN, top + k // 3 * _ROW, _PANEL, _ROW - 1)
        set_scale(axes, "x", x.min(), x.max(), log_beyond=4)
        axes.set_xlabel(f"$R$ ({disk.unit})")
        if k < len(sums):
            sums[k](axes, x, disk)
            continue
        group = groups[k - len(sums)]
        draw_group(axes, x, group, percentiles, [percentiles], plot.labels)
        axes.set_ylabel(f"Midplane {group.title or plot.labels[group.fields[0]]}")
        if group.title and axes.get_legend_handles_labels()[0]:
            _legend_above(axes)
    return figure
