"""Lanes that carry their own derivatives, so that an equation is written once, as it is printed.

These exist in compiled code only. Slopes that are constant zeros cost nothing.
"""

import operator
from typing import Any, TypeAlias

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from yt_thermion.solver.engine.lanes import FLOATS, LANES, WIDTH, VectorType, as_lanes

Dual: TypeAlias = Any  # a value and its slopes, each of them Lanes

# These let LLVM drop a product with a constant zero.
_SLOPE_FLAGS = ("contract", "nnan", "nsz")
_ZERO, _ONE = FLOATS([0.0] * WIDTH), FLOATS([1.0] * WIDTH)


class _DualType(types.Type):
    def __init__(self, slopes: int) -> None:
        self.slopes = slopes
        super().__init__(f"ThermionDual{slopes}")


@register_model(_DualType)
class _DualModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _DualType) -> None:
        super().__init__(manager, kind, ir.ArrayType(FLOATS, kind.slopes + 1))


def _packed(builder: Any, parts: list[Any]) -> Any:
    whole = ir.ArrayType(FLOATS, len(parts))(ir.Undefined)
    for i, part in enumerate(parts):
        whole = builder.insert_value(whole, part, i)
    return whole


def _parts(context: Any, builder: Any, value: Any, kind: Any, slopes: int) -> list[Any]:
    if isinstance(kind, _DualType):
        return [builder.extract_value(value, i) for i in range(slopes + 1)]
    return [as_lanes(context, builder, value, kind), *[_ZERO] * slopes]


def _sum(builder: Any, a: list[Any], b: list[Any], instruction: str = "fadd") -> list[Any]:
    combine = getattr(builder, instruction)
    slopes = [combine(x, y, flags=_SLOPE_FLAGS) for x, y in zip(a[1:], b[1:], strict=True)]
    return [combine(a[0], b[0], flags=("contract",)), *slopes]


def _scaled(builder: Any, parts: list[Any], factor: Any) -> list[Any]:
    return [builder.fmul(part, factor, flags=_SLOPE_FLAGS) for part in parts]


def _product(builder: Any, a: list[Any], b: list[Any]) -> list[Any]:
    slopes = _sum(builder, _scaled(builder, a, b[0]), _scaled(builder, b, a[0]))[1:]
    return [builder.fmul(a[0], b[0], flags=("contract",)), *slopes]


def _quotient(builder: Any, a: list[Any], b: list[Any]) -> list[Any]:
    inverse = builder.fdiv(_ONE, b[0])
    value = builder.fmul(a[0], inverse)
    return [value, *_scaled(builder, _sum(builder, a, _scaled(builder, b, value), "fsub")[1:], inverse)]


def _common_type(*given: Any) -> _DualType | None:
    duals = {kind for kind in given if isinstance(kind, _DualType)}
    fits = all(kind in duals or kind == LANES or isinstance(kind, types.Number) for kind in given)
    return duals.pop() if fits and len(duals) == 1 else None


def _define(function: Any, rule: Any) -> None:
    type_callable(function)(lambda context: lambda a, b: _common_type(a, b))

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        slopes = signature.return_type.slopes
        a, b = (
            _parts(context, builder, *pair, slopes) for pair in zip(arguments, signature.args, strict=True)
        )
        return _packed(builder, rule(builder, a, b))

    lower_builtin(function, _DualType, _DualType)(lower)
    for plain in (VectorType, types.Number):
        lower_builtin(function, _DualType, plain)(lower)
        lower_builtin(function, plain, _DualType)(lower)


_define(operator.add, _sum)
_define(operator.sub, lambda builder, a, b: _sum(builder, a, b, "fsub"))
_define(operator.mul, _product)
_define(operator.truediv, _quotient)


@intrinsic
def dual(_: Any, value: Any, slopes: Any) -> Any:
    """From a value and a tuple of slopes. Any of them may be a number."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        given = [arguments[0], *(builder.extract_value(arguments[1], i) for i in range(len(slopes)))]
        pairs = zip(given, [value, *slopes], strict=True)
        return _packed(builder, [as_lanes(context, builder, *pair) for pair in pairs])

    return _DualType(len(slopes))(value, slopes), emit


@intrinsic
def value_of(_: Any, x: Any) -> Any:
    return LANES(x), lambda context, builder, signature, arguments: builder.extract_value(arguments[0], 0)


@intrinsic
def slopes_of(_: Any, x: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _packed(builder, _parts(context, builder, arguments[0], x, x.slopes)[1:])

    return types.UniTuple(LANES, x.slopes)(x), emit


@intrinsic
def choose(_: Any, mask: Any, if_true: Any, if_false: Any) -> Any:
    """`where`, for duals."""
    kind: Any = _common_type(if_true, if_false)

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pairs = zip(arguments[1:], (if_true, if_false), strict=True)
        a, b = (_parts(context, builder, *pair, kind.slopes) for pair in pairs)
        return _packed(builder, [builder.select(arguments[0], x, y) for x, y in zip(a, b, strict=True)])

    return kind(mask, if_true, if_false), emit
