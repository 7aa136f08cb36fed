"""What was understood of an export, in figures that an operator knows by heart, each above the column it came from."""

from __future__ import annotations

from typing import NamedTuple

import streamlit as st

from dashboard.parts.display import figures
from dashboard.parts.reading import ReadingControls
from dashboard.words.wording import length, number
from pricing_core import SessionLog
from pricing_core.usage import charged

_UNKNOWN = "–"


class Understood(NamedTuple):
    label: str
    value: str
    note: str
    field: str  # the role, or the option, that corrects it


def _energy(log: SessionLog) -> Understood:
    metered = "energy" not in log.mapping and "meter_end" in log.mapping
    mean = number(charged(log.sessions)["energy_kwh"].mean(), 1)
    note = f"on average, less {log.mapping.get('meter_start')}" if metered else "on average"
    return Understood(
        "kWh a session", mean, "no energy" if mean == _UNKNOWN else note, "meter_end" if metered else "energy"
    )


def understood(log: SessionLog, sites: int) -> list[Understood]:
    """`log` is that of one site, and `sites` counts those of the whole file."""
    chargers = len(set(log.sessions["charger"].unique()) - {""})
    stay = next((role for role in ("end_time", "end") if role in log.mapping), "duration")
    vat = {"gross": "Included", "net": "Not included", None: "Unknown"}[log.amounts]
    rate = "in the amounts" if log.vat_percent is None else f"in the amounts, at {log.vat_percent:g}%"
    return [
        Understood("Sites", f"{sites:,}", "in the file", "site"),
        Understood("Chargers", f"{chargers:,}" if chargers else _UNKNOWN, "named at this site", "charger"),
        Understood("Typical stay", length(charged(log.sessions)["duration_min"].median()), "the median", stay),
        _energy(log),
        Understood("VAT", vat, rate, "amounts"),
    ]


def show_understood(controls: ReadingControls, items: list[Understood]) -> None:
    for column, item in zip(st.columns(len(items)), items, strict=True):
        with column, st.container(gap="xsmall"):
            figures([item[:3]])
            controls.field(item.field, label_visibility="collapsed")
