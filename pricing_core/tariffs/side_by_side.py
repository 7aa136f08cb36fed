"""Whether kinds of session are met on the same days, at the same hours and occupancy, and on the same sockets.

If they are, no one tariff explains them. Tiers of a tariff are those that the charger or the power explains.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd

from pricing_core.tariffs.bills import Bills
from pricing_core.usage import in_use, spans

_MIXED = 0.25  # neighbours that differ, for each pair that is alike in the rarer kind; at random it is 1 or more
_JUST_BEFORE_H = 3 / 60  # one who plugs in so soon after a departure may have seen the price of a fuller site
_APART = 0.85  # the share of pairs in which one tier's session has the more power. Its mean only hints at its peak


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
    occupancy: np.ndarray  # with the hour

    @classmethod
    def of(cls, sessions: pd.DataFrame, bills: Bills) -> Moments:
        begin_h, end_h = spans(sessions)
        ends_h, hour = np.sort(end_h), bills.hour
        just_freed = np.searchsorted(ends_h, begin_h + 1 / 60) > np.searchsorted(ends_h, begin_h - _JUST_BEFORE_H)
        occupancy = np.where(just_freed, -1 - np.arange(len(hour)), hour + 48 * in_use(begin_h, end_h, begin_h))
        return cls(bills.day, hour, occupancy)

    def at(self, sessions: np.ndarray) -> Moments:
        return Moments(*(column[sessions] for column in self))

    def side_by_side(self, kind: np.ndarray, count: int, least: float = _MIXED) -> np.ndarray:
        """[kind, kind]: whether neither date, clock nor occupancy explains which is met."""
        return _mixed(kind, count, self.day, least) & _mixed(kind, count, self.occupancy, least)


def are_tiers(sessions: pd.DataFrame, one: np.ndarray, other: np.ndarray) -> bool:
    """Whether the socket, or the power that it gave, tells these two sets of sessions apart."""
    kind = np.select([one, other], [0, 1], -1)
    socket = sessions.groupby(["charger", "connector"], observed=True, dropna=False).ngroup().to_numpy()
    power = (sessions["energy_kwh"] / sessions["duration_min"]).to_numpy(float)
    slower = np.searchsorted(np.sort(power[one]), power[other]).mean() / one.sum()  # as Mann and Whitney count it
    return not _mixed(kind, 2, socket)[0, 1] or abs(slower - 0.5) > _APART - 0.5
