"""Answers about bookings beside walk-ins: the break-even fee, MCTS against a flat fee, and other shares who book."""

from __future__ import annotations

from dashboard.answers.common import Answer
from dashboard.charts.results import fee_policies
from dashboard.words import beside_walk_ins as words
from dashboard.words.wording import Units, sentences
from pricing_core.booked import build_problem
from pricing_core.mixed import MixedResult

_ORACLE = (
    "The oracle knows every request and budget in advance, which no real policy can, and charges each booker the most "
    "that they would pay. It does not foresee the walk-ins, so it is a yardstick and not a proven limit."
)


def mixed_units(mixed: MixedResult) -> Units:
    return Units.of(build_problem(mixed.site.fitted, mixed.site.given))


def break_even(mixed: MixedResult) -> Answer:
    found, units = mixed.flat_fee, mixed_units(mixed)
    message = words.break_even_sentence(found, units)
    if found.bookings:
        message = sentences(message, words.gain_sentence(found, units))
    detail = sentences(words.effect_sentences(found), words.terms_sentences(found, units), units.profit_note)
    return Answer(message, detail, None, words.fee_policy_table(mixed, units), "Bookings beside walk-ins")


def fees_compared(mixed: MixedResult) -> Answer | None:
    """None where only the flat fee was run."""
    if len(mixed.names) < 2:
        return None
    units = mixed_units(mixed)
    detail = sentences(
        "Each way to set the fee faces the same drivers, at today's prices for charging.",
        "What drivers would pay to book is assumed from the flat fee, so the best fee is an assumption too.",
        _ORACLE if "oracle" in mixed.names else "",
    )
    chart = fee_policies(mixed, units) if units.priced else None
    return Answer(words.mcts_sentence(mixed, units), detail, chart, None, "Flat fee and MCTS")


def shares_compared(mixed: MixedResult) -> Answer | None:
    if mixed.table is None:
        return None
    units = mixed_units(mixed)
    detail = "Nobody knows what share of your drivers would book. Every row has the same flat fee and the same hold."
    table = words.shares_table(mixed.table, mixed.flat_fee, units)
    return Answer(words.shares_sentence(mixed.table, units), detail, None, table, "Shares who book")


def mixed_answers(mixed: MixedResult) -> list[Answer]:
    return [part for part in (break_even(mixed), fees_compared(mixed), shares_compared(mixed)) if part]
