"""One module writes all of the user's files, and a write that fails loses nothing."""

import ast
import errno
import itertools
import os
import re
import sys
from pathlib import Path

import pytest
from disk_faults import contents, largest_file
from helpers import ROOT

from yt_thermion import saving
from yt_thermion.saving import prepare_folder, write_file, write_files

NEW = {"a": b"new a", "b": b"new b", "c": b"new c"}


def write(folder, overwrite):
    write_files({folder / name: content for name, content in NEW.items()}, overwrite, folder)


def refuse(code):
    def fail(*_, **__):
        raise OSError(code, os.strerror(code))

    return fail


@pytest.fixture(params=["hard links", "none"])
def disk(request, tmp_path, monkeypatch):
    """A folder with earlier files, on a file system with hard links or without."""
    if request.param == "none":
        monkeypatch.setattr(os, "link", refuse(errno.EPERM))
    (tmp_path / "a").write_bytes(b"old a")
    (tmp_path / "c").write_bytes(b"")
    return tmp_path


def is_interrupted(step, job):
    """Run `job`, and press Ctrl-C when saving.py has executed `step` lines."""
    lines, earlier = itertools.count(), sys.gettrace()

    def trace(frame, event, _):
        if frame.f_code.co_filename != saving.__file__:
            return None
        if event == "line" and next(lines) == step:
            raise KeyboardInterrupt
        return trace

    sys.settrace(trace)
    try:
        job()
    except KeyboardInterrupt:
        return True
    finally:
        sys.settrace(earlier)
    return False


@pytest.mark.parametrize(("place", "overwrite"), [(".", True), ("new/folder", False)])
def test_ctrl_c_at_any_line_leaves_all_the_old_files_or_all_the_new(disk, place, overwrite):
    old = contents(disk)
    new = old | (NEW if overwrite else {"new": None, place: None} | {f"{place}/{k}": NEW[k] for k in NEW})
    for step in itertools.count():
        assert is_interrupted(step, lambda: write(disk / place, overwrite))
        if contents(disk) != old:
            break
    assert step > 50 and contents(disk) == new


def test_ctrl_c_during_cleanup_leaves_no_staged_files(tmp_path):
    for step in itertools.count():
        was_interrupted = is_interrupted(step, lambda: write(tmp_path, True))
        assert contents(tmp_path) in ({}, NEW)
        if not was_interrupted:
            break
    assert contents(tmp_path) == NEW


def test_an_exceeded_quota_names_the_file_and_changes_nothing(disk):
    old = contents(disk)
    with pytest.raises(OSError, match=re.escape(f"Cannot write {disk / 'c'}: ")), largest_file(10**6):
        write_files({disk / "a": "short", disk / "b": "short", disk / "c": bytes(2 * 10**6)}, True)
    assert contents(disk) == old


def failing_renames(monkeypatch, *failing):
    calls, rename = itertools.count(), Path.replace
    monkeypatch.setattr(
        Path, "replace", lambda *paths: (refuse(errno.EIO) if next(calls) in failing else rename)(*paths)
    )


@pytest.mark.parametrize("k", range(3))
def test_a_rename_that_fails_undoes_the_earlier_ones(disk, monkeypatch, k):
    (disk / "a").chmod(0o640)
    old = contents(disk)
    failing_renames(monkeypatch, k)
    with pytest.raises(OSError, match=re.escape(f"Cannot write {disk / 'abc'[k]}: ")):
        write(disk, True)
    assert (contents(disk), (disk / "a").stat().st_mode & 0o777) == (old, 0o640)


def test_a_file_that_cannot_be_put_back_is_kept_and_named(disk, monkeypatch):
    failing_renames(monkeypatch, 1, 2)
    with pytest.raises(OSError, match="cannot be put back") as caught:
        write(disk, True)
    (kept,) = disk.glob(".*/old")
    assert str(kept) in str(caught.value) and kept.read_bytes() == b"old a"


@pytest.mark.parametrize("theirs", [b"theirs", b""])
def test_a_file_that_appears_during_the_write_is_not_overwritten(tmp_path, monkeypatch, theirs):
    monkeypatch.setattr(os, "fsync", lambda _: (tmp_path / "b").write_bytes(theirs))
    with pytest.raises(FileExistsError, match="already holds b, so nothing was written"):
        write(tmp_path, False)
    assert contents(tmp_path) == {"b": theirs}


def test_every_file_is_on_the_disk_before_any_is_moved_into_place(disk, monkeypatch):
    seen = []
    monkeypatch.setattr(
        os, "fsync", lambda file: seen.append((os.fstat(file).st_size, (disk / "a").read_bytes()))
    )
    write(disk, True)
    assert seen == [(5, b"old a")] * 3


def test_links_and_modes_are_kept_and_a_new_file_has_the_usual_mode(disk):
    (disk / "linked").mkdir()
    (disk / "linked" / "a").symlink_to(disk / "a")
    (disk / "a").chmod(0o604)
    write(disk / "linked", True)
    assert (disk / "linked" / "a").is_symlink() and (disk / "a").read_bytes() == NEW["a"]
    assert (disk / "a").stat().st_mode & 0o777 == 0o604
    assert (disk / "linked" / "b").stat().st_mode == (disk / "c").stat().st_mode
    assert not list(disk.rglob(".*"))


def test_a_link_to_itself_is_left_alone(tmp_path):
    (tmp_path / "a").symlink_to(tmp_path / "a")
    with pytest.raises(IsADirectoryError, match="Name a file"):
        write_file(tmp_path / "a", "text", True)


def test_a_read_only_folder_is_named_before_any_work(disk, monkeypatch):
    old = contents(disk)
    monkeypatch.setattr(os, "mkdir", refuse(errno.EROFS))  # permissions would not stop the superuser
    for job, words in [
        (lambda: prepare_folder(disk), f"Cannot write in {disk}"),
        (lambda: prepare_folder(disk / "new"), f"Cannot make the folder {disk / 'new'}"),
        (lambda: write_file(disk / "a", "text", True), f"Cannot write {disk / 'a'}"),
    ]:
        with pytest.raises(OSError, match=re.escape(f"{words}: {os.strerror(errno.EROFS)}")):
            job()
    assert contents(disk) == old


WRITERS = re.compile(
    r"write_(text|bytes)|touch|mkdir|makedirs|rename|unlink|rmtree|copy(2|file|tree)|(sym|hard)link_to|"
    r"savefig|imsave|save_as_dataset|savez(_compressed)?|savetxt|tofile|to_csv|dump|mkstemp|NamedTemporaryFile"
)
OPENERS = re.compile(r"open|fdopen|File|memmap|open_memmap")
INTERNAL_WRITES = {
    "engine/compilation.py": {"write_bytes", "unlink"},  # numba's cache
    "codes/placeholders.py": {"write_text"},  # in a temporary folder, for yt to read
    "quicklook/files.py": {"savefig"},  # into memory
}


def writing_calls(source):
    for call in (node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Call)):
        whole = ast.unparse(call.func)
        name = whole.rpartition(".")[2]
        words = [getattr(one, "value", None) for one in (*call.args, *(one.value for one in call.keywords))]
        modes = [word for word in words if isinstance(word, str) and re.fullmatch(r"[rwxabtc+-]{1,3}", word)]
        if OPENERS.fullmatch(name):
            # numpy maps a file for writing unless it is told otherwise.
            if set("".join(modes)) & set("wxa+") or ("memmap" in name and not modes):
                yield name
        elif WRITERS.fullmatch(name) or whole in ("np.save", "os.replace", "shutil.copy", "shutil.move"):
            yield name


def test_the_search_finds_writes_and_no_reads():
    writes = 'p.open("wb"); h5py.File(p, mode="r+"); np.memmap(p); np.save(p, x); f().write_text(t)'
    assert sorted(writing_calls(writes)) == ["File", "memmap", "open", "save", "write_text"]
    assert not list(writing_calls('p.open("rb"); h5py.File(p); np.memmap(p, mode="r"); json.dumps(x)'))


def test_no_other_source_file_writes_a_users_file():
    package = ROOT / "yt_thermion"
    calls = {
        path.relative_to(package).as_posix(): set(writing_calls(path.read_text("utf-8")))
        for path in package.rglob("*.py")
        if path != package / "saving.py"
    }
    assert {name: found for name, found in calls.items() if found} == INTERNAL_WRITES
