"""From one export to the next: what is remembered of every site, and what a later export overrules."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from pricing_core.demand import Demand, price_memory
from pricing_core.errors import InputError
from pricing_core.price_effects import PriceMemory, at_rate, vat_factor
from pricing_core.project.belonging import noted, record_of, shows_a_price, site_inputs
from pricing_core.project.contents import AnyProject, Contents
from pricing_core.project.opening import matched
from pricing_core.project.record import BOTH, Place, SiteRecord
from pricing_core.sessions import FEWEST_TO_FIT, Filters, SessionLog


def remembered(project: AnyProject, log: SessionLog, only_at: Place | None = None) -> AnyProject:
    """With what this export shows of prices noted for its sites, since the next may no longer show it."""
    project = noted(project)
    records = {record.place: record for record in project.records}
    open_place = project.records[-1].place
    groups = log.groups()
    if only_at is not None:
        groups = {name: group for name, group in groups.items() if group.site in (None, only_at.site)}
    for count, part in log.split(groups).values():
        if count < FEWEST_TO_FIT or Place.of(its_log := part()) == open_place:
            continue
        try:
            inputs = site_inputs(project, its_log)
            options = inputs.fit_options
            typed = inputs.settings.price or options.trial_calendar or options.trial_calendar_index
            if typed or shows_a_price(its_log):
                latest = price_memory(inputs.log_with_vat, inputs.fit_options, inputs.record.earlier)
                records[inputs.record.place] = replace(
                    inputs.record, latest=replace(latest, vat_percent=its_log.vat_percent)
                )
        except InputError:  # it cannot be fitted, and says so when it is opened
            continue
    records[open_place] = records.pop(open_place)
    return replace(project, records=tuple(records.values()))


def with_price_everywhere(project: AnyProject, log: SessionLog) -> AnyProject:
    """With the open site's price entered at every site of that speed that has none, in an export that shows none."""
    project = noted(project)
    records = {record.place: record for record in project.records}
    here = project.records[-1]
    for site, speed in log.sessions.groupby(["site", "speed"], observed=True).groups:
        record = record_of(project, Place(site, speed), priced=False)
        if record.entered.price is None and here.place.speed in (speed, BOTH):
            records[record.place] = replace(record, entered=replace(record.entered, price=here.entered.price))
    records[here.place] = records.pop(here.place)
    return remembered(replace(project, records=tuple(records.values())), log)


def is_later(project: Contents, log: SessionLog) -> bool:
    """Whether this export reaches beyond the days that the project has seen."""
    demand = project.demand
    if demand is None:
        return False
    origin = project.origin
    end = log.sessions["start"].iloc[-1].date()
    if origin.last_day is not None:
        return end > origin.last_day
    is_the_same_export = log.name == origin.name and log.rows == origin.rows
    return not is_the_same_export and end > demand.last_day


def _anchored(memory: PriceMemory | None, record: SiteRecord) -> PriceMemory | None:
    """Where the export showed no price, the one that was typed in for it is its first price from now on."""
    if memory is None or not record.entered.price:
        return memory
    rate = record.entered.price / vat_factor(memory.amounts, memory.vat_percent)
    prices = at_rate(memory.prices, rate)
    if not (prices.first_price or prices.anchor):
        prices = replace(prices, first_price=rate + prices.markup)
    return replace(memory, prices=prices)


def _moved_on(record: SiteRecord, priced: set[Place]) -> SiteRecord:
    entered = record.entered
    options = replace(record.fit_options, chargers_today=None)
    if record.place in priced:
        entered = replace(entered, price=None)
    return replace(
        record,
        entered=entered,
        fit_options=options,
        filters=None if record.filters is None else replace(record.filters, first_day=None, last_day=None),
        earlier=_anchored(record.earlier if record.latest is None else record.latest, record),
        latest=None,
    )


def handed_on(project: AnyProject, log: SessionLog) -> AnyProject:
    """Ready to be opened on this export. If it is a later one, the project is left with no site open."""
    project = _without_empty_filters(project, log)
    if not is_later(project, log):
        return project
    assert project.demand is not None
    last_fit = project.demand
    project = matched(project, log)
    billed = log.sessions[(log.sessions[["cost", "price_per_kwh"]] > 0).any(axis=1)]
    priced = {Place(site, speed) for site, speed in billed.groupby(["site", "speed"], observed=True).groups}
    priced |= {Place(place.site, BOTH) for place in priced}
    records = tuple(_moved_on(record, priced) for record in project.records)
    return replace(project, demand=None, earlier=_with_anchor(last_fit, records[-1]), records=records)


def _with_anchor(fit: Demand, record: SiteRecord) -> Demand:
    if record.earlier is None:
        return fit
    if fit.prices.indexed or fit.prices.sensitivity.indexed:  # the record has them at the price that was typed in
        return replace(fit, prices=record.earlier.prices)
    return replace(fit, prices=replace(fit.prices, first_price=record.earlier.prices.first_price))


def _without_empty_filters(project: AnyProject, log: SessionLog) -> AnyProject:
    """Dates or charger types that leave a site no session in this export would keep it from being opened."""
    if project.demand is None:
        return project
    project = noted(project)
    records = tuple(replace(record, filters=_usable_filters(record, log)) for record in project.records)
    at_the_open_site = records[-1].filters or Filters()
    filters = replace(at_the_open_site, site=project.filters.site, speed=project.filters.speed)
    return replace(project, records=records, filters=filters)


def _usable_filters(record: SiteRecord, log: SessionLog) -> Filters | None:
    filters = record.filters
    if filters is None or filters == Filters() or record.place.site not in log.sites():
        return filters
    for fewer in (filters, Filters(charger_types=filters.charger_types), replace(filters, charger_types=())):
        with suppress(InputError):
            log.select(replace(fewer, site=record.place.site or None))
            return fewer
    return Filters()


class Overruled(NamedTuple):
    """Something that was entered, and gave way to a new export."""

    place: Place
    name: str  # of the field
    value: float | str | tuple[str, ...]


def overruled(before: Contents, after: Contents, log: SessionLog) -> list[Overruled]:
    """What was entered in a project, and is gone now that it has been continued with this export."""
    found = []
    for record in matched(before, log).records:
        now = _may_give_way(record_of(after, record.place))
        for name, value in _may_give_way(record).items():
            if value is not None and now[name] is None:
                found.append(Overruled(record.place, name, value))
    return found


def _may_give_way(record: SiteRecord) -> dict[str, float | str | tuple[str, ...] | None]:
    filters = record.filters or Filters()
    return {
        "price": record.entered.price,
        "chargers_today": record.fit_options.chargers_today,
        "first_day": filters.first_day,
        "last_day": filters.last_day,
        "charger_types": filters.charger_types or None,
    }
