"""One simulation's policies, side by side."""

from __future__ import annotations

import altair as alt
import pandas as pd

from dashboard.charts import INK, Chart, colours, named, once_per_result, policy_colours, rows, rows_height
from dashboard.words.bookings import rounded_up
from dashboard.words.names import CEILING_LOOK, POLICY
from dashboard.words.wording import Units, counted, number, per
from pricing_core import Result
from pricing_core.ceiling import Ceiling, expected_values


@once_per_result
def against_yardsticks(result: Result, ceiling: Ceiling | None, policies: tuple[str, ...]) -> Chart:
    """A bar for each of these policies, with the ceiling before the oracle."""
    units, means = Units.of(result.problem), expected_values(result, ceiling)
    bars = [(POLICY[name], means[name]) for name in policies]
    if ceiling and ceiling.holds:
        bars.insert(len(bars) - ("oracle" in policies), (CEILING_LOOK, ceiling.value))
    table = pd.DataFrame({"policy": [look.name for look, _ in bars], "value": [value for _, value in bars]})
    unit = f"{per(units.value, 'day')}"
    if not units.priced and units.objective != "utilization":
        table["value"], unit = 100 * table["value"] / (abs(bars[0][1]) or 1), f"{bars[0][0].name.lower()} = 100"
    title = f"{units.goal.capitalize()} ({unit}), mean of {counted(len(result.days), 'day')}"
    if ceiling and ceiling.earned:
        title = f"Expected {units.goal} ({unit}), corrected for the luck of these days"
    texts = [(rounded_up if name == CEILING_LOOK.name else number)(value) for name, value in table.to_numpy()]
    table = table.assign(label=texts, label_at=table["value"].clip(lower=0))
    scale = alt.Scale(domainMax=1.09 * table["label_at"].max() or 1, nice=False)
    base = alt.Chart(table).encode(rows("policy"))
    bar = base.mark_bar(height={"band": 0.8}).encode(
        alt.X("value:Q", title=title, scale=scale, axis=alt.Axis(labels=False, ticks=False, grid=False)),
        colours("policy", {look.name: look.colour for look, _ in bars}, legend=False),
    )
    labels = base.mark_text(align="left", dx=5, color=INK, fontWeight="bold").encode(x="label_at:Q", text="label:N")
    return (bar + labels).properties(height=44 + 24 * (len(policies) + 1))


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
    title = (
        f"Revenue ({per(Units.of(result.problem).money, 'day')}). Dot: median. Box: half of the days. Line: nine in ten"
    )
    line = base.mark_rule(strokeWidth=2).encode(
        alt.X("p5:Q", title=title, scale=alt.Scale(zero=False), axis=alt.Axis(tickCount=8)), colour, x2="p95:Q"
    )
    box = base.mark_bar(size=18).encode(colour, x="p25:Q", x2="p75:Q")
    median = base.mark_point(fill="white", size=90, strokeWidth=2, opacity=1).encode(colour, x="median:Q")
    return (line + box + median).properties(height=rows_height(len(table)))
