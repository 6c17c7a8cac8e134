"""Simulate a disk that fills up, and list what is left on it."""

import signal
from contextlib import contextmanager

import pytest


def contents(folder):
    """The bytes of every file at any depth, hidden or not, by its relative path. A folder has None."""
    return {
        path.relative_to(folder).as_posix(): path.read_bytes() if path.is_file() else None
        for path in folder.rglob("*")
    }


@contextmanager
def largest_file(size):
    """Make the operating system refuse to write past `size` bytes of a file, as it does at a quota."""
    resource = pytest.importorskip("resource")
    limits, handler = resource.getrlimit(resource.RLIMIT_FSIZE), signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        signal.signal(signal.SIGXFSZ, handler)
