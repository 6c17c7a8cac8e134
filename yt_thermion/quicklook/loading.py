"""From a path and the loading flags to a dataset."""

import argparse
from pathlib import Path
from typing import Any

from yt_thermion.codes import code_of
from yt_thermion.codes.phantom.dump import is_phantom_dump
from yt_thermion.codes.phantom.load import load_phantom
from yt_thermion.codes.stand_ins import load_with_yt
from yt_thermion.quicklook import options
from yt_thermion.quicklook.sample import load_sample


def _failure(path: Path, error: Exception) -> ValueError:
    reason = str(error).strip().partition("\n")[0]
    cure = (
        "Check that it is a whole output. Some codes need a package (yt-idefix for Idefix and PLUTO, "
        "libconf for Enzo-E), or --geometry or --load."
    )
    if "only 0-dimensional arrays" in reason:
        cure = 'This reader of yt fails under numpy 2.4 and later. Run: python3 -m pip install "numpy<2.4"'
    return ValueError(f"yt could not load {path}: {type(error).__name__}: {reason}\n{cure}")


def _with_units(path: Path, units: dict[str, Any], keywords: dict[str, Any]) -> Any:
    # Each front end takes units in its own way, so the header is read first to learn which it is.
    try:
        ds = load_with_yt(path, **keywords)
    except Exception as error:  # each of yt's readers fails in its own way
        raise _failure(path, error) from error
    needed = code_of(ds).load_keywords(units)
    if clash := sorted(needed.keys() & keywords.keys() & {"unit_base", "units_override"} if units else ()):
        raise ValueError(f"--load {clash[0]} and the unit flags both set the units. Leave one out.")
    try:
        ds = load_with_yt(path, **needed | keywords) if needed.keys() - keywords.keys() else ds
        ds.index  # noqa: B018 (reads the file's structure)
    except Exception as error:
        raise _failure(path, error) from error
    return ds


def load(name: str | None, flags: argparse.Namespace) -> Any:
    import yt

    yt.set_log_level("error")
    yt.config.ytcfg["yt", "suppress_stream_logging"] = True
    units, keywords = options.units_of(flags), options.load_keywords(flags)
    if name is None:
        if units or keywords:
            raise ValueError("The sample takes no loading flags. Name a dataset for them.")
        ds = load_sample()
    elif not (path := Path(name).expanduser()).exists():
        raise FileNotFoundError(
            f"There is no file or folder {name}. Name an output, or nothing for the sample."
        )
    elif is_phantom_dump(path):
        if keywords.keys() - {"kernel"}:
            raise ValueError(
                "yt.load does not read Phantom dumps. Leave out --geometry, and any --load but kernel."
            )
        ds = load_phantom(
            path, units_override={f"{unit}_unit": size for unit, size in units.items()}, **keywords
        )
    else:
        ds = _with_units(path, units, keywords)
    if flags.gamma is not None:
        ds.gamma = ds.parameters["gamma"] = flags.gamma
    return ds
