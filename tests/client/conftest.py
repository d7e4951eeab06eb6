import pytest
from click.testing import CliRunner

from lfscan import Client
from lfscan.cli import lfscan
from tests.harness import Server

TOKEN = "a-token-for-tests"


@pytest.fixture(scope="package")
def server(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("server"), token=TOKEN) as server:
        yield server


@pytest.fixture
def client(server):
    with Client(server.url, TOKEN) as client:
        yield client


@pytest.fixture
def command(tmp_path, monkeypatch):
    """Run `lfscan` in this process, in an empty folder, and check its exit code."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("LFSCAN_DEBUG", raising=False)

    def command(*arguments, code=0, input=None):
        result = CliRunner().invoke(lfscan, list(map(str, arguments)), input=input)
        assert result.exit_code == code, result.output
        assert "unexpected" not in result.stderr
        return result

    return command
