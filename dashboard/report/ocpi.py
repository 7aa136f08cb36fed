"""The parts of an OCPI 2.2.1 Tariff object."""

from __future__ import annotations

import base64
import datetime
import hashlib
import re
from contextlib import suppress
from dataclasses import dataclass
from itertools import groupby
from typing import Any

import numpy as np
import pycountry

from dashboard.report.ocpi_fees import component, not_carried, with_fees
from dashboard.words.wording import clock
from pricing_core import InputError
from pricing_core.notices import Notice
from pricing_core.site import Audience, bands_of

WEEK = {"weekdays": ["MONDAY", "TUESDAY", "WEDNESDAY", "THURSDAY", "FRIDAY"], "weekends": ["SATURDAY", "SUNDAY"]}
NOT_LOCAL = "The sessions are in UTC, and a tariff's times must be local. Set the site's time zone."
_ID_LENGTH = 36
_COUNTRIES_OUTSIDE_ISO = ("ZZ", "XK")  # the placeholder, and Kosovo
_MISTAKEN = {"UK": "GB", "EN": "GB", "EL": "GR", "UKP": "GBP", "STG": "GBP", "RMB": "CNY", "NIS": "ILS", "SFR": "CHF"}


def _checked_country(code: str) -> str:
    if code in _COUNTRIES_OUTSIDE_ISO or pycountry.countries.get(alpha_2=code):
        return code
    meant = _MISTAKEN.get(code)
    with suppress(LookupError):
        meant = meant or pycountry.countries.lookup(code).alpha_2
    hint = f"Did you mean {meant}?" if meant else "It has two letters, such as GB or DE."
    raise InputError(f"{code!r} is not an ISO 3166 country code. {hint} Correct it.", flag="--country-code")


def _checked_currency(code: str) -> str:
    if pycountry.currencies.get(alpha_3=code):
        return code
    known = sorted(currency.alpha_3 for currency in pycountry.currencies)
    # Letters get swapped, and a currency's code mostly starts with its country's.
    alike = [other for other in known if sorted(other) == sorted(code)]
    alike += [other for other in known if other[:2] == code[:2] and other not in alike]
    meant = [_MISTAKEN[code]] if code in _MISTAKEN else alike[:3]
    hint = f"Did you mean {' or '.join(meant)}?" if meant else "It has three letters, such as EUR."
    raise InputError(f"{code!r} is not an ISO 4217 currency code. {hint} Correct it.", flag="--currency")


@dataclass(frozen=True)
class Issuer:
    """What OCPI asks for and an export does not hold. An empty field gets a placeholder, with a note."""

    country_code: str = ""
    party_id: str = ""

    def __post_init__(self) -> None:
        if self.country_code:
            _checked_country(self.country_code.upper())
        if self.party_id and not re.fullmatch("[A-Za-z0-9]{3}", self.party_id):
            raise InputError(f"The party id must be 3 letters or digits, such as ABC, not {self.party_id!r}.")


def components(rate: float, unit: str, vat_percent: float | None) -> list[dict[str, Any]]:
    """OCPI's price components for a rate that includes VAT."""
    if unit == "kWh":
        return [component("ENERGY", rate, vat_percent)]
    return [component(kind, 60 * rate, vat_percent) for kind in ("TIME", "PARKING_TIME")]


def band_elements(by_hour: np.ndarray, unit: str, vat_percent: float | None) -> list[dict[str, Any]]:
    """For rates [weekday or weekend, hour].

    The first element that matches applies. Each kind of day's last band, which may wrap past midnight, has no
    times, and the very last has no restriction at all, so that no moment can fall through and be free."""
    elements: list[dict[str, Any]] = []
    for days, of_days in groupby(bands_of(by_hour), lambda band: band.days):
        for band in of_days:
            times = {"start_time": clock(band.from_hour), "end_time": clock(band.until_hour)}
            restrictions: dict[str, Any] = times if band.from_hour < band.until_hour < 24 else {}
            restrictions |= {"day_of_week": WEEK[days]} if days in WEEK else {}
            parts = components(band.price, unit, vat_percent)
            elements.append({"price_components": parts, "restrictions": restrictions})
    del elements[-1]["restrictions"]
    return elements


def file_name(place: int, site: str) -> str:
    """For a site's tariff in an archive."""
    words = re.findall(r"[^\W_]+", site)
    return f"{place:03}-{'-'.join(words)[:60]}.json"


def tariff_id(audience: Audience, name: str) -> str:
    """Within OCPI's 36 characters, of which the site has 8. It is the same whenever and wherever it is made."""
    site = base64.b32encode(hashlib.sha256(audience.site.encode(errors="replace")).digest()).decode()[:8].lower()
    return f"chargeyield-{site}-{name}"[:_ID_LENGTH] if audience.site else f"chargeyield-{name}"


def ocpi_object(
    name: str, elements: list[dict[str, Any]], currency: str, issuer: Issuer, audience: Audience
) -> tuple[dict[str, Any], list[str]]:
    """A Tariff with these elements and the audience's fees, and what to check before importing it."""
    by_the_clock = any({"start_time", "day_of_week"} & set(each.get("restrictions", ())) for each in elements)
    if by_the_clock and audience.in_utc:
        raise InputError(NOT_LOCAL, flag="--timezone")
    given = {
        "country_code": issuer.country_code,
        "party_id": issuer.party_id,
        "currency": currency and _checked_currency(currency),
    }
    placeholders = {"country_code": "ZZ", "party_id": "XXX", "currency": "XXX"}
    notes: list[str] = [
        Notice(
            f"The {key.replace('_', ' ')} is the placeholder {placeholders[key]}: set yours.",
            f"--{key.replace('_', '-')}",
        )
        for key in given
        if not given[key]
    ]
    if "vat" not in elements[-1]["price_components"][0]:
        notes.append(Notice("OCPI prices exclude VAT. If today's price includes it, give the rate.", "--vat"))
    if audience.ad_hoc_only:
        notes.append("Its type is AD_HOC_PAYMENT. Keep the tariffs of your drivers on contract beside it.")
    tariff = {key: value.upper() or placeholders[key] for key, value in given.items()} | {
        "id": tariff_id(audience, name),
        **({"type": "AD_HOC_PAYMENT"} if audience.ad_hoc_only else {}),
        **with_fees(elements, audience.fees),
        "last_updated": f"{datetime.datetime.now(datetime.UTC):%Y-%m-%dT%H:%M:%SZ}",
    }
    return tariff, [*notes, *not_carried(audience)]
