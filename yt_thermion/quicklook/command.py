"""The `yt-thermion` command: its arguments, its messages and its status."""

import gc
import sys
import warnings
from collections.abc import Sequence
from functools import partial

from yt_thermion.errors import AssumptionWarning, InvalidCellWarning, in_command
from yt_thermion.quicklook import options
from yt_thermion.quicklook.advice import with_flags


def _say(kind: str, message: object) -> None:
    print(f"yt-thermion: {kind}: {with_flags(str(message))}", file=sys.stderr)


def main(arguments: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # a batch job's output may be ASCII, and ours has Greek
            stream.reconfigure(errors="backslashreplace")
    flags = options.parser().parse_intermixed_args(arguments)
    # This imports yt and matplotlib, which --help should not wait for.
    from yt_thermion.quicklook.outputs import quick_look

    token = in_command.set(True)
    with warnings.catch_warnings():
        for category in (AssumptionWarning, InvalidCellWarning):
            warnings.simplefilter("always", category)
        warnings.showwarning = lambda message, *_, **__: _say("warning", message)
        try:
            return quick_look(flags, partial(_say, "error"))
        except (ValueError, TypeError, OSError, ImportError) as error:
            _say("error", error)
            return 1
        except KeyboardInterrupt:
            return 130
        finally:
            in_command.reset(token)


def run() -> None:
    """As a program, which can spare the garbage collector its rounds over yt's and sympy's objects."""
    gc.freeze()
    gc.set_threshold(100_000, 50, 100)
    status = main()
    gc.freeze()
    sys.exit(status)
