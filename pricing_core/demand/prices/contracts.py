"""Which drivers pay the posted price, and which are on contract.

Roaming, members, fleets and free sessions are one idea: they fill chargers, pay their own rate, and ignore the posted
price. One group shows the posted price. Another pays it too if its rates are the same, or have moved in step.
"""

from __future__ import annotations

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from pricing_core.demand.prices.bills import Bills
from pricing_core.demand.prices.history import find_history
from pricing_core.demand.prices.rate_groups import rate_ranks, side_by_side
from pricing_core.demand.prices.record import FREE, RATE_NAMES, DriverGroup
from pricing_core.errors import InputError
from pricing_core.sessions import looks_like_an_id

_POSTED = re.compile(
    r"ad.?hoc|contactless|credit|debit|bank|^card$|guest|payg|pay.as|direct|terminal|\bqr|public|standard|non.?member"
    r"|kredit|giro|visa|drop.?in",
    re.IGNORECASE,
)
_CONTRACT = re.compile(
    r"roam|itin[eé]r|e?msp\b|hubject|gireve|ocpi|fleet|flotte|(?<!non)(?<!non.)member|mitglied|subscri|\babo|staff"
    r"|employee|mitarbeiter|contra[ct]|vertrag|\bfree\b|gratis|taxi",
    re.IGNORECASE,
)
_MOST_NAMED, _LEAST_SHARE, _FEWEST = 10, 0.005, 5
_LEAST_POSTED_SHARE = 0.15  # a rarer rate is not taken for the posted one unless its name says so
_SAME, _SAME_IF_BLURRED = 0.025, 0.12
_LATEST = 500  # sessions that show a group's present rate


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


def _names(sessions: pd.DataFrame, bills: Bills) -> np.ndarray:
    """Each session's group: its payment type, split by rate where that holds several, with free sessions apart."""
    labels, ranks = _labels(sessions), np.minimum(rate_ranks(sessions, bills), len(RATE_NAMES) - 1)
    names = labels.copy()
    for label in pd.unique(labels):
        own = labels == label
        if _CONTRACT.search(label) or not (paid := own & bills.rated).any():
            names[own] = label or "All drivers"
            continue
        if np.bincount(ranks[paid]).max() < (0.9 if label else 1) * paid.sum():
            split = [f"{label}, {rate.lower()}" if label else rate for rate in RATE_NAMES]
            names[own] = np.array(split, object)[ranks[own]]
        else:
            names[own] = label or "Paying drivers"
        names[own & bills.free & bills.shows_a_price] = FREE
    return names


def _only(bills: Bills, kept: np.ndarray) -> Bills:
    """What others paid is hidden. Zeros stay, since they show the days on which all was free."""
    return replace(bills, amount=np.where(kept | (bills.amount == 0), bills.amount, np.nan))


def _reference(bills: Bills, members: dict[str, np.ndarray]) -> str | None:
    """The group that shows the posted price: by its name, else by a trial in its rates, else the dearest."""

    def merit(name: str) -> tuple[bool, bool, bool, bool, float]:
        paid = members[name] & bills.rated
        common = paid.sum() >= _LEAST_POSTED_SHARE * bills.rated.sum()
        tried = common and bool(find_history(_only(bills, paid), bills.day[-1] + 1).trials())
        standing = float(np.median(bills.rate[paid][-_LATEST:])) if common else float(paid.sum())
        return not _CONTRACT.search(name), bool(_POSTED.search(name)), common, tried, standing

    paying = [name for name, own in members.items() if (own & bills.rated).any()]
    if all(map(_CONTRACT.search, paying)) and any(map(_POSTED.search, members.keys() - paying)):
        return None  # only the contracts' amounts are in the file
    return max(paying, key=merit) if len(paying) > 1 else next(iter(paying), None)


def _against(bills: Bills, own: np.ndarray, reference: np.ndarray, posted: np.ndarray) -> tuple[float, bool]:
    """A group's rate over the posted one (1 if no different), and whether it has kept step with the `posted` prices."""
    mine, theirs = np.flatnonzero(own & bills.rated), np.flatnonzero(reference & bills.rated)
    beside = theirs[np.minimum(np.searchsorted(theirs, mine), len(theirs) - 1)]
    gaps = pd.Series(np.log(bills.rate[mine] / bills.rate[beside]))
    by_price = gaps.groupby(posted[bills.day[beside]])
    count, gap = by_price.size(), by_price.median()
    spread = by_price.quantile(0.75) - by_price.quantile(0.25)
    # With fees for time or connection, groups that differ only in their cars pay different rates under one tariff.
    blurred = np.average(spread, weights=count) > 2 * _SAME
    enough = (count >= min(_FEWEST, count.max())) & (count.index > 0)
    if not (gap.abs() > np.maximum(_SAME_IF_BLURRED if blurred else _SAME, 3 * spread / np.sqrt(count)))[enough].any():
        return 1.0, True
    prices = np.log(gap.index[enough].to_numpy(float))
    in_step = np.ptp(prices) > _SAME and np.polyfit(prices, gap[enough], 1, w=np.sqrt(count[enough]))[0] > -0.5
    return 1.0 if blurred and in_step else round(float(np.exp(gaps[-_LATEST:].median())), 3), bool(in_step)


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

    paid: Bills  # as in the file
    members: dict[str, np.ndarray]  # each group's sessions
    of_posted: dict[str, float]  # the groups that pay the posted price, and the share of it that each pays

    @classmethod
    def of(cls, sessions: pd.DataFrame, first_day: pd.Timestamp, posted_groups: tuple[str, ...] = ()) -> Payers:
        """`posted_groups` is the operator's word on who pays the posted price."""
        bills = Bills.of(sessions, first_day)
        codes, names = pd.factorize(_names(sessions, bills))
        members = {str(name): codes == code for code, name in enumerate(names)}
        given = _named(posted_groups, list(members))
        reference = _reference(bills, {name: members[name] for name in given or members})
        rivals = [name for name in members if name != reference and (members[name] & bills.rated).any()]
        compared: dict[str, tuple[float, bool]] = {}
        if reference and rivals:
            posted = find_history(_only(bills, members[reference]), bills.day[-1] + 1).daily
            mixed = dict(
                zip(members, side_by_side(sessions, bills.day, codes)[list(members).index(reference)], strict=True)
            )
            for name in rivals:  # tariffs named "Peak" and "Night", or "2024" and "2025", are parts of one
                if mixed[name] or _CONTRACT.search(name) or name in RATE_NAMES:
                    compared[name] = _against(bills, members[name], members[reference], posted)

        def pays(name: str) -> bool:
            if name in compared or name == reference:
                return name == reference or compared[name][1]
            all_free = bills.shows_a_price and bills.free[members[name]].mean() > 0.5 and name not in rivals
            return not (all_free or _CONTRACT.search(name))

        paying = given or {name for name in members if pays(name)} or set(members)
        return cls(bills, members, {name: compared.get(name, (1.0,))[0] for name in members if name in paying})

    def moved_to(self, sessions: pd.DataFrame, first_day: pd.Timestamp, kept: np.ndarray) -> Payers:
        """The same groups for the `kept` sessions, whose starts have been shifted."""
        members = {name: own[kept] for name, own in self.members.items()}
        return replace(self, paid=Bills.of(sessions, first_day), members=members)

    def _in(self, names: list[str]) -> np.ndarray:
        return np.any([self.members[name] for name in names], axis=0) & np.ones(len(self.paid.day), bool)

    @property
    def bills(self) -> Bills:
        """Those that show the posted price itself, with everyone's place on or off contract."""
        in_full = self._in([name for name, share in self.of_posted.items() if share == 1])
        posted = self._in(list(self.of_posted))
        return replace(_only(self.paid, in_full), on_contract=~posted, discounted=posted & ~in_full)

    def groups(self, days: np.ndarray) -> tuple[DriverGroup, ...]:
        """Each one's share of the energy on these days, largest first. Empty if all drivers are alike."""
        bills, within = self.paid, days[self.paid.day]
        kwh = (
            np.where(within, np.nan_to_num(bills.kwh).clip(0), 0) if np.nansum(bills.kwh[within]) > 0 else 1.0 * within
        )
        blank = np.isnan(bills.amount)
        by_rate = [name for name in self.members if name in (*RATE_NAMES, FREE, "Paying drivers")]
        if len(by_rate) == len(self.members) and (kwh * ~blank).any():  # a blank amount could be of any group
            kwh = kwh * ~blank
        if len(self.members) == 1 or not kwh.any():
            return ()
        groups = []
        for name, own in self.members.items():
            if (share := round(float(kwh[own].sum() / kwh.sum()), 4)) > 0:
                rate = bills.mean_rate(np.flatnonzero(own & within & ~blank)[-_LATEST:])
                groups.append(DriverGroup(name, share, rate, self.of_posted.get(name)))
        return tuple(sorted(groups, key=lambda group: -group.share))


def pays_posted(sessions: pd.DataFrame, posted_groups: tuple[str, ...] = ()) -> np.ndarray:
    """For each of one site's sessions, whether the driver is one who pays the posted price, and so may answer to it.

    Args:
        sessions: A `SessionLog`'s, of one site and speed.
        posted_groups: As in `FitOptions`. By default the groups' names and rates decide.
    """
    return ~Payers.of(sessions, sessions["start"].iloc[0].normalize(), posted_groups).bills.on_contract
