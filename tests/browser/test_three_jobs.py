"""As a new user would: reach an action, plan a trial, and come back with the next export."""

import zipfile

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from benchmarks.true_site import FIRST_DAY, TrueSite
from tests.browser.driver import (
    A_RUN,
    get_advice,
    headline,
    lead,
    open_site_table,
    press,
    type_in,
    type_in_site_table,
    upload,
    visit,
)

pytestmark = [pytest.mark.browser, pytest.mark.slow]
WEEKS_BEFORE = 16


def export(site, prices, first_day, seed):
    by_day = np.array([site.flat(price)[0] for price in prices])
    return site.export(first_day, by_day, np.random.default_rng(seed))


def before(site, seed=0):
    return export(site, [0.6] * 7 * WEEKS_BEFORE, 0, seed)


def during(site, calendar, seed=1):
    return export(site, calendar["price"], (pd.Timestamp(calendar["date"].iloc[0]) - FIRST_DAY).days, seed)


def saved(table, path):
    table.to_csv(path, index=False)
    return path


def downloaded(page, button, path):
    with page.expect_download() as download:
        press(page, button)
    download.value.save_as(path)
    return path


def plan_the_trial(page, folder):
    expect(headline(page)).to_contain_text("Run a price trial of", timeout=A_RUN)
    weeks = int(headline(page).inner_text().split()[5])
    button = page.get_by_role("button", name="Plan the trial").bounding_box()
    assert button["y"] + button["height"] <= 768
    press(page, "Plan the trial")
    calendar = pd.read_csv(downloaded(page, "Calendar (CSV)", folder / "trial.csv"))
    press(page, "Close")
    expect(page.get_by_role("dialog")).to_have_count(0)
    assert len(calendar) == 7 * weeks
    return calendar


def expect_a_rise(page):
    get_advice(page)
    expect(headline(page)).to_contain_text("Raise the price to 0.", timeout=A_RUN)
    expect(page.locator(".cy-profit")).to_contain_text("Profit would rise by about")
    expect(page.get_by_text("The price sensitivity has been measured")).to_be_visible()


def test_a_busy_site(page, tmp_path):
    site = TrueSite(120, 6, sensitivity=10, energy_cost=0.3)
    upload(page, saved(before(site), tmp_path / "spring.csv"))
    type_in(page, "Energy cost (per kWh)", "0.3")
    get_advice(page)
    calendar = plan_the_trial(page, tmp_path)
    visit(page, "Data")
    upload(page, saved(during(site, calendar), tmp_path / "later.csv"))
    expect_a_rise(page)
    press(page, "Get the tariff")
    assert len(pd.read_csv(downloaded(page, "Price table (CSV)", tmp_path / "tariff.csv"))) == 1


def test_a_file_with_no_prices(page, tmp_path):
    site = TrueSite(90, 6, sensitivity=10, energy_cost=0.3)
    upload(page, saved(before(site).drop(columns="Amount (EUR)"), tmp_path / "spring.csv"))
    get_advice(page)
    expect(headline(page)).to_have_text("Enter today's price.")
    expect(page.get_by_text("money units")).to_have_count(0)
    type_in(page, "Energy cost (per kWh)", "0.3")
    type_in(page, "Today's price (per kWh)", "0.6")
    calendar = plan_the_trial(page, tmp_path)
    visit(page, "Data")
    later = saved(during(site, calendar).drop(columns="Amount (EUR)"), tmp_path / "later.csv")
    upload(page, later, tmp_path / "trial.csv")
    expect_a_rise(page)


def test_a_quiet_network(page, tmp_path):
    site, names = TrueSite(5, 2, sensitivity=10, energy_cost=0.33), [f"Car park {letter}" for letter in "ABCDEFGHIJ"]
    first = pd.concat(before(site, seed).assign(Site=name) for seed, name in enumerate(names))
    upload(page, saved(first, tmp_path / "spring.csv"))
    visit(page, "Sites")
    open_site_table(page)
    type_in_site_table(page, row=0, column=3, texts=["0.33"])  # the default cost of energy
    expect(page.get_by_role("button", name="Plan a trial across the sites")).to_be_visible(timeout=A_RUN)
    press(page, "Plan a trial across the sites")
    archive = zipfile.ZipFile(downloaded(page, "Calendars and OCPI tariffs", tmp_path / "trial.zip"))
    calendars = pd.read_csv(archive.open("calendars.csv")).groupby("site")
    later = pd.concat(during(site, days, 50 + seed).assign(Site=name) for seed, (name, days) in enumerate(calendars))
    visit(page, "Data")
    upload(page, saved(later, tmp_path / "later.csv"))
    visit(page, "Sites")
    expect(lead(page)).to_contain_text("Set new prices at", timeout=A_RUN)
    visit(page, "Data")
    expect_a_rise(page)
