"""Which rate held on which day: steady periods, and trials in which a few rates took turns."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import groupby, pairwise

import numpy as np

from pricing_core.tariffs.bills import Bills
from pricing_core.tariffs.levels import Daily, label, lasting_runs, partition, weekday_share, well_apart
from pricing_core.tariffs.runs import filled, runs_of

_LONGEST_SPELL = 28  # days at one price within a trial
_FEWEST_SPELLS = 4
_MOST_ARMS = 5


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
    changes_often = len(spells) > (day[places[-1]] - day[places[0]]) / 5
    if lopsided or (changes_often and weekday_share(day[places], price[places]) > 0.35):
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
    return filled(groups, groups >= 0)


def _only_the_mix_differs(bills: Bills, daily: Daily, runs: tuple[slice, slice], length: int) -> bool:
    cheap, dear = (_on(daily.day[run], length) for run in sorted(runs, key=daily.mean))
    return bills.price(cheap)[1] and bills.price(dear)[1] and not bills.tariff_differs(cheap, dear)


def _is_a_price(bills: Bills, daily: Daily, run: slice, length: int) -> bool:
    """A few days that stand out are chance, unless their sessions agree on one rate."""
    if daily.sessions[run].sum() < 5:
        return False
    return _span(daily.day, run) >= 7 or not bills.price(_on(daily.day[run], length))[1]


def _unbilled_spells(bills: Bills, paid: np.ndarray) -> Iterator[tuple[slice, float]]:
    """Runs of days with more unbilled sessions in a row than chance allows: free, or unknown if amounts are blank."""
    usual = (np.sum(bills.unbilled & paid[bills.day]) + 1) / (np.sum(paid[bills.day]) + 2)
    unbilled, zero = (np.bincount(bills.day, bills.unbilled & each, len(paid)) for each in (True, bills.amount == 0))
    for run in runs_of(paid):
        if not paid[run.start] and unbilled[run].sum() * -np.log(usual) > np.log(100 * len(bills.day)):
            yield run, 0.0 if zero[run].sum() >= unbilled[run].sum() / 2 else np.nan


def daily_rates(bills: Bills, daily: Daily, shape: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each day's rate, which is 0 if free and NaN if unknown, and whether it is only an average.

    Days that differ in their `shape`, of fees or bands, never share a rate.
    """
    length = len(shape)
    paid, groups = _on(daily.day, length), np.zeros(length, int)
    groups[daily.day] = _groups(bills, daily, length)
    groups, rates, average = filled(groups, paid), np.full(length, np.nan), np.zeros(length, bool)
    for group, of_shape in set(zip(groups.tolist(), shape.tolist(), strict=True)):
        days = (groups == group) & (shape == of_shape)
        rates[days], average[days] = bills.price(days if paid[days].any() else groups == group)
    for run, rate in _unbilled_spells(bills, paid):
        rates[run] = rate
    return rates, average


def find_trials(rates: np.ndarray) -> list[np.ndarray]:
    """The days of each trial."""
    day = np.flatnonzero(rates > 0)
    price = np.log(rates[day])
    found = [_trial(day, price, price, spells) for spells, busy in _stretches(day, price) if busy]
    return [_on(day[places], len(rates)) for places in found if places is not None]
