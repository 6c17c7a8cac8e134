"""Where each input of the solver comes from: a field, a constant, a function, or a law."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from yt_thermion.fields.inspection import FieldKey, is_field_key
from yt_thermion.quantities import Kind, Measured, measure, scalar
from yt_thermion.solver.engine.lanes import Floats


class Term(NamedTuple):
    """One array that is read from yt's `data`."""

    read: Callable[[Any], Measured]
    field: FieldKey | None = None  # set where the values rest on the dataset's units
    is_users_function: bool = False


class Source(NamedTuple):
    """An input: `combine` makes it from its terms, all as float64 in cgs.

    Reading is kept apart from arithmetic, so that a solve can be reused after reading alone.
    """

    terms: tuple[Term, ...]
    combine: Callable[..., Floats] = np.asarray


def _read(value: Any, name: str, kind: Kind, ds: Any) -> Measured:
    # To yt, a bare number is a dimensionless one.
    if (
        kind.bare
        and kind.unit != "dimensionless"
        and getattr(getattr(value, "units", None), "is_dimensionless", False)
    ):
        value = value.to_value("dimensionless")
    return measure(value, name, kind, registry=ds.unit_registry)


def _require(ds: Any, field: FieldKey, name: str) -> None:
    if field not in ds.field_info:
        raise ValueError(f"{name}: the dataset has no field {field}. ds.derived_field_list has its fields.")


def field_term(ds: Any, field: FieldKey, name: str, kind: Kind) -> Term:
    _require(ds, field, name)
    kind = kind._replace(example=f'({field}, "{kind.unit}"), with the field\'s own unit')
    return Term(lambda data: _read(data[field], name, kind, data.ds), field)


def term_for(ds: Any, value: Any, name: str, kind: Kind) -> Term:
    """The term for a keyword of `add_fields`."""
    value = getattr(value, "name", value) if hasattr(value, "sampling_type") else value
    if is_field_key(value):
        return field_term(ds, value, name, kind)
    if isinstance(value, tuple) and len(value) == 2 and is_field_key(value[0]):
        field, unit = value
        _require(ds, field, name)
        return Term(lambda data: _read((data[field].d, unit), name, kind, data.ds))
    if callable(value):
        return Term(lambda data: _read(value(data), name, kind, data.ds), is_users_function=True)
    if isinstance(value, str):
        raise ValueError(
            f'{name}={value!r} is not understood. Name a field as a tuple, such as ("gas", {value!r}).'
        )
    constant = measure(value, name, kind, registry=ds.unit_registry)
    if constant.values.ndim:
        raise ValueError(
            f"{name} must be one value, a field tuple or a function of yt's data; got an array, which "
            "fits no chunk."
        )
    fixed = Measured(
        np.asarray(scalar(constant.converted(), name, kind._replace(bare=True), least=0)), 1.0, kind
    )
    return Term(lambda data: fixed)


def source_for(ds: Any, value: Any, name: str, kind: Kind) -> Source:
    return Source((term_for(ds, value, name, kind),))
