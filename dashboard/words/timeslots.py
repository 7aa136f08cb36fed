"""Sentences about the length of a timeslot: what ε₂/λ means, and which length to choose."""

from __future__ import annotations

import math

from dashboard.words.wording import length, listed, sentences
from pricing_core.booked import Grid, Problem
from pricing_core.studies import SLOT_TOLERANCE_PERCENT, SlotLengths

_TOLERANCE = f"{SLOT_TOLERANCE_PERCENT:g}%"
_MCTS = "MCTS, the search that sets each booking's price,"
_HARDLY_MATTERS_UP_TO_MINUTES = 30  # if every length up to this one earns about the same

TIMESLOT_MEANING = (
    "A timeslot is the block of time in which bookings are sold. Shorter ones waste less charger time, and longer "
    "ones are simpler to book."
)
STILL_WORKING = (
    f"{_MCTS} is trying each usual timeslot length. A length will be recommended here once all have been tried."
)
EVERYONE_BOOKS = (
    "Simulate is set to bookings beside walk-ins. This page is about the case where every driver books, "
    "so its figures and its recommendation leave the walk-ins out."
)


def error_sentence(problem: Problem, grid: Grid) -> str:
    busier = " on the busier kind of day" if len(problem.kinds) > 1 else ""
    return (
        "ε₂/λ is the share of booking requests that are overlooked when prices are planned, because they come within "
        f"the same {length(grid.step_minutes)} as another: with timeslots of {length(grid.slot_minutes)}, that is "
        f"{grid.relative_error:.1%}{busier}."
    )


def papers_grid_sentence(grid: Grid, target: float) -> str:
    return (
        f"The research paper aims at {target:g} and cuts every timeslot into {grid.steps_per_slot} short timesteps, "
        f"which gives {grid.relative_error:.4f} here. That figure is for requests that may come at any moment. The "
        "paper's example draws at most one in each timestep, so in fact it overlooks none."
    )


def recommendation(study: SlotLengths, goal: str) -> str:
    """For a finished study. `goal` is "revenue" or "profit"."""
    minutes = study.recommended
    if minutes is None:
        return f"No timeslot length brings any {goal} at these settings, so none is recommended."
    use = f"Use timeslots of {length(minutes)}"
    tried = sorted(study.earned)
    up_to_it = [each for each in tried if each <= minutes]
    if minutes >= _HARDLY_MATTERS_UP_TO_MINUTES and study.close == up_to_it and len(up_to_it) > 1:
        return (
            f"{use}, though the length hardly matters here. Every length from {length(tried[0])} up to that "
            f"earns within {_TOLERANCE} of the best {goal}."
        )
    if minutes == study.best:
        return f"{use}, which earned the most {goal} of the lengths tried."
    return f"{use}, the longest that are shown to earn within {_TOLERANCE} of the best {goal}."


def against_present(study: SlotLengths, present: int) -> str:
    """What taking the recommended length would change. To follow `recommendation`."""
    minutes = study.recommended
    if minutes is None:
        return ""
    if minutes == present:
        return "That is the present length."
    if present not in study.earned:
        return f"The present length, {length(present)}, is not among those tried."
    change = study.percent_over(minutes, present)
    if math.isnan(change.mean):
        return f"The present {length(present)} earns nothing."
    if not (change.above_zero or change.below_zero):
        return f"No difference from the present {length(present)} is shown."
    direction = "more" if change.above_zero else "less"
    return f"They earn about {abs(change.mean):.1f}% {direction} than the present {length(present)}."


def method(study: SlotLengths, at_a_site: bool) -> str:
    """How a finished study was made, and what it leaves open."""
    rule = (
        f"The recommended length is the longest that is shown to earn within {_TOLERANCE} of the best, since longer "
        "timeslots are simpler to book. The upright lines show how far the luck of the simulated days could move each "
        "figure."
    )
    if at_a_site:
        drivers = f"{_MCTS} met the same drivers at every length for {study.days:,} days, with everyone booking."
    else:
        drivers = (
            f"{_MCTS} ran for {study.days:,} days at each of the research paper's lengths. In its example the "
            "length also changes the drivers and what they would pay, so this says nothing about a real site."
        )
    doubt = too_large = ""
    if study.earns_anything and study.in_doubt:
        lengths = listed([length(minutes) for minutes in study.in_doubt], "or")
        doubt = f"Timeslots of {lengths} may also be within {_TOLERANCE}, but these days are too few to tell."
    if left_out := [length(minutes) for minutes in study.lengths if minutes not in study.earned]:
        too_large = f"Timeslots of {listed(left_out)} would take too long to simulate at this site."
    return sentences(rule, drivers, doubt, too_large)
