"""Faults inside real Dask workers, which load this file as a preload script.

A test steers them through a folder.
"""

import errno
import json
import os
import re
import signal
import time
from pathlib import Path

FOLDER_VARIABLE = "TEST_FAULTS"


class Faults:
    """`set(kill=[0.3])` hits the points of that mass; `set(hold_above=1)` stalls heavier ones.

    The other rules are `hang` and `crash` (lists of masses), `hold_reducer` and `disk_full`.
    """

    def __init__(self, folder):
        self.folder = Path(folder)
        self.folder.mkdir(parents=True, exist_ok=True)
        self.env = {
            FOLDER_VARIABLE: self.folder,
            "DASK_DISTRIBUTED__WORKER__PRELOAD": json.dumps([__file__]),
        }
        self.reset()

    def reset(self):
        self.set()
        for log in ("solved", "held"):
            (self.folder / log).write_text("")

    def set(self, **rules):
        (self.folder / "draft").write_text(json.dumps(rules))
        (self.folder / "draft").replace(self.folder / "rules")

    def solved(self):
        """The mass, or √t as text, of every solve begun since the last reset."""
        return [json.loads(line) for line in (self.folder / "solved").read_text().splitlines()]

    def held(self):
        """The ids of the processes that have run into a hold."""
        return [int(line) for line in (self.folder / "held").read_text().split()]


def dask_setup(worker):
    import lfengine
    from lfengine import continuation
    from lfworker.tasks import batch

    # On a busy machine, the rest of a sliced batch would queue behind those that are held.
    batch.SLICE_SECONDS = 30
    folder = Path(os.environ[FOLDER_VARIABLE])
    solve, continue_to, fsync = lfengine.solve, continuation.continue_to, os.fsync

    def rule(name, default=()):
        return json.loads((folder / "rules").read_text()).get(name, default)

    def note(log, entry):
        with (folder / log).open("a") as file:
            file.write(f"{json.dumps(entry)}\n")

    def hold_while(condition):
        if condition():
            note("held", os.getpid())
        while condition():
            time.sleep(0.02)

    def faulty_solve(**arguments):
        mass = arguments.get("mass")
        note("solved", str(arguments.get("sqrt_t")) if mass is None else mass)
        hold_while(lambda: mass is not None and mass > rule("hold_above", float("inf")))
        if mass in rule("kill"):
            os.kill(os.getpid(), signal.SIGKILL)
        if mass in rule("hang"):
            re.match(r"(a+)+$", "a" * 64 + "b")  # as compiled code may, it keeps the GIL
        if mass in rule("crash"):
            raise ZeroDivisionError("division by zero")
        return solve(**arguments)

    def faulty_continue_to(*arguments, **options):
        hold_while(lambda: rule("hold_reducer", False))
        return continue_to(*arguments, **options)

    def faulty_fsync(descriptor):
        if rule("disk_full", False):
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        fsync(descriptor)

    lfengine.solve, os.fsync = faulty_solve, faulty_fsync
    continuation.continue_to = faulty_continue_to
