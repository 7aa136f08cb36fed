"""What the charts of PowerPoint and of Excel share: the cells behind a chart, its axis and its colours."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from dashboard.charts.series import Bars, Line, Lines, Plot, Series, has_range
from dashboard.report.cells import column_width, fit_row, write_row

TEXT = "#2B3540"
AXIS = "#A9B1B9"
GRID = "#ECEFF2"
BAR_GAP_PERCENT = 45

_LETTER_PT = 6.8  # of a figure at 12 points
_MOST_FOR_NAMES = 0.4  # of a bar chart's width
_MOST_FOR_FIGURES = 0.6  # of the rest
_TICK_PT = 70  # the least distance between ticks, for their labels
_HEADROOM = 0.1  # of an upright chart's height, for the figures
_MOST_STEPS = 6
_FIRST_COLUMN = 24  # its least width, in letters


class LineStyle(NamedTuple):
    width_pt: float  # 0 for no line
    dashed: bool
    marker_pt: int  # 0 for no marker


LINE_STYLES = {
    "solid": LineStyle(2.25, False, 0),
    "dashed": LineStyle(1.75, True, 0),
    "marked": LineStyle(2.25, False, 6),
    "points": LineStyle(0, False, 11),
}


class SeriesColumns(NamedTuple):
    """The columns that one series is drawn from. Office measures a range from the value, and not from zero."""

    values: int
    below: int | None = None
    above: int | None = None


class ChartCells:
    """A chart's data as a table: the categories or x values, and then each series with any range.

    Office cannot put a figure past the end of a range or of a stack. So the figures of such bars are carried by one
    more series, which is not seen.
    """

    def __init__(self, plot: Plot) -> None:
        self.headings: list[str] = []
        self.columns: list[list[Any]] = []
        self.row_figures: list[str] = []
        self.carrier: int | None = None
        if isinstance(plot, Bars):
            self._add(plot.category_title, plot.categories)
            self.drawn = [self._add_series(series, series.values) for series in plot.series]
            self._add_carrier(plot)
        else:
            x, lines = _on_shared_x(plot)
            self._add(plot.x_title, x)
            self.drawn = [self._add_series(line, line.y) for line in lines]

    def _add_series(self, series: Series | Line, values: Sequence[float]) -> SeriesColumns:
        column = self._add(series.name, values)
        if not has_range(series):
            return SeriesColumns(column)
        self._add("Low end of its range", series.low)
        self._add("High end of its range", series.high)
        below = self._add("Length of the line below", np.subtract(values, series.low).tolist())
        above = self._add("Length of the line above", np.subtract(series.high, values).tolist())
        return SeriesColumns(column, below, above)

    def _add(self, heading: str, column: Sequence[Any]) -> int:
        self.headings.append(heading)
        self.columns.append([cell if isinstance(cell, str) else _number(cell) for cell in column])
        return len(self.columns) - 1

    def _add_carrier(self, bars: Bars) -> None:
        first, *others = bars.series
        if bars.totals:
            self.row_figures = list(bars.totals)
        elif has_range(first) and not others:
            self.row_figures = bars.figures(first)
        else:
            return
        at = [0.0] * len(bars.categories) if bars.layout == "stacked" else _reach(bars).max(axis=0).tolist()
        self.carrier = self._add("Where the figure stands", at)

    @property
    def rows(self) -> int:
        return len(self.columns[0])

    @property
    def helper_columns(self) -> set[int]:
        """Those that only serve to draw the chart."""
        columns = [self.carrier, *(column for drawn in self.drawn for column in (drawn.below, drawn.above))]
        return {column for column in columns if column is not None}

    @property
    def has_categories(self) -> bool:
        return isinstance(self.columns[0][0], str)

    def write(self, sheet: Any, top: int, heading_style: Any = None, style: Any = None) -> None:
        widths = [max(column_width(self.columns[0]), _FIRST_COLUMN), *map(column_width, self.columns[1:])]
        for column, width in enumerate(widths):
            sheet.set_column(column, column, width)
        write_row(sheet, top, self.headings, heading_style)
        fit_row(sheet, top, self.headings, widths)
        for row, cells in enumerate(zip(*self.columns, strict=True), top + 1):
            write_row(sheet, row, cells, style)


def _number(value: float | None) -> float | None:
    return float(value) if value is not None and math.isfinite(value) else None


def _on_shared_x(plot: Lines) -> tuple[list[Any], list[Line]]:
    """The x values of all lines, and each line with a value or NaN at each. A step has two points at the same x."""
    tables = []
    for line in plot.lines:
        table = pd.DataFrame({"x": line.x, "y": line.y, "low": list(line.low) or np.nan})
        table["high"] = list(line.high) or np.nan
        tables.append(table.set_index(["x", table.groupby("x").cumcount()]))
    shared = pd.concat(tables).index.unique()
    if not isinstance(plot.lines[0].x[0], str):
        shared = shared.sort_values()
    filled = [table.reindex(shared).to_dict("list") for table in tables]
    lines = [line._replace(**columns) for line, columns in zip(plot.lines, filled, strict=True)]
    return shared.get_level_values("x").tolist(), lines


def _reach(bars: Bars) -> np.ndarray:
    """Zero and every end of a bar or a range, with a column for each category."""
    ends = [[0.0] * len(bars.categories)]
    ends += [list(end) for series in bars.series for end in (series.values, series.low, series.high) if len(end)]
    reach = np.nan_to_num(np.array(ends, dtype=float))
    return reach.cumsum(axis=0) if bars.layout == "stacked" else reach


def has_legend(plot: Plot) -> bool:
    if isinstance(plot, Bars):
        return len(plot.series) > 1 and plot.layout != "overlaid"  # whose figures say what each part is
    return len(plot.lines) > 1 or plot.legend


def bars_down(bars: Bars) -> int:
    """How many horizontal bars stand one below another."""
    return len(bars.categories) * (len(bars.series) if bars.layout == "grouped" else 1)


def overlap_percent(bars: Bars, cells: ChartCells) -> int:
    return 0 if bars.layout == "grouped" and cells.carrier is None else 100


class Axis(NamedTuple):
    least: float
    most: float
    step: float


def _round_axis(least: float, most: float, most_steps: int = _MOST_STEPS) -> Axis:
    span = most - least or 1.0
    power = 10 ** math.floor(math.log10(span / most_steps))
    step = next(factor * power for factor in (1, 2, 5, 10, 20) if span / (factor * power) <= most_steps)
    return Axis(step * math.floor(least / step), step * math.ceil((least + span) / step), step)


def names_share(bars: Bars, width_pt: float) -> float:
    """The part of a chart's width that is left of its bars. Longer names wrap."""
    return min(_LETTER_PT * (max(map(len, bars.categories)) + 3) / width_pt, _MOST_FOR_NAMES)


def has_ticks(bars: Bars) -> bool:
    """Other bars' figures say all that ticks would."""
    return bars.upright or bars.has_ranges


def value_axis(bars: Bars, cells: ChartCells, width_pt: float) -> Axis:
    """With room for the figures, which Office would otherwise push back over the bars."""
    reach = _reach(bars)
    least = float(reach.min())
    most = float(reach.max())
    if bars.upright:
        return _round_axis(least, most + _HEADROOM * (most - least))
    plot_pt = width_pt * (1 - names_share(bars, width_pt))
    figures = cells.row_figures or [figure for series in bars.series for figure in bars.figures(series)]
    sides = 2 if least < 0 and cells.carrier is None else 1  # a negative bar's own figure stands on its left
    share = min(_LETTER_PT * (max(map(len, figures)) + 2) / plot_pt, _MOST_FOR_FIGURES / sides)
    room = share * (most - least or 1) / (1 - sides * share)
    most += room
    if sides == 2:
        least -= room
    rounded = _round_axis(least, most, max(2, int(plot_pt / _TICK_PT)))
    return Axis(rounded.least if has_ticks(bars) else least, most, rounded.step)


def x_axis(plot: Lines, cells: ChartCells) -> Axis:
    if plot.x_ticks:
        return Axis(plot.x_ticks[0], plot.x_ticks[-1], plot.x_ticks[1] - plot.x_ticks[0])
    return _round_axis(min(cells.columns[0]), max(cells.columns[0]))


def y_axis(plot: Lines) -> Axis:
    ends = np.array([value for line in plot.lines for value in (*line.y, *line.low, *line.high)], dtype=float)
    ends = ends[np.isfinite(ends)]
    if plot.from_zero or not len(ends):
        return _round_axis(float(ends.min(initial=0)), float(ends.max(initial=0)))
    margin = 0.05 * float(np.ptp(ends) or abs(ends[0]))
    return _round_axis(float(ends.min()) - margin, float(ends.max()) + margin)


def tick_format(axis: Axis) -> str:
    return number_format(max(0, -math.floor(math.log10(axis.step))))


def number_format(digits: int, signed: bool = False) -> str:
    """The format in which Office writes a value as `wording.number` does."""
    plain = f"#,##0.{'0' * digits}".rstrip(".")
    return f"{'+' if signed else ''}{plain};\\−{plain};{plain}"


def on_white(colour: str) -> str:
    """As RRGGBB, with any transparency mixed in."""
    red, green, blue, opacity = bytes.fromhex(colour.removeprefix("#").ljust(8, "F"))
    return bytes(round(255 - (255 - part) * opacity / 255) for part in (red, green, blue)).hex().upper()
