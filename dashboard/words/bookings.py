"""MCTS against its yardsticks, in words. The page, the report and the command line all say these."""

from __future__ import annotations

import math

import pandas as pd

from dashboard.words.names import POLICY
from dashboard.words.wording import Units, counted, interval, number, sentences, spaced
from pricing_core import Demand, Result
from pricing_core.booked import RequestSum, SiteMarket, dynamic_policy
from pricing_core.ceiling import Ceiling, out_of_reach

BROKEN_CEILING = "No ceiling is given: a policy earned more than the one worked out, which is a fault in chargeyield."


def _share_words(ceiling: Ceiling | None) -> str:
    """Rounded down, since it follows "at least"."""
    share = math.floor(ceiling.percent_at_least or 0) if ceiling else 0
    return f"at least {share}% of what any policy could" if share else ""


def booked_gain(result: Result, ceiling: Ceiling | None = None) -> tuple[str, str]:
    """MCTS against the flat rate and the ceiling, and how sure the gain is."""
    opening = "With bookings, " * isinstance(result.problem.market, SiteMarket)
    policy, of_best = dynamic_policy(result.offers), _share_words(ceiling)
    if not policy or "flat" not in result.offers:
        alone = f"{opening}{POLICY[policy].name} earns {of_best}." if policy and of_best else ""
        return alone or "The booked policies, on the same days.", ""
    units, gain, share = Units.of(result.problem), result.scores.gain(policy), result.scores.gain_percent(policy)
    size, ends = f"{number(abs(share.mean), 1)}%", interval(share, 1, "%")
    if math.isnan(share.mean):
        size, ends = f"{number(abs(gain.mean))}{spaced(units.value)} a day", interval(gain)
    amount = f"{size} {'less' if gain.mean < 0 else 'more'} {units.goal}"
    subject, days = opening + POLICY[policy].name, counted(len(result.days), "day")
    verb = "reaches" if units.objective == "utilization" else "earns"
    if gain.above_zero or gain.below_zero:
        rest = f", {'and' if gain.above_zero else 'but'} {of_best}" * bool(of_best)
        detail = sentences(f"The gain is over {days} ({ends}).", units.profit_note)
        return f"{subject} {verb} {amount} than the best flat rate{rest}.", detail
    if not gain.mean or abs(share.mean) < 0.05:
        amount = f"the same {units.goal}"
    rest = f", though it {verb} {of_best}" * bool(of_best)
    detail = sentences(f"Over {days} it brought {amount} ({ends}).", units.profit_note)
    return f"{subject} is not shown to beat the best flat rate{rest}.", detail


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


def rounded_up(ceiling: float) -> str:
    digits = 0 if abs(ceiling) >= 100 else 2
    return number(math.ceil(ceiling * 10**digits) / 10**digits, digits)


def ceiling_sentence(result: Result, ceiling: Ceiling | None) -> str:
    """What the ceiling is, or why there can be none. Empty while it is not worked out."""
    if not ceiling:
        return out_of_reach(result.problem) or ""
    if not ceiling.holds:
        return BROKEN_CEILING
    units = Units.of(result.problem)
    unit = spaced(units.value) + " of profit" * (units.objective == "profit")
    most = f" than {rounded_up(ceiling.value)}{unit} a day" * (units.priced or units.objective == "utilization")
    given = f", given what drivers on contract book on {counted(ceiling.days, 'day')}" * ceiling.given_days
    return f"The ceiling is proven: with these slots and prices to choose from, no policy can expect more{most}{given}."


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
