"""Billing sessions under an OCPI 2.2.1 Tariff, as the text of its Tariffs module has it.

A stay is cut into pieces wherever a restriction may begin or end. In each piece, each kind of price comes from the
first element that has it and matches. Only the first FLAT price that a session meets is due. Time is rounded up once,
at the end of the stay. An export does not show when a car stood idle, so all of a stay counts as TIME.

It knows the restrictions by time of day, day of the week and duration, and bands that begin on the hour.
An element with the restriction `reservation` prices a reservation, and so is no part of a session's bill.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from pricing_core.tariffs.ocpi_elements import DAYS_OF_WEEK, Element, Restrictions

_WEEK = [*DAYS_OF_WEEK["weekdays"], *DAYS_OF_WEEK["weekends"]]
_HOUR_S = 3600


class OcpiBills(NamedTuple):
    """With VAT. They differ where a stay spans bands, since an export does not show when its energy flowed."""

    least: np.ndarray
    most: np.ndarray


class _Pieces(NamedTuple):
    """Each is [session, piece]. Those after a stay's end have no length."""

    since_start_s: np.ndarray
    length_s: np.ndarray
    clock_hour: np.ndarray
    weekday: np.ndarray  # from Monday


def _pieces(elements: list[Element], start: pd.DatetimeIndex, stay_s: np.ndarray) -> _Pieces:
    start_of_week_s = ((start - start.normalize()).total_seconds() + 24 * _HOUR_S * start.day_of_week).to_numpy()
    hours = np.arange(1, stay_s.max() // _HOUR_S + 2)
    on_the_hour = _HOUR_S * hours - start_of_week_s[:, None] % _HOUR_S
    limits = {0}
    for element in elements:
        restrictions = element.get("restrictions", {})
        limits |= {restrictions[name] for name in ("min_duration", "max_duration") if name in restrictions}
    cuts = np.column_stack([np.tile(list(limits), (len(start), 1)), on_the_hour, stay_s])
    cuts = np.minimum(np.sort(cuts, axis=1), stay_s[:, None])
    hour_of_week = (start_of_week_s[:, None] + cuts[:, :-1]) // _HOUR_S
    return _Pieces(cuts[:, :-1], np.diff(cuts, axis=1), hour_of_week % 24, hour_of_week // 24 % 7)


def _matches(restrictions: Restrictions, pieces: _Pieces) -> np.ndarray:
    matches = pieces.length_s > 0
    matches &= pieces.since_start_s >= restrictions.get("min_duration", 0)
    matches &= pieces.since_start_s < restrictions.get("max_duration", np.inf)
    if "start_time" in restrictions:
        matches &= pieces.clock_hour >= int(restrictions["start_time"][:2])
        matches &= pieces.clock_hour < int(restrictions["end_time"][:2])
    if "day_of_week" in restrictions:
        matches &= np.isin(pieces.weekday, [_WEEK.index(day) for day in restrictions["day_of_week"]])
    return matches


def _in_force(elements: list[Element], kind: str, pieces: _Pieces) -> tuple[np.ndarray, np.ndarray]:
    """Each piece's price of this kind with VAT, and its step size. Both are NaN where no element gives one."""
    price = np.full(pieces.length_s.shape, np.nan)
    step = price.copy()
    for element in elements:
        for component in element["price_components"]:
            if component["type"] == kind:
                first_match = np.isnan(price) & _matches(element.get("restrictions", {}), pieces)
                price[first_match] = component["price"] * (1 + component.get("vat", 0) / 100)
                step[first_match] = component["step_size"]
    return price, step


def _for_the_session(elements: list[Element], pieces: _Pieces) -> np.ndarray:
    price, _ = _in_force(elements, "FLAT", pieces)
    first = np.argmax(~np.isnan(price), axis=1)
    return np.nan_to_num(price[np.arange(len(price)), first])


def _for_the_time(elements: list[Element], pieces: _Pieces) -> np.ndarray:
    per_hour, step_s = _in_force(elements, "TIME", pieces)
    priced = ~np.isnan(per_hour)
    billed_s = np.sum(pieces.length_s * priced, axis=1)
    last = np.arange(len(priced)), priced.shape[1] - 1 - np.argmax(priced[:, ::-1], axis=1)
    rounded_up_s = -billed_s.round(3) % step_s[last]
    for_the_stay = np.nansum(per_hour * pieces.length_s, axis=1)
    return (for_the_stay + np.nan_to_num(per_hour[last] * rounded_up_s)) / _HOUR_S


def ocpi_bills(tariff: dict[str, Any], start: pd.DatetimeIndex, minutes: np.ndarray, kwh: np.ndarray) -> OcpiBills:
    """For sessions that `start` on the site's own clock."""
    elements = [element for element in tariff["elements"] if "reservation" not in element.get("restrictions", {})]
    pieces = _pieces(elements, start, np.maximum(60 * minutes, 1))
    fees = _for_the_session(elements, pieces) + _for_the_time(elements, pieces)
    per_kwh = np.nan_to_num(_in_force(elements, "ENERGY", pieces)[0])
    within_the_stay = pieces.length_s > 0
    cheapest = per_kwh.min(axis=1, where=within_the_stay, initial=np.inf)
    dearest = per_kwh.max(axis=1, where=within_the_stay, initial=0)
    min_price = tariff.get("min_price", {})
    minimum = min_price.get("incl_vat", min_price.get("excl_vat", 0))
    return OcpiBills(np.maximum(fees + cheapest * kwh, minimum), np.maximum(fees + dearest * kwh, minimum))
