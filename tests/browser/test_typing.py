"""What is typed arrives as it was meant, and the page stays as it was while the next field is filled in."""

import pytest
from playwright.sync_api import expect

from tests.browser.driver import A_RUN, lead, settle, type_in, visit
from tests.browser.test_downloads import file_after_typing

pytestmark = [pytest.mark.browser, pytest.mark.slow]


def fill_in(page, title, fields):
    page.get_by_text(title, exact=True).click()
    settle(page)
    for label, text in fields.items():
        type_in(page, label, text)
    for label, text in fields.items():
        field = page.get_by_label(label, exact=True)
        expect(field).to_be_visible()
        expect(field).to_have_value(text.replace(",", "."))


def test_decimal_commas_are_taken_in_panels_that_stay_open(page):
    going_rate = page.get_by_label("Going rate (per kWh)", exact=True)
    going_rate.clear()
    going_rate.press_sequentially("0,79")
    going_rate.press("Enter")
    expect(going_rate).to_have_value("0.79")
    fill_in(page, "Correct the fees that you already charge", {"For each session": "0,5", "Minimum": "2,5"})
    fill_in(page, "Price limits, market prices for energy and other facts", {"Price floor": "0,4", "Price cap": "0,9"})
    visit(page, "Demand")
    fill_in(
        page, "How drivers would book", {"Drivers book ahead by (hours)": "1,5", "Share of no-shows (0 to 0.9)": "0,1"}
    )


def test_a_download_comes_after_the_same_amount_is_typed_with_a_comma(page):
    """The field then shows its old text again, which must not be taken for an edit that was lost."""
    going_rate = page.get_by_label("Going rate (per kWh)", exact=True)
    expect(going_rate).not_to_have_value("")  # the sample comes with one
    with_a_comma = going_rate.input_value().replace(".", ",")
    left_out = file_after_typing(page, "Going rate (per kWh)", with_a_comma, "Download the rows left out")
    assert "duplicate" in left_out.read_text(encoding="utf-8")


def test_a_wrong_country_code_on_report_leaves_the_sites_page_standing(page):
    visit(page, "Report")
    page.get_by_text("Export the tariff").click(timeout=A_RUN)
    type_in(page, "Country code", "Germany")
    expect(page.get_by_role("alert").filter(has_text="country")).to_be_visible()
    visit(page, "Sites")
    expect(lead(page)).to_contain_text("3 sites", timeout=A_RUN)
    expect(page.get_by_role("button", name="Download this table")).to_be_visible()
    expect(page.get_by_label("Country code", exact=True)).to_have_value("Germany")
