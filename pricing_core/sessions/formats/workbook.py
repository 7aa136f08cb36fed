"""XLSX and its relatives."""

from __future__ import annotations

import io
import re
import zipfile

import pandas as pd
from python_calamine import CalamineWorkbook

from pricing_core.errors import InputError
from pricing_core.sessions.formats.table import (
    HEAD_ROWS,
    MAX_CELLS,
    MAX_UNPACKED_BYTES,
    cell_text,
    check_limit,
    header_index,
    header_score,
    to_frame,
)


def _check_archive(data: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_limit(sum(entry.file_size for entry in archive.infolist()), MAX_UNPACKED_BYTES, "bytes when unpacked")
        # A sheet is held as a full rectangle, so one stray cell far away can cost more memory than all the data.
        for name in (
            name for name in archive.namelist() if name.startswith("xl/worksheets/") and name.endswith(".xml")
        ):
            rows = columns = 0
            with archive.open(name) as sheet:
                while chunk := sheet.read(1 << 24):
                    letters = max(
                        set(re.findall(rb'<c r="([A-Z]{2,3})', chunk)), key=lambda s: (len(s), s), default=b"Z"
                    )
                    columns = max(columns, sum((letter - 64) * 26**place for place, letter in enumerate(letters[::-1])))
                    rows = max([rows, *map(int, re.findall(rb'<c r="[A-Z]+(\d{1,9})"', chunk[-50_000:]))])
            check_limit(rows * columns, MAX_CELLS, "cells")


def from_workbook(data: bytes, wanted: str | None) -> pd.DataFrame:
    try:
        if data.startswith(b"PK"):
            _check_archive(data)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        if wanted and wanted not in book.sheet_names:
            raise InputError(f"The workbook has no sheet {wanted!r}. It has: {', '.join(book.sheet_names)}.")

        def rows_of(name: str, limit: int | None = None) -> list[list[str]]:
            cells = book.get_sheet_by_name(name).to_python(skip_empty_area=False, nrows=limit)
            return [[cell_text(value) for value in row] for row in cells] or [[]]

        def merit(name: str) -> tuple[int, int]:
            head = rows_of(name, HEAD_ROWS)
            return header_score(head[header_index(head)]), len(head)

        rows = rows_of(
            wanted or (max(book.sheet_names, key=merit) if len(book.sheet_names) > 1 else book.sheet_names[0])
        )
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as error:  # a damaged archive fails in many ways, a panic in Rust among them
        raise InputError(
            f"The file is not a readable workbook ({error}). Save it again as XLSX or CSV, without a password."
        ) from None
    return to_frame(rows, header_index(rows[:HEAD_ROWS]))
