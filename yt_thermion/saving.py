"""The one writer of the user's files. A write that fails leaves what was there, and names the file."""

import os
import shutil
import uuid
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from yt_thermion.errors import keyword


def _hidden_in(folder: Path) -> Path:
    """Named before it is made, so that Ctrl-C cannot leave one that we do not know of."""
    return folder / f".yt-thermion-{uuid.uuid4().hex}"


def _refusal(taken: list[Path], is_one_of_several: bool) -> FileExistsError:
    or_overwrite = f"or pass {keyword('overwrite', True)}."
    if not is_one_of_several:
        return FileExistsError(f"{taken[0]} exists. Choose another name, {or_overwrite}")
    return FileExistsError(
        f"{taken[0].parent} already holds {', '.join(path.name for path in taken)}, so nothing was written. "
        f"Choose another folder or name, {or_overwrite}"
    )


@contextmanager
def _naming(subject: object) -> Iterator[None]:
    """The system's own error names no file, or else the staged one."""
    try:
        yield
    except OSError as error:
        raise type(error)(
            f"Cannot write {subject}: {error.strerror or error}. "
            "Choose a folder that exists, is yours and has room."
        ) from error


class _File:
    """Its content waits in a hidden folder beside it, since only a rename within one disk is atomic."""

    def __init__(self, path: Path, overwrite: bool) -> None:
        self.path, self._overwrite = path, overwrite
        self.target = Path(os.path.realpath(path.expanduser()))  # a link keeps pointing to the file
        self._staging = _hidden_in(self.target.parent)
        self._new, self._old = self._staging / "new", self._staging / "old"
        self._is_staged = self._is_claimed = False

    def stage(self, content: str | bytes) -> None:
        self._staging.mkdir(mode=0o700)
        with self._new.open("xb") as file:
            file.write(content.encode() if isinstance(content, str) else content)
            file.flush()
            os.fsync(file.fileno())
        if self._overwrite and self.target.exists():
            shutil.copymode(self.target, self._new)
            try:
                os.link(self.target, self._old)
            except OSError:  # not every file system has hard links
                shutil.copy2(self.target, self._old)
        self._is_staged = True

    def put_in_place(self) -> bool:
        """False if another program has taken the name since it was checked."""
        if not self._overwrite:
            self._is_claimed = True  # set first, since Ctrl-C may come straight after the claim
            try:
                self.target.touch(exist_ok=False)
            except FileExistsError:
                self._is_claimed = False
                return False
        self._new.replace(self.target)
        return True

    def take_back(self) -> None:
        """The disk says how far the write got, so this is right wherever it was interrupted."""
        if self._is_staged and not self._new.exists():
            if self._old.exists():
                self._restore()
            else:
                self.target.unlink(missing_ok=True)
        elif self._is_claimed and self.target.is_file() and not self.target.stat().st_size:
            self.target.unlink()
        self.clear_staging()

    def _restore(self) -> None:
        try:
            self._old.replace(self.target)
        except OSError as error:
            raise type(error)(
                f"A write failed, and the earlier {self.path} cannot be put back: {error.strerror or error}. "
                f"It is kept as {self._old}."
            ) from error

    def clear_staging(self) -> None:
        shutil.rmtree(self._staging, ignore_errors=True)


def _missing(folder: Path) -> list[Path]:
    """It and those above it that do not exist yet, innermost first."""
    place = folder.expanduser()
    return [one for one in (place, *place.parents) if not os.path.lexists(one)]


def _remove_empty(folders: list[Path]) -> None:
    for folder in folders:
        with suppress(OSError):
            folder.rmdir()


def _make(folder: Path) -> None:
    try:
        folder.expanduser().mkdir(parents=True, exist_ok=True)
    except FileExistsError:
        raise NotADirectoryError(f"{folder} is a file. Name a folder.") from None
    except OSError as error:
        raise type(error)(
            f"Cannot make the folder {folder}: {error.strerror or error}. Choose another."
        ) from error


def prepare_folder(folder: Path) -> None:
    """Make it if need be, and try it, so that a long job fails before its work and not after."""
    new_folders, trial = _missing(folder), _hidden_in(folder.expanduser())
    try:
        _make(folder)
        with _naming(f"in {folder}"):
            trial.mkdir()
            trial.rmdir()
    except BaseException:
        _remove_empty([trial, *new_folders])
        raise


def write_files(contents: Mapping[Path, str | bytes], overwrite: bool, folder: Path | None = None) -> None:
    """Write files that belong together: all of them, or none. Text is written as UTF-8.

    Each is on the disk in full before any takes its place. One that replaces a file keeps that file's mode.
    Any `folder` is made first, and does not outlast a failure.
    """
    files = [_File(path, overwrite) for path in contents]
    for file in files:
        if os.path.lexists(file.target) and not file.target.is_file():
            advice = "Move it, or choose another folder." if len(files) > 1 else "Name a file."
            raise IsADirectoryError(f"{file.path} is a folder or a device. {advice}")
    if not overwrite and (taken := [file.path for file in files if os.path.lexists(file.target)]):
        raise _refusal(taken, len(files) > 1)
    new_folders = _missing(folder) if folder else []
    is_written = False
    try:
        if folder:
            _make(folder)
        for file in files:
            with _naming(file.path):
                file.stage(contents[file.path])
        for file in files:
            with _naming(file.path):
                is_placed = file.put_in_place()
            if not is_placed:
                raise _refusal([file.path], len(files) > 1)
        is_written = True
        for file in files:
            file.clear_staging()
    except BaseException:
        with ExitStack() as undo:  # each step runs, even if another fails
            undo.callback(_remove_empty, new_folders)
            for file in files:
                undo.callback(file.clear_staging if is_written else file.take_back)
        raise


def write_file(path: Path, content: str | bytes, overwrite: bool) -> None:
    write_files({path: content}, overwrite)
