"""What the Gantt charts share: groups of rows under headings, on one clock axis."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import altair as alt
import numpy as np
import pandas as pd

from dashboard.charts import GREY, INK, Chart

_HEADING_PX, _ROOM_PX, _TALLEST_GROUP_PX, _LEAST_TEXT_PX = 30, 480, 520, 11
_CLOCK = "format(floor(round(datum.value * 60) / 60) % 24, '02') + ':' + format(round(datum.value * 60) % 60, '02')"


class RowGroup(NamedTuple):
    name: str
    title: str
    bars: pd.DataFrame  # with the columns row, start and end
    rows: int
    pitch: float  # pixels a row
    taken: pd.DataFrame | None = None  # like `bars`: what was never for sale, drawn in grey
    labels: Sequence[str] = ()  # of its rows


def pitch_for(rows: int, groups: int) -> float:
    """Pixels a row: enough for a label, and more where few rows leave room on a screen."""
    return min(float(np.clip(_ROOM_PX / (rows * groups), 16, 36)), _TALLEST_GROUP_PX / rows)


def _placed(bars: pd.DataFrame, top: float, pitch: float) -> pd.DataFrame:
    edge = top + pitch * bars["row"]
    return bars.assign(top=edge + 0.08 * pitch, bottom=edge + 0.92 * pitch)


class GanttRows:
    """Bars placed in pixels from the top."""

    def __init__(self, groups: Sequence[RowGroup], opens_h: int, utc: str) -> None:
        tables, greyed, headings, named, top = [], [], [], [], 0.0
        for name, title, bars, rows, pitch, taken, labels in groups:
            top += _HEADING_PX
            headings.append({"group": name, "title": title, "y": top - 4, "top": top, "bottom": top + pitch * rows})
            tables.append(_placed(bars, top, pitch).assign(group=name))
            greyed += [] if taken is None or taken.empty else [_placed(taken, top, pitch)]
            every = int(np.ceil(_LEAST_TEXT_PX / pitch)) if labels else 1
            shown = range((len(labels) - 1) % every, len(labels), every)
            named += [(top + pitch * (row + 0.5), labels[row], min(15, every * pitch - 2)) for row in shown]
            top += pitch * rows + 4
        self._labels = pd.DataFrame(named, columns=["top", "label", "px"])
        self.bars, self.headings, self._height = pd.concat(tables, ignore_index=True), pd.DataFrame(headings), top
        self._taken = pd.concat(greyed, ignore_index=True) if greyed else None
        closes_h = np.clip(self.bars["end"].to_numpy(float).max(initial=0), opens_h + 24, opens_h + 36)
        clock = f"Time of day{utc}" if utc else None
        axis = alt.Axis(labelExpr=_CLOCK, tickCount=12, orient="top", title=clock, grid=True, labelFontSize=15)
        self.x = alt.X("start:Q", scale=alt.Scale(domain=[opens_h, float(closes_h)], nice=False), axis=axis)
        self.y = alt.Y("top:Q", scale=alt.Scale(domain=[0, top], reverse=True, nice=False), axis=None)
        self.zoom = alt.selection_interval(name="zoom", bind="scales", encodings=["x"], zoom="wheel![event.shiftKey]")

    def chart(self, *layers: Chart) -> Chart:
        headings = alt.Chart(self.headings)
        backdrop = headings.mark_rect(color=GREY, opacity=0.07).encode(self.y, y2="bottom:Q")
        titles = headings.mark_text(align="left", baseline="bottom", fontWeight="bold", fontSize=17, color=INK).encode(
            y=alt.Y("y:Q", axis=None), x=alt.value(2), text="title:N"
        )
        if self._taken is not None:
            taken = alt.Chart(self._taken).mark_rect(
                clip=True, color=GREY, opacity=0.5, stroke="white", strokeWidth=0.6
            )
            layers = (taken.encode(self.x, self.y, x2="end:Q", y2="bottom:Q"), *layers)
        size = float(self._labels["px"].min()) if len(self._labels) else 13
        labels = alt.Chart(self._labels).mark_text(align="right", fontSize=size, limit=130, clip=False, color=INK)
        layers = (*layers, labels.encode(self.y, x=alt.value(-6), text="label:N"))
        renderer = "svg" if len(self.bars) < 3500 else "canvas"  # sharper, or quicker for a very busy day
        return alt.layer(backdrop, *layers, titles).properties(
            height=int(self._height) + 30, usermeta={"embedOptions": {"renderer": renderer}}
        )
