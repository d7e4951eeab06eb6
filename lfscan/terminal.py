"""Text for the terminal: a progress bar, aligned columns, and names made harmless."""

import html
import importlib
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from lfresults.progress import Progress

Show = Callable[..., None]

_NOTEBOOK_SECONDS = 0.3


def printable(text: object) -> str:
    """Spell out control characters, with which a scan's name could drive the terminal."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in str(text))


def aligned(rows: Sequence[Sequence[str]]) -> str:
    """Rows as columns, never cut to the width of the terminal."""
    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in cells)


def progress_bar(show: bool | None = None) -> AbstractContextManager[Show]:
    """Yields `update(done, total, note)`. By default a bar shows where someone can watch it."""
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    in_notebook = hasattr(shell, "kernel")
    if not (in_notebook or sys.stderr.isatty() if show is None else show):
        return nullcontext(lambda *_: None)
    return _notebook_bar() if in_notebook else _terminal_bar()


def scan_reporter(show: Show) -> Callable[["Progress"], None]:
    def report(progress: "Progress") -> None:
        has_begun = progress.workers or progress.done
        show(
            progress.done,
            progress.total,
            progress.waiting or ("points" if has_begun else "starting"),
        )

    return report


@contextmanager
def _terminal_bar() -> Iterator[Show]:
    from rich import progress
    from rich.console import Console

    counts = progress.BarColumn(), progress.MofNCompleteColumn()
    times = progress.TimeElapsedColumn(), progress.TimeRemainingColumn()
    note = progress.TextColumn("{task.description}", markup=False)
    console = Console(stderr=True)
    with progress.Progress(*counts, *times, note, console=console, redirect_stdout=False) as bar:
        task = bar.add_task("starting", total=None)
        yield lambda done, total, note="points": bar.update(
            task, completed=done, total=total, description=printable(note)
        )


@contextmanager
def _notebook_bar() -> Iterator[Show]:
    """Plain HTML, which needs no widgets."""
    display = importlib.import_module("IPython.display").display
    handle, shown = display({"text/plain": "starting"}, raw=True, display_id=True), 0.0

    def update(done: int, total: int, note: str = "points") -> None:
        nonlocal shown
        if done == total or time.monotonic() - shown > _NOTEBOOK_SECONDS:
            text, shown = f"{done}/{total} {printable(note)}", time.monotonic()
            bar = f'<progress value="{done}" max="{total}"></progress> {html.escape(text)}'
            handle.update({"text/plain": text, "text/html": bar}, raw=True)

    yield update
