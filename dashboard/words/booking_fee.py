"""A flat fee for a booking, in the words of the advice and of a scenario."""

from __future__ import annotations

from dashboard.words.wording import counted, drivers_a_day, number, price, sentences, spaced
from pricing_core.mixed import BookingTerms, FlatFee

ROUNDS_TO_NOTHING = 0.005  # as a fee or as a share of a bill, each of which is shown to a hundredth
_STEEP_FEE = 0.25  # of a usual bill
_SELDOM_FULL = 0.05  # the share of drivers who wait or leave


def _share_words(terms: BookingTerms) -> str:
    return f"{100 * terms.share:.3g}% of the drivers who pay the public price book"


def break_even_sentence(found: FlatFee, currency: str) -> str:
    """From what fee bookings would pay. Empty if nobody would book."""
    share_of_bill = found.break_even_share_of_bill
    if share_of_bill is None:
        return ""
    basis = (
        f"That assumes that {_share_words(found.terms)}, at most {found.terms.bookable} at once, and that a charger "
        f"is held for each for {counted(found.terms.hold_minutes, 'minute')}. It is at today's prices, and before "
        "the cost of a booking system."
    )
    if found.break_even_fee is None:
        least = share_of_bill
        fee = f"{share_of_bill:.0%} of a usual bill"
    else:
        least = found.break_even_fee
        fee = f"{number(least, 2)}{spaced(currency)}"
    when = "any booking fee" if least < ROUNDS_TO_NOTHING else f"a booking fee of {fee} or more"
    text = f"Bookings would add {found.measure} here at {when}. {basis}"
    if found.before.walk_in_waited_share + found.before.walk_in_left_share < _SELDOM_FULL:
        return f"{text} The site is so seldom full that few drivers may want to book."
    return text


def steep_fee_sentence(terms: BookingTerms) -> str:
    """The share who book is an input, so no fee deters anyone in the figures. Empty unless that is hard to believe."""
    if terms.fee <= _STEEP_FEE * terms.usual_bill:
        return ""
    return (
        f"Do not count on that: the fee is {terms.fee / terms.usual_bill:.0%} of a usual bill, so far fewer drivers "
        "may book than is assumed."
    )


def terms_words(terms: BookingTerms) -> str:
    """For a scenario's column in a table."""
    return f"bookings for a fee of {price(terms.fee)}, at most {terms.bookable} at once"


def scenario_sentences(found: FlatFee) -> list[str]:
    """What a scenario with bookings assumes, and what becomes of the bookers."""
    terms = found.terms
    assumed = (
        f"It assumes that {_share_words(terms)} if there is room, and that a charger is held for each from "
        f"{counted(terms.hold_minutes, 'minute')} before the start. Its range also covers the cases in "
        "which 50% fewer or 50% more drivers book."
    )
    if not found.bookings:
        return [assumed, "No booking is sold."]
    return [
        sentences(assumed, steep_fee_sentence(terms)),
        f"The site sells {drivers_a_day(found.bookings)} bookings a day, whose fees are in the revenue, and "
        f"{found.late_share:.0%} of the bookers wait over 5 minutes for their charger.",
        "A booking system is counted only if its cost is among the scenario's fixed costs.",
    ]
