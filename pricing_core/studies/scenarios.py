"""Scenarios beside today: a year's accounts for each, and the change that it makes."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from pricing_core.advice import TODAY, Advice, Option, YearAccounts
from pricing_core.booked import Source
from pricing_core.demand import Demand
from pricing_core.errors import InputError
from pricing_core.mixed import FlatFee, terms_of
from pricing_core.project import Scenario
from pricing_core.site import BESIDE_WALK_INS, Money, Settings, is_free, price_of, reset, settings_in
from pricing_core.studies.overstay import OverstayEffect
from pricing_core.studies.runner import TaskRunner
from pricing_core.studies.scenario_task import BEST, ScenarioRun, ScenarioTask
from pricing_core.studies.tasks import AdviceTask
from pricing_core.walk_in import WalkInSite

_WORLDS_OF_SENSITIVITY = 3  # as assumed, and the two ends of its range
_SHARED_WITH_TODAY = ("days", "seed", "policies")  # or else luck would pass for a difference


@dataclass(frozen=True, eq=False, kw_only=True)
class ScenarioYear:
    """The year ahead under one scenario.

    Attributes:
        scenario: With only the changes that were in force.
        settings: The facts with those changes.
        key, option: The option whose prices it runs, and its figures a day.
        hours: Its usual day, as `usual_day` gives it. None on the published instance.
        stay_min: The mean time at a charger, which a power limit lengthens. NaN on the published instance.
        change: Over today, in the comparison's `measure`. It is in percent where that is `in_percent`.
        change_range: The least and the greatest change over the range of price sensitivity, the simulation's own
            noise, how many overstayers leave sooner, and how many drivers book. None where it could not be worked out.
        may_be_far_below: Whether the range is wide for want of a going rate.
        bookings: The terms of its bookings and what they add, if it takes any.
    """

    scenario: Scenario
    settings: Settings
    key: str
    option: Option
    accounts: YearAccounts
    hours: pd.DataFrame | None = None
    stay_min: float = math.nan
    change: float = 0.0
    change_range: tuple[float, float] | None = None
    may_be_far_below: bool = False
    overstay: OverstayEffect | None = None
    bookings: FlatFee | None = None
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False, kw_only=True)
class ScenarioComparison:
    """What `compare_scenarios` returns.

    Attributes:
        advice: That of the facts. Today's figures, and those of the advised prices, are its own.
        today: On the published instance, the best flat rate stands in for it.
        years: One for each scenario that could be run.
        declined: The name of each that could not, with the reason.
        measure: What changes are counted in: "profit" once the energy cost is known, and until then "revenue".
    """

    advice: Advice
    today: ScenarioYear
    years: tuple[ScenarioYear, ...] = ()
    declined: tuple[tuple[str, str], ...] = ()
    measure: str

    @property
    def in_percent(self) -> bool:
        """Without today's price, only shares of today's revenue mean anything."""
        return self.today.accounts.revenue is None

    def payback_years(self, year: ScenarioYear) -> float | None:
        """Infinite if it never pays back. None without an investment, or while profit is not known."""
        if not year.scenario.investment or self.measure != "profit":
            return None
        return year.scenario.investment / year.change if year.change > 0 else math.inf


def _in_force(scenario: Scenario) -> Scenario:
    """A scenario keeps its own prices and fees while it runs others, so that they can be taken up again."""
    scenario = scenario.without(*_SHARED_WITH_TODAY)
    if not scenario.takes_bookings:
        scenario = scenario.without(*BESIDE_WALK_INS)
    if scenario.prices != "own":
        scenario = scenario.without("own_tariff", "flat_price")
    if scenario.prices in ("advised", "best"):
        scenario = scenario.without("own_fees")
    return scenario if scenario.prices == "today" else replace(scenario, price_change_percent=0.0)


def _measure(advice: Advice, accounts: YearAccounts) -> str:
    return "profit" if advice.settings.has_energy_cost and accounts.profit is not None else "revenue"


def _with_change(found: ScenarioComparison, year: ScenarioYear, swings: np.ndarray) -> ScenarioYear:
    """`swings` holds how far a day's change moves under each of the other assumptions."""
    today = found.today
    if found.in_percent:
        scale = 100 / today.option.revenue if today.option.revenue else 0.0
        change = scale * (year.option.revenue - today.option.revenue)
    else:
        scale = found.advice.days_per_year
        change = getattr(year.accounts, found.measure) - getattr(today.accounts, found.measure)
    if found.advice.price_assumed and not found.in_percent:  # charging is free, and the runs are at a stand-in price
        return replace(year, change=change)
    objectives = {found.advice.objective, year.settings.effective_objective}
    if objectives == {found.measure}:  # the weeks' values are in the objective
        gain = year.option.over(today.option)
        swings = np.append(swings, [gain.low - gain.mean, gain.high - gain.mean])
    ends = change + scale * swings
    return replace(year, change=change, change_range=(float(ends.min()), float(ends.max())) if swings.any() else None)


def _check_has_a_price(demand: Demand, facts: Settings, scenario: Scenario, settings: Settings) -> None:
    has_a_price = price_of(demand, settings) is not None
    if has_a_price != (price_of(demand, facts) is not None):
        raise InputError("Only one of the scenario and the site has a price for today, and both need one.")
    if has_a_price:
        return
    in_amounts = scenario.prices == "own" or settings.own_fees is not None or scenario.takes_bookings
    in_shares = scenario.prices == "best" or scenario.price_change_percent
    if in_amounts or (in_shares and is_free(demand, facts)):
        raise InputError("How drivers react to it is worked out from today's price, and none has been entered.")


def _task(advice: Advice, today: ScenarioTask, scenario: Scenario) -> ScenarioTask:
    settings = scenario.applied_to(today.settings, today.demand)
    _check_has_a_price(today.demand, today.settings, scenario, settings)
    if scenario.takes_bookings:  # a share of 1 counts only beside a fee
        settings = replace(settings, booking_fee=terms_of(WalkInSite(today.demand, settings)).fee)
    task = replace(today, settings=settings, takes_bookings=scenario.takes_bookings)
    if scenario.prices == "best":
        return replace(task, key=BEST)
    key = advice.followed
    if scenario.prices != "advised" or key == TODAY:
        return task
    if settings.tariff != today.settings.tariff:
        raise InputError("The advised prices are in another unit than this scenario's tariff. Choose other prices.")
    return replace(task, key=key, table=tuple(map(tuple, advice.tariff(key).reshape(48, -1).tolist())))


def _year_of(scenario: Scenario, settings: Settings, run: ScenarioRun) -> ScenarioYear:
    return ScenarioYear(
        scenario=scenario,
        settings=settings,
        key=run.key,
        option=run.option,
        accounts=run.accounts,
        hours=run.hours,
        stay_min=run.stay_min,
        may_be_far_below=run.may_be_far_below,
        overstay=run.overstay,
        bookings=run.bookings,
        warnings=run.warnings,
    )


def _as_advised(found: ScenarioComparison, year: ScenarioYear, swings: np.ndarray) -> ScenarioYear:
    """With the advice's own figures, which may be those of a change that was measured."""
    advice = found.advice
    key = advice.followed
    year = replace(year, key=key, option=advice.options[key], accounts=advice.accounts[key])
    year = _with_change(found, year, swings)
    if key == TODAY or advice.objective != found.measure or advice.price_assumed:
        return year
    return replace(year, change_range=advice.yearly_gain_range(key))


def _at_a_site(runner: TaskRunner, found: ScenarioComparison, today: ScenarioTask, scenario: Scenario) -> ScenarioYear:
    task = _task(found.advice, today, scenario)
    todays_run, run = runner.run([today, task])
    worlds = slice(None) if run.may_be_far_below else slice(_WORLDS_OF_SENSITIVITY)
    swings = getattr(run.swings, found.measure)[worlds] - getattr(todays_run.swings, found.measure)[worlds]
    swings = np.append(swings, getattr(run.share_swings, found.measure))
    year = _year_of(scenario, task.settings, run)
    if scenario.prices == "advised" and task.settings == today.settings and not scenario.takes_bookings:
        return _as_advised(found, year, swings)
    return _with_change(found, year, swings)


def _booked_year(scenario: Scenario, settings: Settings, advice: Advice, key: str) -> ScenarioYear:
    option = advice.options[key]
    assert option.sold is not None
    a_year = advice.days_per_year * np.array([option.sold.paid, option.sold.energy_cost, option.served])
    paid, energy_cost, sessions = a_year.tolist()
    accounts = Money(replace(settings, vat=None)).accounts(paid, energy_cost, sessions, months=12)
    in_full = YearAccounts(**accounts._asdict(), break_even_price=None, break_even_sessions=None)
    return ScenarioYear(scenario=scenario, settings=settings, key=key, option=option, accounts=in_full)


def _published(runner: TaskRunner, found: ScenarioComparison, source: Source, scenario: Scenario) -> ScenarioYear:
    if scenario.takes_bookings:
        raise InputError("The research paper's example has no walk-ins, so a booking fee can be tried only at a site.")
    settings = scenario.applied_to(found.today.settings, None)
    [advice] = runner.run([AdviceTask(source, settings)])
    keys = {"today": advice.baseline, "advised": found.advice.option}
    year = _booked_year(scenario, settings, advice, keys.get(scenario.prices, advice.option))
    return _with_change(found, year, np.zeros(1))


def _rough_seconds(source: Source, facts: Settings, prices: str) -> float:
    """For a scenario of the site's present size, which runs these `prices`."""
    if isinstance(source, Demand):
        return ScenarioTask(source, facts, facts, batches=1, key=BEST if prices == "best" else TODAY).seconds()
    return AdviceTask(source, facts).seconds()


def compare_scenarios(
    runner: TaskRunner, source: Source, settings: Settings, scenarios: Sequence[Scenario], advice: Advice | None = None
) -> ScenarioComparison:
    """Run each scenario for the year ahead. One that leaves the demand alone meets the very same drivers as today.

    Args:
        runner: It keeps each run, so that a change to one scenario runs only that one again.
        source: A fitted `Demand`, or the `Published` instance.
        settings: The facts.
        scenarios: Those to set beside today.
        advice: That of the facts, if it has been worked out already.
    """
    facts = reset(settings, settings_in("question"))
    advice_task = AdviceTask(source, facts)
    advice_s = runner.seconds_for(advice_task) if advice is None else 0.0
    seconds = [_rough_seconds(source, facts, prices) for prices in ("today", *(each.prices for each in scenarios))]
    advising, todays_stage, *stages = runner.stages(advice_s, *seconds)
    if advice is None:
        [advice] = advising.run([advice_task])
    unchanged = Scenario("Today")
    if isinstance(source, Demand):
        task = ScenarioTask.of_today(source, facts, advice)
        [run] = todays_stage.run([task])
        today = replace(_year_of(unchanged, facts, run), option=advice.options[TODAY], accounts=advice.accounts[TODAY])
    else:
        today = _booked_year(unchanged, facts, advice, advice.baseline)
    found = ScenarioComparison(advice=advice, today=today, measure=_measure(advice, today.accounts))

    years = []
    declined = []
    for scenario, stage in zip(scenarios, stages, strict=True):
        try:
            if isinstance(source, Demand):
                years.append(_at_a_site(stage, found, task, _in_force(scenario)))
            else:
                years.append(_published(stage, found, source, _in_force(scenario)))
        except InputError as error:
            declined.append((scenario.name, str(error)))
    return replace(found, years=tuple(years), declined=tuple(declined))
