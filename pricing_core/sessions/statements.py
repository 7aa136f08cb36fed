"""What a file states about its rows, which outranks any pattern in them. It is consulted, and never kept."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from pricing_core.sessions.quantities import MISSING
from pricing_core.sessions.roles.sample import Sample
from pricing_core.sessions.vocabulary import meanings, plain, words

CONSULTED = ("driver", "address", "site_id", "station_id")
_NOT_A_DRIVER = {"type", "status", "region", "vendor", "measure", "cost", "amount", "tariff", "energy", "power"}
_LOCAL = re.compile(r"loca[la]|lokaa?l|ortszeit|sitetime|paikalli|mistni|miejscow")
_OCPI_START = re.compile(r"(^|_)start_date_?time$")
_ONLY_IN_OCPI = re.compile(r"cdr_location|cdr_token|evse_uid|location_evses|party_id|charging_periods|total_cost_excl")
_OCPI_TOTALS = {"total_cost", "total_energy", "total_time"}


def is_ocpi(start: str, headers: list[str]) -> bool:
    """Whether these are the fields of OCPI's CDRs or sessions, whose times are in UTC with or without a Z."""
    if not _OCPI_START.search("_".join(words(start))):
        return False
    fields = {"_".join(words(header)) for header in headers}
    of_version_2_1 = {"auth_id", "auth_method"} <= fields or set(headers) >= _OCPI_TOTALS
    return of_version_2_1 or any(map(_ONLY_IN_OCPI.search, fields))


def says_local(header: str) -> bool:
    """As "Start (local time)" does, or the name of a zone such as PST."""
    named = re.search(r"\b(?:[PMCE][SD]?T|A[ECW][SD]T|CES?T|EES?T|BST|NZ[SD]T|[JKIH]ST)\b", header.replace("_", " "))
    return bool(named or _LOCAL.search("".join(words(header))))


def consulted_columns(sample: Sample) -> dict[str, str]:
    """The column that best tells drivers apart, and that of the site's address, where the table has them."""
    free = [name for name in sample.free() if sample.kind(name) in ("text", "number") and sample.filled(name) > 0.3]
    drivers = [name for name in free if "person" in meanings(name) and not meanings(name) & _NOT_A_DRIVER]
    addresses = [name for name in free if "address" in meanings(name) and "person" not in meanings(name)]
    rivals = {"driver": drivers, "address": addresses}
    return {role: max(names, key=sample.distinct) for role, names in rivals.items() if names}


def other_driver(rows: pd.DataFrame, one: np.ndarray, other: np.ndarray) -> np.ndarray:
    """For pairs of rows, by their positions: whether both name a driver, and not the same."""
    if "driver" not in rows:
        return np.zeros(len(one), bool)
    first, second = (rows["driver"].take(each).fillna("").str.strip().str.lower() for each in (one, other))
    known = [((each != "") & ~each.str.fullmatch(MISSING)).to_numpy(bool) for each in (first, second)]
    return np.asarray(known[0] & known[1] & (first.to_numpy() != second.to_numpy()))


def other_address(one: str, other: str) -> bool:
    """By the house's number or the street's name, since the rest is written in many ways."""
    numbers = [re.findall(r"\d+", text)[:1] for text in (one, other)]
    if all(numbers) and numbers[0] != numbers[1]:
        return True
    names = [{word[:4] for word in re.findall(r"[^\W\d_]{3,}", plain(text))} for text in (one, other)]
    return all(names) and not (names[0] <= names[1] or names[1] <= names[0])
