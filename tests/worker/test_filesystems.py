"""Folders as people name them, and filesystems that cannot do what a laptop's can."""

import errno
import fcntl
import mmap
import os
import shutil
import stat
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

import lfengine
import lfscan
from lfresults.errors import ScanError, StoreGone
from lfworker.execution.job import Job
from lfworker.request.checks import parse_request
from lfworker.request.limits import Limits
from lfworker.store.locks import Busy, locked
from lfworker.tasks.batch import VERSION, run_batch

ONE, OTHER = ({"parameters": {"beta": beta, "mass": 1}} for beta in (1, 2))


def refusing(code):
    def refuse(*_, **__):
        raise OSError(code, os.strerror(code))

    return refuse


def test_overwriting_where_an_open_file_cannot_be_removed(tmp_path, monkeypatch):
    out, unlink = tmp_path / "scan.zarr", os.unlink
    lfscan.run(ONE, out)

    def as_on_nfs(path, *, dir_fd=None):
        inode = os.stat(path, dir_fd=dir_fd).st_ino
        if any(os.fstat(file.fd).st_ino == inode for file in psutil.Process().open_files()):
            refusing(errno.EBUSY)()
        unlink(path, dir_fd=dir_fd)

    monkeypatch.setattr(os, "unlink", as_on_nfs)
    assert lfscan.run(OTHER, out, overwrite=True)["beta"] == 2
    assert list(tmp_path.iterdir()) == [out]


def test_old_results_stay_until_the_new_ones_are_safe(tmp_path, monkeypatch):
    out = tmp_path / "scan.zarr"
    lfscan.run(ONE, out)
    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", refusing(errno.ENOSPC))
        with pytest.raises(ScanError, match="No space"):
            lfscan.run(OTHER, out, overwrite=True)
    assert lfscan.open_results(out).load()["beta"] == 1
    out.rename(tmp_path / ".scan.zarr.previous")  # as a kill between the two renames leaves it
    monkeypatch.delattr(lfengine, "solve")
    assert lfscan.run(ONE, out)["status"] == 1


def test_the_working_folder_is_filled_but_never_replaced(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert lfscan.run(ONE, ".")["status"] == 1
    with pytest.raises(ScanError, match="working folder"):
        lfscan.run(OTHER, ".", overwrite=True)
    assert lfscan.open_results(Path.cwd())["beta"] == 1


def test_a_users_file_in_a_store_is_not_overwritten_with_it(tmp_path):
    lfscan.run(ONE, tmp_path / "scan.zarr")
    (tmp_path / "scan.zarr/notes.txt").write_text("mine")
    with pytest.raises(ScanError, match=r"notes\.txt"):
        lfscan.run(OTHER, tmp_path / "scan.zarr", overwrite=True)


def test_a_filesystem_without_locks_shared_maps_or_synced_folders(tmp_path, monkeypatch):
    fsync = os.fsync
    monkeypatch.setattr(fcntl, "flock", refusing(errno.ENOSYS))
    monkeypatch.setattr(mmap, "mmap", refusing(errno.ENODEV))
    monkeypatch.setattr(
        os,
        "fsync",
        lambda fd: (refusing(errno.EINVAL) if stat.S_ISDIR(os.fstat(fd).st_mode) else fsync)(fd),
    )
    assert lfscan.run(ONE, tmp_path / "scan.zarr")["status"] == 1
    job = Job(tmp_path / "guarded.zarr", parse_request(ONE), Limits())
    job.open()
    assert run_batch(VERSION, job.order(next(job.missing())))["counts"] == {"ok": 1}


def test_without_locks_the_holder_is_named_unless_it_is_known_to_be_dead(tmp_path, monkeypatch):
    monkeypatch.setattr(fcntl, "flock", refusing(errno.ENOLCK))
    lock, claim = tmp_path / ".lock", tmp_path / ".lock.owner"
    with locked(lock), pytest.raises(Busy, match=f"process {os.getpid()}"), locked(lock):
        pass
    claim.write_text("123 node17")
    with pytest.raises(Busy, match=f"on node17.*delete {claim}"), locked(lock):
        pass
    dead = subprocess.Popen([sys.executable, "-c", ""])
    dead.wait()
    claim.write_text(f"{dead.pid} {os.uname().nodename}")
    with locked(lock):
        assert claim.read_text().startswith(f"{os.getpid()} ")


def test_a_tilde_is_the_home_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    (tmp_path / "points.csv").write_text("beta,mass\n1,1\n")
    (tmp_path / "scan.yaml").write_text("points: ~/points.csv")
    lfscan.run("~/scan.yaml", "~/scan.zarr")
    assert lfscan.run("~/scan.yaml", reuse="~/scan.zarr").attrs["reused"] == 1
    assert lfscan.open_results("~/scan.zarr").equals(lfscan.open_results(tmp_path / "scan.zarr"))


def test_a_store_that_goes_while_it_is_open_is_not_read_as_missing_values(tmp_path):
    out = tmp_path / "scan.zarr"
    lfscan.run(ONE, out)
    opened = lfscan.open_results(out)
    lfscan.run(OTHER, out, overwrite=True)
    with pytest.raises(StoreGone):
        opened.load()
    opened = lfscan.open_results(out)
    shutil.rmtree(out)
    with pytest.raises(StoreGone):
        opened.load()
