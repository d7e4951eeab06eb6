"""The command that hands out the examples."""

from importlib.resources import files
from pathlib import Path

import click

from lfscan.cli import options
from lfscan.errors import BadArgument
from lfscan.files import whole_file
from lfscan.request_yaml import load_yaml
from lfscan.terminal import aligned, printable


@click.command()
@click.argument("name", required=False)
@click.option(
    "--out", "-o", type=options.PATH, help="The file, or - to print.  [default: its name]"
)
@options.overwrite
def examples(name: str | None, out: Path | None, overwrite: bool) -> None:
    """List the examples, or write one out."""
    shipped = (file for file in (files("lfscan") / "examples").iterdir() if file.is_file())
    texts = {file.name: file.read_text("utf-8") for file in sorted(shipped, key=lambda f: f.name)}
    if name is None:
        click.echo(aligned([(name, _summary(name, text)) for name, text in texts.items()]))
        return
    chosen = next((n for n in (name, f"{name}.yaml", f"{name}.py") if n in texts), None)
    if chosen is None:
        raise BadArgument(f"there is no example {name!r}; choose from {', '.join(texts)}")
    if str(out) == "-":
        click.echo(texts[chosen], nl=False)
        return
    with whole_file(out := out or Path(chosen), overwrite) as file:
        file.write(texts[chosen].encode())
    click.echo(f"Wrote {printable(out)}")


def _summary(name: str, text: str) -> str:
    return (
        str(load_yaml(text)["name"]) if name.endswith(".yaml") else text.splitlines()[0].strip('"')
    )
