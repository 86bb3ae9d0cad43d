import json
import re

import pytest
from playwright.sync_api import expect

from rig.service.queue import RunQueue
from tests.browser import chromium
from tests.paths import FIXTURES
from tests.rig.history.helpers import Past, virtual_board
from tests.rig.service.helpers import SECRET, running_service

BOARD, CASE, FILE = '<b id="x">a&amp;</b>', "\"><img id=x src=x>'", "<i id=x>tilt.json"
LABEL = "<u id=x>flat</u>"


@pytest.fixture(scope="module")
def past(tmp_path_factory):
    hg = {**virtual_board(), "chip": "ism6hg256x"}
    past = Past(
        tmp_path_factory.mktemp("bench"), {BOARD: virtual_board(paced=True), "b": virtual_board(), "hg": hg}, [CASE]
    )
    past.lengthen_cases()
    for night, letter in enumerate("PPFF"):
        past.night({BOARD: letter}, days_ago=3 - night, figures={"clock_error": night / 1000})
    return past


@pytest.fixture(scope="module")
def browser(past):
    with chromium() as launched, running_service(past, MLC_RIG_TOKEN=SECRET) as (_, client):
        yield launched.new_context(base_url=str(client.base_url))


@pytest.fixture(scope="module")
def tab(browser):
    tab = browser.new_page()
    tab.goto("/runs")
    for token in "not the token", SECRET:
        expect(tab.locator("h1")).to_have_text("Log in")
        tab.get_by_label("Token").fill(token)
        tab.get_by_role("button").click()
    expect(tab.locator("#matrix")).to_be_visible()
    return tab


def assert_shown_as_text(page, *texts):
    for text in texts:
        expect(page.locator("body")).to_contain_text(text)
    assert page.locator("#x").count() == 0


def test_the_first_page_says_what_broke_since_when_and_why_and_leads_to_the_evidence(tab):
    tab.goto("/")
    assert_shown_as_text(tab, BOARD, CASE, "virtual")
    expect(tab.locator("h1")).to_contain_text("1 fail, 1 pass")
    expect(tab.locator("#broken")).to_contain_text("Chip")
    assert tab.locator("#broken a[href^='/runs/']").get_attribute("href") == "/runs/run-3"
    assert tab.locator(".cell.fail i").evaluate_all("all => all.map(i => i.className)") == ["pass"] * 2 + ["fail"] * 2
    tab.locator(".cell.fail").click()
    expect(tab.get_by_role("img", name="clock error")).to_be_visible()
    assert_shown_as_text(tab, f"{CASE} on {BOARD}")
    tab.locator("#broken a[href^='/runs/']").click()
    expect(tab.locator("#results")).to_be_visible()
    assert_shown_as_text(tab, BOARD, CASE)
    with tab.expect_download() as download:
        tab.get_by_role("link", name="capture").first.click()
    assert download.value.path().read_bytes() == bytes(1000)


def test_a_bad_upload_comes_back_with_its_line(tab):
    tab.goto("/upload")
    tab.get_by_label("Config").set_input_files({"name": "<i id=x>.ucf", "mimeType": "text/plain", "buffer": b"Ac zz"})
    tab.get_by_role("button", name="Validate").click()
    assert_shown_as_text(tab, "<i id=x>.ucf, line 1", BOARD)


def test_an_upload_is_followed_live_to_reports_that_show_its_labels_as_text(tab):
    text = (FIXTURES / "configs/tilt_ism6hg256x.json").read_text()
    config = text.replace('"flat"', json.dumps(LABEL)).encode()
    tab.goto("/upload")
    tab.get_by_label("Config").set_input_files({"name": FILE, "mimeType": "application/json", "buffer": config})
    tab.get_by_label("Board").select_option("hg")
    tab.get_by_role("button", name="Validate").click()
    expect(tab.locator("#state .verdict")).to_have_text("pass", timeout=120_000)
    assert_shown_as_text(tab, FILE)
    run_page = tab.url
    tab.get_by_role("link", name="report", exact=True).click()
    assert_shown_as_text(tab, LABEL)
    expect(tab.get_by_role("button", name="Show all")).to_be_visible()
    tab.goto(run_page)
    tab.get_by_role("link", name="Full report").click()
    expect(tab.locator("#results-table .col-verdict")).to_have_text("pass")
    tab.locator("#results-table .col-result").click()
    expect(tab.frame_locator("iframe").get_by_role("button", name="Show all")).to_be_visible()
    tab.locator("#results-table").get_by_role("link", name="report").click()
    assert_shown_as_text(tab, LABEL)


def test_a_run_is_started_and_cancelled_from_the_pages(tab):
    tab.goto("/runs")
    tab.get_by_label("Board").select_option(BOARD)
    tab.get_by_role("button", name="Run").click()
    expect(tab.locator(".live")).to_contain_text(re.compile(r"3 min \d+ s left \w+ \(\d+\)"), timeout=120_000)
    [recording] = tab.request.get(tab.url.replace("/runs/", "/api/runs/")).json()["recording"]
    assert (recording["board"], recording["recorded_s"] + recording["left_s"]) == (BOARD, pytest.approx(200))
    tab.get_by_role("button", name="Cancel").click()
    expect(tab.locator("#state")).to_contain_text("The run was cancelled", timeout=120_000)
    assert_shown_as_text(tab, BOARD)


def test_a_stored_report_runs_no_script_but_ours(tab, past):
    script = "<script>document.body.append('ran')</script><img src=x onerror='document.body.append(1)'>"
    (past.reports / "run-1/report.html").write_text(f'<body>text{script}<iframe srcdoc="<body>text{script}"></iframe>')
    tab.goto("/runs/run-1/files/report.html")
    assert [frame.locator("body").inner_text().strip() for frame in tab.frames] == ["text", "text"]


def test_a_stored_report_cannot_act_as_the_service(tab, past):
    (past.reports / "run-1/report.html").write_text("<form method=post action=/runs></form>")
    tab.goto("/runs/run-1/files/report.html")
    tried = """async () => {
        document.forms[0].submit();
        const answers = ["/api/runs", "/runs"].map(path => fetch(path, {method: "POST", mode: "no-cors"}));
        return [window.origin, ...(await Promise.allSettled(answers)).map(answer => answer.status)];
    }"""
    assert tab.evaluate(tried) == ["null", "rejected", "rejected"]
    assert RunQueue(past.reports).unfinished() == []


def test_a_page_from_elsewhere_cannot_start_a_run_in_a_logged_in_browser(tab, past, tmp_path):
    tab.goto("/")
    (tmp_path / "other.html").write_text(f'<form method="post" action="{tab.url}runs"><button>Go</button></form>')
    tab.goto((tmp_path / "other.html").as_uri())
    tab.get_by_role("button").click()
    expect(tab.locator(".problem")).to_contain_text("another site")
    assert RunQueue(past.reports).unfinished() == []
