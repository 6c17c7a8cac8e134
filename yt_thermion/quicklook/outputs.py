"""The command's work: solve each simulation output in turn, then draw them on shared colour scales."""

import argparse
import gc
import math
import pickle
import tempfile
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from yt_thermion.commands.choices import chosen
from yt_thermion.commands.flags import given, is_constant
from yt_thermion.datasets.inspection import warned_topics
from yt_thermion.errors import AssumptionWarning, flag_of, warn
from yt_thermion.model import Irradiation, Model, model_or_default
from yt_thermion.quicklook import options
from yt_thermion.quicklook.dust import check_dust_flags, model_with_dust
from yt_thermion.quicklook.files import OutputFolder
from yt_thermion.quicklook.loading import load
from yt_thermion.quicklook.plot_data import PlotData, plot_data_of
from yt_thermion.quicklook.scales import joined
from yt_thermion.quicklook.slices import Spans, spans_in
from yt_thermion.quicklook.view import box_and_zoom
from yt_thermion.saving import write_file


def _print_ranges(plot: PlotData) -> None:
    print(f"{'field':<26}{'least':>11}{'greatest':>11}  unit")
    for field in plot.printed:
        (low, high), label = plot.statistics.ranges[field], plot.labels[field]
        remark = "(no grains are left)" if math.isnan(low) else label.unit.plain
        print(f"{label.name:<26}{low:>11.3g}{high:>11.3g}  {remark}".rstrip())


def _save_model(flags: argparse.Namespace, model: Model, irradiation: Irradiation | None) -> None:
    model.save(flags.save_model, irradiation, flags.overwrite)
    print(f"saved the model as {flags.save_model}")
    for name, value in given(flags, "ionization_rate", "column").items():
        if name == "column" or not is_constant(value):
            warn(
                f"a model file holds one rate, so this {flag_of(name)} is not saved. Pass it with --model.",
                AssumptionWarning,
            )


def _shared_zooms(flags: argparse.Namespace) -> dict[str, list[float]]:
    """Outputs with one box get the widths of the finest, so that their panels can be compared."""
    boxes: dict[str, str] = {}
    zooms: dict[str, list[float]] = {}
    for path in flags.datasets:
        # Each warning and error is raised again when the output is solved.
        with warnings.catch_warnings(action="ignore"), suppress(Exception):
            ds = load(path, flags)
            box, zoom = box_and_zoom(ds)
            boxes[path], zooms[box] = box, min(zoom, zooms.get(box, zoom), key=lambda widths: widths[-1:])
            warned_topics(ds).clear()
            del ds
        gc.collect()
    return {path: zooms[box] for path, box in boxes.items()}


def _store(plot: PlotData, file: Path) -> None:
    try:
        write_file(file, pickle.dumps(plot), overwrite=False)
    except OSError as error:
        raise type(error)(f"{error} This is a temporary file; TMPDIR sets its folder.") from error


def _plot_several(
    flags: argparse.Namespace,
    solve_one: Callable[[str, list[float]], PlotData],
    folder: OutputFolder,
    report_error: Callable[[str], None],
) -> int:
    failed = []

    @contextmanager
    def reporting_failure(path: str) -> Iterator[None]:
        try:
            yield
        except Exception as error:  # each of yt's readers fails in its own way
            is_ours = isinstance(error, ValueError | TypeError | OSError)
            report_error(f"{path}: {'' if is_ours else f'{type(error).__name__}: '}{error}")
            failed.append(path)

    zooms = {} if flags.width else _shared_zooms(flags)
    spans: Spans = {}
    # The images of a long series would not fit in memory.
    with tempfile.TemporaryDirectory() as scratch:
        waiting = []
        for number, path in enumerate(flags.datasets):
            with reporting_failure(path):
                plot, file = solve_one(path, zooms.get(path, [])), Path(scratch, str(number))
                print()
                _store(plot, file)
                waiting.append((path, file))
                spans |= {key: joined([new, spans.get(key, new)]) for key, new in spans_in(plot).items()}
            gc.collect()  # a dataset has reference cycles
        for path, file in waiting:
            with reporting_failure(path):
                folder.write(pickle.loads(file.read_bytes()), spans)
            gc.collect()
    if failed:
        report_error(f"{len(failed)} of {len(flags.datasets)} outputs failed: {', '.join(failed)}")
    return int(bool(failed))


def quick_look(flags: argparse.Namespace, report_error: Callable[[str], None]) -> int:
    model, irradiation = chosen(flags)
    options.units_of(flags)  # so that a wrong flag is not reported as the failure of an output
    check_dust_flags(flags)
    folder, is_saved = OutputFolder(flags.output, flags.overwrite, flags.table), not flags.save_model

    def save_once(model: Model | None) -> None:
        nonlocal is_saved
        if not is_saved:
            if flags.save_model.parent.resolve() == flags.output.resolve():
                folder.make()
            _save_model(flags, model_or_default(model), irradiation)
            is_saved = True

    if flags.dust_densities is None:  # otherwise the grains depend on the output
        save_once(model)

    def solve_one(path: str | None, zoom: list[float]) -> PlotData:
        ds = load(path, flags)
        save_once(own := model_with_dust(flags, model, ds))
        plot = plot_data_of(ds, flags, own, irradiation, zoom, folder.make)
        _print_ranges(plot)
        return plot

    if len(flags.datasets) > 1:
        return _plot_several(flags, solve_one, folder, report_error)
    plot = solve_one(next(iter(flags.datasets), None), [])
    folder.write(plot, spans_in(plot))
    return 0
