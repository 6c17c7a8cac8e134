"""What the text files of a run say about one of its outputs.

variables.par is written at each start. summary.c writes summaryN.dat with each output: the options of the
build, the constants of its unit system, and the parameters as they then are.
"""

import math
import re
from functools import cached_property
from pathlib import Path

from yt_thermion.codes.common.text import Entries, Entry, read_needed, read_text

_SECTION = re.compile(r"(?im)^\s*([A-Z][A-Z ]+) SECTION:\s*$")


def _number(entry: Entry, at: int = 0) -> float:
    try:
        value = float(entry.words[at])
    except (IndexError, ValueError):
        value = math.nan
    if not math.isfinite(value):
        raise entry.fault("Make it a number with a decimal point.")
    return value


class Run:
    def __init__(self, folder: Path, number: int) -> None:
        self.number = number
        self._is_snapshot = folder.name == "snaps" and not (folder / "variables.par").exists()
        self.folder = folder.parent if self._is_snapshot else folder
        self._par = self.folder / "variables.par"
        self._at_start = Entries(read_needed(self._par), str(self._par))
        own = self.folder / f"summary{number}.dat"
        # The summary of any other output still has the build's options.
        summary = own if own.is_file() else min(self.folder.glob("summary[0-9]*.dat"), default=None)
        self.summary = read_text(summary) if summary else ""
        _, *parts = _SECTION.split(self.summary)
        self._sections = dict(zip(map(str.upper, parts[::2]), parts[1::2], strict=True))
        # With NSNAP, the snapshots' summaries overwrite those of the outputs.
        self._has_own_summary = summary == own and self._at_start.word("", "NSNAP") in (None, "0")
        now = self._sections.get("PARAMETERS", "").partition("***")[0] * self._has_own_summary
        self._now = Entries(now, f"the parameters in {own}")

    def _entry(self, name: str) -> Entry | None:
        return self._now.get("", name) or self._at_start.get("", name)

    def word(self, name: str) -> str:
        entry = self._entry(name)
        return "".join(entry.words[:1]).lower() if entry else ""

    def value(self, name: str, default: float | None = None) -> float:
        if entry := self._entry(name):
            return _number(entry)
        if default is None:
            raise ValueError(f"{self._par} has no {name}. Copy it from the run again.")
        return default

    def is_on(self, name: str) -> bool:
        return self.word(name)[:1] in ("1", "y", "t")

    @cached_property
    def options(self) -> set[str]:
        """The build's options, such as ISOTHERMAL. Empty if there is no summary."""
        text = self._sections.get("COMPILATION OPTION", self.summary)
        return {name.upper() for name in re.findall(r"(?i)(?<!\S)-D(\w+)", text)}

    def constant(self, name: str) -> float | None:
        """A constant of fondam.h, from a line such as `MU0 = (12.5663706143591) = 12.5664`."""
        line = re.search(rf"(?m)^\s*{name}\s*=(.*)=(.*)", self.summary)
        if not line:
            return None
        whole = re.fullmatch(r"[\s(]*([-+.\deE]+)[\s)]*", line[1])
        return Entry(name, (whole[1] if whole else line[2]).split(), f"The summary in {self.folder}").number()

    def boundary(self, field: str, edge: str) -> str | None:
        """A field's boundary condition at one edge. Only a build with LONGSUMMARY records it."""
        text = re.sub(r"#.*", "", self._sections.get("BOUNDARY CONDITIONS", ""))
        found = re.search(rf"(?i)\b{field}:\s+(?:[xyz]m(?:in|ax):\s*\w+\s+)*?{edge}:\s*(\w+)", text)
        return found[1].upper() if found else None

    @property
    def time(self) -> float:
        stated = re.search(r"at simulation time\s+([-+.\deE]+)", self.summary)
        if stated and self._has_own_summary:
            return float(stated[1])
        return self.number * self.value("NSNAP" if self._is_snapshot else "NINTERM", 0) * self.value("DT", 0)

    def frame_rate(self) -> float | None:
        """The frame's angular velocity. None if it follows a planet, and no file has it for this output."""
        if self._now.get("", "OMEGAFRAME") or self.word("FRAME")[:1] not in ("c", "g"):
            return self.value("OMEGAFRAME", 0)
        planet = self.folder / "planet0.dat"
        lines = read_text(planet).splitlines() if planet.is_file() and not self._is_snapshot else []
        rows = [words for words in map(str.split, lines) if len(words) >= 10 and words[0] == str(self.number)]
        return _number(Entry("the row", rows[-1], str(planet)), 9) if rows else None
