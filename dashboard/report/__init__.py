"""The report, in each of its formats. All are written from one `Story`."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from dashboard.report import documents, workbook
from dashboard.report.story import Story


class Format(NamedTuple):
    label: str
    write: Callable[[Story], bytes]


FORMATS = {
    "pdf": Format("PDF", documents.pdf),
    "html": Format("HTML, interactive", documents.html),
    "xlsx": Format("Workbook", workbook.xlsx),
    "zip": Format("Charts, PNG and SVG", documents.images),
}
