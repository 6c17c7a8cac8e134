"""Reading TOML from a file or from the metadata of a figure, and finding the line that has a key."""

import re
import tomllib
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from yt_thermion.text_files import decoded

FIGURE_KEY = "yt-thermion model"  # the key of the model's text in a PNG's metadata

Place = Sequence[str | int]  # the keys and positions that lead to a value

_MOST_BYTES = 1_000_000
_PNG = b"\x89PNG\r\n\x1a\n"


def _text_in_figure(path: Path) -> bytes:
    from PIL import PngImagePlugin

    try:
        with PngImagePlugin.PngImageFile(path) as image:
            return str(image.info[FIGURE_KEY]).encode()
    except (KeyError, OSError, SyntaxError):
        raise ValueError(
            f"{path} is an image that holds no model. Name a figure as yt-thermion wrote it, or a TOML file."
        ) from None


def _text_of(path: Path) -> str:
    try:
        with path.open("rb") as file:
            raw = file.read(_MOST_BYTES + 1)
    except OSError as error:
        raise type(error)(f"Cannot read the model {path}: {error.strerror}. Check its name.") from error
    raw = _text_in_figure(path) if raw.startswith(_PNG) else raw
    if len(raw) > _MOST_BYTES:
        raise ValueError(f"{path} is over 1 MB, which is too large for a model. Name a model's TOML file.")
    return decoded(raw)


def _has_value_at(value: Any, place: Place) -> bool:
    try:
        for step in place:
            value = value[step]
    except (KeyError, IndexError, TypeError):
        return False
    return True


class Document:
    """A parsed TOML file, whose errors name the file and the line."""

    def __init__(self, path: Path) -> None:
        self.path, self._text = path, _text_of(path.expanduser())
        try:
            self.table = tomllib.loads(self._text)
        except (ValueError, RecursionError) as error:
            raise self._syntax_error(str(error)) from None

    def _syntax_error(self, reason: str) -> ValueError:
        lines, found = self._text.rstrip().split("\n"), re.search(r"\(at line (\d+)", reason)
        line = min(int(found[1]), len(lines)) if found else len(lines)
        hint = (
            "Give each key and each [table] once."
            if re.search("overwrite|twice", reason)
            else 'Write key = value, with words and quantities in quotes, as in a_max = "1 mm", '
            "and true or false in lower case."
        )
        return ValueError(
            f"{self.path}, line {line}: {lines[line - 1].strip()!r:.60} is not TOML "
            f"({reason.partition(' (at ')[0]}). {hint}"
        )

    def _line_of(self, place: Place) -> int | None:
        """tomllib keeps no line numbers, so rename each mention of the key until the value disappears."""
        key = next((step for step in reversed(place) if isinstance(step, str)), "")
        for mention in re.finditer(rf"(?<!\w){re.escape(key)}(?=[\"']?\s*[=.\]])", self._text if key else ""):
            before, after = self._text[: mention.start()], self._text[mention.start() :]
            try:
                if not _has_value_at(tomllib.loads(f"{before}_{after}"), place):
                    return before.count("\n") + 1
            except tomllib.TOMLDecodeError:
                continue
        return self._line_of(place[:-1]) if place else None

    def where(self, place: Place) -> str:
        line = self._line_of(place)
        return f"{self.path}, line {line}" if line else str(self.path)

    def error(self, place: Place, message: str) -> ValueError:
        return ValueError(f"{self.where(place)}: {message}")
