"""How exact a trial across a log's sites would be, from a placebo: its analysis, run on the log's last weeks."""

from __future__ import annotations

import math

import numpy as np
import pandas as pd

from pricing_core.demand.nearby import nearby_groups
from pricing_core.demand.options import FitOptions
from pricing_core.demand.prices.fortnights import FEWEST_FORTNIGHTS, Turns, find_turns
from pricing_core.demand.prices.network_days import NetworkSessions
from pricing_core.demand.prices.once import once_a_log
from pricing_core.demand.prices.pairs import fit_pairs
from pricing_core.demand.prices.record import NetworkOutlook
from pricing_core.sessions import SessionLog

_FORTNIGHTS = 6
_ALLOWANCES = 1.3  # on the variance: for sites that seem to differ, and for drivers who wait or take less
_USUAL_SCATTER = 1.6  # over that of Poisson counts, for a log too short to show its own


def _placebo(group: np.ndarray, size: np.ndarray, first_day: int, fortnights: int) -> Turns:
    """Groups take sides in order of size, as A B B A, and change sides each fortnight."""
    rank = np.argsort(np.argsort(-np.bincount(group, size)))[group]
    first = np.outer(np.where((rank + 1) % 4 < 2, 1, -1), np.resize([1, -1], fortnights))
    arms = np.stack([first, -first], axis=2).reshape(len(group), -1)
    return Turns(first_day - 7, np.pad(arms, ((0, 0), (1, 1))), np.full(len(group), math.log(1.1)))


def _variance_a_week(network: NetworkSessions, group: np.ndarray, chosen: np.ndarray, tried: Turns | None) -> float:
    """Of the log ratio of demand at two prices. A trial in those weeks must not pass for noise, so it is fitted."""
    length = int(network.bills.day[-1]) + 1
    size = np.bincount(network.site, network.paying) * chosen
    if (fortnights := min(_FORTNIGHTS, length // 14)) >= FEWEST_FORTNIGHTS:
        real = tried and np.count_nonzero(tried.gap[chosen]) > chosen.sum() / 2
        turns = tried if tried and real else _placebo(group, size, length - 14 * fortnights, fortnights)
        days = network.trial_days(turns, group).of(chosen)
        pairs = days.pairs(days.seen)
        if np.any(pairs.rises):
            return fit_pairs(pairs._replace(rises=np.sign(pairs.rises))).common.variance * 2 * days.rises.shape[1]
    return float(4 * _USUAL_SCATTER * length / (7 * size.sum()))


@once_a_log
def network_outlooks(log: SessionLog, options: FitOptions) -> dict[str, NetworkOutlook]:
    """For each speed that has paying drivers at two sites or more."""
    sessions = log.all_sites()
    since = sessions["start"].iloc[-1].normalize() - pd.Timedelta(days=14 * _FORTNIGHTS - 1)
    if (recent := sessions[sessions["start"] >= since])["site"].nunique() < 2:
        return {}
    network = NetworkSessions(recent, options)
    group = network.sites.map(nearby_groups(log, options.together)).to_numpy(int)
    tried, paid = find_turns(network.rates(), len(group)), np.bincount(network.site, network.paying) > 0
    chosen = {speed: paid & (network.speeds == speed) for speed in network.speeds.unique()}
    return {
        speed: NetworkOutlook(int(each.sum()), round(_ALLOWANCES * _variance_a_week(network, group, each, tried), 6))
        for speed, each in chosen.items()
        if each.sum() > 1
    }
