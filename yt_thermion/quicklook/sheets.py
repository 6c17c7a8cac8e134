"""Writing an output's sheets and table, under names that lose no file."""

import io
import itertools
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from matplotlib import rc_context
from matplotlib.figure import Figure

from yt_thermion.model.document import SHEET_KEY
from yt_thermion.quicklook.groups import sliced_in
from yt_thermion.quicklook.labels import STYLE
from yt_thermion.quicklook.look import Look
from yt_thermion.quicklook.profiles import profile_sheet
from yt_thermion.quicklook.slices import Spans, slice_sheet
from yt_thermion.quicklook.table import table_text
from yt_thermion.quicklook.view import DENSITY
from yt_thermion.saving import prepare_folder, write_files
from yt_thermion.version import __version__

_FILES = {name: name + "{}.png" for name in ("slices", "profiles", "diagnostics")}
_FILES |= {"table": "profiles{}.ecsv"}


def _figures(look: Look, spans: Spans) -> Iterator[tuple[str, Figure]]:
    if look.slices:
        yield "slices", slice_sheet(look, [DENSITY, *sliced_in(look.groups)], spans)
    yield "profiles", profile_sheet(look, look.groups)
    if look.diagnostics and look.slices:
        yield "diagnostics", slice_sheet(look, sliced_in(look.diagnostics), spans)
    elif look.diagnostics:
        yield "diagnostics", profile_sheet(look, look.diagnostics)


class Folder:
    def __init__(self, path: Path, overwrite: bool, model_file: str, with_table: bool) -> None:
        self._path, self._overwrite = path.expanduser(), overwrite
        self._model_file, self._with_table = model_file, with_table
        self._ours: set[Path] = set()  # two runs' outputs may have one name

    def make(self) -> None:
        prepare_folder(self._path)

    def _free_paths(self, stem: str) -> Iterator[dict[str, Path]]:
        for tag in itertools.chain([""], (f"_{number}" for number in itertools.count(2))):
            paths = {name: self._path / f"{stem}_{file.format(tag)}" for name, file in _FILES.items()}
            if not any(one in self._ours or (one.exists() and not self._overwrite) for one in paths.values()):
                yield paths

    def _contents(self, look: Look, spans: Spans) -> Iterator[tuple[str, str | bytes]]:
        metadata = {"Software": f"yt-thermion {__version__}", "Description": look.description}
        with rc_context(STYLE):
            for name, figure in _figures(look, spans):
                picture = io.BytesIO()
                figure.savefig(
                    picture,
                    format="png",
                    metadata=metadata | {SHEET_KEY: self._model_file},
                    pil_kwargs={"compress_level": 2},
                )
                yield name, picture.getvalue()
        if self._with_table:
            yield "table", table_text(look, self._model_file)

    def write(self, look: Look, spans: Spans) -> None:
        """All of an output's files, or none."""
        contents = dict(self._contents(look, spans))
        for paths in self._free_paths(look.name):
            with suppress(FileExistsError):  # another run has just taken these names
                write_files({paths[name]: content for name, content in contents.items()}, self._overwrite)
                self._ours.update(paths.values())
                break
        for name in contents:
            print(f"wrote {paths[name]}")
