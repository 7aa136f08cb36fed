"""A day as the station's loop reads it, with the starts that each driver would take, and what the loop decides.

A driver is quoted each start within `flex_minutes` of their own, and takes the cheapest if it is within their budget:
on a tie the nearest, and then the later. A moved booking keeps its own energy, so the cheapest is the lowest rung.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from pricing_core.booked.days import Day
from pricing_core.booked.mdp import REFUSE, Problem
from pricing_core.streams import Stream

NO_START = -1


class Arrivals(NamedTuple):
    """The fields of `Request` for each driver, in order of arrival."""

    step: np.ndarray
    starts: np.ndarray  # [drivers, moves]: first slots from the nearest outwards, or NO_START
    slots: np.ndarray
    curve: np.ndarray
    slope: np.ndarray
    intercept: np.ndarray  # [drivers, moves]: the same energy can cost more at another hour
    key: np.ndarray
    best: np.ndarray  # the highest rung within the budget. It decides the sale, and no quote may depend on it


class Sales(NamedTuple):
    """The cheapest quote that each driver got, whether or not they took it."""

    offers: np.ndarray  # a rung, or REFUSE
    first_slot: np.ndarray  # the start that it was for

    @classmethod
    def none(cls, day: Day) -> Sales:
        return cls(np.full(len(day), REFUSE, np.int16), day.first_slot.astype(np.int16))


def starts_of(problem: Problem, day: Day) -> np.ndarray:
    """`Arrivals.starts`. A booking moves only within the day, and never to before the moment it was asked for."""
    own = np.where(problem.on_sale(day.first_slot, day.time_h), day.first_slot, NO_START)[:, None]
    if not problem.flex_slots:
        return own
    away = np.arange(1, problem.flex_slots + 1)
    moved = day.first_slot[:, None] + np.column_stack([away, -away]).ravel()
    in_day = (moved >= 0) & (moved < problem.grid.day_slots) & (moved + day.slots[:, None] <= problem.slots)
    ahead = day.time_h[:, None] <= moved * problem.grid.slot_h + 1e-9
    return np.hstack([own, np.where(in_day & ahead, moved, NO_START)])


def arrivals_of(problem: Problem, day: Day, hindsight: bool = False) -> Arrivals:
    """With `hindsight`, a sale's worth allows for whether the driver turns up, and not for the chance of it."""
    # A random key depends on the seed, the day and the request's position alone.
    first_key = int(np.random.SeedSequence([problem.settings.seed, Stream.QUOTES, day.number]).generate_state(1)[0])
    starts, slots = starts_of(problem, day).astype(np.int64), day.slots.astype(np.int64)
    shows_up = day.shows_up[:, None] if hindsight else None
    slope, intercept = problem.worth(day.first_slot[:, None], slots[:, None], shows_up, starts)
    return Arrivals(
        step=problem.grid.step_at(day.time_h),
        starts=starts,
        slots=slots,
        curve=problem.acceptance_row(slots),
        slope=slope.ravel(),
        intercept=intercept + np.zeros(starts.shape),
        key=(first_key << 24) + np.arange(len(day), dtype=np.int64),
        best=problem.best_rung(day),
    )
