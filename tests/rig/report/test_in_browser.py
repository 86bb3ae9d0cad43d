import json

import numpy as np
import pytest
from playwright.sync_api import expect

from rig.checks.compare.judge import judge_comparison
from rig.checks.minimums import Minimums
from rig.configs.load import parse_config
from rig.report.compare.page import write_comparison_page
from tests.browser import chromium
from tests.paths import FIXTURES
from tests.rig.checks.synthetic import record, tour

LABEL = "</script><!--<img id=x src=x>\"'&amp;"


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    """Every result comes one window late, so there is a mismatch at each change of class."""
    source = (FIXTURES / "configs/activity_ism6hg256x.json").read_text().replace('"walking"', json.dumps(LABEL))
    config = parse_config(source.encode(), "activity.json")
    comparison = judge_comparison(config, record(config, tour(config, 200), late=1, probe=True), Minimums())
    path = tmp_path_factory.mktemp("report") / "report.html"
    write_comparison_page(comparison, LABEL, path)
    return comparison.findings, path.as_uri()


@pytest.fixture(scope="module")
def browser():
    with chromium() as launched:
        yield launched


@pytest.fixture
def tab(browser, report):
    tab, unexpected = browser.new_page(), []
    tab.on("pageerror", unexpected.append)
    tab.on("request", lambda request: request.url == report[1] or unexpected.append(request.url))
    tab.goto(report[1])
    tab.wait_for_selector(".timeline[data-stop]")
    yield tab
    tab.close()
    assert unexpected == []


def view(tab):
    return tab.evaluate("""async () => {
        await new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)));
        const {start, stop} = document.querySelector(".timeline").dataset;
        return [Number(start), Number(stop)];
    }""")


def drag(tab, start, stop):
    chart = tab.locator(".lines .u-over").first
    chart.scroll_into_view_if_needed()
    box = chart.bounding_box()
    tab.mouse.move(box["x"] + start * box["width"], box["y"] + 20)
    tab.mouse.down()
    tab.mouse.move(box["x"] + stop * box["width"], box["y"] + 20, steps=3)
    tab.mouse.up()


def test_dragging_zooms_and_pans_and_one_cursor_crosses_all_panels(tab):
    drag(tab, 0.25, 0.5)
    assert view(tab) == pytest.approx([50, 100], abs=0.5)
    tab.keyboard.down("Shift")
    drag(tab, 0.6, 0.4)
    tab.keyboard.up("Shift")
    assert view(tab) == pytest.approx([60, 110], abs=0.5)
    tab.locator(".lines .u-over").first.hover()
    expect(tab.locator(".status")).to_contain_text("Chip: ")
    assert float(tab.locator(".status").inner_text().split()[0]) == pytest.approx(85, abs=0.6)
    cursors = tab.locator(".u-cursor-x:visible").evaluate_all("all => all.map(x => x.getBoundingClientRect().left)")
    assert (len(cursors), len(set(cursors))) == (9, 1)
    tab.get_by_role("button", name="Show all").click()
    assert view(tab) == [0, 200]


def test_next_and_previous_reach_every_mismatch(tab, report):
    alignment = report[0].alignment
    times = [alignment.grid.end(alignment.windows[offset]) / 30 for offset in np.flatnonzero(alignment.mismatch)]
    assert len(times) > len(report[0].explanations)
    shown = []
    for _ in times:
        tab.keyboard.press("n") if shown else tab.get_by_role("button", name="Next").click()
        shown.append(float(tab.locator(".status").inner_text().split()[0]))
    assert shown == pytest.approx([time + 0.25 for time in times], abs=0.01)
    tab.get_by_role("button", name="Previous").click()
    start, stop = view(tab)
    assert start < times[-2] < stop < start + 15
    expect(tab.get_by_role("spinbutton")).to_have_value(str(len(times) - 1))


def test_a_mismatch_shows_its_path_on_the_tree_with_the_values_of_emulator_and_chip(tab, report):
    explanation = report[0].explanations[2]
    tab.get_by_role("spinbutton").fill("3")
    tab.keyboard.press("Enter")
    marked = tab.locator(".tree details.on-path").evaluate_all("all => all.map(node => Number(node.dataset.node))")
    assert marked == [step.node for step in explanation.path]
    on_tree, from_chip = tab.locator(".tree .value").first, tab.locator(".panel.on-path output").nth(1)
    values = [float(each.inner_text().removeprefix("= ")) for each in (on_tree, from_chip)]
    assert values == pytest.approx([explanation.path[0].value] * 2, rel=1e-4)
    expect(tab.locator(".status")).to_contain_text(f"Emulator: {explanation.emulator_label} · Mismatch")
    tab.get_by_role("button", name="Fold all", exact=True).click()
    expect(tab.locator(".tree .leaf:visible")).to_have_count(0)


def test_markup_in_a_label_stays_text_in_the_scripts_data(tab):
    tab.get_by_role("button", name="Next").click()
    for place in ".status", ".paths", "h1":
        expect(tab.locator(place)).to_contain_text(LABEL)
    assert tab.locator("#x").count() == 0


def test_without_scripts_the_page_has_drawings_and_a_tree_that_folds(browser, report):
    tab = browser.new_context(java_script_enabled=False, viewport={"width": 380, "height": 800}).new_page()
    tab.goto(report[1])
    expect(tab.locator("button:visible")).to_have_count(0)
    for name in "Accelerometer, mg", "sway", "Mismatch":
        expect(tab.get_by_role("img", name=name).first).to_be_visible()
    expect(tab.locator(".tree .leaf.on-path")).to_contain_text(LABEL)
    tab.locator(".tree summary").first.click()
    expect(tab.locator(".tree .leaf:visible")).to_have_count(0)
    assert tab.evaluate("document.documentElement.scrollWidth") == 380
