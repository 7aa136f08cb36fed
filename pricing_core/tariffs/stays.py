"""Stays in order of length, with what each paid beyond an ordinary bill: the evidence for an overstay fee."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pricing_core.tariffs.fees import Fees, overstay_fee, overstay_pace
from pricing_core.tariffs.receipts import FEWEST_AT_A_FEE

ROUND_MINUTES = (60, 30, 15, 10, 5)  # the steps in which tariffs name a time, the roundest first
_WAIVED_PENALTY = 0.25  # a stay that was let off counts this much against a fee, where a charged one counts 1 for it
_FEWEST_CHARGED = 2
_MOST_TIME_LIMITS = 24


class Mode(NamedTuple):
    amount: float
    stays: int


@dataclass(frozen=True)
class Stays:
    """The arrays have a value for each stay, from the shortest to the longest."""

    minutes: np.ndarray
    excess: np.ndarray  # what it paid beyond an ordinary bill
    slack: np.ndarray  # how far rounding alone may have moved its bill
    ordinary: np.ndarray  # whether it paid an ordinary bill
    minutes_off: float  # how far the minutes billed may be from `minutes`

    def __getitem__(self, chosen: slice | np.ndarray) -> Stays:
        return Stays(
            self.minutes[chosen], self.excess[chosen], self.slack[chosen], self.ordinary[chosen], self.minutes_off
        )

    def __len__(self) -> int:
        return len(self.minutes)

    @property
    def paid_extra(self) -> np.ndarray:
        return ~self.ordinary & (self.excess > self.slack)

    def residuals(self, fees: Fees) -> np.ndarray:
        """What each paid beyond these fees, or 0 if rounding explains that."""
        residual = self.excess - overstay_fee(fees, self.minutes)
        tolerance = self.slack + self.minutes_off * overstay_pace(fees, self.minutes)
        return np.where(np.abs(residual) <= tolerance, 0.0, residual)

    def count_explained(self, fees: Fees) -> int:
        return int(np.count_nonzero(self.residuals(fees) == 0))

    def first_charged(self, charged: np.ndarray) -> int:
        """The position from which most stays are `charged`, though some are let off. 0 if there is none."""
        votes = charged - _WAIVED_PENALTY * self.ordinary
        votes_from_the_end = np.cumsum(votes[::-1])
        first = len(self) - 1 - int(np.argmax(votes_from_the_end))
        if charged[first:].sum() < _FEWEST_CHARGED:
            return 0
        return first

    def time_limits(self, charged: np.ndarray) -> list[float]:
        """The minutes after which the fee may begin, given who was `charged`. The roundest come first."""
        first = self.first_charged(charged)
        if first == 0:
            return []
        shortest_charged = self.minutes[first]
        uncharged = self.minutes[:first][self.ordinary[:first]]
        limits = []
        # The longest uncharged stays may have been let off, so the limit is looked for below a few of them.
        for minutes in uncharged[::-1][:FEWEST_AT_A_FEE]:
            limits += roundest_minutes(minutes - 1, shortest_charged)
        if not limits:
            limits = roundest_minutes(0, shortest_charged)
        return list(dict.fromkeys(limits))[:_MOST_TIME_LIMITS]

    def mode(self) -> Mode:
        """The excess that most stays share, to within rounding. Among equals it is the largest."""
        excess = np.sort(self.excess)
        width = 2 * np.median(self.slack)
        counts = np.searchsorted(excess, excess + width, "right") - np.arange(len(excess))
        first = len(counts) - 1 - int(counts[::-1].argmax())
        count = int(counts[first])
        return Mode(float(np.median(excess[first : first + count])), count)

    def without_excess(self, amount: float) -> Stays:
        """Those that paid clearly more or less than this."""
        return self[np.abs(self.excess - amount) > 2 * self.slack]


def roundest_minutes(low: float, high: float) -> list[float]:
    """The times from `low` to `high` that a tariff might name, the roundest first."""
    low = max(low, 0.0)
    multiples = []
    for step in ROUND_MINUTES:
        multiples += (np.arange(np.ceil(low / step), high // step + 1) * step).tolist()
    if not multiples:
        return [float(min(np.ceil(low), round(high)))]
    return list(dict.fromkeys(multiples))
