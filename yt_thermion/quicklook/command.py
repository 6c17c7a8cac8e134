"""The `yt-thermion` command: a quick look at one output."""

import argparse
import gc
import itertools
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from yt_thermion.datasets.inspection import FieldKey
from yt_thermion.errors import AssumptionWarning, InvalidCellWarning, in_command
from yt_thermion.fields.add import add_fields
from yt_thermion.physics.plumbing.arguments import model_or_default
from yt_thermion.quicklook import options
from yt_thermion.quicklook.advice import with_flags
from yt_thermion.quicklook.disk import add_elsasser_numbers, star_and_axis
from yt_thermion.quicklook.labels import STYLE, unit_in_cgs
from yt_thermion.quicklook.loading import load
from yt_thermion.quicklook.survey import Survey, survey
from yt_thermion.quicklook.view import DENSITY, add_density_used, choose_view
from yt_thermion.report.describe import describe


def _print_ranges(ds: Any, fields: list[FieldKey], found: Survey) -> None:
    print(f"{'field':<26}{'least':>11}{'greatest':>11}  unit")
    for field in fields:
        low, high = found.ranges[field]
        unit = unit_in_cgs(ds, field)
        print(f"{field[1].removesuffix('_used'):<26}{low:>11.3g}{high:>11.3g}  {unit}".rstrip())


def _paths(folder: Path, stem: str, overwrite: bool) -> dict[str, Path]:
    """A path for each sheet; numbered, if need be, so that no file is lost."""
    tags = itertools.chain([""], (f"_{number}" for number in itertools.count(2)))
    choices = (
        {sheet: folder / f"{stem}_{sheet}{tag}.png" for sheet in ("slices", "profiles")} for tag in tags
    )
    return next(paths for paths in choices if overwrite or not any(path.exists() for path in paths.values()))


def _quick_look(flags: argparse.Namespace) -> None:
    model, irradiation = options.model_of(flags), options.irradiation_of(flags)
    ds = load(flags)
    added = add_fields(ds, model, irradiation=irradiation, **options.field_keywords(flags, ds))
    add_density_used(ds)
    elsasser, remarks = add_elsasser_numbers(ds, flags.star_mass)
    star, disk_axis = star_and_axis(ds)
    view = choose_view(ds, flags.center or star, flags.axis, flags.width, disk_axis)
    try:
        flags.output.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise OSError(
            f"Cannot make the folder {flags.output}: {error.strerror}. Choose another with -o."
        ) from error

    # These import yt and matplotlib, which --help should not wait for.
    from matplotlib import rc_context

    from yt_thermion.quicklook.profiles import field_groups, profile_sheet
    from yt_thermion.quicklook.slices import slice_sheet

    rate = [field for field in added if irradiation and field[1] == "thermion_ionization_rate"]
    groups = field_groups(added, len(model_or_default(model).grains), rate, elsasser)
    shown = [DENSITY, *(field for group in groups for field in group.in_slices)]
    print("\n".join([describe(ds), *remarks]), end="\n\n", flush=True)
    found = survey(ds, [DENSITY, *(field for group in groups for field in group.fields)], view)
    _print_ranges(ds, shown, found)

    paths = _paths(flags.output, str(ds), flags.overwrite)
    with rc_context(STYLE):
        sheets = {"slices": slice_sheet(ds, shown, view)} if len(view.extended) > 1 else {}
        sheets["profiles"] = profile_sheet(ds, groups, found)
        for name, figure in sheets.items():
            figure.savefig(paths[name], pil_kwargs={"compress_level": 2})
            print(f"wrote {paths[name]}")


def _say(kind: str, message: object) -> None:
    print(f"yt-thermion: {kind}: {with_flags(str(message))}", file=sys.stderr)


def main(arguments: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # a batch job's output may be ASCII, and ours has Greek
            stream.reconfigure(errors="backslashreplace")
    flags = options.parser().parse_args(arguments)
    token = in_command.set(True)
    with warnings.catch_warnings():
        for category in (AssumptionWarning, InvalidCellWarning):
            warnings.simplefilter("always", category)
        warnings.showwarning = lambda message, *_, **__: _say("warning", message)
        try:
            _quick_look(flags)
        except (ValueError, TypeError, OSError, ImportError) as error:
            _say("error", error)
            return 1
        except KeyboardInterrupt:
            return 130
        finally:
            in_command.reset(token)
    return 0


def run() -> None:
    """As a program, which can spare the garbage collector its rounds over yt's and sympy's objects."""
    gc.freeze()
    gc.set_threshold(100_000, 50, 100)
    status = main()
    gc.freeze()
    sys.exit(status)
