"""All that the figures show of one output. It holds no dataset, so it can be kept while others are read."""

import argparse
from collections.abc import Callable
from typing import Any, NamedTuple

from yt_thermion.arrays import Floats
from yt_thermion.datasets.inspection import FieldKey
from yt_thermion.fields.add import add_fields
from yt_thermion.fields.add_diagnostics import diagnosed_with
from yt_thermion.fields.add_uncertainty import add_uncertainty, ensemble_of
from yt_thermion.model import Irradiation, Model, model_or_default
from yt_thermion.model.naming import name_of, name_of_irradiation
from yt_thermion.quicklook import options
from yt_thermion.quicklook.binning import Statistics, binned
from yt_thermion.quicklook.disk import add_elsasser_numbers, star_and_axis
from yt_thermion.quicklook.groups import (
    Group,
    all_in,
    diagnostic_groups,
    field_groups,
    shown_bins,
    sliced_in,
    uncertainty_fields,
)
from yt_thermion.quicklook.labels import Label, label_of, title_of
from yt_thermion.quicklook.pixels import pixels_of
from yt_thermion.quicklook.plane import Window, windows_of
from yt_thermion.quicklook.view import DENSITY, View, add_density_used, choose_view, gas_solve
from yt_thermion.report.describe import describe
from yt_thermion.report.lines import bare_summary, summary
from yt_thermion.version import __version__


class Slice(NamedTuple):
    window: Window
    images: dict[FieldKey, Floats]


class PlotData(NamedTuple):
    name: str
    title: str
    caption: str  # names the model
    description: str  # the text of `describe`
    labels: dict[FieldKey, Label]
    groups: list[Group]
    diagnostics: list[Group]
    statistics: Statistics
    slices: list[Slice]  # none in 1-D
    shown: list[FieldKey]  # the fields in the slices and in the printed ranges


def statistics_and_slices(
    ds: Any, view: View, fields: list[FieldKey], extras: list[FieldKey], shown: list[FieldKey] | None = None
) -> tuple[Statistics, list[Slice]]:
    """Make one pass over the cells, for statistics and for images of the `shown` fields (by default, all).

    A cell is binned if all of `fields` are finite in it; `extras` need not be.
    """
    every = list(dict.fromkeys([*fields, *extras]))
    if len(view.extended) < 2:
        return binned(ds, every, len(fields), view, None), []
    shown, windows = shown or every, windows_of(ds, view)
    pixels = pixels_of(ds, view, [one.bounds for one in windows], len(shown))
    rows = [every.index(field) for field in shown]
    stats = binned(ds, every, len(fields), view, lambda chunk, values: pixels.add(chunk, values[rows]))
    images = zip(windows, pixels.images(), strict=True)
    return stats, [Slice(window, dict(zip(shown, stack, strict=True))) for window, stack in images]


def _caption(ds: Any, model: Model, irradiation: Irradiation | None) -> str:
    parts = [f"yt-thermion {__version__}: {name_of(model)}"]
    if irradiation:
        parts.append(name_of_irradiation(irradiation))
    elif rate := gas_solve(ds).setup.sources.get("ionization_rate"):
        parts.append(f"ζ = {bare_summary(rate.provenance)}")
    if diagnosed := diagnosed_with(ds, "gas", ""):
        parts.append(f"Elsasser numbers on {summary(diagnosed.timescale)}")
    if solver := ensemble_of(ds, "gas", ""):
        unknowns = ", ".join(solver.ranges.drawn)
        parts.append(f"the profiles' bands are 16 to 84% of {solver.ensemble.size} draws of {unknowns}")
    return "; ".join(parts)


def plot_data_of(
    ds: Any,
    flags: argparse.Namespace,
    model: Model | None,
    irradiation: Irradiation | None,
    zoom: list[float],
    before_solving: Callable[[], None],
) -> PlotData:
    """The description is printed before the cells are solved, so that a wrong input can be seen at once."""
    added = add_fields(ds, model, irradiation=irradiation, **options.field_keywords(flags, ds))
    add_density_used(ds)
    elsasser, diagnostics, remarks = add_elsasser_numbers(ds, flags.star_mass, flags.diagnostics)
    bands = uncertainty_fields(add_uncertainty(ds)) if flags.uncertainty else []
    star, disk_axis = star_and_axis(ds)
    view = choose_view(ds, flags.center or star, flags.axis, flags.width, disk_axis, zoom)
    before_solving()
    description, model = describe(ds), model_or_default(model)
    print("\n".join([description, *remarks]), end="\n\n", flush=True)

    gas_solve(ds).was_read.bins.update(shown_bins(len(model.grains)))
    groups = field_groups(added + elsasser, len(model.grains), irradiation is not None)
    extras = diagnostic_groups(diagnostics)
    shown = list(dict.fromkeys([DENSITY, *sliced_in(groups + extras)]))
    stats, slices = statistics_and_slices(ds, view, [DENSITY, *all_in(groups)], all_in(extras) + bands, shown)
    labels = {field: label_of(ds, field) for field in stats.ranges}
    caption = _caption(ds, model, irradiation)
    name, title = str(ds), title_of(ds)
    return PlotData(name, title, caption, description, labels, groups, extras, stats, slices, shown)
