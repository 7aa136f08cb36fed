"""How exact a trial across a log's sites would be, from a placebo: its analysis, run on the log's last weeks."""

from __future__ import annotations

import math

import numpy as np

from pricing_core.demand.options import FitOptions
from pricing_core.demand.prices.fortnights import FEWEST_FORTNIGHTS, Turns
from pricing_core.demand.prices.network_days import NetworkSessions, network_sessions
from pricing_core.demand.prices.once import once_a_log
from pricing_core.demand.prices.pairs import fit_pairs
from pricing_core.demand.prices.record import NetworkOutlook
from pricing_core.sessions import SessionLog

_FORTNIGHTS = 6
_FEWEST = 8  # recent sessions, without which a site will add nothing to the estimate
_ALLOWANCES = 1.2  # on the variance: for sites that seem to differ, and for drivers who wait or take less
_USUAL_SCATTER = 1.6  # over that of Poisson counts, for a log too short to show its own


def _placebo(group: np.ndarray, size: np.ndarray, first_day: int, fortnights: int) -> Turns:
    """Groups take sides in order of size, as A B B A, and change sides each fortnight."""
    rank = np.argsort(np.argsort(-np.bincount(group, size)))[group]
    first = np.outer(np.where((rank + 1) % 4 < 2, 1, -1), np.resize([1, -1], fortnights))
    arms = np.stack([first, -first], axis=2).reshape(len(group), -1)
    return Turns(first_day - 7, np.pad(arms, ((0, 0), (1, 1))), np.full(len(group), math.log(1.1)))


def _variance_a_week(network: NetworkSessions, size: np.ndarray) -> float:
    """Of the log ratio of demand at two prices, at the sites that have a `size` in recent sessions."""
    length, chosen, turns = int(network.bills.day[-1]) + 1, size > 0, network.turns
    if (fortnights := min(_FORTNIGHTS, length // 14)) >= FEWEST_FORTNIGHTS:
        first_day = length - 14 * fortnights
        # A trial in those weeks must not pass for noise, so it stands in for the placebo.
        lately = turns and turns.first_day + 7 * (turns.arms.shape[1] - 1) > first_day
        if not (turns and lately and np.count_nonzero(turns.gap[chosen]) > chosen.sum() / 2):
            turns = _placebo(network.group, size, first_day, fortnights)
        days = network.trial_days(turns).of(chosen)
        pairs = days.pairs(days.seen)
        if np.any(pairs.rises):
            return fit_pairs(pairs._replace(rises=np.sign(pairs.rises))).common.variance * 2 * days.rises.shape[1]
    return float(4 * _USUAL_SCATTER * min(length, 14 * _FORTNIGHTS) / (7 * size.sum()))


@once_a_log
def network_outlooks(log: SessionLog, options: FitOptions) -> dict[str, NetworkOutlook]:
    """For each speed that has lately had paying drivers at two sites or more."""
    if not (network := network_sessions(log, options)):
        return {}
    recent = network.bills.day > network.bills.day[-1] - 14 * _FORTNIGHTS
    size, outlooks = np.bincount(network.site, network.paying & recent), {}
    for speed in network.speeds.unique():
        own = size * (network.speeds == speed)
        if np.count_nonzero(telling := own * (own >= _FEWEST)) > 1:
            variance = _ALLOWANCES * _variance_a_week(network, telling)
            outlooks[speed] = NetworkOutlook(int(np.count_nonzero(own)), round(variance, 6))
    return outlooks
