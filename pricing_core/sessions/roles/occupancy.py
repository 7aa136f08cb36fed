"""What a column of labels says about cars that are present together."""

from __future__ import annotations

import numpy as np
import pandas as pd

from pricing_core.sessions.roles.sample import Sample

_SLACK_MIN = 2  # clocks round, so one stay may seem to begin before the last has ended
_LONGEST_MIN = 1440  # a session left open for days says nothing about who else came


class Occupancy:
    """Each method takes the names of the columns that together make a label. An empty name is passed over."""

    def __init__(self, sample: Sample) -> None:
        self._sample = sample
        rows = pd.DataFrame({"start": sample.start_min, "minutes": sample.minutes})
        repeated = rows.sort_values("minutes").groupby("start")["minutes"].diff().sort_index() <= _SLACK_MIN
        if name := sample.roles.get("session"):  # within the row for a whole session lie those of its parts
            rows["id"], rows["end"] = sample.codes(name), rows["start"] + rows["minutes"]
            by_id = rows[rows["id"] >= 0].sort_values(["start", "minutes"], ascending=[True, False])
            reached = by_id.groupby("id")["end"].cummax().groupby(by_id["id"]).shift()
            repeated |= (by_id["end"] <= reached).reindex(rows.index, fill_value=False)
        self._rows = ~repeated.to_numpy() & (sample.minutes < _LONGEST_MIN)
        self._start = sample.start_min[self._rows]
        self._end = self._start + np.maximum(sample.minutes[self._rows] - _SLACK_MIN, 1e-3)

    def _labels(self, *names: str) -> np.ndarray:
        joint = np.zeros(len(self._start), np.int64)
        for name in filter(None, names):
            joint = pd.factorize(joint * (len(self._sample.cells) + 2) + self._sample.codes(name)[self._rows])[0]
        return joint

    def _present(self, labels: np.ndarray, name: str) -> np.ndarray:
        """At each arrival that has a value in `name`, the cars with the same label, itself included."""
        known = self._sample.codes(name)[self._rows] >= 0
        start, end = (times[known] + 1e8 * labels[known] for times in (self._start, self._end))
        return np.searchsorted(np.sort(start), start, "right") - np.searchsorted(np.sort(end), start, "right")

    def clashes(self, name: str, *others: str) -> int:
        """Arrivals that find a car with the same label still there."""
        return int(np.sum(self._present(self._labels(name, *others), name) > 1))

    def clashes_by_chance(self, name: str, *others: str) -> float:
        """As many as there would be if the values of `name` were dealt out at random among like `others`."""
        labels, groups = self._labels(name, *others), self._labels(*others)
        rng, order, counts = np.random.default_rng(0), np.argsort(groups, kind="stable"), []
        for _ in range(8):
            dealt = np.empty_like(labels)
            dealt[order] = labels[np.lexsort((rng.random(len(labels)), groups))]
            counts.append(np.sum(self._present(dealt, name) > 1))
        return float(np.mean(counts))

    def holds_one_car(self, name: str, *others: str, evidence: float = 0) -> bool:
        """With `evidence`, chance alone must have given at least that many clashes."""
        by_chance = self.clashes_by_chance(name, *others)
        return by_chance >= evidence and self.clashes(name, *others) <= 0.12 * by_chance

    def cars_at_once(self, name: str, *others: str) -> int:
        """The most that one label holds, but for overlaps rare enough to be errors."""
        present = self._present(self._labels(name, *others), name)
        return int(np.quantile(present, 0.98, method="lower")) if len(present) else 0

    def strays(self, name: str, place: str) -> float:
        """The share of sessions that are not at the commonest `place` of their `name`."""
        pairs = pd.DataFrame({"label": self._sample.codes(name), "place": self._sample.codes(place)})
        counts = pairs[(pairs >= 0).all(axis=1)].value_counts()
        return 1 - counts.groupby(level="label").max().sum() / counts.sum() if len(counts) else 0.0
