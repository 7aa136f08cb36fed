"""The one history of a site's tariff, which the fit, the sensitivity and the review all read."""

from __future__ import annotations

import datetime
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from pricing_core.tariffs.bands import FLAT, find_bands, rates_by_hour
from pricing_core.tariffs.billing import FeeSpell
from pricing_core.tariffs.bills import LASTING_DAYS, SAME_RATE, Bills
from pricing_core.tariffs.daily_rates import daily_rates, find_trials
from pricing_core.tariffs.fees import Fees, ordinary_bill
from pricing_core.tariffs.fortnights import weekly_arms
from pricing_core.tariffs.levels import Daily
from pricing_core.tariffs.runs import runs_of
from pricing_core.tariffs.typed import TODAY_INDEX, DatedPrices

_FEWEST_DAYS, _FEWEST_SESSIONS = 3, 5  # that show a new tariff


class Sides(NamedTuple):
    """The days at one lasting tariff, and those at the next."""

    before: np.ndarray
    after: np.ndarray


@dataclass(frozen=True)
class Timeline:
    """The arrays have a value for each day. Sets of days are masks."""

    bills: Bills  # for the energy alone, of those who pay the posted price in full
    minutes: np.ndarray  # of each of those sessions
    rates: np.ndarray  # per kWh: 0 when all was free, and NaN when unknown
    average: np.ndarray  # whether the rate is an average of different ones
    typed: np.ndarray  # whether the operator gave it
    levels: np.ndarray  # the log of the rate that the day's own sessions show, without its bands; NaN if none does
    fee_spells: list[FeeSpell]
    patterns: np.ndarray  # [day, hour]: of its bands
    trials: tuple[np.ndarray, ...] = ()
    indexed: bool = False  # whether the rates are an index, since only a calendar in percent tells of them

    @classmethod
    def of(cls, bills: Bills, minutes: np.ndarray, spells: list[FeeSpell], length: int) -> Timeline:
        unknown, never, patterns = np.full(length, np.nan), np.zeros(length, bool), np.tile(FLAT, (length, 1))
        if not bills.shows_a_price:
            return cls(bills, minutes, unknown, never, never, unknown, spells, patterns)
        bands, within_the_day = find_bands(bills)
        daily, levels, shape = Daily.of(bills, within_the_day), unknown, np.zeros(length, int)
        levels[daily.day] = daily.price
        for first_day, pattern in bands:
            patterns[first_day:], shape[first_day:] = pattern, shape[-1] + 1
        rates, average = daily_rates(bills, daily, shape)
        moves = np.flatnonzero(np.abs(np.diff(rates)) > 0) + 1
        for number, spell in enumerate(spells[1:], 1):  # fees that few pay are dated by a move of the rate, if any
            shown = daily.day[(daily.day >= spell.first_day) & (daily.day < spell.first_day + LASTING_DAYS)]
            if len(near := moves[(moves >= spell.after_day) & (moves <= spell.first_day + 1)]):
                spells = [*spells[:number], spell._replace(first_day=int(near[-1])), *spells[number + 1 :]]
            elif len(shown):  # its first bills may all be the minimum
                unshown = slice(spell.first_day, shown[0])
                rates[unshown], average[unshown] = np.where(rates[unshown] == 0, 0, rates[shown[0]]), average[shown[0]]
        return cls(bills, minutes, rates, average, never, levels, spells, patterns)

    def with_typed(self, first_day: datetime.date, typed: DatedPrices, ends: bool = False) -> Timeline:
        """With each typed rate in force from its date. If it `ends`, they hold until the last date."""
        since = [(datetime.date.fromisoformat(date) - first_day).days for date, _ in typed]
        place = np.searchsorted(since, np.arange(len(self.rates)), "right")
        given = (place > 0) & (place <= len(typed) - int(ends))
        rates = np.where(given, np.array([np.nan, *(price for _, price in typed)])[place], self.rates)
        levels = np.where(given, np.log(np.where(rates > 0, rates, np.nan)), self.levels)
        return replace(self, rates=rates, levels=levels, average=self.average & ~given, typed=self.typed | given)

    def with_index(self, first_day: datetime.date, calendar: DatedPrices) -> Timeline:
        """With a trial whose calendar is in percent. Bills that show prices know better, and need none."""
        if not calendar or self.bills.shows_a_price:
            return self
        typed_days = np.flatnonzero(self.rates > 0)
        if not len(typed_days):
            return replace(self.with_typed(first_day, calendar, ends=True), indexed=True)
        start = (datetime.date.fromisoformat(calendar[0][0]) - first_day).days
        usual_rate = self.rates[typed_days[np.abs(typed_days - start).argmin()]]
        rates = tuple((date, round(usual_rate * index / TODAY_INDEX, 6)) for date, index in calendar)
        return self.with_typed(first_day, rates, ends=True)

    def with_trials(self) -> Timeline:
        """With its trials found, and the calendar of each filled in."""
        found = replace(self, trials=tuple(find_trials(self.rates)))
        for trial in found.trials:
            arms = weekly_arms(self.levels[None], *np.flatnonzero(trial)[[0, -1]])
            if arms is not None and len(np.unique(self.rates[trial])) == 2:
                found = found.with_arms(arms[0])
        return found

    def with_arms(self, arms: np.ndarray) -> Timeline:
        """With a trial whose dear days have the arm 1, and its cheap ones −1, in place of any that it overlaps."""
        shown, rates, average = ~np.isnan(self.levels), self.rates.copy(), self.average.copy()
        if not all(np.any(shown & (arms == arm)) for arm in (-1, 1)):
            return self
        stale = np.any([np.zeros(len(arms), bool), *(each for each in self.trials if np.any(each & (arms != 0)))], 0)
        for arm in (arms == -1, arms == 1):
            if self.typed[arm & shown].all():
                rates[arm] = np.median(self.rates[arm & shown])
            else:
                rates[arm], average[arm] = self.bills.price(arm)
        first = np.flatnonzero(arms)[0]
        before = (np.arange(len(arms)) < first) & (self.rates == self.rates[first - 1]) & ~self.typed
        if np.any(before & shown) and self.average[first - 1]:  # a quiet site's trial may have blurred its rate
            rates[before], average[before] = self.bills.price(before)
        # Days beside it that no session shows had taken the rate of a trial's week.
        outside, after = shown & (arms == 0), np.arange(len(arms)) > np.flatnonzero(arms)[-1]
        if np.any(outside & after):
            next_shown = np.argmax(outside & after)
            rates[after & (np.arange(len(arms)) < next_shown)] = self.rates[next_shown]
        else:
            rates[after] = np.nan
        others = (each for each in self.trials if not np.any(each & stale))
        return replace(self, rates=rates, average=average, trials=tuple(sorted((*others, arms != 0), key=np.argmax)))

    @cached_property
    def in_trial(self) -> np.ndarray:
        days = np.zeros(len(self.rates), bool)
        for first, last in (np.flatnonzero(trial)[[0, -1]] for trial in self.trials):
            days[first : last + 1] = True
        return days

    def centre(self, trial: np.ndarray) -> float:
        """The rate that a trial was set around: the one before it if that lies within its range, else its middle."""
        low, high = self.rates[trial].min(), self.rates[trial].max()
        earlier = self.rates[: trial.argmax()]
        earlier = earlier[earlier > 0]
        if len(earlier) and low <= earlier[-1] <= high:
            return float(earlier[-1])
        return float(f"{(low + high) / 2:.3g}")

    @cached_property
    def _spell(self) -> np.ndarray:
        return np.searchsorted([spell.first_day for spell in self.fee_spells], np.arange(len(self.rates)), "right") - 1

    def spell_on(self, days: np.ndarray) -> FeeSpell:
        """On the last of these days."""
        return self.fee_spells[self._spell[days][-1]]

    @cached_property
    def markups(self) -> np.ndarray:
        """What the fees add to each kWh of an ordinary session. Every spell is costed on the same sessions."""
        kwh, markups = self.bills.kwh, np.zeros(len(self.rates))
        if self.indexed:  # an amount cannot be added to an index
            return markups
        known = kwh > 0
        for number, spell in enumerate(self.fee_spells):
            days = (self._spell == number) & (self.rates > 0)
            if spell.fees and spell.has_a_rate and days.any() and known.any():
                for_energy = self.rates[days][-1] * kwh[known]
                added = ordinary_bill(spell.fees, for_energy, self.minutes[known]) - for_energy
                markups[days] = round(added.sum() / kwh[known].sum(), 4)
        return markups

    @cached_property
    def prices(self) -> np.ndarray:
        """What an ordinary session costs per kWh, which is what drivers answer to."""
        return (self.rates + self.markups).round(10)

    def by_hour(self, days: np.ndarray) -> np.ndarray | None:
        """The 48 rates of the bands on these days, which share one tariff. None if it has none."""
        pattern, billed = self.patterns[days][-1], days & ~self.typed & ~np.isnan(self.levels)
        return rates_by_hour(self.bills, pattern, billed) if np.ptp(pattern) and billed.any() else None

    def _same(self, one: np.ndarray, other: np.ndarray) -> bool:
        """Whether two sets of days have one tariff, though their rates may have been met in another mix."""
        first, second = one.argmax(), other.argmax()
        other_bands = np.ptp(self.patterns[first] - self.patterns[second]) > 2 * SAME_RATE
        if other_bands or self.fees_on(one) != self.fees_on(other):
            return False
        if abs(self.rates[second] - self.rates[first]) <= SAME_RATE * self.rates[first]:
            return True
        if not (self.average[first] and self.average[second]):
            return False
        cheap, dear = (one, other) if self.rates[first] < self.rates[second] else (other, one)
        return not self.bills.tariff_differs(cheap, dear)

    def fees_on(self, days: np.ndarray) -> Fees:
        return self.spell_on(days).fees or Fees()

    def _shown(self, days: np.ndarray) -> bool:
        enough = self.typed[days].all() or self.rates[days][0] == 0 or len(self.bills.rates(days)) >= _FEWEST_SESSIONS
        return bool(days.sum() >= _FEWEST_DAYS and enough)

    @cached_property
    def changes(self) -> list[Sides]:
        """From each lasting tariff to the next, in order. Trials, offers and odd days are left out."""
        day = np.flatnonzero((self.rates >= 0) & ~self.in_trial)
        if not len(day):
            return []
        key = np.unique(np.column_stack([self.rates, self._spell, self.patterns])[day], axis=0, return_inverse=True)[1]
        spells = [np.isin(np.arange(len(self.rates)), day[run]) for run in runs_of(key)]
        spells = self._joined([days for days in spells if self._shown(days)])
        lasts = [days.sum() >= LASTING_DAYS for days in spells]
        if len(spells) == 2:  # the first may have begun long before the log
            lasts[0] = True
        if any(lasts[-3:]):  # the last may be young, unless it ends a run of short ones
            lasts[-1] = True
        lasting = self._joined([days for days, kept in zip(spells, lasts, strict=True) if kept])
        return [Sides(before, after | self._settling(before, after)) for before, after in pairwise(lasting)]

    def _settling(self, before: np.ndarray, after: np.ndarray) -> np.ndarray:
        """The few days between two tariffs on which the old one had ended, but the new one did not yet show whole."""
        day = np.arange(len(before))
        between = (day > np.flatnonzero(before)[-1]) & (day < after.argmax())
        ended = between & (self.rates > 0) & (np.abs(self.rates / self.rates[before][-1].clip(1e-9) - 1) > SAME_RATE)
        if between.sum() >= 7:  # at a quiet site, new bands may take that long to show
            bands = self.rates[after][0] * np.exp(self.patterns[after][0])
            ended &= (self.rates > bands.min()) & (self.rates < bands.max()) & (between.sum() < LASTING_DAYS)
        return ended & ~self.in_trial & (self.rates[after][-1] > 0)

    def _joined(self, spells: list[np.ndarray]) -> list[np.ndarray]:
        joined = spells[:1]
        for days in spells[1:]:
            if self._same(joined[-1], days):
                joined[-1] = joined[-1] | days
            else:
                joined.append(days)
        return joined
