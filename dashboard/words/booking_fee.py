"""A flat fee for a booking, in the words of the advice and of a scenario."""

from __future__ import annotations

from dashboard.words.wording import counted, drivers_a_day, number, price, spaced
from pricing_core.mixed import BookingTerms, FlatFee

_LEAST_SHARE_OF_A_BILL = 0.005  # a break-even fee below this is lost in the rounding of a fee


def _share_words(terms: BookingTerms) -> str:
    return f"{100 * terms.share:.3g}% of drivers at the posted price book"


def break_even_sentence(found: FlatFee, currency: str) -> str:
    """From what fee bookings would pay. Empty if nobody would book."""
    share_of_bill = found.break_even_share_of_bill
    if share_of_bill is None:
        return ""
    basis = f"at today's prices, assuming that {_share_words(found.terms)} and before the cost of a booking system"
    if share_of_bill < _LEAST_SHARE_OF_A_BILL:
        return f"Taking bookings would lose next to no {found.measure} here, so almost any booking fee would pay ({basis})."
    if found.break_even_fee is None:
        fee = f"{share_of_bill:.0%} of a usual bill"
    else:
        fee = f"{number(found.break_even_fee, 2)}{spaced(currency)}"
    return f"Bookings would add {found.measure} here at a booking fee of {fee} or more ({basis})."


def terms_words(terms: BookingTerms) -> str:
    """For a scenario's column in a table."""
    return f"bookings for a fee of {price(terms.fee)}, at most {terms.bookable} at once"


def scenario_sentences(found: FlatFee) -> list[str]:
    """What a scenario with bookings assumes, and what becomes of the bookers."""
    terms = found.terms
    assumed = (
        f"It assumes that {_share_words(terms)} if there is room, and that a charger is held for each from "
        f"{counted(terms.hold_minutes, 'minute')} before the start. The range takes that share to be right."
    )
    if not found.bookings:
        return [assumed, "No booking is sold."]
    return [
        assumed,
        f"The site sells {drivers_a_day(found.bookings)} bookings a day, whose fees are in the revenue, and "
        f"{found.late_share:.0%} of the bookers wait over 5 minutes for their charger.",
        "Add what a booking system costs to the scenario's fixed costs.",
    ]
