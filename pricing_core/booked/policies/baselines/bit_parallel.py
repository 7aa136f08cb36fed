"""Up to 64 schedules played through the same days at once, each in its own bit, or lane, of a machine word.

A set of schedules is a word, so one instruction asks a question of them all. The chargers left in a slot are a binary
number written across several words: bit b of lane l's count is bit l of `left[slot, b]`.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from pricing_core.booked.arrivals import NO_START, Arrivals
from pricing_core.booked.mdp import Problem
from pricing_core.compiled import inlined, kernel

LANES = 64


class PackedDays(NamedTuple):
    arrivals: Arrivals  # of one day after another
    day_start: np.ndarray  # [days + 1]
    capacity: np.ndarray  # [days, slots]


class _Prices(NamedTuple):
    rate: np.ndarray  # [first slot, lane]
    chance: np.ndarray  # [curve, first slot, lane]
    within: np.ndarray  # [first slot, rung + 1]: the lanes that ask that rung or less
    cheaper: np.ndarray  # [first slot, first slot]: the lanes that ask less for the first than for the second


class _Chargers(NamedTuple):
    left: np.ndarray  # [slots, bits]
    room: np.ndarray  # [slots]: the lanes with a charger left
    choices: np.ndarray  # [moves, 2]: a move of the present driver's, and the lanes in which it is the one chosen


@inlined
def _open(station: _Chargers, capacity: np.ndarray) -> None:
    for slot in range(len(capacity)):
        station.room[slot] = -1 if capacity[slot] else 0
        for bit in range(station.left.shape[1]):
            station.left[slot, bit] = -((capacity[slot] >> bit) & 1)


@inlined
def _book(station: _Chargers, lanes: int, first: int, end: int) -> None:
    for slot in range(np.uint64(first), np.uint64(end)):
        borrow, room = lanes, 0
        for bit in range(station.left.shape[1]):
            after = station.left[slot, bit] ^ borrow
            station.left[slot, bit] = after
            borrow &= after
            room |= after
        station.room[slot] = room


@inlined
def _choose(station: _Chargers, prices: _Prices, starts: np.ndarray, slots: int) -> Any:
    """Fill in `station.choices`, and count them. A start wins the lanes where it fits and no nearer one is as cheap."""
    choices, count = station.choices, 0
    for move in range(len(starts)):
        first, lanes = starts[move], -1
        if first == NO_START:
            continue
        for nearer in range(count):
            lanes &= ~choices[nearer, 1] | prices.cheaper[first, starts[choices[nearer, 0]]]
        if not lanes:
            continue
        for slot in range(np.uint64(first), np.uint64(first + slots)):
            lanes &= station.room[slot]
        if lanes:
            for nearer in range(count):
                choices[nearer, 1] &= ~lanes
            choices[count, 0], choices[count, 1] = move, lanes
            count += 1
    return count


@kernel
def _play(days: PackedDays, prices: _Prices, station: _Chargers, total: np.ndarray) -> None:
    arrivals = days.arrivals
    for day in range(len(days.capacity)):
        _open(station, days.capacity[day])
        for i in range(np.uint64(days.day_start[day]), np.uint64(days.day_start[day + 1])):
            for choice in range(_choose(station, prices, arrivals.starts[i], arrivals.slots[i])):
                move, lanes = station.choices[choice, 0], station.choices[choice, 1]
                first = arrivals.starts[i, move]
                rate, chance = prices.rate[first], prices.chance[arrivals.curve[i], first]
                slope, intercept = arrivals.slope[i], arrivals.intercept[i, move]
                for lane in range(len(total)):
                    worth = chance[lane] * (slope * rate[lane] + intercept)
                    total[lane] += worth if (lanes >> lane) & 1 else 0.0
                _book(station, lanes & prices.within[first, arrivals.best[i] + 1], first, first + arrivals.slots[i])


def _words(flags: np.ndarray) -> np.ndarray:
    """Flags [..., lane] as one word each."""
    words = np.zeros((*flags.shape[:-1], LANES // 8), np.uint8)
    packed = np.packbits(flags, axis=-1, bitorder="little")
    words[..., : packed.shape[-1]] = packed
    return words.view("<i8")[..., 0]


def mean_worths(problem: Problem, days: PackedDays, schedules: np.ndarray) -> np.ndarray:
    """A day's worth under each of at most LANES `schedules` [schedule, first slot] of rungs.

    Each quote counts for its expected worth, which ranks schedules with less noise than sampled sales would.
    """
    count = len(schedules)
    whole_vectors = np.resize(schedules, (-(-count // 16) * 16, problem.slots))  # a ragged end is added up one by one
    rungs = np.ascontiguousarray(whole_vectors.T)
    compared = rungs[: problem.grid.day_slots if problem.flex_slots else 1]
    prices = _Prices(
        rate=problem.rates[rungs],
        chance=np.ascontiguousarray(problem.acceptance[:, rungs]),
        within=_words(rungs[:, None] < np.arange(len(problem.rates) + 1)[:, None]),
        cheaper=_words(compared[:, None] < compared),
    )
    bits, moves = int(problem.market.chargers).bit_length(), days.arrivals.starts.shape[1]
    station = _Chargers(*(np.zeros(shape, np.int64) for shape in ((problem.slots, bits), problem.slots, (moves, 2))))
    total = np.zeros(rungs.shape[1])
    _play(days, prices, station, total)
    return total[:count] / len(days.capacity)
