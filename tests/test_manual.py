"""The examples in README.md and docs/ are run, page by page, in the order of the page.

- `python` blocks share one namespace, and 127.0.0.1:8000 stands for a real server.
- `yaml` and `json` blocks with `parameters` must be valid requests. One that begins with
  `# name.yaml` is saved under that name.
- In `sh` blocks, lines that call `lfscan` or `curl` are run. Those that serve, need a cluster or
  hold placeholders in capitals have only their options checked.
- A block after the comment `<!-- not run -->` is checked without being run.
"""

import contextlib
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import click
import pytest

from lfscan.cli import lfscan
from lfscan.request_yaml import load_yaml
from lfworker.request.checks import parse_request
from tests.harness import PATIENCE, Server, environment

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
BLOCK = re.compile(r"(<!-- not run.*-->\s*)?^```(\w*)\n((?s:.*?))^```", re.MULTILINE)
ADDRESS = re.compile(r"(127\.0\.0\.1|localhost):8000")
LFSCAN_CALL = re.compile(r"(?:^|[ (])lfscan ([^|#>);&]*)")
RUNNABLE = re.compile(r"(\w+=\$\()?(lfscan |curl .*(127\.0\.0\.1|localhost):8000)")
NEEDS_MORE = re.compile(r"lfscan serve|--scheduler|--server|lfscan .* [A-Z]{2,}\b")
SHELLS = ("sh", "bash", "shell", "console")


class Block(NamedTuple):
    language: str
    text: str
    runs: bool
    place: str


def blocks(page):
    text = page.read_text("utf-8")
    for found in BLOCK.finditer(text):
        line = text.count("\n", 0, found.start(3)) + 1
        yield Block(found[2], found[3], not found[1], f"{page.name}:{line}")


def shell_lines(block):
    lines = block.text.replace("\\\n", " ").splitlines()
    return [line.removeprefix("$ ").strip().replace(".venv/bin/", "") for line in lines]


def is_request(block):
    pattern = {"yaml": r"^parameters:", "json": '"parameters":'}
    return block.language in pattern and re.search(pattern[block.language], block.text, re.M)


def check_options(line):
    for call in LFSCAN_CALL.findall(line.partition("#")[0]):
        name, *words = shlex.split(call)
        command = lfscan if name.startswith("-") else lfscan.commands[name]
        known = {opt for each in command.get_params(click.Context(command)) for opt in each.opts}
        assert {word.partition("=")[0] for word in words if re.match(r"--?\w", word)} <= known, line


class Reader:
    """Someone who follows a page in one folder, with one interpreter and one shell."""

    def __init__(self, url):
        self.address = url.removeprefix("http://")
        self.names = {"__name__": "__main__"}
        path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
        self.variables = environment({"PATH": path, "LFSCAN_URL": url})

    def follow(self, block):
        if is_request(block):
            parse_request(load_yaml(block.text))
            if named := re.match(r"# ([\w-]+\.yaml)\n", block.text):
                Path(named[1]).write_text(block.text, "utf-8")
        elif block.language == "python":
            code = compile(ADDRESS.sub(self.address, block.text), block.place, "exec")
            if block.runs:
                exec(code, self.names)
        elif block.language in SHELLS:
            for line in shell_lines(block):
                check_options(line)
                if block.runs and RUNNABLE.match(line) and not NEEDS_MORE.search(line):
                    self.run(ADDRESS.sub(self.address, line), block.place)

    def run(self, line, place):
        if "curl " in line and not shutil.which("curl"):
            pytest.skip(f"{place} needs curl")
        # Curl must fail on a refusal, and the variables that a line sets must outlive it.
        script = f'set -aeo pipefail\ncurl() {{ command curl --fail "$@"; }}\n{line}\nenv -0 >.env'
        result = subprocess.run(
            ["bash", "-c", script], env=self.variables, capture_output=True, timeout=PATIENCE
        )
        assert result.returncode == 0, f"{place}: {line}\n{result.stderr.decode()}"
        pairs = Path(".env").read_text().split("\0")[:-1]
        self.variables = dict(pair.split("=", 1) for pair in pairs)


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("server")) as server:
        yield server


def has_examples(page):
    return any(is_request(b) or b.language in ("python", *SHELLS) for b in blocks(page))


@pytest.mark.parametrize("page", list(filter(has_examples, PAGES)), ids=lambda page: page.name)
def test_the_examples_work(page, server, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.setenv("LFSCAN_URL", server.url)
    monkeypatch.delenv("LFSCAN_TOKEN", raising=False)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    reader = Reader(server.url)
    with contextlib.chdir(tmp_path):
        for block in blocks(page):
            reader.follow(block)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    prose = BLOCK.sub("", page.read_text("utf-8"))
    targets = re.findall(r"\]\((?!\w+:)([\w./-]+\.\w+|[\w./-]+/)[#)]", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


@pytest.mark.parametrize(
    ("language", "text"),
    [
        ("python", "assert False"),
        ("sh", "lfscan serve --folder data"),
        ("sh", "id=$(lfscan run absent.yaml --dry-run)"),
    ],
)
def test_a_broken_example_is_noticed(language, text, tmp_path):
    with contextlib.chdir(tmp_path), pytest.raises(AssertionError):
        Reader("http://127.0.0.1:1").follow(Block(language, text, True, "here"))
