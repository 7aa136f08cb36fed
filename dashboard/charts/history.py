"""A site's revenue, sessions and use over time."""

from __future__ import annotations

import altair as alt
import pandas as pd

from dashboard.charts import BLUE, Chart


def over_time(history: pd.DataFrame, column: str, title: str) -> Chart:
    """One column of a `history_table`. A period in which the site was silent is left blank."""
    axis = alt.Axis(format="%d %b %y", tickCount=3, grid=False, labelOverlap="greedy", labelSeparation=8)
    return (
        alt.Chart(history[["from", "until", column]].dropna())
        .mark_rect(color=BLUE)
        .encode(
            alt.X("from:T", title=None, axis=axis),
            alt.Y(f"{column}:Q", title=None, axis=alt.Axis(tickCount=4)),
            x2="until:T",
            y2=alt.datum(0),
            tooltip=[
                alt.Tooltip("from:T", title="From", format="%a %d %b %Y"),
                alt.Tooltip(f"{column}:Q", title=title, format=",.1f"),
            ],
        )
        .properties(title=title, height=190)
    )
