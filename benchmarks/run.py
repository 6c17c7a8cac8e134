"""Measure speed and memory side by side, and print a table: python benchmarks/run.py

It takes about 40 minutes and 8 GB. Every figure is a ratio within this run, or a count of bytes.
Name groups to run only those: paper, full, ensembles, yt, columns, disks, command, files, start, export
or update. The group named details is not run by default. It has further checks for regressions.
"""

import itertools
import platform
import sys
from pathlib import Path

import arrays
import binary_files
import columns
import command
import disks
import ensembles
import full
import in_a_run
import in_c
import in_yt
import numba
import numpy
import scipy
import start_up
import yt


def processor() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    return next(
        (line.split(":")[1].strip() for line in lines if line.startswith("model name")), platform.machine()
    )


def main() -> None:
    yt.set_log_level("error")
    yt.config.ytcfg["yt", "suppress_stream_logging"] = True
    versions = ", ".join(f"{module.__name__} {module.__version__}" for module in (numpy, scipy, numba, yt))
    print(f"{processor()}; Python {platform.python_version()}, {versions}\n")
    print("| Measure | Result | Limit | Aim |\n|---|---|---|---|")
    groups = {
        "paper": arrays.rows,
        "full": full.rows,
        "ensembles": ensembles.rows,
        "yt": in_yt.rows,
        "columns": columns.rows,
        "disks": disks.rows,
        "command": command.rows,
        "files": binary_files.rows,
        "start": start_up.rows,
        "export": in_c.rows,
        "update": in_a_run.rows,
    }
    details = {"details": lambda: itertools.chain(arrays.details(), in_yt.details())}
    for name in sys.argv[1:] or groups:
        for row in (groups | details)[name]():
            print(
                "| "
                + " | ".join(f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in row)
                + " |",
                flush=True,
            )


if __name__ == "__main__":
    main()
