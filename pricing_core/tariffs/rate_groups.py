"""Kinds of driver, told apart by nothing but the rates that they paid.

Rates that are met side by side, on the same days and at the same hours and occupancy, are different drivers' or else
tiers of one tariff. Tiers are those that the charger or the power explains.
"""

from __future__ import annotations

import numpy as np
import pandas as pd

from pricing_core.tariffs.bands import follow_the_clock
from pricing_core.tariffs.bills import Bills
from pricing_core.tariffs.fee_fit import common_values
from pricing_core.usage import in_use, spans

_ROUNDING = 0.004  # about how far it moves a rate's logarithm
_FEWEST = 8
_MIXED = 0.25  # neighbours that differ, for each pair that is alike in the rarer rate; at random it is 1 or more
_JUST_BEFORE_H = 3 / 60  # one who plugs in so soon after a departure may have seen the price of a fuller site
_SCATTERED_SHARE = 0.15
_APART = 0.85  # the share of pairs in which one tier's session has the more power. Its mean only hints at its peak
_ABSENT_DAYS = 7


def _mixed(kind: np.ndarray, cell: np.ndarray) -> np.ndarray:
    """[kind, kind]: whether they take turns within cells. −1 is no kind."""
    known, count = np.flatnonzero(kind >= 0), kind.max() + 1
    order = known[np.argsort(cell[known], kind="stable")]
    neighbours = (kind[order[:-1]] * count + kind[order[1:]])[np.diff(cell[order]) == 0]
    pairs = np.bincount(neighbours, minlength=count**2).reshape(count, count)
    differing, alike = np.minimum(pairs, pairs.T), np.diag(pairs)  # a change of tariff leads one way only
    return (differing >= np.maximum(_MIXED * np.minimum.outer(alike, alike), 2)) & ~np.eye(count, dtype=bool)


def side_by_side(sessions: pd.DataFrame, bills: Bills, kind: np.ndarray) -> np.ndarray:
    """[kind, kind]: whether neither date, clock nor occupancy explains which is met."""
    begin_h, end_h = spans(sessions)
    ends_h, hour = np.sort(end_h), bills.hour
    just_freed = np.searchsorted(ends_h, begin_h + 1 / 60) > np.searchsorted(ends_h, begin_h - _JUST_BEFORE_H)
    occupancy = np.where(just_freed, -1 - np.arange(len(hour)), hour + 48 * in_use(begin_h, end_h, begin_h))
    return _mixed(kind, bills.day) & _mixed(kind, occupancy)


def are_tiers(sessions: pd.DataFrame, one: np.ndarray, other: np.ndarray) -> bool:
    """Whether the socket, or the power that it gave, tells these two sets of sessions apart."""
    kind = np.select([one, other], [0, 1], -1)
    socket = sessions.groupby(["charger", "connector"], observed=True, dropna=False).ngroup().to_numpy()
    power = (sessions["energy_kwh"] / sessions["duration_min"]).to_numpy(float)
    slower = np.searchsorted(np.sort(power[one]), power[other]).mean() / one.sum()  # as Mann and Whitney count it
    return not _mixed(kind, socket)[0, 1] or abs(slower - 0.5) > _APART - 0.5


def _exact_rates(log_rates: np.ndarray) -> np.ndarray:
    """The rates that many sessions paid to the cent, highest first. Fees by the minute or the session leave none."""
    origin = log_rates.min() - 1
    return origin + np.sort(common_values(log_rates - origin, np.array([1.5 * _ROUNDING])))[::-1]


def _as_shares(bills: Bills, paid: np.ndarray, rates: int) -> tuple[np.ndarray, np.ndarray] | None:
    """The log rates as shares of each day's highest, and their exact values, if those are fewer than `rates`."""
    shares = paid - pd.Series(paid).groupby(bills.day[bills.rated]).transform("quantile", 0.95, "higher").to_numpy()
    exact = _exact_rates(shares)
    if 1 < len(exact) < rates and np.mean(np.abs(shares[:, None] - exact).min(axis=1) < 2 * _ROUNDING) > 0.95:
        return shares, exact
    return None


def _tariffs(sessions: pd.DataFrame, bills: Bills, log_rates: np.ndarray, exact: np.ndarray) -> np.ndarray:
    """For each rated session, the rank of its tariff among those that ran side by side."""
    if not len(exact):
        return np.zeros(len(log_rates), int)
    nearest = len(exact) - 1 - np.searchsorted((exact[1:] + exact[:-1])[::-1] / 2, log_rates)
    scattered = np.abs(log_rates - exact[nearest]) > 2 * _ROUNDING
    # Scattered rates below every exact one are many small contracts. Above, they may be the posted price with fees.
    below = scattered & (log_rates < exact[-1])
    many = below.mean() > _SCATTERED_SHARE
    nearest[below & many] = len(exact)
    if not nearest.any():
        return nearest
    kind = np.full(len(sessions), -1)
    kind[bills.rated] = np.where(scattered & ~(below & many), -1, nearest)
    mixed = side_by_side(sessions, bills, kind)
    tariff = np.zeros(len(exact) + 1, int)
    for rate in range(len(mixed)):  # greedy colouring: each joins the first tariff with none of its rivals
        tariff[rate] = min(set(range(rate + 1)) - set(tariff[:rate][mixed[rate, :rate]]))
    return tariff[nearest]


def rate_ranks(sessions: pd.DataFrame, bills: Bills) -> np.ndarray:
    """For each session, 0 if it paid the highest of the tariffs that ran side by side, 1 for the next, and so on."""
    ranks, paid = np.zeros(len(sessions), int), np.log(bills.rate[bills.rated])
    if not len(paid):
        return ranks
    exact = _exact_rates(paid)
    tariffs = _tariffs(sessions, bills, paid, exact)
    if tariffs.any() and (simpler := _as_shares(bills, paid, len(exact))):
        tariffs = _tariffs(sessions, bills, *simpler)
    if not tariffs.any() or follow_the_clock(bills):
        return ranks
    ranks[bills.rated] = tariffs
    # Before the highest tariff began, and once it has ended, the next was the posted one.
    highest = bills.day[bills.rated & (ranks == 0)]
    for days_outside in (highest[0] - bills.day, bills.day - highest[-1]):
        outside = days_outside > 0
        unlikely = (outside & bills.rated).sum() * len(highest) / bills.rated.sum() > _FEWEST
        if unlikely and days_outside.max() >= _ABSENT_DAYS:
            ranks[outside] = np.maximum(ranks[outside] - 1, 0)
    return ranks
