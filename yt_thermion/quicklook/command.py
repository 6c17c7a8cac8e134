"""The `yt-thermion` command."""

import argparse
import gc
import sys
from collections.abc import Callable, Sequence

from yt_thermion.commands.running import status_of
from yt_thermion.quicklook import options


def _quick_look(flags: argparse.Namespace, report: Callable[[object], None]) -> int:
    # This imports yt and matplotlib, which --help should not wait for.
    from yt_thermion.quicklook.outputs import quick_look

    return quick_look(flags, report)


def main(arguments: Sequence[str] | None = None) -> int:
    return status_of(_quick_look, options.parser(), arguments)


def run() -> None:
    """Run as a program. The garbage collector is told to skip yt's and sympy's objects, which saves time."""
    gc.freeze()
    gc.set_threshold(100_000, 50, 100)
    status = main()
    gc.freeze()
    sys.exit(status)
