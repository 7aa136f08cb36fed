"""Billing the sessions again under the tariff that was read, to see what it leaves out of the accounts."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from pricing_core.tariffs.bills import SAME_RATE, WILD
from pricing_core.tariffs.charges import Charges
from pricing_core.tariffs.fees import Fees, ordinary_bill
from pricing_core.tariffs.receipts import FEWEST_AT_A_FEE, Receipts


class Misfit(NamedTuple):
    """Each is 0 where it is of no weight."""

    a_session: float = 0.0  # what the bills hold beyond the tariff's parts, on average
    other_fees: tuple[tuple[str, Fees], ...] = ()  # payment types with fees of their own, under which their bills count


def misfit(charges: Charges, days: np.ndarray) -> Misfit:
    """Of the bills of those who pay the posted price, on days that share one tariff."""
    timeline, billed = charges.timeline, charges.payers.billed
    of_posted = np.zeros(len(billed.day))
    for name, share in charges.payers.of_posted.items():
        of_posted[charges.payers.members[name]] = share
    day, fees = timeline.bills.day, timeline.fees_on(days)
    rates = np.where(np.isnan(timeline.levels), timeline.rates, np.exp(timeline.levels))
    own = (days & ~timeline.typed & (rates > 0))[day] & (of_posted > 0) & billed.rated
    if not own.any():
        return Misfit()
    own &= billed.amount < WILD * np.median(billed.amount[own])
    bills = Receipts(billed.kwh[own], timeline.minutes[own], billed.amount[own])
    for_energy = (of_posted * billed.kwh * rates[day] * np.exp(timeline.patterns[day, billed.hour]))[own]
    if not timeline.spell_on(days).has_a_rate:  # its rates only stand in for the fees
        for_energy[:] = 0
    elif not charges.payers.billing.explained[own].any():  # the operator gave the fees, and the rest is an average
        for_energy = (of_posted * billed.kwh * timeline.rates[day])[own]
    across_bands = for_energy * np.expm1(np.ptp(timeline.patterns, axis=1))[day[own]]  # a stay may span several

    def billed_under(fees: Fees) -> tuple[np.ndarray, np.ndarray]:
        """What each paid beyond its bill, and whether that is more than rounding explains."""
        readings = bills.paid - ordinary_bill(fees, for_energy, bills.minutes) - np.array(bills.overstays(fees))
        allowed = bills.slack_under(fees) + 2 * SAME_RATE * bills.paid + across_bands
        return readings[0], np.abs(readings).min(axis=0) > allowed

    (more, misses), other_fees = billed_under(fees), []
    for kind, spells in charges.payers.billing.by_kind.items():
        if (its_fees := spells[-1].fees) is None:
            continue
        misses_then = np.where(charges.payers.labels[own] == kind, billed_under(its_fees)[1], misses)
        if misses.sum() - misses_then.sum() >= FEWEST_AT_A_FEE:
            misses = misses_then
            other_fees.append((kind, its_fees))
    weighty = SAME_RATE * np.median(bills.paid)
    return Misfit(
        a_session=float(more.mean()) if abs(more.mean()) > weighty else 0.0,
        other_fees=tuple(other_fees),
    )
