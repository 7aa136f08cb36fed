"""The hours in which scenarios differ from today."""

from __future__ import annotations

import textwrap
from dataclasses import replace

import altair as alt
import pandas as pd

from dashboard.charts import HOURS, Chart, hours_axis, hours_title, rule
from dashboard.charts.series import Line, Lines, panels, with_plots
from dashboard.words.scenarios import column_names
from dashboard.words.wording import Units, bracketed
from pricing_core.studies import ScenarioComparison

# From Okabe and Ito's palette. The dashes keep apart lines that lie on each other.
_COLOURS = ["#0072B2", "#E69F00", "#009E73"]
_DASHES = [[1, 0], [6, 3], [2, 2]]
_WIDTH_PX = 780  # of all the panels together
_TITLE_LETTERS = 30  # in one line beside a panel
_LEGEND = alt.Legend(title=None, orient="top", labelLimit=0, columns=2, symbolType="stroke")


def _left_out(found: ScenarioComparison) -> str:
    """The costs that belong to no single hour, as far as they can differ between the scenarios."""
    if found.measure != "profit":
        return ""
    settings = [year.settings for year in (found.today, *found.years)]
    units = replace(
        Units.of(found.advice),
        has_peak_charge=any(each.peak_charge for each in settings),
        has_fixed_costs=len({each.fixed_cost for each in settings}) > 1,
    )
    return units.before_monthly_costs


def hourly_differences(found: ScenarioComparison) -> Chart | None:
    """Each scenario's usual day less today's. None where no scenario has one, as with bookings."""
    today = found.today.hours
    named = zip(column_names(found)[1:], found.years, strict=True)
    days = {name: year.hours for name, year in named if year.hours is not None}
    if today is None or not days:
        return None
    units = Units.of(found.advice)
    titles = {"served": "Change in drivers who charge"}
    if units.priced:
        titles = {found.measure: f"Change in {found.measure}{_left_out(found)}{bracketed(units.money)}"} | titles
    if any(day["waited"].any() for day in (today, *days.values())):
        titles["waited"] = "Change in drivers who wait"
    differences = pd.concat(
        (day[list(titles)] - today[list(titles)]).assign(scenario=name, hour=today["hour"] + 0.5)
        for name, day in days.items()
    )
    lines = alt.Chart(differences).mark_line(strokeWidth=2.5)
    lines = lines.encode(
        hours_axis("hour", units.utc),
        alt.Color("scenario:N", scale=alt.Scale(domain=list(days), range=_COLOURS), legend=_LEGEND),
        alt.StrokeDash("scenario:N", scale=alt.Scale(domain=list(days), range=_DASHES), legend=_LEGEND),
    )
    charts = []
    for column, title in titles.items():
        tooltip = ["scenario:N", alt.Tooltip(f"{column}:Q", title=title, format="+,.2f")]
        panel = rule(y=0) + lines.encode(
            y=alt.Y(f"{column}:Q", title=textwrap.wrap(title, _TITLE_LETTERS), axis=alt.Axis(format=",.3~r")),
            tooltip=tooltip,
        )
        series = [
            Line(name, day["hour"].tolist(), day[column].tolist(), _COLOURS[place], "dashed" if place else "solid")
            for place, (name, day) in enumerate(differences.groupby("scenario", sort=False))
        ]
        plot = Lines(series, hours_title(units.utc), title, HOURS, from_zero=True, legend=True)
        charts.append(with_plots(panel.properties(width=_WIDTH_PX // len(titles), height=210), plot))
    return panels(charts, len(charts))
