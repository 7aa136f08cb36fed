"""After new prices are set: when to look again, and at how many sessions a day to go back.

The new prices are expected to bring n sessions a day and to gain g. Each session at the posted price that fails to come
takes its margin m from that gain, so it is gone at n − g / m sessions. Where all drivers pay the posted price, that is
today's earnings a day over m.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

from pricing_core.advice.case import SiteCase
from pricing_core.advice.options import Option
from pricing_core.demand import YEAR_DAYS
from pricing_core.site import BEYOND
from pricing_core.walk_in import WalkIns, WalkInSite

_FEWEST_WEEKS = 4  # drivers take time to notice, and a review needs three whole weeks
_MOST_WEEKS = 13
_Z_95 = 1.96


@dataclass(frozen=True, kw_only=True)
class FollowUp:
    """Sessions are means a day over the year ahead, as in the options.

    Attributes:
        first_step: Whether the prices stop short of the best ones, or go more than 30% above any in the log.
        highest_in_log: The highest rate that drivers have met.
        look_again_weeks: How long it takes to tell the expected sessions from `go_back_sessions`, up to a quarter.
        close_call: Even a quarter is too short for that, so chance alone may take the count below that point.
        sessions_today, sessions_expected: At today's prices and at the new ones.
        go_back_sessions: Below this, the new prices earn less than today's. None if no fall in sessions would do that,
            as where each session loses money today.
    """

    first_step: bool
    highest_in_log: float
    look_again_weeks: int
    close_call: bool
    sessions_today: float
    sessions_expected: float
    go_back_sessions: float | None


def _session_margin(site: WalkInSite, walk_ins: WalkIns, mean_price: float) -> float:
    """What one session at the posted price adds to the objective."""
    per_rate, per_sale = site.worth(walk_ins)
    posted = per_rate > 0
    return float((per_rate[posted] * mean_price + per_sale[posted]).mean())


def _weeks_to_tell(site: WalkInSite, expected: float, gap: float) -> int:
    """Until chance moves the mean of the sessions a day by less than `gap`, 19 times in 20."""
    demand = site.fitted
    daily_variance = expected + (demand.day_cv * expected) ** 2
    days = _Z_95**2 * daily_variance / gap**2
    days_a_week = 7 * demand.days_per_year / YEAR_DAYS
    return max(math.ceil(days / days_a_week), _FEWEST_WEEKS)


def follow_up_for(
    site: WalkInSite, walk_ins: WalkIns, today: Option, new: Option, gain: float, held_back: bool = False
) -> FollowUp:
    """For any new prices, which `gain` this much a day in the objective."""
    highest_in_log = site.rates_seen[1]
    highest = new.mean_price if new.prices is None else float(new.prices.max())
    margin = _session_margin(site, walk_ins, new.mean_price)
    go_back_sessions = None
    weeks = _FEWEST_WEEKS
    if margin > 0 and (gap := gain / margin) < new.served:
        go_back_sessions = new.served - gap
        weeks = _weeks_to_tell(site, new.served, gap)
    return FollowUp(
        first_step=held_back or round(highest / highest_in_log, 9) > 1 + BEYOND,
        highest_in_log=highest_in_log,
        look_again_weeks=min(weeks, _MOST_WEEKS),
        close_call=weeks > _MOST_WEEKS,
        sessions_today=today.served,
        sessions_expected=new.served,
        go_back_sessions=go_back_sessions,
    )


def follow_up_of(case: SiteCase, held_back: bool) -> FollowUp:
    """For the prices of `case.best`. They are `held_back` if they stop short of the best ones."""
    today = case.options[case.standing]
    new = case.options[case.best]
    return follow_up_for(case.site, case.comparison.walk_ins, today, new, case.gain(case.best), held_back)
