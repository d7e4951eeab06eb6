"""Kill parts of a running service at random, and check that no value is lost or changed.

    python -m scripts.soak [--kills 50] [--seed 0]

Half of the kills hit a service with its embedded cluster, and half one with a scheduler and
workers of their own. After each kill the finished values are compared with an undisturbed run.
"""

import argparse
import itertools
import random
import signal
import tempfile
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np
import psutil

from lfresults.store.dataset import open_results
from tests.harness import ENDED, Process, Scheduler, Server, Worker
from tests.scans import assert_same_results, compute_here, leftovers


def span(start: float, stop: float, num: int) -> dict[str, float]:
    return {"start": start, "stop": stop, "num": num}


REQUESTS: list[dict[str, Any]] = [
    {"parameters": {"beta": span(0.5, 4, 60), "mass": span(0.1, 2.1, 100)}},
    {"parameters": {"beta": span(0.5, 2, 8), "binding": span(0.2, 1.5, 12)}, "observables": "lfwf"},
    {
        "parameters": {"beta": span(1, 4, 40), "sqrt_t_re": 0.2, "sqrt_t_im": span(0.1, 0.8, 30)},
        "continuation": {"mass": [0.8, 1.0, 1.2]},
    },
]


class Workload:
    """Keeps one scan of each request running, and checks them against their references."""

    def __init__(self, server: Server, references: list[Path]) -> None:
        self.server = server
        self.references = references
        self.tally: Counter[str] = Counter()
        self._names = itertools.count()
        self._running: dict[int, str] = {}
        self._sources: list[str] = []
        self._seen: dict[tuple[str, str | None], np.ndarray] = {}

    def refill(self) -> None:
        for kind, request in enumerate(REQUESTS):
            if kind in self._running and self.server.scan(self._running[kind])["status"] in ENDED:
                self._conclude(kind)
            if kind not in self._running:
                self._running[kind] = self.server.submit(request | {"name": f"{next(self._names)}"})

    def finish(self) -> None:
        for kind in list(self._running):
            self._conclude(kind)

    def check(self) -> None:
        while self._sources:
            self.server.http.delete(f"/v1/scans/{self._sources.pop()}").raise_for_status()
        for kind, scan_id in self._running.items():
            for group in (None, "continued") if "continuation" in REQUESTS[kind] else (None,):
                found = open_results(self.server.store(scan_id), group).load()
                expected = open_results(self.references[kind], group)
                done = found["status"].values != 0
                assert done[self._seen.get((scan_id, group), done)].all(), "a value was lost"
                for name in found.data_vars:
                    np.testing.assert_array_equal(
                        found[name].values[done], expected[name].values[done]
                    )
                self._seen[scan_id, group] = done

    def _conclude(self, kind: int) -> None:
        scan = self.server.ended(self._running.pop(kind))
        assert scan["status"] == "successful", scan
        assert scan["progress"]["done"] == scan["progress"]["total"], scan
        assert_same_results(self.server.store(scan["id"]), self.references[kind])
        assert not leftovers(self.server.store(scan["id"]))
        self.tally.update(scans=1, points=scan["progress"]["total"], reused=scan["reused"])
        # Now and then it stays until the next kill, so that kills and deletions hit reuse too.
        if self.tally["scans"] % 4:
            self.server.http.delete(f"/v1/scans/{scan['id']}").raise_for_status()
        else:
            self._sources.append(scan["id"])


def restart(process: Process) -> None:
    process.kill()
    process.start()


@contextmanager
def restart_policy(processes: list[Process]) -> Iterator[None]:
    """As in compose. `dask worker` exits with its scheduler, or if killed while starting."""
    done = threading.Event()

    def watch() -> None:
        while not done.wait(0.2):
            for process in processes:
                if not process.is_alive:
                    restart(process)

    watcher = threading.Thread(target=watch)
    watcher.start()
    try:
        yield
    finally:
        done.set()
        watcher.join()


def kill_a_worker(parents: list[Process], dice: random.Random) -> None:
    while not (workers := [worker for parent in parents for worker in parent.workers()]):
        time.sleep(0.1)
    with suppress(psutil.NoSuchProcess):
        dice.choice(workers).kill()


Kills = dict[str, Callable[[], None]]


def embedded(folder: Path, stack: ExitStack, dice: random.Random) -> tuple[Server, Kills]:
    server = stack.enter_context(Server(folder, workers=2))
    return server, {
        "embedded worker": lambda: kill_a_worker([server], dice),
        "service with its cluster": lambda: restart(server),
    }


def separate(folder: Path, stack: ExitStack, dice: random.Random) -> tuple[Server, Kills]:
    scheduler = stack.enter_context(Scheduler(folder))
    workers: list[Process] = [stack.enter_context(Worker(folder, scheduler.address)) for _ in "ab"]
    server = stack.enter_context(Server(folder, scheduler=scheduler.address))
    stack.enter_context(restart_policy(workers))
    return server, {
        "worker": lambda: kill_a_worker(workers, dice),
        "worker with its nanny": lambda: dice.choice(workers).signal(signal.SIGKILL),
        "scheduler": lambda: restart(scheduler),
        "service alone": lambda: restart(server),
    }


def soak(workload: Workload, kills: Kills, count: int, dice: random.Random) -> None:
    for _ in range(count):
        workload.refill()
        # Most kills should hit running tasks, and a few the recovery from the kill before.
        if dice.random() < 0.8:
            workload.server.wait_for_workers(2)
        time.sleep(dice.uniform(0, 3))
        workload.refill()
        victim = dice.choice(sorted(kills))
        kills[victim]()
        workload.check()
        workload.tally[f"kills of the {victim}"] += 1
        print(f"killed the {victim}", flush=True)
    workload.finish()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kills", type=int, default=50)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    dice, tally = random.Random(options.seed), Counter[str]()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        references = [compute_here(r, folder / f"{n}.zarr") for n, r in enumerate(REQUESTS)]
        half = options.kills // 2
        for setup, count in ((embedded, half), (separate, options.kills - half)):
            with ExitStack() as stack:
                server, kills = setup(folder / setup.__name__, stack, dice)
                workload = Workload(server, references)
                soak(workload, kills, count, dice)
                tally += workload.tally
    for what, number in sorted(tally.items()):
        print(f"{number:>8,} {what}")
    print(f"No value was lost or changed in {options.kills} kills.")


if __name__ == "__main__":
    main()
