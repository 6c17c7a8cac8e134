"""Checks that run before a call adds any field to the dataset."""

import re
from typing import Any

from yt_thermion.codes import code_of
from yt_thermion.codes.common.terms import Source, tried
from yt_thermion.datasets.inspection import FieldKey, sph_type
from yt_thermion.fields.cells import Setup


def fields_read(ds: Any, setup: Setup) -> set[FieldKey]:
    """Try the inputs, and return the fields that they read. Later, yt would hide an error in one."""
    return set(tried(ds, setup.terms()))


def check_target(ds: Any, ftype: str, suffix: str) -> None:
    if not hasattr(ds, "add_particle_filter"):
        raise TypeError(
            f"ds must be a dataset from yt.load; got a {type(ds).__name__}. "
            "For a time series, use yt.DatasetSeries(paths, setup_function=th.add_fields)."
        )
    code = code_of(ds)
    code.check_readable()
    code.add_missing_fields()
    if not isinstance(suffix, str) or not re.fullmatch(r"[\w.+-]*", suffix):
        raise ValueError(f'suffix must be letters, digits and underscores, such as "_saha"; got {suffix!r}.')
    types = sorted({kind for kind, _ in ds.derived_field_list} - {"index", "deposit"})
    if ftype not in types:
        raise ValueError(f"ftype={ftype!r} is not in the dataset, which has {', '.join(map(repr, types))}.")


def template_of(ds: Any, ftype: str, density: Source) -> FieldKey:
    """Any field of this type that can be read, for the shape of a result."""
    home, own = sph_type(ds, ftype), density.terms[0].field
    if own and own[0] == ftype:
        return own
    if home not in ds.particle_types:
        return ("index", "ones")
    names = ("particle_ones", "density", *(name for _, name in ds.field_list))
    return next((home, name) for name in names if (home, name) in ds.derived_field_list)
