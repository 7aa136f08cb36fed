"""Bar and line charts as Excel's own, each beside the cells that it is drawn from."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from xlsxwriter.utility import quote_sheetname, xl_range_abs

from dashboard.charts.series import Bars, Line, Lines, Plot
from dashboard.report import chart_layout as layout
from dashboard.report.cells import write_row
from dashboard.report.chart_layout import Axis, ChartCells, SeriesColumns

_WIDTH_PX = 720
_LEAST_HEIGHT_PX = 400
_BAR_PX = 24
_ROW_PX = 20  # of the sheet
_PT_PER_PX = 0.75
_FONT = {"size": 11, "bold": False, "color": layout.TEXT}


def write_plot(book: Any, sheet: Any, top: int, plot: Plot, title: str, heading_style: Any) -> int:
    """Write the data with their headings in this row, and the chart on their right. Return the next plot's row."""
    cells = ChartCells(plot)
    write_row(sheet, top - 1, [plot.value_title if isinstance(plot, Bars) else plot.y_title])
    cells.write(sheet, top, heading_style, book.add_format({"num_format": "#,##0.00"}))
    place = _CellReferences(sheet.name, top, cells.rows)
    height_px = _LEAST_HEIGHT_PX
    if isinstance(plot, Bars):
        chart = _bar_chart(book, plot, cells, place)
        if not plot.upright:
            height_px = max(height_px, 160 + _BAR_PX * layout.bars_down(plot))
    else:
        chart = _line_chart(book, plot, cells, place)
    chart.set_title({"name": title, "name_font": _FONT | {"bold": True}} if title else {"none": True})
    hidden = [] if cells.carrier is None else [len(cells.drawn)]
    chart.set_legend({"position": "top" if layout.has_legend(plot) else "none", "font": _FONT, "delete_series": hidden})
    chart.show_hidden_data()
    chart.set_size({"width": _WIDTH_PX, "height": height_px})
    sheet.insert_chart(top, len(cells.columns) + 1, chart, {"description": title})
    return top + max(cells.rows + 1, height_px // _ROW_PX) + 3


def hide_helper_columns(sheet: Any, plots: Sequence[Plot]) -> None:
    """The plots stand one below another, so a column stays in view if any of them has figures in it."""
    tables = [ChartCells(plot) for plot in plots]
    helpers = {column for cells in tables for column in cells.helper_columns}
    needed = {column for cells in tables for column in range(len(cells.columns)) if column not in cells.helper_columns}
    for column in helpers - needed:
        sheet.set_column(column, column, None, None, {"hidden": True})


class _CellReferences:
    """References to a chart's cells. Users' names reach the chart through these, and so cannot be read as formulas."""

    def __init__(self, sheet_name: str, top: int, rows: int) -> None:
        self._sheet_name = sheet_name
        self._top = top
        self._rows = rows

    def column(self, column: int) -> list[Any]:
        return [self._sheet_name, self._top + 1, column, self._top + self._rows, column]

    def series(self, column: int) -> dict[str, Any]:
        name = [self._sheet_name, self._top, column]
        return {"name": name, "categories": self.column(0), "values": self.column(column)}

    def ranges(self, drawn: SeriesColumns) -> dict[str, Any]:
        if drawn.below is None or drawn.above is None:
            return {}
        lengths = {"plus_values": self._formula(drawn.above), "minus_values": self._formula(drawn.below)}
        return {"y_error_bars": {"type": "custom", "line": {"color": layout.TEXT}, **lengths}}

    def _formula(self, column: int) -> str:
        return f"={quote_sheetname(self._sheet_name)}!{xl_range_abs(*self.column(column)[1:])}"


def _colour(colour: str) -> dict[str, str]:
    return {"color": f"#{layout.on_white(colour)}"}


def _axis(title: str, scale: Axis | None = None, grid: bool = False) -> dict[str, Any]:
    axis = {
        "name": title,
        "name_font": _FONT,
        "num_font": _FONT,
        "label_position": "low",  # clear of what is below zero
        "major_tick_mark": "none",
        "major_gridlines": {"visible": grid, "line": {"color": layout.GRID}},
        "line": {"none": True} if grid else {"color": layout.AXIS},
    }
    if scale is None:
        return axis
    ends = {"min": scale.least, "max": scale.most, "major_unit": scale.step}
    return axis | ends | {"num_format": layout.tick_format(scale)}


def _figures(bars: Bars, texts: list[str], position: str = "outside_end") -> dict[str, Any]:
    """Without texts of their own, the figures follow the cells when those are edited."""
    font = _FONT | {"bold": not bars.upright}
    labels = {"value": True, "position": position, "font": font}
    labels["num_format"] = layout.number_format(bars.digits, bars.signed)
    if texts:
        labels["custom"] = [{"value": text, "font": font} for text in texts]
    return {"data_labels": labels}


def _bar_chart(book: Any, bars: Bars, cells: ChartCells, place: _CellReferences) -> Any:
    stacked = bars.layout == "stacked"
    kind = {"type": "column" if bars.upright else "bar"}
    chart = book.add_chart(kind | {"subtype": "stacked"} if stacked else kind)
    spacing = {"gap": layout.BAR_GAP_PERCENT, "overlap": layout.overlap_percent(bars, cells)}
    for series, drawn in zip(bars.series, cells.drawn, strict=True):
        options = place.series(drawn.values) | place.ranges(drawn) | spacing | {"fill": _colour(series.colour)}
        if series.colours:
            options["points"] = [{"fill": _colour(colour)} for colour in series.colours]
        if cells.carrier is None:
            options |= _figures(bars, list(series.labels))
        chart.add_series(options)
    if cells.carrier is not None:
        figures = _figures(bars, cells.row_figures, "inside_base" if stacked else "outside_end")
        chart.add_series(place.series(cells.carrier) | spacing | figures | {"fill": {"none": True}})
    categories = _axis(bars.category_title)
    values = _axis("\n".join(bars.axis_title), layout.value_axis(bars, cells, _PT_PER_PX * _WIDTH_PX), grid=True)
    if bars.upright:
        chart.set_x_axis(categories)
        chart.set_y_axis(values)
    else:
        chart.set_y_axis(categories | {"reverse": True, "crossing": "max", "interval_unit": 1})
        no_ticks = {"label_position": "none", "major_gridlines": {"visible": False}}
        chart.set_x_axis(values | ({"label_position": "next_to"} if layout.has_ticks(bars) else no_ticks))
    return chart


def _line_look(line: Line) -> dict[str, Any]:
    style = layout.LINE_STYLES[line.style]
    colour = _colour(line.colour)
    stroke = colour | {"width": style.width_pt, "dash_type": "dash" if style.dashed else "solid"}
    marker = {"type": "circle", "size": style.marker_pt, "fill": colour, "border": colour}
    return {
        "line": stroke if style.width_pt else {"none": True},
        "marker": marker if style.marker_pt else {"type": "none"},
    }


def _line_chart(book: Any, plot: Lines, cells: ChartCells, place: _CellReferences) -> Any:
    kind = {"type": "line"} if cells.has_categories else {"type": "scatter", "subtype": "straight_with_markers"}
    chart = book.add_chart(kind)
    for line, drawn in zip(plot.lines, cells.drawn, strict=True):
        chart.add_series(place.series(drawn.values) | place.ranges(drawn) | _line_look(line))
    chart.show_blanks_as("span")  # past the x values of other lines
    chart.set_x_axis(_axis(plot.x_title, None if cells.has_categories else layout.x_axis(plot, cells)))
    chart.set_y_axis(_axis(plot.y_title, layout.y_axis(plot), grid=True))
    return chart
