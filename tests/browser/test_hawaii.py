"""A real export, from the upload to a tariff that gives its bills."""

import json
import re

import pandas as pd
import pytest
from playwright.sync_api import expect

from pricing_core import read_sessions
from tests import ocpi
from tests.browser.driver import A_RUN, get_advice, headline, press, result, settle, type_in, upload, visit
from tests.conftest import SHARED, skip_unless

pytestmark = [pytest.mark.browser, pytest.mark.slow]
HAWAII = SHARED / "price-changes" / "hawaii_rapid.csv"


def downloaded(page, button):
    with page.expect_download() as download:
        press(page, button)
    return download.value.path()


def test_from_the_upload_to_the_gantt_chart_the_advice_and_a_checked_tariff(page):
    skip_unless(HAWAII.exists(), "the export is not in ../shared/price-changes")
    upload(page, HAWAII)
    type_in(page, "Energy cost (per kWh)", "0.3")
    visit(page, "Simulate")
    expect(result(page)).to_be_visible(timeout=A_RUN)
    expect(page.get_by_text(re.compile(r": \d+ bookings, "))).to_have_count(3, timeout=A_RUN)
    get_advice(page)
    expect(headline(page)).to_contain_text(re.compile("price"))

    visit(page, "Report")
    page.get_by_text("Export the tariff").click(timeout=A_RUN)
    settle(page)
    expect(page.get_by_text(re.compile(r"checked against [\d,]+ recent bills"))).to_be_visible()
    table = pd.read_csv(downloaded(page, "Price table (CSV)"))
    assert table[["Starts", "Price (USD/kWh)"]].to_numpy().tolist() == [
        ["09:00", 0.49],
        ["17:00", 0.57],
        ["22:00", 0.54],
    ]
    page.get_by_label("Party id", exact=True).fill("HEC")
    tariff = json.loads(downloaded(page, "OCPI 2.2.1 tariff").read_bytes())
    assert tariff["party_id"] == "HEC" and "type" not in tariff
    by_card = read_sessions(HAWAII).sessions.query("payment == 'CREDITCARD' and cost > 0").tail(200)
    assert ocpi.bills(tariff, by_card).sum() == pytest.approx(by_card["cost"].sum(), rel=0.005)


def test_a_second_upload_changes_no_reading_option_by_itself(page):
    """The browser knows a chosen option by its label, which holds what was guessed from the file."""
    skip_unless(HAWAII.exists(), "the export is not in ../shared/price-changes")
    upload(page, HAWAII)
    upload(page, SHARED / "wrong-exports" / "tiers.csv")
    type_in(page, "Energy cost (per kWh)", "0.3")
    expect(page.get_by_text("per kWh at CA-1")).to_be_visible()
    expect(page.get_by_text("Your work is unchanged")).to_have_count(0)


def test_the_export_stays_open_while_the_vat_rate_is_taken_in(page):
    skip_unless(HAWAII.exists(), "the export is not in ../shared/price-changes")
    upload(page, SHARED / "wrong-exports" / "net-amounts.csv")
    visit(page, "Report")
    page.get_by_text("Export the tariff").click(timeout=A_RUN)
    settle(page)
    type_in(page, "VAT (%)", "19")
    expect(page.get_by_role("button", name="OCPI 2.2.1 tariff")).to_be_visible(timeout=A_RUN)
