"""The overstay fee, from what long stays paid beyond an ordinary bill.

Some long stays were let off, and some paid more for other reasons, so least squares would miss the fee. It is fitted
by consensus instead:

1. Guess each session's rate per kWh, and take the ordinary bill off what it paid. What is left is its excess.
2. Propose fees of each form: a lump sum, a fee by the minute, a lump sum that repeats, and a fee by the minute on top
   of a lump sum. All but the first may have a cap.
3. Within a form, keep the figures that give the most bills exactly, and the roundest among equals.
4. Take the simplest form, unless a more elaborate one explains clearly more bills.
"""

from __future__ import annotations

from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from pricing_core.tariffs.fees import Fees, ordinary_bill, overstay_fee, without_overstay
from pricing_core.tariffs.receipts import FEWEST_AT_A_FEE, Receipts
from pricing_core.tariffs.stays import ROUND_MINUTES, Stays, roundest_minutes

_MOST_LEVELS = 4  # common amounts, among which to look for the step of a repeating fee
_SHORTEST_REPEAT_MINUTES = 5  # anything shorter is a fee by the minute
_INTERVAL_QUANTILES = (0.1, 0.5, 0.9, 1.0)
_MOST_PAIRS = 40  # of stays, for each distance between them, through which a line is tried
_SLOPE_DIGITS = (2, 3, 4)  # the significant digits that a fee by the minute may have
_NEARLY_AS_MANY = 0.9  # a rounder fee by the minute is taken if it explains this share of what the best one does
_LIMIT_TOLERANCE_MINUTES = 0.75
_BILLS_FOR_A_FURTHER_PART = 2  # so that one odd bill does not make a fee more elaborate
_NEIGHBOURS = 21  # sessions, within which two rates count as running side by side
_SIDE_BY_SIDE_SHARE = 0.25  # of the sessions: how often that must happen


class _FeeLine(NamedTuple):
    """The excess is `per_minute` × (minutes − `zero_at_min`)."""

    per_minute: float
    zero_at_min: float
    inliers: np.ndarray


def _likely_lump_sums(overstays: Stays, decimals: int) -> list[float]:
    """What most paid, what the first to overstay paid, the least paid, and the step between common amounts."""
    levels: list[float] = []
    remaining = overstays
    while len(remaining) and len(levels) < _MOST_LEVELS:
        mode = remaining.mode()
        if mode.stays < 2:
            break
        levels.append(mode.amount)
        remaining = remaining.without_excess(mode.amount)

    amounts = []
    if levels:
        amounts += [levels[0], min(levels)]
    amounts.append(float(np.median(overstays.excess[:FEWEST_AT_A_FEE])))
    amounts.append(float(overstays.excess.min()))
    if len(levels) > 1:
        amounts.append(float(np.diff(np.sort(levels)).min()))
    rounded = [round(amount, decimals) for amount in amounts]
    return list(dict.fromkeys(amount for amount in rounded if amount != 0))


def _repeat_schedule(minutes: np.ndarray, times_paid: np.ndarray, limits: list[float]) -> tuple[float, float] | None:
    """The interval and the time limit under which most stays owe a lump sum as often as they paid it."""
    repeated = (times_paid > 1) & (minutes > max(limits))
    if not repeated.any():
        return None
    shortest_intervals = (minutes[repeated] - np.array(limits)[:, None]) / times_paid[repeated]  # [limit, stay]
    likely = np.quantile(shortest_intervals, _INTERVAL_QUANTILES, axis=1).ravel()
    intervals = np.concatenate([np.unique(np.ceil(likely / step)) * step for step in (*ROUND_MINUTES, 1)])
    intervals = intervals[intervals >= _SHORTEST_REPEAT_MINUTES]

    schedules = np.array(list(product(dict.fromkeys(intervals), limits)))
    interval = schedules[:, :1]
    limit = schedules[:, 1:]
    times_due = np.ceil((minutes - limit) / interval)  # [schedule, stay]
    best = np.sum(times_due == times_paid, axis=1).argmax()
    return interval[best].item(), limit[best].item()


def _lump_sum_fees(stays: Stays, overstays: Stays, fees: Fees, decimals: int) -> tuple[list[Fees], list[Fees]]:
    """Proposals for a lump sum that is due once, and for one that is due again and again."""
    once = []
    repeating = []
    for lump in _likely_lump_sums(overstays, decimals):
        times_paid = np.round(stays.excess / lump)
        tolerance = stays.slack + times_paid / 10.0**decimals  # the lump sum itself is rounded
        is_multiple = np.abs(stays.excess - times_paid * lump) <= tolerance
        charged = stays.paid_extra & (times_paid > 0) & is_multiple
        limits = stays.time_limits(charged)
        if not limits:
            continue
        amount = round(float(np.median(stays.excess[charged] / times_paid[charged])), decimals)
        once.append(replace(fees, overstay=amount, overstay_after_min=limits[0]))
        schedule = _repeat_schedule(stays.minutes[charged], times_paid[charged], limits)
        if schedule is not None:
            interval, limit = schedule
            repeating.append(replace(fees, overstay=amount, overstay_after_min=limit, overstay_every_min=interval))
    return once, repeating


def _ransac_inliers(stays: Stays) -> np.ndarray:
    """The most stays that lie on a rising line through two of them."""
    count = len(stays)
    distances = {max(count // parts, 1) for parts in (2, 4, 10)}
    stride = count // _MOST_PAIRS + 1
    pairs = np.array([(first, first + gap) for gap in distances for first in range(0, count - gap, stride)])
    if not len(pairs):
        return np.zeros(count, bool)
    rise = np.diff(stays.excess[pairs])
    run = np.diff(stays.minutes[pairs])
    slope = rise / np.where(run > 0, run, np.inf)
    rising = (slope > 0) & (rise > 2 * np.median(stays.slack))

    anchor = pairs[:, :1]
    expected = stays.excess[anchor] + slope * (stays.minutes - stays.minutes[anchor])  # [pair, stay]
    tolerance = 2 * stays.slack + stays.minutes_off * slope
    inliers = (np.abs(stays.excess - expected) <= tolerance) & rising
    return inliers[inliers.sum(axis=1).argmax()]


def _below_any_cap(overstays: Stays) -> Stays:
    """If the longest stays paid no more than the commonest amount, that amount may be a cap."""
    mode = overstays.mode()
    longest_paid = np.median(overstays.excess[-FEWEST_AT_A_FEE:])
    if mode.stays > 1 and longest_paid < mode.amount + 2 * np.median(overstays.slack):
        return overstays.without_excess(mode.amount)
    return overstays


def _roundest_line(stays: Stays, overstays: Stays) -> _FeeLine | None:
    uncapped = _below_any_cap(overstays)
    on_line = uncapped[_ransac_inliers(uncapped)]
    if len(np.unique(on_line.minutes)) < 2:
        return None
    fitted_slope = np.polyfit(on_line.minutes, on_line.excess, 1)[0]
    if fitted_slope <= 0:
        return None

    lines = []
    for digits in _SLOPE_DIGITS:
        per_minute = float(f"{fitted_slope:.{digits}g}")
        zero_at_min = float(np.median(on_line.minutes - on_line.excess / per_minute))
        residual = stays.excess - per_minute * (stays.minutes - zero_at_min)
        tolerance = stays.slack + stays.minutes_off * per_minute
        lines.append(_FeeLine(per_minute, zero_at_min, stays.paid_extra & (np.abs(residual) <= tolerance)))
    most = max(line.inliers.sum() for line in lines)
    return next(line for line in lines if line.inliers.sum() >= _NEARLY_AS_MANY * most)


def _per_minute_fees(stays: Stays, overstays: Stays, fees: Fees, decimals: int) -> tuple[list[Fees], list[Fees]]:
    """Proposals for a fee by the minute alone, and for one on top of a lump sum."""
    line = _roundest_line(stays, overstays)
    if line is None:
        return [], []
    fees = replace(fees, overstay_per_minute=line.per_minute)
    earliest = line.zero_at_min - _LIMIT_TOLERANCE_MINUTES
    latest = line.zero_at_min + _LIMIT_TOLERANCE_MINUTES
    limit = max(roundest_minutes(earliest, latest)[0], 0.0)
    alone = [replace(fees, overstay_after_min=limit)]

    on_a_lump_sum = []
    if limits := stays.time_limits(line.inliers):
        lump = round(line.per_minute * (limits[0] - line.zero_at_min), decimals)
        if lump > 0:
            on_a_lump_sum.append(replace(fees, overstay=lump, overstay_after_min=limits[0]))
    return alone, on_a_lump_sum


def _with_cap(stays: Stays, fees: Fees, decimals: int) -> Fees:
    """The cap is the commonest amount among those who paid more than the lump sum, but less than these fees."""
    paid_less = stays.residuals(fees) < 0
    above_the_lump_sum = stays.excess > fees.overstay + stays.slack
    capped = stays[stays.paid_extra & paid_less & above_the_lump_sum]
    if not len(capped):
        return fees
    return replace(fees, overstay_cap=round(capped.mode().amount, decimals))


def _likeliest_fee(stays: Stays, fees: Fees, decimals: int) -> Fees | None:
    first = stays.first_charged(stays.paid_extra)
    overstays = stays[first:][stays.paid_extra[first:]]
    if first == 0 or len(overstays) < FEWEST_AT_A_FEE:
        return None
    once, repeating = _lump_sum_fees(stays, overstays, fees, decimals)
    per_minute, per_minute_on_a_lump_sum = _per_minute_fees(stays, overstays, fees, decimals)
    forms = [once]  # from the simplest to the most elaborate
    for proposals in (per_minute, repeating, per_minute_on_a_lump_sum):
        forms.append(proposals)
        forms.append([_with_cap(stays, proposal, decimals) for proposal in proposals])

    best = None
    bills_needed = 0
    for proposals in forms:
        if not proposals:
            continue
        candidate = max(proposals, key=stays.count_explained)
        explained = stays.count_explained(candidate)
        if explained >= bills_needed:
            best = candidate
            bills_needed = explained + _BILLS_FOR_A_FURTHER_PART
    return best


def _rate_guesses(rate: np.ndarray) -> list[np.ndarray]:
    """Guesses at the rate of each session, from those around it that show one.

    Where rates run side by side, the fee may be for the drivers of only one. Their guess is NaN for the others.
    """
    shown = np.flatnonzero(~np.isnan(rate))
    next_shown = np.searchsorted(shown, np.arange(len(rate))).clip(0, len(shown) - 1)
    guesses = [rate[shown][next_shown]]
    highest = ndimage.maximum_filter(rate[shown], _NEIGHBOURS)
    lowest = ndimage.minimum_filter(rate[shown], _NEIGHBOURS)
    if np.mean(highest > lowest) > _SIDE_BY_SIDE_SHARE:
        for guess in (highest[next_shown], lowest[next_shown]):
            may_pay_it = np.isnan(rate) | (rate == guess)
            guesses.append(np.where(may_pay_it, guess, np.nan))
    return guesses


def with_overstay(bills: Receipts, fees: Fees, rates_under: Fees | None = None) -> list[Fees]:
    """`fees` with each overstay fee that the bills suggest in place of their own, the likeliest first.

    The rates per kWh are those that show under `rates_under`, or else under `fees`.
    """
    rate, explained = bills.rates(fees)
    if rates_under is not None:
        rate, _ = bills.rates(rates_under)
    if np.isnan(rate).all():
        return []
    ordinary_fees = without_overstay(fees)
    slack = bills.slack_under(ordinary_fees)
    known_to_be_ordinary = explained & (overstay_fee(fees, bills.minutes) == 0)
    by_length = np.argsort(bills.minutes, kind="stable")

    found = []
    for guess in _rate_guesses(rate):
        excess = bills.paid - ordinary_bill(fees, guess * bills.kwh, bills.minutes)
        ordinary = (np.abs(excess) <= bills.slack) | known_to_be_ordinary
        stays = Stays(bills.minutes, excess, slack, ordinary, bills.minutes_off)[by_length]
        likeliest = _likeliest_fee(stays[~np.isnan(stays.excess)], ordinary_fees, bills.decimals)
        if likeliest and likeliest not in found:
            found.append(likeliest)

    def bills_explained(candidate: Fees) -> int:
        _, is_explained = bills.rates(candidate)
        return int(is_explained.sum())

    return sorted(found, key=bills_explained, reverse=True)
