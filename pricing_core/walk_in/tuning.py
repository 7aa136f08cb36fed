"""The best flat rate, time-of-day tariff and live prices, on training days.

The flat rate is found by search. The other two come from policy iteration: sample each state's opportunity cost x per
unit under the present prices, move to the rates that maximise demand_ratio(r) · (r − x), and repeat. The result is cut
down to a few bands or prices, whose levels are then checked by playing the days again.

Under a power limit, the costs are sampled with stays as they are slowed at the best flat rate, hour by hour. Every
search and check then plays the station itself, with its limit.

Training days have a random stream of their own, which the seed does not change. So neither do the prices.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from scipy import optimize

from pricing_core.site import AS_ASSUMED, StressScenario, settings_in
from pricing_core.station import CHARGED, LEFT, Drivers, Ledger, PostedPrices, play
from pricing_core.streams import Stream, generator
from pricing_core.walk_in.costs import (
    INTERCEPT,
    SAMPLED_COST,
    SAMPLED_SLOPE,
    SLOPE,
    TrainingDrivers,
    running_worth,
    sample_costs,
)
from pricing_core.walk_in.shapes import MOST_LIVE_PRICES, best_prices, best_sign
from pricing_core.walk_in.site import WalkInSite
from pricing_core.workers import Workers

_DRIVERS = 100_000
_PACE = (0.5, 0.5, 0.4, 1 / 3, 1 / 4, 1 / 5, 1 / 6)  # how far each round moves the costs
_STEPS_A_ROUND = 12  # a round takes about as long as this many plays of the training days
_WORTH_A_CHANGE = 3e-4  # of the flat rate's takings: what another band or price must add
_WORTH_A_BAND = 0.01  # of what a price for each hour would gain over the flat rate
_KEPT_WITHOUT_CUTS = 0.95  # of the gain

_tuned: dict[tuple[Any, ...], dict[str, np.ndarray]] = {}
_REMEMBERED = 64


def climb(worth: Callable[[int], float], start: int, count: int, stride: int | None = None) -> int:
    """Climb from `start` in ever shorter strides. A tie stays put."""
    stride = stride or max(1, count // 10)
    while stride:
        near = [rung for rung in (start, start - stride, start + stride) if 0 <= rung < count]
        best = max(near, key=worth)
        start, stride = best, stride // 2 if best == start else stride
    return start


def varying_gain_percent(lost: float, served: float, chargers: int) -> float:
    """About the most that varying prices add to a flat rate at which so many are lost. From trials of the tuning."""
    return min(1.2 * chargers**2, 25) * lost / max(served, 1e-9)


def _over_hours(sums: np.ndarray) -> np.ndarray:
    """Each hour [kind, hour, ...] borrows a little from its neighbours."""
    return sums + 0.2 * (np.roll(sums, 1, axis=1) + np.roll(sums, -1, axis=1))


def _as_slowed(ledger: Ledger) -> Drivers:
    """Its drivers, with stays that are longer by the mean share that the limit added in their hour of arrival."""
    drivers = ledger.drivers
    unslowed_h = np.bincount(drivers.hour, drivers.stay_h * ledger.served)
    share = np.bincount(drivers.hour, ledger.slowed_h) / np.where(unslowed_h > 0, unslowed_h, np.inf)
    return drivers._replace(stay_h=drivers.stay_h * (1 + share[drivers.hour]))


class _Tuner:
    def __init__(self, site: WalkInSite, workers: Workers, effort: float, world: StressScenario) -> None:
        self.site, self.workers, self.effort = site, workers, effort
        walk_ins = site.draw(site.weeks_for(effort * _DRIVERS), generator(0, Stream.WALK_IN_TRAINING), world)
        self.rates, self.demand_ratio = site.rates, site.demand_ratio(site.rates, world)
        self.training = TrainingDrivers(
            site.station, walk_ins.drivers, *site.worth(walk_ins), self.rates, self.demand_ratio
        )
        self._drivers = walk_ins.drivers
        self._charging = None
        if site.power_moves_stays:
            self._drivers, self._charging = site.at_full_power(walk_ins)
        self.flat_rung = self._best_flat()
        self.flat = np.full(site.shape, self.flat_rung)
        if site.power_moves_stays:
            self.training = self.training._replace(drivers=_as_slowed(self._ledger(self.flat)))
        takings = (
            self.training.slope.sum()
            / site.most_demand_ratio
            * self.demand_ratio[self.flat_rung]
            * self.rates[self.flat_rung]
        )
        self.worth_a_change = _WORTH_A_CHANGE * max(takings, abs(self.worth(self.flat)))

    def _table(self, rungs: np.ndarray) -> np.ndarray:
        return np.broadcast_to(rungs, self.site.shape).astype(np.int16, order="C").reshape(-1, self.site.shape[2])

    def _ledger(self, rungs: np.ndarray) -> Ledger:
        prices = PostedPrices.of(self._table(rungs), self.demand_ratio, self.rates)
        return play(self.site.station, self._drivers, prices, charging=self._charging)

    def worth(self, rungs: np.ndarray) -> float:
        self.workers.check()
        if self.site.power_moves_stays:
            ledger = self._ledger(rungs)
            return float(np.sum(self.training.slope * ledger.rate + self.training.intercept, where=ledger.served))
        return float(running_worth(self.training, self._table(rungs))[-1])

    def _best_flat(self) -> int:
        """The top of the curve is flat and noisy, so a parabola through the prices around it finds it better."""
        worth = cache(lambda rung: self.worth(np.array(rung)))
        recorded = int(np.abs(self.rates - self.site.response.recorded_rate).argmin())
        best = climb(worth, recorded, len(self.rates))
        spread = self.site.response.budgets.deviation * np.array([-0.25, -0.125, 0, 0.125, 0.25])
        near = np.unique(np.abs(self.rates - (self.rates[best] + spread)[:, None]).argmin(axis=1)).tolist()
        if len(near) < 5 or not worth(best) > max(worth(near[0]), worth(near[-1])):
            return best
        curve = np.polynomial.Polynomial.fit(self.rates[near], [worth(rung) for rung in near], 2)
        return near[0] + int(curve(self.rates[near[0] : near[-1] + 1]).argmax())

    def _gains(self, costs: np.ndarray) -> np.ndarray:
        """[..., rung], for each unit of the drivers who come."""
        return self.demand_ratio / self.site.most_demand_ratio * (self.rates - costs[..., None])

    def _settle(self, live: bool) -> tuple[np.ndarray, np.ndarray]:
        """Costs per unit [kind, hour, chargers free] that agree with the prices they lead to, and their weights."""
        rungs, sums = self.flat, np.zeros((*self.site.shape, 4))
        for round_number, pace in enumerate(_PACE):
            self.workers.check(_STEPS_A_ROUND)
            found = sample_costs(self.training, self._table(rungs), self.effort, round_number).reshape(
                *self.site.shape, 4
            )
            found = found if live else found.sum(axis=2, keepdims=True)
            found = found if self.site.demand.week else found.sum(axis=0, keepdims=True)
            if not round_number:  # start from the one cost that the flat rate implies
                sums, total = found.copy(), found.sum(axis=(0, 1, 2))
                sums[..., SAMPLED_COST] = found[..., SAMPLED_SLOPE] * total[SAMPLED_COST] / (total[SAMPLED_SLOPE] or 1)
            sums = sums + pace * (found - sums)
            costs = self._costs(sums)
            rungs = self._gains(costs).argmax(axis=-1)
        return costs, sums[..., SLOPE]

    @staticmethod
    def _costs(sums: np.ndarray) -> np.ndarray:
        """A car never costs less when fewer chargers are free, which also fills the states that were not met."""
        wide = _over_hours(sums)
        weight = wide[..., SAMPLED_SLOPE]
        costs = wide[..., SAMPLED_COST] / np.maximum(weight, 1e-300)
        levels = np.arange(costs.shape[2])
        for place in np.ndindex(costs.shape[:2] if len(levels) > 1 else (0,)):
            if (met := weight[place] > 0).any():
                ordered = optimize.isotonic_regression(costs[place][met], weights=weight[place][met], increasing=False)
                costs[place] = np.interp(levels, levels[met], ordered.x)
        by_hour = wide.sum(axis=2, keepdims=True)
        return np.maximum(costs, 0) - by_hour[..., INTERCEPT] / np.maximum(by_hour[..., SLOPE], 1e-300)

    def _shifted(self, rungs: np.ndarray) -> np.ndarray:
        """All prices a little higher or lower, if that earns clearly more."""
        stride, best, reached = max(1, len(self.rates) // 50), rungs, self.worth(rungs)
        for step in (-stride, stride):
            moved = np.clip(best + step, 0, len(self.rates) - 1)
            while (worth := self.worth(moved)) > reached + 3 * self.worth_a_change:
                best, reached, moved = moved, worth, np.clip(moved + step, 0, len(self.rates) - 1)
        return best

    def time_of_day(self) -> np.ndarray:
        costs, weight = self._settle(live=False)
        gains = (weight[..., None] * self._gains(costs))[:, :, 0]
        over_flat = gains.max(axis=2).sum() - gains[..., self.flat_rung].sum()
        worth_a_band = max(self.worth_a_change, _WORTH_A_BAND * over_flat)
        return self._shifted(best_sign(gains, self.rates, worth_a_band)[..., None])

    def live(self) -> np.ndarray:
        costs, weight = self._settle(live=True)
        gains = self._gains(costs)
        chosen = best_prices(
            (weight[..., None] * gains)[weight > 1e-6 * weight.max()], self.worth_a_change, MOST_LIVE_PRICES
        )
        return self._shifted(chosen[gains[..., chosen].argmax(axis=-1)])

    def without_small_cuts(self, rungs: np.ndarray) -> np.ndarray:
        """While the margin is unknown no cut may be advised, so one that adds little must not spoil a tariff."""
        if self.site.money.knows_the_margin or np.ptp(self.site.today):
            return rungs
        today = np.array(np.abs(self.rates - self.site.today_rate).argmin())
        lifted = np.maximum(rungs, today)
        gain, lifted_gain = (self.worth(each) - self.worth(today) for each in (rungs, lifted))
        return lifted if lifted_gain >= _KEPT_WITHOUT_CUTS * gain else rungs

    def one_price_will_do(self) -> bool:
        """Where every hour costs the same and few drivers find the site full, varying prices add next to nothing."""
        outcome = self._ledger(self.flat).outcome
        settings, lost, served = self.site.settings, np.sum(outcome == LEFT), np.sum(outcome == CHARGED)
        little = varying_gain_percent(float(lost), float(served), self.site.chargers) < 0.8 * settings.margin_percent
        return little and len(self.site.money.cost_by_hour) == 1

    def better(self, simple: np.ndarray, rival: np.ndarray) -> np.ndarray:
        return rival if self.worth(rival) > self.worth(simple) + self.worth_a_change else simple


def _tune(
    site: WalkInSite, workers: Workers, effort: float, screening: bool, world: StressScenario
) -> dict[str, np.ndarray]:
    tuner = _Tuner(site, workers, effort, world)
    by_clock = live = tuner.flat
    if tuner.training.slope.any() and not (screening and tuner.one_price_will_do()):
        by_clock, live = workers.map(lambda method: method(), [tuner.time_of_day, tuner.live])
        by_clock, live = tuner.without_small_cuts(by_clock), tuner.without_small_cuts(live)
        by_clock = tuner.better(tuner.flat, by_clock)
        live = tuner.better(by_clock, live)
    rungs = {"flat": tuner.flat, "time-of-day": by_clock, "live": live}
    return {name: site.rates[np.broadcast_to(each, site.shape)] for name, each in rungs.items()}


def tune(
    site: WalkInSite, workers: Workers, effort: float = 1.0, screening: bool = False, world: StressScenario = AS_ASSUMED
) -> dict[str, np.ndarray]:
    """Each option's prices. None does worse on the training days than a simpler one that it could copy.

    In `screening`, all three have the flat rate at a site where they could hardly differ. They are tuned for
    drivers who differ from the assumed ones as `world` says.
    """
    key = (
        site.demand,
        effort,
        world,
        screening and site.settings.margin_percent,
        *(getattr(site.settings, name) for name in settings_in("site", "cost", "lever")),
    )
    if (prices := _tuned.get(key)) is None:
        prices = _tuned[key] = _tune(site, workers, effort, screening, world)
        for old in list(_tuned)[:-_REMEMBERED]:
            _tuned.pop(old, None)
    return {name: table.copy() for name, table in prices.items()}
