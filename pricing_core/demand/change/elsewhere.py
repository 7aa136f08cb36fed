"""What demand did at the file's other sites: those that stayed open and kept their prices."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd

from pricing_core.demand.change.spells import PaidRates, Spells, clock_cells
from pricing_core.demand.prices.bills import Bills

_MOST_SITES = 16  # the busiest
_FEWEST_A_DAY, _FEWEST_IN_ALL = 0.4, 3.0  # sessions
_MISSED = 9  # sessions that a run of empty days would have held, beyond which the site was out of service
_LEAST_OPEN = 0.7  # of the days on each side
_ODD = 0.25  # a log change this far from the median site's, beyond chance, has a cause of its own


class Elsewhere(NamedTuple):
    """For each day, summed over the sites that were in service on it."""

    sites: int
    energy: np.ndarray
    usual: np.ndarray
    squares: np.ndarray  # the variance of `energy` on a usual day, if sessions come at random


def capped_energy(sessions: pd.DataFrame) -> np.ndarray:
    """Each session's kWh: the mean where blank, 1 if all are, and never so much that one bad reading makes a week."""
    kwh = sessions["energy_kwh"].to_numpy(float)
    if not (kwh > 0).any():
        return np.ones(len(kwh))
    kwh = np.clip(kwh, 0, 2 * np.quantile(kwh[kwh > 0], 0.98))
    return np.nan_to_num(kwh, nan=np.nanmean(kwh))


def _in_service(counts: np.ndarray) -> np.ndarray:
    run = np.cumsum(np.diff(counts == 0, prepend=False))
    missed = np.bincount(run)[run] * np.mean(counts[counts.astype(bool).argmax() :])
    return np.asarray((counts > 0) | (missed < _MISSED) | (np.bincount(run)[run] < 2))


def _at_one_tariff(sessions: pd.DataFrame, first_day: pd.Timestamp, sides: np.ndarray) -> np.ndarray:
    """The days of the tariff that the site had on most of these. One that shows no price is taken to have kept it."""
    bills, length = Bills.of(sessions, first_day), sides.shape[1]
    if not bills.shows_a_price:
        return np.ones(length, bool)
    spells = Spells(PaidRates.of(bills, clock_cells(sessions["start"])), length).every()
    longest = max(spells, key=lambda days: sides[:, days].sum(axis=1).min())
    # A week's grace at each end is for quiet sites, and leaves out a time when charging was free.
    first = longest[0] - 7 * (longest is spells[0])
    last = longest[-1] + 7 * (longest is spells[-1])
    return np.asarray((np.arange(length) >= first) & (np.arange(length) <= last))


def _ordinary(energy: np.ndarray, counts: np.ndarray, serving: np.ndarray, sides: np.ndarray) -> np.ndarray:
    """Which sites moved much as the others did between the sides. From [site, day]."""
    days, kwh, seen = (each @ sides.T.astype(float) for each in (serving, energy * serving, counts * serving))
    change = np.diff(np.log((kwh + 1e-9) / days), axis=1)[:, 0]
    chance = np.sqrt(np.sum(2 / (seen + 0.5), axis=1))
    return np.asarray((np.abs(change - np.median(change)) < _ODD + 2 * chance) | (len(change) < 3))


def elsewhere(others: pd.DataFrame, first_day: pd.Timestamp, sides: np.ndarray) -> Elsewhere | None:
    """`sides` is [before or after, day], on the calendar from `first_day`. None if too few sites can serve."""
    length, (first, last) = sides.shape[1], np.flatnonzero(sides.any(axis=0))[[0, -1]]
    ends = first_day + pd.to_timedelta([first, last + 1], "D")
    others = others.iloc[slice(*others["start"].searchsorted(ends))]
    busiest, found = others["site"].value_counts().head(_MOST_SITES), []
    for name in busiest.index[busiest >= _FEWEST_A_DAY * (last + 1 - first)]:
        sessions = others[others["site"] == name]
        day, kwh = (sessions["start"] - first_day).dt.days.to_numpy(), capped_energy(sessions)
        counts, serving = np.bincount(day, minlength=length), np.zeros(length, bool)
        serving[first : last + 1] = _in_service(counts[first : last + 1])
        serving &= _at_one_tariff(sessions, first_day, sides)
        if min(serving[side].mean() for side in sides) >= _LEAST_OPEN:
            found.append((np.bincount(day, kwh, length), np.bincount(day, kwh**2, length), counts, serving))
    if not found:
        return None
    energy, squares, counts, serving = map(np.array, zip(*found, strict=True))
    kept = _ordinary(energy, counts, serving, sides)
    serving = serving * sides.any(axis=0) * kept[:, None]
    energy, squares, counts = (each * serving for each in (energy, squares, counts))
    if counts.sum() < _FEWEST_IN_ALL * sides.sum():
        return None
    level = np.ones(length)
    for _ in range(4):  # the sizes of the sites and the levels of the days, each given the other
        exposure = np.maximum(serving @ level, 1e-9)
        usual = (energy.sum(axis=1) / exposure) @ serving
        level = energy.sum(axis=0) / np.maximum(usual, 1e-9)
    return Elsewhere(int(kept.sum()), energy.sum(axis=0), usual, (squares.sum(axis=1) / exposure) @ serving)
