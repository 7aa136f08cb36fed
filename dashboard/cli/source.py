"""From SOURCE and the flags for settings to a project."""

from __future__ import annotations

import argparse
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from dashboard.cli.reading import given, paths
from pricing_core import (
    Fees,
    Filters,
    FitOptions,
    InputError,
    Project,
    ReadOptions,
    SessionLog,
    Settings,
    read_sessions,
)
from pricing_core.demand import NETWORK_OPTIONS
from pricing_core.price_effects import named_sites
from pricing_core.project import Flags, at_site, handed_on, is_project, project_from_bytes, spot_prices_for
from pricing_core.sessions import Upload, load
from pricing_core.site import changed, has_dated_rows, is_spot_prices, parse_setting, read_hourly_costs
from pricing_core.tariffs import calendar_options, dated_prices, is_trial_calendar

_TABLES = (".csv", ".txt", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods")


def _setting(name: str, text: str) -> Any:
    if name == "energy_cost" and Path(text).suffix.lower() in _TABLES:
        data = load(text).data
        if has_dated_rows(data):
            raise InputError(f"{text} holds dated prices, which are read as market prices.", flag="--spot-prices")
        return read_hourly_costs(data)
    return parse_setting(name, text)


def _past_prices(text: str) -> dict[str, Any]:
    if Path(text).suffix.lower() not in _TABLES:
        return {"price_history": dated_prices(text)}
    return calendar_options(load(text).data)


def _price_file(args: argparse.Namespace, uploads: list[Upload]) -> Upload | None:
    """The file of market prices, which is named by its flag or stands among the sources."""
    files = [upload for upload in uploads if is_spot_prices(upload.data)]
    if args.spot_prices not in (None, "none"):
        files.append(load(args.spot_prices))
    if len(files) > 1:
        raise InputError("Several of these files hold market prices. Give one, or join them into one table.")
    if args.spot_column is not None and not files:
        raise InputError("A market can only be chosen from a file of market prices.", flag="--spot-prices")
    if files and files == uploads and args.spot_prices is None:
        raise InputError("Market prices need an export or a project. Give them together.")
    return files[0] if files else None


class Opened(NamedTuple):
    """SOURCE, before any site is fitted."""

    project: Project
    log: SessionLog | None  # None for a project alone, and for the published instance
    flags: Flags
    site: str | None
    speed: str | None


def read_source(args: argparse.Namespace) -> Opened:
    texts = given(args, Settings)
    if "spot_prices" in texts:  # their file is read once the site's clock is known
        texts["spot_prices"] = "none"
    settings = {name: _setting(name, text) for name, text in texts.items()}
    read, filters, fitting = (given(args, kind) for kind in (ReadOptions, Filters, FitOptions))
    if "price_history" in fitting:
        fitting |= _past_prices(fitting.pop("price_history"))
    if "fees" in fitting:
        fitting["fees"] = Fees.parse(fitting["fees"])
    uploads = [] if args.files == ["published"] else [load(path) for path in paths(args)]
    price_file = _price_file(args, uploads)
    uploads = [upload for upload in uploads if upload != price_file]
    for calendar in [upload for upload in uploads if is_trial_calendar(upload.data)]:
        fitting |= calendar_options(calendar.data)
        uploads.remove(calendar)
        if not uploads:
            raise InputError("A trial's calendar needs the export from those weeks. Give them together.")
    saved = [upload for upload in uploads if is_project(upload.data)]
    exports = [upload for upload in uploads if not is_project(upload.data)]
    if len(saved) > 1:
        raise InputError("Several of these files are projects. Give one, with or without its next export.")
    project = project_from_bytes(saved[0].data) if saved else Project(demand=None)
    if not exports:
        if price_file:
            timezone = read.pop("timezone", None)
            settings["spot_prices"] = spot_prices_for(project, None, price_file.data, args.spot_column, timezone)
        if read or filters or fitting:
            raise InputError(
                "Filters and fitting flags apply to session files only. Leave them out, or add the export."
            )
        return Opened(project, None, Flags(settings), None, None)

    # Bad flags are told before a large file is read.
    groups, chosen = fitting.pop("together", ()), Filters(**filters)
    FitOptions(**fitting)
    if not saved:
        changed(project.settings, **settings)
    project = replace(project, read_options=replace(project.read_options, **read))
    log = read_sessions(exports, project.read_options)
    if price_file:
        here = log.select(Filters(site=chosen.site))
        settings["spot_prices"] = spot_prices_for(project, here, price_file.data, args.spot_column)
        if not saved:  # a project may name another currency than the export does, which `open_source` checks
            settings["spot_prices"].check_currency((settings.get("currency") or "").upper() or here.currency)
    network = {name: fitting.pop(name) for name in NETWORK_OPTIONS if name in fitting}
    if groups:
        network["together"] = tuple(named_sites(log, names) for names in groups)
    project = handed_on(replace(project, fit_options=replace(project.fit_options, **network)), log)
    filters = {name: getattr(chosen, name) for name in filters.keys() - {"site", "speed"}}
    return Opened(project, log, Flags(settings, fitting, filters), chosen.site, chosen.speed)


def open_source(args: argparse.Namespace) -> tuple[Project, SessionLog | None]:
    """At the site that the flags name, or else the project's own, or the busiest."""
    project, log, flags, site, speed = read_source(args)
    if log is None:
        project = replace(project, settings=changed(project.settings, **flags.settings))
    else:
        project = at_site(project, log, site, speed, flags)
    if project.demand and (prices := flags.settings.get("spot_prices")):
        prices.check_currency(project.settings.currency or project.demand.currency)
    return project, log
