"""Sorting a site's sessions into named groups of drivers, and what the words in such a name say.

A group is a payment type. Where one type holds several rates side by side, it is split by the rank of the rate. Free
sessions are a group of their own.
"""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from pricing_core.errors import InputError
from pricing_core.sessions import looks_like_an_id
from pricing_core.tariffs.bills import Bills
from pricing_core.tariffs.rate_groups import rate_ranks

POSTED_WORDS = re.compile(
    r"ad.?hoc|contactless|credit|debit|bank|^card$|guest|payg|pay.as|direct|terminal|\bqr|public|standard|non.?member"
    r"|kredit|giro|visa|drop.?in",
    re.IGNORECASE,
)
_AD_HOC_WORDS = re.compile(
    r"ad.?hoc|contactless|credit|debit|bank|guest|direct pay|terminal|\bqr|kredit|giro|visa|drop.?in", re.IGNORECASE
)
CONTRACT_WORDS = re.compile(
    r"roam|itin[eé]r|e?msp\b|hubject|gireve|ocpi|fleet|flotte|(?<!non)(?<!non.)member|mitglied|subscri|\babo|staff"
    r"|employee|mitarbeiter|contra[ct]|vertrag|\bfree\b|gratis|taxi",
    re.IGNORECASE,
)
CARD_WORDS = re.compile(r"contactless|credit|debit|bank|^card$|terminal|kredit|giro|visa", re.IGNORECASE)

# Groups that are found from the amounts alone.
FREE = "Free"
PAYING = "Paying drivers"
RATE_NAMES = ("Highest rate", "Second rate", "Third rate", "Lower rates")

LEAST_POSTED_SHARE = 0.15  # a rarer rate is not taken for the posted one unless its name says so
FEWEST_SESSIONS = 5  # from which anything is concluded about a group
_MOST_PAYMENT_TYPES = 10
_LEAST_SHARE_OF_A_TYPE = 0.005  # of the sessions
_LONGEST_NAME = 60  # characters
_ONE_RATE_SHARE = 0.9  # a payment type is not split if this share of its bills has one rate


def pays_ad_hoc(group: str) -> bool:
    """Whether its name says that it pays at the charger, with no account or RFID card."""
    return bool(_AD_HOC_WORDS.search(group))


def payment_types(sessions: pd.DataFrame) -> np.ndarray:
    """Each session's payment type, or "" if all are alike. A rare one might stand for one driver, so it is "Other"."""
    all_alike = np.full(len(sessions), "", object)
    if "payment" not in sessions:
        return all_alike
    codes, values = pd.factorize(sessions["payment"])
    if len(values) <= 1:
        return all_alike
    counts = np.bincount(codes)
    commonest = np.argsort(-counts, kind="stable")[:_MOST_PAYMENT_TYPES]
    fewest = max(FEWEST_SESSIONS, _LEAST_SHARE_OF_A_TYPE * len(codes))
    names = np.full(len(values), "Other", object)
    for code in commonest:
        if counts[code] >= fewest and not looks_like_an_id(values[code]):
            names[code] = values[code][:_LONGEST_NAME] or "Not stated"
    return names[codes]


def _names_by_rate(sessions: pd.DataFrame, bills: Bills, label: str, own: np.ndarray) -> np.ndarray | str:
    """The names of the `own` sessions, whose payment type is `label`. Some of them must show a rate."""
    rated = own & bills.rated
    ranks = np.minimum(rate_ranks(sessions, bills.showing(own)), len(RATE_NAMES) - 1)
    shares = np.bincount(ranks[rated]) / rated.sum()
    share_for_one_group = _ONE_RATE_SHARE if label else 1.0
    if shares.max() >= share_for_one_group:
        return label or PAYING
    # A bill with no rate is likeliest the posted price's, which is the highest common rate.
    ranks[~rated] = np.argmax(shares >= LEAST_POSTED_SHARE)
    names = [f"{label}, {rate.lower()}" if label else rate for rate in RATE_NAMES]
    return np.array(names, object)[ranks[own]]


def group_members(sessions: pd.DataFrame, labels: np.ndarray, bills: Bills) -> dict[str, np.ndarray]:
    """Each group's name, and a mask of its sessions. `labels` are the sessions' payment types."""
    names = labels.copy()
    for label in pd.unique(labels):
        own = labels == label
        if CONTRACT_WORDS.search(label) or not bills.rated[own].any():
            names[own] = label or "All drivers"
            continue
        names[own] = _names_by_rate(sessions, bills, label, own)
        if bills.shows_a_price:
            names[own & bills.free] = FREE
    codes, distinct = pd.factorize(names)
    return {str(name): codes == code for code, name in enumerate(distinct)}


def groups_called(wanted: tuple[str, ...], known: list[str]) -> set[str]:
    """The groups that the operator means: for each name, those called exactly that, or else those that contain it."""
    found: set[str] = set()
    for text in map(str.casefold, wanted):
        exact = {name for name in known if name.casefold() == text}
        containing = {name for name in known if text in name.casefold()}
        found |= exact or containing
    if wanted and not found:
        raise InputError(
            f"No group of drivers is called {wanted[0]!r}. The site has: {'; '.join(known)}.", flag="--posted-group"
        )
    return found
