"""The most that a day could have earned, with every request and budget known in advance.

An option is a driver at one of the starts that they would take, paying the highest rung within their budget:

    maximise Σ worthₒ · xₒ   subject to   Σ over options covering slot s of xₒ ≤ capacityₛ,
                                          Σ over a driver's options of xₒ ≤ 1,   xₒ ∈ {0, 1}

When nobody moves, `intervals` solves it at once. Otherwise it is a hard problem, so the work is limited by counts,
which give the same answer on any machine's clock. A day that is cut short has a bound that no policy can pass, and
bookings that come near it.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import highspy
import numpy as np
import pulp

from pricing_core.booked.arrivals import NO_START, Sales, arrivals_of
from pricing_core.booked.days import Day
from pricing_core.booked.mdp import REFUSE, Problem
from pricing_core.booked.policies.oracle.intervals import best_stays

MOST_OPTIONS = 400  # a larger program stops at its linear relaxation: branching takes seconds to gain under 0.5%
MOST_NODES = 50  # of the branching
_TOLERANCE = 1e-6


class Candidates(NamedTuple):
    """In order of driver, and then of nearness to the driver's own start."""

    driver: np.ndarray
    first: np.ndarray
    end: np.ndarray  # one past the last slot
    worth: np.ndarray

    def where(self, chosen: np.ndarray) -> Candidates:
        return Candidates(*(column[chosen] for column in self))

    def covers(self, slots: int) -> np.ndarray:
        """[slot, option]."""
        slot = np.arange(slots)[:, None]
        return (self.first <= slot) & (slot < self.end)


class Hindsight(NamedTuple):
    sales: Sales  # the highest rung within the budget for those chosen, and REFUSE for the rest
    gap: float  # what other bookings might still add to the objective; 0 when these are proved the best


class _Program:
    def __init__(self, options: Candidates, capacity: np.ndarray) -> None:
        self._scale = float(options.worth.mean())
        self._worth = options.worth
        self._program = pulp.LpProblem("day", pulp.LpMaximize)
        self._take = [self._program.add_variable(f"x{index}", 0, 1, pulp.LpInteger) for index in range(len(options[0]))]
        self._program += pulp.lpDot((options.worth / self._scale).tolist(), self._take)
        for row, chargers in zip(options.covers(len(capacity)), capacity.tolist(), strict=True):
            self._at_most(chargers, np.flatnonzero(row))
        for indices in np.split(np.arange(len(self._take)), 1 + np.flatnonzero(np.diff(options.driver))):
            self._at_most(1, indices)

    def _at_most(self, limit: int, indices: np.ndarray) -> None:
        if len(indices) > limit:
            self._program += pulp.lpSum([self._take[index] for index in indices.tolist()]) <= limit

    def _solve(self, **how: Any) -> np.ndarray:
        self._program.solve(pulp.HiGHS(msg=False, threads=1, **how))
        return np.array([variable.varValue or 0.0 for variable in self._take])

    def relax(self) -> tuple[np.ndarray, float]:
        """The best shares of the options, and their worth."""
        how = {"mip": False, "solver": "simplex", "presolve": "off"}
        if not (shares := self._solve(**how)).any():
            # HiGHS silently solves nothing once other code has started it with another number of threads.
            highspy.Highs.resetGlobalScheduler(True)
            shares = self._solve(**how)
        return shares, float(shares @ self._worth)

    def branch(self) -> tuple[np.ndarray, float]:
        """The best whole options that were found, and the worth that none can pass."""
        bounds = []

        def watch(kind: Any, message: str, progress: Any, orders: Any, extra: Any) -> None:
            if progress.mip_node_count > MOST_NODES:
                bounds.append(abs(progress.mip_dual_bound) * self._scale)
                orders.user_interrupt = True

        # HiGHS has a limit on nodes of its own, but PuLP fails on the status that it leaves.
        often = highspy.cb.HighsCallbackType.kCallbackMipInterrupt
        shares = self._solve(gapRel=0.0, callbackTuple=(watch, None), callbacksToActivate=[often]).round()
        return shares, bounds[0] if bounds else float(shares @ self._worth)


def _round(options: Candidates, shares: np.ndarray, capacity: np.ndarray) -> np.ndarray:
    """Candidates that fit: the largest shares first, then the most worth for each slot, and each moved no further than
    it must be."""
    driver, first, end, worth = (column.tolist() for column in options)
    left, held = capacity.tolist(), dict[int, int]()

    def change(option: int, by: int) -> None:
        left[first[option] : end[option]] = [count + by for count in left[first[option] : end[option]]]

    order = np.lexsort((-options.worth / (options.end - options.first), -shares.round(6)))
    for option in order.tolist():
        if driver[option] not in held and all(left[first[option] : end[option]]):
            held[driver[option]] = option
            change(option, -1)
    nearest, before = np.searchsorted(options.driver, options.driver).tolist(), None
    while held != before:
        before = dict(held)
        for each, option in before.items():
            change(option, +1)
            as_good = (near for near in range(nearest[option], option + 1) if worth[near] >= worth[option] - 1e-12)
            held[each] = next(near for near in as_good if all(left[first[near] : end[near]]))
            change(held[each], -1)
    return np.isin(np.arange(len(driver)), list(held.values()))


def solve_program(options: Candidates, capacity: np.ndarray) -> tuple[np.ndarray, float]:
    """Which options to take, and the worth that no choice can pass."""
    program = _Program(options, capacity)
    shares, bound = program.relax()
    chosen = _round(options, shares, capacity)
    if options.worth[chosen].sum() < bound * (1 - 1e-9) and len(shares) <= MOST_OPTIONS:
        shares, branched_bound = program.branch()
        bound = min(bound, branched_bound)
        chosen = max(chosen, _round(options, shares, capacity), key=lambda taken: options.worth[taken].sum())
    return chosen, bound


def _choose(options: Candidates, capacity: np.ndarray) -> tuple[np.ndarray, float]:
    """The options to take, and what others might add to their worth."""
    if np.all(np.diff(options.driver) > 0):
        return best_stays(options.first, options.end, options.worth, capacity), 0.0
    # On a quiet day there is room for every driver, each at the start that is worth most.
    chosen = _round(options, options.worth, capacity)
    everyone = np.maximum.reduceat(options.worth, np.flatnonzero(np.diff(options.driver, prepend=-1))).sum()
    if options.worth[chosen].sum() >= everyone * (1 - 1e-12):
        return chosen, 0.0
    chosen, bound = solve_program(options, capacity)
    gap = bound - options.worth[chosen].sum()
    return chosen, gap if gap > 1e-9 * bound else 0.0


def hindsight(problem: Problem, day: Day) -> Hindsight:
    """The day's best bookings. The gap is in money, or in hours under the objective of utilisation."""
    arrivals, sales = arrivals_of(problem, day, hindsight=True), Sales.none(day)
    worth = (arrivals.slope * problem.rates[arrivals.best])[:, None] + arrivals.intercept
    driver, move = np.nonzero((arrivals.starts != NO_START) & (arrivals.best != REFUSE)[:, None] & (worth > 0))
    first = arrivals.starts[driver, move]
    options = Candidates(driver, first, first + arrivals.slots[driver], worth[driver, move])
    chosen, gap = _choose(options, problem.capacity_on(day))
    taken = options.where(chosen)
    sales.offers[taken.driver], sales.first_slot[taken.driver] = arrivals.best[taken.driver], taken.first
    if gap and problem.settings.effective_objective == "utilization":
        # Worth is the hours used and a little for revenue, and hours come in whole slots.
        slot_h, used = problem.grid.slot_h, (day.slots * day.shows_up)[taken.driver].sum()
        gap = (math.floor((taken.worth.sum() + gap) / slot_h + _TOLERANCE) - used) * slot_h
    return Hindsight(sales, float(gap))
