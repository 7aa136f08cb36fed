"""The one action that the operator is told to take: ask, set, trial or keep.

The first of `RULES` that applies decides. They are the rows of the table in docs/advice.md, in its order.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from pricing_core.advice.case import SiteCase
from pricing_core.advice.gate import UNSAFE_CUTS, Objection, cut_objection, is_within, reach_of
from pricing_core.advice.options import NEAREST, PREVIOUS, TODAY
from pricing_core.advice.review import LOST
from pricing_core.advice.suitability import why_unsuited
from pricing_core.advice.trial import TrialPlan
from pricing_core.site import is_free

Action = Literal["ask", "set", "trial", "keep"]
FIRST_STEP = "first step"  # the best prices, held down to the highest that is safe
PART_OF_THE_WAY = "part of the way"
COST_UNKNOWN = "cost unknown"
VAT_UNKNOWN = "vat unknown"
_FARTHEST_RISE = 5.0  # as a factor. A cost that so high a price would not cover was more likely typed in cents
_WELL_BELOW = 0.8  # of the going rate
_ENOUGH_OF_THE_GAIN = 2 / 3  # for a safe step to come before another trial


@dataclass(frozen=True)
class Decision:
    """An action, with its grounds.

    Attributes:
        reason: The rule's, in a few words.
        followed: The key of the option that an operator who takes the action then runs.
        trial: The one to run, if that is the action.
        to_post: The key of the fixed tariff that goes with it, from `fixed_tariff`.
        unsuited: Why the model does not suit the site, if that is the reason.
    """

    action: Action
    reason: str
    followed: str
    trial: TrialPlan | None = None
    unsuited: str | None = None
    to_post: str = TODAY

    @property
    def held_back(self) -> bool:
        """Whether the prices to set stop short of the best ones."""
        return self.reason in (FIRST_STEP, PART_OF_THE_WAY)


def _no_price(case: SiteCase) -> Decision | None:
    if not case.site.price_assumed:
        return None
    return Decision("ask", "free" if is_free(case.site.fitted, case.site.given) else "no price", TODAY)


def _net_amounts(case: SiteCase) -> Decision | None:
    """The going rate, a typed price, the price limits and any price to post are all with VAT."""
    if case.site.needs_vat:
        return Decision("ask", "net amounts", TODAY)
    return None


def _last_change_lost(case: SiteCase) -> Decision | None:
    """What was measured outranks the model."""
    if case.review is None or case.review.verdict != LOST:
        return None
    if case.review.go_back:
        return Decision("set", "go back", PREVIOUS)
    if case.review.why_stay in (COST_UNKNOWN, VAT_UNKNOWN):
        return _keep(case, case.review.why_stay)
    return None


def _unsuited(case: SiteCase) -> Decision | None:
    if why := why_unsuited(case.site.fitted):
        return Decision("keep", "unsuited", case.standing, unsuited=why)
    return None


def _nothing_pays(case: SiteCase) -> Decision | None:
    if not any(option.served for option in case.options.values()):
        return Decision("keep", "no sales", case.standing)
    per_rate, per_sale = case.site.worth(case.comparison.walk_ins)
    # Short of that, a site that sells at a loss is told to rise as far as the evidence reaches.
    highest = min(case.site.settings.price_cap or math.inf, _FARTHEST_RISE * case.site.today_rate)
    at_the_highest_price = per_rate.sum() * highest + per_sale[per_rate > 0].sum()
    if at_the_highest_price < 0:
        return Decision("keep", "no price covers energy", case.standing)
    return None


def _best_is_safe(case: SiteCase) -> Decision | None:
    limited = case.limited
    if limited.is_worth_having(limited.best) and limited.objection(limited.best) is None:
        return Decision("set", "safe" if limited is case else FIRST_STEP, limited.best)
    return None


def _take_the_step(case: SiteCase) -> Decision | None:
    if case.step is None:
        return None
    return Decision("set", PART_OF_THE_WAY, case.step.best)


def _best_is_out_of_reach(case: SiteCase) -> Decision | None:
    if not is_within(reach_of(case.site), case.options[case.best].mean_price):
        return _take_the_step(case)
    return None


def _below_the_going_rate(case: SiteCase) -> Decision | None:
    going_rate, site = case.site.going_rate, case.site
    if going_rate is None or site.today_rate + site.response.markup > _WELL_BELOW * going_rate:
        return None
    return _take_the_step(case)


def _little_at_stake(case: SiteCase) -> Decision | None:
    if case.stake.by_any_change <= case.worth_having:
        return _keep(case, "little at stake")
    return None


def _only_a_cut_would_gain(case: SiteCase) -> Decision | None:
    if (objection := cut_objection(case.site)) is None:
        return None
    a_safe_cut = case.is_worth_having(case.best) and case.objection(case.best) in UNSAFE_CUTS
    if a_safe_cut or case.stake.without_a_cut <= case.worth_having:
        return _keep(case, COST_UNKNOWN if objection is Objection.CUT_WITH_NO_COST else VAT_UNKNOWN)
    return None


def _a_step_keeps_most_of_the_gain(case: SiteCase) -> Decision | None:
    if not (case.site.sensitivity.measured and case.site.settings.has_energy_cost and case.step):
        return None
    best = case.limited.best
    if case.step.gain(best) >= _ENOUGH_OF_THE_GAIN * case.limited.gain(best):
        return _take_the_step(case)
    return None


def _a_trial_can_tell(case: SiteCase) -> Decision | None:
    if case.trial:
        return Decision("trial", "uncertain", case.standing, case.trial)
    return None


def _any_step_is_safe(case: SiteCase) -> Decision | None:
    if case.site.sensitivity.measured:
        return _take_the_step(case)
    return None


def _nothing_more_can_be_known(case: SiteCase) -> Decision:
    if case.objection(case.best) is Objection.OUT_OF_REACH:
        return _keep(case, "beyond the evidence")
    return _keep(case, "no trial can tell")


def _keep(case: SiteCase, reason: str) -> Decision:
    """Prices that the limits forbid cannot be kept."""
    if case.standing == NEAREST:
        return Decision("set", "price limits", NEAREST)
    return Decision("keep", reason, TODAY)


RULES: tuple[Callable[[SiteCase], Decision | None], ...] = (
    _no_price,
    _net_amounts,
    _last_change_lost,
    _unsuited,
    _nothing_pays,
    _best_is_safe,
    _best_is_out_of_reach,
    _below_the_going_rate,
    _little_at_stake,
    _only_a_cut_would_gain,
    _a_step_keeps_most_of_the_gain,
    _a_trial_can_tell,
    _any_step_is_safe,
    _nothing_more_can_be_known,
)


def decide_action(case: SiteCase) -> Decision:
    return next(decision for rule in RULES if (decision := rule(case)))


def fixed_tariff(case: SiteCase, decision: Decision) -> tuple[SiteCase, str]:
    """The key of the tariff to post where the back office cannot run the followed option, and the case that holds it.

    That is the best fixed one that passes the gate, if need be held back. Failing that, prices stay as they are.
    """
    if decision.followed != "live":
        return case, decision.followed
    found = []
    for key in ("flat", "time-of-day"):
        safe = case if case.objection(key) is None else case.step_toward(key)
        if safe and safe.gain(key) > 0:
            found.append((safe, key))
    return max(found, key=lambda pair: pair[0].gain(pair[1]), default=(case, case.standing))
