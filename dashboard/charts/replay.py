"""A time control on the Gantt chart. It is all Vega-Lite, so it runs in the browser and in the HTML report."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import altair as alt
import numpy as np
import pandas as pd

from dashboard.charts import INK, NOW, Chart
from dashboard.charts.gantt_rows import GanttRows
from dashboard.words.names import POLICY
from dashboard.words.wording import Units, clock, counted, length, number, spaced
from pricing_core import Result
from pricing_core.booked import timeline

MADE = f"datum.asked <= {NOW}"
_LATEST = f"{MADE} && {NOW} < datum.until"
_RED = "#E4002B"


def asked_at(result: Result, index: int) -> np.ndarray:
    """When each request was made, on the chart's clock axis."""
    return result.problem.market.day_start_hour + result.days[index].time_h


def _quote_words(row: Any, policy: str, result: Result, units: Units) -> str:
    if row.fate == "held back":
        return "Passed over" if policy == "oracle" else "Held the charger back"
    if row.fate in ("", "full"):
        return "No charger free" if row.fate else ""
    amount = f"{row.rate / result.problem.market.today_rate:.0%} of today's price"
    if units.priced:
        amount = f"{number(row.price)}{spaced(units.money)} ({number(row.rate)}/{units.tariff})"
    return f"Quoted {amount}: {row.fate}"


def _standing(result: Result, index: int, policy: str) -> pd.DataFrame:
    """The policy's heading and its last quote: as the day opens, after each request, and once it is over."""
    units, rows = Units.of(result.problem), timeline(result, policy, index)
    moves = result.sold(policy, index) & (result.start_slots(policy, index) != result.days[index].first_slot)
    unit = spaced(units.value) + " of profit" * (units.objective == "profit")
    titles = [
        f"{POLICY[policy].name}: {counted(bookings, 'booking')}{f' ({moved} moved)' * bool(moved)}"
        + f", {number(total)}{unit}" * (units.priced or units.objective == "utilization")
        for bookings, total, moved in zip(rows["bookings"], rows["total"], np.cumsum([0, *moves]), strict=True)
    ]
    quotes = [_quote_words(row, policy, result, units) for row in rows.itertuples()]
    return pd.DataFrame({"title": [*titles, titles[-1]], "quote": [*quotes, ""]})


def _requests(result: Result, index: int, times: pd.DataFrame) -> pd.DataFrame:
    problem, day = result.problem, result.days[index]
    start = problem.market.day_start_hour + day.first_slot * problem.grid.slot_h
    stays = map(length, (day.slots * problem.grid.slot_minutes).tolist())
    texts = [
        f"At {clock(asked)} a driver asks for {stay} from {clock(hour)}."
        for asked, stay, hour in zip(asked_at(result, index), stays, start, strict=True)
    ]
    return times.assign(
        text=["Nobody has asked yet.", *texts, f"The whole day: {counted(len(day), 'request')}."],
        start=[np.nan, *start, np.nan],
        end=[np.nan, *start + day.slots * problem.grid.slot_h, np.nan],
    )


def replay_layers(result: Result, index: int, policies: Sequence[str], layout: GanttRows) -> list[Chart]:
    """The slider, the latest request, and each policy's heading. The layout's first group is for the request."""
    asked, opens_h = asked_at(result, index), result.problem.market.day_start_hour
    begin, end = math.ceil(asked.min(initial=opens_h)) - 1, math.floor(asked.max(initial=opens_h)) + 1
    times = pd.DataFrame({"asked": [begin - 1, *asked, end], "until": [*asked, end, end + 1]})
    now = alt.param(NOW, end, alt.binding_range(min=begin, max=end, step=1 / 64, name="Replay the day"))
    headings = layout.headings.set_index("group")["y"]
    standings = pd.concat(
        _standing(result, index, policy).assign(**times, y=headings[policy]) for policy in policies
    ).reset_index(drop=True)
    standing = alt.Chart(standings).transform_filter(_LATEST).encode(y=alt.Y("y:Q", axis=None))
    request = alt.Chart(_requests(result, index, times)).transform_filter(_LATEST)
    wanted = request.transform_filter("isValid(datum.start)")
    text = {"baseline": "bottom", "color": INK}
    return [
        wanted.mark_rect(clip=True, color=_RED, opacity=0.16).encode(layout.x, x2="end:Q"),
        wanted.transform_calculate(start=NOW).mark_rule(clip=True, color=_RED).encode(layout.x),
        request.mark_text(align="left", **text)
        .encode(x=alt.value(2), y=alt.value(headings.iloc[0]), text="text:N")
        .add_params(now),
        standing.mark_text(align="left", fontWeight="bold", fontSize=17, **text).encode(x=alt.value(2), text="title:N"),
        standing.mark_text(align="right", **text).encode(x=alt.value("width"), text="quote:N"),
    ]
