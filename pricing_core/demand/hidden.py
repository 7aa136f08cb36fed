"""The demand that a log hides. Drivers who left wrote no row, and those who waited were recorded late.

A station with each day's chargers is simulated, and adjusted until its log and the record agree. Two measures speak of
the arrival rate at each time of day: starts for each hour of open time, and the share of starts that follow a departure
quickly. The second says more at a saturated peak, but depends on the drivers' patience too, so the patience is the one
at which both agree. Each is measured on both logs in the same way, so that a bias in the measure cancels.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import special

from pricing_core.demand.arrivals import day_factors, draw_drivers
from pricing_core.demand.forms import Durations
from pricing_core.demand.measures import UNUSED, Measures, Record, blocked_spans, smooth
from pricing_core.station import Drivers, Ledger, Station, Visits, play

LEAST_FREE = 0.2  # beyond five drivers for each one served, the record can no longer tell how many there are
MOST_PATIENCE_MIN = 240.0
_ARRIVALS, _ROUNDS, _SETTLING = 25_000, 22, 10
QUIET, _FEWEST_ARRIVALS = 40, 4_000  # sessions a day, and the least for a round at such a site
_OFTEN_FULL = 0.15  # of the time in which drivers come
_STEP = 0.7  # of the way to where each measure points
_SERVED_WITHIN = 0.01
_NEAR_LIMIT, _CAPPED_SHARE = 0.85, 0.2


class Hidden(NamedTuple):
    rates: np.ndarray  # [kind, bin]: willing drivers a day, where the demand ratio is 1
    day_cv: float
    patience_h: float
    handover_h: float


class Run(NamedTuple):
    drivers: Drivers
    ledger: Ledger
    record: Record


def _play_around(blocked: np.ndarray, station: Station, drivers: Drivers) -> Ledger:
    """A charger goes out of service as a car would take it that waits for as long as it must."""
    from_h, until_h = blocked_spans(blocked)
    if not len(from_h):
        return play(station, drivers)
    places = np.searchsorted(drivers.arrive_h, from_h)
    blocks = (from_h, until_h - from_h, np.inf, 0.0, 0)
    everyone = Drivers(*(np.insert(column, places, block) for column, block in zip(drivers, blocks, strict=True)))
    ledger = play(station, everyone)
    visits = Visits(*(np.delete(column, places + np.arange(len(places))) for column in ledger.visits))
    return Ledger(station, drivers, ledger.rates, visits)


def simulate_log(hidden: Hidden, like: Record, durations: Durations, chargers: int, arrivals: int, seed: int) -> Run:
    """A log of days with the same kinds, levels and chargers as those fitted."""
    rng, used = np.random.default_rng(seed), np.flatnonzero(like.kinds != UNUSED)
    days = int(np.clip(arrivals / hidden.rates.sum(axis=1).mean(), 42, arrivals // 40))
    if days < len(used):  # a stride through the calendar could keep meeting the same day of the week
        used = used[np.lexsort((like.demand_ratios[used], like.blocked[used].sum(axis=1) // 24, like.kinds[used]))]
    chosen = np.sort(used[np.arange(days) * len(used) // days])
    kinds, demand_ratios, blocked = like.kinds[chosen], like.demand_ratios[chosen], like.blocked[chosen]
    if np.ptp(kinds) < len(hidden.rates) - 1:
        kinds[0] = 1 - kinds[0]  # so that no kind is missing
    factors = demand_ratios * day_factors(days, hidden.day_cv, rng)
    drivers, _ = draw_drivers(hidden.rates, kinds, factors, durations, hidden.patience_h, rng)
    station = Station.of(chargers, chargers, hidden.handover_h)
    ledger = _play_around(blocked, station, drivers)
    served = ledger.served
    begin_h = ledger.start_h[served]
    order = np.argsort(begin_h, kind="stable")
    end_h = begin_h + drivers.stay_h[served]
    return Run(drivers, ledger, Record(begin_h[order], end_h[order], kinds, demand_ratios, blocked))


def _queues(seen: Measures, rates: np.ndarray) -> bool:
    """Whether more cars plug in just after a departure from a full site than chance allows."""
    chance = seen.quick_by_chance(rates)
    # Busy days hold more of those minutes, so even with no queue there are a few more starts than the mean rate gives.
    return bool(len(seen.quick_gaps_h) - 1.15 * chance > 3 * np.sqrt(chance) + 3)


def _cv(variance: float) -> float:
    return float(np.clip(np.sqrt(max(variance, 0)), 0.01, 2))


class _Calibration:
    def __init__(self, record: Record, shape: np.ndarray, durations: Durations, chargers: int) -> None:
        self.record, self.shape, self.durations, self.chargers = record, shape, durations, chargers
        self.seen = Measures(record, chargers, shape)
        self.open_rate, self.quick_share = self.seen.open_rate(), self.seen.quick_share()
        self.yardstick = shape * self.open_rate
        self.variance, self.chance = self.seen.spread(self.yardstick)
        self.queues = _queues(self.seen, self.yardstick)
        # Where the site is seldom full, the open-time rate differs from the recorded one by noise alone.
        self.trust = np.clip(smooth(self.seen.closed_share) / _OFTEN_FULL, 0, 1)
        self.closed_share = np.average(self.seen.closed_share, weights=shape)
        # At a quiet site each round is as long as the log. Their average is then far less noisy than the log itself.
        quiet, days = shape.sum(axis=1).max() < QUIET, np.count_nonzero(record.kinds != UNUSED)
        self.arrivals = int(np.clip(QUIET * days, _FEWEST_ARRIVALS, _ARRIVALS)) if quiet else _ARRIVALS

    def first_guess(self, patience_h: float) -> Hidden:
        unhidden = (self.seen.starts_a_day / self.shape.sum(axis=1))[:, None]
        rates = self.shape * self.open_rate**self.trust * unhidden ** (1 - self.trust)
        # Full chargers hide how much days differ, so there the estimate is taken even when chance could explain it.
        days_differ = self.chance < (0.5 if self.closed_share > _OFTEN_FULL else 0.01)
        handover_h = 1.5 / 60 if patience_h else 0.0
        return Hidden(rates, _cv(self.variance) if days_differ else 0.0, patience_h, handover_h)

    def run(self, hidden: Hidden, seed: int, arrivals: int) -> Run:
        return simulate_log(hidden, self.record, self.durations, self.chargers, arrivals, seed)

    def improved(self, hidden: Hidden, done: int, fit_patience: bool) -> Hidden:
        made = Measures(self.run(hidden, done, self.arrivals).record, self.chargers, self.shape)
        pace = _STEP / max(1, (done - _SETTLING) / 2)  # later rounds average the noise away
        by_rate = np.log(self.open_rate / made.open_rate())
        by_queue = special.logit(self.quick_share) - special.logit(made.quick_share())
        slope = 2 + 3 * self.quick_share  # of the quick share's log odds in the log rate, roughly
        weight = 1 - 1 / (1 + self.quick_share * slope**2 / 3) if fit_patience else 0.0  # by inverse variance
        step = (1 - weight) * by_rate + weight * by_queue / slope
        rates = np.minimum(hidden.rates * np.exp(pace * self.trust * step), self.shape / LEAST_FREE)
        patience_h, handover_h, day_cv = hidden.patience_h, hidden.handover_h, hidden.day_cv
        if fit_patience:
            discord = np.average(by_queue - slope * by_rate, weights=smooth(self.seen.open_starts) * weight + 1e-12)
            patience_h = np.clip(patience_h * np.exp(np.clip(pace * discord, -0.7, 0.7)), 0.01, MOST_PATIENCE_MIN / 60)
        if self.queues and patience_h and len(made.quick_gaps_h):
            handover_h = np.clip(
                handover_h + pace * (self.seen.quick_gaps_h.mean() - made.quick_gaps_h.mean()), 0, 0.06
            )
        if day_cv:
            day_cv = _cv(day_cv**2 + pace * (self.variance - made.spread(self.yardstick)[0]))
        return Hidden(rates, day_cv, float(patience_h), float(handover_h))

    def serving_the_record(self, hidden: Hidden) -> Hidden:
        """Scale each kind's rate until it serves the recorded sessions.

        Where many are lost, a small error in those served would ask for a large change, so they need only come close.
        """
        recorded = self.seen.starts_a_day
        for attempt in range(6):
            drivers, ledger, _ = self.run(hidden, 100 + attempt, 2 * _ARRIVALS)
            kind, kinds = drivers.hour // 24, len(hidden.rates)
            kept = (np.bincount(kind, ledger.served, kinds) + 1) / (np.bincount(kind, minlength=kinds) + 1)
            short = np.log(recorded / (kept * hidden.rates.sum(axis=1)))
            slack = _SERVED_WITHIN * np.minimum((1 - kept) / 0.2, 1.5)
            change = (short - np.clip(short, -slack, slack)) / kept
            hidden = hidden._replace(rates=np.minimum(hidden.rates * np.exp(change)[:, None], self.shape / LEAST_FREE))
            if np.abs(change).max() < 0.004 or kept.min() > 0.97:
                break
        return hidden


def limits_reached(hidden: Hidden, shape: np.ndarray, patience_given: bool) -> tuple[str, ...]:
    """Which of "patience" and "drivers" ended at the most that a fit allows. Noise may leave them just short."""
    at_most = hidden.rates > _NEAR_LIMIT * shape / LEAST_FREE
    reached = {
        "patience": not patience_given and 60 * hidden.patience_h > _NEAR_LIMIT * MOST_PATIENCE_MIN,
        "drivers": hidden.rates[at_most].sum() > _CAPPED_SHARE * hidden.rates.sum(),
    }
    return tuple(name for name, true in reached.items() if true)


def recover(
    record: Record, shape: np.ndarray, durations: Durations, chargers: int, patience_min: float | None
) -> Hidden:
    """`shape` [kind, bin] holds the recorded sessions a day. A given patience overrules what the log shows."""
    fit = _Calibration(record, shape, durations, chargers)
    fit_patience = patience_min is None and fit.queues
    hidden = fit.first_guess(10 / 60 if fit_patience else (patience_min or 0.0) / 60)
    if fit_patience or fit.closed_share > 0.02:
        # With no queue and few drivers lost, the first guess is close, and only the rounds that average are needed.
        close = not fit_patience and fit.closed_share < _OFTEN_FULL
        for done in range(_SETTLING * close, _ROUNDS):
            hidden = fit.improved(hidden, done, fit_patience)
    return fit.serving_the_record(hidden)
