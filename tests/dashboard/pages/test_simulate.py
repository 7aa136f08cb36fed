"""What the operator is told about MCTS, the ceiling and a replayed day."""

import re
from dataclasses import replace

import pytest

from dashboard.answers.yardsticks import policies_compared
from dashboard.charts.series import plots_of
from dashboard.state.ceiling import CEILING
from dashboard.state.workspace import SIMULATION, Workspace
from dashboard.words.tables import policy_table
from dashboard.words.yardsticks import booked_gain
from pricing_core import Project, Published, Settings, simulate
from pricing_core.ceiling import ceiling_of
from pricing_core.statistics import Estimate
from pricing_core.studies import Outcome
from pricing_core.workers import Workers
from tests.dashboard.pages.test_pages import _restore_main, finish, opened, shown, slides_on  # noqa: F401

LUCKY = ("published", "--slot-minutes", 720, "--days", 100)  # these days earn more than any policy can expect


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
    (bars,) = plots_of(answer.chart)
    assert [name.split(":")[0] for name in bars.categories] == ["Booked flat rate", "MCTS", "Ceiling", "Oracle"]
    assert bars.series[0].values == sorted(bars.series[0].values)
    assert "more than 46.50 a day" in answer.detail
    assert re.search(r"at least 9[6-9]% of what any pricing of bookings could\.$", answer.message)
    nearly = replace(ceiling, value=100.0, shortfall=Estimate(1.0, -0.01, 2.01))
    assert "at least 97% of" in booked_gain(result, nearly)[0]
    assert "at least" not in booked_gain(result, replace(nearly, shortfall=Estimate(99.0, 97.0, 101.0)))[0]


def test_at_todays_price_no_willing_driver_is_priced_out(retail):
    result = simulate(retail, Settings(days=84, policies=("current",)))
    row = policy_table(result).iloc[0]
    assert row["Drivers a day lost to the price"] == 0
    willing = row["Drivers a day who charge"] + row["Drivers a day turned away"]
    assert willing == pytest.approx(result.problem.market.willing_per_day, rel=0.05)


def test_timeslots_adds_up_lambda_from_the_willing_drivers():
    work = Workspace.with_sample()
    text = shown(work, "timeslots")
    willing, refusing = map(float, re.search(r"([\d.]+) requests come from .*? and ([\d.]+) from", text).groups())
    assert willing + refusing == pytest.approx(float(re.search(r"Requests, λ</span><b>([\d.]+)", text)[1]), abs=0.11)
    assert "On a weekend day" in text  # the busier kind of day
    assert willing == pytest.approx(work.project.demand.kinds[1].willing_per_day, abs=0.06)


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
    work.describe(slides=("mcts", "ceiling"))
    assert sentence in slides_on(opened(work, "report"))
