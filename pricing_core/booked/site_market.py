"""A real site's market, from its fitted demand and the operator's assumptions."""

from __future__ import annotations

import copy
import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, partial

import numpy as np
from scipy import special

from pricing_core.booked.days import Day
from pricing_core.booked.grid import Grid
from pricing_core.booked.lead import LEAD_SHAPES, lead_grid
from pricing_core.booked.market import Market
from pricing_core.booked.products import Products
from pricing_core.demand import WEEK_SHARES, Demand, month_of
from pricing_core.site import AS_ASSUMED, Response, Settings, Site, StressScenario, open_by_hour
from pricing_core.station import served_share

DEFAULT_SLOT_MINUTES = 15
# Quotes scatter with the bookings already made, around the best fixed rate for their slot. Seen: 13% to 22%.
_QUOTE_SCATTER = 1 + 0.13 * special.ndtri(np.arange(0.5, 9) / 9)


def _poisson(point: float, mean: float) -> int:
    """The Poisson quantile, so that more demand adds drivers to a day and keeps those it had."""
    if mean <= 0:
        return 0
    count = max(0, math.ceil(special.pdtrik(point, mean)) - 1)
    return count if special.pdtr(count, mean) >= point else count + 1


class SiteMarket(Market):
    kind: int | None = None  # None for the whole week

    def __init__(self, demand: Demand, settings: Settings) -> None:
        self.site = site = Site(demand, settings)
        self.demand, self.chargers, self.money, self.warnings = site.demand, site.chargers, site.money, site.warnings
        self.unit = site.unit
        self.currency = site.currency
        self.today_rate = site.today_rate
        self.contract_price, self.paid_of_posted = site.contract_price, site.paid_of_posted
        self.fees, self.price_assumed = site.tariff.a_session, site.price_assumed
        self.day_start_hour, self.days_per_year = demand.day_start_hour, demand.days_per_year
        self.slot_minutes = settings.slot_minutes or DEFAULT_SLOT_MINUTES
        self.settings = replace(site.settings, slot_minutes=self.slot_minutes)
        self._slot_share, self.products = self._round_to_slots()
        self.units = self.products.energy_kwh if site.unit == "kWh" else 60 * self.products.charging_h
        self._lead, self._month_levels = LEAD_SHAPES[settings.lead_shape], site.months / site.months.mean()
        self.base_rates = self._within_reach(site.base_rates)

    def _within_reach(self, rates: np.ndarray) -> np.ndarray:
        """No figure may rest on a mean price that could never be set. The ladder ends where the mean would pass it."""
        lowest, highest = self.site.reach
        if self.settings.effective_objective == "utilization":
            return rates[rates >= min(lowest, rates[-1])]
        best, sold = self._best_by_slot(rates)
        sold = np.bincount(best, sold, len(rates)) + 1e-12
        means = np.minimum.outer(rates, np.outer(_QUOTE_SCATTER, rates)).mean(axis=1) @ sold / sold.sum()
        return rates[: max(1, np.count_nonzero(means <= highest * (1 + 1e-9)))]

    def _best_by_slot(self, rates: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each slot's best rung and its sales, if its demand went on for ever (Erlang's loss formula)."""
        site, share = self.site, self.products.share
        paying = (1 - site.contract_share) * site.response.demand_ratio(rates)
        booked_slots = share @ np.arange(1, share.shape[1] + 1)
        load = self.willing_per_day * np.outer(self._slot_share * booked_slots, paying + site.contract_share)
        chargers = round(open_by_hour(self.chargers, self.settings).mean())
        sold = self._slot_share[:, None] * paying * served_share(load, chargers, 0.0)
        best = np.argmax(sold * site.margins(rates), axis=1)
        return best, sold[np.arange(len(best)), best]

    def _willing_per_day(self, kind: int | None) -> float:
        day = self.demand if kind is None else self.demand.kinds[kind]
        return self.settings.demand_scale * day.willing_per_day * float(self.site.months.mean())

    def _requests(self, kind: int | None, response: Response) -> float:
        return self._willing_per_day(kind) * (1 - self.site.contract_share) / response.accept_recorded

    @property
    def willing_per_day(self) -> float:
        """All who would charge at the recorded price: the mean of the year ahead."""
        return self._willing_per_day(self.kind)

    @property
    def requests_per_day(self) -> float:
        """Of drivers who are not on contract, whether or not they accept today's price: the mean of the year ahead."""
        return self._requests(self.kind, self.site.response)

    @cached_property
    def _kinds(self) -> tuple[SiteMarket, ...]:
        kinds = tuple(copy.copy(self) for _ in self.demand.week)
        for index, market in enumerate(kinds):
            by_bin = np.roll(self.demand.week[index].willing_share, -12 * self.day_start_hour)
            market.kind, market._slot_share = index, by_bin.reshape(len(self._slot_share), -1).sum(axis=1)
        return kinds

    @property
    def kinds(self) -> tuple[SiteMarket, ...]:
        return self._kinds if self.demand.week and self.kind is None else (self,)

    def kind_of(self, number: int) -> int:
        """Weekend days are spread evenly, so that any run of days holds its share of them."""
        if self.kind is not None or not self.demand.week:
            return self.kind or 0
        return round((number + 1) * WEEK_SHARES[1]) - round(number * WEEK_SHARES[1])

    def _by_product(self, willing_share: Sequence[float], values: list[np.ndarray] | None = None) -> np.ndarray:
        """The share of drivers who ask for each [first slot, slots − 1], times the mean of a value of their stays."""
        demand, lengths = self.demand, [self._length(np.array(row)) for row in self.demand.duration_min]
        bins = np.roll(np.arange(288), -12 * self.day_start_hour)
        weight = np.zeros((1440 // self.slot_minutes, len(lengths)))  # [first slot, band of the day]
        cells = (np.arange(288) * 5 // self.slot_minutes, np.array(demand.band_of_bin)[bins])
        np.add.at(weight, cells, np.array(willing_share)[bins])
        pairs = zip(lengths, values or [np.ones(len(row)) for row in lengths], strict=True)
        return weight @ [np.bincount(row - 1, value, np.max(lengths)) / len(row) for row, value in pairs]

    def drawn_share(self) -> np.ndarray:
        """`products.share` for the drivers that `draw` gives on this kind of day, and not over the whole week."""
        mass = self._by_product(self.demand.kinds[self.kind or 0].willing_share)
        return mass / mass.sum(axis=1, keepdims=True)

    def _weekday_levels(self, kind: int) -> np.ndarray:
        return self.demand.levels_of(("weekdays", "weekends")[kind] if self.demand.week else self.demand.day_type)

    def day_levels(self, kind: int) -> np.ndarray:
        """Equally likely factors on a day of this kind: for its day of the week, and its month of the year ahead."""
        months = self._month_levels if np.ptp(self._month_levels) else 1.0
        return np.outer(self._weekday_levels(kind), months).ravel()

    def _round_to_slots(self) -> tuple[np.ndarray, Products]:
        demand, minutes = self.demand, self.slot_minutes
        durations = [np.array(row) for row in demand.duration_min]
        total = partial(self._by_product, demand.willing_share)
        mass = total()
        day_slots, longest = mass.shape
        slots = day_slots + longest - 1
        # A product that nobody in the fit asks for can still come from a request file: it fills half its last slot.
        typical_min = (np.arange(slots) + 0.5) * minutes
        energy_kwh = np.tile(demand.energy_kwh(typical_min), (slots, 1))
        charging_h = np.tile(typical_min / 60, (slots, 1))
        for table, values in (
            (energy_kwh, [demand.energy_kwh(row) for row in durations]),
            (charging_h, [row / 60 for row in durations]),
        ):
            np.divide(total(values), mass, out=table[:day_slots, :longest], where=mass > 0)
        slot_share = mass.sum(axis=1)
        share = np.divide(mass, slot_share[:, None], out=np.zeros_like(mass), where=mass > 0)
        return slot_share / slot_share.sum(), Products(share, energy_kwh, charging_h)

    def _length(self, duration_min: np.ndarray) -> np.ndarray:
        return np.maximum(1, np.ceil(duration_min / self.slot_minutes - 1e-9)).astype(np.int64)

    def grid(self, steps_per_slot: int) -> Grid:
        if len(self.kinds) > 1:
            grids = (kind.grid(steps_per_slot) for kind in self.kinds)
            return max(grids, key=lambda grid: (not grid.valid, grid.relative_error))
        return lead_grid(self.settings, self.slot_minutes, steps_per_slot, self.requests_per_day * self._slot_share)

    def acceptance(self, rates: np.ndarray) -> np.ndarray:
        return self.site.response.acceptance(rates)[None, :]

    def draw(self, number: int, grid: Grid, rng: np.random.Generator, scenario: StressScenario) -> Day:
        """Drivers are drawn without regard to the grid, so every slot length and lever meets the same people."""
        (luck, count), kind, busy = rng.random(2), self.kind_of(number), scenario.demand
        if self.demand.day_cv > 1e-4:
            shape = self.demand.day_cv**-2
            busy *= special.gammaincinv(shape, luck) / shape
        if self.demand.day_levels:
            busy *= rng.choice(self._weekday_levels(kind))
        busy *= self._month_levels[month_of(number)]
        points = rng.random((_poisson(count, busy * self._requests(kind, self.site.response_in(scenario))), 5))
        start_h, duration_min = self.demand.draw(points[:, 0], points[:, 1], kind)
        day = Day.in_order(number, **self.requests(start_h, duration_min, points[:, 2:], scenario))
        if not self.site.contract_share:
            return replace(day, kind=kind, level=busy)
        contracts = rng.poisson(busy * self._willing_per_day(kind) * self.site.contract_share)
        start_h, duration_min = self.demand.draw(rng.random(contracts), rng.random(contracts), kind)
        return replace(day, kind=kind, level=busy, contract_h=self.contract_sessions(start_h, duration_min))

    def contract_sessions(self, start_h: np.ndarray, duration_min: np.ndarray) -> np.ndarray:
        """A day's `contract_h`, from clock starts and stays."""
        sessions = np.column_stack([(start_h - self.day_start_hour) % 24, duration_min / 60])
        return sessions[np.argsort(sessions[:, 0])]

    def requests(
        self, start_h: np.ndarray, duration_min: np.ndarray, points: np.ndarray, scenario: StressScenario = AS_ASSUMED
    ) -> dict[str, np.ndarray]:
        """A day's columns for drivers with these clock starts and stays.

        `points` has a row of three quantiles for each driver: of budget, lead time and turning up.
        """
        slot_h = self.slot_minutes / 60
        start_h = (start_h - self.day_start_hour) % 24
        first = np.minimum(start_h / slot_h + 1e-9, len(self._slot_share) - 1).astype(int)
        length = np.minimum(self._length(duration_min), self.products.slots - first)
        rate = self.site.response_in(scenario).budget_at(points[:, 0])
        return {
            "time_h": first * slot_h - self.settings.lead_hours * self._lead.quantile(points[:, 1]),
            "first_slot": first,
            "slots": length,
            "budget": rate * self.units[first, length - 1],
            "shows_up": points[:, 2] >= self.settings.no_show_share,
            "start_h": start_h,
            "stay_h": duration_min / 60,
        }
