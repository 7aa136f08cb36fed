"""An overstay fee: who overstays today, whom they block, and what the fee may bring."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from pricing_core.demand import Demand
from pricing_core.site import Settings, StressScenario
from pricing_core.streams import Stream, generator
from pricing_core.walk_in import FIGURES, OwnFeesSite, WalkInSite, cut_short, own_site, stay_minutes

_DRIVERS = 250_000


@dataclass(frozen=True, kw_only=True)
class OverstayEffect:
    """Counts are means a day, at today's prices and fees. Drivers on contract pay no fee, and are not overstayers.

    Attributes:
        after_min: The time limit of the fee.
        overstayers, overstayer_share: Drivers who stay longer than that, and their share of all who charge.
        mean_minutes_over: By how long they do so.
        made_to_wait, made_to_leave: How many fewer drivers would wait, and how many fewer would leave without a
            charge, if every overstayer went at the limit.
        fee_rises: Whether any of them would pay more for overstaying than today. If not, nobody leaves sooner.
        gain_if_nobody_leaves, gain_if_everybody_leaves: A year's gain in the objective over today, from the operator's
            own rates and fees together.
    """

    after_min: float
    overstayers: float
    overstayer_share: float
    mean_minutes_over: float
    made_to_wait: float
    made_to_leave: float
    fee_rises: bool
    gain_if_nobody_leaves: float
    gain_if_everybody_leaves: float


def overstay_effect(demand: Demand, settings: Settings) -> OverstayEffect | None:
    """Of the overstay fee in `settings.own_fees`. None if they hold none with a time limit, or no price is known."""
    site = WalkInSite(demand, settings)
    changed = own_site(site)
    if not isinstance(changed, OwnFeesSite):
        return None
    limit_min = changed.fees.overstay_after_min
    if not (limit_min and (changed.fees.overstay or changed.fees.overstay_per_minute)):
        return None

    walk_ins = site.draw(site.weeks_for(_DRIVERS), generator(settings.seed, Stream.WALK_INS, 0))
    minutes_over = stay_minutes(walk_ins) - limit_min
    too_long = (minutes_over > 0) & (walk_ins.drivers.budget_rank >= 0)
    ledger = site.ledger(walk_ins, site.today)
    served = ledger.served
    overstayers = int(np.sum(too_long & served))

    today = site.figures(walk_ins, ledger).mean(axis=0)
    in_time = site.run(cut_short(site, walk_ins, too_long, limit_min), site.today).mean(axis=0)
    # Shorter stays let in drivers who then wait, so more may wait than before.
    blocked = dict(zip(FIGURES, np.maximum(today - in_time, 0).tolist(), strict=True))

    def yearly_gain(leave_sooner: float) -> float:
        prices = site.own_prices()
        assert prices is not None
        day = changed.run(walk_ins, prices, StressScenario(leave_sooner=leave_sooner)).mean(axis=0)
        return float(site.values(day) - site.values(today)) * demand.days_per_year

    return OverstayEffect(
        after_min=limit_min,
        overstayers=overstayers / walk_ins.days,
        overstayer_share=overstayers / max(int(served.sum()), 1),
        mean_minutes_over=float(minutes_over[too_long & served].sum()) / max(overstayers, 1),
        made_to_wait=blocked["waited"],
        made_to_leave=blocked["lost"],
        fee_rises=changed.raises_the_overstay_fee,
        gain_if_nobody_leaves=yearly_gain(0.0),
        gain_if_everybody_leaves=yearly_gain(1.0),
    )
