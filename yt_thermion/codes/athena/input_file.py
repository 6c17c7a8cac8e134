"""The input file of Athena, Athena++ or AthenaK, read as the codes read it.

parameter_input.cpp: names are case-sensitive, only # starts a comment, and of an entry that is set twice the
last is taken. A restart file starts with the same text, up to <par_end>.
"""

import math
import re
from collections.abc import Mapping
from pathlib import Path

from yt_thermion.codes.common.text import Entry
from yt_thermion.errors import keyword
from yt_thermion.text_files import decoded

_BLOCK = re.compile(r"<\s*([^>]*?)\s*>")
_NUMBER = re.compile(r"(?i)[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?")
_END = "<par_end>"
_LONGEST = 1 << 20  # bytes; Athena++ itself stops at 40 kB
_ADDED_BY_THE_CODE = "Default value added at run time"

Blocks = Mapping[str, Mapping[str, Entry]]


class InputFile:
    """Lines of `name = value` under `<block>`."""

    def __init__(self, blocks: Blocks, name: str) -> None:
        self.blocks, self.name = blocks, name

    @classmethod
    def parse(cls, text: str, name: str) -> "InputFile":
        blocks: dict[str, dict[str, Entry]] = {}
        block: dict[str, Entry] = {}
        for count, whole in enumerate(text.splitlines(), 1):
            line, _, comment = (part.strip() for part in whole.partition("#"))
            key, equals, value = (part.strip() for part in line.partition("="))
            if line.startswith(_END):
                break
            if heading := _BLOCK.match(line):
                block = blocks.setdefault(heading[1], {})
            elif equals and comment != _ADDED_BY_THE_CODE:
                block[key] = Entry(key, value.split(), f"line {count} of {name}")
        return cls(blocks, name)

    @classmethod
    def read(cls, path: Path) -> "InputFile":
        with path.open("rb") as file:
            found = cls.parse(decoded(file.read(_LONGEST).partition(_END.encode())[0]), path.name)
        if not found.blocks.keys() & {"mesh", "domain1", "hydro", "mhd", "units", "problem"}:
            raise ValueError(
                f"{path} has no block such as <mesh> or <hydro>, so it is no input file of Athena's. "
                f"Give {keyword('input_file')} the one that the run read."
            )
        return found

    def filled_from(self, other: "InputFile") -> "InputFile":
        names = self.blocks.keys() | other.blocks.keys()
        blocks = {name: {**other.blocks.get(name, {}), **self.blocks.get(name, {})} for name in names}
        return InputFile(blocks, " and ".join(one.name for one in (self, other) if one.blocks))

    def get(self, block: str, name: str) -> Entry | None:
        return self.blocks.get(block, {}).get(name)

    def word(self, block: str, name: str) -> str | None:
        entry = self.get(block, name)
        return entry and " ".join(entry.words)

    def is_on(self, block: str, name: str) -> bool:
        return (self.word(block, name) or "false").lower() not in ("false", "0")

    def number(self, block: str, name: str) -> float | None:
        """Only plain numbers pass: the codes stop at an unexpected character, so 1d13 and 1,4 are 1."""
        if not (entry := self.get(block, name)):
            return None
        word = " ".join(entry.words)
        if not _NUMBER.fullmatch(word) or not math.isfinite(float(word)):
            raise entry.fault(
                "Write the number that the run used, alone and in a form such as 1.4 or 1.5e13."
            )
        return float(word)

    def positive(self, block: str, name: str) -> float | None:
        entry = self.get(block, name)
        return entry.number() if entry and self.number(block, name) is not None else None
