"""What demand did at the file's other sites: those that stayed open and kept their prices."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd

from pricing_core.price_effects.network import AllSites, shifted
from pricing_core.tariffs import SAME_RATE

_MOST_SITES = 16  # the busiest
_FEWEST_A_DAY, _FEWEST_IN_ALL = 0.4, 3.0  # sessions
_LEAST_OPEN = 0.7  # of the days on each side
_ODD = 0.25  # a log change this far from the median site's, beyond chance, has a cause of its own


class Elsewhere(NamedTuple):
    """For each day, summed over the sites that were in service on it."""

    seen: np.ndarray
    usual: np.ndarray
    moved: np.ndarray  # [site]: the log ratio of its sessions after to before, and its variance
    priced: bool  # whether the file shows that their prices stayed


def _at_one_price(sites: AllSites, number: int, days: slice, sides: np.ndarray) -> np.ndarray:
    """The days at the price that the site had on most of these. One that shows no change is taken to have made none."""
    if number not in sites.charges:
        return np.ones(sides.shape[1], bool)
    prices = sites.daily(number, sites.charges[number].timeline.prices)[days]
    known = prices[sides.any(axis=0) & (prices >= 0)]
    return ~(np.abs(prices - np.median(known)) > SAME_RATE * np.median(known)) if len(known) else np.isnan(prices)


def elsewhere(sites: AllSites, site: str, first_day: pd.Timestamp, own_sides: np.ndarray) -> Elsewhere | None:
    """`own_sides` is [before or after, day], on the calendar from `first_day`. None if too few sites can serve.

    Neighbours cannot, since they would gain the drivers that a rise sends away.
    """
    offset, (first, last) = (first_day - sites.first_day).days, np.flatnonzero(own_sides.any(axis=0))[[0, -1]]
    days, sides = slice(offset + first, offset + last + 1), own_sides[:, first : last + 1]
    if days.start < 0 or days.stop > sites.length:
        return None
    everyone = np.ones(len(sites.number), bool)
    size = sites.by_day(everyone)[:, days].sum(axis=1) * ~np.isin(sites.group, sites.group[sites.sites == site])
    numbers = np.argsort(-size, kind="stable")[: min(_MOST_SITES, np.sum(size >= _FEWEST_A_DAY * sides.shape[1]))]
    if not len(numbers):
        return None
    seen, usual = sites.starts(numbers, days, everyone)
    serving = (usual > 0) & [_at_one_price(sites, number, days, sides) for number in numbers] & sides.any(axis=0)
    kept = (serving.astype(float) @ sides.T / sides.sum(axis=1)).min(axis=1) >= _LEAST_OPEN
    priced = np.bincount(sites.number, sites.bills.rated)[numbers] > 0
    if np.any(kept & priced):
        kept &= priced
    seen, usual = (each[kept] * serving[kept] for each in (seen, usual))
    came, exposure = seen @ sides.T + 0.5, usual @ sides.T
    moved = np.column_stack([np.diff(np.log(came / exposure))[:, 0], np.sum(1 / came, axis=1)])
    if len(moved) > 2:
        ordinary = np.abs(moved[:, 0] - np.median(moved[:, 0])) < _ODD + 2 * np.sqrt(2 * moved[:, 1])
        seen, usual, moved = seen[ordinary], usual[ordinary], moved[ordinary]
    if seen.sum() < _FEWEST_IN_ALL * sides.sum():
        return None
    level = np.ones(sides.shape[1])
    for _ in range(4):  # the sizes of the sites and the levels of the days, each given the other
        expected = (seen.sum(axis=1) / np.maximum(usual @ level, 1e-9)) @ usual
        level = seen.sum(axis=0) / np.maximum(expected, 1e-9)
    came, expected = (shifted(each, -first, own_sides.shape[1], 0.0) for each in (seen.sum(axis=0), expected))
    return Elsewhere(came, expected, moved, bool(np.any(kept & priced)))
