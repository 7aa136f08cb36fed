"""Simulate's two modes: bookings for everyone against none, and bookings beside walk-ins."""

import re
from dataclasses import replace
from html import unescape

import pytest

from dashboard.answers.yardsticks import comparison_words, policies_compared
from dashboard.charts.series import plots_of
from dashboard.state.simulated import change_simulated, reset_simulated, set_mode, set_share_who_book
from dashboard.state.workspace import MIXED_SIMULATION, SIMULATION, Workspace
from dashboard.words.yardsticks import why_sentence
from pricing_core import Project, Settings, simulate
from pricing_core.ceiling import Ceiling
from pricing_core.project import project_from_bytes
from pricing_core.studies import Outcome, distance_to_win, rivals_of
from pricing_core.workers import Workers
from tests.dashboard.pages.test_pages import (  # noqa: F401
    ALERT,
    _restore_main,
    deck_by_command,
    finish,
    finished_report,
    opened,
    shown,
    text_of,
)

QUICK = Settings(days=10, effort="quick", slot_minutes=30, policies=("flat", "mcts", "oracle"))
BUSY = Settings(days=42, effort="quick", energy_cost=(0.34,), policies=("flat", "mcts"))


@pytest.fixture(scope="module")
def at_the_hub(hub):
    return Outcome.of(simulate(hub, BUSY), Workers())


def bars_of(outcome):
    (bars,) = plots_of(policies_compared(outcome).chart)
    return {name.split(":")[0]: value for name, value in zip(bars.categories, bars.series[0].values, strict=True)}


def test_the_bars_have_the_advices_figures_and_the_headline_says_that_bookings_lose(at_the_hub):
    options, bars = at_the_hub.advice.at_best_prices.options, bars_of(at_the_hub)
    walk_ins = bars["Best flat price, no bookings"]
    assert (walk_ins, bars["MCTS"]) == pytest.approx((options["flat"].value, options["booked"].value))

    headline = comparison_words(at_the_hub).headline
    less, more = map(float, re.search(r"earn ([\d.]+)% less profit .* earns ([\d.]+)% more", headline).groups())
    assert less == pytest.approx(100 * (1 - bars["MCTS"] / walk_ins), abs=0.06)
    assert more == pytest.approx(100 * (bars["MCTS"] / bars["Booked flat rate"] - 1), abs=0.06)


def test_the_ceiling_cuts_off_booked_policies_only(at_the_hub):
    bars = bars_of(at_the_hub)
    ceiling = Ceiling(bars["MCTS"] - 1, "profit", 4, 42, given_days=False, policy=None, shortfall=None)
    capped = replace(at_the_hub, ceiling=ceiling)
    assert bars_of(capped) == bars | {"MCTS": ceiling.value, "Ceiling": ceiling.value}
    assert "passes the ceiling by chance" in comparison_words(capped).grounds


@pytest.mark.slow
def test_a_full_run_wins_at_the_distance_that_the_quick_study_gives(at_the_hub, hub):
    distance = distance_to_win(at_the_hub.result, at_the_hub.advice, Workers())
    assert f"up to {distance.enough} minutes" in comparison_words(replace(at_the_hub, distance=distance)).distance

    moving = Outcome.of(simulate(hub, replace(BUSY, flex_minutes=distance.enough, days=21)), Workers())
    assert rivals_of(moving.advice).lead.above_zero
    assert distance_to_win(moving.result, moving.advice, Workers()) is None


def test_a_site_that_is_seldom_full_gains_nothing_from_mcts_or_from_drivers_who_move(village):
    outcome = Outcome.of(simulate(village, replace(QUICK, chargers=8, slot_minutes=60)), Workers())
    distance = distance_to_win(outcome.result, outcome.advice, Workers())
    said = comparison_words(replace(outcome, distance=distance))
    assert "not shown to win even if every driver were willing to start up to 120 minutes" in said.distance
    assert "because" not in said.reasons


def test_the_reason_for_mctss_gain_counts_the_drivers_turned_away(at_the_hub):
    lost = at_the_hub.result.summary()["willing_turned_away"]
    said = f"because it turns away {1 - lost['mcts'] / lost['flat']:.0%} fewer drivers"
    assert said in why_sentence(at_the_hub.result)


def test_the_second_mode_runs_by_itself_changes_no_fact_and_keeps_its_terms(village):
    work = Workspace(Project(demand=village, settings=QUICK), None)
    app = opened(work, "simulate")
    first = finish(work, SIMULATION)

    assert ALERT not in text_of(app.button_group("Who books").set_value("Bookings beside walk-ins").run())
    app.number_input("simulated:booking_share").set_value(30).run()
    assert ALERT not in text_of(app.text_input("simulated:booking_fee").set_value("1,5").run())
    terms = finish(work, MIXED_SIMULATION).value.terms
    assert (terms.share, terms.fee) == (0.3, 1.5)
    assert "At a fee of 1.50 EUR" in text_of(app.run())
    assert work.project.settings == QUICK
    assert project_from_bytes(work.project.to_bytes()).simulated.changes == {"booking_share": 0.3, "booking_fee": 1.5}
    assert ALERT not in shown(work, "timeslots")

    text = text_of(app.button_group("Who books").set_value("Everyone books").run())
    assert "Bookings for everyone" in text and ALERT not in text and work.jobs[SIMULATION] is first
    assert "At a fee of 1.50 EUR" in text_of(app.button_group("Who books").set_value("Bookings beside walk-ins").run())


def test_resetting_the_demand_keeps_the_mode_and_the_published_instance_has_only_the_first(village):
    work = Workspace(Project(demand=village, settings=QUICK), None)
    set_mode(work, beside_walk_ins=True)
    change_simulated(work, "demand_scale", 2.0)
    reset_simulated(work)
    assert work.project.simulated.changes == {"booking_share": 0.2}
    assert not replace(work.project, demand=None).simulates_walk_ins


def test_a_share_that_arrives_after_the_switch_does_not_switch_back(village):
    work = Workspace(Project(demand=village, settings=QUICK), None)
    set_mode(work, beside_walk_ins=True)
    set_mode(work, beside_walk_ins=False)
    set_share_who_book(work, 20)
    assert not work.project.simulates_walk_ins


@pytest.mark.slow
def test_the_report_says_what_the_second_mode_does_on_screen_and_by_command(village):
    work = Workspace(Project(demand=village, settings=QUICK), None)
    set_mode(work, beside_walk_ins=True)
    work.describe(slides=("beside-walk-ins", "mixed-day"))
    on_screen = [(slide.title, *slide.points) for slide in finished_report(work).deck.slides]
    assert on_screen == [(slide.title, *slide.points) for slide in deck_by_command(work.project).slides]
    assert set(work.jobs) == {MIXED_SIMULATION}
    assert unescape(re.search('cy-result">(.*?)</p>', shown(work, "simulate"))[1]) in " ".join(on_screen[0])
