"""Dual numbers for automatic differentiation: lanes that carry their own derivatives.

With them an equation is written once, as it is printed, and gives its own Jacobian. They exist in compiled
code only. Derivatives that are constant zeros cost nothing.
"""

import operator
from typing import Any, TypeAlias

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from yt_thermion.engine.lanes import FLOATS, LANES, WIDTH, VectorType, as_lanes

Dual: TypeAlias = Any  # a value and its derivatives, each of them Lanes

# These let LLVM drop a product with a constant zero.
_DERIVATIVE_FLAGS = ("contract", "nnan", "nsz")
_ZERO, _ONE = FLOATS([0.0] * WIDTH), FLOATS([1.0] * WIDTH)


class _DualType(types.Type):
    def __init__(self, derivatives: int) -> None:
        self.derivatives = derivatives
        super().__init__(f"ThermionDual{derivatives}")


@register_model(_DualType)
class _DualModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _DualType) -> None:
        super().__init__(manager, kind, ir.ArrayType(FLOATS, kind.derivatives + 1))


def _packed(builder: Any, parts: list[Any]) -> Any:
    whole = ir.ArrayType(FLOATS, len(parts))(ir.Undefined)
    for i, part in enumerate(parts):
        whole = builder.insert_value(whole, part, i)
    return whole


def _parts(context: Any, builder: Any, value: Any, kind: Any, derivatives: int) -> list[Any]:
    if isinstance(kind, _DualType):
        return [builder.extract_value(value, i) for i in range(derivatives + 1)]
    return [as_lanes(context, builder, value, kind), *[_ZERO] * derivatives]


def _sum(builder: Any, a: list[Any], b: list[Any], instruction: str = "fadd") -> list[Any]:
    combine = getattr(builder, instruction)
    derivatives = [combine(x, y, flags=_DERIVATIVE_FLAGS) for x, y in zip(a[1:], b[1:], strict=True)]
    return [combine(a[0], b[0], flags=("contract",)), *derivatives]


def _scaled(builder: Any, parts: list[Any], factor: Any) -> list[Any]:
    return [builder.fmul(part, factor, flags=_DERIVATIVE_FLAGS) for part in parts]


def _product(builder: Any, a: list[Any], b: list[Any]) -> list[Any]:
    derivatives = _sum(builder, _scaled(builder, a, b[0]), _scaled(builder, b, a[0]))[1:]
    return [builder.fmul(a[0], b[0], flags=("contract",)), *derivatives]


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
        derivatives = signature.return_type.derivatives
        a, b = (
            _parts(context, builder, *pair, derivatives)
            for pair in zip(arguments, signature.args, strict=True)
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
def dual(_: Any, value: Any, derivatives: Any) -> Any:
    """Make a dual from a value and a tuple of derivatives. Each may be lanes or a plain number."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        given = [arguments[0], *(builder.extract_value(arguments[1], i) for i in range(len(derivatives)))]
        pairs = zip(given, [value, *derivatives], strict=True)
        return _packed(builder, [as_lanes(context, builder, *pair) for pair in pairs])

    return _DualType(len(derivatives))(value, derivatives), emit


@intrinsic
def value_of(_: Any, x: Any) -> Any:
    return LANES(x), lambda context, builder, signature, arguments: builder.extract_value(arguments[0], 0)


@intrinsic
def derivatives_of(_: Any, x: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _packed(builder, _parts(context, builder, arguments[0], x, x.derivatives)[1:])

    return types.UniTuple(LANES, x.derivatives)(x), emit


@intrinsic
def choose(_: Any, mask: Any, if_true: Any, if_false: Any) -> Any:
    """`where`, for duals."""
    kind: Any = _common_type(if_true, if_false)

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pairs = zip(arguments[1:], (if_true, if_false), strict=True)
        a, b = (_parts(context, builder, *pair, kind.derivatives) for pair in pairs)
        return _packed(builder, [builder.select(arguments[0], x, y) for x, y in zip(a, b, strict=True)])

    return kind(mask, if_true, if_false), emit
