import re

import pytest
from playwright.sync_api import expect

from pricing_core import load_project, sample_path

pytestmark = pytest.mark.browser
A_RUN = 180_000  # ms; the first one also compiles


def settle(page):
    page.wait_for_timeout(400)
    page.wait_for_selector("[data-test-script-state=notRunning]")


def visit(page, name):
    page.get_by_test_id("stSidebarNav").get_by_text(name, exact=True).click()
    expect(page.get_by_role("heading", name=name, exact=True)).to_be_visible()
    settle(page)


def press(page, name):
    page.get_by_role("button", name=name).filter(visible=True).last.click()
    settle(page)


def type_in(page, label, text):
    page.get_by_label(label, exact=True).fill(text)
    page.keyboard.press("Enter")
    settle(page)


def upload(page, path):
    expect(page.get_by_text("Every row accounted for")).to_be_visible()
    page.locator("input[type=file]").set_input_files(path)


def lead(page):
    return page.locator(".cy-lead").first


def study_a_day(page):
    bars = page.locator("g.mark-rect path[fill-opacity='0.36']")
    bars.last.click(force=True)
    expect(page.locator("g.mark-rect path[stroke='#E4002B']").nth(1)).to_be_attached()
    expect(page.get_by_text("this driver asked for")).to_be_visible()


def test_from_the_dundee_export_to_a_gantt_chart(page, real_files):
    upload(page, real_files / "dundee_lochee_hub.csv")
    press(page, "Keep only the rapid chargers")
    expect(lead(page)).to_contain_text("70.7 a day")
    visit(page, "Demand")
    expect(lead(page)).to_contain_text("recorded 70.7 sessions")
    visit(page, "Timeslots")
    page.get_by_role("slider").first.press("ArrowRight")
    expect(lead(page)).to_contain_text("slots of 20 min")
    visit(page, "Simulate")
    press(page, "Run")
    expect(page.locator(".cy-headline")).to_contain_text("% of today's price", timeout=A_RUN)
    study_a_day(page)


def test_from_the_sample_to_a_meeting(page, tmp_path):
    name = "![x](/fetched.png) $a$ **b** <i>c</i> (synthetic)"
    (export := tmp_path / "export.csv").write_bytes(
        sample_path().read_bytes().replace(b"Motorway Hub (synthetic)", name.encode())
    )
    upload(page, export)
    expect(lead(page)).to_contain_text(name)
    visit(page, "Simulate")
    press(page, "Run")
    page.reload()
    expect(page.locator(".cy-headline")).to_have_text("Use dynamic pricing.", timeout=A_RUN)
    study_a_day(page)
    gain = page.locator(".cy-figures b").first.inner_text()

    visit(page, "What-if")
    type_in(page, "Values", "0.5, 1")
    press(page, "Answer")
    expect(lead(page)).to_contain_text("runs from", timeout=A_RUN)
    page.get_by_text("Put it in the report").click()
    settle(page)
    visit(page, "Report")
    for button, file in (("HTML, interactive", "report.html"), ("Save the project", "project.json")):
        with page.expect_download() as download:
            press(page, button)
        download.value.save_as(tmp_path / file)
    assert load_project(tmp_path / "project.json").name == name

    report = page.context.new_page()
    report.goto((tmp_path / "report.html").as_uri())
    expect(report.locator("svg.marks")).to_have_count(6)
    expect(report.locator(".figures b").first).to_have_text(gain)
    expect(report.locator(".quiet")).to_contain_text(name)

    page.get_by_test_id("stSidebarNav").get_by_text("Present", exact=True).click()
    expect(page.get_by_test_id("stSidebar")).to_be_hidden()
    expect(page.locator(".cy-figures b").first).to_have_text(gain)


def test_a_run_can_be_cancelled_and_work_resumed(page, address):
    visit(page, "Simulate")
    type_in(page, "Days", "5000")
    press(page, "Run")
    visit(page, "Timeslots")
    visit(page, "Simulate")
    expect(page.get_by_text(re.compile(r"about \d+ s left"))).to_be_visible(timeout=A_RUN)
    press(page, "Cancel")
    expect(page.get_by_text("The run was cancelled.")).to_be_visible()
    page.goto(address)
    press(page, "Resume")
    visit(page, "Simulate")
    expect(page.get_by_label("Days", exact=True)).to_have_value("5000")
