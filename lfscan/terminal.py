"""Text for the terminal: a progress bar, aligned columns, and names made harmless."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from rich.console import Console
from rich.progress import (
    BarColumn,
    MofNCompleteColumn,
    Progress,
    TextColumn,
    TimeElapsedColumn,
    TimeRemainingColumn,
)


def printable(text: object) -> str:
    """Spell out control characters, with which a scan's name could drive the terminal."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in str(text))


def aligned(rows: Sequence[Sequence[str]]) -> str:
    """Rows as columns, never cut to the width of the terminal."""
    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in cells)


@contextmanager
def progress_bar(show: bool | None = None) -> Iterator[Callable[..., None]]:
    """Yield `update(done, total, note)`. By default a bar shows where someone can watch it."""
    console = Console(stderr=True)
    if show is None:
        show = console.is_terminal or console.is_jupyter
    if not show:
        yield lambda *_: None
        return
    columns = (BarColumn(), MofNCompleteColumn(), TimeElapsedColumn(), TimeRemainingColumn())
    note = TextColumn("{task.description}", markup=False)
    with Progress(*columns, note, console=console, redirect_stdout=False) as bar:
        task = bar.add_task("starting", total=None)
        yield lambda done, total, note="points": bar.update(
            task, completed=done, total=total, description=printable(note)
        )
