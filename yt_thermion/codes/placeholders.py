"""Opening an output with yt, while keeping yt_idefix from the run's text files, on which it often fails."""

from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from yt_thermion.codes.common.macros import Macros
from yt_thermion.codes.pluto.files import in_run

_HEADERS = {b"Idefix": "definitions.hpp", b"PLUTO": "definitions.h"}


def _header_of(output: Path) -> Path | None:
    """The C header of an Idefix or PLUTO run, or None for another code's output."""
    if not output.is_file() or not output.name.endswith((".vtk", ".dmp", ".dbl.h5", ".flt.h5")):
        return None
    with output.open("rb") as file:
        start = b"PLUTO" if output.suffix == ".h5" else file.read(256)
    return next((output.with_name(name) for mark, name in _HEADERS.items() if mark in start), None)


def load_with_yt(output: Path, **keywords: Any) -> Any:
    """yt_idefix reads temporary placeholders that give only the geometry. We read the real files later."""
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
