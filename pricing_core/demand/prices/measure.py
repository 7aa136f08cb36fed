"""Which change of price in a log can be measured, or why none can."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import islice, pairwise

import numpy as np
import pandas as pd

from pricing_core.demand.prices.bills import Bills
from pricing_core.demand.prices.contracts import Payers
from pricing_core.demand.prices.curve import Contrast, Unmeasured
from pricing_core.demand.prices.exposure import Starts, count_starts, in_service
from pricing_core.demand.prices.history import History, find_history
from pricing_core.demand.prices.levels import runs_of
from pricing_core.demand.prices.record import Sensitivity
from pricing_core.demand.prices.step import FEWEST_WEEKS, MOST_WEEKS, step_effect
from pricing_core.demand.prices.trial_estimate import FEWEST_A_DAY, held_for_long, measure_trial, session_sizes

_MOST_TRIED = 4  # changes, from the latest back
_MOST_CONTROLS, _MOST_CANDIDATES = 6, 20
_SMALLEST_STEP = 0.03


def _resized(sessions: pd.DataFrame, day: np.ndarray, sides: list[np.ndarray]) -> bool:
    """Whether the sides differ in how many they have of the named chargers that ever took a fair part of the cars."""
    shares = [sessions["charger"][side[day]].value_counts(normalize=True) for side in sides]
    busy = [set(share.index[share > 0.25 / max(int(np.count_nonzero(share)), 1)]) for share in shares]
    fewer, more = sorted(sum(share.get(name, 0) > 0 for name in set.union(*busy)) for share in shares)
    return bool(more > 1.1 * fewer)


@dataclass(frozen=True)
class Case:
    """A site's log, with its price history."""

    sessions: pd.DataFrame
    others: Callable[[], pd.DataFrame]  # the sessions of the file's other sites
    chargers: int
    first_day: pd.Timestamp
    bills: Bills
    history: History

    def sensitivity(self, trials: list[np.ndarray]) -> Sensitivity:
        """From the latest trial that can be measured, or else the latest step. Failing all, the first one's reason."""
        attempts = [partial(self._trial, trial) for trial in trials[::-1][:_MOST_TRIED]]
        attempts += [partial(self._step, *pair) for pair in self._steps(trials)[::-1][:_MOST_TRIED]]
        reasons = []
        for attempt in attempts:
            try:
                return attempt()
            except Unmeasured as reason:
                reasons.append(str(reason))
        return Sensitivity.assumed(reasons[0] if reasons else self._no_change())

    def _date(self, day: np.integer) -> str:
        date = self.first_day + pd.Timedelta(days=int(day))
        return f"{date.day} {date:%B %Y}"

    def _no_change(self) -> str:
        prices = self.history.daily
        if not np.any(prices > 0):
            return "The file shows no price."
        if len(set(prices[prices >= 0])) > 1:
            return "The price differed only briefly or slightly, which cannot show how drivers answer."
        if self.history.average.any():
            return (
                "The price made no lasting change. Rates that follow the clock, the market, the driver or the stay "
                "show nothing, since their effect cannot be told apart from those."
            )
        return "The price never changed."

    def _steps(self, trials: list[np.ndarray]) -> list[tuple[np.ndarray, np.ndarray]]:
        """The days before and after each lasting change. A few odd days between or within are left out."""
        prices = np.where(np.any(trials, axis=0), np.nan, self.history.daily)
        day = np.flatnonzero(prices >= 0)
        runs = runs_of(prices[day]) if len(day) else []
        day = day[[place for run in runs if run.stop - run.start >= 4 for place in range(run.start, run.stop)]]
        periods = [day[run] for run in runs_of(prices[day])] if len(day) else []
        return [
            (before, after)
            for before, after in pairwise(periods)
            if abs(prices[after[0]] - prices[before[0]]) > _SMALLEST_STEP * prices[before[0]]
        ]

    def _starts(self, sides: list[np.ndarray]) -> Starts:
        serving = in_service(self.sessions, self.first_day, len(sides[0]))
        sides = [side & serving for side in sides]
        return count_starts(self.sessions, self.first_day, self._paying(), sides, self.chargers)

    def _paying(self) -> np.ndarray:
        """Those known to pay the posted price. A blank amount among known ones may be a contract's."""
        bills = self.bills
        known = ~bills.on_contract & (~bills.unbilled | bills.discounted)
        return np.where(self._billed_days()[bills.day], known, ~bills.on_contract | bills.free)

    def _billed_days(self) -> np.ndarray:
        """Where the operator typed a price and nothing was billed, an amount of zero does not mean free."""
        return ~self.history.typed | (np.bincount(self.bills.day, self.bills.rated, len(self.history.typed)) > 0)

    def _trial(self, days: np.ndarray) -> Sensitivity:
        starts = self._starts([days])
        counted, paying, day = starts.usual > 0, self._paying(), self.bills.day
        shown = held_for_long(self.history.daily[days]) or self.history.typed[days].all()
        if not shown and np.sum(paying & counted[day]) < FEWEST_A_DAY * counted.sum():
            raise Unmeasured("Prices took turns, but with too few paying drivers a day to show their effect.")
        sizes = session_sizes(self.sessions["energy_kwh"].to_numpy(float)[paying], np.zeros(paying.sum()))
        total, count = (np.bincount(day[paying], each, len(days)) for each in (sizes, None))
        return measure_trial(starts, self.history.daily, total / count.clip(1), self._date(days.argmax()))

    def _step(self, before: np.ndarray, after: np.ndarray) -> Sensitivity:
        earlier, later = (float(self.history.daily[days[0]]) for days in (before, after))
        when = self._date(after[0])
        if not (earlier and later):
            move = "began" if later else "ended"
            raise Unmeasured(f"Fees {move} on {when}. A move between free and paid says nothing about a rise of 10%.")
        change = f"from {earlier:g} to {later:g} per kWh on {when}"
        calendar = np.arange(len(self.history.daily))
        week = (calendar - after[0]) // 7
        sides = [np.isin(calendar, days) & (week >= -MOST_WEEKS) & (week < MOST_WEEKS) for days in (before, after)]
        try:
            if (fewest := min(side.sum() for side in sides)) < 7 * FEWEST_WEEKS:
                raise Unmeasured(f"the file has only {fewest} days on one side of that, of {7 * FEWEST_WEEKS} needed")
            controls, known = self._controls(sides)
            self._check_step(sides, rose=later > earlier)
            effect, margin = step_effect(self._starts(sides), controls, week)
            effect = -effect if later > earlier else effect
            if not known and effect < 1.5 * margin:
                raise Unmeasured("demand moved much as at the other sites, whose prices may have changed too")
        except Unmeasured as reason:
            raise Unmeasured(f"The price went {change}, but {reason}.") from None
        others = "1 other site" if len(controls) == 1 else f"{len(controls)} other sites"
        stayed = "whose price stayed" if known else "whose price is taken to have stayed"
        return Contrast(min(earlier, later), max(earlier, later)).measure(
            effect,
            margin,
            f"Measured from the change {change}, against {others} {stayed}, allowing for full chargers. "
            "Anything else that changed only here at that time is counted with it.",
            f"The price went {change}, but chance or the season could explain what demand did.",
        )

    def _check_step(self, sides: list[np.ndarray], rose: bool) -> None:
        bills, history = self.bills, self.history
        cheap, dear = sides if rose else sides[::-1]
        if not history.typed[cheap | dear].any() and not bills.tariff_differs(cheap, dear):
            raise Unmeasured("only as an average: the rates did not all move alike")
        if _resized(self.sessions, bills.day, sides):
            raise Unmeasured("the number of chargers in use changed too")
        others, paid = (np.bincount(bills.day, each, len(cheap)) for each in (~self._paying(), bills.rated))
        fewer, more = sorted(others[side].sum() / side.sum() for side in sides)
        if more - fewer > max(0.25 * more, 0.05 * paid[cheap].mean()):
            raise Unmeasured("the number of free or contract sessions changed too")

    def _controls(self, sides: list[np.ndarray]) -> tuple[list[Starts], bool]:
        """The busiest other sites that were open throughout at one price, and whether the file shows that price."""
        others = self.others()
        if others.empty:
            raise Unmeasured("with no other site to compare, a season or a shock could explain what demand did")
        found = list(islice(self._steady_sites(others, sides), _MOST_CONTROLS))
        known = [starts for starts, priced in found if priced]
        if not found:
            raise Unmeasured(
                "no other site stayed open at one price, so a season or a shock could explain what demand did"
            )
        return known or [starts for starts, _ in found], bool(known)

    def _steady_sites(self, others: pd.DataFrame, sides: list[np.ndarray]) -> Iterator[tuple[Starts, bool]]:
        window = sides[0] | sides[1]
        first, last = np.flatnonzero(window)[[0, -1]]
        others = others[(others["start"] - self.first_day).dt.days.between(first, last)]
        busiest = others["site"].value_counts().head(_MOST_CANDIDATES)
        for name in busiest.index[busiest >= 2 * window.sum()]:
            sessions = others[others["site"] == name]
            bills, serving = (
                Payers.of(sessions, self.first_day).bills,
                in_service(sessions, self.first_day, len(window)),
            )
            if serving[window].mean() < 0.85 or _resized(sessions, bills.day, sides):
                continue
            prices = find_history(bills, len(window)).daily
            usual = np.nanmedian(prices[window]) if bills.shows_a_price else np.nan
            steady = np.isclose(prices, usual, rtol=0.01, atol=0, equal_nan=True)
            if steady[window].mean() >= 0.95:
                counted, everyone = [side & serving & steady for side in sides], np.ones(len(sessions), bool)
                yield count_starts(sessions, self.first_day, everyone, counted, len(sessions)), bills.shows_a_price
