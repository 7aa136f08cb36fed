"""A scenario: a name and a few changes to a site's facts. It holds only the changes, so it follows the facts."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from typing import Any

from pricing_core.booked import Published, build_market
from pricing_core.demand import Demand
from pricing_core.errors import InputError
from pricing_core.site import BESIDE_WALK_INS, SPECS, Settings, Site, bands_of, is_free, trying

PRICES = ("today", "own", "advised", "best")
PRICE_CHANGE_LIMITS = (-90.0, 500.0)  # percent
_PRICE_DECIMALS = 4  # the most that OCPI states


@dataclass(frozen=True)
class Scenario:
    """Something to try at a site. One with no changes is the site as it runs today.

    Attributes:
        name: As the operator gave it.
        prices: Those that it runs: "today"; "own", which is its `own_tariff` or `flat_price`; "advised", which are
            those that the facts advise; or "best", which are tuned for the scenario itself.
        price_change_percent: Where it runs today's prices, each of their rates is raised by this much.
        more_chargers: How many are added to the site's own, or taken away if it is negative.
        investment: What it costs once, without VAT. It gives the payback.
        shown: Whether it is among those that are compared with today.
        recommended: Whether the slides propose it in place of the advice.
        entered, changed: Of the settings in `entered`, those named in `changed` take the place of the facts.
            `with_settings` fills in both.

    >>> busier = Scenario("Busier", more_chargers=1).with_settings(demand_scale=2.0)
    >>> settings = busier.applied_to(Settings(chargers=4, energy_cost=0.3), None)
    >>> settings.chargers, settings.demand_scale, settings.energy_cost
    (5, 2.0, (0.3,))
    """

    name: str
    prices: str = "today"
    price_change_percent: float = 0.0
    more_chargers: int = 0
    investment: float | None = None
    shown: bool = True
    recommended: bool = False
    entered: Settings = field(default_factory=Settings)
    changed: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if self.prices not in PRICES:
            raise InputError(f"A scenario's prices are one of {', '.join(PRICES)}, not {self.prices!r}.")
        least, most = PRICE_CHANGE_LIMITS
        if not least <= self.price_change_percent <= most:
            raise InputError(f"A change of price must be from {least:g}% to {most:g}%.")
        if self.investment is not None and not 0 <= self.investment < math.inf:
            raise InputError(f"An investment must be an amount of 0 or more, not {self.investment:g}.")
        if unknown := [name for name in self.changed if name not in SPECS]:
            raise InputError(f"There is no setting called {unknown[0]!r} for a scenario to change.")

    @property
    def changes(self) -> dict[str, Any]:
        """The settings that take the place of the facts, by name."""
        return {name: getattr(self.entered, name) for name in self.changed}

    @property
    def booking_terms(self) -> dict[str, Any]:
        """Those of its changes that are about bookings beside walk-ins."""
        return {name: value for name, value in self.changes.items() if name in BESIDE_WALK_INS}

    @property
    def takes_bookings(self) -> bool:
        """It sells bookings for a flat fee, beside walk-ins, if it gives the fee or the share who book."""
        return "booking_fee" in self.changed or "booking_share" in self.changed

    def with_settings(self, **settings: Any) -> Scenario:
        """The scenario with these fields of `Settings` among its changes."""
        return self._with_only(self.changes | settings)

    def without(self, *names: str) -> Scenario:
        """The scenario with these settings following the facts again."""
        return self._with_only({name: value for name, value in self.changes.items() if name not in names})

    def _with_only(self, changes: dict[str, Any]) -> Scenario:
        return replace(self, entered=Settings(**changes), changed=tuple(sorted(changes)))

    def applied_to(self, settings: Settings, demand: Demand | None) -> Settings:
        """The facts with the scenario's changes. A change of today's prices becomes the `own_tariff`.

        Args:
            settings: The facts.
            demand: The site's, or None for the published instance, which has no prices in force to change.
        """
        settings = trying(settings, **self.changes)
        if self.more_chargers:
            settings = replace(settings, chargers=self._chargers(settings, demand))
        if self.prices == "today" and self.price_change_percent and demand and not is_free(demand, settings):
            rates = Site(demand, settings).today_by_hour * (1 + self.price_change_percent / 100)
            settings = replace(settings, own_tariff=bands_of(rates.round(_PRICE_DECIMALS)))
        return settings

    def _chargers(self, settings: Settings, demand: Demand | None) -> int:
        if demand is None:
            present = build_market(Published(), settings).chargers
        else:
            present = settings.chargers or demand.chargers_today
        if present + self.more_chargers < 1:
            raise InputError(f"“{self.name}” would leave the site with no charger. The site has {present}.")
        return present + self.more_chargers
