"""What all formats share: the limits, and finding the header among rows of text."""

from __future__ import annotations

import datetime
import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from pricing_core.errors import InputError
from pricing_core.sessions.vocabulary import meanings

MAX_BYTES = 500_000_000
MAX_UNPACKED_BYTES = 1_500_000_000
MAX_ROWS = 5_000_000
MAX_COLUMNS = 1000
MAX_CELLS = 150_000_000
MAX_NESTING = 50
HEAD_ROWS = 100


def check_limit(amount: int, limit: int, what: str) -> None:
    if amount > limit:
        raise InputError(
            f"The file has more than {limit:,} {what}, which is the limit. Export a shorter period or fewer sites."
        )


def header_score(row: Sequence[str]) -> int:
    return sum(
        bool(meanings(cell)) for cell in row[:MAX_COLUMNS] if len(cell) < 80 and not re.search(r"\d{3}|\d:\d", cell)
    )


def header_index(rows: Sequence[Sequence[str]]) -> int:
    """Title rows may come first. The header is the row with the most known words, else the first full one."""
    filled = [sum(bool(cell.strip()) for cell in row) for row in rows]
    return max(range(len(rows)), key=lambda i: (header_score(rows[i]) * (filled[i] > 1), 2 * filled[i] > max(filled)))


def column_names(header: Sequence[str], width: int) -> list[str]:
    check_limit(width, MAX_COLUMNS, "columns")
    names: list[str] = []
    for position, cell in enumerate([*header, *[""] * (width - len(header))], 1):
        name = " ".join(cell.replace("\ufeff", "").replace("\u200b", "").split()) or f"column {position}"
        while name in names:
            name += f" ({position})"
        names.append(name)
    return names


def to_frame(rows: list[list[str]], top: int) -> pd.DataFrame:
    check_limit(len(rows) - top - 1, MAX_ROWS, "rows")
    names = column_names(rows[top], max(map(len, rows[top:])))
    check_limit(len(rows) * len(names), MAX_CELLS, "cells")
    body = [row if len(row) == len(names) else row + [""] * (len(names) - len(row)) for row in rows[top + 1 :]]
    return pd.DataFrame(body, columns=names, index=np.arange(top + 2, len(rows) + 1), dtype="str")


def cell_text(value: Any) -> str:
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    if isinstance(value, datetime.datetime) and value.year > 1904:
        return str(value)
    if isinstance(value, datetime.datetime):  # a length of time that the sheet shows as a date
        value = value - datetime.datetime(1899, 12, 31)
    if isinstance(value, datetime.timedelta):
        seconds = round(abs(value.total_seconds()))
        return f"{'-' * (value.days < 0)}{seconds // 3600}:{seconds // 60 % 60:02}:{seconds % 60:02}"
    return "" if value is None else str(value).encode(errors="replace").decode()
