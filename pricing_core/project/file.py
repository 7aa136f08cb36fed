"""Opening a project file, of this format or an earlier one."""

from __future__ import annotations

import json
import re
from dataclasses import replace
from pathlib import Path

from pydantic import ValidationError

from pricing_core.errors import InputError
from pricing_core.notices import Notice
from pricing_core.project.model import ADAPTER, FORMAT, FORMAT_VERSION, Project
from pricing_core.sessions import decode, load
from pricing_core.tariffs import BillCheck


def is_project(data: bytes) -> bool:
    return data[:20].strip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"{") and bool(
        re.search(rb'"format_version"|"chargeyield-project"', data[:2_000_000].replace(b"\0", b""))
    )


def _from_format_1(project: Project) -> Project:
    """Later fields have defaults that mean one kind of day and no queue.

    Format 1 did not tell remarks from other warnings, and wrote the command line's flags into them.
    """
    flag = re.compile(r" \((--[^)]*)\)")

    def plain(texts: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(Notice(flag.sub("", text), ", ".join(flag.findall(text))) for text in texts)

    origin, demand = project.origin, project.demand
    if demand:
        warnings = plain(demand.warnings)
        remarks = tuple(text for text in warnings if text.startswith("Daily counts"))
        demand = replace(demand, warnings=warnings, remarks=remarks)
    origin = replace(origin, warnings=plain(origin.warnings), doubts=plain(origin.doubts))
    return replace(project, demand=demand, origin=origin)


def _from_format_3(project: Project) -> Project:
    """One site's calendar was kept as past prices, which never end: its turns, and then the middle of its prices.

    Entries of `costs` stay as they are, and stand in for the records that a site does not have yet.
    """
    history = project.fit_options.price_history
    prices = [price for _, price in history]
    took_turns = len(prices) > 4 and len(set(prices[:-1])) <= 3
    if not (took_turns and prices[-1] == round((min(prices) + max(prices)) / 2, 4)):
        return project
    return replace(project, fit_options=replace(project.fit_options, price_history=(), site_calendar=history))


def _from_format_4(project: Project) -> Project:
    """No tariff was billed as OCPI, but one that was known not to give the bills fails that check too."""
    demand = project.demand
    if demand is None or demand.prices is None:
        return project
    prices = demand.prices
    if prices.tariff is None:
        passed = not prices.only_an_average or bool(prices.by_clock)
    else:
        passed = not prices.tariff.unexplained
    return replace(project, demand=replace(demand, prices=replace(prices, check=BillCheck(passed=passed))))


def project_from_bytes(data: bytes) -> Project:
    try:
        text = decode(data)
        body = json.loads(text)
    except (ValueError, RecursionError):
        raise InputError(
            "The project file is damaged: it is not whole JSON. Open an earlier copy, or fit the export again."
        ) from None
    if (
        not isinstance(body, dict)
        or body.get("format") != FORMAT
        or type(version := body.get("format_version")) is not int
        or version < 1
    ):
        raise InputError(
            "This is not a chargeyield project. Choose a file that was saved as one from the Report page.",
            flag="--out of the fit command",
        )
    if version > FORMAT_VERSION:
        raise InputError(
            f"The project has format version {version}, from a newer chargeyield; this one reads up "
            f"to {FORMAT_VERSION}. Update chargeyield."
        )
    try:
        project = ADAPTER.validate_json(text)
        project.to_bytes()
    except ValidationError as error:
        first = error.errors()[0]
        raise InputError(
            f"The project file is damaged at {'.'.join(map(str, first['loc']))}: {first['msg']}. Open an earlier copy."
        ) from None
    except ValueError:
        raise InputError(
            "The project file is damaged: it holds a number that is not finite. Open an earlier copy."
        ) from None
    if version < 3 and project.demand:  # these fitted rapid and slow chargers together, and joined no rows or sites
        as_written = replace(project.read_options, row_joining="off", site_merging="off")
        project = replace(project, filters=replace(project.filters, speed="all"), read_options=as_written)
    if version == 3:
        project = _from_format_3(project)
    if version <= 4:
        project = _from_format_4(project)
    return _from_format_1(project) if version == 1 else project


def load_project(path: str | Path) -> Project:
    """Open a project that this or any earlier release saved.

    Args:
        path: Of its JSON file.

    Raises:
        InputError: The file is missing, damaged, not a project, or from a newer release.
    """
    return project_from_bytes(load(path).data)
