"""From what demand MCTS pays, and how many requests it plans for, in words."""

from __future__ import annotations

import pandas as pd

from pricing_core.booked import RequestSum


def pays_from(gains: pd.DataFrame, margin_percent: float) -> float | None:
    """The least demand tried at which MCTS is shown to beat the flat rate, and gains what is worth having."""
    paying = gains[(gains["gain_percent_low"] > 0) & (gains["gain_percent"] >= margin_percent)]
    return float(paying["demand_scale"].min()) if len(paying) else None


def pays_from_sentence(gains: pd.DataFrame, margin_percent: float) -> str:
    if (scale := pays_from(gains, margin_percent)) is None:
        most = gains["demand_scale"].max()
        return (
            f"MCTS is not shown to earn {margin_percent:g}% more than the flat rate, even at {most:g} times today's "
            "demand."
        )
    if scale == gains["demand_scale"].min():
        return f"MCTS earns more than the flat rate even at {scale:g} times today's demand."
    if scale == 1:
        return "MCTS earns more than the flat rate at today's demand."
    return f"MCTS starts to earn more than the flat rate by {scale:g} times today's demand."


def requests_sentence(parts: RequestSum) -> str:
    """Why the planner's λ is more than the drivers who charge or leave."""
    day = "a day" if parts.kind is None else ("a weekday", "a weekend day")[parts.kind]
    willing, first, refusing = (round(part, 1) for part in (parts.willing, parts.booked_first, parts.refusing))
    text = (
        f"λ counts every request for a price, so it is more than the drivers who charge. On {day} of the year ahead, "
        f"{willing:,.1f} requests come from drivers who accept today's price, whether or not they find a charger, and "
        f"{refusing:,.1f} from drivers who would charge only at a lower price."
    )
    if first:
        return f"{text} It leaves out {first:,.1f} from drivers on contract, who are quoted no price."
    return text
