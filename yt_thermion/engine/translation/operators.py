"""Python's operators on numbers, lanes and masks."""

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
    Binding,
    Code,
    Type,
    UntranslatableError,
    called,
    converted,
    is_literal,
    literal,
    widest,
)

_BINARY: dict[type, tuple[str, Binding, Any]] = {
    ast.Add: ("+", Binding.SUM, operator.add),
    ast.Sub: ("-", Binding.SUM, operator.sub),
    ast.Mult: ("*", Binding.PRODUCT, operator.mul),
    ast.Div: ("/", Binding.PRODUCT, operator.truediv),
    ast.FloorDiv: ("/", Binding.PRODUCT, operator.floordiv),
    ast.Lt: ("<", Binding.COMPARISON, operator.lt),
    ast.LtE: ("<=", Binding.COMPARISON, operator.le),
    ast.Gt: (">", Binding.COMPARISON, operator.gt),
    ast.GtE: (">=", Binding.COMPARISON, operator.ge),
    ast.Eq: ("==", Binding.COMPARISON, operator.eq),
}
_LOGICAL: dict[tuple[type, Type], tuple[str, Binding]] = {
    (ast.BitAnd, MASK): ("&", Binding.BIT_AND),
    (ast.BitOr, MASK): ("|", Binding.BIT_OR),
    (ast.BitAnd, BOOL): ("&&", Binding.AND),
    (ast.BitOr, BOOL): ("||", Binding.OR),
}


def _power(base: Code, exponent: Code) -> Code:
    if exponent.type == INT and exponent.known in (2, 3):
        return Code(" * ".join([base.within(Binding.UNARY)] * exponent.known), base.type, Binding.PRODUCT)
    return called("pow", DOUBLE, converted(base, DOUBLE), converted(exponent, DOUBLE))


def _logical(symbol: type, left: Code, right: Code) -> Code:
    if left.type != right.type or (symbol, left.type) not in _LOGICAL:
        raise UntranslatableError(f"{left.text} and {right.text} are not two masks or two bools")
    text, binding = _LOGICAL[symbol, left.type]
    # Compilers warn of any mixture that leans on C's precedence.
    loosest = Binding.UNARY if left.type == MASK else Binding.COMPARISON
    operands = (code.text if code.binding == binding else code.within(loosest) for code in (left, right))
    return Code(f" {text} ".join(operands), left.type, binding)


def binary(symbol: type, left: Code, right: Code) -> Code:
    if symbol in (ast.BitAnd, ast.BitOr):
        return _logical(symbol, left, right)
    if symbol is ast.Pow:
        return _power(left, right)
    if symbol not in _BINARY or not {left.type, right.type} <= set(NUMBERS):
        raise UntranslatableError(f"there is no {symbol.__name__} of {left.text} and {right.text}")
    text, binding, compute = _BINARY[symbol]
    known: Any = None if left.known is None or right.known is None else compute(left.known, right.known)
    kind = widest(left, right, literal(0.0 if symbol is ast.Div else 0))
    if symbol is ast.FloorDiv and (kind != INT or known is None):  # C rounds towards zero
        raise UntranslatableError(f"{left.text} // {right.text} is not known at export")
    if symbol is ast.FloorDiv or (kind == INT and is_literal(left) and is_literal(right)):
        return literal(known)
    if kind != INT:
        left, right = (code if code.type == LANES else converted(code, DOUBLE) for code in (left, right))
    if binding == Binding.COMPARISON:
        kind = MASK if kind == LANES else BOOL
    tighter = Binding(binding - 1)
    first = left.within(tighter if binding == Binding.COMPARISON else binding)
    return Code(f"{first} {text} {right.within(tighter)}", kind, binding, known)


def truth(code: Code) -> Code:
    if code.type not in (BOOL, INT):
        raise UntranslatableError(f"{code.text} is no condition for a whole group: use where or anywhere")
    return replace(code, type=BOOL, known=None if code.known is None else bool(code.known))


def unary(symbol: type, code: Code) -> Code:
    operand = code.within(Binding.ATOM)
    if symbol is ast.Not:
        known = truth(code).known
        return Code(f"!{operand}", BOOL, Binding.UNARY) if known is None else literal(not known)
    if symbol is ast.Invert and code.type == MASK:
        return called("@NOT", MASK, code)
    if symbol is ast.USub and code.type in NUMBERS:
        return Code(f"-{operand}", code.type, Binding.UNARY, None if code.known is None else -code.known)
    raise UntranslatableError(f"there is no {symbol.__name__} of {code.text}")


def choice(condition: Code, if_true: Code, if_false: Code) -> Code:
    kind: Type = widest(if_true, if_false)
    parts = (code.within(Binding.OR) for code in (converted(if_true, kind), converted(if_false, kind)))
    return Code(f"{truth(condition).within(Binding.OR)} ? {' : '.join(parts)}", kind, Binding.CHOICE)
