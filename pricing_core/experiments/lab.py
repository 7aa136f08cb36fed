"""Independent simulations as tasks on an executor. Tasks with one seed meet the same drivers."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, ThreadPoolExecutor, wait
from contextlib import contextmanager
from dataclasses import dataclass
from typing import NamedTuple

from pricing_core.errors import CancelledError, InputError
from pricing_core.problem import Settings, Source, Surprise, build_problem
from pricing_core.problem.days import AS_ASSUMED
from pricing_core.simulation import Result, Scores, run_problem
from pricing_core.simulation.run import check_run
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


def run_task(task: Task, cancel: threading.Event | None = None, threads: int = 1) -> Point:
    """Every policy is tuned afresh, on the assumed world even when the days come from another."""
    problem, workers = build_problem(task.source, task.settings), Workers(threads, cancel)
    days = Workers(1, cancel).map(
        lambda number: problem.draw_day(number, surprise=task.surprise), range(task.settings.days)
    )
    return Point.of(run_problem(problem, workers, days))


class Lab:
    """Runs tasks on local threads, or on the Dask cluster at `scheduler`, and keeps each finished point in `kept`."""

    def __init__(
        self,
        threads: int | None = None,
        scheduler: str | None = None,
        cancel: threading.Event | None = None,
        kept: dict[Task, Point] | None = None,
        progress: Callable[[float, str], None] | None = None,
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
        waiting = [task for task in dict.fromkeys(tasks) if task not in self.kept]
        for task in waiting:
            self.workers.check()
            check_run(build_problem(task.source, task.settings))
        if waiting:
            self._finish(waiting)
        return [self.kept[task] for task in tasks]

    def _finish(self, tasks: list[Task]) -> None:
        stop = threading.Event()
        local = () if self._scheduler else (stop, max(1, self.workers.threads // len(tasks)))
        with self._executor() as executor:
            running = {executor.submit(run_task, task, *local): task for task in tasks}
            try:
                while running:
                    self.progress(
                        1 - len(running) / len(tasks), f"{len(tasks) - len(running)} of {len(tasks)} simulations done"
                    )
                    for future in wait(running, 0.1, FIRST_COMPLETED).done:
                        self.kept[running.pop(future)] = future.result()
                    if running and self.workers.cancel.is_set():
                        raise CancelledError
            finally:
                stop.set()
                for future in running:
                    future.cancel()
