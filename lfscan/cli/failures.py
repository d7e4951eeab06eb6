"""Turn what can go wrong into one message and an exit code."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NoReturn

import click

from lfresults.errors import InvalidRequest
from lfscan.errors import BadArgument, LfscanError, ServerError
from lfscan.terminal import printable

FAILED, BAD_INPUT, INTERRUPTED = 1, 2, 130


@contextmanager
def explained() -> Iterator[None]:
    try:
        yield
    except (click.ClickException, click.exceptions.Exit, click.Abort, BrokenPipeError):
        raise
    except KeyboardInterrupt:
        stop("Interrupted.", INTERRUPTED)
    except Exception as error:
        if os.environ.get("LFSCAN_DEBUG"):
            raise
        message, code = _account(error)
        stop(f"Error: {message}", code)


def stop(message: str, code: int) -> NoReturn:
    click.echo("\n".join(map(printable, message.split("\n"))), err=True)
    sys.exit(code)


def _account(error: Exception) -> tuple[str, int]:
    if isinstance(error, ServerError):
        return str(error), BAD_INPUT if error.status in (400, 413, 422) else FAILED
    if isinstance(error, InvalidRequest):
        return "the request is not valid\n  " + str(error).replace("\n", "\n  "), BAD_INPUT
    if isinstance(error, LfscanError):
        return str(error), BAD_INPUT if isinstance(error, BadArgument) else FAILED
    if isinstance(error, OSError):
        place = f"{error.filename}: " if error.filename else ""
        return f"{place}{error.strerror or error}", FAILED
    from lfresults.selection import (
        BadSelection,  # Slow to import, and only local commands raise it.
    )

    if isinstance(error, BadSelection):
        return str(error), BAD_INPUT
    return f"unexpected {type(error).__name__}: {error} (LFSCAN_DEBUG=1 shows where)", FAILED
