"""The flags that choose a model and its irradiation."""

import argparse
import re
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from yt_thermion.model.spelling import NUMBER_PATTERN

NUMBER_AND_UNIT = re.compile(rf"({NUMBER_PATTERN})\s*([^\d\s,.].*|1/.*)?")


def quantity(text: str, example: str) -> Any:
    match = NUMBER_AND_UNIT.fullmatch(text.strip())
    if match is None:
        raise argparse.ArgumentTypeError(f'{text!r} is not one number and any unit, such as "{example}"')
    return (float(match[1]), match[2]) if match[2] else float(match[1])


def quantity_like(example: str) -> Callable[[str], Any]:
    return partial(quantity, example=example)


def _cosmic_rays(text: str) -> Any:
    if text.lower() in ("low", "high", "none"):
        return text.lower()
    if not NUMBER_AND_UNIT.fullmatch(text.strip()):
        raise argparse.ArgumentTypeError(f"{text!r} is not low, high, none, or a rate such as 1e-17")
    return quantity(text, "1e-17 1/s")


def add_model_flags(flags: argparse.ArgumentParser) -> Callable[..., Any]:
    """Returns what adds more to their group."""
    add = flags.add_argument_group("the model (default: that of Marchand et al. 2022)").add_argument
    add(
        "--model",
        type=Path,
        metavar="FILE",
        help="a model's TOML file, or a sheet; other flags change their own values in it",
    )
    add("--full", action="store_true", help="the full chemistry, for numbers that will be published")
    add("--thermal", choices=("collisional", "saha"), help="how warm gas is ionized")
    add("--evaporation", action="store_true", default=None, help="let grains evaporate above 750 K")
    add(
        "--species",
        metavar="NAMES",
        help="of K, Na, H, K_ashton, Na_ashton and, with --full, metal; with commas, or none",
    )
    add("--dust-to-gas", type=float, metavar="RATIO", help="by mass (default: 0.01)")
    add(
        "--a-min",
        type=quantity_like("5 nm"),
        metavar="RADIUS",
        help='of the smallest grains, such as "5 nm"',
    )
    add("--a-max", type=quantity_like("1 mm"), metavar="RADIUS", help="of the largest grains")
    add("--slope", type=float, help="of the grain sizes: dn/da ∝ a^slope (default: -3.5)")
    add("--bins", type=int, help="of grain sizes")
    return add


def add_irradiation_flags(flags: argparse.ArgumentParser, title: str) -> Callable[..., Any]:
    add = flags.add_argument_group(title).add_argument
    add(
        "--irradiation",
        choices=("disk", "cloud"),
        help="a star and cosmic rays through two faces, or cosmic rays from every side",
    )
    add(
        "--cosmic-rays",
        type=_cosmic_rays,
        metavar="RAYS",
        help="low (the default), high, none, or an unshielded rate",
    )
    return add


def given(options: argparse.Namespace, *names: str) -> dict[str, Any]:
    """A flag that the command lacks is not given."""
    return {name: value for name in names if (value := getattr(options, name, None)) is not None}


def is_constant(value: Any) -> bool:
    return isinstance(value, float) or (isinstance(value, tuple) and isinstance(value[0], float))
