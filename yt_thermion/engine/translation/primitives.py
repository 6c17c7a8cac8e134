"""The C for each function of the engine, `math` and numpy. The templates define the `@` functions."""

import ast
import math
from collections.abc import Callable
from functools import partial
from typing import Any, TypeAlias

import numpy as np

from yt_thermion.engine import duals, lanes
from yt_thermion.engine.translation.operators import binary, choice, unary
from yt_thermion.engine.translation.program import Program
from yt_thermion.engine.translation.values import (
    BOOL,
    DOUBLE,
    INT,
    LANES,
    MASK,
    Code,
    DualType,
    Items,
    Rows,
    Static,
    Struct,
    Type,
    UntranslatableError,
    Value,
    called,
    converted,
    literal,
    member,
)

Primitive: TypeAlias = Callable[..., Value]  # it takes the program, and then the call's arguments


def _function(name: str, result: Type, *parameters: Type) -> Primitive:
    return lambda _, *given: called(
        name, result, *(converted(*pair) for pair in zip(given, parameters, strict=True))
    )


def row_of(rows: Any, row: Any) -> Code:
    """C solves one group at a time, so the column of a `load` or `store` is always the first."""
    if not isinstance(rows.type, Rows) or row.type != INT:
        raise UntranslatableError(f"{rows.text} has no row {row.text}")
    return Code(f"{rows.text}[{row.text}]", rows.type.element)


def _length(program: Program, value: Value) -> Code:
    if isinstance(value, Static):
        if isinstance(value.value, tuple):
            return literal(len(value.value))
        return program.constant(len(value.value), "_".join([*value.path[-2:], "count"]))
    kind = program.code(value).type
    if isinstance(kind, Rows):
        return program.constant(kind.count, f"{kind.label}_count")
    assert isinstance(kind, Struct)
    return literal(len(kind.members))


def _dual(program: Program, value: Code, derivatives: Items) -> Code:
    kind = program.dual_type(len(derivatives.items))
    first, *rest = (converted(program.code(part), LANES) for part in (value, *derivatives.items))
    return called(f"@dual{kind.derivatives}", kind, first, *rest)


def _as_dual(code: Code, kind: DualType) -> Code:
    return (
        code
        if code.type == kind
        else called(f"@dual{kind.derivatives}_constant", kind, converted(code, LANES))
    )


def _dual_among(*codes: Code) -> DualType:
    return next(code.type for code in codes if isinstance(code.type, DualType))


def _choose(_: Program, mask: Code, if_true: Code, if_false: Code) -> Code:
    kind = _dual_among(if_true, if_false)
    return called(
        f"@dual{kind.derivatives}_where", kind, mask, _as_dual(if_true, kind), _as_dual(if_false, kind)
    )


def dual_arithmetic(symbol: type, left: Code, right: Code) -> Code:
    kind = _dual_among(left, right)
    stem = f"@dual{kind.derivatives}"
    if left.type != kind and symbol in (ast.Add, ast.Mult):
        left, right = right, left
    if right.type == kind:
        return called(f"{stem}_{symbol.__name__[:3].lower()}", kind, _as_dual(left, kind), right)
    if symbol is ast.Sub:
        right = unary(ast.USub, right)
    elif symbol is ast.Div:
        right = binary(ast.Div, literal(1.0), right)
    name = "shift" if symbol in (ast.Add, ast.Sub) else "scale"
    return called(f"{stem}_{name}", kind, left, converted(right, LANES))


def _extreme(symbol: type, _: Program, value: Code, limit: Code) -> Code:
    """The smaller or the larger of the two. A NaN in `value` is kept."""
    return choice(binary(symbol, limit, value), limit, value)


PRIMITIVES: dict[Any, Primitive] = {
    lanes.broadcast: lambda _, value: converted(value, LANES),
    lanes.where: _function("@where", LANES, MASK, LANES, LANES),
    lanes.at_most: _function("@at_most", LANES, LANES, LANES),
    lanes.at_least: _function("@at_least", LANES, LANES, LANES),
    lanes.sqrt: _function("@square_root", LANES, LANES),
    lanes.magnitude: _function("@magnitude", LANES, LANES),
    lanes.low_bits_to_exponent: _function("@low_bits_to_exponent", LANES, LANES),
    lanes.biased_exponent: _function("@biased_exponent", LANES, LANES),
    lanes.everywhere: _function("@everywhere", BOOL, MASK),
    lanes.anywhere: _function("@anywhere", BOOL, MASK),
    lanes.load: lambda _, rows, row, column: row_of(rows, row),
    duals.dual: _dual,
    duals.value_of: lambda _, x: member(x, 0),
    duals.derivatives_of: lambda _, x: member(x, 1),
    duals.choose: _choose,
    len: _length,
    int: lambda _, value: converted(value, INT),
    min: partial(_extreme, ast.Lt),
    max: partial(_extreme, ast.Gt),
    math.exp: _function("exp", DOUBLE, DOUBLE),
    # numpy's functions are for closed formulae, which the C evaluates one cell at a time.
    **{one: _function(one.__name__, DOUBLE, DOUBLE) for one in (np.exp, np.sqrt, np.log10, np.log1p)},
    np.isfinite: _function("isfinite", BOOL, DOUBLE),
    np.minimum: _function("@no_more_than", DOUBLE, DOUBLE, DOUBLE),
    np.maximum: _function("@no_less_than", DOUBLE, DOUBLE, DOUBLE),
    np.where: lambda _, *arguments: choice(*arguments),
}
