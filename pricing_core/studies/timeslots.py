"""What each usual timeslot length earns where everyone books, and which one to choose.

Shorter timeslots waste less charger time, and longer ones are simpler to book and quicker to plan. So the rule is to
take the longest length that is shown, with 95% confidence, to earn within `SLOT_TOLERANCE_PERCENT` of the best.
Timesteps can bring ε₂/λ within its target at any length, so that target rules no length out.
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from pricing_core.booked import Published, Scores, Source, build_market, build_problem, run_problem, run_seconds
from pricing_core.errors import InputError
from pricing_core.site import BESIDE_WALK_INS, Settings, reset, settings_in
from pricing_core.statistics import Estimate, percent_of
from pricing_core.studies.runner import TaskRunner
from pricing_core.studies.sweeps import estimate_columns
from pricing_core.workers import Progress, Workers

SLOT_TOLERANCE_PERCENT = 2.0
_USUAL_LENGTHS = (5, 10, 15, 20, 30, 60, 120)
_PAPERS_LENGTHS = (20, 40, 60, 120, 180, 360, 480, 720)

# A quiet site needs many more days than a busy one to tell two lengths apart, and its days cost less.
_REQUESTS_A_LENGTH = 50_000
_FEWEST_DAYS = 20
_MOST_DAYS = 1000

_TIMESLOT_SETTINGS = ("slot_minutes", "steps_per_slot", "error_target")


@dataclass(frozen=True, eq=False)
class SlotLengths:
    """MCTS at each length. It gives only differences, since its days are not those of `simulate`."""

    lengths: tuple[int, ...]  # all that are to be tried, in minutes
    days: int
    earned: dict[int, np.ndarray]  # for each length that has been worked out: the revenue or profit of each day
    sale_worth: float = 0.0  # the `grain` of the intervals
    finished: bool = False

    @property
    def best(self) -> int:
        """The length that earns most so far."""
        return max(self.earned, key=lambda minutes: (self.earned[minutes].mean(), minutes))

    @property
    def earns_anything(self) -> bool:
        return any(days.mean() > 0 for days in self.earned.values())

    def percent_over(self, minutes: int, other: int) -> Estimate:
        """How much more one length earns than another, paired by day."""
        if minutes == other:
            return Estimate(0.0, 0.0, 0.0)
        return percent_of(self.earned[minutes] - self.earned[other], self.earned[other], self.sale_worth)

    @property
    def close(self) -> list[int]:
        """The lengths that are shown to earn within the tolerance of the best, shortest first."""
        return [
            minutes
            for minutes in sorted(self.earned)
            if self.percent_over(minutes, self.best).low >= -SLOT_TOLERANCE_PERCENT
        ]

    @property
    def recommended(self) -> int | None:
        """None until every length has been worked out, and where none earns anything."""
        if not (self.finished and self.earns_anything):
            return None
        return max(self.close)

    @property
    def in_doubt(self) -> list[int]:
        """Lengths beyond the recommended one that are shown neither to be within the tolerance nor outside it."""
        longest_close = max(self.close)
        return [
            minutes
            for minutes in sorted(self.earned)
            if minutes > longest_close and self.percent_over(minutes, self.best).high >= -SLOT_TOLERANCE_PERCENT
        ]

    def table(self) -> pd.DataFrame:
        """A row for each length that has been worked out, in percent over the best, with its 95% interval."""
        return pd.DataFrame(
            {"slot_minutes": minutes} | estimate_columns("over_best", self.percent_over(minutes, self.best))
            for minutes in sorted(self.earned)
        )


@dataclass(frozen=True)
class _LengthTask:
    source: Source
    settings: Settings

    def seconds(self) -> float:
        return run_seconds(build_problem(self.source, self.settings))

    def run(self, workers: Workers | None = None, progress: Progress | None = None) -> Scores:
        return run_problem(build_problem(self.source, self.settings), workers or Workers(), progress=progress).scores


def slot_study_settings(settings: Settings) -> Settings:
    """The settings that the study runs on. Two that give the same here have the same study."""
    unread = {*_TIMESLOT_SETTINGS, *BESIDE_WALK_INS, *settings_in("question", "solver"), "days"} - {"seed"}
    if settings.objective == "utilization":  # it counts booked hours, which grow with the waste of a longer slot
        unread.add("objective")
    return replace(reset(settings, unread), policies=("mcts",), effort="quick")


def compare_slot_lengths(runner: TaskRunner, source: Source, settings: Settings) -> SlotLengths:
    """Play MCTS at each usual length. The study so far goes to `runner.publish` before each length.

    At a site every length meets the same drivers. A length that is too large to run is left out.
    """
    settings = slot_study_settings(settings)
    lengths = _PAPERS_LENGTHS if isinstance(source, Published) else _USUAL_LENGTHS
    requests = max(build_market(source, settings).grid(1).requests, 1.0)
    days = int(np.clip(_REQUESTS_A_LENGTH / requests, _FEWEST_DAYS, _MOST_DAYS))
    study = SlotLengths(lengths, days, {})
    tasks = {}
    seconds = []
    for minutes in reversed(lengths):  # the longest are the quickest
        task = _LengthTask(source, replace(settings, slot_minutes=minutes, days=days))
        with suppress(InputError):
            seconds.append(runner.seconds_for(task))
            tasks[minutes] = task
    for (minutes, task), stage in zip(tasks.items(), runner.stages(*seconds), strict=True):
        runner.publish(study)
        with suppress(InputError):
            (scores,) = stage.run([task])
            study = replace(study, earned=study.earned | {minutes: scores.values("mcts")}, sale_worth=scores.grain)
    if not study.earned:
        raise InputError("This site is too large to simulate at any usual timeslot length. Reduce the demand.")
    return replace(study, finished=True)
