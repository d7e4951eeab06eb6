"""The code of the last release, in a process of its own beside today's."""

import os
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from typing import Any

RELEASE = "f9d746c"
ROOT = Path(__file__).parent.parent

Call = Callable[..., Any]


@contextmanager
def import_path(*, released: bool) -> Iterator[dict[str, str]]:
    """The environment in which a process imports that release, or else this tree."""
    with tempfile.TemporaryDirectory() as folder:
        if released:
            packages = ["lfengine", "lfscan", "service", "worker"]
            archive = subprocess.check_output(["git", "archive", RELEASE, *packages], cwd=ROOT)
            subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        yield {"PYTHONPATH": f"{folder}{os.pathsep}{ROOT}"}


@contextmanager
def in_process(function: str, *, released: bool) -> Iterator[Call]:
    """Calls "module:name" there, on one thread. That module must suit both engines."""
    with import_path(released=released) as settings:
        settings |= {"OPENBLAS_NUM_THREADS": "1"}
        command, pipe = [sys.executable, "-P", __file__, function], subprocess.PIPE
        with subprocess.Popen(command, stdin=pipe, stdout=pipe, env=os.environ | settings) as child:

            def call(*arguments: Any) -> Any:
                assert child.stdin and child.stdout
                child.stdin.write(pickle.dumps(arguments))
                child.stdin.flush()
                return pickle.load(child.stdout)

            yield call


def _serve(function: str) -> None:
    module, _, name = function.partition(":")
    call = getattr(import_module(module), name)
    while sys.stdin.buffer.peek(1):
        sys.stdout.buffer.write(pickle.dumps(call(*pickle.load(sys.stdin.buffer))))
        sys.stdout.flush()


if __name__ == "__main__":
    _serve(sys.argv[1])
