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

import compile_kernels
import numpy as np
import pytest
from helpers import FULL, MODELS, ROOT, assert_close, random_cells, run_python, solve, strength

import yt_thermion as th
from yt_thermion.engine import threads
from yt_thermion.engine.compilation import Kernel
from yt_thermion.solver.full import solve as full
from yt_thermion.solver.paper import solve as paper

posix_only = pytest.mark.skipif(os.name != "posix", reason="this system has no fork or POSIX signals")

# It compiles in a moment, and reads one number from its own layer and one from below.
TOY_KERNEL = """
from yt_thermion.constants import TOY_CONSTANT
from yt_thermion.engine.compilation import Kernel
from yt_thermion.solver.toy_rates import TOY_RATE

def product(x):
    return TOY_CONSTANT * TOY_RATE * x

run_kernel = Kernel(product, "a toy")
"""


def append(path, line):
    with path.open("a", encoding="utf-8") as file:
        print(line, file=file)


@pytest.fixture
def toy_package(tmp_path):
    """A copy of the package with the toy kernel in it. Its empty __init__.py makes it quick to import."""
    package = shutil.copytree(
        Path(th.__file__).parent,
        tmp_path / "yt_thermion",
        ignore=shutil.ignore_patterns("__pycache__", "data"),
    )
    (package / "__init__.py").write_text("")
    append(package / "constants.py", "TOY_CONSTANT = 2.0")
    append(package / "solver" / "toy_rates.py", "TOY_RATE = 3.0")
    append(package / "solver" / "toy.py", TOY_KERNEL)
    return package


def run_toy(package, **environment):
    """Run the toy kernel on 5.0 in a new process. Returns its result, and what went to stderr."""
    script = "from yt_thermion.solver.toy import run_kernel; print(run_kernel(5.0))"
    environment = {"NUMBA_CACHE_DIR": package.parent / "cache", "PYTHONDONTWRITEBYTECODE": 1} | environment
    done = run_python("-c", script, cwd=package.parent, **environment)
    return float(done.stdout), done.stderr


def assert_compiles(package, expected, **environment):
    result, message = run_toy(package, **environment)
    assert result == expected and "compiling" in message


def test_importing_compiles_nothing_and_does_not_import_yt(tmp_path):
    run_python("-c", "import sys, yt_thermion; assert 'yt' not in sys.modules", NUMBA_CACHE_DIR=tmp_path)
    assert not list(tmp_path.rglob("*.nbc"))


def test_a_kernel_is_cached_until_a_file_that_it_uses_changes(toy_package):
    assert_compiles(toy_package, 30)
    assert run_toy(toy_package) == (30, "")

    # numba alone would keep the old machine code, because the kernel's own file is unchanged.
    append(toy_package / "solver" / "toy_rates.py", "TOY_RATE = 4.0")
    assert_compiles(toy_package, 40)
    append(toy_package / "constants.py", "TOY_CONSTANT = 3.0")
    assert_compiles(toy_package, 60)


def test_a_damaged_cache_is_rebuilt_and_each_cpu_has_its_own(toy_package, tmp_path):
    assert_compiles(toy_package, 30)
    (code,) = tmp_path.rglob("*.nbc")
    # Zeros at the start of the machine code leave a file that numba would still try to run.
    whole = code.read_bytes()
    code.write_bytes(whole[:200] + bytes(500) + whole[700:])
    assert_compiles(toy_package, 30, NUMBA_DISABLE_JIT=1)
    assert run_toy(toy_package) == (30, "")

    assert_compiles(toy_package, 30, NUMBA_CPU_NAME="generic")
    assert len(list(tmp_path.rglob("*.nbi"))) == len(list(tmp_path.rglob("*.nbc"))) == 2


@posix_only
def test_a_kernel_runs_with_nowhere_to_cache_it(toy_package):
    # A file in the way stops even root from making the folders.
    (toy_package / "solver" / "__pycache__").touch()
    result, message = run_toy(toy_package, HOME="/dev/null/none", XDG_CACHE_HOME=None, NUMBA_CACHE_DIR=None)
    assert result == 30 and "NUMBA_CACHE_DIR" in message


def test_the_papers_kernel_compiles_for_a_generic_cpu_and_is_cached(tmp_path):
    script = 'import yt_thermion as th; print(th.resistivities((1e4, "cm**-3"), 10, (14.3, "uG")).ad.d)'
    first, second = (
        run_python("-c", script, NUMBA_CACHE_DIR=tmp_path, NUMBA_CPU_NAME="generic") for _ in range(2)
    )
    assert "compiling" in first.stderr
    assert (second.stdout, second.stderr) == (first.stdout, "")
    assert_close(float(first.stdout), solve(1e4, 10, 1.43e-5).ad, 1e-10)


def test_every_kernel_is_compiled_before_the_workers_start(monkeypatch):
    unused = {
        value: f"{name}.{attribute}"
        for name, module in list(sys.modules.items())
        if name.startswith("yt_thermion.")
        for attribute, value in vars(module).items()
        if isinstance(value, Kernel)
    }
    call = Kernel.__call__

    def recorded(kernel, *arguments):
        unused.pop(kernel, None)
        return call(kernel, *arguments)

    monkeypatch.setattr(Kernel, "__call__", recorded)
    assert len(unused) > 2
    compile_kernels.full()
    compile_kernels.others()
    assert list(unused.values()) == [], "use these in tests/compile_kernels.py"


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


def test_small_inputs_start_no_threads(monkeypatch):
    monkeypatch.delattr(threads, "ThreadPoolExecutor")
    assert solve(*random_cells(20_000), threads=8).ad.size == 20_000
    with pytest.raises(NameError):
        solve(*random_cells(100_000), threads=8)


@posix_only
def test_a_forked_worker_gives_the_same_result():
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
    ("solver", "model"), [(paper, MODELS["default"]), (full, FULL)], ids=["paper", "full"]
)
def test_ctrl_c_stops_after_the_current_blocks(solver, model, count, monkeypatch, request):
    # A job in the background starts with the signal ignored.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, before))
    run_kernel, calls = solver.run_kernel, itertools.count(1)

    def interrupting(*arguments):
        if next(calls) == 3:  # this is atomic, so two threads cannot both send the signal
            os.kill(os.getpid(), signal.SIGINT)
        return run_kernel(*arguments)

    monkeypatch.setattr(solver, "run_kernel", interrupting)
    with pytest.raises(KeyboardInterrupt):
        solve(np.broadcast_to(1e10, 10**7), 10, 1, model, threads=count)
    assert next(calls) < 300  # a whole solve has 611 blocks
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
def test_progress_is_shown_only_for_long_calls_on_a_terminal(model, terminal, quiet, shown, monkeypatch):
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
needs_mpi = pytest.mark.skipif(not (MPIEXEC and find_spec("mpi4py")), reason="needs mpi4py and mpiexec")


@pytest.mark.mpi
@needs_mpi
def test_two_ranks_give_the_same_results_as_one(tmp_path):
    script = ROOT / "tests" / "mpi_job.py"
    run_python(script, "serial.npz", cwd=tmp_path)
    run_python(script, "parallel.npz", cwd=tmp_path, launcher=[MPIEXEC, "-n", "2"], OMP_NUM_THREADS=None)
    with np.load(tmp_path / "serial.npz") as serial, np.load(tmp_path / "parallel.npz") as parallel:
        assert (parallel["threads"], set(parallel["ranks"])) == (1, {0, 1})
        for name in ("projection", "heating", "band", "drift", "irradiated", "profile", "rings", "series"):
            assert serial[name].max() > 0
            assert_close(parallel[name], serial[name], 1e-10, name)


@pytest.mark.mpi
@needs_mpi
def test_the_time_series_recipe_on_two_ranks(tmp_path):
    recipe = ROOT / "cookbook" / "time_series.py"
    printed = run_python(recipe, cwd=tmp_path, launcher=[MPIEXEC, "-n", "2"]).stdout
    expected = [densest_cell_of_the_sample(snapshot) for snapshot in range(3)]
    assert_close(np.loadtxt(io.StringIO(printed)), expected, 1e-10)


def densest_cell_of_the_sample(snapshot):
    """The recipe's row for one snapshot, from the array functions."""
    ds = th.load_sample(snapshot)
    gas = ds.all_data()
    cell = gas["gas", "density"].argmax()
    density, kelvin = gas["gas", "density"][cell], gas["gas", "temperature"][cell]
    eta = th.resistivities(density, kelvin, strength(gas)[cell], FULL)
    row = ds.current_time.to("kyr"), kelvin, eta.equilibrium.electron_fraction, eta.ohm, eta.ad
    return [float(value) for value in row]
