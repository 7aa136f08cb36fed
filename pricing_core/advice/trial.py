"""A price trial: days at two prices around today's, in a random order, from which the sensitivity can be measured.

The log ratio of demand at two prices has the variance Σ (1/n + c²) / days over both, where n is a day's paying starts
in open time, and c is the share by which days differ for reasons other than weekday and season.
"""

from __future__ import annotations

import datetime
import math
from dataclasses import dataclass, replace
from numbers import Integral

import numpy as np
from scipy import linalg, special

from pricing_core.demand import FEWEST_A_DAY, FEWEST_DAYS, WIDEST_MARGIN, Contrast, Demand, openings, season_and_week
from pricing_core.errors import InputError
from pricing_core.site import DAYS, Settings, StressScenario, within_limits
from pricing_core.station import plugged_in_h
from pricing_core.walk_in import WalkIns, WalkInSite

WEEK_LIMITS = (4, 104)
_ADVISED_WEEKS = range(8, 53, 2)  # whole fortnights, so that every weekday meets both prices equally often
_SWING, _LEAST_APART = 0.15, 1.05
_GOOD_MARGIN = 3.0  # half that of the plausible range
_DRIVERS = 60_000


@dataclass(frozen=True)
class TrialPlan:
    """A price trial, as `plan_trial` returns it.

    Prices are per `unit` of the tariff, with VAT. Costs are in `currency`, for the whole trial.

    Attributes:
        weeks: Its length.
        schedule: Each day's date and price, from midnight at the site. Days that were not fitted keep today's.
        cheap, dear, today: The two prices, and today's. Of a tariff that follows the clock, `today` is the mean.
        margin: The expected half-width of the 95% interval, in points of sensitivity.
        cost: The most that it loses against today's price, within the range of sensitivities.
        expected_cost: What it loses at the sensitivity in use. Below zero, it gains.
        cost_of: "revenue" or "profit".
        measurable: Whether the site is busy enough for a trial of this length to give an answer.
    """

    weeks: int
    schedule: tuple[tuple[datetime.date, float], ...]
    cheap: float
    dear: float
    today: float
    margin: float
    cost: float
    expected_cost: float
    cost_of: str
    measurable: bool
    unit: str
    currency: str


def _two_prices(today: float, settings: Settings) -> Contrast:
    middle = float(within_limits(np.array(today), replace(settings, price_step=None)))
    digits = 1 - math.floor(math.log10(middle))
    around = np.round(middle + round(_SWING * middle, digits) * np.array([-1, 1]), digits)
    cheap, dear = within_limits(around, settings).tolist()
    if dear < _LEAST_APART * cheap:
        raise InputError(
            "The price limits leave no two prices 5% apart near today's, so a trial would show nothing. Widen them.",
            flag="--price-floor, --price-cap, --price-step",
        )
    return Contrast(cheap, dear)


def _dear_days(weeks: int, seed: int) -> np.ndarray:
    """Each second week mirrors the one before. An order with long spells at one price is drawn again."""
    rng = np.random.default_rng(seed)
    while True:
        first = rng.permuted(np.tile(np.arange(7) < 3, ((weeks + 1) // 2, 1)), axis=1)
        first ^= rng.random((len(first), 1)) < 0.5
        dear = np.hstack([first, ~first]).ravel()[: 7 * weeks]
        if np.mean(dear[1:] != dear[:-1]) > 0.45:
            return dear


def _paying(site: WalkInSite, walk_ins: WalkIns, rate: float) -> tuple[float, float]:
    """A day's paying sessions, and those of them that start in open time."""
    visits, _ = site.visits(walk_ins, site.flat(rate))
    served = np.flatnonzero(visits.charger >= 0)
    begin_h = plugged_in_h(site.station, walk_ins.drivers, visits)
    served = served[np.argsort(begin_h[served], kind="stable")]
    if not len(served):
        return 0.0, 0.0
    fresh = openings(begin_h[served], (begin_h + walk_ins.drivers.stay_h)[served], site.chargers).fresh
    pays = walk_ins.drivers.budget_rank[served] >= 0
    return float(pays.sum() / walk_ins.days), float(np.sum(pays & fresh) / walk_ins.days)


def _unexplained(demand: Demand, passed_on: float) -> float:
    """c², from the recorded days. Full chargers pass on only a share of each swing in demand to the sessions."""
    day = np.flatnonzero(np.array(list(demand.evidence.daily_status)) == "U")[-364:]
    counts = np.array(demand.evidence.daily_sessions, float)[day]
    if len(day) < FEWEST_DAYS:
        return demand.day_cv**2
    price = np.nan_to_num(np.array(demand.prices.daily, float))[day] if demand.prices else np.zeros(len(day))
    weekday = (day + demand.first_day.weekday()) % 7
    kinds = np.eye(7)[weekday] if demand.day_levels else (weekday >= 5) * bool(demand.week)
    in_the_fit = np.column_stack([np.ones(len(day)), kinds, price])

    def variance_left(columns: np.ndarray) -> float:
        beta, _, rank, _ = linalg.lstsq(columns, counts, cond=1e-9)
        return float(np.sum((counts - columns @ beta) ** 2) / (len(day) - rank) / counts.mean() ** 2)

    left = variance_left(np.column_stack([in_the_fit, season_and_week(day)]))
    explained = max(variance_left(in_the_fit) - left, 0) / passed_on**2
    return max(demand.day_cv**2 - explained, left - 1 / counts.mean(), 0.0)


def _daily_losses(site: WalkInSite, walk_ins: WalkIns, prices: Contrast) -> np.ndarray:
    """[the sensitivity in use, its low and its high; cheap or dear]: money lost against a day at today's price."""
    sensitivity, losses = site.sensitivity, []
    for value in (sensitivity.value, sensitivity.low, sensitivity.high):
        tariffs, scenario = (site.today, *map(site.flat, prices)), StressScenario(sensitivity=value)
        today, *tried = (site.earnings(site.run(walk_ins, tariff, scenario).mean(axis=0)) for tariff in tariffs)
        losses.append(today - np.array(tried))
    return np.array(losses)


def _check(weeks: int | None, start: datetime.date | None) -> None:
    least, most = WEEK_LIMITS
    if weeks is not None and not (isinstance(weeks, Integral) and least <= weeks <= most):
        raise InputError(f"A trial must last from {least} to {most} whole weeks, not {weeks}.", flag="--weeks")
    if start and not 2000 <= start.year < 2900:
        raise InputError(f"A trial cannot start in the year {start.year}. Check the date.", flag="--start")


def plan_trial(
    demand: Demand, settings: Settings | None = None, weeks: int | None = None, start: datetime.date | None = None
) -> TrialPlan:
    """Plan days at 15% below and above today's price, within the price limits, so that the sensitivity can be measured.

    Args:
        demand: The site's, from `fit_demand`.
        settings: Its price limits, tariff and objective. The seed sets the order of the days.
        weeks: From 4 to 104. By default the fewest that give a margin of 3 points, from 8 to 52.
        start: The first day. By default, next Monday.

    Raises:
        InputError: The price limits leave no room, or the length or the date is impossible.

    >>> from pricing_core import Filters, fit_demand, read_sessions, sample_path
    >>> plan = plan_trial(fit_demand(read_sessions(sample_path()).select(Filters(site="Retail"))), weeks=8)
    >>> len(plan.schedule), plan.cheap, plan.dear
    (56, 0.42, 0.56)
    """
    if not isinstance(demand, Demand):
        raise InputError("A trial is planned for a real site. Use a session file or a project made from one.")
    _check(weeks, start)
    site = WalkInSite(demand, settings or Settings())
    seed = site.settings.seed
    prices = _two_prices(site.today_rate, site.settings)
    walk_ins = site.draw(site.weeks_for(_DRIVERS), np.random.default_rng(seed))
    sessions, fresh = np.maximum([_paying(site, walk_ins, rate) for rate in prices], 1e-3).T
    demand_ratios = np.maximum(site.demand_ratio(np.array(prices)), 1e-6)
    passed_on = np.clip(
        np.log(sessions[0] / sessions[1]) / max(np.log(demand_ratios[0] / demand_ratios[1]), 1e-6), 0.3, 1
    )
    variance = 2 * np.sum(1 / fresh + _unexplained(demand, passed_on))
    counted = demand.days_per_year / 365.25  # of the days, where only weekdays or weekends were fitted

    def margin(weeks: int) -> float:
        spare = 7 * weeks - season_and_week(np.arange(7 * weeks)).shape[1] - 1
        error = math.sqrt(variance / (7 * weeks * counted))
        return prices.points(float(special.stdtrit(spare, 0.975)) * error, site.sensitivity.value)

    weeks = weeks or next((each for each in _ADVISED_WEEKS if margin(each) <= _GOOD_MARGIN), _ADVISED_WEEKS[-1])
    if start is None:
        last = max(datetime.date.today(), demand.last_day)
        start = last + datetime.timedelta(days=7 - last.weekday())
    dear = _dear_days(weeks, seed)
    costs = counted * _daily_losses(site, walk_ins, prices) @ np.bincount(dear)
    dates = [start + datetime.timedelta(days=day) for day in range(len(dear))]
    usual = float(within_limits(np.array(site.today_rate), site.settings))
    rates = [
        prices[high] if (date.weekday() >= 5) in DAYS[demand.day_type] else usual
        for date, high in zip(dates, dear.tolist(), strict=True)
    ]
    return TrialPlan(
        weeks=int(weeks),
        schedule=tuple(zip(dates, rates, strict=True)),
        cheap=prices.cheap,
        dear=prices.dear,
        today=site.today_rate,
        margin=round(margin(weeks), 2),
        cost=max(float(costs.max()), 0.0),
        expected_cost=float(costs[0]),
        cost_of="profit" if site.settings.objective == "profit" else "revenue",
        measurable=bool(margin(weeks) <= 0.8 * WIDEST_MARGIN and sessions.mean() >= 1.1 * FEWEST_A_DAY),
        unit=site.unit,
        currency=site.currency,
    )
