"""The weeks around a change of price."""

from __future__ import annotations

import altair as alt
import pandas as pd

from dashboard.charts import BLUE, GREY, INK, Chart, colours
from dashboard.charts.series import Line, Lines, with_plots
from dashboard.words.wording import Units, per
from pricing_core.advice import Review

_SERIES = {"earned": "Earned", "at_old_prices": "At the old prices"}
_WEEKS_BEFORE = 26


def weeks_earned(review: Review, units: Units) -> Chart:
    """What each week earned, against what the old prices would have, with the interval of that since the change."""
    assert review.weeks is not None
    since = pd.Timestamp(review.change.since)
    weeks = review.weeks[review.weeks["start"] >= since - pd.Timedelta(weeks=_WEEKS_BEFORE)]
    weeks = (weeks if not weeks["after"].all() else review.weeks).round(dict.fromkeys([*_SERIES, "low", "high"], 1))
    weeks = weeks.assign(middle=(weeks["start"] + pd.Timedelta(days=3)).dt.strftime("%Y-%m-%dT12:00"))
    lines = weeks.rename(columns=_SERIES).melt("middle", list(_SERIES.values()), "series", "amount")
    x = alt.X("middle:T", title=None, axis=alt.Axis(format="%d %b", tickCount=7, labelOverlap=True))
    title = f"{units.goal.capitalize()} ({per(units.value, 'week')})"
    y = alt.Y("amount:Q", title=title)
    drawn = alt.Chart(lines).encode(
        x,
        y,
        colours("series", dict(zip(_SERIES.values(), (BLUE, GREY), strict=True))),
        tooltip=["series:N", alt.Tooltip("middle:T", title="Week around"), alt.Tooltip("amount:Q", format=",.0f")],
    )
    change = alt.Chart(pd.DataFrame({"middle": [f"{since:%Y-%m-%d}T00:00"], "text": ["New prices"]})).encode(x)
    band = alt.Chart(weeks.loc[weeks["after"], ["middle", "low", "high"]].rename(columns={"low": "amount"}))
    earned = alt.datum.series == _SERIES["earned"]
    chart = alt.layer(
        band.mark_area(color=GREY, opacity=0.2).encode(x, y, y2="high:Q"),
        change.mark_rule(color=INK),
        change.mark_text(align="left", dx=6, dy=-10, color=INK).encode(text="text:N", y=alt.value("height")),
        drawn.mark_line(strokeWidth=2.5).encode(strokeDash=alt.condition(earned, alt.value([1, 0]), alt.value([6, 4]))),
        drawn.mark_circle(size=45, opacity=1).transform_filter(earned),
    )
    return with_plots(chart.properties(height=300), _weekly_lines(weeks, title))


def _weekly_lines(weeks: pd.DataFrame, title: str) -> Lines:
    """Office has no upright rule, so the weeks since the change have their own points."""
    dates = weeks["start"].dt.strftime("%d %b %y").tolist()
    low, high = (weeks[end].where(weeks["after"]).tolist() for end in ("low", "high"))
    lines = [
        Line(_SERIES["earned"], dates, weeks["earned"].tolist(), BLUE),
        Line(_SERIES["at_old_prices"], dates, weeks["at_old_prices"].tolist(), GREY, "dashed", low, high),
        Line("Weeks at the new prices", dates, weeks["earned"].where(weeks["after"]).tolist(), BLUE, "points"),
    ]
    return Lines(
        lines, "First day of the week. Upright lines: what the old prices might have earned", title, from_zero=True
    )
