"""The web page in headless Chromium, against a real server that asks for a token."""

import shutil
import zipfile

import pandas as pd
import pytest

from lfworker.request.checks import parse_request
from tests.harness import PATIENCE

playwright = pytest.importorskip("playwright.sync_api", reason="the web page needs playwright")
expect = playwright.expect
expect.set_options(timeout=PATIENCE * 1000)

CHROMIUM = next(filter(None, map(shutil.which, ["chromium", "chromium-browser"])), None)
QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]
NAME = "<script>window.ran = 1</script><img src=x onerror='window.ran = 1'>"

pytestmark = pytest.mark.skipif(
    not CHROMIUM, reason="the web page is not tested, because no `chromium` is on PATH"
)


@pytest.fixture(scope="module")
def browser():
    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=CHROMIUM, args=QUIET)
        yield browser
        browser.close()


@pytest.fixture
def stranger(browser, server):
    """A tab without the token. No script may fail in it, and no request may go astray."""
    errors, urls = [], []
    with browser.new_context(base_url=server.url) as context:
        context.set_default_timeout(PATIENCE * 1000)
        page = context.new_page()
        page.on("pageerror", lambda error: errors.append(error))
        page.on("request", lambda request: urls.append(request.url.removeprefix("blob:")))
        yield page
    assert not errors
    assert all(url.startswith(server.url) and server.token not in url for url in urls)


@pytest.fixture
def page(stranger, server):
    stranger.add_init_script(f"sessionStorage.setItem('lfscan-token', '{server.token}')")
    stranger.goto("/")
    return stranger


def press(page, text):
    page.get_by_role("button", name=text, exact=True).click()


def saved(page, text):
    with page.expect_download() as download:
        press(page, text)
    return download.value.path()


def test_the_token_is_asked_for(stranger):
    stranger.goto("/")
    stranger.fill("#token", "mistaken")
    press(stranger, "Use this token")
    expect(stranger.locator("#token-error")).to_have_text("That token is wrong.")
    stranger.fill("#token", "a-token")
    press(stranger, "Use this token")
    press(stranger, "Estimate")
    expect(stranger.locator("#outcome")).to_contain_text("3 points")


def test_errors_stand_beside_their_fields(page):
    beta = page.locator("[data-field='parameters.beta'] .error")
    for text, message in [("0,5", "decimals with a point"), ("-1", "0 or more"), ("", "needs")]:
        page.fill("[name='parameters.beta']", text)
        press(page, "Start scan")
        expect(beta).to_contain_text(message)
    page.fill("[name='parameters.beta']", "0.5")
    page.fill("[name=tolerance]", "2")
    press(page, "Start scan")
    expect(page.locator("[data-field=tolerance] .error")).to_contain_text("less than 1")
    expect(beta).to_be_hidden()


def test_the_form_sends_each_example_unchanged(page, server):
    examples = server.http.get("/static/examples.json").json()
    assert {"ladder", "monopole", "maris_tandy"} <= {example["model"] for example in examples}
    for example in examples:
        page.select_option("[name=example]", label=example["name"])
        with page.expect_request("**/v1/scans?dry_run=true") as sent:
            press(page, "Estimate")
        request = parse_request(sent.value.post_data_json)
        assert request.document() == parse_request(example).document()


def test_from_the_form_to_plot_table_and_reasons(page, server):
    page.fill("[name=name]", NAME)
    page.select_option("[name=kinematics]", "mass")
    page.fill("[name='parameters.mass']", "1, 1.5, 2.5")
    page.check("[value=pda]")
    press(page, "Start scan")
    expect(page.locator("h1 .pill")).to_have_text("successful")
    expect(page.locator("#scan-name")).to_have_text(NAME)
    expect(page.locator("#scans")).to_contain_text(NAME)
    expect(page.locator("#progress")).to_contain_text("2 ok")
    (problem,) = server.http.get(f"/v1/scans/{page.url.split('/')[-1]}/problems").json()["problems"]
    expected = ["mass = 2.5", problem["status"].replace("_", " "), problem["reason"]]
    expect(page.locator("#problems td")).to_have_text(expected)

    page.select_option("[name=variable]", label="pda")
    page.select_option("select[name=mass]", "1.5")
    expect(page.locator("#plot[data-source$='pda.json?mass=1.5'] .trace").first).to_be_visible()
    expect(page.locator("#values tbody tr")).to_have_count(41)
    page.reload()
    expect(page.locator("select[name=mass]")).to_have_value("1.5")
    table = pd.read_csv(saved(page, "csv"))
    assert (len(table), set(table.mass)) == (41, {1.5})
    with zipfile.ZipFile(saved(page, "Download store")) as archive:
        assert "pda/zarr.json" in archive.namelist()

    page.select_option("[name=variable]", label="cuts")
    expect(page.locator("#cuts[data-source*='cuts.svg?mass=1.5']")).to_be_visible()
    page.fill("input[name=alpha]", "7")
    page.press("input[name=alpha]", "Enter")
    expect(page.get_by_text("alpha must be one number")).to_be_visible()
    expect(page.locator("#cuts")).to_be_hidden()

    page.get_by_text("Add values").click()
    expect(page.locator("[name='parameters.mass']")).to_have_value("1, 1.5, 2.5")
    assert page.evaluate("window.ran") is None


def test_overlaid_scans_keep_their_names_as_text(page, server):
    ids = [
        server.submit({"name": name, "parameters": {"beta": beta, "binding": [0.1, 0.2, 0.5]}})
        for name, beta in [("plain", 0.5), (NAME, 1)]
    ]
    for scan_id in ids:
        server.ended(scan_id)
    page.goto(f"/#scan/{ids[0]}?with={ids[1]}&yscale=log")
    expect(page.locator("#plot .legendtext")).to_have_text(["plain", NAME])
    assert page.locator("#plot").evaluate("plot => plot.layout.yaxis.type") == "log"
    page.locator("#plot").evaluate("p => Plotly.Fx.hover(p, [{curveNumber: 1, pointNumber: 1}])")
    expect(page.locator("#plot .hovertext")).to_contain_text(NAME)
    assert page.evaluate("window.ran") is None


def test_adding_values_reuses_the_old_ones(page, server):
    scan_id = server.submit({"parameters": {"beta": 0.7, "binding": [0.1, 0.2]}})
    server.ended(scan_id)
    page.goto(f"/#scan/{scan_id}")
    page.get_by_text("Add values").click()
    page.fill("[name='parameters.binding']", "0.1, 0.2, 0.3")
    press(page, "Start scan")
    expect(page.locator("#progress")).to_contain_text("3 ok")
    grown = server.http.get(f"/v1/scans/{page.url.split('/')[-1].split('?')[0]}").json()
    assert grown["reused"] == 2


def test_watch_cancel_resume_and_delete(page, server):
    binding = {"start": 0.1, "stop": 1, "num": 500_000}
    scan_id = server.submit({"name": "long", "parameters": {"beta": 0.5, "binding": binding}})
    page.locator(f"#scans a[href='#scan/{scan_id}']").click()
    expect(page.locator("#progress .key").first).to_contain_text("pending")
    expect(page.locator("#progress")).to_contain_text(" ok")
    expect(page.locator("#plot")).to_be_visible()
    press(page, "Cancel")
    expect(page.locator("h1 .pill")).to_have_text("cancelled")
    press(page, "Resume")
    expect(page.get_by_role("button", name="Cancel")).to_be_visible()
    page.once("dialog", lambda dialog: dialog.accept())
    press(page, "Delete")
    expect(page.locator("h1")).to_have_text("New scan")
    assert server.http.get(f"/v1/scans/{scan_id}").status_code == 404
    page.goto(f"/#scan/{scan_id}")
    expect(page.locator("main .notice")).to_contain_text("scan")


def test_the_api_reference_lists_every_route(stranger, server):
    stranger.goto("/docs")
    paths = server.http.get("/openapi.json").json()["paths"]
    summaries = [route["summary"] for methods in paths.values() for route in methods.values()]
    expect(stranger.locator(".opblock-summary-description")).to_have_count(len(summaries))
    shown = stranger.locator(".opblock-summary-description").all_inner_texts()
    assert sorted(shown) == sorted(summaries)
