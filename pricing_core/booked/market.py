"""The part of a problem that its source decides: who asks for what, when, and with which budget."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

from pricing_core.booked.days import Day
from pricing_core.booked.grid import Grid
from pricing_core.booked.products import Products
from pricing_core.site import Money, Settings, StressScenario


def _fewest(enough: Callable[[int], bool]) -> int:
    high = 1
    while not enough(high):
        high *= 2
    low = high // 2
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if enough(middle) else (middle, high)
    return high


class Market(ABC):
    settings: Settings  # with the source's defaults filled in
    chargers: int
    slot_minutes: int
    products: Products
    units: np.ndarray  # [first slot, slots − 1]: what a rate is multiplied by to give the price
    unit: str  # "kWh", "minute" or "hour"
    currency: str  # ISO code, or empty when unknown
    today_rate: float
    money: Money
    base_rates: np.ndarray  # the ladder before price limits
    day_start_hour: int  # the clock hour of slot 0
    days_per_year: float
    warnings: tuple[str, ...]
    price_assumed = False  # whether `today_rate` is a stand-in
    contract_price = 0.0  # per kWh
    fees = 0.0  # what a session pays beside the quoted price, on average
    paid_of_posted = 1.0  # what is left of a quoted price after discounts, on average

    @property
    def kinds(self) -> tuple[Market, ...]:
        """A market for each kind of day."""
        return (self,)

    def kind_of(self, number: int) -> int:
        """The kind of the day with this number."""
        return 0

    @abstractmethod
    def grid(self, steps_per_slot: int) -> Grid:
        """Of several kinds of day, that of the one whose timesteps are the most crowded."""

    @abstractmethod
    def acceptance(self, rates: np.ndarray) -> np.ndarray:
        """P(accept) [slots − 1, rate]. Products longer than the last row use that row."""

    @abstractmethod
    def draw(self, number: int, grid: Grid, rng: np.random.Generator, scenario: StressScenario) -> Day: ...

    def fewest_steps(self, error_target: float) -> int:
        """The fewest timesteps per slot that give a valid model with ε₂/λ within the target."""

        def enough(kind: Market, steps: int) -> bool:
            grid = kind.grid(steps)
            return grid.valid and grid.relative_error <= error_target

        return max(_fewest(partial(enough, kind)) for kind in self.kinds)

    def wanted_steps(self) -> int:
        return self.settings.steps_per_slot or self.fewest_steps(self.settings.error_target)

    @property
    def rounding_loss(self) -> float:
        """The share of booked time in which no car charges, since stays are rounded up to whole slots."""
        share = self.products.share
        weight = self.grid(1).slot_weight[:, None] * share
        booked_h = np.sum(weight * np.arange(1, share.shape[1] + 1)) * self.slot_minutes / 60
        charging_h = np.sum(weight * self.products.charging_h[: len(share), : share.shape[1]])
        return max(0.0, float(1 - charging_h / booked_h)) if booked_h else 0.0

    def error_curve(self, steps_per_slot: int) -> pd.DataFrame:
        """ε₂/λ from one timestep per slot to well past the given number."""
        most = min(max(4 * steps_per_slot, 20), max(steps_per_slot, 200_000 // self.grid(1).selling_slots))
        counts = np.unique([*np.geomspace(1, most, 22).round().astype(int), steps_per_slot]).tolist()
        return pd.DataFrame({"steps": counts, "error": [self.grid(count).relative_error for count in counts]})
