"""The plain series behind a bar or line chart, from which PowerPoint and Excel draw charts of their own.

They travel with the Altair chart, in the `usermeta` that Vega-Lite leaves to its users. A missing value is NaN.
A colour is "#RRGGBB", or "#RRGGBBAA" if it lets the page show through.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Literal, NamedTuple

import altair as alt
import pandas as pd

from dashboard.charts import GREY, PLOTS, Chart
from dashboard.words.wording import number


class Series(NamedTuple):
    """One bar for each category."""

    name: str
    values: Sequence[float]
    colour: str
    labels: Sequence[str] = ()  # where a bar's figure is more than its value
    low: Sequence[float] = ()
    high: Sequence[float] = ()
    colours: Sequence[str] = ()  # where the bars differ in colour


class Bars(NamedTuple):
    categories: Sequence[str]
    series: Sequence[Series]
    value_title: str
    digits: int = 0
    signed: bool = False
    range_name: str = ""  # what the lines from `low` to `high` are, as in "95% intervals"
    layout: Literal["grouped", "stacked", "overlaid"] = "grouped"
    totals: Sequence[str] = ()  # stacked and overlaid bars carry one figure for each category
    upright: bool = False
    category_title: str = ""

    def figures(self, series: Series) -> list[str]:
        return list(series.labels) or [number(value, self.digits, self.signed) for value in series.values]

    @property
    def has_ranges(self) -> bool:
        return any(has_range(series) for series in self.series)

    @property
    def axis_title(self) -> list[str]:
        """In one line or two."""
        if self.range_name and self.has_ranges:
            return [self.value_title, f"Thin lines: {self.range_name}"]
        return [self.value_title]


class Line(NamedTuple):
    name: str
    x: Sequence[float] | Sequence[str]
    y: Sequence[float]
    colour: str
    style: Literal["solid", "dashed", "marked", "points"] = "solid"  # a marked line has a dot at each point
    low: Sequence[float] = ()
    high: Sequence[float] = ()


class Lines(NamedTuple):
    """Where `x` is text, its categories are in the order in which they first appear."""

    lines: Sequence[Line]
    x_title: str
    y_title: str
    x_ticks: Sequence[float] = ()  # evenly spaced from end to end, where round numbers would not do
    from_zero: bool = False
    legend: bool = False  # even for a single line, which the axis titles do not name


Plot = Bars | Lines


def has_range(series: Series | Line) -> bool:
    return bool(pd.notna(list(series.low)).any())


def level_line(name: str, x: Sequence[float] | Sequence[str], y: float) -> Line:
    """A dashed line at one height, across all these x values."""
    return Line(name, x, [y] * len(x), GREY, "dashed")


def with_plots(chart: Chart, *plots: Plot) -> Chart:
    return chart.properties(usermeta={PLOTS: plots})


def plots_of(chart: Chart) -> tuple[Plot, ...]:
    """One for each panel. A Gantt chart or a heat map has none."""
    return () if chart.usermeta is alt.Undefined else chart.usermeta.get(PLOTS, ())


def panels(charts: Sequence[Chart], columns: int) -> Chart:
    """Charts side by side as one. Vega-Lite allows `usermeta` only on the whole."""
    parts = [chart.copy(deep=False) for chart in charts]
    for part in parts:
        part.usermeta = alt.Undefined
    return with_plots(alt.concat(*parts, columns=columns), *(plot for chart in charts for plot in plots_of(chart)))
