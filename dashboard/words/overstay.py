"""An overstay fee that is being tried, in words."""

from __future__ import annotations

from dashboard.words.wording import Units, drivers_a_day, number
from pricing_core.studies import OverstayEffect

_FEW_A_DAY = 0.05  # fewer drivers than this would be shown as 0.0


def _how_many(count: float) -> str:
    return "fewer than 0.1" if count < _FEW_A_DAY else drivers_a_day(count)


def _blocked(effect: OverstayEffect) -> str:
    if max(effect.made_to_wait, effect.made_to_leave) < _FEW_A_DAY:
        return "They keep hardly anyone from charging, so little is won by freeing their chargers."
    leaving = f"{_how_many(effect.made_to_leave)} drivers a day leave without a charge"
    if effect.made_to_wait < _FEW_A_DAY:
        return f"Because of them, {leaving}."
    return f"Because of them, {leaving}, and {_how_many(effect.made_to_wait)} more have to wait."


def overstay_sentences(effect: OverstayEffect, units: Units) -> list[str]:
    """Who overstays, whom they block, and what the fee may bring."""
    limit = f"{effect.after_min:g} minutes"
    if not effect.overstayers:
        return [
            f"No driver who pays your public price stays longer than {limit}, so nobody would pay this overstay fee."
        ]
    who = (
        f"Today {_how_many(effect.overstayers)} drivers a day stay longer than {limit}, by "
        f"{number(effect.mean_minutes_over, 0)} minutes on average. They are {effect.overstayer_share:.1%} of all who "
        "charge."
    )
    if not effect.fee_rises:
        gain = "None of them would pay more for overstaying than today, so we assume that their stays do not change."
    else:
        gain = (
            f"Against today, your tariff brings {units.gain(effect.gain_if_nobody_leaves)} a year if nobody leaves "
            f"sooner, and {units.amount(effect.gain_if_everybody_leaves)} if everybody leaves in time. An export "
            "cannot show how many would, so the other figures assume that half of them do."
        )
    return [who, _blocked(effect), gain]
