"""Where each input of the solver comes from: a field, a constant, a function, or a law."""

import math
from collections.abc import Callable, Iterable, Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from yt_thermion.arrays import Floats
from yt_thermion.datasets.inspection import FieldKey, fake_data, is_fake, is_field_key, is_users_own
from yt_thermion.errors import hint, keyword, probing
from yt_thermion.provenance import USER, Origin, Provenance, formula, number_from, stored_field, unit_from
from yt_thermion.quantities import NUMBER, Kind, Measured, measure, scalar


class Term(NamedTuple):
    """One array that is read from yt's `data`."""

    read: Callable[[Any], Measured]
    provenance: Provenance
    field: FieldKey | None = None  # set if the values depend on the dataset's units
    is_users_function: bool = False
    code_units: tuple[str, ...] = ()  # the code units that it depends on, besides those that yt applies

    def times(self, factor: float) -> "Term":
        def read(data: Any) -> Measured:
            found = self.read(data)
            return found._replace(scale=found.scale * factor)

        return self if factor == 1 else self._replace(read=read)


class Source(NamedTuple):
    """An input of the solver. `combine` computes it from its terms, all as float64 in cgs.

    Reading is kept apart from arithmetic, so that the terms alone show whether a solve can be reused.
    """

    terms: tuple[Term, ...]
    combine: Callable[..., Floats]
    provenance: Provenance
    vector: Callable[..., Sequence[Any]] | None = None  # like `combine`, for a field's three components

    def named(self, symbol: str) -> "Source":
        return self._replace(provenance=self.provenance.named(symbol))

    def evaluate(self, data: Any) -> Floats:
        with np.errstate(all="ignore"):
            return self.combine(*(term.read(data).converted() for term in self.terms))

    def components(self, data: Any) -> Sequence[Any]:
        """The components along the dataset's axes. Empty if this is not a vector."""
        return self.vector(*(term.read(data).converted() for term in self.terms)) if self.vector else []


@dataclass(frozen=True)
class Described:
    """A function of yt's `data` that we made for the user, so that its provenance is known."""

    function: Callable[[Any], Any]
    provenance: Provenance

    def __call__(self, data: Any) -> Any:
        return self.function(data)


def tried(ds: Any, terms: Iterable[Term]) -> Any:
    """yt's fake data after these terms have read it. Its `requested` lists the fields that they need."""
    probe = fake_data(ds)
    with np.errstate(all="ignore"):
        for term in terms:
            term.read(probe)
    return probe


def check_fits(values: Any, shape: tuple[int, ...], name: str) -> None:
    """Raise unless the input is one value, or one for each cell of the gas."""
    if np.shape(values) not in ((), shape):
        raise ValueError(
            f"{name} has shape {np.shape(values)} where the gas has {shape}. "
            "It must be read from the same field type."
        )


def source_of(term: Term) -> Source:
    return Source((term,), np.asarray, term.provenance)


def combined(function: Callable[..., Floats], *sources: Source, provenance: Provenance) -> Source:
    """A source that applies `function` to the values of other sources."""

    def combine(*arrays: Floats) -> Floats:
        given = iter(arrays)
        return function(*[source.combine(*islice(given, len(source.terms))) for source in sources])

    return Source(tuple(term for source in sources for term in source.terms), combine, provenance)


def constant(value: float, origin: Origin, unit: str = "") -> Source:
    """`value` is in cgs, and `unit` names that unit for the provenance."""
    fixed = Measured.of(value, NUMBER)
    return source_of(Term(lambda data: fixed, number_from(value, origin, unit)))


def in_kind(value: Any, name: str, kind: Kind, ds: Any) -> Measured:
    """Like `measure`, for values from yt, which gives bare numbers a dimensionless unit."""
    is_dimensionless = getattr(getattr(value, "units", None), "is_dimensionless", False)
    if kind.bare and kind.unit != "dimensionless" and is_dimensionless:
        value = value.to_value("dimensionless")
    return measure(value, name, kind, registry=ds.unit_registry)


def _call(function: Callable[[Any], Any], data: Any) -> Any:
    with probing() if is_fake(data) else nullcontext():
        return function(data)


def _require(ds: Any, field: FieldKey, name: str) -> None:
    if field not in ds.field_info:
        stored = " ".join(map(",".join, ds.field_list[:30]))
        where = hint("ds.derived_field_list has its fields.", f"Among its fields are {stored}")
        raise ValueError(f"{name}: the dataset has no field {field}. {where}")


def field_term(ds: Any, field: FieldKey, name: str, kind: Kind) -> Term:
    _require(ds, field, name)
    kind = kind._replace(example=repr((field, kind.unit)), remark=", with the field's own unit")
    provenance = Provenance("field", USER if is_users_own(ds, field) else None, field)
    return Term(lambda data: in_kind(data[field], name, kind, data.ds), provenance, field)


def raw_term(field: FieldKey, scale: float, kind: Kind, origin: Origin, *code_units: str) -> Term:
    """A stored field's bare numbers, whatever unit yt gave them. `scale` converts them to cgs."""
    provenance = stored_field(field).plus(unit_from(scale, kind.unit, origin))
    return Term(lambda data: Measured(data[field].d, scale, kind), provenance, field, code_units=code_units)


def add_velocity(ds: Any, axis: str, stored: FieldKey, density: FieldKey | None = None) -> None:
    """Add yt's velocity field if it is missing, from a unitless velocity, or a momentum and its density."""

    def velocity(field: Any, data: Any) -> Any:
        values = data[stored].d / data[density].d if density else data[stored].d
        return data.ds.arr(values, "code_length/code_time")

    if ("gas", f"velocity_{axis}") not in ds.field_info:
        ds.add_field(("gas", f"velocity_{axis}"), velocity, "cell", units=ds.unit_system["velocity"])


def less_kinetic_energy(energy: Source, velocities: Sequence[Term]) -> Source:
    """Subtract v²/2 from an energy per gram."""
    return combined(
        lambda total, *speeds: total - sum(speed * speed for speed in speeds) / 2,
        energy,
        *map(source_of, velocities),
        provenance=formula("{} less the kinetic energy", energy.provenance),
    )


def term_for(ds: Any, value: Any, name: str, kind: Kind, signed: bool = False) -> Term:
    """The term for a keyword of `add_fields`."""
    value = getattr(value, "name", value) if hasattr(value, "sampling_type") else value
    if is_field_key(value):
        return field_term(ds, value, name, kind)
    if isinstance(value, tuple) and len(value) == 2 and is_field_key(value[0]):
        field, unit = value
        users_unit = Provenance("unit", USER, unit=str(unit))
        provenance = field_term(ds, field, name, kind).provenance.plus(users_unit)
        return Term(lambda data: in_kind((data[field].d, unit), name, kind, data.ds), provenance)
    if callable(value):
        return Term(
            lambda data: in_kind(_call(value, data), name, kind, data.ds),
            value.provenance if isinstance(value, Described) else Provenance("function", USER),
            is_users_function=True,
        )
    if isinstance(value, str):
        raise ValueError(
            f'{keyword(name, value)} is not understood. Name a field as a tuple, such as ("gas", {value!r}).'
        )
    given = measure(value, name, kind, registry=ds.unit_registry)
    if given.values.ndim:
        raise ValueError(
            f"{name} must be one value, a field tuple or a function of yt's data; got an array, which "
            "cannot be matched to the cells, since yt reads them in chunks."
        )
    number = scalar(given.converted(), name, kind._replace(bare=True), least=-math.inf if signed else 0)
    unit = "" if kind.unit == "dimensionless" else kind.unit
    fixed = Measured.of(number, kind)
    return Term(lambda data: fixed, number_from(number, USER, unit))


def source_for(ds: Any, value: Any, name: str, kind: Kind) -> Source:
    return source_of(term_for(ds, value, name, kind))
