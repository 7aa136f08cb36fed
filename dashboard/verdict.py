"""What a simulation means, in words that follow from its figures. The screen and every report use these."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from dashboard.names import POLICY
from dashboard.tables import POLICY_FIGURES, readable
from dashboard.wording import Units, clock, interval, length, number, percent, price, rough, without_flags
from pricing_core.demand import Demand
from pricing_core.experiments.decision import dynamic_policy, recommend
from pricing_core.problem.site import ASSUMED_PRICE_PER_KWH, SiteMarket
from pricing_core.problem.willingness import ACCEPT_TODAY
from pricing_core.simulation import Estimate, Result
from pricing_core.simulation.statistics import MIN_DAYS

NOISE_ONLY = "Intervals cover simulation noise only, not the assumptions."
ORACLE_NOTE = (
    "The oracle knows every request and budget in advance and charges each driver "
    "their limit. No real policy can reach it."
)


@dataclass(frozen=True)
class Verdict:
    policy: str | None  # the one recommended
    headline: str
    sentences: list[str]
    key_figures: list[tuple[str, str, str]]  # label, figure, remark
    assumptions: list[str]


def bands(result: Result, policy: str) -> pd.DataFrame:
    """A fixed policy's rate between clock times, with equal neighbours joined (across the end of the day too)."""
    problem = result.problem
    rates = problem.rates[np.resize(result.policies[policy].rungs, problem.grid.day_slots)]  # type: ignore[attr-defined]
    changes = np.flatnonzero(rates != np.roll(rates, 1))
    if not len(changes):
        return pd.DataFrame({"starts": ["00:00"], "ends": ["00:00"], "rate": rates[:1]})
    starts = [clock(hours) for hours in problem.clock_h(changes * problem.grid.slot_h)]
    table = pd.DataFrame({"starts": starts, "ends": np.roll(starts, -1), "rate": rates[changes]})
    return table.sort_values("starts", ignore_index=True)


def policy_table(result: Result) -> pd.DataFrame:
    table = result.summary().reset_index()[POLICY_FIGURES].dropna(axis=1, how="all")
    settings = result.problem.settings
    if not any(settings.energy_cost) and settings.objective == "revenue":
        table = table.drop(columns="margin")
    return readable(table, Units.of(result.problem))


def gain_sentence(result: Result, policy: str) -> str:
    units, gain = Units.of(result.problem), result.scores.gain(policy)
    share = result.scores.gain_percent(policy)
    size = (
        percent(share)
        if np.isfinite(share.mean)
        else f"{number(gain.mean, signed=True)} {units.value} a day ({interval(gain)})"
    )
    finding = "a gain" if gain.above_zero else "a loss" if gain.below_zero else "no gain was shown"
    return f"{POLICY[policy].name} against the best flat rate: {finding}, {size} in {units.goal}."


def _price_unknown(result: Result) -> bool:
    market = result.problem.market
    return (
        isinstance(market, SiteMarket)
        and not market.demand.price_per_kwh
        and market.settings.price == ASSUMED_PRICE_PER_KWH
    )


def _flat_rate(result: Result) -> str:
    """An amount that only follows from a placeholder is no advice, so it is then given relative to today's price."""
    rate = bands(result, "flat")["rate"][0]
    if _price_unknown(result):
        return f"{rate / result.problem.market.today_rate:.0%} of today's price"
    return Units.of(result.problem).rate(rate)


def _assumptions(result: Result) -> list[str]:
    market, settings = result.problem.market, result.problem.settings
    if not isinstance(market, SiteMarket):
        return ["This is the paper's research instance, not a real site."]
    demand = market.demand
    guessed = " (a placeholder: the file shows none)" if _price_unknown(result) else ""
    year = "The yearly figure assumes that every day of a year is like these, with no outages"
    if demand.day_type != "all":
        year = (
            f"The yearly figure counts only the year's {demand.days_per_year:.0f} "
            f"{'weekdays' if demand.day_type == 'weekdays' else 'weekend days'}"
        )
    if (demand.last_day - demand.first_day).days < 350:
        year += "; the data cover only part of a year, so seasons are not allowed for"
    scaled = f", scaled by {settings.demand_scale:g}" if settings.demand_scale != 1 else ""
    return [
        f"Willingness to pay is assumed, not measured: a price 10% above today's {settings.price:g} per kWh{guessed} "
        f"loses {settings.price_sensitivity:g}% of drivers.",
        f"Under every policy, today's price too, all drivers book slots of {length(market.slot_minutes)}, on "
        f"average {length(60 * settings.lead_hours)} ahead, and one who is "
        "refused or priced out does not try another time.",
        f"Demand is as on the {demand.days_in_service} days fitted{scaled}, with the "
        f"drivers that full chargers hid. {year}.",
    ]


def _key_figures(result: Result, policy: str, shown: str) -> list[tuple[str, str, str]]:
    units, table = Units.of(result.problem), result.summary()
    yearly = result.scores.gain(shown).times(result.problem.market.days_per_year)
    ends = Estimate(yearly.mean, rough(yearly.low), rough(yearly.high))
    base = "current" if "current" in table.index else "flat"
    beside = "at today's price" if base == "current" else "at the best flat rate"
    return [
        (
            f"{POLICY[shown].name} over best flat",
            f"{number(rough(yearly.mean), 0, True)} {units.value}/year",
            f"95% interval: {interval(ends, 0)}",
        ),
        (
            "Mean price, as recommended",
            f"{number(table['mean_rate'][policy], 2)} {units.per_rate}",
            f"{number(table['mean_rate'][base], 2)} {beside}",
        ),
        (
            "Drivers served, as recommended",
            f"{number(table['served'][policy], 1)} a day",
            f"{number(table['served'][base], 1)} {beside}",
        ),
    ]


def verdict(result: Result) -> Verdict:
    scores, problem, units = result.scores, result.problem, Units.of(result.problem)
    assumptions, margin = _assumptions(result), problem.settings.margin_percent
    rivals = [name for name in (dynamic_policy(scores), "time-of-day") if name and name in scores.names]
    if not scores.daily["requests"].any():
        return Verdict(
            None,
            "No verdict: nobody came.",
            ["The simulated days hold no requests. Raise the demand."],
            [],
            assumptions,
        )
    if "flat" not in scores.names or not rivals:
        return Verdict(
            None,
            "No verdict: there is nothing to compare.",
            ["A verdict needs the best flat rate and a dynamic or time-of-day policy."],
            [],
            assumptions,
        )
    if len(result.days) < MIN_DAYS:
        return Verdict(
            None,
            "No verdict: too few days.",
            [f"No gain was shown, since an interval needs at least {MIN_DAYS} days. Simulate 100."],
            [],
            assumptions,
        )

    policy, flat_rate = recommend(scores, margin), _flat_rate(result)
    headline = {"flat": f"Use a flat rate of {flat_rate}.", "time-of-day": "Use a time-of-day tariff."}.get(
        policy, "Use dynamic pricing."
    )
    sentences = [gain_sentence(result, name) for name in rivals]
    if policy == "flat":
        share = scores.gain_percent(rivals[0])
        if scores.gain(rivals[0]).above_zero:
            sentences.append(f"That is below the {margin:g}% set as worth having.")
        if share.high > margin:
            sentences.append(f"A gain of {margin:g}% is not ruled out, and more days would settle it.")
    else:
        sentences.append(f"The best flat rate is {flat_rate}.")
        if scores.gain_percent(policy).low < margin:
            sentences.append(f"The gain may be smaller than the {margin:g}% set as worth having.")
    if policy == "time-of-day":
        prices = "; ".join(
            f"{band.starts}–{band.ends} {price(band.rate)}" for band in bands(result, policy).itertuples()
        )
        sentences.append(f"Its prices in {units.per_rate}: {prices}.")
    if "current" in scores.names and (step := scores.gain("flat", "current")).above_zero:
        yearly = units.yearly(step.times(problem.market.days_per_year))
        sentences.append(
            f"Moving from today's price to the best flat rate brings {yearly}, if the assumed price sensitivity holds."
        )
    return Verdict(
        policy,
        headline,
        sentences,
        _key_figures(result, policy, rivals[0] if policy == "flat" else policy),
        assumptions,
    )


def demand_sentence(demand: Demand) -> str:
    hidden = max(demand.willing_per_day - demand.sessions_per_day, 0)
    return (
        f"The site recorded {demand.sessions_per_day:,.1f} sessions a day. An estimated "
        f"{hidden:,.1f} more drivers found all "
        f"{demand.chargers_today} chargers taken. With those assumed to find the price too high, that makes "
        f"{demand.willing_per_day / ACCEPT_TODAY:,.0f} requests a day."
    )


def fit_table(demand: Demand) -> pd.DataFrame:
    stations = {"Recorded": demand.evidence.recorded, "Simulated": demand.evidence.simulated}
    figures = {
        name: [each.sessions, each.daily_deviation, each.energy_kwh, np.mean(each.occupancy)]
        for name, each in stations.items()
    }
    labels = ["Sessions a day", "Their standard deviation", "Energy (kWh/day)", "Mean chargers in use"]
    return pd.DataFrame({"At today's price and chargers": labels, **figures}).round(1)


def cautions(result: Result) -> list[str]:
    """The warnings that belong beside a verdict: all but the one that says a spread is allowed for."""
    market = result.problem.market
    fitted = market.demand.warnings if isinstance(market, SiteMarket) else ()
    return [without_flags(text) for text in (*result.problem.warnings, *fitted) if not text.startswith("Daily counts")]
