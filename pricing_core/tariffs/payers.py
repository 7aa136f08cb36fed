"""Which drivers pay the posted price, and which are on contract.

Roaming, members, fleets and free sessions are one idea: they fill chargers, pay their own rate, and ignore the posted
price. One group shows the posted price. Another pays it too if its rates are the same, or have moved in step,
or differ only by a tier of power or a surcharge for cards.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from pricing_core.errors import InputError
from pricing_core.tariffs.billing import Billing, FeeSpell
from pricing_core.tariffs.bills import PRICE_LIMITS, Bills
from pricing_core.tariffs.fees_by_payment import FEWEST_OF_A_KIND, read_billing
from pricing_core.tariffs.group_names import (
    CARD_WORDS,
    CONTRACT_WORDS,
    FEWEST_SESSIONS,
    FREE,
    PAYING,
    POSTED_WORDS,
    RATE_NAMES,
    group_members,
    groups_called,
    payment_types,
)
from pricing_core.tariffs.posted_rate import LATEST_SESSIONS, Group, reference_group, relations_to
from pricing_core.tariffs.receipts import NO_FEES
from pricing_core.tariffs.typed import Told

_LEAST_SHARE_FOR_FEES = 0.1  # of the bills. Fewer may not show all the fees
_LEAST_EXPLAINED = 0.3  # of the posted price's bills. Fees that explain fewer are other drivers'


@dataclass(frozen=True)
class DriverGroup:
    """Drivers who pay alike, at the present tariff.

    Attributes:
        name: Their payment type, or the rank of their rate.
        share: Of the site's energy, from 0 to 1.
        rate: What they pay per kWh on average, as the file gives it, without fees. None if their amounts are blank.
        of_posted: The share of the posted rate that they pay: 1, or another with a discount, a tier or a surcharge.
            None if they are on contract, and ignore it.
    """

    name: str
    share: float
    rate: float | None
    of_posted: float | None

    def __post_init__(self) -> None:
        sound_share = 0 <= self.share <= 1
        sound_rate = self.rate is None or 0 <= self.rate <= PRICE_LIMITS[1]
        sound_ratio = self.of_posted is None or self.of_posted > 0
        if not (sound_share and sound_rate and sound_ratio):
            raise InputError("A group of drivers has impossible values. Fit it again from the export.")


def _charges_for_free(bills: Bills, own: np.ndarray) -> bool:
    mostly_free = bills.free[own].mean() > 0.5
    return bool(bills.shows_a_price and mostly_free and not bills.rated[own].any())


def _without_card_surcharge(
    of_posted: dict[str, float], members: dict[str, np.ndarray], billing: Billing
) -> dict[str, float]:
    """Turn shares of the cards' rate into shares of the posted rate, which is that of the largest cheaper group."""
    cheaper = [name for name, ratio in of_posted.items() if ratio < 1 and not CONTRACT_WORDS.search(name)]
    if billing.spells[-1].fees:
        rated = billing.bills.rated
        fewest = max(FEWEST_OF_A_KIND, _LEAST_SHARE_FOR_FEES * rated.sum())
        cheaper = [name for name in cheaper if np.sum(members[name] & rated) >= fewest]
    base = 1.0
    if cheaper:
        largest = max(cheaper, key=lambda name: members[name].sum())
        base = of_posted[largest]
    return {name: round(ratio / base, 3) for name, ratio in of_posted.items()}


@dataclass(frozen=True)
class Payers:
    """A site's sessions in groups."""

    billed: Bills  # as in the file
    billing: Billing
    labels: np.ndarray  # each session's payment type
    members: dict[str, np.ndarray]  # each group's sessions
    of_posted: dict[str, float]  # the groups that pay the posted price, and the share of it that each pays
    tiered: bool  # whether those shares are parts of the tariff, and not discounts

    @classmethod
    def of(cls, sessions: pd.DataFrame, first_day: pd.Timestamp, told: Told) -> Payers:
        billed = Bills.of(sessions, first_day)
        labels = payment_types(sessions)
        billing = read_billing(billed, sessions["duration_min"].to_numpy(float), labels, told.fees)
        bills = billing.bills
        members = group_members(sessions, labels, bills)
        groups = {name: Group(bills, own & bills.rated) for name, own in members.items()}

        named_by_operator = groups_called(told.posted_groups, list(members))
        candidates = named_by_operator or members
        reference = reference_group({name: groups[name] for name in candidates})
        relations = relations_to(reference, groups, sessions) if reference else {}

        def pays_posted(name: str) -> bool:
            if name == reference:
                return True
            if name in relations:
                return relations[name].follows
            return not (_charges_for_free(bills, members[name]) or CONTRACT_WORDS.search(name))

        paying = named_by_operator or {name for name in members if pays_posted(name)}
        if not paying:
            paying = set(members)
        of_posted = {}
        for name in members:
            if name in paying:
                of_posted[name] = relations[name].ratio if name in relations else 1.0
        if reference and CARD_WORDS.search(reference) and not named_by_operator:
            of_posted = _without_card_surcharge(of_posted, members, billing)
        tiered = any(relation.tier for relation in relations.values())
        return cls(billed, billing, labels, members, of_posted, tiered)

    def _sessions_of(self, names: list[str]) -> np.ndarray:
        sessions = np.zeros(len(self.labels), bool)
        for name in names:
            sessions |= self.members[name]
        return sessions

    @cached_property
    def posted(self) -> np.ndarray:
        """The sessions of drivers who pay the posted price, or a share of it."""
        return self._sessions_of(list(self.of_posted))

    @cached_property
    def in_full(self) -> np.ndarray:
        """The sessions of drivers who pay the posted price itself."""
        return self._sessions_of([name for name, share in self.of_posted.items() if share == 1])

    @cached_property
    def fee_spells(self) -> list[FeeSpell]:
        """The posted price's. Where payment types differ, those of one named ad hoc, else with no surcharge."""
        billing = self.billing
        posted_bills = self.in_full & billing.bills.rated

        def rank(kind: str) -> tuple[bool, float]:
            ad_hoc = POSTED_WORDS.search(kind) and not CARD_WORDS.search(kind)
            fees = billing.by_kind[kind][-1].fees
            per_session = np.inf if fees is None else fees.per_session
            return not ad_hoc, per_session

        fewest = _LEAST_SHARE_FOR_FEES * posted_bills.sum()
        kinds = [kind for kind in billing.by_kind if np.sum(self.labels[posted_bills] == kind) > fewest]
        if kinds:
            return billing.by_kind[min(kinds, key=rank)]
        only_others_pay = posted_bills.any() and billing.explained[posted_bills].mean() < _LEAST_EXPLAINED
        if billing.spells[-1].fees and only_others_pay and not billing.told:
            return [FeeSpell(after_day=-1, first_day=0, fees=NO_FEES)]
        return billing.spells

    @property
    def _at_a_minimum_that_others_are_spared(self) -> np.ndarray:
        """Such bills show no rate, but are known to be the posted price's."""
        at_minimum = self.billing.explained & ~self.billing.bills.rated & self.posted
        minimum = self.billed.amount[at_minimum].min(initial=np.inf)
        spared = ~self.posted & self.billed.rated & (self.billed.amount < minimum)
        if spared.sum() < FEWEST_SESSIONS:
            return np.zeros(len(at_minimum), bool)
        return np.asarray(at_minimum)

    def _weights(self, within: np.ndarray) -> np.ndarray:
        """What each session counts for in its group's share: its kWh, or 1 where the file gives no energy."""
        bills = self.billing.bills
        if np.nansum(bills.kwh[within]) > 0:
            weights = np.where(within, np.nan_to_num(bills.kwh).clip(0), 0)
        else:
            weights = within.astype(float)
        has_amount = ~np.isnan(bills.amount)
        grouped_by_amount = all(name in (*RATE_NAMES, FREE, PAYING) for name in self.members)
        if grouped_by_amount and weights[has_amount].any():  # a blank amount could be of any group
            group_is_known = has_amount | self._at_a_minimum_that_others_are_spared
            return np.where(group_is_known, weights, 0.0)
        return weights

    def groups(self, days: np.ndarray) -> tuple[DriverGroup, ...]:
        """Each one's share of the energy on these days, largest first. Empty if all drivers are alike."""
        bills = self.billing.bills
        within = days[bills.day]
        weights = self._weights(within)
        if len(self.members) == 1 or not weights.any():
            return ()
        has_amount = ~np.isnan(bills.amount)
        groups = []
        for name, own in self.members.items():
            share = round(float(weights[own].sum() / weights.sum()), 4)
            if share > 0:
                latest = np.flatnonzero(own & within & has_amount)[-LATEST_SESSIONS:]
                groups.append(DriverGroup(name, share, bills.mean_rate(latest), self.of_posted.get(name)))
        return tuple(sorted(groups, key=lambda group: -group.share))
