"""A report's tables as a workbook. Each cell is written by its type, so that text can never become a formula."""

from __future__ import annotations

import datetime
import io
import math
import re
from collections.abc import Sequence
from typing import Any

import pandas as pd
import xlsxwriter

from dashboard.report.content import ReportContent


def xlsx(content: ReportContent) -> bytes:
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True, "default_date_format": "yyyy-mm-dd"}) as book:
        book.set_properties({"author": "chargeyield"})  # by which the command line knows its own report
        bold, wrapped = book.add_format({"bold": True}), book.add_format({"text_wrap": True, "valign": "top"})
        header = book.add_format({"bold": True, "text_wrap": True, "bottom": 1})

        def write(sheet: Any, row: int, cells: Sequence[Any], style: Any = None) -> None:
            for column, value in enumerate(cells):
                if isinstance(value, bool):
                    sheet.write_boolean(row, column, value)
                elif isinstance(value, datetime.date):
                    sheet.write_datetime(row, column, value)
                elif isinstance(value, int | float) and math.isfinite(value):
                    sheet.write_number(row, column, value)
                elif isinstance(value, str) and value.startswith("<r>") and value.endswith("</r>"):
                    sheet.write_rich_string(
                        row, column, value[:1], value[1:2], value[2:]
                    )  # or it is taken for ready XML
                elif isinstance(value, str):
                    sheet.write_string(row, column, value, style)

        def new_sheet(name: str, title: str) -> Any:
            sheet = book.add_worksheet(name)
            sheet.set_header(f"&R{content.mark}")
            write(sheet, 0, [title], bold)
            write(sheet, 1, [content.mark], bold)
            return sheet

        sheet, words = new_sheet("Summary", content.title), content.verdict
        sheet.set_column(0, 0, 110)
        figures = [f"{label}: {figure} ({remark})" for label, figure, remark in words.key_figures]
        prices = [] if content.prices is None else content.prices.to_dict("records")
        lines = [content.byline, words.headline, words.gain, *words.sentences]
        lines += ["; ".join(f"{name}: {cell}" for name, cell in row.items()) for row in prices]
        lines += [*figures, *(part.detail for part in content.appendix if part.table is None)]
        lines += [*content.cautions, content.notes]
        for row, line in enumerate(lines, 2):
            write(sheet, row, [line], wrapped)

        tables = [(part, part.table) for part in (*content.sections, *content.appendix) if part.table is not None]
        for index, (part, table) in enumerate(tables, 1):
            sheet = new_sheet(f"{index} {re.sub('[^A-Za-z ]', '', part.name)}"[:31], part.message)
            sheet.set_column(0, 0, 34)
            sheet.set_column(1, len(table.columns), 17)
            write(sheet, 2, [part.detail])
            write(sheet, 4, list(table.columns), header)
            for row, cells in enumerate(table.astype(object).itertuples(index=False), 5):
                write(sheet, row, [_typed(cell) if part.name == "Settings" else cell for cell in cells])
    return file.getvalue()


def _typed(text: str) -> Any:
    """Settings share one column of text, in which the numbers should still be numbers."""
    return pd.to_numeric(text).item() if re.fullmatch(r"-?\d{1,12}(\.\d+)?", text) else text
