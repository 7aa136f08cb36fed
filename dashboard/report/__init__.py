"""The report, in each of its formats. All are written from one `Deck`."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from dashboard.report import documents, powerpoint, web, workbook
from dashboard.report.slides import Deck


class Format(NamedTuple):
    label: str
    write: Callable[[Deck], bytes]


FORMATS = {
    "pptx": Format("PowerPoint", powerpoint.presentation_file),
    "pdf": Format("PDF", documents.pdf),
    "html": Format("HTML, interactive", web.html),
    "xlsx": Format("Workbook", workbook.xlsx),
    "zip": Format("Charts, PNG and SVG", documents.images),
}
