"""What can be booked: every run of consecutive slots, with its share of the requests and the charge it stands for."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from pricing_core.booked.grid import Grid

_BLOCK_STEPS = 2048


@dataclass(frozen=True, eq=False)
class Products:
    """Tables are indexed [first slot, slots − 1]."""

    share: np.ndarray  # [day slots, longest]: of the requests that start in the slot
    energy_kwh: np.ndarray  # [slots, slots]: mean over the sessions that round up to the product
    charging_h: np.ndarray  # [slots, slots]: likewise

    @property
    def slots(self) -> int:
        """Slots of the day, and those after it into which late bookings run."""
        return len(self.energy_kwh)

    def indices(self) -> tuple[np.ndarray, np.ndarray]:
        """For each cell of `share`, its first slot and its number of further slots."""
        cells: np.ndarray = np.indices(self.share.shape)
        return cells[0], cells[1]


def _pick(weights: np.ndarray, rows: np.ndarray, points: np.ndarray) -> np.ndarray:
    """For each point, the column at which the running sum of its row of weights (at most 1 in all) passes it."""
    sums = np.cumsum(weights, axis=1)
    inside = np.minimum(points, sums[rows, -1] * (1 - 1e-9))
    spread = sums + 2.0 * np.arange(len(weights))[:, None]
    return np.searchsorted(spread.ravel(), inside + 2.0 * rows, side="right") - rows * weights.shape[1]


def draw_stepwise(grid: Grid, products: Products, days: int, rng: np.random.Generator) -> tuple[np.ndarray, ...]:
    """Days as the planner imagines them, with at most one request in a timestep.

    Returns each request's day, step, first slot and number of slots, in order of day and step.
    """
    parts = []
    for begin in range(0, grid.timesteps, _BLOCK_STEPS):
        rates = grid.step_rates[begin : begin + _BLOCK_STEPS]
        points = rng.random((len(rates), days), dtype=np.float32)
        step, day = np.nonzero(points < rates[:, None])
        steps, rows = np.unique(step, return_inverse=True)
        parts.append((day, step + begin, _pick(grid.start_rates(steps + begin), rows, points[step, day])))
    day, step, first = (np.concatenate(column) for column in zip(*parts, strict=True))
    length = _pick(products.share, first, rng.random(len(first))) + 1
    order = np.argsort(day, kind="stable")
    return day[order], step[order], first[order], length[order]
