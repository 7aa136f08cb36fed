"""The widest windows that fit a budget of work. Work is counted, not timed, so a ceiling repeats on any machine."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pricing_core.ceiling.fares import Fares
from pricing_core.ceiling.stages import Stages, counts_of

_WIDEST = 6  # beyond it the bound barely falls
_FEWEST_ROUNDS, _MOST_ROUNDS = 8, 20
_MOST_HISTORY = 40_000_000  # values that one window keeps while it is tuned, at 4 bytes each
_LOOKUP_S, _PART_S, _TABLE_S, _WINDOW_S = 3e-9, 7e-9, 1e-6, 5e-4  # processor time in a round of tuning
UNTUNED = 0.4  # of a round, to solve once more at another level of demand


class WindowPlan(NamedTuple):
    width: int  # 0 for the fluid bound alone
    rounds: int  # of tuning


def spans_of(slots: int, width: int) -> np.ndarray:
    """Each window's first slot and its end. They overlap by half, which gains more than a wider window would."""
    begins = np.arange(0, max(slots - width // 2, 1), (width + 1) // 2)
    return np.column_stack([begins, np.minimum(begins + width, slots)])


def _round_seconds(fares: Fares, stages: Stages, capacity: np.ndarray, width: int) -> float:
    on_sale, seconds = np.count_nonzero(stages.requests, axis=0), 0.0
    for begin, end in spans_of(len(capacity), width):
        if (states := math.prod(chargers + 1 for chargers in capacity[begin:end].tolist())) > _MOST_HISTORY:
            return math.inf
        mine = (fares.first < end) & (fares.end > begin)
        expected = stages.requests @ np.bincount(fares.first[mine], fares.share[mine], len(on_sale))
        draws = counts_of(expected, stages.steps).most.sum()
        if states * draws > _MOST_HISTORY:
            return math.inf
        is_open = capacity[begin:end] / (capacity[begin:end] + 1)
        lookups = states * draws * (1 + sum(np.cumprod(is_open[first:]).sum() for first in range(end - begin)))
        parts = on_sale[fares.first[mine]].sum() * fares.fare.shape[1]
        tables = np.count_nonzero(expected) * width * (width + 1) / 2
        seconds += _LOOKUP_S * lookups + _PART_S * parts + _TABLE_S * tables + _WINDOW_S
    return seconds


def plan_windows(
    kinds: Sequence[tuple[Fares, Stages]], capacity: np.ndarray, levels: int, seconds: float
) -> WindowPlan:
    """For these kinds of day, each solved at this many levels of demand, in about this much processor time."""

    def rounds_at(width: int) -> float:
        return seconds / sum(_round_seconds(*kind, capacity, width) for kind in kinds) - UNTUNED * (levels - 1)

    if rounds_at(len(capacity)) >= 1:
        return WindowPlan(len(capacity), 0)  # one window leaves nothing to split
    for width in range(min(_WIDEST, len(capacity) - 1), 0, -1):
        if (rounds := rounds_at(width)) >= (_FEWEST_ROUNDS if width > 1 else 2):
            return WindowPlan(width, min(int(rounds), _MOST_ROUNDS) - 1)
    return WindowPlan(0, 0)
