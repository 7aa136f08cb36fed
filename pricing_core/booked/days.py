"""A day's requests, and its sessions on contract. No price turns those away, so they book before anything is sold."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from pricing_core.booked.grid import Grid
from pricing_core.compiled import kernel


@dataclass(frozen=True, eq=False)
class Day:
    """Requests in order of arrival. Only the simulator and the oracle see a whole one."""

    number: int
    time_h: np.ndarray  # from the start of slot 0, negative before it
    first_slot: np.ndarray
    slots: np.ndarray
    budget: np.ndarray  # for the whole booking
    shows_up: np.ndarray
    start_h: np.ndarray | None = None  # at a site: the start (from that of slot 0) and stay before rounding to slots
    stay_h: np.ndarray | None = None
    recorded: np.ndarray | None = None  # in a replayed day: the driver is in the log, and not drawn
    patience_h: np.ndarray | None = None  # in a replayed day: how long each would wait as a walk-in
    kind: int = 0  # 1 for a weekend day, at a site that has two kinds
    contract_h: np.ndarray | None = None  # [sessions, 2]: the start and stay of those on contract, in order of start
    level: float = 1.0  # the factor on demand that was drawn for the day

    @classmethod
    def in_order(cls, number: int, **columns: np.ndarray) -> Day:
        order = np.argsort(columns["time_h"], kind="stable")
        return cls(number, **{name: column[order] for name, column in columns.items()})  # type: ignore[arg-type]

    @classmethod
    def joined(cls, days: Sequence[Day]) -> Day:
        """The requests of several days, one day after another, for arithmetic on all of them at once."""
        names = ("time_h", "first_slot", "slots", "budget", "shows_up")
        columns: dict[str, Any] = {name: np.concatenate([getattr(day, name) for day in days]) for name in names}
        return cls(days[0].number, **columns)

    def __len__(self) -> int:
        return len(self.time_h)


def contract_products(day: Day, grid: Grid, slots: int) -> tuple[np.ndarray, np.ndarray]:
    """Each session's first slot and its number of slots, within the `slots` that can be booked."""
    start_h, stay_h = (np.zeros((0, 2)) if day.contract_h is None else day.contract_h).T
    first = np.minimum(start_h / grid.slot_h, grid.day_slots - 1).astype(np.int64)
    return first, np.clip(np.ceil(stay_h / grid.slot_h - 1e-9), 1, slots - first).astype(np.int64)


@kernel
def book_in_turn(first: np.ndarray, end: np.ndarray, left: np.ndarray, booked: np.ndarray) -> None:
    """Take each session that fits from `left`, and mark it in `booked`."""
    for index in range(len(first)):
        booked[index] = True
        for slot in range(first[index], end[index]):
            booked[index] &= left[slot] > 0
        for slot in range(first[index], end[index]):
            left[slot] -= booked[index]
