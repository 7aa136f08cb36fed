"""From simulated days to a recommendation."""

from __future__ import annotations

from itertools import pairwise

import pandas as pd

from pricing_core.simulation import Scores

DYNAMIC = ("mcts", "bid-price", "exact", "uct")
STEPS = ("current", "flat", "time-of-day", "mcts", "oracle")


def dynamic_policy(scores: Scores) -> str | None:
    """The one that speaks for dynamic pricing. The order is fixed, since picking the luckiest would bias its gain."""
    return next((name for name in DYNAMIC if name in scores.names), None)


def pays(scores: Scores, policy: str, margin_percent: float) -> bool:
    """Its gain over the best flat rate is shown, and is as large as the operator asks."""
    return scores.gain(policy).above_zero and not scores.gain_percent(policy).mean < margin_percent


def recommend(scores: Scores, margin_percent: float) -> str:
    """The simplest policy that nothing is shown to beat by enough."""
    choice, dynamic = "flat", dynamic_policy(scores)
    if "time-of-day" in scores.names and pays(scores, "time-of-day", margin_percent):
        choice = "time-of-day"
    if dynamic and pays(scores, dynamic, margin_percent) and scores.gain(dynamic, choice).above_zero:
        choice = dynamic
    return choice


def gain_steps(scores: Scores) -> pd.DataFrame:
    """What each step from today's price to the oracle adds in a day."""
    names = [name for name in STEPS if name in scores.names]
    rows = [
        {"from": before, "policy": after, "before": scores.values(before).mean(), "after": scores.values(after).mean()}
        | {"gain": (gain := scores.gain(after, before)).mean, "low": gain.low, "high": gain.high}
        for before, after in pairwise(names)
    ]
    return pd.DataFrame(rows)
