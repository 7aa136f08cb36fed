"""Whether amounts include VAT, and the column that shows its rate."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from pricing_core.sessions.roles.sample import Sample, median, rank_correlation
from pricing_core.sessions.vocabulary import meanings, words

_LEAST, _MOST = 2.0, 28.5  # per cent
Formula = Callable[[np.ndarray, np.ndarray], np.ndarray]  # the rate in per cent, from the amount and another column


class Vat(NamedTuple):
    amounts: str | None  # "gross", "net" or unknown
    column: str = ""
    percent: Formula | None = None

    @property
    def is_of_whole_bill(self) -> bool:
        """A column of tax is for the fees too, where a second amount is a twin of the first alone."""
        return "tax" in meanings(self.column)


_FROM_NET = Vat("gross", percent=lambda amount, net: 100 * (amount / net - 1))
_FROM_GROSS = Vat("net", percent=lambda amount, gross: 100 * (gross / amount - 1))
_TAX_WITHIN = Vat("gross", percent=lambda amount, tax: 100 * tax / (amount - tax))
_TAX_ON_TOP = Vat("net", percent=lambda amount, tax: 100 * tax / amount)
_STATED = Vat(None, percent=lambda _, rate: np.where(rate < 1, 100 * rate, rate))


def rates(vat: Vat, amount: np.ndarray, other: np.ndarray) -> np.ndarray:
    """Per cent for each row, and NaN where that is no rate of VAT."""
    assert vat.percent is not None
    with np.errstate(all="ignore"):
        percent = vat.percent(amount, other)
    return np.where((percent > _LEAST) & (percent < _MOST), percent, np.nan)


def _readings(sample: Sample, name: str, amount: np.ndarray) -> tuple[Vat, ...]:
    said = meanings(name)
    if not said & {"tax", "net", "gross", "cost", "amount"} or "id" in said or sample.kind(name) != "number":
        return ()
    if "tax" not in said:
        other_total = "net" in said and not {"payout", "revenue", "income", "earnings"} & set(words(name))
        return (_FROM_NET,) if other_total else (_FROM_GROSS,) if "gross" in said else ()
    follows = rank_correlation(sample.values(name), amount)
    is_rate = said & {"measure", "tariff"} or (sample.distinct(name) <= 4 and not np.isnan(follows))
    return (_STATED,) if is_rate else (_TAX_WITHIN, _TAX_ON_TOP)


def find_vat(sample: Sample, amounts: str) -> Vat:
    """For the amount paid, or failing that the price. `amounts` is what the operator says of it, or "auto"."""
    main = sample.roles.get("cost") or sample.roles.get("tariff")
    named = next(iter(sorted(meanings(main or "") & {"gross", "net"})), None)
    known = named if amounts == "auto" else amounts
    if not main:
        return Vat(known)
    if in_name := re.search(r"(\d+(?:[.,]\d)?) ?%", main):
        stated_rate = float(in_name[1].replace(",", "."))
        return Vat(known, main, lambda amount, _: np.full(len(amount), stated_rate))
    amount, found = sample.values(main), {}
    fees = sum(np.nan_to_num(sample.values(name)) for name in sample.fees)
    for name in sample.free():
        for reading in _readings(sample, name, amount):
            taxed = amount + fees if reading._replace(column=name).is_of_whole_bill else amount
            percent = rates(reading, taxed, sample.values(name))
            if np.sum(percent > 0) > 0.6 * np.sum(amount > 0):
                found[reading._replace(column=name)] = median(percent)
    stated = [vat for vat in found if vat.amounts is None]
    shown = [vat for vat in found if vat.amounts and known in (None, vat.amounts)]
    if stated:
        shown = [vat for vat in shown if abs(found[vat] - found[stated[0]]) < 0.3]
    elif len({vat.amounts for vat in shown}) > 1:
        # A tax of 19 beside 119 is 19% within it, or 15.97% on top of it. Rates are whole or half numbers.
        shown = [vat for vat in shown if abs(found[vat] - round(2 * found[vat]) / 2) < 0.03]
        if any(vat.percent is _FROM_NET.percent for vat in shown) or "total" in meanings(main):
            shown = [vat for vat in shown if vat.amounts == "gross"] or shown
    if len({vat.amounts for vat in shown}) == 1:
        known = shown[0].amounts
    elif not stated:
        return Vat(known)
    return (stated or shown)[0]._replace(amounts=known)
