"""The compose file, without a Docker engine: its form, and its very commands on loopback."""

import contextlib
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import httpx
import pytest
import yaml

from tests.harness import Process, environment, free_port, wait_for

ROOT = Path(__file__).parents[2]
SERVICES = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]


def test_compose_accepts_the_file():
    for compose in (["docker-compose"], ["docker", "compose"]):
        if shutil.which(compose[0]) and not run([*compose, "version", "--short"]).returncode:
            result = run([*compose, "config", "-q"])
            assert (result.returncode, result.stderr) == (0, "")
            return
    pytest.skip("install docker-compose to have docker-compose.yml validated")


def run(command):
    return subprocess.run(command, cwd=ROOT, env=environment(), capture_output=True, text=True)


def test_only_the_service_is_published_and_everything_restarts():
    assert {name: entry["ports"] for name, entry in SERVICES.items() if "ports" in entry} == {
        "service": ["${LFSCAN_BIND:-127.0.0.1}:${LFSCAN_PORT:-8000}:8000"]
    }
    assert {entry["restart"] for entry in SERVICES.values()} == {"unless-stopped"}
    assert SERVICES["worker"]["volumes"] == SERVICES["service"]["volumes"]


def test_the_image_is_not_run_as_root_and_gets_the_files_it_needs():
    dockerfile = (ROOT / "Dockerfile").read_text()
    assert re.findall(r"^USER (.+)", dockerfile, re.MULTILINE) == ["1000:1000"]
    included = re.findall(r"^!(.+)", (ROOT / ".dockerignore").read_text(), re.MULTILINE)
    assert [name for name in included if not (ROOT / name).exists()] == []
    assert set(re.findall(r"/src/(\S+)", dockerfile)) <= set(included)


def test_a_scan_runs_through_the_listed_commands(tmp_path):
    ports = {port: str(free_port()) for port in ("8000", "8786", "8787", "8790")}
    places = {"0.0.0.0": "127.0.0.1", "//scheduler": "//127.0.0.1", "/data": f"{tmp_path}/data"}
    changes = ports | places | {"${LFSCAN_TOKEN:-}": ""}

    def local(text):
        return re.sub("|".join(map(re.escape, changes)), lambda match: changes[match[0]], text)

    def local_command(words):
        return [str(Path(sys.executable).with_name(words[0])), *map(local, words[1:])]

    def is_healthy(entry):
        return run(local_command(entry["healthcheck"]["test"][1:])).returncode == 0

    assert not any(map(is_healthy, SERVICES.values()))
    with contextlib.ExitStack() as stack:
        for name, entry in SERVICES.items():
            env = {key: local(value) for key, value in entry.get("environment", {}).items()}
            command = local_command(shlex.split(entry["command"]))
            stack.enter_context(Process(command, tmp_path / f"{name}.log", env))
        wait_for(lambda: all(map(is_healthy, SERVICES.values())), "the health checks")

        url, token = local("http://127.0.0.1:8000/v1/scans"), (tmp_path / "data/token").read_text()
        http = stack.enter_context(httpx.Client(trust_env=False, timeout=60))
        assert http.get(url).status_code == 401
        http.headers["Authorization"] = f"Bearer {token.strip()}"
        scan = http.post(url, json={"parameters": {"beta": 0.5, "binding": [0.1, 1]}}).json()
        wait_for(lambda: http.get(f"{url}/{scan['id']}").json()["points"]["ok"] == 2, "the scan")
    assert token.strip() not in (tmp_path / "service.log").read_text()
