"""The record, and the fit beside it."""

from __future__ import annotations

import altair as alt
import numpy as np
import pandas as pd

from dashboard.charts import BLUE, FATES, GREY, INK, ORANGE, Chart, colours, hours_axis, hours_title
from dashboard.charts.series import Bars, Series, with_plots
from dashboard.words.forms import TEXTBOOK_FORMS
from dashboard.words.names import choice_name
from dashboard.words.wording import drivers_a_day, per, utc_mark
from pricing_core import Demand
from pricing_core.demand import duration_table, fate_table, occupancy_table, start_table, week_table

_WEEKDAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]
_RECORD = "rgba(143, 163, 179, 0.4)"  # quiet on a light page and on a dark one


def _rivals(demand: Demand, quantity: str, table: pd.DataFrame, scale: float) -> pd.DataFrame:
    """The forms that are not in use, on the table's classes."""
    in_use = demand.start_form if quantity == "start" else demand.duration_form
    rows = [
        (
            middle,
            scale * share,
            choice_name(fit.form),
            TEXTBOOK_FORMS.get(fit.form, "Others tried"),
        )
        for fit in demand.evidence.forms
        if fit.quantity == quantity and fit.form != in_use
        for middle, share in zip((table["left"] + table["right"]) / 2, fit.shares, strict=True)
    ]
    return pd.DataFrame(rows, columns=["middle", "value", "form", "series"])


def _against(
    table: pd.DataFrame, x_title: str, y_title: str, lines: dict[str, str], rivals: pd.DataFrame | None = None
) -> Chart:
    """Recorded bars from `left` to `right`, under a line for each fitted column and a faint one for each rival."""
    palette = {"Recorded": _RECORD} | dict(zip(lines.values(), (BLUE, ORANGE), strict=False))
    if rivals is not None:
        palette |= {name: GREY if name == "Others tried" else ORANGE for name in rivals["series"].unique()}
    scale = alt.Scale(domain=[0, float(table["right"].max())], nice=False)
    bars = (
        alt.Chart(table.assign(series="Recorded"))
        .mark_bar()
        .encode(
            alt.X(
                "left:Q",
                title=x_title,
                scale=scale,
                axis=alt.Axis(tickCount=12, labelOverlap="parity", labelSeparation=8),
            ),
            alt.Y("recorded:Q", title=y_title),
            colours("series", palette),
            x2="right:Q",
            y2=alt.datum(0),
            tooltip=[alt.Tooltip("recorded:Q", title="Recorded", format=".2f")],
        )
    )
    fitted = (
        table.assign(middle=(table["left"] + table["right"]) / 2)
        .rename(columns=lines)
        .melt("middle", list(lines.values()), "series")
    )
    line = alt.Chart(fitted).mark_line(strokeWidth=3.5).encode(colours("series", palette), x="middle:Q", y="value:Q")
    if rivals is not None and len(rivals):
        faint = alt.Chart(rivals).mark_line(strokeWidth=1.3, opacity=0.6)
        bars += faint.encode(colours("series", palette), x="middle:Q", y="value:Q", detail="form:N", tooltip="form:N")
    return (bars + line).properties(height=290)


def _hours(table: pd.DataFrame) -> pd.DataFrame:
    return table.assign(left=table["hour"], right=table["hour"] + 1)


def starts(demand: Demand) -> Chart:
    table, title = _hours(start_table(demand)), f"Start, by hour of the day{utc_mark(demand)}"
    rivals = _rivals(demand, "start", table, demand.sessions_per_day)
    return _against(table, title, "Sessions an hour", {"fitted": "Shape in use"}, rivals)


def fates(demand: Demand) -> Chart:
    """What became of the drivers who came in each hour."""
    names = dict(zip(("at_once", "waited", "left"), FATES, strict=True))
    wide = _hours(fate_table(demand).rename(columns=names))
    tops = wide[list(names.values())].cumsum(axis=1)
    table = pd.concat(
        wide[["left", "right"]].assign(series=name, drivers=wide[name], top=tops[name], foot=tops[name] - wide[name])
        for name in names.values()
    )
    totals = tops.iloc[:, -1]
    figures = [drivers_a_day(total) for total in totals]
    x = hours_axis("left", utc_mark(demand))
    y = alt.Y("top:Q", title="Drivers an hour", scale=alt.Scale(domainMax=1.08 * totals.max(), nice=False))
    stacks = alt.Chart(table).mark_rect(stroke="white", strokeWidth=0.5)
    stacks = stacks.encode(
        x,
        y,
        colours("series", FATES),
        x2="right:Q",
        y2="foot:Q",
        tooltip=["series:N", alt.Tooltip("drivers:Q", format=".1f")],
    )
    fitting_px = alt.ExprRef("min(13, width / 24 / 1.7)")  # three letters are about 1.7 times as wide as high
    labels = alt.Chart(pd.DataFrame({"left": wide["left"] + 0.5, "top": totals, "figure": figures}))
    labels = labels.mark_text(baseline="bottom", dy=-2, color=INK, fontSize=fitting_px).encode(x, y, text="figure:N")
    bars = Bars(
        [str(hour) for hour in wide["hour"]],
        [Series(name, wide[name].tolist(), colour) for name, colour in FATES.items()],
        "Drivers an hour",
        layout="stacked",
        totals=figures,
        upright=True,
        category_title=hours_title(utc_mark(demand)),
    )
    return with_plots((stacks + labels).properties(height=290), bars)


def week_shapes(demand: Demand) -> Chart:
    return (
        alt.Chart(week_table(demand))
        .mark_line(strokeWidth=2.5)
        .encode(
            hours_axis("hour", utc_mark(demand)),
            alt.Y("drivers:Q", title="Drivers who arrive in an hour"),
            colours("days", {"Weekdays": BLUE, "Weekends": ORANGE}),
        )
        .properties(height=290)
    )


def durations(demand: Demand) -> Chart:
    table = duration_table(demand).rename(columns={"from_min": "left", "until_min": "right"})
    table[["recorded", "fitted"]] *= 100
    return _against(
        table,
        "Length of stay (minutes)",
        "Share of sessions (%)",
        {"fitted": "Shape in use"},
        _rivals(demand, "duration", table, 100),
    )


def occupancy(demand: Demand) -> Chart:
    return _against(
        _hours(occupancy_table(demand)),
        f"Hour of the day{utc_mark(demand)}",
        "Chargers in use",
        {"fitted": "Simulated"},
    )


def week(table: pd.DataFrame) -> Chart:
    return (
        alt.Chart(table.assign(weekday=table["weekday"].map(_WEEKDAYS.__getitem__)))
        .mark_rect()
        .encode(
            alt.X("hour:O", title="Hour of the day", axis=alt.Axis(labelAngle=0)),
            alt.Y("weekday:N", sort=_WEEKDAYS, title=None),
            alt.Color(
                "chargers:Q",
                title=["Chargers", "in use"],
                scale=alt.Scale(scheme="blues", domainMin=0),
                legend=alt.Legend(gradientLength=110, format=".2~f"),
            ),
            tooltip=["weekday:N", "hour:O", alt.Tooltip("chargers:Q", format=".1f")],
        )
        .properties(height=270)
    )


def price_history(demand: Demand, money: str) -> Chart:
    """Prices are as the file gives them. Each holds from one midnight to the next, and a day's dot is at its noon."""
    dates = pd.date_range(demand.first_day, periods=len(demand.prices.daily) + 1)
    prices = np.array([*demand.prices.daily, demand.prices.daily[-1]], dtype=float)
    days = pd.DataFrame({"date": dates[:-1] + pd.Timedelta(hours=12), "sessions": demand.evidence.daily_sessions})
    days = days.assign(price=prices[:-1], series="Sessions")[[status != "G" for status in demand.evidence.daily_status]]
    x = alt.X("date:T", title=None, axis=alt.Axis(format="%d %b %y", tickCount=6))
    colour = colours("series", {"Sessions": GREY, "Price": ORANGE})
    tooltip = [alt.Tooltip("date:T", format="%a %d %b %Y"), "sessions:Q", "price:Q"]
    y = alt.Y("sessions:Q", title="Sessions a day", axis=alt.Axis(orient="left"))
    dots = alt.Chart(days).mark_circle(size=24, opacity=1).encode(x, y, colour, tooltip=tooltip)
    # Prices keep to the lower half, under most of the dots.
    scale, axis = alt.Scale(domain=[0, 2 * (demand.prices.highest or 1)]), alt.Axis(orient="right", grid=False)
    unit = "today = 100" if demand.prices.indexed else per(money, "kWh")
    area = (
        alt.Chart(pd.DataFrame({"date": dates, "price": prices, "series": "Price"}))
        .mark_area(interpolate="step-after", opacity=0.45)
        .encode(x, alt.Y("price:Q", title=f"Price ({unit})", scale=scale, axis=axis), colour)
    )
    return alt.layer(area, dots).resolve_scale(y="independent").properties(height=290)
