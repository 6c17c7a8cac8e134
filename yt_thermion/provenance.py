"""Where each input came from, as data. Warnings, `describe` and `methods` are all made from it."""

from collections.abc import Iterator
from typing import Any, Literal, NamedTuple


class Origin(NamedTuple):
    """Who decided a value.

    A convention is fixed by the simulation code or by our manual. A default is a value that nobody chose,
    whether it is ours, yt's or the code's. Each default that a result rests on gets a warning.
    """

    kind: Literal["user", "file", "convention", "yt", "default"]
    detail: str = ""  # where in the run's files; for a default, what was assumed and why, as a clause
    hint: str = ""  # for a default, a sentence that names the keyword that settles it


USER, FILE, CONVENTION, YT = Origin("user"), Origin("file"), Origin("convention"), Origin("yt")


def in_file(place: str) -> Origin:
    return Origin("file", place)


def assumed(reason: str, hint: str) -> Origin:
    return Origin("default", reason, hint)


ProvenanceKind = Literal[
    "constant",  # value: a number, in `unit`
    "field",  # value: yt's key. The origin is USER for one that the user added
    "function",  # a function that the user gave
    "formula",  # value: text, with {} for each part that has no symbol
    "law",  # value: its name in `add_fields`, such as "barotropic"
    "norm",  # of its parts, which are a vector's components
    # These qualify the input of which they are a part.
    "unit",  # value: its size in `unit`, or None where `unit` is the user's own spelling
    "misreading",  # value: a `Misreading`
    "floor",  # value: the lowest allowed, in `unit`
    "note",  # value: a line for `describe`
]


class Misreading(NamedTuple):
    """yt's reading of a quantity must be multiplied by `factor`."""

    quantity: str
    factor: float
    reason: str
    is_warned_of: bool  # false for a rounding error, and for a convention that the user chose


class Provenance(NamedTuple):
    """How an input, or one part of it, was obtained. The parts form a tree."""

    kind: ProvenanceKind
    origin: Origin | None = None
    value: Any = None
    parts: tuple["Provenance", ...] = ()
    citation: str = ""
    symbol: str = ""  # the name of this part in its formula, such as μ
    unit: str = ""

    def named(self, symbol: str) -> "Provenance":
        return self._replace(symbol=symbol)

    def plus(self, *parts: "Provenance") -> "Provenance":
        return self._replace(parts=(*self.parts, *parts))

    def parts_of_kind(self, *kinds: ProvenanceKind) -> list["Provenance"]:
        return [part for part in self.parts if part.kind in kinds]

    @property
    def operands(self) -> list["Provenance"]:
        return self.parts_of_kind("constant", "field", "function", "formula", "law", "norm")

    def with_all_parts(self) -> Iterator["Provenance"]:
        yield self
        for part in self.parts:
            yield from part.with_all_parts()


def number_from(value: float, origin: Origin, unit: str = "") -> Provenance:
    return Provenance("constant", origin, float(value), unit=unit)


def stored_field(field: tuple[str, str]) -> Provenance:
    return Provenance("field", None, field)


def unit_from(size: float, unit: str, origin: Origin) -> Provenance:
    return Provenance("unit", origin, float(size), unit=unit)


def formula(text: str, *parts: Provenance, origin: Origin | None = None) -> Provenance:
    return Provenance("formula", origin, text, parts)


def note(text: str, origin: Origin | None = None) -> Provenance:
    return Provenance("note", origin, text)
