"""From SOURCE and the flags for settings to a project."""

from __future__ import annotations

import argparse
from dataclasses import replace
from pathlib import Path
from typing import Any

from dashboard.cli.reading import Run, add_reading_flags, given, paths
from dashboard.words.names import POLICY
from dashboard.words.settings import FIT_OPTION, SETTING, setting_label
from pricing_core import Filters, FitOptions, InputError, Project, ReadOptions, SessionLog, Settings, read_sessions
from pricing_core.demand import (
    FIT_CHOICES,
    FIT_LIMITS,
    dated_prices,
    is_trial_calendar,
    named_sites,
    with_trial_calendar,
)
from pricing_core.project import is_project, project_from_bytes
from pricing_core.sessions import load
from pricing_core.site import ENTERED, changed, parse_setting, read_hourly_costs, with_costs

_TABLES = (".csv", ".txt", ".tsv")


def add_model_flags(parser: argparse.ArgumentParser, run: Run, source: str = "SOURCE") -> None:
    add_reading_flags(parser, run, source)
    group = parser.add_argument_group("fitting")
    for option, choices in FIT_CHOICES.items():
        group.add_argument(f"--{option.replace('_', '-')}", choices=choices, help=FIT_OPTION[option].help)
    for option, (least, _) in FIT_LIMITS.items():
        group.add_argument(f"--{option.replace('_', '-')}", type=type(least), metavar="N", help=FIT_OPTION[option].help)
    text = "past prices per kWh, each from its date; or the name of a trial's calendar, a CSV file"
    group.add_argument("--price-history", metavar="DATE=PRICE,...", help=text)
    text = "sites that drivers would swap, and that so change price together in a trial; repeatable"
    group.add_argument("--together", nargs="+", action="append", metavar="SITE", help=text)
    posted = "a group of drivers, as fit lists them, that pays the posted price; repeatable. The others are on contract"
    group.add_argument("--posted-group", dest="posted_groups", action="append", metavar="NAME", help=posted)
    group = parser.add_argument_group("settings")
    more = {"policies": f" From: {', '.join(POLICY)}.", "energy_cost": " Or the name of a CSV file with 24."}
    for setting, words in SETTING.items():
        explained = f"{setting_label(setting)}. {words.help}{more.get(setting, '')}".replace("%", "%%")
        group.add_argument(f"--{setting.replace('_', '-')}", metavar="VALUE", help=explained)
    group.add_argument("--threads", type=int, metavar="N", help="default: one for each core")


def _setting(name: str, text: str) -> Any:
    if name == "energy_cost" and Path(text).suffix.lower() in _TABLES:
        return read_hourly_costs(load(text).data)
    return parse_setting(name, text)


def _calendar_prices(calendar: bytes) -> dict[str, Any]:
    options = with_trial_calendar(FitOptions(), calendar)
    return {"price_history": options.price_history, "trial_calendar": options.trial_calendar}


def _past_prices(text: str) -> dict[str, Any]:
    if Path(text).suffix.lower() not in _TABLES:
        return {"price_history": dated_prices(text)}
    return _calendar_prices(load(text).data)


def _together(log: SessionLog, groups: list[list[str]]) -> dict[str, Any]:
    return {"together": tuple(named_sites(log, names) for names in groups)} if groups else {}


def open_source(args: argparse.Namespace, fit: bool = True) -> tuple[Project, SessionLog | None]:
    changes = {name: _setting(name, text) for name, text in given(args, Settings).items()}
    read, filters, fitting = (given(args, kind) for kind in (ReadOptions, Filters, FitOptions))
    if "price_history" in fitting:
        fitting |= _past_prices(fitting.pop("price_history"))
    groups = fitting.pop("together", ())
    uploads = [] if args.files == ["published"] else [load(path) for path in paths(args)]
    for calendar in [upload for upload in uploads if is_trial_calendar(upload.data)]:
        fitting |= _calendar_prices(calendar.data)
        uploads.remove(calendar)
        if not uploads:
            raise InputError("A trial's calendar needs the export from those weeks. Give them together.")
    saved = [upload for upload in uploads if is_project(upload.data)]
    exports = [upload for upload in uploads if not is_project(upload.data)]
    if len(saved) > 1:
        raise InputError("Several of these files are projects. Give one, with or without its next export.")
    if not exports:
        if read or filters or fitting or groups:
            raise InputError(
                "Filters and fitting flags apply to session files only. Leave them out, or add the export."
            )
        project = project_from_bytes(saved[0].data) if saved else Project(demand=None)
        return replace(project, settings=changed(project.settings, **changes)), None
    if saved:
        project = project_from_bytes(saved[0].data)
        project = replace(project, read_options=replace(project.read_options, **read))
        project = project.continued_with(log := read_sessions(exports, project.read_options))
        fitting |= _together(log, groups)
        if filters or fitting:
            chosen = replace(project.filters, **filters), replace(project.fit_options, **fitting)
            project = replace(project, filters=chosen[0], fit_options=chosen[1]).fitted_to(log)
        assert project.demand is not None
        settings = (
            with_costs(project.settings, project.costs, project.demand) if filters.get("site") else project.settings
        )
        project = replace(
            project, settings=changed(settings, **changes), costs=() if changes.keys() & ENTERED else project.costs
        )
        return project if fit else replace(project, filters=replace(project.filters, site=filters.get("site"))), log
    options = {"read_options": ReadOptions(**read), "filters": Filters(**filters), "fit_options": FitOptions(**fitting)}
    project = Project(demand=None, settings=changed(Settings(), **changes), **options)  # type: ignore[arg-type]
    log = read_sessions(uploads, project.read_options)
    project = replace(project, fit_options=replace(project.fit_options, **_together(log, groups)))
    return project.fitted_to(log) if fit else project, log
