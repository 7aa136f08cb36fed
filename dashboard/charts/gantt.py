"""One day, charger by charger, under each policy or option."""

from __future__ import annotations

from collections.abc import Callable

import altair as alt
import numpy as np
import pandas as pd

from dashboard.charts import GREY, INK, Chart, once_per_result
from dashboard.charts.gantt_days import BOOKED, LEFT, NO_SHOW, ON_CONTRACT, TURNED_AWAY, WALKED_IN, GanttDay
from dashboard.charts.gantt_rows import GanttRows, RowGroup, pitch_for
from dashboard.charts.replay import LATEST, MADE, RED, REQUEST_PX, TimeControl
from dashboard.words.day import heading, takings_sentence

PICK = "pick"  # the selection that a click makes: a group and a driver
ALL_REQUESTS = "All requests"

_HELD = "Held empty for a booker"
_WAITING = "Waiting"
_MOVED = "Moved from the start asked for"
_DARK = "#2B3540"
_VERMILION = "#D55E00"
_CROSS = "M-1,-.6L-.6,-1L0,-.4L.6,-1L1,-.6L.4,0L1,.6L.6,1L0,.4L-.6,1L-1,.6L-.4,0Z"
_LINE = "M-1,-.2H1V.2H-1Z"
_LEGEND = {
    BOOKED: ("#AA3377", "square"),
    WALKED_IN: ("#6699CC", "square"),
    ON_CONTRACT: ("#B4B4B4", "square"),
    _HELD: ("#EECC66", "square"),
    NO_SHOW: ("#997700", "square"),
    _WAITING: (_DARK, _LINE),
    _MOVED: (_DARK, _LINE),
    LEFT: (_VERMILION, _CROSS),
    TURNED_AWAY: (_VERMILION, _CROSS),
}

_HEADING_PX = 40
_TAKINGS_PX = 16  # the heading's second line
_SLIDE_PX = 360  # for the headings and rows of all groups together
_MOST_IDLE_ROWS = 30  # of more chargers than this, those that no group uses are left out
_CROSS_HALF_WIDTH_H = 0.12  # how near a click must come

Pitch = Callable[[int, int], float]  # pixels a row, from the rows of a group and the number of groups


def _groups(day: GanttDay, pitch_of: Pitch) -> list[RowGroup]:
    groups = []
    if day.requests is not None:
        rows = int(day.requests["charger"].to_numpy().max(initial=0)) + 1
        bars = day.requests.assign(row=day.requests["charger"], kind=ALL_REQUESTS, outcome="")
        groups.append(RowGroup(ALL_REQUESTS, bars, rows, min(10.0, 170 / rows), _HEADING_PX - _TAKINGS_PX))
    used = 1 + int(day.drivers["charger"].fillna(0).to_numpy().max(initial=0))
    labels = [*day.chargers[: max(_MOST_IDLE_ROWS, used)], "Left" if day.walk_ins else TURNED_AWAY]
    pitch = pitch_of(len(labels), len(day.looks))
    for name in day.looks:
        drivers = day.of(name)
        drawn = drivers[drivers["charger"].notna() | drivers["kind"].isin([LEFT, TURNED_AWAY])]
        bars = drawn.assign(row=drawn["charger"].fillna(len(labels) - 1))
        groups.append(RowGroup(name, bars, len(labels), pitch, _HEADING_PX, labels))
    return groups


def _in_the_groups_colour(day: GanttDay) -> list[str]:
    """Where bookers and walk-ins share a chart, colour must tell them apart. Otherwise it tells the groups apart."""
    return [] if day.bookers and day.walk_ins else [BOOKED, WALKED_IN]


def _rectangles(day: GanttDay, bars: pd.DataFrame) -> pd.DataFrame:
    """All that can be clicked: the sessions, the time held empty before them, and a clear patch over each cross."""
    held = bars[bars["held_h"] < bars["start_h"]]
    held = held.assign(kind=_HELD, start_h=held["held_h"], end_h=held["start_h"], outcome=f"{_HELD}.")
    table = pd.concat([held, bars], ignore_index=True)
    crossed = table["kind"].isin([LEFT, TURNED_AWAY])
    by_kind = table["kind"].map(lambda kind: _LEGEND[kind][0] if kind in _LEGEND else GREY)
    by_group = table["group"].map({name: look.colour for name, look in day.looks.items()})
    fill = np.select([crossed, table["kind"].isin(_in_the_groups_colour(day))], ["transparent", by_group], by_kind)
    names = table["group"].map(lambda name: day.looks[name].name if name in day.looks else name)
    too_thin_to_outline = table["bottom"] - table["top"] <= 2
    return table[["group", "driver", "top", "bottom", "asked_h", "who"]].assign(
        start_h=table["start_h"].mask(crossed, table["wanted_h"] - _CROSS_HALF_WIDTH_H),
        end_h=table["end_h"].mask(crossed, table["wanted_h"] + _CROSS_HALF_WIDTH_H),
        fill=fill,
        outline=np.where(crossed | too_thin_to_outline, 0, 0.6),
        outcome=[f"{name}: {text}" if text else name for name, text in zip(names, table["outcome"], strict=True)],
    )


def _legend(day: GanttDay, kinds: set[str]) -> list[Chart]:
    shown = {kind: look for kind, look in _LEGEND.items() if kind in kinds - set(_in_the_groups_colour(day))}
    if not shown:  # Vega gives an empty legend an infinite size, which leaves the whole chart blank
        return []
    legend = alt.Legend(title=None, orient="top", labelLimit=300, offset=2, symbolOpacity=1, symbolSize=130)

    def scale(values: list[str]) -> alt.Scale:
        return alt.Scale(domain=list(shown), range=values)

    layer = (
        alt.Chart(pd.DataFrame({"kind": list(shown)}))
        .mark_point(filled=True, opacity=0, aria=False)
        .encode(
            alt.Color("kind:N", scale=scale([colour for colour, _ in shown.values()]), legend=legend),
            alt.Shape("kind:N", scale=scale([shape for _, shape in shown.values()]), legend=legend),
            x=alt.value(0),
            y=alt.value(0),
        )
    )
    return [layer]


def _headings(day: GanttDay, layout: GanttRows, replay: TimeControl | None) -> list[Chart]:
    """Each group's title, and under it the way from its takings to the title's figure."""
    tops = layout.frames.set_index("group")["top"]
    tables = []
    for name, look in day.looks.items():
        totals = day.running_totals(name)
        moments = list((totals if replay else totals.tail(1)).itertuples())
        titles = [heading(look.name, each, day.units, day.bookers, day.walk_ins) for each in moments]
        if day.units.priced and day.units.objective == "profit":
            titles[-1] += day.units.before_monthly_costs  # the earlier moments need the room for their quotes
        takings = [takings_sentence(each, day.units) for each in moments]
        table = pd.DataFrame({"title": titles, "takings": takings, "top": tops[name]})
        tables.append(replay.at_each_moment(name, table) if replay else table)
    base = alt.Chart(pd.concat(tables, ignore_index=True)).encode(layout.y, x=alt.value(2))
    if replay:
        base = base.transform_filter(LATEST)
    text: dict = {"baseline": "bottom", "color": INK, "limit": alt.expr("width")}
    title = text | {"align": "left", "fontWeight": "bold", "fontSize": 16}
    layers = [
        base.mark_text(dy=-3 - _TAKINGS_PX, **title).encode(text="title:N"),
        base.mark_text(dy=-3, align="left", fontSize=13, **text).encode(text="takings:N"),
    ]
    if replay:
        quote = base.mark_text(dy=-3 - _TAKINGS_PX, align="right", fontSize=13, **text)
        layers.append(quote.encode(x=alt.value("width"), text="quote:N"))
    if day.requests is not None:
        frame = alt.Chart(layout.frames[layout.frames["group"] == ALL_REQUESTS])
        layers.append(frame.mark_text(dy=-3, **title).encode(layout.y, x=alt.value(2), text="group:N"))
    return layers


def _pitch_on_a_slide(rows: int, groups: int) -> float:
    return min(pitch_for(rows, groups), (_SLIDE_PX / groups - _HEADING_PX) / rows)


@once_per_result
def gantt_chart(day: GanttDay) -> Chart:
    """A row for each charger, and a bar for each session. Where everyone books, a slider replays the day."""
    return _chart(day, pitch_for)


def gantt_chart_for_a_slide(day: GanttDay) -> Chart:
    """A slide cannot scroll, so the rows get thinner where they are many, and the headings stay legible."""
    return _chart(day, _pitch_on_a_slide)


def _chart(day: GanttDay, pitch_of: Pitch) -> Chart:
    replay = None if day.walk_ins else TimeControl(day)
    layout = GanttRows(_groups(day, pitch_of), day.opens_h, day.units.utc, REQUEST_PX if replay else 0)
    bars = layout.bars
    lost = bars[bars["kind"].isin([LEFT, TURNED_AWAY])]
    crosses = lost.assign(start_h=lost["wanted_h"], top=(lost["top"] + lost["bottom"]) / 2)
    delayed = bars[
        bars["kind"].isin([BOOKED, WALKED_IN, ON_CONTRACT]) & ((bars["wanted_h"] - bars["start_h"]).abs() > 1e-9)
    ]
    delayed = delayed.assign(top=0.3 * delayed["top"] + 0.7 * delayed["bottom"])
    kinds = set(bars["kind"])
    if (bars["held_h"] < bars["start_h"]).any():
        kinds.add(_HELD)
    if len(delayed):
        kinds.add(_WAITING if day.walk_ins else _MOVED)

    def placed(table: pd.DataFrame) -> Chart:
        chart = alt.Chart(table).encode(layout.x, layout.y)
        return chart.transform_filter(MADE) if replay else chart

    rectangles = placed(_rectangles(day, bars)).encode(x2="end_h:Q", y2="bottom:Q")
    clickable = rectangles.mark_rect(clip=True, stroke="white", cursor="pointer").encode(
        fill=alt.Fill("fill:N", scale=None),
        strokeWidth=alt.StrokeWidth("outline:Q", scale=None),
        tooltip=[alt.Tooltip("who:N", title="Driver"), alt.Tooltip("outcome:N", title="Outcome")],
        description="outcome:N",
    )
    pick = alt.selection_point(name=PICK, fields=["group", "driver"], empty=False, toggle=False)
    same_driver = rectangles.transform_filter(f"isValid({PICK}.driver) && {PICK}.driver[0] == datum.driver")
    return layout.chart(
        *_legend(day, kinds),
        placed(crosses[["start_h", "top", "asked_h"]]).mark_point(
            clip=True, shape=_CROSS, filled=True, color=_VERMILION, size=80, opacity=0.85, aria=False
        ),
        clickable.add_params(pick, layout.zoom),
        placed(delayed[["start_h", "wanted_h", "top", "asked_h"]])
        .mark_rule(clip=True, color=_DARK, strokeWidth=2, aria=False)
        .encode(x2="wanted_h:Q"),
        same_driver.mark_rect(clip=True, filled=False, stroke=RED, strokeWidth=3, aria=False),
        *(replay.layers(layout) if replay else []),
        *_headings(day, layout, replay),
    )
