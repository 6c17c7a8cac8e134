"""The body of a C function: removing unused assignments, and declaring each variable at its first use."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace

from yt_thermion.engine.translation.values import Type


@dataclass
class Statement:
    """A line, an assignment of `text` to `target`, or a header with its blocks."""

    text: str
    target: str | None = None
    blocks: list[list["Statement"]] = field(default_factory=list)
    writes: bool = False  # to memory that the caller sees
    note: str = ""  # a comment above it
    remark: str = ""  # a comment at the end of its line


def locals_in(text: str) -> list[str]:
    return re.findall(r"\$(\w+)", text)


def every(block: list[Statement]) -> Iterator[Statement]:
    for statement in block:
        yield statement
        for inner in statement.blocks:
            yield from every(inner)


def mentioned(block: list[Statement]) -> set[str]:
    return {name for one in every(block) for name in (*locals_in(one.text), one.target) if name}


def _needed(body: list[Statement], writes: Callable[[str], bool]) -> set[str]:
    needed: set[str] = set()
    while True:
        kept = (one for one in every(body) if one.target in (None, *needed) or writes(one.text))
        found = {name for one in kept for name in locals_in(one.text)}
        if found == needed:
            return needed
        needed = found


def pruned(body: list[Statement], writes: Callable[[str], bool]) -> list[Statement]:
    """Remove unused variables, of which compilers warn. `writes` says if an expression has side effects."""
    needed = _needed(body, writes)

    def kept(block: list[Statement]) -> Iterator[Statement]:
        for one in block:
            blocks = [list(kept(inner)) for inner in one.blocks]
            if one.target in (None, *needed):
                if not blocks or any(blocks) or writes(one.text):
                    yield replace(one, blocks=blocks)
            elif writes(one.text):
                yield Statement(f"(void)({one.text});", note=one.note)

    shorter = list(kept(body))
    return body if shorter == body else pruned(shorter, writes)


def comment(text: str) -> list[str]:
    lines = text.replace("*/", "* /").replace("/*", "/ *").splitlines()
    if len(lines) < 2:
        return [f"/* {line} */" for line in lines]
    return [f"/* {lines[0]}", *(f" * {line}".rstrip() for line in lines[1:]), " */"]


def lines_of(body: list[Statement], variables: Mapping[str, Type]) -> list[str]:
    """The lines of C. `variables` are those to declare, which excludes the parameters."""
    assignments = Counter(one.target for one in every(body))

    def of_block(block: list[Statement], waiting: set[str]) -> Iterator[str]:
        users = Counter(name for one in block for name in mentioned([one]))
        for one in block:
            yield from comment(one.note)
            deeper = Counter(name for inner in one.blocks for name in mentioned(inner))
            here = waiting & mentioned([one])
            inside = {n for n in here if users[n] == deeper[n] == 1 and n not in locals_in(one.text)}
            waiting = waiting - here
            for name in sorted(here - inside - {one.target}):
                yield f"{variables[name].spelling} ${name};"
            text = one.text + " {" * bool(one.blocks)
            if one.target in here:
                kind = f"{'const ' * (assignments[one.target] == 1)}{variables[one.target].spelling}"
                text = f"{kind} ${one.target} = {text};"
            elif one.target:
                text = f"${one.target} = {text};"
            yield " ".join([text, *comment(one.remark)])
            for k, inner in enumerate(one.blocks):
                if k and inner:
                    yield "} else {"
                yield from (f"    {line}" for line in of_block(inner, inside))
            if one.blocks:
                yield "}"

    return list(of_block(body, {name for name in variables if assignments[name]}))
