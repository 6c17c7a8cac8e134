"""The profiles as ECSV: comma-separated values under a YAML header, which astropy reads with its units."""

import csv
import io
import json
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from yt_thermion.mesh.frame import ANGLES
from yt_thermion.profiles.histogram import LEVELS
from yt_thermion.quicklook.plot_data import PlotData
from yt_thermion.text_files import in_ascii
from yt_thermion.version import __version__


class _Column(NamedTuple):
    name: str
    unit: str
    meaning: str
    kind: str = "float64"


_OF_RINGS = (
    _Column("radius", "cm", "halfway between a ring's edges"),
    _Column("surface_density", "g / cm2", "a ring's, on both sides of the disk"),
    _Column("active_surface_density", "g / cm2", "that of a ring's gas in which the MRI can grow"),
    _Column("dead_height", "cm", "the |z| below which a ring has as much mass as is not active"),
)
_LEVELS = {"median": "median", "p16": "16th percentile", "p84": "84th percentile"}


def _block(key: str, text: str) -> list[str]:
    return [f"  {key}: |", *(f"    {line}".rstrip() for line in text.splitlines())]


def _quoted(text: str) -> str:
    """A JSON string is also a YAML string, so no name can be read as a number, a truth value or a tag."""
    return in_ascii(json.dumps(text, ensure_ascii=False))


def _columns(plot: PlotData) -> list[_Column]:
    """New columns go last, since a reader may take the others by their position."""
    axes = list(plot.statistics.by_position)
    first, *others = (
        _Column(x, "rad" if x in ANGLES else "cm", f"the mass-weighted mean of {x}") for x in axes
    )
    rows = f"density, or {' or '.join(axes)}: each has its own rows, which cover all the gas"
    rows += "; or ring, whose fields are those of the midplane" * bool(plot.disk)
    labels = plot.labels.values()
    return [
        _Column("binned_by", "", rows, "string"),
        _Column("cells", "", "cells or particles in the bin", "int64"),
        _Column("mass_fraction", "", "the bin's fraction of the mass"),
        first,
        *(_Column(one.name, one.unit.in_ecsv, f"the mass-weighted mean of {one.symbol}") for one in labels),
        *(
            _Column(
                f"{one.name}_{level}", one.unit.in_ecsv, f"the mass-weighted {_LEVELS[level]} of {one.symbol}"
            )
            for one in labels
            for level in LEVELS
        ),
        *others,
        *(_OF_RINGS if plot.disk else ()),
    ]


def _sections(plot: PlotData) -> Iterator[tuple[str, dict[str, Any]]]:
    """Each value of `binned_by`, and its rows' values by column."""

    def of_bins(profile: Any, means: Any, percentiles: Any) -> dict[str, Any]:
        found = {"cells": profile.cells, "mass_fraction": profile.mass_fractions}
        for label, mean, rows in zip(plot.labels.values(), means, percentiles, strict=True):
            found[label.name] = mean
            found |= {f"{label.name}_{level}": row for level, row in zip(LEVELS, rows, strict=True)}
        return found

    stats = plot.statistics
    for name, one in {"density": stats.by_density, **stats.by_position}.items():
        yield name, of_bins(one, one.means.values(), one.percentiles.values()) | one.positions
    if plot.disk:
        rings = plot.disk.rings
        yield "ring", of_bins(rings, rings.means, rings.percentiles) | rings.columns


def table_text(plot: PlotData) -> str:
    columns, header = _columns(plot), ["%ECSV 1.0", "---", "delimiter: ','", "datatype:"]
    for name, unit, meaning, kind in columns:
        with_unit = f"unit: {_quoted(unit)}, " if unit else ""
        entry = f"name: {_quoted(name)}, {with_unit}datatype: {kind}, description: {_quoted(meaning)}"
        header.append(f"- {{{entry}}}")
    header += ["meta:", f"  output: {_quoted(plot.name)}", f"  yt-thermion: {_quoted(__version__)}"]
    header += ["  inputs:", *(f"  - {_quoted(line.strip())}" for line in plot.description.splitlines())]
    header += _block("model", plot.model_file)

    text = io.StringIO()
    text.writelines(f"# {line}".rstrip() + "\n" for line in header)
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(column.name for column in columns)
    for name, found in _sections(plot):
        blank = np.full(len(found["cells"]), np.nan)
        values = (found.get(column.name, blank).tolist() for column in columns[1:])
        writer.writerows([name, *row] for row in zip(*values, strict=True))
    return text.getvalue()
