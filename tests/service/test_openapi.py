"""Schemathesis against a real server: whatever it sends, the answer is as documented."""

import sys

from tests.harness import Process, Server


def test_no_input_gives_a_500(tmp_path):
    # The limits keep small whatever valid scans the fuzzer comes up with.
    limits = {"LFSCAN_MAX_POINTS": 50, "LFSCAN_MAX_POINT_VALUES": 2000}
    request = {"parameters": {"beta": 1, "mass": [1, 3]}, "observables": ["coupling", "pda"]}
    with Server(tmp_path, env=limits) as server:
        scan_id = server.finish(request)["id"]
        options = ["--max-examples", 25, "--seed", 1, "--generation-database", "none"]
        options += ["--checks", "not_a_server_error,status_code_conformance", "--no-color"]
        options += ["--suppress-health-check", "all", "--request-timeout", 120]
        command = [sys.executable, "-m", "schemathesis.cli", "run", f"{server.url}/openapi.json"]

        def fuzz(*more):
            with Process([*command, *options, *more], tmp_path / "fuzz.log") as fuzzer:
                assert fuzzer.wait() == 0, fuzzer.output[-5000:] + server.output[-5000:]

        # First the routes that read, on a scan that exists; then all, on whatever it invents.
        settings = tmp_path / "schemathesis.toml"
        settings.write_text(f'[parameters]\n"path.scan_id" = "{scan_id}"\n"path.variable" = "pda"')
        fuzz("--phases", "fuzzing", "--include-method", "GET")
        settings.unlink()
        fuzz("--phases", "examples,coverage,fuzzing")
    assert "Traceback" not in server.output
