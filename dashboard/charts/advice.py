"""The options against today, their prices, and how sure the gain is."""

from __future__ import annotations

from typing import Any, Literal

import altair as alt
import numpy as np
import pandas as pd

from dashboard.charts import (
    BLUE,
    BRICK,
    FAINT,
    GREY,
    HOURS,
    INK,
    ORANGE,
    Chart,
    colours,
    hours_axis,
    hours_title,
    rows,
    rule,
)
from dashboard.charts.bars import WORST_TO_BEST, bar_chart
from dashboard.charts.series import Bars, Line, Lines, Series, level_line, panels, with_plots
from dashboard.words.accounts import gain_percent, with_percent
from dashboard.words.drivers import WHO_CHARGE, WHO_LEAVE
from dashboard.words.names import OPTION, option_words
from dashboard.words.options import distinct_options, footing, option_name, same_prices
from dashboard.words.sensitivity import site_of
from dashboard.words.wording import Units, drivers_a_day, number, per, price, rough
from pricing_core import Advice
from pricing_core.advice import TODAY

_DAYS = ("Weekdays", "Weekends")

_CASES = (GREY, BLUE, ORANGE, "#009E73")  # today, and up to three others
_TODAY = ("Today", "Today, weekends")


def _label(at: float, text: str, **place: float | str) -> Chart:
    return alt.Chart(pd.DataFrame({"x": [at], "text": [text]})).mark_text(color=INK, baseline="bottom", **place)


def added_gains(advice: Advice, gains: dict[tuple[str, str], float]) -> Chart:
    """`gains` has what each move from one way of pricing to another adds in a year."""
    units = Units.of(advice)
    names = [f"From {option_words(old)} to {option_words(new)}" for old, new in gains]
    palette = [OPTION[new].colour for _, new in gains]
    series = Series("Gain", [rough(gain) for gain in gains.values()], BLUE, colours=palette)
    title = f"What each move adds to the {units.goal} ({per(units.value, 'year')})"
    return bar_chart(Bars(names, [series], title, signed=True))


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
    name = option_name(advice, key)
    if key == advice.followed:
        mark = "" if name.startswith("Advised") else " (advised)"
    return {
        "label": name + mark,
        "colour": OPTION[key].colour + ("" if key == advice.followed else FAINT),
        "text": text,
        "gain": scale * gain.mean,
        "low": scale * low,
        "high": scale * high,
    }


def options(advice: Advice) -> Chart:
    units = Units.of(advice)
    bars = pd.DataFrame([_option_bar(advice, key) for key in distinct_options(advice)]).to_dict("list")
    unit = "%" if advice.price_assumed else per(units.value, "year")
    title = f"Gain in {units.goal} over {OPTION[advice.baseline].name.lower()} ({unit})"
    gains = Series("Gain", bars["gain"], BLUE, bars["text"], bars["low"], bars["high"], bars["colour"])
    ranges = WORST_TO_BEST if advice.gain_ranges else "95% intervals"
    return bar_chart(Bars(bars["label"], [gains], title, range_name=ranges), row_px=38, margin_px=100)


def accounts(table: pd.DataFrame) -> Chart:
    """Each line of a year's accounts, today and in each other case. The first column names the lines."""
    unit, *cases = table.columns
    series = [Series(case, table[case].tolist(), colour) for case, colour in zip(cases, _CASES, strict=False)]
    title = unit if len(cases) > 1 else f"{unit}, {cases[0].lower()}"
    return bar_chart(Bars(table[unit].tolist(), series, title))


def drivers(advice: Advice) -> Chart:
    """The drivers who charge and those who leave, under each way of pricing."""
    keys = [advice.baseline, *distinct_options(advice)]
    counts = {
        (WHO_CHARGE, BLUE): [advice.options[key].served for key in keys],
        (WHO_LEAVE, BRICK): [advice.options[key].lost for key in keys],
    }
    series = [
        Series(name, values, colour, [drivers_a_day(value) for value in values])
        for (name, colour), values in counts.items()
    ]
    return bar_chart(Bars([option_name(advice, key) for key in keys], series, "Drivers a day"))


def _cases(advice: Advice) -> dict[str, float]:
    """The ends of the gain's range. They may lie off the curve, since the going rate may be in doubt too."""
    ends = advice.yearly_gain_range(advice.option)
    assert ends is not None
    worst, best = (number(rough(end), 0, True) for end in ends)
    texts = [f"Low end: {worst}", f"High end: {best}"]
    if advice.option in advice.needs_going_rate:
        texts[1] += ", if rivals are far dearer"
    return dict(zip(texts, ends, strict=True))


def _range_ends(ends: dict[str, float], y: alt.Y) -> list[Chart]:
    cases = alt.Chart(pd.DataFrame({"gain": ends.values(), "text": ends.keys()})).encode(y)
    labels = cases.encode(x=alt.value("width"), text="text:N")
    worst, best = ends
    return [
        cases.mark_rule(color=GREY, strokeDash=[4, 4]),
        labels.transform_filter(alt.datum.text == worst).mark_text(align="right", baseline="top", dy=5, color=INK),
        labels.transform_filter(alt.datum.text == best).mark_text(align="right", baseline="bottom", dy=-3, color=INK),
    ]


def gain_curve(advice: Advice) -> Chart:
    curve, site, units = advice.gain_by_sensitivity, site_of(advice), Units.of(advice)
    assert curve is not None
    low, value, high = site.todays_sensitivity
    sensitivities = [site.shown_at_todays_price(each) for each in curve.sensitivities]
    table = pd.DataFrame({"x": sensitivities, "gain": np.array(curve.gains) * advice.days_per_year})
    title = "Drivers lost at a price 10% higher than today's (%)"
    x = alt.X("x:Q", title=title, scale=alt.Scale(zero=False, padding=25, nice=False))
    gain_title = f"Gain in {units.goal} ({per(units.value, 'year')})"
    y = alt.Y("gain:Q", title=gain_title, scale=alt.Scale(padding=22))
    band = pd.DataFrame({"x": [low], "until": [high]})
    tooltip = [alt.Tooltip("x:Q", title="Sensitivity", format=".1f"), alt.Tooltip("gain:Q", format=",.0f")]
    promised = advice.yearly_gain(advice.option).mean
    now = alt.Chart(pd.DataFrame({"x": [value], "gain": promised, "text": footing(advice).capitalize()}))
    now = now.encode(x, y)
    cases = _cases(advice)
    layers = [
        alt.Chart(band).mark_rect(color=BLUE, opacity=0.1).encode(x, x2="until:Q"),
        _label(low, "Likely range", align="left", dx=5, dy=-4).encode(x, text="text:N", y=alt.value("height")),
        rule(y=0),
        *_range_ends(cases, y),
        alt.Chart(table).mark_line(color=BLUE, strokeWidth=3).encode(x, y, tooltip=tooltip),
        now.mark_circle(size=170, color=ORANGE, opacity=1),
        now.mark_text(align="left", dx=10, dy=-10, color=INK).encode(text="text:N"),
    ]
    across = [min(sensitivities), max(sensitivities)]
    worst, best = (level_line(name, across, gain) for name, gain in cases.items())
    lines = [
        Line("Gain", sensitivities, table["gain"].tolist(), BLUE),
        Line(
            f"{footing(advice).capitalize()}: {number(rough(promised), 0, True)}", [value], [promised], ORANGE, "points"
        ),
        worst._replace(colour=BRICK),
        best,
    ]
    return with_plots(alt.layer(*layers).properties(height=300), Lines(lines, title, gain_title, from_zero=True))


def _by_days(prices: np.ndarray, alike: str = "All days") -> dict[str, np.ndarray]:
    return {alike: prices[0]} if np.array_equal(*prices) else dict(zip(_DAYS, prices, strict=True))


def bands(advice: Advice, key: str) -> Chart:
    """A fixed tariff round the clock, beside today's price."""
    units = Units.of(advice)
    series = _by_days(advice.tariff(key)[..., -1], option_name(advice, key)) | dict(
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
    title = f"Price ({units.per_rate})"
    chart = (
        alt.Chart(table)
        .mark_line(interpolate="step-after", strokeWidth=3)
        .encode(
            hours_axis("hour", units.utc),
            alt.Y("rate:Q", title=title, scale=alt.Scale(zero=False, padding=15)),
            colours("series", palette),
            alt.StrokeDash("series:N", scale=dashes, legend=alt.Legend(title=None, orient="top")),
            tooltip=["series:N", "hour:Q", "rate:Q"],
        )
        .properties(height=300)
    )
    lines = [_steps(name, rates, palette[name]) for name, rates in series.items()]
    return with_plots(chart, Lines(lines, hours_title(units.utc), title, HOURS))


def _steps(name: str, rates: np.ndarray, colour: str) -> Line:
    """Each hour's price, at the start of that hour and again at its end."""
    hours = np.repeat(np.arange(25), 2)[1:-1]
    style: Literal["solid", "dashed"] = "dashed" if name in (*_TODAY, "Weekends") else "solid"
    return Line(name, hours.tolist(), np.repeat(rates, 2).tolist(), colour, style)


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


def hourly(table: pd.DataFrame, titles: dict[str, str], advice: Advice) -> Chart:
    """Ways of pricing through the day: a panel for each column that has a title."""
    units = Units.of(advice)
    looks = [OPTION[key]._replace(name=option_name(advice, key)) for key in table["option"].unique()]
    drawn = table.assign(option=[option_name(advice, key) for key in table["option"]], hour=table["hour"] + 0.5)
    lines = (
        alt.Chart(drawn, width=330, height=150)
        .mark_line(strokeWidth=2.5)
        .encode(
            hours_axis("hour", units.utc),
            colours("option", {look.name: look.colour for look in looks}),
            strokeDash=alt.condition(alt.datum.option == OPTION["own"].name, alt.value([6, 3]), alt.value([1, 0])),
        )
    )
    charts = []
    for column, title in titles.items():
        tooltip = ["option:N", alt.Tooltip(f"{column}:Q", format=",.1f")]
        series = []
        for look in looks:
            day = drawn[drawn["option"] == look.name]
            line = Line(look.name, day["hour"].tolist(), day[column].tolist(), look.colour)
            series.append(line._replace(style="dashed") if look == OPTION["own"] else line)
        plot = Lines(series, hours_title(units.utc), title, HOURS, from_zero=True)
        charts.append(with_plots(lines.encode(y=alt.Y(f"{column}:Q", title=title), tooltip=tooltip), plot))
    return panels(charts, columns=2)
