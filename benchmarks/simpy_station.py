"""The station in SimPy, as an independent check on the compiled one and a yardstick for its speed.

Each driver is a process, and the chargers are one `PriorityResource`, at which bookings go before walk-ins. Chargers
have no numbers here, so there are no closures.
"""

from __future__ import annotations

from collections.abc import Generator
from typing import Any, NamedTuple

import numpy as np
import simpy

from pricing_core.station import Bookings, Drivers

_BOOKING, _WALK_IN = 0, 1  # SimPy serves the lower priority first

Process = Generator[Any, Any, None]


class SimpyRecord(NamedTuple):
    """For each driver. A time is NaN where the thing did not happen."""

    outcome: list[str]
    free_seen: np.ndarray  # the chargers that were free when they saw the price
    held_from_h: np.ndarray
    held_until_h: np.ndarray
    start_h: np.ndarray
    end_h: np.ndarray
    gave_up_h: np.ndarray


class SimpyStation:
    """`demand_ratios` [hour, chargers free] is that of the price on show."""

    def __init__(
        self, drivers: Drivers, chargers: int, handover_h: float, demand_ratios: np.ndarray, bookings: Bookings
    ) -> None:
        count = len(drivers.arrive_h)
        self.drivers, self.bookings = drivers, bookings
        self.handover_h, self.demand_ratios = handover_h, demand_ratios
        self.world = simpy.Environment(initial_time=-bookings.hold_h)
        self.chargers = simpy.PriorityResource(self.world, chargers)
        self.record = SimpyRecord([""] * count, np.zeros(count, int), *np.full((5, count), np.nan))

    def run(self) -> SimpyRecord:
        self.world.process(self._send(np.flatnonzero(self.bookings.booked), self.bookings.hold_h))
        self.world.process(self._send(np.flatnonzero(~self.bookings.booked), 0.0))
        self.world.run()
        return self.record

    def _until(self, time_h: float) -> simpy.Timeout:
        return self.world.timeout(max(time_h - self.world.now, 0))

    def _send(self, drivers: np.ndarray, ahead_h: float) -> Process:
        for driver in drivers.tolist():
            yield self._until(self.drivers.arrive_h[driver] - ahead_h)
            free = int(self.chargers.capacity) - self.chargers.count
            self.record.free_seen[driver] = free
            if self.drivers.budget_rank[driver] >= self.demand_ratios[self.drivers.hour[driver], free]:
                self.record.outcome[driver] = "priced out"
            elif not self.bookings.booked[driver]:
                self.world.process(self._walk_in(driver))
            elif self.bookings.no_show[driver]:
                self.world.process(self._no_show(driver))
            else:
                self.world.process(self._booker(driver))

    def _charge(self, driver: int, has_waited: bool) -> Process:
        if has_waited:
            yield self.world.timeout(self.handover_h)
        self.record.outcome[driver] = "charged"
        self.record.start_h[driver] = self.world.now
        yield self.world.timeout(self.drivers.stay_h[driver])
        self.record.end_h[driver] = self.world.now

    def _hold(self, driver: int, until_h: float) -> Process:
        self.record.held_from_h[driver] = self.world.now
        yield self._until(until_h)
        self.record.held_until_h[driver] = self.world.now

    def _walk_in(self, driver: int) -> Process:
        came_h = self.world.now
        with self.chargers.request(_WALK_IN) as turn:
            yield turn | self.world.timeout(self.drivers.patience_h[driver])
            if turn.triggered:
                yield from self._charge(driver, has_waited=self.world.now > came_h)
            else:
                self.record.outcome[driver] = "left"
                self.record.gave_up_h[driver] = self.world.now

    def _booker(self, driver: int) -> Process:
        asked_h, due_h = self.world.now, self.drivers.arrive_h[driver]
        with self.chargers.request(_BOOKING) as turn:
            yield turn
            is_late = self.world.now > max(due_h, asked_h)
            if self.bookings.hold_h and not is_late:
                yield from self._hold(driver, due_h)
            yield from self._charge(driver, has_waited=is_late)

    def _no_show(self, driver: int) -> Process:
        self.record.outcome[driver] = "no-show"
        lapses_h = self.drivers.arrive_h[driver] + self.bookings.grace_h
        with self.chargers.request(_BOOKING) as turn:
            yield turn | self._until(lapses_h)
            if turn.triggered:
                yield from self._hold(driver, lapses_h)
