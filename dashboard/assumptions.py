"""What a result rests on, in words."""

from __future__ import annotations

from dashboard.names import setting_words
from dashboard.wording import Units, counted, length, price, without_flags
from pricing_core import Demand, Result, Settings
from pricing_core.experiments.levers import setting_text
from pricing_core.problem import Problem
from pricing_core.problem.site import SiteMarket
from pricing_core.problem.willingness import ACCEPT_TODAY

NOISE_ONLY = "Intervals cover simulation noise only, not the assumptions."
_LEVERS = ("objective", "energy_cost", "tariff", "price_floor", "price_cap", "price_step", "closures", "no_show_share")


def demand_sentence(demand: Demand) -> str:
    hidden = demand.willing_per_day - demand.sessions_per_day
    full = {1: "the charger", 2: "both chargers"}.get(demand.chargers_today, f"all {demand.chargers_today} chargers")
    who = f"An estimated {hidden:,.0f} more a day" if hidden >= 1.5 else "Hardly any drivers"
    return (
        f"The site recorded {demand.sessions_per_day:,.1f} sessions a day. {who} found {full} taken. "
        "With those assumed to find the price too high, that makes about "
        f"{demand.willing_per_day / ACCEPT_TODAY:,.0f} requests a day."
    )


def levers(settings: Settings) -> list[str]:
    """A sentence on the levers that are set, if any is."""
    values = {name: getattr(settings, name) for name in _LEVERS if getattr(settings, name) != getattr(Settings, name)}
    listed = "; ".join(f"{setting_words(name)} {setting_text(value)}" for name, value in values.items())
    return [f"Levers in force: {listed}."] if values else []


def assumptions(problem: Problem) -> list[str]:
    market, settings = problem.market, problem.settings
    if not isinstance(market, SiteMarket):
        return ["This is the paper's research instance, not a real site.", *levers(settings)]
    demand = market.demand
    guessed = " (a placeholder: the file shows none)" if market.price_assumed else ""
    year = "The yearly figure assumes that every day of a year is like these, with no outages"
    if demand.day_type != "all":
        year = (
            f"The yearly figure counts only the year's {demand.days_per_year:.0f} "
            f"{'weekdays' if demand.day_type == 'weekdays' else 'weekend days'}"
        )
    if (demand.last_day - demand.first_day).days < 350:
        year += "; the data cover only part of a year, so seasons are not allowed for"
    neutral = " That makes today's price the best wherever chargers are plentiful." * (
        settings.price_sensitivity == Settings.price_sensitivity
    )
    scaled = f", scaled by {settings.demand_scale:g}" if settings.demand_scale != 1 else ""
    chargers = f" The site is given {counted(market.chargers, 'charger')}, not today's {demand.chargers_today}." * (
        market.chargers != demand.chargers_today
    )
    return [
        f"Willingness to pay is assumed, not measured: a price 10% above today's {price(settings.price or 0)} "
        f"{Units.of(problem).money} per kWh{guessed} "
        f"loses {settings.price_sensitivity:g}% of drivers.{neutral}",
        f"Under every policy, today's price too, all drivers book slots of {length(market.slot_minutes)}, on "
        f"average {length(60 * settings.lead_hours)} ahead, and one who is "
        "refused or priced out does not try another time.",
        f"Demand is as on the {demand.days_in_service} days fitted{scaled}, with the "
        f"drivers that full chargers hid.{chargers} {year}.",
        *levers(settings),
    ]


def cautions(result: Result) -> list[str]:
    """The warnings that belong beside a verdict."""
    market = result.problem.market
    fitted = market.demand.doubts if isinstance(market, SiteMarket) else ()
    return [without_flags(text) for text in (*result.problem.warnings, *fitted)]
