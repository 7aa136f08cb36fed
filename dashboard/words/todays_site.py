"""A site as it is today: what it sells, and its tariff part by part."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from dashboard.words.demand import failed_sentence, vat_side
from dashboard.words.fees import exceptions_words, overstay_words
from dashboard.words.wording import counted, listed, number, price, rough, sentences, spaced, utc_mark
from pricing_core import Demand, Fees
from pricing_core.site import Site, Terms, is_free
from pricing_core.tariffs import PriceList, hour_spans

_DAYS = {"all": "", "weekdays": "Weekdays, ", "weekends": "Weekends, "}
_MOST_CHARGERS_NAMED = 4
_PAST_AND_AHEAD = (
    "That amount and the charts below are the export's own record. Revenue on Advice and What-if differs, because it "
    "is for the year ahead: it allows for growth, the season and today's price, and leaves out VAT once its rate is "
    "known."
)


class TariffPart(NamedTuple):
    applies_to: str
    amount: str
    unit: str


def site_sentence(demand: Demand, sessions: int, currency: str) -> str:
    """What the export itself holds. `sessions` counts those that took no energy too."""
    period = f"from {demand.first_day:%d %b %Y} to {demand.last_day:%d %b %Y}"
    said = [f"{demand.name}: {counted(sessions, 'session')} {period}."]
    if failed_sentence(demand):
        failed = sum(count for _, count, _ in demand.failed_starts)
        said.append(f"Of these, {failed:,} took no energy.")
    if billed := demand.evidence.billed_per_day:
        amount = f"{number(billed)}{spaced(currency)} a day"
        said.append(
            f"At the latest price in the export, the site billed {amount} on average, {vat_side(demand.amounts)}."
        )
        said.append(_PAST_AND_AHEAD)
    return sentences(*said)


def _by_hour(amounts: np.ndarray, money: str, unit: str, utc: str, chargers: str = "") -> list[TariffPart]:
    """A part for each span of hours in a table [weekday or weekend, hour]."""
    parts = []
    for span in hour_spans(amounts):
        hours = f"{span.from_hour:02}:00 to {span.until_hour:02}:00{utc}"
        if (span.from_hour, span.until_hour) == (0, 24):
            hours = "at all hours"
        when = _DAYS[span.days] + hours
        if amount := float(amounts[span.place]):
            parts.append(TariffPart(when[0].upper() + when[1:], price(amount) + money, unit + chargers))
    return parts


def _chargers_words(names: tuple[str, ...]) -> str:
    if len(names) <= _MOST_CHARGERS_NAMED:
        return listed(names)
    named = _MOST_CHARGERS_NAMED - 1
    return listed([*names[:named], f"{len(names) - named} more"])


def _rates(prices: PriceList, terms: Terms, money: str, utc: str) -> list[TariffPart]:
    parts = []
    for tier in terms.check.tiers:
        rates = prices.at_share(tier.share).per_kwh
        parts += _by_hour(rates, money, "per kWh", utc, f" at {_chargers_words(tier.chargers)}")
    if not parts:
        unit = "per kWh on average" if terms.only_an_average and not prices.follows_the_clock else "per kWh"
        parts = _by_hour(prices.per_kwh, money, unit, utc)
    parts += _by_hour(prices.per_minute, money, "a minute", utc)
    return parts + _by_hour(prices.per_session, money, "a session", utc)


def _minimum_and_overstay(fees: Fees, money: str) -> list[TariffPart]:
    parts = []
    if fees.minimum:
        parts.append(TariffPart("Minimum", price(fees.minimum) + money, "a session"))
    if words := overstay_words(fees):
        amount, rest = words.split(" ", 1)
        parts.append(TariffPart("Overstay", amount + money, rest))
    return parts


def tariff_parts(site: Site) -> list[TariffPart]:
    """Each rate with its hours and chargers, and each fee. Where no price is known there are only the fees."""
    terms = Terms.of(site.fitted, site.settings, priced=not site.price_assumed)
    money = spaced(site.currency)
    if terms.today is None:
        prices = PriceList.of(np.zeros_like(site.today_by_hour), site.tariff.fees)
    else:
        prices = terms.price_list(terms.today)
    return _rates(prices, terms, money, utc_mark(site.fitted)) + _minimum_and_overstay(prices.fees, money)


def tariff_remarks(site: Site) -> str:
    """What the parts leave unsaid: which side of VAT they are on, and which figure stands for them as one price."""
    if is_free(site.fitted, site.given):
        return "Charging is free today."
    if site.price_assumed:
        return "The export shows no price."
    terms = Terms.of(site.fitted, site.settings, priced=True)
    said = []
    if terms.vat_needed and site.given.price is None:
        said.append("These amounts are without VAT, as in the export, so drivers pay more.")
    elif terms.vat_percent:
        said.append("These amounts include VAT.")
    if terms.fees_come_to is not None or site.fitted.prices.by_clock:
        average = price(rough(site.settings.price or 0))
        said.append(f"On average this comes to {average} per kWh, which the other pages call today's price.")
    if terms.only_an_average:
        said.append("No single rate with fees explains the bills, so this is the average that drivers pay.")
    elif site.fitted.prices.only_an_average and not (site.fitted.prices.by_clock or terms.check.tiers):
        said.append("Sessions paid different rates per kWh, and this is their average.")
    return sentences(*said, exceptions_words(site.tariff))
