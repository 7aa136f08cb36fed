"""The log's weeks with the year ahead, and the chargers through the log."""

from __future__ import annotations

import altair as alt
import numpy as np
import pandas as pd

from dashboard.charts import BLUE, BRICK, GREY, Chart, colours, rows
from dashboard.words.demand import charger_name
from pricing_core import Demand
from pricing_core.demand import charger_table, weekly_table

_RANGE = "rgba(47, 143, 203, 0.25)"
_LONGEST_NAME = 18
_STATES = {
    "working": ("In service", "rgba(47, 143, 203, 0.45)"),
    "fault": ("Broken", BRICK),
    "gap": ("No sessions at the site", GREY),
}


def _dates(field: str) -> alt.X:
    return alt.X(f"{field}:T", title=None, axis=alt.Axis(format="%d %b %y", tickCount=5, grid=False))


def year_ahead(demand: Demand, forecast: pd.DataFrame) -> Chart:
    """`forecast` is a `forecast_table`. Each month is drawn at its middle."""
    colour = colours("series", {"Recorded, by week": GREY, "Forecast": BLUE, "90% range": _RANGE})
    ahead = forecast.assign(date=pd.to_datetime(forecast["month"]) + pd.Timedelta(days=14))
    y, sessions = alt.Y("sessions_per_day:Q", title="Sessions a day"), {"format": ".1f", "title": "Sessions a day"}
    recorded = (
        alt.Chart(weekly_table(demand).assign(series="Recorded, by week"))
        .mark_circle(size=26, opacity=1)
        .encode(_dates("date"), y, colour, tooltip=["date:T", alt.Tooltip("sessions_per_day:Q", **sessions)])
    )
    band = (
        alt.Chart(ahead.assign(series="90% range")).mark_area().encode(_dates("date"), colour, y="low:Q", y2="high:Q")
    )
    tooltip = ["month:N", alt.Tooltip("sessions_per_day:Q", **sessions)]
    tooltip += [alt.Tooltip(f"{end}:Q", format=".1f") for end in ("low", "high")]
    line = alt.Chart(ahead.assign(series="Forecast")).mark_line(strokeWidth=2.5, point=True)
    return (band + recorded + line.encode(_dates("date"), y, colour, tooltip=tooltip)).properties(height=290)


def _short_names(demand: Demand) -> dict[int, str]:
    """Long names lose their start, since it is their ends that differ."""
    names = [
        charger_name(demand, unit) for unit in range(len(demand.charger_record.names if demand.charger_record else ()))
    ]
    short = [name if len(name) <= _LONGEST_NAME else f"…{name[1 - _LONGEST_NAME :]}" for name in names]
    return dict(enumerate(short if len(set(short)) == len(short) else names))


def chargers(demand: Demand) -> Chart:
    """A row for each charger, which is blank while it was not there."""
    table = charger_table(demand)
    names = _short_names(demand)
    shown = dict(look for state, look in _STATES.items() if state in set(table["state"]))
    table = table.assign(charger=table["unit"].map(names), state=table["state"].map(lambda state: _STATES[state][0]))
    tooltip = [
        "charger:N",
        "state:N",
        *(alt.Tooltip(f"{end}:T", format="%d %b %Y, %H:%M") for end in ("from", "until")),
    ]
    down = rows("charger").axis(labelLimit=170, labelOverlap=len(names) > 30)
    return (
        alt.Chart(table)
        .mark_bar()
        .encode(_dates("from"), down, colours("state", shown), x2="until:T", tooltip=tooltip)
        .properties(height=int(np.clip(110 + 17 * len(names), 215, 550)))
    )
