"""A recommended scenario beside the others."""

from __future__ import annotations

import math

from dashboard.charts import BLUE, GREY, Chart
from dashboard.charts.bars import bar_chart
from dashboard.charts.series import Bars, Series
from dashboard.words import scenarios as words
from pricing_core.studies import ScenarioComparison, ScenarioYear


def proposal_chart(found: ScenarioComparison, proposal: ScenarioYear) -> Chart:
    """Each scenario's change in a year, with its range. The proposal comes first, and alone has a colour."""
    years = [proposal, *(year for year in found.years if year is not proposal)]
    ranges = [year.change_range or (math.nan, math.nan) for year in years]
    unit = "%" if found.in_percent else f"{found.advice.currency} a year".strip()
    changes = Series(
        f"Change in {found.measure}",
        [year.change for year in years],
        BLUE,
        labels=[words.signed_change(found, year.change) for year in years],
        low=[low for low, _ in ranges],
        high=[high for _, high in ranges],
        colours=[BLUE if year is proposal else GREY for year in years],
    )
    title = f"Change in {found.measure} ({unit}), with its range"
    names = [year.scenario.name for year in years]
    return bar_chart(Bars(categories=names, series=[changes], value_title=title, signed=True))
