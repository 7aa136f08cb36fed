"""What a timeslot length costs and earns, and stays laid on the slots."""

from __future__ import annotations

import math

import altair as alt
import numpy as np
import pandas as pd

from dashboard.charts import BLUE, GREY, INK, ORANGE, Chart, colours, rows, rule
from dashboard.charts.series import Line, Lines, level_line, with_plots
from dashboard.words.wording import clock, length, number
from pricing_core.booked import Grid
from pricing_core.studies import SLOT_TOLERANCE_PERCENT, SlotLengths

_RED = "#D55E00"
_GREEN = "#009E73"
_HEIGHT = 250
_LENGTH = alt.X(
    "slot_minutes:Q",
    title="Timeslot length (minutes)",
    scale=alt.Scale(type="log", domain=[4.5, 800], nice=False),
    axis=alt.Axis(values=[5, 10, 15, 30, 60, 120, 240, 720], grid=False),
)
_MINUTES = alt.Tooltip("slot_minutes:Q", title="Minutes")
_CLOCK = "utcFormat(round(datum.value * 60) * 60000, '%H:%M')"


def error_curve(curve: pd.DataFrame, grid: Grid, target: float) -> Chart:
    palette = {"Usable": BLUE, "Too coarse to plan with": _RED, "Now": ORANGE, f"Target ({target:g})": GREY}
    y = alt.Y(
        "error:Q",
        title="Planning error, ε₂/λ",
        scale=alt.Scale(type="sqrt"),
        axis=alt.Axis(values=[0, 0.01, 0.05, 0.1, 0.2, 0.4, 0.8], format=".2~f", labelOverlap="greedy"),
    )
    drawn = curve.assign(series=np.where(curve["valid"], "Usable", "Too coarse to plan with"))
    tooltip = [_MINUTES, alt.Tooltip("error:Q", title="ε₂/λ", format=".4f")]
    base = alt.Chart(drawn).encode(_LENGTH, y, tooltip=tooltip)
    marks, colour = alt.condition("datum.valid", alt.value("circle"), alt.value("cross")), colours("series", palette)
    points = base.mark_point(filled=True, size=45, opacity=1).encode(colour, shape=marks)
    now = pd.DataFrame([{"slot_minutes": grid.slot_minutes, "error": grid.relative_error, "series": "Now"}])
    chosen = base.properties(data=now).mark_circle(size=220, opacity=1).encode(colour)
    return (base.mark_line(color=BLUE, strokeWidth=1) + rule(y=target) + points + chosen).properties(height=_HEIGHT)


def earnings_by_length(study: SlotLengths, goal: str) -> Chart:
    """Each length against the best so far, with its 95% interval. The dashed line is the tolerance."""
    tolerance = f"{SLOT_TOLERANCE_PERCENT:g}% below the best"
    palette = {"Tried": BLUE, "Recommended": _GREEN, tolerance: GREY}
    table = study.table()
    drawn = table.assign(
        series=np.where(table["slot_minutes"] == study.recommended, "Recommended", "Tried"),
        label=[f"{number(percent, 1)}%" if percent else "best" for percent in table["over_best"]],
    )
    x = alt.X(
        "slot_minutes:O",
        title="Timeslot length (minutes)",
        scale=alt.Scale(domain=list(study.lengths)),
        axis=alt.Axis(labelAngle=0),
    )
    title = f"{goal.capitalize()} against the best (%)"
    tooltip = [_MINUTES, alt.Tooltip("over_best:Q", title=title, format=".1f")]
    base = alt.Chart(drawn).encode(x, alt.Y("over_best:Q", title=title, scale=alt.Scale(padding=18)), tooltip=tooltip)
    low = alt.Y("over_best_low:Q", title=title)
    intervals = base.mark_rule(color=BLUE).encode(y=low, y2="over_best_high:Q")
    points = base.mark_circle(opacity=1).encode(
        colours("series", palette),
        size=alt.condition("datum.series == 'Recommended'", alt.value(220), alt.value(45)),
    )
    labels = base.mark_text(baseline="top", dy=10, color=INK).encode(y=low, text="label:N")
    chart = intervals + rule(y=-SLOT_TOLERANCE_PERCENT) + points + labels
    drawn = drawn.sort_values("slot_minutes")
    lengths = [f"{minutes:g}" for minutes in drawn["slot_minutes"]]
    percents = drawn["over_best"]
    ends = drawn["over_best_low"].tolist(), drawn["over_best_high"].tolist()
    lines = [
        Line("Tried", lengths, percents.tolist(), BLUE, "points", *ends),
        Line("Recommended", lengths, percents.where(drawn["series"] == "Recommended").tolist(), _GREEN, "points"),
        level_line(tolerance, lengths, -SLOT_TOLERANCE_PERCENT),
    ]
    plot = Lines(lines, "Timeslot length (minutes). Upright lines: 95% intervals", title)
    return with_plots(chart.properties(height=_HEIGHT), plot)


def rounding_curve(curve: pd.DataFrame, minutes: int) -> Chart:
    drawn = curve.assign(series=np.where(curve["slot_minutes"] == minutes, "Now", "Other lengths"))
    y = alt.Y("loss:Q", title="Time lost to rounding", axis=alt.Axis(format="%"))
    base = alt.Chart(drawn).encode(_LENGTH, y, tooltip=[_MINUTES, alt.Tooltip("loss:Q", title="Lost", format=".1%")])
    points = base.mark_circle(opacity=1).encode(
        colours("series", {"Other lengths": BLUE, "Now": ORANGE}),
        size=alt.condition("datum.series == 'Now'", alt.value(220), alt.value(45)),
    )
    return (base.mark_line(color=BLUE, strokeWidth=1) + points).properties(height=_HEIGHT)


def stays_on_slots(stays: pd.DataFrame, slot_minutes: int, clock_is_local: bool) -> Chart:
    """Each booking as a bar, under a thin line for the stay as it was. Upright lines are the edges of slots."""
    start, booked, slot_h = stays["start_h"], stays["booked_from_h"], slot_minutes / 60
    charged, freed = booked + stays["minutes"] / 60, booked + stays["booked_minutes"] / 60
    labels = [
        f"Driver {place}: {length(minutes)} from {clock(hour)}"
        for place, (hour, minutes) in enumerate(zip(start, stays["minutes"], strict=True), 1)
    ]
    spans = {
        "The stay": (start, start + stays["minutes"] / 60),
        "Booked, and used": (booked, charged),
        "Booked, and lost to rounding": (charged, freed),
    }
    drawn = pd.concat(
        pd.DataFrame({"stay": labels, "begin": begin, "end": end, "series": name})
        for name, (begin, end) in spans.items()
    )
    edges = booked.min() + slot_h * np.arange(math.ceil((drawn["end"].max() - booked.min()) / slot_h - 1e-9) + 1)
    x = alt.X(
        "begin:Q",
        title="Time of day" if clock_is_local else "Time of day (UTC)",
        scale=alt.Scale(domain=[edges[0], edges[-1]], nice=False),
        axis=alt.Axis(values=edges.tolist(), labelExpr=_CLOCK, labelOverlap="parity", labelSeparation=12, grid=True),
    )
    colour = colours("series", dict(zip(spans, (GREY, BLUE, ORANGE), strict=True)))
    base = alt.Chart(drawn).encode(x, rows("stay"), colour, x2="end:Q")
    bookings = base.transform_filter("datum.series != 'The stay'").mark_bar(size=13, yOffset=3)
    as_it_was = base.transform_filter("datum.series == 'The stay'").mark_bar(size=3, yOffset=-8)
    return (bookings + as_it_was).properties(height=100 + 30 * len(stays))
