"""The year ahead: the twelve whole months after a log, as factors on today's willing drivers."""

from __future__ import annotations

import datetime
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pricing_core.demand.measures import UNUSED, Measures, Record
from pricing_core.demand.options import YEAR_DAYS
from pricing_core.demand.trend import Counts, course_of
from pricing_core.errors import InputError
from pricing_core.price_effects import PriceRecord

MONTHS = 12
_FACTORS = (0.02, 50.0)  # on today's level: no part of a log or of a forecast lies further off
_MOST_DEVIATION = 2.0
_FEWEST_FOR_HOLIDAYS = 42  # days; in a shorter log too few others are left
# How far each known cause may have moved the log level, beyond what is allowed for: one standard deviation.
_ASSUMED_ANSWER = 0.4  # as a share of the answer to price, where that was not measured
_FREE_DAYS = 0.5
_YEAR_END = 0.4  # from 22 December to 2 January, when many a log ends
_MORE_CHARGERS = 0.3  # as an elasticity: a larger site may draw more drivers


@dataclass(frozen=True)
class YearAhead:
    """Twelve numbers each, from the month after the last session.

    Attributes:
        growth, season: Factors on today's willing drivers. All are 1 at a steady site.
        deviation: The standard deviation of the log of a month's drivers about that forecast.
    """

    growth: tuple[float, ...]
    season: tuple[float, ...]
    deviation: tuple[float, ...]

    def __post_init__(self) -> None:
        whole = len(self.growth) == len(self.season) == len(self.deviation) == MONTHS
        factors = all(_FACTORS[0] <= factor <= _FACTORS[1] for factor in (*self.growth, *self.season))
        if not (whole and factors and all(0 <= each <= _MOST_DEVIATION for each in self.deviation)):
            raise InputError("The forecast has impossible values. Fit it again from the export.")


def months_after(last_day: datetime.date) -> np.ndarray:
    """The twelve months, as datetime64."""
    return np.datetime64(last_day, "M") + np.arange(1, MONTHS + 1)


def _days_to_middles(last_day: datetime.date) -> np.ndarray:
    return (months_after(last_day).astype("datetime64[D]") - np.datetime64(last_day)).astype(float) + 14.7


def month_factors(year: YearAhead | None, last_day: datetime.date, growth_percent: float | None) -> np.ndarray:
    """A growth that is given, in percent a year from the last day, replaces the fitted one. The season stays."""
    growth, season = np.array([year.growth, year.season]) if year else np.ones((2, MONTHS))
    if growth_percent is not None:
        growth = (1 + growth_percent / 100) ** (_days_to_middles(last_day) / YEAR_DAYS)
    return np.asarray(growth * season)


def yearly_growth_percent(year: YearAhead | None, last_day: datetime.date) -> float:
    """By how much the fitted level, without its season, is higher a year after the last day."""
    return 100 * float(np.interp(YEAR_DAYS, _days_to_middles(last_day), year.growth) - 1) if year else 0.0


def month_of(day_number: np.ndarray | int) -> np.ndarray:
    """The month that a simulated day stands for. Any week is spread over the year, and twelve weeks cover it evenly."""
    return np.asarray(5 * day_number % MONTHS)


def known_causes(prices: PriceRecord, price_ratios: np.ndarray, installed: np.ndarray) -> np.ndarray:
    """`Counts.causes`, from each day's price, the demand ratio allowed for it, and the chargers installed."""
    found = prices.sensitivity
    doubt = (found.high - found.low) / (4 * found.value) if found.measured else _ASSUMED_ANSWER
    free = np.array(prices.daily, dtype=float) == (0 if prices.present else np.nan)
    size = np.log(np.maximum(installed, 1) / max(installed[-1], 1))
    return np.column_stack([doubt * np.log(price_ratios), _FREE_DAYS * free, _MORE_CHARGERS * size])


def _year_end(last_day: datetime.date, days: int) -> np.ndarray:
    dates = pd.date_range(end=last_day, periods=days)
    month_and_day = (100 * dates.month + dates.day).to_numpy()
    return np.asarray(((month_and_day >= 1222) | (month_and_day <= 102)) & (days >= _FEWEST_FOR_HOLIDAYS))


def fit_year(
    record: Record, shape: np.ndarray, chargers: int, causes: np.ndarray, last_day: datetime.date
) -> tuple[np.ndarray, YearAhead]:
    """Each recorded day's level as a factor on today's, and the year ahead.

    Drivers are counted in open time, so that neither full nor broken chargers pass for a fall in demand.
    """
    measures, used = Measures(record, chargers, shape), record.kinds != UNUSED
    seen, expected = np.zeros((2, len(used)))
    seen[used], expected[used] = measures.by_day(shape * measures.open_rate())
    expected[used] = np.maximum(expected[used], 0.01 * expected[used].mean() + 1e-6)
    causes = np.column_stack([causes, _YEAR_END * _year_end(last_day, len(used))])
    course = course_of(Counts(seen, expected, causes), _days_to_middles(last_day))
    past, growth, season = (np.clip(np.exp(part), *_FACTORS) for part in course[:3])
    rounded = (growth, season, np.minimum(course.deviation, _MOST_DEVIATION))
    return past, YearAhead(*(tuple(each.round(4).tolist()) for each in rounded))
