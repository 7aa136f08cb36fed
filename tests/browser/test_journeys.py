import re

import pypdf
import pytest
from playwright.sync_api import expect

from pricing_core import load_project, sample_path
from tests.browser.driver import (
    A_RUN,
    get_advice,
    headline,
    lead,
    open_site,
    pick,
    press,
    result,
    settle,
    site_box,
    type_in,
    upload,
    visit,
)

pytestmark = [pytest.mark.browser, pytest.mark.slow]


def test_from_the_dundee_export_to_a_gantt_chart(page, real_files):
    upload(page, real_files / "dundee_lochee_hub.csv")
    expect(page.get_by_role("radio", name="Rapid")).to_be_checked()
    expect(lead(page)).to_contain_text(re.compile(r"about (6\d|7[01]) drivers a day charge"), timeout=A_RUN)
    drivers = lead(page).inner_text()
    press(page, "See the demand")
    expect(page.get_by_role("heading", name="Demand", exact=True)).to_be_visible()
    expect(lead(page)).to_have_text(drivers)
    press(page, "Choose the timeslots")
    page.get_by_role("slider").first.press("ArrowRight")
    expect(page.get_by_text("with timeslots of 20 min, that is")).to_be_visible()
    press(page, "Simulate")
    expect(result(page)).to_contain_text("MCTS", timeout=A_RUN)
    page.locator("path[aria-label^='MCTS: Booked for']").last.click()
    settle(page)
    expect(page.locator(".cy-clicked")).to_contain_text("% of today's price")
    page.get_by_text("Why this price? The detail").click()
    expect(page.get_by_text("Enter today's price on the Data page")).to_be_visible()
    get_advice(page)
    expect(headline(page)).to_contain_text("today's price")


def present_in_a_hurry(page, count):
    """No key waits for the one before it. Ends on the Report page."""
    place = page.locator(".cy-count")
    expect(place).to_have_text(f"1 of {count}")
    for key in [*["ArrowRight", "PageDown", "Space"] * 2, "ArrowRight", "Space", "PageUp", "ArrowLeft"]:
        page.keyboard.press(key)
    expect(place).to_have_text(f"7 of {count}")
    page.get_by_role("button", name="Back").click()
    page.keyboard.press("Space")  # which must not press that button again
    expect(place).to_have_text(f"7 of {count}")
    page.reload()
    expect(place).to_have_text(f"7 of {count}")
    for width, height in ((1920, 1080), (1366, 768)):
        page.set_viewport_size({"width": width, "height": height})
        box = page.locator(".cy-slide:visible").bounding_box()
        assert box == pytest.approx({"x": 0, "y": 0, "width": width, "height": height}, abs=1)
    page.keyboard.press("Escape")
    expect(page.get_by_role("heading", name="Report", exact=True)).to_be_visible()
    expect(place).to_have_count(0)
    key_press = "new KeyboardEvent('keydown', { key: 'PageDown', bubbles: true, cancelable: true })"
    assert page.evaluate(f"document.body.dispatchEvent({key_press})")  # nothing takes the key any more


def test_from_the_sample_to_a_meeting(page, tmp_path):
    name = "![x](/fetched.png) $a$ **b** <i>c</i> (synthetic)"
    (export := tmp_path / "export.csv").write_bytes(
        sample_path().read_bytes().replace(b"Motorway Hub (synthetic)", name.encode())
    )
    upload(page, export)
    expect(page.get_by_text(f"{name}: ").first).to_be_visible()
    type_in(page, "Energy cost (per kWh)", "0.34")
    press(page, "Skip to the advice")
    expect(page.get_by_role("heading", name="Advice")).to_be_visible()
    page.reload()
    expect(headline(page)).to_contain_text("Raise the price to 0.76", timeout=A_RUN)
    gain = page.locator(".cy-profit").inner_text()

    visit(page, "What-if")
    expect(page.locator(".st-key-comparison .cy-table")).to_contain_text(f"+{gain.split()[5]}", timeout=A_RUN)
    page.get_by_text("Vary a setting", exact=True).click()
    settle(page)
    type_in(page, "Values", "0.25, 0.5")
    press(page, "Answer")
    expect(page.locator(".st-key-fresh .cy-lead")).to_contain_text("runs from", timeout=A_RUN)
    page.get_by_text("Put it in the report").click()
    settle(page)
    visit(page, "Report")
    expect(page.get_by_role("button", name="HTML, interactive")).to_be_enabled(timeout=A_RUN)
    expect(page.locator(".cy-waiting")).to_have_count(0)
    settle(page)
    count = page.locator(".cy-slide").count()
    assert count >= 9  # the standard slides and the study
    for button, file in (("HTML, interactive", "report.html"), ("Save the project", "project.json")):
        with page.expect_download() as download:
            press(page, button)
        download.value.save_as(tmp_path / file)
    assert load_project(tmp_path / "project.json").name == name

    report = page.context.new_page()
    report.goto((tmp_path / "report.html").as_uri())
    expect(report.locator(".cy-slide")).to_have_count(count)
    expect(report.locator("svg.marks")).to_have_count(page.locator(".cy-slide img").count())
    expect(report.locator(".cy-slide").first).to_contain_text(gain.split()[5])
    expect(report.locator(".cy-slide").first).to_contain_text(name)
    expect(report.get_by_role("heading", name="runs from").first).to_be_attached()

    page.get_by_test_id("stSidebarNav").get_by_text("Present", exact=True).click()
    expect(page.get_by_test_id("stSidebar")).to_be_hidden()
    expect(page.locator(".stage .cy-slide:visible")).to_contain_text(name)
    present_in_a_hurry(page, count)


def test_scenarios_fill_the_first_screen_and_a_click_opens_a_site(page):
    visit(page, "What-if")
    table = page.locator(".st-key-comparison .cy-table")
    expect(table).to_contain_text("0.76", timeout=A_RUN)
    for preset in ("One more charger", "10% dearer"):
        press(page, preset)
        expect(table).to_contain_text(preset, timeout=A_RUN)
    expect(table.locator("tr").last).to_be_in_viewport(ratio=1)
    visit(page, "Sites")
    expect(lead(page)).to_contain_text("3 sites", timeout=A_RUN)
    settle(page)
    page.locator("path[aria-roledescription=bar][aria-label*=Retail]").first.click()
    expect(open_site(page, "Retail Park (synthetic)")).to_be_visible()
    expect(headline(page)).to_contain_text("Run a price trial", timeout=A_RUN)


def test_two_of_a_councils_sites_in_turn_each_reach_their_own_report(page, real_files, tmp_path):
    upload(page, real_files / "perth_kinross.csv")
    names = []
    for place, price in enumerate(("0.35", "0.55")):
        visit(page, "Data")
        pick(page, "Site", place)
        names.append(site_box(page).input_value())
        expect(page.get_by_label("Today's price (per kWh)", exact=True)).to_have_value("")
        type_in(page, "Today's price (per kWh)", price)
        type_in(page, "Energy cost (per kWh)", "0.2")
        visit(page, "Simulate")
        if place:
            press(page, "Run")
        expect(result(page)).to_contain_text("MCTS", timeout=A_RUN)
        expect(page.locator("path[aria-label^='MCTS: Booked for']").first).to_be_attached()
        get_advice(page)
        told = headline(page).inner_text()
        visit(page, "Report")
        expect(page.get_by_role("button", name="PDF")).to_be_enabled(timeout=A_RUN)
        with page.expect_download() as download:
            press(page, "PDF")
        download.value.save_as(tmp_path / "report.pdf")
        text = " ".join(pypdf.PdfReader(tmp_path / "report.pdf").pages[0].extract_text().split())
        assert (names[-1] in text, told in text, price in text) == (True, True, True)
    visit(page, "Data")
    pick(page, "Site", 0)
    expect(page.get_by_label("Today's price (per kWh)", exact=True)).to_have_value("0.35")
    assert len(set(names)) == 2
