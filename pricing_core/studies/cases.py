"""A few cases side by side: one more charger, and the operator's scenarios."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace

import pandas as pd

from pricing_core.advice import OWN, Advice
from pricing_core.booked import Source, build_market
from pricing_core.site import Settings
from pricing_core.statistics import Estimate
from pricing_core.studies.runner import TaskRunner
from pricing_core.studies.sweeps import estimate_columns
from pricing_core.studies.tasks import AdviceTask


def one_more_charger(runner: TaskRunner, source: Source, settings: Settings) -> pd.DataFrame:
    """A year's gain over today from one more charger, from the advised prices, and from both.

    The charger's payback is its cost over what it adds, at today's price or at the advised ones.
    """
    larger = replace(settings, chargers=build_market(source, settings).chargers + 1)
    found = runner.run([AdviceTask(source, settings), AdviceTask(source, larger)])
    now, more = (advice.at_best_prices for advice in found)
    today, advised = now.options[now.baseline], now.options[now.option]
    steps = {
        "charger": (more, more.baseline, today),
        "pricing": (now, now.option, None),
        "both": (more, more.option, advised),
    }
    rows = []
    for step, (advice, key, without) in steps.items():
        option = advice.options[key]
        added = option.over(without).mean * now.days_per_year if without else 0.0
        priced = settings.charger_cost is not None and settings.effective_objective != "utilization" and added > 0
        rows.append(
            {
                "step": step,
                "option": key,
                **estimate_columns("yearly_gain", option.over(today).times(now.days_per_year)),
            }
            | {"lost": option.lost, "payback_years": (settings.charger_cost or 0) / added if priced else math.nan}
        )
    return pd.DataFrame(rows)


def scenario_table(
    runner: TaskRunner, source: Source, cases: Mapping[str, Settings]
) -> tuple[pd.DataFrame, list[Advice]]:
    """Each case under its own tariff, if it has one, or else under its advice, against the first case's advice."""
    found = runner.run([AdviceTask(source, settings) for settings in cases.values()])
    base, rows = found[0].options[found[0].option], []
    for place, (name, advice) in enumerate(zip(cases, found, strict=True)):
        key = OWN if place and OWN in advice.options else advice.option
        option, change = advice.options[key], advice.options[key].over(base)
        if len({each.settings.effective_objective for each in found}) > 1:  # revenue is then the only common measure
            change = Estimate(option.revenue - base.revenue, math.nan, math.nan)
        figures = {"revenue": option.revenue, "served": option.served, "waited_percent": 100 * option.waited_share}
        rows.append({"scenario": name, "option": key, **estimate_columns("change", change), **figures})
    return pd.DataFrame(rows), found
