"""What the operator is told about MCTS, the ceiling and a replayed day."""

import json
import re
from dataclasses import replace

import numpy as np
import pytest
import vl_convert

from dashboard.answers.bookings import booked_day
from dashboard.answers.yardsticks import policies_compared
from dashboard.charts import NOW, spec_of
from dashboard.charts.gantt import gantt
from dashboard.state.ceiling import CEILING
from dashboard.state.workspace import SIMULATION, Workspace
from dashboard.words.tables import policy_table
from dashboard.words.yardsticks import booked_gain
from pricing_core import Project, Published, Settings, simulate
from pricing_core.booked import timeline
from pricing_core.ceiling import ceiling_of
from pricing_core.statistics import Estimate
from pricing_core.studies import Outcome
from pricing_core.workers import Workers
from tests.dashboard.pages.test_pages import _restore_main, finish, shown  # noqa: F401

LUCKY = ("published", "--slot-minutes", 720, "--days", 100)  # these days earn more than any policy can expect


@pytest.fixture(scope="module")
def busy(retail):
    settings = Settings(days=14, demand_scale=3.0, effort="quick", no_show_share=0.1, energy_cost=(0.2,))
    return simulate(retail, settings)


@pytest.mark.slow
def test_the_command_gives_the_ceiling_and_none_where_it_is_out_of_reach(cli):
    found = cli("simulate", *LUCKY, "--ceiling")
    assert found["ceiling"]["revenue"] == pytest.approx(46.498, abs=0.002)
    assert found["policies"]["mcts"]["revenue"] > found["ceiling"]["revenue"] >= found["ceiling"]["policy_expects"]
    assert "ceiling" not in cli("simulate", *LUCKY)
    in_profit = cli("simulate", *LUCKY, "--ceiling", "--energy-cost", 0.2, "--objective", "profit")["ceiling"]
    assert (in_profit["revenue"], in_profit["margin"] < 46) == (None, True)
    moving = cli("simulate", "published", "--days", 2, "--ceiling", "--flex-minutes", 60, "--policies", "flat")
    assert moving["ceiling"]["revenue"] is None
    assert any("no ceiling while drivers will move" in text for text in moving["warnings"])
    assert "not for those of a file" in cli("simulate", *LUCKY, "--ceiling", "--requests", "x.csv", fails=True)


def test_the_chart_puts_the_ceiling_between_mcts_and_the_oracle_even_after_a_lucky_run():
    result = simulate(Published(), Settings(slot_minutes=720))
    ceiling = ceiling_of(result, Workers())
    answer = policies_compared(Outcome(result, None, ceiling))
    bars = next(iter(answer.chart.to_dict()["datasets"].values()))
    assert [bar["policy"] for bar in bars] == ["Booked flat rate", "MCTS", "Ceiling", "Oracle"]
    assert [bar["value"] for bar in bars] == sorted(bar["value"] for bar in bars)
    assert "more than 46.50 a day" in answer.detail
    assert re.search(r"at least 9[6-9]% of what any booked policy could\.$", answer.message)
    nearly = replace(ceiling, value=100.0, shortfall=Estimate(1.0, -0.01, 2.01))
    assert "at least 97% of" in booked_gain(result, nearly)[0]
    assert "at least" not in booked_gain(result, replace(nearly, shortfall=Estimate(99.0, 97.0, 101.0)))[0]


def test_a_days_timeline_ends_at_its_score(busy):
    for policy in ("flat", "mcts", "oracle"):
        rows, day = timeline(busy, policy, 3), busy.scores.daily.query("policy == @policy and day == 3").iloc[0]
        fates = rows["fate"].value_counts()
        assert (rows["total"].iloc[0], rows["total"].iloc[-1]) == pytest.approx((0, day["margin"]))
        assert (fates["booked"], fates.get("declined", 0)) == (day["accepted"], day["priced_out"])
        assert ("held back" in fates) == (policy == "oracle") or policy == "mcts"


def test_the_replay_shows_only_what_was_booked_by_then(busy):
    spec, log = gantt(busy, 3, ("flat", "mcts", "oracle")).to_dict(), busy.day_log(3)
    moment = np.median(log["time_h"]) + 1e-6
    next(each for each in spec["params"] if each["name"] == NOW)["value"] = moment + busy.problem.market.day_start_hour
    picture = vl_convert.vegalite_to_svg(spec)
    so_far = log[log["time_h"] <= moment]
    sold = so_far.groupby("policy")["sold"].sum()[["flat", "mcts", "oracle"]]
    assert picture.count('fill-opacity="0.36"') == sold.sum()
    titles = re.findall(r">(Booked flat rate|MCTS|Oracle): (\d+) bookings", picture)
    assert titles == list(zip(("Booked flat rate", "MCTS", "Oracle"), map(str, sold), strict=True))
    last = so_far[so_far["policy"] == "flat"].iloc[-1]
    assert (">No charger free<" if np.isnan(last["offered"]) else f">Quoted {last['offered']:.2f} EUR") in picture
    assert "timer" not in json.dumps(spec_of(booked_day(busy).chart))  # a picture must come to rest


def test_drivers_on_contract_have_bars_of_their_own_that_no_sale_overlaps(retail):
    result = simulate(retail, Settings(days=2, demand_scale=3.0, contract_share=0.5, policies=("flat",)))
    sold, contracts = result.day_log(1).query("sold == 1"), result.contract_log("flat", 1)
    bays = [
        (row.charger, slot)
        for table in (sold, contracts)
        for row in table.itertuples()
        for slot in range(row.first_slot, row.first_slot + row.slots)
    ]
    assert len(set(bays)) == len(bays)
    assert max(bays)[0] < result.problem.market.chargers
    assert len(sold) + len(contracts) == result.scores.values("flat", "served")[1]
    assert vl_convert.vegalite_to_svg(gantt(result, 1, ("flat",)).to_dict()).count(' opacity="0.5"') == len(contracts)
    assert timeline(result, "flat", 1)["total"].iloc[-1] == pytest.approx(result.scores.values("flat")[1])


def test_at_todays_price_no_willing_driver_is_priced_out(retail):
    result = simulate(retail, Settings(days=84, policies=("current",)))
    row = policy_table(result).iloc[0]
    assert row["Priced out (a day)"] == 0
    willing = row["Served (a day)"] + row["Turned away (a day)"]
    assert willing == pytest.approx(result.problem.market.willing_per_day, rel=0.05)


def test_timeslots_adds_up_lambda_from_the_willing_drivers():
    work = Workspace.with_sample()
    text = shown(work, "timeslots")
    willing, refusing = map(float, re.search(r"λ = ([\d.]+) willing \+ ([\d.]+) who ask", text).groups())
    assert willing + refusing == pytest.approx(float(re.search(r"Requests, λ</span><b>([\d.]+)", text)[1]), abs=0.11)
    assert f"has {work.project.demand.willing_per_day:.1f} willing drivers a day" in text


@pytest.mark.slow
def test_simulate_opens_on_a_result_and_the_ceiling_follows():
    work = Workspace(Project(demand=None, settings=Settings(slot_minutes=180)), None)
    shown(work, "simulate")
    finish(work, SIMULATION)
    assert "more revenue than the best flat rate" in shown(work, "simulate")
    finish(work, CEILING)
    sentence = re.search(
        r"search\) earns [\d.]+% more revenue .*?, and at least \d+% of what", shown(work, "simulate")
    )[0]
    assert sentence in shown(work, "report")
