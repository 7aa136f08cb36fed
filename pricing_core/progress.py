"""One bar for a run of several stages. Each stage reports from 0 to 1, and fills its own part of the bar."""

from __future__ import annotations

import threading
from itertools import accumulate, pairwise

from pricing_core.workers import Progress, Workers

_EVEN_UNTIL = 0.75  # of the expected steps


def unreported(share: float, doing: str) -> None:
    """The progress of a run that nobody watches."""


def part_of(progress: Progress, start: float, end: float) -> Progress:
    """For a stage that fills the bar from `start` to `end`."""
    return lambda share, doing: progress(min(start + share * (end - start), end), doing)


def stages_of(progress: Progress | None, *seconds: float) -> list[Progress]:
    """For stages that follow one another. Each has a part of the bar in proportion to its rough `seconds`."""
    marks = list(accumulate(seconds, initial=0.0))
    total = marks[-1] or 1.0
    return [part_of(progress or unreported, start / total, end / total) for start, end in pairwise(marks)]


def _share_done(of_expected: float) -> float:
    """Even at first, and then ever slower, so that work which takes more steps than expected still moves the bar."""
    if of_expected <= _EVEN_UNTIL:
        return of_expected
    rest = 1 - _EVEN_UNTIL
    return 1 - rest**2 / (rest + of_expected - _EVEN_UNTIL)


class CountingWorkers(Workers):
    """For a search, whose length is known only roughly. Each look at the cancel switch counts as a step of it."""

    def __init__(self, workers: Workers, progress: Progress, doing: str, expected_steps: float) -> None:
        super().__init__(workers.threads, workers.cancel)
        self._progress = progress
        self._doing = doing
        self._expected_steps = expected_steps
        self._steps = 0
        self._counting = threading.Lock()
        progress(0.0, doing)

    def check(self, steps: int = 1) -> None:
        super().check()
        with self._counting:
            self._steps += steps
            self._progress(_share_done(self._steps / self._expected_steps), self._doing)
