"""From a change in a site's timeline to the weeks that can be compared across it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from pricing_core.price_effects.change import PostedTariff, PriceChange, WeekSold
from pricing_core.price_effects.elsewhere import Elsewhere, elsewhere
from pricing_core.price_effects.exposure import Starts, count_starts
from pricing_core.price_effects.network import AllSites, site_and_speed
from pricing_core.tariffs import Charges, Sides, ordinary_bill, overstay_fee
from pricing_core.usage import in_use, spans

_LEAST_OF_A_WEEK = 0.3
_FEW_MISSING, _SELDOM = 0.25, 0.02  # a share of the chargers whose absence is no matter, if drivers seldom need them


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
        charges, chargers = self.charges, int(np.ceil(self.working.max()))
        return count_starts(
            charges.sessions, charges.origin, charges.answering, [side & self.used for side in sides], chargers
        )

    def date(self, day: int) -> pd.Timestamp:
        return self.charges.first_day + pd.Timedelta(days=int(day))


def _capped_energy(sessions: pd.DataFrame) -> np.ndarray:
    """Each session's kWh: the mean where blank, 1 if all are, and never so much that one bad reading makes a week."""
    kwh = sessions["energy_kwh"].to_numpy(float)
    if not (kwh > 0).any():
        return np.ones(len(kwh))
    kwh = np.clip(kwh, 0, 2 * np.quantile(kwh[kwh > 0], 0.98))
    return np.nan_to_num(kwh, nan=np.nanmean(kwh))


def _with_like_chargers(sessions: pd.DataFrame, working: np.ndarray, sides: np.ndarray) -> np.ndarray:
    """The days on which the site could serve as many as on most days of both sides."""
    begin_h, end_h = spans(sessions)
    needed = np.quantile(in_use(begin_h, end_h, begin_h), 1 - _SELDOM)

    def like(count: float) -> np.ndarray:
        fewer, more = np.minimum(working, count), np.maximum(working, count)
        return np.asarray((more - fewer < 0.03 * more) | ((fewer >= needed) & (more - fewer <= _FEW_MISSING * more)))

    counts = np.unique(working[sides.any(axis=0)].round())[::-1]
    return max(map(like, counts), key=lambda days: np.prod(np.sum(sides & days, axis=1) + 0.1))


def _tariff(charges: Charges, kwh: np.ndarray, days: np.ndarray) -> PostedTariff:
    timeline, last = charges.timeline, np.flatnonzero(days)[-1]
    bands, (begin_h, end_h), within = timeline.by_hour(days), spans(charges.sessions), days[timeline.bills.day]
    moments = begin_h[within, None] + (end_h - begin_h)[within, None] * np.linspace(0.1, 0.9, 5)
    by_hour = np.bincount(moments.ravel().astype(int) % 24, kwh[within].repeat(5), 24) + 1e-9
    return PostedTariff(
        rates=(float(timeline.rates[last]),) * 48 if bands is None else tuple(bands.tolist()),
        only_an_average=bool(timeline.average[last]) and bands is None,
        energy_by_hour=tuple((by_hour / by_hour.sum()).round(5).tolist()),
        fees=timeline.fees_on(days),
        markup=float(timeline.markups[last]),
    )


def _paid(charges: Charges, kwh: np.ndarray, sides: Sides) -> np.ndarray:
    """What each session paid. A blank counts at the posted tariff, or on contract at one rate on both sides."""
    timeline, billed, on_contract = charges.timeline, charges.payers.billed, ~charges.payers.posted
    day, due = timeline.bills.day, np.zeros(len(kwh))
    for side in sides:
        fees, rate = timeline.fees_on(side), timeline.rates[side][-1]
        bills = ordinary_bill(fees, rate * kwh, timeline.minutes) + overstay_fee(fees, timeline.minutes)
        due = np.where(side[day], bills, due)
    paid = np.clip(billed.amount, 0, None) * np.where(billed.kwh > kwh, kwh / np.maximum(billed.kwh, 1e-9), 1)
    paid = np.minimum(paid, 5 * np.maximum(due, due.max(initial=0) / 5 + due.mean()))
    paid[(timeline.typed[day] & ~on_contract) | (not billed.shows_a_price)] = np.nan
    known = on_contract & ~np.isnan(paid) & (kwh > 0)
    contract_rate = paid[known].sum() / kwh[known].sum() if known.any() else timeline.prices[sides.before][-1]
    return np.where(np.isnan(paid), np.where(on_contract, contract_rate * kwh, due), paid)


def _weeks(sold: np.ndarray, week: np.ndarray, counted: np.ndarray, others: Elsewhere | None) -> tuple[WeekSold, ...]:
    """From [sessions, kWh, paid, hours, starts or usual starts; day]."""
    weekday = np.arange(len(week)) % 7

    def weekday_shares(values: np.ndarray) -> np.ndarray:
        means = np.bincount(weekday, values * counted, 7) / np.bincount(weekday, counted, 7).clip(1)
        return np.asarray(means[weekday] / max(means.sum(), 1e-9))

    share, weeks = weekday_shares(sold[1]), []
    their_day = 7 * weekday_shares(others.seen / others.usual.clip(1e-9)) if others else share
    for number in np.unique(week[counted]).tolist():
        days = counted & (week == number)
        if share[days].sum() < _LEAST_OF_A_WEEK:
            continue
        (sessions, kwh, paid, hours, *starts), level, variance = sold[:, days].sum(axis=1).round(2).tolist(), 1.0, 0.0
        if others:
            came, usual = others.seen[days].sum() + 0.5, others.usual[days] @ their_day[days] + 0.5
            level, variance = round(float(came / usual), 5), round(float(1 / came), 6)
        part = round(float(share[days].sum()), 4)
        weeks.append(WeekSold(number, part, int(sessions), kwh, paid, hours, level, variance, *starts))
    return tuple(weeks)


def weeks_around(log: SiteLog, sides: Sides, most_before: int, most_after: int) -> tuple[PriceChange, bool]:
    """The change between two paid tariffs, and whether the file shows that the other sites kept their prices."""
    charges, timeline, since = log.charges, log.charges.timeline, int(sides.after.argmax())
    kwh, day, length = _capped_energy(charges.sessions), timeline.bills.day, len(log.used)
    week = (np.arange(length) - since) // 7
    near = np.array(sides) & log.used & (week >= -most_before) & (week < most_after)
    alike = near & _with_like_chargers(charges.sessions, log.working, near) if near.any() else near
    others, hours = None, timeline.minutes / 60
    if log.others and alike.any(axis=1).all():
        others = elsewhere(log.others, site_and_speed(charges.sessions)[0], charges.first_day, alike)
    sold = [np.bincount(day, each, length) for each in (None, kwh, _paid(charges, kwh, sides), hours)]
    between = slice(np.flatnonzero(sides.before & (sold[0] > 0))[-1:].sum(), np.argmax(sides.after & (sold[0] > 0)))
    change = PriceChange(
        since=log.date(since).date(),
        old=_tariff(charges, kwh, sides.before),
        new=_tariff(charges, kwh, sides.after),
        weeks=_weeks(np.array([*sold, *log.starts(list(alike))]), week, alike.any(axis=0), others),
        other_sites=len(others.moved) if others else 0,
        size_factor=max(1.0, round(float(np.mean(kwh**2) / np.mean(kwh) ** 2), 3)),
        days_left_out=int(near.sum() - alike.sum()),
        after_a_trial=bool(timeline.in_trial[:since].any() and not timeline.in_trial[since:].any()),
        others_moved=tuple((value, variance) for value, variance in others.moved.round(6).tolist()) if others else (),
        days_unrecorded=int(np.sum(sold[0][between] == 0)),
    )
    return change, bool(others and others.priced)
