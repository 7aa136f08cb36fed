"""CSV and TSV."""

from __future__ import annotations

import csv
import io
import re
from contextlib import suppress

import numpy as np
import pandas as pd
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
    to_frame,
)

# In order of preference where several fit. A comma that fits as well as a semicolon is a decimal mark.
_SEPARATORS = "\t;,|"
_MOST_TITLE_LINES = 10
_SNIFFED_CHARACTERS = 30_000
_HEAD_CHARACTERS = 100_000


def split_rows(text: str, separator: str) -> list[list[str]]:
    try:
        return list(csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True, strict=True))
    except csv.Error:  # an unclosed quote would swallow the rows after it, so each line is read by itself
        lines = (line[:100_000] for line in re.split(r"\r\n|\r|\n", text))
        return [next(csv.reader([line], delimiter=separator, skipinitialspace=True), []) for line in lines]


def guess_separator(text: str) -> str:
    if declared := re.match(r'"?sep=([,;|\t])', text, re.IGNORECASE):  # as Excel writes it
        return declared[1]
    lines = text[:_SNIFFED_CHARACTERS].splitlines()[:HEAD_ROWS]
    skipped = min(_MOST_TITLE_LINES, len(lines) // 3)  # a title would mislead the sniffer
    sniffer = csv.Sniffer()
    sniffer.preferred = list(_SEPARATORS)
    try:
        return sniffer.sniff("\n".join(lines[skipped:]), _SEPARATORS).delimiter
    except csv.Error:  # a table of one column has no separator
        return ","


def _read_with_arrow(text: str, separator: str, names: list[str], top: int) -> pd.DataFrame:
    table = pyarrow.csv.read_csv(
        pa.BufferReader(text.encode()),
        pyarrow.csv.ReadOptions(column_names=names, skip_rows=top + 1),
        pyarrow.csv.ParseOptions(delimiter=separator, newlines_in_values='"' in text, ignore_empty_lines=False),
        pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.large_string())),
    )
    row_numbers = np.arange(len(table)) + top + 2
    return table.to_pandas().set_axis(row_numbers)


def from_csv(text: str, separator: str) -> Table:
    lines = max((text.count(end) for end in "\n\r" if end in text), default=0)
    check_limit(lines - HEAD_ROWS, MAX_ROWS, "rows")
    head = split_rows(text[:_HEAD_CHARACTERS], separator)[:HEAD_ROWS]
    top = header_index(head)
    names = column_names(head[top], len(head[top]))
    check_shape(lines - HEAD_ROWS, len(names))

    # Arrow is much faster than the csv module, but would misread these three.
    has_open_quote = '"' in text and text.count('"') % 2 == 1
    has_space_before_quote = f'{separator} "' in text[:_HEAD_CHARACTERS]
    has_line_break_in_header = any("\n" in "".join(row) for row in head[: top + 1])
    if not (has_open_quote or has_space_before_quote or has_line_break_in_header):
        with suppress(pa.ArrowInvalid):  # rows of unequal length
            return realigned(Table(_read_with_arrow(text, separator, names, top)))
    rows = split_rows(text, separator)
    lengths = np.array([len(row) for row in rows[top + 1 :]], int)
    return realigned(Table(to_frame(rows, top)), lengths)
