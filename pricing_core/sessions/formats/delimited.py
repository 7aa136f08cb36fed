"""CSV and TSV."""

from __future__ import annotations

import csv
import io
import re
from collections import Counter

import numpy as np
import pyarrow as pa
import pyarrow.csv

from pricing_core.sessions.formats.ragged import realigned
from pricing_core.sessions.formats.table import (
    HEAD_ROWS,
    MAX_ROWS,
    Table,
    check_limit,
    check_shape,
    column_names,
    header_index,
    header_score,
    to_frame,
)


def split_rows(text: str, separator: str) -> list[list[str]]:
    try:
        return list(csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True, strict=True))
    except csv.Error:  # an unclosed quote would swallow the rows after it, so each line is read by itself
        lines = (line[:100_000] for line in re.split(r"\r\n|\r|\n", text))
        return [next(csv.reader([line], delimiter=separator, skipinitialspace=True), []) for line in lines]


def guess_separator(text: str) -> str:
    if declared := re.match(r'"?sep=([,;|\t])', text, re.IGNORECASE):
        return declared[1]

    def merit(separator: str) -> tuple[bool, int, int]:
        rows = [row for row in split_rows(text[:30_000], separator)[:HEAD_ROWS] if row] or [[]]
        width, count = (
            Counter(len(row) for row in rows if len(row) > 1).most_common(1)[0] if max(map(len, rows)) > 1 else (1, 0)
        )
        return width > 1, header_score(rows[header_index(rows)]), count

    return max("\t;,|", key=merit)


def from_csv(text: str, separator: str) -> Table:
    lines = max((text.count(end) for end in "\n\r" if end in text), default=0)
    check_limit(lines - HEAD_ROWS, MAX_ROWS, "rows")
    head = split_rows(text[:100_000], separator)[:HEAD_ROWS]
    top = header_index(head)
    names = column_names(head[top], len(head[top]))
    check_shape(lines - HEAD_ROWS, len(names))
    if (
        ('"' not in text or text.count('"') % 2 == 0)
        and f'{separator} "' not in text[:100_000]
        and not any("\n" in "".join(row) for row in head[: top + 1])
    ):
        try:
            table = pyarrow.csv.read_csv(
                pa.BufferReader(text.encode()),
                pyarrow.csv.ReadOptions(column_names=names, skip_rows=top + 1),
                pyarrow.csv.ParseOptions(delimiter=separator, newlines_in_values='"' in text, ignore_empty_lines=False),
                pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.large_string())),
            )
            return realigned(Table(table.to_pandas().set_axis(np.arange(len(table)) + top + 2)))
        except pa.ArrowInvalid:
            pass  # rows of unequal length
    rows = split_rows(text, separator)
    return realigned(Table(to_frame(rows, top)), np.array([len(row) for row in rows[top + 1 :]], int))
