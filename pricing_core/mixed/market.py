"""The paper's MDP with the booking fee as its price.

A booking is one unit, the capacity is the number of bookings at once, and a sale is worth its fee less what it
displaces in walk-ins. Days run from midnight to midnight. This is only the model that the policies plan with: what
their sales earn is found by playing them through the station.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from pricing_core.booked import Day, Grid, Market, Problem, Products, lead_grid
from pricing_core.mixed.budgets import budgets_at, fee_willingness
from pricing_core.mixed.requests import BookingRequests, slot_minutes_of
from pricing_core.mixed.terms import BookingTerms
from pricing_core.site import StressScenario
from pricing_core.walk_in import WalkInSite


def _day_slots(site: WalkInSite) -> int:
    return 1440 // slot_minutes_of(site)


def _longest_slots(site: WalkInSite) -> int:
    """The most timeslots that a stay can touch."""
    return math.ceil(site.demand.durations.table.max() / slot_minutes_of(site)) + 1


def planning_kinds(site: WalkInSite, days: int) -> np.ndarray:
    """For each day from a Monday: 1 if it is planned as a weekend day, which needs weekends to be fitted apart."""
    if not site.demand.week:
        return np.zeros(days, int)
    return site.kinds_of(np.arange(days) % 7)


def planning_days(
    site: WalkInSite, terms: BookingTerms, requests: BookingRequests, days: int
) -> tuple[list[Day], np.ndarray]:
    """The requests as the policies meet them, day by day, and the place in `requests` of each in that order."""
    number, first_slot = np.divmod(requests.first_slot, _day_slots(site))
    budget = budgets_at(requests.rank, terms)
    places = np.argsort(number, kind="stable")
    edges = np.searchsorted(number[places], np.arange(days + 1))
    kinds = planning_kinds(site, days)

    def day(index: int) -> Day:
        own = places[edges[index] : edges[index + 1]]
        return Day(
            number=index,
            time_h=requests.booked_at_h[own] - 24 * index,
            first_slot=first_slot[own],
            slots=requests.end_slot[own] - requests.first_slot[own],
            budget=budget[own],
            shows_up=requests.shows_up[own],
            kind=int(kinds[index]),
        )

    return [day(index) for index in range(days)], places


class FeeMarket(Market):
    """Who asks to book what, as seen on training days of one kind or of the whole week.

    Args:
        site, terms: The site and its terms for bookings.
        days: The training days.
        displaced: What a booking costs the rest of the site, [kind of day, clock hour], in the objective's money.
    """

    def __init__(self, site: WalkInSite, terms: BookingTerms, days: Sequence[Day], displaced: np.ndarray) -> None:
        self.slot_minutes = slot_minutes_of(site)
        self.settings = replace(site.settings, slot_minutes=self.slot_minutes, flex_minutes=0, flat_price=None)
        self.chargers = terms.bookable
        self.unit = "booking"
        self.currency = site.currency
        self.money = site.money
        self.day_start_hour = 0
        self.days_per_year = site.demand.days_per_year
        self.warnings = ()
        self.today_rate = terms.fee
        self._willingness = fee_willingness(terms)
        self.base_rates = self._willingness.rates(terms.fee)
        self._days = days

        asked = Day.joined(days)
        counts = np.zeros((_day_slots(site), _longest_slots(site)))
        np.add.at(counts, (asked.first_slot, asked.slots - 1), 1)
        by_slot = counts.sum(axis=1)
        self._requests_by_slot = by_slot / len(days)
        slots = _day_slots(site) + _longest_slots(site) - 1
        self.units = np.ones((slots, slots))
        no_charge = np.zeros((slots, slots))  # the fee buys no energy, which is paid for at the posted price
        self.products = Products(counts / np.maximum(by_slot, 1)[:, None], no_charge, no_charge)

        kinds = [day.kind for day in days]
        by_hour = displaced[kinds].mean(axis=0)
        by_five_minutes = np.resize(by_hour.repeat(12), slots * self.slot_minutes // 5)
        self.displaced_by_slot = by_five_minutes.reshape(slots, -1).mean(axis=1)

        self._kinds: tuple[FeeMarket, ...] = (self,)
        if len(set(kinds)) > 1:
            by_kind = ([day for day in days if day.kind == kind] for kind in (0, 1))
            self._kinds = tuple(FeeMarket(site, terms, own, displaced) for own in by_kind)

    @property
    def kinds(self) -> tuple[FeeMarket, ...]:
        return self._kinds

    def kind_of(self, number: int) -> int:
        return self._days[number % len(self._days)].kind

    def grid(self, steps_per_slot: int) -> Grid:
        if len(self.kinds) > 1:
            grids = (kind.grid(steps_per_slot) for kind in self.kinds)
            return max(grids, key=lambda grid: (not grid.valid, grid.relative_error))
        return lead_grid(self.settings, self.slot_minutes, steps_per_slot, self._requests_by_slot)

    def acceptance(self, rates: np.ndarray) -> np.ndarray:
        return special.ndtr((self._willingness.mean - rates) / self._willingness.deviation)[None, :]

    def draw(self, number: int, grid: Grid, rng: np.random.Generator, scenario: StressScenario) -> Day:
        """One of the training days. The days that are reported come from the station's drivers instead."""
        return self._days[int(rng.integers(len(self._days)))]


@dataclass(frozen=True, eq=False)
class FeeProblem(Problem):
    market: FeeMarket

    @classmethod
    def of(cls, market: FeeMarket, policies: Sequence[str]) -> FeeProblem:
        steps = max(market.wanted_steps(), market.fewest_steps(1.0))  # fewer would expect two requests in a timestep
        settings = replace(market.settings, steps_per_slot=steps, policies=tuple(policies))
        return cls(market, market.grid(steps), settings, market.base_rates, ())

    def worth(
        self,
        first: np.ndarray,
        slots: np.ndarray,
        shows_up: np.ndarray | None = None,
        moved_to: np.ndarray | None = None,
    ) -> tuple[np.ndarray, ...]:
        """What is kept of the fee, and the cost of the walk-ins that the booking displaces."""
        shown = 1 - self.settings.no_show_share if shows_up is None else shows_up
        paid = self.market.units[first, slots - 1] * (1.0 if self.settings.no_shows_pay else shown)
        slope, _ = self.market.money.worth(paid, 0.0)
        return slope, np.zeros(slope.shape) - self.market.displaced_by_slot[first]
