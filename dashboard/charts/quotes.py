"""Single quotes, and the searches behind them."""

from __future__ import annotations

import altair as alt
import numpy as np
import pandas as pd

from dashboard.charts import BLUE, GREY, ORANGE, Chart, colours, rule
from dashboard.words.wording import Units, bracketed
from pricing_core import Quote
from pricing_core.booked import Settling, UctQuote, settling_table

_MOST_POINTS = 400


def _prices(table: pd.DataFrame, quoted: float | None, units: Units, value: alt.Y, beside: str) -> tuple[Chart, Chart]:
    """A dot for each price's value, and the base for a grey series called `beside`."""
    x = alt.X("rate:Q", title=f"Price ({units.per_rate})", scale=alt.Scale(zero=False))
    drawn = table.assign(series=np.where(table["rate"] == quoted, "Quoted", "Other prices"))
    base = alt.Chart(drawn).encode(x, tooltip=[alt.Tooltip(f"{name}:Q", format=",.3~f") for name in table])
    dots = base.mark_circle(opacity=1).encode(
        value,
        colours("series", {"Quoted": ORANGE, "Other prices": BLUE, beside: GREY}),
        size=alt.condition("datum.series == 'Quoted'", alt.value(200), alt.value(35)),
    )
    return dots, base


def ladder(quote: Quote, units: Units) -> Chart:
    gain = quote.ladder["expected_gain"]
    table = quote.ladder[gain >= -max(gain.max(), gain.abs().median())]
    value = alt.Y("expected_gain:Q", title=f"Expected value{bracketed(units.value)}")
    dots, base = _prices(table, quote.rate, units, value, "Chance of acceptance")
    chance = base.mark_line(color=GREY).encode(
        alt.Y("acceptance:Q", title="Chance of acceptance", axis=alt.Axis(format="%", grid=False))
    )
    return alt.layer(dots, chance).resolve_scale(y="independent").properties(height=290)


def visits(quote: UctQuote, units: Units) -> Chart:
    left = alt.Axis(orient="left")
    value = alt.Y("value:Q", title=f"Mean value{bracketed(units.value)}", scale=alt.Scale(zero=False), axis=left)
    dots, base = _prices(quote.actions.dropna(), quote.rate, units, value, "Visits")
    bars = base.mark_bar(color=GREY, opacity=0.4, size=7).encode(
        alt.Y("visits:Q", title="Visits", axis=alt.Axis(grid=False, orient="right"))
    )
    return alt.layer(bars, dots).resolve_scale(y="independent").properties(height=290)


def settling(search: Settling, units: Units) -> Chart:
    table = settling_table(search)
    table = table.iloc[np.unique(np.linspace(0, len(table) - 1, _MOST_POINTS).round().astype(int))]
    x = alt.X(
        "futures:Q",
        title="Possible days that were tried",
        scale=alt.Scale(nice=False),
        axis=alt.Axis(tickMinStep=1, format="d"),
    )
    scale, title = alt.Scale(zero=False), f"Later bookings crowded out{bracketed(units.value)}"
    palette = {"Estimate, with its 95% interval": BLUE, "Estimate without a search": GREY}
    base = alt.Chart(table.assign(series=next(iter(palette)))).encode(
        x, tooltip=["futures:Q", alt.Tooltip("cost:Q", format=",.3f")]
    )
    band = base.mark_area(color=BLUE, opacity=0.15).encode(alt.Y("low:Q", title=title, scale=scale), y2="high:Q")
    line = base.mark_line().encode(colours("series", palette), y="cost:Q")
    return (band + line + rule(y=search.bid_price_cost)).properties(height=290)


def price_map(table: pd.DataFrame, units: Units) -> Chart:
    return (
        alt.Chart(table)
        .mark_rect()
        .encode(
            alt.X("hour:O", title=f"Start (hour of the day){units.utc}", axis=alt.Axis(labelAngle=0)),
            alt.Y("chargers_left:O", title="Chargers left"),
            alt.Color("rate:Q", title=units.per_rate, scale=alt.Scale(scheme="viridis")),
            tooltip=["hour:O", "chargers_left:O", alt.Tooltip("rate:Q", format=".3f")],
        )
        .properties(height=max(220, 70 + 16 * table["chargers_left"].nunique()))
    )
