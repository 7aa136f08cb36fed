"""The options with their prices fixed, ready to meet any drivers.

Walk-in days are nearly free, so those options run for weeks on end. Bookings run on far fewer days. Their figures are
corrected for the luck of those days, which shows in what live prices earn from the very same drivers.
"""

from __future__ import annotations

import copy
from abc import ABC, abstractmethod
from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np

from pricing_core.advice.batches import by_week, draw_batch
from pricing_core.advice.booked_ledger import booked_figures
from pricing_core.advice.booked_peak import booked_peak_kw
from pricing_core.advice.options import BOOKED, NEAREST, OPTIONS, OWN, TODAY, Option, Sold, choose
from pricing_core.advice.pairing import as_walk_ins
from pricing_core.booked import Problem, Result, SiteMarket, dynamic_policy, replay
from pricing_core.site import AS_ASSUMED, StressScenario
from pricing_core.statistics import mean_of
from pricing_core.walk_in import FIGURES, PEAK, WalkIns, WalkInSite, own_site, tune
from pricing_core.workers import Workers

REFERENCE = "live"
_MOST_BATCHES = 10
_SHIFTS = 4
SETTLED = 1.7  # half-widths, or over three standard errors


def _ratio(top: float, bottom: float) -> float:
    return float(top / bottom) if bottom else float("nan")


def option_from(figures: np.ndarray, problem: Problem, prices: np.ndarray | None, values: np.ndarray) -> Option:
    """From a day's mean FIGURES."""
    day = dict(zip(FIGURES, figures.tolist(), strict=True))
    has_peak = isinstance(problem.market, SiteMarket) and problem.settings.peak_matters
    return Option(
        revenue=problem.market.money.accounts(day["billed"], day["energy_cost"], day["served"]).revenue,
        mean_price=_ratio(day["posted_billed"], day["units"]),
        served=day["served"],
        waited_share=day["waited"] / max(day["served"], 1e-300),
        wait_min=60 * day["wait_h"] / max(day["waited"], 1e-300),
        lost=day["lost"],
        priced_out=day["priced_out"],
        utilization=_ratio(day["used_h"], problem.open_by_hour.sum()),
        prices=prices,
        values=values,
        sold=Sold(day["billed"], day["posted_billed"], day["units"], day["energy_cost"]),
        peak_kw=day["peak_kw"] if has_peak else np.nan,
    )


class Comparison(ABC):
    today_allowed = True

    def __init__(self, problem: Problem, workers: Workers, bookings: Result | None) -> None:
        self.problem, self.workers = problem, workers
        self.admit(bookings)

    def admit(self, bookings: Result | None) -> None:
        self.bookings = bookings
        self.booked_policy = dynamic_policy(bookings.offers) if bookings else None

    @abstractmethod
    def options(self, scenario: StressScenario = AS_ASSUMED, keys: Collection[str] = OPTIONS) -> dict[str, Option]:
        """Those of `keys` that take part, in a world that differs so from the one that they were tuned on."""

    def settled(self) -> dict[str, Option]:
        """Every option as assumed, on enough days to decide."""
        return self.options()

    def decide(self, options: Mapping[str, Option], widths: float = 1.0) -> str:
        return choose(options, self.problem.settings.margin_percent, self.today_allowed, widths)

    def _played(self, policy: str, scenario: StressScenario) -> Result:
        assert self.bookings is not None
        if scenario == AS_ASSUMED:
            return self.bookings
        days = [self.problem.draw_day(day.number, scenario=scenario) for day in self.bookings.days]
        return replay(self.bookings, policy, days, self.workers)


class BookedComparison(Comparison):
    """The published instance has no walk-ins and no price in force, so its booked policies are the options."""

    def options(self, scenario: StressScenario = AS_ASSUMED, keys: Collection[str] = OPTIONS) -> dict[str, Option]:
        assert self.bookings is not None
        found = {}
        for key, policy in {"flat": "flat", "time-of-day": "time-of-day", BOOKED: self.booked_policy}.items():
            if key in keys and policy and policy in self.bookings.offers:
                played = self._played(policy, scenario)
                figures = booked_figures(played, policy).mean(axis=0)
                found[key] = option_from(figures, self.problem, None, played.scores.values(policy))
        return found


class SiteComparison(Comparison):
    """`effort` scales the drivers drawn. `screening` leaves out the work that does not bear on the action."""

    def __init__(
        self, problem: Problem, workers: Workers, bookings: Result | None, effort: float, screening: bool = False
    ) -> None:
        super().__init__(problem, workers, bookings)
        self.screening, self._known_runs = screening, dict[tuple[WalkInSite, bytes, StressScenario], np.ndarray]()
        self._long_run = dict[str, np.ndarray]()
        # Days from a request file are known only in whole slots, so no walk-in can meet their drivers.
        if bookings and bookings.days[0].start_h is None:
            self.booked_policy = None
        assert isinstance(problem.market, SiteMarket)
        self.site = site = WalkInSite(problem.market.site.fitted, problem.market.site.given)
        tuned = tune(site, workers, effort, screening)
        self.today_allowed, self.prices = site.today_allowed, {TODAY: site.today, **tuned}
        if not (site.today_allowed or site.price_assumed):
            self.prices[NEAREST] = site.nearest
        self._own_site = own_site(site)
        if (own := site.own_prices()) is not None:
            self.prices[OWN] = own
        self._effort = effort
        self.walk_ins = self._draw(0, AS_ASSUMED)
        for key in tuned:
            self._hold_within_reach(key)

    def decide(self, options: Mapping[str, Option], widths: float = 1.0) -> str:
        """Bookings are measured and never chosen, since it is only an assumption that every driver would book."""
        return super().decide({key: option for key, option in options.items() if key != BOOKED}, widths)

    def site_of(self, key: str) -> WalkInSite:
        """The site on which an option runs. Only the operator's own may have other fees than today's."""
        return self._own_site if key == OWN else self.site

    def _hold_within_reach(self, key: str) -> None:
        """No figure may rest on a mean price that could never be set. The tariff keeps its shape if it can."""
        (lowest, highest), rates, tuned = self.site.reach, self.site.rates, self.prices[key]
        shift = 0.0
        for _ in range(_SHIFTS):
            if lowest <= self.prices[key].min() and self.prices[key].max() <= highest:
                return
            mean = self.options(keys=[key])[key].mean_price
            if not (beyond := mean - np.clip(mean, lowest, highest)):
                return
            shift += np.nan_to_num(beyond)
            rungs = (
                np.searchsorted(rates, tuned - shift + 1e-9) - 1 if shift > 0 else np.searchsorted(rates, tuned - shift)
            )
            self.prices[key] = rates.take(rungs, mode="clip")

    def _draw(self, batch: int, scenario: StressScenario) -> WalkIns:
        return draw_batch(self.site, batch, scenario, self._effort)

    def _run(self, walk_ins: WalkIns, keys: Collection[str], scenario: StressScenario) -> dict[str, np.ndarray]:
        """[week, FIGURES] for each walk-in option, as means a day."""
        known, runs = self._known_runs if walk_ins is self.walk_ins else {}, {}
        for key in (key for key in self.prices if key in keys):  # options often share their prices
            site = self.site_of(key)
            if (case := (site, self.prices[key].tobytes(), scenario)) not in known:
                self.workers.check()
                days = site.run(walk_ins, self.prices[key], scenario)
                known[case] = by_week(days)
            runs[key] = known[case]
        return runs

    def walk_in_options(self, runs: Mapping[str, np.ndarray]) -> dict[str, Option]:
        return {
            key: option_from(run.mean(axis=0), self.problem, self.prices[key], self.site.values(run))
            for key, run in runs.items()
        }

    def with_bookings(self, runs: Mapping[str, np.ndarray], scenario: StressScenario = AS_ASSUMED) -> dict[str, Option]:
        options = self.walk_in_options(runs)
        if not self.booked_policy:
            return options
        site, played = self.site, self._played(self.booked_policy, scenario)
        booked = booked_figures(played, self.booked_policy)
        prices = self.prices[REFERENCE]
        walk_ins = site.moved(as_walk_ins(site, self.problem, played.days, scenario), prices, scenario)
        unbooked = site.sales(walk_ins, site.ledger(walk_ins, prices, scenario), scenario)
        # Bookings share in the luck of these days as far as they earn what walk-ins do, and not at all if nothing.
        share = float(np.clip(np.nan_to_num(_ratio(site.values(booked).sum(), site.values(unbooked).sum())), 0, 1))
        added, reference = booked - share * unbooked, options[REFERENCE]
        edge = mean_of(site.values(added), grain=abs(reference.value) / max(reference.served, 1e-9))
        figures = np.maximum(share * runs[REFERENCE].mean(axis=0) + added.mean(axis=0), 0)
        values = share * reference.values + edge.mean
        if site.settings.peak_matters:
            figures[PEAK] = booked_peak_kw(site, played, self.booked_policy, prices, reference.peak_kw, scenario)
            # In place of the share of the reference's peak charge that came with its values.
            other_peak = np.zeros(len(FIGURES))
            other_peak[PEAK] = figures[PEAK] - share * reference.peak_kw
            values += site.values(other_peak)
        option = option_from(figures, self.problem, None, values)
        as_booked = option_from(booked.mean(axis=0), self.problem, None, values)  # only a power limit makes them wait
        option = replace(option, waited_share=as_booked.waited_share, wait_min=as_booked.wait_min)
        return options | {BOOKED: replace(option, own_error=edge.high - edge.mean)}

    def options(self, scenario: StressScenario = AS_ASSUMED, keys: Collection[str] = OPTIONS) -> dict[str, Option]:
        same = scenario.demand == scenario.patience == 1 and self.site.demand_in(scenario) is self.site.demand
        walk_ins = self.walk_ins if same else self._draw(0, scenario)
        if BOOKED in keys:
            return self.with_bookings(self._run(walk_ins, {*keys, REFERENCE}, scenario), scenario)
        return self.walk_in_options(self._run(walk_ins, keys, scenario))

    def with_peaks(self, options: Mapping[str, Option]) -> dict[str, Option]:
        """Where the peak does not matter, the runs leave it out. It is then taken roughly, once for each."""
        if self.site.settings.peak_matters:
            return dict(options)

        peaks, known = {}, dict[tuple[WalkInSite, bytes], float]()
        for key in (key for key in self.prices if key in options):
            site, prices = self.site_of(key), self.prices[key]
            if (case := (site, prices.tobytes())) not in known:
                self.workers.check()
                known[case] = site.rough_peak_kw(prices)
            peaks[key] = known[case]
        if BOOKED in options:
            assert self.bookings is not None and self.booked_policy is not None
            live = self.prices[REFERENCE]
            peaks[BOOKED] = booked_peak_kw(self.site, self.bookings, self.booked_policy, live, peaks[REFERENCE])
        return {key: replace(option, peak_kw=peaks[key]) for key, option in options.items()}

    def with_prices(self, key: str, prices: np.ndarray) -> SiteComparison:
        """The same drivers, with other prices for one option."""
        other = copy.copy(self)
        other.prices = self.prices | {key: prices}
        return other

    def tuned_for(self, scenario: StressScenario) -> SiteComparison:
        """With the walk-in prices that an operator would set who knew this world. Bookings stay as they were tuned."""
        world = replace(scenario, mover_share=None)  # no price is tuned for movers
        tuned = tune(self.site, self.workers, world=world)
        other = copy.copy(self)
        other.prices = self.prices | tuned
        for key in tuned:
            other._hold_within_reach(key)
        return other

    def long_run(self) -> dict[str, np.ndarray]:
        """Batches of weeks are added until luck could hardly change the decision among the walk-in options."""
        if self._long_run:
            return self._long_run
        runs, ahead = self._run(self.walk_ins, self.prices, AS_ASSUMED), list[dict[str, np.ndarray]]()

        def played(batch: int) -> dict[str, np.ndarray]:
            return self._run(self._draw(batch, AS_ASSUMED), self.prices, AS_ASSUMED)

        for batch in range(1, _MOST_BATCHES):
            options = self.walk_in_options(runs)
            if self.decide(options, -SETTLED) == self.decide(options, SETTLED):
                break
            ahead = ahead or self.workers.map(played, range(batch, min(batch + self.workers.threads, _MOST_BATCHES)))
            more = ahead.pop(0)
            runs = {key: np.concatenate([run, more[key]]) for key, run in runs.items()}
        self._long_run = runs
        return runs

    def on_weeks(self, key: str, weeks: int) -> Option:
        """One walk-in option, on as many batches as make these weeks."""

        def played(batch: int) -> np.ndarray:
            walk_ins = self._draw(batch, AS_ASSUMED) if batch else self.walk_ins
            return self._run(walk_ins, [key], AS_ASSUMED)[key]

        batches = range(7 * weeks // self.walk_ins.days)
        return self.walk_in_options({key: np.concatenate(self.workers.map(played, batches))})[key]

    def settled(self) -> dict[str, Option]:
        return self.with_bookings(self.long_run())
