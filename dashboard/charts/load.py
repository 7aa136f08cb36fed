"""A site's estimated load through a day, and its monthly peaks."""

from __future__ import annotations

import altair as alt
import pandas as pd

from dashboard.charts import BLUE, GREY, ORANGE, Chart, hours_axis, rule
from pricing_core.demand import Power

_HEIGHT = 220
_HEADROOM = 1.12


def _kw_axis(top_kw: float, limit_kw: float | None) -> alt.Y:
    """The same in each chart, so that they can be compared by eye."""
    scale = alt.Scale(domain=[0, _HEADROOM * max(top_kw, limit_kw or 0)], nice=False)
    return alt.Y("kw:Q", title=None, scale=scale, axis=alt.Axis(tickCount=4))


def _with_limit(chart: Chart, limit_kw: float | None, title: str) -> Chart:
    if limit_kw is not None:
        chart += rule(y=limit_kw).mark_rule(color=ORANGE, strokeDash=[5, 4], strokeWidth=2)
    return chart.properties(title=title, height=_HEIGHT)


def day_load(by_clock_kw: pd.Series, title: str, top_kw: float, limit_kw: float | None, utc: str) -> Chart:
    """`by_clock_kw` has the load of each quarter hour, by hours from midnight."""
    table = pd.DataFrame({"hour": by_clock_kw.index, "kw": by_clock_kw.to_numpy()})
    table["time"] = [f"{int(hour):02}:{round(hour % 1 * 60):02}" for hour in table["hour"]]
    tooltip = [alt.Tooltip("time:N", title="From"), alt.Tooltip("kw:Q", title="kW", format=",.1f")]
    midnight = table.tail(1).assign(hour=24.0)  # which closes the last step
    steps = alt.Chart(pd.concat([table, midnight])).mark_area(color=BLUE, interpolate="step-after")
    chart = steps.encode(hours_axis("hour", utc), _kw_axis(top_kw, limit_kw), tooltip=tooltip)
    return _with_limit(chart, limit_kw, title)


def month_peaks(power: Power, correction: float, top_kw: float, limit_kw: float | None) -> Chart:
    """A month that does not count in the mean is grey."""
    table = pd.DataFrame(
        {
            "month": [pd.Period(month.month, "M").strftime("%b %Y") for month in power.months],
            "kw": [correction * month.peak_kw for month in power.months],
            "days": [month.days for month in power.months],
            "colour": [BLUE if month.counted else GREY for month in power.months],
        }
    )
    axis = alt.Axis(labelAngle=0, labelOverlap="greedy", labelSeparation=8)
    key = None if len(power.counted_months) == len(power.months) else "Grey months are incomplete and not counted"
    bars = alt.Chart(table).mark_bar()
    chart = bars.encode(
        alt.X("month:N", sort=table["month"].tolist(), title=key, axis=axis),
        _kw_axis(top_kw, limit_kw),
        alt.Color("colour:N", scale=None),
        tooltip=[
            alt.Tooltip("month:N", title="Month"),
            alt.Tooltip("kw:Q", title="Peak (kW)", format=",.1f"),
            alt.Tooltip("days:Q", title="Days in the export"),
        ],
    )
    return _with_limit(chart, limit_kw, "Each month's peak (kW)")
