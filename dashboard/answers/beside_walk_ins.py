"""Answers about bookings beside walk-ins: the break-even fee, MCTS against a flat fee, and other shares who book."""

from __future__ import annotations

from dashboard.answers.common import Answer
from dashboard.charts.results import fee_policies
from dashboard.words import beside_walk_ins as words
from dashboard.words.wording import Units, paragraphs, sentences
from pricing_core.booked import build_problem
from pricing_core.mixed import MixedResult

_ORACLE = (
    "The oracle knows in advance the most that each booker would pay, which no real pricing can, and charges them "
    "that. It does not foresee the walk-ins, so it is a yardstick and not a proven limit."
)


def mixed_units(mixed: MixedResult) -> Units:
    return Units.of(build_problem(mixed.site.fitted, mixed.site.given))


def break_even(mixed: MixedResult) -> Answer:
    found, units = mixed.flat_fee, mixed_units(mixed)
    gain = words.gain_sentence(found, units) if found.bookings else ""
    effects = sentences(gain, words.effect_sentences(found), units.profit_note)
    detail = paragraphs(effects, words.terms_sentences(found, units))
    table = words.fee_policy_table(mixed, units)
    return Answer(words.break_even_sentence(found, units), detail, None, table, "Bookings beside walk-ins")


def fees_compared(mixed: MixedResult) -> Answer | None:
    """None where only the flat fee was run."""
    if len(mixed.names) < 2:
        return None
    units = mixed_units(mixed)
    detail = sentences(
        "Each way to set the fee faces the same drivers, at today's prices for charging.",
        "Nobody knows yet what drivers would pay to book, so the best fee rests on an assumption.",
        _ORACLE if "oracle" in mixed.names else "",
    )
    chart = fee_policies(mixed, units) if units.priced else None
    return Answer(words.mcts_sentence(mixed, units), detail, chart, None, "Flat fee and MCTS")


def shares_compared(mixed: MixedResult) -> Answer | None:
    if mixed.table is None:
        return None
    units = mixed_units(mixed)
    detail = (
        "Nobody knows what share of drivers would book. Each row tries another share, or another limit on the bookings "
        "at once. The fee, and the time for which a charger is held, are the same in all."
    )
    table = words.shares_table(mixed.table, mixed.flat_fee, units)
    return Answer(words.shares_sentence(mixed.table, units), detail, None, table, "Shares who book")


def mixed_answers(mixed: MixedResult) -> list[Answer]:
    return [part for part in (break_even(mixed), fees_compared(mixed), shares_compared(mixed)) if part]
