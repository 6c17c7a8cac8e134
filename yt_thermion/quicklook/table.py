"""The profiles as ECSV: comma-separated values under a YAML header, which astropy reads with its units."""

import csv
import io
import json
from typing import Any

from yt_thermion.quicklook.look import Look
from yt_thermion.text_files import in_ascii
from yt_thermion.version import __version__


def _block(key: str, text: str) -> list[str]:
    return [f"  {key}: |", *(f"    {line}".rstrip() for line in text.splitlines())]


def _quoted(text: str) -> str:
    """JSON's strings are YAML's, so no name can be read as a number, a truth value or a tag."""
    return in_ascii(json.dumps(text, ensure_ascii=False))


def table_text(look: Look, model_file: str) -> str:
    found = look.survey
    place = f"the mass-weighted mean of {found.place}"
    columns = [
        ("binned_by", "string", "", f"density, or {found.place}: each has its own rows, of all the gas"),
        ("cells", "int64", "", "cells or particles in the bin"),
        ("mass_fraction", "float64", "", "the bin's share of the mass"),
        (found.place, "float64", "rad" if found.place_unit == "rad" else "cm", place),
        *(
            (label.name, "float64", label.unit.in_ecsv, f"the mass-weighted mean of {label.symbol}")
            for label in look.labels.values()
        ),
    ]
    header = ["%ECSV 1.0", "---", "delimiter: ','", "datatype:"]
    for name, kind, unit, meaning in columns:
        with_unit = f"unit: {_quoted(unit)}, " if unit else ""
        header.append(
            f"- {{name: {_quoted(name)}, {with_unit}datatype: {kind}, description: {_quoted(meaning)}}}"
        )
    header += ["meta:", f"  output: {_quoted(look.name)}", f"  yt-thermion: {_quoted(__version__)}"]
    header += ["  inputs:", *(f"  - {_quoted(line.strip())}" for line in look.description.splitlines())]
    header += _block("model", model_file)

    text = io.StringIO()
    text.writelines(f"# {line}".rstrip() + "\n" for line in header)
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(name for name, *_ in columns)
    for name, profile in (("density", found.by_density), (found.place, found.by_place)):
        values: list[Any] = [
            profile.cells,
            profile.mass_fractions,
            profile.positions,
            *profile.means.values(),
        ]
        writer.writerows([name, *row] for row in zip(*(x.tolist() for x in values), strict=True))
    return text.getvalue()
