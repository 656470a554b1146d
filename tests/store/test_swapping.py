"""A rerun replaces a result whole, and leaves the user's files as they are."""

import ctypes
import errno
import os
import re
import shutil
import sys
from concurrent.futures import ThreadPoolExecutor
from itertools import count
from pathlib import Path

import pytest

from bomfit.store.claims import claimed
from bomfit.store.names import OUR_FILES
from bomfit.store.swapping import replacing_files

OLD = {"result.json": "old", "residuals.csv": "old", "raster-bom.csv": "old"}
NEW = {"result.json": "new", "residuals.csv": "new", "raster-sunlight.csv": "new"}
USERS = {"notes.txt": "mine", "observations-mine.txt": "mine", "old/result.json": "mine"}
KILLED = 9


def replace(folder, files, ours=OUR_FILES):
    with replacing_files(folder, ours) as draft:
        for name, text in files.items():
            (draft / name).write_text(text)


def contents(folder):
    return {str(path.relative_to(folder)): path.read_text() for path in folder.rglob("*") if path.is_file()}


def fill(folder):
    (folder / "old").mkdir(parents=True)
    for name, text in (OLD | USERS).items():
        (folder / name).write_text(text)
    return folder


def refuse_links(*_, **__):
    raise OSError(errno.EPERM, "Operation not permitted")


def is_stopped(folder, step, how):
    """Replace the files in a child process that is stopped just before its `step`th use of the disk."""
    if child := os.fork():
        status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        assert status in (0, KILLED)
        return status == KILLED
    steps, status = count(), 1

    def stop(event, _):
        if event.startswith(("os.", "open", "ctypes.dlopen")) and next(steps) == step:
            if how == "kill":
                os._exit(KILLED)
            raise KeyboardInterrupt

    try:
        sys.addaudithook(stop)
        replace(folder, NEW)
        status = 0
    except KeyboardInterrupt:
        status = KILLED
    finally:
        os._exit(status)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux exchanges two folders in one step")
@pytest.mark.parametrize("how", ["kill", "ctrl-c"])
def test_a_stop_at_any_moment_leaves_the_old_result_or_the_new(tmp_path, how):
    seen = []
    while is_stopped(folder := fill(tmp_path / str(len(seen)) / "X"), len(seen), how):
        seen.append(contents(folder))
        assert seen[-1] in (OLD | USERS, NEW | USERS)
        replace(folder, NEW)
        assert (contents(folder), list(folder.parent.iterdir())) == (NEW | USERS, [folder])
    assert (seen[0], seen[-1]) == (OLD | USERS, NEW | USERS)


def test_with_no_exchange_and_no_hard_links_the_next_run_mends_a_kill(tmp_path, monkeypatch):
    monkeypatch.setattr(ctypes, "CDLL", lambda name: None)
    monkeypatch.setattr(os, "link", refuse_links)
    steps = 0
    while is_stopped(folder := fill(tmp_path / str(steps) / "X"), steps, "kill"):
        with claimed(folder.parent, None):
            assert contents(folder) in (OLD | USERS, NEW | USERS)
        assert list(folder.parent.iterdir()) == [folder]
        steps += 1
    assert steps > 10 and contents(folder) == NEW | USERS


def test_a_file_that_was_edited_after_a_kill_loses_neither_version(tmp_path):
    shutil.copytree(folder := fill(tmp_path / "X"), tmp_path / ".X.stand-in")
    (folder / "notes.txt").write_text("edited")
    replace(folder, NEW)
    assert contents(folder) == NEW | USERS | {"notes.txt": "edited"}
    assert [path.read_text() for path in tmp_path.glob(".X.kept-*/notes.txt")] == ["mine"]


def test_the_folder_and_the_users_files_are_the_very_same_afterwards(tmp_path, monkeypatch):
    folder = fill(tmp_path / "X")
    (folder / "link").symlink_to("nowhere")
    folder.chmod(0o750)
    paths = [folder, folder / "old", folder / "link", *(folder / name for name in USERS)]
    before = [path.lstat()[:4] for path in paths]  # the mode, inode, device and number of links
    monkeypatch.chdir(folder)
    with (folder / "fit.log").open("w") as log:
        replace(Path(), NEW)
        log.write("written afterwards")
    assert [path.lstat()[:4] for path in paths] == before
    assert contents(Path.cwd()) == NEW | USERS | {"fit.log": "written afterwards"}


def test_writers_of_one_folder_take_turns(tmp_path):
    folder, names = fill(tmp_path / "X"), ("a", "b", "c")
    with ThreadPoolExecutor(4) as pool:
        list(
            pool.map(lambda n: replace(folder, dict.fromkeys(names, str(n)), re.compile("[abc]")), range(60))
        )
    found = contents(folder)
    assert len({found.pop(name) for name in names}) == 1
    assert (found, list(tmp_path.iterdir())) == (OLD | USERS, [folder])
