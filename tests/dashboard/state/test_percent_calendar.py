"""A trial at a site whose price is not known: planned in percent, measured, and advised on once a price is typed."""

import io
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from dashboard.state.workspace import Workspace
from pricing_core import Fees, advise
from pricing_core.sessions import Upload
from pricing_core.site import Site as Model
from tests.networks import AMOUNT, calendar_of, export, rows_of, saved, trial_prices
from tests.sites import MONDAY, Site

BUSY = Site(110, 8, sensitivity=5)
TRIAL = trial_prices(12)  # at 15% below and above 0.60


@pytest.fixture(scope="module")
def rows():
    return rows_of("A", BUSY, prices=TRIAL)


@pytest.fixture(scope="module")
def unbilled(rows):
    return export(rows.drop(columns=AMOUNT))


def in_percent():
    table = pd.read_csv(io.BytesIO(calendar_of(TRIAL).data))
    table = table.assign(percent=(100 * (table.pop("price") / 0.6 - 1)).round())
    return Upload("percent.csv", table.to_csv(index=False).encode())


def opened(*uploads):
    work = Workspace.with_sample()
    work.open_files(uploads)
    assert work.unread is None
    return work


def page(work):
    return advise(work.project.demand, work.project.settings, bookings=False)


def test_the_trial_is_measured_and_the_advice_waits_for_a_price(unbilled):
    work, priced = opened(unbilled, in_percent()), page(opened(unbilled, calendar_of(TRIAL)))
    advice = page(work)
    assert (advice.action, advice.price_assumed, work.project.demand.price_per_kwh) == ("ask", True, None)
    assert advice.sensitivity.measured and advice.sensitivity.low < BUSY.sensitivity < advice.sensitivity.high

    work.set(price=0.6)
    typed = page(work)
    assert (typed.action, typed.followed) == (priced.action, priced.followed)
    assert typed.sensitivity.value == priced.sensitivity.value
    assert typed.sensitivity.at_price == pytest.approx(priced.sensitivity.at_price, abs=0.001)
    assert typed.tariff(typed.followed) == pytest.approx(priced.tariff(priced.followed))
    assert typed.yearly_gain().mean == pytest.approx(priced.yearly_gain().mean, rel=0.01)


def test_percents_of_the_rate_move_what_is_paid_by_less_where_there_are_fees(unbilled):
    found = []
    for calendar in (in_percent(), calendar_of(TRIAL)):
        work = opened(unbilled, calendar)
        work.refit(fit_options=replace(work.project.fit_options, fees=Fees(per_session=5)))
        work.set(price=0.6)
        found.append(Model(work.project.demand, work.project.settings).sensitivity)
    assert found[0].value == pytest.approx(found[1].value, abs=0.15)
    assert found[0].at_price == pytest.approx(found[1].at_price, rel=0.02)


def test_bills_and_past_prices_give_the_percents_their_price(rows, unbilled):
    assert opened(export(rows), in_percent()).project.demand.price_per_kwh == 0.6
    work = opened(unbilled, in_percent())
    work.refit(fit_options=replace(work.project.fit_options, price_history=(("2020-01-01", 0.6),)))
    prices = work.project.demand.prices
    assert (prices.lowest, prices.present, prices.highest, prices.sensitivity.measured) == (0.51, 0.6, 0.69, True)


@pytest.mark.parametrize(("typed_first", "billed_later"), [(True, False), (True, True), (False, False), (False, True)])
def test_the_measurement_carries_over_at_the_real_price(unbilled, typed_first, billed_later):
    work = opened(unbilled, in_percent())
    at_index = work.project.demand.prices.sensitivity.at_price
    if typed_first:
        work.set(price=0.6)
    later = rows_of("A", BUSY, 28, seed=1, first_day=91, prices=0.75 if typed_first else 0.6)
    later = later.rename(columns={AMOUNT: "Amount"}) if billed_later else later.drop(columns=AMOUNT)
    work.open_files((export(later, name="later.csv"),))
    if not billed_later:
        work.set(price=0.75 if typed_first else 0.6)
    found = Model(work.project.demand, work.project.settings).sensitivity
    assert found.measured and not found.indexed
    assert found.at_price == pytest.approx(0.6 * at_index / 100)


def test_a_price_typed_for_an_earlier_export_does_not_mix_with_the_index(unbilled):
    work = opened(export(rows_of("A", BUSY, 28, first_day=-28).drop(columns=AMOUNT), name="before.csv"))
    work.set(price=0.6)
    work.open_files((unbilled, in_percent()))
    site = Model(work.project.demand, work.project.settings)
    assert site.sensitivity.measured and site.fitted.prices.first_price == pytest.approx(0.6)
    assert site.rates_seen == pytest.approx((0.51, 0.69))


@pytest.mark.slow
def test_a_network_with_one_price_is_planned_and_measured_from_the_command_line(cli, tmp_path):
    def network(prices, first_day, days):
        parts = [
            rows_of(name, BUSY, days, first_day + seed, first_day, prices[name]) for seed, name in enumerate("ABC")
        ]
        return export(parts[0], *(part.drop(columns=AMOUNT) for part in parts[1:]), name=f"from {first_day}.csv")

    start = (MONDAY + pd.Timedelta(days=56)).date()
    first = saved(tmp_path, network(dict.fromkeys("ABC", 0.6), 0, 56))
    cli("trial", first, "--all-sites", "--weeks", 10, "--start", start, "--out", tmp_path / "plan.csv")
    plan = pd.read_csv(tmp_path / "plan.csv")
    assert set(plan.dropna(subset="price")["site"]) == {"A"} and set(plan["percent"]) == {-15, 15}

    prices = {name: np.round(0.6 * (1 + days["percent"].to_numpy() / 100), 2) for name, days in plan.groupby("site")}
    plan.to_excel(tmp_path / "plan.xlsx", index=False, engine="xlsxwriter")
    found = cli("sites", saved(tmp_path, network(prices, 56, 70)), "--price-history", tmp_path / "plan.xlsx")
    assert {row["site"]: row["action"] == "ask" for row in found["sites"]} == {"A": False, "B": True, "C": True}
    assert all(row["measured"] for row in found["sites"])
    assert found["price_sensitivity"]["low"] < BUSY.sensitivity < found["price_sensitivity"]["high"]
