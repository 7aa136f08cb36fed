"""One name, colour and line of help for each thing, wherever it is shown."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple


class Look(NamedTuple):
    name: str
    colour: str  # from Okabe and Ito's and Paul Tol's palettes for colour-blind readers
    shape: str
    meaning: str


# The ways to run a site.
OPTION = {
    "today": Look("Today", "#8C8C8C", "cross", "drivers walk in at today's price, and wait or leave when it is full"),
    "flat": Look("Best flat rate", "#E69F00", "square", "one other price"),
    "time-of-day": Look("Time of day", "#CC79A7", "triangle-up", "a few price bands, which any back office can run"),
    "live": Look(
        "Live price",
        "#44AA99",
        "diamond",
        "one of at most five prices, by the hour and the chargers free. The back office must be able to switch tariffs",
    ),
    "booked": Look("Bookings, MCTS", "#0072B2", "circle", "every driver books ahead, which needs a booking system"),
    "own": Look("Your tariff", "#999933", "triangle-left", "the prices that you set"),
    "nearest": Look("Nearest allowed", "#5F5F5F", "cross", "today's prices, moved to within the price limits"),
    "previous": Look("The old prices", "#882255", "triangle-right", "those before the last change, as measured"),
}

# The ways to price bookings.
POLICY = {
    "current": Look("Booked at today's price", "#8C8C8C", "cross", "what drivers pay now"),
    "own-flat": Look("Booked at your price", "#999933", "triangle-left", "the flat price that you chose"),
    "flat": Look("Booked flat rate", "#E69F00", "square", "the best single price for all bookings"),
    "time-of-day": Look("Booked time of day", "#CC79A7", "triangle-up", "up to five price bands by the clock"),
    "bid-price": Look("Bid price", "#56B4E9", "triangle-right", "MCTS's first estimate of each price, with no search"),
    "uct": Look("UCT (paper)", "#D55E00", "triangle-down", "the search exactly as the research paper has it"),
    "mcts": Look("MCTS", "#0072B2", "circle", "each booking is priced by how scarce its chargers are likely to be"),
    "exact": Look("Exact optimum", "#882255", "wedge", "the best possible prices, for very small problems"),
    "oracle": Look(
        "Oracle",
        "#009E73",
        "diamond",
        "knows in advance the most that each driver would pay, and charges that, so no real pricing can match it",
    ),
}
CEILING_LOOK = Look("Ceiling", "#56616B", "stroke", "the most that any pricing of bookings could expect, as proven")
NO_BOOKINGS_LOOK = Look("Best flat price, no bookings", "#A9A9A9", "square", "drivers walk in, and wait if it is full")

# How a choice reads in a control or a table, where that is not just its name with a capital.
_CHOICE = {
    "auto": "Automatic",
    "all": "All days",
    "kwh": "kWh",
    "wh": "Wh",
    "utc": "UTC",
    "utilization": "Utilisation",
    "smooth": "Smoothed profile",
    "empirical": "As recorded",
}
LEAD_SHAPE = {"exponential": "Mostly at short notice", "uniform": "Evenly spread", "bell": "Mostly near the mean"}


def option_words(key: str) -> str:
    """An option's name as it reads within a sentence."""
    plain = {"flat": "the best flat rate", "time-of-day": "prices by time of day", "live": "live prices"}
    plain |= {"previous": "the old prices", "nearest": "the nearest allowed price"}
    return {**plain, "booked": "bookings", "own": "your tariff", "today": "today's price"}[key]


def choice_name(word: str) -> str:
    base = word.removesuffix("-by-time")
    return _CHOICE.get(base, base.capitalize()) + ", by time of day" * (base != word)


def meanings(keys: Iterable[str], looks: dict[str, Look] = POLICY) -> list[str]:
    return [f"{looks[key].name}: {looks[key].meaning}." for key in keys if key in looks]
