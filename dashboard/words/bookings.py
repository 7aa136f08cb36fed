"""From what demand MCTS pays, and how many requests it plans for, in words."""

from __future__ import annotations

import pandas as pd

from pricing_core import Demand
from pricing_core.booked import RequestSum


def pays_from(gains: pd.DataFrame, margin_percent: float) -> float | None:
    """The least demand tried at which MCTS is shown to beat the flat rate, and gains what is worth having."""
    paying = gains[(gains["gain_percent_low"] > 0) & (gains["gain_percent"] >= margin_percent)]
    return float(paying["demand_scale"].min()) if len(paying) else None


def pays_from_sentence(gains: pd.DataFrame, margin_percent: float) -> str:
    if (scale := pays_from(gains, margin_percent)) is None:
        return (
            f"MCTS is not shown to add {margin_percent:g}% at up to {gains['demand_scale'].max():g} × today's demand."
        )
    if scale == gains["demand_scale"].min():
        return f"MCTS pays even at {scale:g} × today's demand."
    if scale == 1:
        return "MCTS pays at today's demand."
    return f"MCTS starts to pay by {scale:g} × today's demand."


def requests_sentence(demand: Demand, parts: RequestSum) -> str:
    """From the willing drivers of the Demand page to the planner's λ."""
    day = "a day" if parts.kind is None else ("a weekday", "a weekend day")[parts.kind]
    willing, first, refusing = (round(part, 1) for part in (parts.willing, parts.booked_first, parts.refusing))
    contract = f" − {first:,.1f} on contract, who are quoted no price," * bool(first)
    return (
        f"The site has {demand.willing_per_day:,.1f} willing drivers a day: those who accept today's price. At these "
        f"settings, {day} of the year ahead has {willing:,.1f}. So λ = {willing:,.1f} willing{contract} + "
        f"{refusing:,.1f} who ask and would refuse today's price."
    )
