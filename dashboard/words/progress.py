"""What a long run says before it starts and while it goes, in the app and on the command line."""

from __future__ import annotations

from dashboard.words.names import POLICY
from dashboard.words.wording import capital, counted

_LONG_SECONDS = 90  # of processor time, from which a run says that it will be long
_MOST_MINUTES = 120  # beyond which the time is given in hours

_STAGE = {
    "": "Starting",
    "compiling": "Setting the simulation up for this computer, which happens once and takes about half a minute",
    "drawing": "Drawing the simulated days",
    "advice": "Working out the best prices for drivers who walk in",
    "distance": "Trying drivers who will move their booking",
    "ceiling": "Proving the ceiling, the most that pricing could earn",
    "break-even fee": "Working out the fee at which bookings break even",
    "shares who book": "Trying other shares of drivers who book",
    "scenario": "Simulating a year",
    "stress": "Trying each assumption with another value",
    **{name: f"Simulating the days ({look.name})" for name, look in POLICY.items()},
    **{f"tuning {name}": f"Preparing the prices ({look.name})" for name, look in POLICY.items()},
}


def stage_words(doing: str) -> str:
    """`doing` is the key of a stage, or else a count such as "3 of 8 sites done"."""
    return _STAGE.get(doing) or capital(doing)


def long_run_sentence(seconds: float | None) -> str:
    """From the rough processor time. Empty unless that is minutes."""
    if seconds is None or seconds < _LONG_SECONDS:
        return ""
    minutes = round(seconds / 60)
    time = counted(minutes, "minute") if minutes <= _MOST_MINUTES else counted(round(minutes / 60), "hour")
    return (
        f"This is a large job, which may take about {time}. That is a rough guess from its size, and a computer "
        "with many cores will be quicker."
    )
