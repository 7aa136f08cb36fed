from dataclasses import replace

import numpy as np
import pytest

from pricing_core import Published, Settings, simulate
from pricing_core.booked import build_market, meets_target
from pricing_core.studies import SlotLengths, TaskRunner, compare_slot_lengths, slot_study_settings

DAYS = 100
BUSY = np.linspace(50, 150, DAYS)  # a mean of 100
WOBBLE = np.resize([1.0, -1.0], DAYS)


def study_of(means, wobbles=None, finished=True):
    wobbles = wobbles or {}
    earned = {minutes: BUSY * mean / 100 + WOBBLE * wobbles.get(minutes, 0) for minutes, mean in means.items()}
    return SlotLengths(tuple(means), DAYS, earned, finished=finished)


@pytest.mark.parametrize(
    ("means", "recommended"),
    [
        ({5: 100, 15: 97.9, 60: 80}, 5),
        ({5: 100, 15: 98.1, 60: 80}, 15),
        ({5: 100, 15: 100, 60: 100}, 60),
        ({5: 90, 15: 100, 60: 95}, 15),
        ({5: 0, 15: 0}, None),
        ({5: -10, 15: -20}, None),
    ],
)
def test_the_longest_length_within_two_percent_of_the_best_is_recommended(means, recommended):
    assert study_of(means).recommended == recommended


def test_a_length_that_may_be_close_only_by_chance_is_not_recommended():
    study = study_of({5: 100, 15: 99, 60: 99, 120: 80}, wobbles={60: 10})  # about ±2 points at 60 minutes
    assert (study.recommended, study.in_doubt) == (15, [60])


def test_nothing_is_recommended_before_every_length_is_tried():
    assert study_of({60: 100, 120: 99}, finished=False).recommended is None


def test_the_study_fills_in_and_agrees_with_simulations_of_its_own(retail, monkeypatch):
    monkeypatch.setattr("pricing_core.studies.timeslots._USUAL_LENGTHS", (30, 120))
    monkeypatch.setattr("pricing_core.studies.timeslots._MOST_DAYS", 20)
    published = []
    study = compare_slot_lengths(TaskRunner(1, publish=published.append), retail, Settings(demand_scale=3))
    assert [(sorted(each.earned), each.recommended) for each in published] == [([], None), ([120], None)]
    settings = Settings(demand_scale=3, days=20, policies=("mcts",), effort="quick")
    short, long = (simulate(retail, replace(settings, slot_minutes=minutes)) for minutes in (30, 120))
    assert [sorted(day.stay_h) for day in short.days] == [sorted(day.stay_h) for day in long.days]
    ratio = long.summary()["revenue"]["mcts"] / short.summary()["revenue"]["mcts"]
    assert study.table()["over_best"].tolist() == pytest.approx([0, 100 * (ratio - 1)])
    assert study.recommended == 30


def test_only_what_bears_on_earnings_where_everyone_books_changes_the_study():
    plain = slot_study_settings(Settings())
    chosen = Settings(slot_minutes=60, steps_per_slot=9, error_target=0.01, days=5000, booking_share=0.2, booking_fee=1)
    assert slot_study_settings(chosen) == plain
    assert slot_study_settings(Settings(demand_scale=2)) != plain
    assert slot_study_settings(Settings(objective="utilization")).effective_objective == "revenue"


@pytest.mark.parametrize(
    ("changes", "met"),
    [({}, True), ({"steps_per_slot": 23}, False), ({"demand_scale": 2}, False), ({"error_target": 0.05}, False)],
)
def test_only_the_papers_own_grid_is_accepted_above_the_target(changes, met):
    market = build_market(Published(), Settings(**changes))
    grid = market.grid(market.wanted_steps())
    assert grid.relative_error > 0.06
    assert meets_target(market, grid) == met
