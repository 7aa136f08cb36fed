"""What the rules of the action ask about a site. Each figure is worked out when it is first needed, and once."""

from __future__ import annotations

import copy
from functools import cached_property

import numpy as np

from pricing_core.advice.comparison import SiteComparison
from pricing_core.advice.gain_range import gains_in_range
from pricing_core.advice.gate import UNSAFE_CUTS, Objection, highest_safe_rate, objection_to, reach_of
from pricing_core.advice.going_back import reviewed, would_undo
from pricing_core.advice.options import BOOKED, NEAREST, TODAY, WALK_IN_OPTIONS, Option
from pricing_core.advice.review import Review
from pricing_core.advice.stake import Stake, stake_of
from pricing_core.advice.trial import TrialPlan
from pricing_core.advice.trial_choice import telling_trial
from pricing_core.walk_in import LEAST_APART, varying_gain_percent

_PARTS_OF_THE_WAY = (1.0, 0.95, 0.85, 0.7, 0.55, 0.4, 0.25)
_SLIGHT = 0.1  # as a share of what is at stake, which is itself known no more exactly


class SiteCase:
    """`best` is the key of the best option at the middle of the range. Gains are a day's.

    They are counted from `standing`: today's prices, or the nearest allowed ones if the price limits forbid those.
    The option with bookings is left out, so that no rule can rest on the assumption that everyone books.
    """

    def __init__(self, comparison: SiteComparison, options: dict[str, Option], best: str) -> None:
        self.comparison = comparison
        self.site = comparison.site
        self.options = {key: option for key, option in options.items() if key != BOOKED}
        self.best = best
        self.standing = NEAREST if NEAREST in options else TODAY
        self.worth_having = self.site.settings.margin_percent / 100 * abs(options[self.standing].value)
        self._over_today: dict[str, np.ndarray] = {}

    def over_today(self, key: str) -> np.ndarray:
        """As `gains_in_range` gives them, even where today's prices are forbidden."""
        if key not in self._over_today:
            self._over_today[key] = gains_in_range(self.comparison, self.options, key)
        return self._over_today[key]

    def gains(self, key: str) -> np.ndarray:
        return self.over_today(key) - self.over_today(self.standing)

    def gain(self, key: str) -> float:
        return self.options[key].over(self.options[self.standing]).mean

    def is_worth_having(self, key: str) -> bool:
        return self.gain(key) > 0 and self.gain(key) >= self.worth_having

    def objection(self, key: str) -> Objection | None:
        """The gate's. On an assumed sensitivity, to undo a change that was measured to pay counts as a loss."""
        option = self.options[key]
        if self.review and not self.site.sensitivity.measured and would_undo(self.review, option, self.options[TODAY]):
            return Objection.COULD_LOSE
        least_gain = self.gains(key).min()
        return objection_to(self.site, self.comparison.prices[key], option.mean_price, least_gain)

    def _is_too_high(self, key: str) -> bool:
        return key in WALK_IN_OPTIONS[1:] and self.comparison.prices[key].max() > highest_safe_rate(self.site)

    def _held_down(self, prices: np.ndarray) -> np.ndarray:
        """With no price above the highest safe one, and none so close below it that the two would look like one."""
        safe = self.site.rates[self.site.rates <= highest_safe_rate(self.site)]
        if not len(safe) or prices.max() <= safe[-1]:
            return prices
        return np.where(prices * LEAST_APART > safe[-1], safe[-1], prices)

    def with_prices(self, key: str, prices: np.ndarray) -> SiteCase:
        """The same drivers, with other prices for one option."""
        comparison = self.comparison.with_prices(key, prices)
        if self.site.settings.peak_charge:  # one batch has few months, and its peak would not compare with today's
            option = comparison.on_weeks(key, len(self.options[TODAY].values))
        else:
            option = comparison.options(keys=[key])[key]
        other = SiteCase(comparison, self.options | {key: option}, self.best)
        other._over_today = {name: gains for name, gains in self._over_today.items() if name != key}
        other.review = self.review
        return other

    def _limited(self, key: str) -> SiteCase:
        """With one option's prices held down to the highest safe rate."""
        if not self._is_too_high(key):
            return self
        return self.with_prices(key, self._held_down(self.comparison.prices[key]))

    @cached_property
    def limited(self) -> SiteCase:
        """The case in which `best` is the best option that has no price above the highest safe rate.

        The choice is made again, since bands that are all held down to one price are a flat rate.
        """
        if not self._is_too_high(self.best):
            return self
        cases = {key: self._limited(key) for key in WALK_IN_OPTIONS}
        best = self.comparison.decide({key: case.options[key] for key, case in cases.items()})
        chosen = copy.copy(cases[best])
        chosen.best = best
        return chosen

    def step_toward(self, key: str) -> SiteCase | None:
        """With the option's prices held back to the largest step that passes the gate, if that is worth having."""
        if key == TODAY:
            return None
        start, target = (self.options[each].mean_price for each in (self.standing, key))
        whole_way, within_reach = target - start, float(np.clip(target, *reach_of(self.site))) - start
        if not whole_way * within_reach > 0:
            return None
        rates = self.site.rates
        for part in _PARTS_OF_THE_WAY:
            wanted = (self.comparison.prices[key] - whole_way + part * within_reach).round(9)
            short_of_it = (
                np.searchsorted(rates, wanted, "right") - 1 if whole_way > 0 else np.searchsorted(rates, wanted)
            )
            step = self.with_prices(key, self._held_down(rates.take(short_of_it, mode="clip")))
            if step.objection(key) is None:
                return step if step.is_worth_having(key) else None
        return None

    @cached_property
    def step(self) -> SiteCase | None:
        return self.limited.step_toward(self.limited.best)

    @cached_property
    def review(self) -> Review | None:
        return reviewed(self.site)

    @property
    def most_from_varying(self) -> float:
        """About the most that varying prices could add to the flat rate, from the drivers that it loses."""
        flat = self.options["flat"]
        percent = varying_gain_percent(flat.lost, flat.served, self.site.chargers)
        return percent / 100 * abs(flat.value + self._peak_cost_in(flat))

    def _peak_cost_in(self, option: Option) -> float:
        """What the peak charge takes off an option's value. It can be all of it, which is then no measure of size."""
        if not self.site.settings.peak_charge:
            return 0.0
        money, kw_months = self.site.money, 12 * option.peak_kw / self.site.demand.days_per_year
        return -money.earnings(money.accounts(0.0, 0.0, 0.0, kw_months=kw_months))

    @cached_property
    def _flat_stake(self) -> Stake:
        return stake_of(self.comparison, varying=False)

    @property
    def stake_counts_varying_prices(self) -> bool:
        """It does unless they could add only a sliver. A table of many sites then need not tune them."""
        costs_vary = len(self.site.money.cost_by_hour) > 1
        if costs_vary or self.best not in (TODAY, "flat") or self.most_from_varying >= self.worth_having:
            return True
        flat = self._flat_stake
        decisive = flat.by_any_change if self.site.money.knows_the_margin else flat.without_a_cut
        return self.most_from_varying > _SLIGHT * decisive

    @cached_property
    def stake(self) -> Stake:
        if self.stake_counts_varying_prices:
            stake = stake_of(self.comparison, varying=True)
            tuned = list(WALK_IN_OPTIONS[1:])
        else:
            stake = self._flat_stake
            tuned = ["flat"]
        most = max(stake.by_any_change, *(float(self.gains(key)[:3].max()) for key in tuned))
        return stake._replace(by_any_change=most)

    @cached_property
    def trial(self) -> TrialPlan | None:
        return telling_trial(self.site)

    def trial_worth(self, margin: float) -> float:
        """What a trial with this margin is expected to add, if any sensitivity in the range is as likely as another.

        That is the mean of the best gain by Simpson's rule, times the share of the doubt that the trial removes.
        """
        sensitivity = self.site.sensitivity
        settable = self.objection(self.best) not in UNSAFE_CUTS
        in_the_middle = max(self.gain(self.best), 0.0) if settable else 0.0
        doubt, left = (sensitivity.high - sensitivity.low) ** 2 / 12, (margin / 1.96) ** 2
        return (self.stake.at_the_ends + 2 * in_the_middle) / 3 * doubt / max(doubt + left, 1e-9)
