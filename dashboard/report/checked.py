"""A tariff on its way out of the product. Every file of prices, a trial's too, is made here, and so is checked."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

import pandas as pd

from dashboard.report.ocpi import NOT_LOCAL, Issuer, placeholder_notes, tariff_id, tariff_object
from dashboard.report.price_table import Moment, live_table, price_table
from dashboard.words.export_gaps import check_sentences, gap_sentences, left_out_sentences
from dashboard.words.wording import bracketed, sentences
from pricing_core import InputError
from pricing_core.notices import Notice
from pricing_core.site import MAY_BE_LEFT_OUT, ONLY_IN_OCPI, Gap, Terms, gaps_of, in_the_way
from pricing_core.tariffs import DatedList, PriceList, Tier, ocpi_prices

_FLAG_TO_ENTER = {Gap.PRICE: "--price", Gap.VAT: "--vat", Gap.UNIT: "--price", Gap.UNEXPLAINED: "--fees"}
_MOST_NAMED = 3
_EVERY_CHARGER = Tier(1.0, ())
_AT_A_BANDS_EDGE = (
    "Under OCPI, a session that runs on into hours with another price pays that price from then on. Our forecast "
    "assumes that the whole session pays the price at its start."
)
_ABOUT_A_BOOKING_FEE = (
    "The booking fee is a FLAT price with the restriction RESERVATION. Check that your back office knows that "
    "restriction, because one that ignores it would charge the fee to every driver.",
    "A reservation in OCPI 2.2.1 holds a charger from the moment when it is made, so the file cannot state booking "
    "ahead, the hold before a booking, or the most bookings at once. Set those in your booking system, and also "
    "whether a driver who does not come gets the fee back.",
)


@dataclass(frozen=True, eq=False)
class Export:
    """A site's prices, ready to be checked and written.

    Attributes:
        lists: Each price list by its name. Only live prices have several, and there is none if no price is known.
        dated: A trial's prices, which take the place of the one list on their days.
        moments: Which of the live prices is in force when.
        booking_fee: What a booking costs on top of the session, with VAT. Only a scenario's tariff has one.
    """

    terms: Terms
    lists: dict[str, PriceList]
    dated: tuple[DatedList, ...] = ()
    moments: tuple[Moment, ...] = ()
    booking_fee: float = 0.0

    @property
    def gaps(self) -> list[Gap]:
        return gaps_of(self.terms, next(iter(self.lists.values()), None))

    def in_the_way(self, left_out: Collection[Gap], as_ocpi: bool) -> list[Gap]:
        return in_the_way(self.gaps, left_out, as_ocpi)

    def _check(self, left_out: Collection[Gap], as_ocpi: bool) -> None:
        gaps = self.in_the_way(left_out, as_ocpi)
        if not gaps:
            return
        flags = [_FLAG_TO_ENTER[gap] for gap in gaps if gap in _FLAG_TO_ENTER]
        optional = [gap for gap in gaps if gap in MAY_BE_LEFT_OUT]
        choice = ""
        if optional:
            flags.append(f"--leave-out {','.join(optional)}")
            choice = "You can have it written all the same, by leaving that out on purpose."
        if set(gaps) <= set(ONLY_IN_OCPI):
            choice = f"A price table can state it. {choice}"
        reasons = (gap_sentences(gap, self.terms) for gap in gaps)
        raise InputError(sentences("The tariff was not written.", *reasons, choice), flag=", ".join(flags))

    def notes(self, left_out: Collection[Gap], as_ocpi: bool) -> list[str]:
        """How it was checked, and what the operator chose to do without."""
        missing = [gap for gap in self.in_the_way((), as_ocpi) if gap in left_out]
        notes = [check_sentences(self.terms), *(left_out_sentences(gap, self.terms) for gap in missing)]
        return list(filter(None, notes))

    def table(self, left_out: Collection[Gap] = ()) -> pd.DataFrame:
        """The whole tariff, with its fees and its VAT.

        Raises:
            InputError: It would not give the site's bills.
        """
        self._check(left_out, as_ocpi=False)
        if self.moments:
            ids = {name: [tariff_id(self.terms.site, name, tier) for tier in self._tiers] for name in self.lists}
            table = live_table(self.terms, self.lists, self.moments, ids)
        else:
            table = price_table(self.terms, *self.lists.values())
        if self.booking_fee:
            heading = f"Booking fee{bracketed(self.terms.currency)}"
            table.insert(list(table).index("Applies to"), heading, round(self.booking_fee, 4))
        return table

    @property
    def _tiers(self) -> dict[int, Tier]:
        """By their numbers in the Tariffs' ids. Chargers that are all alike have the number 0."""
        return dict(enumerate(self.terms.check.tiers, 1)) or {0: _EVERY_CHARGER}

    def _in_force(self) -> list[dict[str, Any]]:
        """Where there are several Tariffs: which applies when, and at which chargers."""
        rows = []
        whens = [moment._asdict() for moment in self.moments] or [{"name": name} for name in self.lists]
        for when in whens:
            for number, tier in self._tiers.items():
                row = {key: value for key, value in when.items() if key != "name"}
                if tier.chargers:
                    row["chargers"] = list(tier.chargers)
                rows.append(row | {"tariff_id": tariff_id(self.terms.site, when["name"], number)})
        return rows

    def _prices(self, prices: PriceList, tier: Tier) -> dict[str, Any]:
        dated = [days._replace(prices=days.prices.at_share(tier.share)) for days in self.dated]
        usual = prices.at_share(tier.share)
        return ocpi_prices(usual, self.terms.vat_percent, self.terms.check.time_step_s, dated, self.booking_fee)

    @property
    def _follows_the_clock(self) -> bool:
        lists = [*self.lists.values(), *(days.prices for days in self.dated)]
        return any(prices.follows_the_clock for prices in lists)

    @property
    def _needs_local_time(self) -> bool:
        prices_met = {(moment.chargers_free, moment.price) for moment in self.moments}
        live_by_the_clock = len(prices_met) > len({moment.chargers_free for moment in self.moments})
        return self._follows_the_clock or live_by_the_clock

    def ocpi(self, issuer: Issuer, left_out: Collection[Gap] = ()) -> tuple[dict[str, Any], list[str]]:
        """One OCPI 2.2.1 Tariff, or several as `tariffs` with a table `in_force`; and what to know before importing.

        Raises:
            InputError: It would not give the site's bills.
        """
        terms = self.terms
        self._check(left_out, as_ocpi=True)
        if terms.in_utc and self._needs_local_time:
            raise InputError(NOT_LOCAL, flag="--timezone")
        tariffs = [
            tariff_object(tariff_id(terms.site, name, number), self._prices(prices, tier), terms, issuer)
            for name, prices in self.lists.items()
            for number, tier in self._tiers.items()
        ]
        notes = [*self.notes(left_out, as_ocpi=True), *placeholder_notes(issuer, terms.currency), *self._ocpi_notes()]
        if len(tariffs) == 1 and not self.moments:
            return tariffs[0], notes
        return {"tariffs": tariffs, "in_force": self._in_force()}, notes

    def _ocpi_notes(self) -> list[str]:
        terms = self.terms
        notes: list[str] = []
        if terms.vat_percent is None:
            text = "No VAT rate has been entered, so the tariff says that no VAT applies. If it does, enter the rate."
            notes.append(Notice(text, "--vat"))
        if terms.ad_hoc_only:
            notes.append(
                "The tariff is only for drivers who pay at the charger (its type is AD_HOC_PAYMENT). Keep the tariffs "
                "of your drivers on contract beside it."
            )
        if terms.check.tiers:
            notes.append(
                "Your chargers have different rates, so the file has a tariff for each rate and lists its chargers."
            )
        if terms.fees.overstay and Gap.OVERSTAY not in self.gaps:
            notes.append(
                "The lump sum for overstaying is a FLAT price with a min_duration. Check that your back office "
                "applies it to a session that grows that long."
            )
        overstay = terms.fees.overstay or terms.fees.overstay_per_minute
        if terms.fees.minimum and overstay and Gap.MINIMUM not in self.gaps:
            notes.append("OCPI counts an overstay fee toward the minimum, so a small session that overstays pays less.")
        if self._follows_the_clock:
            notes.append(_AT_A_BANDS_EDGE)
        if self.booking_fee:
            notes += _ABOUT_A_BOOKING_FEE
        return notes


def without_a_file(exports: dict[str, Export], left_out: Collection[Gap]) -> list[str]:
    """A sentence that names the sites whose OCPI tariff does not pass the check, if there are any."""
    sites = [site for site, export in exports.items() if export.in_the_way(left_out, as_ocpi=True)]
    if not sites:
        return []
    named = "; ".join(sites[:_MOST_NAMED])
    if len(sites) > _MOST_NAMED:
        named += f" and {len(sites) - _MOST_NAMED:,} more"
    return [f"No OCPI tariff is written for {named}. The file check-first.txt in the archive says what each one lacks."]
