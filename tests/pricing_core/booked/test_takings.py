"""What counts in a day's figures."""

from dataclasses import replace

import numpy as np
import pytest

from pricing_core import Settings, load_project, simulate
from pricing_core.booked import Day, build_problem, run_problem
from pricing_core.workers import Workers
from tests.conftest import FIXTURES

BUSY = {
    "demand_scale": 4.0,
    "objective": "profit",
    "no_show_share": 0.2,
    "lead_shape": "bell",
    "energy_cost": tuple(0.1 + 0.01 * hour for hour in range(24)),
}
# Release 1.0's totals of revenue, margin, utilization_h, accepted and turned_away.
AS_SAVED = {
    "current": [1088.74768722, 604.85982623, 98.5, 117, 4],
    "flat": [1088.74768722, 604.85982623, 98.5, 117, 4],
    "time-of-day": [1095.69813208, 611.81027109, 98.5, 117, 4],
    "oracle": [1880.21898695, 1234.32706686, 134.0, 155, 14],
}
WHEN_BUSY = {
    "current": [2639.90632338, 1264.99337993, 301.0, 352, 138],
    "flat": [2525.99083963, 1508.74945861, 228.75, 267, 74],
    "time-of-day": [2572.43166156, 1573.90351443, 224.5, 263, 64],
    "oracle": [4842.02669583, 3018.35880299, 323.5, 369, 303],
}


@pytest.mark.parametrize(("changes", "totals"), [({}, AS_SAVED), (BUSY, WHEN_BUSY)])
def test_a_format_1_project_keeps_its_figures(changes, totals):
    project = load_project(FIXTURES / "project_v1.json")
    scores = simulate(project.source, replace(project.settings, policies=tuple(totals), **changes)).scores
    for policy, expected in totals.items():
        columns = ("revenue", "margin", "utilization_h", "accepted", "turned_away")
        assert [scores.values(policy, column).sum() for column in columns] == pytest.approx(expected, abs=1e-8)


def test_contracts_take_chargers_and_energy_and_pay_their_own_rate(retail):
    settings = Settings(
        chargers=1, slot_minutes=60, contract_price=0.1, energy_cost=0.2, policies="current,mcts,oracle"
    )
    problem = build_problem(retail, settings)
    # The second one on contract finds the charger taken by the first, and so does the first driver at the posted price.
    contract_h = np.array([[8.5, 1.5], [9.2, 0.5]])
    day = Day(
        0, np.zeros(2), np.array([9, 12]), np.ones(2, int), np.full(2, 1e3), np.ones(2, bool), contract_h=contract_h
    )
    result, kwh = run_problem(problem, Workers(), [day]), problem.market.products.energy_kwh
    assert result.log()["sold"].tolist() == [0, 1] * 3
    for row in result.scores.daily.itertuples():
        assert (row.requests, row.accepted, row.served, row.used_h) == (2, 1, 2, 3)
        assert row.energy_kwh == pytest.approx(kwh[8, 1] + kwh[12, 0])
        assert row.margin == pytest.approx(row.revenue - 0.2 * row.energy_kwh)
    taken = problem.market.today_rate * kwh[12, 0] + 0.1 * kwh[8, 1]
    assert result.scores.values("current", "revenue") == pytest.approx(taken)


def test_a_free_share_is_served_and_brings_no_money(retail):
    sites = (retail, replace(retail, prices=replace(retail.prices, free_share=0.3)))
    all_pay, some_free = (simulate(site, Settings(chargers=60, policies="current")).summary() for site in sites)
    ratio = (some_free / all_pay).loc["current"]
    assert ratio[["revenue", "served", "energy_kwh"]].tolist() == pytest.approx([0.7, 1, 1], abs=0.04)


def test_revenue_is_net_of_vat_and_prices_are_not(retail):
    settings = Settings(price=0.6, energy_cost=0.5, objective="profit", days=5, policies="current,mcts,oracle")
    taxed = simulate(retail, replace(settings, vat=25.0))
    summary, paid = taxed.summary(), taxed.log().query("sold == 1").groupby("policy")["offered"].sum()
    assert summary["revenue"].tolist() == pytest.approx((paid / 1.25 / 5).tolist())
    assert summary["mean_rate"]["current"] == pytest.approx(0.6)
    assert summary["margin"]["current"] == pytest.approx((0.6 / 1.25 - 0.5) * summary["energy_kwh"]["current"])
    for policy in ("mcts", "oracle"):
        assert taxed.problem.rates[taxed.offers[policy][0][taxed.sold(policy, 0)]].min() > 0.5 * 1.25


def test_scoring_in_parts_changes_nothing(retail, monkeypatch):
    result = simulate(retail, Settings(days=7, flex_minutes=30, policies="current,oracle"))
    whole = result.scores.daily
    monkeypatch.setattr("pricing_core.booked.simulation.result._TALLIED_AT_ONCE", 300)
    assert replace(result).scores.daily.equals(whole)
