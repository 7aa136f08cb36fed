"""The advised prices in worlds where one assumption is out."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import pandas as pd

from pricing_core.advice import BOOKED, Advice, Option, advice_from, decided
from pricing_core.booked import Source, build_problem
from pricing_core.site import FAR_BELOW, Settings, Site, StressScenario
from pricing_core.studies.runner import TaskRunner
from pricing_core.studies.sweeps import estimate_columns

_MANY_MOVERS = 0.5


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
    if advice.demand and advice.option == BOOKED:
        factors["lead"] = (0.75, 1.25)
    for name, both in factors.items():
        for factor in both:
            yield name, factor, StressScenario(**{name: factor})
    if advice.demand:
        share = _MANY_MOVERS if advice.settings.mover_share < _MANY_MOVERS else 0.0
        yield "movers", share, StressScenario(mover_share=share)


def stress(runner: TaskRunner, source: Source, settings: Settings) -> tuple[pd.DataFrame, Advice]:
    """Prices set for the assumed world, in worlds where one assumption is out. The first row is as assumed.

    `over_today` is the gain of the advised option; or, when that is to change nothing, of the one that comes closest.
    """
    comparison, options = decided(build_problem(source, settings), runner.workers, runner.progress)
    advice = advice_from(comparison, options, with_range=False)
    keys = [key for key in options if key != BOOKED or advice.option == BOOKED or advice.demand is None]
    shown = advice.option if advice.option != advice.baseline else advice.runner_up(keys)

    def row(assumption: str, truth: float, found: dict[str, Option]) -> dict[str, Any]:
        gain = estimate_columns("over_today", found[shown].percent_over(found[advice.baseline]))
        return {"assumption": assumption, "truth": truth, "option": shown, **gain, "advice": comparison.decide(found)}

    worlds = list(_worlds(advice))
    rows = [row("none", 1.0, options)]
    for name, truth, scenario in worlds:
        runner.progress(len(rows) / (len(worlds) + 1), f"{len(rows) - 1} of {len(worlds)} worlds done")
        rows.append(row(name, truth, comparison.options(scenario, keys)))
    return pd.DataFrame(rows), advice
