"""A file's bytes, and the table that they hold in whichever format."""

from __future__ import annotations

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from pricing_core.errors import InputError
from pricing_core.sessions.formats.delimited import from_csv, guess_separator
from pricing_core.sessions.formats.encoding import decode
from pricing_core.sessions.formats.records import from_json
from pricing_core.sessions.formats.table import MAX_BYTES, check_limit
from pricing_core.sessions.formats.workbook import from_workbook
from pricing_core.sessions.options import ReadOptions


class Upload(NamedTuple):
    name: str
    data: bytes


def load(path: str | Path) -> Upload:
    try:
        check_limit(Path(path).stat().st_size, MAX_BYTES, "bytes")
        with Path(path).open("rb") as file:
            return Upload(Path(path).name, file.read(MAX_BYTES + 1))
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the name and the folder.") from None


def read_table(upload: Upload, options: ReadOptions) -> pd.DataFrame:
    check_limit(len(upload.data), MAX_BYTES, "bytes")
    if upload.data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        table = from_workbook(upload.data, options.sheet)
    elif not (text := decode(upload.data, options.encoding)) or text.isspace():
        raise InputError("The file is empty. Export the sessions again, and check that the period has some.")
    elif re.match(r"\s*(\{|\[\s*([\[\]{]|$))", text):
        table = from_json(text)
    else:
        table = from_csv(text, options.separator or guess_separator(text))
    blank = np.ones(len(table), dtype=bool)
    for name in table:
        blank[blank] = ((table[name] if blank.all() else table[name][blank]).str.strip(" \t\xa0-=") == "").to_numpy()
    if blank.all():
        raise InputError("The file has no rows below its header. Export a period that has sessions.")
    return table[~blank] if blank.any() else table
