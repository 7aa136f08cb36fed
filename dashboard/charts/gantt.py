"""One day, charger by charger: with bookings under each policy, and without them under each option."""

from __future__ import annotations

import altair as alt
import numpy as np
import pandas as pd

from dashboard.charts import GREY, Chart, colours, once_per_result
from dashboard.charts.gantt_rows import GanttRows, RowGroup, pitch_for
from dashboard.charts.replay import MADE, asked_at, replay_layers
from dashboard.words.names import OPTION, POLICY
from dashboard.words.wording import Units, bracketed, clock, number, price, spaced
from pricing_core import Advice, Demand, Result
from pricing_core.advice import walk_in_day
from pricing_core.booked import SiteMarket, assign_chargers, timeline

GANTT_KEY = (
    "Each row is a charger and each bar a booking; its solid part is the share of the driver's budget that was paid. "
    "A cross is a request that was turned away."
)
MOVED_KEY = "A dark line leads to a booking from the start that its driver first asked for."
CONTRACT_KEY = "Grey bars are drivers on contract, who book first at their own rate."
WALK_IN_KEY = (
    "Each row is a charger and each bar a session. A dark line before a bar is that driver's wait, and a cross below "
    "is a driver who left."
)
PICK = "pick"
_DARK, _RED = "#2B3540", "#E4002B"


def _spans(start: np.ndarray, end: np.ndarray) -> list[str]:
    return [f"{clock(a)}–{clock(b)}" for a, b in zip(start, end, strict=True)]


def _requests(result: Result, index: int) -> pd.DataFrame:
    problem, day = result.problem, result.days[index]
    start = problem.market.day_start_hour + day.first_slot * problem.grid.slot_h
    end = start + day.slots * problem.grid.slot_h
    asked = pd.DataFrame({"request": np.arange(len(day)), "start": start, "end": end})
    if not problem.market.price_assumed:
        asked["Budget"] = day.budget.round(2)
    asked["Time"] = _spans(start, end)
    asked["Asked at"] = [clock(hours) for hours in problem.clock_h(day.time_h)]
    if day.recorded is not None:
        asked["Driver"] = np.where(day.recorded, "recorded; budget and booking time drawn", "drawn")
    return asked.assign(asked=asked_at(result, index), wanted=start, paid_until=start, paid_text="–", refused=False)


def _bookings(asked: pd.DataFrame, log: pd.DataFrame, priced: bool) -> pd.DataFrame:
    sold = log[log["sold"] == 1]
    bars, moved = asked.iloc[sold["request"]], sold["moved_min"].to_numpy()
    row, paid = sold["charger"].to_numpy(int), sold["offered"].to_numpy()
    share = paid / sold["budget"].to_numpy().clip(1e-12)
    start = bars["start"] + moved / 60
    end = bars["end"] + moved / 60
    texts = [
        f"{amount:.2f}, " * priced
        + f"{part:.0%} of budget, charger {charger + 1}"
        + f", moved by {minutes:+} min" * bool(minutes)
        for amount, part, charger, minutes in zip(paid, share, row, moved, strict=True)
    ]
    return bars.assign(row=row, start=start, end=end, paid_until=start + share * (end - start), paid_text=texts)


def _on_contract(result: Result, index: int, policy: str) -> pd.DataFrame:
    log, problem = result.contract_log(policy, index), result.problem
    start = problem.market.day_start_hour + log["first_slot"] * problem.grid.slot_h
    return pd.DataFrame({"start": start, "end": start + log["slots"] * problem.grid.slot_h, "row": log["charger"]})


def _charger_labels(demand: Demand | None, chargers: int) -> list[str]:
    """The export's own names, where it has one for each."""
    record = demand.charger_record if demand else None
    names: list[str] = []
    for name, ports in zip(record.names, record.ports, strict=True) if record else ():
        names += [name] if ports == 1 else [f"{name} ({port + 1})" for port in range(ports)]
    if len(names) == chargers and all(name and not name.startswith(" ") for name in names):
        return names
    return [f"Charger {number + 1}" for number in range(chargers)]


def _turned_away(result: Result, index: int, policy: str, asked: pd.DataFrame, row: int) -> pd.DataFrame:
    fates = timeline(result, policy, index)["fate"][1:]
    return asked[fates.isin(["full", "held back"]).to_numpy()].assign(row=row, refused=True)


def _crosses(table: pd.DataFrame, layout: GanttRows) -> Chart:
    centred = table.assign(top=(table["top"] + table["bottom"]) / 2).drop(columns="bottom")
    look = {"shape": "cross", "angle": 45, "filled": True, "color": "#D55E00", "size": 110, "opacity": 0.85}
    return alt.Chart(centred).mark_point(clip=True, **look).encode(layout.x, layout.y)  # type: ignore[arg-type]


def _lead_in(layout: GanttRows, column: str, *kept: str) -> Chart:
    """A line along the foot of a row, from another moment to the start of a bar."""
    led = layout.bars[(layout.bars[column] - layout.bars["start"]).abs() > 1e-9]
    table = led[["start", column, *kept]].assign(top=0.3 * led["top"] + 0.7 * led["bottom"])
    return (
        alt.Chart(table).mark_rule(clip=True, color=_DARK, strokeWidth=2).encode(layout.x, layout.y, x2=f"{column}:Q")
    )


@once_per_result
def gantt(result: Result, index: int, policies: tuple[str, ...] = ()) -> Chart:
    """All the requests and then every policy; or only the policies that are named. A slider replays the day."""
    day = result.days[index]
    units = Units.of(result.problem)
    asked = _requests(result, index)
    logs = result.day_log(index)
    groups = [RowGroup("Now", "", asked.iloc[:0].assign(row=0), 0, 0)]
    if not policies:
        row = assign_chargers(day.first_slot, day.slots, np.ones(len(day), bool))
        count = row.max(initial=0) + 1
        groups.append(RowGroup("All", "All requests", asked.assign(row=row), count, min(10.0, 170 / count)))
    shown = policies or tuple(result.offers)
    sold = {policy: _bookings(asked, logs[logs["policy"] == policy], units.priced) for policy in shown}
    on_contract = {policy: _on_contract(result, index, policy) for policy in shown}
    # Of very many chargers, those that no policy uses are left out.
    used = 1 + max(bars["row"].to_numpy(int).max(initial=0) for bars in (*sold.values(), *on_contract.values()))
    chargers = min(result.problem.market.chargers, max(30, used))
    market, pitch = result.problem.market, pitch_for(chargers + 1, len(shown))
    labels = [*_charger_labels(market.site.fitted if isinstance(market, SiteMarket) else None, chargers), "Turned away"]
    for name in shown:
        bars = pd.concat([sold[name], _turned_away(result, index, name, asked, chargers)])
        groups.append(RowGroup(name, "", bars, chargers + 1, pitch, on_contract[name], labels))

    layout = GanttRows(groups, result.problem.market.day_start_hour, units.utc)
    pick = alt.selection_point(name=PICK, fields=["request"], empty=False, toggle=False)
    tooltip = [
        alt.Tooltip("request:Q", title="Request"),
        "Time:N",
        "Asked at:N",
        *([alt.Tooltip("Budget:Q", title=f"Budget{bracketed(units.money)}")] if units.priced else []),
        alt.Tooltip("paid_text:N", title=f"Paid{bracketed(units.money)}"),
        *(["Driver:N"] if "Driver" in asked else []),
    ]
    refused = layout.bars["refused"].astype(bool)
    turned_away = layout.bars.loc[refused, ["start", "top", "bottom", "asked", "request", "Time", "Asked at"]]
    base = (
        alt.Chart(layout.bars[~refused].drop(columns=["row", "wanted", "refused"]))
        .transform_filter(MADE)
        .encode(layout.x, layout.y, y2="bottom:Q")
    )
    colour = colours("group", {"All": GREY} | {name: POLICY[name].colour for name in result.offers}, legend=False)
    whole = base.mark_rect(clip=True, fillOpacity=0.36, stroke="white", strokeOpacity=0.6, cursor="pointer")
    outline = alt.condition("datum.bottom - datum.top > 2", alt.value(0.6), alt.value(0))  # it would hide a thin bar
    return layout.chart(
        base.mark_rect(clip=True).encode(colour, x2="paid_until:Q"),
        whole.encode(colour, x2="end:Q", tooltip=tooltip, strokeWidth=outline).add_params(pick, layout.zoom),
        _lead_in(layout, "wanted", "asked").transform_filter(MADE),
        base.mark_rect(clip=True, filled=False, stroke=_RED, strokeWidth=3).encode(x2="end:Q").transform_filter(pick),
        _crosses(turned_away, layout).transform_filter(MADE).encode(tooltip=tooltip[:3]),
        *replay_layers(result, index, shown, layout),
    )


@once_per_result
def walk_in_gantt(advice: Advice, index: int, keys: tuple[str, ...]) -> Chart:
    assert advice.demand is not None
    units, visits, groups = Units.of(advice), walk_in_day(advice, index, keys), []
    chargers = int(
        min(advice.settings.chargers or 1, max(30, 1 + visits["charger"].fillna(0).to_numpy().max(initial=0)))
    )
    for key in keys:
        own = visits[visits["option"] == key]
        left, wait_min = own["charger"].isna(), 60 * (own["start_h"] - own["arrive_h"])
        start, end = (own[name].fillna(own["arrive_h"]) for name in ("start_h", "end_h"))
        bars = pd.DataFrame({"start": start, "end": end, "came": own["arrive_h"], "left": left})
        bars = bars.assign(row=own["charger"].fillna(chargers), Time=_spans(start, end), Waited=wait_min.round())
        bars["Price"] = [f"{price(rate)} {units.per_rate}" if units.priced else "–" for rate in own["rate"]]
        counts = f"{(~left).sum()} charged, of whom {(wait_min > 0).sum()} waited; {left.sum()} left"
        takings = f"; {number(own['revenue'].sum())}{spaced(units.money)} of revenue" * units.priced
        title = f"{OPTION[key].name}: {counts}{takings}"
        labels = [*_charger_labels(advice.demand, chargers), "Left"]
        groups.append(RowGroup(key, title, bars, chargers + 1, pitch_for(chargers + 1, len(keys)), labels=labels))

    layout = GanttRows(groups, advice.demand.day_start_hour, units.utc)
    served, gone = (layout.bars[layout.bars["left"] == left] for left in (False, True))
    tooltip = ["Time:N", "Price:N", alt.Tooltip("Waited:Q", title="Waited (min)")]
    sessions = alt.Chart(served).mark_rect(clip=True, fillOpacity=0.75, stroke="white", strokeWidth=0.8)
    colour = colours("group", {key: OPTION[key].colour for key in keys}, legend=False)
    return layout.chart(
        sessions.encode(layout.x, layout.y, colour, x2="end:Q", y2="bottom:Q", tooltip=tooltip).add_params(layout.zoom),
        _lead_in(layout, "came"),
        _crosses(gone[["start", "top", "bottom", "Price"]], layout).encode(tooltip=["Price:N"]),
    )
