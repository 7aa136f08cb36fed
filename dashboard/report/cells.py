"""Cells of a spreadsheet. Each is written by its type, so that text can never become a formula or a link."""

from __future__ import annotations

import datetime
import math
import textwrap
from collections.abc import Iterable
from typing import Any

_LINE_PT = 15
_TALLEST_PT = 409  # Excel's limit for a row
_NARROWEST, _WIDEST = 13, 60  # a column, in letters


def column_width(cells: Iterable[Any]) -> int:
    longest = max((len(cell) for cell in cells if isinstance(cell, str)), default=0)
    return min(max(longest + 2, _NARROWEST), _WIDEST)


def fit_row(sheet: Any, row: int, cells: Iterable[Any], widths: Iterable[int]) -> None:
    """Make a row as tall as its wrapped text. Not every spreadsheet program does that on opening a file."""
    texts = [(cell, width) for cell, width in zip(cells, widths, strict=True) if isinstance(cell, str)]
    lines = max((len(textwrap.wrap(text, width - 2)) for text, width in texts), default=1)
    if lines > 1:
        sheet.set_row(row, min(lines * _LINE_PT, _TALLEST_PT))


def write_row(sheet: Any, row: int, cells: Iterable[Any], style: Any = None) -> None:
    """`sheet` is XlsxWriter's. A missing value leaves its cell empty."""
    for column, value in enumerate(cells):
        write_cell(sheet, row, column, value, style)


def write_cell(sheet: Any, row: int, column: int, value: Any, style: Any = None) -> None:
    if isinstance(value, bool):
        sheet.write_boolean(row, column, value)
    elif isinstance(value, datetime.date | datetime.timedelta):
        sheet.write_datetime(row, column, value, style)
    elif isinstance(value, int | float) and math.isfinite(value):
        sheet.write_number(row, column, value, style)
    elif isinstance(value, str) and value.startswith("<r>") and value.endswith("</r>"):
        sheet.write_rich_string(row, column, value[:1], value[1:2], value[2:])  # or it is taken for ready XML
    elif isinstance(value, str):
        sheet.write_string(row, column, value, style)
