"""The package's warnings and errors, worded to suit Python, the command's flags or a model's file."""

import shlex
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import FrameType

import numpy as np


class InvalidCellWarning(UserWarning):
    """Some cells hold values that cannot be solved. They give NaN, and the other cells are unaffected.

    Examples
    --------
    To stop at a bad cell instead:

    >>> import warnings
    >>> from yt_thermion import equilibrium
    >>> with warnings.catch_warnings(action="error", category=InvalidCellWarning):
    ...     equilibrium(([1e4, -1], "cm**-3"), 10)  # doctest: +ELLIPSIS
    Traceback (most recent call last):
    yt_thermion.errors.InvalidCellWarning: 1 of 2 cells cannot be solved and give NaN...
    """


class AssumptionWarning(UserWarning):
    """A result rests on something that was assumed, such as μ or a unit, or on a value that looks mistaken.

    The message names the keyword that settles it.

    Examples
    --------
    To refuse any assumption:

    >>> import warnings
    >>> from yt_thermion import Growth
    >>> with warnings.catch_warnings(action="error", category=AssumptionWarning):
    ...     Growth().grains(18)  # doctest: +ELLIPSIS
    Traceback (most recent call last):
    yt_thermion.errors.AssumptionWarning: chi is at most 18, which grows nothing...
    """


class ArgumentError(Exception):
    """Carries the keywords at fault, the likeliest first, so that a model's file can name their line."""

    def __init__(self, message: str, *keywords: str) -> None:
        super().__init__(message)
        self.keywords = keywords


class ArgumentValueError(ArgumentError, ValueError):
    """An argument has a value that cannot be used."""


class ArgumentTypeError(ArgumentError, TypeError):
    """An argument has a type that cannot be used."""


class NotADiskError(ValueError):
    """The mesh cannot hold the disk that was described. The command then draws its other figures."""


def _callers() -> list[str]:
    """The module of each frame on the stack, innermost first."""
    modules = []
    frame: FrameType | None = sys._getframe(1)
    while frame is not None:
        modules.append(str(frame.f_globals.get("__name__")))
        frame = frame.f_back
    return modules


_is_probing: ContextVar[bool] = ContextVar("is_probing", default=False)


@contextmanager
def probing() -> Iterator[None]:
    """Silence warnings about values while we try a user's function on yt's fake data."""
    token = _is_probing.set(True)
    try:
        with np.errstate(all="ignore"):
            yield
    finally:
        _is_probing.reset(token)


def on_fake_data() -> bool:
    """Whether a field function is being tried on fake data, whose values must cause no warning."""
    return _is_probing.get() or "yt.fields.field_detector" in _callers()


def warn(message: str, category: type[Warning]) -> None:
    """Warn at the line of the user's code that led here."""
    packages = [module.partition(".")[0] for module in _callers()]
    inside = ("yt_thermion", "yt", "contextlib", "dataclasses", "functools")
    depth = next((i for i, package in enumerate(packages) if package not in inside), 0)
    warnings.warn(message, category, stacklevel=depth + 1)


# Set by the command, whose users have flags where Python's have keywords.
in_command: ContextVar[bool] = ContextVar("in_command", default=False)

_place_in_file: ContextVar[Callable[[str], str] | None] = ContextVar("place_in_file", default=None)


@contextmanager
def in_model_file(place_of: Callable[[str], str]) -> Iterator[None]:
    """Word messages for a model's file. `place_of` gives the file and the line that set a keyword."""
    token = _place_in_file.set(place_of)
    try:
        yield
    finally:
        _place_in_file.reset(token)


def warn_of_argument(name: str, message: str) -> None:
    """If the argument is from a model's file, the warning starts with its line."""
    place_of = _place_in_file.get()
    warn(f"{place_of(name)}: {message}" if place_of else message, AssumptionWarning)


def hint(in_python: str, with_flags: str, in_file: str | None = None) -> str:
    """Choose the advice that suits the user. If only a keyword's spelling differs, use `keyword`."""
    if in_file is not None and _place_in_file.get():
        return in_file
    return with_flags if in_command.get() else in_python


def flag_of(name: str) -> str:
    return "--" + name.removeprefix("--").replace("_", "-")


def _bare(value: object) -> str:
    """Write a number as a person types it: 1e30 and 1e-5, where Python prints 1e+30 and 1e-05."""
    if not isinstance(value, float):
        return str(value)
    digits, _, power = f"{value:g}".partition("e")
    return f"{digits}e{int(power)}" if power else digits


def _in_python(value: object) -> str:
    if isinstance(value, tuple):
        return f"({', '.join(map(_in_python, value))})"
    return f'"{value}"' if isinstance(value, str) else _bare(value)


def _after_a_flag(value: object) -> str:
    """A field's parts are joined by commas, and a number and its unit by a space."""
    if isinstance(value, tuple):
        return ("," if isinstance(value[0], str | tuple) else " ").join(map(_after_a_flag, value))
    return _bare(value)


def _in_toml(value: object) -> str:
    match value:
        case (int() | float() as number, str(unit)):
            return f'"{_bare(number)} {unit}"'
        case tuple():
            return f"[{', '.join(map(_in_toml, value))}]"
        case bool():
            return str(value).lower()
    return _in_python(value)


def keyword(name: str, value: object = None) -> str:
    """Write a keyword and any value as the user types them: in Python, as a flag or in a model's file.

    >>> keyword("mu"), keyword("magnetic_field", (1, "mG"))
    ('mu=', 'magnetic_field=(1, "mG")')
    """
    flag = flag_of(name)
    if value is None:
        return hint(f"{name}=", flag, name)
    return hint(
        f"{name}={_in_python(value)}",
        flag if value is True else f"{flag} {shlex.quote(_after_a_flag(value))}",
        f"{name} = {_in_toml(value)}",
    )
