"""The one check that a tariff passes before it leaves the product: what stands between it and the site's bills."""

from __future__ import annotations

from collections.abc import Collection
from enum import StrEnum

from pricing_core.site.terms import NOTABLE_GROUP, Terms
from pricing_core.tariffs import PriceList, lump_sum_is_lost


class Gap(StrEnum):
    """Something that a file would lack. The values are the names by which the operator leaves one out."""

    PRICE = "price"
    VAT = "vat"
    UNIT = "unit"
    UNEXPLAINED = "unexplained"
    OVERSTAY = "overstay"
    MINIMUM = "minimum"
    OTHER_RATES = "other-rates"
    OTHER_FEES = "other-fees"
    CONTRACTS = "contracts"


# A table can state these.
ONLY_IN_OCPI = (Gap.OVERSTAY, Gap.MINIMUM, Gap.OTHER_RATES, Gap.OTHER_FEES, Gap.CONTRACTS)
MAY_BE_LEFT_OUT = (Gap.UNEXPLAINED, *ONLY_IN_OCPI)  # the others must be entered


def gaps_of(terms: Terms, prices: PriceList | None) -> list[Gap]:
    """All that an OCPI Tariff of these prices would lack. They are None where no price is known."""
    if prices is None:
        return [Gap.PRICE]
    found = {
        Gap.VAT: terms.vat_needed,
        Gap.UNIT: terms.in_another_unit and bool(terms.fees),
        Gap.UNEXPLAINED: not terms.check.passed,
        Gap.OVERSTAY: lump_sum_is_lost(prices),
        Gap.MINIMUM: terms.check.lost_to_the_minimum >= NOTABLE_GROUP,
        Gap.OTHER_RATES: bool(terms.other_rates),
        Gap.OTHER_FEES: bool(terms.other_fees),
        Gap.CONTRACTS: terms.covers_contracts,
    }
    return [gap for gap, is_there in found.items() if is_there]


def in_the_way(gaps: list[Gap], left_out: Collection[Gap], as_ocpi: bool) -> list[Gap]:
    """Those that keep a file from being written, as an OCPI Tariff or else as a table."""
    excused = set(left_out) & set(MAY_BE_LEFT_OUT)
    if not as_ocpi:
        excused |= set(ONLY_IN_OCPI)
    return [gap for gap in gaps if gap not in excused]
