"""Weeks of a site's drivers, played through the station without bookings and with them."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from pricing_core.mixed.requests import BookingRequests, find_room, requests_among
from pricing_core.mixed.terms import BookingTerms
from pricing_core.site import AS_ASSUMED, StressScenario
from pricing_core.station import PRICED_OUT, Bookings, Ledger
from pricing_core.streams import Stream, generator
from pricing_core.walk_in import WalkIns, WalkInSite

_DRIVERS_A_BATCH = 250_000
_MOST_WEEKS_A_BATCH = 520
_MOST_BATCHES = 4
_NEVER = np.inf  # the budget_rank of one who accepts no price


def weeks_a_batch(site: WalkInSite) -> int:
    return min(site.weeks_for(_DRIVERS_A_BATCH), _MOST_WEEKS_A_BATCH)


def batch_numbers(site: WalkInSite) -> range:
    """The batches of weeks on which a flat fee is measured. A very large site needs fewer."""
    drivers_a_batch = max(7 * weeks_a_batch(site) * site.drivers_per_day, 1)
    return range(min(math.ceil(_MOST_BATCHES * _DRIVERS_A_BATCH / drivers_a_batch), _MOST_BATCHES))


class DrawnWeeks:
    """Drivers at given posted prices, with their ledger when nobody books.

    Whatever terms are then tried, each driver keeps their keenness to book, their lead time and their turning up.
    """

    def __init__(
        self,
        site: WalkInSite,
        prices: np.ndarray,
        weeks: int,
        rng: np.random.Generator,
        scenario: StressScenario = AS_ASSUMED,
    ) -> None:
        self.site = site
        self.prices = prices
        self.scenario = scenario
        self.walk_ins = site.moved(site.draw(weeks, rng, scenario), prices, scenario)
        self.without_bookings = site.ledger(self.walk_ins, prices, scenario)
        self._points = rng.random((3, len(self.walk_ins.day)))

    @classmethod
    def batch(
        cls, site: WalkInSite, prices: np.ndarray, number: int, scenario: StressScenario = AS_ASSUMED
    ) -> DrawnWeeks:
        rng = generator(site.settings.seed, Stream.WALK_INS, number)
        return cls(site, prices, weeks_a_batch(site), rng, scenario)

    def figures(self) -> np.ndarray:
        """[day, FIGURES] when nobody books."""
        return self.site.figures(self.walk_ins, self.without_bookings, self.scenario)

    def offering(self, terms: BookingTerms) -> BookingWeeks:
        on_contract = self.walk_ins.drivers.budget_rank < 0
        pays_posted = ~on_contract & (self.without_bookings.outcome != PRICED_OUT)
        walk_ins, requests = requests_among(self.site, terms, self.walk_ins, pays_posted, self._points)
        return BookingWeeks(self, terms, walk_ins, requests)


@dataclass(frozen=True, eq=False)
class PlayedWeeks:
    """What became of some weeks' drivers, once each request had been quoted a fee.

    Attributes:
        offered: For each request, the fee at which it could book. It is NaN where there was no room, or no quote.
        figures: [day, FIGURES].
        refused: For each day, the drivers who would pay the given fee and were offered no booking.
    """

    ledger: Ledger
    offered: np.ndarray
    figures: np.ndarray
    refused: np.ndarray


@dataclass(frozen=True, eq=False)
class BookingWeeks:
    """Weeks in which some drivers ask to book. `walk_ins` holds all the drivers, and those who would be no-shows."""

    drawn: DrawnWeeks
    terms: BookingTerms
    walk_ins: WalkIns
    requests: BookingRequests

    @property
    def would_pay_the_fee(self) -> np.ndarray:
        """For each request."""
        return self.requests.rank < self.terms.share

    def at_the_flat_fee(self) -> PlayedWeeks:
        quotes = np.full(len(self.requests.rank), self.terms.fee)
        return self.played(quotes, self.would_pay_the_fee)

    def played(self, quotes: np.ndarray, agreed: np.ndarray) -> PlayedWeeks:
        """Each request is quoted a fee, or NaN. Those who have `agreed` to it book if there is room, and the rest of
        the drivers walk in."""
        site = self.drawn.site
        requests = self.requests
        sold = find_room(site, self.terms.bookable, requests, agreed)
        ledger = self._ledger(quotes, sold)
        offered = np.where(agreed & ~sold, np.nan, quotes)
        refused = requests.driver[self.would_pay_the_fee & np.isnan(offered)]
        return PlayedWeeks(
            ledger=ledger,
            offered=offered,
            figures=site.figures(self.walk_ins._replace(drivers=ledger.drivers), ledger, self.drawn.scenario),
            refused=np.bincount(self.walk_ins.day[refused], minlength=self.walk_ins.days),
        )

    def _ledger(self, quotes: np.ndarray, sold: np.ndarray) -> Ledger:
        site = self.drawn.site
        requests = self.requests
        pays = sold & (requests.shows_up | site.settings.no_shows_pay)
        bookings = Bookings.none(len(self.walk_ins.day))._replace(hold_h=self.terms.hold_minutes / 60)
        bookings.booked[requests.driver[sold]] = True
        bookings.no_show[requests.driver[sold & ~requests.shows_up]] = True
        bookings.fee[requests.driver[pays]] = quotes[pays]

        # One who would not have come for a booking does not walk in either.
        budget_rank = self.walk_ins.drivers.budget_rank.copy()
        budget_rank[requests.driver[~sold & ~requests.shows_up]] = _NEVER
        walk_ins = self.walk_ins._replace(drivers=self.walk_ins.drivers._replace(budget_rank=budget_rank))
        return site.ledger(walk_ins, self.drawn.prices, self.drawn.scenario, bookings)
