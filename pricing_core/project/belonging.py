"""What belongs to which site: from the open site's fields to its record, and from a record to a site's fit."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from pricing_core.demand import Demand, FitOptions, fit_demand
from pricing_core.errors import InputError
from pricing_core.price_effects import PriceMemory
from pricing_core.project.contents import AnyProject, Contents
from pricing_core.project.record import BOTH, SHARED_AMOUNTS, Place, SharedCosts, SiteRecord, only
from pricing_core.sessions import RAPID, SLOW, Filters, SessionLog
from pricing_core.site import IN_MONEY, OF_A_SITE, Settings, changed


@dataclass(frozen=True)
class Flags:
    """One command's, by field. They outrank what the project holds, at each site that the command is about."""

    settings: Mapping[str, Any] = field(default_factory=dict)
    fit_options: Mapping[str, Any] = field(default_factory=dict)
    filters: Mapping[str, Any] = field(default_factory=dict)  # the dates and the charger types

    def without_amounts(self) -> Flags:
        """For a site that bills in another currency than the one that they were meant in."""
        return replace(self, settings={name: value for name, value in self.settings.items() if name not in IN_MONEY})


NO_FLAGS = Flags()


def shows_a_price(log: SessionLog) -> bool:
    return any((log.sessions[column].to_numpy() > 0).any() for column in ("cost", "price_per_kwh"))


def _is_slow(demand: Demand) -> bool:
    return demand.identity.endswith(f"({SLOW})")


def open_place(project: Contents) -> Place | None:
    """None for the published instance."""
    if project.demand is None:
        return None
    site = "" if project.demand.name == project.origin.name else project.demand.name
    if project.origin.speed is not None:
        return Place(site, project.origin.speed)
    if project.filters.speed is not None:
        return Place(site, project.filters.speed)
    return Place(site, SLOW if _is_slow(project.demand) else RAPID)


def record_of(project: Contents, place: Place, priced: bool = True) -> SiteRecord:
    """The place's, or else a new one. `priced` says whether its sessions show a price."""
    for record in project.records:
        if record.place == place:
            return record
    if priced or not project.costs:
        return SiteRecord(place)
    return SiteRecord(place, Settings(price=project.costs[0].price))


def with_record(project: AnyProject, record: SiteRecord) -> AnyProject:
    """It goes last, so that the order tells which of a site's speeds was open most lately."""
    return replace(project, records=(*(each for each in project.records if each.place != record.place), record))


def shared_in(project: Contents, currency: str | None) -> SharedCosts:
    """The entry for this currency, or else one that holds in it."""
    if not project.costs and project.demand is None and not project.records:
        return SharedCosts(currency, project.settings)
    for entry in project.costs:
        if entry.currency == currency:
            return entry
    for entry in project.costs:
        if entry.holds_in(currency):
            return entry
    return SharedCosts(currency, Settings())


def _is_of(place: Place, fit: Demand | None) -> bool:
    if fit is None or place.site not in ("", fit.name):
        return False
    return place.speed == BOTH or _is_slow(fit) == (place.speed == SLOW)


def noted_at(project: AnyProject, place: Place, currency: str | None) -> AnyProject:
    """With the project's own fields written into the record of this place, and its amounts into those of all sites."""
    record = record_of(project, place)
    settings = project.settings
    shared = shared_in(project, currency)
    earlier = record.earlier
    if _is_of(place, project.earlier if isinstance(project.earlier, Demand) else project.demand):
        earlier = None if project.earlier is None else PriceMemory.of(project.earlier)
    record = replace(
        record,
        entered=only(settings, (*OF_A_SITE, *record.own)),
        fit_options=project.fit_options.in_network(FitOptions()),
        filters=replace(project.filters, site=None, speed=None),
        scenarios=project.scenarios,
        earlier=earlier,
    )
    amounts = {name: getattr(shared.entered if name in record.own else settings, name) for name in SHARED_AMOUNTS}
    try:
        entry = replace(shared, entered=Settings(**amounts))
    except InputError:  # a floor for all sites that only this site's own cap allows
        entry = shared
    others = tuple(each for each in project.costs if each != shared)
    return with_record(replace(project, costs=(entry, *others)), record)


def noted(project: AnyProject) -> AnyProject:
    """With the open site's record brought up to date."""
    if project.demand is None or (place := open_place(project)) is None:
        return project
    latest = PriceMemory.of(project.demand)
    project = noted_at(project, place, project.demand.currency)
    return with_record(project, replace(project.records[-1], latest=latest))


class SiteInputs(NamedTuple):
    """What one place is fitted from, and advised under."""

    record: SiteRecord
    log: SessionLog  # of its sessions within the filters
    filters: Filters  # the dates and the charger types
    fit_options: FitOptions
    settings: Settings

    @property
    def log_with_vat(self) -> SessionLog:
        """Typed prices include VAT, so beside net amounts the fit needs the rate that the operator gave."""
        return self.log if self.settings.vat is None else replace(self.log, vat_percent=self.settings.vat)

    def fit(self) -> Demand:
        demand = fit_demand(self.log_with_vat, self.fit_options, earlier=self.record.earlier)
        return replace(demand, vat_percent=self.log.vat_percent)


def site_inputs(project: Contents, log: SessionLog, flags: Flags = NO_FLAGS) -> SiteInputs:
    """The one rule for what holds at a site, which every page, command and report goes by.

    Args:
        project: One that is `noted`.
        log: The sessions of one place.
        flags: They outrank the record, which outranks what was entered for all sites.
    """
    record = record_of(project, Place.of(log), shows_a_price(log))
    filters = replace(record.filters or Filters(), **flags.filters)
    if filters != Filters():
        log = log.select(filters)
    shared = shared_in(project, log.currency).entered
    values = {name: getattr(shared, name) for name in SHARED_AMOUNTS}
    values |= {name: getattr(record.entered, name) for name in (*OF_A_SITE, *record.own)}
    options = record.fit_options.in_network(project.fit_options)
    settings = changed(replace(project.settings, **values), **flags.settings)
    if settings.flat_price is None and "policies" not in flags.settings:  # its policy goes with it
        settings = changed(settings, flat_price=None)
    return SiteInputs(record, log, filters, replace(options, **flags.fit_options), settings)


def renamed(project: AnyProject, site: str, name: str) -> AnyProject:
    """With a site's records under another name, in place of any that were there."""
    replaced = {Place(name, record.place.speed) for record in project.records if record.place.site == site}
    records = []
    for record in project.records:
        if record.place.site == site:
            records.append(replace(record, place=Place(name, record.place.speed)))
        elif record.place not in replaced:
            records.append(record)
    return replace(project, records=tuple(records))
