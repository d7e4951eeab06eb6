"""A stopped scan frees its worker, and kills it only if nothing else helps."""

import contextlib
import random
import sys
import threading
import time

import pytest

from lfworker.store.lease import Lease, revoke_leases
from lfworker.tasks import watchdog
from lfworker.tasks.watchdog import Stopped, until_stopped
from tests.harness import wait_for


@pytest.fixture
def exits(monkeypatch):
    """The exit codes of a hasty watchdog that takes this process for a nanny's worker."""
    codes = []
    monkeypatch.setattr(watchdog, "_CHECK_SECONDS", 0.001)
    monkeypatch.setattr(watchdog, "_INTERRUPTS", 1000)
    monkeypatch.setattr(watchdog.multiprocessing, "parent_process", object)
    monkeypatch.setattr(watchdog.os, "_exit", codes.append)
    return codes


def watchdogs_end():
    wait_for(lambda: all(thread.name != "lfscan-watchdog" for thread in threading.enumerate()))


def spin(seconds):
    end = time.monotonic() + seconds
    while time.monotonic() < end:
        time.sleep(0)


def test_work_under_a_lease_is_left_alone(tmp_path, exits):
    done = []
    until_stopped(Lease.take(tmp_path), lambda: done.append(spin(0.02)))
    revoke_leases(tmp_path)
    watchdogs_end()
    assert (done, exits) == ([None], [])


def test_a_stop_at_any_moment_stays_within_its_task(tmp_path, exits):
    draw, gone = random.Random(1).random, Lease(tmp_path, "gone")
    for _ in range(100):
        with contextlib.suppress(Stopped):
            until_stopped(gone, lambda: spin(0.002 * draw()))
    watchdogs_end()
    assert exits == []


def test_a_stop_that_a_finalizer_drops_comes_again(tmp_path, exits, monkeypatch):
    class Slow:
        def __del__(self):
            spin(60)

    def work():
        Slow()
        spin(60)

    reports = []
    monkeypatch.setattr(sys, "unraisablehook", reports.append)
    watchdog._hush_dropped_stops.cache_clear()
    with pytest.raises(Stopped):
        until_stopped(Lease(tmp_path, "gone"), work)
    watchdogs_end()
    assert exits == reports == []


def test_code_that_cannot_be_interrupted_costs_its_worker(tmp_path, exits, monkeypatch):
    monkeypatch.setattr(watchdog, "_INTERRUPTS", 3)
    monkeypatch.setattr(watchdog, "_raise_in", lambda thread, exception: None)
    until_stopped(Lease(tmp_path, "gone"), lambda: wait_for(lambda: exits))
    watchdogs_end()
    assert set(exits) == {1}
