"""What an option brings, and the rule that chooses among them."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pricing_core.statistics import Estimate, mean_of

TODAY, BOOKED = "today", "booked"
OPTIONS = (TODAY, "flat", "time-of-day", "live", BOOKED)  # simplest first
WALK_IN_OPTIONS = OPTIONS[:-1]
OWN = "own"  # the operator's tariff, which is measured and never advised
NEAREST = "nearest"  # the allowed prices nearest to today's, where the price limits forbid those
PREVIOUS = "previous"  # the prices before a change that lost


class Sold(NamedTuple):
    """A day's sales, from which accounts are drawn up. Money is as drivers pay it."""

    paid: float
    paid_at_posted_prices: float
    units_at_posted_prices: float
    energy_cost: float


@dataclass(frozen=True, eq=False, kw_only=True)
class Option:
    """One way to run the site. Figures are means a day.

    Attributes:
        revenue: Takings, without VAT where its rate is known.
        mean_price: Per unit of the tariff, as drivers pay it.
        served: Drivers who charge.
        waited_share: The share of those who first had to wait, from 0 to 1.
        wait_min: How long those who waited did so, in minutes.
        lost: Drivers who left, or were refused, because the site was full.
        priced_out: Drivers who accept today's price and not this one.
        utilization: The share of the chargers' time in which a car is plugged in.
        prices: Rates [weekday or weekend, clock hour, chargers free]. None for bookings, each of which has its own.
        values: The objective a day, in each simulated week.
        own_error: The half-width of noise that `values` does not show, since bookings are simulated on fewer days.
        sold: What was paid, and what its energy cost.
        peak_kw: The mean of the months' highest quarter hours. NaN where it was not worked out.
    """

    revenue: float
    mean_price: float
    served: float
    waited_share: float
    wait_min: float
    lost: float
    priced_out: float
    utilization: float
    prices: np.ndarray | None
    values: np.ndarray
    own_error: float = 0.0
    sold: Sold | None = None
    peak_kw: float = math.nan

    @property
    def value(self) -> float:
        """The objective a day: revenue, profit after the peak charge and before fixed costs, or charger-hours."""
        return float(self.values.mean())

    def over(self, other: Option) -> Estimate:
        """A day's gain in the objective, paired on the weeks that both were simulated for."""
        if other is self:
            return Estimate(0.0, 0.0, 0.0)
        weeks = min(len(self.values), len(other.values))
        paired = mean_of(self.values[:weeks] - other.values[:weeks])
        half = math.hypot(paired.high - paired.mean, self.own_error, other.own_error)
        return Estimate(paired.mean, paired.mean - half, paired.mean + half)

    def percent_over(self, other: Option) -> Estimate:
        """`over`, in percent of the other's value."""
        return self.over(other).times(100 / abs(other.value) if other.value else math.nan)


def choose(options: Mapping[str, Option], margin_percent: float, today_allowed: bool, widths: float = 1.0) -> str:
    """The simplest option that no later one is shown to beat by the margin.

    A gain is shown when it still reaches the margin after taking off so many half-widths of its 95% interval.
    """

    def beats(later: str, earlier: str) -> bool:
        gain = options[later].over(options[earlier])
        least = gain.mean - widths * (gain.mean - gain.low)
        return least > 0 and least >= margin_percent / 100 * abs(options[earlier].value)

    keys = [key for key in OPTIONS if key in options and (today_allowed or key != TODAY)]
    keys = [key for key in keys if key != BOOKED or options[key].served]  # to sell nothing needs no booking system
    return next(key for place, key in enumerate(keys) if not any(beats(later, key) for later in keys[place + 1 :]))
