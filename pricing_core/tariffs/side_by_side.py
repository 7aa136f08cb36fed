"""Whether kinds of session are met on the same days, at the same hours and occupancy, and on the same sockets.

If they are, no one tariff explains them. A tariff's tiers are those that the charger, power or energy explains.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd

from pricing_core.tariffs.bills import SAME_RATE, Bills
from pricing_core.usage import in_use, spans

_MIXED = 0.25  # neighbours that differ, for each pair that is alike in the rarer kind; at random it is 1 or more
_JUST_BEFORE_H = 3 / 60  # one who plugs in so soon after a departure may have seen the price of a fuller site
_FEWEST_PAIRS, _SELDOM = 25, 0.01
_APART_IN_POWER, _APART_IN_ENERGY = 0.85, 0.99  # a session's mean power only hints at its peak


def _mixed(kind: np.ndarray, count: int, cell: np.ndarray, least: float = _MIXED) -> np.ndarray:
    """[kind, kind]: whether they take turns within cells. −1 is no kind."""
    known = np.flatnonzero(kind >= 0)
    order = known[np.argsort(cell[known], kind="stable")]
    neighbours = (kind[order[:-1]] * count + kind[order[1:]])[np.diff(cell[order]) == 0]
    pairs = np.bincount(neighbours, minlength=count**2).reshape(count, count)
    differing, alike = np.minimum(pairs, pairs.T), np.diag(pairs)  # a change of tariff leads one way only
    return (differing >= np.maximum(least * np.minimum.outer(alike, alike), 2)) & ~np.eye(count, dtype=bool)


class Moments(NamedTuple):
    """All that one tariff's rate may turn on, for each session."""

    day: np.ndarray
    hour: np.ndarray
    occupancy: np.ndarray  # with the hours of its start and its end
    last_hour: np.ndarray  # counted from its first. A band may be billed by the end, or minute by minute

    @classmethod
    def of(cls, sessions: pd.DataFrame, bills: Bills) -> Moments:
        begin_h, end_h = spans(sessions)
        ends_h, hour = np.sort(end_h), bills.hour
        just_freed = np.searchsorted(ends_h, begin_h + 1 / 60) > np.searchsorted(ends_h, begin_h - _JUST_BEFORE_H)
        last_hour = np.minimum(np.floor(end_h) - np.floor(begin_h), 23).astype(int)
        occupancy = hour + 48 * (last_hour + 24 * in_use(begin_h, end_h, begin_h))
        return cls(bills.day, hour, np.where(just_freed, -1 - np.arange(len(hour)), occupancy), last_hour)

    def at(self, sessions: np.ndarray) -> Moments:
        return Moments(*(column[sessions] for column in self))

    def agree_each_hour(self, log_rates: np.ndarray) -> bool:
        """Whether enough sessions lie within one hour of one day to show that they all pay alike, as at spot prices."""
        short = self.last_hour == 0
        together = np.diff((48 * self.day + self.hour)[short]) == 0
        differing = np.abs(np.diff(log_rates[short]))[together] > 2 * SAME_RATE
        return len(differing) >= _FEWEST_PAIRS and bool(differing.mean() < _SELDOM)

    def side_by_side(self, kind: np.ndarray, count: int, least: float = _MIXED) -> np.ndarray:
        """[kind, kind]: whether neither date, clock nor occupancy explains which is met."""
        return _mixed(kind, count, self.day, least) & _mixed(kind, count, self.occupancy, least)


def _separation(values: np.ndarray, one: np.ndarray, other: np.ndarray) -> float:
    """The share of pairs in which the same set's session has the larger value, as Mann and Whitney count it."""
    smaller = np.searchsorted(np.sort(values[one]), values[other]).mean() / one.sum()
    return float(max(smaller, 1 - smaller))


def are_tiers(sessions: pd.DataFrame, one: np.ndarray, other: np.ndarray) -> bool:
    """Whether the socket, the power that it gave or the energy taken tells these two sets of sessions apart."""
    kwh, minutes = (sessions[column].to_numpy(float) for column in ("energy_kwh", "duration_min"))
    if _separation(kwh / minutes, one, other) > _APART_IN_POWER or _separation(kwh, one, other) > _APART_IN_ENERGY:
        return True
    socket = sessions.groupby(["charger", "connector"], observed=True, dropna=False).ngroup().to_numpy()
    return not _mixed(np.select([one, other], [0, 1], -1), 2, socket)[0, 1]
