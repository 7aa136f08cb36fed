"""A site's load by the quarter hour, from the sessions of a log or of a simulation alike.

A session draws its energy along a straight line. It starts at `taper` times its mean power and ends at 2 − `taper`
times, so after the share x of its time it has drawn the share taper·x + (1 − taper)·x² of its energy.
"""

from __future__ import annotations

import numpy as np

from pricing_core.usage.occupancy import in_use

QUARTERS_AN_HOUR = 4
QUARTERS_A_DAY = 24 * QUARTERS_AN_HOUR
EVEN = 1.0  # the taper of a session whose power never changes
STEEPEST = 2.0  # the taper of one whose power falls to nothing
_SHORTEST_H = 1e-6


def _energy_between(
    edges_h: np.ndarray, begin_h: np.ndarray, end_h: np.ndarray, energy_kwh: np.ndarray, taper: float | np.ndarray
) -> np.ndarray:
    """The kWh that the sessions draw from each edge until the next."""
    periods = len(edges_h) - 1
    length_h = np.maximum(end_h - begin_h, _SHORTEST_H)
    first = np.maximum(np.searchsorted(edges_h, begin_h, side="right") - 1, 0)
    after_last = np.minimum(np.searchsorted(edges_h, begin_h + length_h), periods)
    touched = after_last - first

    # From here on, there is an entry for each period of each session.
    session = np.repeat(np.arange(len(begin_h)), touched)
    period = np.arange(len(session)) + (after_last - np.cumsum(touched))[session]
    begins_h = begin_h[session]
    lengths_h = length_h[session]
    share_before = np.maximum((edges_h[period] - begins_h) / lengths_h, 0)
    share_after = np.minimum((edges_h[period + 1] - begins_h) / lengths_h, 1)
    tapers = np.broadcast_to(taper, begin_h.shape)[session]
    over_mean = tapers + (1 - tapers) * (share_before + share_after)
    drawn_kwh = energy_kwh[session] * (share_after - share_before) * over_mean
    return np.bincount(period, drawn_kwh, periods).astype(float)


def quarter_hour_load(
    begin_h: np.ndarray, end_h: np.ndarray, energy_kwh: np.ndarray, taper: float | np.ndarray, days: int
) -> np.ndarray:
    """The mean power in kW [day, quarter hour]. What is drawn before the first day or after the last is left out.

    Args:
        begin_h, end_h: When each session began and ended charging, in hours from midnight on the first day.
        energy_kwh: Of each session.
        taper: The power at the start over the mean power, from `EVEN` to `STEEPEST`: for each session, or for all.
        days: How many to give.

    >>> quarter_hour_load(np.array([0.0]), np.array([0.5]), np.array([20.0]), 1.5, days=1)[0, :3].tolist()
    [50.0, 30.0, 0.0]
    """
    edges_h = np.arange(days * QUARTERS_A_DAY + 1) / QUARTERS_AN_HOUR
    drawn_kwh = _energy_between(edges_h, begin_h, end_h, energy_kwh, taper)
    return QUARTERS_AN_HOUR * drawn_kwh.reshape(days, QUARTERS_A_DAY)


def slowing_when_crowded(begin_h: np.ndarray, end_h: np.ndarray, energy_kwh: np.ndarray) -> float:
    """The share by which cars charge more slowly if they start while the site is busier than usual.

    It is near 0 where each car draws what it wants, and above 0 where they share a limit.
    """
    cars = in_use(begin_h, end_h, begin_h)
    crowded = cars > cars.mean()
    calm = ~crowded
    if not (crowded.any() and energy_kwh[calm].any()):
        return 0.0
    hours = end_h - begin_h
    crowded_kw = energy_kwh[crowded].sum() / hours[crowded].sum()
    calm_kw = energy_kwh[calm].sum() / hours[calm].sum()
    return float(1 - crowded_kw / calm_kw)
