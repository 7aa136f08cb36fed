"""The pricing problem: a market on a grid, under the operator's levers.

A state is (chargers free in each slot, timestep, product requested). An action is a rung of the ladder, or a
refusal. Whatever the objective, a sale at a rate r is worth  slope · r + intercept,  with both set by the product.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from pricing_core.booked.days import Day, book_in_turn, contract_products
from pricing_core.booked.grid import Grid
from pricing_core.booked.market import Market
from pricing_core.booked.published import Published, PublishedMarket
from pricing_core.booked.site_market import SiteMarket
from pricing_core.demand import Demand
from pricing_core.errors import InputError
from pricing_core.notices import GridReplaced, Notice
from pricing_core.site import AS_ASSUMED, TIE_BREAK, Settings, StressScenario, open_by_hour, within_limits
from pricing_core.streams import Stream, generator

Source = Demand | Published

REFUSE = -1


@dataclass(frozen=True, eq=False)
class Problem:
    """All that a policy may know in advance. Product tables are indexed [first slot, slots − 1]."""

    market: Market
    grid: Grid
    settings: Settings  # with chargers, slot length, timesteps and today's price filled in
    rates: np.ndarray  # the ladder, ascending
    warnings: tuple[str, ...]

    @property
    def slots(self) -> int:
        return self.market.products.slots

    @property
    def flex_slots(self) -> int:
        """How many slots a driver will move, either way."""
        return self.settings.flex_minutes // self.grid.slot_minutes

    @cached_property
    def _kinds(self) -> tuple[Problem, ...]:
        steps = self.grid.steps_per_slot
        return tuple(replace(self, market=market, grid=market.grid(steps)) for market in self.market.kinds)

    @property
    def kinds(self) -> tuple[Problem, ...]:
        """A problem for each kind of day. They differ only in who comes when."""
        return self._kinds if len(self.market.kinds) > 1 else (self,)

    def clock_h(self, time_h: Any) -> Any:
        """The time of day, for hours from the start of slot 0."""
        return (time_h + self.market.day_start_hour) % 24

    @cached_property
    def open_by_hour(self) -> np.ndarray:
        return open_by_hour(self.market.chargers, self.settings)

    @cached_property
    def capacity(self) -> np.ndarray:
        """Chargers that can be booked in each slot. A closure holds for every slot that it touches."""
        return self._by_five_minutes(self.open_by_hour).reshape(self.slots, -1).min(axis=1).astype(np.int16)

    def after_contracts(self, day: Day) -> tuple[np.ndarray, np.ndarray]:
        """The capacity left for sale once those on contract have booked, and which of them found room."""
        first, slots = contract_products(day, self.grid, self.slots)
        left, booked = self.capacity.copy(), np.zeros(len(first), bool)
        book_in_turn(first, first + slots, left, booked)
        return left, booked

    def capacity_on(self, day: Day) -> np.ndarray:
        """A fresh array of the chargers for sale in each slot of the day."""
        return self.capacity.copy() if day.contract_h is None else self.after_contracts(day)[0]

    def _by_five_minutes(self, by_hour: np.ndarray) -> np.ndarray:
        bins = np.arange(self.slots * self.grid.slot_minutes // 5)
        return by_hour[(bins // 12 + self.market.day_start_hour) % 24]

    @cached_property
    def acceptance(self) -> np.ndarray:
        return self.market.acceptance(self.rates)

    def acceptance_row(self, slots: np.ndarray) -> np.ndarray:
        return np.minimum(slots, len(self.acceptance)) - 1

    def energy_cost_at(self, first: np.ndarray, slots: np.ndarray, booked: np.ndarray) -> np.ndarray:
        """What products' energy costs, drawn evenly over the charging time from the start of the slot `booked`."""
        products, clock_h = self.market.products, self.market.day_start_hour + booked * self.grid.slot_h
        energy_kwh, charging_h = products.energy_kwh[first, slots - 1], products.charging_h[first, slots - 1]
        return self.market.money.energy_cost(energy_kwh, clock_h, charging_h)

    @cached_property
    def energy_cost(self) -> np.ndarray:
        """What each product's energy costs at its own start."""
        first = np.arange(self.slots)[:, None]
        return self.energy_cost_at(first, np.arange(1, self.slots + 1), first)

    def worth(
        self,
        first: np.ndarray,
        slots: np.ndarray,
        shows_up: np.ndarray | None = None,
        moved_to: np.ndarray | None = None,
    ) -> tuple[np.ndarray, ...]:
        """Slope and intercept of a sale's worth under the objective; expected ones unless `shows_up` is known.

        `first` and `slots` are the product asked for, and `moved_to` the first slot booked, where that differs.
        """
        settings = self.settings
        shown = 1 - settings.no_show_share if shows_up is None else shows_up
        paid_share = self.market.paid_of_posted * (1.0 if settings.no_shows_pay else shown)
        paid_units = self.market.units[first, slots - 1] * paid_share
        energy_cost = self.energy_cost_at(first, slots, first if moved_to is None else moved_to)
        slope, intercept = self.market.money.worth(paid_units, energy_cost * shown, shown)
        intercept = intercept + self.market.money.worth(self.market.fees * shown, 0.0)[0]
        if settings.effective_objective == "utilization":
            weight = TIE_BREAK * self.grid.slot_h / (self.market.today_rate * self.market.units[0, 0])
            return weight * slope, shown * slots * self.grid.slot_h
        return slope, intercept

    def best_rung(self, day: Day) -> np.ndarray:
        """The highest rung within each budget, or REFUSE when there is none."""
        units = self.market.units[day.first_slot, day.slots - 1]
        rung = np.searchsorted(self.rates, day.budget / units * (1 + 1e-14), side="right") - 1
        # The division may round either way, so the price itself decides.
        return np.maximum(rung - (units * self.rates[rung] > day.budget), REFUSE)

    def on_sale(self, first: np.ndarray, time_h: np.ndarray) -> np.ndarray:
        return time_h <= (first + self.grid.grace_slots) * self.grid.slot_h + 1e-9

    def rung_of(self, rate: float) -> int:
        """The rung that a fixed rate becomes under the price limits."""
        return int(np.abs(self.rates - rate).argmin())

    def draw_day(self, number: int, stream: Stream = Stream.REPORTED, scenario: StressScenario = AS_ASSUMED) -> Day:
        return self.market.draw(number, self.grid, generator(self.settings.seed, stream, number), scenario)

    @cached_property
    def _training_days(self) -> dict[int, Day]:
        return {}

    def training_day(self, number: int) -> Day:
        """A day to tune on, from a stream that is never reported. It is drawn once for all policies."""
        own = self.kinds[self.market.kind_of(number) % len(self.kinds)]
        if number not in own._training_days:
            own._training_days[number] = own.draw_day(number, Stream.TRAINING)
        return own._training_days[number]


def build_market(source: Source, settings: Settings) -> Market:
    return PublishedMarket(settings) if isinstance(source, Published) else SiteMarket(source, settings)


def build_problem(source: Source, settings: Settings) -> Problem:
    market = build_market(source, settings)
    warnings, settings = list(market.warnings), market.settings
    if settings.effective_objective == "profit" and not settings.has_energy_cost:
        warnings.append(Notice("Profit leaves out the energy, since its cost is not set.", "--energy-cost"))
    if settings.peak_charge and not isinstance(market, SiteMarket):
        warnings.append(Notice("The research paper's example has no load, so it pays no peak charge.", "--peak-charge"))
    priced_site = isinstance(market, SiteMarket) and not market.price_assumed
    if priced_site and (cost := min(market.money.cost_by_hour)) > (market.settings.price or 0):
        text = f"Energy at {cost:g} per kWh costs more than today's price. Check that it is not in cents."
        warnings.append(Notice(text, "--energy-cost"))

    if 0 < settings.flex_minutes < market.slot_minutes:
        warnings.append(
            Notice(
                f"Drivers will move by {settings.flex_minutes} minutes, which is less than one timeslot of "
                f"{market.slot_minutes}, so nobody moves. Use shorter timeslots.",
                "--slot-minutes",
            )
        )

    steps = market.wanted_steps()
    grid = market.grid(steps)
    if not grid.valid:
        grid = market.grid(market.fewest_steps(1.0))
        warnings.append(
            GridReplaced(
                f"With {steps:,} timesteps per timeslot, some would expect more than one request, which the "
                f"plan cannot allow for. {grid.steps_per_slot:,} are used instead."
            )
        )

    named = {"Today's price": market.today_rate, "Your flat price": settings.flat_price}
    fixed = {name: rate for name, rate in named.items() if rate}
    for (name, rate), allowed in zip(fixed.items(), within_limits(np.array([*fixed.values()]), settings), strict=True):
        if not np.isclose(rate, allowed):
            warnings.append(f"{name} ({rate:.4g}) is outside the price limits, and is booked at {allowed:.4g}.")
    rates = np.unique(within_limits(np.array([*market.base_rates, *fixed.values()]), settings))
    if settings.flat_price is None and "own-flat" in settings.policies:
        raise InputError("The policy own-flat needs a price. Leave the policy out, or set one.", flag="--flat-price")
    return Problem(market, grid, replace(market.settings, steps_per_slot=grid.steps_per_slot), rates, tuple(warnings))
