"""Which price held on which day: steady periods, and trials in which a few prices took turns."""

from __future__ import annotations

import datetime
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby, pairwise

import numpy as np

from pricing_core.demand.prices.bills import Bills
from pricing_core.demand.prices.levels import Daily, label, lasting_runs, partition, runs_of, weekday_share, well_apart
from pricing_core.errors import InputError

_LONGEST_SPELL = 28  # days at one price within a trial
_FEWEST_SPELLS = 4
_MOST_ARMS = 5


@dataclass(frozen=True)
class History:
    """For each calendar day, the price per kWh: 0 when all was free, and NaN when unknown."""

    daily: np.ndarray
    average: np.ndarray  # whether the day's price is an average of different rates
    typed: np.ndarray  # whether the operator gave it

    def trials(self) -> list[np.ndarray]:
        """The days of each trial."""
        day = np.flatnonzero(self.daily > 0)
        price = np.log(self.daily[day])
        found = [_trial(day, price, price, spells) for spells, busy in _stretches(day, price) if busy]
        return [np.isin(np.arange(len(self.daily)), day[arms]) for arms in found if arms is not None]

    def centre(self, trial: np.ndarray) -> float:
        """The price that a trial was set around: the one before it if that lies within its range, else its middle."""
        low, high = self.daily[trial].min(), self.daily[trial].max()
        earlier = self.daily[: trial.argmax()]
        earlier = earlier[earlier > 0]
        if len(earlier) and low <= earlier[-1] <= high:
            return float(earlier[-1])
        return float(f"{(low + high) / 2:.3g}")


def _span(day: np.ndarray, run: slice) -> int:
    return int(day[run.stop - 1] - day[run.start] + 1)


def _stretches(day: np.ndarray, labels: np.ndarray) -> Iterator[tuple[list[slice], bool]]:
    """The runs in groups, with whether the group is a busy one: many short spells in a row."""
    runs = runs_of(labels) if len(day) else []
    for short, group in groupby(runs, lambda run: _span(day, run) <= _LONGEST_SPELL):
        spells = list(group)
        yield spells, short and len(spells) >= _FEWEST_SPELLS


def _trial(day: np.ndarray, price: np.ndarray, labels: np.ndarray, spells: list[slice]) -> np.ndarray | None:
    """The places of a trial's days among these spells, if a few prices recur and do not follow the week."""
    longest = max(9, *(_span(day, spell) for spell in spells[1:-1]))
    spells = [spell for spell in spells if _span(day, spell) <= longest]  # a steady price may come before or after
    levels, count = np.unique([labels[spell.start] for spell in spells], return_counts=True)
    arms = levels[count >= max(2, len(spells) / 12)]
    places = np.concatenate([np.arange(spell.start, spell.stop) for spell in spells])
    places = places[np.isin(labels[places], arms)]
    if not 2 <= len(arms) <= _MOST_ARMS or len(places) < 0.75 * (places[-1] - places[0] + 1):
        return None
    lopsided = max(np.mean(labels[places] == arm) for arm in arms) > 0.8  # odd days, such as holidays
    if lopsided or weekday_share(day[places], price[places]) > 0.35:
        return None
    return places if well_apart(price[places], labels[places]) else None


def _on(days: np.ndarray, length: int) -> np.ndarray:
    return np.bincount(days, minlength=length) > 0


def _groups(bills: Bills, daily: Daily, length: int) -> np.ndarray:
    """A label for each day that has a price, the same for all days at one tariff."""
    labels = label(daily, partition(daily.price, daily.weight))
    steady: list[slice] = []
    in_trial = np.zeros(len(labels), bool)
    for spells, busy in _stretches(daily.day, labels):
        places = _trial(daily.day, daily.price, labels, spells) if busy else None
        if places is not None:
            arms = sorted(set(labels[places]), key=lambda arm: daily.mean(labels == arm))
            cheap, dear = (_on(daily.day[places[labels[places] == arm]], length) for arm in (arms[0], arms[-1]))
            in_trial[places[0] : places[-1] + 1] = bills.tariff_differs(cheap, dear)
        whole = slice(spells[0].start, spells[-1].stop)
        steady += lasting_runs(daily, whole) if busy and not in_trial[whole].any() else spells
    trusted = [run for run in steady if in_trial[run].any() or _is_a_price(bills, daily, run, length)]
    groups = label(daily, trusted)
    for earlier, run in pairwise(trusted[:-1]):  # the last is kept in any case, as what is billed now
        if not in_trial[run].any() and _only_the_mix_differs(bills, daily, (earlier, run), length):
            groups[run] = groups[earlier.start]
    return _filled(groups, groups >= 0)


def _only_the_mix_differs(bills: Bills, daily: Daily, runs: tuple[slice, slice], length: int) -> bool:
    cheap, dear = (_on(daily.day[run], length) for run in sorted(runs, key=daily.mean))
    return bills.price(cheap)[1] and bills.price(dear)[1] and not bills.tariff_differs(cheap, dear)


def _is_a_price(bills: Bills, daily: Daily, run: slice, length: int) -> bool:
    """A few days that stand out are chance, unless their sessions agree on one rate."""
    if daily.sessions[run].sum() < 5:
        return False
    return _span(daily.day, run) >= 7 or not bills.price(_on(daily.day[run], length))[1]


def _filled(values: np.ndarray, known: np.ndarray) -> np.ndarray:
    """Each unknown value takes the last known one before it, or else the first."""
    return values[np.maximum.accumulate(np.where(known, np.arange(len(values)), known.argmax()))]


def _unbilled_spells(bills: Bills, paid: np.ndarray) -> Iterator[tuple[slice, float]]:
    """Runs of days with more unbilled sessions in a row than chance allows: free, or unknown if amounts are blank."""
    usual = (np.sum(bills.unbilled & paid[bills.day]) + 1) / (np.sum(paid[bills.day]) + 2)
    unbilled, zero = (np.bincount(bills.day, bills.unbilled & each, len(paid)) for each in (True, bills.amount == 0))
    for run in runs_of(paid):
        if not paid[run.start] and unbilled[run].sum() * -np.log(usual) > np.log(100 * len(bills.day)):
            yield run, 0.0 if zero[run].sum() >= unbilled[run].sum() / 2 else np.nan


def find_history(bills: Bills, length: int) -> History:
    """The history in the amounts paid, for a calendar of `length` days."""
    prices, average = np.full(length, np.nan), np.zeros(length, bool)
    if bills.shows_a_price:
        daily = Daily.of(bills)
        paid, groups = _on(daily.day, length), np.zeros(length, int)
        groups[daily.day] = _groups(bills, daily, length)
        groups = _filled(groups, paid)
        for group in np.unique(groups):
            prices[groups == group], average[groups == group] = bills.price(groups == group)
        for run, price in _unbilled_spells(bills, paid):
            prices[run] = price
    return History(prices, average, np.zeros(length, bool))


def with_typed(
    history: History, first_day: datetime.date, typed: tuple[tuple[str, float], ...], ends: bool = False
) -> History:
    """The history with each typed price in force from its date. If it `ends`, they hold until the last date."""
    typed = tuple(sorted(typed))
    since = [(datetime.date.fromisoformat(date) - first_day).days for date, _ in typed]
    place = np.searchsorted(since, np.arange(len(history.daily)), "right")
    given = (place > 0) & (place <= len(typed) - int(ends))
    prices = np.where(given, np.array([np.nan, *(price for _, price in typed)])[place], history.daily)
    return History(prices, history.average & ~given, history.typed | given)


def dated_prices(text: str) -> tuple[tuple[str, float], ...]:
    """The pairs in a text such as "2026-01-05=0.60, 2026-03-02=0,75". `FitOptions` checks them."""
    pairs = []
    for part in re.split(r";|,?\s*(?=\b\d{4}-\d)", text):
        if part := part.strip(", \n"):
            date, _, price = part.partition("=")
            try:
                pairs.append((date.strip(), float(price.replace(",", "."))))
            except ValueError:
                raise InputError(f"Write each past price like 2026-03-02=0.75, not {part!r}.") from None
    return tuple(pairs)
