"""A site's bills taken apart: which fees held when, and what was left for the energy."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from pricing_core.tariffs.bills import SAME_RATE, Bills
from pricing_core.tariffs.daily_fee import runs_of_one_fee
from pricing_core.tariffs.fee_fit import fit_fees
from pricing_core.tariffs.fees import Fees, ordinary_bill, overstay_fee
from pricing_core.tariffs.like_for_like import like_stays_differ, stay_effect, without_rates_of_the_stay
from pricing_core.tariffs.receipts import FEWEST_AT_A_FEE, Receipts
from pricing_core.tariffs.runs import Explained, explain_in_runs, filled

EXACT = 0.8  # the share of the bills that a tariff must explain; below it they keep an average
_MOST, _NEARLY_ALL, _ALL_BUT_A_FEW = 0.85, 0.95, 0.99
_FEWEST_WITH_A_RATE = 0.03  # of the bills
FEWEST_OF_A_KIND = 30  # bills, for a fit of their own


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
        some, is_later = receipts[both], np.arange(both.start, both.stop) >= later.sessions.start
        exact = all(_fits(receipts[run], fees, _NEARLY_ALL) for run, fees in (kept[-1], later))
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
        if share < EXACT or explains(given, run).mean() >= share - 0.02:
            fitted = given
    return [*earlier, Explained(run, fitted)]


def _as_counted(receipts: Receipts, given: Fees | None) -> tuple[Receipts, list[Explained[Fees]]]:
    """With the minutes as the back office counts them, if the bills show that: exactly, or rounded up or down."""

    def merit(receipts: Receipts, runs: list[Explained[Fees]]) -> float:
        """The share of bills explained. Minutes that are counted wrongly can explain as many, but with more rates."""
        rates = [receipts[run].rates(fees)[0] for run, fees in runs]
        further_rates = sum(len(np.unique(rate[rate > 0])[1:]) for rate in rates)
        return sum(receipts[run].score(fees) for run, fees in runs) / len(receipts.paid) - 0.01 * further_rates

    runs, minutes = _runs(receipts, given), receipts.minutes
    if not (_by_the_minute(runs) and any(_fits(receipts[run], fees) for run, fees in runs)):
        return receipts, runs
    needed, in_whole_minutes = merit(receipts, runs) - 0.02, np.array_equal(minutes, minutes.round())
    for counted in [minutes] if in_whole_minutes else [minutes, np.ceil(minutes), np.floor(minutes)]:
        exact = Receipts(receipts.kwh, counted, receipts.paid, minutes_off=0.0)
        if (reached := merit(exact, exact_runs := _runs(exact, given))) > needed:
            receipts, runs, needed = exact, exact_runs, reached
        if needed > 0.995:
            break
    return receipts, runs


def _rates_without_fees(receipts: Receipts, fees: Fees) -> np.ndarray:
    """For those who are spared the fees.

    Like stays come to one amount per kWh with the fees in it. An odd bill that happens to do so too shows no rate.
    """
    rates, (with_fees, explained) = receipts.plain[0].copy(), receipts.rates(fees)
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


def _taken_apart(bills: Bills, minutes: np.ndarray, own: np.ndarray, given: Fees | None) -> Billing:
    """For the sessions at the positions `own`."""
    receipts, runs = _as_counted(Receipts(bills.kwh[own], minutes[own], bills.amount[own]), given)
    if not all(_fits(receipts[run], fees, _NEARLY_ALL) for run, fees in runs):
        runs = runs_of_one_fee(receipts, bills.day[own]) or runs
    amount, spells = bills.amount.copy(), list[FeeSpell]()
    explained, loose = np.zeros((2, len(amount)), bool)  # a loose bill is in a run that fits no tariff
    for number, (run, fees) in enumerate(runs):
        some, places, has_a_rate = receipts[run], own[run], True
        known = given if number == len(runs) - 1 else None
        if not _fits(some, fees):
            loose[places] = True
            if known is not None:
                amount[places] = _less_the_fees(some, fees)
        else:
            if (rate := _rates_shown(some, fees)) is None:
                stand_in = ordinary_bill(fees, 0 * receipts.kwh, minutes[own]).sum() / receipts.kwh.sum()
                rate, has_a_rate = np.full(len(places), stand_in if stand_in > 0 else np.nan), False
            amount[places], explained[places] = rate * some.kwh, some.rates(fees)[1]
            known = fees if known is None else known
        after_day = -1
        if number:
            before, old_fees = runs[number - 1]
            only_old = own[before][receipts[before].rates(old_fees)[1] & ~receipts[before].rates(fees)[1]]
            after_day = int(bills.day[only_old[-1]]) if len(only_old) else spells[-1].first_day
        spells.append(FeeSpell(after_day, int(bills.day[places[0]]) if number else 0, known, has_a_rate))
    if any(spell.fees for spell in spells):
        amount[~bills.rated & (bills.amount > 0)] = np.nan  # too small to show anything but the fees
    bills, for_the_stay = replace(bills, amount=amount), np.zeros(len(amount))
    loose &= bills.rated
    for_the_stay[loose] = stay_effect(bills.rate[loose], bills.kwh[loose], minutes[loose], bills.day[loose] // 7)
    bills, in_doubt = replace(bills, for_the_stay=for_the_stay), receipts.minutes_off > 0 and _by_the_minute(runs)
    return Billing(bills, spells, explained, told=given is not None, to_the_minute=not in_doubt)


def _without_chance_rates(billing: Billing, paying: np.ndarray, kinds: np.ndarray) -> Billing:
    """A rare payment type may have fees of its own. Under the others', only a few like stays of it share a rate."""
    if not any(spells[-1].fees for spells in (billing.spells, *billing.by_kind.values())):
        return billing
    by_kind = pd.Series(billing.bills.rate[paying].round(4)).groupby(kinds[paying])
    count = by_kind.transform("size")
    if count.max() < FEWEST_OF_A_KIND:
        return billing
    at_one_rate = by_kind.transform(lambda rates: rates.value_counts().to_numpy().max(initial=0))
    by_chance = (count < FEWEST_OF_A_KIND) & (at_one_rate < count / 2)
    amount = billing.bills.amount.copy()
    amount[paying[by_chance]] = np.nan
    return replace(billing, bills=replace(billing.bills, amount=amount))


def _may_differ(whole: Billing, kinds: list[np.ndarray]) -> bool:
    """Whether the payment types at these positions are worth a fit each."""
    least = min(whole.explained[own].mean() for own in kinds)
    if least <= _MOST or whole.explained[np.concatenate(kinds)].mean() <= _NEARLY_ALL:
        return True
    if not whole.spells[-1].fees:
        return False
    dearest = pd.Series([pd.Series(whole.bills.rate[own]).quantile(0.9) for own in kinds])
    if dearest.max() <= (1 + SAME_RATE) * dearest.min():
        return False
    return least <= _ALL_BUT_A_FEW or not whole.to_the_minute  # a percentage may be on the fees too


def _whole_or_by_kind(
    bills: Bills, minutes: np.ndarray, paying: np.ndarray, kinds: np.ndarray, given: Fees | None
) -> Billing:
    whole, counts = _taken_apart(bills, minutes, paying, given), pd.Series(kinds[paying]).value_counts()
    common = counts.index[counts >= FEWEST_OF_A_KIND]
    if len(common) < 2 or not _may_differ(whole, [paying[kinds[paying] == name] for name in common]):
        return whole
    kind = np.where(np.isin(kinds[paying], common), kinds[paying], common[0])
    parts = {name: _taken_apart(bills, minutes, paying[kind == name], given) for name in common}
    amount = bills.amount.copy()
    for name, part in parts.items():
        amount[paying[kind == name]] = part.bills.amount[paying[kind == name]]
    for_the_stay = np.sum([part.bills.for_the_stay for part in parts.values()], axis=0)
    explained = np.any([part.explained for part in parts.values()], axis=0)
    needed = max(FEWEST_AT_A_FEE, 0.02 * counts[common].min())  # more bills explained
    if all(part.to_the_minute for part in parts.values()) and not whole.to_the_minute:
        needed = -needed
    if explained.sum() < whole.explained.sum() + needed:
        return whole
    by_kind = {name: part.spells for name, part in parts.items()}
    return Billing(replace(bills, amount=amount, for_the_stay=for_the_stay), whole.spells, explained, by_kind)


def read_billing(bills: Bills, minutes: np.ndarray, kinds: np.ndarray, given: Fees | None) -> Billing:
    """`kinds` names each session's payment type. `given` is the operator's word on the fees."""
    paying = np.flatnonzero(bills.rated | bills.small)  # only the smallest may show a minimum
    if not bills.rated.any():
        return Billing(bills, [FeeSpell(-1, 0, given)], np.zeros(len(bills.day), bool))
    return _without_chance_rates(_whole_or_by_kind(bills, minutes, paying, kinds, given), paying, kinds)
