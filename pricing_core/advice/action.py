"""The one action that the operator is told to take: ask, set, trial or keep.

The first of `RULES` that applies decides. They are the rows of the table in docs/advice.md, in its order.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from pricing_core.advice.case import SiteCase
from pricing_core.advice.gate import Objection, is_within, reach_of
from pricing_core.advice.options import NEAREST, PREVIOUS, TODAY
from pricing_core.advice.review import LOST
from pricing_core.advice.suitability import why_unsuited
from pricing_core.advice.trial import TrialPlan
from pricing_core.site import is_free

Action = Literal["ask", "set", "trial", "keep"]
PART_OF_THE_WAY = "part of the way"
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


def _no_price(case: SiteCase) -> Decision | None:
    if not case.site.price_assumed:
        return None
    return Decision("ask", "free" if is_free(case.site.fitted, case.site.given) else "no price", TODAY)


def _last_change_lost(case: SiteCase) -> Decision | None:
    """What was measured outranks the model."""
    if case.review is None or case.review.verdict != LOST:
        return None
    if case.review.go_back:
        return Decision("set", "go back", PREVIOUS)
    if case.review.why_stay == "cost unknown":
        return _keep(case, "cost unknown")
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
    if case.is_worth_having(case.best) and case.objection(case.best) is None:
        return Decision("set", "safe", case.best)
    return None


def _best_is_out_of_reach(case: SiteCase) -> Decision | None:
    if not is_within(reach_of(case.site), case.options[case.best].mean_price) and case.step:
        return Decision("set", PART_OF_THE_WAY, case.best)
    return None


def _below_the_going_rate(case: SiteCase) -> Decision | None:
    going_rate, site = case.site.going_rate, case.site
    if going_rate is None or site.today_rate + site.response.markup > _WELL_BELOW * going_rate:
        return None
    return Decision("set", PART_OF_THE_WAY, case.best) if case.step else None


def _little_at_stake(case: SiteCase) -> Decision | None:
    if case.stake.by_any_change <= case.worth_having:
        return _keep(case, "little at stake")
    return None


def _only_a_cut_would_gain(case: SiteCase) -> Decision | None:
    if any(case.site.settings.energy_cost):
        return None
    a_safe_cut = case.is_worth_having(case.best) and case.objection(case.best) is Objection.CUT_WITH_NO_COST
    if a_safe_cut or case.stake.without_a_cut <= case.worth_having:
        return _keep(case, "cost unknown")
    return None


def _a_step_keeps_most_of_the_gain(case: SiteCase) -> Decision | None:
    if not (case.site.sensitivity.measured and any(case.site.settings.energy_cost) and case.step):
        return None
    if case.step.gain(case.best) >= _ENOUGH_OF_THE_GAIN * case.gain(case.best):
        return Decision("set", PART_OF_THE_WAY, case.best)
    return None


def _a_trial_can_tell(case: SiteCase) -> Decision | None:
    if case.trial:
        return Decision("trial", "uncertain", case.standing, case.trial)
    return None


def _any_step_is_safe(case: SiteCase) -> Decision | None:
    if case.site.sensitivity.measured and case.step:
        return Decision("set", PART_OF_THE_WAY, case.best)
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
    if decision.followed not in ("live", "booked"):
        return case, decision.followed
    found = []
    for key in ("flat", "time-of-day"):
        safe = case if case.objection(key) is None else case.step_toward(key)
        if safe and safe.gain(key) > 0:
            found.append((safe, key))
    return max(found, key=lambda pair: pair[0].gain(pair[1]), default=(case, case.standing))
