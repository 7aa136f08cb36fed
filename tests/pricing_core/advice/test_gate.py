"""No price gets past the rule of safety, whatever leads to it."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from dashboard.report.tariff import Tariff
from dashboard.words.verdict import verdict
from pricing_core import Settings, advise, fit_demand, read_sessions
from pricing_core.advice.action import RULES
from pricing_core.price_effects import Sensitivity
from pricing_core.site import bands_of
from tests.conftest import ROOT
from tests.networks import export, rows_of, saved
from tests.sites import Site

HUB_COSTS = {"energy_cost": 0.34, "payment_fee": 2.0, "session_cost": 0.15}


def advised(demand, **settings):
    return advise(demand, Settings(**settings), bookings=False)


def exported(advice):
    return set(Tariff.advised(advice).prices.ravel())


def measured(demand, low, value, high):
    found = Sensitivity(True, value, low, high, "Measured.", demand.price_per_kwh)
    return replace(demand, prices=replace(demand.prices, sensitivity=found))


@pytest.mark.parametrize("limit", [{"price_step": 0.05}, {"price_floor": 0.5}])
def test_a_limit_that_forbids_todays_price_by_a_cent_opens_no_door(retail, limit):
    advice = advised(retail, energy_cost=0.22, **limit)
    assert (advice.action, exported(advice), advice.decision.trial.today) == ("trial", {0.5}, 0.5)
    assert "0.50" in " ".join(verdict(advice).sentences)


def test_an_unsuited_site_exports_the_price_on_its_screen(retail):
    parked = replace(retail, duration_min=tuple((*row[:300], *[480.0] * 100) for row in retail.duration_min))
    advice = advised(parked, energy_cost=0.3, price_step=0.05)
    assert (advice.action, exported(advice)) == ("keep", {0.5})
    assert "0.50 EUR per kWh" in verdict(advice).headline


def test_typing_in_the_advised_price_again_and_again_leads_nowhere(hub):
    first = advised(hub, **HUB_COSTS)
    price = best = first.options[first.followed].mean_price
    assert (first.action, best > 0.7) == ("set", True)
    for _ in range(3):
        advice = advised(hub, price=round(price, 2), **HUB_COSTS)
        price = advice.options[advice.followed].mean_price
    assert price == pytest.approx(best, abs=0.03)


def test_drivers_answer_to_a_typed_price_as_the_curve_says():
    site = Site(60, 20)
    demand = fit_demand(site.run(56).log())
    billed, typed = advised(demand), advised(demand, price=0.75)
    kept = stats.norm(*site.budgets()).sf(0.75) / 0.63
    assert typed.options["today"].served / billed.options["today"].served == pytest.approx(kept, rel=0.02)
    assert typed.tariff("flat").max() == pytest.approx(billed.tariff("flat").max(), abs=0.011)
    assert any("change since the export" in text for text in typed.warnings)


def test_past_prices_say_that_the_amounts_are_wrong(cli):
    billed = cli("fit", "sample", "--site", "Retail")
    flags = ["--site", "Retail", "--days", 2, "--policies", "flat", "--price-history", "2020-01-01=0.70"]
    today = cli("simulate", "sample", *flags)["options"]["today"]
    assert (today["mean_price"], today["served"]) == pytest.approx((0.7, billed["sessions_per_day"]), rel=0.05)


def test_a_typed_price_brings_no_further_price_within_reach(retail):
    advice = advised(measured(retail, 2, 2.5, 3), price=0.84, energy_cost=0.3)
    assert advice.options[advice.followed].mean_price <= 1.75 * 0.49


def test_the_fixed_tariff_in_place_of_live_prices_is_checked_too(hub):
    advice = advised(measured(hub, 6, 9, 15), demand_scale=1.5, margin_percent=1.0, going_rate=1.2)
    tariff = Tariff.advised(advice)
    assert (advice.followed, tariff.kind in ("flat", "time-of-day")) == ("live", True)
    assert "At worst it adds" in tariff.remarks
    at_worst = advised(measured(hub, 15, 15, 15), demand_scale=1.5, own_tariff=bands_of(tariff.prices[..., 0]))
    assert at_worst.yearly_gain("own").high > 0


def test_a_tariff_that_is_asked_for_comes_with_the_worst_that_it_could_do(retail):
    advice = advised(retail, energy_cost=0.22)
    worst = -advice.gain_ranges["flat"][0] * advice.days_per_year
    assert f"could lose {float(f'{worst:.3g}'):,.0f} EUR" in Tariff.advised(advice, "flat").remarks


def test_under_go_back_the_gain_is_that_of_going_back(cli, tmp_path):
    site = Site(150, 12, sensitivity=25)
    rows = rows_of("A", site, 168, prices=[0.6] * 84 + [0.8] * 84), rows_of("B", replace(site, willing=100), 168, 1)
    flags = [saved(tmp_path, export(*rows)), "--site", "A", "--energy-cost", 0.05, "--vat", 0]
    found = cli("simulate", *flags, "--days", 2, "--policies", "flat")
    advice, review = found["advice"], cli("review", *flags)["review"]
    assert advice["followed"] == "previous"
    assert advice["yearly_gain"] == pytest.approx(found["options"]["previous"]["yearly_gain"])
    assert advice["yearly_gain_range"] == pytest.approx([-review["yearly_gain_high"], -review["yearly_gain_low"]])


def test_a_trials_bands_are_not_written_in_utc(cli, tmp_path):
    by_hour = [[0.7 if 8 <= hour < 20 else 0.5] * 7 for hour in range(24)]
    rows = Site(80, 6).run(42, prices={"weekday": by_hour, "weekend": by_hour}).sessions
    in_utc = rows.assign(
        **{end: pd.to_datetime(rows[end]).dt.strftime("%Y-%m-%dT%H:%M:%SZ") for end in ("Start", "End")}
    )
    path = saved(tmp_path, export(in_utc))
    assert np.ptp(fit_demand(read_sessions(path)).prices.by_clock)
    assert "--timezone" in cli("trial", path, "--out", tmp_path / "t.json", fails=True)
    cli("trial", path, "--timezone", "Europe/Berlin", "--out", tmp_path / "t.json")
    assert any("UTC" in text for text in cli("trial", path, "--out", tmp_path / "t.csv")["warnings"])


def test_an_assumed_sensitivity_is_not_trusted_far_beyond_the_log_either(retail):
    advice = advised(retail, energy_cost=0.8)
    assert advice.action == "set"
    assert exported(advice) == {0.63}  # the last round price within 1.3 × 0.49


def test_the_rules_are_the_rows_of_the_manuals_table():
    manual = (ROOT / "docs" / "advice.md").read_text(encoding="utf-8")
    assert len(re.findall(r"(?m)^\| \d+ \| `(?:ask|set|trial|keep)` \|", manual)) == len(RULES)
