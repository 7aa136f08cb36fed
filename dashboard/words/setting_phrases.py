"""A setting with its value, unit and currency, as part of a sentence."""

from __future__ import annotations

from typing import Any

from dashboard.words.settings import setting_words
from dashboard.words.wording import clock, counted, listed, price, spaced
from pricing_core.site import SPECS, Closure, setting_text

_PHRASES = {
    "demand_scale": "{value} times today's demand",
    "yearly_growth": "growth of {value}% a year",
    "objective": "the prices that bring the most {value}",
    "payment_fee": "a payment fee of {value}%",
    "session_cost": "a cost of {rate} for each session",
    "fixed_cost": "fixed costs of {amount} a month",
    "peak_charge": "a peak charge of {amount} per kW and month",
    "power_limit": "a power limit of {value} kW",
    "price_floor": "a price floor of {rate} per {unit}",
    "price_cap": "a price cap of {rate} per {unit}",
    "price_step": "prices in multiples of {rate}",
    "tariff": "billing by the {unit}",
}
_SHARES = {
    "no_show_share": "of those who book never coming",
    "contract_share": "of drivers on contract",
    "mover_share": "of drivers willing to move to a cheaper hour",
}
_NOTHING_AT_ZERO = ("payment_fee", "session_cost", "fixed_cost", "peak_charge")


def _energy_phrase(costs: tuple[float, ...], currency: str) -> str:
    if not any(costs):
        return "no energy cost"
    if min(costs) == max(costs):
        return f"energy at {price(costs[0])}{spaced(currency)} per kWh"
    return f"energy at {price(min(costs))} to {price(max(costs))}{spaced(currency)} per kWh depending on the hour"


def _closure_phrase(closure: Closure) -> str:
    chargers = f"only {counted(closure.chargers_left, 'charger')}" if closure.chargers_left else "no chargers"
    if closure.until_hour - closure.from_hour == 24:
        return f"{chargers} all day"
    return f"{chargers} from {clock(closure.from_hour)} to {clock(closure.until_hour)}"


def setting_phrase(name: str, value: Any, currency: str, tariff: str) -> str:
    """`tariff` is the setting of that name, which gives price limits their unit."""
    if name == "energy_cost":
        return _energy_phrase(value, currency)
    if name == "closures":
        return listed([_closure_phrase(closure) for closure in value]) or "every charger open at all hours"
    if value is None and name in ("power_limit", "price_floor", "price_cap"):
        return f"no {setting_words(name)}"
    if value is None:
        return f"{setting_words(name)}: the default"
    if name in _NOTHING_AT_ZERO and not value:
        return f"no {setting_words(name)}"
    if name in _SHARES:
        return f"{100 * value:.3g}% {_SHARES[name]}"
    spec = SPECS[name]
    figures = {"value": setting_text(value).replace("utilization", "hours of charging")}
    if spec.money and spec.limits and spec.unit != "%":
        figures["rate"] = price(value) + spaced(currency)
        figures["amount"] = f"{value:,.10g}{spaced(currency)}"
    if name in _PHRASES:
        return _PHRASES[name].format(**figures, unit=tariff.replace("kwh", "kWh"))
    unit = spec.unit if spec.unit.startswith("%") else spaced(spec.unit)
    return f"{setting_words(name)}: {figures.get('rate', figures['value'])}{unit}"
