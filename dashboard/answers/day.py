"""A typical day as a Gantt chart, for the report."""

from __future__ import annotations

from dashboard.answers.bookings import foremost
from dashboard.answers.common import Answer
from dashboard.charts.gantt import gantt_chart
from dashboard.charts.gantt_days import everyone_books
from dashboard.words.day import chart_key
from dashboard.words.names import POLICY
from dashboard.words.wording import counted
from pricing_core import Result
from pricing_core.booked import dynamic_policy


def booked_day(result: Result) -> Answer:
    policy = dynamic_policy(result.offers) or result.scores.names[0]
    shown = foremost(result)
    index = result.notable_days(policy)["typical"]
    sold = {name: int(result.sold(name, index).sum()) for name in shown}
    beside = f", and a flat rate {sold['flat']}" if "flat" in sold and policy != "flat" else ""
    message = f"On a typical day {POLICY[policy].name} sells {counted(sold[policy], 'booking')}{beside}."
    day = everyone_books(result, index, shown)
    return Answer(message, chart_key(day.bookers, day.walk_ins), gantt_chart(day), None, "A booked day")
