"""The load that a log's sessions put on their grid connection. No meter is read, so it is an estimate."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pricing_core.usage.load import EVEN, QUARTERS_A_DAY, STEEPEST, quarter_hour_load, slowing_when_crowded

# A session is impossible if its power is this many times that which 99% of the site's sessions stay within.
_IMPOSSIBLE_RATIO = 1.5
_HIGH_QUANTILE = 0.99
_TIMED_WELL_H = 5 / 60  # in a shorter session, times that are rounded to the minute distort the power
_SHORTEST_H = 1 / 60
_HARMLESS_H = 0.25  # a session that the site could deliver in a quarter hour cannot overstate one by much
_SPREAD_H = 24.0
_WHOLE_MONTH_SHARE = 0.8  # of its days. With fewer in the log, a month's peak is likely to have been missed.


@dataclass(frozen=True, eq=False)
class LogLoad:
    """The load of a log, as `log_load` returns it.

    Attributes:
        kw: The mean power in each quarter hour, indexed by its start on the site's clock. Where the time zone is known,
            a clock change repeats an hour or skips one.
        energy_kwh: Of each session, with blanks filled.
        possible: For each session, whether its energy could have been drawn in its time. If not, the times are taken to
            be wrong, and the energy is spread over a day so that it sets no peak.
        taper: That of the median session.
        slowing: As `slowing_when_crowded` gives it, for the possible sessions.
    """

    kw: pd.Series
    energy_kwh: np.ndarray
    possible: np.ndarray
    taper: float
    slowing: float

    def daily_peaks_kw(self, dates: pd.DatetimeIndex) -> pd.Series:
        return self.kw.groupby(self.kw.index.normalize()).max().reindex(dates, fill_value=0.0)

    def by_clock_kw(self, dates: pd.DatetimeIndex) -> pd.Series:
        """The mean load over these dates in each quarter hour, indexed by hours from midnight."""
        kw = self.kw[self.kw.index.normalize().isin(dates)]
        return kw.groupby(kw.index.hour + kw.index.minute / 60).mean()


def _hours_from(starts: pd.Series, timezone: str | None) -> tuple[pd.Timestamp, np.ndarray]:
    """Midnight on the first day, and the hours that really passed from then until each start."""
    moments = pd.DatetimeIndex(starts).insert(0, starts.min().normalize())
    if timezone:
        in_summer_time = np.ones(len(moments), bool)  # of the two readings of the hour that comes twice
        moments = moments.tz_localize(timezone, ambiguous=in_summer_time, nonexistent="shift_forward")
    return moments[0], ((moments[1:] - moments[0]) / pd.Timedelta(hours=1)).to_numpy()


def _filled(energy_kwh: np.ndarray, charging_h: np.ndarray) -> np.ndarray:
    """A blank is taken to be a usual session, or as much of one as its time allows."""
    usual_kwh = np.nanmedian(energy_kwh)
    usual_kw = np.nanmedian(energy_kwh / charging_h)
    return np.where(np.isnan(energy_kwh), np.minimum(usual_kwh, usual_kw * charging_h), energy_kwh)


def _possible(energy_kwh: np.ndarray, charging_h: np.ndarray) -> np.ndarray:
    telling = (charging_h >= _TIMED_WELL_H) & (energy_kwh > 0)
    if not telling.any():
        return np.ones(len(energy_kwh), bool)
    high_kw = np.quantile((energy_kwh / charging_h)[telling], _HIGH_QUANTILE, method="lower")
    return np.asarray(energy_kwh <= high_kw * np.maximum(_IMPOSSIBLE_RATIO * charging_h, _HARMLESS_H))


def _tapers(highest_kw: np.ndarray, mean_kw: np.ndarray) -> np.ndarray:
    """A session that gives no highest power tapers like the median one that does."""
    known = (highest_kw > 0) & (mean_kw > 0)
    if not known.any():
        return np.full(len(mean_kw), EVEN)
    ratios = np.clip(highest_kw[known] / mean_kw[known], EVEN, STEEPEST)
    tapers = np.full(len(mean_kw), np.median(ratios))
    tapers[known] = ratios
    return tapers


def log_load(sessions: pd.DataFrame, timezone: str | None = None) -> LogLoad:
    """Estimate the load of a `SessionLog`'s sessions, of which some must give their energy."""
    charging_min = sessions["duration_min"] - sessions["idle_min"].fillna(0)
    charging_h = np.maximum(charging_min.to_numpy(float) / 60, _SHORTEST_H)
    energy_kwh = _filled(sessions["energy_kwh"].to_numpy(float), charging_h)
    possible = _possible(energy_kwh, charging_h)
    tapers = _tapers(sessions["highest_kw"].to_numpy(float), energy_kwh / charging_h)

    midnight, begin_h = _hours_from(sessions["start"], timezone)
    end_h = begin_h + np.where(possible, charging_h, np.maximum(charging_h, _SPREAD_H))
    days = int(end_h.max() // 24) + 1
    kw = quarter_hour_load(begin_h, end_h, energy_kwh, tapers, days)
    clock = pd.date_range(midnight, periods=days * QUARTERS_A_DAY, freq="15min").tz_localize(None)
    slowing = slowing_when_crowded(begin_h[possible], end_h[possible], energy_kwh[possible])
    return LogLoad(pd.Series(kw.ravel(), clock), energy_kwh, possible, float(np.median(tapers)), slowing)


def monthly_peaks(daily_peaks_kw: pd.Series, days: pd.DataFrame) -> pd.DataFrame:
    """For each month in which the `calendar` has a day that is fitted: peak_kw, days in service, and `counted`.

    The months that count in a mean are the whole ones. A log that has none counts its fullest month.
    """
    month = days.index.to_period("M")
    months = pd.DataFrame(
        {
            "peak_kw": daily_peaks_kw.groupby(month).max(),
            "days": (days["status"] != "G").groupby(month).sum(),
        }
    )
    months = months[(days["status"] == "U").groupby(month).any()]
    counted = months["days"] >= _WHOLE_MONTH_SHARE * months.index.days_in_month
    if not counted.any():
        counted[months["days"].idxmax()] = True
    return months.assign(counted=counted)
