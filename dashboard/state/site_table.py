"""What was entered for every site, as the text of a table's cells, and the way back from a typed cell."""

from __future__ import annotations

from typing import Any, NamedTuple

from dashboard.state.workspace import Workspace
from dashboard.words.amounts import SUMS, amount_text, parse_amount, parse_amounts
from pricing_core import InputError
from pricing_core.project import NO_FLAGS, WITH_DEFAULTS, Place, matched
from pricing_core.site import SPECS
from pricing_core.studies import NetworkSites

FIELDS = (
    *("price", "going_rate", "energy_cost", "peak_charge", "payment_fee", "session_cost", "fixed_cost"),
    *("vat", "currency", "power_limit"),
)
DEFAULTS = "Default for all sites"


class Row(NamedTuple):
    name: str
    place: Place | None  # None for the network's defaults


def table_rows(work: Workspace) -> list[Row]:
    """The defaults, and then the sites from the busiest. No edit changes this order."""
    assert work.log is not None
    sites = NetworkSites(matched(work.project, work.log), work.log, NO_FLAGS)
    return [Row(DEFAULTS, None), *(Row(name or work.log.name, place) for name, place in sites.places.items())]


def _text(value: Any) -> str | None:
    if value is None or isinstance(value, str):
        return value
    if isinstance(value, tuple):
        return " ".join(map(amount_text, value))
    return amount_text(value)


def _entered(work: Workspace, row: Row) -> dict[str, Any]:
    return work.defaults if row.place is None else work.entered(row.place)


def cells(work: Workspace, row: Row) -> dict[str, str | None]:
    """For each of `FIELDS`, what was typed. None where the default or the export's value holds."""
    values = _entered(work, row)
    return {name: _text(values.get(name)) for name in FIELDS}


def _value(name: str, text: str | None) -> Any:
    if text is None or not text.strip():
        return None
    if name == "currency":
        return text.strip().upper()
    if name == "energy_cost":
        return parse_amounts(text)
    limits = SPECS[name].limits
    assert limits is not None
    return parse_amount(text, most=limits[1], is_a_sum=name in SUMS)


def enter_cell(work: Workspace, row: Row, name: str, text: str | None) -> None:
    """Enter the text typed in one of the `FIELDS`. Text that says what is already entered changes nothing."""
    value = _value(name, text)
    if value == _entered(work, row).get(name):
        return
    if row.place is not None:
        work.enter(row.place, **{name: value})
    elif name in WITH_DEFAULTS:
        work.set_defaults(**{name: value})
    else:
        raise InputError("It has no default. Enter it in each site's own row.")
