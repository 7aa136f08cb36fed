"""The kinds of file that the commands write, and how each is known again when it is about to be replaced."""

from __future__ import annotations

import re
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from pricing_core.project import is_project

_HEAD_BYTES = 4096
_CHART_NAME = re.compile(r"\d\d-[a-z-]*\.(png|svg)")
_SITE_TARIFF_NAME = re.compile(r"\d+-.*\.json")


class FileKind(NamedTuple):
    name: str  # as in "it is not a ... that chargeyield wrote"
    ending: str
    recognises: Callable[[Path], bool]


def _head(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(_HEAD_BYTES)


def _begins_with(pattern: str) -> Callable[[Path], bool]:
    def recognises(path: Path) -> bool:
        text = _head(path).decode("utf-8-sig", "replace").replace("\r\n", "\n")
        return re.match(pattern, text) is not None

    return recognises


def _names_in_archive(path: Path) -> list[str]:
    try:
        with zipfile.ZipFile(path) as archive:
            return archive.namelist()
    except zipfile.BadZipFile:
        return []


def _archive_with(table: str) -> Callable[[Path], bool]:
    """For a zip of this table, the notes and the sites' tariffs, to which nothing has been added."""

    def recognises(path: Path) -> bool:
        others = {name for name in _names_in_archive(path) if not _SITE_TARIFF_NAME.fullmatch(name)}
        return others == {table, "check-first.txt"}

    return recognises


def _is_charts(path: Path) -> bool:
    names = _names_in_archive(path)
    return bool(names) and all(_CHART_NAME.fullmatch(name) for name in names)


def _is_office_file(path: Path) -> bool:
    properties = "docProps/core.xml"
    if properties not in _names_in_archive(path):
        return False
    with zipfile.ZipFile(path) as archive:
        # Excel and PowerPoint put their user's name here when they save, and the file is then that user's work.
        return b"<cp:lastModifiedBy>chargeyield<" in archive.read(properties)


def _is_pdf(path: Path) -> bool:
    return b"<pdf:Keywords>chargeyield report<" in path.read_bytes()


PROJECT = FileKind("project", ".json", lambda path: is_project(_head(path)))
LEFT_OUT = FileKind("list of left-out rows", ".csv", _begins_with("file,row,reason[,\n]"))
LOG = FileKind("log of requests", ".csv", _begins_with("day,policy,request,"))
OPTIONS_TABLE = FileKind(
    "table of options", ".csv", _begins_with(r".*,(Drivers a day who charge|Served \(a day\))[,\n]")
)
SITES_TABLE = FileKind("table of sites", ".csv", _begins_with("Site,(.*(Sessions a day|who charge),.*)?Note\n"))
PRICE_TABLE = FileKind(
    "price table", ".csv", _begins_with(r"Starts.*,Ends.*,Price \(.*\n\d\d:\d\d,|.*,Chargers free,.*,Tariff id")
)
OCPI_TARIFF = FileKind("tariff", ".json", _begins_with(r'(?s)\{.*"id": "chargeyield-'))
TARIFFS_ARCHIVE = FileKind("set of tariffs", ".zip", _archive_with("tariffs.csv"))
CALENDAR = FileKind("trial's calendar", ".csv", _begins_with("(site,speed,)?date,weekday,(price,unit,)?percent"))
TRIAL_ARCHIVE = FileKind("trial's plan", ".zip", _archive_with("calendars.csv"))
REPORTS = (
    FileKind("deck of slides", ".pptx", _is_office_file),
    FileKind("report", ".pdf", _is_pdf),
    FileKind("report", ".html", _begins_with('(?s).*<meta name="generator" content="chargeyield">')),
    FileKind("report", ".xlsx", _is_office_file),
    FileKind("set of charts", ".zip", _is_charts),
)
