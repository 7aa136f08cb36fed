"""Improve the split of each fare among its legs, by a damped Newton step with momentum.

The bound's slope in a leg's part of a fare is the chance that its window accepts that class. So the split is best when
all of a product's windows accept each class equally often.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from pricing_core.ceiling.window_program import BINS
from pricing_core.compiled import inlined, kernel

_STEP, _MOMENTUM = 0.6, 0.45
_DAMPING = 0.35  # added to the density of Δ, in units of a leg's even part of the fare
_NEAR = 0.15  # in the same unit: the density is measured this far to either side


class SplitRows(NamedTuple):
    """A product has a row of the split for each period on sale and each leg, in that order."""

    row: np.ndarray  # [products + 1]
    leg: np.ndarray  # [products + 1]: where its legs begin
    period: np.ndarray  # [products]: its first
    footprint: np.ndarray  # [legs]: numbered over all windows
    bins_per_cost: np.ndarray  # [legs]


@inlined
def _accepted(running: np.ndarray, x: float) -> float:
    """The share of draws that met a Δ of at most x bins."""
    x = min(max(x, 0.0), BINS)
    where = int(x)
    before = running[where - 1] if where else 0.0
    return (before + (running[where] - before) * (x - where)) / max(running[BINS + 1], 1e-30)


@kernel
def improve(
    rows: SplitRows,
    fare: np.ndarray,
    running: np.ndarray,
    split: np.ndarray,
    velocity: np.ndarray,
    work: np.ndarray,
) -> None:
    """`running` [footprint, period] is the running sum of what `follow_on` has seen."""
    accepted, give, moved = work[0], work[1], work[2]
    for product in range(len(fare)):
        first_leg, legs = rows.leg[product], rows.leg[product + 1] - rows.leg[product]
        if legs == 1:
            continue
        for row in range(rows.row[product], rows.row[product + 1], legs):
            period = rows.period[product] + (row - rows.row[product]) // legs
            for each in range(fare.shape[1]):
                whole = fare[product, each]
                if whole == 0:
                    continue
                level = all_give = total = 0.0
                for leg in range(legs):
                    own, scale = running[rows.footprint[first_leg + leg], period], rows.bins_per_cost[first_leg + leg]
                    x, near = split[row + leg, each] * scale, _NEAR * whole / legs * scale
                    density = (_accepted(own, x + near) - _accepted(own, x - near)) * scale / (2 * near)
                    accepted[leg], give[leg] = _accepted(own, x), 1 / (density + _DAMPING * legs / whole)
                    level, all_give = level + accepted[leg] * give[leg], all_give + give[leg]
                for leg in range(legs):
                    change = _STEP * (level / all_give - accepted[leg]) * give[leg]
                    moved[leg] = max(split[row + leg, each] + change + _MOMENTUM * velocity[row + leg, each], 0.0)
                    total += moved[leg]
                for leg in range(legs):
                    part = moved[leg] * whole / total if total > 0 else whole / legs
                    velocity[row + leg, each], split[row + leg, each] = part - split[row + leg, each], part
