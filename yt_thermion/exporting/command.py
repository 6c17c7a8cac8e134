"""The `yt-thermion-export` command."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from yt_thermion.commands.choices import chosen
from yt_thermion.commands.flags import add_irradiation_flags, add_model_flags, quantity, quantity_like
from yt_thermion.commands.running import status_of
from yt_thermion.exporting.files import export
from yt_thermion.model import Model
from yt_thermion.physics.growth import Growth
from yt_thermion.tables.inputs import ON_REQUEST
from yt_thermion.version import __version__


def _rate(text: str) -> Any:
    if text == "shielded":
        raise argparse.ArgumentTypeError(
            "a model has one rate. For a shielded one, leave the flag out, and have the host pass each "
            "cell's thermion_shielded_rate among the extras"
        )
    return quantity(text, "1e-17 1/s")


def _names(text: str) -> list[str]:
    return text.replace("-", "_").replace(",", " ").split()


def parser() -> argparse.ArgumentParser:
    flags = argparse.ArgumentParser(
        prog="yt-thermion-export",
        description="Write a model as C and Fortran, to compute its resistivities inside a simulation.",
        epilog='A quantity is written "5 nm".',
        allow_abbrev=False,
    )
    add = flags.add_argument
    add("folder", type=Path, metavar="DIR", help="where to write")
    add(
        "--name",
        default="thermion",
        help="the stem of each file and the prefix of each symbol (default: thermion)",
    )
    add("--dust-bins", action="store_true", help="let the host give each cell a dust density for each bin")
    add(
        "--inputs",
        type=_names,
        action="extend",
        default=[],
        metavar="NAMES",
        help=f"more that the host may give each cell, with commas between: {', '.join(ON_REQUEST)}",
    )
    add("--overwrite", action="store_true", help="replace files of the same names")
    add("--version", action="version", version=f"yt-thermion {__version__}")

    add = add_model_flags(flags)
    add("--ionization-rate", type=_rate, metavar="RATE", help="ζ, per second and hydrogen nucleus")

    add = flags.add_argument_group("growth: let the host give each cell its χ").add_argument
    add(
        "--grow-to",
        type=quantity_like("1 mm"),
        metavar="RADIUS",
        help='the largest radius that grains reach, such as "1 mm"',
    )
    add("--growth-bins", type=int, metavar="BINS", help="the number of grown sizes (default: 60)")

    add_irradiation_flags(flags, "irradiation: the constants of the rates behind a column")
    return flags


def _grown(model: Model, flags: argparse.Namespace) -> Model | Growth:
    if flags.grow_to is None:
        if flags.growth_bins is not None:
            raise ValueError("--growth-bins needs --grow-to. Pass that, or leave it out.")
        return model
    return Growth(model, flags.grow_to, **({} if flags.growth_bins is None else {"bins": flags.growth_bins}))


def _export(flags: argparse.Namespace, _: Any) -> int:
    model, irradiation = chosen(flags, irradiation_sets_the_rate=False)
    exported = _grown(model or Model(), flags)
    options = flags.name, flags.dust_bins, irradiation, flags.overwrite, flags.inputs
    print(*export(exported, flags.folder, *options), sep="\n")
    return 0


def main(arguments: Sequence[str] | None = None) -> int:
    return status_of(_export, parser(), arguments)


def run() -> None:
    sys.exit(main())
