"""The package's warnings, and the one way that they are raised."""

import shlex
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import FrameType

import numpy as np


class InvalidCellWarning(UserWarning):
    """Some cells hold values that cannot be solved. Their results are NaN."""


class AssumptionWarning(UserWarning):
    """A dataset does not say something that matters, so it was assumed."""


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
    """For calling a user's function with yt's made-up values ourselves."""
    token = _is_probing.set(True)
    try:
        with np.errstate(all="ignore"):
            yield
    finally:
        _is_probing.reset(token)


def on_fake_data() -> bool:
    """Whether a field function is being probed, with made-up values that deserve no comment."""
    return _is_probing.get() or "yt.fields.field_detector" in _callers()


def warn(message: str, category: type[Warning]) -> None:
    """Warn at the line of the user's code that led here."""
    packages = [module.partition(".")[0] for module in _callers()]
    inside = ("yt_thermion", "yt", "contextlib", "functools")
    depth = next((i for i, package in enumerate(packages) if package not in inside), 0)
    warnings.warn(message, category, stacklevel=depth + 1)


# Set by the command, whose users have flags where Python's have keywords.
in_command: ContextVar[bool] = ContextVar("in_command", default=False)


def cure(in_python: str, with_flags: str) -> str:
    """Advice that differs by more than the spelling of a keyword."""
    return with_flags if in_command.get() else in_python


def _in_python(value: object) -> str:
    if isinstance(value, str):
        return f'"{value}"'
    if isinstance(value, tuple):
        return f"({', '.join(map(_in_python, value))})"
    return f"{value:g}" if isinstance(value, float) else str(value)


def _after_a_flag(value: object) -> str:
    """A field's parts are joined by commas, and a number and its unit by a space."""
    if isinstance(value, tuple):
        return ("," if isinstance(value[0], str | tuple) else " ").join(map(_after_a_flag, value))
    return f"{value:g}" if isinstance(value, float) else str(value)


def keyword(name: str, value: object = None) -> str:
    """For a message: a keyword and any value, as Python's user or the command's would type them.

    >>> keyword("mu"), keyword("magnetic_field", (1, "mG"))
    ('mu=', 'magnetic_field=(1, "mG")')
    """
    flag = "--" + name.replace("_", "-")
    if value is None:
        return cure(f"{name}=", flag)
    return cure(f"{name}={_in_python(value)}", f"{flag} {shlex.quote(_after_a_flag(value))}")
