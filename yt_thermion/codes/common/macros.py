"""The `#define` lines of a C header, and their values. No code of the file is run."""

import ast
import math
import operator
import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from yt_thermion.codes.common.text import Entry, read_text

_DIRECTIVE = re.compile(r"\s*#\s*(\w+)\s*(.*?)\s*")
_NAME = re.compile(r"(?<![\w.])[A-Za-z_]\w*")
_FUNCTIONS: dict[str, Any] = {
    name: getattr(math, name) for name in ("sqrt", "cbrt", "pow", "exp", "log", "log10", "fabs")
}
_LONGEST = 10_000  # characters, of a macro that has been expanded
_FAILURES = (ArithmeticError, LookupError, RecursionError, SyntaxError, TypeError, ValueError)


def _divide(a: Any, b: Any) -> Any:
    return int(a / b) if isinstance(a, int) and isinstance(b, int) else a / b


def _multiply(a: Any, b: Any) -> Any:
    if isinstance(a, str) or isinstance(b, str):
        raise TypeError
    return a * b


_OPERATIONS: dict[type, Callable[..., Any]] = {ast.UAdd: operator.pos, ast.USub: operator.neg}
_OPERATIONS |= {ast.Add: operator.add, ast.Sub: operator.sub, ast.Mult: _multiply, ast.Div: _divide}
_OPERATIONS |= {ast.Not: operator.not_, ast.And: all, ast.Or: any}
_OPERATIONS |= {ast.Eq: operator.eq, ast.NotEq: operator.ne}
_OPERATIONS |= {ast.Lt: operator.lt, ast.LtE: operator.le, ast.Gt: operator.gt, ast.GtE: operator.ge}


def _value(node: ast.AST) -> Any:
    """A name that is not defined, such as MHD, stands for itself."""
    match node:
        case ast.Constant(int() | float() as number):
            return number
        case ast.Name(name):
            return name
        case ast.UnaryOp(op, operand):
            return _OPERATIONS[type(op)](_value(operand))
        case ast.BinOp(left, op, right) | ast.Compare(left, [op], [right]):
            return _OPERATIONS[type(op)](_value(left), _value(right))
        case ast.BoolOp(op, parts):
            return _OPERATIONS[type(op)](map(_value, parts))
        case ast.Call(ast.Name(name), arguments, []):
            return _FUNCTIONS[name](*map(_value, arguments))
    raise ValueError


class Macros:
    """A header's macros. `known` has the code's built-in ones, and `prepare` fills in run-time values."""

    def __init__(self, path: Path, known: Mapping[str, Any], prepare: Callable[[str], str]) -> None:
        self._known, self._prepare = known, prepare
        self._defined: dict[str, Entry] = {}
        self._uncertain: set[str] = set()
        text = read_text(path) if path.is_file() else ""
        text = re.sub(r"(?s)/\*.*?\*/|//[^\n]*", lambda comment: " " + "\n" * comment[0].count("\n"), text)
        # For each open #if: whether its branches so far were taken, with None where we cannot tell.
        branches: list[list[bool | None]] = []
        line = ""
        for count, part in enumerate(text.splitlines(), 1):
            line += part.rstrip().removesuffix("\\") + " "
            if not part.rstrip().endswith("\\"):
                if match := _DIRECTIVE.fullmatch(line):
                    self._apply(match[1], match[2], branches, f"line {count} of {path}")
                line = ""

    def _apply(self, directive: str, rest: str, branches: list[list[bool | None]], place: str) -> None:
        tests = {"if": rest, "ifdef": f"defined({rest})", "ifndef": f"!defined({rest})"}
        if directive in tests:
            branches.append([self._holds(tests[directive])])
        elif directive in ("elif", "else") and branches:
            branches[-1].append(directive == "else" or self._holds(rest))
        elif directive == "endif" and branches:
            branches.pop()
        elif rest and not any(True in taken[:-1] or taken[-1] is False for taken in branches):
            name, *words = rest.split()
            if directive == "define":
                self._defined[name] = Entry(name, words, place)
            elif directive == "undef":
                self._defined.pop(name, None)
            if any(None in taken for taken in branches):
                self._uncertain.add(name)

    def _holds(self, test: str) -> bool | None:
        plain = re.sub(
            r"defined\s*(?:\(\s*(\w+)\s*\)|(\w+))", lambda m: str(int((m[1] or m[2]) in self._defined)), test
        )
        try:
            value = self._evaluated(plain)
        except _FAILURES:
            return None
        return None if isinstance(value, str) else bool(value)

    def _expanded(self, text: str) -> str:
        def replacement(match: re.Match[str]) -> str:
            if match[0] in self._uncertain:
                raise ValueError
            if match[0] in self._defined:
                return self._expanded(" ".join(self._defined[match[0]].words))
            return str(self._known.get(match[0], match[0]))

        expanded = _NAME.sub(replacement, self._prepare(text))
        if len(expanded) > _LONGEST:
            raise ValueError
        return expanded

    def _evaluated(self, text: str) -> Any:
        python = re.sub(r"\(\s*(double|float)\s*\)", "1.0*", self._expanded(text))
        python = re.sub(r"(?i)(?<![\w.])((\d+\.?\d*|\.\d+)(e[-+]?\d+)?)[fl]\b", r"\1", python)
        python = re.sub(r"!(?!=)", " not ", python.replace("&&", " and ").replace("||", " or "))
        return _value(ast.parse(python.strip(), mode="eval").body)

    def word(self, name: str) -> str | None:
        return " ".join(self._defined[name].words).strip("() ") if name in self._defined else None

    def number(self, name: str, hint: str) -> float | None:
        """The macro's value, which must be positive. None if it is not defined."""
        if name not in self._defined:
            return None
        try:
            value = float(self._evaluated(name))
        except _FAILURES:
            value = math.nan
        if not 0 < value < math.inf:
            raise self._defined[name].fault(f"Its value cannot be evaluated. {hint}")
        return value
