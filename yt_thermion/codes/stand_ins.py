"""Keeping yt_idefix away from a run's text files, on which its own readers often fail."""

from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from yt_thermion.codes.common.macros import Macros
from yt_thermion.codes.pluto.files import in_run

_HEADERS = {b"Idefix": "definitions.hpp", b"PLUTO": "definitions.h"}


def _header_of(output: Path) -> Path | None:
    """None for another code's output."""
    if not output.is_file() or not output.name.endswith((".vtk", ".dmp", ".dbl.h5", ".flt.h5")):
        return None
    with output.open("rb") as file:
        start = b"PLUTO" if output.suffix == ".h5" else file.read(256)
    return next((output.with_name(name) for mark, name in _HEADERS.items() if mark in start), None)


def load_with_yt(output: Path, **keywords: Any) -> Any:
    """yt gets stand-ins with just the geometry. Once they are gone, the code's module reads the run's own."""
    import yt

    if not (header := _header_of(output)):
        return yt.load(output, **keywords)
    geometry = Macros(in_run(header), {}, str).word("GEOMETRY")
    texts = {
        "inifile": "[None]\nnone 0\n",
        "definitions_header": f"#define GEOMETRY {geometry}\n" * bool(geometry),
    }
    with TemporaryDirectory() as scratch:
        for name, text in texts.items():
            Path(scratch, name).write_text(text, encoding="utf-8")
        return yt.load(output, **{name: str(Path(scratch, name)) for name in texts} | keywords)
