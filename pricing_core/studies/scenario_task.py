"""One set of prices at a site, run on the same batches of drivers as the advice, and then under other assumptions."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from pricing_core.advice import (
    OWN,
    TODAY,
    Advice,
    Option,
    SiteComparison,
    YearAccounts,
    advice_seconds,
    by_week,
    draw_batch,
    option_from,
    usual_day,
    weeks_a_batch,
    year_accounts,
)
from pricing_core.booked import Problem, build_problem
from pricing_core.demand import Demand
from pricing_core.mixed import FlatFee, flat_fee, hourly_change
from pricing_core.progress import CountingWorkers, unreported
from pricing_core.site import AS_ASSUMED, FAR_BELOW, Accounts, Settings, StressScenario, is_free
from pricing_core.studies.overstay import OverstayEffect, overstay_effect
from pricing_core.walk_in import FIGURES, OwnFeesSite, WalkInSite, own_site
from pricing_core.workers import Progress, Workers

BEST = "best"
_SHARE_OF_AN_ADVICE = 0.25  # of its time, where no prices need tuning
_STEPS, _STEPS_WITH_TUNING = 12, 220
_OTHER_SHARES = (0.5, 1.5)  # of the share who are assumed to book
_OF_A_TARIFF = ("tariff", "own_tariff", "flat_price", "own_fees")


@dataclass(frozen=True, eq=False, kw_only=True)
class ScenarioRun:
    """Amounts are without VAT.

    Attributes:
        key: The option whose prices were run.
        hours: As `usual_day` gives them.
        stay_min: The mean time at a charger, which a power limit lengthens.
        swings: How far a day's accounts move from those as assumed, [world, share who leave sooner]. The worlds are
            the assumed one, the two ends of the range of sensitivity, and perhaps a site far below its rivals.
        may_be_far_below: Whether that fourth world bears on its prices.
        overstay: Of its tariff at the site as it is today, without the scenario's other changes.
        bookings: What its bookings add, if it takes any. That is in all its other figures already.
        share_swings: How far a day's accounts move if fewer or more drivers book. Empty without bookings.
    """

    key: str
    option: Option
    accounts: YearAccounts
    hours: pd.DataFrame
    stay_min: float
    swings: Accounts
    may_be_far_below: bool
    overstay: OverstayEffect | None
    bookings: FlatFee | None
    share_swings: Accounts
    warnings: tuple[str, ...]


def _worlds(site: WalkInSite, with_far_below: bool) -> list[StressScenario]:
    worlds = [AS_ASSUMED, *(StressScenario(sensitivity=end) for end in (site.sensitivity.low, site.sensitivity.high))]
    return [*worlds, StressScenario(going_rate=FAR_BELOW)] if with_far_below else worlds


def _shares_leaving(running: WalkInSite) -> list[float]:
    """Of overstayers: the assumed one first, and then nobody and everybody if the fee rises."""
    if isinstance(running, OwnFeesSite) and running.raises_the_overstay_fee:
        return [AS_ASSUMED.leave_sooner, 0.0, 1.0]
    return [AS_ASSUMED.leave_sooner]


def _mean_stay_min(weeks: np.ndarray) -> float:
    """From [week, FIGURES]. NaN if nobody charges."""
    day = dict(zip(FIGURES, weeks.mean(axis=0).tolist(), strict=True))
    return 60 * day["used_h"] / day["served"] if day["served"] else math.nan


@dataclass(frozen=True)
class ScenarioTask:
    """`settings` are the scenario's. It runs the `table` of rates [hour of 48][chargers free] under the name `key`.

    With no table it runs the best prices if `key` is BEST, and otherwise its own, or failing those today's.
    If it `takes_bookings`, what they change for one set of drivers, played with and without them, is added.
    """

    demand: Demand
    facts: Settings
    settings: Settings
    batches: int
    key: str = TODAY
    table: tuple[tuple[float, ...], ...] = ()
    takes_bookings: bool = False

    @classmethod
    def of_today(cls, demand: Demand, facts: Settings, advice: Advice) -> ScenarioTask:
        """The site as it runs today, on as many batches as the advice of these facts took."""
        batches = len(advice.options[TODAY].values) // weeks_a_batch(WalkInSite(demand, facts))
        return cls(demand, facts, facts, max(batches, 1))

    def seconds(self) -> float:
        advice_s = advice_seconds(build_problem(self.demand, self.settings))
        return advice_s if self.key == BEST else _SHARE_OF_AN_ADVICE * advice_s

    def _prices(self, site: WalkInSite, problem: Problem, workers: Workers) -> tuple[str, np.ndarray]:
        if self.table:
            # With more chargers free than the table knows, the price is that of the empty site.
            rates = np.take(self.table, np.arange(site.chargers + 1), axis=1, mode="clip")
            return self.key, rates.reshape(site.shape)
        if self.key == BEST:
            comparison = SiteComparison(problem, workers, None, 1.0)
            best = comparison.decide(comparison.settled())
            return best, comparison.prices[best]
        own = site.own_prices()
        return (TODAY, site.today) if own is None else (OWN, own)

    def _if_other_shares_book(self, bookings: FlatFee | None, prices: np.ndarray) -> np.ndarray:
        """[other share, FIGURES]: a day, less the same at the assumed share."""
        if bookings is None:
            return np.empty((0, len(FIGURES)))
        differences = []
        for factor in _OTHER_SHARES:
            settings = replace(self.settings, booking_share=min(factor * bookings.terms.share, 1.0))
            other = flat_fee(own_site(WalkInSite(self.demand, settings)), prices)
            differences.append(other.change - bookings.change)
        return np.array(differences)

    def run(self, workers: Workers | None = None, progress: Progress | None = None) -> ScenarioRun:
        steps = _STEPS_WITH_TUNING if self.key == BEST else _STEPS
        workers = CountingWorkers(workers or Workers(), progress or unreported, "scenario", steps)
        problem = build_problem(self.demand, self.settings)
        site = WalkInSite(self.demand, self.settings)
        running = own_site(site)
        key, prices = self._prices(site, problem, workers)
        first_batch = draw_batch(site, 0, AS_ASSUMED)

        def played(batch: int) -> np.ndarray:
            walk_ins = draw_batch(site, batch, AS_ASSUMED) if batch else first_batch
            return by_week(running.run(walk_ins, prices))

        bookings = flat_fee(running, prices, workers=workers) if self.takes_bookings else None

        def added_by_bookings(world: StressScenario) -> np.ndarray | float:
            if bookings is None:
                return 0.0
            return bookings.change if world == AS_ASSUMED else flat_fee(running, prices, world).change

        def mean_days(world: StressScenario) -> list[np.ndarray]:
            walk_ins = first_batch if site.demand_in(world) is site.demand else draw_batch(site, 0, world)
            cases = (replace(world, leave_sooner=share) for share in _shares_leaving(running))
            return [running.run(walk_ins, prices, case).mean(axis=0) + added_by_bookings(case) for case in cases]

        weeks = np.concatenate(workers.map(played, range(self.batches))) + added_by_bookings(AS_ASSUMED)
        option = option_from(weeks.mean(axis=0), problem, prices, site.values(weeks))
        if not self.settings.peak_matters:
            option = replace(option, peak_kw=running.rough_peak_kw(prices))
        hours = usual_day(running, prices)
        if bookings:
            option = replace(option, own_error=bookings.daily_gain.high - bookings.daily_gain.mean)
            by_hour = hourly_change(running, prices).drop(columns="hour")
            hours[list(by_hour)] += by_hour
        may_be_far_below = key != TODAY and running.may_be_far_below(option.mean_price)
        # Today's prices are run in every world, since any scenario may be set against them.
        days = np.array(workers.map(mean_days, _worlds(site, may_be_far_below or key == TODAY)))
        own_tariff = {name: getattr(self.settings, name) for name in _OF_A_TARIFF}
        return ScenarioRun(
            key=key,
            option=option,
            accounts=year_accounts(site, option, is_free(self.demand, self.settings)),
            hours=hours,
            stay_min=_mean_stay_min(weeks),
            swings=site.accounts(days - days[0, 0]),
            may_be_far_below=may_be_far_below,
            overstay=overstay_effect(self.demand, replace(self.facts, **own_tariff)),
            bookings=bookings,
            share_swings=site.accounts(self._if_other_shares_book(bookings, prices)),
            warnings=site.warnings + (bookings.warnings if bookings else ()),
        )
