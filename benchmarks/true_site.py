"""A compiled site whose truth is known, for years of days at any prices. It shares no code with the product."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numba
import numpy as np
import pandas as pd
from scipy import special

FIRST_DAY, FIRST_PRICE = pd.Timestamp("2026-01-05"), 0.6  # a Monday
_PEAKS = np.array([[(8.5, 1.5), (13, 2.5), (17.5, 2)], [(11.5, 2), (14, 3), (16, 2.5)]])  # [weekend, peak, mean or σ]
_ACCEPT = {"normal": 0.63, "log-normal": 0.5, "uniform": 0.4}  # the share who accept the first price
_PATIENCE_H, _DAY_CV, _JUDGED_DAYS = 10 / 60, 0.12, 1400


@numba.njit(cache=True)
def _serve(drivers: np.ndarray, prices: np.ndarray, chargers: int) -> np.ndarray:
    """For each driver: charger (−1 if none), start and price. `prices` is [day, hour, chargers free], and repeats."""
    free_at, visits = np.zeros(chargers), np.full((len(drivers), 3), -1.0)
    for index in range(len(drivers)):
        now, stay, patience, budget, _ = drivers[index]
        free, charger = 0, 0
        for each in range(chargers):
            free += free_at[each] <= now
            charger = each if free_at[each] < free_at[charger] else charger
        price = prices[int(now // 24) % len(prices), int(now % 24), free]
        if budget >= price and free_at[charger] - now <= patience:
            start = now if free else free_at[charger] + 1.5 / 60
            free_at[charger] = start + stay
            visits[index, 0], visits[index, 1], visits[index, 2] = charger, start, price
    return visits


@dataclass(frozen=True)
class TrueSite:
    willing: float  # a day, at FIRST_PRICE, which is the going rate
    chargers: int
    sensitivity: float  # at that price
    energy_cost: float
    budgets: str = "normal"  # the product assumes this shape, and not the others

    def _budgets(self, ranks: np.ndarray) -> np.ndarray:
        today, dearer = 1 - _ACCEPT[self.budgets] * np.array([1, 1 - self.sensitivity / 100])
        if self.budgets != "uniform":
            ranks, today, dearer = (special.ndtri(each) for each in (ranks, today, dearer))
        rises = (ranks - today) / (dearer - today)
        return FIRST_PRICE * (1.1**rises if self.budgets == "log-normal" else 1 + 0.1 * rises)

    def drivers(self, first_day: int, days: int, rng: np.random.Generator) -> np.ndarray:
        """Rows of arrival, stay, patience, budget and kWh. Hours count from `first_day`."""
        busy = rng.gamma(_DAY_CV**-2, _DAY_CV**2, days)
        day = np.repeat(np.arange(days), rng.poisson(busy * self.willing / _ACCEPT[self.budgets]))
        count = len(day)
        mean, deviation = _PEAKS[((first_day + day) % 7 >= 5).astype(int), rng.integers(3, size=count)].T
        hour = np.where(rng.random(count) < 0.08, 24 * rng.random(count), rng.normal(mean, deviation) % 24)
        stay = 32 / 60 * rng.lognormal(-0.1, 0.45, count)
        kwh = np.round(60 * -np.expm1(-1.2 * stay) * rng.uniform(0.8, 1.2, count), 2)
        patience = _PATIENCE_H * rng.exponential(size=count)
        return np.column_stack([np.sort(24 * day + hour), stay, patience, self._budgets(rng.random(count)), kwh])

    def export(self, first_day: int, prices: np.ndarray, rng: np.random.Generator) -> pd.DataFrame:
        """The sessions of as many days as `prices` has."""
        drivers = self.drivers(first_day, len(prices), rng)
        visits = _serve(drivers, prices, self.chargers)
        served = (visits[:, 0] >= 0) & (visits[:, 1] < 24 * len(prices))
        (charger, start_h, price), (_, stay, _, _, kwh) = visits[served].T, drivers[served].T
        start, end = (FIRST_DAY + pd.to_timedelta(24 * first_day + h, unit="h") for h in (start_h, start_h + stay))
        columns = {"Charger": np.char.add("C-", charger.astype(int).astype(str)), "Start": start.floor("s")}
        return pd.DataFrame(columns | {"End": end.floor("s"), "kWh": kwh, "Amount (EUR)": np.round(kwh * price, 2)})

    @cached_property
    def _judged(self) -> np.ndarray:
        return self.drivers(0, _JUDGED_DAYS, np.random.default_rng(99))

    def profit(self, tariff: np.ndarray) -> float:
        """A year's, for a tariff [weekday or weekend, hour, chargers free]. All tariffs meet the same drivers."""
        visits = _serve(self._judged, tariff[[0, 0, 0, 0, 0, 1, 1]], self.chargers)
        margin = (visits[:, 2] - self.energy_cost) * self._judged[:, 4]
        return float(margin[visits[:, 0] >= 0].sum() * 365.25 / _JUDGED_DAYS)

    def flat(self, price: float) -> np.ndarray:
        return np.full((2, 24, self.chargers + 1), price)

    def best_profit(self) -> float:
        """By a search over a base price and surcharges for the daytime, for the last charger and for a full site."""
        terms = np.zeros((4, 2, 24, self.chargers + 1))
        terms[0], terms[1, :, 8:20], terms[2, ..., 1], terms[3, ..., 0] = 1, 1, 1, 1
        weights, best = np.array([FIRST_PRICE, 0, 0, 0]), self.profit(self.flat(FIRST_PRICE))
        for step in (0.16, 0.08, 0.04, 0.02):
            for move in step * np.vstack([np.eye(4), -np.eye(4)]):
                while (found := self.profit(np.tensordot(weights + move, terms, 1))) > best:
                    weights, best = weights + move, found
        return best
