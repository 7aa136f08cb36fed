"""From the bytes of a CSV, a workbook or JSON to one table of text, indexed by each row's number in the file."""

from __future__ import annotations

import codecs
import csv
import datetime
import io
import json
import re
import zipfile
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv
from charset_normalizer import from_bytes
from python_calamine import CalamineWorkbook

from pricing_core.errors import InputError
from pricing_core.sessions.options import ReadOptions
from pricing_core.sessions.vocabulary import meanings

MAX_BYTES = 500_000_000
MAX_UNPACKED_BYTES = 1_500_000_000
MAX_ROWS = 5_000_000
MAX_COLUMNS = 1000
MAX_CELLS = 150_000_000
MAX_NESTING = 50
_HEAD_ROWS = 100
_CODE_PAGES = ["cp1252", "mac_roman", "cp850", "cp1250"]


class Upload(NamedTuple):
    name: str
    data: bytes


def _check_limit(amount: int, limit: int, what: str) -> None:
    if amount > limit:
        raise InputError(
            f"The file has more than {limit:,} {what}, which is the limit. Export a shorter period or fewer sites."
        )


def load(path: str | Path) -> Upload:
    try:
        _check_limit(Path(path).stat().st_size, MAX_BYTES, "bytes")
        with Path(path).open("rb") as file:
            return Upload(Path(path).name, file.read(MAX_BYTES + 1))
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the name and the folder.") from None


def _legacy_encoding(data: bytes) -> str:
    lines = b"\n".join(islice((line for line in io.BytesIO(data) if not line.isascii()), 500))
    as_utf8 = lines.decode(errors="replace")
    if 4 * as_utf8.count("\ufffd") < sum(not char.isascii() for char in as_utf8):
        return "utf-8"  # with a few stray bytes
    if re.search(rb"[\x80-\xff]{5}", lines) and (match := from_bytes(lines).best()):
        return match.encoding  # whole words outside the Latin alphabet
    # A few accents are too little for statistics, so take the code page with the fewest unlikely characters.
    unlikely = r"[^ -~\sÀ-ÖØ-öø-ÿ€£°–’]|[a-z][À-Þ]|[A-Z][ß-ÿ][A-Z]"
    return min(_CODE_PAGES, key=lambda page: len(re.findall(unlikely, lines.decode(page, "replace"))))


def decode(data: bytes, encoding: str | None = None) -> str:
    marks = {codecs.BOM_UTF32_LE: "utf-32", codecs.BOM_UTF32_BE: "utf-32", b"\xff\xfe": "utf-16", b"\xfe\xff": "utf-16"}
    encoding = encoding or next((name for mark, name in marks.items() if data.startswith(mark)), None)
    if not encoding and data[:400].count(0) > len(data[:400]) / 3:
        encoding = "utf-16-le" if data[1:400:2].count(0) > data[:400:2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding or "utf-8")
    except (UnicodeError, LookupError):
        if encoding:
            raise InputError(
                f"The file is not text in {encoding}. Export it again as CSV, or name its --encoding."
            ) from None
        text = data.decode(_legacy_encoding(data), "replace")
    text = text.lstrip("\ufeff").rstrip("\0\x1a")
    if len(re.findall(r"[\0-\x08\x0e-\x1a]", text[:4000])) > len(text[:4000]) / 100:
        raise InputError("The file is binary, not a table. Export the sessions as CSV, XLSX or JSON.")
    return text


def _header_score(row: Sequence[str]) -> int:
    return sum(
        bool(meanings(cell)) for cell in row[:MAX_COLUMNS] if len(cell) < 80 and not re.search(r"\d{3}|\d:\d", cell)
    )


def _header_index(rows: Sequence[Sequence[str]]) -> int:
    """Title rows may come first. The header is the row with the most known words, else the first full one."""
    filled = [sum(bool(cell.strip()) for cell in row) for row in rows]
    return max(range(len(rows)), key=lambda i: (_header_score(rows[i]) * (filled[i] > 1), 2 * filled[i] > max(filled)))


def _names(header: Sequence[str], width: int) -> list[str]:
    _check_limit(width, MAX_COLUMNS, "columns")
    names: list[str] = []
    for position, cell in enumerate([*header, *[""] * (width - len(header))], 1):
        name = " ".join(cell.replace("\ufeff", "").replace("\u200b", "").split()) or f"column {position}"
        while name in names:
            name += f" ({position})"
        names.append(name)
    return names


def _frame(rows: list[list[str]], top: int) -> pd.DataFrame:
    _check_limit(len(rows) - top - 1, MAX_ROWS, "rows")
    names = _names(rows[top], max(map(len, rows[top:])))
    _check_limit(len(rows) * len(names), MAX_CELLS, "cells")
    body = [row if len(row) == len(names) else row + [""] * (len(names) - len(row)) for row in rows[top + 1 :]]
    return pd.DataFrame(body, columns=names, index=np.arange(top + 2, len(rows) + 1), dtype="str")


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
        rows = [row for row in split_rows(text[:30_000], separator)[:_HEAD_ROWS] if row] or [[]]
        width, count = (
            Counter(len(row) for row in rows if len(row) > 1).most_common(1)[0] if max(map(len, rows)) > 1 else (1, 0)
        )
        return width > 1, _header_score(rows[_header_index(rows)]), count

    return max("\t;,|", key=merit)


def _from_csv(text: str, separator: str) -> pd.DataFrame:
    _check_limit(max(text.count("\n"), text.count("\r")) - _HEAD_ROWS, MAX_ROWS, "rows")
    head = split_rows(text[:100_000], separator)[:_HEAD_ROWS]
    top = _header_index(head)
    names = _names(head[top], len(head[top]))
    if (
        text.count('"') % 2 == 0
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
            return table.to_pandas().set_axis(np.arange(len(table)) + top + 2)
        except pa.ArrowInvalid:
            pass  # rows of unequal length
    return _frame(split_rows(text, separator), top)


def _cell(value: Any) -> str:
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


def _check_archive(data: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        _check_limit(sum(entry.file_size for entry in archive.infolist()), MAX_UNPACKED_BYTES, "bytes when unpacked")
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
            _check_limit(rows * columns, MAX_CELLS, "cells")


def _from_workbook(data: bytes, wanted: str | None) -> pd.DataFrame:
    try:
        if data.startswith(b"PK"):
            _check_archive(data)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        if wanted and wanted not in book.sheet_names:
            raise InputError(f"The workbook has no sheet {wanted!r}. It has: {', '.join(book.sheet_names)}.")

        def rows_of(name: str, limit: int | None = None) -> list[list[str]]:
            cells = book.get_sheet_by_name(name).to_python(skip_empty_area=False, nrows=limit)
            return [[_cell(value) for value in row] for row in cells] or [[]]

        def merit(name: str) -> tuple[int, int]:
            head = rows_of(name, _HEAD_ROWS)
            return _header_score(head[_header_index(head)]), len(head)

        rows = rows_of(
            wanted or (max(book.sheet_names, key=merit) if len(book.sheet_names) > 1 else book.sheet_names[0])
        )
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as error:  # a damaged archive fails in many ways, a panic in Rust among them
        raise InputError(
            f"The file is not a readable workbook ({error}). Save it again as XLSX or CSV, without a password."
        ) from None
    return _frame(rows, _header_index(rows[:_HEAD_ROWS]))


def _record_lists(value: Any, depth: int = 0) -> Iterator[list[dict[str, Any]]]:
    _check_limit(depth, MAX_NESTING, "levels of nesting")
    children = list(value.values()) if isinstance(value, dict) else value if isinstance(value, list) else []
    records = [child for child in children if isinstance(child, dict)]
    if records and (isinstance(value, list) or len(records) == len(children) > 3):
        yield records
    elif len(children) > 1 and all(isinstance(child, list) for child in children) and isinstance(value, list):
        yield [dict(zip(map(str, children[0]), row, strict=False)) for row in children[1:]]
    else:
        for child in children:
            yield from _record_lists(child, depth + 1)


def _flat(record: dict[str, Any], prefix: str = "", depth: int = 0) -> Iterable[tuple[str, str]]:
    _check_limit(depth, MAX_NESTING, "levels of nesting")
    for key, value in record.items():
        if isinstance(value, dict):
            yield from _flat(value, f"{prefix}{key}.", depth + 1)
        elif not isinstance(value, list):
            yield _cell(prefix + key), _cell(value)


def _from_json(text: str) -> pd.DataFrame:
    try:
        try:
            document = json.loads(text)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data":
                raise
            document = [json.loads(line) for line in text.split("\n") if line.strip()]
    except RecursionError:
        raise InputError(
            f"The JSON is nested more than {MAX_NESTING} levels deep, which is the limit. Export flat records."
        ) from None
    except ValueError as error:
        raise InputError(f"The file is not valid JSON ({error}). It may be cut short: export it again.") from None
    records = [dict(_flat(record)) for record in max(_record_lists(document), key=len, default=[])]
    if not (keys := list({key: None for record in records for key in record})):
        raise InputError("The JSON holds no list of records. Export the sessions as a list, with one object for each.")
    _check_limit(len(keys), MAX_COLUMNS, "columns")
    table = _frame([keys, *([record.get(key, "") for key in keys] for record in records)], 0)
    return table.set_axis(table.index - 1)


def read_table(upload: Upload, options: ReadOptions) -> pd.DataFrame:
    _check_limit(len(upload.data), MAX_BYTES, "bytes")
    if upload.data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        table = _from_workbook(upload.data, options.sheet)
    elif not (text := decode(upload.data, options.encoding)) or text.isspace():
        raise InputError("The file is empty. Export the sessions again, and check that the period has some.")
    elif re.match(r"\s*(\{|\[\s*([\[\]{]|$))", text):
        table = _from_json(text)
    else:
        table = _from_csv(text, options.separator or guess_separator(text))
    blank = np.ones(len(table), dtype=bool)
    for name in table:
        blank[blank] = ((table[name] if blank.all() else table[name][blank]).str.strip(" \t\xa0-=") == "").to_numpy()
    if blank.all():
        raise InputError("The file has no rows below its header. Export a period that has sessions.")
    return table[~blank] if blank.any() else table
