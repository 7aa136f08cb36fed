"""How the booked policies compare among themselves."""

from __future__ import annotations

from collections.abc import Collection

from pricing_core.booked.simulation.scores import Scores
from pricing_core.statistics import MIN_DAYS

DYNAMIC = ("mcts", "bid-price", "exact", "uct")


def dynamic_policy(names: Collection[str]) -> str | None:
    """The one that speaks for bookings. The order is fixed, since picking the luckiest would bias its gain."""
    return next((name for name in DYNAMIC if name in names), None)


def pays(scores: Scores, policy: str, margin_percent: float) -> bool:
    """Its gain over the booked flat rate is shown, and is as large as the operator asks."""
    return scores.gain(policy).above_zero and not scores.gain_percent(policy).mean < margin_percent


def recommend(scores: Scores, margin_percent: float) -> str | None:
    """For a site that takes bookings come what may, the simplest policy that nothing is shown to beat by enough."""
    choice, dynamic, by_clock = "flat", dynamic_policy(scores.names), "time-of-day" in scores.names
    comparable = "flat" in scores.names and (dynamic or by_clock) and scores.daily["requests"].any()
    if not comparable or len(scores.values("flat")) < MIN_DAYS:
        return None
    if by_clock and pays(scores, "time-of-day", margin_percent):
        choice = "time-of-day"
    if dynamic and pays(scores, dynamic, margin_percent) and scores.gain(dynamic, choice).above_zero:
        choice = dynamic
    return choice
