"""Running a command, and turning its warnings and errors into messages and an exit status."""

import argparse
import sys
import warnings
from collections.abc import Callable, Sequence
from functools import partial
from typing import TypeAlias

from yt_thermion.errors import AssumptionWarning, InvalidCellWarning, in_command

# A job takes the flags, and a function that reports an error without stopping. It returns the exit status.
Job: TypeAlias = Callable[[argparse.Namespace, Callable[[object], None]], int]


def status_of(job: Job, parser: argparse.ArgumentParser, arguments: Sequence[str] | None) -> int:
    def report(kind: str, message: object) -> None:
        print(f"{parser.prog}: {kind}: {message}", file=sys.stderr)

    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # a batch job's stream may be ASCII, and we print Greek letters
            stream.reconfigure(errors="backslashreplace")
    flags = parser.parse_intermixed_args(arguments)
    token = in_command.set(True)
    with warnings.catch_warnings():
        for category in (AssumptionWarning, InvalidCellWarning):
            warnings.simplefilter("always", category)
        warnings.showwarning = lambda message, *_, **__: report("warning", message)
        try:
            return job(flags, partial(report, "error"))
        except (ValueError, TypeError, OSError, ImportError) as error:
            report("error", error)
            return 1
        except KeyboardInterrupt:
            return 130
        finally:
            in_command.reset(token)
