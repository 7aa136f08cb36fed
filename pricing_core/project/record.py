"""What a project keeps for each site and speed, and what it keeps for all of them."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

from pricing_core.demand import FitOptions
from pricing_core.price_effects import PriceMemory
from pricing_core.project.scenario import Scenario
from pricing_core.sessions import SPEEDS, Filters, SessionLog
from pricing_core.site import IN_MONEY, OF_A_SITE, Settings, settings_in

BOTH = "all"
COSTS = tuple(settings_in("cost"))
SHARED_AMOUNTS = tuple(name for name in IN_MONEY if name not in OF_A_SITE)  # the costs, VAT and the price limits


class Place(NamedTuple):
    """Chargers that are fitted together."""

    site: str  # empty where the export names none
    speed: str  # "rapid", "slow", or BOTH

    @classmethod
    def of(cls, log: SessionLog) -> Place:
        """For a log of one site."""
        speeds = list(log.speeds())
        return cls(str(log.sessions["site"].iloc[0]), speeds[0] if len(speeds) < len(SPEEDS) else BOTH)


@dataclass(frozen=True)
class SiteRecord:
    """All that was entered for one place, and measured there.

    Attributes:
        entered: Of these, `OF_A_SITE` count, and those named in `own`.
        own: The `SHARED_AMOUNTS` that were entered for it. For the others it takes the defaults.
        fit_options: Without those of the whole network. Its trial's calendar is among them.
        filters: None until the place has been opened.
        earlier, latest: What the exports before the present one showed of prices, and what is known with this one.
    """

    place: Place
    entered: Settings = field(default_factory=Settings)
    own: tuple[str, ...] = ()
    fit_options: FitOptions = field(default_factory=FitOptions)
    filters: Filters | None = None
    scenarios: tuple[Scenario, ...] = ()
    earlier: PriceMemory | None = None
    latest: PriceMemory | None = None


@dataclass(frozen=True)
class SharedCosts:
    """The defaults: the `SHARED_AMOUNTS` of the sites that bill in one currency, where they have none of their own."""

    currency: str | None  # of the export
    entered: Settings
    price: float | None = None  # for a site that has no record yet, and whose sessions show no price

    def holds_in(self, currency: str | None) -> bool:
        return self.currency is None or currency is None or self.currency == currency


def only(settings: Settings, names: tuple[str, ...]) -> Settings:
    return Settings(**{name: getattr(settings, name) for name in names})
