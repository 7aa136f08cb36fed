"""Progress is tested on the shares that are reported, and never on time."""

import threading
from dataclasses import replace
from itertools import groupby

import numpy as np
import pytest

from pricing_core import Settings
from pricing_core.booked import build_problem
from pricing_core.errors import CancelledError
from pricing_core.mixed import run_mixed
from pricing_core.progress import CountingWorkers, stages_of
from pricing_core.project import Scenario
from pricing_core.studies import AdviceTask, TaskRunner, compare_scenarios, outcome_of, outcome_seconds
from pricing_core.walk_in import tuning
from pricing_core.workers import Workers

FEW_DAYS = Settings(days=7, policies=("flat", "mcts", "oracle"))


class Bar:
    def __init__(self):
        self.shares = []
        self.labels = []

    def __call__(self, share, doing):
        self.shares.append(share)
        self.labels.append(doing)

    @property
    def moves(self):
        return np.diff([0, *self.shares, 1])

    @property
    def stages(self):
        return [label for label, _ in groupby(self.labels) if label not in ("compiling", "drawing")]


@pytest.fixture
def untuned(monkeypatch):
    monkeypatch.setattr(tuning, "_tuned", {})


def test_stages_share_the_bar_by_their_seconds():
    bar = Bar()
    first, none, last = stages_of(bar, 1, 0, 3)
    for stage, share in ((first, 0.5), (none, 0.5), (last, 0.5), (last, 1)):
        stage(share, "")
    assert bar.shares == [0.125, 0.25, 0.625, 1]


def test_a_search_that_is_longer_than_expected_keeps_the_bar_moving():
    bar = Bar()
    workers = CountingWorkers(Workers(), bar, "searching", expected_steps=10)
    for _ in range(50):
        workers.check()
    assert bar.shares[:6] == pytest.approx([0, 0.1, 0.2, 0.3, 0.4, 0.5])
    assert (bar.moves > 0)[1:].all()


def test_the_advice_has_its_own_part_of_a_simulations_bar(hub, untuned):
    bar = Bar()
    outcome_of(build_problem(hub, FEW_DAYS), Workers(2), bar)
    assert bar.stages == ["tuning flat", "flat", "tuning mcts", "mcts", "tuning oracle", "oracle", "advice"]
    assert bar.moves.min() >= 0 and bar.moves.max() < 0.25
    assert 0.2 < bar.shares[bar.labels.index("advice")] < 0.8


def test_the_advice_alone_fills_its_bar_and_gives_the_same_figures(hub, untuned):
    bar = Bar()
    watched = AdviceTask(hub, Settings()).run(Workers(2), bar)
    assert bar.moves.min() >= 0 and bar.moves[:-1].max() < 0.05 and bar.shares[-1] > 0.8
    assert watched.summary().equals(AdviceTask(hub, Settings()).run().summary())


def test_cancelling_stops_the_tuning_at_its_next_step(hub, untuned):
    cancel = threading.Event()
    shares = []

    def progress(share, doing):
        shares.append(share)
        if share > 0.2:
            cancel.set()

    with pytest.raises(CancelledError):
        AdviceTask(hub, Settings()).run(Workers(1, cancel), progress)
    assert sum(share > 0.2 for share in shares) == 1
    assert not tuning._tuned


def test_bookings_beside_walk_ins_fill_one_bar(village):
    bar = Bar()
    run_mixed(village, replace(FEW_DAYS, booking_share=0.2), Workers(2), bar, with_table=True)
    assert (bar.stages[0], bar.stages[-1]) == ("break-even fee", "shares who book")
    assert bar.moves.min() >= 0 and bar.shares[-1] > 0.8


def test_a_study_of_several_runs_announces_the_whole_and_never_goes_back(village):
    bar = Bar()
    announced = []
    scenarios = [Scenario("Dearer", price_change_percent=10.0), Scenario("Larger", more_chargers=1)]
    compare_scenarios(TaskRunner(progress=bar, announce=announced.append), village, Settings(), scenarios)
    assert announced[0] == pytest.approx(sum(announced[1:]), rel=0.1)
    assert bar.moves.min() >= 0 and bar.shares[-1] > 0.8


def test_the_estimate_is_seconds_for_an_ordinary_site_and_minutes_for_a_very_large_one(hub):
    assert outcome_seconds(build_problem(hub, Settings())) < 10
    assert 120 < outcome_seconds(build_problem(hub, Settings(chargers=100, demand_scale=24))) < 600
