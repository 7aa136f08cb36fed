"""The instance behind the results table of Mrkos, Komenda, Fiedler and Vokřínek. docs/bookings.md defines it."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from pricing_core.booked.days import Day
from pricing_core.booked.grid import Grid, check_timesteps
from pricing_core.booked.market import Market
from pricing_core.booked.products import Products, draw_stepwise
from pricing_core.site import Money, Settings, StressScenario

PAPERS_STEPS_PER_SLOT = 24
_SITE_ONLY = ("price_sensitivity", "lead_hours", "lead_shape", "tariff")


@dataclass(frozen=True)
class Published:
    """The source that stands for the published instance, in place of a fitted `Demand`."""


class PublishedMarket(Market):
    unit = "hour"
    day_start_hour = 0
    days_per_year = 365.25

    def __init__(self, settings: Settings) -> None:
        self.chargers = settings.chargers or 3
        self.slot_minutes = settings.slot_minutes or 60
        self.today_rate = settings.price or 1.0  # the instance has no price in force; this is its middle rate
        self.settings = replace(settings, chargers=self.chargers, slot_minutes=self.slot_minutes, price=self.today_rate)
        self.money = Money(replace(settings, vat=None))
        self.currency = settings.currency or ""
        self.base_rates = 1 + 0.5 * special.ndtri(np.arange(1, 20) / 20)
        self.warnings = tuple(
            f"The research paper's example fixes what drivers would pay and when they book, "
            f"so {name.replace('_', '-')} has no effect."
            for name in _SITE_ONLY
            if getattr(settings, name) != getattr(Settings, name)
        )

        n = 1440 // self.slot_minutes
        edges = np.arange(n + 1)
        first, length = edges[:-1, None], edges[1:]
        start_share = np.diff(special.ndtr((edges - n / 2) / (n / 8)))
        length_share = -np.diff(np.exp(-edges / (n / 8)))
        weight = np.outer(start_share, length_share) * (first + length <= n)
        per_slot = 3 * n * weight / weight.sum() / ((first + 1) * length)  # requests in one slot's worth of steps
        self._slot_rate = per_slot.sum(axis=1)
        self.units = np.tile(length * self.slot_minutes / 60, (n, 1))
        # The instance knows no energy. An hour counts as one unit, so that a cost per unit can still be set.
        self.products = Products(per_slot / self._slot_rate[:, None], self.units, self.units)

    def wanted_steps(self) -> int:
        return self.settings.steps_per_slot or PAPERS_STEPS_PER_SLOT

    def grid(self, steps_per_slot: int) -> Grid:
        timesteps = len(self._slot_rate) * steps_per_slot
        check_timesteps(timesteps)
        on_sale = np.cumsum(self._slot_rate[::-1])[::-1]
        return Grid(
            self.slot_minutes,
            steps_per_slot,
            lead_slots=0,
            slot_weight=self.settings.demand_scale * self._slot_rate / steps_per_slot,
            lag_weight=np.ones(timesteps),
            step_factor=np.repeat(on_sale[0] / on_sale, steps_per_slot),
            grace_slots=1,
        )

    @property
    def _deviation(self) -> float:
        return self.slot_minutes / 120  # half a slot, whatever the length of the booking

    def acceptance(self, rates: np.ndarray) -> np.ndarray:
        return special.ndtr(np.outer(self.units[0], 1 - rates) / self._deviation)

    def draw(self, number: int, grid: Grid, rng: np.random.Generator, scenario: StressScenario) -> Day:
        if scenario.demand != 1:
            grid = replace(grid, slot_weight=grid.slot_weight * scenario.demand)
        # Drawn for every step, so that a request keeps its budget when the demand changes.
        noise, shows_up = rng.standard_normal(grid.timesteps), rng.random(grid.timesteps)
        _, step, first, length = draw_stepwise(grid, self.products, 1, rng)
        budget = scenario.willingness * (self.units[first, length - 1] + self._deviation * noise[step])
        shows_up = shows_up[step] >= self.settings.no_show_share
        return Day(number, grid.time_at(step), first, length, np.maximum(budget, 0), shows_up)
