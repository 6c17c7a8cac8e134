"""Everything at the top level of the C file: constants, tables, structs and functions."""

import inspect
import re
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from yt_thermion.engine.translation.sources import notes_of, stem_of
from yt_thermion.engine.translation.statements import comment
from yt_thermion.engine.translation.values import (
    DOUBLE,
    INT,
    LANES,
    Code,
    DualType,
    Items,
    Precedence,
    Rows,
    Static,
    Struct,
    Type,
    UntranslatableError,
    Value,
    literal,
)

_ORDINALS = ("first", "second", "third", "fourth")


@dataclass
class Symbol:
    """A top-level definition. It takes the first of `names` that no other wants, and is `@@` in `lines`."""

    names: list[str]
    section: str
    lines: list[str]
    family: Any = None  # the Python function of which it is one variant
    traits: list[str] = field(default_factory=list)  # words for its name, if they differ in the family


def _end_comment(note: str | None) -> str:
    return f" {comment(note)[0]}" if note else ""


def _summary(record: Any) -> list[str]:
    text = inspect.getdoc(record) or ""
    return [] if text.startswith(f"{record.__name__}(") else comment(text)


class Program:
    def __init__(self) -> None:
        self.symbols: list[Symbol] = []
        self.writers: set[str] = set()  # the functions that write to memory
        self.calls: dict[Hashable, Any] = {}
        self.duals: dict[int, DualType] = {}
        self._indices: dict[Hashable, int] = {}

    def add(self, key: Hashable, symbol: Symbol) -> str:
        if key not in self._indices:
            self.symbols.append(symbol)
            self._indices[key] = len(self.symbols) - 1
        return f"@{self._indices[key]}"

    def writes(self, text: str) -> bool:
        return not self.writers.isdisjoint(re.findall(r"@\d+", text))

    def constant(
        self, value: Any, name: str, owner: str = "", note: str | None = None, from_model: bool = True
    ) -> Code:
        code = literal(value.item() if isinstance(value, np.generic) else value)
        if isinstance(code.known, bool):
            return code
        plain = name.lstrip("_").upper()
        names = [plain, f"{owner.upper()}_{plain}"] if owner else [plain]
        line = f"#define @@ {code.within(Precedence.ATOM)}{_end_comment(note)}"
        section = "numbers" if from_model else "constants"
        text = self.add((name, code.text), Symbol(names, section, [line]))
        return Code(text, code.type, known=code.known)

    def table(self, array: Static) -> Code:
        """A constant array, as a function of the index, since a GPU cannot read a top-level array."""
        kind = INT if array.value.dtype.kind == "i" else DOUBLE
        numbers = ", ".join(literal(number).text for number in array.value.tolist()) or "0"
        lines = [
            f"@INLINE {kind.spelling} @@(int i)",
            "{",
            f"    static const {kind.spelling} values[] = {{{numbers}}};",
            "    return values[i];",
            "}",
        ]
        name = "_".join(array.path[-2:]).lstrip("_").lower()
        return Code(self.add((name, numbers), Symbol([name], "tables", lines)), kind)

    def _struct(self, label: str, fields: Sequence[str], record: Any = None) -> str:
        notes = notes_of(record) if record else {}
        body = [f"    {one};{_end_comment(notes.get(one.split()[1].partition('[')[0]))}" for one in fields]
        lines = [*(_summary(record) if record else []), "typedef struct {", *body, "} @@;"]
        names = [label, stem_of(record).title() + label] if record else [label]
        return self.add((label, *fields), Symbol(names, "types", lines))

    def tuple_type(self, kinds: Sequence[Type], record: Any = None) -> Struct:
        if record is None and len(set(kinds)) == 1:
            label = f"{kinds[0].label}_{len(kinds)}"
            spelling = self._struct(label, [f"{kinds[0].spelling} at[{len(kinds)}]"])
            return Struct(
                spelling, label, tuple(("", f".at[{i}]", kind) for i, kind in enumerate(kinds)), True
            )
        label = record.__name__.lstrip("_") if record else "And".join(kind.label for kind in kinds)
        fields = list(zip(record._fields if record else _ORDINALS[: len(kinds)], kinds, strict=True))
        spelling = self._struct(label, [f"{kind.spelling} {name}" for name, kind in fields], record)
        return Struct(spelling, label, tuple((name, f".{name}", kind) for name, kind in fields))

    def dual_type(self, derivatives: int) -> DualType:
        kind = self.tuple_type([LANES] * derivatives)
        spelling = self._struct(f"Dual{derivatives}", ["@Lanes value", f"{kind.spelling} derivatives"])
        members = ("", ".value", LANES), ("", ".derivatives", kind)
        return self.duals.setdefault(
            derivatives, DualType(spelling, f"Dual{derivatives}", members, derivatives=derivatives)
        )

    def frame(self, name: str, rows: Any) -> tuple[Type, str]:
        """The types of a pointer to a struct, and of that struct, which holds this named tuple of arrays."""
        members = [
            (one, f"->{one}", rows_of(f"{name}_{one}", len(array), LANES if array.ndim == 2 else INT))
            for one, array in rows._asdict().items()
        ]
        fields = [f"{kind.element.spelling} {one}[{max(kind.count, 1)}]" for one, _, kind in members]
        spelling = self._struct(type(rows).__name__, fields, type(rows))
        return Struct(f"{spelling} *", name, tuple(members)), spelling

    def code(self, value: Value) -> Code:
        """The value as one C expression."""
        if isinstance(value, Static):
            raise UntranslatableError(f"{'.'.join(value.path)} is not a number")
        if not isinstance(value, Items):
            return value
        parts = list(map(self.code, value.items))
        kind = self.tuple_type([part.type for part in parts], value.record)
        listed = ", ".join(part.text for part in parts)
        return Code(f"@NEW({kind.spelling}){{{f'{{{listed}}}' if kind.is_array else listed}}}", kind)


def rows_of(label: str, count: int, element: Type = LANES) -> Rows:
    return Rows(f"{element.spelling} *", label, element, count)
