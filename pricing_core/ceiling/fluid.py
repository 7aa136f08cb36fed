"""The fluid bound, in which each slot's capacity need only hold on average.

It is the dual of the deterministic linear program. For any bid prices π ≥ 0,

    V ≤ Σ over slots of capacity · π  +  Σ over products of requests · gain(Σ of π over its slots)

so the search for the best π can stop anywhere.
"""

from __future__ import annotations

import numpy as np
from scipy import optimize

from pricing_core.ceiling.fares import Fares

_WORK = 20_000_000  # fares looked at, over all steps of the search


def fluid_bound(fares: Fares, requests: np.ndarray, left: np.ndarray) -> np.ndarray:
    """For each row of `left` [days, slots], with `requests` expected for each product."""
    capacity, weight = left.mean(axis=0), requests[:, None] * fares.chance
    if not weight.any():
        return np.zeros(len(left))
    unit = np.average(fares.fare / (fares.end - fares.first)[:, None], weights=weight)

    def dual(bids: np.ndarray) -> tuple[float, np.ndarray]:
        running = np.concatenate([[0], np.cumsum(bids)])
        surplus = fares.fare / unit - (running[fares.end] - running[fares.first])[:, None]
        accepted = weight * (surplus > 0)
        sold = accepted.sum(axis=1)
        starting, ending = (np.bincount(slot, sold, len(running)) for slot in (fares.first, fares.end))
        return capacity @ bids + np.sum(accepted * surplus), capacity - np.cumsum(starting - ending)[:-1]

    options = {"maxfun": int(np.clip(_WORK / weight.size, 30, 200)), "ftol": 1e-7}
    bounds = optimize.Bounds(0, np.inf)
    bids = optimize.minimize(dual, 0 * capacity, jac=True, method="L-BFGS-B", bounds=bounds, options=options).x
    return unit * (dual(bids)[0] + (left - capacity) @ bids)
