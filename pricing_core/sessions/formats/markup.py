"""HTML tables, Excel's XML workbooks and XML records, which portals often name .xls.

lxml parses them all. It fetches nothing, and a file that declares entities is refused. `pandas.read_html` is not used,
because it turns codes such as 0002 into numbers and expands a cell's span with no limit.
"""

from __future__ import annotations

import datetime
import re
from collections import defaultdict
from contextlib import suppress
from typing import Any

from lxml import etree

from pricing_core.errors import InputError
from pricing_core.sessions.formats.records import from_records
from pricing_core.sessions.formats.table import (
    MAX_CELLS,
    MAX_COLUMNS,
    MAX_NESTING,
    MAX_ROWS,
    Table,
    cell_text,
    check_limit,
    from_sheets,
)

Element = Any  # lxml ships no type annotations


def _count(text: str | None, default: int) -> int:
    return int(text) if text and re.fullmatch("[0-9]{1,9}", text) else default


class _GrowingTables:
    """Tables as they are built up, cell by cell, within the limits on size."""

    def __init__(self) -> None:
        self.sheets: list[tuple[str, list[list[str]]]] = []
        self._rows = 0
        self._cells = 0

    def add_sheet(self, name: str = "") -> None:
        self.sheets.append((name or f"table {len(self.sheets) + 1}", []))

    def add_row(self) -> list[str]:
        self._rows += 1
        check_limit(self._rows, MAX_ROWS, "rows")
        _, rows = self.sheets[-1]
        rows.append([])
        return rows[-1]

    def put(self, row: list[str], text: str, position: int = 0, span: int = 1) -> None:
        """Adds a cell at the end of the row, or at `position` if that is further on."""
        gap = max(position - len(row), 0)
        self._cells += gap + span
        check_limit(len(row) + gap + span, MAX_COLUMNS, "columns")
        check_limit(self._cells, MAX_CELLS, "cells")
        row += [""] * gap
        row.append(" ".join(text.split()))
        row += [""] * (span - 1)


def _parse(text: str, parser: Any) -> Element:
    root = etree.fromstring(text.lstrip().encode(errors="replace"), parser)
    # The HTML parser does not raise when it gives up, as on very deep nesting, but returns what it has so far.
    if fatal := parser.error_log.filter_from_fatals():
        raise InputError(f"The page cannot be read beyond line {fatal[0].line:,}. Export it again as CSV.")
    return root


def _add_html_table(sheets: _GrowingTables, rows: list[Element]) -> None:
    sheets.add_sheet()
    spanning: dict[int, tuple[str, int]] = {}  # by position: the text of a cell that spans rows, and its last row

    def fill_from_above(row: list[str], number: int) -> None:
        while len(row) in spanning:
            text, last_row = spanning[len(row)]
            if number > last_row:
                return
            sheets.put(row, text)

    for number, element in enumerate(rows):
        row = sheets.add_row()
        fill_from_above(row, number)
        for cell in element.iter("td", "th"):
            text = "".join(cell.itertext())
            row_span = _count(cell.get("rowspan"), 1)
            if row_span > 1:
                spanning[len(row)] = (text, number + row_span - 1)
            sheets.put(row, text, span=_count(cell.get("colspan"), 1) or 1)
            fill_from_above(row, number)


def _tag_count(text: str, tag: str) -> int:
    return text.count(f"<{tag}") + text.count(f"<{tag.upper()}")


def _from_html(text: str) -> list[Table]:
    check_limit(_tag_count(text, "tr"), MAX_ROWS, "rows")  # before the page takes up memory
    page = _parse(text, etree.HTMLParser(encoding="utf-8", remove_comments=True, huge_tree=True))
    if page is None:
        return []
    for element in page.iter("br", "p", "div"):  # these part the words in a cell
        element.text = " " + (element.text or "")
    tables = list(page.iter("table"))
    for table in reversed(tables):  # a page may lay itself out with tables within tables, and each is read alone
        check_limit(len(list(table.iterancestors("table"))) + 1, MAX_NESTING, "levels of nesting")
        table.getparent().remove(table)
    sheets = _GrowingTables()
    for table in tables:
        # Some pages put the header's cells in no row.
        _add_html_table(sheets, table.xpath(".//tr | thead[th or td]"))
    found = from_sheets(sheets.sheets)
    if len(re.findall("(?i)</table", text)) < len(tables):
        cut = "The page is cut short, so its last sessions may be missing. Export it again."
        return [table._replace(warnings=(cut,)) for table in found]
    return found


def _local_name(name: str) -> str:
    """The name of a tag or an attribute, without its {namespace}."""
    return name.rpartition("}")[2]


def _attributes(element: Element) -> dict[str, Any]:
    return {_local_name(name): value for name, value in element.items()}


def _as_json(element: Element, depth: int = 1) -> Any:
    """An element is its text, or a dict of its attributes and children, with repeated children in a list."""
    check_limit(depth, MAX_NESTING, "levels of nesting")
    children = defaultdict(list)
    for child in element.iterchildren(etree.Element):
        children[_local_name(child.tag)].append(_as_json(child, depth + 1))
    fields = _attributes(element)
    for name, values in children.items():
        fields[name] = values[0] if len(values) == 1 else values
    pieces = [element.text, *(child.tail for child in element)]
    text = "".join(filter(None, pieces)).strip()
    if fields and text:
        fields[""] = text
    return fields or text


def _excel_text(cell: Element) -> str:
    data = cell.find("{*}Data")
    if data is None:
        return ""
    text = "".join(data.itertext()).strip()
    if _attributes(data).get("Type") == "DateTime":
        with suppress(ValueError):
            return cell_text(datetime.datetime.fromisoformat(text).replace(tzinfo=None))
    return text


def _from_excel_xml(book: Element) -> list[Table]:
    sheets = _GrowingTables()
    for sheet in book.iterfind("{*}Worksheet"):
        sheets.add_sheet(_attributes(sheet).get("Name", ""))
        for element in sheet.iterfind("{*}Table/{*}Row"):
            row = sheets.add_row()
            for cell in element.iterfind("{*}Cell"):
                attributes = _attributes(cell)
                position = _count(attributes.get("Index"), 0) - 1
                span = _count(attributes.get("MergeAcross"), 0) + 1
                sheets.put(row, _excel_text(cell), position, span)
    return from_sheets(sheets.sheets)


def _from_xml(text: str) -> list[Table]:
    parser = etree.XMLParser(encoding="utf-8", resolve_entities=False, load_dtd=False, no_network=True)
    root = _parse(text, parser)
    name = _local_name(root.tag)
    if name == "Workbook":
        return _from_excel_xml(root)
    return [Table(from_records({name: _as_json(root)}))]


def from_markup(text: str) -> list[Table]:
    if "<!ENTITY" in text:
        raise InputError("The file declares XML entities, which are not expanded. Export it again as CSV or XLSX.")
    is_html = re.search(r"(?i)<(html|t[dh])[\s>]", text[:1_000_000])
    try:
        return _from_html(text) if is_html else _from_xml(text)
    except etree.XMLSyntaxError as error:
        kind = "HTML" if is_html else "XML"
        raise InputError(f"The file is not valid {kind} ({error.msg}). It may be cut short: export it again.") from None
