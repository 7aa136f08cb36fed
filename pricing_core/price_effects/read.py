"""From a session log to its record of prices, and its last change."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from pricing_core.price_effects.change import MOST_WEEKS_AFTER, MOST_WEEKS_BEFORE, PriceChange
from pricing_core.price_effects.curve import Contrast
from pricing_core.price_effects.measure import measured
from pricing_core.price_effects.network import shifted, site_and_speed
from pricing_core.price_effects.network_trial import network_estimate, outlooks
from pricing_core.price_effects.record import PriceRecord, Sensitivity, TariffParts
from pricing_core.price_effects.weeks import SiteLog, weeks_around
from pricing_core.tariffs import (
    TODAY_INDEX,
    Charges,
    Timeline,
    check_bills,
    fees_moved,
    misfit,
    ordinary_bill,
    overstay_fee,
)

FARTHEST_ANCHOR = 2.0  # as a factor on today's price
_FIRST_DAYS = 182
_ALL_FREE = 0.9  # of the sessions
_MIX_DAYS, _MIX_SESSIONS = 182, 1000


def _network_arms(log: SiteLog) -> np.ndarray | None:
    """The site's days in a trial across the network, if it took part in one."""
    place = site_and_speed(log.charges.sessions)
    if log.others is None or place not in log.others.names or (found := network_estimate(log.others)) is None:
        return None
    arms = found.arms[log.others.names.get_loc(place)]
    return shifted(arms, (log.charges.first_day - log.others.first_day).days, len(log.used), 0) if arms.any() else None


def on_the_networks_calendar(log: SiteLog) -> SiteLog:
    if (arms := _network_arms(log)) is None:
        return log
    return replace(log, charges=replace(log.charges, timeline=log.charges.timeline.with_arms(arms)))


def _sensitivity(log: SiteLog, present: float | None) -> Sensitivity:
    """What the site measured alone stands if it took no part in the network's trial, or has run its own since."""
    alone, (site, speed), timeline = measured(log), site_and_speed(log.charges.sessions), log.charges.timeline
    estimate = None if log.others is None or present is None else network_estimate(log.others)
    if estimate is None or present is None or speed not in estimate.speeds:
        return alone
    arms = _network_arms(log)
    tried = timeline.prices[np.flatnonzero([] if arms is None else arms)]
    if arms is None or not (len(tried) and 0 < tried.min() < tried.max()):
        usual = Contrast(0.85 * present, 1.15 * present)
        return alone if alone.measured else estimate.speeds[speed].at_site(site, usual)
    later = any(trial.argmax() > np.flatnonzero(arms)[-1] for trial in timeline.trials)
    found = estimate.speeds[speed].at_site(site, Contrast(float(tried.min()), float(tried.max())))
    return alone if alone.measured and (later or not found.measured) else found


def _today(timeline: Timeline) -> tuple[float, np.ndarray]:
    """Today's rate, and the days that show its tariff."""
    if timeline.indexed:
        return TODAY_INDEX, timeline.rates > 0
    last = np.flatnonzero(timeline.rates > 0)[-1]
    if timeline.trials and timeline.trials[-1][last]:
        return timeline.centre(timeline.trials[-1]), timeline.trials[-1]
    return float(timeline.rates[last]), timeline.prices == timeline.prices[last]


def _bands(timeline: Timeline, rate: float, days: np.ndarray) -> tuple[float, ...]:
    """Under a trial, they are those from before it, or else halfway between its two."""
    steady = (timeline.rates == rate) & ~timeline.in_trial
    sides = [steady] if steady.any() else [days & (timeline.rates == each) for each in np.unique(timeline.rates[days])]
    tables = [timeline.by_hour(side) for side in sides]
    if any(table is None for table in tables):
        return ()
    return tuple(float(f"{each:.3g}") for each in np.mean(np.array(tables), axis=0))


def _first_price(timeline: Timeline, present: float) -> float:
    """The usual one of the first half year, so that a launch offer is none. A trial counts as its middle."""
    daily = timeline.prices.copy()
    for trial in timeline.trials:
        daily[trial.argmax() : len(trial) - trial[::-1].argmax()] = timeline.centre(trial) + timeline.markups[trial][-1]
    first = np.quantile(daily[daily > 0][:_FIRST_DAYS], 0.5, method="lower")
    return float(np.clip(first, present / FARTHEST_ANCHOR, present * FARTHEST_ANCHOR))


def _recent(present: np.ndarray, day: np.ndarray) -> np.ndarray:
    """The days that show today's mix of drivers: the present tariff's last half year, or more where it is quiet."""
    shown = day[present[day]]
    since = min(shown[-1] - _MIX_DAYS, shown[-_MIX_SESSIONS:][0]) if len(shown) else 0
    return present & (np.arange(len(present)) >= since)


def _parts(charges: Charges, rate: float | None, days: np.ndarray, paid_of_posted: float) -> TariffParts | None:
    """The fees are costed on all the log's sessions. With no rate known, none is taken to pay the minimum."""
    timeline, spell = charges.timeline, charges.timeline.spell_on(days)
    if spell.fees is None:
        return None
    fees = spell.fees
    if rate is not None and not spell.has_a_rate:  # in a trial, the last days' fees are not the usual ones
        fees = fees_moved(fees, rate / timeline.rates[days][-1])
    known = charges.payers.posted & (timeline.bills.kwh > 0)
    kwh, minutes = (timeline.bills.kwh[known], timeline.minutes[known]) if known.any() else (np.ones(1), np.zeros(1))
    overstays, by_the_stay = float(overstay_fee(fees, minutes).mean()), fees.per_session + fees.per_minute * minutes
    if rate is None:
        return TariffParts(None, fees, by_the_stay.sum() / kwh.sum(), a_session=by_the_stay.mean() + overstays)
    other = misfit(charges, days)
    parts = TariffParts(0.0, fees, other_fees=other.other_fees)
    if not spell.has_a_rate:
        paid_per_kwh = float(f"{rate + overstays / kwh.mean():.3g}")
        return replace(parts, a_session=overstays, paid_per_kwh=paid_per_kwh)
    ordinary = ordinary_bill(fees, rate * kwh, minutes)
    rate_share = max(round(float(kwh[rate * kwh + by_the_stay >= fees.minimum].sum() / kwh.sum()), 4), 0.01)
    beside_the_rate = float(ordinary.mean() - rate * rate_share * kwh.mean())
    all_fees = float(ordinary.mean() + overstays - rate * kwh.mean())
    most_spared = max(all_fees, float(ordinary.mean()) / 2)
    unexplained = max(other.a_session, -most_spared)  # it was found on other sessions than these
    a_session = round(beside_the_rate + overstays + unexplained, 4) if fees or unexplained else 0.0
    paid_per_kwh = rate * rate_share * (paid_of_posted if charges.payers.tiered else 1.0) + a_session / kwh.mean()
    return replace(
        parts,
        per_kwh=rate,
        markup=float(timeline.markups[days][-1]),
        rate_share=rate_share,
        a_session=a_session,
        paid_per_kwh=float(f"{paid_per_kwh:.3g}"),
    )


def read_prices(log: SiteLog) -> PriceRecord:
    """The prices that a site posted, and its drivers' sensitivity to them where the log can show it."""
    charges, timeline, (site, speed) = log.charges, log.charges.timeline, site_and_speed(log.charges.sessions)
    daily = tuple(None if np.isnan(price) else price for price in timeline.prices.tolist())
    paid, every_day = timeline.prices[timeline.prices > 0].tolist(), np.ones(len(daily), bool)
    outlook = outlooks(log.others).get(speed) if log.others and site else None
    if not paid:
        record = PriceRecord(daily, None, None, None, 0.0, False, _sensitivity(log, None), network=outlook)
        all_free = bool(np.mean(charges.sessions["cost"] == 0) > _ALL_FREE)
        tariff = _parts(charges, None, every_day, 1.0)
        return replace(record, groups=charges.payers.groups(every_day), all_free=all_free, tariff=tariff)
    rate, days = _today(timeline)
    present, by_clock = rate + float(timeline.markups[days][-1]), _bands(timeline, rate, days)
    seen = (*paid, present, *(each + present - rate for each in by_clock))
    recent = _recent(days, timeline.bills.day)
    record = PriceRecord(
        daily=daily,
        present=present,
        lowest=min(seen),
        highest=max(seen),
        free_share=charges.payers.billed.free_share(recent) if len(timeline.bills.rates(recent)) else 0.0,
        only_an_average=bool(timeline.average[days].any()) or not timeline.spell_on(days).has_a_rate,
        sensitivity=_sensitivity(log, present),
        by_clock=by_clock,
        first_price=_first_price(timeline, present),
        network=outlook,
        groups=charges.payers.groups(recent),
    )
    if timeline.indexed:
        found = replace(record.sensitivity, indexed=record.sensitivity.measured)
        tariff = _parts(charges, None, days, 1.0)
        return replace(record, sensitivity=found, first_price=TODAY_INDEX, tariff=tariff, indexed=True)
    tariff = _parts(charges, rate, days, record.paid_of_posted)
    check = check_bills(charges, days, tariff.other_fees if tariff else ())
    if tariff:
        tariff = replace(tariff, unexplained=check.unexplained)
    return replace(record, tariff=tariff, check=check)


def last_change(log: SiteLog) -> PriceChange | None:
    """The last lasting one from a paid tariff to another, if the log holds any."""
    timeline = log.charges.timeline
    if timeline.indexed:
        return None
    paid = [sides for sides in timeline.changes if all(timeline.rates[side][-1] > 0 for side in sides)]
    return weeks_around(log, paid[-1], MOST_WEEKS_BEFORE, MOST_WEEKS_AFTER)[0] if paid else None
