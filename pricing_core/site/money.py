"""From what was sold to revenue, cost and profit. Every option and every policy is counted here."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from pricing_core.demand import WEEK_SHARES
from pricing_core.site.settings import Settings
from pricing_core.site.spot_prices import PROFILE_SHAPE

# Under the utilisation objective, takings only break ties: an hour's at today's price count for this many hours.
TIE_BREAK = 1e-4


class Accounts(NamedTuple):
    """Without VAT, where its rate is known. Each is one amount, or an array of them."""

    revenue: Any
    energy_cost: Any
    peak_cost: Any
    fees: Any  # for payments and for sessions
    fixed_cost: Any
    profit: Any


@dataclass(frozen=True)
class Money:
    settings: Settings  # with the rate of VAT filled in
    # How many drivers come in each [month from January, weekday or weekend, hour]. By default as many in each hour.
    drivers: np.ndarray | None = field(default=None, compare=False)

    @property
    def net_share(self) -> float:
        """What is left of a payment after VAT."""
        return 1 / (1 + (self.settings.vat or 0) / 100)

    @property
    def knows_the_margin(self) -> bool:
        """Whether both the energy cost and the VAT rate are known. Until they are, a cut looks better than it is.

        Market prices alone do not tell the energy cost, since grid fees and levies come on top.
        """
        return any(self.settings.energy_cost) and self.settings.vat is not None

    @property
    def not_entered(self) -> tuple[str, ...]:
        """The settings that a profit leaves out because nobody has given them."""
        missing = {
            "vat": self.settings.vat is None,
            "energy_cost": self.settings.has_only_market_prices,
            "fixed_cost": not self.settings.fixed_cost,
            "peak_charge": not self.settings.peak_charge,
        }
        return tuple(name for name, is_missing in missing.items() if is_missing)

    def accounts(
        self, paid: Any, energy_cost: Any, sessions: Any, months: float = 0.0, kw_months: Any = 0.0
    ) -> Accounts:
        """`paid` is as drivers pay it, with VAT. Fixed costs count only where `months` is given.

        The peak charge counts only where `kw_months` is given, which is the sum of the months' peaks.
        """
        revenue, fixed_cost = paid * self.net_share, self.settings.fixed_cost * months
        fees = self.settings.payment_fee / 100 * paid + self.settings.session_cost * sessions
        peak_cost = self.settings.peak_charge * kw_months
        profit = revenue - energy_cost - peak_cost - fees - fixed_cost
        return Accounts(revenue, energy_cost, peak_cost, fees, fixed_cost, profit)

    def earnings(self, accounts: Accounts) -> Any:
        """Profit under that objective, and otherwise revenue."""
        return accounts.profit if self.settings.effective_objective == "profit" else accounts.revenue

    def worth(self, units: Any, energy_cost: Any, sessions: Any = 1.0) -> tuple[Any, Any]:
        """A sale at the rate r earns  slope · r + intercept.  Returns those two."""
        per_rate, unpaid = self.accounts(units, 0.0, 0.0), self.accounts(0.0 * energy_cost, energy_cost, sessions)
        return self.earnings(per_rate), self.earnings(unpaid)

    @cached_property
    def cost_by_hour(self) -> tuple[float, ...]:
        """What a kWh costs, as one value or 24 from midnight. Market prices count at their mean over the drivers."""
        if self.settings.spot_prices is None:
            return self.settings.energy_cost
        drivers = np.ones(PROFILE_SHAPE) * np.array(WEEK_SHARES)[:, None] if self.drivers is None else self.drivers
        market = np.average(self.settings.spot_prices.table, axis=(0, 1), weights=drivers)
        return tuple((market + self.settings.energy_cost).tolist())

    def dated_energy_cost(
        self, energy_kwh: np.ndarray, clock_h: np.ndarray, stay_h: np.ndarray, month: np.ndarray, kind: np.ndarray
    ) -> np.ndarray:
        """As `energy_cost`, for stays that each begin in a known month (0 is January) and on a known kind of day."""
        if self.settings.spot_prices is None:
            return self.energy_cost(energy_kwh, clock_h, stay_h)
        by_hour = self.settings.spot_prices.table + self.settings.energy_cost
        by_end_of_hour = by_hour.cumsum(axis=2)

        def running(time_h: np.ndarray) -> np.ndarray:
            """What one kW has cost by then, if every day were of that month and kind."""
            days, hour = np.divmod(np.floor(time_h).astype(int), 24)
            rest_of_hour = (1 - time_h % 1) * by_hour[month, kind, hour]
            return days * by_end_of_hour[month, kind, -1] + by_end_of_hour[month, kind, hour] - rest_of_hour

        return energy_kwh * (running(clock_h + stay_h) - running(clock_h)) / stay_h

    def energy_cost(self, energy_kwh: np.ndarray, clock_h: np.ndarray, stay_h: np.ndarray) -> np.ndarray:
        """Of energy that is drawn evenly over a stay, from `clock_h` hours after some midnight."""
        by_hour = self.cost_by_hour
        if len(by_hour) == 1:
            return by_hour[0] * energy_kwh
        running = np.concatenate([[0], np.cumsum(by_hour)])  # what one kW has cost by each hour
        before, after = (
            h // 24 * running[-1] + np.interp(h % 24, range(25), running) for h in (clock_h, clock_h + stay_h)
        )
        return energy_kwh * (after - before) / stay_h
