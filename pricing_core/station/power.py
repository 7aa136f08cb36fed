"""A limit on the station's power, which the cars share.

A car that is plugged in wants a power that falls along a straight line as its charge goes on. While the cars together
want more than the limit, each gets the same share of what it wants, and its charge goes on at that share of its speed.
So between two events, `progress` hours of every car's charge take

    (wanted · progress − fall · progress² / 2) / limit

hours, where the cars want `wanted` kW at first, and `fall` kW less for each hour of progress. The top of that fraction
is the energy that they take, so no energy is lost, and no step of time is needed.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from pricing_core.compiled import inlined

# A driver asks, plugs in and leaves. After each of these come at most a stretch at the limit and one below it.
_STRETCHES_A_DRIVER = 6


class Charging(NamedTuple):
    """How each driver's car charges when nothing slows it. It then takes the driver's `stay_h`."""

    mean_kw: np.ndarray
    taper: np.ndarray  # its first power over its mean, from 1 for an even draw to 2 for one that falls to nothing


class Drawn(NamedTuple):
    """What the whole station drew, as stretches of time in each of which the power follows a straight line."""

    from_h: np.ndarray
    until_h: np.ndarray
    first_kw: np.ndarray
    last_kw: np.ndarray


class Supply(NamedTuple):
    """The state of the shared power, in the event loop."""

    limit_kw: float
    last_kw: np.ndarray  # [drivers]: what the car wants at the end of its charge
    fall_kw_per_h: np.ndarray  # [drivers]
    plugged_at: np.ndarray  # [chargers]: when its car plugs in, or did. Infinite while no car is coming
    drawn: Drawn
    stretches: np.ndarray  # [1]: how many `drawn` holds so far

    @classmethod
    def of(cls, limit_kw: float, charging: Charging | None, stay_h: np.ndarray, chargers: int) -> Supply:
        if limit_kw == np.inf:
            last_kw = fall_kw_per_h = np.empty(0)
        elif charging is None or not len(charging.mean_kw) == len(charging.taper) == len(stay_h):
            raise ValueError(f"Under a power limit, each of the {len(stay_h)} drivers needs a power and a taper.")
        else:
            first_kw = charging.mean_kw * charging.taper
            last_kw = 2 * charging.mean_kw - first_kw
            fall_kw_per_h = (first_kw - last_kw) / np.where(stay_h > 0, stay_h, np.inf)
        drawn = Drawn(*np.empty((4, _STRETCHES_A_DRIVER * len(last_kw))))
        return cls(limit_kw, last_kw, fall_kw_per_h, np.full(chargers, np.inf), drawn, np.zeros(1, np.int64))

    def recorded(self) -> Drawn | None:
        if self.limit_kw == np.inf:
            return None
        return Drawn(*(column[: self.stretches[0]].copy() for column in self.drawn))


@inlined
def next_plug_in(supply: Supply, now_h: float) -> float:
    """When the next car that has been given a charger plugs in, or infinity."""
    first_h = np.inf
    for plugged_h in supply.plugged_at:
        if plugged_h > now_h:
            first_h = min(first_h, plugged_h)
    return first_h


@inlined
def _record(supply: Supply, from_h: float, until_h: float, first_kw: float, last_kw: float) -> None:
    if until_h > from_h and first_kw > 0:
        stretch = supply.stretches[0]
        supply.drawn.from_h[stretch] = from_h
        supply.drawn.until_h[stretch] = until_h
        supply.drawn.first_kw[stretch] = first_kw
        supply.drawn.last_kw[stretch] = last_kw
        supply.stretches[0] += 1


@inlined
def _at_the_limit(
    limit_kw: float, wanted_kw: float, fall_kw_per_h: float, least_left_h: float, now_h: float, next_event_h: float
) -> tuple[float, float]:
    """Until when the cars are held to the limit, and the hours of their charge that they get through by then."""
    progress_h = least_left_h
    if fall_kw_per_h > 0:  # they may taper to the limit before any is done
        progress_h = min(progress_h, (wanted_kw - limit_kw) / fall_kw_per_h)
    until_h = now_h + (wanted_kw - fall_kw_per_h * progress_h / 2) * progress_h / limit_kw
    if until_h <= next_event_h:
        return until_h, progress_h
    energy_kwh = limit_kw * (next_event_h - now_h)
    wanted_then_kw = np.sqrt(max(wanted_kw**2 - 2 * fall_kw_per_h * energy_kwh, 0.0))
    return next_event_h, min(progress_h, 2 * energy_kwh / (wanted_kw + wanted_then_kw))


@inlined
def share_power(supply: Supply, occupant: np.ndarray, free_at: np.ndarray, now_h: float, next_ask_h: float) -> None:
    """Charge the cars from now until the next event, and put off `free_at` by the time that they lose.

    For a car that is charging, `free_at` is when it will be done if nothing slows it any more.
    """
    wanted_kw = 0.0
    fall_kw_per_h = 0.0
    least_left_h = np.inf
    next_event_h = next_ask_h  # of those that the power does not move
    for charger in range(len(occupant)):
        driver = occupant[charger]
        if supply.plugged_at[charger] <= now_h:
            left_h = free_at[charger] - now_h
            wanted_kw += supply.last_kw[driver] + supply.fall_kw_per_h[driver] * left_h
            fall_kw_per_h += supply.fall_kw_per_h[driver]
            least_left_h = min(least_left_h, left_h)
        elif driver >= 0:  # the charger is held, or being handed over
            next_event_h = min(next_event_h, supply.plugged_at[charger], free_at[charger])
    if wanted_kw == 0:
        return

    full_speed_from_h = now_h
    if wanted_kw > supply.limit_kw:
        full_speed_from_h, progress_h = _at_the_limit(
            supply.limit_kw, wanted_kw, fall_kw_per_h, least_left_h, now_h, next_event_h
        )
        _record(supply, now_h, full_speed_from_h, supply.limit_kw, supply.limit_kw)
        for charger in range(len(occupant)):
            if supply.plugged_at[charger] <= now_h:
                left_h = free_at[charger] - now_h
                free_at[charger] = full_speed_from_h + (left_h - progress_h)
        wanted_kw -= fall_kw_per_h * progress_h
        least_left_h -= progress_h

    until_h = min(next_event_h, full_speed_from_h + least_left_h)
    _record(supply, full_speed_from_h, until_h, wanted_kw, wanted_kw - fall_kw_per_h * (until_h - full_speed_from_h))
