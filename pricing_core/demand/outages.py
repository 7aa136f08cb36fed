"""When each charger was out of service: silences that the cars at the other chargers cannot explain.

After each start at another charger, the next car takes this one with a chance p, which is counted for each number of
other chargers free. So a charger that drivers take last is not expected while the site is quiet. A silence has the
surprise  Σ −log(1 − p)  over the starts within it, which is about exponential for a charger that works. Drivers have
habits, so the bar is raised by as much as the charger's ordinary silences are more uneven than that.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

_FALSE_ALARMS = 0.001  # for each charger and log, if silences were exponential
_MARGIN = 1.5  # on that bar, since they are not
_ORDINARY = 0.95  # the quantile of silences that shows how uneven they are
_SHORTEST_H = 4.0
_MOST_FREE = 8  # beyond this, one more charger free makes no difference
_MOST_PASSES = 4


class Silences(NamedTuple):
    """Of one charger: before its first session, between its sessions, and after its last."""

    from_h: np.ndarray
    until_h: np.ndarray
    first: np.ndarray  # the site's sessions first:last start within each
    last: np.ndarray

    @classmethod
    def of(cls, begin_h: np.ndarray, end_h: np.ndarray, own: np.ndarray) -> Silences:
        """`own` holds the places of its sessions among the site's."""
        from_h = np.append(0.0, np.maximum.accumulate(end_h[own]))
        until_h = np.append(begin_h[own], 24 * (begin_h[-1] // 24 + 1))
        last = np.append(own, len(begin_h))
        return cls(from_h, until_h, np.minimum(np.searchsorted(begin_h, from_h), last), last)

    def covering(self, chosen: np.ndarray) -> np.ndarray:
        """Which of the site's sessions start within the chosen silences."""
        lengths = np.column_stack([self.first - np.append(0, self.last[:-1]), self.last - self.first])
        return np.repeat(np.column_stack([np.zeros_like(chosen), chosen]).ravel(), lengths.ravel())


def _unexplained(silences: Silences, others_free: np.ndarray, known: np.ndarray) -> np.ndarray:
    """Which silences are outages. Those `known` to be are left out of what is usual."""
    state = np.clip(others_free, 0, _MOST_FREE)
    ended = ~known & (silences.last > silences.first)
    ended[-1] = False
    taken = np.bincount(state[silences.last[ended] - 1], minlength=_MOST_FREE + 1)
    offered = np.bincount(state[silences.covering(~known)], minlength=_MOST_FREE + 1)
    chance = taken / (offered + 2)
    running = np.append(0, np.cumsum(-np.log1p(-chance)[state]))
    surprise = running[silences.last] - running[silences.first]
    if not ended.any():
        return known
    ordinary = np.sort(surprise[ended])[int(_ORDINARY * (ended.sum() - 1))]
    unevenness = max(1.0, ordinary / -np.log(1 - _ORDINARY))
    bar = _MARGIN * unevenness * np.log(ended.sum() / _FALSE_ALARMS)
    return known | ((surprise > bar) & (silences.until_h - silences.from_h >= _SHORTEST_H))


def find_outages(
    begin_h: np.ndarray, end_h: np.ndarray, unit: np.ndarray, ports: np.ndarray
) -> list[tuple[int, float, float]]:
    """Each outage's unit, start and end. Sessions are in order of start, and `unit` is −1 where it is not known."""
    silences = [Silences.of(begin_h, end_h, np.flatnonzero(unit == each)) for each in range(len(ports))]
    out = [np.zeros(len(each.first), bool) for each in silences]
    in_use = np.arange(1, len(begin_h) + 1) - np.searchsorted(np.sort(end_h), begin_h, side="right")
    free = ports.sum() - in_use  # just after each start, of those not known to be out
    busiest_first = np.argsort([-len(each.first) for each in silences], kind="stable")
    for _ in range(_MOST_PASSES):  # one charger's outage changes what is to be expected of the others
        before = sum(map(np.sum, out))
        for each in busiest_first:
            others_free = free - ports[each] * ~silences[each].covering(out[each])
            found = _unexplained(silences[each], others_free, out[each])
            free = free - ports[each] * silences[each].covering(found & ~out[each])
            out[each] = found
        if sum(map(np.sum, out)) == before:
            break
    return [
        (each, float(silences[each].from_h[index]), float(silences[each].until_h[index]))
        for each in range(len(ports))
        for index in np.flatnonzero(out[each])
    ]
