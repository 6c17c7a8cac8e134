"""What `thermion_update` costs as a share of `thermion_eta`, and how far its rounding moves the results."""

import ctypes
import itertools
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from arrays import random_cells, sample_cells
from in_c import TO_GRAMS, built, differences, in_c
from tables import Floats
from timing import Row, ratio

import yt_thermion as th
from yt_thermion.exporting.lattice import MEMORY

CELLS, TOLERANCE = 520_192, 0.02  # as many cells as the sample has


class Controls(ctypes.Structure):
    _fields_ = (
        ("tolerance", ctypes.c_double),
        ("temperature_floor", ctypes.c_double),
        ("cap", ctypes.c_void_p),
    )


def updated(library: Any, gas: Floats, memory: Floats) -> Floats:
    eta, controls = np.empty_like(gas), ctypes.byref(Controls(TOLERANCE, 2.7, None))
    rows = (row.ctypes for row in (*gas, *eta))
    library.thermion_update(ctypes.c_size_t(gas.shape[1]), *rows, None, controls, memory.ctypes)
    return eta


def running(library: Any, states: list[Floats]) -> Callable[[], Floats]:
    """A job that takes the next of `states` at each call, forwards and then backwards, with one memory."""
    memory, order = np.zeros((CELLS, MEMORY)), itertools.cycle([*states, *states[-2:0:-1]])
    return lambda: updated(library, next(order), memory)


def between(coldest: float, hottest: float, gas: Floats) -> Floats:
    """The same gas at random temperatures in this range."""
    return np.array([gas[0], coldest * (hottest / coldest) ** np.random.default_rng(1).random(CELLS), gas[2]])


def rows() -> Iterator[Row]:
    sample, random = (np.array(cells(CELLS)) * TO_GRAMS for cells in (sample_cells, random_cells))
    cold = between(10, 300, random)
    runs = {
        "no cell has changed": ([sample], 0.03, 0.005),
        "cold gas drifts by 0.01% a call": ([cold * 1.0001**call for call in range(10)], 0.2, 0.05),
        "every cell has changed": ([sample, sample * [[1.1], [1], [1]]], 1.25, 1.05),
    }
    gases = {"sample": sample, "random": random, "500 to 2000 K": between(500, 2000, random)}
    for title, model in {"Full": th.Model.full(), "Paper's model": th.Model()}.items():
        with tempfile.TemporaryDirectory() as folder:
            library, _ = built(model, folder)
        for name, (states, *targets) in runs.items():
            cost = ratio(running(library, states), partial(in_c, library, states[0]), rounds=9)
            yield f"{title}: update / eta, {name}", cost, *(targets if title == "Full" else ("", ""))
        for name, gas in gases.items():
            found = updated(library, gas, np.zeros((CELLS, MEMORY)))
            errors = differences(found, in_c(library, gas)).max(axis=0)
            yield (
                f"{title}: update's error, 99.9th percentile, {name}",
                np.quantile(errors, 0.999),
                TOLERANCE,
                "",
            )
            worst = f"{errors.max():.2g} at {gas[1, errors.argmax()]:.0f} K"
            yield f"{title}: update's largest error, {name}", worst, "", ""
