"""The flags that choose a model and its irradiation."""

import argparse
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from yt_thermion.errors import flag_of
from yt_thermion.model.checks import Choice, true_or_false
from yt_thermion.model.keywords import GRAIN_MATERIAL, IRRADIATION, MODEL, POWER_LAW, Keyword
from yt_thermion.model.spelling import parse_quantity

# The export has flags for these alone. Its host supplies the columns, so it needs no geometry.
_EXPORTED_IRRADIATION = {name: IRRADIATION[name] for name in ("kind", "cosmic_rays")}


def quantity(text: str, example: str, words: tuple[str, ...] = ()) -> Any:
    """Read a flag's value as a number, as `(number, "unit")`, or as one of `words`."""
    if (word := text.strip().lower()) in words:
        return word
    with suppress(ValueError):
        if (value := parse_quantity(text, is_trusted=True)) is not None:
            return value
    choices = f"{', '.join(words)}, or " if words else ""
    raise argparse.ArgumentTypeError(f'{text!r} is not {choices}one number and any unit, such as "{example}"')


def quantity_like(example: str) -> Callable[[str], Any]:
    return partial(quantity, example=example)


def _add_flags(add: Callable[..., Any], keywords: Mapping[str, Keyword]) -> None:
    for name, one in keywords.items():
        if (flag := one.flag) is None:
            continue
        options: dict[str, Any] = {"metavar": flag.metavar}
        if one.check is true_or_false:
            options = {"action": "store_true", "default": None}
        elif isinstance(one.check, Choice):
            options["choices"] = one.check.words
        elif flag.example:
            options["type"] = partial(quantity, example=flag.example, words=flag.words)
        add(flag_of(flag.name or name), help=flag.help, **options, **flag.options)


def add_model_flags(flags: argparse.ArgumentParser) -> Callable[..., Any]:
    """Add a group with the model's flags. Return its `add_argument`, with which a command can add more."""
    add = flags.add_argument_group("the model (default: that of Marchand et al. 2022)").add_argument
    add(
        "--model",
        type=Path,
        metavar="FILE",
        help="a model's TOML file, or a figure from yt-thermion; other flags override its values",
    )
    add("--full", action="store_true", help="use the full chemistry, for numbers that will be published")
    _add_flags(add, MODEL | POWER_LAW | GRAIN_MATERIAL)
    return add


def add_irradiation_flags(
    flags: argparse.ArgumentParser, title: str, every_flag: bool = False
) -> Callable[..., Any]:
    """Add a group with the irradiation's flags, and return its `add_argument`."""
    add = flags.add_argument_group(title).add_argument
    _add_flags(add, IRRADIATION if every_flag else _EXPORTED_IRRADIATION)
    return add


def given(options: argparse.Namespace, *names: str) -> dict[str, Any]:
    """Return those of the named flags that the user passed. The command need not have them all."""
    return {name: value for name in names if (value := getattr(options, name, None)) is not None}


def given_keywords(options: argparse.Namespace, keywords: Mapping[str, Keyword]) -> dict[str, Any]:
    """Return the value of each of the keywords whose flag the user passed."""
    return {
        name: None if "none" in one.flag.words and value == "none" else value
        for name, one in keywords.items()
        if one.flag and (value := getattr(options, one.flag.name or name, None)) is not None
    }


def is_constant(value: Any) -> bool:
    """Whether a flag's value is a quantity, as opposed to a field or the name of a law."""
    return isinstance(value, float) or (isinstance(value, tuple) and isinstance(value[0], float))
