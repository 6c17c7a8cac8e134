"""Reading the source of an equation, with the comments that are copied into the C."""

import ast
import inspect
import io
import re
import tokenize
from functools import cache
from typing import Any, NamedTuple


class Source(NamedTuple):
    tree: ast.FunctionDef
    comments: dict[int, str]  # by line


@cache
def source_of(function: Any) -> Source:
    text = inspect.cleandoc(f"\n{inspect.getsource(function)}")
    tree = ast.parse(text).body[0]
    assert isinstance(tree, ast.FunctionDef)
    tokens = tokenize.generate_tokens(io.StringIO(text).readline)
    return Source(tree, {one.start[0]: one.string[2:] for one in tokens if one.type == tokenize.COMMENT})


@cache
def notes_of(holder: Any) -> dict[str, str]:
    """The comment beside each field of a class, or each constant of a module."""
    try:
        source = inspect.getsource(holder)
    except OSError:  # a class that was made from a table
        return {}
    indent = " {4}" * inspect.isclass(holder)
    return dict(re.findall(rf"^{indent}(\w+)(?::| =) .*?  # (.*)", source, re.MULTILINE))


def stem_of(thing: Any) -> str:
    return str(thing.__module__.rpartition(".")[2])
