"""Independent simulations as tasks on an executor."""

from __future__ import annotations

import copy
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, ThreadPoolExecutor, wait
from contextlib import contextmanager
from functools import partial
from typing import Any, Protocol

import numpy as np

from pricing_core.errors import CancelledError, InputError
from pricing_core.progress import stages_of, unreported
from pricing_core.workers import Progress, Workers, submitted

_KEPT = 1000  # results
_POLL_SECONDS = 0.1  # between two reports of progress, and two looks at whether the run was cancelled


class Work(Protocol):
    def seconds(self) -> float: ...

    def run(self, workers: Workers | None = None, progress: Progress | None = None) -> Any: ...


class TaskRunner:
    """Runs tasks on local threads, or on the Dask cluster at `scheduler`, and keeps each result in `kept`.

    `announce` is told the rough processor seconds of work before it begins: first of the whole, then of its stages.
    """

    def __init__(
        self,
        threads: int | None = None,
        scheduler: str | None = None,
        cancel: threading.Event | None = None,
        kept: dict[Work, Any] | None = None,
        progress: Progress | None = None,
        publish: Callable[[Any], None] | None = None,
        may_spawn: bool = False,
        announce: Callable[[float], None] | None = None,
    ) -> None:
        self.workers = Workers(threads, cancel)
        self._scheduler = scheduler
        self.kept = {} if kept is None else kept
        self.progress = progress or unreported
        self.announce = announce or (lambda seconds: None)
        self.publish = publish or (lambda so_far: None)  # a long study hands over its first results
        # A new process imports the main script again, which only the command and the app are sure to stand.
        self.processes = self.workers.threads if may_spawn else 1
        self.on_a_cluster = bool(scheduler)

    def reporting_to(self, progress: Progress) -> TaskRunner:
        """The same runner, with the same results kept, for one stage of the work."""
        stage = copy.copy(self)
        stage.progress = progress
        return stage

    def stages(self, *seconds: float) -> list[TaskRunner]:
        """A runner for each stage, which fills its part of the one bar in proportion to its rough `seconds`."""
        self.announce(sum(seconds))
        return [self.reporting_to(progress) for progress in stages_of(self.progress, *seconds)]

    def seconds_for(self, task: Work) -> float:
        """None are needed where its result is kept."""
        return 0.0 if task in self.kept else task.seconds()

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

    def run(self, tasks: Sequence[Work]) -> list[Any]:
        """What each task returns, in order."""
        work = {}
        for task in (task for task in dict.fromkeys(tasks) if task not in self.kept):
            self.workers.check()
            work[task] = task.seconds()
        if work:
            self.announce(sum(work.values()))
            self._finish(work)
        found = [self.kept[task] for task in tasks]
        for old in list(self.kept)[: -max(_KEPT, len(tasks))]:
            self.kept.pop(old, None)
        return found

    def _finish(self, seconds: dict[Work, float]) -> None:
        """Run these tasks, whose estimated `seconds` weigh their progress, and keep each result as it arrives."""
        stop = threading.Event()
        shares = dict.fromkeys(seconds, 0.0)
        stage = "simulating"  # of the task that reported last
        # At least two threads each where there are two, so that the last task to finish does not leave one idle.
        threads = min(self.workers.threads, max(2, self.workers.threads // len(seconds)))

        def note_share(task: Work, share: float, doing: str) -> None:
            nonlocal stage
            shares[task] = share
            stage = doing

        def call_for(task: Work) -> Callable[[], Any]:
            if self.on_a_cluster:  # neither the switch nor the progress can reach another machine
                return task.run
            return partial(task.run, Workers(threads, stop), partial(note_share, task))

        with self._executor() as executor, submitted(executor, map(call_for, seconds)) as futures:
            running = dict(zip(futures, seconds, strict=True))
            try:
                while running:
                    share_done = np.average(list(shares.values()), weights=list(seconds.values()))
                    count = f"{len(seconds) - len(running)} of {len(seconds)} simulations done"
                    self.progress(float(share_done), count if len(seconds) > 1 else stage)
                    for future in wait(running, _POLL_SECONDS, FIRST_COMPLETED).done:
                        task = running.pop(future)
                        self.kept[task] = future.result()
                        shares[task] = 1.0
                    if running and self.workers.cancel.is_set():
                        raise CancelledError
            finally:
                stop.set()
