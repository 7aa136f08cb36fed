"""The dynamic program of one window of slots, over the chargers left in each of them.

A product's part in a window is a leg, and the run of slots that the leg takes is its footprint. One draw from a
stage's mix of requests moves the value a step back:

    V(c) ← V(c) + Σ over footprints f that fit c of  H_f(V(c) − V(c − f)),
    H_f(Δ) = Σ over the footprint's legs and classes of  chance · max(0, the leg's part of the fare − Δ)

H is convex and falls, so reading it from a table by linear interpolation never understates it.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from pricing_core.ceiling.fares import Fares
from pricing_core.ceiling.stages import DrawCounts
from pricing_core.compiled import inlined, kernel

BINS = 128  # of Δ, from 0 to the top of a footprint's table
_UNLIKELY = 1e-9  # a state with less chance is not followed forward. That steers the split, and is no part of the bound


class Footprints(NamedTuple):
    """A state is a number with a digit for each slot: its chargers left."""

    taken: np.ndarray  # [footprints]: what a booking subtracts from the state
    edges: np.ndarray  # [footprints + 1]: where each one's run of `fitting` begins
    fitting: np.ndarray  # the states in which it fits


class Legs(NamedTuple):
    """Those of one window."""

    product: np.ndarray
    footprint: np.ndarray
    row: np.ndarray  # its row of the split in period p is  row + p · rows_a_period
    rows_a_period: np.ndarray
    bins_per_cost: np.ndarray  # [footprints]


class Selling(NamedTuple):
    """The stages in which one window is on sale."""

    requests: np.ndarray  # [stages, first slot]
    period: np.ndarray  # [stages]: each run of stages that share a split has a number
    counts: DrawCounts


class WindowProgram(NamedTuple):
    fares: Fares
    footprints: Footprints
    legs: Legs
    split: np.ndarray  # [rows, classes]: each leg's part of each fare
    selling: Selling
    table: np.ndarray  # [footprints, BINS + 1, 2]: H in the stage at hand
    work: np.ndarray  # [3, states]
    history: np.ndarray  # [draws, states]: the values after each draw, the last first. No rows unless it is followed


@kernel
def _tabulate(fares: Fares, legs: Legs, split: np.ndarray, selling: Selling, stage: int, table: np.ndarray) -> None:
    """Fill `table` [footprint, bin] with (a, b), so that H = a − b · x at x bins from 0."""
    table[:] = 0.0
    for leg in range(len(legs.product)):
        product, footprint = legs.product[leg], legs.footprint[leg]
        asked = selling.requests[stage, fares.first[product]] * fares.share[product] * selling.counts.per_draw[stage]
        if asked == 0:
            continue
        parts = split[legs.row[leg] + selling.period[stage] * legs.rows_a_period[leg]]
        scale = legs.bins_per_cost[footprint]
        for each in range(len(parts)):
            weight, x = asked * fares.chance[product, each] / scale, parts[each] * scale
            below = int(min(x, BINS))
            table[footprint, below, 0] += weight * (x - below)
            table[footprint, below, 1] += weight
    for footprint in range(len(table)):
        own = table[footprint]
        height, weight = own[BINS, 0], own[BINS, 1]  # H at the bin's upper edge, and the classes beyond that
        own[BINS, 1] = 0.0
        for where in range(BINS - 1, -1, -1):
            fall = weight + own[where, 0]
            height, weight = height + fall, weight + own[where, 1]
            own[where, 0], own[where, 1] = height + fall * where, fall


@inlined
def _bins(cost: float, scale: float) -> float:
    return min(max(cost * scale, 0.0), BINS)


@kernel
def _step_back(footprints: Footprints, legs: Legs, table: np.ndarray, later: np.ndarray, value: np.ndarray) -> None:
    for state in range(len(value)):
        value[state] = later[state]
    for footprint in range(len(table)):
        own, scale, taken = table[footprint], legs.bins_per_cost[footprint], np.uint64(footprints.taken[footprint])
        if own[0, 0] == 0:
            continue
        fitting = footprints.fitting[footprints.edges[footprint] : footprints.edges[footprint + 1]]
        for index in range(len(fitting)):
            fits = np.uint64(fitting[index])
            x = _bins(later[fits] - later[fits - taken], scale)
            where = np.uint64(np.int64(x))
            value[fits] += own[where, 0] - own[where, 1] * x


@kernel
def solve_back(program: WindowProgram) -> None:
    """Leave each state's value, as selling opens, in `work[0]`."""
    fares, footprints, legs, split, selling, table, work, history = program
    value, later, now = work[0], work[1], work[2]
    counts, draw = selling.counts, 0
    value[:] = 0.0
    for stage in range(len(selling.period) - 1, -1, -1):
        _tabulate(fares, legs, split, selling, stage, table)
        for state in range(len(value)):
            now[state] = later[state] = value[state]
            value[state] *= counts.chance[stage, 0]
        for count in range(1, counts.most[stage] + 1):
            later, now = now, later
            if len(history):
                for state in range(len(value)):
                    history[draw, state] = later[state]
            _step_back(footprints, legs, table, later, now)
            draw, chance = draw + 1, counts.chance[stage, count]
            if chance > 0:
                for state in range(len(value)):
                    value[state] += chance * now[state]
        # No further draw can add more than the most that the last one added to any state.
        most_added = 0.0
        for state in range(len(value)):
            most_added = max(most_added, now[state] - later[state])
        for state in range(len(value)):
            value[state] += counts.beyond[stage] * most_added


@kernel
def _step_on(
    footprints: Footprints,
    legs: Legs,
    table: np.ndarray,
    later: np.ndarray,
    before: np.ndarray,
    after: np.ndarray,
    seen: np.ndarray,
) -> None:
    total = 0.0
    for state in range(len(before)):
        after[state] = before[state]
        total += before[state]
    for footprint in range(len(table)):
        own, scale, taken = table[footprint], legs.bins_per_cost[footprint], np.uint64(footprints.taken[footprint])
        if own[0, 0] == 0:
            continue
        tally = seen[footprint]
        tally[BINS + 1] += total
        fitting = footprints.fitting[footprints.edges[footprint] : footprints.edges[footprint + 1]]
        for index in range(len(fitting)):
            fits = np.uint64(fitting[index])
            if before[fits] > _UNLIKELY:
                where = np.uint64(np.int64(_bins(later[fits] - later[fits - taken], scale)))
                sold = before[fits] * own[where, 1] * scale
                tally[where] += before[fits]
                after[fits] -= sold
                after[fits - taken] += sold


@kernel
def follow_on(program: WindowProgram, seen: np.ndarray) -> None:
    """Play the window's best policy from the chances of each state in `work[0]`.

    `seen` [period, footprint] gathers how often a draw meets each bin of Δ. Its last entry counts all draws.
    """
    fares, footprints, legs, split, selling, table, work, history = program
    opening, before, after = work[0], work[1], work[2]
    counts, draw = selling.counts, len(history)
    for stage in range(len(selling.period)):
        _tabulate(fares, legs, split, selling, stage, table)
        before[:] = 0.0
        for count in range(counts.most[stage], 0, -1):
            draw, chance = draw - 1, counts.chance[stage, count]
            if chance > 0:
                for state in range(len(opening)):
                    before[state] += chance * opening[state]
            _step_on(footprints, legs, table, history[draw], before, after, seen[selling.period[stage]])
            before, after = after, before
        for state in range(len(opening)):
            opening[state] = before[state] + counts.chance[stage, 0] * opening[state]
