"""How much busier one day of the week is than the others of its kind, such as a Friday or a closed Sunday."""

from __future__ import annotations

import numpy as np
from scipy import special

from pricing_core.demand.measures import UNUSED, Measures, Record

_FEWEST_OF_EACH = 3  # days
_LEAST_LEVEL, _LEAST_SPREAD = 0.01, 0.15
_ROUNDS = 6


def _levels(seen: np.ndarray, expected: np.ndarray, weekday: np.ndarray, kinds: np.ndarray) -> np.ndarray:
    """For each of the days, that of its day of the week, with a mean of 1 within each kind."""
    ratio = (np.bincount(weekday, seen, 7) / np.maximum(np.bincount(weekday, expected, 7), 1e-9))[weekday]
    first = np.unique(weekday, return_index=True)[1]
    mean = np.bincount(kinds[first], ratio[first]) / np.maximum(np.bincount(kinds[first]), 1)
    return np.where(mean[kinds] > 0, ratio / np.maximum(mean[kinds], 1e-9), 1.0)


def _differ(seen: np.ndarray, expected: np.ndarray, weekday: np.ndarray, kinds: np.ndarray) -> bool:
    """An F test at 1% of a level for each day of the week against one for each kind, on variance-steadying roots."""

    def misfit(groups: np.ndarray) -> float:
        ratio = np.bincount(groups, seen) / np.maximum(np.bincount(groups, expected), 1e-9)
        return float(np.sum((np.sqrt(seen + 0.375) - np.sqrt(ratio[groups] * expected + 0.375)) ** 2))

    days = len(np.unique(weekday))
    more, spare = days - len(np.unique(kinds)), len(seen) - days
    apart = misfit(weekday)
    return bool(more and special.fdtrc(more, spare, (misfit(kinds) - apart) / more / max(apart / spare, 0.25)) < 0.01)


def day_levels(record: Record, first_weekday: int, shape: np.ndarray, chargers: int) -> np.ndarray:
    """Seven factors on the willing drivers, from Monday. Empty when the days of a kind cannot be told apart.

    They are counted in open time, since full chargers make busy days look like the others.
    """
    used = record.kinds != UNUSED
    weekdays = (first_weekday + np.arange(len(used))) % 7
    weekday, kinds, levels = weekdays[used], record.kinds[used], np.ones(7)
    if np.unique(weekday, return_counts=True)[1].min() < _FEWEST_OF_EACH:
        return np.empty(0)
    for round_number in range(_ROUNDS):
        measures = Measures(record._replace(demand_ratios=record.demand_ratios * levels[weekdays]), chargers, shape)
        seen, expected = measures.by_day(shape * measures.open_rate())
        if not round_number and not _differ(seen, expected, weekday, kinds):
            return np.empty(0)
        levels[weekday] = np.maximum(_levels(seen, expected / levels[weekday], weekday, kinds), _LEAST_LEVEL)
    return levels if np.ptp(levels) > _LEAST_SPREAD else np.empty(0)
