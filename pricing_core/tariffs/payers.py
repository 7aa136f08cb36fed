"""Which drivers pay the posted price, and which are on contract.

Roaming, members, fleets and free sessions are one idea: they fill chargers, pay their own rate, and ignore the posted
price. One group shows the posted price. Another pays it too if its rates are the same, or have moved in step,
or differ only by a tier of power or a surcharge for cards.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from pricing_core.errors import InputError
from pricing_core.sessions import looks_like_an_id
from pricing_core.tariffs.billing import FEWEST_OF_A_KIND, Billing, FeeSpell, read_billing
from pricing_core.tariffs.bills import PRICE_LIMITS, Bills
from pricing_core.tariffs.daily_rates import find_trials
from pricing_core.tariffs.rate_groups import rate_ranks
from pricing_core.tariffs.receipts import NO_FEES
from pricing_core.tariffs.side_by_side import Moments, are_tiers
from pricing_core.tariffs.timeline import Timeline
from pricing_core.tariffs.typed import Told

_POSTED = re.compile(
    r"ad.?hoc|contactless|credit|debit|bank|^card$|guest|payg|pay.as|direct|terminal|\bqr|public|standard|non.?member"
    r"|kredit|giro|visa|drop.?in",
    re.IGNORECASE,
)
_AD_HOC = re.compile(
    r"ad.?hoc|contactless|credit|debit|bank|guest|direct pay|terminal|\bqr|kredit|giro|visa|drop.?in", re.IGNORECASE
)
_CONTRACT = re.compile(
    r"roam|itin[eé]r|e?msp\b|hubject|gireve|ocpi|fleet|flotte|(?<!non)(?<!non.)member|mitglied|subscri|\babo|staff"
    r"|employee|mitarbeiter|contra[ct]|vertrag|\bfree\b|gratis|taxi",
    re.IGNORECASE,
)
_CARD = re.compile(r"contactless|credit|debit|bank|^card$|terminal|kredit|giro|visa", re.IGNORECASE)
FREE, RATE_NAMES = "Free", ("Highest rate", "Second rate", "Third rate", "Lower rates")  # groups found from amounts
# The most that a surcharge is taken to add, where the dearer group is named as cards, and where none is named.
_CARD_SURCHARGE, _UNNAMED_SURCHARGE = 1.21, 1.07
_MOST_NAMED, _LEAST_SHARE, _FEWEST = 10, 0.005, 5
_LEAST_POSTED_SHARE = 0.15  # a rarer rate is not taken for the posted one unless its name says so
_LEAST_SHARE_FOR_FEES = 0.1  # of the bills. Fewer may not show all the fees
_SAME, _SAME_IF_BLURRED = 0.025, 0.12
_LATEST = 500  # sessions that show a group's present rate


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
        sound_rate = self.rate is None or 0 <= self.rate <= PRICE_LIMITS[1]
        if not (0 <= self.share <= 1 and sound_rate and (self.of_posted is None or self.of_posted > 0)):
            raise InputError("A group of drivers has impossible values. Fit it again from the export.")


def pays_ad_hoc(group: str) -> bool:
    """Whether its name says that it pays at the charger, with no account or RFID card."""
    return bool(_AD_HOC.search(group))


def _labels(sessions: pd.DataFrame) -> np.ndarray:
    """The payment column's common values. A rare one might stand for one driver, and so is not kept."""
    column = sessions["payment"] if "payment" in sessions else pd.Series("", sessions.index)
    codes, found = pd.factorize(column)
    counts = np.bincount(codes)
    common = np.argsort(-counts, kind="stable")[:_MOST_NAMED]
    names = np.full(len(found), "Other", object)
    for code in common[counts[common] >= max(_FEWEST, _LEAST_SHARE * len(codes))]:
        names[code] = "Other" if looks_like_an_id(found[code]) else found[code][:60] or "Not stated"
    return names[codes] if len(found) > 1 else np.full(len(codes), "", object)


def _names(sessions: pd.DataFrame, labels: np.ndarray, bills: Bills) -> np.ndarray:
    """Each session's group: its payment type, split by rate where that holds several, with free sessions apart."""
    names = labels.copy()
    for label in pd.unique(labels):
        own = labels == label
        if _CONTRACT.search(label) or not (paid := own & bills.rated).any():
            names[own] = label or "All drivers"
            continue
        ranks = np.minimum(rate_ranks(sessions, bills.showing(own)), len(RATE_NAMES) - 1)
        shares = np.bincount(ranks[paid]) / paid.sum()
        ranks[~paid] = np.argmax(shares >= _LEAST_POSTED_SHARE)  # a bill with no rate is likeliest the posted price's
        if shares.max() < (0.9 if label else 1):
            split = [f"{label}, {rate.lower()}" if label else rate for rate in RATE_NAMES]
            names[own] = np.array(split, object)[ranks[own]]
        else:
            names[own] = label or "Paying drivers"
        names[own & bills.free & bills.shows_a_price] = FREE
    return names


@dataclass(frozen=True)
class _Group:
    bills: Bills  # of the whole site
    paid: np.ndarray  # its sessions that show a rate

    @cached_property
    def history(self) -> Timeline:
        """It has a rate on every day, however rare the group is."""
        return Timeline.of(self.bills.at(self.paid), np.zeros(self.paid.sum()), [], self.bills.day[-1] + 1)

    @property
    def dearest(self) -> float:
        return float(np.max(self.history.rates * np.exp(self.history.patterns.max(axis=1))))


def _reference(groups: dict[str, _Group]) -> str | None:
    """The group that shows the posted price: by its name, else by a trial in its rates, else the dearest ever."""

    def merit(name: str) -> tuple[bool, ...]:
        group = groups[name]
        ran_a_trial = common[name] and bool(find_trials(group.history.rates))
        return not _CONTRACT.search(name), bool(_POSTED.search(name)), common[name], ran_a_trial

    paying = [name for name, group in groups.items() if group.paid.any()]
    if all(map(_CONTRACT.search, paying)) and any(map(_POSTED.search, groups.keys() - paying)):
        return None  # only the contracts' amounts are in the file
    if len(paying) < 2:
        return next(iter(paying), None)
    count = {name: groups[name].paid.sum() for name in paying}
    common = {name: bool(count[name] >= _LEAST_POSTED_SHARE * groups[name].bills.rated.sum()) for name in paying}
    merits = {name: merit(name) for name in paying}
    best = [name for name in paying if merits[name] == max(merits.values())]
    if common[best[0]]:
        dearest = max(groups[name].dearest for name in best)
        best = [name for name in best if groups[name].dearest > (1 - _SAME) * dearest]
    return max(best, key=count.__getitem__)


def _spread(values: np.ndarray) -> float:
    return float(np.ptp(np.nanquantile(values, [0.25, 0.75])))


def _against(group: _Group, reference: _Group) -> tuple[float, bool | None]:
    """A group's rate over the posted one (1 if no different), and whether it has kept step with the posted prices.

    That is None if neither ever moved, by the day or by the clock.
    """
    bills, history, posted = group.bills, group.history, reference.history
    mine, theirs = np.flatnonzero(group.paid), np.flatnonzero(reference.paid)
    beside = theirs[np.minimum(np.searchsorted(theirs, mine), len(theirs) - 1)]
    day = bills.day[beside]
    my_band, their_band = (posted.patterns[day, bills.hour[each]] for each in (mine, beside))
    gaps = pd.Series(np.log(bills.rate[mine] / bills.rate[beside]) - my_band + their_band)
    ratio = round(float(np.exp(gaps[-_LATEST:].median())), 3)
    by_prices = gaps.groupby([posted.rates[day] * np.exp(my_band), history.rates[day]])
    count, gap, spread = by_prices.size(), by_prices.median(), by_prices.quantile(0.75) - by_prices.quantile(0.25)
    # With fees for time or connection, groups that differ only in their cars pay different rates under one tariff.
    blurred = np.average(spread, weights=count) > 2 * _SAME
    fixed = not history.average.any() and np.ptp(history.rates) == 0
    if blurred and fixed:  # one exact rate, beside a price that swings
        return ratio, False
    enough = count >= min(_FEWEST, count.max())
    if not (gap.abs() > np.maximum(_SAME_IF_BLURRED if blurred else _SAME, 3 * spread / np.sqrt(count)))[enough].any():
        return 1.0, True
    log_prices = np.log(count.index.get_level_values(0).to_numpy(float)[enough])
    if np.ptp(log_prices) <= _SAME:
        if not blurred and np.ptp(gap[enough]) > 2 * _SAME:  # it moved by itself
            return ratio, False
        daily_swing = _spread(posted.levels)  # of a price that is set anew each day
        return ratio, True if daily_swing > max(_SAME, 2 * _spread(gaps.to_numpy())) else None
    in_step = bool(np.polyfit(log_prices, gap[enough], 1, w=np.sqrt(count[enough]))[0] > -0.5)
    return 1.0 if blurred and in_step else ratio, in_step


def _is_a_surcharge(name: str, reference: str, ratio: float) -> bool:
    """Whether the reference group's rate is this one's with a surcharge, or the other way round."""
    dearer, gap = (name, ratio) if ratio > 1 else (reference, 1 / ratio)
    return gap <= (_CARD_SURCHARGE if _CARD.search(dearer) else _UNNAMED_SURCHARGE)


class _Rival(NamedTuple):
    """A group whose rate differs from the reference group's, or may."""

    ratio: float
    follows: bool  # the posted price
    tier: bool  # whether the difference is a part of the tariff, and no discount


def _rivals(sessions: pd.DataFrame, groups: dict[str, _Group], reference: str) -> Iterator[tuple[str, _Rival]]:
    """Groups that never meet the reference group, such as "Peak" and "Night", are parts of its tariff and no rivals."""
    others = [name for name, group in groups.items() if name != reference and group.paid.any()]
    if not others:
        return
    kind = np.select([group.paid for group in groups.values()], range(len(groups)), -1)
    met = Moments.of(sessions, groups[reference].bills).side_by_side(kind, len(groups))
    meets = dict(zip(groups, met[list(groups).index(reference)], strict=True))
    for name in others:
        if not (meets[name] or _CONTRACT.search(name) or name in RATE_NAMES):
            continue
        ratio, in_step = _against(groups[name], groups[reference])
        if _CONTRACT.search(name):
            tier = False
        elif in_step is not False and _is_a_surcharge(name, reference, ratio):
            tier = True
        else:
            tier = are_tiers(sessions, groups[name].paid, groups[reference].paid)
        yield name, _Rival(ratio, tier or bool(in_step), tier)


def _named(wanted: tuple[str, ...], known: list[str]) -> set[str]:
    found: set[str] = set()
    for name in map(str.casefold, wanted):
        found |= {x for x in known if x.casefold() == name} or {x for x in known if name in x.casefold()}
    if wanted and not found:
        raise InputError(
            f"No group of drivers is called {wanted[0]!r}. The site has: {'; '.join(known)}.", flag="--posted-group"
        )
    return found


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
        billed, labels = Bills.of(sessions, first_day), _labels(sessions)
        billing = read_billing(billed, sessions["duration_min"].to_numpy(float), labels, told.fees)
        bills = billing.bills
        codes, names = pd.factorize(_names(sessions, labels, bills))
        members = {str(name): codes == code for code, name in enumerate(names)}
        given = _named(told.posted_groups, list(members))
        groups = {name: _Group(bills, own & bills.rated) for name, own in members.items()}
        reference = _reference({name: groups[name] for name in given or members})
        rivals = dict(_rivals(sessions, groups, reference)) if reference else {}

        def pays(name: str) -> bool:
            if name == reference:
                return True
            if name in rivals:
                return rivals[name].follows
            own = members[name]
            all_free = bills.shows_a_price and bills.free[own].mean() > 0.5 and not bills.rated[own].any()
            return not (all_free or _CONTRACT.search(name))

        paying = given or {name for name in members if pays(name)} or set(members)
        of_posted = {name: rivals[name].ratio if name in rivals else 1.0 for name in members if name in paying}
        if reference and _CARD.search(reference) and not given:  # the posted rate is the one without the surcharge
            plain = [name for name, ratio in of_posted.items() if ratio < 1 and not _CONTRACT.search(name)]
            if billing.spells[-1].fees:
                fewest = max(FEWEST_OF_A_KIND, _LEAST_SHARE_FOR_FEES * bills.rated.sum())
                plain = [name for name in plain if groups[name].paid.sum() >= fewest]
            base = of_posted[max(plain, key=lambda name: members[name].sum())] if plain else 1.0
            of_posted = {name: round(ratio / base, 3) for name, ratio in of_posted.items()}
        return cls(billed, billing, labels, members, of_posted, any(rival.tier for rival in rivals.values()))

    def _in(self, names: list[str]) -> np.ndarray:
        return np.any([self.members[name] for name in names], axis=0) & np.ones(len(self.labels), bool)

    @cached_property
    def posted(self) -> np.ndarray:
        """The sessions of drivers who pay the posted price, or a share of it."""
        return self._in(list(self.of_posted))

    @cached_property
    def in_full(self) -> np.ndarray:
        return self._in([name for name, share in self.of_posted.items() if share == 1])

    @cached_property
    def fee_spells(self) -> list[FeeSpell]:
        """The posted price's. Where payment types differ, those of one named ad hoc, else with no surcharge."""
        billing = self.billing
        paid = self.in_full & billing.bills.rated

        def preference(kind: str) -> tuple[bool, float]:
            fees, ad_hoc = billing.by_kind[kind][-1].fees, _POSTED.search(kind) and not _CARD.search(kind)
            return not ad_hoc, np.inf if fees is None else fees.per_session

        fewest = _LEAST_SHARE_FOR_FEES * paid.sum()
        if kinds := [kind for kind in billing.by_kind if np.sum(self.labels[paid] == kind) > fewest]:
            return billing.by_kind[min(kinds, key=preference)]
        only_others_pay = paid.any() and billing.explained[paid].mean() < 0.3
        if billing.spells[-1].fees and only_others_pay and not billing.told:
            return [FeeSpell(-1, 0, NO_FEES)]
        return billing.spells

    @property
    def _at_a_minimum_that_others_are_spared(self) -> np.ndarray:
        """Such bills show no rate, but are known to be the posted price's."""
        at_minimum, paid = self.billing.explained & ~self.billing.bills.rated & self.posted, self.billed.amount
        below = ~self.posted & self.billed.rated & (paid < paid[at_minimum].min(initial=np.inf))
        return np.asarray(at_minimum & (below.sum() >= _FEWEST))

    def groups(self, days: np.ndarray) -> tuple[DriverGroup, ...]:
        """Each one's share of the energy on these days, largest first. Empty if all drivers are alike."""
        bills = self.billing.bills
        within = days[bills.day]
        kwh = (
            np.where(within, np.nan_to_num(bills.kwh).clip(0), 0) if np.nansum(bills.kwh[within]) > 0 else 1.0 * within
        )
        blank = np.isnan(bills.amount)
        by_rate = [name for name in self.members if name in (*RATE_NAMES, FREE, "Paying drivers")]
        if len(by_rate) == len(self.members) and (kwh * ~blank).any():  # a blank amount could be of any group
            kwh = kwh * (~blank | self._at_a_minimum_that_others_are_spared)
        if len(self.members) == 1 or not kwh.any():
            return ()
        groups = []
        for name, own in self.members.items():
            if (share := round(float(kwh[own].sum() / kwh.sum()), 4)) > 0:
                rate = bills.mean_rate(np.flatnonzero(own & within & ~blank)[-_LATEST:])
                groups.append(DriverGroup(name, share, rate, self.of_posted.get(name)))
        return tuple(sorted(groups, key=lambda group: -group.share))
