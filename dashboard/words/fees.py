"""A tariff's fees, in words."""

from __future__ import annotations

from dashboard.words.wording import listed, price, rough, sentences
from pricing_core import Advice, Fees
from pricing_core.price_effects import TariffParts
from pricing_core.site import Site, Terms

FEE_LABEL = {
    "per_session": "For each session",
    "minimum": "Minimum",
    "per_minute": "For each minute",
    "overstay_after_min": "Overstay begins after (min)",
    "overstay": "Overstay, lump sum",
    "overstay_every_min": "Due again every (min)",
    "overstay_per_minute": "Overstay, a minute",
    "overstay_cap": "Overstay, at most",
}


def overstay_words(fees: Fees) -> str:
    parts = []
    if fees.overstay:
        parts.append(price(fees.overstay))
    if fees.overstay_per_minute:
        parts.append(f"{price(fees.overstay_per_minute)} a minute")
    if not parts:
        return ""
    text = f"{' plus '.join(parts)} after {fees.overstay_after_min:g} minutes"
    if fees.overstay and fees.overstay_every_min:
        text += f" and again every {fees.overstay_every_min:g}"
    return f"{text} (up to {price(fees.overstay_cap)})" if fees.overstay_cap else text


def fees_words(fees: Fees) -> str:
    """Such as "a minimum of 2.00 and 1.00 a minute after 40 minutes"."""
    parts = []
    if fees.per_session:
        parts.append(f"{price(fees.per_session)} a session")
    if fees.per_minute:
        parts.append(f"{price(fees.per_minute)} a minute")
    if fees.minimum:
        parts.append(f"a minimum of {price(fees.minimum)}")
    parts.append(overstay_words(fees))
    return listed(list(filter(None, parts))) if fees else "no fees"


def terms_of(advice: Advice) -> Terms:
    assert advice.demand is not None
    return Terms.of(advice.demand, advice.settings, priced=not advice.price_assumed)


def tiers_sentence(terms: Terms) -> str:
    """Empty unless some chargers have another rate than the one that is shown."""
    if terms.today is None:
        return ""
    others = []
    for tier in terms.check.tiers:
        if tier.share != 1:
            rate = rough(tier.share * float(terms.today.mean()))
            others.append(f"{price(rate)} per kWh at {listed(list(tier.chargers))}")
    if not others:
        return ""
    return f"Some chargers have a rate of their own, which is today {listed(others)}."


def form_sentence(terms: Terms, unit: str) -> str:
    """Where a price per kWh does not describe the whole tariff: what it stands for."""
    if tiers := tiers_sentence(terms):
        return f"{tiers} It moves by the same percent as the prices shown here."
    if terms.fees_come_to is None or unit != "kWh":
        return ""
    return (
        f"You charge {fees_words(terms.fees)}, which comes to {price(round(terms.fees_come_to, 2))} per kWh. "
        "The tariff keeps that form, and moves by the same percent as the price per kWh."
    )


def exceptions_words(tariff: TariffParts) -> str:
    """The bills that today's tariff does not give."""
    lines = [f"The group {kind} pays {fees_words(fees)} instead." for kind, fees in tariff.other_fees]
    if tariff.unexplained:
        share = f"About {tariff.unexplained:.0%}" if tariff.unexplained > 0.01 else "A few"
        lines.append(f"{share} of the bills do not fit this tariff. Check it in your back office.")
    return sentences(*lines)


def tariff_sentence(site: Site) -> str:
    """Empty where no price is known."""
    record, tariff = site.fitted.prices, site.tariff
    if site.price_assumed:
        return f"The fees are {fees_words(tariff.fees)}." if tariff.fees else ""
    rate = f"{price(site.settings.price or 0)} per kWh"
    if record.tariff is None and record.present:
        return f"No single rate with fees explains the bills, so {rate} is the average that drivers pay."
    doubt = exceptions_words(tariff)
    if tariff.per_kwh == 0:
        return sentences(
            f"Today's tariff is {fees_words(tariff.fees)}, with no rate per kWh. That comes to {rate}.", doubt
        )
    if record.by_clock:
        bands = (site.settings.price or 0) * site.today_by_hour / site.today_rate
        lowest, highest = (price(rough(each)) for each in (bands.min(), bands.max()))
        rate = f"from {lowest} to {highest} by time of day, which comes to {rate}"
    elif record.only_an_average:
        rate = f"an average of {rate}"
    tiers = tiers_sentence(Terms.of(site.fitted, site.settings, priced=True))
    return sentences(f"Today's tariff is {rate}, with {fees_words(tariff.fees)}.", tiers, doubt)
