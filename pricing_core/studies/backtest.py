"""Take the advice from a log's earlier days, and see what it would have earned on the later ones."""

from __future__ import annotations

import datetime
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pricing_core.advice import (
    TODAY,
    Advice,
    SiteComparison,
    advice_from,
    advice_seconds,
    advising,
    comparison_for,
    year_accounts,
)
from pricing_core.booked import Result, SiteMarket, build_problem, run_problem, run_seconds
from pricing_core.demand import EARLIER_SHARE, Demand
from pricing_core.errors import InputError
from pricing_core.progress import stages_of
from pricing_core.project import Project, noted, site_inputs
from pricing_core.sessions import Filters, SessionLog
from pricing_core.site import is_free
from pricing_core.streams import Stream, generator
from pricing_core.studies.replays import RecordedDays
from pricing_core.tariffs import Told
from pricing_core.usage import calendar, charged
from pricing_core.walk_in import PEAK
from pricing_core.workers import Progress, Workers

_TUNING_SHARE = 2 / 3  # of the time that an advice takes
_DRAWS = 20  # of the budgets and unseen drivers, whose luck then averages out


class Backtest(NamedTuple):
    demand: Demand  # of the earlier days
    dates: list[datetime.date]  # of the replayed ones
    result: Result  # of the booked policies on them
    promised: Advice  # from the earlier days
    replayed: Advice  # the same decision and prices, with the later days' figures


def backtest(project: Project, log: SessionLog, workers: Workers, progress: Progress | None = None) -> Backtest:
    """At the project's open site. It replays at most `settings.days` of the later days."""
    assert project.demand is not None
    inputs = site_inputs(noted(project), log.select(project.filters))
    log = inputs.log
    options = inputs.fit_options
    settings = project.settings
    sensitivity = project.demand.prices.sensitivity
    sessions = charged(log.sessions)
    days = calendar(sessions["start"], options.day_type)
    dates = days.index[days["status"] == "U"]
    if len(dates) < 4:
        raise InputError(f"A backtest needs at least 4 days in service, and there are {len(dates)}. Widen the dates.")
    if settings.demand_scale != 1:
        raise InputError("A backtest replays the recorded demand, so it cannot be scaled. Set the demand back to 1.")
    later = dates[int(EARLIER_SHARE * len(dates)) :][: settings.days]
    last_day = str((later[0] - datetime.timedelta(days=1)).date())
    demand = inputs._replace(log=log.select(Filters(last_day=last_day))).fit()
    if sensitivity.measured:  # a replay cannot test it, so it is the one behind the advice
        demand = replace(demand, prices=replace(demand.prices, sensitivity=sensitivity))
    problem = build_problem(demand, settings)
    tuning_s = _TUNING_SHARE * advice_seconds(problem)
    tuning, replaying, finishing = stages_of(progress, tuning_s, run_seconds(problem), tuning_s / 2)
    comparison = comparison_for(problem, advising(workers, tuning), None)
    assert isinstance(comparison, SiteComparison) and isinstance(problem.market, SiteMarket)
    simulated = comparison.long_run()

    wait_h = comparison.walk_in_options(simulated)[TODAY].wait_min / 60
    recorded = RecordedDays(
        comparison.site,
        sessions,
        (later - days.index[0]).days.to_numpy(),
        wait_h,
        Told(posted_groups=options.posted_groups, fees=options.fees),
    )
    rng = generator(settings.seed, Stream.REPLAY)
    replays = [recorded.draw(rng) for _ in range(_DRAWS)]
    result = run_problem(problem, workers, recorded.booked_days(problem.market, replays[0], rng), replaying)
    comparison.admit(result)
    comparison.workers = advising(workers, finishing)
    runs = {
        key: np.mean([recorded.sales(each, prices) for each in replays], 0) for key, prices in comparison.prices.items()
    }
    if not comparison.site.changed_since:
        runs[TODAY] = np.mean([recorded.billed(each) for each in replays], 0)
    for key, run in runs.items():  # the replayed days are too few for monthly peaks
        run[:, PEAK] = simulated[key][:, PEAK].mean()
    promised = advice_from(comparison, comparison.with_bookings(simulated)).at_best_prices
    if not promised.accounts:  # those of a first step do not hold at the best prices
        options_ahead = comparison.with_peaks(promised.options)
        free = is_free(demand, settings)
        accounts = {key: year_accounts(comparison.site, option, free) for key, option in options_ahead.items()}
        promised = replace(promised, options=options_ahead, accounts=accounts)
    replayed = replace(
        promised,
        options=comparison.with_peaks(comparison.with_bookings(runs)),
        days=len(later),
        billed_per_day=None,
        gain_ranges={},
        at_stake=None,
    )
    return Backtest(demand, list(later.date), result, promised, replayed)
