"""What a simulation means, in words that follow from its figures. The screen and every report use these."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from dashboard.memo import once_per_result
from dashboard.names import POLICY
from dashboard.tables import bands
from dashboard.wording import Units, interval, number, price
from pricing_core.experiments.decision import DYNAMIC, dynamic_policy, recommend
from pricing_core.experiments.unbooked import Unbooked, without_bookings
from pricing_core.simulation import Result
from pricing_core.simulation.statistics import MIN_DAYS, mean_of, percent_of

Figure = tuple[str, str, str]  # label, figure, remark


@dataclass(frozen=True)
class Verdict:
    policy: str | None  # the one recommended
    headline: str
    sentences: list[str]
    key_figures: list[Figure]
    unbooked: Unbooked | None = None
    keep_price: bool = False  # a flat rate is recommended, and none was shown to beat today's


def compared(result: Result, policy: str, base: np.ndarray, base_name: str) -> str:
    units, change = Units.of(result.problem), result.scores.values(policy) - base
    gain, share = mean_of(change), percent_of(change, base)
    subject = "A time-of-day tariff" if policy == "time-of-day" else POLICY[policy].name
    size, ends = f"{number(abs(share.mean), 1)}%", interval(share, 1, "%")
    if math.isnan(share.mean):
        size, ends = f"{number(abs(gain.mean))} {units.value} a day", interval(gain)
    if not change.any() or abs(share.mean) < 0.05:
        return f"{subject} brings the same {units.goal} as {base_name} ({ends}), so no gain was shown."
    unproven = "" if gain.above_zero or gain.below_zero else ", so no gain was shown"
    return (
        f"{subject} brings {size} {'less' if gain.mean < 0 else 'more'} {units.goal} "
        f"than {base_name} ({ends}){unproven}."
    )


def gain_sentence(result: Result, policy: str) -> str:
    return compared(result, policy, result.scores.values("flat"), "the best flat rate")


def _rate(result: Result, rate: float) -> str:
    """An amount that only follows from a placeholder is no advice, so it is then given relative to today's price."""
    market = result.problem.market
    return (
        f"{rate / market.today_rate:.0%} of today's price"
        if market.price_assumed
        else Units.of(result.problem).rate(rate)
    )


def _flat_rate(result: Result) -> str:
    return _rate(result, bands(result, "flat")["rate"][0])


def _today_will_do(result: Result, unbooked: Unbooked | None) -> bool:
    """The guard rails allow it, and no other flat rate was shown to earn more, with bookings or without."""
    problem = result.problem
    return (
        "current" in result.scores.names
        and math.isclose(problem.rates[problem.rung_of(problem.market.today_rate)], problem.market.today_rate)
        and not result.scores.gain("flat", "current").above_zero
        and not (unbooked and unbooked.gain.above_zero)
    )


def _headline(result: Result, policy: str, unbooked: Unbooked | None) -> str:
    market = result.problem.market
    if policy == "current":
        return (
            "Keep today's price as a flat rate."
            if market.price_assumed
            else f"Keep a flat rate of {_rate(result, market.today_rate)}."
        )
    if policy == "flat":
        booked = _flat_rate(result)
        if unbooked and unbooked.gain.above_zero and (without := _rate(result, unbooked.best.rate)) != booked:
            return f"Use a flat rate: {booked} with bookings, or {without} without."
        return f"Use a flat rate of {booked}."
    advice = "dynamic pricing" if policy in DYNAMIC else "a time-of-day tariff"
    if unbooked:
        over = unbooked.beaten_by(result.scores.values(policy))
        if not (over.above_zero and over.mean >= result.problem.settings.margin_percent):
            otherwise = (
                f"charge {_rate(result, unbooked.best.rate)}" if unbooked.gain.above_zero else "keep today's price"
            )
            return f"With bookings, use {advice}. Without, {otherwise}."
    return f"Use {advice}."


def _among_policies(result: Result, policy: str, rivals: list[str]) -> Iterator[str]:
    scores, margin = result.scores, result.problem.settings.margin_percent
    for name in rivals:
        share, more = scores.gain_percent(name), ""
        if policy == "flat" and scores.gain(name).above_zero:
            more = f" That is below the {margin:g}% set as worth having."
        if policy == "flat" and share.high > margin:
            more += f" A gain of {margin:g}% is not ruled out, and more days would settle it."
        if policy == name:
            more = f" That flat rate is {_flat_rate(result)}, with bookings."
        if policy == name and share.low < margin:
            more += f" The gain may be smaller than the {margin:g}% set as worth having."
        yield gain_sentence(result, name) + more
    if policy == "time-of-day":
        prices = "; ".join(
            f"{band.starts}–{band.ends} {price(band.rate)}" for band in bands(result, policy).itertuples()
        )
        yield f"The tariff's prices in {Units.of(result.problem).per_rate}: {prices}."


def _without_bookings(result: Result, policy: str, unbooked: Unbooked) -> Iterator[str]:
    today, best = unbooked
    if policy != "flat":
        against = compared(result, policy, best.values, "the best flat rate with no bookings")
        yield f"Bookings leave chargers idle between stays, the more so the longer the slots. {against}"
    if (step := unbooked.gain).above_zero:
        yearly = Units.of(result.problem).yearly(step.times(result.problem.market.days_per_year))
        yield (
            "With no bookings, just moving from today's price to "
            f"{_rate(result, best.rate)} brings {yearly} and serves "
            f"{best.served:,.0f} drivers a day in place of {today.served:,.0f}, if the assumed price sensitivity holds."
        )


def _key_figures(result: Result, policy: str, shown: str, unbooked: Unbooked | None) -> Iterator[Figure]:
    units, table, year = Units.of(result.problem), result.summary(), result.problem.market.days_per_year
    yield f"{POLICY[shown].name} over best flat", *units.a_year(result.scores.gain(shown).times(year))
    if unbooked and policy == shown:
        over = mean_of(result.scores.values(policy) - unbooked.best.values)
        yield "Over flat with no bookings", *units.a_year(over.times(year))
    base = shown if policy == "current" else "current" if "current" in table.index else "flat"
    beside = {"current": "at today's price", "flat": "at the best flat rate"}.get(
        base, f"with {POLICY[base].name.lower()}"
    )
    rate, served = table["mean_rate"], table["served"]
    yield (
        "Mean price, as recommended",
        f"{number(rate[policy], 2)} {units.per_rate}",
        f"{number(rate[base], 2)} {beside}",
    )
    yield (
        "Drivers served, as recommended",
        f"{number(served[policy], 1)} a day",
        f"{number(served[base], 1)} {beside}{', with bookings' * (base == 'current')}",
    )


@once_per_result
def verdict(result: Result) -> Verdict:
    scores = result.scores
    rivals = [name for name in (dynamic_policy(scores), "time-of-day") if name and name in scores.names]
    obstacles = {
        "nobody came": (not scores.daily["requests"].any(), "The simulated days hold no requests. Raise the demand."),
        "there is nothing to compare": (
            "flat" not in scores.names or not rivals,
            "A verdict needs the best flat rate and a dynamic or time-of-day policy.",
        ),
        "too few days": (
            len(result.days) < MIN_DAYS,
            f"No gain was shown, since an interval needs at least {MIN_DAYS} days. Simulate 100.",
        ),
    }
    for reason, (holds, cure) in obstacles.items():
        if holds:
            return Verdict(None, f"No verdict: {reason}.", [cure], [])
    policy, unbooked = (
        recommend(scores, result.problem.settings.margin_percent),
        without_bookings(result.problem, result.days),
    )
    sentences = [
        *_among_policies(result, policy, rivals),
        *(_without_bookings(result, policy, unbooked) if unbooked else ()),
    ]
    keep_price = policy == "flat" and _today_will_do(result, unbooked)
    if keep_price and scores.gain("flat", "current").mean:
        sentences.append(f"The best flat rate, {_flat_rate(result)}, was not shown to earn more than today's price.")
    advised = "current" if keep_price else policy
    figures = list(_key_figures(result, advised, rivals[0] if policy == "flat" else policy, unbooked))
    return Verdict(policy, _headline(result, advised, unbooked), sentences, figures, unbooked, keep_price)
