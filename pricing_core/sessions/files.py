"""A file's bytes, and the tables that they hold in whichever format."""

from __future__ import annotations

import re
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from pricing_core.errors import InputError
from pricing_core.sessions.formats.archive import ZIP, unpack
from pricing_core.sessions.formats.delimited import from_csv, guess_separator
from pricing_core.sessions.formats.encoding import read_text
from pricing_core.sessions.formats.markup import from_markup
from pricing_core.sessions.formats.parquet import from_parquet
from pricing_core.sessions.formats.ragged import realigned
from pricing_core.sessions.formats.records import from_json, is_json
from pricing_core.sessions.formats.table import (
    MAX_BYTES,
    PART,
    Table,
    TooLargeError,
    check_limit,
    check_totals,
    header_score,
)
from pricing_core.sessions.formats.workbook import from_workbook
from pricing_core.sessions.options import ReadOptions


class Upload(NamedTuple):
    name: str
    data: bytes


def load(path: str | Path) -> Upload:
    try:
        check_limit(size := Path(path).stat().st_size, MAX_BYTES, "bytes")
        with Path(path).open("rb") as file:
            return Upload(Path(path).name, file.read(size or MAX_BYTES + 1))  # a pipe tells no size
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the name and the folder.") from None


def _without_blank_rows(table: Table) -> Table:
    cells = table.cells
    blank = np.ones(len(cells), dtype=bool)
    for name in cells:
        if blank.any():
            rest = cells[name] if blank.all() else cells[name][blank]
            blank[blank] = (rest.str.strip(" \t\xa0-=") == "").to_numpy()
    return table._replace(cells=cells[~blank]) if blank.any() else table


def _tables(data: bytes, options: ReadOptions) -> list[Table]:
    if data.startswith((ZIP, b"\xd0\xcf\x11\xe0")):
        return list(map(realigned, from_workbook(data, options.sheet)))
    if data.startswith(b"PAR1"):
        return [Table(from_parquet(data))]
    text, encoding, certain = read_text(data, options.encoding)
    if not text or text.isspace():
        raise InputError("The file is empty. Export the sessions again, and check that the period has some.")
    if is_json(text):
        tables = [from_json(text)]
    elif re.match(r"\s*<[?!A-Za-z]", text) and re.search("</|/>", text):
        tables = from_markup(text)
        tables = [table for table in tables if table.name == options.sheet] or tables
    else:
        tables = [from_csv(text, options.separator or guess_separator(text))]
    return [table._replace(encoding=encoding, encoding_certain=certain) for table in tables]


def _joined(tables: list[Table]) -> Table:
    """Sheets with the same headers are read as one, so that all their dates settle the order of day and month."""
    if len(tables) == 1:
        return tables[0]
    return Table(
        pd.concat([table.cells.assign(**{PART: table.name}) for table in tables]),
        ", ".join(table.name for table in tables),
        tuple(f"{table.name}: {text}" for table in tables for text in table.warnings),
        *min(((table.encoding, table.encoding_certain) for table in tables), key=lambda pair: pair[1]),
    )


def read_tables(upload: Upload, options: ReadOptions) -> tuple[list[Table], dict[str, InputError]]:
    """The tables in a file, with the likeliest to hold sessions first, and the files within it that hold none."""
    check_limit(len(upload.data), MAX_BYTES, "bytes")
    tables: list[Table] = []
    unread: dict[str, InputError] = {}
    for name, data in unpack(upload.data):
        try:
            found = map(_without_blank_rows, _tables(data, options))
            tables += [table._replace(name=f"{name} {table.name}".strip()) for table in found if len(table.cells)]
        except TooLargeError:
            raise
        except InputError as error:
            unread[name] = error
        check_totals(tables)
    if not tables:
        empty = InputError("The file has no rows below its header. Export a period that has sessions.")
        if options.encoding:
            empty = InputError(
                f"Read as {options.encoding}, the file has no rows. Try another encoding.", flag="--encoding"
            )
        raise next(iter(unread.values()), empty)
    alike = defaultdict(list)
    for table in tables:
        alike[frozenset(table.cells)].append(table)
    joined = map(_joined, alike.values())
    return sorted(joined, key=lambda table: (-header_score(list(table.cells)), -len(table.cells))), unread


def read_table(upload: Upload, options: ReadOptions) -> pd.DataFrame:
    return read_tables(upload, options)[0][0].cells
