import re

import pytest
from playwright.sync_api import expect

from tests.browser.driver import A_RUN, result, settle, type_in, visit

pytestmark = [pytest.mark.browser, pytest.mark.slow]


def test_one_switch_gives_the_break_even_fee_above_the_gantt_chart_and_the_terms_outlive_a_reload(page):
    visit(page, "Simulate")
    page.get_by_text("Bookings beside walk-ins", exact=True).click()
    expect(result(page)).to_contain_text(re.compile(r"break even at a fee of [\d.]+ EUR"), timeout=A_RUN)
    settle(page)
    expect(page.get_by_role("alert")).to_have_count(0)
    expect(page.get_by_text("Walk-ins who give up and leave")).to_be_in_viewport()
    expect(page.get_by_text("MH-6", exact=True).first).to_be_in_viewport()
    expect(page.get_by_role("cell", name="30%", exact=True).first).to_be_attached()

    type_in(page, "Booking fee", "3,50")
    expect(result(page)).to_contain_text("At a fee of 3.50 EUR", timeout=A_RUN)
    page.reload()
    expect(page.get_by_label("Booking fee", exact=True)).to_have_value("3.5")
    expect(result(page)).to_contain_text("At a fee of 3.50 EUR")

    page.get_by_text("Everyone books", exact=True).click()
    expect(result(page)).to_contain_text("less profit than the best flat price with no bookings", timeout=A_RUN)
    expect(page.get_by_role("alert")).to_have_count(0)
    # The page polls the work that follows the run, and that must not bring the other mode back.
    expect(page.get_by_text("Bookings would win if every driver")).to_be_in_viewport(timeout=A_RUN)
    settle(page)
    expect(page.get_by_label("Booking fee", exact=True)).to_have_count(0)
