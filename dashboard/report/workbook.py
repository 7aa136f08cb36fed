"""A deck as a workbook: its words on the first sheet, then each slide's tables, and its chart beside the data."""

from __future__ import annotations

import datetime
import io
import re
from typing import Any

import pandas as pd
import xlsxwriter

from dashboard.charts.series import plots_of
from dashboard.report.cells import column_width, fit_row, write_cell, write_row
from dashboard.report.sheet_charts import hide_helper_columns, write_plot
from dashboard.report.slides import Deck, Slide
from dashboard.words.wording import bracketed

_HEADINGS_ROW = 4
_LONGEST_NAME = 31  # Excel's limit for a sheet
_SUMMARY_WIDTH = 100  # in letters
_NUMBERS_AS_TEXT = ("Settings", "Prices")  # the tables that have any


def xlsx(deck: Deck) -> bytes:
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True, "default_date_format": "yyyy-mm-dd"}) as book:
        book.set_properties({"author": "chargeyield"})  # by which the command line knows its own report
        sheets = _Sheets(book, deck.mark)
        sheets.add_summary(deck)
        written: list[pd.DataFrame] = []  # several slides may rest on the same table
        for slide in deck.slides:
            if slide.chart is not None and plots_of(slide.chart):
                sheets.add_chart(slide)
            for name, table in slide.sheets.items():
                if not any(table.equals(other) for other in written):
                    sheets.add_table(name, table, slide)
                    written.append(table)
    return file.getvalue()


class _Sheets:
    def __init__(self, book: Any, mark: str) -> None:
        self._book = book
        self._mark = mark
        self._bold = book.add_format({"bold": True})
        self._wrapped = book.add_format({"text_wrap": True, "valign": "top"})
        self._finding = book.add_format({"text_wrap": True, "valign": "top", "bold": True})
        self._heading = book.add_format({"bold": True, "text_wrap": True, "bottom": 1})
        self._number_heading = book.add_format({"bold": True, "text_wrap": True, "bottom": 1, "align": "right"})
        self._time = book.add_format({"num_format": "[hh]:mm"})

    def _new(self, name: str, title: str) -> Any:
        sheet = self._book.add_worksheet(name)
        if self._mark:
            sheet.set_header(f"&R{self._mark}")
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        write_row(sheet, 0, [title], self._bold)
        write_row(sheet, 1, [self._mark], self._bold)
        return sheet

    def _behind(self, slide: Slide, name: str) -> Any:
        """A numbered sheet, under the finding and the cautions of its slide."""
        numbered = f"{len(self._book.worksheets())} {re.sub('[^A-Za-z -]', '', name)}"
        sheet = self._new(numbered[:_LONGEST_NAME].strip(), name)
        write_row(sheet, 2, [" ".join([slide.title, *slide.cautions])])
        return sheet

    def add_summary(self, deck: Deck) -> None:
        sheet = self._new("Summary", deck.title)
        sheet.set_column(0, 0, _SUMMARY_WIDTH)
        lines = [(deck.byline, self._wrapped)]
        for slide in deck.slides:
            figures = [f"{label}: {value}{bracketed(remark)}" for label, value, remark in slide.figures]
            shown = [text for text in (*slide.points, *slide.cautions) if text not in slide.notes]
            said = [*figures, *shown, *slide.notes.splitlines()]
            lines += [("", None), (slide.title, self._finding), *((text, self._wrapped) for text in said if text)]
        for row, (text, style) in enumerate(lines, 2):
            write_row(sheet, row, [text], style)
            fit_row(sheet, row, [text], [_SUMMARY_WIDTH])

    def add_chart(self, slide: Slide) -> None:
        sheet = self._behind(slide, f"Chart - {slide.name}")
        top = _HEADINGS_ROW
        for plot in plots_of(slide.chart):
            top = write_plot(self._book, sheet, top, plot, self._mark, self._number_heading)
        hide_helper_columns(sheet, plots_of(slide.chart))

    def add_table(self, name: str, table: pd.DataFrame, slide: Slide) -> None:
        sheet = self._behind(slide, name)
        sheet.freeze_panes(_HEADINGS_ROW + 1, 0)
        widths = [column_width(values) for _, values in table.items()]
        for column, (heading, values) in enumerate(table.items()):
            sheet.set_column(column, column, widths[column])
            style = self._heading if pd.api.types.is_string_dtype(values.dropna()) else self._number_heading
            write_cell(sheet, _HEADINGS_ROW, column, heading, style)
        fit_row(sheet, _HEADINGS_ROW, table.columns, widths)
        rows = table.astype(object).where(table.notna(), None).itertuples(index=False)
        for row, cells in enumerate(rows, _HEADINGS_ROW + 1):
            fit_row(sheet, row, cells, widths)
            for column, cell in enumerate(cells):
                value = _typed(cell) if name in _NUMBERS_AS_TEXT and isinstance(cell, str) else cell
                write_cell(sheet, row, column, value, self._style_of(value))

    def _style_of(self, cell: Any) -> Any:
        if isinstance(cell, datetime.timedelta):
            return self._time
        return self._wrapped if isinstance(cell, str) else None


def _typed(text: str) -> Any:
    """A number that stands in a column of text should still be a number."""
    return pd.to_numeric(text).item() if re.fullmatch(r"-?\d{1,12}(\.\d+)?", text) else text
