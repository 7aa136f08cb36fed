"""Whether the last change of price worked, in words."""

from __future__ import annotations

import numpy as np

from dashboard.words.fees import fees_words
from dashboard.words.wording import Units, counted, number, price, rough
from pricing_core.advice import LOST, PAID, Review
from pricing_core.price_effects import PostedTariff

NO_CHANGE = "The export shows no lasting change from one paid price to another, so there is nothing to review."
_OBSTACLES = {
    "few before": "it holds too little from before the change. Load an export that starts earlier",
    "chargers": "the chargers in service changed too, and the two effects cannot be told apart",
    "gap": "there are weeks with no session between the two prices, and no other site shows what the season did",
    "other cause": "demand moved in a way that the price cannot explain, so something else happened then",
}
_STAY = {
    "long ago": "That was over a year ago, so it is no reason by itself to go back now.",
    "other settings": "The settings describe another price or site than the export does, so going back is not advised.",
    "price limits": "The price limits forbid going back.",
    "cost unknown": "Enter the energy cost before going back: a rise can lose {goal} and still add profit.",
    "vat unknown": (
        "Enter the VAT rate before going back, or 0 if there is none: a cut can look better than it is while VAT is "
        "counted as income."
    ),
}


def _rates(rates: np.ndarray, average: bool) -> str:
    if np.ptp(rates):
        return f"{price(rates.min())}–{price(rates.max())} by time of day"
    return "an average of " * average + price(rates.max())


def _has_only_fees(tariff: PostedTariff) -> bool:
    """Whether it bills by the minute or the session, so that its rate per kWh only stands in for that."""
    return bool(tariff.fees.per_session or tariff.fees.per_minute) and not tariff.markup


def change_words(review: Review) -> str:
    old = _rates(review.old_prices, review.change.old.only_an_average)
    new = _rates(review.new_prices, review.change.new.only_an_average)
    when = f"on {review.change.since.day} {review.change.since:%B %Y}"
    if review.old_fees == review.new_fees:
        return f"change from {old} to {new} {when}"
    old_fees, new_fees = fees_words(review.old_fees), fees_words(review.new_fees)
    if old == new or (_has_only_fees(review.change.old) and _has_only_fees(review.change.new)):
        return f"change from {old_fees} to {new_fees} {when}"
    return f"change from {old} with {old_fees} to {new} with {new_fees} {when}"


def review_headline(review: Review, units: Units) -> str:
    change = change_words(review)
    if review.verdict in (PAID, LOST):
        assert review.yearly is not None
        did = "adds" if review.verdict == PAID else "costs"
        return f"It {review.verdict}: the {change} {did} {units.gain(abs(review.yearly.mean), signed=False)} a year."
    if review.obstacle in _OBSTACLES:
        return f"The export cannot tell whether the {change} paid: {_OBSTACLES[review.obstacle]}."
    return f"It is too early to tell whether the {change} paid."


def yearly_range(low: float, high: float) -> str:
    return f"95% interval: {number(rough(low), 0, True)} to {number(rough(high), 0, True)}"


def _gain(review: Review, units: Units) -> str:
    """A profit is given in money. Its percent here is before fixed costs, and so would not be that of the accounts."""
    if not (yearly := review.yearly):
        return ""
    if units.objective == "profit" or not (gain := review.percent):
        return f"The estimate is {units.gain(yearly.mean)} a year ({yearly_range(yearly.low, yearly.high)})."
    mean, low, high = (f"{number(each, 0, True)}%" for each in (gain.mean, gain.low, gain.high))
    return f"Against the old prices, {units.goal} changed by {mean} (95% interval: {low} to {high})."


def _expected(review: Review, units: Units) -> str:
    if review.expected_percent is None:
        return ""
    if units.objective != "profit":
        return f"Before the change, we would have expected {number(review.expected_percent, 0, True)}%."
    if not (review.yearly and review.percent and review.percent.mean):
        return ""
    worth_of_one_percent = review.yearly.mean / review.percent.mean
    expected = units.amount(review.expected_percent * worth_of_one_percent)
    return f"Before the change, we would have expected {expected} a year."


def _what_follows(review: Review, units: Units) -> str:
    if review.verdict == LOST:
        return _STAY[review.why_stay].format(goal=units.goal) if review.why_stay else "Go back to the old prices."
    if review.verdict == PAID or review.obstacle in _OBSTACLES:
        return ""
    if review.obstacle:
        return f"A first estimate needs {counted(review.more_weeks or 1, 'more week')}."
    if review.more_weeks:
        return f"If that holds, it will take about {counted(review.more_weeks, 'more week')} to be sure."
    return "More weeks will not settle it, because demand drifts by as much on its own. A price trial can."


def review_sentences(review: Review, units: Units) -> list[str]:
    return list(filter(None, [_gain(review, units), _expected(review, units), _what_follows(review, units)]))


def review_basis(review: Review, units: Units) -> str:
    if review.weeks is None:
        return ""
    change = review.change
    weeks_after = int(review.weeks["after"].sum())
    before = counted(len(review.weeks) - weeks_after, "week")
    others = f", and with {counted(change.other_sites, 'other site')}" if change.other_sites else ""
    costs = ", at today's costs" if units.objective == "profit" else ""
    since = counted(weeks_after, "week")
    said = [f"This compares the {since} since the change with the site's {before} before it{others}{costs}."]
    if change.days_left_out:
        said.append(f"It leaves out {counted(change.days_left_out, 'day')} with a fault or other chargers in service.")
    said.append("Anything else that changed here on that date is counted with it.")
    if not change.other_sites:
        said.append("The interval is wide because no other site shows what holidays or the season did.")
    return " ".join(said)
