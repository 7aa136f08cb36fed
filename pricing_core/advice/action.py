"""The one action that the operator is told to take: ask, set, trial or keep.

The best option at the middle of the range of sensitivity is not always safe to follow. It is set only if it loses
nowhere in that range. Otherwise a trial is advised, if one can tell and enough is at stake.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial

from pricing_core.advice.comparison import SiteComparison
from pricing_core.advice.gain_range import GainRange
from pricing_core.advice.network_length import network_margin, network_weeks
from pricing_core.advice.options import TODAY, Option
from pricing_core.advice.stake import Stake, is_a_cut
from pricing_core.advice.suitability import why_unsuited
from pricing_core.advice.trial import (
    LONGEST_TRIAL_WEEKS,
    SiteTrial,
    TrialPlan,
    fewest_weeks,
    narrows,
    next_monday,
    own_order,
    usual_weeks,
)
from pricing_core.advice.trial_margin import TrialNoise
from pricing_core.errors import InputError
from pricing_core.site import Site, is_free

_ROUGH_EFFORT, _ROUGH_ERRORS = 0.1, (0.9, 1.1)

# reason: action
ACTIONS = {
    "no price": "ask",
    "free": "ask",
    "safe": "set",
    "part of the way": "set",  # the best prices could lose, or lie too far from those that were tried
    "price limits": "set",  # they forbid today's price
    "go back": "set",  # the last change lost
    "uncertain": "trial",
    "unsuited": "keep",
    "no sales": "keep",
    "no price covers energy": "keep",
    "little at stake": "keep",
    "cost unknown": "keep",  # only a cut would gain
    "no trial can tell": "keep",
}


@dataclass(frozen=True)
class Decision:
    """An action, with its grounds.

    Attributes:
        reason: A key of `ACTIONS`.
        trial: The one to run, if that is the action.
        unsuited: Why the model does not suit the site, if that is the reason.
    """

    reason: str
    trial: TrialPlan | None = None
    unsuited: str | None = None

    @property
    def action(self) -> str:
        return ACTIONS[self.reason]


def telling_trial(site: Site, rough: bool = False) -> TrialPlan | None:
    """The first to narrow the range of sensitivity: the usual trial, one across the file's sites, or a longer one.

    A `rough` one is planned on few drivers, unless so small an error could change whether there is one.
    """
    try:
        trial = SiteTrial(site.fitted, site.given, _ROUGH_EFFORT if rough else 1.0)
    except InputError:  # the price limits leave no room
        return None
    noise = TrialNoise.of(trial.site, trial.walk_ins, trial.prices, trial.tariffs)
    offers = [
        (weeks, noise.margin(weeks), 1)
        for weeks in (fewest_weeks(noise.margin), usual_weeks(site.sensitivity, noise.margin), LONGEST_TRIAL_WEEKS)
    ]
    if outlook := site.fitted.prices and site.fitted.prices.network:
        weeks = network_weeks(outlook, trial.prices)
        offers.insert(1, (weeks, network_margin(outlook, trial.prices, weeks, at_a_site=True), outlook.sites))

    tells = partial(narrows, site.sensitivity)
    if rough and len({any(tells(weeks, margin * error) for weeks, margin, _ in offers) for error in _ROUGH_ERRORS}) > 1:
        return telling_trial(site)
    for weeks, margin, sites in offers:
        if tells(weeks, margin):
            return trial.plan(own_order(weeks, site.settings.seed), next_monday(site.fitted.last_day), margin, sites)
    return None


def _cuts(comparison: SiteComparison, options: Mapping[str, Option], key: str) -> bool:
    prices = options[key].prices
    return options[key].mean_price < options[TODAY].mean_price if prices is None else is_a_cut(comparison.site, prices)


def decide_action(
    comparison: SiteComparison, options: Mapping[str, Option], key: str, span: GainRange | None, stake: Stake
) -> Decision:
    """`key` is the best option at the middle of the range, and `span` its gain across the range."""
    site, today = comparison.site, options[TODAY]
    if site.price_assumed:
        return Decision("free" if is_free(site.fitted, site.given) else "no price")
    if unsuited := why_unsuited(site.fitted):
        return Decision("unsuited", unsuited=unsuited)
    if not any(option.served for option in options.values()):
        return Decision("no sales")
    per_rate, per_sale = site.worth(comparison.walk_ins)
    if per_rate.sum() * site.rates[-1] + per_sale[per_rate > 0].sum() < 0:  # even the highest price loses on each sale
        return Decision("no price covers energy")
    if not comparison.today_allowed:
        return Decision("price limits")

    worth_having = site.settings.margin_percent / 100 * abs(today.value)
    may_cut = any(site.settings.energy_cost)
    gains_everywhere = span is not None and span.low >= 0 and options[key].over(today).mean >= worth_having
    if gains_everywhere and (may_cut or not _cuts(comparison, options, key)):
        return Decision("safe")
    if stake.by_any_change <= worth_having:
        return Decision("little at stake")
    if not may_cut and (gains_everywhere or stake.without_a_cut <= worth_having):
        return Decision("cost unknown")
    plan = telling_trial(site, rough=comparison.screening)
    return Decision("uncertain", plan) if plan else Decision("no trial can tell")
