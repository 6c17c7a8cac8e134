"""Recognising and loading PLUTO's .dbl and .flt files."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from yt_thermion.codes.pluto.output import NAME


def is_pluto_file(path: Path) -> bool:
    """Also true for a renamed file, so that the error can say what is wrong."""
    return path.is_file() and path.suffix in (".dbl", ".flt")


def load_pluto(
    path: Path,
    units_override: Mapping[str, Any] | None = None,
    unit_system: str = "cgs",
    geometry: str | None = None,
    input_file: Path | None = None,
    definitions_header: str | os.PathLike[str] | None = None,
) -> Any:
    from yt_thermion.codes.pluto.dataset import PlutoRawDataset

    if not NAME.fullmatch(path.name):
        raise ValueError(
            f"{path} lacks the number of its output. Give it PLUTO's name, such as data.0010{path.suffix}."
        )
    header = path.absolute().parent / Path(definitions_header).expanduser() if definitions_header else None
    if header and not header.is_file():
        raise FileNotFoundError(
            f"There is no file {header}. Give definitions_header the run's definitions.h."
        )
    return PlutoRawDataset(
        str(path),
        geometry,
        input_file,
        str(header or ""),
        units_override=units_override,
        unit_system=unit_system,
    )
