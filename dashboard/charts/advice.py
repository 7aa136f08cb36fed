"""The options against today, their prices, and how sure the gain is."""

from __future__ import annotations

from typing import Any

import altair as alt
import numpy as np
import pandas as pd

from dashboard.charts import BLUE, FATES, GREY, INK, ORANGE, Chart, colours, hours_axis, rows, rows_height, rule
from dashboard.words.accounts import gain_percent, with_percent
from dashboard.words.names import OPTION
from dashboard.words.options import distinct_options, footing, option_name, same_prices
from dashboard.words.sensitivity import site_of
from dashboard.words.wording import Units, number, per, price, rough
from pricing_core import Advice
from pricing_core.advice import TODAY

_DAYS = ("Weekdays", "Weekends")

_TODAY = ("Today", "Today, weekends")


def _label(at: float, text: str, **place: float | str) -> Chart:
    return alt.Chart(pd.DataFrame({"x": [at], "text": [text]})).mark_text(color=INK, baseline="bottom", **place)


def gain_bars(table: pd.DataFrame, title: str | list[str]) -> Chart:
    """Bars from `begin` to `end`, named by `label`, with `low` to `high` at their ends and `text` beside them."""
    reach = table[["begin", "end", "low", "high"]]
    least, most = min(reach.min(axis=None), 0), max(reach.max(axis=None), 0)
    scale = alt.Scale(domain=[float(least), float(most + 0.34 * (most - least) or 1)], nice=False)
    base = alt.Chart(table.assign(outer=reach.max(axis=1))).encode(rows("label"), tooltip=["label:N", "text:N"])
    bars = base.mark_bar(height={"band": 0.62}).encode(
        alt.X("begin:Q", title=title, scale=scale, axis=alt.Axis(tickCount=5)),
        alt.Color("colour:N", scale=None),
        alt.Opacity("opacity:Q", scale=None),
        x2="end:Q",
    )
    whiskers = base.mark_rule(color=INK, strokeWidth=1.5).encode(x="low:Q", x2="high:Q")
    texts = base.mark_text(align="left", dx=7, color=INK, fontWeight="bold").encode(x="outer:Q", text="text:N")
    return (bars + whiskers + texts).properties(height=rows_height(len(table)) + 40)


def _option_bar(advice: Advice, key: str) -> dict[str, Any]:
    """A year's gain, or without a price the gain in percent. Only the published instance has no range to draw."""
    today, gain = advice.options[advice.baseline], advice.yearly_gain(key)
    text = with_percent(number(rough(gain.mean), 0, True), advice, key)
    if advice.price_assumed:
        text = f"{number(gain_percent(advice, key).mean, 1, True)}%"
    ends = np.multiply(advice.gain_ranges.get(key, (np.nan, np.nan)), advice.days_per_year)
    low, high = ends if advice.gain_ranges else (gain.low, gain.high)
    scale = 100 / (abs(today.value) * advice.days_per_year or 1) if advice.price_assumed else 1.0
    mark = " (same as today)" if same_prices(advice, key, advice.baseline) else ""
    if key == advice.followed:
        mark = " (advised)"
    return {
        "label": option_name(advice, key) + mark,
        "colour": OPTION[key].colour,
        "opacity": 1.0 if key == advice.followed else 0.45,
        "text": text,
    } | {"begin": 0.0, "end": scale * gain.mean, "low": scale * low, "high": scale * high}


def options(advice: Advice) -> Chart:
    units = Units.of(advice)
    bars = [_option_bar(advice, key) for key in distinct_options(advice)]
    unit = "%" if advice.price_assumed else per(units.value, "year")
    lines = "run from the worst case to the best" if advice.gain_ranges else "are 95% intervals"
    title = [f"Gain in {units.goal} over {OPTION[advice.baseline].name.lower()} ({unit})", f"The lines {lines}"]
    return gain_bars(pd.DataFrame(bars), title)


def accounts(table: pd.DataFrame) -> Chart:
    """Each line of a year's accounts, today and as advised."""
    unit = table.columns[0]
    drawn = table.set_axis(["line", *table.columns[1:]], axis=1).melt("line", var_name="case", value_name="amount")
    palette = dict(zip(table.columns[1:], (GREY, BLUE), strict=False))
    x = alt.X("amount:Q", title=unit, axis=alt.Axis(tickCount=4))
    bars = (
        alt.Chart(drawn).mark_bar().encode(x, rows("line"), colours("case", palette), alt.YOffset("case:N", sort=None))
    )
    return bars.encode(tooltip=["case:N", alt.Tooltip("amount:Q", format=",.0f")]).properties(
        height=rows_height(len(table))
    )


def drivers(advice: Advice) -> Chart:
    """What becomes of a day's drivers under each option."""
    table = advice.summary().loc[[advice.baseline, *distinct_options(advice)]]
    waited = table["served"] * table["waited_share"]
    fates = (table["served"] - waited, waited, table["lost"], table["priced_out"])
    palette = FATES | {"Went elsewhere for the price": GREY}
    labels = [option_name(advice, key) for key in table.index]
    drawn = pd.concat(
        pd.DataFrame({"label": labels, "fate": fate, "order": order, "drivers": values})
        for order, (fate, values) in enumerate(zip(palette, fates, strict=True))
    )
    tooltip = ["label:N", "fate:N", alt.Tooltip("drivers:Q", format=",.1f")]
    x = alt.X("drivers:Q", title="Drivers a day", axis=alt.Axis(tickCount=8))
    bars = alt.Chart(drawn).mark_bar(height={"band": 0.7})
    return bars.encode(x, rows("label"), colours("fate", palette), order="order:Q", tooltip=tooltip).properties(
        height=rows_height(len(table))
    )


def _range_ends(advice: Advice, y: alt.Y) -> list[Chart]:
    """The gain's worst and best case. They may lie off the curve, since the going rate may be in doubt too."""
    ends = advice.yearly_gain_range(advice.option)
    assert ends is not None
    worst, best = (number(rough(end), 0, True) for end in ends)
    texts = [f"Worst case: {worst}", f"Best case: {best}"]
    if advice.option in advice.needs_going_rate:
        texts[1] += ", if rivals are far dearer"
    cases = alt.Chart(pd.DataFrame({"gain": ends, "text": texts})).encode(y)
    labels = cases.mark_text(align="right", baseline="bottom", dy=-3, color=INK)
    return [cases.mark_rule(color=GREY, strokeDash=[4, 4]), labels.encode(x=alt.value("width"), text="text:N")]


def gain_curve(advice: Advice) -> Chart:
    curve, site, units = advice.gain_by_sensitivity, site_of(advice), Units.of(advice)
    assert curve is not None
    low, value, high = site.todays_sensitivity
    sensitivities = [site.shown_at_todays_price(each) for each in curve.sensitivities]
    table = pd.DataFrame({"x": sensitivities, "gain": np.array(curve.gains) * advice.days_per_year})
    title = "Drivers lost at a price 10% higher than today's (%)"
    x = alt.X("x:Q", title=title, scale=alt.Scale(zero=False, padding=25, nice=False))
    y = alt.Y("gain:Q", title=f"Gain in {units.goal} ({per(units.value, 'year')})", scale=alt.Scale(padding=22))
    band = pd.DataFrame({"x": [low], "until": [high]})
    tooltip = [alt.Tooltip("x:Q", title="Sensitivity", format=".1f"), alt.Tooltip("gain:Q", format=",.0f")]
    promised = advice.yearly_gain(advice.option).mean
    now = alt.Chart(pd.DataFrame({"x": [value], "gain": promised, "text": footing(advice).capitalize()}))
    now = now.encode(x, y)
    layers = [
        alt.Chart(band).mark_rect(color=BLUE, opacity=0.1).encode(x, x2="until:Q"),
        _label(low, "Likely range", align="left", dx=5, dy=-4).encode(x, text="text:N", y=alt.value("height")),
        rule(y=0),
        *_range_ends(advice, y),
        alt.Chart(table).mark_line(color=BLUE, strokeWidth=3).encode(x, y, tooltip=tooltip),
        now.mark_circle(size=170, color=ORANGE, opacity=1),
        now.mark_text(align="left", dx=10, dy=-10, color=INK).encode(text="text:N"),
    ]
    return alt.layer(*layers).properties(height=300)


def _by_days(prices: np.ndarray) -> dict[str, np.ndarray]:
    return {"All days": prices[0]} if np.array_equal(*prices) else dict(zip(_DAYS, prices, strict=True))


def bands(advice: Advice, key: str) -> Chart:
    """A fixed tariff round the clock, beside today's price."""
    units = Units.of(advice)
    series = _by_days(advice.tariff(key)[..., -1]) | dict(
        zip(_TODAY, _by_days(advice.tariff(TODAY)[..., -1]).values(), strict=False)
    )
    table = pd.concat(
        pd.DataFrame({"series": name, "hour": np.arange(25), "rate": np.append(rates, rates[-1])})
        for name, rates in series.items()
    )
    palette = {name: {**dict.fromkeys(_TODAY, GREY), "Weekends": BLUE}.get(name, OPTION[key].colour) for name in series}
    dashes = alt.Scale(
        domain=list(series),
        range=[{_TODAY[0]: [2, 3], _TODAY[1]: [1, 7], "Weekends": [8, 4]}.get(name, [1, 0]) for name in series],
    )
    return (
        alt.Chart(table)
        .mark_line(interpolate="step-after", strokeWidth=3)
        .encode(
            hours_axis("hour", units.utc),
            alt.Y("rate:Q", title=f"Price ({units.per_rate})", scale=alt.Scale(zero=False, padding=15)),
            colours("series", palette),
            alt.StrokeDash("series:N", scale=dashes, legend=alt.Legend(title=None, orient="top")),
            tooltip=["series:N", "hour:Q", "rate:Q"],
        )
        .properties(height=300)
    )


def live_prices(advice: Advice) -> Chart:
    """By hour and chargers free, with weekends below weekdays."""
    units, cells = Units.of(advice), []
    for days, rates in _by_days(advice.tariff("live")).items():
        # Of many chargers, the rows from which on nothing changes are one.
        changes = np.flatnonzero((rates != rates[:, -1:]).any(axis=0))
        last = min(max(changes.max(initial=0) + 1, 6), rates.shape[1] - 1)
        for free in np.unique(np.linspace(0, last, min(last + 1, 12)).round().astype(int)):
            more = "+" if free == last < rates.shape[1] - 1 else ""
            label = f"{days}, {free}{more} free".removeprefix("All days, ")
            cells += [(label, hour, price(rates[hour, free])) for hour in range(24)]
    table = pd.DataFrame(cells, columns=["row", "hour", "price"])
    order = [price(rate) for rate in np.unique(advice.tariff("live"))]
    return (
        alt.Chart(table)
        .mark_rect(stroke="white", strokeWidth=0.5)
        .encode(
            alt.X("hour:O", title=f"Hour of the day{units.utc}", axis=alt.Axis(labelAngle=0, labelOverlap="parity")),
            rows("row"),
            alt.Color("price:O", title=units.per_rate, scale=alt.Scale(domain=order, scheme="viridis")),
            tooltip=["row:N", "hour:O", "price:O"],
        )
        .properties(height=max(200, 70 + 19 * table["row"].nunique()))
    )


def hourly(table: pd.DataFrame, titles: dict[str, str], units: Units) -> list[Chart]:
    """Options through the day: a chart for each column that has a title."""
    looks = [OPTION[key] for key in table["option"].unique()]
    drawn = table.assign(option=[OPTION[key].name for key in table["option"]], hour=table["hour"] + 0.5)
    lines = (
        alt.Chart(drawn, height=260)
        .mark_line(strokeWidth=2.5)
        .encode(
            hours_axis("hour", units.utc),
            colours("option", {look.name: look.colour for look in looks}),
            strokeDash=alt.condition(alt.datum.option == OPTION["own"].name, alt.value([6, 3]), alt.value([1, 0])),
        )
    )
    return [
        lines.encode(
            y=alt.Y(f"{column}:Q", title=title), tooltip=["option:N", alt.Tooltip(f"{column}:Q", format=",.1f")]
        )
        for column, title in titles.items()
    ]
