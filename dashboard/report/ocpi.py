"""What an OCPI 2.2.1 Tariff object holds beside its prices: who issues it, and for whom."""

from __future__ import annotations

import base64
import datetime
import hashlib
import re
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import pycountry

from pricing_core import InputError
from pricing_core.notices import Notice
from pricing_core.site import Terms

NOT_LOCAL = "The sessions are in UTC, and a tariff's times must be local. Set the site's time zone."
_ID_LENGTH = 36
_PLACEHOLDERS = {"country_code": "ZZ", "party_id": "XXX", "currency": "XXX"}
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


def file_name(place: int, site: str) -> str:
    """For a site's tariff in an archive."""
    words = re.findall(r"[^\W_]+", site)
    return f"{place:03}-{'-'.join(words)[:60]}.json"


def tariff_id(site: str, name: str, tier: int = 0) -> str:
    """Within OCPI's 36 characters, of which the site has 8. It is the same whenever and wherever it is made."""
    site_hash = base64.b32encode(hashlib.sha256(site.encode(errors="replace")).digest()).decode()[:8].lower()
    ending = f"-{tier}" if tier else ""
    return f"chargeyield-{site_hash}-{name}"[: _ID_LENGTH - len(ending)] + ending


def _identity(issuer: Issuer, currency: str) -> dict[str, str]:
    """Each is empty if it was not given."""
    if currency:
        _checked_currency(currency)
    return {"country_code": issuer.country_code.upper(), "party_id": issuer.party_id.upper(), "currency": currency}


def placeholder_notes(issuer: Issuer, currency: str) -> list[str]:
    return [
        Notice(
            f"The {key.replace('_', ' ')} is the placeholder {_PLACEHOLDERS[key]}: set yours.",
            f"--{key.replace('_', '-')}",
        )
        for key, given in _identity(issuer, currency).items()
        if not given
    ]


def tariff_object(id_: str, prices: dict[str, Any], terms: Terms, issuer: Issuer) -> dict[str, Any]:
    """A whole Tariff, from the `prices` that `ocpi_prices` gives."""
    tariff: dict[str, Any] = {
        key: given or _PLACEHOLDERS[key] for key, given in _identity(issuer, terms.currency).items()
    }
    tariff["id"] = id_
    if terms.ad_hoc_only:
        tariff["type"] = "AD_HOC_PAYMENT"
    return tariff | prices | {"last_updated": f"{datetime.datetime.now(datetime.UTC):%Y-%m-%dT%H:%M:%SZ}"}
