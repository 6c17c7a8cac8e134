"""Translating Python's operators on numbers, lanes and masks."""

import ast
import operator
from dataclasses import replace
from typing import Any

from yt_thermion.engine.translation.values import (
    BOOL,
    DOUBLE,
    INT,
    LANES,
    MASK,
    NUMBERS,
    Code,
    Precedence,
    Type,
    UntranslatableError,
    called,
    converted,
    is_literal,
    literal,
    widest,
)

_BINARY: dict[type, tuple[str, Precedence, Any]] = {
    ast.Add: ("+", Precedence.SUM, operator.add),
    ast.Sub: ("-", Precedence.SUM, operator.sub),
    ast.Mult: ("*", Precedence.PRODUCT, operator.mul),
    ast.Div: ("/", Precedence.PRODUCT, operator.truediv),
    ast.FloorDiv: ("/", Precedence.PRODUCT, operator.floordiv),
    ast.Lt: ("<", Precedence.COMPARISON, operator.lt),
    ast.LtE: ("<=", Precedence.COMPARISON, operator.le),
    ast.Gt: (">", Precedence.COMPARISON, operator.gt),
    ast.GtE: (">=", Precedence.COMPARISON, operator.ge),
    ast.Eq: ("==", Precedence.COMPARISON, operator.eq),
}
_LOGICAL: dict[tuple[type, Type], tuple[str, Precedence]] = {
    (ast.BitAnd, MASK): ("&", Precedence.BIT_AND),
    (ast.BitOr, MASK): ("|", Precedence.BIT_OR),
    (ast.BitAnd, BOOL): ("&&", Precedence.AND),
    (ast.BitOr, BOOL): ("||", Precedence.OR),
}


def _power(base: Code, exponent: Code) -> Code:
    if exponent.type == INT and exponent.known in (2, 3):
        product = " * ".join([base.within(Precedence.UNARY)] * exponent.known)
        return Code(product, base.type, Precedence.PRODUCT)
    return called("pow", DOUBLE, converted(base, DOUBLE), converted(exponent, DOUBLE))


def _logical(symbol: type, left: Code, right: Code) -> Code:
    if left.type != right.type or (symbol, left.type) not in _LOGICAL:
        raise UntranslatableError(f"{left.text} and {right.text} are not two masks or two bools")
    text, precedence = _LOGICAL[symbol, left.type]
    # Add brackets, since compilers warn of mixed logical operators that rely on precedence.
    loosest = Precedence.UNARY if left.type == MASK else Precedence.COMPARISON
    operands = (one.text if one.precedence == precedence else one.within(loosest) for one in (left, right))
    return Code(f" {text} ".join(operands), left.type, precedence)


def binary(symbol: type, left: Code, right: Code) -> Code:
    if symbol in (ast.BitAnd, ast.BitOr):
        return _logical(symbol, left, right)
    if symbol is ast.Pow:
        return _power(left, right)
    if symbol not in _BINARY or not {left.type, right.type} <= set(NUMBERS):
        raise UntranslatableError(f"there is no {symbol.__name__} of {left.text} and {right.text}")
    text, precedence, compute = _BINARY[symbol]
    known: Any = None if left.known is None or right.known is None else compute(left.known, right.known)
    kind = widest(left, right, literal(0.0 if symbol is ast.Div else 0))
    if symbol is ast.FloorDiv and (kind != INT or known is None):  # C rounds towards zero
        raise UntranslatableError(f"{left.text} // {right.text} is not known at export")
    if symbol is ast.FloorDiv or (kind == INT and is_literal(left) and is_literal(right)):
        return literal(known)
    if kind != INT:
        left, right = (code if code.type == LANES else converted(code, DOUBLE) for code in (left, right))
    if precedence == Precedence.COMPARISON:
        kind = MASK if kind == LANES else BOOL
    tighter = Precedence(precedence - 1)
    first = left.within(tighter if precedence == Precedence.COMPARISON else precedence)
    return Code(f"{first} {text} {right.within(tighter)}", kind, precedence, known)


def truth(code: Code) -> Code:
    if code.type not in (BOOL, INT):
        raise UntranslatableError(f"{code.text} is not one truth value for all lanes: use where or anywhere")
    return replace(code, type=BOOL, known=None if code.known is None else bool(code.known))


def unary(symbol: type, code: Code) -> Code:
    operand = code.within(Precedence.ATOM)
    if symbol is ast.Not:
        known = truth(code).known
        return Code(f"!{operand}", BOOL, Precedence.UNARY) if known is None else literal(not known)
    if symbol is ast.Invert and code.type == MASK:
        return called("@NOT", MASK, code)
    if symbol is ast.USub and code.type in NUMBERS:
        return Code(f"-{operand}", code.type, Precedence.UNARY, None if code.known is None else -code.known)
    raise UntranslatableError(f"there is no {symbol.__name__} of {code.text}")


def choice(condition: Code, if_true: Code, if_false: Code) -> Code:
    kind: Type = widest(if_true, if_false)
    parts = (code.within(Precedence.OR) for code in (converted(if_true, kind), converted(if_false, kind)))
    return Code(f"{truth(condition).within(Precedence.OR)} ? {' : '.join(parts)}", kind, Precedence.CHOICE)
