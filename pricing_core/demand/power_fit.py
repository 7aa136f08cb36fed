"""From the load of a log to the `Power` with which simulated drivers reach the same monthly peaks."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from pricing_core.demand.evidence import as_numbers
from pricing_core.demand.measures import Record
from pricing_core.demand.power import MonthPeak, Power
from pricing_core.usage import LogLoad, monthly_peaks, quarter_hour_load

Curve = tuple[np.ndarray, np.ndarray]  # stays in minutes, and their mean energy

_MOST_CLASSES = 8
_SESSIONS_A_CLASS = 100
_FACTORS_A_CLASS = 50
# The twin's sessions are given new powers until this many have been drawn, to steady the peaks of a quiet site.
_SESSIONS_TO_DRAW = 30_000
_MOST_DRAWS = 6
_LEAST_PEAK_KW = 0.01
_SEED = 1001


def _mean_kwh(minutes: np.ndarray, curve: Curve) -> np.ndarray:
    return np.asarray(np.interp(minutes, (0, *curve[0]), (0, *curve[1])))


def _equally_likely(ratios: np.ndarray) -> np.ndarray:
    factors = np.quantile(ratios, (np.arange(_FACTORS_A_CLASS) + 0.5) / _FACTORS_A_CLASS)
    return np.asarray(factors / factors.mean()) if factors.any() else np.ones(_FACTORS_A_CLASS)


def _scatter(minutes: np.ndarray, ratios: np.ndarray) -> tuple[np.ndarray, list[np.ndarray]]:
    """The edges of the classes of stay, and the factors of each class."""
    classes = np.clip(len(minutes) // _SESSIONS_A_CLASS, 1, _MOST_CLASSES)
    edges = np.unique(np.quantile(minutes, np.arange(1, classes) / classes, method="lower"))
    edges = edges[edges < minutes.max()]
    label = np.searchsorted(edges, minutes)
    return edges, [_equally_likely(ratios[label == each]) for each in range(len(edges) + 1)]


def _twin_peak_kw(power: Power, twin: Record, curve: Curve, log_days: int, month_days: int) -> float:
    """The mean peak of the twin's months, each of `month_days`."""
    rng = np.random.default_rng(_SEED)
    days = len(twin.kinds)
    stay_h = twin.end_h - twin.begin_h
    mean_kwh = _mean_kwh(60 * stay_h, curve)
    # The twin plays each day of a short log several times in a row, and a month should hold each only once.
    repeats = max(round(days / log_days), 1)
    in_turn = np.argsort(np.arange(days) % repeats, kind="stable")
    months = in_turn[: days - days % month_days].reshape(-1, month_days)
    peaks_kw = []
    for _ in range(np.clip(_SESSIONS_TO_DRAW // max(len(stay_h), 1), 1, _MOST_DRAWS)):
        energy_kwh = power.mean_kw(mean_kwh, stay_h, rng.random(len(stay_h))) * stay_h
        daily_kw = quarter_hour_load(twin.begin_h, twin.end_h, energy_kwh, power.taper, days).max(axis=1)
        peaks_kw.append(daily_kw[months].max(axis=1).mean())
    return float(np.mean(peaks_kw))


def fit_power(load: LogLoad, minutes: np.ndarray, curve: Curve, days: pd.DataFrame, twin: Record) -> Power | None:
    """None if the months that count show no load.

    Args:
        load: Of the log's sessions.
        minutes: Their stays.
        curve: The fitted energy against stay.
        days: The log's `calendar`.
        twin: The sessions of the fitted station on days like those fitted.
    """
    daily_kw = load.daily_peaks_kw(days.index)
    months = monthly_peaks(daily_kw, days)
    # The twin knows only the days that were fitted, so it is held against the peaks of those days alone.
    used = days["status"] == "U"
    by_month = daily_kw[used].groupby(days.index[used].to_period("M"))
    fitted = by_month.agg(["max", "size"])[months["counted"]]
    if fitted["max"].mean() < _LEAST_PEAK_KW:
        return None

    ratios = load.energy_kwh / _mean_kwh(minutes, curve)
    edges, scatter = _scatter(minutes[load.possible], ratios[load.possible])
    power = Power(
        taper=round(load.taper, 3),
        slowing=round(load.slowing, 4),
        stay_edges_min=as_numbers(edges),
        scatter=tuple(as_numbers(factors.round(3)) for factors in scatter),
        calibration=1.0,
        months=tuple(
            MonthPeak(str(month), round(float(peak_kw), 3), int(count), bool(counted))
            for month, peak_kw, count, counted in months.itertuples()
        ),
    )
    twin_kw = _twin_peak_kw(power, twin, curve, int(used.sum()), round(fitted["size"].mean()))
    if not twin_kw:
        return None
    return replace(power, calibration=float(f"{fitted['max'].mean() / twin_kw:.4g}"))
