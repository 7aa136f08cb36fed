"""From a site and its settings to the advice."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from pricing_core.advice.accounts import year_accounts
from pricing_core.advice.action import Decision, decide_action, telling_trial
from pricing_core.advice.comparison import BookedComparison, Comparison, SiteComparison
from pricing_core.advice.gain_range import gain_range_of, walk_in_ranges
from pricing_core.advice.going_back import previous_option, reviewed, would_undo
from pricing_core.advice.movers import movers_for_flat
from pricing_core.advice.options import BOOKED, OWN, PREVIOUS, TODAY, Option
from pricing_core.advice.result import Advice
from pricing_core.advice.review import LOST
from pricing_core.advice.stake import Stake, presumed_sensitivity, stake_of
from pricing_core.booked import Problem, Result, SiteMarket, Source, build_problem, dynamic_policy, run_problem
from pricing_core.errors import InputError
from pricing_core.site import Settings, Site, gross_factor, is_free, price_of
from pricing_core.workers import Progress, Workers

_FARTHEST_RISE = 1.75  # as a factor on the price at which the sensitivity was measured; beyond it the curve is a guess
_ENOUGH_OF_THE_GAIN = 2 / 3  # for a safe step to come before another trial
_PARTS_OF_THE_WAY = (1.0, 0.85, 0.7, 0.55, 0.4, 0.25)


def can_advise(problem: Problem) -> bool:
    """The published instance has no today, so there the best flat rate must be among the policies."""
    return isinstance(problem.market, SiteMarket) or "flat" in problem.settings.policies


def comparison_for(problem: Problem, workers: Workers, bookings: Result | None, effort: float = 1.0) -> Comparison:
    if not isinstance(problem.market, SiteMarket):
        if not (bookings and can_advise(problem)):
            raise InputError("The published instance has no today to compare with. Add flat to the policies.")
        return BookedComparison(problem, workers, bookings)
    return SiteComparison(problem, workers, bookings, effort)


def _billed(site: Site) -> float | None:
    demand, settings = site.demand, site.settings
    as_recorded = (settings.demand_scale, site.chargers, settings.closures) == (1, demand.chargers_today, ())
    as_recorded &= settings.contract_share is None and settings.contract_price is None
    if not (
        as_recorded
        and demand.evidence.billed_per_day
        and settings.price == price_of(demand, replace(settings, price=None))
    ):
        return None
    return demand.evidence.billed_per_day * gross_factor(demand, settings) * site.money.net_share


def _simulated_as_billed(site: Site, today: Option) -> float:
    """Today's revenue a session, for the sessions that the fit serves on the billed days."""
    sessions = site.demand.evidence.simulated_on_billed_days
    return today.revenue * sessions / today.served if sessions and today.served else today.revenue


def _judged(comparison: SiteComparison, options: dict[str, Option], key: str) -> dict[str, Any]:
    """The fields of `Advice` that come from letting the price sensitivity vary."""
    site, span = comparison.site, gain_range_of(comparison, options, key) if key != TODAY else None
    in_money = not site.price_assumed or site.settings.objective == "utilization"
    ranges = walk_in_ranges(comparison, options) | ({key: (span.low, span.high)} if span else {})
    stake = stake_of(comparison, options[TODAY].value) if in_money or not comparison.screening else Stake(0.0, 0.0)
    most = max(stake.by_any_change, *(high for name, (_, high) in ranges.items() if name != OWN))
    decision = decide_action(comparison, options, key, span, stake._replace(by_any_change=most))
    by_clock = key == "time-of-day" or (key != "flat" and decision.action == "set")  # live prices fall back on it
    if span and decision.trial:
        span = replace(span, trial_first=True, trial_weeks=decision.trial.weeks)
    return {
        "doubt": span,
        "gain_ranges": ranges,
        "decision": decision,
        "at_stake": most * site.demand.days_per_year if in_money else None,
        "movers_for_flat": movers_for_flat(comparison, options) if by_clock and not comparison.screening else None,
        "presumed_sensitivity": None if site.price_assumed or comparison.screening else presumed_sensitivity(site),
    }


def _part_of_the_way(comparison: SiteComparison, options: dict[str, Option], key: str) -> dict[str, Any] | None:
    """The fields of `Advice` for the largest step toward the best prices that is safe, if one is worth having."""
    site, best = comparison.site, comparison.prices[key]
    step = options[key].mean_price - options[TODAY].mean_price
    room = _FARTHEST_RISE * site.response.anchor_rate - options[TODAY].mean_price
    most = min(1.0, max(room, 0.0) / step) if step > 0 else 1.0
    for share in most * np.array(_PARTS_OF_THE_WAY):
        nearer = comparison.with_prices(
            key, site.rates[np.abs(site.rates - (best - (1 - share) * step)[..., None]).argmin(axis=-1)]
        )
        tried = options | nearer.options(keys=[key])
        if walk_in_ranges(nearer, {name: tried[name] for name in (TODAY, key)})[key][0] >= 0:
            judged = _judged(nearer, tried, key)
            safe = judged["decision"].reason == "safe"
            return judged | {"options": tried, "decision": Decision("part of the way")} if safe else None
    return None


def _held_back(
    comparison: SiteComparison, options: dict[str, Option], key: str, judged: dict[str, Any]
) -> dict[str, Any]:
    """After a measurement, a safe part of the change takes the place of waiting, and of too long a leap."""
    site, reason = comparison.site, judged["decision"].reason
    if not site.sensitivity.measured or key in (TODAY, BOOKED):
        return judged
    if reason == "safe" and options[key].mean_price > _FARTHEST_RISE * site.response.anchor_rate:
        judged, reason = judged | {"decision": Decision("no trial can tell")}, "no trial can tell"
    if reason == "no trial can tell":
        return _part_of_the_way(comparison, options, key) or judged
    if (
        reason == "uncertain"
        and any(site.settings.energy_cost)
        and (part := _part_of_the_way(comparison, options, key))
    ):
        whole_gain, part_gain = (each[key].over(options[TODAY]).mean for each in (options, part["options"]))
        return part if part_gain >= _ENOUGH_OF_THE_GAIN * whole_gain else judged
    return judged


def _after_review(
    comparison: SiteComparison, options: dict[str, Option], key: str, judged: dict[str, Any]
) -> dict[str, Any]:
    """The fields of `Advice` that the last change of price overrules: what was measured outranks the model."""
    site, today = comparison.site, options[TODAY]
    if not (review := reviewed(site)):
        return {}
    found: dict[str, Any] = {"review": review}
    if review.verdict == LOST and review.yearly and review.why_stay in (None, "cost unknown"):
        found |= {"at_stake": max(judged["at_stake"], -review.yearly.mean), "decision": Decision("cost unknown")}
    if review.go_back and review.yearly:
        gain = review.yearly.times(-1 / site.demand.days_per_year)
        found["options"] = options | {PREVIOUS: previous_option(comparison, review, today)}
        found["gain_ranges"] = judged["gain_ranges"] | {PREVIOUS: (gain.high, gain.low)}
        found["decision"] = Decision("go back")
    elif (
        judged["decision"].reason == "safe"
        and not site.sensitivity.measured
        and would_undo(review, options[key], today)
    ):
        plan = telling_trial(site)
        found["decision"] = Decision("uncertain", plan) if plan else Decision("no trial can tell")
    return found


def advice_from(comparison: Comparison, options: dict[str, Option] | None = None, with_range: bool = True) -> Advice:
    """Without the range it is quicker, and has the options' figures but no action."""
    problem, options = comparison.problem, options or comparison.settled()
    key, market = comparison.decide(options), problem.market
    site, accounts = None, {}
    judged: dict[str, Any] = {"doubt": None}
    if isinstance(comparison, SiteComparison):
        site = comparison.site
        if with_range:
            judged = _held_back(comparison, options, key, _judged(comparison, options, key))
            options = judged.pop("options", options)
            judged |= _after_review(comparison, options, key, judged)
            options = judged.pop("options", options)
        accounts = {name: year_accounts(site, each, is_free(site.fitted, site.given)) for name, each in options.items()}
    return Advice(
        option=key,
        options=options,
        **judged,
        accounts=accounts,
        sensitivity=site.sensitivity if site else None,
        bookings=comparison.bookings,
        booked_policy=comparison.booked_policy,
        billed_per_day=_billed(site) if site else None,
        simulated_as_billed=_simulated_as_billed(site, options[TODAY]) if site else None,
        days=len(options[key].values) * (7 if site else 1),
        days_per_year=market.days_per_year,
        demand=site.fitted if site else None,
        settings=problem.settings,
        currency=market.currency,
        unit=market.unit,
        price_assumed=bool(site and site.price_assumed),
        today_allowed=comparison.today_allowed,
        warnings=problem.warnings,
    )


def _most_with_plenty(comparison: SiteComparison) -> float:
    """A day's objective if a charger were always free and each driver's price were the best for their hour and stay."""
    site, walk_ins = comparison.site, comparison.walk_ins
    slope, intercept = site.worth(walk_ins)
    paying = slope > 0
    if not paying.any():
        return 0.0
    costs = -intercept[paying] / slope[paying]
    knots = np.linspace(costs.min(), costs.max(), 50)
    # The best gain is convex in the cost, so straight lines between knots lie above it.
    best = np.maximum(site.demand_ratio(site.rates) * (site.rates - knots[:, None]), 0).max(axis=1)
    free = np.maximum(intercept[~paying], 0).sum()
    return float(slope[paying] @ np.interp(costs, knots, best) / site.most_demand_ratio + free) / walk_ins.days


def bookings_could_win(comparison: SiteComparison, options: dict[str, Option]) -> bool:
    """No booking system can beat a site that is never full. If that would not change the advice, neither can they."""
    advised = comparison.options(keys=[key := comparison.decide(options)])[key].value
    return _most_with_plenty(comparison) - advised >= comparison.problem.settings.margin_percent / 100 * abs(advised)


def only_dynamic(problem: Problem) -> Problem:
    """Without the yardsticks, which the advice does not need."""
    policy = dynamic_policy(problem.settings.policies) or "mcts"
    return replace(problem, settings=replace(problem.settings, policies=(policy,), flat_price=None))


def decided(
    problem: Problem, workers: Workers, progress: Progress | None = None
) -> tuple[Comparison, dict[str, Option]]:
    """The options that bear on the advice. Bookings are searched only where they could change it."""
    if not isinstance(problem.market, SiteMarket):
        problem = replace(problem, settings=replace(problem.settings, policies=("flat", "time-of-day", "mcts")))
        comparison = comparison_for(problem, workers, run_problem(problem, workers, progress=progress))
        return comparison, comparison.settled()
    comparison = comparison_for(problem, workers, None)
    assert isinstance(comparison, SiteComparison)
    runs = comparison.long_run()
    if dynamic_policy(problem.settings.policies) and bookings_could_win(comparison, comparison.walk_in_options(runs)):
        comparison.admit(run_problem(only_dynamic(problem), workers, progress=progress))
    return comparison, comparison.with_bookings(runs)


def advise(
    source: Source, settings: Settings | None = None, *, bookings: bool = True, threads: int | None = None
) -> Advice:
    """Measure every option against the site as it runs today, and decide what to do.

    The best option is the simplest that no later one is shown to beat by `settings.margin_percent`. Its prices are to
    be set only if the advice's `action` says so.

    Args:
        source: A fitted `Demand`, or the `Published` instance.
        settings: Levers and assumptions. `days` and `policies` apply to the booked simulation.
        bookings: Whether to simulate bookings too. Without them a site takes under a second.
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
