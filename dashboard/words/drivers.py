"""Drivers in words: how many charge and leave, who is on contract, and who would move.

Every page, slide and command takes today's two counts from `todays_drivers`. They are those of an average day in the
year ahead, because the accounts and every comparison of prices rest on that day. The export's own average is another
figure wherever demand has grown or has a season, and `export_average_sentence` is the one place that says so.
"""

from __future__ import annotations

from typing import NamedTuple

import pandas as pd

from dashboard.words.wording import drivers_a_day, listed, number, per, price
from pricing_core import Advice, Option
from pricing_core.advice import BOOKED, PREVIOUS
from pricing_core.site import NOTABLE_SHARE, Site

WHO_CHARGE = "Drivers a day who charge"
WHO_LEAVE = "Drivers a day who leave a full site"
_NOBODY = drivers_a_day(0)
_NOTABLE_PART = 0.005  # of the export's average. A smaller part of the difference from it goes unsaid


class DriverCounts(NamedTuple):
    """Drivers a day, rounded as they are shown everywhere."""

    charge: str
    leave: str  # because the site is full


def driver_counts(option: Option) -> DriverCounts:
    return DriverCounts(drivers_a_day(option.served), drivers_a_day(option.lost))


def todays_drivers(advice: Advice) -> DriverCounts:
    return driver_counts(advice.options[advice.baseline])


def todays_drivers_sentence(advice: Advice) -> str:
    charge, leave = todays_drivers(advice)
    prices = "today's prices" if advice.demand else "the best flat rate"
    leaving = f"{leave} leave" if leave != _NOBODY else "hardly any leave"
    return f"At {prices}, about {charge} drivers a day charge, and {leaving} because the site is full."


def new_drivers_sentence(advice: Advice) -> str:
    """What the prices to set do to the two counts, and how many drivers they lose."""
    option = advice.options[advice.followed]
    charge, leave = driver_counts(option)
    prices = {PREVIOUS: "At the old prices", BOOKED: "With bookings"}.get(advice.followed, "At the new prices")
    text = f"{prices}, {charge} would charge and {leave if leave != _NOBODY else 'hardly any'} would leave."
    if advice.demand is None or (lost := drivers_a_day(option.priced_out)) == _NOBODY:
        return text
    return f"{text} Another {lost} drivers a day would go elsewhere because of the price."


class YearAheadParts(NamedTuple):
    """Drivers a day who charge. With the export's average, the parts add up to the figure for the year ahead."""

    level: float  # of demand at the export's end, over its average
    growth: float  # with the seasons, on average over the year
    entered: float  # a price or a demand other than the export's
    repairs: float
    room: float  # the change in the share of drivers who find the site full, apart from repairs
    rest: float  # the simulation's luck, and its misfit to the export


def year_ahead_parts(site: Site, today: Option) -> YearAheadParts:
    """The first three count more or fewer drivers coming, of whom the same share charge as in the export."""
    demand, evidence = site.fitted, site.fitted.evidence
    came = evidence.simulated.sessions + sum(evidence.left_by_hour)
    charging_share = evidence.simulated.sessions / came
    at_the_end = charging_share * demand.willing_per_day
    forecast = at_the_end * float(site.months.mean())
    simulated = charging_share * (today.served + today.lost)
    is_changed = site.changed_since or site.settings.demand_scale != 1
    parts = (
        at_the_end - evidence.simulated.sessions,
        forecast - at_the_end,
        simulated - forecast if is_changed else 0.0,
        evidence.lost_to_faults,
        today.served - simulated - evidence.lost_to_faults,
    )
    return YearAheadParts(*parts, rest=today.served - demand.sessions_per_day - sum(parts))


def _causes(parts: YearAheadParts) -> list[tuple[str, float]]:
    trend = "growth or the seasons raise the year's average"
    if parts.growth < 0:
        trend = "a decline or the seasons lower the year's average"
    return [
        (f"demand had already {'risen' if parts.level > 0 else 'fallen'} by the export's end", parts.level),
        (trend, parts.growth),
        ("the price or demand that was entered differs from the export's", parts.entered),
        ("every charger is taken to work", parts.repairs),
        (f"{'fewer' if parts.room > 0 else 'more'} drivers find the site full", parts.room),
        ("a simulation never matches the record exactly", parts.rest),
    ]


def export_average_sentence(advice: Advice) -> str:
    """Why the export's own average differs from `todays_drivers`, part by part. Empty if it does not."""
    demand = advice.demand
    if demand is None or drivers_a_day(demand.sessions_per_day) == todays_drivers(advice).charge:
        return ""
    today = advice.options[advice.baseline]
    ahead = number(today.served, 1)
    if ahead.removesuffix(".0") != (as_elsewhere := todays_drivers(advice).charge).removesuffix(".0"):
        ahead += f" (about {as_elsewhere})"
    recorded = number(demand.sessions_per_day, 1)
    text = f"In the export {recorded} drivers a day charged, and for the year ahead we expect {ahead}"
    if not demand.evidence.left_by_hour:  # an early release did not save who left
        return f"{text}, at the latest level of demand and with every charger working."
    parts = year_ahead_parts(Site(demand, advice.given_settings or advice.settings), today)
    causes = [
        f"{cause} ({number(drivers, 1, signed=True)})"
        for cause, drivers in _causes(parts)
        if round(drivers, 1) and abs(drivers) >= _NOTABLE_PART * demand.sessions_per_day
    ]
    return f"{text}, because {listed(causes)}." if causes else f"{text}."


def contract_sentence(site: Site) -> str:
    """Empty where all pay the posted price."""
    if site.contract_share < NOTABLE_SHARE:
        return ""
    record, given = site.fitted.prices, site.given
    groups = record.contracts
    rate = f"{price(float(f'{site.contract_price:.3g}'))} per kWh" if site.contract_price else "nothing"
    if given.contract_price is None and all(group.rate is None for group in groups):
        rate = "a rate that is not known, and is taken to be today's price"
    share = f"{site.contract_share:.0%} of the energy"
    text = f"{share} goes to drivers on contract, who pay {rate} whatever your public price is."
    if record.told_by_rates and given.contract_share is None:
        text += " Only their rates tell the groups apart, so check which group pays your public price."
    return text


def group_table(site: Site) -> pd.DataFrame:
    """Margins are shown once the energy cost is known."""
    groups, money = site.group_margins(), site.currency

    def amounts(values: pd.Series) -> list[str]:
        return ["–" if pd.isna(value) else f"{value:.2f}".replace("-", "−") for value in values]

    columns = {
        "Drivers": groups["group"],
        "Share of energy": [f"{share:.0%}" if share >= NOTABLE_SHARE else "<1%" for share in groups["share"]],
        f"Pay ({per(money, 'kWh')})": amounts(groups["rate"]),
        f"Margin ({per(money, 'kWh')})": amounts(groups["margin"]),
        "Terms": ["Public price" if posted else "Contract" for posted in groups["posted"]],
    }
    return pd.DataFrame({name: cells for name, cells in columns.items() if set(cells) != {"–"}})


def movers_sentence(advice: Advice) -> str:
    """For prices by time of day: how many movers would make the flat rate better. Empty for any other advice."""
    if (share := advice.movers_for_flat) is None or advice.action not in ("set", "trial"):
        return ""
    move = "move their visit by up to 2 hours to get a lower price"
    if share >= 1:
        return f"Prices by time of day earn more than a flat rate even if every driver will {move}."
    assumed = f"{advice.settings.mover_share:.0%}" if advice.settings.mover_share else "none"
    return (
        f"Prices by time of day earn less if drivers avoid the dear hours. A flat rate would be better if over "
        f"{share:.0%} of drivers will {move}. We assume that {assumed} will."
    )
