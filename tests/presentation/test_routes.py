import io

import httpx
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from tests.presentation.conftest import SLICE_LIMIT

REQUEST = {
    "name": 'a "name" with $\\bad{$ and β',
    "parameters": {"beta": 0.5, "mass": [1, 1.5, 2.5]},
    "observables": ["coupling", "pda"],
    "grid": {"alpha": {"start": -1, "stop": 1, "num": 21}},
}
WIDE = {
    "model": "monopole",
    "parameters": {"gamma": 2, "mass": [0.5, 1, 1.5]},
    "observables": ["lfwf"],
    "grid": {"alpha": {"start": -1, "stop": 1, "num": 200}, "x": list(range(200))},
}
CONTINUED = {
    "parameters": {"beta": 4, "sqrt_t_re": np.linspace(0.1, 0.5, 16).tolist(), "sqrt_t_im": 0.5},
    "continuation": {"mass": [0.8, 1.0]},
}


class Results:
    def __init__(self, server, request):
        self.id = server.finish(request)["id"]
        self.store = server.store(self.id)
        self.data = xr.open_zarr(self.store, chunks=None).load()
        self.get = lambda path, **query: server.http.get(
            f"/v1/scans/{self.id}/{path}", params=query or None
        )


@pytest.fixture(scope="module")
def scan(server):
    return Results(server, REQUEST)


def table(response):
    return pd.read_csv(io.BytesIO(response.raise_for_status().content))


def test_a_slice_is_json_by_default(scan):
    answer = scan.get("results/pda", mass=1.5, alpha="0.3:0.5").json()
    assert answer["dims"] == {"alpha": 3}
    assert answer["data_vars"]["pda"]["data"] == scan.data.pda[1, 13:16].values.tolist()
    assert answer["data_vars"]["status"]["data"] == "ok"
    assert answer["attrs"]["name"] == REQUEST["name"]


def test_every_format_gives_the_stored_values(scan):
    def fetched(format):
        return io.BytesIO(scan.get("results/coupling", format=format).content)

    for values in (
        pd.read_csv(fetched("csv")).coupling,
        np.loadtxt(fetched("dat"), encoding="utf-8")[:, 1],
        np.load(fetched("npy"))["coupling"],
        xr.load_dataset(fetched("netcdf")).coupling,
    ):
        np.testing.assert_array_equal(values, scan.data.coupling)


def test_a_table_names_the_route_and_the_status_in_words(scan):
    response = scan.get("results/pda", alpha=0, format="csv")
    name = "a-name-with-bad-and-pda.csv"
    assert response.headers["content-disposition"] == f'attachment; filename="{name}"'
    assert table(response).pda_method.tolist() == ["nakanishi", "nakanishi", "none"]
    assert table(response).status.tolist()[:2] == ["ok", "ok"]


def test_the_contents_list_variables_and_coordinates(scan):
    (root,) = scan.get("results").json()
    assert {v["name"]: v["dims"] for v in root["variables"]} == {
        "coupling": ["mass"],
        "pda": ["mass", "alpha"],
    }
    assert {c["name"]: c["values"] for c in root["coordinates"]}["mass"] == [1, 1.5, 2.5]


@pytest.mark.parametrize(
    ("path", "media_type", "mark"),
    [
        ("pda.png?mass=1", "image/png", b"\x89PNG"),
        ("coupling.svg", "image/svg+xml", b"<?xml"),
        ("cuts.pdf?alpha=0.33", "application/pdf", b"%PDF"),
    ],
)
def test_plots(scan, path, media_type, mark):
    response = scan.get(f"plots/{path}")
    assert response.headers["content-type"] == media_type
    assert response.content.startswith(mark)


@pytest.mark.parametrize(
    ("path", "status", "field", "words"),
    [
        ("results/lfwf", 404, "variable", "choose from coupling, pda"),
        ("results/reason", 404, "variable", "choose from"),
        ("results/pda?mass=1.2", 422, "mass", "nearest are 1 and 1.5"),
        ("results/coupling?alpha=0", 422, "alpha", "no coordinate 'alpha'"),
        ("results/pda?format=xlsx", 422, "format", "netcdf"),
        ("results/pda?group=continued", 422, "group", "continuation"),
        ("plots/pda.png?mass=1.2", 422, "mass", "nearest are 1 and 1.5"),
        ("plots/pda.gif", 422, "image_type", "svg"),
        ("plots/coupling.png?kind=map", 422, "kind", "two dimensions"),
    ],
)
def test_refusals_name_field_and_cure(scan, path, status, field, words):
    response = scan.get(path)
    assert response.status_code == status
    assert response.headers["content-type"] == "application/problem+json"
    assert response.json()["errors"][0]["field"] == field
    assert words in response.json()["detail"]


def test_large_slices_are_streamed_limited_and_checked_for_damage(server):
    scan = Results(server, WIDE)
    assert f"the limit is {SLICE_LIMIT:,}" in scan.get("results/lfwf").json()["detail"]
    response = scan.get("results/lfwf", mass=1.5, format="npy")
    assert "content-length" not in response.headers
    np.testing.assert_array_equal(np.load(io.BytesIO(response.content))["lfwf"], scan.data.lfwf[2])
    for chunk in (scan.store / "lfwf_error").glob("c.*"):
        chunk.write_bytes(chunk.read_bytes()[:-1])
    for path in ("results/lfwf?mass=1.5", "results/lfwf?mass=1&x=0", "plots/lfwf.png?mass=1"):
        assert "damaged" in scan.get(path).json()["detail"]


def test_the_continuation_is_a_group(server):
    scan = Results(server, CONTINUED)
    stored = xr.open_zarr(scan.store, group="continued")
    found = table(scan.get("results/coupling", group="continued", mass=1, format="csv"))
    for name in ("coupling", "coupling_error", "coupling_sigma"):
        assert found[name].tolist() == [stored[name].values[1]]
    found = table(scan.get("results/coupling", format="csv"))
    np.testing.assert_array_equal(found.coupling_re + 1j * found.coupling_im, scan.data.coupling)
    assert [entry["group"] for entry in scan.get("results").json()] == [None, "continued"]
    assert scan.get("plots/coupling.png", group="continued").is_success


def test_pending_points_are_empty(server):
    binding = {"start": 0.1, "stop": 1, "num": SLICE_LIMIT}
    scan_id = server.submit({"parameters": {"beta": 0.5, "binding": binding}})
    query = {"binding": "0.999:", "format": "csv"}
    found = table(server.http.get(f"/v1/scans/{scan_id}/results/coupling", params=query))
    server.http.delete(f"/v1/scans/{scan_id}")
    assert "pending" in set(found.status)
    assert (found.coupling.isna() == (found.status == "pending")).all()


def test_only_the_pages_need_no_token(server, scan):
    with httpx.Client(base_url=server.url, trust_env=False) as stranger:
        for path in ("results", "results/pda", "plots/pda.png"):
            assert stranger.get(f"/v1/scans/{scan.id}/{path}").status_code == 401
        for path in ("/", "/docs", "/static/app.js"):
            assert "default-src 'self'" in stranger.get(path).headers["content-security-policy"]
        assert stranger.get("/static/..%2F__init__.py").status_code == 404


WORDS = st.sampled_from(["mass", "alpha", "beta", "state", "along", "kind", "group", "format", ""])
VALUES = st.sampled_from(["1", "0", "1,", ":", "1e999", "-1e308:1e308", "map", "mass", "\0", "npy"])
PATHS = st.builds(
    str.format,
    st.sampled_from(["results/{}", "plots/{}.svg"]),
    st.sampled_from(["pda", "pda_error", "pda_method", "coupling", "status", "mass", "cuts"]),
)


@settings(max_examples=60, deadline=None, derandomize=True, suppress_health_check=list(HealthCheck))
@given(path=PATHS, query=st.dictionaries(WORDS, VALUES | st.text(max_size=4), max_size=2))
def test_no_query_breaks_the_server(scan, path, query):
    assert scan.get(path, **query).status_code in (200, 404, 422)
