"""How many threads to use, and sharing blocks of work between them."""

import math
import numbers
import os
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager

# Set by the launchers of Open MPI, MPICH and Intel MPI, MVAPICH, and Slurm's srun.
_RANK_COUNTS = ("OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "MV2_COMM_WORLD_SIZE", "SLURM_STEP_NUM_TASKS")
_QUIET_SECONDS = 2.0


def _count_in(variable: str) -> int:
    first = os.environ.get(variable, "").split(",")[0].strip()
    return int(first) if first.isdecimal() else 0


def _under_mpi() -> bool:
    mpi = sys.modules.get("mpi4py.MPI")
    if mpi is not None and mpi.Is_initialized() and not mpi.Is_finalized() and mpi.COMM_WORLD.Get_size() > 1:
        return True
    return any(_count_in(variable) > 1 for variable in _RANK_COUNTS)


def thread_count(requested: int | None) -> int:
    if requested is not None:
        if isinstance(requested, bool) or not isinstance(requested, numbers.Integral) or requested < 1:
            raise ValueError(f"threads must be a whole number from 1, or None; got {requested!r}.")
        return int(requested)
    if count := _count_in("OMP_NUM_THREADS"):
        return count
    if _under_mpi():
        return 1
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@contextmanager
def progress(
    cells: int | None, title: str = "yt-thermion", waited: float = 0.0, unit: str = "cells"
) -> Iterator[Callable[[int], object]]:
    """Yield a function to call with each number of cells done. On a terminal, a long job shows a bar.

    `waited` is the seconds that earlier parts of the same job have taken.
    """
    if sys.stderr is None or not sys.stderr.isatty():
        yield lambda done: None
        return
    from tqdm import tqdm  # slow to import, and seldom needed

    delay = max(0.0, _QUIET_SECONDS - waited)
    with tqdm(total=cells, desc=title, unit=f" {unit}", unit_scale=True, delay=delay, leave=False) as bar:
        yield bar.update


class Stopwatch:
    """Times a job that comes in parts, such as yt's chunks. A pause between two parts starts a new job."""

    def __init__(self) -> None:
        self._start = self._end = -math.inf

    @contextmanager
    def part(self) -> Iterator[float]:
        """Yield the seconds since the job began."""
        if (now := time.monotonic()) - self._end > _QUIET_SECONDS:
            self._start = now
        yield now - self._start
        self._end = time.monotonic()


def share_blocks(
    cells: int,
    size: int,
    threads: int | None,
    worker: Callable[[Iterable[slice]], None],
    title: str = "yt-thermion",
    waited: float = 0.0,
) -> None:
    """Share blocks of `size` cells among threads that each run `worker`.

    The caller's thread works too, so Ctrl-C is seen after one block. The pool lasts for one call only, so a
    later fork loses no threads.
    """
    if cells <= size:
        thread_count(1 if threads is None else threads)  # to refuse a bad value even here
        return worker([slice(0, cells)] if cells else [])
    starts = iter(range(0, cells, size))
    helpers = min(thread_count(threads), cells // size) - 1
    lock, start_work, stop = threading.Lock(), threading.Event(), threading.Event()

    with ExitStack() as stack:
        advance = stack.enter_context(progress(cells, title, waited))

        def blocks() -> Iterator[slice]:
            while not stop.is_set():
                with lock:
                    start = next(starts, None)
                    if start is None:
                        return
                    end = min(start + size, cells)
                    advance(end - start)
                yield slice(start, end)

        if helpers < 1:
            return worker(blocks())

        def helper() -> None:
            # The pool does not join a thread if Ctrl-C interrupts its start, so wait until all have started.
            start_work.wait()
            worker(blocks())

        pool = stack.enter_context(ThreadPoolExecutor(helpers, "yt-thermion"))
        stack.callback(start_work.set)
        stack.callback(stop.set)
        futures = [pool.submit(helper) for _ in range(helpers)]
        start_work.set()
        worker(blocks())
        for future in futures:
            future.result()
        return None
