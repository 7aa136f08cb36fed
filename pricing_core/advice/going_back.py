"""What a review means for the advice: what the model had expected, and whether to go back to the old prices."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from pricing_core.advice.comparison import SiteComparison
from pricing_core.advice.gate import Objection, cut_objection, objection_to
from pricing_core.advice.options import PREVIOUS, Option, Sold
from pricing_core.advice.review import LOST, PAID, WEEKS_A_YEAR, Review, review_of
from pricing_core.demand import Demand
from pricing_core.price_effects import PostedTariff, PriceChange, Sensitivity
from pricing_core.site import Settings, Site, StressScenario, with_vat
from pricing_core.streams import Stream, generator
from pricing_core.walk_in import FIGURES, WalkInSite

_STALE_DAYS = 365
_DRIVERS, _ROUNDS = 40_000, 4
_WHY_STAY = {
    Objection.NOT_ALLOWED: "price limits",
    Objection.CUT_WITH_NO_COST: "cost unknown",  # dearer energy may have forced the rise
    Objection.CUT_WITH_NO_VAT: "vat unknown",
    Objection.OUT_OF_REACH: "other settings",
}


def _table(site: WalkInSite, by_hour: np.ndarray) -> np.ndarray:
    return by_hour[..., None] * np.ones(site.shape)


def _as_felt(site: WalkInSite, by_hour: np.ndarray, tariff: PostedTariff) -> np.ndarray:
    """The rates that would cost an ordinary session as much under today's fees."""
    more_per_kwh = with_vat(tariff.markup, site.fitted, site.given) - site.tariff.markup
    return _table(site, by_hour + more_per_kwh * site.today_rate / (site.settings.price or 1))


def _as_known_before(demand: Demand, change: PriceChange) -> Demand:
    """Without a sensitivity that was learnt from this very change, or after it."""
    found = demand.prices.sensitivity
    if change.after_a_trial or (found.measured_on or "9") < change.since.isoformat():
        return demand
    return replace(demand, prices=replace(demand.prices, sensitivity=Sensitivity.assumed("Not known before.")))


def _expected_percent(demand: Demand, settings: Settings, review: Review) -> float | None:
    """The model's gain, with as many drivers as gave the sessions of the last eight weeks before the change."""
    change = review.change
    before = [week for week in change.weeks if week.number < 0][-8:]
    if not (sessions := sum(week.sessions for week in before)):
        return None
    recorded = sessions / sum(week.share for week in before) * WEEKS_A_YEAR / demand.days_per_year
    as_recorded = replace(settings, price=None, chargers=None, closures=(), demand_scale=1.0, yearly_growth=None)
    as_recorded = replace(as_recorded, peak_charge=0.0)  # as in the review, whose weeks are too few for monthly peaks
    if settings.going_rate is None:  # the old price then stood in for it
        old_price = with_vat(float(np.mean(change.old.rates)) + change.old.markup, demand, settings)
        as_recorded = replace(as_recorded, going_rate=max(old_price, 0.001))
    site, level = WalkInSite(replace(_as_known_before(demand, change), year=None), as_recorded), 1.0
    for _ in range(_ROUNDS):
        walk_ins = site.draw(site.weeks_for(_DRIVERS), generator(0, Stream.WALK_INS), StressScenario(demand=level))
        old = site.run(walk_ins, _as_felt(site, review.old_prices, change.old)).mean(axis=0)
        shortfall = recorded / max(old[FIGURES.index("served")], 1e-9)
        if abs(shortfall - 1) < 0.015:
            break
        served_share = 1 / (1 + old[FIGURES.index("lost")] * shortfall / recorded)
        level = float(np.clip(level * shortfall ** (1 / max(served_share, 0.5)), 0.05, 5))
    earned, new = site.values(old), site.run(walk_ins, _as_felt(site, review.new_prices, change.new)).mean(axis=0)
    return float(100 * (site.values(new) / earned - 1)) if earned > 0 else None


def _why_stay(site: Site, review: Review) -> str | None:
    if (site.fitted.last_day - review.change.since).days > _STALE_DAYS:
        return "long ago"
    if not site.as_recorded:
        return "other settings"
    # The review itself stands for the range: it calls a change lost only if all of its interval is a loss.
    objection = objection_to(site, review.old_prices[..., None], review.old_prices.mean(), least_gain=0.0, tried=True)
    if objection is None and review.change.old.markup < review.change.new.markup:
        objection = cut_objection(site)
    return None if objection is None else _WHY_STAY[objection]


def reviewed(site: Site) -> Review | None:
    """`review_of`, with what the model had expected and with any reason not to go back."""
    if not (found := review_of(site)):
        return None
    expected = _expected_percent(site.fitted, site.given, found)
    return replace(found, expected_percent=expected, why_stay=_why_stay(site, found))


def would_undo(review: Review, option: Option, today: Option) -> bool:
    """Whether these prices go half of the way back or more, after a recent change that paid."""
    back = np.mean(review.change.old.rates) / np.mean(review.change.new.rates) - 1
    recent = review.verdict == PAID and review.why_stay not in ("long ago", "other settings")
    return bool(recent and abs(back) > 0.02 and (option.mean_price / today.mean_price - 1) / back >= 0.5)


def previous_option(comparison: SiteComparison, review: Review, today: Option) -> Option:
    """The old prices. Their money and sessions are today's plus what the review measured; their queue is simulated.

    The review does not measure the peak, so that stays today's.
    """
    assert review.verdict == LOST and review.yearly is not None and today.sold is not None
    site, prices = comparison.site, _table(comparison.site, review.old_prices)
    days, felt = site.demand.days_per_year, _as_felt(site, review.old_prices, review.change.old)
    more = {name: amount * WEEKS_A_YEAR / days for name, amount in review.if_undone.items()}
    simulated = comparison.with_prices(PREVIOUS, felt).options(keys=[PREVIOUS])[PREVIOUS]
    assert simulated.sold is not None
    paid, energy_cost = today.sold.paid + more["paid"], today.sold.energy_cost + more["energy_cost"]
    scale = paid / max(simulated.sold.paid, 1e-9)
    sold = Sold(*(scale * amount for amount in simulated.sold))
    return replace(
        simulated,
        prices=prices,
        mean_price=simulated.mean_price + float(np.mean(prices - felt)),
        revenue=paid * site.money.net_share,
        served=max(today.served + more["sessions"], 0.0),
        utilization=float(np.clip(today.utilization + more["hours"] / comparison.problem.open_by_hour.sum(), 0, 1)),
        values=today.values - review.yearly.mean / days,
        peak_kw=today.peak_kw,
        sold=sold._replace(energy_cost=energy_cost),
    )
