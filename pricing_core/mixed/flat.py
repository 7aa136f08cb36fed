"""What a flat booking fee does to a site, measured on the same drivers with bookings and without.

The break-even fee is what the site loses by taking bookings for nothing, divided by the bookings that pay. It is stated
as drivers would pay it, before VAT and the payment fee come off, so that at this fee the gain is zero.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from pricing_core.mixed.figures import SiteFigures
from pricing_core.mixed.terms import BookingTerms, notices_of, terms_of
from pricing_core.mixed.weeks import DrawnWeeks, batch_numbers
from pricing_core.site import AS_ASSUMED, StressScenario
from pricing_core.statistics import Estimate, mean_of
from pricing_core.walk_in import FIGURES, WalkInSite
from pricing_core.workers import Workers

TABLE_SHARES = (0.1, 0.2, 0.3)
_TABLE_SHARES_OF_CHARGERS = (1 / 6, 1 / 3, 1 / 2)
_FEWEST_BOOKINGS = 100  # over all the weeks. From fewer, the break-even fee would be mostly chance


@dataclass(frozen=True, eq=False)
class FlatFee:
    """A site with bookings at a flat fee, beside the same site without them.

    Attributes:
        before, after: Without bookings, and with them.
        measure: "profit" or "revenue": the money in which the gains and the break-even fee are counted.
        break_even_fee: With VAT. It is negative where bookings pay even for nothing, and None if next to nobody
            books or today's price is not known.
        break_even_range: Its 95% interval, which covers chance alone.
        break_even_share_of_bill: The same fee over a usual bill. It needs no price.
        daily_gain, yearly_gain: Without VAT. Where the price is not known, the first is in the stand-in price's money,
            and the second is None.
        mean_day, change: [FIGURES] a day with bookings, and that less the same without them.
    """

    terms: BookingTerms
    before: SiteFigures
    after: SiteFigures
    measure: str
    break_even_fee: float | None
    break_even_range: tuple[float, float] | None
    break_even_share_of_bill: float | None
    daily_gain: Estimate
    yearly_gain: Estimate | None
    mean_day: np.ndarray
    change: np.ndarray
    price_assumed: bool
    warnings: tuple[str, ...]

    @property
    def bookings(self) -> float:
        """A day."""
        return self.after.bookings

    @property
    def walk_in_left_share(self) -> float:
        return self.after.walk_in_left_share

    @property
    def late_share(self) -> float:
        return self.after.late_share


class _PairedDays(NamedTuple):
    """Each has a row for each day."""

    before: np.ndarray
    after: np.ndarray
    refused: np.ndarray


def _by_week(values: np.ndarray) -> np.ndarray:
    """Means a day. Whole weeks are alike, which single days are not."""
    return values.reshape(-1, 7).mean(axis=1)


def loss_before_fees(site: WalkInSite, before: np.ndarray, after: np.ndarray) -> np.ndarray:
    """From [..., FIGURES] without bookings and with them: what the site would lose if it took them for nothing."""
    kept_of_fees, _ = site.money.worth(after[..., FIGURES.index("booking_fees")], 0.0)
    return site.earnings(before) - (site.earnings(after) - kept_of_fees)


def _break_even(site: WalkInSite, days: _PairedDays) -> Estimate | None:
    paying = days.after[:, FIGURES.index("bookings")]
    if not site.settings.no_shows_pay:
        paying = paying - days.after[:, FIGURES.index("no_shows")]
    if paying.sum() < _FEWEST_BOOKINGS:
        return None
    kept_per_unit_of_fee, _ = site.money.worth(_by_week(paying), 0.0)
    loss = _by_week(loss_before_fees(site, days.before, days.after))
    fee = loss.mean() / kept_per_unit_of_fee.mean()
    # The interval of a ratio of means, by the delta method.
    return mean_of(fee + (loss - fee * kept_per_unit_of_fee) / kept_per_unit_of_fee.mean())


def _summed_up(site: WalkInSite, terms: BookingTerms, days: _PairedDays) -> FlatFee:
    before = days.before.mean(axis=0)
    after = days.after.mean(axis=0)
    gain = mean_of(_by_week(site.earnings(days.after) - site.earnings(days.before)))
    break_even = _break_even(site, days)
    in_money = None if site.price_assumed else break_even
    return FlatFee(
        terms=terms,
        before=SiteFigures.of(site, before),
        after=SiteFigures.of(site, after, days.refused.mean()),
        measure="profit" if site.settings.effective_objective == "profit" else "revenue",
        break_even_fee=None if in_money is None else in_money.mean,
        break_even_range=None if in_money is None else (in_money.low, in_money.high),
        break_even_share_of_bill=None if break_even is None else break_even.mean / terms.usual_bill,
        daily_gain=gain,
        yearly_gain=None if site.price_assumed else gain.times(site.demand.days_per_year),
        mean_day=after,
        change=after - before,
        price_assumed=site.price_assumed,
        warnings=notices_of(site),
    )


def _measured(
    site: WalkInSite,
    cases: Sequence[BookingTerms],
    prices: np.ndarray | None,
    scenario: StressScenario,
    workers: Workers | None,
) -> list[FlatFee]:
    """Each of these terms, on the same weeks."""
    pool = workers or Workers()
    posted = site.today if prices is None else prices

    def play_batch(number: int) -> list[_PairedDays]:
        drawn = DrawnWeeks.batch(site, posted, number, scenario)
        before = drawn.figures()
        compared = []
        for terms in cases:
            pool.check()
            played = drawn.offering(terms).at_the_flat_fee()
            compared.append(_PairedDays(before, played.figures, played.refused))
        return compared

    batches = pool.map(play_batch, batch_numbers(site))
    results = []
    for position, terms in enumerate(cases):
        columns = zip(*(batch[position] for batch in batches), strict=True)
        results.append(_summed_up(site, terms, _PairedDays(*map(np.concatenate, columns))))
    return results


def flat_fee(
    site: WalkInSite,
    prices: np.ndarray | None = None,
    scenario: StressScenario = AS_ASSUMED,
    workers: Workers | None = None,
) -> FlatFee:
    """Bookings on the terms in the site's settings, at these posted prices or else at today's."""
    (result,) = _measured(site, [terms_of(site)], prices, scenario, workers)
    return result


def _table_row(result: FlatFee) -> dict[str, float]:
    gain = result.yearly_gain or Estimate(np.nan, np.nan, np.nan)
    return {
        "share": result.terms.share,
        "bookable": result.terms.bookable,
        "break_even_fee": np.nan if result.break_even_fee is None else result.break_even_fee,
        "yearly_gain": gain.mean,
        "yearly_gain_low": gain.low,
        "yearly_gain_high": gain.high,
        "bookings": result.bookings,
        "refused": result.after.refused,
        "walk_in_left_share": result.walk_in_left_share,
        "late_share": result.late_share,
    }


def table_terms(site: WalkInSite) -> list[BookingTerms]:
    """Those of each row of `share_table`."""
    terms = terms_of(site)
    limits = {max(1, round(share * site.chargers)) for share in _TABLE_SHARES_OF_CHARGERS}
    limits.add(terms.bookable)
    return [replace(terms, share=share, bookable=limit) for share in TABLE_SHARES for limit in sorted(limits)]


def share_table(site: WalkInSite, prices: np.ndarray | None = None, workers: Workers | None = None) -> pd.DataFrame:
    """A row for each of 10%, 20% and 30% who book, and each of a few limits on the bookings at once.

    It is measured on the weeks of `flat_fee`, so the row with the site's own terms has the same figures.
    """
    return pd.DataFrame(map(_table_row, _measured(site, table_terms(site), prices, AS_ASSUMED, workers)))
