import http.client
import socket
import stat

import pytest

from lfresults.errors import ScanError
from lfservice.security import Access
from lfservice.server import serve
from tests.harness import Server

POINT = {"parameters": {"beta": 1, "mass": 1}}
TOKEN = "a-token-for-the-tests"


@pytest.fixture(scope="module")
def guarded(tmp_path_factory):
    env = {"LFSCAN_ALLOWED_HOSTS": "scans.example"}
    with Server(tmp_path_factory.mktemp("guarded"), token=TOKEN, env=env) as server:
        yield server


@pytest.mark.parametrize("host", ["0.0.0.0", "::", "", "scans.example"])
def test_another_address_needs_a_token(host, tmp_path, monkeypatch):
    monkeypatch.delenv("LFSCAN_TOKEN", raising=False)
    monkeypatch.delenv("LFSCAN_TOKEN_FILE", raising=False)
    monkeypatch.delattr(socket, "create_server")  # nothing is bound, even if the check fails
    with pytest.raises(ScanError, match="LFSCAN_TOKEN"):
        serve(tmp_path / "data", host)
    assert not (tmp_path / "data").exists()
    Access(TOKEN).check_address(host)


@pytest.mark.parametrize(
    "authorization", ["", "Bearer", "Bearer x", f"Basic {TOKEN}", b"Bearer \xe9"]
)
def test_every_v1_route_needs_the_token(guarded, authorization):
    paths = guarded.http.get("/openapi.json").json()["paths"]
    for path in (path for path in paths if path.startswith("/v1")):
        for method in paths[path]:
            response = guarded.http.request(method, path, headers={"Authorization": authorization})
            assert response.status_code == 401, path
            assert response.headers["www-authenticate"] == "Bearer"
    assert guarded.http.get("/healthz", headers={"Authorization": authorization}).is_success


def test_the_token_is_not_taken_from_a_url_and_never_logged(guarded):
    query = {"token": TOKEN, "access_token": TOKEN}
    response = guarded.http.get("/v1/scans", params=query, headers={"Authorization": ""})
    assert response.status_code == 401
    scan_id = guarded.submit(POINT)
    guarded.act(scan_id, "cancel")
    assert scan_id in guarded.output
    assert TOKEN not in guarded.output + response.text + repr(Access(TOKEN))


def test_a_token_file_is_made_once_and_kept_private(tmp_path, monkeypatch):
    monkeypatch.setenv("LFSCAN_TOKEN", "")
    monkeypatch.setenv("LFSCAN_TOKEN_FILE", str(tmp_path / "token"))
    token = Access.from_environment().token
    assert len(token) > 30
    assert stat.S_IMODE((tmp_path / "token").stat().st_mode) == 0o600
    assert Access.from_environment().token == token
    monkeypatch.setenv("LFSCAN_TOKEN", TOKEN)
    assert Access.from_environment().token == TOKEN


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "foreign.example"},
        {"Host": "127.0.0.1.foreign.example"},
        {"Host": "foreign.example", "Origin": "http://foreign.example"},
        {"Host": "["},
        {"Origin": "http://foreign.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "image"},
    ],
)
def test_a_foreign_page_cannot_drive_a_local_server(server, headers):
    assert server.http.post("/v1/scans", json=POINT, headers=headers).status_code in (400, 403)
    assert server.http.get("/v1/scans", headers=headers).status_code in (400, 403)
    assert server.http.get("/v1/scans").json()["total"] == 0


def test_the_servers_own_page_can(server, guarded):
    for host in (f"127.0.0.1:{server.port}", "localhost:9000", "[::1]:9000"):
        headers = {"Host": host, "Origin": f"http://{host}", "Sec-Fetch-Site": "same-origin"}
        assert server.http.post("/v1/scans", json=POINT, headers=headers).is_success
    assert guarded.http.get("/v1/scans", headers={"Origin": "https://scans.example"}).is_success
    assert not guarded.http.get("/v1/scans", headers={"Origin": "https://x.example"}).is_success


def test_no_key_escapes_its_scan(server):
    scan_id, other = (server.finish(POINT | {"name": name})["id"] for name in "ab")
    keys = [
        "../../registry.sqlite",
        "%2e%2e%2f%2e%2e%2fregistry.sqlite",
        f"../{other}.zarr/zarr.json",
        f"coupling/../../{other}.zarr/coupling/c",
        str(server.store(other) / "zarr.json"),
        "coupling/c%00",
        "coupling/c.0",
        "coupling",
    ]
    for key in [*keys, "coupling/c"]:
        # Unlike httpx, this client sends the dots as they are.
        connection = http.client.HTTPConnection("127.0.0.1", server.port)
        connection.request("GET", f"/v1/scans/{scan_id}/zarr/{key}")
        assert connection.getresponse().status == (404 if key in keys else 200), key
        connection.close()
