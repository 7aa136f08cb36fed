"""Horizontal bars that carry their figures, drawn from the same series as their twins in PowerPoint and Excel."""

from __future__ import annotations

import textwrap
from collections.abc import Iterable

import altair as alt
import numpy as np
import pandas as pd

from dashboard.charts import GREY, INK, Chart, colours
from dashboard.charts.series import Bars, Series, with_plots

NO_TICKS = alt.Axis(labels=False, ticks=False, grid=False, domain=False)  # where the figures say all that they would
WORST_TO_BEST = "from the worst case to the best"  # names a range that is not an interval of chance alone

_NAME_LETTERS = 38  # in one line of a row's name
_TITLE_LETTERS = 52
_LINE_PX = 16
_LETTER_PX = 8  # of a bold figure
_GAP_PX = 6  # between a bar and its figure


def wrapped(name: str) -> str:
    return "\n".join(textwrap.wrap(name, _NAME_LETTERS))


def wrapped_rows(field: str) -> alt.Y:
    """Names down the side in the table's order, each on the lines that `wrapped` gave it."""
    lines = "split(datum.value, '\\n')"
    axis = alt.Axis(
        labelExpr=lines,
        labelOffset=alt.ExprRef(f"(1 - length({lines})) * {_LINE_PX / 2}"),
        labelLineHeight=_LINE_PX,
        labelLimit=0,
        labelOverlap=False,
    )
    return alt.Y(f"{field}:N", sort=None, title=None, axis=axis)


def row_height(names: pd.Series, least_px: int) -> int:
    """Enough for the name that has the most lines."""
    return max(least_px, _LINE_PX * (1 + max((name.count("\n") for name in names), default=0)) + 4)


def figures_beside(base: Chart, at: str, figure: str) -> Chart:
    text = base.mark_text(align="left", dx=_GAP_PX, color=INK, fontWeight="bold")
    return text.encode(x=f"{at}:Q", text=f"{figure}:N")


def room_for(figures: Iterable[str], least: float, most: float) -> alt.Scale:
    """A scale that ends early enough for the longest figure to fit after it, however narrow the chart is."""
    room_px = _GAP_PX + _LETTER_PX * max(map(len, figures), default=0)
    domain = [float(least), float(most if most > least else least + 1)]
    return alt.Scale(domain=domain, nice=False, range=[0, alt.ExprRef(f"max(width - {room_px}, 1)")])


def _table(bars: Bars, series: Series) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "name": bars.categories,
            "row": [wrapped(name) for name in bars.categories],
            "series": series.name,
            "value": series.values,
            "low": list(series.low) or np.nan,
            "high": list(series.high) or np.nan,
            "colour": list(series.colours) or series.colour,
            "figure": bars.figures(series),
        }
    )


def bar_chart(bars: Bars, row_px: int = 34, margin_px: int = 90) -> Chart:
    """A row for each category, with a bar for each series. `margin_px` is the height that is not in the rows."""
    table = pd.concat([_table(bars, series) for series in bars.series], ignore_index=True)
    reach = table[["value", "low", "high"]].astype(float).fillna(0.0)
    table["figure_at"] = reach.max(axis=1).clip(lower=0)
    scale = room_for(table["figure"], min(reach.min(axis=None), 0), table["figure_at"].max())

    base = alt.Chart(table).encode(
        wrapped_rows("row"),
        tooltip=[alt.Tooltip("name:N", title="Bar"), alt.Tooltip("figure:N", title=bars.value_title)],
    )
    colour = alt.Color("colour:N", scale=None)
    grouped = len(bars.series) > 1
    if grouped:
        base = base.encode(alt.YOffset("series:N", sort=None))
        colour = colours("series", {series.name: series.colour for series in bars.series})
        colour = colour.legend(title=None, orient="top", direction="vertical", labelLimit=0)  # a row would be cut off

    title = [line for part in bars.axis_title for line in textwrap.wrap(part, _TITLE_LETTERS)]
    axis = alt.Axis(tickCount=3, labelFlush=False, labelOverlap="parity", labelSeparation=8)
    x = alt.X("value:Q", title=title, scale=scale, axis=axis if bars.has_ranges else NO_TICKS, stack=None)
    layers = [base.mark_bar(height={"band": 0.9 if grouped else 0.75}).encode(x, colour)]
    if reach.min(axis=None) < 0:
        layers.append(alt.Chart(table.head(1)).mark_rule(color=GREY).encode(x=alt.datum(0)))
    if bars.has_ranges:
        layers.append(base.mark_rule(color=INK, strokeWidth=1.5).encode(x="low:Q", x2="high:Q"))
    layers.append(figures_beside(base, "figure_at", "figure"))

    if grouped:
        row_px = (_LINE_PX + 5) * len(bars.series)
        margin_px += _LINE_PX * len(bars.series)
    row_px = row_height(table["row"], row_px)
    height = margin_px + _LINE_PX * (len(title) - 1) + row_px * len(bars.categories)
    return with_plots(alt.layer(*layers).properties(height=height), bars)
