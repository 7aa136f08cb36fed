"""Did the last change of price work?

With m the objective for each kWh sold before and after, and e^δ the energy sold over what the old prices would have
sold, the gain is  m_after · e^δ / m_before − 1.  Both sides are counted at today's costs, so a change of costs is no
part of it. The bills give m almost exactly, and nearly all the doubt is in δ.
"""

from __future__ import annotations

import datetime
import math
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from pricing_core.demand import YEAR_DAYS
from pricing_core.price_effects import PostedTariff, PriceChange, Step, energy_step, fees_times
from pricing_core.site import Site, gross_factor, with_vat
from pricing_core.statistics import Estimate
from pricing_core.tariffs import Fees

WEEKS_A_YEAR = YEAR_DAYS / 7
PAID, LOST, TOO_EARLY = "paid", "lost", "too early to tell"
_FEWEST_WEEKS, _FEWEST_SESSIONS = 3, 20  # on each side
_MOST_ELASTIC = 7.0  # half the drivers lost at 10% dearer
_SLACK = 0.03  # on the log of the energy, for what else a change of tariff may do
_LONGEST_GAP = 42  # days with no session, across which only other sites can tell the price from the season
_SOLD = ["sessions", "energy_kwh", "paid", "energy_cost", "hours"]


@dataclass(frozen=True, eq=False, kw_only=True)
class Review:
    """What the last lasting change of price did to the objective. None stands for what cannot be had.

    Attributes:
        change: Its date, its prices and its weeks.
        verdict: "paid" or "lost" if the whole interval lies on that side of 0, and otherwise "too early to tell".
        percent, yearly: The gain over the old prices, with its 95% interval. A year is at the pace of the weeks since.
        energy_percent: The change in the energy sold.
        more_weeks: About how many more it needs, if the gain is as estimated. None if waiting will not settle it.
        obstacle: Why there are no figures: "few before", "few after", "chargers", "gap" or "other cause".
        weeks: `start`, `after`, `earned` and `at_old_prices` with its `low` and `high`, each for a whole week.
        old_prices, new_prices: [weekday or weekend, hour], per unit of the tariff, as drivers pay them.
        old_fees, new_fees: Likewise.
        expected_percent: The gain that the model gives for the weeks before, and the sensitivity as known then.
        why_stay: What would speak against going back: "long ago", "other settings", "price limits", "cost unknown" or
            "vat unknown".
        if_undone: What going back would add in a week, to the sessions, energy_kwh, paid, energy_cost and hours.
    """

    change: PriceChange
    old_prices: np.ndarray
    new_prices: np.ndarray
    old_fees: Fees = field(default_factory=Fees)
    new_fees: Fees = field(default_factory=Fees)
    verdict: str = TOO_EARLY
    percent: Estimate | None = None
    yearly: Estimate | None = None
    energy_percent: float | None = None
    more_weeks: int | None = None
    obstacle: str | None = None
    weeks: pd.DataFrame | None = None
    if_undone: dict[str, float] = field(default_factory=dict)
    expected_percent: float | None = None
    why_stay: str | None = None

    @property
    def go_back(self) -> bool:
        """Whether the action is to set the old prices again."""
        return self.verdict == LOST and not self.why_stay


def _posted(site: Site, tariff: PostedTariff) -> np.ndarray:
    units_a_kwh = site.today_rate / (site.settings.price or 1)
    rates = [with_vat(rate, site.fitted, site.given) for rate in tariff.rates]
    return (np.reshape(rates, (2, 24)) * units_a_kwh).round(10)


def _weeks(site: Site, change: PriceChange) -> pd.DataFrame:
    """The record's weeks, with what drivers paid, what the energy would cost today, and the objective."""
    weeks = pd.DataFrame(map(vars, change.weeks))
    weeks["after"] = weeks["number"] >= 0
    weeks["paid"] *= gross_factor(site.fitted, site.given)
    by_hour = np.resize(site.money.cost_by_hour, 24)
    old, new = (np.average(by_hour, weights=np.add(side.energy_by_hour, 1e-12)) for side in (change.old, change.new))
    weeks["energy_cost"] = weeks["energy_kwh"] * np.where(weeks["after"], new, old)
    earned = site.money.earnings(site.money.accounts(weeks["paid"], weeks["energy_cost"], weeks["sessions"]))
    return weeks.assign(value=weeks["hours"] if site.settings.effective_objective == "utilization" else earned)


def _too_few(review: Review, last_day: datetime.date) -> Review | None:
    change = review.change
    before, after = ([week.sessions for week in change.weeks if (week.number >= 0) == side] for side in (False, True))
    few_before, few_after = (len(side) < _FEWEST_WEEKS or sum(side) < _FEWEST_SESSIONS for side in (before, after))
    if not (few_before or few_after):
        return None
    weeks_since = ((last_day - change.since).days + 1) // 7
    if change.days_left_out >= 7 and (few_before or weeks_since >= _FEWEST_WEEKS):
        return replace(review, obstacle="chargers")
    if few_before:
        return replace(review, obstacle="few before")
    for_sessions = math.ceil((_FEWEST_SESSIONS - sum(after)) * len(before) / sum(before))
    return replace(review, obstacle="few after", more_weeks=max(_FEWEST_WEEKS - len(after), for_sessions, 1))


def _within_reason(change: PriceChange, step: Estimate) -> Estimate | None:
    """Dearer hours never draw more drivers, and no price moves them without limit. None if price cannot be the cause.

    An estimate beyond those bounds is moved to them, and keeps its margin on the other side.
    """
    moves = change.price_moves
    least, most = -_MOST_ELASTIC * max(moves.max(), 0) - _SLACK, -_MOST_ELASTIC * min(moves.min(), 0) + _SLACK
    if step.high < least or step.low > most:
        return None
    mean, margin = float(np.clip(step.mean, least, most)), step.high - step.mean
    return Estimate(mean, max(mean - margin, least), min(mean + margin, most))


def _per_kwh(side: pd.DataFrame) -> tuple[float, float]:
    """The objective for each kWh, and a 95% margin for the mix of hours and drivers, which weeks share in part."""
    mean = side["value"].sum() / side["energy_kwh"].sum()
    error = (side["value"] - mean * side["energy_kwh"]).std() * math.sqrt(len(side)) / side["energy_kwh"].sum()
    return float(mean), 3 * float(error)


def _widened(gains: np.ndarray, margin: float) -> Estimate:
    """From the gain at the step's estimate and at its ends."""
    mean, below, above = gains[0], gains[0] - gains.min(), gains.max() - gains[0]
    return Estimate(float(mean), float(mean - math.hypot(below, margin)), float(mean + math.hypot(above, margin)))


def _more_weeks(step: Step, old: float, new: float) -> int | None:
    """Until the interval of the step no longer holds the one at which the change would break even."""
    if old * new <= 0:
        return None
    found, even = step.log_ratio, math.log(old / new)
    margin = found.high - found.mean if even > found.mean else found.mean - found.low
    if margin == 0:  # the estimate lies at a bound
        return None
    return next((weeks for weeks, width in step.narrowing.items() if width * margin <= abs(even - found.mean)), None)


def _drawn(weeks: pd.DataFrame, change: PriceChange, step: Step, weekly: Estimate, old: float) -> pd.DataFrame:
    """The weeks since are moved as one, so that their mean gap is the gain."""
    earned, after = weeks["value"] / weeks["share"], weeks["after"].to_numpy()
    without = old * step.without * (weeks["energy_kwh"] / weeks["share"]).to_numpy()
    without[after] += np.average((earned - without)[after], weights=weeks["share"][after]) - weekly.mean
    start = pd.Timestamp(change.since) + pd.to_timedelta(7 * weeks["number"], "D")
    low, high = (np.where(after, without + weekly.mean - end, np.nan) for end in (weekly.high, weekly.low))
    return pd.DataFrame({"start": start, "after": after, "earned": earned, "at_old_prices": without}).assign(
        low=low, high=high
    )


def review_of(site: Site) -> Review | None:
    """None if the log holds no lasting change of price."""
    if not (change := site.fitted.last_change):
        return None
    old_fees, new_fees = (
        fees_times(side.fees, gross_factor(site.fitted, site.given)) for side in (change.old, change.new)
    )
    prices = _posted(site, change.old), _posted(site, change.new)
    review = Review(change=change, old_prices=prices[0], new_prices=prices[1], old_fees=old_fees, new_fees=new_fees)
    if early := _too_few(review, site.fitted.last_day):
        return early
    if change.days_unrecorded > _LONGEST_GAP and not change.other_sites:
        return replace(review, obstacle="gap")
    weeks, step = _weeks(site, change), energy_step(change)
    before, after = weeks[~weeks["after"]], weeks[weeks["after"]]
    log_ratio = _within_reason(change, step.log_ratio)
    if log_ratio is None or not (before["energy_kwh"].any() and after["energy_kwh"].any()):
        return replace(review, obstacle="other cause")
    step = step._replace(log_ratio=log_ratio)

    (old, old_margin), (new, new_margin) = _per_kwh(before), _per_kwh(after)
    sold = after[_SOLD].sum() / after["share"].sum()
    kwh_without = sold["energy_kwh"] * np.exp(-np.array([step.log_ratio.mean, step.log_ratio.low, step.log_ratio.high]))
    gains = new * sold["energy_kwh"] - old * kwh_without
    margin = math.hypot(new_margin * sold["energy_kwh"], old_margin * kwh_without[0])
    weekly = _widened(gains, margin)
    percent = _widened(gains / (old * kwh_without), margin / (old * kwh_without[0])).times(100) if old > 0 else None
    ranges = [each for each in (weekly, percent) if each]
    verdict = PAID if all(r.above_zero for r in ranges) else LOST if all(r.below_zero for r in ranges) else TOO_EARLY
    return replace(
        review,
        verdict=verdict,
        percent=percent,
        yearly=weekly.times(WEEKS_A_YEAR),
        energy_percent=100 * math.expm1(step.log_ratio.mean),
        more_weeks=_more_weeks(step, old, new) if verdict == TOO_EARLY else None,
        weeks=_drawn(weeks, change, step, weekly, old),
        if_undone=(before[_SOLD].sum() * kwh_without[0] / before["energy_kwh"].sum() - sold).to_dict(),
    )
