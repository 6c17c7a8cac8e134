"""Write an output's figures and table, under names that replace no earlier file unless that is asked for."""

import io
import itertools
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from matplotlib import rc_context
from matplotlib.figure import Figure

from yt_thermion.model.document import FIGURE_KEY
from yt_thermion.quicklook.disk_figure import disk_figure
from yt_thermion.quicklook.groups import sliced_in
from yt_thermion.quicklook.labels import STYLE
from yt_thermion.quicklook.plot_data import PlotData
from yt_thermion.quicklook.profiles import profile_figure
from yt_thermion.quicklook.slices import Spans, slice_figure
from yt_thermion.quicklook.table import table_text
from yt_thermion.quicklook.view import DENSITY
from yt_thermion.saving import prepare_folder, write_files
from yt_thermion.version import __version__

_FILES = {name: name + "{}.png" for name in ("slices", "profiles", "diagnostics", "disk")}
_FILES |= {"table": "profiles{}.ecsv"}


def _figures(plot: PlotData, spans: Spans) -> Iterator[tuple[str, Figure]]:
    """What the figure of diagnostics shows is left out of the other figure of its kind."""
    rest = [group for group in plot.groups if group not in plot.diagnostics]
    if plot.slices:
        yield "slices", slice_figure(plot, [DENSITY, *sliced_in(rest)], spans)
    yield "profiles", profile_figure(plot, plot.groups if plot.slices else rest)
    if plot.diagnostics and plot.slices:
        yield "diagnostics", slice_figure(plot, sliced_in(plot.diagnostics), spans)
    elif plot.diagnostics:
        yield "diagnostics", profile_figure(plot, plot.diagnostics)
    if plot.disk:
        yield "disk", disk_figure(plot, plot.disk)


class OutputFolder:
    def __init__(self, path: Path, overwrite: bool, with_table: bool) -> None:
        self._path, self._overwrite, self._with_table = path.expanduser(), overwrite, with_table
        self._ours: set[Path] = set()  # the outputs of two runs may have the same name

    def make(self) -> None:
        prepare_folder(self._path)

    def _free_paths(self, stem: str) -> Iterator[dict[str, Path]]:
        for tag in itertools.chain([""], (f"_{number}" for number in itertools.count(2))):
            paths = {name: self._path / f"{stem}_{file.format(tag)}" for name, file in _FILES.items()}
            if not any(one in self._ours or (one.exists() and not self._overwrite) for one in paths.values()):
                yield paths

    def _contents(self, plot: PlotData, spans: Spans) -> Iterator[tuple[str, str | bytes]]:
        metadata = {"Software": f"yt-thermion {__version__}", "Description": plot.description}
        metadata[FIGURE_KEY] = plot.model_file
        with rc_context(STYLE):
            for name, figure in _figures(plot, spans):
                png = io.BytesIO()
                figure.savefig(png, format="png", metadata=metadata, pil_kwargs={"compress_level": 2})
                yield name, png.getvalue()
        if self._with_table:
            yield "table", table_text(plot)

    def write(self, plot: PlotData, spans: Spans) -> None:
        """Write all of an output's files, or none."""
        contents = dict(self._contents(plot, spans))
        for paths in self._free_paths(plot.name):
            with suppress(FileExistsError):  # another run has just taken these names
                write_files({paths[name]: content for name, content in contents.items()}, self._overwrite)
                self._ours.update(paths.values())
                break
        for name in contents:
            print(f"wrote {paths[name]}")
