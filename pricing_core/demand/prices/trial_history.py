"""A site's price history and tariff where it holds a trial."""

from __future__ import annotations

import numpy as np
import pandas as pd

from pricing_core.demand.prices.bills import Bills
from pricing_core.demand.prices.clock import clock_tariff
from pricing_core.demand.prices.fortnights import find_turns
from pricing_core.demand.prices.history import History, find_history
from pricing_core.demand.prices.network_days import rates_of


def own_arms(bills: Bills, starts: pd.Series, length: int) -> np.ndarray:
    """For each day, 1 or −1 in the dear or cheap weeks of a trial by fortnights, and otherwise 0."""
    turns = find_turns(rates_of(bills, starts), 1)
    return turns.daily(0, length) if turns else np.zeros(length, int)


def history_around(bills: Bills, arms: np.ndarray) -> History:
    """The history of the other days, with a trial's two prices on its own."""
    if not all(len(bills.rates(arms == arm)) for arm in (-1, 1)):
        return find_history(bills, len(arms))
    history = find_history(bills.only(arms[bills.day] == 0), len(arms))
    for arm in (-1, 1):
        history.daily[arms == arm], history.average[arms == arm] = bills.price(arms == arm)
    return history


def bands_around(bills: Bills, starts: pd.Series, history: History, trial: np.ndarray) -> tuple[float, ...]:
    """The tariff by the clock that a trial moved: the one before it, or else halfway between its two."""
    before = (history.daily == history.centre(trial)) & ~trial
    if before.any() and (bands := clock_tariff(bills, starts, before)):
        return bands
    prices = history.daily[trial].min(), history.daily[trial].max()
    cheap, dear = (np.array(clock_tariff(bills, starts, trial & (history.daily == price))) for price in prices)
    if not (len(cheap) and len(dear)):
        return ()
    dear = pd.Series(dear).groupby(cheap).transform("median").to_numpy()  # a quiet hour may seem to be in another band
    return tuple(float(f"{rate:.3g}") for rate in (cheap + dear) / 2)
