"""A run's `.in` file: lines of `name = value ! comment`."""

import math
import re
from pathlib import Path

_LINE = re.compile(r"\s*(\w+)\s*=\s*([^!#]*)")


def _decoded(raw: bytes) -> str:
    """The names and numbers are ASCII, in whichever encoding an editor saved the comments."""
    for mark, encoding in ((b"\xff\xfe\0\0", "utf-32"), (b"\xff\xfe", "utf-16"), (b"\xfe\xff", "utf-16")):
        if raw.startswith(mark):
            return raw.decode(encoding, errors="replace")
    return raw.replace(b"\0", b"").decode("utf-8-sig", errors="replace")


class Options:
    """Empty where the dump has no `.in` file beside it."""

    def __init__(self, dump: Path) -> None:
        self.path = dump.with_name(re.sub(r"_\d+(\.\w+)?$", "", dump.name) + ".in")
        text = _decoded(self.path.read_bytes()) if self.path.is_file() else ""
        matches = (_LINE.match(line) for line in text.splitlines())
        self._values = {match[1].lower(): match[2].strip() for match in matches if match}

    def number(self, name: str) -> float | None:
        if name not in self._values:
            return None
        try:
            value = float(self._values[name].lower().replace("d", "e"))
        except ValueError:
            value = math.nan
        if not 0 <= value < math.inf or (name == "mu" and value == 0):
            raise ValueError(
                f"{self.path} has {name} = {self._values[name]!r}. "
                "Make it a positive number with a decimal point."
            )
        return value
