"""What a trial across sites of one speed shows, after allowing for drivers who wait, swap sites or take less energy.

Each allowance costs precision, so it is made when a test shows the need for it.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from pricing_core.demand.prices.pairs import PairFit, Pairs, fit_pairs
from pricing_core.demand.prices.trial_estimate import LESS_ENERGY, ONE_SIDED, WAITING, differs_with_price

_ALL_DAYS, _INNER_DAYS, _EDGE_DAYS = np.arange(7), np.arange(1, 6), np.array([0, 6])


class TrialDays(NamedTuple):
    """Each is [site, fortnight, first or second week, day of that week], unless it says otherwise."""

    seen: np.ndarray  # drivers
    usual: np.ndarray  # their exposure; 0 when out of service
    energy: np.ndarray  # what they took, in the site's mean sessions
    rises: np.ndarray  # [site, fortnight], as in `Pairs`; NaN when unknown
    group: np.ndarray  # [site], shared by those close together

    def of(self, sites: np.ndarray) -> TrialDays:
        return TrialDays(*(each[sites] for each in self))

    def _undercut(self) -> np.ndarray:
        size, rises = self.seen.sum(axis=(1, 2, 3)), np.nan_to_num(self.rises)
        together = np.column_stack([np.bincount(self.group, size * each) for each in rises.T])
        mean = together[self.group] / np.bincount(self.group, size)[self.group, None].clip(1)
        return np.asarray(np.round(rises - mean, 6))

    def pairs(self, counts: np.ndarray, days: np.ndarray = _ALL_DAYS) -> Pairs:
        """A day of the week counts only if the site was in service on it in both weeks."""
        matched = (self.usual > 0).all(axis=2, keepdims=True)
        seen, total, usual = ((each * matched)[..., days].sum(axis=3) for each in (self.seen, counts, self.usual))
        kept = (np.minimum(seen, total).sum(axis=2) > 0) & np.isfinite(self.rises)
        offset = np.diff(np.log(usual[kept]))[:, 0]
        (site, fortnight), (first, second) = np.nonzero(kept), total[kept].T
        return Pairs(site, fortnight, first, second, offset, self.rises[kept], self._undercut()[kept])


def _some_wait(days: TrialDays) -> bool:
    """Whether the price seems to matter more on the days beside a change than on the others."""
    parts = [days.pairs(days.seen, each) for each in (_EDGE_DAYS, _INNER_DAYS)]
    if not all(np.any(part.rises) for part in parts):
        return False
    edge, inner = (fit_pairs(part).common for part in parts)
    return bool(edge.value - inner.value > ONE_SIDED * np.sqrt(edge.variance + inner.variance))


def _energy_differs(days: TrialDays) -> bool:
    count, energy = days.seen.sum(axis=3), days.energy.sum(axis=3)
    both = (count > 0).all(axis=2) & np.isfinite(days.rises)
    change = np.diff(energy[both] / count[both])[:, 0]
    return differs_with_price(days.rises[both][:, None], change, 1 / (1 / count[both]).sum(axis=1))


def fit_trial(days: TrialDays) -> tuple[PairFit, list[str]] | None:
    """The fit, and in words what it allows for. None if no pair of weeks compares two prices."""
    waiting, by_energy = _some_wait(days), _energy_differs(days)
    pairs = days.pairs(days.energy if by_energy else days.seen, _INNER_DAYS if waiting else _ALL_DAYS)
    if not np.any(pairs.rises):
        return None
    fit, remarks = fit_pairs(pairs), [WAITING] * waiting + [LESS_ENERGY] * by_energy
    if np.any(np.abs(pairs.undercut) > 0.5):  # sites close together did not change price together
        apart = fit_pairs(pairs, swappers=True)
        if apart.swapping.value > ONE_SIDED * np.sqrt(apart.swapping.variance):
            return apart, [*remarks, "Some drivers swapped to a cheaper site close by, and are not counted as lost."]
    return fit, remarks
