"""The demand that a log hides. Drivers who found every charger taken left no record.

A walk-in station is simulated in continuous time, and its arrival rate at each time of day is raised until the
drivers that it serves match the record:  willing(t) = recorded(t) / P(a charger is free at t). The search starts
from the share of time in which the record itself shows one free.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import ndimage, special

from pricing_core.compiled import kernel
from pricing_core.demand.facts import in_use
from pricing_core.demand.forms import BINS, Durations, bin_of

LEAST_FREE = 0.2  # beyond five drivers for each one served, the record can no longer tell how many there are
_ARRIVALS, _ROUNDS = 30_000, 24


class Served(NamedTuple):
    days: int
    begin_h: np.ndarray  # from midnight on the first day
    minutes: np.ndarray
    lost_h: np.ndarray

    def daily(self) -> np.ndarray:
        return np.bincount((self.begin_h // 24).astype(int), minlength=self.days)


@kernel
def _admit(begin_h: np.ndarray, end_h: np.ndarray, room: np.ndarray, free_at: np.ndarray, served: np.ndarray) -> None:
    for driver in range(len(begin_h)):
        busy = spare = 0
        for charger in range(len(free_at)):
            if free_at[charger] > begin_h[driver]:
                busy += 1
            else:
                spare = charger
        if busy < room[driver]:
            served[driver], free_at[spare] = True, end_h[driver]


def admit(begin_h: np.ndarray, end_h: np.ndarray, room: np.ndarray) -> np.ndarray:
    """Which drivers, in order of arrival, find fewer than their `room` cars charging, and so are served."""
    served = np.zeros(len(begin_h), bool)
    _admit(begin_h, end_h, room.astype(np.int64), np.full(room.max(initial=0), -np.inf), served)
    return served


def walk_in(
    rates: np.ndarray, durations: Durations, chargers: int, day_cv: float, rng: np.random.Generator, arrivals: int
) -> Served:
    """`rates` holds the willing drivers a day in each bin."""
    days = int(np.clip(arrivals / rates.sum(), 40, 20_000))
    # Evenly spaced quantiles of a day's luck: the mean is then nearly free of sampling noise.
    busy = np.ones(days)
    if day_cv:
        busy = special.gammaincinv(day_cv**-2, (rng.permutation(days) + 0.5) / days)
    day = np.sort(rng.choice(days, round(days * rates.sum()), p=busy / busy.sum()))
    start_h, minutes = durations.draw(rates, *rng.random((2, len(day))))
    order = np.argsort(24 * day + start_h)
    begin_h, minutes = (24 * day + np.minimum(start_h, 24 - 1e-6))[order], minutes[order]

    got = admit(begin_h, begin_h + minutes / 60, np.full(len(begin_h), chargers))
    return Served(days, begin_h[got], minutes[got], begin_h[~got])


def _by_bin(time_h: np.ndarray) -> np.ndarray:
    return ndimage.gaussian_filter1d(np.bincount(bin_of(time_h % 24), minlength=BINS).astype(float), 4, mode="wrap")


def share_free(begin_h: np.ndarray, end_h: np.ndarray, days: np.ndarray, chargers: int) -> np.ndarray:
    """How often the record shows a charger free, in each bin of these days."""
    at_h = 24 * days[:, None] + (np.arange(1440) + 0.5) / 60
    free = (in_use(begin_h, end_h, at_h.ravel()) < chargers).reshape(len(days), BINS, -1).mean(axis=(0, 2))
    return ndimage.gaussian_filter1d(free, 4, mode="wrap")


def recover(
    recorded: np.ndarray, free: np.ndarray, durations: Durations, chargers: int, deviation: float | None
) -> tuple[np.ndarray, float, Served]:
    """Willing drivers a day in each bin, the day-to-day variation that gives `deviation`, and a fresh run with both."""
    rng, mean = np.random.default_rng(0), recorded.sum()
    rates, day_cv = recorded / np.maximum(free, LEAST_FREE), 0.0
    if deviation is not None:
        day_cv = float(np.clip(np.sqrt(max(deviation**2 - mean, 0)) / mean, 0.01, 2))
    for done in range(_ROUNDS):
        run = walk_in(rates, durations, chargers, day_cv, rng, _ARRIVALS)
        kept, lost = _by_bin(run.begin_h), _by_bin(run.lost_h)
        wanted = recorded / np.maximum((kept + 1) / (kept + lost + 1), LEAST_FREE)
        if done:  # at a saturated peak the record says little, and following it further only adds noise
            wanted = np.sqrt(wanted * rates)
        wanted *= mean / (len(run.begin_h) / run.days) / (wanted.sum() / rates.sum())
        if len(run.lost_h) < 0.01 * len(run.begin_h):
            rates = wanted
            break
        pace = 1 / max(1.0, (done - 10) / 3)  # later rounds average the noise away
        rates = np.minimum(rates + pace * (wanted - rates), recorded / LEAST_FREE)
        if deviation is not None:
            day_cv = float(np.clip(day_cv * (deviation / max(run.daily().std(), 1e-9)) ** (pace / 2), 0.01, 2))
    return rates, day_cv, walk_in(rates, durations, chargers, day_cv, rng, 2 * _ARRIVALS)
