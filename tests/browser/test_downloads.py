"""A download that is clicked straight after typing holds what was typed, or says why there is none."""

import json
import zipfile

import pandas as pd
import pypdf
import pytest
from playwright.sync_api import expect

from benchmarks.true_site import TrueSite
from tests.browser.driver import A_RUN, get_advice, press, settle, type_in, upload, visit
from tests.browser.test_three_jobs import before, saved

pytestmark = [pytest.mark.browser, pytest.mark.slow]

NOT_DOWNLOADED = "The file was not downloaded."


def button(page, name):
    return page.get_by_role("button", name=name).filter(visible=True).last


def type_and_click(page, label, text, name, held_ms=0):
    """With no Enter and no pause, so that it is the click that sends the text."""
    page.get_by_label(label, exact=True).filter(visible=True).last.fill(text)
    button(page, name).click(delay=held_ms)


def file_after_typing(page, label, text, name, held_ms=0):
    with page.expect_download() as download:
        type_and_click(page, label, text, name, held_ms)
    return download.value.path()


@pytest.fixture
def downloads(page):
    names = []
    page.on("download", lambda download: names.append(download.suggested_filename))
    return names


def open_report(page):
    visit(page, "Report")
    expect(button(page, "PDF")).to_be_enabled(timeout=A_RUN)
    settle(page)


def test_the_report_page_gives_one_file_a_click_with_what_was_typed(page, downloads):
    open_report(page)
    pdf = file_after_typing(page, "Title", "Typed just now", "PDF")
    assert "Typed just now" in pypdf.PdfReader(pdf).pages[0].extract_text()
    html = file_after_typing(page, "Notes", "For the board", "HTML, interactive")
    assert b"For the board" in html.read_bytes()

    # The slide moves from under the pointer, and the further clicks are still meant for it.
    box = button(page, "Move up: The risk").bounding_box()
    page.mouse.click(box["x"] + 5, box["y"] + 5, click_count=3)
    button(page, "Remove: The site today").click()
    button(page, "Add: The data that were read").click()
    for held_ms in (0, 20, 80, 600):
        project = file_after_typing(page, "Notes", f"Held for {held_ms}", "Save the project", held_ms)
        assert json.loads(project.read_bytes())["notes"] == f"Held for {held_ms}"
        slides = json.loads(project.read_bytes())["slides"]
        assert (slides[:3], slides[-1]) == (["risk", "decision", "scenarios"], "data")

    page.get_by_text("Export the tariff").click()
    tariff = file_after_typing(page, "Party id", "ABC", "OCPI 2.2.1 tariff")
    assert json.loads(tariff.read_bytes())["party_id"] == "ABC"

    with page.expect_download():
        button(page, "Save the project").press("Enter")
    type_in(page, "Title", "Later")
    page.reload()
    expect(button(page, "PDF")).to_be_enabled(timeout=A_RUN)
    expect(page.locator(".chosen li").first).to_contain_text("The risk")
    settle(page)
    assert downloads == ["report.pdf", "report.html", *["project.json"] * 4, "tariff.json", "project.json"]


def test_no_file_comes_after_a_refusal_or_from_outdated_results(page, downloads):
    open_report(page)
    page.get_by_text("Export the tariff").click()
    type_and_click(page, "Party id", "TOO LONG", "OCPI 2.2.1 tariff")
    expect(page.get_by_text(NOT_DOWNLOADED)).to_be_visible()
    type_in(page, "Party id", "ABC")

    type_and_click(page, "VAT (%)", "25", "PDF", held_ms=600)
    expect(page.get_by_text(NOT_DOWNLOADED)).to_contain_text("not ready")
    expect(button(page, "PDF")).to_be_enabled(timeout=A_RUN)
    settle(page)
    assert downloads == []


def test_a_table_is_held_back_by_a_refused_change(page, downloads):
    get_advice(page)
    page.get_by_text("Every way of pricing, compared").click()
    page.get_by_text("Your price and costs", exact=True).click()
    type_and_click(page, "Energy cost (per kWh)", "cheap", "Download this table")
    expect(page.get_by_text(NOT_DOWNLOADED)).to_contain_text("was refused")
    assert downloads == []
    with page.expect_download():
        press(page, "Download this table")


def test_a_tariff_in_its_dialog_has_the_party_id_just_typed(page):
    get_advice(page)
    press(page, "Get the tariff")
    tariff = file_after_typing(page, "Party id", "ABC", "OCPI 2.2.1 tariff")
    assert json.loads(tariff.read_bytes())["party_id"] == "ABC"


def test_a_trial_in_its_dialog_has_the_weeks_just_typed(page, downloads, tmp_path):
    upload(page, saved(before(TrueSite(120, 6, sensitivity=10, energy_cost=0.3)), tmp_path / "spring.csv"))
    type_in(page, "Energy cost (per kWh)", "0.3")
    get_advice(page)
    press(page, "Plan the trial")
    for weeks, held_ms in ((12, 0), (6, 600)):
        calendar = file_after_typing(page, "Weeks", str(weeks), "Calendar (CSV)", held_ms)
        assert len(pd.read_csv(calendar)) == 7 * weeks
    type_and_click(page, "Weeks", "999", "Calendar (CSV)")
    expect(page.get_by_text(NOT_DOWNLOADED)).to_contain_text("marked in red")
    assert downloads == ["trial.csv"] * 2


def test_no_file_comes_if_a_redraw_has_put_the_old_text_back(page, downloads):
    visit(page, "Report")
    title = page.get_by_label("Title", exact=True)
    title.fill("Typed just now")
    # As a redraw does that was on its way: the old text comes back in place of what was typed.
    title.evaluate("field => Object.defineProperty(field, 'value', { get: () => '', set() {} })")
    button(page, "Save the project").click()
    expect(page.get_by_text(NOT_DOWNLOADED)).to_contain_text("did not take")
    assert downloads == []


def test_a_network_trial_has_the_weeks_just_typed(page):
    visit(page, "Sites")
    expect(button(page, "Plan a trial across the sites")).to_be_visible(timeout=A_RUN)
    press(page, "Plan a trial across the sites")
    with zipfile.ZipFile(file_after_typing(page, "Weeks", "12", "Calendars and OCPI tariffs")) as archive:
        assert pd.read_csv(archive.open("calendars.csv"))["date"].nunique() == 7 * 12
