"""The command's work: each output in turn, then all the sheets on colour scales that they share."""

import argparse
import gc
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
from yt_thermion.model import Irradiation, Model
from yt_thermion.model.writing import text_of
from yt_thermion.physics.arguments import model_or_default
from yt_thermion.quicklook import options
from yt_thermion.quicklook.loading import load
from yt_thermion.quicklook.look import Look, look_at
from yt_thermion.quicklook.scales import joined
from yt_thermion.quicklook.sheets import Folder
from yt_thermion.quicklook.slices import Spans, spans_in
from yt_thermion.quicklook.view import box_and_zoom
from yt_thermion.saving import write_file


def _print_ranges(look: Look) -> None:
    print(f"{'field':<26}{'least':>11}{'greatest':>11}  unit")
    for field in look.shown:
        (low, high), label = look.survey.ranges[field], look.labels[field]
        print(f"{label.name:<26}{low:>11.3g}{high:>11.3g}  {label.unit.plain}".rstrip())


def _save_model(flags: argparse.Namespace, model: Model, irradiation: Irradiation | None) -> None:
    model.save(flags.save_model, irradiation, flags.overwrite)
    print(f"saved the model as {flags.save_model}")
    for name, value in given(flags, "ionization_rate", "column").items():
        if name == "column" or not is_constant(value):
            warn(
                f"a model's file holds one rate, and not this {flag_of(name)}. Pass that again with --model.",
                AssumptionWarning,
            )


def _shared_zooms(flags: argparse.Namespace) -> dict[str, list[float]]:
    """Outputs with one box get the widths of the finest, so that their panels can be compared."""
    boxes: dict[str, str] = {}
    zooms: dict[str, list[float]] = {}
    for path in flags.datasets:
        # Each warning and failure comes again in the output's turn.
        with warnings.catch_warnings(action="ignore"), suppress(Exception):
            ds = load(path, flags)
            box, zoom = box_and_zoom(ds)
            boxes[path], zooms[box] = box, min(zoom, zooms.get(box, zoom), key=lambda widths: widths[-1:])
            warned_topics(ds).clear()
            del ds
        gc.collect()
    return {path: zooms[box] for path, box in boxes.items()}


def _put_aside(look: Look, file: Path) -> None:
    try:
        write_file(file, pickle.dumps(look), overwrite=False)
    except OSError as error:
        raise type(error)(f"{error} This is a scratch file, whose folder TMPDIR sets.") from error


def _look_at_several(
    flags: argparse.Namespace,
    look_at_one: Callable[[str, list[float]], Look],
    folder: Folder,
    say_error: Callable[[str], None],
) -> int:
    failed = []

    @contextmanager
    def going_on(path: str) -> Iterator[None]:
        try:
            yield
        except Exception as error:  # each of yt's readers fails in its own way
            is_ours = isinstance(error, ValueError | TypeError | OSError)
            say_error(f"{path}: {'' if is_ours else f'{type(error).__name__}: '}{error}")
            failed.append(path)

    zooms = {} if flags.width else _shared_zooms(flags)
    spans: Spans = {}
    # The images of a long series would not fit in memory.
    with tempfile.TemporaryDirectory() as scratch:
        waiting = []
        for number, path in enumerate(flags.datasets):
            with going_on(path):
                look, file = look_at_one(path, zooms.get(path, [])), Path(scratch, str(number))
                print()
                _put_aside(look, file)
                waiting.append((path, file))
                spans |= {key: joined([new, spans.get(key, new)]) for key, new in spans_in(look).items()}
            gc.collect()  # a dataset refers to itself
        for path, file in waiting:
            with going_on(path):
                folder.write(pickle.loads(file.read_bytes()), spans)
            gc.collect()
    if failed:
        say_error(f"{len(failed)} of {len(flags.datasets)} outputs failed: {', '.join(failed)}")
    return int(bool(failed))


def quick_look(flags: argparse.Namespace, say_error: Callable[[str], None]) -> int:
    model, irradiation = chosen(flags)
    options.units_of(flags)  # a fault of the flags is no output's
    folder = Folder(flags.output, flags.overwrite, text_of(model_or_default(model), irradiation), flags.table)
    if flags.save_model:
        if flags.save_model.parent.resolve() == flags.output.resolve():
            folder.make()
        _save_model(flags, model_or_default(model), irradiation)

    def look_at_one(path: str | None, zoom: list[float]) -> Look:
        look = look_at(load(path, flags), flags, model, irradiation, zoom, folder.make)
        _print_ranges(look)
        return look

    if len(flags.datasets) > 1:
        return _look_at_several(flags, look_at_one, folder, say_error)
    look = look_at_one(next(iter(flags.datasets), None), [])
    folder.write(look, spans_in(look))
    return 0
