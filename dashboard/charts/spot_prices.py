"""The profile of market prices."""

from __future__ import annotations

import calendar

import altair as alt
import pandas as pd

from dashboard.charts import Chart
from pricing_core.site import SpotPrices

_MONTHS = list(calendar.month_abbr)[1:]
_KINDS = ["Weekdays", "Weekends"]


def profile(prices: SpotPrices) -> Chart:
    """A cell for each month and hour, with weekdays on the left and weekends on the right."""
    cells = pd.MultiIndex.from_product([_MONTHS, _KINDS, range(24)], names=["month", "kind", "hour"])
    table = pd.DataFrame({"price": prices.profile}, cells).reset_index()
    table["column"] = table["hour"] + 25 * (table["kind"] == _KINDS[1])  # with an empty column between the two
    axis = alt.Axis(
        values=[start + hour for start in (0, 25) for hour in (0, 6, 12, 18)],
        labelExpr="datum.value == 0 ? 'Weekdays 0:00' : datum.value == 25 ? 'Weekends 0:00' : datum.value % 25 + ':00'",
        labelAlign="left",
        labelFlush=False,
        grid=False,
    )
    unit = f"{prices.currency or 'Price'} per kWh"
    return (
        alt.Chart(table.assign(end=table["column"] + 1))
        .mark_rect()
        .encode(
            alt.X("column:Q", title=None, scale=alt.Scale(domain=[0, 49], nice=False), axis=axis),
            alt.Y("month:O", title=None, sort=_MONTHS, axis=alt.Axis(labelOverlap=False)),
            alt.Color("price:Q", title=unit, scale=alt.Scale(scheme="blues")),
            x2="end:Q",
            tooltip=[
                alt.Tooltip("month:O", title="Month"),
                alt.Tooltip("kind:N", title="Days"),
                alt.Tooltip("hour:Q", title="Hour"),
                alt.Tooltip("price:Q", title=unit, format=".4f"),
            ],
        )
        .properties(height=240)
    )
