"""All that the figures show of one output. It holds no dataset, so it can be kept while others are read."""

import argparse
from collections.abc import Callable
from typing import Any, NamedTuple

from yt_thermion.arrays import Floats
from yt_thermion.datasets.inspection import FieldKey
from yt_thermion.errors import AssumptionWarning, NotADiskError, warn
from yt_thermion.fields.add import add_fields
from yt_thermion.fields.add_diagnostics import diagnosed_with
from yt_thermion.fields.add_uncertainty import add_uncertainty, ensemble_of
from yt_thermion.fields.orbits import GROWTH_RATE
from yt_thermion.model import Irradiation, Model, model_or_default
from yt_thermion.model.naming import name_of, name_of_irradiation
from yt_thermion.model.writing import text_of
from yt_thermion.quicklook import options
from yt_thermion.quicklook.binning import Statistics, binned
from yt_thermion.quicklook.carriers import add_carriers
from yt_thermion.quicklook.disk import DiskData, DiskSums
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
from yt_thermion.quicklook.orbits import add_asked_diagnostics, star_and_axis
from yt_thermion.quicklook.pixels import pixels_of
from yt_thermion.quicklook.plane import Window, pixels_in, windows_of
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
    printed: list[FieldKey]  # the fields whose ranges are printed
    disk: DiskData | None
    model_file: str


def statistics_and_slices(
    ds: Any,
    view: View,
    fields: list[FieldKey],
    needed: list[FieldKey],
    shown: list[FieldKey] | None = None,
    disk: DiskSums | None = None,
) -> tuple[Statistics, list[Slice]]:
    """Make one pass over the cells, for statistics and for images of the `shown` fields (by default, all).

    A cell is binned if all of those `needed` are finite in it.
    """
    shown, windows = shown or fields, windows_of(ds, view) if len(view.extended) > 1 else []
    pixels = pixels_of(ds, view, [pixels_in(ds, view, one) for one in windows], shown) if windows else None
    rows = [fields.index(field) for field in shown]

    def add(chunk: Any, values: Floats) -> None:
        if pixels:
            pixels.add(chunk, values[rows])
        if disk:
            disk.add(chunk, values)

    stats = binned(ds, fields, needed, view, add)
    images = zip(windows, pixels.images() if pixels else [], strict=True)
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
        parts.append(f"the hatched bands are 16 to 84% of {solver.ensemble.size} draws of {unknowns}")
    return "; ".join(parts)


def _disk_sums(ds: Any, view: View, fields: list[FieldKey]) -> DiskSums | None:
    try:
        return DiskSums(ds, view, fields)
    except NotADiskError as error:
        warn(f"the disk's figure is left out. {error}", AssumptionWarning)
        return None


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
    diagnostics, remarks = add_asked_diagnostics(ds, flags)
    carriers = add_carriers(ds)
    bands = uncertainty_fields(add_uncertainty(ds)) if flags.uncertainty else []
    star, disk_axis = star_and_axis(ds)
    view = choose_view(ds, flags.center or star, flags.axis, flags.width, disk_axis, zoom)
    before_solving()
    description, model = describe(ds), model_or_default(model)
    print("\n".join([description, *remarks]), end="\n\n", flush=True)

    gas_solve(ds).was_read.bins.update(shown_bins(len(model.grains)))
    diagnosed = diagnosed_with(ds, "gas", "")
    is_a_disk = bool(diagnosed and diagnosed.orbits)
    groups = field_groups(
        added + carriers + diagnostics * is_a_disk, len(model.grains), irradiation is not None
    )
    extras = diagnostic_groups(diagnostics) if flags.diagnostics else []
    growth = [field for field in diagnostics if field[1] == GROWTH_RATE]
    needed = [DENSITY, *(field for field in all_in(groups) if field not in carriers)]
    # This is the order of the table's columns.
    fields = list(dict.fromkeys([*needed, *all_in(extras), *bands, *carriers, *growth]))
    shown = list(dict.fromkeys([DENSITY, *sliced_in(groups + extras)]))
    disk = _disk_sums(ds, view, fields) if is_a_disk else None
    stats, slices = statistics_and_slices(ds, view, fields, needed, shown, disk)
    return PlotData(
        str(ds),
        title_of(ds),
        _caption(ds, model, irradiation),
        description,
        {field: label_of(ds, field) for field in fields},
        groups,
        extras,
        stats,
        slices,
        shown + growth,
        disk.data() if disk else None,
        text_of(model, irradiation),
    )
