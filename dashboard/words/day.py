"""One day in words: the headings of its Gantt chart, and what happened to each driver."""

from __future__ import annotations

import math
from typing import Any

from dashboard.words.beside_walk_ins import FEE_POLICY
from dashboard.words.names import OPTION, POLICY
from dashboard.words.wording import Units, clock, counted, length, number, sentences, spaced
from pricing_core import Quote
from pricing_core.mixed import NO_BOOKINGS

_WHOLE_AMOUNTS_FROM = 100  # a day's takings, above which cents are left out

# The ways to price bookings beside walk-ins.
FEE_LOOK = {
    "mcts": POLICY["mcts"],
    "flat": POLICY["flat"]._replace(
        name=FEE_POLICY["flat"], meaning="every booking costs the same fee, while there is room"
    ),
    "oracle": POLICY["oracle"]._replace(meaning="knows in advance the most that each booker would pay"),
    NO_BOOKINGS: OPTION["today"]._replace(name=FEE_POLICY[NO_BOOKINGS]),
}


def _money(amount: float, units: Units) -> str:
    return f"{number(amount, 2)}{spaced(units.money)}"


def _minutes(hours: float) -> str:
    return length(max(1, round(60 * hours)))


def _digits(totals: Any) -> int:
    return 0 if totals.paid >= _WHOLE_AMOUNTS_FROM else 2


def chart_key(bookers: bool, walk_ins: bool) -> str:
    """What the legend cannot say."""
    if not walk_ins:
        return (
            "Each row is a charger, each bar is a booking, and each gap is idle time. A cross is a driver who was "
            "offered no booking. Drivers who would not pay the price are not drawn."
        )
    key = "Each row is a charger, and each bar is a car charging. A cross is a driver who left rather than wait longer."
    if bookers:
        return f"{key} A charger that is held for a booker stands empty, even while others wait."
    return key


def heading(name: str, totals: Any, units: Units, bookers: bool, walk_ins: bool) -> str:
    """The drivers that one chart shows, and what they earned. `totals` is a row of `GanttDay.running_totals`."""
    parts = []
    if bookers:
        moved = f" ({totals.moved} moved)" if totals.moved else ""
        parts.append(counted(totals.booked, "booking") + moved)
    if walk_ins:
        parts.append(counted(totals.walked_in, "walk-in"))
    if totals.on_contract:
        parts.append(f"{totals.on_contract:,} on contract")
    if walk_ins:
        parts.append(f"{totals.left:,} left")
    if units.objective == "utilization":
        parts.append(f"{number(totals.used_h)} {units.value}")
    elif units.priced:
        earned = totals.profit if units.objective == "profit" else totals.revenue
        parts.append(f"{number(earned, _digits(totals))}{spaced(units.money)} of {units.objective}")
    return f"{name}: {', '.join(parts)}"


def takings_sentence(totals: Any, units: Units) -> str:
    """From the bars' takings to the heading's figure. Each step is a difference of rounded amounts, so they add up."""
    if not (units.priced and totals.paid):
        return ""
    digits = _digits(totals)
    paid, revenue, profit = (round(amount, digits) for amount in (totals.paid, totals.revenue, totals.profit))
    vat = number(paid - revenue, digits)
    costs = number(revenue - profit, digits)
    has_costs = units.objective == "profit" and revenue != profit
    spent = ""
    if paid != revenue and has_costs:
        spent = f", of which {vat} went on VAT and {costs} on energy and fees"
    elif paid != revenue:
        spent = f", of which {vat} went on VAT"
    elif has_costs:
        spent = f", of which {costs} went on energy and fees"
    told = [f"Drivers paid {number(paid, digits)}{spaced(units.money)}{spent}."]
    if unspent := round(totals.unspent, digits):
        told.append(f"Bookers were willing to pay {number(unspent, digits)} more.")
    return sentences(*told)


def request_sentence(row: Any) -> str:
    """`row` is one of `timeline`'s, here and below."""
    stay = length(60 * (row.end_h - row.start_h))
    if row.on_contract:
        return f"A driver on contract booked {stay} from {clock(row.start_h)}, before anything else was sold."
    return f"At {clock(row.asked_h)} a driver asked for {stay} from {clock(row.wanted_h)}."


def budget_sentence(row: Any, units: Units) -> str:
    if row.on_contract or not units.priced:
        return ""
    return f"They would pay up to {_money(row.budget, units)}, which only the oracle knows."


def _quoted(row: Any, units: Units, today_rate: float) -> str:
    if units.priced:
        return f"{_money(row.price, units)} ({number(row.rate)} per {units.tariff})"
    return f"{row.rate / today_rate:.0%} of today's price"


def quote_words(row: Any, policy: str, units: Units, today_rate: float) -> str:
    """A few words, for the replay."""
    if row.on_contract:
        return ""
    if row.fate == "full":
        return "No charger free"
    if row.fate == "held back":
        return "Passed over" if policy == "oracle" else "Held the charger back"
    return f"Quoted {_quoted(row, units, today_rate)}: {row.fate}"


def booking_outcome(row: Any, policy: str, units: Units, today_rate: float) -> str:
    """What one policy did with a driver, where everyone books."""
    if row.on_contract:
        return f"Paid {_money(row.paid, units)} at the contract's rate." if units.priced else "Charged as booked."
    if row.fate == "full":
        return "Turned away, because no charger was free for the whole stay."
    if row.fate == "held back" and policy == "oracle":
        return "Passed over, because the oracle knew that this booking would not add to the day's earnings."
    if row.fate == "held back":
        return "Turned away, to keep the charger for a better booking."
    told = []
    if row.start_h != row.wanted_h:
        told.append(f"Offered {clock(row.start_h)} instead.")
    if row.fate == "declined":
        return sentences(*told, f"Quoted {_quoted(row, units, today_rate)}, which the driver declined.")
    told.append(f"Booked for {_quoted(row, units, today_rate)}.")
    if not row.shows_up:
        told.append("The driver did not turn up.")
    if units.priced:
        spare = number(round(row.budget, 2) - round(row.price, 2), 2)
        told.append(f"They had {spare} to spare.")
        if not math.isclose(row.paid, row.price, abs_tol=0.005):
            why = "With the site's fees and average discounts, they" if row.shows_up else "They"
            told.append(f"{why} paid {_money(row.paid, units)}.")
    return sentences(*told)


def arrival_sentence(row: Any) -> str:
    """`row` is one of a station's ledger, here and below."""
    driver = "A driver on contract" if row.on_contract else "A driver"
    return f"{driver} wanted to charge at {clock(row.arrive_h)}."


def visit_outcome(row: Any, units: Units) -> str:
    """What happened to a driver at the station."""
    rate = f"{number(row.rate)} per {units.tariff}"
    if row.outcome == "priced out":
        return f"Would not pay {rate if units.priced else 'the price'}, and went elsewhere."
    if row.outcome == "left":
        return "Left without charging, because no charger came free in the time that they would wait."
    told = []
    if row.held_until_h > row.held_from_h:
        told.append(f"A charger stood empty for them for {_minutes(row.held_until_h - row.held_from_h)}.")
    if row.outcome == "no-show":
        told.append("They did not turn up.")
        if units.priced:
            told.append(f"Paid {_money(row.paid, units)}.")
        return sentences(*told)
    at_the_rate = f" at {rate}" if units.priced and not row.on_contract else ""
    when = f"Waited {_minutes(row.start_h - row.arrive_h)}, then charged" if row.wait_h > 0 else "Charged at once,"
    told.append(f"{when} from {clock(row.start_h)} to {clock(row.end_h)}{at_the_rate}.")
    if units.priced:
        told.append(f"Paid {_money(row.paid, units)}{' in all' if row.fee else ''}.")
    return sentences(*told)


def fee_request_sentence(row: Any, units: Units) -> str:
    """`row` is one of `MixedResult.day_ledger`'s, here and below."""
    if not row.asked:
        return "They did not ask to book."
    asked = f"They asked to book at {clock(row.booked_at_h)}"
    if not units.priced:
        return f"{asked}."
    return f"{asked}, and would pay a fee of up to {_money(row.budget, units)}, which only the oracle knows."


def fee_outcome(row: Any, units: Units) -> str:
    """What one policy answered to a driver who may have asked to book, and what then happened at the station."""
    at_the_station = visit_outcome(row, units) if row.shows_up or row.booked else "They never came."
    if not row.asked:
        return at_the_station
    if math.isnan(row.offered):
        return f"Was offered no booking. {at_the_station}"
    fee = f"a fee of {_money(row.offered, units)}" if units.priced else "a fee"
    if row.booked:
        return f"Booked for {fee}. {at_the_station}"
    return f"Was quoted {fee}, and did not book. {at_the_station}"


def quote_reason(policy: str, quote: Quote, units: Units, walk_ins: bool = False) -> str:
    """Why a policy that weighs later bookings gave this quote. Empty where no charger was free."""
    if math.isinf(quote.opportunity_cost):
        return ""
    name = POLICY[policy].name
    if round(quote.opportunity_cost, 2) > 0:
        worth = f"{number(quote.opportunity_cost)}{spaced(units.value)}"
        expected = f"{name} expected this booking to crowd out later ones worth {worth}."
    else:
        expected = f"{name} did not expect this booking to crowd out any later one."
    if walk_ins:
        expected += " It also counted the walk-ins that a booking at this hour usually costs."
    amount = "fee" if walk_ins else "price"
    if quote.price is None:
        return f"{expected} No allowed {amount} would make up for that."
    return f"{expected} Given that, and the risk that the driver says no, this {amount} earns the most on average."
