"""One simulation's policies, side by side."""

from __future__ import annotations

import altair as alt

from dashboard.charts import Chart, named, once_per_result, policy_colours, rows, rows_height
from dashboard.words.wording import Units
from pricing_core import Result


@once_per_result
def spread(result: Result) -> Chart:
    """Half of all days lie in the box, and nine in ten on the line."""
    quantiles = (
        result.scores.daily.groupby("policy", sort=False)["revenue"].quantile([0.05, 0.25, 0.5, 0.75, 0.95]).unstack()
    )
    table = named(
        quantiles.set_axis(["p5", "p25", "median", "p75", "p95"], axis=1)
        .loc[result.scores.names]
        .round(2)
        .reset_index()
    )
    base = alt.Chart(table).encode(rows("policy"), tooltip=list(table.columns))
    colour = policy_colours(result.scores.names, legend=False)
    title = f"Revenue ({Units.of(result.problem).money}/day). Dot: median. Box: half of the days. Line: nine in ten"
    line = base.mark_rule(strokeWidth=2).encode(
        alt.X("p5:Q", title=title, scale=alt.Scale(zero=False), axis=alt.Axis(tickCount=8)), colour, x2="p95:Q"
    )
    box = base.mark_bar(size=18).encode(colour, x="p25:Q", x2="p75:Q")
    median = base.mark_point(fill="white", size=90, strokeWidth=2, opacity=1).encode(colour, x="median:Q")
    return (line + box + median).properties(height=rows_height(len(table)))
