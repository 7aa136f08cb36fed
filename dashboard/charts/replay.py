"""A time control on the Gantt chart. It is all Vega-Lite, so it runs in the browser and in the HTML report."""

from __future__ import annotations

import math

import altair as alt
import numpy as np
import pandas as pd

from dashboard.charts import INK, NOW, Chart
from dashboard.charts.gantt_days import ON_CONTRACT, GanttDay
from dashboard.charts.gantt_rows import GanttRows

MADE = f"!isValid(datum.asked_h) || datum.asked_h <= {NOW}"
LATEST = f"datum.asked_h <= {NOW} && {NOW} < datum.until_h"
REQUEST_PX = 16  # the line above the chart that tells of the latest request
RED = "#E4002B"


class TimeControl:
    """The moments of a day on which everyone books: its opening, each request, and its end."""

    def __init__(self, day: GanttDay) -> None:
        self._day = day
        self._requests = self._requests_to(next(iter(day.looks)))
        asked_h = self._requests["asked_h"].to_numpy(float)
        self._begin_h = math.ceil(asked_h.min(initial=day.opens_h)) - 1
        self._end_h = math.floor(asked_h.max(initial=day.opens_h)) + 1
        self._moments = pd.DataFrame(
            {"asked_h": [self._begin_h - 1, *asked_h, self._end_h], "until_h": [*asked_h, self._end_h, self._end_h + 1]}
        )

    def _requests_to(self, group: str) -> pd.DataFrame:
        drivers = self._day.of(group)
        return drivers[drivers["kind"] != ON_CONTRACT]

    def at_each_moment(self, group: str, headings: pd.DataFrame) -> pd.DataFrame:
        """`headings` has a row for the opening and one after each request. The latest quote is added to them."""
        table = pd.concat([headings, headings.tail(1)], ignore_index=True)
        return table.assign(quote=["", *self._requests_to(group)["quote"], ""], **self._moments)

    def layers(self, layout: GanttRows) -> list[Chart]:
        """The slider, and the latest request in words and as a band."""
        asked = self._requests
        end_h = asked["wanted_h"] + asked["end_h"] - asked["start_h"]
        table = self._moments.assign(
            text=["Nobody has asked yet.", *asked["request"], "The whole day is shown."],
            start_h=[np.nan, *asked["wanted_h"], np.nan],
            end_h=[np.nan, *end_h, np.nan],
        )
        slider = alt.binding_range(min=self._begin_h, max=self._end_h, step=1 / 64, name="Replay the day")
        request = alt.Chart(table).transform_filter(LATEST)
        wanted = request.transform_filter("isValid(datum.start_h)")
        text = request.mark_text(align="left", baseline="bottom", color=INK)
        return [
            wanted.mark_rect(clip=True, color=RED, opacity=0.16).encode(layout.x, x2="end_h:Q"),
            wanted.transform_calculate(start_h=NOW).mark_rule(clip=True, color=RED).encode(layout.x),
            text.encode(x=alt.value(2), y=alt.value(REQUEST_PX), text="text:N").add_params(
                alt.param(NOW, self._end_h, slider)
            ),
        ]
