"""Erlang's formulas, for estimates that need no simulation."""

from __future__ import annotations

import numpy as np

_MOST_WAITING = 12


def served_share(load: np.ndarray, chargers: int, patience_stays: float) -> np.ndarray:
    """Of drivers who offer this load in erlangs, and will wait for so many mean stays. With no patience, Erlang B."""
    chance, total, busy = np.ones_like(load), np.ones_like(load), np.zeros_like(load)
    for cars in range(1, chargers + 1 + _MOST_WAITING * (patience_stays > 0)):
        charging = min(cars, chargers)
        chance = chance * load / (charging + (cars - charging) / max(patience_stays, 1e-9))
        total, busy = total + chance, busy + charging * chance
        chance, busy, total = chance / total, busy / total, np.ones_like(load)
    return busy / np.maximum(load, 1e-12)
