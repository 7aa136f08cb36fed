"""Records in JSON or XML: nested, in pages, or one to a line."""

from __future__ import annotations

import json
import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import pandas as pd

from pricing_core.errors import InputError
from pricing_core.sessions.formats.table import MAX_NESTING, Table, cell_text, check_limit, check_shape, to_frame
from pricing_core.sessions.vocabulary import meanings

Record = dict[str, Any]
Path = tuple[str, ...]

_CUT = "\0cut"  # a key added to each object that the file leaves open
_MOMENT = re.compile(r"\d:\d\d|^1\d{9}(\d{3})?(\.\d+)?$")
_INHERITED = {"site", "address", "station", "charger", "connector", "currency", "zone"}


def _flat(value: Any, name: str = "", depth: int = 0) -> Iterator[tuple[str, str]]:
    """A list of one, such as the EVSE of an OCPI location, belongs to its record. Longer lists have no one value."""
    check_limit(depth, MAX_NESTING, "levels of nesting")
    if isinstance(value, dict):
        for key, child in value.items():
            inner = f"{name}.{key}" if name and key else name or key
            if isinstance(child, dict | list):
                yield from _flat(child, inner, depth + 1)
            else:
                yield inner, cell_text(child)
    elif not isinstance(value, list):
        yield name, cell_text(value)
    elif len(value) == 1:
        yield from _flat(value[0], f"{name}[]", depth + 1)


def _collect(value: Any, path: Path, outer: Record, found: dict[Path, list[tuple[Record, Record]]]) -> None:
    """Each record under its path, with what the records around it say of its place."""
    check_limit(len(path), MAX_NESTING, "levels of nesting")
    if isinstance(value, dict):
        if len(value) <= 3 or not all(isinstance(child, dict) for child in value.values()):
            for key, child in value.items():
                if isinstance(child, dict | list):
                    _collect(child, (*path, key), outer, found)
            return
        value = list(value.values())  # records under their ids
    if len(value) > 1 and all(isinstance(row, list) for row in value) and {type(cell) for cell in value[0]} == {str}:
        value = [dict(zip(value[0], row, strict=False)) for row in value[1:]]
    for child in value:
        if isinstance(child, list):
            _collect(child, (*path, ""), outer, found)
        elif isinstance(child, dict):
            found[path].append((child, outer))
            if nested := {key: each for key, each in child.items() if isinstance(each, dict | list)}:
                own = {".".join(filter(None, [*path[-2:], key])): child[key] for key in child if key not in nested}
                place = {name: each for name, each in own.items() if meanings(name) & _INHERITED}
                for key, each in nested.items():
                    _collect(each, (*path, "", key), outer | place, found)


def _fields(records: list[tuple[Record, Record]]) -> dict[str, str]:
    some = records[:: max(1, len(records) // 20)]
    return {name: text for record, _ in some for name, text in _flat(record) if text and "[]" not in name}


def _likeness(fields: dict[str, str]) -> tuple[int, int]:
    """How much records look like sessions, and not like the pages around them or the periods within them."""
    said = frozenset().union(*map(meanings, fields))
    moments = sum(bool(_MOMENT.search(text[:50])) for text in fields.values())
    timed = min(moments + (moments > 0 and "duration" in said), 2)
    return timed + ("energy" in said), len(said & {"start", "end", "cost", "person", *_INHERITED})


def from_records(document: Any) -> pd.DataFrame:
    found: dict[Path, list[tuple[Record, Record]]] = defaultdict(list)
    _collect(document if isinstance(document, dict | list) else [], (), {}, found)
    fields = {path: _fields(records) for path, records in found.items()}
    best = max(found, key=lambda path: (_likeness(fields[path]), len(found[path])), default=None)
    if best is None or not fields[best]:
        raise InputError("The file holds no list of records. Export the sessions as a list, with one object for each.")
    keys = fields[best].keys()
    pages = [path for path in found if len(keys & fields[path].keys()) > 0.7 * len(keys | fields[path].keys())]
    records = []
    for record, outer in (pair for path in pages for pair in found[path]):
        if _CUT in record:
            raise InputError("The file is not valid JSON: it is cut short within a record. Export it again.")
        own = dict(_flat(record))
        records.append(own | {name: cell_text(value) for name, value in outer.items() if name not in own})
    names = list({name: None for record in records for name in record})
    check_shape(len(records), len(names))
    rows = ([record.get(name, "") for name in names] for record in records)
    table = to_frame([list(map(cell_text, names)), *rows], 0)
    return table.set_axis(table.index - 1)


def _documents(text: str) -> Any:
    """The one value in a text, or the list of those that follow each other."""
    decoder, start, documents = json.JSONDecoder(), re.compile(r"[^\s,]"), []
    position = len(text) - len(text.lstrip())
    while position < len(text):
        document, position = decoder.raw_decode(text, position)
        documents.append(document)
        position = following.start() if (following := start.search(text, position)) else len(text)
    return documents[0] if len(documents) == 1 else documents


def _closed(text: str) -> str:
    """The text with the brackets that it leaves open closed."""
    still_open: list[str] = []
    for token in re.finditer(r'"(?:[^"\\]++|\\.)*+"?|([\[{])|([\]}])', text):
        if token[1]:
            still_open.append("]" if token[1] == "[" else f",{json.dumps(_CUT)}:1}}")
        elif token[2] and still_open:
            still_open.pop()
    return text.rstrip().removesuffix(",") + "".join(reversed(still_open))


def _without_stray_commas(text: str) -> str:
    """A script that writes a comma after each record leaves one before the closing bracket."""
    return re.sub(r'("(?:[^"\\]++|\\.)*+"?)|,(?=\s*+[,\]}])|([\[{])\s*+,', r"\1\2", text)


def from_json(text: str) -> Table:
    try:
        try:
            return Table(from_records(_documents(text)))
        except json.JSONDecodeError as error:
            with suppress(json.JSONDecodeError):
                return Table(from_records(_documents(text := _without_stray_commas(text))))
            try:
                table = from_records(_documents(_closed(text)))
            except json.JSONDecodeError:
                raise error from None
    except RecursionError:
        raise InputError(
            f"The JSON is nested more than {MAX_NESTING} levels deep, which is the limit. Export flat records."
        ) from None
    except InputError:
        raise
    except ValueError as error:
        raise InputError(f"The file is not valid JSON ({error}). It may be cut short: export it again.") from None
    cut = (
        f"The file is cut short after {len(table):,} whole records, so later sessions may be missing. Export it again."
    )
    return Table(table, warnings=(cut,))
