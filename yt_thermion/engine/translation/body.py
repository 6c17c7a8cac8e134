"""Translating the statements of an equation."""

import ast
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

from yt_thermion.engine.lanes import store
from yt_thermion.engine.translation.expressions import Caller, Expressions
from yt_thermion.engine.translation.primitives import row_of
from yt_thermion.engine.translation.program import Program
from yt_thermion.engine.translation.sources import source_of
from yt_thermion.engine.translation.statements import Statement, locals_in
from yt_thermion.engine.translation.values import (
    INT,
    VOID,
    Code,
    Precedence,
    Rows,
    Static,
    Struct,
    Type,
    UntranslatableError,
    Value,
    converted,
    literal,
)

_Exit = type[ast.stmt] | None  # the break, continue or return that always ends a block, if any


def _names_in(node: ast.AST) -> list[str]:
    return [one.id for one in ast.walk(node) if isinstance(one, ast.Name)]


class Body:
    def __init__(self, program: Program, function: Any, call: Caller) -> None:
        self.statements: list[Statement] = []
        self.variables: dict[str, Type] = {}
        self.result: Type = VOID
        self._program, self._function, self._values = program, function, Expressions(program, function, call)
        self._tree, comments = source_of(function)
        self._comments = dict(comments)
        self._stores = Counter(
            one.id
            for one in ast.walk(self._tree)
            if isinstance(one, ast.Name) and isinstance(one.ctx, ast.Store)
        )
        self._stores.update(one.arg for one in self._tree.args.args)
        # For each enclosing loop, the block that it is unrolled into, or None if it stays a loop.
        self._loops: list[list[Statement] | None] = []

    def bind(self, name: str, value: Value) -> None:
        """Declare an argument whose value is known at export."""
        self._assign(name, value)

    def receive(self, name: str, kind: Type) -> None:
        """Declare an argument that the C function takes."""
        self.variables[name] = kind
        self._values.scope[name] = Code(f"${name}", kind)

    def translate(self) -> None:
        self._run(self._tree.body[ast.get_docstring(self._tree) is not None :])
        if self.statements and self.statements[-1].text == "return;":
            self.statements.pop()

    def _run(self, nodes: Sequence[ast.stmt]) -> _Exit:
        for node in nodes:
            count = len(self.statements)
            notes = [self._comments.pop(line) for line in list(self._comments) if line < node.lineno]
            remark = self._comments.pop(node.lineno, "")
            try:
                if isinstance(node, ast.For | ast.While) and node.orelse:
                    raise UntranslatableError("there is no C for a loop's else")
                handler = getattr(self, f"_on_{type(node).__name__.lower()}", self._values.visit)
                exit_kind: _Exit = handler(node)
            except UntranslatableError as error:
                error.add_note(
                    f"in {self._function.__module__}.{self._function.__name__}: {ast.unparse(node):.80}"
                )
                raise
            for line in [line for line in self._comments if line <= (node.end_lineno or 0)]:
                del self._comments[line]  # those of a branch that was left out
            if new := self.statements[count:]:
                new[0].note, new[-1].remark = "\n".join(notes) or new[0].note, remark or new[-1].remark
            if exit_kind:
                return exit_kind
        return None

    def _block(self, nodes: Sequence[ast.stmt]) -> list[Statement]:
        outer, self.statements = self.statements, []
        self._run(nodes)
        inner, self.statements = self.statements, outer
        return inner

    def _assign(self, name: str, value: Value) -> None:
        is_final = self._stores[name] == 1
        if isinstance(value, Static) or (isinstance(value, Code) and isinstance(value.type, Rows)):
            if not is_final:
                raise UntranslatableError(f"{name} stands for an array or a record, so assign it once")
            self._values.scope[name] = value
            return
        code = self._program.code(value)
        code = converted(code, self.variables.setdefault(name, code.type))
        self.statements.append(Statement(code.text, target=name))
        self._values.scope[name] = Code(f"${name}", code.type, known=code.known if is_final else None)

    def _in_new_variable(self, stem: str, code: Code) -> Code:
        """Assign `code` to a new variable, and return that variable."""
        names = (f"{stem}{k if k > 1 else ''}" for k in range(1, len(self.variables) + len(self._stores) + 2))
        name = next(one for one in names if one not in self.variables and one not in self._stores)
        self.variables[name] = code.type
        self.statements.append(Statement(code.text, target=name))
        return Code(f"${name}", code.type)

    def _unpacked(self, target: ast.expr, value: Value) -> Iterator[tuple[str, Value]]:
        if isinstance(target, ast.Name):
            if target.id != "_":
                yield target.id, value
            return
        if not isinstance(target, ast.Tuple):
            raise UntranslatableError(f"{ast.unparse(target)} cannot be assigned to here")
        names = _names_in(target)
        if isinstance(value, Code) and "(" in value.text:
            value = self._in_new_variable("_and_".join(names) if len(names) == 2 else "found", value)
        for pair in zip(target.elts, self._values.items_of(value, names), strict=True):
            yield from self._unpacked(*pair)

    def _assign_all(self, target: ast.expr, value: Value) -> None:
        """Assign to a tuple of names. Python evaluates the whole right side first, which may need copies."""
        pairs = [
            (name, part if isinstance(part, Static) else self._program.code(part))
            for name, part in self._unpacked(target, value)
        ]
        deferred = []
        for k, (name, part) in enumerate(pairs):
            if any(isinstance(other, Code) and name in locals_in(other.text) for _, other in pairs[k + 1 :]):
                deferred.append((name, self._in_new_variable(f"new_{name}", self._program.code(part))))
            else:
                self._assign(name, part)
        for name, part in deferred:
            self._assign(name, part)

    def _write(self, destination: Code, value: ast.expr) -> None:
        text = converted(self._values.code(value), destination.type).text
        self.statements.append(Statement(f"{destination.text} = {text};", writes=True))

    def _on_assign(self, node: ast.Assign) -> None:
        first, *others = node.targets
        if isinstance(first, ast.Subscript) and not others:
            return self._write(self._values.code(first), node.value)
        self._assign_all(first, self._values.visit(node.value))
        for other in others:
            self._assign_all(other, self._values.visit(first))

    def _on_augassign(self, node: ast.AugAssign) -> None:
        self._assign_all(node.target, self._values.visit(ast.BinOp(node.target, node.op, node.value)))

    def _on_expr(self, node: ast.Expr) -> None:
        call = node.value
        if isinstance(call, ast.Call) and self._values.visit(call.func).value is store:
            rows, row, _, value = call.args
            self._write(row_of(self._values.code(rows), self._values.code(row)), value)
        elif self._program.writes(text := self._values.code(call).text):
            self.statements.append(Statement(f"{text};"))

    def _on_return(self, node: ast.Return) -> _Exit:
        code = self._values.code(node.value) if node.value else None
        if code and self.result == VOID:
            self.result = code.type
        self.statements.append(
            Statement(f"return {converted(code, self.result).text};" if code else "return;")
        )
        return ast.Return

    def _on_break(self, node: ast.Break | ast.Continue) -> _Exit:
        if self._loops[-1] is None:
            self.statements.append(Statement(f"{type(node).__name__.lower()};"))
        elif self._loops[-1] is not self.statements:
            raise UntranslatableError("a loop that is unrolled cannot be left on a condition")
        return type(node)

    _on_continue = _on_break

    def _on_if(self, node: ast.If) -> _Exit:
        condition = self._values.condition(node.test)
        if condition.known is not None:
            return self._run(node.body if condition.known else node.orelse)
        blocks = [self._block(node.body), self._block(node.orelse)]
        self.statements.append(Statement(f"if ({condition.text})", blocks=blocks))
        return None

    def _loop(self, header: str, node: ast.For | ast.While) -> None:
        self._loops.append(None)
        self.statements.append(Statement(header, blocks=[self._block(node.body)]))
        self._loops.pop()

    def _on_while(self, node: ast.While) -> None:
        self._loop(f"while ({self._values.condition(node.test).text})", node)

    def _unroll(self, node: ast.For, items: Sequence[Value]) -> _Exit:
        self._loops.append(self.statements)
        exit_kind = None
        for item in items:
            for name, part in self._unpacked(node.target, item):
                if isinstance(part, Code) and part.known is not None:
                    self._values.scope[name] = part
                else:
                    self._assign(name, part)
            if (exit_kind := self._run(node.body)) in (ast.Break, ast.Return):
                break
        self._loops.pop()
        return exit_kind if exit_kind is ast.Return else None

    def _indexes_a_record(self, node: ast.For) -> bool:
        """Such a loop must be unrolled: C can index an array, but not a struct or a list of literals."""
        for one in ast.walk(node):
            if isinstance(one, ast.Subscript) and isinstance(one.value, ast.Name) and _names_in(one.slice):
                whole = self._values.scope.get(one.value.id)
                if isinstance(whole, Static) and isinstance(whole.value, tuple):
                    return True
                if isinstance(whole, Code) and isinstance(whole.type, Struct) and not whole.type.is_array:
                    return True
        return False

    def _on_for(self, node: ast.For) -> _Exit:
        if not (isinstance(node.iter, ast.Call) and ast.unparse(node.iter.func) == "range"):
            return self._unroll(node, self._values.items_of(self._values.visit(node.iter)))
        limits = list(map(self._values.code, node.iter.args))
        if all(limit.known is not None for limit in limits):
            counted = range(*(limit.known for limit in limits))
            if len(counted) < 2 or self._indexes_a_record(node):
                return self._unroll(node, list(map(literal, counted)))
        start, stop, step = [literal(0)] * (len(limits) == 1) + limits + [literal(1)] * (len(limits) < 3)
        name = ast.unparse(node.target)
        name = f"pass{len(self._loops) or ''}" if name == "_" else name
        self._values.scope[name] = Code(f"${name}", INT)
        # A step that is not known at export is assumed to be positive.
        test = f"${name} {'>' if (step.known or 1) < 0 else '<'} {stop.within(Precedence.SUM)}"
        advance = {1: "++", -1: "--"}.get(step.known, f" += {step.text}")
        self._loop(f"for (int ${name} = {start.text}; {test}; ${name}{advance})", node)
        return None
