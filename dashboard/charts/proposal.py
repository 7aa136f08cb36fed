"""A recommended scenario beside today, and beside the others."""

from __future__ import annotations

import math

from dashboard.charts import BLUE, BRICK, FAINT, GREY, Chart
from dashboard.charts.bars import bar_chart
from dashboard.charts.series import Bars, Series
from dashboard.words import scenarios as words
from dashboard.words.accounts import accounts_decimals
from dashboard.words.drivers import WHO_CHARGE, WHO_LEAVE
from dashboard.words.wording import capital, drivers_a_day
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


def outcomes_chart(found: ScenarioComparison, proposal: ScenarioYear) -> Chart:
    """A year's profit or revenue today, and under the proposal at each end of its range and as expected."""
    cases = [("Proposal, as expected", proposal.change, BLUE)]
    if proposal.change_range:
        low, high = proposal.change_range
        cases = [("Proposal, low end", low, BLUE + FAINT), *cases, ("Proposal, high end", high, BLUE + FAINT)]
    names, changes, colours = zip(("Today", 0.0, GREY), *cases, strict=True)
    if found.in_percent:
        amounts = [100 + change for change in changes]
        unit = "% of today's"
    else:
        today = getattr(found.today.accounts, found.measure)
        amounts = [round(today + change, accounts_decimals(found.advice)) for change in changes]
        unit = f"{found.advice.currency} a year".strip()
    measure = capital(found.measure)
    series = Series(measure, amounts, BLUE, colours=colours)
    return bar_chart(Bars(names, [series], f"{measure} ({unit})", digits=1 if found.in_percent else 0))


def drivers_chart(found: ScenarioComparison, proposal: ScenarioYear) -> Chart:
    options = (found.today.option, proposal.option)
    counts = {
        (WHO_CHARGE, BLUE): [option.served for option in options],
        (WHO_LEAVE, BRICK): [option.lost for option in options],
    }
    series = [
        Series(name, values, colour, [drivers_a_day(value) for value in values])
        for (name, colour), values in counts.items()
    ]
    return bar_chart(Bars(["Today", "The proposal"], series, "Drivers a day"))
