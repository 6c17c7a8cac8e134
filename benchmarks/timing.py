"""Timing that is reliable on a noisy machine."""

import time
import tracemalloc
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

Row = tuple[str, float | str, float | str, float | str]  # measure, result, limit, aim

_WARM_BYTES = 1_500_000_000


def in_turn(*jobs: Callable[[], Any], rounds: int) -> NDArray[np.float64]:
    """Seconds for each job (rows) in each round, after one round to warm up.

    A virtual machine may hand idle memory back to its host, and then takes twenty times longer
    to touch it again. So `_WARM_BYTES` are touched and freed before each job, untimed.
    """
    seconds = np.empty((len(jobs), rounds + 1))
    for repeat in range(rounds + 1):
        for row, job in enumerate(jobs):
            np.ones(_WARM_BYTES, dtype=np.uint8)
            start = time.perf_counter()
            job()
            seconds[row, repeat] = time.perf_counter() - start
    return seconds[:, 1:]


def ratio(job: Callable[[], Any], other: Callable[[], Any], rounds: int = 15) -> float:
    """The median time of `job` over that of `other`, in alternating runs so that drift cancels."""
    first, second = in_turn(job, other, rounds=rounds)
    return float(np.median(first / second))


def peak_bytes(job: Callable[[], Any]) -> int:
    """The peak memory of `job`. tracemalloc sees numpy's arrays, and the kernel allocates nothing."""
    tracemalloc.start()
    try:
        job()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
