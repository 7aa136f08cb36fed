"""The Gantt chart: its bars against the day's figures, its replay, and what it says of a driver."""

import json
import re

import numpy as np
import pytest
import vl_convert

from dashboard.answers.day import booked_day
from dashboard.charts import NOW, spec_of
from dashboard.charts.gantt import gantt_chart
from dashboard.charts.gantt_days import everyone_books, nobody_books, some_book
from dashboard.report.deck.bookings import mixed_day_slides
from pricing_core import Published, Settings, simulate
from pricing_core.advice.pairing import as_walk_ins
from pricing_core.booked import timeline
from pricing_core.mixed import NO_BOOKINGS, simulate_beside_walk_ins
from pricing_core.studies import Outcome
from pricing_core.walk_in import WalkInSite
from pricing_core.workers import Workers

COSTS = {"energy_cost": (0.2,), "vat": 20.0, "payment_fee": 2.0, "session_cost": 0.1, "objective": "profit"}
POLICIES = ("flat", "mcts", "oracle")


@pytest.fixture(scope="module")
def busy(retail):
    drivers = {"demand_scale": 3.0, "no_show_share": 0.1, "contract_share": 0.2, "mover_share": 0.5}
    return simulate(retail, Settings(days=4, effort="quick", policies=POLICIES, **drivers, **COSTS))


def picture(day):
    spec = gantt_chart(day).properties(width=900).to_dict()
    return vl_convert.vegalite_to_svg(json.dumps(spec, allow_nan=False))  # a browser refuses NaN


def amounts(text):
    return [float(each.replace(",", "")) for each in re.findall(r"\d[\d,]*(?:\.\d+)?", text)]


def bar_labels(svg, name):
    return re.findall(rf'<path aria-label="{name}: ([^"]*)"', svg)


def takings_of(label):
    """What a bar says that its driver paid."""
    paid = re.search(r"[Pp]aid ([\d.]+)", label) or re.search(r"Booked for ([\d.]+)", label)
    return float(paid[1]) if paid else 0.0


def heading_of(svg, name):
    """The profit in a chart's title, and the takings, VAT and costs under it."""
    titles = re.findall(r">([^<>:]+): [^<>]* ([\d,.]+) EUR of profit[^<>]*<", svg)
    steps = re.findall(r">Drivers paid [^<]*", svg)
    place = [title[0] for title in titles].index(name)
    return amounts(titles[place][1])[0], *amounts(steps[place])[:3]


def test_a_days_timeline_adds_up_to_its_scores(busy):
    for policy in POLICIES:
        rows = timeline(busy, policy, 3)
        day = busy.scores.daily.query("policy == @policy and day == 3").iloc[0]
        fates = rows.query("not on_contract")["fate"].value_counts()
        totals = rows[["paid", "revenue", "profit", "used_h"]].sum().tolist()
        assert totals == pytest.approx(day[["paid", "revenue", "margin", "used_h"]].tolist())
        assert (fates["booked"], fates.get("declined", 0)) == (day["accepted"], day["priced_out"])
        assert ("held back" in fates) == (policy == "oracle") or policy == "mcts"


def test_the_bars_takings_less_vat_and_costs_give_each_headings_profit(busy):
    svg = picture(everyone_books(busy, 3, POLICIES))
    assert re.findall(r">([^<>:]+): \d+ bookings, \d+ on contract", svg) == ["MCTS", "Booked flat rate", "Oracle"]
    for policy, name in zip(POLICIES, ("Booked flat rate", "MCTS", "Oracle"), strict=True):
        profit, paid, vat, costs = heading_of(svg, name)
        assert sum(map(takings_of, bar_labels(svg, name))) == pytest.approx(paid, abs=0.7)
        assert vat == pytest.approx(paid / 6, abs=1)
        assert paid - vat - costs == profit == round(busy.scores.values(policy)[3])


def test_each_bar_tells_its_own_policys_price(busy):
    day = everyone_books(busy, 3, POLICIES)
    log = busy.day_log(3).set_index(["policy", "request"])
    only_flat = (log.loc["flat", "sold"] == 1) & (log.loc["mcts", "sold"] == 0)
    assert only_flat.any()
    for driver in np.flatnonzero(only_flat):
        told = day.drivers.query("driver == @driver").set_index("group")["outcome"]
        assert told["flat"].startswith(f"Booked for {log.loc['flat', 'offered'][driver]:.2f} EUR")
        assert re.search("Turned away|declined", told["mcts"])


def test_the_replay_shows_only_what_was_booked_by_then(busy):
    spec = gantt_chart(everyone_books(busy, 3, POLICIES)).properties(width=900).to_dict()
    log = busy.day_log(3)
    moment = np.median(log["time_h"]) + 1e-6
    next(each for each in spec["params"] if each["name"] == NOW)["value"] = moment + busy.problem.market.day_start_hour
    svg = vl_convert.vegalite_to_svg(spec)
    so_far = log[log["time_h"] <= moment]
    sold = so_far.groupby("policy")["sold"].sum()[["mcts", "flat", "oracle"]]
    assert svg.count(": Booked for ") == sold.sum()
    assert re.findall(r">[^<>:]+: (\d+) bookings", svg) == list(map(str, sold))
    last = so_far[so_far["policy"] == "flat"].iloc[-1]
    assert (">No charger free<" if np.isnan(last["offered"]) else f">Quoted {last['offered']:.2f} EUR") in svg
    assert "timer" not in json.dumps(spec_of(booked_day(busy).chart))  # a picture must come to rest


def assert_no_two_share_a_charger(day):
    bars = day.drivers.dropna(subset="charger")
    bars = bars.assign(from_h=bars["held_h"].fillna(bars["start_h"])).sort_values("from_h")
    assert bars["charger"].max() < len(day.chargers)
    for _, row in bars.groupby(["group", "charger"]):
        assert (row["from_h"].to_numpy()[1:] >= row["end_h"].to_numpy()[:-1] - 1e-9).all()


def test_drivers_on_contract_have_bars_of_their_own_that_no_sale_overlaps(busy):
    day = everyone_books(busy, 1, ("flat",))
    assert_no_two_share_a_charger(day)
    assert picture(day).count("at the contract's rate") == len(busy.contract_log("flat", 1)) > 0


def test_without_bookings_the_bars_give_the_days_profit_and_a_mover_keeps_their_number(busy):
    advice = Outcome.of(busy, Workers()).advice
    day = nobody_books(advice, 3, ("today", "time-of-day"))
    svg = picture(day)
    assert_no_two_share_a_charger(day)
    site = WalkInSite(advice.demand, advice.settings)
    figures = site.run(as_walk_ins(site, busy.problem, [busy.days[3]]), advice.tariff("today"))
    profit, paid, vat, costs = heading_of(svg, "Today")
    assert sum(map(takings_of, bar_labels(svg, "Today"))) == pytest.approx(paid, abs=0.7)
    assert paid - vat - costs == profit == round(site.values(figures)[0])
    today, by_time = (day.of(key).set_index("driver") for key in day.looks)
    both = today["charger"].notna() & by_time["charger"].notna()
    assert not by_time["wanted_h"].is_monotonic_increasing
    assert today["used_h"][both].tolist() == pytest.approx(by_time["used_h"][both].tolist())


def test_beside_walk_ins_the_chart_draws_the_ledger_and_its_bars_give_the_days_profit(retail):
    drivers = {"demand_scale": 3.0, "no_show_share": 0.3, "contract_share": 0.1, "booking_share": 0.4, "bookable": 2}
    mixed = simulate_beside_walk_ins(retail, Settings(days=4, effort="quick", **drivers, **COSTS))
    day = some_book(mixed, 3, (*mixed.names, NO_BOOKINGS))
    svg = picture(day)
    assert [look.name for look in day.looks.values()] == ["MCTS", "Flat fee", "Oracle", "No bookings"]
    assert_no_two_share_a_charger(day)
    for entry in ("Booked", "Walked in", "Held empty for a booker", "Held for a no-show", "Left without charging"):
        assert f">{entry}<" in svg
    for policy, look in day.looks.items():
        ledger = mixed.day_ledger(policy, 3)
        labels = bar_labels(svg, look.name)
        profit, paid, vat, costs = heading_of(svg, look.name)
        assert sum(map(takings_of, labels)) == pytest.approx(paid, abs=0.7)
        assert paid - vat - costs == profit == round(mixed.values(policy)[3])
        assert sum("Left without" in label for label in labels) == (ledger["outcome"] == "left").sum()
        assert (
            sum("Held empty" in label for label in labels)
            == ((ledger["outcome"] == "charged") & ledger["held_from_h"].notna()).sum()
        )
    assert "supposes that 40% of drivers would book" in mixed_day_slides(mixed)[0].cautions[0]


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"objective": "utilization"}, "charger-hours<"),
        ({"flex_minutes": 60, "demand_scale": 4.0}, ">Moved from the start asked for<"),
        ({"demand_scale": 0.01}, "Booked flat rate: 0 bookings"),
    ],
)
def test_the_chart_is_drawn_for_other_objectives_for_movers_and_on_an_empty_day(retail, changes, expected):
    result = simulate(retail, Settings(days=2, effort="quick", policies=("flat",), **changes))
    quietest = int(np.argmin([len(day) for day in result.days]))
    assert expected in picture(everyone_books(result, quietest, ("flat",), True))


def test_the_published_instance_has_a_cross_for_every_request_that_was_turned_away():
    result = simulate(Published(), Settings(days=2, slot_minutes=180, policies=("flat",)))
    labels = bar_labels(picture(everyone_books(result, 1, ("flat",))), "Booked flat rate")
    assert sum("Turned away" in label for label in labels) == result.scores.values("flat", "turned_away")[1] > 0
