"""When a log shows a charger standing free, so that nobody can have been waiting.

A car that waited plugs in within a few minutes of the one that left. Once a charger has stood free for longer, the
queue is empty and every willing driver who comes is recorded. Starts in that *open* time, divided by its length, give
the rate of willing drivers whatever their patience.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from pricing_core.compiled import kernel

HANDOVER_H = 4.5 / 60  # between two whole minutes, since many logs hold no finer times


class Openings(NamedTuple):
    """For each session, in order of start."""

    gap_h: np.ndarray  # how long a charger had stood free when it started; below zero where the log overlaps
    open_from_h: np.ndarray  # the open time before it runs from here to its start, and may be empty

    @property
    def fresh(self) -> np.ndarray:
        """The sessions that started in open time."""
        return self.gap_h >= HANDOVER_H


@kernel
def _free_since(end_h: np.ndarray, latest: np.ndarray, since_h: np.ndarray) -> None:
    """`latest` keeps the latest ends so far, one for each charger."""
    for session in range(len(end_h)):
        first = 0
        for charger in range(1, len(latest)):
            if latest[charger] < latest[first]:
                first = charger
        since_h[session] = latest[first]
        latest[first] = max(latest[first], end_h[session])


def openings(begin_h: np.ndarray, end_h: np.ndarray, chargers: int) -> Openings:
    """From sessions in order of start, in hours from midnight on the first day."""
    since_h = np.empty(len(begin_h))
    _free_since(np.array(end_h, float), np.full(chargers, -24.0), since_h)
    previous_h = np.concatenate([[0.0], begin_h[:-1]])
    return Openings(begin_h - since_h, np.clip(since_h + HANDOVER_H, previous_h, begin_h))


def hours_covered(from_h: np.ndarray, until_h: np.ndarray, days: int, bins: int) -> np.ndarray:
    """How many hours of each [day, bin] lie within these spans, which follow one another."""
    covered = np.cumsum(until_h - from_h)
    moments, so_far = np.ravel([from_h, until_h], "F"), np.ravel([covered - (until_h - from_h), covered], "F")
    running = np.interp(np.arange(days * bins + 1) / (bins / 24), np.append(0, moments), np.append(0, so_far))
    return np.diff(running).reshape(days, bins)
