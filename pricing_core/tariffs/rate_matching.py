"""Following each kind of driver through the days and the hours, as the rates on offer change.

One rate may be the posted price at one time, and the members' or a contract's at another. So the log is cut into cells
with the same rates on offer. Each cell's tariffs are matched to those of the cell that shows the most.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import ndimage, optimize

from pricing_core.tariffs.levels import partition
from pricing_core.tariffs.side_by_side import Moments

ROUNDING = 0.004  # about how far it moves a rate's logarithm
_FEWEST = 8
_STRAY = 0.15  # a rate that is met so much more seldom than usual is not on offer
_CHANCE = 0.0003  # nor is one whose absence from a day or an hour is less likely than this
_MOST_EVIDENCE = 40  # sessions that a cell's shares count as, since a price moves them too
_KEPT_RANK, _KEPT_RATE, _KEPT_DISCOUNT = 1.0, 5.0, 4.5  # what each adds to the log likelihood of a match
_NEAR_DAYS = 28


class _Cell(NamedTuple):
    sessions: np.ndarray  # positions
    tariff: np.ndarray  # of each of them, from 0 for the highest
    rates: list[np.ndarray]  # the log rates of each tariff, the commonest first

    @property
    def shares(self) -> np.ndarray:
        return np.bincount(self.tariff) / len(self.tariff)

    @property
    def discounts(self) -> np.ndarray:
        return self.rates[0][0] - np.array([rates[0] for rates in self.rates])


def _spells_with(met: np.ndarray, unit: np.ndarray) -> Iterator[np.ndarray]:
    """The sessions in each run of units, such as days, in which a rate is met."""
    _, index, count = np.unique(unit, return_inverse=True, return_counts=True)
    hits = np.bincount(index, met)
    usual = hits.sum() / count[hits > 0].sum()
    variance = max(usual * (1 - usual), 0.05) if usual < 0.5 else 0.25
    runs = partition(hits / count, count / variance)
    shares = [hits[run].sum() / count[run].sum() for run in runs]
    for run, share in zip(runs, shares, strict=True):
        if share > _STRAY * min(usual, max(shares)):
            when_met = hits[run].sum() / count[run][hits[run] > 0].sum()
            possible = (hits > 0) | ((1 - min(when_met, 0.8)) ** count > _CHANCE)  # a trial may change by the day
            yield (index >= run.start) & (index < run.stop) & possible[index]


def _on_offer(met: np.ndarray, moments: Moments) -> np.ndarray:
    """For each session, whether some drivers paid this rate at such a time."""
    spells, offered = [np.arange(len(met))] if met.any() else [], np.zeros(len(met), bool)
    for unit in (moments.day, moments.hour % 24, moments.hour // 24):
        spells = [spell[part] for spell in spells for part in _spells_with(met[spell], unit[spell])]
    for spell in spells:
        offered[spell] = True
    return offered


def _offers(kind: np.ndarray, moments: Moments) -> np.ndarray:
    """For each session, the set of rates on offer, as bits. One that paid another joins the usual set with that one."""
    offers = np.zeros(len(kind), np.int64)
    for each in range(kind.max() + 1):
        offers[_on_offer(kind == each, moments)] += 1 << each
    stray = (kind >= 0) & ((offers >> kind.clip(0)) % 2 == 0)
    for each in np.unique(kind[stray]):
        offers[stray & (kind == each)] = pd.Series(offers[~stray & (kind == each)]).mode().iloc[0]
    return offers


def _cell(sessions: np.ndarray, rate: np.ndarray, exact: np.ndarray, rivals: np.ndarray) -> _Cell:
    count, tariff = np.bincount(rate[sessions], minlength=len(exact)), np.full(len(exact), -1)
    for each in np.flatnonzero(count):  # greedy colouring: each rate joins the first tariff with none of its rivals
        tariff[each] = min(set(range(each + 1)) - set(tariff[rivals[each]]))
    commonest = np.argsort(-count, kind="stable")
    rates = [exact[commonest[tariff[commonest] == each]] for each in range(tariff.max() + 1)]
    return _Cell(sessions, tariff[rate[sessions]], rates)


def _busier(day: np.ndarray, one: _Cell, other: _Cell) -> float:
    """Sessions a day in one cell's days over those in the other's, where they adjoin, and for like weekdays."""
    count = np.bincount(day)
    weekday = np.arange(len(count)) % 7
    level = count / np.bincount(weekday, count)[weekday].clip(1)
    days = [np.isin(np.arange(len(count)), day[cell.sessions]) for cell in (one, other)]
    near = [own & ndimage.binary_dilation(rest, iterations=_NEAR_DAYS) for own, rest in (days, days[::-1])]
    return float(level[near[0]].mean() / level[near[1]].mean()) if near[0].any() else 1.0


def _matched(cell: _Cell, base: _Cell, day: np.ndarray) -> np.ndarray:
    """For each of the cell's sessions, its group: one of the base's tariffs, or one more."""
    kept_rate = np.array([[np.isin(ours, theirs).any() for ours in cell.rates] for theirs in base.rates])
    kept_discount = np.abs(base.discounts[:, None] - cell.discounts) < 2 * ROUNDING
    misfit = 2 * min(len(cell.sessions), _MOST_EVIDENCE) * (np.sqrt(base.shares[:, None]) - np.sqrt(cell.shares)) ** 2
    support = _KEPT_RATE * kept_rate + _KEPT_DISCOUNT * (kept_discount & (cell.discounts > 0))
    support += _KEPT_RANK * np.eye(*support.shape)
    groups, tariffs = optimize.linear_sum_assignment(misfit - support)
    group_of = np.full(len(cell.rates), len(base.rates))
    group_of[tariffs] = groups
    found = group_of[cell.tariff]
    # A group that is left over may pay what another does. The one that kept its rate keeps its number of sessions.
    for hidden in sorted(set(range(len(base.rates))) - set(groups)):
        for tariff in np.flatnonzero(kept_rate[hidden] | kept_discount[hidden])[:1]:
            pair = hidden, int(group_of[tariff])
            other, steady = sorted(pair, key=lambda group: (kept_rate[group, tariff], group))
            shared = np.random.default_rng(0).permutation(np.flatnonzero(found == group_of[tariff]))
            usual = round(base.shares[steady] * len(cell.sessions) * _busier(day, base, cell))
            found[shared[:usual]], found[shared[usual:]] = steady, other
    return found


def follow_groups(rate: np.ndarray, to_the_cent: np.ndarray, exact: np.ndarray, moments: Moments) -> np.ndarray:
    """Each session's group. `rate` is the place of its nearest among the `exact` log rates, which descend."""
    kind = np.where(to_the_cent, rate, -1)
    offers = _offers(kind, moments)
    ever_rivals, cells, groups = moments.side_by_side(kind, len(exact)), [], np.zeros(len(rate), int)
    for offer in np.unique(offers):
        sessions = np.flatnonzero(offers == offer)
        rivals = ever_rivals | moments.at(sessions).side_by_side(kind[sessions], len(exact))
        cells.append(_cell(sessions, rate, exact, rivals))
    base = max(cells, key=lambda cell: (np.sum(np.bincount(cell.tariff) >= _FEWEST), len(cell.sessions)))
    for cell in cells:
        groups[cell.sessions] = _matched(cell, base, moments.day)
    return groups
