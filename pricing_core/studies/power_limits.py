"""A year's profit at each of a range of power limits, at today's prices and on the same drivers."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

from pricing_core.advice import Advice
from pricing_core.demand import Demand
from pricing_core.errors import InputError
from pricing_core.site import Settings, price_of, reset, settings_in, with_power_limit
from pricing_core.statistics import Estimate
from pricing_core.studies.runner import TaskRunner
from pricing_core.studies.scenario_task import ScenarioRun, ScenarioTask
from pricing_core.studies.tasks import AdviceTask

_TIGHTEST = 0.25  # of the mean monthly peak without a limit
_STEPS_TO_THE_PEAK = 10
_LIMITS_IN_RUNS = 40  # all the limits take about as long as this many runs without one
MUCH_LONGER = 0.10  # a mean stay that grows by this share is one that drivers will notice


@dataclass(frozen=True, kw_only=True)
class LimitYear:
    """The year ahead under one power limit. Amounts are for a year, without VAT.

    Attributes:
        limit_kw: None for no limit.
        gain: In profit over today, with the 95% interval of the simulation.
        margin: What the sessions earn, before the peak charge and fixed costs.
        peak_kw, peak_cost: The mean of the monthly peaks, and what they cost.
        stay_min: The mean time at a charger.
        lost: Drivers a day who leave because the site is full.
    """

    limit_kw: float | None
    profit: float
    gain: Estimate
    margin: float
    peak_kw: float
    peak_cost: float
    stay_min: float
    lost: float

    @property
    def allowed_kw(self) -> float:
        """The limit, which is infinite where there is none."""
        return self.limit_kw or math.inf

    @property
    def share_that_undoes_the_gain(self) -> float:
        """Roughly the share of drivers who would have to stay away for the gain to be gone."""
        return self.gain.mean / self.margin if self.margin > 0 else math.inf


@dataclass(frozen=True, eq=False, kw_only=True)
class PowerLimits:
    """What `compare_power_limits` returns.

    Attributes:
        advice: That of the facts.
        years: From the tightest limit to none. `today` is among them.
        has_peak_charge: Without one, a tighter limit saves nothing and is never named.
        least_gain: The smallest yearly gain for which a limit is named.
    """

    advice: Advice
    years: tuple[LimitYear, ...]
    today: LimitYear
    has_peak_charge: bool
    least_gain: float

    @property
    def _tighter(self) -> list[LimitYear]:
        return [year for year in self.years if year.allowed_kw < self.today.allowed_kw]

    @property
    def best_tighter(self) -> LimitYear | None:
        """The most profitable of the limits below today's, whether or not it pays."""
        return _most_profitable(self._tighter)

    @property
    def best_looser(self) -> LimitYear | None:
        """The most profitable of the limits above today's, whether or not it pays."""
        return _most_profitable([year for year in self.years if year.allowed_kw > self.today.allowed_kw])

    @property
    def best(self) -> LimitYear | None:
        """The most profitable of the limits that pay, and do not rest on drivers putting up with a slower site."""
        paying = [year for year in self.years if self.pays(year)]
        return _most_profitable([year for year in paying if not self.rests_on_drivers_staying(year)])

    @property
    def risky_cap(self) -> LimitYear | None:
        """A tighter limit that earns more than the best, but only if drivers put up with it."""
        cap = self.best_tighter
        if cap is None or not self.pays(cap):
            return None
        if self.best and self.best.profit >= cap.profit:
            return None
        return cap

    def pays(self, year: LimitYear) -> bool:
        """Whether its gain over today is beyond chance, and large enough to matter."""
        if year.allowed_kw < self.today.allowed_kw and not self.has_peak_charge:
            return False
        return year.gain.above_zero and year.gain.mean >= self.least_gain

    def rests_on_drivers_staying(self, year: LimitYear) -> bool:
        """Whether stays grow much, or so much that the gain would be gone if drivers fell by the same share."""
        longer = year.stay_min / self.today.stay_min - 1
        return longer >= min(MUCH_LONGER, year.share_that_undoes_the_gain)


def _most_profitable(years: list[LimitYear]) -> LimitYear | None:
    """Of limits that earn the same, the loosest."""
    return max(years, key=lambda year: (year.profit, year.allowed_kw), default=None)


def limits_to_try(peak_kw: float, todays_kw: float | None) -> list[float | None]:
    """Round limits from well below the peak to just above it, today's among them, and then no limit.

    >>> limits_to_try(435.0, 360.0)
    [100.0, 150.0, 200.0, 250.0, 300.0, 350.0, 360.0, 400.0, 450.0, None]
    """
    wanted_step = max(peak_kw / _STEPS_TO_THE_PEAK, 1.0)
    decade = 10.0 ** math.floor(math.log10(wanted_step))
    step = min((decade * factor for factor in (1, 2, 5, 10)), key=lambda step: abs(math.log(step / wanted_step)))
    first = max(math.floor(_TIGHTEST * peak_kw / step), 1)
    last = math.ceil(peak_kw / step)
    limits = {step * count for count in range(first, last + 1)}
    if todays_kw is not None:
        limits.add(todays_kw)
    return [*sorted(limits), None]


def _year_at(limit_kw: float | None, run: ScenarioRun, today: ScenarioRun, days_per_year: float) -> LimitYear:
    accounts = run.accounts
    assert accounts.profit is not None
    return LimitYear(
        limit_kw=limit_kw,
        profit=accounts.profit,
        gain=run.option.over(today.option).times(days_per_year),
        margin=accounts.profit + accounts.fixed_cost + accounts.peak_cost,
        peak_kw=run.option.peak_kw,
        peak_cost=accounts.peak_cost,
        stay_min=run.stay_min,
        lost=run.option.lost,
    )


def compare_power_limits(runner: TaskRunner, demand: Demand, settings: Settings) -> PowerLimits:
    """Run the site under a range of power limits. Each has the figures of a `Scenario` with that limit.

    Args:
        runner: It keeps each run.
        demand: The site's.
        settings: The facts, which must give today's price, if the export does not, and the energy cost.
    """
    if price_of(demand, settings) is None or not settings.has_energy_cost:
        raise InputError("Power limits are compared by profit, which needs today's price and the energy cost.")
    demand.known_power()  # which refuses a fit that keeps nothing of power
    facts = reset(settings, settings_in("question"))
    advice_task = AdviceTask(demand, facts)
    a_run_s = ScenarioTask(demand, facts, facts, batches=1).seconds()
    advising, first, others = runner.stages(runner.seconds_for(advice_task), a_run_s, _LIMITS_IN_RUNS * a_run_s)
    [advice] = advising.run([advice_task])
    as_today = ScenarioTask.of_today(demand, facts, advice)
    for_profit = replace(facts, objective="profit")  # so that the interval of a gain is that of the profit

    def task(limit_kw: float | None) -> ScenarioTask:
        return replace(as_today, settings=with_power_limit(for_profit, limit_kw))

    [unlimited] = first.run([task(None)])
    if not unlimited.option.served:
        raise InputError("Nobody charges at this site under these settings, so a power limit would change nothing.")
    limits = limits_to_try(unlimited.option.peak_kw, facts.power_limit)
    runs = dict(zip(limits, others.run([task(limit) for limit in limits]), strict=True))
    years = {limit: _year_at(limit, run, runs[facts.power_limit], advice.days_per_year) for limit, run in runs.items()}
    today = years[facts.power_limit]
    return PowerLimits(
        advice=advice,
        years=tuple(years.values()),
        today=today,
        has_peak_charge=facts.peak_charge > 0,
        least_gain=facts.margin_percent / 100 * abs(today.margin - today.peak_cost),
    )
