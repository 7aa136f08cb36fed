"""The Lagrangian relaxation over windows of slots (Topaloglu, 2009, who has windows of one).

Each fare is split among the windows that its product touches, and each window then sells as if alone. Since

    max(0, fare − Σ Δ_w)  ≤  Σ max(0, part_w − Δ_w)    whenever the parts add up to the fare,

the windows' values add up to an upper bound under any split. Tuning the split only lowers it.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from pricing_core.ceiling.fares import Fares
from pricing_core.ceiling.split import SplitRows, improve
from pricing_core.ceiling.stages import Stages, counts_of
from pricing_core.ceiling.window_program import BINS, Footprints, Legs, Selling, WindowProgram, follow_on, solve_back
from pricing_core.workers import Workers

_MOST_PARTS = 6_000_000  # of fares, at 8 bytes each. Beyond that, several stages share one split
_TABLE_TOP = 4.0  # in mean parts of a fare


class Window(NamedTuple):
    slots: slice
    stride: np.ndarray  # what a charger left in each slot adds to the state, and then the number of states
    footprints: Footprints
    numbers: slice  # of its footprints, among those of all windows
    legs: Legs
    stages: slice
    expected: np.ndarray  # [stages]: the requests that touch it


def _strides(capacity: Sequence[int]) -> np.ndarray:
    return np.cumprod([1, *(chargers + 1 for chargers in capacity)])


def _footprints(capacity: tuple[int, ...]) -> Footprints:
    """In the order of `np.triu_indices`, over first and last slots."""
    stride = _strides(capacity)
    is_open = np.arange(stride[-1]) % stride[1:, None] >= stride[:-1, None]
    runs = [slice(first, last + 1) for first, last in zip(*np.triu_indices(len(capacity)), strict=True)]
    fitting = [np.flatnonzero(is_open[run].all(axis=0)).astype(np.uint32) for run in runs]
    taken = np.array([stride[run].sum() for run in runs])
    return Footprints(taken, np.cumsum([0, *map(len, fitting)]), np.concatenate(fitting))


class _AllLegs(NamedTuple):
    """In order of product, and then of window."""

    product: np.ndarray
    window: np.ndarray
    footprint: np.ndarray  # within the window
    parts: np.ndarray  # [legs, classes]: the first split, by slots taken


def _all_legs(fares: Fares, spans: np.ndarray) -> _AllLegs:
    product, window = np.nonzero((fares.first[:, None] < spans[:, 1]) & (fares.end[:, None] > spans[:, 0]))
    begin, end = spans[window].T
    offset = np.maximum(fares.first[product] - begin, 0)
    slots = np.minimum(fares.end[product], end) - begin - offset
    earlier_footprints = offset * (end - begin) - offset * (offset - 1) // 2
    share = slots / np.bincount(product, slots)[product]
    return _AllLegs(product, window, earlier_footprints + slots - 1, fares.fare[product] * share[:, None])


def _bins_per_cost(fares: Fares, stages: Stages, legs: _AllLegs, number: np.ndarray, count: int) -> np.ndarray:
    """The scale of each footprint's table. Above the table's top, H is read at the top, which overstates it."""
    asked = (stages.requests.sum(axis=0)[fares.first] * fares.share)[legs.product, None] * fares.chance[legs.product]
    worth, requests = (np.bincount(number, each.sum(axis=1), count) for each in (asked * legs.parts, asked))
    highest = np.zeros(count)
    np.maximum.at(highest, number, fares.fare.max(axis=1)[legs.product])
    top = np.minimum(_TABLE_TOP * worth / np.maximum(requests, 1e-300), highest)
    return BINS / np.maximum(top, 1e-9 * highest.max())


def _edges(counts: np.ndarray) -> np.ndarray:
    return np.concatenate([[0], np.cumsum(counts)])


class Relaxation:
    def __init__(self, fares: Fares, stages: Stages, capacity: np.ndarray, spans: np.ndarray) -> None:
        """`spans` has the first slot and the end of each window."""
        self._fares, self._stages = fares, stages
        legs, widths, on_sale = _all_legs(fares, spans), spans[:, 1] - spans[:, 0], stages.requests > 0
        leg_count, first_number = np.bincount(legs.product), _edges(widths * (widths + 1) // 2)
        number = first_number[legs.window] + legs.footprint
        bins_per_cost = _bins_per_cost(fares, stages, legs, number, first_number[-1])

        opens, closes = on_sale.argmax(axis=0)[fares.first], len(on_sale) - on_sale[::-1].argmax(axis=0)[fares.first]
        stages_a_period = 1 + int(leg_count @ (closes - opens)) * fares.fare.shape[1] // _MOST_PARTS
        self._period = period = np.arange(len(on_sale)) // stages_a_period
        row_count = leg_count * (period[closes - 1] - period[opens] + 1)
        self._rows = rows = SplitRows(
            _edges(row_count), _edges(leg_count), period[opens], number, bins_per_cost[number]
        )
        owner = np.repeat(np.arange(len(row_count)), row_count)
        leg_of_row = rows.leg[owner] + (np.arange(len(owner)) - rows.row[owner]) % leg_count[owner]
        self._split = legs.parts.astype(np.float32)[leg_of_row]
        self._velocity = np.zeros_like(self._split)
        self._seen = np.zeros((first_number[-1], period[-1] + 1, BINS + 2), np.float32)

        row = (rows.row[:-1] - rows.period * leg_count - rows.leg[:-1])[legs.product] + np.arange(len(number))
        footprints_of, self._windows = cache(_footprints), []
        for index in np.unique(legs.window):
            own, slots, numbers = legs.window == index, slice(*spans[index]), slice(*first_number[index : index + 2])
            mine, chargers = legs.product[own], tuple(capacity[slots].tolist())
            its_legs = Legs(mine, legs.footprint[own], row[own], leg_count[mine], bins_per_cost[numbers])
            selling = slice(opens[mine].min(), closes[mine].max())
            expected = stages.requests[selling] @ np.bincount(fares.first[mine], fares.share[mine], on_sale.shape[1])
            window = Window(slots, _strides(chargers), footprints_of(chargers), numbers, its_legs, selling, expected)
            self._windows.append(window)
        self._windows.sort(key=lambda window: -window.stride[-1] * np.sum(1 + window.expected))  # the slowest first

    def _solve(self, level: float, left: np.ndarray, follow: bool, window: Window) -> np.ndarray:
        stages, span, states = self._stages, window.stages, window.stride[-1]
        counts = counts_of(level * window.expected, None if stages.steps is None else stages.steps[span])
        period = self._period[span]
        selling = Selling(level * stages.requests[span], period, counts)
        table, work = np.zeros((len(window.footprints.taken), BINS + 1, 2)), np.zeros((3, states))
        history = np.empty((counts.most.sum() * follow, states), np.float32)
        program = WindowProgram(self._fares, window.footprints, window.legs, self._split, selling, table, work, history)
        solve_back(program)
        opening = left[:, window.slots] @ window.stride[:-1]
        values = work[0, opening]
        if follow:
            work[0] = np.bincount(opening, minlength=states) / len(opening)
            seen = np.zeros((period[-1] + 1, len(table), BINS + 2))
            follow_on(program, seen)
            seen = seen[period[0] :]
            seen[..., :-1] = seen[..., :-1].cumsum(axis=2)
            self._seen[window.numbers, period[0] : period[-1] + 1] = seen.transpose(1, 0, 2)
        return values

    def bound(self, level: float, left: np.ndarray, workers: Workers, tune: bool = False) -> np.ndarray:
        """For each row of `left` [days, slots], at this factor on demand. With `tune`, the split is then improved."""
        values = np.sum(workers.map(partial(self._solve, level, left, tune), self._windows), axis=0)
        if tune:
            work = np.zeros((3, np.diff(self._rows.leg).max()))
            improve(self._rows, self._fares.fare, self._seen, self._split, self._velocity, work)
        return values
