"""Whether the last change of price worked, in words."""

from __future__ import annotations

import numpy as np

from dashboard.words.fees import fees_words
from dashboard.words.wording import Units, counted, number, price, rough
from pricing_core.advice import LOST, PAID, Review

NO_CHANGE = "The log holds no lasting change from one paid price to another, so there is nothing to review."
_OBSTACLES = {
    "few before": "the log holds too little from before it. Load an export that starts earlier",
    "chargers": "other chargers were in service before it than after, which would be counted with it",
    "gap": "weeks with no session lie between the two, and no other site shows what the season did",
    "other cause": "demand moved in a way that the price cannot explain, so something else happened then",
}
_STAY = {
    "long ago": "That was over a year ago, so it is no reason by itself to go back now.",
    "other settings": "The settings describe another price or site than the log's, so going back is not advised.",
    "price limits": "The price limits forbid going back.",
    "cost unknown": "Enter the energy cost before going back: a rise can lose {goal} and still add profit.",
    "vat unknown": (
        "Enter the VAT rate before going back, or 0 if there is none: a cut can look better than it is while VAT is "
        "counted as income."
    ),
}


def _rates(rates: np.ndarray, average: bool) -> str:
    if np.ptp(rates):
        return f"bands of {price(rates.min())}–{price(rates.max())}"
    return "an average of " * average + price(rates.max())


def change_words(review: Review) -> str:
    old = _rates(review.old_prices, review.change.old.only_an_average)
    new = _rates(review.new_prices, review.change.new.only_an_average)
    when = f"on {review.change.since.day} {review.change.since:%B %Y}"
    if review.old_fees == review.new_fees:
        return f"change from {old} to {new} {when}"
    old_fees, new_fees = fees_words(review.old_fees), fees_words(review.new_fees)
    if old == new:
        return f"change from {old_fees} to {new_fees} {when}"
    return f"change from {old} with {old_fees} to {new} with {new_fees} {when}"


def review_headline(review: Review, units: Units) -> str:
    change = change_words(review)
    if review.verdict in (PAID, LOST):
        assert review.yearly is not None
        did = "adds" if review.verdict == PAID else "costs"
        return f"It {review.verdict}: the {change} {did} {units.gain(abs(review.yearly.mean), signed=False)} a year."
    if review.obstacle in _OBSTACLES:
        return f"The log cannot tell whether the {change} paid: {_OBSTACLES[review.obstacle]}."
    return f"It is too early to tell whether the {change} paid."


def yearly_range(low: float, high: float) -> str:
    return f"95% interval: {number(rough(low), 0, True)} to {number(rough(high), 0, True)}"


def _gain(review: Review, units: Units) -> str:
    if not review.yearly:
        return ""
    if not (gain := review.percent):  # the old prices earned nothing, so no share can be given
        yearly = review.yearly
        return f"The estimate is {units.gain(yearly.mean)} a year ({yearly_range(yearly.low, yearly.high)})."
    mean, low, high = (f"{number(each, 0, True)}%" for each in (gain.mean, gain.low, gain.high))
    return f"Against the old prices, {units.goal} is {mean} (95% interval: {low} to {high})."


def _what_follows(review: Review, units: Units) -> str:
    if review.verdict == LOST:
        return _STAY[review.why_stay].format(goal=units.goal) if review.why_stay else "Go back to the old prices."
    if review.verdict == PAID or review.obstacle in _OBSTACLES:
        return ""
    if review.obstacle:
        return f"A first figure needs {counted(review.more_weeks or 1, 'more week')}."
    if review.more_weeks:
        return f"If that holds, it needs about {counted(review.more_weeks, 'more week')}."
    return "More weeks will not settle it, since demand drifts by as much. A price trial can."


def review_sentences(review: Review, units: Units) -> list[str]:
    expected = review.expected_percent
    promise = "" if expected is None else f"From the weeks before, the model expected {number(expected, 0, True)}%."
    return list(filter(None, [_gain(review, units), promise, _what_follows(review, units)]))


def review_basis(review: Review, units: Units) -> str:
    if review.weeks is None:
        return ""
    change = review.change
    weeks_after = int(review.weeks["after"].sum())
    before = counted(len(review.weeks) - weeks_after, "week")
    others = f" and {counted(change.other_sites, 'other site')}" if change.other_sites else " alone"
    costs = ", at today's costs" if units.objective == "profit" else ""
    said = [f"{counted(weeks_after, 'week')} since, against the site's {before} before{others}{costs}."]
    if change.days_left_out:
        said.append(f"Left out for faults or other chargers: {counted(change.days_left_out, 'day')}.")
    said.append("Anything else that changed here on that date is counted with it.")
    if not change.other_sites:
        said.append("The interval is wide because no other site shows what holidays or the season did.")
    return " ".join(said)
