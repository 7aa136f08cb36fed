"""Independent simulations as tasks on an executor. Tasks with one seed meet the same drivers."""

from __future__ import annotations

import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, ThreadPoolExecutor, wait
from contextlib import contextmanager
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pricing_core.errors import CancelledError, InputError
from pricing_core.problem import Settings, Source, Surprise, build_problem
from pricing_core.problem.days import AS_ASSUMED
from pricing_core.simulation import Result, Scores, run_problem
from pricing_core.simulation.run import Progress
from pricing_core.simulation.workload import check_run, work_seconds
from pricing_core.workers import Workers, thread_count


class Task(NamedTuple):
    source: Source
    settings: Settings
    surprise: Surprise = AS_ASSUMED


@dataclass(frozen=True, eq=False)
class Point:
    """A simulation's figures without its days."""

    settings: Settings  # with the source's defaults filled in
    scores: Scores
    seconds: dict[str, float]
    slots: int
    timesteps: int
    relative_error: float
    rounding_loss: float
    days_per_year: float
    warnings: tuple[str, ...]

    @classmethod
    def of(cls, result: Result) -> Point:
        problem, grid = result.problem, result.problem.grid
        shape = (grid.day_slots, grid.timesteps, grid.relative_error, problem.market.rounding_loss)
        return cls(
            problem.settings, result.scores, result.seconds, *shape, problem.market.days_per_year, problem.warnings
        )


def run_task(task: Task, workers: Workers | None = None, progress: Progress | None = None) -> Point:
    """Every policy is tuned afresh, on the assumed world even when the days come from another."""
    problem, workers = build_problem(task.source, task.settings), workers or Workers()
    days = Workers(1, workers.cancel).map(
        lambda number: problem.draw_day(number, surprise=task.surprise), range(task.settings.days)
    )
    return Point.of(run_problem(problem, workers, days, progress))


class Lab:
    """Runs tasks on local threads, or on the Dask cluster at `scheduler`, and keeps each finished point in `kept`."""

    def __init__(
        self,
        threads: int | None = None,
        scheduler: str | None = None,
        cancel: threading.Event | None = None,
        kept: dict[Task, Point] | None = None,
        progress: Progress | None = None,
    ) -> None:
        self.workers, self._scheduler = Workers(thread_count(threads), cancel), scheduler
        self.kept = {} if kept is None else kept
        self.progress = progress or (lambda share, doing: None)

    @contextmanager
    def _executor(self) -> Iterator[Executor]:
        if not self._scheduler:
            with ThreadPoolExecutor(self.workers.threads) as pool:
                yield pool
            return
        try:
            from distributed import Client
        except ImportError:
            raise InputError(
                '--scheduler needs Dask. In the project\'s folder, run: pip install ".[cluster]"'
            ) from None
        try:
            client = Client(self._scheduler, timeout=10, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"No Dask scheduler answers at {self._scheduler} ({error}). Check the address.") from None
        with client:
            yield client.get_executor(pure=False)

    def run(self, tasks: Sequence[Task]) -> list[Point]:
        work = {}
        for task in (task for task in dict.fromkeys(tasks) if task not in self.kept):
            self.workers.check()
            check_run(problem := build_problem(task.source, task.settings))
            work[task] = sum(sum(work_seconds(problem, name, task.settings.days)) for name in task.settings.policies)
        if work:
            self._finish(work)
        return [self.kept[task] for task in tasks]

    def _finish(self, work: dict[Task, float]) -> None:
        stop, shares = threading.Event(), dict.fromkeys(work, 0.0)
        # At least two threads each where there are two, so that the last task to finish does not leave one idle.
        threads = min(self.workers.threads, max(2, self.workers.threads // len(work)))

        def local(task: Task) -> tuple[Workers, Progress]:
            return Workers(threads, stop), lambda share, doing: shares.update({task: share})

        with self._executor() as executor:
            running = {
                executor.submit(run_task, task, *(() if self._scheduler else local(task))): task for task in work
            }
            try:
                while running:
                    done = np.average(list(shares.values()), weights=list(work.values()))
                    self.progress(float(done), f"{len(work) - len(running)} of {len(work)} simulations done")
                    for future in wait(running, 0.1, FIRST_COMPLETED).done:
                        task = running.pop(future)
                        self.kept[task], shares[task] = future.result(), 1.0
                    if running and self.workers.cancel.is_set():
                        raise CancelledError
            finally:
                stop.set()
                for future in running:
                    future.cancel()
