"""From a change in a site's timeline to the weeks that can be compared across it.

1. Number the weeks from the first day at the new prices, and keep the days near it that count.
2. Leave out days on which the site had a different capacity, since a fault would look like a fall in demand.
3. Sum each week's sessions, energy, payments and hours over the days that are left. A week with days missing carries
   the share of an ordinary week's energy that its days hold.
4. Note how busy the file's other sites were on the same days. They are the control for the season.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from pricing_core.price_effects.change import PostedTariff, PriceChange, WeekSold
from pricing_core.price_effects.elsewhere import Elsewhere, elsewhere
from pricing_core.price_effects.exposure import Starts, count_starts
from pricing_core.price_effects.network import AllSites, site_and_speed
from pricing_core.tariffs import Charges, Sides, ordinary_bill, overstay_fee
from pricing_core.usage import in_use, spans

_LEAST_SHARE_OF_A_WEEK = 0.3
_SAME_CAPACITY = 0.03  # numbers of chargers that differ by a smaller share count as equal
_FEW_MISSING = 0.25  # the share of the chargers whose absence does not matter, if drivers seldom need them
_SELDOM = 0.02  # of the arrivals
_LARGE_SESSION_QUANTILE = 0.98  # a session's energy is capped at twice this quantile
_MOST_TIMES_DUE = 5  # a bill is capped at this multiple of what the posted tariff asks
_POINTS_OF_A_STAY = np.linspace(0.1, 0.9, 5)  # the moments among which a session's energy is shared
_CONTINUITY_CORRECTION = 0.5  # added to counts, so that an empty week has a logarithm
_TINY = 1e-9  # keeps a divisor above zero


@dataclass(frozen=True)
class SiteLog:
    """One site's log, as far as it bears on what a price did. The arrays have a value for each day."""

    charges: Charges
    find_working: Callable[[], np.ndarray]  # slow, and needless where the price never moved
    used: np.ndarray  # whether the day counts
    others: AllSites | None

    @cached_property
    def working(self) -> np.ndarray:
        """Chargers in service."""
        return self.find_working()

    def starts(self, sides: list[np.ndarray]) -> Starts:
        charges = self.charges
        chargers = int(np.ceil(self.working.max()))
        used_sides = [side & self.used for side in sides]
        return count_starts(charges.sessions, charges.origin, charges.answering, used_sides, chargers)

    def date(self, day: int) -> pd.Timestamp:
        return self.charges.first_day + pd.Timedelta(days=int(day))


class _DailySales(NamedTuple):
    """Each array has a value for each day."""

    sessions: np.ndarray
    energy_kwh: np.ndarray
    paid: np.ndarray
    hours: np.ndarray
    starts: np.ndarray
    usual_starts: np.ndarray


def _capped_energy(sessions: pd.DataFrame) -> np.ndarray:
    """Each session's kWh: the mean where blank, 1 if all are, and never so much that one bad reading makes a week."""
    kwh = sessions["energy_kwh"].to_numpy(float)
    if not (kwh > 0).any():
        return np.ones(len(kwh))
    most_kwh = 2 * np.quantile(kwh[kwh > 0], _LARGE_SESSION_QUANTILE)
    kwh = np.clip(kwh, 0, most_kwh)
    return np.nan_to_num(kwh, nan=np.nanmean(kwh))


def _days_of_like_capacity(sessions: pd.DataFrame, working: np.ndarray, sides: np.ndarray) -> np.ndarray:
    """The days on which the site could serve as many as on most days of both `sides`, which is [side, day]."""
    begin_h, end_h = spans(sessions)
    chargers_needed = np.quantile(in_use(begin_h, end_h, begin_h), 1 - _SELDOM)

    def days_like(chargers: float) -> np.ndarray:
        fewer = np.minimum(working, chargers)
        more = np.maximum(working, chargers)
        missing = more - fewer
        same = missing < _SAME_CAPACITY * more
        enough = (fewer >= chargers_needed) & (missing <= _FEW_MISSING * more)
        return np.asarray(same | enough)

    def coverage(days: np.ndarray) -> float:
        """The product favours days on both sides. The 0.1 lets one side decide where the other has none."""
        days_by_side = np.sum(sides & days, axis=1)
        return float(np.prod(days_by_side + 0.1))

    charger_counts = np.unique(working[sides.any(axis=0)].round())
    candidates = [days_like(chargers) for chargers in charger_counts[::-1]]  # a tie goes to the most chargers
    return max(candidates, key=coverage)


def _energy_shares_by_hour(charges: Charges, kwh: np.ndarray, days: np.ndarray) -> np.ndarray:
    begin_h, end_h = spans(charges.sessions)
    stay_h = end_h - begin_h
    within = days[charges.timeline.bills.day]
    moments_h = begin_h[within, None] + stay_h[within, None] * _POINTS_OF_A_STAY
    clock_hour = moments_h.ravel().astype(int) % 24
    weights = kwh[within].repeat(len(_POINTS_OF_A_STAY))
    by_hour = np.bincount(clock_hour, weights, minlength=24) + _TINY
    return np.asarray(by_hour / by_hour.sum())


def _posted_tariff(charges: Charges, kwh: np.ndarray, days: np.ndarray) -> PostedTariff:
    timeline = charges.timeline
    last_day = np.flatnonzero(days)[-1]
    rates = timeline.by_hour(days)
    only_an_average = False
    if rates is None:
        rates = np.full(48, float(timeline.rates[last_day]))
        only_an_average = bool(timeline.average[last_day])
    return PostedTariff(
        rates=tuple(rates.tolist()),
        only_an_average=only_an_average,
        energy_by_hour=tuple(_energy_shares_by_hour(charges, kwh, days).round(5).tolist()),
        fees=timeline.fees_on(days),
        markup=float(timeline.markups[last_day]),
    )


def _posted_bills(charges: Charges, kwh: np.ndarray, sides: Sides) -> np.ndarray:
    """What each session owes at the posted tariff of its side of the change. It is 0 on other days."""
    timeline = charges.timeline
    due = np.zeros(len(kwh))
    for side in sides:
        fees = timeline.fees_on(side)
        rate = timeline.rates[side][-1]
        bills = ordinary_bill(fees, rate * kwh, timeline.minutes) + overstay_fee(fees, timeline.minutes)
        due = np.where(side[timeline.bills.day], bills, due)
    return due


def _amounts_paid(charges: Charges, kwh: np.ndarray, sides: Sides) -> np.ndarray:
    """What each session paid. A blank counts at the posted tariff, or on contract at one rate on both sides."""
    timeline = charges.timeline
    billed = charges.payers.billed
    on_contract = ~charges.payers.posted
    due = _posted_bills(charges, kwh, sides)

    # A bill shrinks with its energy where that was capped, and is then capped itself.
    share_kept = np.where(billed.kwh > kwh, kwh / np.maximum(billed.kwh, _TINY), 1)
    paid = np.clip(billed.amount, 0, None) * share_kept
    floor_of_due = due.max(initial=0) / _MOST_TIMES_DUE + due.mean()  # so that no cap is below the largest bill due
    paid = np.minimum(paid, _MOST_TIMES_DUE * np.maximum(due, floor_of_due))

    if billed.shows_a_price:
        price_was_typed = timeline.typed[timeline.bills.day]
        paid[price_was_typed & ~on_contract] = np.nan
    else:
        paid[:] = np.nan

    known_contracts = on_contract & ~np.isnan(paid) & (kwh > 0)
    if known_contracts.any():
        contract_rate = paid[known_contracts].sum() / kwh[known_contracts].sum()
    else:
        contract_rate = timeline.prices[sides.before][-1]
    imputed = np.where(on_contract, contract_rate * kwh, due)
    return np.where(np.isnan(paid), imputed, paid)


def _daily_sales(log: SiteLog, kwh: np.ndarray, sides: Sides, comparable: np.ndarray) -> _DailySales:
    timeline = log.charges.timeline
    day = timeline.bills.day
    length = len(log.used)
    starts = log.starts(list(comparable))
    return _DailySales(
        sessions=np.bincount(day, minlength=length),
        energy_kwh=np.bincount(day, kwh, length),
        paid=np.bincount(day, _amounts_paid(log.charges, kwh, sides), length),
        hours=np.bincount(day, timeline.minutes / 60, length),
        starts=starts.seen,
        usual_starts=starts.usual,
    )


def _weekday_shares(values: np.ndarray, counted: np.ndarray) -> np.ndarray:
    """For each day, the share of an ordinary week's total that falls on its day of the week."""
    weekday = np.arange(len(values)) % 7
    totals = np.bincount(weekday, values * counted, minlength=7)
    days = np.bincount(weekday, counted, minlength=7)
    means = totals / days.clip(1)
    return np.asarray(means[weekday] / max(means.sum(), _TINY))


def _total(values: np.ndarray) -> float:
    return float(values.sum().round(2))


def _with_control(week: WeekSold, others: Elsewhere, days: np.ndarray, counted: np.ndarray) -> WeekSold:
    """Add how busy the other sites were on these days, against what is usual for such days of the week."""
    daily_level = others.seen / others.usual.clip(_TINY)
    weekday_factor = 7 * _weekday_shares(daily_level, counted)
    seen = others.seen[days].sum() + _CONTINUITY_CORRECTION
    expected = others.usual[days] @ weekday_factor[days] + _CONTINUITY_CORRECTION
    return replace(week, elsewhere=round(float(seen / expected), 5), elsewhere_variance=round(float(1 / seen), 6))


def _weekly_sales(
    sales: _DailySales, week_number: np.ndarray, counted: np.ndarray, others: Elsewhere | None
) -> tuple[WeekSold, ...]:
    share_of_week = _weekday_shares(sales.energy_kwh, counted)
    weeks = []
    for number in np.unique(week_number[counted]).tolist():
        days = counted & (week_number == number)
        share = float(share_of_week[days].sum())
        if share < _LEAST_SHARE_OF_A_WEEK:
            continue
        week = WeekSold(
            number=number,
            share=round(share, 4),
            sessions=int(sales.sessions[days].sum()),
            energy_kwh=_total(sales.energy_kwh[days]),
            paid=_total(sales.paid[days]),
            hours=_total(sales.hours[days]),
            starts=_total(sales.starts[days]),
            usual_starts=_total(sales.usual_starts[days]),
        )
        if others:
            week = _with_control(week, others, days, counted)
        weeks.append(week)
    return tuple(weeks)


def _days_unrecorded(daily_sessions: np.ndarray, sides: Sides) -> int:
    """The empty days between the last session at the old prices and the first at the new."""
    has_sessions = daily_sessions > 0
    last_before = np.flatnonzero(sides.before & has_sessions).max(initial=0)
    first_after = np.argmax(sides.after & has_sessions)
    return int(np.sum(~has_sessions[last_before:first_after]))


def weeks_around(log: SiteLog, sides: Sides, most_before: int, most_after: int) -> tuple[PriceChange, bool]:
    """The change between two paid tariffs, and whether the file shows that the other sites kept their prices."""
    charges = log.charges
    change_day = int(sides.after.argmax())
    week_number = (np.arange(len(log.used)) - change_day) // 7
    in_window = (week_number >= -most_before) & (week_number < most_after)
    near = np.array(sides) & log.used & in_window  # [side, day]
    comparable = near
    if near.any():
        comparable = near & _days_of_like_capacity(charges.sessions, log.working, near)

    others = None
    has_both_sides = comparable.any(axis=1).all()
    if log.others and has_both_sides:
        site, _ = site_and_speed(charges.sessions)
        others = elsewhere(log.others, site, charges.first_day, comparable)
    others_moved = others.moved.round(6).tolist() if others else []

    kwh = _capped_energy(charges.sessions)
    sales = _daily_sales(log, kwh, sides, comparable)
    size_factor = float(np.mean(kwh**2) / np.mean(kwh) ** 2)
    in_trial = charges.timeline.in_trial
    change = PriceChange(
        since=log.date(change_day).date(),
        old=_posted_tariff(charges, kwh, sides.before),
        new=_posted_tariff(charges, kwh, sides.after),
        weeks=_weekly_sales(sales, week_number, comparable.any(axis=0), others),
        other_sites=len(others_moved),
        size_factor=max(1.0, round(size_factor, 3)),
        days_left_out=int(near.sum() - comparable.sum()),
        after_a_trial=bool(in_trial[:change_day].any() and not in_trial[change_day:].any()),
        others_moved=tuple((log_ratio, variance) for log_ratio, variance in others_moved),
        days_unrecorded=_days_unrecorded(sales.sessions, sides),
    )
    return change, bool(others and others.priced)
