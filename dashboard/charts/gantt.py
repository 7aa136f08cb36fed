"""One day: every request, and below them each policy's chargers, on one clock axis."""

from __future__ import annotations

import altair as alt
import numpy as np
import pandas as pd

from dashboard.charts import GREY, Chart, colours
from dashboard.memo import once_per_result
from dashboard.names import POLICY
from dashboard.wording import Units, clock, counted, number
from pricing_core import Result
from pricing_core.simulation.engine import assign_chargers

GANTT_KEY = (
    "Each row is a charger and each bar a booking; its solid part is the share of the driver's budget that was paid."
)
PICK = "pick"
_HEADING_PX = 24
_CLOCK = "format(floor(round(datum.value * 60) / 60) % 24, '02') + ':' + format(round(datum.value * 60) % 60, '02')"


def _bars(result: Result, index: int) -> tuple[pd.DataFrame, pd.DataFrame, float]:
    """Bars and headings, placed in pixels from the top, and the height that they take."""
    problem, day, units = result.problem, result.days[index], Units.of(result.problem)
    start = problem.market.day_start_hour + day.first_slot * problem.grid.slot_h
    end = start + day.slots * problem.grid.slot_h
    asked = pd.DataFrame({"request": np.arange(len(day)), "start": start, "end": end, "Budget": day.budget.round(2)})
    asked["Time"] = [f"{clock(a)}–{clock(b)}" for a, b in zip(start, end, strict=True)]
    asked["Asked at"] = [clock(hours) for hours in problem.clock_h(day.time_h)]
    if day.recorded is not None:
        asked["Driver"] = np.where(day.recorded, "recorded; budget and booking time drawn", "drawn")
    lanes = assign_chargers(day, np.ones(len(day), bool), len(day))
    groups = [
        ("All requests", f"All {len(day):,} requests", asked.assign(lane=lanes, share=0.0), lanes.max(initial=0) + 1)
    ]
    logs = result.day_log(index)
    # Of very many chargers, those that no policy uses are left out.
    chargers = min(problem.market.chargers, max(30, 1 + logs["charger"].to_numpy(int, na_value=0).max(initial=0)))
    for policy in result.offers:
        log = logs[logs["policy"] == policy]
        paid = log["offered"].to_numpy()
        booked = asked.assign(
            lane=log["charger"].to_numpy(float, na_value=np.nan),
            Paid=paid.round(2),
            share=paid / day.budget.clip(1e-12),
        )
        revenue = number(result.scores.values(policy, "revenue")[index])
        title = f"{POLICY[policy].name}: {counted(log['sold'].sum(), 'booking')}, {revenue} {units.money}"
        groups.append((POLICY[policy].name, title, booked[log["sold"].to_numpy() == 1], chargers))

    bars, headings, top = [], [], 0.0
    for position, (group, title, table, count) in enumerate(groups):
        pitch = min(float(np.clip(110 / count, 7, 16)), 400 / count) if position else min(10.0, 170 / count)
        headings.append(
            {
                "title": title,
                "y": top + _HEADING_PX - 4,
                "top": top + _HEADING_PX,
                "bottom": top + _HEADING_PX + pitch * count,
            }
        )
        lane_top = top + _HEADING_PX + pitch * table["lane"]
        bars.append(
            table.assign(
                group=group,
                top=lane_top + 0.08 * pitch,
                bottom=lane_top + 0.92 * pitch,
                Charger=table["lane"] + 1 if position else np.nan,
            )
        )
        top += _HEADING_PX + pitch * count + 4
    table = pd.concat(bars, ignore_index=True)
    return (
        table.assign(paid_until=table["start"] + table["share"] * (table["end"] - table["start"])),
        pd.DataFrame(headings),
        top,
    )


@once_per_result
def gantt(result: Result, index: int) -> Chart:
    bars, headings, height = _bars(result, index)
    opens, money = result.problem.market.day_start_hour, Units.of(result.problem).money
    closes = min(max(opens + 24, float(bars["end"].max() if len(bars) else 0)), opens + 36)
    axis = alt.Axis(labelExpr=_CLOCK, tickCount=12, orient="top", title=None, grid=True)
    x = alt.X("start:Q", scale=alt.Scale(domain=[opens, closes], nice=False), axis=axis)
    y = alt.Y("top:Q", scale=alt.Scale(domain=[0, height], reverse=True, nice=False), axis=None)
    palette = {"All requests": GREY} | {POLICY[name].name: POLICY[name].colour for name in result.offers}
    pick = alt.selection_point(name=PICK, fields=["request"], empty=False, toggle=False)
    zoom = alt.selection_interval(name="zoom", bind="scales", encodings=["x"], zoom="wheel![event.shiftKey]")
    tooltip = [
        alt.Tooltip("request:Q", title="Request"),
        "Time:N",
        "Asked at:N",
        alt.Tooltip("Budget:Q", title=f"Budget ({money})"),
        alt.Tooltip("paid_text:N", title=f"Paid ({money})"),
        *(["Driver:N"] if "Driver" in bars else []),
    ]
    bars["paid_text"] = [
        "–" if np.isnan(paid) else f"{paid:.2f} ({share:.0%} of budget), charger {charger:.0f}"
        for paid, share, charger in zip(bars["Paid"], bars["share"], bars["Charger"], strict=True)
    ]
    base = alt.Chart(bars.drop(columns=["Paid", "Charger", "lane"])).encode(x, y, y2="bottom:Q")
    colour = colours("group", palette, legend=False)
    whole = base.mark_rect(clip=True, fillOpacity=0.36, stroke="white", strokeOpacity=0.6, cursor="pointer")
    outline = alt.condition("datum.bottom - datum.top > 2", alt.value(0.6), alt.value(0))  # it would hide a thin bar
    layers = [
        alt.Chart(headings).mark_rect(color=GREY, opacity=0.07).encode(y, y2="bottom:Q"),
        base.mark_rect(clip=True).encode(colour, x2="paid_until:Q"),
        whole.encode(colour, x2="end:Q", tooltip=tooltip, strokeWidth=outline).add_params(pick, zoom),
        base.mark_rect(clip=True, filled=False, stroke="#E4002B", strokeWidth=3)
        .encode(x2="end:Q")
        .transform_filter(pick),
        alt.Chart(headings)
        .mark_text(align="left", baseline="bottom", fontWeight="bold", fontSize=13, color="#7D8791")
        .encode(y=alt.Y("y:Q", axis=None), x=alt.value(2), text="title:N"),
    ]
    renderer = "svg" if len(bars) < 2000 else "canvas"  # sharper, or quicker for a very busy day
    return alt.layer(*layers).properties(height=int(height) + 30, usermeta={"embedOptions": {"renderer": renderer}})
