"""Text as any editor saves it, and writing it so that no file is lost."""

import codecs
import os
import re
import shutil
import tempfile
import unicodedata
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from yt_thermion.errors import cure

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# What word processors and web pages put in place of plain characters.
_PLAIN = str.maketrans("−–‘’“”", "--''\"\"", "\ufeff\u200b\x1a")


def decoded(raw: bytes) -> str:
    encoding = next((name for mark, name in _MARKS.items() if raw.startswith(mark)), None)
    try:
        text = raw.decode(encoding, errors="replace") if encoding else raw.replace(b"\0", b"").decode()
    except UnicodeDecodeError:
        text = raw.replace(b"\0", b"").decode("cp1252", errors="replace")
    spaced = (
        "".join(" " if unicodedata.category(c) == "Zs" else c for c in line) for line in text.splitlines()
    )
    return "\n".join(spaced).translate(_PLAIN) + "\n"


def in_ascii(text: str) -> str:
    """With the escapes that TOML and YAML both read in a quoted string."""
    return re.sub(r"[^\0-~]", lambda letter: f"\\U{ord(letter[0]):08x}", text)


def _create(path: Path, content: bytes) -> None:
    file = path.open("xb")
    try:
        with file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
    except BaseException:
        path.unlink()
        raise


def _replace(path: Path, content: bytes) -> None:
    with tempfile.TemporaryDirectory(dir=path.parent, prefix=".yt-thermion-") as folder:
        new = Path(folder, path.name)
        _create(new, content)
        shutil.copymode(path, new)
        new.replace(path)


def write_whole(path: Path, text: str, overwrite: bool) -> None:
    """A write that fails leaves what was there."""
    target = path.expanduser().resolve()  # a link keeps pointing to the file
    if target.exists() and not target.is_file():
        raise IsADirectoryError(f"{path} is a folder or a device. Name a file.")
    try:
        (_replace if overwrite and target.exists() else _create)(target, text.encode())
    except FileExistsError:
        raise FileExistsError(
            f"{path} exists. Choose another name, or pass {cure('overwrite=True', '--overwrite')}."
        ) from None
    except OSError as error:
        raise type(error)(
            f"Cannot write {path}: {error.strerror or error}. Choose a folder that exists and has room."
        ) from error


def write_together(folder: Path, texts: Mapping[str, str], overwrite: bool) -> list[Path]:
    """Files that belong together, by name. All are written in full before any takes its place."""
    place = folder.expanduser()
    paths = [place / name for name in texts]
    if place.exists() and not place.is_dir():
        raise NotADirectoryError(f"{folder} is a file. Name a folder.")
    for path in paths:
        if path.exists() and not path.is_file():
            raise IsADirectoryError(f"{path} is a folder or a device. Move it, or choose another folder.")
    if not overwrite and (taken := [path.name for path in paths if os.path.lexists(path)]):
        raise FileExistsError(
            f"{folder} already holds {', '.join(taken)}, so nothing was written. Choose another folder or "
            f"name, or pass {cure('overwrite=True', '--overwrite')}."
        )
    new_folders = [one for one in (place, *place.parents) if not one.exists()]
    try:
        place.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=place, prefix=".yt-thermion-") as waiting:
            for name, text in texts.items():
                _create(Path(waiting, name), text.encode())
            for path in paths:
                Path(waiting, path.name).replace(path)
    except OSError as error:
        with suppress(OSError):
            for one in new_folders:
                one.rmdir()
        raise type(error)(
            f"Cannot write in {folder}: {error.strerror or error}. "
            "Choose a folder that is yours and has room."
        ) from error
    return paths
