"""Bar and line charts as PowerPoint's own, which can be edited there."""

from __future__ import annotations

import io
import math
from collections.abc import Sequence
from typing import Any

import xlsxwriter
from pptx.chart.data import CategoryChartData, XyChartData
from pptx.dml.color import RGBColor
from pptx.enum.chart import (
    XL_CHART_TYPE,
    XL_LABEL_POSITION,
    XL_LEGEND_POSITION,
    XL_MARKER_STYLE,
    XL_TICK_LABEL_POSITION,
    XL_TICK_MARK,
)
from pptx.enum.dml import MSO_LINE
from pptx.oxml import parse_xml
from pptx.oxml.ns import nsdecls
from pptx.util import Emu, Pt
from xlsxwriter.utility import xl_range_abs

from dashboard.charts import Chart
from dashboard.charts.series import Bars, Line, Lines, Plot, Series, plots_of
from dashboard.report import chart_layout as layout
from dashboard.report.chart_layout import Axis, ChartCells, SeriesColumns
from dashboard.report.typesetting import printable

_TEXT_PT = 12
_SMALL_PT = 9  # for the figures of upright bars, which stand close together
_LEAST_PT = 7
_TEXT_SHARE = 0.7  # of a chart's height, that its rows of text may fill
_LINE_PT = 18
_MOST_IN_A_ROW = 3  # more panels than this stand two by two
_BAR_TYPES = {  # by whether they are upright, and whether stacked
    (False, False): XL_CHART_TYPE.BAR_CLUSTERED,
    (False, True): XL_CHART_TYPE.BAR_STACKED,
    (True, False): XL_CHART_TYPE.COLUMN_CLUSTERED,
    (True, True): XL_CHART_TYPE.COLUMN_STACKED,
}


def add_chart(shapes: Any, chart: Chart, left: int, top: int, width: int, height: int) -> list[Any]:
    """Fill this box, in EMU, with a chart for each panel, and return their frames. None is added for a picture."""
    plots = plots_of(chart)
    if not plots:
        return []
    columns = len(plots) if len(plots) <= _MOST_IN_A_ROW else 2
    width //= columns
    height //= math.ceil(len(plots) / columns)
    return [
        _add_plot(shapes, plot, (left + width * (place % columns), top + height * (place // columns), width, height))
        for place, plot in enumerate(plots)
    ]


def _add_plot(shapes: Any, plot: Plot, box: tuple[int, int, int, int]) -> Any:
    cells = ChartCells(plot)
    columns = [drawn.values for drawn in cells.drawn]
    if cells.carrier is not None:
        columns.append(cells.carrier)
    if isinstance(plot, Bars):
        kind = _BAR_TYPES[plot.upright, plot.layout == "stacked"]
    else:
        kind = XL_CHART_TYPE.LINE_MARKERS if cells.has_categories else XL_CHART_TYPE.XY_SCATTER_LINES
    frame = shapes.add_chart(kind, *box, _chart_data(cells, columns))
    chart = frame.chart
    _embed(chart, cells, columns)
    chart.has_title = False
    chart.font.size = Pt(_TEXT_PT)
    chart.font.color.rgb = _rgb(layout.TEXT)
    chart.has_legend = layout.has_legend(plot)
    if chart.has_legend:
        chart.legend.position = XL_LEGEND_POSITION.TOP
        chart.legend.include_in_layout = False
    if isinstance(plot, Bars):
        _style_bars(chart, plot, cells, Emu(box[2]).pt, Emu(box[3]).pt)
    else:
        _style_lines(chart, plot, cells)
    for series, drawn in zip(chart.series, cells.drawn, strict=False):
        if drawn.below is not None:
            _add_ranges(series, cells, drawn, isinstance(plot, Bars))
    return frame


def _rgb(colour: str) -> RGBColor:
    return RGBColor.from_string(layout.on_white(colour))


def _chart_data(cells: ChartCells, columns: list[int]) -> CategoryChartData | XyChartData:
    if cells.has_categories:
        by_category = CategoryChartData()
        by_category.categories = [printable(name) for name in cells.columns[0]]
        for column in columns:
            by_category.add_series(printable(cells.headings[column]), cells.columns[column])
        return by_category
    by_x = XyChartData()
    for column in columns:
        series = by_x.add_series(printable(cells.headings[column]))
        for x, y in zip(cells.columns[0], cells.columns[column], strict=True):
            series.add_data_point(x, y)
    return by_x


def _reference(column: int, first_row: int, last_row: int) -> str:
    return f"Sheet1!{xl_range_abs(first_row, column, last_row, column)}"


def _embed(chart: Any, cells: ChartCells, columns: list[int]) -> None:
    """Replace python-pptx's workbook, which turns a name such as "=1+1" into a formula, and has no ranges."""
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        cells.write(book.add_worksheet("Sheet1"), 0, book.add_format({"text_wrap": True}))
    chart.part.chart_workbook.update_from_xlsx_blob(file.getvalue())
    for series, column in zip(chart.series, columns, strict=True):
        name, categories, values = series._element.xpath(".//c:f")
        name.text = _reference(column, 0, 0)
        categories.text = _reference(0, 1, cells.rows)
        values.text = _reference(column, 1, cells.rows)


def _style_axis(axis: Any, title: Sequence[str], scale: Axis | None = None, grid: bool = False) -> None:
    axis.tick_label_position = XL_TICK_LABEL_POSITION.LOW  # clear of what is below zero
    axis.major_tick_mark = XL_TICK_MARK.NONE
    axis.format.line.color.rgb = _rgb(layout.AXIS)
    axis.has_major_gridlines = grid
    if grid:
        axis.major_gridlines.format.line.color.rgb = _rgb(layout.GRID)
        axis.format.line.fill.background()
    if any(title):
        axis.axis_title.text_frame.text = "\n".join(map(printable, title))
        for paragraph in axis.axis_title.text_frame.paragraphs:
            _style_font(paragraph.runs[0].font, bold=False)
    if scale:
        axis.minimum_scale = scale.least
        axis.maximum_scale = scale.most
        axis.major_unit = scale.step
        axis.tick_labels.number_format = layout.tick_format(scale)
        axis.tick_labels.number_format_is_linked = False


def _style_font(font: Any, bold: bool, size_pt: int = _TEXT_PT) -> None:
    font.size = Pt(size_pt)
    font.bold = bold
    font.color.rgb = _rgb(layout.TEXT)


def _fill(part: Any, colour: str) -> None:
    part.format.fill.solid()
    part.format.fill.fore_color.rgb = _rgb(colour)


def _fitting_pt(rows: int, height_pt: float) -> int:
    """Text is smaller where so many rows would otherwise run into each other."""
    return max(_LEAST_PT, min(_TEXT_PT, int(_TEXT_SHARE * height_pt / rows)))


def _write_figures(series: Any, figures: list[str], position: XL_LABEL_POSITION, size_pt: int) -> None:
    for point, figure in zip(series.points, figures, strict=True):
        point.data_label.text_frame.text = printable(figure) or " "
        point.data_label.text_frame.word_wrap = False
        point.data_label.position = position
        font = point.data_label.text_frame.paragraphs[0].runs[0].font
        _style_font(font, bold=size_pt > _SMALL_PT, size_pt=size_pt)


def _show_values(series: Any, bars: Bars, size_pt: int) -> None:
    """These figures follow the data when it is edited."""
    labels = series.data_labels
    labels.show_value = True
    labels.number_format = layout.number_format(bars.digits, bars.signed)
    labels.position = XL_LABEL_POSITION.OUTSIDE_END
    _style_font(labels.font, bold=size_pt > _SMALL_PT, size_pt=size_pt)


def _colour_bars(series: Any, ours: Series) -> None:
    series.invert_if_negative = False
    _fill(series, ours.colour)
    for point, colour in zip(series.points, ours.colours, strict=False):
        _fill(point, colour)
    for point in series._element.xpath("c:dPt"):  # or PowerPoint leaves a negative bar of its own colour white
        point.insert(1, parse_xml(f'<c:invertIfNegative {nsdecls("c")} val="0"/>'))


def _place_bars(chart: Any, bars: Bars, width_pt: float, height_pt: float) -> None:
    """Left to itself, Office lets a long name take the room of the bars."""
    left = layout.names_share(bars, width_pt)
    legend_letters = sum(len(series.name) + 5 for series in bars.series) if chart.has_legend else 0
    lines_above = math.ceil(legend_letters * _TEXT_PT / 2 / (0.8 * width_pt))
    lines_below = len(bars.axis_title) + layout.has_ticks(bars)
    top = (lines_above + 0.4) * _LINE_PT / height_pt
    bottom = (lines_below + 1) * _LINE_PT / height_pt
    area = (
        f'<c:layout {nsdecls("c")}><c:manualLayout><c:layoutTarget val="inner"/>'
        f'<c:xMode val="edge"/><c:yMode val="edge"/><c:x val="{left}"/><c:y val="{top}"/>'
        f'<c:w val="{0.98 - left}"/><c:h val="{1 - top - bottom}"/></c:manualLayout></c:layout>'
    )
    chart._chartSpace.xpath("c:chart/c:plotArea")[0].insert(0, parse_xml(area))


def _style_bars(chart: Any, bars: Bars, cells: ChartCells, width_pt: float, height_pt: float) -> None:
    plot = chart.plots[0]
    plot.vary_by_categories = False
    plot.gap_width = layout.BAR_GAP_PERCENT
    plot.overlap = layout.overlap_percent(bars, cells)
    chart.category_axis.reverse_order = not bars.upright
    _style_axis(chart.category_axis, [bars.category_title])
    scale = layout.value_axis(bars, cells, width_pt)
    ticks = layout.has_ticks(bars)
    _style_axis(chart.value_axis, bars.axis_title, scale, grid=True)
    chart.value_axis.has_major_gridlines = ticks
    if not bars.upright:
        chart.value_axis._element.xpath("c:crosses")[0].set("val", "max")  # or reversed rows take it to the top
        chart.value_axis.tick_label_position = (
            XL_TICK_LABEL_POSITION.NEXT_TO_AXIS if ticks else XL_TICK_LABEL_POSITION.NONE
        )
        every_name = parse_xml(f'<c:tickLblSkip {nsdecls("c")} val="1"/>')
        chart.category_axis._element.xpath("c:lblOffset")[0].addnext(every_name)
        chart.category_axis.tick_labels.font.size = Pt(_fitting_pt(len(bars.categories), height_pt))
        _place_bars(chart, bars, width_pt, height_pt)
    figure_pt = _SMALL_PT if bars.upright else _fitting_pt(layout.bars_down(bars), height_pt)
    for series, ours in zip(plot.series, bars.series, strict=False):
        _colour_bars(series, ours)
        if cells.carrier is None and ours.labels:
            _write_figures(series, list(ours.labels), XL_LABEL_POSITION.OUTSIDE_END, figure_pt)
        elif cells.carrier is None:
            _show_values(series, bars, figure_pt)
    if cells.carrier is not None:
        carrier = plot.series[len(bars.series)]
        carrier.format.fill.background()
        position = XL_LABEL_POSITION.INSIDE_BASE if bars.layout == "stacked" else XL_LABEL_POSITION.OUTSIDE_END
        _write_figures(carrier, cells.row_figures, position, figure_pt)
        if chart.has_legend:
            entry = f'<c:legendEntry {nsdecls("c")}><c:idx val="{carrier.index}"/><c:delete val="1"/></c:legendEntry>'
            chart.legend._element.xpath("c:legendPos")[0].addnext(parse_xml(entry))


def _style_line(series: Any, line: Line) -> None:
    style = layout.LINE_STYLES[line.style]
    if style.width_pt:
        series.format.line.color.rgb = _rgb(line.colour)
        series.format.line.width = Pt(style.width_pt)
        series.format.line.dash_style = MSO_LINE.DASH if style.dashed else MSO_LINE.SOLID
    else:
        series.format.line.fill.background()
    series.marker.style = XL_MARKER_STYLE.CIRCLE if style.marker_pt else XL_MARKER_STYLE.NONE
    if style.marker_pt:
        series.marker.size = style.marker_pt
        series.marker.format.line.color.rgb = _rgb(line.colour)
        _fill(series.marker, line.colour)


def _style_lines(chart: Any, plot: Lines, cells: ChartCells) -> None:
    _style_axis(chart.category_axis, [plot.x_title], None if cells.has_categories else layout.x_axis(plot, cells))
    _style_axis(chart.value_axis, [plot.y_title], layout.y_axis(plot), grid=True)
    chart._chartSpace.xpath("c:chart/c:dispBlanksAs")[0].set("val", "span")  # past the x values of other lines
    for series, line in zip(chart.series, plot.lines, strict=True):
        _style_line(series, line)


def _lengths_xml(cells: ChartCells, column: int) -> str:
    lengths = enumerate(cells.columns[column])
    points = "".join(f'<c:pt idx="{row}"><c:v>{length}</c:v></c:pt>' for row, length in lengths if length is not None)
    cache = f'<c:numCache><c:formatCode>General</c:formatCode><c:ptCount val="{cells.rows}"/>{points}</c:numCache>'
    return f"<c:numRef><c:f>{_reference(column, 1, cells.rows)}</c:f>{cache}</c:numRef>"


def _add_ranges(series: Any, cells: ChartCells, drawn: SeriesColumns, on_bars: bool) -> None:
    """As error bars, for which python-pptx has no call."""
    assert drawn.below is not None and drawn.above is not None
    direction = "" if on_bars else '<c:errDir val="y"/>'
    colour = f'<a:solidFill><a:srgbClr val="{layout.on_white(layout.TEXT)}"/></a:solidFill>'
    error_bars = (
        f'<c:errBars {nsdecls("c", "a")}>{direction}<c:errBarType val="both"/><c:errValType val="cust"/>'
        f'<c:noEndCap val="0"/><c:plus>{_lengths_xml(cells, drawn.above)}</c:plus>'
        f"<c:minus>{_lengths_xml(cells, drawn.below)}</c:minus>"
        f'<c:spPr><a:ln w="{Pt(1)}">{colour}</a:ln></c:spPr></c:errBars>'
    )
    series._element.xpath("c:cat | c:xVal")[0].addprevious(parse_xml(error_bars))
