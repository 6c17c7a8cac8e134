"""The small text files beside an output, however an editor saved them."""

import math
import re
from pathlib import Path
from typing import Any, NamedTuple

from yt_thermion.errors import AssumptionWarning, warn
from yt_thermion.text_files import decoded

_BLOCK = re.compile(r"[\[<]\s*([^\]>]*?)\s*[\]>]")
_ENTRY = re.compile(r"([\w-]+)\s*[=:]?(.*)")
_NUMBER = re.compile(r"(?i)[-+]?(\d+\.?\d*|\.\d+)([ed][-+]?\d+)?")


def read_text(path: Path) -> str:
    """The names and numbers are ASCII, so any encoding of the comments is accepted."""
    return decoded(path.read_bytes())


def read_needed(path: Path) -> str:
    if not path.is_file():
        raise FileNotFoundError(
            f"{path} is missing, and the output cannot be read without it. Copy it from the run."
        )
    return read_text(path)


def read_namelist(path: Path) -> Any:
    """A Fortran namelist's groups by name. Empty if the file is missing or cannot be parsed."""
    import f90nml

    try:
        return f90nml.reads(read_text(path))
    except (OSError, ValueError, StopIteration, AssertionError, IndexError):
        return {}


class Entry(NamedTuple):
    name: str
    words: list[str]
    place: str  # the file and the line

    def fault(self, hint: str) -> ValueError:
        return ValueError(f"{self.place} has {self.name} {' '.join(self.words)!r}. {hint}")

    def number(self, at: int = 0, may_be_zero: bool = False) -> float:
        """The word at this index, which must be a positive number."""
        word = self.words[at] if at < len(self.words) else ""
        value = float(word.lower().replace("d", "e")) if _NUMBER.fullmatch(word) else math.nan
        if not 0 <= value < math.inf or not (value or may_be_zero):
            raise self.fault("Make it a positive number with a decimal point.")
        return value


class Entries:
    """Lines of `name value ...` or `name = value`, under any `[block]` or `<block>`. Case is ignored."""

    def __init__(self, text: str, source: str) -> None:
        self._blocks: dict[str, dict[str, list[Entry]]] = {"": {}}
        block = self._blocks[""]
        for count, whole in enumerate(text.splitlines(), 1):
            line = re.split(r"[#!;]|//", whole)[0].strip()
            if heading := _BLOCK.match(line):
                block = self._blocks.setdefault(heading[1].lower(), {})
            elif match := _ENTRY.match(line):
                words = [word.strip("'\"").rstrip(",") for word in match[2].split()]
                entry = Entry(match[1], words, f"line {count} of {source}")
                block.setdefault(match[1].lower(), []).append(entry)

    @classmethod
    def read(cls, path: Path) -> "Entries":
        """A missing file has no entries."""
        return cls(read_text(path) if path.is_file() else "", str(path))

    def has(self, block: str) -> bool:
        return block.lower() in self._blocks

    def get(self, block: str, name: str) -> Entry | None:
        first, *rest = self._blocks.get(block.lower(), {}).get(name.lower(), [None])
        for other in rest:
            if first and other and other.words != first.words:
                warn(f"{other.place} sets {name} again. Taking the first. Remove one.", AssumptionWarning)
        return first

    def word(self, block: str, name: str) -> str | None:
        """The entry's first word, in lower case."""
        entry = self.get(block, name)
        return entry and "".join(entry.words[:1]).lower()

    def number(self, block: str, name: str, may_be_zero: bool = False) -> float | None:
        entry = self.get(block, name)
        if entry and len(entry.words) > 1:
            raise entry.fault("Leave one number.")
        return entry.number(0, may_be_zero) if entry else None
