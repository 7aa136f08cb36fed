"""Long work on a thread of its own, so that it outlives a page switch and can be cancelled."""

from __future__ import annotations

import logging
import threading
import time
from collections.abc import Callable, Hashable
from typing import Any
from weakref import WeakSet

from pricing_core.errors import CancelledError, InputError
from pricing_core.studies import TaskRunner, Work


class Job:
    def __init__(self, inputs: Hashable, work: Callable[[Job], Any]) -> None:
        self.inputs = inputs
        self.cancel = threading.Event()
        self.share = 0.0
        self.doing = ""
        self.expected_seconds: float | None = None  # of processor time, roughly
        self.value: Any = None
        self.problem: str | None = None  # why there is no value
        self.so_far: Any = None  # a first answer, which the job goes on to improve
        self._answered = threading.Event()
        self._began = time.monotonic()
        self._thread = threading.Thread(target=self._run, args=(work,), daemon=True)
        _jobs.add(self)
        self._thread.start()

    def _run(self, work: Callable[[Job], Any]) -> None:
        try:
            self.value = work(self)
        except CancelledError:
            self.problem = "The run was cancelled."
        except InputError as error:
            self.problem = str(error)
        except MemoryError:
            self.problem = "The machine ran out of memory. Reduce the days, the demand or the number of timeslots."
        except Exception as error:
            logging.getLogger(__name__).exception("A run failed")
            self.problem = f"The run failed through a fault in chargeyield ({error!r}). Your work is unchanged."
        finally:
            self._answered.set()

    def publish(self, so_far: Any) -> None:
        self.so_far = so_far
        self._answered.set()

    def wait_for_an_answer(self, seconds: float) -> None:
        self._answered.wait(seconds)

    @property
    def running(self) -> bool:
        return self._thread.is_alive()

    def expect(self, seconds: float) -> None:
        """The first estimate is that of the whole job. Later ones are of its stages."""
        if self.expected_seconds is None:
            self.expected_seconds = seconds

    def runner(self, kept: dict[Work, Any], threads: int | None = None, may_spawn: bool = False) -> TaskRunner:
        """One that reports to this job, and stops when it is cancelled."""
        return TaskRunner(
            threads,
            cancel=self.cancel,
            kept=kept,
            progress=self.report,
            publish=self.publish,
            may_spawn=may_spawn,
            announce=self.expect,
        )

    def report(self, share: float, doing: str) -> None:
        if self.doing == "compiling":  # it says nothing of the pace
            self._began = time.monotonic()
        self.share = float(share)
        self.doing = doing

    @property
    def seconds_left(self) -> float | None:
        return (time.monotonic() - self._began) * (1 - self.share) / self.share if self.share > 0.03 else None


_jobs: WeakSet[Job] = WeakSet()


def cancel_all() -> None:
    for job in list(_jobs):
        job.cancel.set()
