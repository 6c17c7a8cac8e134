"""Load a dataset from its path and the loading flags."""

import argparse
from typing import Any

from yt_thermion.codes.load import load_with_units
from yt_thermion.quicklook import options
from yt_thermion.quicklook.sample import load_sample


def load(name: str | None, flags: argparse.Namespace) -> Any:
    import yt

    yt.set_log_level("error")
    yt.config.ytcfg["yt", "suppress_stream_logging"] = True
    units, keywords = options.units_of(flags), options.load_keywords(flags)
    if name is None:
        if units or keywords:
            raise ValueError("The sample takes no loading flags. Name a dataset for them.")
        ds = load_sample()
    else:
        ds = load_with_units(name, units, keywords)
    if flags.gamma is not None:
        ds.gamma = ds.parameters["gamma"] = flags.gamma
    return ds
