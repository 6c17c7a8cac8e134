"""What an expression of an equation stands for in C."""

import math
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any, TypeAlias

import numpy as np


class UntranslatableError(NotImplementedError):
    """An equation uses Python that cannot be translated. That is a bug in the package, not in a model."""


@dataclass(frozen=True)
class Type:
    spelling: str  # in C
    label: str = field(compare=False)  # the word for it within other names


@dataclass(frozen=True)
class Struct(Type):
    """A tuple or a dual. Each member is its name in Python, its access in C, and its type."""

    members: tuple[tuple[str, str, Type], ...]
    is_array: bool = False


@dataclass(frozen=True)
class DualType(Struct):
    derivatives: int = 0


@dataclass(frozen=True)
class Rows(Type):
    """A pointer to the rows of one group of cells."""

    element: Type
    count: int


DOUBLE, INT, BOOL, VOID = (Type(name, name.title()) for name in ("double", "int", "bool", "void"))
LANES, MASK = Type("@Lanes", "Lanes"), Type("@Mask", "Mask")
NUMBERS = (BOOL, INT, DOUBLE, LANES)  # each converts to the later ones

Precedence = IntEnum("Precedence", "ATOM UNARY PRODUCT SUM COMPARISON BIT_AND BIT_OR AND OR CHOICE")


@dataclass(frozen=True)
class Code:
    """An expression in C."""

    text: str
    type: Type
    precedence: Precedence = Precedence.ATOM
    known: Any = None  # its value, if that is known at export

    def within(self, loosest: Precedence) -> str:
        """The text, in brackets if its operator binds more loosely than `loosest`."""
        return self.text if self.precedence <= loosest else f"({self.text})"


@dataclass(frozen=True)
class Static:
    """A Python object that exists only at export: a model's record or array, a module or a function."""

    value: Any
    path: tuple[str, ...]


@dataclass(frozen=True)
class Items:
    """A tuple of values, as it was written. It becomes a struct only where one is needed."""

    items: tuple["Value", ...]
    record: Any = None  # its class, if it is a named tuple


Value: TypeAlias = Code | Static | Items


def literal(number: bool | int | float) -> Code:
    if isinstance(number, bool):
        return Code(str(number).lower(), BOOL, known=number)
    text = repr(number).replace("inf", "INFINITY").replace("nan", "NAN")
    if isinstance(number, float) and 1e4 <= abs(number) < math.inf:
        text = np.format_float_scientific(number, trim="-", exp_digits=1).replace("+", "")
    precedence = Precedence.UNARY if text.startswith("-") else Precedence.ATOM
    return Code(text, DOUBLE if isinstance(number, float) else INT, precedence, number)


def is_literal(code: Code) -> bool:
    return code.known is not None and code.text == literal(code.known).text


def called(function: str, result: Type, *arguments: Code) -> Code:
    return Code(f"{function}({', '.join(argument.text for argument in arguments)})", result)


def converted(code: Code, kind: Type) -> Code:
    if code.type == kind:
        return code
    if code.type not in NUMBERS or kind not in NUMBERS[NUMBERS.index(code.type) :]:
        raise UntranslatableError(f"{code.text} is {code.type.label}, where {kind.label} is needed")
    if kind == LANES:
        return called("@broadcast", LANES, converted(code, DOUBLE))
    if is_literal(code):
        return literal(float(code.known) if kind == DOUBLE else int(code.known))
    return Code(f"({kind.spelling}){code.within(Precedence.UNARY)}", kind, Precedence.UNARY, code.known)


def widest(*codes: Code) -> Type:
    kinds = {code.type for code in codes}
    return max(kinds, key=NUMBERS.index) if kinds <= set(NUMBERS) else codes[0].type


def member(whole: Code, index: int) -> Code:
    assert isinstance(whole.type, Struct)
    _, access, kind = whole.type.members[index]
    return Code(whole.within(Precedence.ATOM) + access, kind)
