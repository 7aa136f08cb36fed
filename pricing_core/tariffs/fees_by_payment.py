"""The choice between one fit of the fees for the whole site, and a fit for each payment type.

The whole site is fitted first. If that leaves bills unexplained, or the types seem to pay different rates, each common
type is fitted alone. Those fits are kept only if together they explain clearly more bills.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from pricing_core.tariffs.billing import NEARLY_ALL, Billing, FeeSpell, fit_billing
from pricing_core.tariffs.bills import SAME_RATE, Bills
from pricing_core.tariffs.fees import Fees
from pricing_core.tariffs.receipts import FEWEST_AT_A_FEE

FEWEST_OF_A_KIND = 30  # bills, for a fit of their own
_MOST = 0.85  # shares of a payment type's bills that the one fit explains
_ALL_BUT_A_FEW = 0.99
_LEAST_GAIN = 0.02  # of the rarest type's bills: how many more the separate fits must explain
_TOP_RATE_QUANTILE = 0.9


def _without_chance_rates(billing: Billing, paying: np.ndarray, kinds: np.ndarray) -> Billing:
    """A rare payment type may have fees of its own. Under the others', only a few like stays of it share a rate."""
    if not any(spells[-1].fees for spells in (billing.spells, *billing.by_kind.values())):
        return billing
    by_kind = pd.Series(billing.bills.rate[paying].round(4)).groupby(kinds[paying])
    count = by_kind.transform("size")
    if count.max() < FEWEST_OF_A_KIND:
        return billing
    at_commonest_rate = by_kind.transform(lambda rates: rates.value_counts().to_numpy().max(initial=0))
    by_chance = (count < FEWEST_OF_A_KIND) & (at_commonest_rate < count / 2)
    amount = billing.bills.amount.copy()
    amount[paying[by_chance]] = np.nan
    return replace(billing, bills=replace(billing.bills, amount=amount))


def _may_differ(whole: Billing, positions: list[np.ndarray]) -> bool:
    """Whether the payment types whose sessions are at these positions are worth a fit each."""
    least_explained = min(whole.explained[own].mean() for own in positions)
    explained_in_all = whole.explained[np.concatenate(positions)].mean()
    if least_explained <= _MOST or explained_in_all <= NEARLY_ALL:
        return True
    if not whole.spells[-1].fees:
        return False
    top_rates = pd.Series([pd.Series(whole.bills.rate[own]).quantile(_TOP_RATE_QUANTILE) for own in positions])
    if top_rates.max() <= (1 + SAME_RATE) * top_rates.min():
        return False
    return least_explained <= _ALL_BUT_A_FEW or not whole.to_the_minute  # a percentage may be on the fees too


def _whole_or_by_kind(
    bills: Bills, minutes: np.ndarray, paying: np.ndarray, kinds: np.ndarray, given: Fees | None
) -> Billing:
    whole = fit_billing(bills, minutes, paying, given)
    kind = kinds[paying]
    counts = pd.Series(kind).value_counts()
    common = counts.index[counts >= FEWEST_OF_A_KIND]
    if len(common) < 2 or not _may_differ(whole, [paying[kind == name] for name in common]):
        return whole

    kind = np.where(np.isin(kind, common), kind, common[0])  # rare types are fitted with the commonest
    parts = {}
    amount = bills.amount.copy()
    for name in common:
        own = paying[kind == name]
        parts[name] = fit_billing(bills, minutes, own, given)
        amount[own] = parts[name].bills.amount[own]
    explained = np.any([part.explained for part in parts.values()], axis=0)

    margin = max(FEWEST_AT_A_FEE, _LEAST_GAIN * counts[common].min())
    only_parts_are_exact = all(part.to_the_minute for part in parts.values()) and not whole.to_the_minute
    if only_parts_are_exact:  # they pass a stricter test, so it is the one fit that must be clearly better
        margin = -margin
    if explained.sum() < whole.explained.sum() + margin:
        return whole
    for_the_stay = np.sum([part.bills.for_the_stay for part in parts.values()], axis=0)
    by_kind = {name: part.spells for name, part in parts.items()}
    return Billing(replace(bills, amount=amount, for_the_stay=for_the_stay), whole.spells, explained, by_kind)


def read_billing(bills: Bills, minutes: np.ndarray, kinds: np.ndarray, given: Fees | None) -> Billing:
    """`kinds` names each session's payment type. `given` is the operator's word on the fees."""
    if not bills.rated.any():
        spell = FeeSpell(after_day=-1, first_day=0, fees=given)
        return Billing(bills, [spell], explained=np.zeros(len(bills.day), bool))
    paying = np.flatnonzero(bills.rated | bills.small)  # only the smallest may show a minimum
    billing = _whole_or_by_kind(bills, minutes, paying, kinds, given)
    return _without_chance_rates(billing, paying, kinds)
