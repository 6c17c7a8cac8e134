"""A numba type that holds one float for each of WIDTH cells, in the lanes of SIMD registers.

LLVM vectorises only innermost loops, and ours run over grain bins and species, not cells. With this type an
equation is written as for one cell, and always compiles to vector code, on any CPU. Each operation is also
defined with numpy, so the same equations run uncompiled on arrays.
"""

import operator
from collections.abc import Callable, Sequence
from ctypes import addressof, c_char
from typing import Any, TypeAlias, TypeVar, cast

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_jitable, register_model, type_callable

from yt_thermion.arrays import Floats

Lanes: TypeAlias = Any  # a float per cell: a SIMD vector when compiled, else a numpy array
Mask: TypeAlias = Any  # likewise, a bool per cell

# This is several registers wide, since independent registers hide each other's latency.
WIDTH = 16

# Kernels allocate nothing, so they need no reference counting. The only fast-math is fused multiply-add.
JIT_OPTIONS: dict[str, Any] = {"error_model": "numpy", "fastmath": {"contract"}, "_nrt": False}

_Function = TypeVar("_Function", bound=Callable[..., Any])


# Each `equation` and `subroutine`, and whether it is inlined. The export translates only these to C.
EQUATIONS: dict[Callable[..., Any], bool] = {}


def equation(function: _Function) -> _Function:
    """Let the kernel inline `function`, which stays callable from Python."""
    EQUATIONS[function] = True
    return cast(_Function, register_jitable(forceinline=True, **JIT_OPTIONS)(function))


def subroutine(function: _Function) -> _Function:
    """An `equation` that is too long to inline wherever it is called."""
    EQUATIONS[function] = False
    return cast(_Function, register_jitable(**JIT_OPTIONS)(function))


class VectorType(types.Type):
    def __init__(self, name: str, element: str) -> None:
        self.element = element
        super().__init__(name)


FLOATS = ir.VectorType(ir.DoubleType(), WIDTH)
_BITS = ir.VectorType(ir.IntType(64), WIDTH)
_BOOLS = ir.VectorType(ir.IntType(1), WIDTH)
LANES = VectorType("ThermionLanes", "float")
MASK = VectorType("ThermionMask", "bool")


@register_model(VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: VectorType) -> None:
        super().__init__(manager, kind, FLOATS if kind == LANES else _BOOLS)


def _broadcast(builder: Any, scalar: Any) -> Any:
    first = builder.insert_element(FLOATS(ir.Undefined), scalar, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), WIDTH)(None))


def as_lanes(context: Any, builder: Any, value: Any, kind: Any) -> Any:
    return value if kind == LANES else _broadcast(builder, context.cast(builder, value, kind, types.float64))


def _define(function: Any, result: Any, parameters: tuple[Any, ...], emit: Any) -> None:
    """Compile `function` as `emit(builder, *values)`. A number may stand in for lanes."""
    is_operator = function.__module__ == "_operator"

    def accepts(parameter: Any, given: Any) -> bool:
        if isinstance(parameter, type):
            return isinstance(given, parameter)
        return given == parameter or (parameter == LANES and isinstance(given, types.Number))

    def resolve(*given: Any) -> Any:
        if is_operator and not any(isinstance(kind, VectorType) for kind in given):
            return None
        return result if all(map(accepts, parameters, given)) else None

    # numba reads the typer's signature, which must name each argument.
    typers = {
        1: lambda a: resolve(a),
        2: lambda a, b: resolve(a, b),
        3: lambda a, b, c: resolve(a, b, c),
        4: lambda a, b, c, d: resolve(a, b, c, d),
    }
    type_callable(function)(lambda context: typers[len(parameters)])

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        values = []
        for parameter, kind, value in zip(parameters, signature.args, arguments, strict=True):
            if parameter == LANES:
                value = as_lanes(context, builder, value, kind)
            elif parameter is types.Array:
                value = context.make_array(kind)(context, builder, value)
            values.append(value)
        outcome = emit(builder, *values)
        return context.get_dummy_value() if result == types.none else outcome

    if is_operator:
        lower_builtin(function, *[VectorType] * len(parameters))(lower)
        if len(parameters) == 2:
            lower_builtin(function, VectorType, types.Number)(lower)
            lower_builtin(function, types.Number, VectorType)(lower)
    else:
        lower_builtin(function, *[types.Any] * len(parameters))(lower)


def _compiled_as(result: Any, parameters: tuple[Any, ...], emit: Any) -> Callable[[_Function], _Function]:
    def decorate(function: _Function) -> _Function:
        _define(function, result, parameters, emit)
        return function

    return decorate


def _arithmetic(instruction: str) -> Any:
    return lambda builder, a, b: getattr(builder, instruction)(a, b, flags=("contract",))


def _comparison(symbol: str) -> Any:
    return lambda builder, a, b: builder.fcmp_ordered(symbol, a, b)


def _intrinsic(name: str) -> Any:
    def emit(builder: Any, x: Any) -> Any:
        kind = ir.FunctionType(FLOATS, [FLOATS])
        function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{WIDTH}f64")
        return builder.call(function, [x])

    return emit


def _address(builder: Any, rows: Any, row: Any, column: Any) -> Any:
    start = builder.add(builder.mul(row, builder.extract_value(rows.shape, 1)), column)
    return builder.bitcast(builder.gep(rows.data, [start]), FLOATS.as_pointer())


_ONE, _TWO = (LANES,), (LANES, LANES)
_LOCATION = (types.Array, types.Integer, types.Integer)

for _name, _instruction in {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}.items():
    _define(getattr(operator, _name), LANES, _TWO, _arithmetic(_instruction))
for _name, _symbol in {"lt": "<", "le": "<=", "gt": ">", "ge": ">="}.items():
    _define(getattr(operator, _name), MASK, _TWO, _comparison(_symbol))
_define(operator.neg, LANES, _ONE, lambda builder, x: builder.fneg(x))
_define(operator.invert, MASK, (MASK,), lambda builder, mask: builder.not_(mask))
_define(operator.and_, MASK, (MASK, MASK), lambda builder, a, b: builder.and_(a, b))
_define(operator.or_, MASK, (MASK, MASK), lambda builder, a, b: builder.or_(a, b))


@_compiled_as(LANES, _ONE, lambda builder, x: x)
def broadcast(value: float) -> Lanes:
    """The same value in every lane."""
    return np.float64(value)


@_compiled_as(LANES, (MASK, *_TWO), lambda builder, mask, a, b: builder.select(mask, a, b))
def where(mask: Mask, if_true: Lanes, if_false: Lanes) -> Lanes:
    return np.where(mask, if_true, if_false)


@_compiled_as(LANES, _TWO, lambda builder, a, b: builder.select(builder.fcmp_ordered("<", b, a), b, a))
def at_most(x: Lanes, limit: Lanes) -> Lanes:
    """The smaller of the two; a NaN in `x` is kept."""
    return np.where(limit < x, limit, x)


@_compiled_as(LANES, _TWO, lambda builder, a, b: builder.select(builder.fcmp_ordered(">", b, a), b, a))
def at_least(x: Lanes, limit: Lanes) -> Lanes:
    """The larger of the two; a NaN in `x` is kept."""
    return np.where(limit > x, limit, x)


@_compiled_as(LANES, _ONE, _intrinsic("sqrt"))
def sqrt(x: Lanes) -> Lanes:
    return np.sqrt(x)


@_compiled_as(LANES, _ONE, _intrinsic("fabs"))
def magnitude(x: Lanes) -> Lanes:
    return np.abs(x)


def _emit_everywhere(builder: Any, mask: Any) -> Any:
    word = ir.IntType(WIDTH)
    return builder.icmp_signed("==", builder.bitcast(mask, word), word(-1))


@_compiled_as(types.boolean, (MASK,), _emit_everywhere)
def everywhere(mask: Mask) -> bool:
    return bool(np.all(mask))


@equation
def anywhere(mask: Mask) -> bool:
    return not everywhere(~mask)


@_compiled_as(
    LANES, _LOCATION, lambda builder, *location: builder.load(_address(builder, *location), align=8)
)
def load(rows: Floats, row: int, column: int) -> Lanes:
    """The lanes that start at `rows[row, column]`. The array must be in C order."""
    return rows[row, column:]


def _emit_store(builder: Any, rows: Any, row: Any, column: Any, value: Any) -> None:
    builder.store(value, _address(builder, rows, row, column), align=8)


@_compiled_as(types.none, (*_LOCATION, LANES), _emit_store)
def store(rows: Floats, row: int, column: int, value: Lanes) -> None:
    rows[row, column:] = value


@equation
def store_all(rows: Floats, first: int, values: tuple[Lanes, ...]) -> None:
    for i in range(len(values)):
        store(rows, first + i, 0, values[i])


def aligned_rows(counts: Sequence[int], width: int = WIDTH) -> list[Floats]:
    """Scratch arrays with these numbers of rows, aligned to cache lines so that vector loads are fast."""
    memory = np.empty(sum(counts) * width + 8)
    start = -addressof(c_char.from_buffer(memory)) % 64 // 8
    rows = memory[start : start - 8].reshape(-1, width)
    end = 0
    return [rows[end : (end := end + count)] for count in counts]


def _bitwise(instruction: str, operand: int) -> Any:
    def emit(builder: Any, x: Any) -> Any:
        bits = getattr(builder, instruction)(builder.bitcast(x, _BITS), _BITS([operand] * WIDTH))
        return builder.bitcast(bits, FLOATS)

    return emit


@_compiled_as(LANES, _ONE, _bitwise("shl", 52))
def low_bits_to_exponent(x: Lanes) -> Lanes:
    """Move the lowest bits of the mantissa into the exponent field."""
    return (np.asarray(x).view(np.uint64) << np.uint64(52)).view(np.float64)


_TWO_TO_52 = 0x4330000000000000


def _emit_biased_exponent(builder: Any, x: Any) -> Any:
    # Setting the bits of 2^52 converts the integer without AVX-512's conversion instruction.
    shifted = _bitwise("or_", _TWO_TO_52)(builder, _bitwise("lshr", 52)(builder, x))
    return builder.fsub(shifted, FLOATS([2.0**52] * WIDTH))


@_compiled_as(LANES, _ONE, _emit_biased_exponent)
def biased_exponent(x: Lanes) -> Lanes:
    """The exponent field of a positive float, as a float: 1023 + floor(log2 x)."""
    return np.frexp(x)[1] + 1022.0
