"""One simulation's grid, policies and quotes."""

from __future__ import annotations

import altair as alt
import numpy as np
import pandas as pd

from dashboard.charts import BLUE, GREY, ORANGE, Chart, colours, named, policy_colours, rows, rows_height, rule
from dashboard.memo import once_per_result
from dashboard.names import POLICY
from dashboard.wording import Units
from pricing_core import Quote, Result


def rounding_curve(curve: pd.DataFrame, minutes: int) -> Chart:
    drawn = curve.assign(series=np.where(curve["slot_minutes"] == minutes, "Now", "Other lengths"))
    return (
        alt.Chart(drawn)
        .mark_bar()
        .encode(
            alt.X(
                "slot_minutes:O", title="Timeslot length (minutes)", axis=alt.Axis(labelAngle=0, labelOverlap="greedy")
            ),
            alt.Y("loss:Q", title="Booked time lost", axis=alt.Axis(format="%")),
            colours("series", {"Other lengths": BLUE, "Now": ORANGE}),
            tooltip=[alt.Tooltip("slot_minutes:O", title="Minutes"), alt.Tooltip("loss:Q", title="Lost", format=".1%")],
        )
        .properties(height=290)
    )


def error_curve(curve: pd.DataFrame, steps: int, target: float) -> Chart:
    colour = colours("series", {"ε₂/λ": BLUE, "Now": ORANGE, f"Target ({target:g})": GREY})
    x = alt.X("steps:Q", title="Timesteps per slot", scale=alt.Scale(type="log", nice=False), axis=alt.Axis(grid=False))
    base = alt.Chart(curve.assign(series="ε₂/λ")).encode(
        x, alt.Y("error:Q", title="ε₂/λ"), colour, tooltip=["steps:Q", alt.Tooltip("error:Q", format=".4f")]
    )
    now = base.properties(data=curve[curve["steps"] == steps].assign(series="Now")).mark_circle(size=220, opacity=1)
    return (base.mark_line() + rule(y=target) + now).properties(height=290)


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


def steps(table: pd.DataFrame, units: Units) -> Chart:
    """A waterfall, with each step's interval at its end."""
    labels = [
        f"to {POLICY[policy].name}" + (" (assumed sensitivity)" if start == "current" else "")
        for start, policy in zip(table["from"], table["policy"], strict=True)
    ]
    origin = table["before"].iloc[0]
    drawn = named(table).assign(step=labels, begin=table["before"] - origin, end=table["after"] - origin)
    drawn = drawn.assign(low=drawn["begin"] + table["low"], high=drawn["begin"] + table["high"])
    base = alt.Chart(drawn).encode(rows("step"), tooltip=["step:N", alt.Tooltip("gain:Q", format=",.2f")])
    x = alt.X(
        "begin:Q",
        title=f"Added to {POLICY[table['from'].iloc[0]].name.lower()} ({units.value}/day)",
        axis=alt.Axis(tickCount=8),
    )
    bars = base.mark_bar(size=20).encode(x, policy_colours(table["policy"], legend=False), x2="end:Q")
    return (bars + base.mark_rule(color=GREY, strokeWidth=2).encode(x="low:Q", x2="high:Q")).properties(
        height=rows_height(len(table))
    )


def ladder(quote: Quote, units: Units) -> Chart:
    table = quote.ladder.assign(series=np.where(quote.ladder["rate"] == quote.rate, "Quoted", "Other prices"))
    table = table[table["expected_gain"] >= -max(table["expected_gain"].max(), table["expected_gain"].abs().median())]
    x = alt.X("rate:Q", title=f"Price ({units.per_rate})", scale=alt.Scale(zero=False))
    base = alt.Chart(table).encode(x, tooltip=[alt.Tooltip(f"{name}:Q", format=".3f") for name in quote.ladder])
    value = base.mark_circle(opacity=1).encode(
        alt.Y("expected_gain:Q", title=f"Expected value ({units.value})"),
        colours("series", {"Quoted": ORANGE, "Other prices": BLUE, "Chance of acceptance": GREY}),
        size=alt.condition("datum.series == 'Quoted'", alt.value(200), alt.value(35)),
    )
    chance = base.mark_line(color=GREY).encode(
        alt.Y("acceptance:Q", title="Chance of acceptance", axis=alt.Axis(format="%", grid=False))
    )
    return alt.layer(value, chance).resolve_scale(y="independent").properties(height=290)


def price_map(table: pd.DataFrame, units: Units) -> Chart:
    return (
        alt.Chart(table)
        .mark_rect()
        .encode(
            alt.X("hour:O", title="Start (hour of the day)", axis=alt.Axis(labelAngle=0)),
            alt.Y("chargers_left:O", title="Chargers left"),
            alt.Color("rate:Q", title=units.per_rate, scale=alt.Scale(scheme="viridis")),
            tooltip=["hour:O", "chargers_left:O", alt.Tooltip("rate:Q", format=".3f")],
        )
        .properties(height=max(220, 70 + 16 * table["chargers_left"].nunique()))
    )
