"""How exact one site's trial will be.

Over d days, the log ratio of demand at two prices has the variance 2 Σ (1/n + c²) / d, summed over both prices. Here n
is a day's paying starts in open time, and c is the share by which days differ for reasons other than weekday and
season. Where whole weeks differ by more than their days explain, c² is seven times that of the weeks.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from scipy import linalg

from pricing_core.demand import YEAR_DAYS, Demand
from pricing_core.price_effects import FEWEST_DAYS, Contrast, season_and_week, weekly_quantile
from pricing_core.usage import openings
from pricing_core.walk_in import WalkIns, WalkInSite

_ALLOWANCES = 1.35  # on the variance: for the season, the neighbouring days, and the larger of two scatters
_SHORT_WEEKS = 1.6  # the variance rises by this over the weeks, since those allowances cost a short trial more
_RECENT_DAYS = 182


def _paying(site: WalkInSite, walk_ins: WalkIns, prices: np.ndarray) -> tuple[float, float]:
    """A day's paying sessions, and those of them that start in open time."""
    ledger = site.ledger(walk_ins, prices)
    served = np.flatnonzero(ledger.served)
    begin_h = ledger.start_h
    served = served[np.argsort(begin_h[served], kind="stable")]
    if not len(served):
        return 0.0, 0.0
    fresh = openings(begin_h[served], ledger.end_h[served], site.chargers).fresh
    pays = walk_ins.drivers.budget_rank[served] >= 0
    return float(pays.sum() / walk_ins.days), float(np.sum(pays & fresh) / walk_ins.days)


def _unexplained(demand: Demand, passed_on: float) -> float:
    """c², from the recorded days. Full chargers pass on only a share of each swing in demand to the sessions."""
    day = np.flatnonzero(np.array(list(demand.evidence.daily_status)) == "U")[-_RECENT_DAYS:]
    counts = np.array(demand.evidence.daily_sessions, float)[day]
    if len(day) < FEWEST_DAYS or not counts.any():
        return demand.day_cv**2
    price = np.nan_to_num(np.array(demand.prices.daily, float))[day]
    weekday = (day + demand.first_day.weekday()) % 7
    kinds = np.eye(7)[weekday] if demand.day_levels else (weekday >= 5) * bool(demand.week)
    in_the_fit = np.column_stack([np.ones(len(day)), kinds, price])

    def residuals(columns: np.ndarray) -> tuple[np.ndarray, int]:
        beta, _, rank, _ = linalg.lstsq(columns, counts, cond=1e-9)
        return (counts - columns @ beta) / counts.mean(), rank

    fit_left, fit_rank = residuals(in_the_fit)
    left, rank = residuals(np.column_stack([in_the_fit, season_and_week(day)]))
    by_day = left @ left / (len(day) - rank)
    _, week, days = np.unique((day - weekday) // 7, return_inverse=True, return_counts=True)
    spare_weeks = len(days) - (rank - len(set(weekday)) + 1)
    by_week = np.sum(np.bincount(week, left) ** 2 / days) / spare_weeks if spare_weeks >= 4 else 0.0
    explained = max(fit_left @ fit_left / (len(day) - fit_rank) - by_day, 0) / passed_on**2
    return float(max(demand.day_cv**2 - explained, max(by_day, by_week) - 1 / counts.mean(), 0.0))


class TrialNoise(NamedTuple):
    prices: Contrast
    sensitivity: float
    variance: float  # of the log ratio, times the weeks

    @classmethod
    def of(cls, site: WalkInSite, walk_ins: WalkIns, prices: Contrast, tariffs: list[np.ndarray]) -> TrialNoise:
        sessions, fresh = np.maximum([_paying(site, walk_ins, tariff) for tariff in tariffs], 1e-3).T
        cheap, dear = np.maximum(site.demand_ratio(np.array(prices)), 1e-6)
        passed_on = np.clip(np.log(sessions[0] / sessions[1]) / max(np.log(cheap / dear), 1e-6), 0.3, 1)
        days_a_week = 7 * site.demand.days_per_year / YEAR_DAYS  # fewer where only weekdays or weekends were fitted
        variance = 2 * np.sum(1 / fresh + _unexplained(site.fitted, passed_on)) / days_a_week
        felt = Contrast(*(rate + site.response.markup for rate in prices))
        return cls(felt, site.sensitivity.value, _ALLOWANCES * float(variance))

    def margin(self, weeks: int) -> float:
        """The half-width of the 95% interval, in points of sensitivity."""
        error = math.sqrt(self.variance / weeks * (1 + _SHORT_WEEKS / weeks))
        return self.prices.points(weekly_quantile(weeks) * error, self.sensitivity)
