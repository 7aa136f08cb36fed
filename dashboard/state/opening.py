"""From files to a project with its sessions. Nothing here changes the open work, so a bad file loses nothing."""

from __future__ import annotations

from dataclasses import asdict, replace
from typing import Any, NamedTuple

from dashboard.state.sample import sample
from pricing_core import Filters, InputError, Project, ReadOptions, SessionLog, read_sessions
from pricing_core.booked import build_problem, no_coarser
from pricing_core.project import (
    WITH_DEFAULTS,
    Flags,
    Overruled,
    at_site,
    entered_at,
    is_project,
    matched,
    open_place,
    overruled,
    project_from_bytes,
    refitted,
    remembered,
    with_defaults,
)
from pricing_core.sessions import Upload
from pricing_core.site import IN_MONEY, OF_A_SITE, reset
from pricing_core.tariffs import calendar_options, is_trial_calendar

# The reading options that are about the sites, and so hold whatever the layout of their export.
OF_THE_SITES = ("timezone", "longest_stay_h", "site_merging", "merge_sites", "part_sites")


class OpenWork(NamedTuple):
    project: Project
    log: SessionLog | None = None
    uploads: tuple[Upload, ...] = ()  # the files that the log was read from


class Arrival(NamedTuple):
    """What an export made of the project that it met."""

    before: Project
    after: Project
    continued: bool  # or else it started a new project
    overruled: tuple[Overruled, ...] = ()


class Unread(NamedTuple):
    """Files that need the operator's help."""

    uploads: tuple[Upload, ...]  # the exports come first, and then any project or calendar that came with them
    options: ReadOptions  # as tried so far
    error: InputError


class Loaded(NamedTuple):
    opened: OpenWork
    arrival: Arrival | None  # None if there was no export among the files
    is_other_work: bool  # than was open before


def load_files(
    present: OpenWork, uploads: tuple[Upload, ...], corrections: ReadOptions, afresh: bool
) -> Loaded | Unread:
    """Exports, a project and a trial's calendar, or some of these."""
    calendars = tuple(upload for upload in uploads if is_trial_calendar(upload.data))
    projects = tuple(upload for upload in uploads if upload not in calendars and is_project(upload.data))
    exports = tuple(upload for upload in uploads if upload not in (*calendars, *projects))
    if len(projects) > 1:
        raise InputError("Several of these files are projects. Open one at a time.")
    opened = OpenWork(project_from_bytes(projects[0].data)) if projects else present
    arrival = None
    if exports:
        try:
            continued = None if afresh else _continued(opened, exports, corrections)
            after = continued or _started(opened.project, exports, corrections)
            build_problem(after.project.source, after.project.settings)
        except InputError as error:
            return Unread((*exports, *projects, *calendars), corrections, error.with_traceback(None))
        arrival = _arrival(opened.project, after, continued is not None)
        opened = after
    for calendar in calendars:
        if opened.log is None:
            raise InputError("A trial's calendar needs the export from those weeks. Load them together.")
        opened = fitted_again(
            opened, fit_options=replace(opened.project.fit_options, **calendar_options(calendar.data))
        )
    started_anew = arrival is not None and not arrival.continued
    return Loaded(opened, arrival, is_other_work=bool(projects) or started_anew)


def _arrival(before: Project, after: OpenWork, continued: bool) -> Arrival:
    assert after.log is not None
    gave_way = overruled(before, after.project, after.log) if continued else []
    return Arrival(before, after.project, continued, tuple(gave_way))


def _started(before: Project, exports: tuple[Upload, ...], options: ReadOptions) -> OpenWork:
    """A new project. It takes the run's settings from the one before, and nothing that is about a site."""
    settings = reset(before.settings, (*OF_A_SITE, *IN_MONEY, "demand_scale", "objective"))
    project = Project(demand=None, settings=settings, organisation=before.organisation, read_options=options)
    log = read_sessions(exports, options)
    return OpenWork(project.fitted_to(log), log, exports)


def _continued(present: OpenWork, exports: tuple[Upload, ...], corrections: ReadOptions) -> OpenWork | None:
    """The project on these exports, or None if they hold none of its sites."""
    project = present.project
    if project.demand is None or project is sample()[0]:  # nobody has entered anything in the untouched sample
        return None
    corrected = {name: value for name, value in asdict(corrections).items() if value != getattr(ReadOptions, name)}
    options = replace(project.read_options, **corrected)
    is_awaited = present.log is None and project.origin.name == " + ".join(upload.name for upload in exports)
    try:
        log = read_sessions(exports, options)
    except InputError:
        if is_awaited:
            raise
        options = replace(corrections, **{name: getattr(options, name) for name in OF_THE_SITES})
        try:
            log = read_sessions(exports, options)
        except InputError:
            return None
    if not _has_its_sites(present, log, is_awaited):
        return None
    project = replace(project, read_options=options)
    if project.name not in log.sites():  # another of its sites is
        project = replace(project, filters=replace(project.filters, site=None))
    return OpenWork(project.continued_with(log), log, exports)


def _has_its_sites(present: OpenWork, log: SessionLog, is_awaited: bool) -> bool:
    """Sites are known by their names. The export's dates and its file's name play no part in that."""
    project = present.project
    place = open_place(project)
    assert project.demand is not None and place is not None
    sites = log.sites()
    if place.site and place.site in sites:
        return _same_money(project.demand.currency, log.select(Filters(site=place.site)).currency)
    if len(sites) == 1 and "" in (place.site, *sites):
        is_known = any(site and site == record.place.site for site in sites for record in project.records)
        return is_known or is_awaited or _is_the_unnamed_site(present, log)
    if is_awaited and not place.site:
        return True
    return any(record.place.site and record.place.site in sites for record in matched(project, log).records)


def _same_money(one: str | None, other: str | None) -> bool:
    return one is None or other is None or one == other


def _is_the_unnamed_site(present: OpenWork, log: SessionLog) -> bool:
    """Exports of one site agree on the days that they share. If they share none, the same columns have to do."""
    project = present.project
    assert project.demand is not None
    if not _same_money(project.demand.currency, log.currency):
        return False
    if present.log is not None and len(present.log.sites()) == 1:
        known, starts = present.log.sessions["start"], log.sessions["start"]
        shared = starts[starts.between(known.iloc[0], known.iloc[-1])]
        if not shared.empty:
            return bool(shared.isin(known).mean() > 0.5)
    differing = {role for role, _ in log.mapping.items() ^ set(project.origin.mapping)}
    return differing <= {"session"}  # the session's id is taken only in an export that repeats it


def fitted_again(present: OpenWork, **changes: Any) -> OpenWork:
    """With changes to how the open site is read, filtered or fitted."""
    assert present.log is not None
    before, log = present.project, present.log
    project = replace(before, **changes)
    if "read_options" in changes:
        log = read_sessions(present.uploads, project.read_options)
    if "read_options" in changes and "filters" not in changes:
        project = _read_again(project, present.log, log)
    else:
        project = refitted(project, log)
    if log is not present.log or project.fit_options.for_another_site() != before.fit_options.for_another_site():
        project = remembered(project, log)
    if open_place(project) == open_place(before):
        settings = no_coarser(before.source, before.settings, project.source, project.settings)
        project = replace(project, settings=settings)
    return OpenWork(project, log, present.uploads)


def _read_again(project: Project, before: SessionLog, log: SessionLog) -> Project:
    """Other columns may give other sites. If the open one is gone, what was entered for it stays in its record."""
    if log.mapping == before.mapping and log.sites().keys() == before.sites().keys():
        return refitted(project, log)
    filters = replace(project.filters, site=None, speed=None)
    if log.mapping.get("charger_type") != before.mapping.get("charger_type"):
        filters = replace(filters, charger_types=())
    if project.name in log.sites():
        return refitted(replace(project, filters=replace(filters, site=project.name)), log)
    if len(log.sites()) == len(before.sites()) == 1:
        return refitted(replace(project, filters=filters), log)
    if len(before.sites()) == 1:
        project = _with_its_costs_as_defaults(project)
    dates = {name: day for name in ("first_day", "last_day") if (day := getattr(filters, name))}
    return at_site(replace(project, filters=filters), log, flags=Flags(filters=dates))


def _with_its_costs_as_defaults(project: Project) -> Project:
    """Costs that were entered for the whole file hold at each of the sites that it turns out to have."""
    place = open_place(project)
    assert project.demand is not None and place is not None
    entered = entered_at(project, place)
    costs = {name: entered[name] for name in WITH_DEFAULTS if entered[name] is not None}
    return with_defaults(project, project.demand.currency, costs)
