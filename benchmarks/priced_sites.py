"""Synthetic sites whose drivers' answer to price is known. Nothing here uses the product's own model of a site."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from pricing_core import Filters, FitOptions, SessionLog
from pricing_core.demand import site_log
from pricing_core.price_effects import PriceRecord, read_prices

FIRST_DAY, USUAL_PRICE = pd.Timestamp("2026-01-05"), 0.60
_PEAKS = {False: ((8.0, 1.2), (12.5, 2.5), (17.5, 1.7)), True: ((11.0, 2.0), (14.0, 3.0), (16.5, 2.0))}


def _normal_budgets(price: np.ndarray, kept: float) -> np.ndarray:
    usual = special.ndtri(0.63)
    return np.asarray(special.ndtr(usual - 10 * (price - 1) * (usual - special.ndtri(0.63 * kept))) / 0.63)


# Drivers at a multiple of the usual price, when the share `kept` stay at 1.1.
CURVES: dict[str, Callable[[np.ndarray, float], np.ndarray]] = {
    "constant elasticity": lambda price, kept: kept ** (np.log(price) / np.log(1.1)),
    "exponential": lambda price, kept: kept ** (10 * (price - 1)),
    "straight": lambda price, kept: np.maximum(1 - 10 * (price - 1) * (1 - kept), 0),
    "normal budgets": _normal_budgets,
}


@dataclass(frozen=True)
class Site:
    prices: Sequence[float] | np.ndarray  # for each day
    sensitivity: float = 10.0  # at the usual price
    curve: str = "constant elasticity"
    drivers: float = 110.0  # a day, at the usual price
    chargers: int = 8
    patience_min: float = 10.0
    level: np.ndarray | float = 1.0  # a factor on each day's drivers
    day_cv: float = 0.08
    weekend_level: float = 1.1
    free_share: float = 0.0
    member_share: np.ndarray | float = 0.0  # who pay 20% less
    peak_surcharge: float = 0.0  # a share of the price, from 15:00 to 20:00
    weekend_surcharge: float = 0.0
    connection_fee: float = 0.0
    minute_fee: float = 0.0
    switch_hour: float = 0.0  # when a day's price takes over
    waiting_share: float = 0.0  # who put off charging until tomorrow if it is cheaper
    early_share: float = 0.0  # who charge today instead if tomorrow is dearer
    energy_sensitivity: float = 0.0  # the percent less that each driver takes at 10% dearer

    def demand_ratio(self, price: np.ndarray) -> np.ndarray:
        return CURVES[self.curve](np.maximum(price, 0.2) / USUAL_PRICE, 1 - self.sensitivity / 100)

    def sensitivity_at(self, price: float) -> float:
        before, after = self.demand_ratio(np.array([price, 1.1 * price]))
        return float(100 - (100 - self.energy_sensitivity) * after / before)

    def _drivers(self, rng: np.random.Generator) -> pd.DataFrame:
        """Those who accept their rate, in order of arrival."""
        prices, days = np.asarray(self.prices, float), np.arange(len(self.prices))
        most = float(self.demand_ratio(0.8 * prices).max())
        mean = self.drivers * self.level * np.where(days % 7 >= 5, self.weekend_level, 1)
        day = np.repeat(days, rng.poisson(most * mean * rng.gamma(self.day_cv**-2, self.day_cv**2, len(days))))
        weekend, count = day % 7 >= 5, len(day)
        peak = np.array([_PEAKS[False], _PEAKS[True]])[weekend.astype(int), rng.integers(3, size=count)]
        hour = np.where(rng.random(count) < 0.08, 24 * rng.random(count), rng.normal(*peak.T) % 24)
        for share, shift in ((self.waiting_share, 1), (self.early_share, -1)):
            if share:
                other = np.clip(day + shift, 0, len(days) - 1)
                day = np.where((prices[other] < prices[day]) & (rng.random(count) < share), other, day)
        rate = prices[np.maximum(day - (hour < self.switch_hour), 0)]
        rate = rate * (1 + self.peak_surcharge * ((hour >= 15) & (hour < 20)) + self.weekend_surcharge * weekend)
        rate = rate * np.where(rng.random(count) < np.broadcast_to(self.member_share, len(days))[day], 0.8, 1)
        free = rng.random(count) < self.free_share
        comes = rng.random(count) * most < np.where(free, 1, self.demand_ratio(rate))
        return pd.DataFrame({"hour": 24 * day + hour, "rate": rate * ~free})[comes].sort_values("hour")

    def sessions(self, rng: np.random.Generator, name: str = "Site") -> pd.DataFrame:
        """In the columns of a session log."""
        drivers = self._drivers(rng)
        count = len(drivers)
        stay_h, patience_h = 0.5 * rng.lognormal(0, 0.45, count), rng.exponential(self.patience_min / 60, count)
        draws = np.column_stack([drivers["hour"], stay_h, patience_h, rng.uniform(0.5, 2.5, count) / 60])
        free_at, served = [0.0] * self.chargers, []
        for driver, (hour, stay, patience, handover) in enumerate(draws.tolist()):
            soonest = min(free_at)
            if soonest - hour <= patience:
                begin, charger = hour if soonest <= hour else soonest + handover, free_at.index(soonest)
                free_at[charger] = begin + stay
                served.append((begin, driver, charger))
        begin_h, who, charger_of = np.array(sorted(row for row in served if row[0] < 24 * len(self.prices))).T
        rate, minutes = drivers["rate"].to_numpy()[who.astype(int)], 60 * stay_h[who.astype(int)]
        taken = (1 - self.energy_sensitivity / 100) ** (np.log(np.maximum(rate, 0.2) / USUAL_PRICE) / np.log(1.1))
        kwh = (70 * taken * -np.expm1(-minutes / 55) * rng.lognormal(0, 0.18, len(who))).round(2)
        fees = (self.connection_fee + self.minute_fee * minutes) * (rate > 0)
        return pd.DataFrame(
            {
                "start": FIRST_DAY + pd.to_timedelta((3600 * begin_h).astype(int), "s"),
                "duration_min": minutes,
                "energy_kwh": kwh,
                "cost": (rate * kwh + fees).round(2),
                "price_per_kwh": np.nan,
                "site": name,
                "charger": pd.Categorical.from_codes(charger_of.astype(int), _charger_names(name, self.chargers)),
            }
        )


def _charger_names(site: str, chargers: int) -> pd.Index:
    return pd.Index([f"{site}-{number + 1}" for number in range(chargers)])


def log_of(sessions: pd.DataFrame, *others: pd.DataFrame) -> SessionLog:
    """The first one's log, selected from them all, without the time that reading a file takes."""
    rows = pd.concat([sessions, *others]).sort_values("start", kind="stable", ignore_index=True)
    rows = rows.assign(speed="rapid", connector="", charger_type="", payment="", currency="", reason="")
    rows = rows.assign(zone="", is_utc=False, idle_min=np.nan, highest_kw=np.nan)
    labels = ("site", "charger", "speed", "connector", "charger_type", "payment", "currency", "reason")
    rows = rows.astype(dict.fromkeys(labels, "category")).assign(latitude=np.nan, longitude=np.nan, vat_percent=np.nan)
    log = SessionLog("export", rows, {}, (), {}, None, None, False, (), rows, rows)
    return log.select(Filters(site=sessions["site"].iloc[0]))


def prices_of(log: SessionLog, **options: Any) -> PriceRecord:
    return read_prices(site_log(log, FitOptions(**options)))


def export(sessions: pd.DataFrame) -> str:
    """As a back office would write them."""
    end = sessions["start"] + pd.to_timedelta(sessions["duration_min"], "min").dt.round("s")
    columns = {"Site": "site", "Charger": "charger", "Start": "start", "Energy (kWh)": "energy_kwh", "Cost": "cost"}
    table = pd.DataFrame({header: sessions[name] for header, name in columns.items()})
    return table.assign(End=end, Currency="EUR").to_csv(index=False)


def season(rng: np.random.Generator, days: int, amplitude: float = 0.15) -> np.ndarray:
    """A wave of half a year to a year, at any phase."""
    return np.asarray(1 + amplitude * np.sin(2 * np.pi * (np.arange(days) / rng.uniform(180, 365) + rng.random())))
