import re

import pytest
from playwright.sync_api import expect

from pricing_core import sample_path
from tests.browser.driver import A_RUN, open_site, open_tab, press, result, settle, type_in, upload, visit

pytestmark = [pytest.mark.browser, pytest.mark.slow]


def test_a_run_can_be_cancelled_and_work_resumed(page, address):
    visit(page, "Simulate")
    expect(result(page)).to_be_visible(timeout=A_RUN)
    expect(page.get_by_role("button", name="Cancel")).to_have_count(0, timeout=A_RUN)
    type_in(page, "Days to simulate", "5000")
    press(page, "Run")
    visit(page, "Timeslots")
    visit(page, "Simulate")
    expect(page.get_by_text(re.compile(r"about \d+ (s|min) left"))).to_be_visible(timeout=A_RUN)
    press(page, "Cancel")
    expect(page.get_by_text("The run was cancelled.")).to_be_visible()
    page.goto(address)
    press(page, "Resume")
    visit(page, "Simulate")
    expect(page.get_by_label("Days to simulate", exact=True)).to_have_value("5000")


def test_a_new_file_in_mid_run_shows_nothing_of_the_old_one(page, tmp_path):
    lines = sample_path().read_text(encoding="utf-8").splitlines()
    (export := tmp_path / "village.csv").write_text(
        "\n".join([lines[0], *(line.replace("Green", "Hall") for line in lines if "Village" in line)])
    )
    visit(page, "Simulate")
    type_in(page, "Days to simulate", "4000")
    page.get_by_role("button", name="Run").filter(visible=True).dblclick()
    expect(page.get_by_role("button", name="Cancel")).to_have_count(1)
    visit(page, "Data")
    upload(page, export)
    visit(page, "Simulate")
    expect(open_site(page, "Village Hall (synthetic)")).to_be_visible()
    expect(page.locator(".st-key-stale")).to_have_count(0)
    if not page.get_by_role("button", name="Resume").is_visible():  # it starts open if earlier tests left work behind
        page.get_by_text("Earlier work").click()
        settle(page)
    press(page, "Resume")
    expect(open_site(page, "Motorway Hub (synthetic)")).to_be_visible()


def test_two_tabs_run_at_once_and_keep_their_own_figures(page, address):
    tabs = {"0.5": page, "0.25": open_tab(page.context, page.url)}
    for demand, tab in tabs.items():
        visit(tab, "Simulate")
        type_in(tab, "Demand (× today's)", demand)
    for tab in tabs.values():
        tab.get_by_role("button", name="Run").filter(visible=True).click()
    for demand, tab in tabs.items():
        expect(result(tab)).to_be_visible(timeout=A_RUN)
        expect(tab.get_by_text(f"a scenario with {demand} × today's demand")).to_be_visible()
    assert len({result(tab).inner_text() for tab in tabs.values()}) == 2
    type_in(page, "Days to simulate", "50")
    expect(page.get_by_role("alert")).to_contain_text("Stale")
    expect(result(page)).to_have_count(0)
    expect(result(tabs["0.25"])).to_be_visible()


def test_a_run_outlives_a_reload_and_what_is_done_in_a_duplicate(page):
    visit(page, "Simulate")
    expect(result(page)).to_be_visible(timeout=A_RUN)  # from then on, no tab starts a run by itself
    type_in(page, "Days to simulate", "6000")
    press(page, "Run")
    page.reload()
    expect(page.get_by_role("button", name="Cancel")).to_be_visible()
    other = open_tab(page.context, page.url)
    press(other, "Run")
    press(other, "Cancel")
    expect(other.get_by_text("The run was cancelled.")).to_be_visible(timeout=A_RUN)
    expect(page.get_by_text("The run was cancelled.")).to_have_count(0)
    press(page, "Cancel")
