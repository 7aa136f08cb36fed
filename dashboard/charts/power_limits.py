"""A year's profit against the power limit."""

from __future__ import annotations

import altair as alt
import pandas as pd

from dashboard.charts import BLUE, GREY, INK, ORANGE, Chart, rule
from dashboard.charts.series import Line, Lines, level_line, with_plots
from dashboard.words.power_limits import limit_name
from dashboard.words.wording import Units, bracketed
from pricing_core.studies import LimitYear, PowerLimits

_NO_LIMIT_BEYOND = 1.15  # "No limit" is drawn at this factor on the highest limit


def _mark_of(found: PowerLimits, year: LimitYear) -> str:
    if year is found.today:
        return "Today"
    if year is not found.best:
        return ""
    return "Best that keeps stays short" if found.risky_cap else "Best"


def profit_by_limit(found: PowerLimits, units: Units) -> Chart:
    """Today and the best limit are named beside their points, and a dashed line is at today's profit."""
    no_limit_at = round(_NO_LIMIT_BEYOND * max(year.limit_kw or 0.0 for year in found.years), 1)
    drawn = pd.DataFrame(
        {
            "kw": year.limit_kw or no_limit_at,
            "limit": limit_name(year),
            "profit": year.profit,
            "stay": year.stay_min,
            "lost": year.lost,
            "mark": _mark_of(found, year),
        }
        for year in found.years
    )
    profit_title = f"Profit a year{bracketed(units.money)}"
    axis = alt.Axis(
        values=drawn["kw"].tolist(),
        labelExpr=f"datum.value == {no_limit_at} ? 'No limit' : format(datum.value, ',')",
        labelOverlap="greedy",
        labelSeparation=6,
    )
    base = alt.Chart(drawn).encode(
        alt.X("kw:Q", title="Power limit (kW)", scale=alt.Scale(zero=False, nice=False, padding=30), axis=axis),
        alt.Y("profit:Q", title=profit_title, scale=alt.Scale(zero=False, padding=28)),
        tooltip=[
            alt.Tooltip("limit:N", title="Power limit"),
            alt.Tooltip("profit:Q", title=profit_title, format=",.3~r"),
            alt.Tooltip("stay:Q", title="Mean stay (minutes)", format=".1f"),
            alt.Tooltip("lost:Q", title="Drivers a day who leave", format=".1f"),
        ],
    )
    marked = base.transform_filter("datum.mark != ''")
    colour = alt.condition("datum.mark == 'Today'", alt.value(GREY), alt.value(ORANGE))
    chart = alt.layer(
        base.mark_line(color=BLUE),
        rule(y=found.today.profit),
        base.mark_point(filled=True, size=70, opacity=1, color=BLUE),
        marked.mark_point(filled=True, size=200, opacity=1).encode(color=colour),
        marked.mark_text(dy=-17, fontWeight="bold", color=INK).encode(text="mark:N"),
    )
    return with_plots(chart.properties(height=320), _profit_lines(drawn, found.today.profit, profit_title))


def _profit_lines(drawn: pd.DataFrame, todays_profit: float, title: str) -> Lines:
    """The limits are evenly spaced categories here, since Office cannot write "No limit" on an axis of numbers."""
    drawn = drawn.sort_values("kw")
    limits = drawn["limit"].tolist()
    lines = [Line("Profit", limits, drawn["profit"].tolist(), BLUE, "marked")]
    for year in drawn[drawn["mark"] != ""].itertuples():
        lines.append(Line(year.mark, [year.limit], [year.profit], GREY if year.mark == "Today" else ORANGE, "points"))
    return Lines([*lines, level_line("Today's profit", limits, todays_profit)], "Power limit", title)
