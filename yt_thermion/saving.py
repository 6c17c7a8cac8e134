"""Writing the user's files. A write that fails leaves the old files as they were, and names the file."""

import os
import shutil
import uuid
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from yt_thermion.errors import keyword


def _hidden_path_in(folder: Path) -> Path:
    """Choose a hidden folder's name before making it, so that it can be removed even after Ctrl-C."""
    return folder / f".yt-thermion-{uuid.uuid4().hex}"


def _exists_error(taken: list[Path], is_one_of_several: bool) -> FileExistsError:
    or_overwrite = f"or pass {keyword('overwrite', True)}."
    if not is_one_of_several:
        return FileExistsError(f"{taken[0]} exists. Choose another name, {or_overwrite}")
    return FileExistsError(
        f"{taken[0].parent} already holds {', '.join(path.name for path in taken)}, so nothing was written. "
        f"Choose another folder or name, {or_overwrite}"
    )


@contextmanager
def _errors_naming(subject: object) -> Iterator[None]:
    """Name the user's file in an error. The system's message names the staged file, or none."""
    try:
        yield
    except OSError as error:
        raise type(error)(
            f"Cannot write {subject}: {error.strerror or error}. "
            "Choose a folder that exists, is writable and has room."
        ) from error


class _StagedFile:
    """A file to write. It is staged in a hidden folder beside it, since only a rename there is atomic."""

    def __init__(self, path: Path, overwrite: bool) -> None:
        self.path, self._overwrite = path, overwrite
        self.target = Path(os.path.realpath(path.expanduser()))  # a link keeps pointing to the file
        self._staging = _hidden_path_in(self.target.parent)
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
        """Move the staged file into place. Return False if another program has just taken its name."""
        if not self._overwrite:
            self._is_claimed = True  # set first, since Ctrl-C may come straight after the claim
            try:
                self.target.touch(exist_ok=False)
            except FileExistsError:
                self._is_claimed = False
                return False
        self._new.replace(self.target)
        return True

    def undo(self) -> None:
        """Undo the write. The files on disk show how far it got, wherever it was interrupted."""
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


def _missing_folders(folder: Path) -> list[Path]:
    """Return those of the folder and its parents that do not exist yet, innermost first."""
    place = folder.expanduser()
    return [one for one in (place, *place.parents) if not os.path.lexists(one)]


def _remove_empty(folders: list[Path]) -> None:
    for folder in folders:
        with suppress(OSError):
            folder.rmdir()


def _make_folder(folder: Path) -> None:
    try:
        folder.expanduser().mkdir(parents=True, exist_ok=True)
    except FileExistsError:
        raise NotADirectoryError(f"{folder} is a file. Name a folder.") from None
    except OSError as error:
        raise type(error)(
            f"Cannot make the folder {folder}: {error.strerror or error}. Choose another."
        ) from error


def prepare_folder(folder: Path) -> None:
    """Make the folder if need be, and test that it is writable, so that a long job fails early."""
    new_folders, trial = _missing_folders(folder), _hidden_path_in(folder.expanduser())
    try:
        _make_folder(folder)
        with _errors_naming(f"in {folder}"):
            trial.mkdir()
            trial.rmdir()
    except BaseException:
        _remove_empty([trial, *new_folders])
        raise


def write_files(contents: Mapping[Path, str | bytes], overwrite: bool, folder: Path | None = None) -> None:
    """Write files that belong together: all of them, or none. Text is written as UTF-8.

    Every file is complete on disk before any is moved into place. A file that replaces another keeps the
    old file's mode. If `folder` does not exist, it is made first, and removed again if the write fails.
    """
    files = [_StagedFile(path, overwrite) for path in contents]
    for file in files:
        if os.path.lexists(file.target) and not file.target.is_file():
            advice = "Move it, or choose another folder." if len(files) > 1 else "Name a file."
            raise IsADirectoryError(f"{file.path} is a folder or a device. {advice}")
    if not overwrite and (taken := [file.path for file in files if os.path.lexists(file.target)]):
        raise _exists_error(taken, len(files) > 1)
    new_folders = _missing_folders(folder) if folder else []
    is_written = False
    try:
        if folder:
            _make_folder(folder)
        for file in files:
            with _errors_naming(file.path):
                file.stage(contents[file.path])
        for file in files:
            with _errors_naming(file.path):
                is_placed = file.put_in_place()
            if not is_placed:
                raise _exists_error([file.path], len(files) > 1)
        is_written = True
        for file in files:
            file.clear_staging()
    except BaseException:
        with ExitStack() as cleanup:  # each step runs, even if another fails
            cleanup.callback(_remove_empty, new_folders)
            for file in files:
                cleanup.callback(file.clear_staging if is_written else file.undo)
        raise


def write_file(path: Path, content: str | bytes, overwrite: bool) -> None:
    write_files({path: content}, overwrite)
