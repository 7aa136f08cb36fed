"""The advice, as a result object."""

from __future__ import annotations

import datetime
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import lru_cache
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from pricing_core.advice.accounts import YearAccounts
from pricing_core.advice.action import Decision
from pricing_core.advice.follow_up import FollowUp
from pricing_core.advice.gain_range import GainRange
from pricing_core.advice.options import BOOKED, OPTIONS, OWN, TODAY, Option
from pricing_core.advice.review import Review
from pricing_core.booked import Result
from pricing_core.demand import Demand
from pricing_core.errors import InputError
from pricing_core.mixed import FlatFee, flat_fee
from pricing_core.price_effects import Sensitivity
from pricing_core.site import DAYS, Settings, within_limits
from pricing_core.statistics import Estimate
from pricing_core.walk_in import WalkInSite

_FIGURES = (
    *("revenue", "value", "mean_price", "served", "waited_share", "wait_min", "lost", "priced_out"),
    *("utilization", "peak_kw"),
)


@lru_cache(maxsize=4)
def _bookings_at_todays_prices(demand: Demand, settings: Settings) -> FlatFee:
    return flat_fee(WalkInSite(demand, settings))


@dataclass(frozen=True, eq=False, kw_only=True)
class Advice:
    """What to do at a site, as `advise` returns it.

    Attributes:
        option: The key of the best option at the middle of the range of sensitivity, whatever the `action`: "today",
            "flat", "time-of-day" or "live". If the action is to set it, it holds the prices to set. It can be "booked"
            only on the published instance, since at a site it is only an assumption that everyone would book.
        options: Each option's prices and its figures for the year ahead, by key. "own" is the settings' tariff, and
            "nearest" stands in for today's prices where the price limits forbid them.
        gain_by_sensitivity: How the best option's gain moves with the price sensitivity. None when the best option is
            today's.
        sensitivity: The one that all figures rest on, with its range. An assumed one is that at today's price.
        bookings: The booked simulation: MCTS against its flat rate and the oracle. None if there was none.
        booked_policy: The policy of `bookings` that stands for the option "booked".
        billed_per_day: What the log billed, on the footing of `revenue`. None if it shows no amounts, or if the
            settings describe another site than the recorded one.
        simulated_as_billed: The model's revenue a day on those same days, with their demand and chargers.
        days: How many days the options without bookings were simulated for.
        demand: None for the published instance, whose options are booked and measured against the flat rate.
        settings: With the site's own values filled in.
        given_settings: As they were given. None for the published instance.
        currency, unit: Prices are in `currency` (empty when unknown) per `unit`.
        price_assumed: Nobody gave today's price, so only ratios to it mean anything.
        needs_vat: The amounts in the log are without VAT, and its rate is not known. The action is to ask for it.
        today_allowed: The price limits allow today's price.
        warnings: About the settings. Those about the fit are in `demand`.
        decision: The action's grounds, and its trial if it has one.
        at_stake: The most that a change could add to the objective in a year, within the range of sensitivity. None
            while the action is to ask.
        follow_up: When to look again and when to go back, where the action is to set prices that the model found.
        best_before_step: Where the prices are held back, the best option's key, and the changed options as they were.
        trial_worth: What the advised trial is expected to add in a year, over that range. None if none is advised.
        needs_going_rate: The options whose gain turns on a going rate that was not given. Go by their ranges.
        gain_ranges: Options' least and greatest gain a day over that range.
        accounts: A year's, for each option.
        presumed_sensitivity: The one at which today's price would be the best.
        movers_for_flat: Where prices by time of day are the best that any back office can run, the share of movers
            above which the flat rate would earn more. 1 if no share is enough.
        review: What the last lasting change of price earned, if the log holds one. Where the action is to go back,
            `options` has the old prices as "previous".
    """

    option: str
    options: dict[str, Option]
    gain_by_sensitivity: GainRange | None
    sensitivity: Sensitivity | None
    bookings: Result | None
    booked_policy: str | None
    billed_per_day: float | None
    days: int
    days_per_year: float
    demand: Demand | None
    settings: Settings
    currency: str
    unit: str
    price_assumed: bool
    today_allowed: bool
    warnings: tuple[str, ...]
    given_settings: Settings | None = None
    simulated_as_billed: float | None = None
    decision: Decision | None = None
    at_stake: float | None = None
    gain_ranges: dict[str, tuple[float, float]] = field(default_factory=dict)
    accounts: dict[str, YearAccounts] = field(default_factory=dict)
    presumed_sensitivity: float | None = None
    movers_for_flat: float | None = None
    review: Review | None = None
    trial_worth: float | None = None
    needs_going_rate: tuple[str, ...] = ()
    needs_vat: bool = False
    follow_up: FollowUp | None = None
    best_before_step: tuple[str, dict[str, Option]] | None = None

    @property
    def action(self) -> str:
        """What to do: "ask" for the price or the VAT rate, "set" the `followed` prices, run a "trial", or "keep"."""
        if self.decision:
            return self.decision.action
        return "set" if self.option != self.baseline and not self.demand else "keep"

    @property
    def objective(self) -> str:
        """What gains are counted in: "revenue", "profit" or "utilization"."""
        return self.settings.effective_objective

    @property
    def followed(self) -> str:
        """The key of the option that an operator who takes the action then runs."""
        if self.decision:
            return self.decision.followed
        return self.option if self.action == "set" else self.baseline

    @property
    def baseline(self) -> str:
        """The option that gains are measured against."""
        return next(iter(self.options))

    @property
    def compared(self) -> list[str]:
        """The keys of the options that the advice sets side by side. At a site, "booked" is only measured."""
        return [key for key in self.options if key != BOOKED or self.demand is None]

    @property
    def beside_walk_ins(self) -> FlatFee | None:
        """What bookings for a flat fee would do at today's prices. It decides nothing, so it is run only if read."""
        if self.demand is None or self.given_settings is None:
            return None
        return _bookings_at_todays_prices(self.demand, self.given_settings)

    def with_booking_terms(self, **terms: Any) -> Advice:
        """The same advice, with `beside_walk_ins` on another share who book, fee, limit or hold."""
        if self.given_settings is None:
            return self
        return replace(self, given_settings=replace(self.given_settings, **terms))

    @property
    def held_back(self) -> bool:
        """Whether the prices to set stop short of the best ones. The other options keep their best prices."""
        return self.decision is not None and self.decision.held_back

    @property
    def at_best_prices(self) -> Advice:
        """For a study of what the options could earn: their figures with no price held back to a first step."""
        if self.best_before_step is None:
            return self
        best, options = self.best_before_step
        return replace(
            self,
            option=best,
            options=self.options | options,
            best_before_step=None,
            decision=None,
            gain_by_sensitivity=None,
            follow_up=None,
            gain_ranges={},
            accounts={},
        )

    @property
    def fixed_option(self) -> str:
        """The advised option if any back office can run it, and otherwise the best one that can."""
        fixed = [key for key in ("flat", "time-of-day") if key in self.options]
        return self.option if self.option in (TODAY, *fixed) else max(fixed, key=lambda key: self.options[key].value)

    @property
    def to_post(self) -> str:
        """The key of the fixed tariff that goes with the action. It is today's unless other prices are safe."""
        if self.decision:
            return self.decision.to_post
        return self.fixed_option if self.action == "set" else self.baseline

    def _quoted(self, option: str | None) -> str:
        if option is not None:
            return option
        return self.followed if self.action == "set" else self.option

    def runner_up(self, among: Iterable[str] = OPTIONS) -> str:
        """The option that earns most apart from the baseline. Of equals, the simplest."""
        others = [key for key in among if key in self.compared and key not in (self.baseline, OWN)]
        return max(others, key=lambda key: self.options[key].value, default=self.baseline)

    def yearly_gain(self, option: str | None = None) -> Estimate:
        """An option's gain in the objective over today, with the 95% interval of simulation noise.

        Args:
            option: Its key. By default the one to set, or else the best one.
        """
        return self.options[self._quoted(option)].over(self.options[self.baseline]).times(self.days_per_year)

    def yearly_gain_range(self, option: str | None = None) -> tuple[float, float] | None:
        """The least and the greatest `yearly_gain` over the range of sensitivity. None where it was not worked out."""
        if (ends := self.gain_ranges.get(self._quoted(option))) is None:
            return None
        return ends[0] * self.days_per_year, ends[1] * self.days_per_year

    def summary(self) -> pd.DataFrame:
        """A row for each option: the figures of `Option`, and its gain over today a year and in percent."""
        rows = {}
        for key, option in self.options.items():
            gains = {
                "yearly_gain": self.yearly_gain(key),
                "over_today": option.percent_over(self.options[self.baseline]),
            }
            rows[key] = {name: getattr(option, name) for name in _FIGURES}
            for name, gain in gains.items():
                rows[key] |= {name: gain.mean, f"{name}_low": gain.low, f"{name}_high": gain.high}
        return pd.DataFrame.from_dict(rows, orient="index").rename_axis("option")

    def tariff(self, option: str) -> np.ndarray:
        """An option's rates [weekday or weekend, clock hour, chargers free].

        Days that were not fitted keep today's price, within the price limits.
        """
        prices = self.options[option].prices if option in self.options else None
        if prices is None or self.demand is None:
            have = ", ".join(key for key, each in self.options.items() if each.prices is not None)
            raise InputError(f"There is no table of prices for {option!r}. These have one: {have or 'none'}.")
        fitted = np.isin([0, 1], DAYS[self.demand.day_type])
        otherwise = prices if option == TODAY else within_limits(self.tariff(TODAY), self.settings)
        return np.where(fitted[:, None, None], prices, otherwise)

    def price(self, at: datetime.datetime, chargers_free: int, option: str = "live") -> float:
        """The price to post, per unit of the tariff, as drivers pay it.

        Args:
            at: The time on the site's own clock.
            chargers_free: Those in service with no car, and none waiting for them.
            option: The key of an option without bookings.
        """
        prices = self.tariff(option)
        if not (isinstance(chargers_free, Integral) and 0 <= chargers_free < prices.shape[2]):
            raise InputError(f"From 0 to {prices.shape[2] - 1} chargers can be free, not {chargers_free}.")
        return float(prices[int(at.weekday() >= 5), at.hour, chargers_free])
