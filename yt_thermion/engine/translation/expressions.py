"""Translating the expressions of an equation."""

import ast
import builtins
import inspect
import math
import numbers
from collections.abc import Callable, Sequence
from functools import reduce
from typing import Any

import numpy as np

from yt_thermion.engine.lanes import EQUATIONS, WIDTH
from yt_thermion.engine.translation import operators
from yt_thermion.engine.translation.primitives import PRIMITIVES, dual_arithmetic, row_of
from yt_thermion.engine.translation.program import Program
from yt_thermion.engine.translation.sources import notes_of, stem_of
from yt_thermion.engine.translation.values import (
    INT,
    Code,
    DualType,
    Items,
    Precedence,
    Rows,
    Static,
    Struct,
    UntranslatableError,
    Value,
    called,
    literal,
    member,
)

Caller = Callable[[Program, Any, Sequence[Value]], Value]


class Expressions(ast.NodeVisitor):
    """`scope` says what each local name now stands for."""

    def __init__(self, program: Program, function: Any, call: Caller) -> None:
        self.scope: dict[str, Value] = {}
        self._outer_scope = vars(builtins) | function.__globals__
        self._program, self._function, self._call = program, function, call

    def generic_visit(self, node: ast.AST) -> Value:
        raise UntranslatableError(f"there is no C for {ast.unparse(node)}")

    def code(self, node: ast.AST) -> Code:
        return self._program.code(self.visit(node))

    def condition(self, node: ast.AST) -> Code:
        return operators.truth(self.code(node))

    def _part(self, value: Any, path: tuple[str, ...], note: str | None = None) -> Value:
        if isinstance(value, numbers.Real):
            return self._program.constant(
                value, "_".join(path[-2:]), note=note, from_model=not path[0].isupper()
            )
        return Static(value, path)

    def items_of(self, whole: Value, names: Sequence[str] = ()) -> Sequence[Value]:
        """The items of a tuple. If it is known at export, they are named after the `names` they unpack to."""
        if isinstance(whole, Items):
            return whole.items
        if isinstance(whole, Code) and isinstance(whole.type, Struct):
            return [member(whole, i) for i in range(len(whole.type.members))]
        if not (isinstance(whole, Static) and isinstance(whole.value, tuple)):
            raise UntranslatableError(f"{whole} is not a tuple")
        return [
            literal(item) if isinstance(item, float) else self._part(item, (*whole.path, *names[i : i + 1]))
            for i, item in enumerate(whole.value)
        ]

    def visit_Constant(self, node: ast.Constant) -> Value:
        return literal(node.value) if isinstance(node.value, int | float) else self.generic_visit(node)

    def visit_Name(self, node: ast.Name) -> Value:
        if node.id in self.scope:
            return self.scope[node.id]
        value = self._outer_scope[node.id]
        if node.id == "WIDTH":  # the C has its own width, and one group in each block
            return literal(WIDTH)
        if not isinstance(value, numbers.Real):
            return Static(value, (node.id,))
        note = notes_of(inspect.getmodule(self._function)).get(node.id)
        return self._program.constant(value, node.id, stem_of(self._function), note, from_model=False)

    def visit_Attribute(self, node: ast.Attribute) -> Value:
        whole = self.visit(node.value)
        if isinstance(whole, Static):
            value = getattr(whole.value, node.attr)
            if inspect.ismodule(whole.value) and isinstance(value, float):
                return (
                    self._program.constant(value, node.attr, from_model=False)
                    if math.isfinite(value)
                    else literal(value)
                )
            note = notes_of(type(whole.value)).get(node.attr) if isinstance(whole.value, tuple) else None
            return self._part(value, (*whole.path, node.attr), note)
        whole = self._program.code(whole)
        if isinstance(whole.type, Rows) and node.attr == "shape":
            return Items((literal(whole.type.count), literal(WIDTH)))
        if not isinstance(whole.type, Struct):
            return self.generic_visit(node)
        return member(whole, [name for name, _, _ in whole.type.members].index(node.attr))

    def visit_Subscript(self, node: ast.Subscript) -> Value:
        whole, index = self.visit(node.value), self.code(node.slice)
        if isinstance(whole, Static) and isinstance(whole.value, np.ndarray):
            if index.known is not None and index.known < 0:
                index = literal(len(whole.value) + index.known)
            table = self._program.table(whole)
            return called(table.text, table.type, index)
        if isinstance(whole, Code) and isinstance(whole.type, Rows):
            return row_of(whole, index)
        if index.known is not None:
            return self.items_of(whole)[int(index.known)]
        whole = self._program.code(whole)
        if not (isinstance(whole.type, Struct) and whole.type.is_array and index.type == INT):
            return self.generic_visit(node)
        return Code(f"{whole.within(Precedence.ATOM)}.at[{index.text}]", whole.type.members[0][2])

    def visit_Tuple(self, node: ast.Tuple) -> Value:
        return Items(tuple(map(self.visit, node.elts)))

    def visit_BinOp(self, node: ast.BinOp) -> Value:
        left, right = self.code(node.left), self.code(node.right)
        has_derivatives = isinstance(left.type, DualType) or isinstance(right.type, DualType)
        return (dual_arithmetic if has_derivatives else operators.binary)(type(node.op), left, right)

    def visit_Compare(self, node: ast.Compare) -> Value:
        if len(node.ops) > 1:
            return self.generic_visit(node)
        return operators.binary(type(node.ops[0]), self.code(node.left), self.code(node.comparators[0]))

    def visit_UnaryOp(self, node: ast.UnaryOp) -> Value:
        return operators.unary(type(node.op), self.code(node.operand))

    def visit_BoolOp(self, node: ast.BoolOp) -> Value:
        decisive, symbol = (True, ast.BitOr) if isinstance(node.op, ast.Or) else (False, ast.BitAnd)
        undecided: list[Code] = []
        for condition in map(self.condition, node.values):
            if condition.known is decisive and not any(self._program.writes(one.text) for one in undecided):
                return literal(decisive)
            if condition.known in (None, decisive):
                undecided.append(condition)
        if not undecided:
            return literal(not decisive)
        return reduce(lambda left, right: operators.binary(symbol, left, right), undecided)

    def visit_IfExp(self, node: ast.IfExp) -> Any:
        condition = self.condition(node.test)
        if condition.known is not None:
            return self.visit(node.body if condition.known else node.orelse)
        return operators.choice(condition, self.code(node.body), self.code(node.orelse))

    def visit_Call(self, node: ast.Call) -> Value:
        function, arguments = self.visit(node.func).value, list(map(self.visit, node.args))
        if node.keywords:
            return self.generic_visit(node)
        if function in PRIMITIVES:
            return PRIMITIVES[function](self._program, *arguments)
        if function in EQUATIONS:
            return self._call(self._program, function, arguments)
        if len(getattr(function, "_fields", ())) == len(arguments) > 0:
            return Items(tuple(arguments), function)
        raise UntranslatableError(f"{ast.unparse(node.func)} is not marked as an @equation")
