"""A station under a power limit, stepped through time. It shares no code with the event loop that it checks.

In each step, cars that are done leave, free chargers go to bookers and then to walk-ins, and the cars that are plugged
in share the power. It knows one price, which everybody accepts, and no closures.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np


@dataclass
class Car:
    arrive_min: float
    stay_min: float  # at full power
    patience_min: float
    mean_kw: float
    taper: float = 1.0  # its first power over its mean
    booked: bool = False
    no_show: bool = False
    start_min: float = np.nan
    end_min: float = np.nan
    done: float = 0.0  # the share of its stay at full power that it has got through

    def wanted_kw(self) -> float:
        return self.mean_kw * (self.taper - 2 * (self.taper - 1) * self.done)


@dataclass
class MinuteStation:
    chargers: int
    limit_kw: float = np.inf
    handover_min: float = 0.0
    hold_min: float = 0.0
    grace_min: float = 10.0
    step_min: float = 1.0

    def _asks_at(self, car: Car) -> float:
        return car.arrive_min - self.hold_min if car.booked else car.arrive_min

    def _has_gone(self, car: Car, now_min: float) -> bool:
        if car.no_show:
            return now_min >= car.arrive_min + self.grace_min
        return car.end_min <= now_min

    def _gives_up(self, car: Car, now_min: float) -> bool:
        if car.booked:
            return self._has_gone(car, now_min)
        return now_min - car.arrive_min > car.patience_min

    def _charge(self, cars: list[Car], now_min: float) -> float:
        """One step, and the kW drawn in it."""
        wanted_kw = sum(car.wanted_kw() for car in cars)
        share = 1.0 if wanted_kw <= self.limit_kw else self.limit_kw / wanted_kw
        for car in cars:
            car.done += share * self.step_min / car.stay_min
            left_min = (1 - car.done) * car.stay_min
            if left_min < share * self.step_min / 2:  # it ends nearer to this step's end than to the next one's
                car.end_min = now_min + self.step_min
        return share * wanted_kw

    def run(self, cars: list[Car], minutes: float) -> np.ndarray:
        """Fills in when each car started and ended, and returns the kW of each step from minute 0."""
        coming = sorted(cars, key=self._asks_at, reverse=True)
        waiting: list[Car] = []
        at_chargers: list[Car] = []
        load_kw = np.zeros(round(minutes / self.step_min))
        for step in range(len(load_kw)):
            now_min = step * self.step_min
            at_chargers = [car for car in at_chargers if not self._has_gone(car, now_min)]
            waiting = [car for car in waiting if not self._gives_up(car, now_min)]
            while coming and self._asks_at(coming[-1]) <= now_min:
                waiting.append(coming.pop())
            waiting.sort(key=lambda car: not car.booked)
            while waiting and len(at_chargers) < self.chargers:
                car = waiting.pop(0)
                at_chargers.append(car)
                has_waited = now_min - car.arrive_min >= self.step_min
                if not car.no_show:
                    car.start_min = now_min + self.handover_min if has_waited else max(now_min, car.arrive_min)
            load_kw[step] = self._charge([car for car in at_chargers if car.start_min <= now_min], now_min)
        return load_kw
