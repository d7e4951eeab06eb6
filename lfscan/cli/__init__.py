"""The `lfscan` command. Each subcommand imports what it needs, so that help is instant."""

import io
import sys
from typing import Any

import click

from lfscan.cli import examples, local, remote, results
from lfscan.cli.failures import explained


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)

    def invoke(self, ctx: click.Context) -> Any:
        with explained():
            return super().invoke(ctx)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="lfscan", prog_name="lfscan")
def lfscan() -> None:
    """Parameter scans of Bethe-Salpeter equations and their light-front wave functions.

    Exit codes: 0 done (even with bad points), 1 failed, 2 bad input, 130 interrupted.
    """


for command in (
    examples.examples,
    local.run,
    local.serve,
    *remote.COMMANDS,
    results.export,
    results.plot,
    local.secure,
):
    lfscan.add_command(command)


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        # A terminal that cannot show π should not cost the user a table.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    lfscan(prog_name="lfscan")
