"""A site's bills taken apart: which fees held when, and what was left for the energy.

The log is cut into runs of sessions, each of which one set of fees explains. Where the fees give nearly every bill,
they are taken off, and what is left gives the rate per kWh. Where no fees do, the whole amounts give an average rate.
"""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from pricing_core.tariffs.bills import SAME_RATE, Bills
from pricing_core.tariffs.daily_fee import runs_of_one_fee
from pricing_core.tariffs.fee_fit import fit_fees
from pricing_core.tariffs.fees import Fees, ordinary_bill, overstay_fee
from pricing_core.tariffs.like_for_like import like_stays_differ, stay_effect, without_rates_of_the_stay
from pricing_core.tariffs.receipts import Receipts
from pricing_core.tariffs.runs import Explained, explain_in_runs, filled

EXACT = 0.8  # the share of the bills that a tariff must explain; below it they keep an average
NEARLY_ALL = 0.95
_FEWEST_WITH_A_RATE = 0.03  # of the bills
_AS_GOOD = 0.02  # a fit that explains this much less of the bills is still as good
_COST_OF_A_RATE = 0.01  # the share of the bills that each further rate must explain
_PERFECT = 0.995


class FeeSpell(NamedTuple):
    """`fees` is None where the bills fit no tariff of that form."""

    after_day: int  # the last that shows the spell before; it began between that and its `first_day`
    first_day: int
    fees: Fees | None
    has_a_rate: bool = True  # if not, all that an ordinary session pays stands in for one


@dataclass(frozen=True)
class Billing:
    bills: Bills  # with amounts for the energy alone. One that shows no rate is unknown
    spells: list[FeeSpell]
    explained: np.ndarray  # for each session: whether it paid a common rate and the fees
    by_kind: dict[str, list[FeeSpell]] = field(default_factory=dict)  # where payment types differ in their fees
    told: bool = False  # whether the operator gave today's fees
    to_the_minute: bool = True  # if not, its fees by the minute need a minute's doubt, which can hide a blend of two


def _fits(receipts: Receipts, fees: Fees, share: float = EXACT) -> bool:
    return receipts.score(fees) >= share * len(receipts.paid)


def _by_the_minute(runs: list[Explained[Fees]]) -> bool:
    return any(fees.per_minute or fees.overstay_per_minute for _, fees in runs)


def _without_chance_cuts(receipts: Receipts, runs: list[Explained[Fees]]) -> list[Explained[Fees]]:
    """Fees that only come near a tariff of another form fit one mix of stays better than the next."""
    kept = runs[:1]
    for later in runs[1:]:
        both = slice(kept[-1].sessions.start, later.sessions.stop)
        some = receipts[both]
        is_later = np.arange(both.start, both.stop) >= later.sessions.start
        exact = all(_fits(receipts[run], fees, NEARLY_ALL) for run, fees in (kept[-1], later))
        if exact or like_stays_differ(some.paid / some.kwh, some.kwh, some.minutes, is_later):
            kept.append(later)
        else:
            kept[-1] = Explained(both, fit_fees(some))
    return kept


def _runs(receipts: Receipts, given: Fees | None) -> list[Explained[Fees]]:
    """Today's fees, if `given`, stand for the last run unless others fit its bills better."""

    def explains(fees: Fees, run: slice) -> np.ndarray:
        return receipts[run].rates(fees)[1]

    runs = explain_in_runs(len(receipts.paid), lambda run: fit_fees(receipts[run]), explains, is_exact=bool)
    *earlier, (run, fitted) = _without_chance_cuts(receipts, runs)
    if given is not None:
        share = explains(fitted, run).mean()
        if share < EXACT or explains(given, run).mean() >= share - _AS_GOOD:
            fitted = given
    return [*earlier, Explained(run, fitted)]


def _as_counted(receipts: Receipts, given: Fees | None) -> tuple[Receipts, list[Explained[Fees]]]:
    """With the minutes as the back office counts them, if the bills show that: exactly, or rounded up or down."""

    def merit(receipts: Receipts, runs: list[Explained[Fees]]) -> float:
        """The share of bills explained. Minutes that are counted wrongly can explain as many, but with more rates."""
        rates = [receipts[run].rates(fees)[0] for run, fees in runs]
        further_rates = sum(len(np.unique(rate[rate > 0])[1:]) for rate in rates)
        explained = sum(receipts[run].score(fees) for run, fees in runs)
        return explained / len(receipts.paid) - _COST_OF_A_RATE * further_rates

    runs = _runs(receipts, given)
    if not (_by_the_minute(runs) and any(_fits(receipts[run], fees) for run, fees in runs)):
        return receipts, runs
    minutes = receipts.minutes
    countings = [minutes]
    if not np.array_equal(minutes, minutes.round()):
        countings += [np.ceil(minutes), np.floor(minutes)]
    merit_needed = merit(receipts, runs) - _AS_GOOD
    for counted in countings:
        exact = Receipts(receipts.kwh, counted, receipts.paid, minutes_off=0.0)
        exact_runs = _runs(exact, given)
        exact_merit = merit(exact, exact_runs)
        if exact_merit > merit_needed:
            receipts = exact
            runs = exact_runs
            merit_needed = exact_merit
        if merit_needed > _PERFECT:
            break
    return receipts, runs


def _rates_without_fees(receipts: Receipts, fees: Fees) -> np.ndarray:
    """For those who are spared the fees.

    Like stays come to one amount per kWh with the fees in it. An odd bill that happens to do so too shows no rate.
    """
    rates = receipts.plain[0].copy()
    with_fees, explained = receipts.rates(fees)
    for rate in np.unique(rates[rates > 0]):
        is_known = np.any(np.abs(with_fees / rate - 1) < SAME_RATE)
        if not is_known and explained[rates == rate].mean() > 0.5:
            rates[rates == rate] = np.nan
    return rates


def _rates_shown(receipts: Receipts, fees: Fees) -> np.ndarray | None:
    """Each bill's rate under fees that fit, or NaN. None if the tariff has no rate to speak of."""
    rate, with_fees = receipts.rates(fees)
    rate = np.where(with_fees, rate, _rates_without_fees(receipts, fees))
    at_minimum = with_fees & np.isnan(rate)
    rate = without_rates_of_the_stay(rate, receipts.kwh, receipts.minutes, receipts.slack_under(fees) > receipts.slack)
    shown = rate[~at_minimum]
    if not (np.mean(shown > 0) > _FEWEST_WITH_A_RATE and np.mean(shown == 0) < 0.5):
        return None
    if len(np.unique(rate[rate > 0])) == 1 or np.mean(rate > 0) <= _FEWEST_WITH_A_RATE:
        rate[at_minimum] = filled(rate, rate > 0)[at_minimum]  # or their days would seem to have no price
    return np.where(rate > 0, rate, np.nan)


def _less_the_fees(receipts: Receipts, fees: Fees) -> np.ndarray:
    """The operator's word is taken out of an average."""
    in_fees = overstay_fee(fees, receipts.minutes) + fees.per_session + fees.per_minute * receipts.minutes
    return np.where((receipts.paid > in_fees) & (receipts.paid > fees.minimum), receipts.paid - in_fees, np.nan)


def _stand_in_rate(receipts: Receipts, minutes: np.ndarray, fees: Fees) -> float:
    """For a tariff with no rate: what its ordinary fees come to per kWh, or NaN if nothing."""
    rate = ordinary_bill(fees, np.zeros(len(minutes)), minutes).sum() / receipts.kwh.sum()
    return float(rate) if rate > 0 else np.nan


def _days_showing_only(receipts: Receipts, day: np.ndarray, old: Explained[Fees], new_fees: Fees) -> np.ndarray:
    """The days of the bills in the `old` run that its own fees explain, and the new ones do not."""
    earlier = receipts[old.sessions]
    _, by_old = earlier.rates(old.by)
    _, by_new = earlier.rates(new_fees)
    return day[old.sessions][by_old & ~by_new]


def fit_billing(bills: Bills, minutes: np.ndarray, own: np.ndarray, given: Fees | None) -> Billing:
    """One history of fees for the sessions at the positions `own`. `given` is the operator's word on today's."""
    day = bills.day[own]
    receipts, runs = _as_counted(Receipts(bills.kwh[own], minutes[own], bills.amount[own]), given)
    if not all(_fits(receipts[run], fees, NEARLY_ALL) for run, fees in runs):
        runs = runs_of_one_fee(receipts, day) or runs

    amount = bills.amount.copy()
    explained = np.zeros(len(amount), bool)
    unfitted = np.zeros(len(amount), bool)  # in a run that fits no tariff
    spells: list[FeeSpell] = []
    for number, (run, fees) in enumerate(runs):
        in_run = receipts[run]
        places = own[run]
        has_a_rate = True
        known_fees = given if number == len(runs) - 1 else None
        if _fits(in_run, fees):
            rate = _rates_shown(in_run, fees)
            if rate is None:
                rate = np.full(len(places), _stand_in_rate(receipts, minutes[own], fees))
                has_a_rate = False
            amount[places] = rate * in_run.kwh
            explained[places] = in_run.rates(fees)[1]
            if known_fees is None:
                known_fees = fees
        else:
            unfitted[places] = True
            if known_fees is not None:
                amount[places] = _less_the_fees(in_run, fees)

        if number == 0:
            after_day = -1
            first_day = 0
        else:
            old_days = _days_showing_only(receipts, day, runs[number - 1], fees)
            after_day = int(old_days[-1]) if len(old_days) else spells[-1].first_day
            first_day = int(bills.day[places[0]])
        spells.append(FeeSpell(after_day, first_day, known_fees, has_a_rate))

    if any(spell.fees for spell in spells):
        amount[~bills.rated & (bills.amount > 0)] = np.nan  # too small to show anything but the fees
    bills = replace(bills, amount=amount)
    unfitted &= bills.rated
    week = bills.day[unfitted] // 7
    for_the_stay = np.zeros(len(amount))
    for_the_stay[unfitted] = stay_effect(bills.rate[unfitted], bills.kwh[unfitted], minutes[unfitted], week)
    bills = replace(bills, for_the_stay=for_the_stay)
    minutes_in_doubt = receipts.minutes_off > 0 and _by_the_minute(runs)
    return Billing(bills, spells, explained, told=given is not None, to_the_minute=not minutes_in_doubt)
