"""Records in JSON or XML: nested, in pages, or one to a line."""

from __future__ import annotations

import json
import re
from collections import defaultdict
from collections.abc import Iterator
from typing import Any, cast

import json_repair
import pandas as pd

from pricing_core.errors import InputError
from pricing_core.notices import Remark
from pricing_core.sessions.formats.table import MAX_NESTING, Table, cell_text, check_limit, check_shape, to_frame
from pricing_core.sessions.vocabulary import meanings

Record = dict[str, Any]
Path = tuple[str, ...]

_CUT = "\0cut"  # a key added to each object that the file leaves open
_COMMENT = r"(?://|#)[^\r\n]*+|/\*(?s:.*?)(?:\*/|\Z)"
_STRING = r'"(?:[^"\\]++|\\.)*+"?'
_JSON_START = re.compile(rf"(?:\s|{_COMMENT})*+(\{{|\[[\s,]*([\[\]{{]|$))")
_MOMENT = re.compile(r"\d:\d\d|^1\d{9}(\d{3})?(\.\d+)?$")
_INHERITED = {"site", "address", "station", "charger", "connector", "currency", "zone"}


class NoRecordsError(InputError):
    """Nothing in the document is a list of objects."""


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
        raise NoRecordsError(
            "The file holds no list of records. Export the sessions as a list, with one object for each."
        )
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


def is_json(text: str) -> bool:
    """Whether the text opens an object, or a list of objects or lists, after any comments."""
    return bool(_JSON_START.match(text))


def _documents(text: str) -> list[Any]:
    """The values that follow each other in a text. Most files hold one, and some hold one on each line."""
    decoder = json.JSONDecoder()
    value_start = re.compile(r"[^\s,]")
    documents = []
    position = 0
    while found := value_start.search(text, position):
        document, position = decoder.raw_decode(text, found.start())
        documents.append(document)
    return documents


def _open_brackets(text: str) -> int:
    """How many lists and objects are still open at the end. json_repair closes them, and does not always say so."""
    bare = re.sub(f"{_STRING}|{_COMMENT}", "", text)
    return bare.count("[") + bare.count("{") - bare.count("]") - bare.count("}")


def _mark_open_objects(documents: list[Any], open_brackets: int) -> None:
    """What is left open is the last document, its last value, the last value of that, and so on."""
    values = documents
    for _ in range(open_brackets):
        last = values[-1] if values else None
        if isinstance(last, dict):
            values = list(last.values())
            last[_CUT] = True
        elif isinstance(last, list):
            values = last
        else:
            return


def _from_documents(documents: list[Any]) -> pd.DataFrame:
    return from_records(documents[0] if len(documents) == 1 else documents)


def _from_broken_json(text: str, error: json.JSONDecodeError) -> Table:
    """A repair is always reported, since it may have lost records."""
    open_brackets = _open_brackets(text)
    is_cut = open_brackets > 0
    # The documents go into a list, because json_repair keeps only the last of several that look alike.
    listed = f"[{text}" if is_cut else f"[{text}\n]"
    documents, repairs = cast(tuple[list[Any], list[Any]], json_repair.loads(listed, logging=True))
    _mark_open_objects(documents, open_brackets)
    try:
        table = _from_documents(documents)
    except NoRecordsError:
        raise error from None

    fault = f"The file is not valid JSON at line {error.lineno:,}, column {error.colno:,}"
    if is_cut:
        warning = (
            f"The file is cut short after {len(table):,} whole records, so later sessions may be missing. "
            "Export it again."
        )
    elif repairs:
        warning = f"{fault}. It was repaired and gave {len(table):,} records. Check that none is missing or changed."
    else:  # json_repair does not log slips such as a stray comma
        warning = Remark(f"{fault}. That was passed over, and {len(table):,} records were read.")
    return Table(table, warnings=(warning,))


def from_json(text: str) -> Table:
    try:
        try:
            return Table(_from_documents(_documents(text)))
        except json.JSONDecodeError as error:
            return _from_broken_json(text, error)
    except RecursionError:
        raise InputError(
            f"The JSON is nested more than {MAX_NESTING} levels deep, which is the limit. Export flat records."
        ) from None
    except InputError:
        raise
    except ValueError as error:
        raise InputError(f"The file is not valid JSON ({error}). It may be cut short: export it again.") from None
