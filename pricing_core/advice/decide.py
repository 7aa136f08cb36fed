"""From a site and its settings to the advice."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from pricing_core.advice.accounts import billed_per_day, simulated_as_billed, year_accounts
from pricing_core.advice.action import (
    COST_UNKNOWN,
    FIRST_STEP,
    PART_OF_THE_WAY,
    VAT_UNKNOWN,
    decide_action,
    fixed_tariff,
)
from pricing_core.advice.case import SiteCase
from pricing_core.advice.comparison import REFERENCE, BookedComparison, Comparison, SiteComparison
from pricing_core.advice.follow_up import follow_up_of
from pricing_core.advice.gain_range import gain_range_of
from pricing_core.advice.going_back import previous_option
from pricing_core.advice.movers import movers_for_flat
from pricing_core.advice.options import BOOKED, NEAREST, PREVIOUS, TODAY, Option
from pricing_core.advice.result import Advice
from pricing_core.advice.review import LOST
from pricing_core.advice.stake import presumed_sensitivity
from pricing_core.booked import Problem, Result, SiteMarket, Source, build_problem, dynamic_policy, run_problem
from pricing_core.errors import InputError
from pricing_core.progress import CountingWorkers, unreported
from pricing_core.site import Settings, is_free
from pricing_core.workers import Progress, Workers

_SECONDS = 1.0  # of processor time, at any site
_SECONDS_A_REQUEST_AND_CHARGER = 3.3e-5  # more, for each of a day's requests times the chargers
_SLOWER_UNDER_A_LIMIT = 2.0  # where every play of the drivers must share out the power
_STEPS = 300  # each about one play of the drivers


def advice_seconds(problem: Problem) -> float:
    """Rough processor time to tune and compare the options without bookings. The published instance has none."""
    if not isinstance(problem.market, SiteMarket):
        return 0.0
    seconds = _SECONDS + _SECONDS_A_REQUEST_AND_CHARGER * problem.grid.requests * problem.market.chargers
    return seconds * _SLOWER_UNDER_A_LIMIT if problem.settings.power_limit else seconds


def advising(workers: Workers, progress: Progress | None) -> Workers:
    """The same workers, which report how far one advice has come."""
    return CountingWorkers(workers, progress or unreported, "advice", _STEPS)


def can_advise(problem: Problem) -> bool:
    """The research paper's example has no today, so there the best flat rate must be among the policies."""
    return isinstance(problem.market, SiteMarket) or "flat" in problem.settings.policies


def comparison_for(problem: Problem, workers: Workers, bookings: Result | None, effort: float = 1.0) -> Comparison:
    if not isinstance(problem.market, SiteMarket):
        if not (bookings and can_advise(problem)):
            raise InputError("The research paper's example has no today to compare with. Add flat to the policies.")
        return BookedComparison(problem, workers, bookings)
    return SiteComparison(problem, workers, bookings, effort)


def _figures(comparison: Comparison, options: dict[str, Option], best: str) -> Advice:
    problem, market = comparison.problem, comparison.problem.market
    advice = Advice(
        option=best,
        options=options,
        gain_by_sensitivity=None,
        sensitivity=None,
        bookings=comparison.bookings,
        booked_policy=comparison.booked_policy,
        billed_per_day=None,
        days=len(options[best].values),
        days_per_year=market.days_per_year,
        demand=None,
        settings=problem.settings,
        currency=market.currency,
        unit=market.unit,
        price_assumed=False,
        today_allowed=comparison.today_allowed,
        warnings=problem.warnings + (comparison.bookings.limit_warnings if comparison.bookings else ()),
    )
    if not isinstance(comparison, SiteComparison):
        return advice
    site, free = comparison.site, is_free(comparison.site.fitted, comparison.site.given)
    return replace(
        advice,
        accounts={key: year_accounts(site, option, free) for key, option in options.items()},
        sensitivity=site.shown_sensitivity,
        needs_going_rate=tuple(
            key
            for key, option in options.items()
            if key != PREVIOUS and comparison.site_of(key).may_be_far_below(option.mean_price)
        ),
        billed_per_day=billed_per_day(site),
        simulated_as_billed=simulated_as_billed(site, options[TODAY]),
        days=7 * advice.days,
        demand=site.fitted,
        given_settings=site.given,
        price_assumed=site.price_assumed,
        needs_vat=site.needs_vat,
    )


def _at_stake(case: SiteCase) -> float | None:
    """A year's."""
    site, review = case.site, case.review
    if (site.price_assumed or site.needs_vat) and site.settings.effective_objective != "utilization":
        return None
    most = case.stake.by_any_change * site.demand.days_per_year
    if review and review.yearly and review.verdict == LOST and review.why_stay in (None, COST_UNKNOWN, VAT_UNKNOWN):
        return max(most, -review.yearly.mean)
    return most


def _side_by_side(comparison: SiteComparison, *jobs: Callable[[], Any]) -> list[Any]:
    """In screening, the threads are busy with other sites."""
    workers = Workers(1, comparison.workers.cancel) if comparison.screening else comparison.workers
    return workers.map(lambda job: job(), jobs)


def with_action(case: SiteCase, booked: Option | None = None) -> Advice:
    """`booked` is the option in which everyone books. It is listed with the others, and decides nothing."""
    if not case.comparison.screening:  # all that the rules will ask for
        _side_by_side(
            case.comparison, lambda: [case.over_today(key) for key in case.options], lambda: (case.review, case.stake)
        )
    decision, at_stake = decide_action(case), _at_stake(case)
    trial_worth = None
    if decision.trial and at_stake is not None:
        trial_worth = case.trial_worth(decision.trial.margin) * case.site.demand.days_per_year
    before_step = case
    if decision.reason == FIRST_STEP:
        case = case.limited
    elif decision.reason == PART_OF_THE_WAY:
        assert case.step is not None
        case = case.step
    follow_up = None
    if decision.action == "set" and decision.followed not in (NEAREST, PREVIOUS):
        follow_up = follow_up_of(case, decision.held_back)
    case, to_post = fixed_tariff(case, decision)
    comparison, site, options, best, review = case.comparison, case.site, case.options, case.best, case.review

    ranges = {key: (float(case.over_today(key).min()), float(case.over_today(key).max())) for key in options}
    if booked:  # to play them again is slow, and live prices move much as they do
        options = options | {BOOKED: booked}
        gains = case.over_today(REFERENCE) + booked.over(options[REFERENCE]).mean
        ranges[BOOKED] = float(gains.min()), float(gains.max())
    explains = not comparison.screening
    by_clock = "time-of-day" in (best, to_post) and not decision.held_back  # the flat rate was not held back with it
    span, movers, presumed = _side_by_side(
        comparison,
        lambda: None if best == TODAY else gain_range_of(comparison, best, case.over_today(best)),
        lambda: movers_for_flat(comparison, options) if explains and by_clock else None,
        lambda: presumed_sensitivity(site) if explains and decision.action != "ask" else None,
    )
    changed = {key: option for key, option in before_step.options.items() if options[key] is not option}
    if explains:
        options = comparison.with_peaks(options)
    if decision.followed == PREVIOUS:
        assert review is not None and review.yearly is not None
        options = options | {PREVIOUS: previous_option(comparison, review, options[TODAY])}
        ranges[PREVIOUS] = (
            -review.yearly.high / site.demand.days_per_year,
            -review.yearly.low / site.demand.days_per_year,
        )
    return replace(
        _figures(comparison, options, best),
        decision=replace(decision, to_post=to_post),
        gain_by_sensitivity=span,
        gain_ranges=ranges,
        at_stake=at_stake,
        trial_worth=trial_worth,
        review=review,
        movers_for_flat=movers,
        presumed_sensitivity=presumed,
        follow_up=follow_up,
        best_before_step=(before_step.best, changed) if decision.held_back else None,
    )


def advice_from(comparison: Comparison, options: dict[str, Option] | None = None, with_range: bool = True) -> Advice:
    """Without the range it is quicker, and has the options' figures but no action."""
    if options is None:
        options = comparison.settled()
    best = comparison.decide(options)
    if with_range and isinstance(comparison, SiteComparison):
        return with_action(SiteCase(comparison, options, best), options.get(BOOKED))
    return _figures(comparison, options, best)


def only_dynamic(problem: Problem) -> Problem:
    """Without the yardsticks, which the advice does not need."""
    policy = dynamic_policy(problem.settings.policies) or "mcts"
    return replace(problem, settings=replace(problem.settings, policies=(policy,), flat_price=None))


def decided(
    problem: Problem, workers: Workers, progress: Progress | None = None
) -> tuple[Comparison, dict[str, Option]]:
    """The options that bear on the advice. At a site those are the ones without bookings.

    What the comparison is asked afterwards goes on to fill the same `progress`.
    """
    bookings = None
    if not isinstance(problem.market, SiteMarket):
        problem = replace(problem, settings=replace(problem.settings, policies=("flat", "time-of-day", "mcts")))
        bookings = run_problem(problem, workers, progress=progress)
    else:
        workers = advising(workers, progress)
    comparison = comparison_for(problem, workers, bookings)
    return comparison, comparison.settled()


def advise(
    source: Source, settings: Settings | None = None, *, bookings: bool = True, threads: int | None = None
) -> Advice:
    """Measure every option against the site as it runs today, and decide what to do.

    The best option is the simplest that no later one is shown to beat by `settings.margin_percent`. Its prices are to
    be set only if the advice's `action` says so.

    Args:
        source: A fitted `Demand`, or the `Published` instance.
        settings: Levers and assumptions. `days` and `policies` apply to the booked simulation.
        bookings: Whether to measure the option in which everyone books. It never changes a site's action, and
            without it a site takes under a second.
        threads: By default, one for each core. The figures do not depend on it.

    >>> import datetime
    >>> from pricing_core import Filters, fit_demand, read_sessions, sample_path
    >>> demand = fit_demand(read_sessions(sample_path()).select(Filters(site="Village")))
    >>> advice = advise(demand, bookings=False)
    >>> advice.option, advice.price(datetime.datetime(2026, 7, 1, 17, 30), chargers_free=1, option="today")
    ('today', 0.45)
    """
    problem, workers = build_problem(source, settings or Settings()), Workers(threads)
    at_a_site = isinstance(problem.market, SiteMarket)
    return advice_from(
        comparison_for(problem, workers, run_problem(problem, workers) if bookings or not at_a_site else None)
    )
