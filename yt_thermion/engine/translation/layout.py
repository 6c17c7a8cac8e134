"""Writing the program as text: choosing each name, and breaking long lines."""

import re
import textwrap
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator

from yt_thermion.engine.translation.program import Program, Symbol

_COLUMNS = 110

KEYWORDS = frozenset(
    """alignas alignof and and_eq asm auto bitand bitor bool break case catch char class compl concept
    const const_cast constexpr continue decltype default delete do double dynamic_cast else enum
    explicit export extern false float for friend goto if inline int long mutable namespace new noexcept
    not not_eq nullptr operator or or_eq private protected public register reinterpret_cast requires
    restrict return short signed sizeof static static_assert static_cast struct switch template this
    throw true try typedef typeid typename typeof union unsigned using virtual void volatile while xor
    xor_eq""".split()  # noqa: SIM905
)
# Names that an equation might have, but that the standard headers declare on some systems.
_IN_LIBC = frozenset("exp expm1 log log1p log10 pow sqrt gamma y0 y1 HUGE OVERFLOW UNDERFLOW DOMAIN".split())  # noqa: SIM905


def _reached(program: Program, text: str) -> dict[int, Symbol]:
    """The symbols that `text` uses, directly or through others."""
    found: set[int] = set()
    waiting = [text]
    while waiting:
        new = set(map(int, re.findall(r"@(\d+)", waiting.pop()))) - found
        found |= new
        waiting += ["\n".join(program.symbols[k].lines) for k in new]
    return {k: program.symbols[k] for k in sorted(found)}


def _names(symbols: dict[int, Symbol], taken: Iterable[str]) -> dict[int, str]:
    families = defaultdict(list)
    for symbol in symbols.values():
        families[symbol.family].append(symbol.traits)
    options = {}
    for k, symbol in symbols.items():
        others = families[symbol.family]
        own = [trait for i, trait in enumerate(symbol.traits) if any(other[i] != trait for other in others)]
        options[k] = ["_".join([name, *dict.fromkeys(filter(None, own))]) for name in symbol.names]
    used = {*taken, *KEYWORDS, *_IN_LIBC}
    wanted = Counter(first for first, *_ in options.values())
    names = {}
    for k, (first, *rest) in options.items():
        name = stem = rest[0] if rest and (wanted[first] > 1 or first in used) else first
        for number in range(2, len(used) + 2):
            if name not in used:
                break
            name = f"{stem}_{number}"
        names[k] = name
        used.add(name)
    return names


def _broken(line: str) -> Iterator[str]:
    """Break a long line at the spaces that are inside the fewest brackets."""
    indent = " " * (len(line) - len(line.lstrip()))
    code, opening, remark = line.partition("/* ")
    is_comment = line.lstrip().startswith(("/*", "* "))
    # A comment was already wrapped in Python, and has only gained delimiters and an indent.
    if len(line) <= _COLUMNS + 10 * is_comment or line.startswith("#"):
        yield line
        return
    if opening and not is_comment:
        yield from (*_broken(indent + opening + remark), *_broken(code.rstrip()))
        return
    if is_comment:
        more = indent + (" * " if opening else "* ")
        *lines, last = textwrap.wrap(line.removesuffix(" */"), _COLUMNS - 3, subsequent_indent=more)
        yield from (*lines, last + " */" * line.endswith(" */"))
        return
    depth, start, lead = 0, 0, ""
    spaces: list[tuple[int, int]] = []
    for i, letter in enumerate(line):
        depth += (letter in "([{") - (letter in ")]}")
        is_gap = letter == " " and (line[i - 1] in ",=" or re.match(r"[-+*/&|?:]+ ", line[i + 1 : i + 4]))
        if is_gap and i - start + len(lead) > _COLUMNS // 3:
            spaces.append((3 * depth + (line[i - 1] != ",") + (line[i + 1] in "*/"), -i))
        if i - start + len(lead) >= _COLUMNS and spaces:
            cut = -min(spaces)[1]
            yield lead + line[start:cut]
            start, lead = cut + 1, indent + " " * 4
            spaces = [space for space in spaces if -space[1] - start > _COLUMNS // 3]
    yield lead + line[start:]


def _with_locals(function: str, names: dict[int, str]) -> str:
    """Name the local variables, with a prefix on any that would hide a keyword or an outer name."""
    ours = {names[int(one)] if one.isdigit() else one for one in re.findall(r"@(\w+)", function)}
    outer = {*KEYWORDS, *ours, *re.findall(r"(?<![@$\w])(\w+)\(", function)}
    return re.sub(r"\$(\w+)", lambda local: "the_" * (local[1] in outer) + local[1], function)


def laid_out(program: Program, text: str, prefix: str, taken: Iterable[str]) -> str:
    """Fill in each section of `text`, such as `<<types>>`, and put `prefix` on each top-level name."""
    symbols = _reached(program, text)
    fixed = set(re.findall(r"@([A-Za-z]\w*)", text))
    names = _names(symbols, {*fixed, *taken})
    sections = defaultdict(list)
    for k, symbol in symbols.items():
        whole = "\n".join(symbol.lines).replace("@@", f"@{k}")
        sections[symbol.section].append(_with_locals(whole, names))

    def filled(placeholder: re.Match[str]) -> str:
        separator = "\n" if placeholder[1] in ("constants", "numbers") else "\n\n"
        return separator.join(sections[placeholder[1]])

    def named(placeholder: re.Match[str]) -> str:
        name = names[int(placeholder[1])] if placeholder[1].isdigit() else placeholder[1]
        return (prefix.upper() if name.isupper() else prefix) + name

    text = re.sub(r"@(\w+)", named, re.sub(r"<<(\w+)>>", filled, text))
    return "".join(f"{part}\n" for line in text.splitlines() for part in _broken(line))
