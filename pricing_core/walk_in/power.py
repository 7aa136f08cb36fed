"""Simulated drivers' power, their stays when nothing slows them, and the load of their ledger.

A log that was recorded under a limit shows stays that are slowed already. So each band of the day in which the fit has
its own stays gets a speed-up: the factor by which its cars would be quicker with no limit. It is found by playing the
site as it was, under that limit, until the slowed stays are on average as long as the fitted ones.
"""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from pricing_core.demand import Demand, day_factors, draw_drivers
from pricing_core.station import Charging, Drivers, Ledger, Station, play
from pricing_core.streams import Stream, generator
from pricing_core.usage import quarter_hour_load

_DRIVERS = 30_000
_MOST_WEEKS = 520
_ROUNDS = 12


def load_of(ledger: Ledger, days: int) -> np.ndarray:
    """The mean kW [day, quarter hour], of a ledger that has its drivers' `charging`."""
    if ledger.drawn is not None:
        from_h, until_h, first_kw, last_kw = ledger.drawn
        mean_kw = (first_kw + last_kw) / 2
        return quarter_hour_load(from_h, until_h, mean_kw * (until_h - from_h), first_kw / mean_kw, days)
    assert ledger.charging is not None
    served = ledger.served
    start_h = ledger.start_h[served]
    stay_h = ledger.drivers.stay_h[served]
    energy_kwh = ledger.charging.mean_kw[served] * stay_h
    return quarter_hour_load(start_h, start_h + stay_h, energy_kwh, ledger.charging.taper[served], days)


def _band_of(demand: Demand, drivers: Drivers) -> np.ndarray:
    band_by_hour = demand.durations.band_of_bin.reshape(24, -1)[:, 0]
    return band_by_hour[drivers.hour % 24]


def _as_logged(
    demand: Demand,
    drivers: Drivers,
    energy_kwh: np.ndarray,
    power_rank: np.ndarray,
    billed_peak: float | None,
    was_limited: bool,
) -> Charging:
    """Peaks that a limit cut off say nothing of what the cars wanted, so they must not scale the power down."""
    power = demand.known_power()
    factor = power.factor(billed_peak)
    if was_limited:
        factor = max(power.calibration, 1.0) * max(power.correction(billed_peak), 1.0)
    mean_kw = factor * power.mean_kw(energy_kwh, drivers.stay_h, power_rank)
    return Charging(mean_kw, np.full(len(mean_kw), power.taper))


def _sped_up(drivers: Drivers, charging: Charging, speed_up: np.ndarray) -> tuple[Drivers, Charging]:
    return drivers._replace(stay_h=drivers.stay_h / speed_up), charging._replace(mean_kw=charging.mean_kw * speed_up)


def _drivers_of_the_log(demand: Demand, rng: np.random.Generator) -> Drivers:
    days = 7 * int(np.clip(_DRIVERS / max(7 * demand.willing_per_day, 1), 1, _MOST_WEEKS))
    kinds = (np.arange(days) % 7 >= 5) * (len(demand.kinds) - 1)
    rates = np.array([kind.willing_per_day * np.array(kind.willing_share) for kind in demand.kinds])
    factors = np.resize(demand.levels_of(demand.day_type), days) * day_factors(days, demand.day_cv, rng)
    return draw_drivers(rates, kinds, factors, demand.durations, demand.patience_min / 60, rng)[0]


@lru_cache(maxsize=32)
def speed_ups(demand: Demand, logged_limit_kw: float, billed_peak: float | None) -> np.ndarray:
    """For each band of the day, the stays in the log over those that the same cars would have with no limit."""
    rng = generator(0, Stream.POWER)
    drivers = _drivers_of_the_log(demand, rng)
    energy_kwh = demand.energy_kwh(60 * drivers.stay_h)
    charging = _as_logged(demand, drivers, energy_kwh, rng.random(len(energy_kwh)), billed_peak, was_limited=True)
    station = Station.of(demand.chargers_today, demand.chargers_today, demand.handover_min / 60, logged_limit_kw)
    band = _band_of(demand, drivers)
    speed_up = np.ones(len(demand.duration_min))
    for _ in range(_ROUNDS):
        quicker, their_charging = _sped_up(drivers, charging, speed_up[band])
        ledger = play(station, quicker, charging=their_charging)
        unslowed_h = np.bincount(band, quicker.stay_h * ledger.served, len(speed_up))
        slowed_h = np.bincount(band, ledger.slowed_h, len(speed_up))
        speed_up = 1 + slowed_h / np.where(unslowed_h > 0, unslowed_h, np.inf)
    return speed_up


def at_full_power(
    demand: Demand,
    drivers: Drivers,
    energy_kwh: np.ndarray,
    power_rank: np.ndarray,
    logged_limit_kw: float | None,
    billed_peak: float | None,
) -> tuple[Drivers, Charging]:
    """From drivers whose stays are as in the log, to the same drivers when nothing slows them, and how they charge."""
    charging = _as_logged(demand, drivers, energy_kwh, power_rank, billed_peak, logged_limit_kw is not None)
    if logged_limit_kw is None:
        return drivers, charging
    return _sped_up(drivers, charging, speed_ups(demand, logged_limit_kw, billed_peak)[_band_of(demand, drivers)])
