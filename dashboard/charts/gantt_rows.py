"""The frame of a Gantt chart: groups of rows under headings, on one clock axis."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import altair as alt
import numpy as np
import pandas as pd

from dashboard.charts import GREY, INK, Chart

_ROOM_PX = 380  # for the rows of all groups together, where they are few
_TALLEST_GROUP_PX = 520
_LEAST_TEXT_PX = 11
_CLOCK = "format(floor(round(datum.value * 60) / 60) % 24, '02') + ':' + format(round(datum.value * 60) % 60, '02')"


class RowGroup(NamedTuple):
    name: str
    bars: pd.DataFrame  # with the columns row, start_h and end_h
    rows: int
    pitch: float  # pixels a row
    heading_px: int
    labels: Sequence[str] = ()  # of its rows


def pitch_for(rows: int, groups: int) -> float:
    """Pixels a row: enough for a label, and more where few rows leave room on a screen."""
    return min(float(np.clip(_ROOM_PX / (rows * groups), 16, 32)), _TALLEST_GROUP_PX / rows)


class GanttRows:
    """Bars placed in pixels from the top, below `top` pixels that are left free."""

    def __init__(self, groups: Sequence[RowGroup], opens_h: int, utc: str, top: float = 0.0) -> None:
        tables, frames, named = [], [], []
        for name, bars, rows, pitch, heading_px, labels in groups:
            top += heading_px
            frames.append({"group": name, "top": top, "bottom": top + pitch * rows})
            edge = top + pitch * bars["row"]
            tables.append(bars.assign(group=name, top=edge + 0.08 * pitch, bottom=edge + 0.92 * pitch))
            every = int(np.ceil(_LEAST_TEXT_PX / pitch)) if labels else 1
            shown = range((len(labels) - 1) % every, len(labels), every)
            named += [(top + pitch * (row + 0.5), labels[row], min(13, every * pitch - 2)) for row in shown]
            top += pitch * rows + 4
        self.bars = pd.concat(tables, ignore_index=True)
        self.frames = pd.DataFrame(frames)
        self._labels = pd.DataFrame(named, columns=["top", "label", "px"])
        self._height = top
        closes_h = np.clip(self.bars["end_h"].dropna().to_numpy(float).max(initial=0), opens_h + 24, opens_h + 36)
        clock = f"Time of day{utc}" if utc else None
        axis = alt.Axis(labelExpr=_CLOCK, tickCount=12, orient="top", title=clock, grid=True, labelFontSize=13)
        self.x = alt.X("start_h:Q", scale=alt.Scale(domain=[opens_h, float(closes_h)], nice=False), axis=axis)
        self.y = alt.Y("top:Q", scale=alt.Scale(domain=[0, top], reverse=True, nice=False), axis=None)
        self.zoom = alt.selection_interval(name="zoom", bind="scales", encodings=["x"], zoom="wheel![event.shiftKey]")

    def chart(self, *layers: Chart) -> Chart:
        backdrop = alt.Chart(self.frames).mark_rect(color=GREY, opacity=0.07).encode(self.y, y2="bottom:Q")
        size = float(self._labels["px"].min())
        labels = alt.Chart(self._labels).mark_text(align="right", fontSize=size, limit=130, clip=False, color=INK)
        labels = labels.encode(self.y, x=alt.value(-6), text="label:N")
        renderer = "svg" if len(self.bars) < 3500 else "canvas"  # sharper, or quicker for a very busy day
        axis_and_legend_px = 60
        return alt.layer(backdrop, *layers, labels).properties(
            height=int(self._height) + axis_and_legend_px, usermeta={"embedOptions": {"renderer": renderer}}
        )
