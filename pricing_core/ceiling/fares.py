"""Pricing, restated as accepting or refusing fare classes (the marginal revenue transformation).

With P(r) the chance that rate r is accepted, a request whose sale costs Δ later gains, at its best quote,

    max(0, max_r P(r)·(worth(r) − Δ))  =  Σ over classes k of  chanceₖ · max(0, fareₖ − Δ)

where each class is a side of the concave hull of the points (P(r), P(r)·worth(r)): its width is the chance, and its
slope the fare.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from pricing_core.booked import Problem


class Fares(NamedTuple):
    """A row for each product that is asked for and can be booked."""

    first: np.ndarray  # its first slot
    end: np.ndarray  # one past its last
    share: np.ndarray  # of the requests that start in its first slot
    fare: np.ndarray  # [products, classes], never negative
    chance: np.ndarray  # [products, classes]


def _hull(rates: np.ndarray, acceptance: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The marginal rate and the chance of each class, from the cheapest class up."""
    slopes: list[float] = []
    widths: list[float] = []
    reached, earned = 0.0, 0.0
    for rate, chance in zip(rates[::-1].tolist(), acceptance[::-1].tolist(), strict=True):
        if chance <= reached:
            continue
        width, rise = chance - reached, chance * rate - earned
        reached, earned = chance, chance * rate
        while slopes and rise >= slopes[-1] * width:
            rise, width = rise + slopes.pop() * widths[-1], width + widths.pop()
        slopes.append(rise / width)
        widths.append(width)
    return np.array(slopes[::-1]), np.array(widths[::-1])


def _thinned(marginal: np.ndarray, chance: np.ndarray, most: int) -> tuple[np.ndarray, np.ndarray]:
    """At most this many classes. Each one dropped is spread over its neighbours, which can only raise a gain."""
    if len(marginal) <= most:
        return marginal, chance
    running = np.cumsum(np.sqrt(chance[1:] * np.diff(marginal)))
    kept = marginal[np.unique([0, *(1 + np.searchsorted(running, np.linspace(0, running[-1], most)[1:]))])]
    return kept, np.array([chance @ np.interp(marginal, kept, own) for own in np.eye(len(kept))])


def fares_of(problem: Problem, share: np.ndarray, classes: int) -> Fares:
    """`share` is indexed [first slot, slots − 1]."""
    first, extra = np.nonzero(share)
    closed = np.concatenate([[0], np.cumsum(problem.capacity == 0)])
    bookable = closed[first + extra + 1] == closed[first]
    first, slots = first[bookable], extra[bookable] + 1
    slope, intercept = np.broadcast_arrays(*problem.worth(first, slots))
    curves = problem.acceptance_row(slots)
    fare, chance = np.zeros((2, len(first), classes))
    for curve in np.unique(curves):
        own = curves == curve
        marginal, width = _hull(problem.rates, problem.acceptance[curve])
        # A free charger is never a burden, so a class whose fare is not positive is never worth accepting.
        paying = (np.outer(slope[own], marginal) + intercept[own, None] > 0).any(axis=0)
        marginal, width = _thinned(marginal[paying], width[paying], classes)
        fare[own, : len(width)] = np.maximum(np.outer(slope[own], marginal) + intercept[own, None], 0)
        chance[own, : len(width)] = width
    chance[fare == 0] = 0
    used, worth_asking = chance.any(axis=0), chance.any(axis=1)
    fare, chance = (np.ascontiguousarray(table[worth_asking][:, used]) for table in (fare, chance))
    return Fares(
        first[worth_asking], (first + slots)[worth_asking], share[first, slots - 1][worth_asking], fare, chance
    )
