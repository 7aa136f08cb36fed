"""What was understood of an export, in figures that an operator knows by heart, each above the column it came from."""

from __future__ import annotations

from typing import NamedTuple

import streamlit as st

from dashboard.parts.display import figures
from dashboard.parts.reading import ReadingControls
from dashboard.words.wording import counted, length, number, price, rough
from pricing_core import Demand, SessionLog
from pricing_core.usage import charged

_DAYS_A_MONTH = 365.25 / 12
_UNKNOWN = "–"


class Understood(NamedTuple):
    label: str
    value: str
    note: str
    field: str  # the role, or the option, that corrects it


def _takings(log: SessionLog) -> Understood:
    cost = log.sessions["cost"]
    if cost.isna().all():
        return Understood("Takings a month", _UNKNOWN, "no amounts", "cost")
    first, last = log.sessions["start"].iloc[[0, -1]].dt.normalize()
    days = (last - first).days + 1
    monthly = rough(cost.sum() / days * _DAYS_A_MONTH)
    unknown = cost.isna().mean()
    note = f"on average over {counted(days, 'day')}" if unknown < 0.02 else f"{unknown:.0%} of sessions have no amount"
    return Understood("Takings a month", f"{number(monthly, 0)} {log.currency or ''}", note, "cost")


def _price(log: SessionLog, demand: Demand) -> Understood:
    if (rate := demand.price_per_kwh) is None:
        return Understood("Price per kWh", _UNKNOWN, "none found", "tariff")
    when = "on average" if demand.prices.only_an_average else "at present"
    if (tariff := demand.prices.tariff) and tariff.fees and tariff.per_kwh:
        rate, when = tariff.per_kwh, "before fees"
    elif demand.prices.check.tiers:
        when = "on average over the chargers"
    if log.amounts == "net":
        when += ", without VAT"
    source = f", from {log.mapping['cost']}" if (log.sessions["cost"] > 0).any() else ""
    return Understood("Price per kWh", f"{price(rate)} {log.currency or ''}", when + source, "tariff")


def _energy(log: SessionLog) -> Understood:
    metered = "energy" not in log.mapping and "meter_end" in log.mapping
    mean = number(charged(log.sessions)["energy_kwh"].mean(), 1)
    note = f"on average, less {log.mapping.get('meter_start')}" if metered else "on average"
    return Understood(
        "kWh a session", mean, "no energy" if mean == _UNKNOWN else note, "meter_end" if metered else "energy"
    )


def understood(log: SessionLog, sites: int, demand: Demand) -> list[Understood]:
    """`log` is that of one site, so that no amounts are added across currencies."""
    chargers = len(set(log.sessions["charger"].unique()) - {""})
    stay = next((role for role in ("end_time", "end") if role in log.mapping), "duration")
    vat = {"gross": "Included", "net": "Not included", None: "Unknown"}[log.amounts]
    rate = "in the amounts" if log.vat_percent is None else f"in the amounts, at {log.vat_percent:g}%"
    return [
        Understood("Sites", f"{sites:,}", "in the file", "site"),
        Understood("Chargers", f"{chargers:,}" if chargers else _UNKNOWN, "named at this site", "charger"),
        Understood("Sessions a day", number(demand.sessions_per_day, 1), "on average", "start"),
        Understood("Typical stay", length(charged(log.sessions)["duration_min"].median()), "the median", stay),
        _energy(log),
        _price(log, demand),
        _takings(log),
        Understood("VAT", vat, rate, "amounts"),
    ]


def show_understood(controls: ReadingControls, items: list[Understood]) -> None:
    for row in (items[:4], items[4:]):
        for column, item in zip(st.columns(4), row, strict=True):
            with column, st.container(gap="xsmall"):
                figures([item[:3]])
                controls.field(item.field, label_visibility="collapsed")
