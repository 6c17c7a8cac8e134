"""The exported C against Python: speed, stack size, compile time and agreement."""

import ctypes
import subprocess
import tempfile
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from arrays import random_cells, sample_cells
from tables import Floats
from timing import Row, ratio

import yt_thermion as th
from yt_thermion.constants import HYDROGEN_MASS

CELLS = 200_000
COMPILER = ["gcc", "-O3", "-march=native", "-fPIC"]
TO_GRAMS = np.array([[1.4 * HYDROGEN_MASS], [1], [1]])  # from rows of n_H, T and B


def built(model: th.Model, folder: str, *flags: str) -> tuple[Any, float]:
    """Export and compile the model. Returns the library, and the seconds that compiling took."""
    th.export(model, folder)
    start = time.perf_counter()
    subprocess.run([*COMPILER, *flags, "-c", "thermion.c"], cwd=folder, check=True)
    seconds = time.perf_counter() - start
    probe = Path(__file__).with_name("stack.c")
    link = ["-I.", str(probe), "thermion.o", "-shared", "-o", "both.so", "-lm", "-pthread"]
    subprocess.run([*COMPILER, *link], cwd=folder, check=True)
    return ctypes.CDLL(f"{folder}/both.so"), seconds


def in_c(library: Any, gas: Floats) -> Floats:
    eta = np.empty_like(gas)
    library.thermion_eta(ctypes.c_size_t(gas.shape[1]), *(row.ctypes for row in (*gas, *eta)), None)
    return eta


def in_python(model: th.Model, gas: Floats) -> list[Floats]:
    eta = th.resistivities((gas[0], "g/cm**3"), gas[1], (gas[2], "G"), model, threads=1)
    return [eta.ohm.d, eta.hall.d, eta.ad.d]


def differences(found: Floats, expected: Floats | list[Floats]) -> Floats:
    scale = np.abs(expected)
    scale[1] = scale.sum(axis=0)
    return np.abs(found - expected) / scale


def rows() -> Iterator[Row]:
    gases = {"sample": sample_cells(CELLS) * TO_GRAMS, "random": random_cells(CELLS) * TO_GRAMS}
    for title, model in {"Paper's model": th.Model(), "Full": th.Model.full()}.items():
        is_full = model.chemistry == "full"
        with tempfile.TemporaryDirectory() as folder:
            library, seconds = built(model, folder)
            plain, _ = built(model, f"{folder}/plain", "-DTHERMION_WIDTH=1")
        for name, gas in gases.items():
            cost = ratio(partial(in_c, library, gas), partial(in_python, model, gas), rounds=9)
            yield f"{title}: C / Python, {name}", cost, 2, 1
        gas = gases["sample"]
        cost = ratio(partial(in_c, plain, gas), partial(in_python, model, gas), rounds=5)
        yield f"{title}: C with one lane / Python, sample", cost, "", ""
        largest = max(differences(in_c(library, gas), in_python(model, gas)).max() for gas in gases.values())
        yield f"{title}: largest difference of C from Python", largest, 1e-4 if is_full else 1e-8, ""
        taken, idle = (library.stack_bytes(ctypes.c_size_t(n), gases["random"].ctypes) for n in (CELLS, 0))
        yield f"{title}: kB of stack in C", (taken - idle) / 1024, *((256, 64) if is_full else ("", ""))
        yield f"{title}: seconds to compile the C", seconds, 60, 10
