"""What a log that was recorded under a power limit says of the same cars with no limit.

Its stays are slowed already. So each band of the day in which the fit has its own stays gets a speed-up: the factor by
which its cars would be quicker with no limit. It is found by playing the site as it was, under that limit, until the
slowed stays are on average as long as the fitted ones.

Under a limit, cars stay longest just when the site is full, which the fit's queue did not know. So it counted too few
of the drivers who left. Further rounds add drivers until as many are served as in the fit. The speed-ups stay as they
are meanwhile: at a site that is mostly at its limit, the two would drive each other far above the truth.
"""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from pricing_core.demand.arrivals import day_factors, draw_drivers
from pricing_core.demand.model import Demand
from pricing_core.station import Charging, Drivers, Ledger, PostedPrices, Station, play
from pricing_core.streams import Stream, generator
from pricing_core.usage import quarter_hour_load, slowing_when_crowded

_DRIVERS = 30_000
_MONTH_DAYS = 28  # whole weeks
_MONTHS = (2, 120)  # the fewest and the most that are played
_SPEED_ROUNDS = 12
_DEMAND_ROUNDS = 3
_MOST_DRIVERS = 1.15  # times those fitted. A site that is always at its limit serves no more, however many come


class UnderLimit(NamedTuple):
    speed_ups: np.ndarray  # for each band of the day
    demand_factor: float  # on the fitted drivers
    estimated_peak_kw: float  # the mean monthly peak that would be estimated from the sessions of such a log
    slowing: float  # the `slowing_when_crowded` that such a log would show


def _band_of(demand: Demand, drivers: Drivers) -> np.ndarray:
    band_by_hour = demand.durations.band_of_bin.reshape(24, -1)[:, 0]
    return band_by_hour[drivers.hour % 24]


def _charging(demand: Demand, drivers: Drivers, energy_kwh: np.ndarray, ranks: np.ndarray, factor: float) -> Charging:
    power = demand.known_power()
    return Charging(factor * power.mean_kw(energy_kwh, drivers.stay_h, ranks), np.full(len(ranks), power.taper))


def _factor_under_a_limit(demand: Demand, billed_peak: float | None) -> float:
    """Peaks that a limit cut off say nothing of what the cars wanted, so they must not scale the power down."""
    power = demand.known_power()
    return max(power.calibration, 1.0) * max(power.correction(billed_peak), 1.0)


def _sped_up(drivers: Drivers, charging: Charging, speed_up: np.ndarray) -> tuple[Drivers, Charging]:
    return drivers._replace(stay_h=drivers.stay_h / speed_up), charging._replace(mean_kw=charging.mean_kw * speed_up)


def _drivers_of_the_log(demand: Demand, days: int, rng: np.random.Generator) -> Drivers:
    """More than came. Those that were fitted have a `budget_rank` below 1."""
    kinds = (np.arange(days) % 7 >= 5) * (len(demand.kinds) - 1)
    rates = np.array([kind.willing_per_day * np.array(kind.willing_share) for kind in demand.kinds])
    factors = np.resize(demand.levels_of(demand.day_type), days) * day_factors(days, demand.day_cv, rng)
    drivers, _ = draw_drivers(_MOST_DRIVERS * rates, kinds, factors, demand.durations, demand.patience_min / 60, rng)
    return drivers._replace(budget_rank=_MOST_DRIVERS * drivers.budget_rank)


def _estimated_peak_kw(ledger: Ledger, energy_kwh: np.ndarray, taper: float, months: int) -> float:
    """An estimate from sessions cannot see when within its stay a car was slowed, so it can pass the limit."""
    served = ledger.served
    days = months * _MONTH_DAYS
    load_kw = quarter_hour_load(ledger.start_h[served], ledger.end_h[served], energy_kwh[served], taper, days)
    return float(load_kw.reshape(months, -1).max(axis=1).mean())


@lru_cache(maxsize=32)
def under_limit(demand: Demand, limit_kw: float, billed_peak: float | None) -> UnderLimit:
    """Supposing that the log was recorded under this limit."""
    rng = generator(0, Stream.POWER)
    months = int(np.clip(_DRIVERS / max(_MONTH_DAYS * demand.willing_per_day, 1), *_MONTHS))
    drivers = _drivers_of_the_log(demand, months * _MONTH_DAYS, rng)
    ranks = rng.random(len(drivers.stay_h))
    factor = _factor_under_a_limit(demand, billed_peak)
    charging = _charging(demand, drivers, demand.energy_kwh(60 * drivers.stay_h), ranks, factor)
    station = Station.of(demand.chargers_today, demand.chargers_today, demand.handover_min / 60, limit_kw)

    band = _band_of(demand, drivers)
    speed_ups = np.ones(len(demand.duration_min))
    for _ in range(_SPEED_ROUNDS):
        quicker, their_charging = _sped_up(drivers, charging, speed_ups[band])
        ledger = play(station, quicker, charging=their_charging)
        unslowed_h = np.bincount(band, quicker.stay_h * ledger.served, len(speed_ups))
        slowed_h = np.bincount(band, ledger.slowed_h, len(speed_ups))
        speed_ups = 1 + slowed_h / np.where(unslowed_h > 0, unslowed_h, np.inf)

    quicker, their_charging = _sped_up(drivers, charging, speed_ups[band])
    served_in_the_fit = play(station._replace(limit_kw=np.inf), drivers).served.sum()
    demand_factor = 1.0
    for _ in range(_DEMAND_ROUNDS):
        ledger = play(station, quicker, PostedPrices.flat(station, demand_factor), charging=their_charging)
        shortfall = served_in_the_fit / max(ledger.served.sum(), 1)
        demand_factor = float(np.clip(demand_factor * shortfall, 1.0, _MOST_DRIVERS))
    drawn_kwh = charging.mean_kw * drivers.stay_h
    peak_kw = _estimated_peak_kw(ledger, drawn_kwh, demand.known_power().taper, months)
    served = ledger.served
    slowing = slowing_when_crowded(ledger.start_h[served], ledger.end_h[served], drawn_kwh[served])
    return UnderLimit(speed_ups, demand_factor, peak_kw, slowing)


def at_full_power(
    demand: Demand,
    drivers: Drivers,
    energy_kwh: np.ndarray,
    ranks: np.ndarray,
    logged_limit_kw: float | None,
    billed_peak: float | None,
) -> tuple[Drivers, Charging]:
    """From drivers whose stays are as in the log, to the same drivers when nothing slows them, and how they charge."""
    if logged_limit_kw is None:
        return drivers, _charging(demand, drivers, energy_kwh, ranks, demand.known_power().factor(billed_peak))
    charging = _charging(demand, drivers, energy_kwh, ranks, _factor_under_a_limit(demand, billed_peak))
    speed_ups = under_limit(demand, logged_limit_kw, billed_peak).speed_ups
    return _sped_up(drivers, charging, speed_ups[_band_of(demand, drivers)])
