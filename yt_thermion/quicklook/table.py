"""The profiles as ECSV: comma-separated values under a YAML header, which astropy reads with its units."""

import csv
import io
import json
from typing import Any

from yt_thermion.quicklook.plot_data import PlotData
from yt_thermion.text_files import in_ascii
from yt_thermion.version import __version__


def _block(key: str, text: str) -> list[str]:
    return [f"  {key}: |", *(f"    {line}".rstrip() for line in text.splitlines())]


def _quoted(text: str) -> str:
    """A JSON string is also a YAML string, so no name can be read as a number, a truth value or a tag."""
    return in_ascii(json.dumps(text, ensure_ascii=False))


def table_text(plot: PlotData, model_file: str) -> str:
    stats = plot.statistics
    axis, axis_unit = stats.coordinate, "rad" if stats.unit == "rad" else "cm"
    columns = [
        ("binned_by", "string", "", f"density, or {axis}: each has its own rows, which cover all the gas"),
        ("cells", "int64", "", "cells or particles in the bin"),
        ("mass_fraction", "float64", "", "the bin's fraction of the mass"),
        (axis, "float64", axis_unit, f"the mass-weighted mean of {axis}"),
        *(
            (label.name, "float64", label.unit.in_ecsv, f"the mass-weighted mean of {label.symbol}")
            for label in plot.labels.values()
        ),
    ]
    header = ["%ECSV 1.0", "---", "delimiter: ','", "datatype:"]
    for name, kind, unit, meaning in columns:
        with_unit = f"unit: {_quoted(unit)}, " if unit else ""
        entry = f"name: {_quoted(name)}, {with_unit}datatype: {kind}, description: {_quoted(meaning)}"
        header.append(f"- {{{entry}}}")
    header += ["meta:", f"  output: {_quoted(plot.name)}", f"  yt-thermion: {_quoted(__version__)}"]
    header += ["  inputs:", *(f"  - {_quoted(line.strip())}" for line in plot.description.splitlines())]
    header += _block("model", model_file)

    text = io.StringIO()
    text.writelines(f"# {line}".rstrip() + "\n" for line in header)
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(name for name, *_ in columns)
    for name, profile in (("density", stats.by_density), (axis, stats.by_position)):
        values: list[Any] = [
            profile.cells,
            profile.mass_fractions,
            profile.positions,
            *profile.means.values(),
        ]
        writer.writerows([name, *row] for row in zip(*(x.tolist() for x in values), strict=True))
    return text.getvalue()
