"""A price trial: weeks at two prices around today's, in a random order, from which the sensitivity can be measured.

Each price is held for a week, so that few drivers can wait for the lower one. Each fortnight has both.
"""

from __future__ import annotations

import datetime
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from numbers import Integral

import numpy as np

from pricing_core.advice.trial_margin import TrialNoise
from pricing_core.demand import YEAR_DAYS, Demand
from pricing_core.errors import InputError
from pricing_core.price_effects import FEWEST_WEEKS, WIDEST_MARGIN, Contrast, Sensitivity
from pricing_core.site import DAYS, Settings, StressScenario, within_limits
from pricing_core.walk_in import WalkInSite

WEEK_LIMITS = (4, 104)
LONGEST_TRIAL_WEEKS = 26  # that is ever advised
_NARROWER = 0.75  # a trial is worth advising if its margin is at most this share of the present one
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
        cheap, dear, today: The two prices, and today's or the nearest to it that the price limits allow. Of a tariff
            that follows the clock, they are means.
        margin: The expected half-width of the 95% interval, in points of sensitivity.
        cost: The most that it loses against today's price, within the range of sensitivities.
        expected_cost: What it loses at the sensitivity in use. Below zero, it gains.
        cost_of: "revenue" or "profit".
        measurable: Whether the site is busy enough for a trial of this length to give an answer.
        by_clock: Where today's tariff follows the clock: for `cheap`, `dear` and `today` in turn, the 24 rates of a
            weekday and then the 24 of a weekend. Every band moves by the same percent.
        sites: How many sites must take part for this `margin`.
        priced: False where today's price is not known. Only the prices' ratios to `today` then mean anything.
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
    by_clock: tuple[tuple[float, ...], ...] = ()
    sites: int = 1
    priced: bool = True


def two_prices(today: float, settings: Settings, markup: float = 0.0) -> Contrast:
    """Rates that move what an ordinary session costs by the swing. `markup` is what fees add to each unit."""
    middle = float(within_limits(np.array(today), replace(settings, price_step=None)))
    digits = 1 - math.floor(math.log10(middle))
    around = np.round(middle + round(min(_SWING * (middle + markup), middle / 2), digits) * np.array([-1, 1]), digits)
    cheap, dear = within_limits(around, settings).tolist()
    if dear < _LEAST_APART * cheap:
        raise InputError(
            "The price limits leave no two prices 5% apart near today's, so a trial would show nothing. Widen them.",
            flag="--price-floor, --price-cap, --price-step",
        )
    return Contrast(cheap, dear)


def two_shares(today: float) -> Contrast:
    """Where `today` only stands in for a price that is not known, so that nothing can be rounded or held to limits."""
    return Contrast(today * (1 - _SWING), today * (1 + _SWING))


def dear_weeks(first_dear: np.ndarray, weeks: int) -> np.ndarray:
    """Whether each week is dear, from whether each fortnight's first is."""
    return np.column_stack([first_dear, ~first_dear]).ravel()[:weeks]


def fewest_weeks(margin: Callable[[int], float], most: int = 52) -> int:
    """In whole fortnights, from 8."""
    return next((weeks for weeks in range(8, most, 2) if margin(weeks) <= _GOOD_MARGIN), most)


def can_tell(weeks: int, margin: float) -> bool:
    return bool(weeks >= FEWEST_WEEKS and margin <= 0.8 * WIDEST_MARGIN)


def narrows(sensitivity: Sensitivity, weeks: int, margin: float) -> bool:
    """Whether a trial is short enough to advise, and would tell more than is known."""
    wanted_margin = _NARROWER * (sensitivity.high - sensitivity.low) / 2
    return can_tell(weeks, margin) and weeks <= LONGEST_TRIAL_WEEKS and round(margin, 2) <= wanted_margin


def usual_weeks(sensitivity: Sensitivity, margin: Callable[[int], float]) -> int:
    """The fewest for a good margin; or, if those would not be advised, the nearest number that would."""
    fewest = fewest_weeks(margin)
    advisable = range(min(fewest, LONGEST_TRIAL_WEEKS), LONGEST_TRIAL_WEEKS + 1, 2)
    return next((weeks for weeks in advisable if narrows(sensitivity, weeks, margin(weeks))), fewest)


def next_monday(last_day: datetime.date) -> datetime.date:
    last = max(datetime.date.today(), last_day)
    return last + datetime.timedelta(days=7 - last.weekday())


def schedule_of(
    prices: Contrast, dear: np.ndarray, start: datetime.date, other_days: float = 0.0, day_type: str = "all"
) -> tuple[tuple[datetime.date, float], ...]:
    """Each day's price, from whether each week is `dear`."""
    dates = [start + datetime.timedelta(days=day) for day in range(7 * len(dear))]
    return tuple(
        (date, prices[high] if (date.weekday() >= 5) in DAYS[day_type] else other_days)
        for date, high in zip(dates, dear.repeat(7).tolist(), strict=True)
    )


class SiteTrial:
    """One site's two tariffs, and what a day at each would lose."""

    def __init__(self, demand: Demand, settings: Settings) -> None:
        self.site = site = WalkInSite(demand, settings)
        if site.price_assumed:
            self.prices = two_shares(site.today_rate)
        else:
            self.prices = two_prices(site.today_rate, site.settings, site.response.markup)
        self.banded = bool(np.ptp(site.today))
        self.felt = Contrast(*(rate + site.response.markup for rate in self.prices))  # with the fees
        self.tariffs = [self._moved(price) if self.banded else site.flat(price) for price in self.prices]
        self.walk_ins = site.draw(site.weeks_to_compare(_DRIVERS), np.random.default_rng(site.settings.seed))

    def _moved(self, mean: float) -> np.ndarray:
        digits = 1 - math.floor(math.log10(self.site.today.min()))
        return within_limits(np.round(self.site.today * mean / self.site.today_rate, digits), self.site.settings)

    def _daily_losses(self) -> np.ndarray:
        """[the sensitivity in use, its low and its high; cheap or dear]: money lost against a day at today's price."""
        site, losses = self.site, []
        for value in (site.sensitivity.value, site.sensitivity.low, site.sensitivity.high):
            scenario = StressScenario(sensitivity=value)
            days = (site.run(self.walk_ins, tariff, scenario) for tariff in (site.nearest, *self.tariffs))
            today, *tried = (site.earnings(each.mean(axis=0)) for each in days)
            losses.append(today - np.array(tried))
        return np.array(losses)

    def plan(self, dear: np.ndarray, start: datetime.date, margin: float, sites: int = 1) -> TrialPlan:
        """`dear` has a value for each week."""
        site, demand = self.site, self.site.fitted
        days = 7 * demand.days_per_year / YEAR_DAYS * np.bincount(dear, minlength=2)
        costs, usual = self._daily_losses() @ days, site.today_rate
        if not site.today_allowed:
            usual = float(within_limits(np.array(usual), site.settings))
        tariffs = (*self.tariffs, site.nearest) if self.banded else ()
        return TrialPlan(
            weeks=len(dear),
            schedule=schedule_of(self.prices, dear, start, usual, demand.day_type),
            cheap=self.prices.cheap,
            dear=self.prices.dear,
            today=usual,
            margin=round(margin, 2),
            cost=max(float(costs.max()), 0.0),
            expected_cost=float(costs[0]),
            cost_of="profit" if site.settings.effective_objective == "profit" else "revenue",
            measurable=can_tell(len(dear), margin),
            unit=site.unit,
            currency=site.currency,
            by_clock=tuple(tuple(tariff[..., 0].ravel().tolist()) for tariff in tariffs),
            sites=sites,
            priced=not site.price_assumed,
        )


def flat_plan(
    today: float, prices: Contrast, dear: np.ndarray, start: datetime.date, margin: float, currency: str
) -> TrialPlan:
    """For a site with too few sessions to fit, and so with next to nothing to lose."""
    weeks, schedule = len(dear), schedule_of(prices, dear, start)
    return TrialPlan(weeks, schedule, *prices, today, margin, 0, 0, "revenue", can_tell(weeks, margin), "kWh", currency)


def own_order(weeks: int, seed: int) -> np.ndarray:
    """Half of the fortnights begin dear, so that growth cancels out."""
    rng = np.random.default_rng(seed)
    return dear_weeks(rng.permutation(np.resize(rng.permutation([True, False]), (weeks + 1) // 2)), weeks)


def check_trial(weeks: int | None, start: datetime.date | None) -> None:
    least, most = WEEK_LIMITS
    if weeks is not None and not (isinstance(weeks, Integral) and least <= weeks <= most):
        raise InputError(f"A trial must last from {least} to {most} whole weeks, not {weeks}.", flag="--weeks")
    if start and not 2000 <= start.year < 2900:
        raise InputError(f"A trial cannot start in the year {start.year}. Check the date.", flag="--start")


def plan_trial(
    demand: Demand, settings: Settings | None = None, weeks: int | None = None, start: datetime.date | None = None
) -> TrialPlan:
    """Plan weeks at 15% below and above today's price, within the price limits, to measure the sensitivity.

    Args:
        demand: The site's, from `fit_demand`.
        settings: Its price limits, tariff and objective. The seed sets the order of the weeks.
        weeks: From 4 to 104. By default those of the advice, or else the fewest from 8 to 52 for a margin of 3 points.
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
    check_trial(weeks, start)
    trial = SiteTrial(demand, settings or Settings())
    noise = TrialNoise.of(trial.site, trial.walk_ins, trial.prices, trial.tariffs)
    weeks = weeks or usual_weeks(trial.site.sensitivity, noise.margin)
    dear = own_order(weeks, trial.site.settings.seed)
    return trial.plan(dear, start or next_monday(demand.last_day), noise.margin(weeks))
