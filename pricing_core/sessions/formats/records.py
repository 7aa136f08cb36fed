"""JSON records, nested or one to a line."""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator
from typing import Any

import pandas as pd

from pricing_core.errors import InputError
from pricing_core.sessions.formats.table import MAX_COLUMNS, MAX_NESTING, cell_text, check_limit, to_frame


def _record_lists(value: Any, depth: int = 0) -> Iterator[list[dict[str, Any]]]:
    check_limit(depth, MAX_NESTING, "levels of nesting")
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
    check_limit(depth, MAX_NESTING, "levels of nesting")
    for key, value in record.items():
        if isinstance(value, dict):
            yield from _flat(value, f"{prefix}{key}.", depth + 1)
        elif not isinstance(value, list):
            yield cell_text(prefix + key), cell_text(value)


def from_json(text: str) -> pd.DataFrame:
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
    check_limit(len(keys), MAX_COLUMNS, "columns")
    table = to_frame([keys, *([record.get(key, "") for key in keys] for record in records)], 0)
    return table.set_axis(table.index - 1)
