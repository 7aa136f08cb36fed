"""Which chargers a site had, and which of them worked, through its log."""

from __future__ import annotations

import heapq
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from pricing_core.demand.chargers import MOST_CHARGERS, as_units, ports_of, suggest_chargers
from pricing_core.demand.outages import find_outages
from pricing_core.errors import InputError
from pricing_core.usage import spans

_USUAL_REPAIR_H, _LONGEST_FAULT_H = 28 * 24, 120 * 24
_REPLACED_WITHIN_H = 7 * 24
_FEWEST_UNNAMED = 500  # sessions, to tell chargers apart by the cars that charge at once


@dataclass(frozen=True)
class Outage:
    """Hours run from midnight on the log's first day."""

    unit: int
    from_hour: int
    until_hour: int
    fault: bool  # if not, the charger was not yet installed, or had been taken away


@dataclass(frozen=True)
class ChargerRecord:
    """A site's chargers through its log.

    Attributes:
        names, ports: Each unit's, and how many cars it charges at once. A name is empty where the log gives none.
        outages: When units were out of service.
        days: The log's length.
        most: No more than this many cars could ever charge at once.
        unlisted: Chargers beyond the units' ports, that the log or the operator speaks for.
    """

    names: tuple[str, ...]
    ports: tuple[int, ...]
    outages: tuple[Outage, ...]
    days: int
    most: int
    unlisted: int = 0

    def __post_init__(self) -> None:
        counts = all(1 <= count <= MOST_CHARGERS for count in (self.most, *self.ports))
        within = all(
            0 <= each.unit < len(self.ports) and 0 <= each.from_hour < each.until_hour <= 24 * self.days
            for each in self.outages
        )
        if not (counts and within and len(self.names) == len(self.ports) and 0 <= self.unlisted <= self.most):
            raise InputError("The record of chargers has impossible values. Fit it again from the export.")

    def _without(self, outages: list[Outage]) -> np.ndarray:
        count = np.full(24 * self.days, sum(self.ports) + self.unlisted)
        for each in outages:
            count[each.from_hour : each.until_hour] -= self.ports[each.unit]
        return np.clip(count, 0, self.most).reshape(-1, 24)

    @cached_property
    def installed(self) -> np.ndarray:
        """Chargers [day, hour], working or not."""
        return self._without([each for each in self.outages if not each.fault])

    @cached_property
    def working(self) -> np.ndarray:
        """Chargers in service [day, hour]."""
        return self._without(list(self.outages))

    @property
    def at_the_end(self) -> int:
        """The chargers installed on the last day, with any that awaits repair."""
        return max(1, int(self.installed[-1, -1]))

    @property
    def still_out(self) -> list[Outage]:
        """The faults that had not ended when the log did."""
        return [each for each in self.outages if each.fault and each.until_hour == 24 * self.days]

    def corrected_to(self, chargers_today: int) -> ChargerRecord:
        """A number that the site has had leaves its history alone. Any other shows that every count was off."""
        if chargers_today < self.working[-1, -1]:
            return replace(self, most=chargers_today, unlisted=min(self.unlisted, chargers_today))
        missed = max(chargers_today - int(self.installed.max()), 0)
        return replace(self, most=int(self.installed.max()) + missed, unlisted=self.unlisted + missed)


def _in_order_of_use(begin_h: np.ndarray, end_h: np.ndarray, chargers: int) -> np.ndarray:
    """Where chargers have no names, each car is put on the first one free. −1 if there is none."""
    free, taken, units = list(range(chargers)), [(np.inf, -1)], []
    for begin, end in zip(begin_h.tolist(), end_h.tolist(), strict=True):
        while taken[0][0] <= begin:
            heapq.heappush(free, heapq.heappop(taken)[1])
        units.append(heapq.heappop(free) if free else -1)
        if units[-1] >= 0:
            heapq.heappush(taken, (end, units[-1]))
    return np.array(units)


def _classified(found: list[tuple[int, float, float]], end_hour: int) -> tuple[Outage, ...]:
    """A silence within the log is a fault. One at either end is too, if it is as short as faults are."""
    whole = [(unit, int(np.ceil(from_h)), int(until_h)) for unit, from_h, until_h in found]
    repairs = [until - since for _, since, until in whole if since > 0 and until < end_hour]
    longest = max((hours for hours in repairs if hours <= _LONGEST_FAULT_H), default=0)
    arrivals = [until for _, since, until in whole if since == 0]

    def is_fault(since: int, until: int) -> bool:
        if since == 0:
            return until <= min(1.5 * longest, _USUAL_REPAIR_H)
        if until < end_hour:
            return until - since <= _LONGEST_FAULT_H
        replaced = any(abs(hour - since) < _REPLACED_WITHIN_H and not is_fault(0, hour) for hour in arrivals)
        return until - since <= max(_USUAL_REPAIR_H, longest) and not replaced

    return tuple(Outage(unit, since, until, is_fault(since, until)) for unit, since, until in whole)


def charger_record(sessions: pd.DataFrame, chargers_today: int | None = None) -> ChargerRecord:
    """From one site's sessions, in order of start. `chargers_today` is the operator's word, if they gave it."""
    sessions = as_units(sessions)
    (begin_h, end_h), units = spans(sessions), ports_of(sessions)
    most, days = suggest_chargers(sessions, units), int(begin_h[-1] // 24) + 1
    if len(units) > 1:
        names, ports = tuple(units), tuple(units.values())
        unit = pd.Index(names).get_indexer(sessions["charger"])
    elif len(sessions) >= _FEWEST_UNNAMED and most > 1:
        unit = _in_order_of_use(begin_h, end_h, most)
        names, ports = ("",) * (unit.max() + 1), (1,) * (unit.max() + 1)
    else:
        names, ports = (next(iter(units), ""),), (most,)
    found = find_outages(begin_h, end_h, unit, np.array(ports)) if len(ports) > 1 else []
    record = ChargerRecord(names, ports, _classified(found, 24 * days), days, most, max(most - sum(ports), 0))
    return record.corrected_to(chargers_today) if chargers_today else record
