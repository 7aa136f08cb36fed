"""Whether today's tariff, written as OCPI, gives the bills of the log's recent sessions.

A project holds no session, so they are billed when the site is fitted, and every export goes by that result.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from pricing_core.errors import InputError
from pricing_core.tariffs.bills import WILD
from pricing_core.tariffs.charges import Charges
from pricing_core.tariffs.fees import Fees, overstay_fee
from pricing_core.tariffs.group_names import FREE
from pricing_core.tariffs.ocpi_biller import ocpi_bills
from pricing_core.tariffs.ocpi_elements import lump_sum_is_lost, ocpi_prices
from pricing_core.tariffs.price_list import WEEK_HOURS, PriceList
from pricing_core.tariffs.receipts import Receipts

MOST_REDUCED = 0.1  # of the bills, which may be lower than the tariff: vouchers, goodwill and the like
_MOST_DEARER = 0.02  # of the bills, which may be higher
_MOST_OFF_IN_ALL = 0.01  # of what was paid, without the reduced bills
_RATE_ROUNDING = 0.005  # of a bill, since a rate is read to three digits
_RECENT = 1000  # sessions
_FEWEST_DIFFERING = 3  # bills, that show a pattern
_AT_AN_END = 5  # sessions, that are taken as the longest, the largest and so on
_LONGEST_MIN = 48 * 60
_SURE_OF_A_TIER = 0.95  # of the bills, which must have the rate of their charger


@dataclass(frozen=True)
class Tier:
    """Chargers whose rate per kWh is this `share` of the posted one."""

    share: float
    chargers: tuple[str, ...]


@dataclass(frozen=True)
class BillCheck:
    """What billing the recent sessions again showed. With no `bills` there was nothing to check against.

    Attributes:
        dearer, reduced: The shares of the bills that were higher, and lower, than the tariff gives.
        billed_over_paid: What the tariff bills them in all, over what they paid.
        differ_at: The sessions of which most differ, if there are such: "longest", "shortest", "largest", "smallest",
            "latest", or a "charger", an "hour" or a "payment" type, which `differ_name` then names.
        lost_to_the_minimum: The share of the bills that OCPI makes lower, by counting an overstay toward the minimum.
        tiers: Where the rate turns on the charger, the chargers at each, from the dearest.
        time_step_s: 60 where the bills count each minute begun, and otherwise 1.
    """

    passed: bool = True
    bills: int = 0
    dearer: float = 0.0
    reduced: float = 0.0
    billed_over_paid: float = 1.0
    differ_at: str = ""
    differ_name: str = ""
    lost_to_the_minimum: float = 0.0
    tiers: tuple[Tier, ...] = ()
    time_step_s: int = 1

    def __post_init__(self) -> None:
        sound_shares = 0 <= self.dearer <= 1 and 0 <= self.reduced <= 1 and self.billed_over_paid >= 0
        if not (sound_shares and self.time_step_s in (1, 60) and all(tier.share > 0 for tier in self.tiers)):
            raise InputError("The check of the tariff has impossible values. Fit it again from the export.")

    @property
    def unexplained(self) -> float:
        """The share of the bills that the tariff does not give, or 0 if they are too few to mention."""
        share = self.dearer + self.reduced
        if self.passed and share < _MOST_DEARER:
            return 0.0
        return min(max(round(share, 2), 0.01), 1.0)


def _charger_names(sessions: pd.DataFrame) -> pd.Series:
    """With the connector, where a charger has several."""
    charger = sessions["charger"].astype(str)
    connector = sessions["connector"].astype(str)
    has_several = connector.groupby(charger).transform("nunique") > 1
    return charger.mask(has_several, charger + " (" + connector + ")")


def _recent_sessions(charges: Charges, days: np.ndarray) -> pd.DataFrame:
    """Those at the posted price, and those given free. A day whose price was typed in has no bills to go by."""
    payers = charges.payers
    billed = payers.billed
    timeline = charges.timeline
    day = timeline.bills.day
    share = np.zeros(len(day))
    for name, of_posted in payers.of_posted.items():
        share[payers.members[name]] = of_posted
    paying = (billed.rated | billed.small) & payers.posted
    free = billed.free & payers.members.get(FREE, False)
    on_those_days = (days & ~timeline.typed)[day] & (timeline.minutes < _LONGEST_MIN)
    known = np.flatnonzero(on_those_days & (paying | free))
    longest = known[np.argsort(timeline.minutes[known])[-_AT_AN_END:]]  # only they may show an overstay fee
    chosen = np.union1d(known[-_RECENT:], longest)
    columns = {
        "start": charges.sessions["start"].to_numpy(),
        "minutes": timeline.minutes,
        "kwh": billed.kwh,
        "paid": billed.amount,
        "day_rate": timeline.rates[day],
        "share": share,
        "payment": payers.labels,
    }
    recent = pd.DataFrame({name: values[chosen] for name, values in columns.items()})
    recent["charger"] = _charger_names(charges.sessions.iloc[chosen]).to_numpy()
    usual = recent["paid"][recent["paid"] > 0].median()
    return recent[recent["paid"] < WILD * usual]


def _tiers(paying: pd.DataFrame) -> tuple[Tier, ...]:
    """Empty unless the chargers differ in their rates, and each has one."""
    counts = paying.groupby(["charger", "share"]).size().unstack(fill_value=0)
    share_at = counts.idxmax(axis=1)
    if share_at.nunique() < 2 or counts.max(axis=1).sum() < _SURE_OF_A_TIER * len(paying):
        return ()
    tiers = [Tier(float(share), tuple(chargers.index)) for share, chargers in share_at.groupby(share_at)]
    return tuple(reversed(tiers))


def _as_ocpi(prices: PriceList, sessions: pd.DataFrame, time_step_s: int) -> np.ndarray:
    """[the least or the most, session]."""
    tariff = ocpi_prices(prices, None, time_step_s)
    start = pd.DatetimeIndex(sessions["start"])
    return np.array(ocpi_bills(tariff, start, sessions["minutes"].to_numpy(), sessions["kwh"].to_numpy()))


def _lump_sums(fees: Fees, sessions: pd.DataFrame) -> np.ndarray:
    return overstay_fee(replace(fees, overstay_per_minute=0.0), sessions["minutes"].to_numpy())


def _lost_to_the_minimum(prices: PriceList, sessions: pd.DataFrame, time_step_s: int) -> np.ndarray:
    """A small session that overstays owes the minimum and the fee, whereas OCPI counts the fee toward the minimum."""
    fees = prices.fees
    overstays = overstay_fee(fees, sessions["minutes"].to_numpy())
    if lump_sum_is_lost(prices):
        overstays = overstays - _lump_sums(fees, sessions)
    if not (fees.minimum and overstays.any()):
        return np.zeros(len(sessions))
    ordinary, _ = _as_ocpi(replace(prices, fees=Fees()), sessions, time_step_s)
    return np.clip(fees.minimum - ordinary, 0, overstays)


@dataclass(frozen=True)
class _Rebilling:
    """The tariff that each session met. Its rates are today's, except in a trial."""

    charges: Charges
    days: np.ndarray
    other_fees: dict[str, Fees]

    def _price_list(self, day_rate: float, payment: str) -> PriceList:
        timeline = self.charges.timeline
        days = self.days & (timeline.rates == day_rate)
        bands = timeline.by_hour(days)
        rates = np.full(WEEK_HOURS, day_rate) if bands is None else bands.reshape(WEEK_HOURS)
        fees = self.other_fees.get(payment, timeline.fees_on(days))
        return PriceList.of(rates, fees, None if timeline.spell_on(days).has_a_rate else day_rate)

    def _by_tariff(self, paying: pd.DataFrame) -> Iterator[tuple[PriceList, np.ndarray]]:
        """Each tariff, and the positions of the sessions that met it."""
        own_fees = paying["payment"].where(paying["payment"].isin(self.other_fees), "")
        for (day_rate, share, payment), places in paying.groupby(["day_rate", "share", own_fees]).indices.items():
            yield self._price_list(day_rate, payment).at_share(share), places

    def bills(self, paying: pd.DataFrame, time_step_s: int, minutes_off: float = 0.0) -> np.ndarray:
        """[the least or the most, session]. What OCPI is known to lose is named apart, and so is added here."""
        paying = paying.assign(minutes=paying["minutes"] + minutes_off)
        bills = np.zeros((2, len(paying)))
        for prices, places in self._by_tariff(paying):
            some = paying.iloc[places]
            bills[:, places] = _as_ocpi(prices, some, time_step_s) + _lost_to_the_minimum(prices, some, time_step_s)
            if lump_sum_is_lost(prices):
                bills[:, places] += _lump_sums(prices.fees, some)
        return bills

    def share_lost_to_the_minimum(self, paying: pd.DataFrame, time_step_s: int) -> float:
        losing = sum(
            np.count_nonzero(_lost_to_the_minimum(prices, paying.iloc[places], time_step_s))
            for prices, places in self._by_tariff(paying)
        )
        return round(int(losing) / len(paying), 4)

    def time_step_s(self, paying: pd.DataFrame) -> int:
        """The one that comes nearer to the bills."""
        fees = self.charges.timeline.fees_on(self.days)
        if not (fees.per_minute or fees.overstay_per_minute):
            return 1
        paid = paying["paid"].to_numpy()
        return min((60, 1), key=lambda step: np.abs(self.bills(paying, step)[0] - paid).sum().round(6))


def _parts_of_the_log(recent: pd.DataFrame) -> Iterator[tuple[str, str, pd.DataFrame]]:
    """Sets of sessions that a missing part of the tariff would fall on, each with its kind and its name."""
    paying = recent[recent["paid"] > 0]
    yield "latest", "", paying.tail(2 * _AT_AN_END)
    for name, sessions in recent.groupby("charger"):
        yield "charger", str(name), sessions
    for name, sessions in paying.groupby("payment"):
        yield "payment", str(name), sessions
    yield "longest", "", paying.nlargest(_AT_AN_END, "minutes")
    yield "largest", "", paying.nlargest(_AT_AN_END, "kwh")
    yield "smallest", "", paying.nsmallest(_AT_AN_END, "kwh")
    yield "shortest", "", paying.nsmallest(_AT_AN_END, "minutes")
    for hour, sessions in recent.groupby(recent["start"].dt.hour):
        yield "hour", f"{hour:02}:00", sessions


def _pattern(recent: pd.DataFrame) -> tuple[str, str]:
    """The first set of sessions in which most bills differ. Chance reductions are scattered, and leave none."""
    if recent["differs"].sum() < _FEWEST_DIFFERING:
        return "", ""
    for kind, name, sessions in _parts_of_the_log(recent):
        differs = sessions["differs"]
        if differs.sum() >= _FEWEST_DIFFERING and differs.mean() > 0.5:
            return kind, name
    return "", ""


def check_bills(charges: Charges, days: np.ndarray, other_fees: tuple[tuple[str, Fees], ...]) -> BillCheck:
    """For the `days` that show today's tariff. `other_fees` are the payment types that pay fees of their own."""
    recent = _recent_sessions(charges, days)
    paying = recent[recent["paid"] > 0]
    if paying.empty:
        return BillCheck()
    if tiers := _tiers(paying):
        share_at = {charger: tier.share for tier in tiers for charger in tier.chargers}
        paying = paying.assign(share=paying["charger"].map(share_at))
    rebilling = _Rebilling(charges, days, dict(other_fees))
    time_step_s = rebilling.time_step_s(paying)
    paid = paying["paid"].to_numpy()
    least, most = rebilling.bills(paying, time_step_s)
    billed = np.clip(paid, least, most)
    if fees := charges.timeline.fees_on(days):  # the export may have rounded the stay
        least = np.minimum(least, rebilling.bills(paying, time_step_s, minutes_off=-1)[0])
        most = np.maximum(most, rebilling.bills(paying, time_step_s, minutes_off=1)[1])
    if fees.overstay:  # a minute may decide a whole lump sum, whereas fees by the minute even out
        billed = np.clip(paid, least, most)
    rounding = Receipts(paying["kwh"].to_numpy(), paying["minutes"].to_numpy(), paid).slack + _RATE_ROUNDING * paid
    dearer = paid > most + rounding
    reduced = paid < least - rounding

    recent = recent.assign(differs=True)  # as the free ones do
    recent.loc[paying.index, "differs"] = dearer | reduced
    differ_at, differ_name = _pattern(recent)
    if dearer[np.argsort(paying["minutes"].to_numpy())[-3:]].sum() >= 2:  # an overstay fee that too few bills show
        differ_at, differ_name = "longest", ""
    many_dearer = dearer.sum() >= _FEWEST_DIFFERING and dearer.mean() > _MOST_DEARER
    off_in_all = abs(np.sum((billed - paid)[~reduced])) > _MOST_OFF_IN_ALL * paid.sum()
    passed = not (differ_at or many_dearer or reduced.mean() > MOST_REDUCED or off_in_all)
    if np.mean(dearer | reduced) > 0.5:  # then most of any set differ, and none is the cause
        differ_at = differ_name = ""
    return BillCheck(
        passed=passed,
        bills=len(paid),
        dearer=round(float(dearer.mean()), 4),
        reduced=round(float(reduced.mean()), 4),
        billed_over_paid=round(float(billed.sum() / paid.sum()), 4),
        differ_at=differ_at,
        differ_name=differ_name,
        lost_to_the_minimum=rebilling.share_lost_to_the_minimum(paying, time_step_s),
        tiers=tiers,
        time_step_s=time_step_s,
    )
