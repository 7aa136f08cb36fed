"""Opening a project at one of a log's sites."""

from __future__ import annotations

from dataclasses import replace

from pricing_core.notices import Notice, Remark
from pricing_core.price_effects import PriceMemory
from pricing_core.project.belonging import (
    NO_FLAGS,
    Flags,
    noted,
    noted_at,
    open_place,
    record_of,
    renamed,
    site_inputs,
    with_record,
)
from pricing_core.project.contents import AnyProject, Contents
from pricing_core.project.origin import Origin
from pricing_core.project.record import BOTH, SHARED_AMOUNTS, Place
from pricing_core.sessions import Filters, SessionLog, main_speed


def last_speed(project: Contents, site: str) -> str | None:
    """The one at which the site was last open."""
    opened = [each.place.speed for each in project.records if each.place.site == site and each.filters is not None]
    return opened[-1] if opened else None


def _following_merged_sites(project: AnyProject, log: SessionLog) -> AnyProject:
    """A merged site is named after its parts, so its name changes when an export lacks one of them or has a new one."""
    parts_before = dict(project.origin.merged_sites)
    if parts_before == log.merged_sites:
        return project
    absorbed = {part for site, parts in parts_before.items() for part in parts if part != site}
    site_of = {part: site for site in log.sites() for part in log.merged_sites.get(site, (site,))}
    latest_first = dict.fromkeys(record.place.site for record in reversed(project.records))
    known = [site for site in latest_first if site not in absorbed]
    taken = set(known)
    for site in known:
        names = {site_of[part] for part in parts_before.get(site, (site,)) if part in site_of}
        if len(names) == 1 and names.isdisjoint(taken):
            taken |= names
            project = renamed(project, site, names.pop())
    return project


def matched(project: AnyProject, log: SessionLog) -> AnyProject:
    """Noted, and with the open site's record under the place that it has in this log.

    One of two exports may name no site, and a record of all chargers may meet a log that has only one kind.
    """
    place = open_place(project)
    project = _following_merged_sites(noted(project), log)
    sites = list(log.sites())
    if place is None:
        return project
    if len(sites) == 1 and "" in (place.site, sites[0]):
        project = renamed(project, place.site, sites[0])
    record = project.records[-1]
    if place.speed == BOTH and record.place.site in sites:
        found = Place.of(log.select(Filters(site=record.place.site)))
        project = with_record(replace(project, records=project.records[:-1]), replace(record, place=found))
    return project


def _chosen(project: Contents, log: SessionLog, filters: Filters) -> tuple[Filters, list[str]]:
    """The filters with a site and a speed wherever there are several, and what to say of those choices."""
    notes: list[str] = []
    if filters.site is None and len(sites := log.select(filters).sites()) > 1:
        filters = replace(filters, site=next(iter(sites)))
        text = f"The file has {len(sites)} sites, and the busiest is used: {filters.site}."
        notes.append(Notice(text, "--site picks another"))
    at_the_site = log.select(replace(filters, speed=None))
    place = Place.of(at_the_site)
    speeds = at_the_site.speeds()
    if filters.speed is None and not filters.charger_types:
        last = last_speed(project, place.site)
        filters = replace(filters, speed=last if len(speeds) > 1 and last else main_speed(speeds))
    if filters.speed in speeds and len(speeds) > 1:
        counts = f"{speeds[filters.speed]:,} of {sum(speeds.values()):,} sessions"
        apart = (
            f"Rapid and slow chargers get separate advice. These figures are for the {filters.speed} ones: {counts}."
        )
        notes.append(Remark(apart, "--speed picks the others"))
    return filters, notes


def _owning_the_same(project: AnyProject, place: Place) -> AnyProject:
    """A refit may give the open site another name or speed. Its own amounts must not become the defaults by that."""
    before = open_place(project)
    if before is None or before == place:
        return project
    record = record_of(project, place)
    own = {*record.own, *record_of(project, before).own}
    return with_record(project, replace(record, own=tuple(name for name in SHARED_AMOUNTS if name in own)))


def _opened(project: AnyProject, log: SessionLog, filters: Filters, flags: Flags, as_it_is: bool) -> AnyProject:
    """If `as_it_is`, the project's own fields are taken to be about the site, and otherwise its record is."""
    filters, notes = _chosen(project, log, filters)
    selected = log.select(filters)
    earlier = project.earlier
    if as_it_is:
        project = noted_at(_owning_the_same(project, Place.of(selected)), Place.of(selected), selected.currency)
    inputs = site_inputs(project, selected, flags)
    fitted = inputs.log
    demand = inputs.fit()
    origin = Origin(
        name=fitted.name,
        rows=fitted.rows,
        dropped=tuple(fitted.dropped.items()),
        mapping=tuple(fitted.mapping.items()),
        warnings=(*notes, *fitted.warnings),
        doubts=tuple(text for text in fitted.warnings if not isinstance(text, Remark)),
        speed=inputs.record.place.speed,
        last_day=log.sessions["start"].iloc[-1].date(),
        merged_sites=tuple(log.merged_sites.items()),
    )
    whole_fit = earlier is not None and PriceMemory.of(earlier) == inputs.record.earlier
    return replace(
        with_record(project, inputs.record),
        demand=demand,
        settings=inputs.settings,
        filters=replace(inputs.filters, site=filters.site, speed=filters.speed),
        fit_options=inputs.fit_options,
        scenarios=inputs.record.scenarios,
        earlier=earlier if whole_fit else inputs.record.earlier,
        origin=origin,
    )


def refitted(project: AnyProject, log: SessionLog) -> AnyProject:
    """With the demand fitted afresh, under the project's own filters, options and settings."""
    return noted(_opened(project, log, project.filters, NO_FLAGS, as_it_is=True))


def at_site(
    project: AnyProject, log: SessionLog, site: str | None = None, speed: str | None = None, flags: Flags = NO_FLAGS
) -> AnyProject:
    """The project opened at a site: by default the open one, or else the busiest.

    Amounts among the flags are that site's own if it was named, and otherwise those of all sites.
    """
    new = project.demand is None and not project.records
    filters = replace(project.filters if new else Filters(), **flags.filters)
    project = matched(project, log)
    named = site is not None
    if site is None:
        site = _open_site(project, log)
    opened = _opened(project, log, replace(filters, site=site, speed=speed or filters.speed), flags, as_it_is=new)
    if named:
        record = opened.records[-1]
        own = {*record.own, *flags.settings}
        opened = with_record(opened, replace(record, own=tuple(name for name in SHARED_AMOUNTS if name in own)))
    return noted(opened)


def _open_site(project: Contents, log: SessionLog) -> str | None:
    """None where the log leaves no choice, or the project has made none."""
    if not project.records:
        return project.filters.site
    site = project.records[-1].place.site
    sites = log.sites()
    if site in sites:
        return site if len(sites) > 1 else None
    return project.filters.site
