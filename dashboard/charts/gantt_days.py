"""The one table behind every Gantt chart, whether everyone books, some do, or nobody does."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from dashboard.charts import once_per_result
from dashboard.words import day as words
from dashboard.words.names import OPTION, POLICY, Look
from dashboard.words.options import option_name
from dashboard.words.wording import Units, sentences
from pricing_core import Advice, Demand, Result
from pricing_core.advice import walk_in_day
from pricing_core.booked import SiteMarket, assign_chargers, build_problem, timeline
from pricing_core.mixed import MixedResult

# What is drawn for a driver, as the legend names it. One who is not drawn has an empty kind.
BOOKED = "Booked"
WALKED_IN = "Walked in"
ON_CONTRACT = "On contract"
NO_SHOW = "Held for a no-show"
LEFT = "Left without charging"
TURNED_AWAY = "Turned away"


@dataclass(frozen=True, eq=False)
class GanttDay:
    """The same drivers under each of several policies or options, which are called groups here.

    `drivers` has a row for each group and driver. Its hours run from the midnight before the day.

        group, driver            A key of `looks`, and a number that is the same in every group.
        kind                     What is drawn: one of the names above.
        charger                  From 0, or NaN for one who got none.
        wanted_h                 When they wanted to start.
        held_h                   From when the charger stood empty for them, or NaN.
        start_h, end_h           The bar.
        paid, revenue, profit    With VAT, without it, and after the costs of the session.
        used_h, unspent          The hours of charging, and what was left of a booker's budget.
        who, outcome             Sentences on the driver, and on what this group did with them.
        position                 The place of their request in the day that the policies priced, or NaN.
        asked_h, request, quote  Only where everyone books: when they asked, for what, and the answer.
    """

    drivers: pd.DataFrame
    looks: dict[str, Look]
    chargers: list[str]
    opens_h: int
    units: Units
    bookers: bool
    walk_ins: bool
    requests: pd.DataFrame | None = None  # every request, on rows where none overlap, to draw above the groups

    def of(self, group: str) -> pd.DataFrame:
        return self.drivers[self.drivers["group"] == group]

    @property
    def example(self) -> int:
        """A driver to show until one is clicked: the middle booker of the first group, or else its middle driver."""
        own = self.of(next(iter(self.looks)))
        for candidates in (own[own["kind"] == BOOKED], own[own["kind"] != ""]):
            if len(candidates):
                return int(candidates["driver"].iloc[len(candidates) // 2])
        return 0

    def running_totals(self, group: str) -> pd.DataFrame:
        """What a heading counts, after each driver. Those on contract come first, and the last row is the whole day."""
        own = self.of(group)
        booked = own["kind"].isin([BOOKED, NO_SHOW])
        counts = {
            "booked": booked,
            "moved": booked & (own["start_h"] != own["wanted_h"]) & (not self.walk_ins),
            "walked_in": own["kind"] == WALKED_IN,
            "on_contract": own["kind"] == ON_CONTRACT,
            "left": own["kind"] == LEFT,
        }
        each = own[["paid", "revenue", "profit", "used_h", "unspent"]].join(pd.DataFrame(counts).astype(int))
        opening = each[counts["on_contract"]].sum().to_frame().T.astype(each.dtypes)
        return pd.concat([opening, each[~counts["on_contract"]]], ignore_index=True).cumsum()


def _charger_names(demand: Demand | None, chargers: int) -> list[str]:
    """The export's own names, where it has one for each."""
    record = demand.charger_record if demand else None
    names: list[str] = []
    for name, ports in zip(record.names, record.ports, strict=True) if record else ():
        names += [name] if ports == 1 else [f"{name} ({port + 1})" for port in range(ports)]
    if len(names) == chargers and all(name and not name.startswith(" ") for name in names):
        return names
    return [f"Charger {number + 1}" for number in range(chargers)]


def _under_policy(result: Result, index: int, policy: str) -> pd.DataFrame:
    market = result.problem.market
    units = Units.of(result.problem)
    table = timeline(result, policy, index)
    booked = table["fate"] == "booked"
    turned_away = table["fate"].isin(["full", "held back"])
    if isinstance(market, SiteMarket):  # as in the tables, only a driver who would pay today's price can be lost
        turned_away &= table["willing"]
    cases = [table["on_contract"], booked & table["shows_up"], booked, turned_away]
    rows = list(table.itertuples())
    requests = [words.request_sentence(row) for row in rows]
    who = [sentences(request, words.budget_sentence(row, units)) for request, row in zip(requests, rows, strict=True)]
    recorded = result.days[index].recorded
    for position in [] if recorded is None else np.flatnonzero(recorded):
        who[position] += " This session is in your export, but what they would pay and when they book are simulated."
    return table.assign(
        group=policy,
        driver=table.index,
        position=table.index.where(~table["on_contract"]),
        kind=np.select(cases, [ON_CONTRACT, BOOKED, NO_SHOW, TURNED_AWAY], ""),
        held_h=np.nan,
        unspent=(table["budget"] - table["price"]).where(booked).fillna(0.0),
        who=who,
        outcome=[words.booking_outcome(row, policy, units, market.today_rate) for row in rows],
        request=requests,
        quote=[words.quote_words(row, policy, units, market.today_rate) for row in rows],
    )


@once_per_result
def everyone_books(result: Result, index: int, policies: tuple[str, ...], with_requests: bool = False) -> GanttDay:
    """MCTS comes first, where it is among the policies."""
    market = result.problem.market
    day = result.days[index]
    ordered = sorted(policies, key=lambda name: name != "mcts")
    tables = [_under_policy(result, index, name) for name in ordered]
    requests = None
    if with_requests:
        asked = tables[0].iloc[: len(day)]
        requests = asked.assign(
            charger=assign_chargers(day.first_slot, day.slots, np.ones(len(day), bool)),
            start_h=asked["wanted_h"],
            end_h=asked["wanted_h"] + day.slots * result.problem.grid.slot_h,
        )
    return GanttDay(
        drivers=pd.concat(tables, ignore_index=True),
        looks={name: POLICY[name] for name in ordered},
        chargers=_charger_names(market.site.fitted if isinstance(market, SiteMarket) else None, market.chargers),
        opens_h=market.day_start_hour,
        units=Units.of(result.problem),
        bookers=True,
        walk_ins=False,
        requests=requests,
    )


def _from_ledger(ledger: pd.DataFrame, group: str, units: Units) -> pd.DataFrame:
    """`ledger` is indexed by driver, and has each one's revenue and profit."""
    charged = ledger["outcome"] == "charged"
    no_show = ledger["outcome"] == "no-show"
    cases = {
        NO_SHOW: no_show,
        LEFT: ledger["outcome"] == "left",
        BOOKED: charged & ledger["booked"],
        ON_CONTRACT: charged & ledger["on_contract"],
        WALKED_IN: charged,
    }
    rows = list(ledger.itertuples())
    return ledger.assign(
        group=group,
        driver=ledger.index,
        kind=np.select(list(cases.values()), list(cases), ""),
        wanted_h=ledger["arrive_h"],
        held_h=ledger["held_from_h"],
        start_h=ledger["start_h"].mask(no_show, ledger["held_from_h"]),
        end_h=ledger["end_h"].mask(no_show, ledger["held_until_h"]),
        used_h=(ledger["end_h"] - ledger["start_h"]).fillna(0.0),
        unspent=0.0,
        asked_h=np.nan,
        position=np.nan,
        who=[words.arrival_sentence(row) for row in rows],
        outcome=[words.visit_outcome(row, units) for row in rows],
    )


@once_per_result
def nobody_books(advice: Advice, index: int, keys: tuple[str, ...]) -> GanttDay:
    """The drivers of one of the booked days, as walk-ins under each of these options."""
    assert advice.demand is not None
    units = Units.of(advice)
    tables = [_from_ledger(walk_in_day(advice, index, key), key, units) for key in keys]
    return GanttDay(
        drivers=pd.concat(tables, ignore_index=True),
        looks={key: OPTION[key]._replace(name=option_name(advice, key)) for key in keys},
        chargers=_charger_names(advice.demand, advice.settings.chargers or 1),
        opens_h=advice.demand.day_start_hour,
        units=units,
        bookers=False,
        walk_ins=True,
    )


def _under_fee(mixed: MixedResult, index: int, policy: str, units: Units) -> pd.DataFrame:
    ledger = mixed.day_ledger(policy, index).reset_index(drop=True)
    table = _from_ledger(ledger, policy, units)
    rows = list(ledger.itertuples())
    return table.assign(
        position=ledger["request"],
        unspent=(ledger["budget"] - ledger["offered"]).where(ledger["booked"], 0.0),
        who=[sentences(words.arrival_sentence(row), words.fee_request_sentence(row, units)) for row in rows],
        outcome=[words.fee_outcome(row, units) for row in rows],
    )


@once_per_result
def some_book(mixed: MixedResult, index: int, policies: tuple[str, ...]) -> GanttDay:
    """Bookings beside walk-ins. MCTS comes first, where it is among the policies."""
    site = mixed.site
    units = replace(Units.of(build_problem(site.fitted, site.given)), objective=mixed.flat_fee.measure)
    ordered = sorted(policies, key=lambda name: name != "mcts")
    return GanttDay(
        drivers=pd.concat([_under_fee(mixed, index, name, units) for name in ordered], ignore_index=True),
        looks={name: words.FEE_LOOK[name] for name in ordered},
        chargers=_charger_names(site.fitted, site.chargers),
        opens_h=0,
        units=units,
        bookers=True,
        walk_ins=True,
    )
