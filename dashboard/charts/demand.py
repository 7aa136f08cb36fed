"""The record, and the fit beside it."""

from __future__ import annotations

import altair as alt
import pandas as pd

from dashboard.charts import BLUE, GREY, ORANGE, Chart, colours
from pricing_core import Demand
from pricing_core.demand import tables

_WEEKDAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]
_RECORD = "rgba(143, 163, 179, 0.4)"  # quiet on a light page and on a dark one


def _against(table: pd.DataFrame, x_title: str, y_title: str, lines: dict[str, str]) -> Chart:
    """Recorded bars from `left` to `right`, under a line for each fitted column."""
    palette = {"Recorded": _RECORD} | dict(zip(lines.values(), (BLUE, ORANGE), strict=False))
    scale = alt.Scale(domain=[0, float(table["right"].max())], nice=False)
    bars = (
        alt.Chart(table.assign(series="Recorded"))
        .mark_bar()
        .encode(
            alt.X(
                "left:Q",
                title=x_title,
                scale=scale,
                axis=alt.Axis(tickCount=12, labelOverlap="parity", labelSeparation=8),
            ),
            alt.Y("recorded:Q", title=y_title),
            colours("series", palette),
            x2="right:Q",
            y2=alt.datum(0),
            tooltip=[alt.Tooltip("recorded:Q", title="Recorded", format=".2f")],
        )
    )
    fitted = (
        table.assign(middle=(table["left"] + table["right"]) / 2)
        .rename(columns=lines)
        .melt("middle", list(lines.values()), "series")
    )
    line = alt.Chart(fitted).mark_line(strokeWidth=2.5).encode(colours("series", palette), x="middle:Q", y="value:Q")
    return (bars + line).properties(height=290)


def _hours(table: pd.DataFrame) -> pd.DataFrame:
    return table.assign(left=table["hour"], right=table["hour"] + 1)


def starts(demand: Demand) -> Chart:
    return _against(
        _hours(tables.start_table(demand)),
        "Start (hour of the day)",
        "Drivers an hour",
        {"fitted": "Fitted", "willing": "With those who found it full"},
    )


def durations(demand: Demand) -> Chart:
    table = tables.duration_table(demand).rename(columns={"from_min": "left", "until_min": "right"})
    table[["recorded", "fitted"]] *= 100
    return _against(table, "Length of stay (minutes)", "Share of sessions (%)", {"fitted": "Fitted"})


def occupancy(demand: Demand) -> Chart:
    return _against(
        _hours(tables.occupancy_table(demand)), "Hour of the day", "Chargers in use", {"fitted": "Simulated"}
    )


def daily(demand: Demand) -> Chart:
    table = tables.daily_table(demand)
    table["series"] = table["gap"].map({False: "Recorded", True: "Gap, left out"})
    colour = colours(
        "series", {"Recorded": GREY, "Trend": BLUE} | ({"Gap, left out": ORANGE} if table["gap"].any() else {})
    )
    x = alt.X("date:T", title=None, axis=alt.Axis(format="%d %b %y", tickCount=5))
    dots = (
        alt.Chart(table)
        .mark_circle(size=22)
        .encode(x, alt.Y("sessions:Q", title="Sessions a day"), colour, tooltip=["sessions:Q"])
    )
    return (dots + alt.Chart(table.assign(series="Trend")).mark_line().encode(x, colour, y="trend:Q")).properties(
        height=290
    )


def week(table: pd.DataFrame) -> Chart:
    return (
        alt.Chart(table.assign(weekday=table["weekday"].map(_WEEKDAYS.__getitem__)))
        .mark_rect()
        .encode(
            alt.X("hour:O", title="Hour of the day", axis=alt.Axis(labelAngle=0)),
            alt.Y("weekday:N", sort=_WEEKDAYS, title=None),
            alt.Color(
                "chargers:Q",
                title=["Chargers", "in use"],
                scale=alt.Scale(scheme="blues", domainMin=0),
                legend=alt.Legend(gradientLength=110, format=".2~f"),
            ),
            tooltip=["weekday:N", "hour:O", alt.Tooltip("chargers:Q", format=".1f")],
        )
        .properties(height=270)
    )
