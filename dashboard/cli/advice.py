"""The advice, as the commands print it."""

from __future__ import annotations

from dataclasses import asdict
from typing import Any

from dashboard.words.verdict import verdict
from pricing_core import Advice
from pricing_core.advice import NEAREST, OWN, PREVIOUS, TODAY
from pricing_core.site import Money


def advice_json(advice: Advice) -> dict[str, Any]:
    options = advice.summary().to_dict("index")
    for key, option in advice.options.items():
        options[key]["yearly_gain_range"] = advice.yearly_gain_range(key)
        if option.prices is not None:
            options[key]["prices"] = dict(zip(("weekday", "weekend"), advice.tariff(key), strict=True))
    words = verdict(advice)
    span = advice.gain_by_sensitivity
    if advice.action == "set" and advice.followed in (PREVIOUS, NEAREST):
        span = None  # it is about the best option, and other prices are to be set
    trial = advice.decision and advice.decision.trial
    reason = advice.decision and advice.decision.reason
    follow_up = advice.follow_up
    decision = {
        "action": advice.action,
        "objective": advice.objective,
        "at_stake": advice.at_stake,
        "trial_worth": advice.trial_worth,
        "presumed_sensitivity": advice.presumed_sensitivity,
        "option": advice.option,
        "followed": advice.followed,
        "headline": words.headline,
        "sentences": words.sentences,
        "pays_until_sensitivity": span and span.pays_until,
        "pays_from_sensitivity": span and span.pays_from,
        "yearly_gain": advice.yearly_gain().mean,
        "yearly_gain_range": advice.yearly_gain_range() or [0.0, 0.0],
        "trial_weeks": trial and trial.weeks,
        "reason": reason,
        "beyond_evidence": reason == "beyond the evidence",
        "first_step": bool(follow_up and follow_up.first_step),
        "look_again_weeks": follow_up and follow_up.look_again_weeks,
        "go_back_sessions": follow_up and follow_up.go_back_sessions,
        "mover_share": advice.settings.mover_share,
        "movers_for_flat": advice.movers_for_flat,
        "flex_minutes": advice.settings.flex_minutes,
    }
    money = {"currency": advice.currency or None, "vat": advice.settings.vat, "billed_per_day": advice.billed_per_day}
    accounts = asdict(advice.accounts[TODAY]) | {"advised": asdict(advice.accounts[advice.followed])}
    if OWN in advice.accounts:
        accounts[OWN] = asdict(advice.accounts[OWN])
    accounts["not_entered"] = Money(advice.settings).not_entered
    assert advice.sensitivity is not None
    sensitivity = asdict(advice.sensitivity)
    return {"options": options, "accounts": accounts, "advice": decision, "price_sensitivity": sensitivity, **money}
