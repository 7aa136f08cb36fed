"""XLSX and its relatives."""

from __future__ import annotations

import io
import re
import zipfile

from python_calamine import CalamineWorkbook, SheetTypeEnum

from pricing_core.errors import InputError
from pricing_core.sessions.formats.archive import entries, pieces
from pricing_core.sessions.formats.table import (
    MAX_CELLS,
    MAX_UNPACKED_BYTES,
    Table,
    cell_text,
    check_limit,
    from_sheets,
)


def _check_archive(data: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_limit(sum(entry.file_size for entry in archive.infolist()), MAX_UNPACKED_BYTES, "bytes when unpacked")
        for entry in entries(archive):
            rows = columns = 0
            for piece in pieces(archive.open(entry)):  # fails on an entry that is longer than it claims
                # A sheet is held as a full rectangle, so one stray cell far away can cost more than all the data.
                if entry.filename.startswith("xl/worksheets/"):
                    found = set(re.findall(rb'<c r="([A-Z]{2,3})', piece))
                    letters = max(found, key=lambda s: (len(s), s), default=b"Z")
                    columns = max(columns, sum((letter - 64) * 26**place for place, letter in enumerate(letters[::-1])))
                    rows = max([rows, *map(int, re.findall(rb'<c r="[A-Z]+(\d{1,9})"', piece[-50_000:]))])
            check_limit(rows * columns, MAX_CELLS, "cells")


def from_workbook(data: bytes, wanted: str | None) -> list[Table]:
    try:
        if data.startswith(b"PK"):
            _check_archive(data)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        if wanted and wanted not in book.sheet_names:
            raise InputError(f"The workbook has no sheet {wanted!r}. It has: {', '.join(book.sheet_names)}.")

        def rows_of(name: str) -> list[list[str]]:
            cells = book.get_sheet_by_name(name, load_merged_cells=False).to_python(skip_empty_area=False)
            return [[cell_text(value) for value in row] for row in cells]

        names = [sheet.name for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        return from_sheets((name, rows_of(name)) for name in ([wanted] if wanted else names))
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as error:  # a damaged archive fails in many ways, a panic in Rust among them
        raise InputError(
            f"The file is not a readable workbook ({error}). Save it again as XLSX or CSV, without a password."
        ) from None
