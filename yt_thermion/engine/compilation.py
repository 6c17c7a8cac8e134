"""Compiling a kernel on first use, and caching it on disk."""

import hashlib
import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numba
from llvmlite import binding
from numba.core import event

from yt_thermion.engine.lanes import JIT_OPTIONS

_logger = logging.getLogger("yt_thermion")
_lock = threading.Lock()
_announced: set[str] = set()  # what this process has said: "cached", "not cached", or both

# One announcement covers every kernel that the process may go on to compile. See docs/performance.md.
_DURATIONS = (
    "Each part compiles at its first use: about 10 seconds for the paper's model, 30 for the full chemistry, "
    "and up to 20 for the curl and the columns together."
)
_CACHED = "The result is cached for later runs."
_NOT_CACHED = "No folder can hold the result, so it cannot be cached: set NUMBA_CACHE_DIR to keep it."


def _announce(title: str, cache: bool) -> None:
    """Say once how long compiling takes, and once that a result cannot be cached."""
    if not _announced:
        opening = f"yt-thermion is compiling for this machine, starting with {title}."
        _logger.warning(f"{opening} {_DURATIONS} {_CACHED if cache else _NOT_CACHED}")
    elif not cache and "not cached" not in _announced:
        _logger.warning(f"yt-thermion must rebuild {title} in each run. {_NOT_CACHED}")
    _announced.add("cached" if cache else "not cached")


class _Announcement(event.Listener):
    """Announces a compilation. numba calls its listeners only when its cache has missed."""

    def __init__(self, function: Any, title: str, cache: bool) -> None:
        self.function, self.title, self.cache = function, title, cache

    def on_start(self, started: Any) -> None:
        if started.data["dispatcher"].py_func is self.function:
            _announce(self.title, self.cache)

    def on_end(self, ended: Any) -> None:
        pass


def _digest(contents: list[bytes]) -> str:
    return hashlib.sha256(b"".join(contents)).hexdigest()[:16]


def _build_name(module: str, function: str) -> str:
    """A name that changes whenever the machine code would. numba names its cache after the function.

    By itself, numba checks only the kernel's own file for changes. It also keeps all CPUs in one index, in
    which two processes that compile at once can mix them up.
    """
    package, layer = Path(__file__).parents[1], module.split(".")[1]
    patterns = ("constants.py", "limits.py", "tables/*.py", "engine/*.py", f"{layer}/**/*.py")
    files = sorted({file for pattern in patterns for file in package.glob(pattern)})
    machine = [
        numba.__version__,
        binding.get_host_cpu_name(),
        numba.config.CPU_NAME,
        numba.config.CPU_FEATURES,
    ]
    machine += [numba.config.ENABLE_AVX, numba.config.OPT]
    with suppress(RuntimeError):  # not every platform lists them
        machine.append(binding.get_host_cpu_features().flatten())
    digest = _digest([*(file.read_bytes() for file in files), repr(machine).encode()])
    return "_".join([*module.split(".")[-2:], function, digest])


@contextmanager
def _checked_cache(folder: Path, pattern: str) -> Iterator[None]:
    """Delete cache files that were damaged after they were written, since numba would run them."""

    def checksum(file: Path) -> tuple[Path, bytes]:
        return file.with_name(f"{file.name}.sum"), _digest([file.read_bytes()]).encode()

    def is_intact(file: Path) -> bool:
        with suppress(OSError):
            record, actual = checksum(file)
            return record.read_bytes() == actual
        return False

    files = list(folder.glob(pattern))
    is_whole = len(files) > 1 and all(map(is_intact, files))
    if not is_whole:
        for file in files:
            file.unlink(missing_ok=True)
    yield
    if not is_whole:
        with suppress(OSError):  # the next start then compiles again
            for record, actual in map(checksum, folder.glob(pattern)):
                record.write_bytes(actual)


@contextmanager
def _jit_enabled() -> Iterator[None]:
    """Debuggers and coverage tools set NUMBA_DISABLE_JIT, but a kernel cannot run uncompiled."""
    disabled, numba.config.DISABLE_JIT = numba.config.DISABLE_JIT, False
    try:
        yield
    finally:
        numba.config.DISABLE_JIT = disabled


class Kernel:
    """`function`, compiled at its first call. Later calls must have the same types, which is not checked."""

    def __init__(self, function: Any, title: str) -> None:
        self._function, self._title = function, title
        self._compiled: Callable[..., Any] | None = None

    def _build(self, signature: tuple[Any, ...], cache: bool) -> Any:
        dispatcher = numba.njit(cache=cache, nogil=True, **JIT_OPTIONS)(self._function)
        with event.install_listener("numba:compile", _Announcement(self._function, self._title, cache)):
            if not cache:
                return dispatcher, dispatcher.compile(signature)
            with _checked_cache(
                Path(dispatcher.stats.cache_path), f"*{self._function.__qualname__}-*.nb[ic]"
            ):
                return dispatcher, dispatcher.compile(signature)

    def _compile(self, arguments: tuple[Any, ...]) -> Any:
        self._function.__qualname__ = _build_name(self._function.__module__, self._function.__name__)
        signature = tuple(numba.typeof(argument) for argument in arguments)
        with _jit_enabled():
            try:
                self._dispatcher, entry = self._build(signature, cache=True)
            except (RuntimeError, OSError):
                self._dispatcher, entry = self._build(signature, cache=False)
        return entry

    def __call__(self, *arguments: Any) -> Any:
        if self._compiled is None:
            with _lock:
                self._compiled = self._compiled or self._compile(arguments)
        return self._compiled(*arguments)
