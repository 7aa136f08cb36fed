"""One more charger, beside the best prices."""

from __future__ import annotations

import math
from dataclasses import replace

import pandas as pd

from pricing_core.booked import Source, build_market
from pricing_core.site import Settings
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
