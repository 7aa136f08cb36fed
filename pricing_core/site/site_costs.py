"""What the operator has entered for each site that no export tells: today's price, and the costs."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

from pricing_core.demand import Demand
from pricing_core.site.settings import Settings, settings_in

ENTERED = ("price", *settings_in("cost"))


@dataclass(frozen=True)
class SiteCosts:
    site: str | None  # None for all the sites that have no entry of their own
    currency: str | None  # of the export, at the site where it was entered
    entered: Settings  # of which only ENTERED counts

    @classmethod
    def of(cls, site: str | None, demand: Demand, settings: Settings) -> SiteCosts:
        return cls(site, demand.currency, Settings(**{name: getattr(settings, name) for name in ENTERED}))


def with_entry(entries: Sequence[SiteCosts], entry: SiteCosts) -> tuple[SiteCosts, ...]:
    return (*(each for each in entries if each.site != entry.site), entry)


def with_costs(settings: Settings, entries: Sequence[SiteCosts], demand: Demand) -> Settings:
    """The settings with the site's own entry, or else the one for all sites.

    That one holds only in its own currency, and its price only where the export shows none.
    """
    by_site = {entry.site: entry for entry in entries}
    if not (entry := by_site.get(demand.name, by_site.get(None))):
        return settings
    other_money = entry.currency and demand.currency and entry.currency != demand.currency
    entered = Settings() if other_money else entry.entered
    if entry.site is None and demand.price_per_kwh:
        entered = replace(entered, price=None)
    return replace(settings, **{name: getattr(entered, name) for name in ENTERED})
