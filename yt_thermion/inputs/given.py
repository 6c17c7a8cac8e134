"""The inputs that the user passes, corrected where they come from fields that yt misreads."""

import numbers
from collections.abc import Sequence
from typing import Any

import numpy as np
import unyt

from yt_thermion.codes.common.base import Code
from yt_thermion.codes.common.reading import PRESSURE, SPECIFIC_ENERGY
from yt_thermion.codes.common.terms import Source, Term, field_term, source_of, term_for, tried
from yt_thermion.codes.common.units import code_units_in
from yt_thermion.datasets.inspection import (
    OURS,
    FieldKey,
    fake_data,
    is_field_key,
    is_users_own,
    measures,
    sph_type,
    unit_of,
)
from yt_thermion.inputs.stored import stored_source
from yt_thermion.model import Model
from yt_thermion.physics.arguments import check_names, label_of
from yt_thermion.quantities import MAGNETIC_FIELD, MASS_DENSITY, Kind
from yt_thermion.tables.inputs import INPUTS, STORED


def _returns_yts_field(ds: Any, term: Term, kind: Kind) -> bool:
    """Whether the user's function returns one of yt's own fields, or yt's |B|, unchanged."""
    probe = fake_data(ds)
    with np.errstate(all="ignore"):
        returned = term.read(probe).converted()
    for field in [*probe, ("gas", "magnetic_field_strength")]:
        if measures(ds, field, kind) and not is_users_own(ds, field):
            yts = field_term(ds, field, "", kind).read(probe).converted()
            if yts.shape == returned.shape and np.allclose(returned, yts, rtol=1e-12, atol=0):
                return True
    return False


def _read_directly(ds: Any, term: Term) -> list[FieldKey]:
    """The file's fields that a term reads other than through our own fields, which correct their inputs."""
    whole, probe = tried(ds, [term]), fake_data(ds)
    probe.update({field: whole[field] for field in list(whole) if hasattr(ds.field_info.get(field), OURS)})
    with np.errstate(all="ignore"):
        term.read(probe)
    return list(probe.requested)


def _code_units_named(ds: Any, value: Any) -> set[str]:
    """The code units that appear in the unit which the user wrote after a number or a field."""
    unit = str(value[1] if isinstance(value, tuple) else getattr(value, "units", ""))
    return code_units_in(unyt.Unit(unit, registry=ds.unit_registry)) if "code_" in unit else set()


def given_term(code: Code, value: Any, name: str, kind: Kind, signed: bool = False) -> Term:
    """yt's own fields are corrected however they are passed. What the user computes is taken as it is."""
    ds, term = code.ds, term_for(code.ds, value, name, kind, signed)
    if term.field and not is_users_own(ds, term.field):
        return code.term_without_unit(term.field, kind) or code.corrected(term, kind)
    if term.field is None and not term.is_users_function:
        field = value[0] if isinstance(value, tuple) and is_field_key(value[0]) else None
        if units := _code_units_named(ds, value):  # the user means the run's true units, not yt's
            return code.corrected(term._replace(field=field, code_units=tuple(sorted(units))), kind)
        return term
    if _returns_yts_field(ds, term, kind):
        return code.corrected(term, kind)
    requested = _read_directly(ds, term)
    for read in (MASS_DENSITY, MAGNETIC_FIELD, PRESSURE, SPECIFIC_ENERGY):
        if not any(measures(ds, field, read) for field in requested):
            continue
        if (found := code.correction(read)) and abs(found.factor - 1) > 2e-3:
            code.warn(
                f"{name} reads {read.unit}",
                f"{name} is made from yt's reading of {read.description}, which must be multiplied by "
                f"{found.factor:.6g}: {found.reason} Its values are taken as they are, "
                "so check that they include this factor.",
            )
    return term


def is_three_inputs(given: Any) -> bool:
    return isinstance(given, Sequence) and not isinstance(given, str) and len(given) == 3


def zero_in(kind: Kind, value: Any) -> Any:
    """Give a bare 0 the unit of this kind. Any other value is returned unchanged."""
    return (0, kind.unit) if isinstance(value, numbers.Real) and value == 0 else value


def given_source(code: Code, value: Any, name: str, kind: Kind) -> Source:
    return source_of(given_term(code, value, name, kind))


def cell_source(code: Code, name: str, given: Any) -> Source:
    """The source for an input of the table that has one value in a cell."""
    one = INPUTS[name]
    if isinstance(given, str) and given == STORED and one.flag and STORED in one.flag.words:
        return stored_source(code, name)
    return given_source(code, given, name, one.kind)


def sources_by_name(code: Code, model: Model, name: str, given: Any) -> dict[str, Source]:
    """The sources for an argument that is a dict of inputs, by species or by donor."""
    check_names(model, name, given)
    return {
        member: given_source(code, value, label_of(name, member), INPUTS[name].kind)
        for member, value in given.items()
        if value is not None
    }


def users_field(code: Code, name: str, kind: Kind) -> FieldKey | None:
    """A field that the user added to the dataset, which takes precedence over anything in the file."""
    ds = code.ds
    fields = [(ftype, name) for ftype in (code.ftype, sph_type(ds, code.ftype))]
    if not (field := next((one for one in fields if one in ds.field_info and is_users_own(ds, one)), None)):
        return None
    if measures(ds, field, kind):
        return field
    code.notify(
        f"own {name}",
        f"your field {field} is not used, as its unit ({unit_of(ds, field)}) is not that of "
        f'{kind.description}. Add it with units="{kind.unit}".',
    )
    return None
