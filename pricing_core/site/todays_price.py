"""Today's price as drivers pay it: the log's with VAT, unless the operator has changed it since."""

from __future__ import annotations

from pricing_core.demand import Demand
from pricing_core.price_effects import TariffParts, tariff_times, vat_factor
from pricing_core.site.settings import Settings
from pricing_core.tariffs import Fees

ANOTHER_UNIT = 10.0  # a typed price so many times the log's is no change of price, but cents or another currency
_FREE_DAYS = 14


def vat_of(demand: Demand, settings: Settings) -> float | None:
    return demand.vat_percent if settings.vat is None else settings.vat


def gross_factor(demand: Demand, settings: Settings) -> float:
    """What turns the file's amounts into what drivers paid."""
    return vat_factor(demand.amounts, vat_of(demand, settings))


def with_vat(rate: float, demand: Demand, settings: Settings) -> float:
    """A rate of the file, as drivers paid it."""
    return round(rate * gross_factor(demand, settings), 10)


def is_free(demand: Demand, settings: Settings) -> bool:
    """By the operator's word, or else by the last two weeks whose price the log shows."""
    if settings.price is not None:
        return settings.price == 0
    known = [price for price in demand.prices.daily if price is not None]
    if known:
        return not any(known[-_FREE_DAYS:])
    return demand.prices.all_free


def logged_price(demand: Demand, settings: Settings) -> float | None:
    """The last rate per kWh that the log shows, with VAT and without fees."""
    if demand.price_per_kwh is None:
        return None
    if demand.prices.tariff is None or demand.prices.rate is None:
        return with_vat(demand.price_per_kwh, demand, settings)
    return with_vat(demand.prices.rate, demand, settings)


def price_of(demand: Demand, settings: Settings) -> float | None:
    """Today's price per kWh, with VAT. None if it is not known, or if charging is free."""
    if is_free(demand, settings):
        return None
    if settings.price is not None:
        return settings.price
    return logged_price(demand, settings)


def tariff_of(demand: Demand, settings: Settings) -> TariffParts:
    """Today's, with VAT. Where the bills fit no tariff, it has no fees, since the price then stands for all."""
    tariff = tariff_times(demand.prices.tariff, gross_factor(demand, settings))
    return TariffParts(None, Fees()) if tariff is None else tariff
