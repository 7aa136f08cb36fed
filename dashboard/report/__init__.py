"""The report, in each of its formats. All are written from one `ReportContent`."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from dashboard.report import documents, workbook
from dashboard.report.content import ReportContent


class Format(NamedTuple):
    label: str
    write: Callable[[ReportContent], bytes]


FORMATS = {
    "pdf": Format("PDF", documents.pdf),
    "html": Format("HTML, interactive", documents.html),
    "xlsx": Format("Workbook", workbook.xlsx),
    "zip": Format("Charts, PNG and SVG", documents.images),
}
