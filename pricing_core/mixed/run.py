"""Tune the policies on the planning model, let them quote to the same drivers, and play their sales at the station."""

from __future__ import annotations

import math
import time
from dataclasses import replace

import numpy as np

from pricing_core.booked import REFUSE, Published, Result, Source, run_problem
from pricing_core.errors import InputError
from pricing_core.mixed.flat import flat_fee, share_table, table_terms
from pricing_core.mixed.hours import displaced_by_hour
from pricing_core.mixed.market import FeeMarket, FeeProblem, planning_days
from pricing_core.mixed.result import BEST_FLAT, FLAT, NO_BOOKINGS, MixedResult
from pricing_core.mixed.terms import BookingTerms, terms_of
from pricing_core.mixed.weeks import BookingWeeks, DrawnWeeks, PlayedWeeks, batch_numbers, weeks_a_batch
from pricing_core.notices import Notice
from pricing_core.progress import CountingWorkers, stages_of
from pricing_core.site import Settings
from pricing_core.streams import Stream, generator
from pricing_core.walk_in import WalkInSite
from pricing_core.workers import Progress, Workers

_DYNAMIC = ("mcts", "oracle")
_TUNED_FLAT = "flat"  # its name among the booked policies
_MOST_DRIVERS = 10_000_000  # over all days: about 2 GB
_MOST_TRAINING_DAYS = 728
_FEWEST_WEEKS = 2  # a no-show is drawn from another week
_SECONDS_A_DRIVER = 5e-7  # of processor time, to play them with and without bookings
_SETUP_SECONDS = 0.5
_SECONDS_A_BOOKER_AND_CHARGER = 7e-5  # to tune MCTS, for each of a day's bookers times the chargers on offer
_SECONDS_A_QUOTE = 3e-5


def check_mixed(source: Source, settings: Settings) -> WalkInSite:
    """The site, unless the run cannot succeed or would not fit the machine."""
    if isinstance(source, Published):
        text = "The research paper's example has no walk-ins. Use a site, or give no share who book."
        raise InputError(text, flag="--booking-share")
    site = WalkInSite(source, settings)
    if site.drivers_per_day * settings.days > _MOST_DRIVERS:
        most_days = int(_MOST_DRIVERS / site.drivers_per_day)
        text = f"{settings.days:,} days of this site's drivers would not fit in memory. Simulate at most {most_days:,}."
        raise InputError(text, flag="--days")
    return site


def _stage_seconds(site: WalkInSite, with_table: bool) -> tuple[float, float, float]:
    """For the flat fee, for MCTS and the oracle, and for the table of other shares who book."""
    terms = terms_of(site)
    drivers = len(batch_numbers(site)) * 7 * weeks_a_batch(site) * site.drivers_per_day
    flat_s = _SECONDS_A_DRIVER * drivers
    a_booker_s = _SECONDS_A_BOOKER_AND_CHARGER * terms.bookable + _SECONDS_A_QUOTE * site.settings.days
    planning_s = _SETUP_SECONDS + a_booker_s * terms.share * site.drivers_per_day
    table_s = flat_s * len(table_terms(site)) / 2 if with_table else 0.0  # the play without bookings is shared
    return flat_s, planning_s, table_s


def mixed_seconds(source: Source, settings: Settings) -> float:
    """Rough processor time, with the table. A run that cannot succeed is refused here."""
    return sum(_stage_seconds(check_mixed(source, settings), with_table=True))


def _planning_market(site: WalkInSite, terms: BookingTerms) -> FeeMarket | None:
    """From weeks that are never reported. None if nobody in them asks to book."""
    rng = generator(site.settings.seed, Stream.TRAINING)
    training = DrawnWeeks(site, site.today, weeks_a_batch(site), rng)
    requests = training.offering(terms).requests
    days = planning_days(site, terms, requests, min(training.walk_ins.days, _MOST_TRAINING_DAYS))[0]
    if not any(map(len, days)):
        return None
    return FeeMarket(site, terms, days, displaced_by_hour(training, terms))


def _at_the_station(weeks: BookingWeeks, planning: Result, name: str, places: np.ndarray) -> PlayedWeeks:
    """`places` says where each request of the planning days stands among those of the weeks."""
    rungs = np.concatenate(planning.offers[name])
    quotes = np.empty(len(places))
    quotes[places] = np.where(rungs == REFUSE, np.nan, planning.problem.rates[rungs])
    agreed = np.empty(len(places), bool)
    agreed[places] = np.concatenate([planning.sold(name, index) for index in range(len(planning.days))])
    return weeks.played(quotes, agreed)


def _left_out(settings: Settings, names: tuple[str, ...]) -> list[str]:
    """Why policies that were asked for were not run."""
    notices = []
    if any(name in settings.policies and name not in names for name in _DYNAMIC):
        notices.append("Only the flat fee was run, because MCTS and the oracle need drivers who will pay to book.")
    if others := [name for name in settings.policies if name not in Settings().policies]:
        text = f"Beside walk-ins, only the flat fee, MCTS and the oracle are run, and not {', '.join(others)}."
        notices.append(Notice(text, "--policies"))
    if settings.flex_minutes:
        notices.append(Notice("Beside walk-ins, no booker moves to another start.", "--flex-minutes"))
    return notices


def run_mixed(
    source: Source, settings: Settings, workers: Workers, progress: Progress | None = None, with_table: bool = False
) -> MixedResult:
    """The flat fee, and those of MCTS and the oracle that the settings name, at today's posted prices."""
    site = check_mixed(source, settings)
    terms = terms_of(site)
    measuring, planning_fees, trying_shares = stages_of(progress, *_stage_seconds(site, with_table))
    batches = len(batch_numbers(site))

    began = time.perf_counter()
    measured = flat_fee(site, workers=CountingWorkers(workers, measuring, "break-even fee", 2 * batches))
    seconds = {FLAT: time.perf_counter() - began}

    count = max(math.ceil(settings.days / 7), _FEWEST_WEEKS)
    weeks = DrawnWeeks(site, site.today, count, generator(settings.seed, Stream.REPORTED)).offering(terms)
    no_quotes = np.full(len(weeks.requests.rank), np.nan)
    played = {FLAT: weeks.at_the_flat_fee(), NO_BOOKINGS: weeks.played(no_quotes, np.zeros(len(no_quotes), bool))}

    dynamic = [name for name in _DYNAMIC if name in settings.policies]
    market = _planning_market(site, terms) if dynamic and terms.fee > 0 and terms.share > 0 else None
    planning = None
    best_flat_fee = None
    if market is not None:
        problem = FeeProblem.of(market, [_TUNED_FLAT, *dynamic])
        days, places = planning_days(site, terms, weeks.requests, weeks.walk_ins.days)
        planning = run_problem(problem, workers, days, planning_fees)
        played[BEST_FLAT] = _at_the_station(weeks, planning, _TUNED_FLAT, places)
        best_flat_fee = float(problem.rates[planning.policies[_TUNED_FLAT].rungs[0]])  # type: ignore[attr-defined]
        for name in dynamic:
            played[name] = _at_the_station(weeks, planning, name, places)
            seconds[name] = planning.seconds[name]

    names = tuple(seconds)
    result = MixedResult(
        flat_fee=measured,
        names=names,
        days=settings.days,
        weeks=weeks,
        played=played,
        best_flat_fee=best_flat_fee,
        seconds=seconds,
        warnings=(*site.warnings, *measured.warnings, *_left_out(settings, names)),
        table=None,
        planning=planning,
    )
    if not with_table:
        return result
    counting = CountingWorkers(workers, trying_shares, "shares who book", (1 + len(table_terms(site))) * batches)
    return replace(result, table=share_table(site, workers=counting))


def simulate_beside_walk_ins(
    demand: Source, settings: Settings | None = None, *, table: bool = False, threads: int | None = None
) -> MixedResult:
    """Let some of a site's drivers book for a fee, while the rest walk in.

    Args:
        demand: A site, as `fit_demand` returns it.
        settings: With `booking_share`, `booking_fee`, `bookable` and `hold_minutes`. By default a fifth book, for about
            a tenth of a usual bill, and a third of the chargers can be booked at once.
        table: Whether to try 10%, 20% and 30% who book as well, each with several limits on the bookings at once.
        threads: How many to use; by default one for each core. It never changes a result.

    Returns:
        A `MixedResult`. Its `flat_fee` has the break-even fee, and its `summary()` each policy's means a day.
    """
    return run_mixed(demand, settings or Settings(), Workers(threads), with_table=table)
