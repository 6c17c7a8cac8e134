"""A command's messages and its status."""

import argparse
import sys
import warnings
from collections.abc import Callable, Sequence
from functools import partial
from typing import TypeAlias

from yt_thermion.errors import AssumptionWarning, InvalidCellWarning, in_command

# Takes the flags, and what reports an error that it goes on after. Returns the status.
Job: TypeAlias = Callable[[argparse.Namespace, Callable[[object], None]], int]


def status_of(job: Job, parser: argparse.ArgumentParser, arguments: Sequence[str] | None) -> int:
    def say(kind: str, message: object) -> None:
        print(f"{parser.prog}: {kind}: {message}", file=sys.stderr)

    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # a batch job's output may be ASCII, and ours has Greek
            stream.reconfigure(errors="backslashreplace")
    flags = parser.parse_intermixed_args(arguments)
    token = in_command.set(True)
    with warnings.catch_warnings():
        for category in (AssumptionWarning, InvalidCellWarning):
            warnings.simplefilter("always", category)
        warnings.showwarning = lambda message, *_, **__: say("warning", message)
        try:
            return job(flags, partial(say, "error"))
        except (ValueError, TypeError, OSError, ImportError) as error:
            say("error", error)
            return 1
        except KeyboardInterrupt:
            return 130
        finally:
            in_command.reset(token)
