"""Cells of a spreadsheet. Each is written by its type, so that text can never become a formula or a link."""

from __future__ import annotations

import datetime
import math
from collections.abc import Iterable
from typing import Any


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
