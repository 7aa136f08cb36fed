"""From a site's log to its last lasting change of price, and the weeks that can be compared across it."""

from __future__ import annotations

from itertools import pairwise

import numpy as np
import pandas as pd

from pricing_core.demand import facts
from pricing_core.demand.change.elsewhere import Elsewhere, capped_energy, elsewhere
from pricing_core.demand.change.record import MOST_WEEKS_AFTER, MOST_WEEKS_BEFORE, PostedTariff, PriceChange, WeekSold
from pricing_core.demand.change.spells import PaidRates, Spells, clock_cells
from pricing_core.demand.in_service import ChargerRecord
from pricing_core.demand.nearby import nearby_groups
from pricing_core.demand.options import FitOptions
from pricing_core.demand.prices.bills import SAME_RATE, Bills
from pricing_core.demand.prices.clock import clock_tariff
from pricing_core.demand.prices.contracts import Payers
from pricing_core.demand.prices.history import History
from pricing_core.demand.prices.record import PriceRecord
from pricing_core.sessions import SessionLog

_LEAST_OF_A_WEEK = 0.3
_FEW_MISSING, _SELDOM = 0.25, 0.02  # a share of the chargers whose absence is no matter, if drivers seldom need them


def _trial_days(daily: np.ndarray, spells: list[np.ndarray]) -> np.ndarray:
    """From each trial's first day to its last. At a quiet site with bands, the days' means only seem to take turns."""
    days = np.zeros(len(daily), bool)
    for trial in History(daily, days, days).trials():
        first, last = np.flatnonzero(trial)[[0, -1]]
        if not spells or sum(first < spell[0] <= last for spell in spells) >= 2:
            days[first : last + 1] = True
    return days


def _typed_bills(bills: Bills, kwh: np.ndarray, daily: np.ndarray, typed_from: int) -> Bills:
    """The operator's word replaces the amounts."""
    typed = bills.day >= typed_from
    return Bills(bills.day, np.where(typed, kwh, bills.kwh), np.where(typed, daily[bills.day] * kwh, bills.amount))


def _is_a_change(bills: Bills, rates: PaidRates, daily: np.ndarray, sides: np.ndarray) -> bool:
    """As opposed to the same rates in another mix, or the drift of rates that follow a market."""
    old, new = (rates.on(side) for side in sides)
    if old.show_a_tariff or new.show_a_tariff:
        return bool(((new.by_cell(0.9) - old.by_cell(0.9)).abs() > SAME_RATE).sum() >= 2)
    before, after = (np.nanmedian(daily[side]) for side in sides)
    return before != after and bills.tariff_differs(*(sides if before < after else sides[::-1]))


def _sides(bills: Bills, rates: PaidRates, daily: np.ndarray, priced: np.ndarray) -> np.ndarray | None:
    """[before or after, day]: the days at the last two lasting tariffs, with the empty days among them."""
    spells, length = Spells(rates, len(daily)).lasting(), len(daily)
    spell_of = np.full(length, np.nan)
    spell_of[rates.day] = -1
    for number, days in enumerate(spells):
        spell_of[days] = number
    spell_of = np.where(priced, pd.Series(spell_of).ffill().bfill(), -1)
    for earlier, later in reversed(list(pairwise(range(len(spells))))):
        sides = np.array([spell_of == earlier, spell_of >= later])
        if _is_a_change(bills, rates, daily, sides):
            return sides
    return None


def _with_like_chargers(sessions: pd.DataFrame, chargers: ChargerRecord, sides: np.ndarray) -> np.ndarray:
    """The days on which the site could serve as many as on most days of both sides."""
    working = chargers.working.mean(axis=1)
    begin_h, end_h = facts.spans(sessions)
    needed = np.quantile(facts.in_use(begin_h, end_h, begin_h), 1 - _SELDOM)

    def like(count: float) -> np.ndarray:
        fewer, more = np.minimum(working, count), np.maximum(working, count)
        return np.asarray((more - fewer < 0.03 * more) | ((fewer >= needed) & (more - fewer <= _FEW_MISSING * more)))

    counts = np.unique(working[sides.any(axis=0)].round())[::-1]
    return max(map(like, counts), key=lambda days: np.prod(np.sum(sides & days, axis=1) + 0.1))


def _tariff(sessions: pd.DataFrame, bills: Bills, kwh: np.ndarray, days: np.ndarray) -> PostedTariff:
    price, average = bills.price(days)
    bands = clock_tariff(bills, sessions["start"], days) if average else ()
    begin_h, end_h = facts.spans(sessions)
    within = days[bills.day]
    moments = begin_h[within, None] + (end_h - begin_h)[within, None] * np.linspace(0.1, 0.9, 5)
    by_hour = np.bincount(moments.ravel().astype(int) % 24, kwh[within].repeat(5) + 1e-9, 24)
    return PostedTariff(
        bands or (price,) * 48, average and not bands, tuple((by_hour / by_hour.sum()).round(5).tolist())
    )


def _paid(payers: Payers, posted: Bills, kwh: np.ndarray, sides: np.ndarray) -> np.ndarray:
    """What each session paid. A blank counts at the posted price, or on contract at one rate on both sides."""
    every, on_contract, prices = payers.paid, payers.bills.on_contract, [posted.price(side)[0] for side in sides]
    paid = np.clip(every.amount, 0, None) * np.where(every.kwh > kwh, kwh / np.maximum(every.kwh, 1e-9), 1)
    paid = np.minimum(paid, 5 * max(prices) * np.maximum(kwh, kwh.mean())) if every.shows_a_price else np.nan * kwh
    known = on_contract & ~np.isnan(paid) & (kwh > 0)
    contract_rate = paid[known].sum() / kwh[known].sum() if known.any() else prices[0]
    rate = np.where(on_contract, contract_rate, np.where(sides[1][every.day], prices[1], prices[0]))
    return np.where(np.isnan(paid), rate * kwh, paid)


def _weeks(sold: np.ndarray, week: np.ndarray, sides: np.ndarray, others: Elsewhere | None) -> tuple[WeekSold, ...]:
    """From [sessions, kWh, paid or hours; day]."""
    counted, weekday = sides.any(axis=0), np.arange(len(week)) % 7

    def weekday_shares(energy: np.ndarray) -> np.ndarray:
        means = np.bincount(weekday, energy * counted, 7) / np.bincount(weekday, counted, 7).clip(1)
        return np.asarray(means[weekday] / max(means.sum(), 1e-9))

    share, weeks = weekday_shares(sold[1]), []
    their_day = 7 * weekday_shares(others.energy / others.usual.clip(1e-9)) if others else share
    for number in np.unique(week[counted]).tolist():
        days = counted & (week == number)
        if share[days].sum() < _LEAST_OF_A_WEEK:
            continue
        sessions, *amounts = sold[:, days].sum(axis=1).round(2).tolist()
        context: tuple[float, ...] = ()
        if others:
            usual, squares = (max(float(each[days] @ their_day[days]), 1e-9) for each in (others.usual, others.squares))
            variance = min(squares / usual**2, 4.0)
            context = round(float(others.energy[days].sum() / usual + variance / 2) + 1e-5, 5), round(variance, 6)
        weeks.append(WeekSold(number, round(float(share[days].sum()), 4), int(sessions), *amounts, *context))
    return tuple(weeks)


def _far_off(log: SessionLog, options: FitOptions) -> pd.DataFrame:
    """The other sites' sessions, without those of neighbours, who would gain the drivers that a rise sends away."""
    if (others := log.other_sites()).empty:
        return others
    groups = nearby_groups(log, options.together)
    own = groups[log.sessions["site"].iloc[0]]
    return others[~others["site"].isin([site for site, group in groups.items() if group == own])]


def last_change(
    log: SessionLog, prices: PriceRecord, chargers: ChargerRecord, used: np.ndarray, options: FitOptions
) -> PriceChange | None:
    """None if the log holds no lasting change from one paid tariff to another. `used` marks the days in service."""
    if not prices.present:
        return None
    sessions, daily = log.sessions, np.array(prices.daily, dtype=float)
    first_day, kwh = sessions["start"].iloc[0].normalize(), capped_energy(sessions)
    every, cells = Bills.of(sessions, first_day), clock_cells(sessions["start"])
    spells = [] if options.price_history else Spells(PaidRates.of(every, cells), len(daily)).every()
    if len(spells) == 1:
        return None  # as at most sites, which so need no second look at who pays what
    payers = Payers.of(sessions, first_day, options.posted_groups)
    posted, in_trial = payers.bills, _trial_days(daily, spells)
    if options.price_history:
        posted = _typed_bills(posted, kwh, daily, (pd.Timestamp(options.price_history[0][0]) - first_day).days)
    priced = (daily > 0) & ~in_trial
    if (sides := _sides(posted, PaidRates.of(posted, cells).on(priced), daily, priced)) is None:
        return None
    since, (old, new) = int(sides[1].argmax()), (_tariff(sessions, posted, kwh, side) for side in sides)
    paid = _paid(payers, posted, kwh, sides)

    week = (np.arange(len(daily)) - since) // 7
    sides &= used & (week >= -MOST_WEEKS_BEFORE) & (week < MOST_WEEKS_AFTER)
    alike = sides & _with_like_chargers(sessions, chargers, sides) if sides.any() else sides
    others = elsewhere(_far_off(log, options), first_day, alike) if alike.any(axis=1).all() else None
    hours = sessions["duration_min"].to_numpy(float) / 60
    sold = np.array([np.bincount(every.day, each, len(daily)) for each in (None, kwh, paid, hours)])
    return PriceChange(
        since=(first_day + pd.Timedelta(days=since)).date(),
        old=old,
        new=new,
        weeks=_weeks(sold, week, alike, others),
        other_sites=others.sites if others else 0,
        size_factor=max(1.0, round(float(np.mean(kwh**2) / np.mean(kwh) ** 2), 3)),
        days_left_out=int(sides.sum() - alike.sum()),
        after_a_trial=bool(in_trial[:since].any() and not in_trial[since:].any()),
    )
