"""Compiling, threads, forks, interrupts and MPI."""

import io
import itertools
import os
import shutil
import signal
import sys
import threading
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest
from helpers import FULL, MODELS, ROOT, assert_close, random_cells, run_python, solve

import yt_thermion as th
from yt_thermion.engine import threads
from yt_thermion.solver.full import solve as full
from yt_thermion.solver.paper import solve as driver

FIRST_RESULT = 'import yt_thermion as th; print(th.resistivities((1e4, "cm**-3"), 10, (14.3, "uG")).ad.d)'
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs fork and POSIX signals")


def copy_of_package(folder):
    return shutil.copytree(
        Path(th.__file__).parent, folder / "yt_thermion", ignore=shutil.ignore_patterns("__pycache__")
    )


def test_compiles_on_first_use_says_so_and_caches(tmp_path):
    package, cache = copy_of_package(tmp_path), tmp_path / "cache"
    run_python(
        "-c", "import sys, yt_thermion; assert 'yt' not in sys.modules", cwd=tmp_path, NUMBA_CACHE_DIR=cache
    )
    assert not list(cache.rglob("*.nbc"))
    first, second = (run_python("-c", FIRST_RESULT, cwd=tmp_path, NUMBA_CACHE_DIR=cache) for _ in range(2))
    assert first.stderr.count("compiling") == 1
    assert second.stderr == ""
    assert first.stdout == second.stdout

    # numba alone would go on serving the old kernel, as the file that holds it is unchanged.
    rates = package / "solver" / "rates.py"
    rates.write_text(rates.read_text(encoding="utf-8").replace("= 2e-7", "= 8e-7"), encoding="utf-8")
    changed = run_python("-c", FIRST_RESULT, cwd=tmp_path, NUMBA_CACHE_DIR=cache)
    assert float(changed.stdout) != float(first.stdout)


def test_a_damaged_cache_is_rebuilt_and_each_cpu_has_its_own(tmp_path):
    good = run_python("-c", FIRST_RESULT, NUMBA_CACHE_DIR=tmp_path).stdout
    (code,) = tmp_path.rglob("*.nbc")
    # Zeros in the middle of the machine code leave a file that numba would load and run.
    whole = code.read_bytes()
    code.write_bytes(whole[:5000] + bytes(5000) + whole[10000:])
    mended = run_python("-c", FIRST_RESULT, NUMBA_CACHE_DIR=tmp_path, NUMBA_DISABLE_JIT=1)
    assert (mended.stdout, mended.stderr.count("compiling")) == (good, 1)
    assert run_python("-c", FIRST_RESULT, NUMBA_CACHE_DIR=tmp_path).stderr == ""

    run_python("-c", FIRST_RESULT, NUMBA_CACHE_DIR=tmp_path, NUMBA_CPU_NAME="generic")
    assert len(list(tmp_path.rglob("*.nbi"))) == len(list(tmp_path.rglob("*.nbc"))) == 2


@posix_only
def test_runs_with_nowhere_to_write_and_on_a_plain_cpu(tmp_path):
    # A file in the way stops even root from making the folders.
    (copy_of_package(tmp_path) / "solver" / "paper" / "__pycache__").touch()
    done = run_python(
        "-c",
        FIRST_RESULT,
        cwd=tmp_path,
        HOME="/dev/null/none",
        XDG_CACHE_HOME=None,
        NUMBA_CACHE_DIR=None,
        NUMBA_CPU_NAME="generic",
    )
    assert "set NUMBA_CACHE_DIR" in done.stderr
    assert_close(float(done.stdout), solve(1e4, 10, 1.43e-5).ad, 1e-10)


@pytest.mark.parametrize(
    ("variables", "expected"),
    [
        ({}, 6),
        ({"OMP_NUM_THREADS": "3"}, 3),
        ({"OMP_NUM_THREADS": "4,2"}, 4),
        ({"OMP_NUM_THREADS": "many"}, 6),
        ({"PMI_SIZE": "2"}, 1),
        ({"OMPI_COMM_WORLD_SIZE": "1"}, 6),
        ({"OMPI_COMM_WORLD_SIZE": "8", "OMP_NUM_THREADS": "2"}, 2),
    ],
)
def test_default_thread_count(variables, expected, monkeypatch):
    monkeypatch.setattr(os, "environ", variables)
    monkeypatch.setattr(os, "sched_getaffinity", lambda pid: set(range(6)), raising=False)
    assert threads.thread_count(None) == expected
    assert threads.thread_count(5) == 5


def test_small_inputs_skip_the_pool(monkeypatch):
    monkeypatch.delattr(threads, "ThreadPoolExecutor")
    assert solve(*random_cells(20_000), threads=8).ad.size == 20_000
    with pytest.raises(NameError):
        solve(*random_cells(100_000), threads=8)


@posix_only
def test_a_forked_worker():
    script = """
import multiprocessing, numpy as np, yt_thermion as th
def total(_=None):
    return float(th.resistivities((np.logspace(4, 24, 100_000), "cm**-3"), 10, (1, "G"), threads=2).ohm.sum())
before = total()
with multiprocessing.get_context("fork").Pool(2) as pool:
    print(pool.map(total, range(2)) == [before, before])
"""
    assert run_python("-c", script).stdout == "True\n"


@posix_only
@pytest.mark.parametrize("count", [1, 2])
@pytest.mark.parametrize(
    ("solver", "model"), [(driver, MODELS["default"]), (full, FULL)], ids=["paper", "full"]
)
def test_ctrl_c_stops_after_the_blocks_in_hand(solver, model, count, monkeypatch, request):
    # A job in the background starts with the signal ignored.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, before))
    run_kernel, calls = solver.run_kernel, itertools.count(1)

    def interrupting(*arguments):
        if next(calls) == 3:  # one step, so that two threads cannot both send the signal
            os.kill(os.getpid(), signal.SIGINT)
        return run_kernel(*arguments)

    monkeypatch.setattr(solver, "run_kernel", interrupting)
    with pytest.raises(KeyboardInterrupt):
        solve(np.broadcast_to(1e10, 10**7), 10, 1, model, threads=count)
    assert next(calls) < 300  # of 611
    assert not any(thread.name.startswith("yt-thermion") for thread in threading.enumerate())


def test_ctrl_c_while_a_thread_starts_leaves_no_work_running(monkeypatch):
    start, started, taken = threading.Thread.start, [], []

    def interrupted_start(thread):
        start(thread)
        started.append(thread)
        thread.join(0.2)  # as on a busy machine, where the new thread runs first
        raise KeyboardInterrupt

    def worker(blocks):
        taken.extend(blocks)
        return 0

    monkeypatch.setattr(threading.Thread, "start", interrupted_start)
    with pytest.raises(KeyboardInterrupt):
        threads.share_blocks(100, 10, 2, worker)
    started[0].join(60)
    assert (taken, started[0].is_alive()) == ([], False)


@pytest.mark.parametrize(
    ("terminal", "quiet", "shown"), [(True, 0, True), (True, 600, False), (False, 0, False)]
)
@pytest.mark.parametrize("model", [MODELS["default"], FULL], ids=["paper", "full"])
def test_progress_is_for_long_calls_on_a_terminal(model, terminal, quiet, shown, monkeypatch):
    solve(1e4, 10, 1, model)
    screen = io.StringIO()
    screen.isatty = lambda: terminal
    monkeypatch.setattr(sys, "stderr", screen)
    monkeypatch.setattr(threads, "_QUIET_SECONDS", quiet)
    solve(*random_cells(50_000), model)
    assert ("50.0k" in screen.getvalue()) == shown


MPIEXEC = shutil.which(
    "mpiexec", path=os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", "")])
)
needs_mpi = pytest.mark.skipif(
    not (MPIEXEC and find_spec("mpi4py")) and not os.environ.get("CI"), reason="needs mpi4py and mpiexec"
)


@needs_mpi
def test_two_ranks_equal_one(tmp_path):
    script = ROOT / "tests" / "mpi_job.py"
    run_python(script, "serial.npz", cwd=tmp_path)
    run_python(script, "parallel.npz", cwd=tmp_path, launcher=[MPIEXEC, "-n", "2"], OMP_NUM_THREADS=None)
    with np.load(tmp_path / "serial.npz") as serial, np.load(tmp_path / "parallel.npz") as parallel:
        assert (parallel["threads"], set(parallel["ranks"])) == (1, {0, 1})
        for name in ("projection", "heating", "lit", "profile", "series"):
            assert serial[name].max() > 0
            assert_close(parallel[name], serial[name], 1e-10, name)


@needs_mpi
def test_the_time_series_recipe_on_two_ranks(tmp_path):
    recipe = ROOT / "cookbook" / "time_series.py"
    serial, parallel = (
        np.loadtxt(io.StringIO(run_python(recipe, cwd=tmp_path, launcher=launcher).stdout))
        for launcher in ([], [MPIEXEC, "-n", "2"])
    )
    assert serial.shape == (3, 5)
    assert_close(parallel, serial, 1e-10)
