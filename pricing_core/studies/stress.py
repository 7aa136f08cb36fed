"""The advised prices in worlds where one assumption is out, against the prices that would be best there."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from typing import Any

import pandas as pd

from pricing_core.advice import OWN, WALK_IN_OPTIONS, Advice, Comparison, Option, SiteComparison, advice_from, decided
from pricing_core.booked import Source, build_problem
from pricing_core.progress import CountingWorkers
from pricing_core.site import FAR_BELOW, Settings, Site, StressScenario
from pricing_core.studies.runner import TaskRunner
from pricing_core.studies.sweeps import estimate_columns
from pricing_core.studies.tasks import AdviceTask

_MANY_MOVERS = 0.5
_TESTS_IN_ADVICES = 6  # all the worlds take about as long as this many advices
_STEPS_A_WORLD = 200


def _worlds(advice: Advice) -> Iterator[tuple[str, float, StressScenario]]:
    """Each assumption, the true value or factor, and that world."""
    if advice.demand:
        site = Site(advice.demand, advice.settings)
        for value in (site.sensitivity.low, site.sensitivity.high):
            yield "sensitivity", site.at_todays_price(value), StressScenario(sensitivity=value)
        if site.going_rate is not None:
            for factor in (0.8, 1.2):
                yield "going_rate", factor, StressScenario(going_rate=factor)
        elif not (site.sensitivity.measured or site.was_free):
            yield "no_going_rate", FAR_BELOW, StressScenario(going_rate=FAR_BELOW)
    factors = {"demand": (0.75, 1.25), "willingness": (0.75, 1.25)}
    if advice.demand and advice.demand.patience_min:
        factors["patience"] = (0.5, 2.0)
    for name, both in factors.items():
        for factor in both:
            yield name, factor, StressScenario(**{name: factor})
    if advice.demand:
        share = _MANY_MOVERS if advice.settings.mover_share < _MANY_MOVERS else 0.0
        yield "movers", share, StressScenario(mover_share=share)


def _shown(advice: Advice, keys: Collection[str]) -> str:
    """The option that is to be set. Failing that it is the best one, or the one that comes closest to today's."""
    if advice.action == "set" and advice.followed in keys:
        return advice.followed
    return advice.option if advice.option != advice.baseline else advice.runner_up(keys)


def _with_advised_prices(comparison: Comparison, advice: Advice) -> Comparison:
    """The prices to set may stop short of the tuned ones, or be the old ones."""
    if isinstance(comparison, SiteComparison):
        for key, option in advice.options.items():
            if option.prices is not None:
                comparison = comparison.with_prices(key, option.prices)
    return comparison


def _best_options(comparison: Comparison, scenario: StressScenario, held: Mapping[str, Option]) -> dict[str, Option]:
    """The options with their walk-in prices tuned for this world. Booked policies take too long to tune again."""
    if not isinstance(comparison, SiteComparison):
        return dict(held)
    return dict(held) | comparison.tuned_for(scenario).options(scenario, WALK_IN_OPTIONS)


def stress(runner: TaskRunner, source: Source, settings: Settings) -> tuple[pd.DataFrame, Advice]:
    """The advice for the assumed world, in worlds where one assumption is out. The first row is as assumed.

    `over_today` is the gain of `option` at the prices that were set for the assumed world. `advice` is the best option
    for an operator who knew the truth, `mean_price` is its price, and `missed` is the percent by which it would beat
    the prices that the action calls for.
    """
    seconds = AdviceTask(source, settings).seconds()
    advising, testing = runner.stages(seconds, _TESTS_IN_ADVICES * seconds)
    comparison, options = decided(build_problem(source, settings), runner.workers, advising.progress)
    advice = advice_from(comparison, options)
    worlds = list(_worlds(advice))
    comparison.workers = CountingWorkers(runner.workers, testing.progress, "stress", _STEPS_A_WORLD * len(worlds))
    as_advised = _with_advised_prices(comparison, advice)
    keys = [key for key in advice.options if key != OWN]
    shown = _shown(advice, keys)

    def row(assumption: str, truth: float, held: Mapping[str, Option], tuned: Mapping[str, Option]) -> dict[str, Any]:
        advised = held[advice.followed]
        key = comparison.decide(tuned)
        best = tuned[key]
        if best.over(advised).mean <= 0:
            key = advice.followed
            best = advised
        return {
            "assumption": assumption,
            "truth": truth,
            "option": shown,
            **estimate_columns("over_today", held[shown].percent_over(held[advice.baseline])),
            "advice": key,
            "mean_price": best.mean_price,
            **estimate_columns("missed", best.percent_over(advised)),
        }

    rows = [row("none", 1.0, advice.options, options)]
    for name, truth, scenario in worlds:
        held = as_advised.options(scenario, keys)
        rows.append(row(name, truth, held, _best_options(comparison, scenario, held)))
    return pd.DataFrame(rows), advice
