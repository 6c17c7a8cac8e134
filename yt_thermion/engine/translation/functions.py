"""Translating an equation to a C function, specialised for the arguments that it is called with."""

import ast
from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

from yt_thermion.engine.lanes import EQUATIONS
from yt_thermion.engine.translation.body import Body
from yt_thermion.engine.translation.program import Program, Symbol
from yt_thermion.engine.translation.sources import source_of, stem_of
from yt_thermion.engine.translation.statements import comment, every, lines_of, mentioned, pruned
from yt_thermion.engine.translation.values import (
    BOOL,
    DOUBLE,
    LANES,
    Code,
    Rows,
    Static,
    Type,
    Value,
    called,
    converted,
)


class _Variant(NamedTuple):
    name: str
    result: Type
    passed: list[int]  # the indices of the arguments that it takes in C


def _trait(name: str, given: Code | Static, is_bound: bool) -> str:
    """The word by which this argument distinguishes the name of one variant of a function."""
    if isinstance(given, Static):
        return given.path[-1].strip("_").lower()
    if is_bound:
        return name if given.known else ""
    return "" if isinstance(given.type, Rows) else given.type.label.lower()


def _variant(
    program: Program, function: Any, arguments: Sequence[Code | Static], bound: list[bool]
) -> _Variant:
    tree, body = source_of(function).tree, Body(program, function, call)
    names = [parameter.arg for parameter in tree.args.args]
    received = {}
    for name, given, is_bound in zip(names, arguments, bound, strict=True):
        if isinstance(given, Code) and not is_bound:
            body.receive(name, given.type)
            received[name] = given.type
        else:
            body.bind(name, given)
    body.translate()
    statements = pruned(body.statements, program.writes)
    passed = [name for name in received if name in mentioned(statements)]
    parameters = ", ".join(f"{received[name].spelling} ${name}" for name in passed).replace("* ", "*")
    own = {name: kind for name, kind in body.variables.items() if name not in received}
    lines = [
        *comment(ast.get_docstring(tree) or ""),
        f"{'@INLINE' if EQUATIONS.get(function) else '@FUNCTION'} {body.result.spelling} "
        f"@@({parameters or 'void'})",
        "{",
        *(f"    {line}" for line in lines_of(statements, own)),
        "}",
    ]
    plain, traits = function.__name__.lstrip("_"), list(map(_trait, names, arguments, bound))
    symbol = Symbol([plain, f"{stem_of(function)}_{plain}"], "functions", lines, function, traits)
    name = program.add((function, *lines), symbol)
    if any(one.writes or program.writes(one.text) for one in every(statements)):
        program.writers.add(name)
    return _Variant(name, body.result, list(map(names.index, passed)))


def _key(given: Code | Static, is_bound: bool) -> Hashable:
    if isinstance(given, Static):
        return given.path, id(given.value)
    return (given.text, given.known) if is_bound else (given.type, given.type.label)


def call(program: Program, function: Any, values: Sequence[Value], binds_numbers: bool = False) -> Code:
    """The C for a call of `function`.

    Records and flags that are known at export are not passed in C. With `binds_numbers`, nor are numbers.
    """
    arguments = [value if isinstance(value, Static) else program.code(value) for value in values]
    if any(isinstance(given, Code) and given.type == LANES for given in arguments):
        # Convert numbers to lanes, so that one variant serves both.
        wanted = [ast.unparse(one.annotation or one) for one in source_of(function).tree.args.args]
        arguments = [
            converted(given, LANES)
            if isinstance(given, Code) and given.type == DOUBLE and kind == "Lanes"
            else given
            for given, kind in zip(arguments, wanted, strict=True)
        ]
    bound = [
        isinstance(given, Static) or (given.known is not None and (binds_numbers or given.type == BOOL))
        for given in arguments
    ]
    key = function, *map(_key, arguments, bound)
    if key not in program.calls:
        program.calls[key] = _variant(program, function, arguments, bound)
    name, result, passed = program.calls[key]
    return called(name, result, *(program.code(arguments[index]) for index in passed))
