"""A process that compiles says once how long that takes, and whether the result is cached."""

import os

import pytest
from helpers import run_python

TOY_KERNELS = """
from yt_thermion.engine.compilation import Kernel

def _double(x):
    return 2 * x

def _square(x):
    return x * x

print(Kernel(_double, "the doubling")(3.0), Kernel(_square, "the squaring")(3.0))
"""
DURATIONS = (
    "10 seconds for the paper's model",
    "30 for the full chemistry",
    "20 for the curl and the columns",
)

posix_only = pytest.mark.skipif(os.name != "posix", reason="this system has no /dev/null")


def messages_from(folder, **is_writable):
    """Run two toy kernels from each named package, in one new process. Returns the lines that it logs."""
    for name, writable in is_writable.items():
        if not (folder / name).exists():
            (folder / name).mkdir()
            (folder / name / "kernels.py").write_text(TOY_KERNELS, encoding="utf-8")
        if not writable:
            (folder / name / "__pycache__").touch()  # a file in the way stops even root
    script = "; ".join(f"import {name}.kernels" for name in is_writable)
    done = run_python(
        "-c", script, cwd=folder, HOME="/dev/null/none", XDG_CACHE_HOME=None, NUMBA_CACHE_DIR=None
    )
    assert done.stdout == "6.0 9.0\n" * len(is_writable)
    return done.stderr.splitlines()


def test_the_first_compile_gives_the_time_of_every_part_and_a_cached_run_is_silent(tmp_path):
    (message,) = messages_from(tmp_path, toy=True)
    assert "compiling" in message and "the doubling" in message
    assert all(duration in message for duration in DURATIONS)
    assert "is cached" in message and "NUMBA_CACHE_DIR" not in message
    assert messages_from(tmp_path, toy=True) == []


@posix_only
def test_with_nowhere_to_write_the_one_message_says_so(tmp_path):
    (message,) = messages_from(tmp_path, toy=False)
    assert "compiling" in message and all(duration in message for duration in DURATIONS)
    assert "cannot be cached: set NUMBA_CACHE_DIR" in message and "is cached" not in message


@posix_only
def test_a_later_kernel_that_cannot_be_cached_corrects_the_promise_once(tmp_path):
    promise, correction = messages_from(tmp_path, writable=True, read_only=False)
    assert "is cached" in promise
    assert "cannot be cached: set NUMBA_CACHE_DIR" in correction and "seconds" not in correction
