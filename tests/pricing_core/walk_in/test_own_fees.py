"""Fees that are tried, against closed forms and against the independent station in `tests.sites`."""

import json
from dataclasses import dataclass, replace
from statistics import NormalDist

import numpy as np
import pandas as pd
import pytest

from pricing_core import Fees, FitOptions, InputError, Project, Settings, advise, fit_demand, read_sessions
from pricing_core.advice import by_hour
from pricing_core.project import project_from_bytes
from pricing_core.sessions import Upload
from pricing_core.site import Site, StressScenario, parse_setting
from pricing_core.studies import overstay_effect
from pricing_core.walk_in import FIGURES, WalkInSite, own_site
from tests import ocpi, sites

ROOMY = sites.Site(willing=40, chargers=12, day_cv=0)  # never full, so that a closed form holds
OVERSTAY = Fees(overstay=10, overstay_after_min=45)


def with_minutes(table):
    return table.assign(minutes=(table["End"] - table["Start"]).dt.total_seconds() / 60, kwh=table["Energy (kWh)"])


def fitted(table, amounts):
    billed = table.assign(**{"Amount (EUR)": np.round(amounts, 2)}).drop(columns=["minutes", "kwh"])
    return fit_demand(read_sessions(Upload("site.csv", billed.to_csv(index=False).encode())))


@pytest.fixture(scope="module")
def table():
    return with_minutes(ROOMY.run(140).sessions)


@pytest.fixture(scope="module")
def roomy(table):
    return fitted(table, 0.6 * table["kwh"])


def days_of(demand, fees, leave_sooner=0.5, **settings):
    """A mean day today, and one under these fees, on the same drivers."""
    site = WalkInSite(demand, Settings(own_fees=fees, chargers=12, **settings))
    walk_ins = site.draw(200, np.random.default_rng(0))
    own = own_site(site).run(walk_ins, site.own_prices(), StressScenario(leave_sooner=leave_sooner))
    return (pd.Series(days.mean(axis=0), FIGURES) for days in (site.run(walk_ins, site.today), own))


@pytest.mark.parametrize("fees", [Fees(per_session=3), Fees(per_minute=0.1), Fees(minimum=18), Fees(overstay=3)])
def test_drivers_answer_to_the_change_in_the_mean_bill(table, roomy, fees):
    ordinary = 0.6 * table["kwh"] + fees.per_session + fees.per_minute * table["minutes"]
    bill = np.maximum(ordinary, fees.minimum).mean() + fees.overstay
    budgets = NormalDist(*ROOMY.budgets())
    kept = (1 - budgets.cdf(bill / table["kwh"].mean())) / 0.63
    today, own = days_of(roomy, fees)
    assert kept < 0.9
    assert own["served"] / today["served"] == pytest.approx(kept, abs=0.015)
    assert own["billed"] / own["served"] == pytest.approx(bill, rel=0.02)
    assert own["priced_out"] == pytest.approx(today["served"] - own["served"], abs=0.01)


def test_a_fee_that_is_dropped_draws_drivers(table):
    demand = fitted(table, 0.5 * table["kwh"] + 2.7)
    today, own = days_of(demand, Fees())
    cheaper = 0.5 * table["kwh"].mean() / (0.5 * table["kwh"].mean() + 2.7)
    drawn = (1 - NormalDist(*ROOMY.budgets()).cdf(0.6 * cheaper)) / 0.63
    assert own["served"] / today["served"] == pytest.approx(drawn, abs=0.015)
    assert own["billed"] == pytest.approx(0.5 * own["units"], rel=1e-3)


def test_a_tariff_of_fees_alone_is_changed_by_its_fees(table):
    demand = fitted(table, 0.5 * table["minutes"])
    today, own = days_of(demand, Fees(per_minute=0.55))
    assert own["served"] / today["served"] == pytest.approx(1 - 0.102, abs=0.01)
    assert own["billed"] == pytest.approx(0.55 * 60 * own["used_h"], rel=0.01)
    with pytest.raises(InputError, match="beside a rate by the minute"):
        days_of(demand, Fees(per_minute=0.55), tariff="minute")


def test_drivers_on_contract_pay_no_fee_and_stay(roomy):
    today, own = days_of(roomy, replace(OVERSTAY, per_session=5), contract_share=1.0)
    assert own.to_dict() == pytest.approx(today.to_dict(), rel=1e-3, abs=0.01)


def test_a_session_fee_at_dundee_loses_drivers_and_todays_fees_change_nothing(real_files):
    todays = Fees(minimum=1.6, overstay=10, overstay_after_min=60)
    project = Project(demand=None, fit_options=FitOptions(fees=todays))
    demand = project.fitted_to(read_sessions(real_files / "dundee_lochee_hub.csv")).demand
    facts = Settings(price=0.5, energy_cost=0.25)  # the export has no amounts
    same = advise(demand, replace(facts, own_fees=todays), bookings=False)
    assert same.accounts["own"] == same.accounts["today"]
    assert same.yearly_gain_range("own") == (0, 0)

    dearer = advise(demand, replace(facts, own_fees=replace(todays, per_session=5)), bookings=False)
    assert dearer.options["own"].served < 0.75 * dearer.options["today"].served
    gain = dearer.accounts["own"].profit - dearer.accounts["today"].profit
    low, high = dearer.yearly_gain_range("own")
    assert low < gain < high and gain == pytest.approx(dearer.yearly_gain("own").mean)
    assert by_hour(dearer, ["own"])["revenue"].sum() == pytest.approx(dearer.options["own"].revenue, rel=0.03)
    assert (dearer.action, dearer.at_stake) == (same.action, same.at_stake)


def test_an_overstay_fee_runs_from_nobody_leaving_to_everybody(table, roomy):
    over = table["minutes"][table["minutes"] > 45] - 45
    settings = Settings(own_fees=OVERSTAY, chargers=12)
    effect = overstay_effect(roomy, settings)
    assert effect.overstayer_share == pytest.approx(len(over) / len(table), abs=0.015)
    assert effect.mean_minutes_over == pytest.approx(over.mean(), rel=0.1)
    assert effect.made_to_wait == effect.made_to_leave == 0
    overstays = 365.25 * effect.overstayers
    assert effect.gain_if_nobody_leaves == pytest.approx(10 * overstays)
    kwh_forgone = table["kwh"][over.index].mean() - 60 * (1 - np.exp(-0.75 * 1.2))  # the true curve of `sites.Site`
    assert effect.gain_if_everybody_leaves == pytest.approx(-0.6 * kwh_forgone * overstays, rel=0.15)
    ends = advise(roomy, settings, bookings=False).yearly_gain_range("own")
    assert ends == pytest.approx((effect.gain_if_everybody_leaves, effect.gain_if_nobody_leaves), rel=0.02)


def test_a_driver_who_leaves_in_time_pays_for_the_shorter_stay(table):
    demand = fitted(table, 0.4 * table["kwh"] + 0.2 * table["minutes"])
    _, own = days_of(demand, replace(OVERSTAY, per_minute=0.2), leave_sooner=1.0)
    assert own["billed"] == pytest.approx(0.4 * own["units"] + 0.2 * 60 * own["used_h"], rel=0.005)


@dataclass(frozen=True)
class PunctualSite(sites.Site):
    def arrivals(self, *arguments):
        return [(hour, min(stay, 0.75), *rest) for hour, stay, *rest in super().arrivals(*arguments)]


def test_overstayers_block_as_many_as_in_an_independent_station():
    busy = {"willing": 80, "chargers": 3, "day_cv": 0}
    today, punctual = sites.Site(**busy).run(140), PunctualSite(**busy).run(140)
    demand = fit_demand(today.log(), FitOptions(patience_min=0))
    effect = overstay_effect(demand, Settings(own_fees=OVERSTAY))
    assert effect.made_to_leave == pytest.approx(today.willing * (today.lost_share - punctual.lost_share), rel=0.2)


def test_fees_are_left_out_in_words_where_no_price_is_known(table):
    settings = Settings(own_fees=OVERSTAY)
    demand = fitted(table, np.nan * table["kwh"])
    assert WalkInSite(demand, settings).own_prices() is None and overstay_effect(demand, settings) is None
    assert "Your own fees are left out" in " ".join(Site(demand, settings).warnings)


def test_the_setting_is_written_as_for_todays_fees_and_is_saved(roomy):
    assert parse_setting("own_fees", "none") == Fees() and parse_setting("own_fees", "") is None
    assert parse_setting("own_fees", str(OVERSTAY)) == OVERSTAY
    for fees in (OVERSTAY, Fees(), None):
        saved = Project(demand=roomy, settings=Settings(own_fees=fees)).to_bytes()
        assert project_from_bytes(saved).settings.own_fees == fees


def test_the_command_line_prints_and_exports_own_fees(cli, roomy, tmp_path):
    Project(demand=roomy).save(project := tmp_path / "project.json")
    flags = ("--own-fees", "per-session=1.5,overstay-per-minute=0.5,overstay-after-min=45", "--policies", "flat")
    found = cli("simulate", project, *flags, "--days", 2)
    assert found["options"]["own"]["prices"] == found["options"]["today"]["prices"]
    assert found["overstay"]["gain_if_everybody_leaves"] < found["options"]["own"]["yearly_gain"]
    assert found["accounts"]["own"]["revenue"] == pytest.approx(365.25 * found["options"]["own"]["revenue"])

    said = cli("tariff", project, *flags, "--flat-price", 0.5, "--kind", "own", "--out", out := tmp_path / "own.json")
    bill = ocpi.bill(json.loads(out.read_text()), "2026-01-05", minutes=55, kwh=20)
    assert bill == pytest.approx(1.5 + 0.5 * 20 + 0.5 * 10)
    assert "whereas today's has no fees" in said["answer"]
    assert "Write each fee like" in cli("simulate", project, "--own-fees", "session=1", fails=True)
