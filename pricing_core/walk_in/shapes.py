"""From each cell's gain at each price to a tariff simple enough to post."""

from __future__ import annotations

import numpy as np

MOST_LIVE_PRICES, MOST_PRICES_ON_A_SIGN = 5, 3
MOST_BANDS, _SHORTEST_BAND_H = 4, 3
LEAST_APART = 1.05  # two prices that are closer look like one


def best_bands(gains: np.ndarray, worth_a_band: float) -> np.ndarray:
    """The rung for each hour, in the runs round the clock that gain most. `gains` is [hour, rung]."""
    running = np.concatenate([np.zeros((1, gains.shape[1])), np.cumsum(np.tile(gains, (2, 1)), axis=0)])
    first, length = np.arange(24)[:, None], np.arange(25)
    by_run = running[first + length] - running[first]  # [first hour, hours, rung]
    run_rung, run_gain = by_run.argmax(axis=2), by_run.max(axis=2) - worth_a_band
    run_gain[:, :_SHORTEST_BAND_H] = -np.inf
    run_gain[:, 0] = 0.0  # an unused band

    # best[opening, n] covers the n hours from `opening`. One more band may take the last `hours` of them.
    covered, hours = length[:, None], length[None, :]
    before = np.maximum(covered - hours, 0)
    last_band = np.where(hours <= covered, run_gain[(first[..., None] + before) % 24, hours], -np.inf)
    best, choices = np.where(length == 0, 0.0, -np.inf) * np.ones((24, 1)), []
    for _ in range(MOST_BANDS):
        totals = best[:, before] + last_band
        best = totals.max(axis=2)
        choices.append(totals.argmax(axis=2))

    opening, left, rungs = int(best[:, 24].argmax()), 24, np.zeros(24, int)
    for choice in reversed(choices):
        taken = choice[opening, left]
        left -= taken
        rungs[(opening + left + np.arange(taken)) % 24] = run_rung[(opening + left) % 24, taken]
    return rungs


def best_prices(gains: np.ndarray, worth_a_price: float, most: int) -> np.ndarray:
    """The few rungs that gain most when each cell takes the best of them. `gains` is [cell, rung]."""

    def with_each(others: list[int]) -> np.ndarray:
        floor = gains[:, others].max(axis=1, initial=-np.inf)
        return np.maximum(gains, floor[:, None]).sum(axis=0)

    chosen: list[int] = []
    reached = -np.inf
    while len(chosen) < most:
        more = [*chosen, int(with_each(chosen).argmax())]
        for _ in range(4 * len(more)):  # each in turn gives way to the best partner of the rest
            more = [*more[1:], int(with_each(more[1:]).argmax())]
        if (total := gains[:, more].max(axis=1).sum()) <= reached + worth_a_price:
            break
        chosen, reached = more, total
    return np.unique(chosen)


def _banded(gains: np.ndarray, chosen: np.ndarray, worth_a_band: float) -> np.ndarray:
    """Rungs [kind, hour] at a few prices. Bands and prices are each fitted to the other in turn (Lloyd's method)."""
    for _ in range(3):
        rungs = chosen[np.array([best_bands(kind[:, chosen], worth_a_band) for kind in gains])]
        level = np.unique(rungs, return_inverse=True)[1].reshape(rungs.shape)
        chosen = np.array([gains[level == each].sum(axis=0).argmax() for each in range(level.max() + 1)])
    return chosen[level]


def best_sign(gains: np.ndarray, rates: np.ndarray, worth_a_band: float) -> np.ndarray:
    """Rungs [kind, hour]: at most three prices, well apart and shared by both kinds of day, in few and long bands.

    `gains` is [kind, hour, rung]. Each band and price must add `worth_a_band`, and so must a weekend of its own.
    """

    def net_gain(rungs: np.ndarray) -> float:
        bands = np.maximum((rungs != np.roll(rungs, 1, axis=1)).sum(axis=1), 1).sum()
        gain = np.take_along_axis(gains, np.broadcast_to(rungs, gains.shape[:2])[..., None], axis=2).sum()
        return float(gain - worth_a_band * (bands + len(np.unique(rungs))))

    found = []
    for table in (gains.sum(axis=0, keepdims=True), gains)[: len(gains)]:
        for most in range(1, MOST_PRICES_ON_A_SIGN + 1):
            rungs = _banded(table, best_prices(table.reshape(-1, len(rates)), 0.0, most), worth_a_band)
            prices = rates[np.unique(rungs)]
            if np.all(prices[1:] >= LEAST_APART * prices[:-1]):
                found.append(rungs)
    return max(found, key=net_gain)
