"""A typical day as a Gantt chart, for the report."""

from __future__ import annotations

from dashboard.answers.bookings import foremost
from dashboard.answers.common import Answer
from dashboard.charts.gantt import gantt_chart_for_a_slide
from dashboard.charts.gantt_days import everyone_books, some_book
from dashboard.words.day import chart_key
from dashboard.words.wording import counted
from pricing_core import Result
from pricing_core.booked import dynamic_policy
from pricing_core.mixed import FLAT, MixedResult


def booked_day(result: Result) -> Answer:
    policy = dynamic_policy(result.offers) or result.scores.names[0]
    shown = foremost(result)
    index = result.notable_days(policy)["typical"]
    message = "This is one typical day of bookings."
    if len(shown) > 1:
        message = "This is one typical day of bookings, with the same drivers under each way of pricing."
    day = everyone_books(result, index, shown)
    return Answer(
        message,
        chart_key(day.bookers, day.walk_ins),
        gantt_chart_for_a_slide(day),
        None,
        "Bookings of the day",
        day=day,
    )


def mixed_day(mixed: MixedResult) -> Answer:
    day = some_book(mixed, mixed.notable_days(FLAT)["typical"], mixed.names)
    totals = next(day.running_totals(FLAT).tail(1).itertuples())
    message = (
        f"On a typical day the flat fee sells {counted(totals.booked, 'booking')} beside "
        f"{counted(totals.walked_in, 'walk-in')}, and the station loses {counted(totals.left, 'driver')} to the queue."
    )
    detail = chart_key(day.bookers, day.walk_ins)
    return Answer(message, detail, gantt_chart_for_a_slide(day), None, "A day with some bookings", day=day)
