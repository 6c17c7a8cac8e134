"""What a call that adds fields finds out first, before it changes the dataset."""

import re
from typing import Any

from yt_thermion.codes.common.terms import Source, tried
from yt_thermion.codes.common.units import code_units_of
from yt_thermion.datasets.inspection import FieldKey, sph_type
from yt_thermion.fields.cells import Setup


def fields_read(ds: Any, setup: Setup) -> set[FieldKey]:
    """A fault must show here: later, yt would drop the field in silence."""
    return set(tried(ds, setup.terms()))


def check_units(ds: Any, setup: Setup, *also: str) -> None:
    probe = tried(ds, (term for term in setup.terms() if term.field or term.is_users_function))
    used = code_units_of(ds, probe.requested).union(also, *(term.code_units for term in setup.terms()))
    used |= setup.code.converted_units() if probe.requested else set()
    if used and (doubt := setup.code.units_doubt(used)):
        setup.code.warn("units", doubt)


def check_target(ds: Any, ftype: str, suffix: str) -> None:
    if not hasattr(ds, "add_particle_filter"):
        raise TypeError(
            f"ds must be a dataset from yt.load; got a {type(ds).__name__}. "
            "For a time series, use yt.DatasetSeries(paths, setup_function=th.add_fields)."
        )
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
