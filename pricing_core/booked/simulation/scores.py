"""Each policy's figures on each day, and the comparisons between them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from pricing_core.booked.arrivals import Sales
from pricing_core.booked.days import Day, contract_products
from pricing_core.booked.mdp import REFUSE, Problem
from pricing_core.booked.policies import ORACLE
from pricing_core.statistics import Estimate, mean_of, percent_of

# The column of `daily` that each objective maximises.
OBJECTIVE_COLUMN = {"revenue": "revenue", "profit": "margin", "utilization": "used_h"}


@dataclass(frozen=True, eq=False)
class Scores:
    """Each policy's figures on each day: all that comparisons need, and small enough to keep or send."""

    daily: pd.DataFrame  # a row for each policy and day
    objective: str
    twins: tuple[tuple[str, str], ...] = ()  # pairs of policies that were tuned to the very same prices

    @property
    def names(self) -> list[str]:
        return list(self.daily["policy"].unique())

    def values(self, policy: str, column: str | None = None) -> np.ndarray:
        """A policy's days, by the objective unless another column is named."""
        return self.daily.loc[self.daily["policy"] == policy, column or OBJECTIVE_COLUMN[self.objective]].to_numpy()

    def usual_day(self, policy: str) -> int:
        """The position of a day that is middling both for the policy and for its gain over the flat rate."""
        values = self.values(policy)
        figures = [values, *([values - self.values("flat")] if "flat" in self.names else [])]
        return int(sum(((each - np.median(each)) / (each.std() or 1)) ** 2 for each in figures).argmin())

    @cached_property
    def grain(self) -> float:
        """The worth of one sale, for `mean_of` and `percent_of`: in hours under that objective, else in money."""
        if "accepted" not in self.daily:
            return 0.0
        column = "utilization_h" if self.objective == "utilization" else "revenue"
        return float(self.daily[column].sum() / max(self.daily["accepted"].sum(), 1))

    def _grain_between(self, policy: str, over: str) -> float:
        return 0.0 if policy == over or (policy, over) in self.twins else self.grain

    def gain(self, policy: str, over: str = "flat") -> Estimate:
        """A day's gain in the objective, paired on the same days, with its 95% interval."""
        return mean_of(self.values(policy) - self.values(over), self._grain_between(policy, over))

    def gain_percent(self, policy: str, over: str = "flat") -> Estimate:
        """The same gain, as a percentage of what `over` makes."""
        base = self.values(over)
        return percent_of(self.values(policy) - base, base, self._grain_between(policy, over))

    def summary(self) -> pd.DataFrame:
        """Means a day, indexed by policy. Gains are over `flat`, and NaN where it was not run."""
        table = self.daily.drop(columns="day").groupby("policy", sort=False).mean()
        table["mean_price"] = table["billed"] / table["accepted"]
        table["mean_rate"] = table["billed"] / table["units"]
        table["utilization_percent"] = 100 * table["in_day_h"] / table["capacity_h"]
        table["oracle_percent"] = 100 * table["revenue"] / table["revenue"].get(ORACLE, np.nan)
        unknown = Estimate(np.nan, np.nan, np.nan)
        for column, measure in (("gain", self.gain), ("gain_percent", self.gain_percent)):
            gains = [measure(name) if "flat" in table.index else unknown for name in table.index]
            table[[column, f"{column}_low", f"{column}_high"]] = [(gain.mean, gain.low, gain.high) for gain in gains]
        return table.drop(columns=["paid", "posted_paid", "energy_cost", "billed", "units", "in_day_h", "capacity_h"])


class DayTotals:
    """Adds up the columns of `Scores.daily` for a run of days, with all their requests in one array."""

    def __init__(self, problem: Problem, days: Sequence[Day]) -> None:
        self._problem, self._days, self._all = problem, days, Day.joined(days)
        self._position = np.repeat(np.arange(len(days)), [len(day) for day in days])
        self._best = problem.best_rung(self._all)
        at_today = problem.market.today_rate * problem.market.units[self._all.first_slot, self._all.slots - 1]
        self._willing = self._all.budget >= at_today
        on_contract = any(day.contract_h is not None for day in days)
        self._contracts = pd.DataFrame(map(self._contract_figures, days)) if on_contract else {}

    def _contract_figures(self, day: Day) -> dict[str, float]:
        """Those on contract are served, pay and cost alike under every policy."""
        problem, booked = self._problem, self._problem.after_contracts(day)[1]
        first, slots = (column[booked] for column in contract_products(day, problem.grid, problem.slots))
        energy_kwh = problem.market.products.energy_kwh[first, slots - 1].sum()
        return {
            "paid": problem.market.contract_price * energy_kwh,
            "energy_cost": problem.energy_cost[first, slots - 1].sum(),
            "used_h": slots.sum() * problem.grid.slot_h,
            "energy_kwh": energy_kwh,
            "served": len(first),
            "willing_turned_away": len(booked) - len(first),
        }

    def of(self, sales: Sales) -> pd.DataFrame:
        """A row for each day. `sales` covers the requests of all of them."""
        problem, days, quoted = self._problem, len(self._days), sales.offers != REFUSE
        sold = quoted & (sales.offers <= self._best)
        first, slots, shows_up = self._all.first_slot[sold], self._all.slots[sold], self._all.shows_up[sold]
        booked, position = sales.first_slot[sold].astype(np.int64), self._position[sold]

        def total(values: np.ndarray) -> np.ndarray:
            return np.bincount(position, values, days).astype(float)

        def count(positions: np.ndarray) -> np.ndarray:
            return np.bincount(positions, minlength=days)

        units, slot_h = problem.market.units[first, slots - 1], problem.grid.slot_h
        price = problem.rates[sales.offers[sold]] * units
        posted_paid = problem.market.paid_of_posted * total(price * (shows_up | problem.settings.no_shows_pay))
        columns = {
            "utilization_h": total(slots) * slot_h,
            "in_day_h": total(np.clip(problem.grid.day_slots - booked, 0, slots)) * slot_h,
            "used_h": total(slots * shows_up) * slot_h,
            "energy_kwh": total(problem.market.products.energy_kwh[first, slots - 1] * shows_up),
            "requests": count(self._position),
            "accepted": count(position),
            "served": count(position[shows_up]),
            "priced_out": count(self._position[quoted & ~sold]),
            "turned_away": count(self._position[~quoted]),
            "willing_priced_out": count(self._position[self._willing & quoted & ~sold]),
            "willing_turned_away": count(self._position[self._willing & ~quoted]),
            "moved": count(position[booked != first]),
            "paid": posted_paid + problem.market.fees * count(position[shows_up]),
            "posted_paid": posted_paid,
            "energy_cost": total(problem.energy_cost_at(first, slots, booked) * shows_up),
            "billed": total(price),
            "units": total(units),
        }
        columns |= {name: columns[name] + self._contracts[name] for name in self._contracts}
        accounts = problem.market.money.accounts(columns["paid"], columns["energy_cost"], columns["served"])
        numbers = [day.number for day in self._days]
        return pd.DataFrame({"day": numbers, "revenue": accounts.revenue, "margin": accounts.profit} | columns)
