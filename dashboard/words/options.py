"""The ways of pricing in words: their names, and how they compare."""

from __future__ import annotations

import math

import numpy as np

from dashboard.words.names import OPTION, POLICY, option_words
from dashboard.words.posted_prices import rates_words
from dashboard.words.sensitivity import site_of
from dashboard.words.wording import Units, capital, number, price, rough, sentences
from pricing_core import Advice
from pricing_core.advice import BOOKED, OPTIONS, OWN, PREVIOUS

_SAME_PERCENT = 0.05  # a smaller difference in earnings goes unsaid
_HELD_BACK = {"flat": "flat rate", "time-of-day": "prices by time of day", "live": "live price"}
LIVE_PRICE_MEANING = "A live price changes with the hour and with how many chargers are free."


def same_prices(advice: Advice, key: str, other: str) -> bool:
    """The operator's own tariff and the old prices may come with other fees, so each stands alone."""
    first, second = advice.options[key].prices, advice.options[other].prices
    if first is None or second is None or {key, other} & {OWN, PREVIOUS}:
        return key == other
    return np.array_equal(first, second)


def distinct_options(advice: Advice) -> list[str]:
    """The options beside today's, with one for each set of prices: the advised one, or else the simplest."""
    keys = [key for key in advice.compared if key != advice.baseline]
    kept = []
    for key in keys:
        alike = [other for other in keys if same_prices(advice, key, other)]
        if key == (advice.followed if advice.followed in alike else alike[0]):
            kept.append(key)
    return kept


def _beside(advice: Advice, key: str) -> str:
    """An option against the best one."""
    name, best = capital(option_words(key)), option_words(advice.option)
    option, best_option = advice.options[key], advice.options[advice.option]
    percent = option.percent_over(best_option).mean
    if not abs(percent) >= _SAME_PERCENT:
        return f"{name} would earn the same as {best}."
    amount = f"{abs(percent):.1f}%"
    if not advice.price_assumed:
        yearly = option.over(best_option).mean * advice.days_per_year
        amount = f"{Units.of(advice).amount(abs(yearly), signed=False)} a year"
    if percent < 0:
        return f"{name} would earn {amount} less than {best}."
    if percent < advice.settings.margin_percent:
        return f"{name} would earn only {amount} more than {best}, which is too little to be worth the change."
    return f"{name} may earn {amount} more than {best}, but the simulation is not sure enough of that."


def others_sentence(advice: Advice) -> str:
    """Why nothing more elaborate is advised; or for bookings, what they add."""
    if advice.held_back:
        return "The other ways of pricing are shown at their best prices, which may go further than this first step."
    options, later = advice.options, OPTIONS[OPTIONS.index(advice.option) + 1 :]
    if advice.option == BOOKED:
        rival = max((key for key in OPTIONS[:-1] if key in options), key=lambda key: options[key].value)
        gain = options[BOOKED].percent_over(options[rival]).mean
        return f"Bookings earn {gain:.1f}% more than {option_words(rival)}." if math.isfinite(gain) else ""
    closest = advice.runner_up(key for key in later if key != BOOKED)
    keys = [key for key in (closest, BOOKED) if key in later and key in advice.compared]
    return sentences(*(_beside(advice, key) for key in keys))


def _best_before_held_back(advice: Advice, key: str) -> np.ndarray | None:
    """An option's best prices, where the advice holds other ones that stop short of them."""
    if key not in _HELD_BACK or key not in advice.options:
        return None
    best, held = advice.at_best_prices.options[key].prices, advice.options[key].prices
    if best is None or held is None or np.array_equal(best, held):
        return None
    return best


def _is_named_as_the_best_flat_rate(advice: Advice, key: str) -> bool:
    """Prices by time of day may come out flat. They stand for that rate where the flat rate itself is held back."""
    best_flat, prices = _best_before_held_back(advice, "flat"), advice.options[key].prices
    return key == "time-of-day" and best_flat is not None and prices is not None and np.array_equal(prices, best_flat)


def prices_phrase(advice: Advice, key: str) -> str:
    """As `option_name`, within a sentence."""
    if _best_before_held_back(advice, key) is not None:
        return f"the {option_name(advice, key).lower()}"
    return option_words("flat" if _is_named_as_the_best_flat_rate(advice, key) else key)


def option_name(advice: Advice, key: str) -> str:
    """Prices that are held back are never called the best. Bookings are named after the policy that priced them."""
    if _best_before_held_back(advice, key) is not None:
        return f"{'Advised' if key == advice.followed else 'Cautious'} {_HELD_BACK[key]}"
    if _is_named_as_the_best_flat_rate(advice, key):
        return OPTION["flat"].name
    other = key == BOOKED and advice.booked_policy not in (None, "mcts")
    return f"Bookings, {POLICY[advice.booked_policy or ''].name}" if other else OPTION[key].name


def footing(advice: Advice) -> str:
    """What the price sensitivity is, in a word."""
    return "measured" if advice.sensitivity and advice.sensitivity.measured else "assumed"


def range_name(advice: Advice) -> str:
    return footing(advice).replace("assumed", "plausible")


def range_words(advice: Advice, key: str) -> str:
    """The one range of an option's yearly gain, such as "−546 to +21,800 USD a year"."""
    ends = advice.yearly_gain_range(key)
    assert ends is not None
    low, high = ends
    return f"{number(rough(low), 0, True)} to {Units.of(advice).amount(high)} a year"


def unsure_gain(advice: Advice, key: str) -> str:
    """For a large rise with no going rate."""
    return (
        f"Anything from {range_words(advice, key)} is possible as the change in {Units.of(advice).goal}. It depends on "
        "what rivals nearby charge (the going rate), which has not been entered."
    )


def best_change_words(advice: Advice) -> str:
    """The best option, as something that the operator might do."""
    prices = advice.options[advice.option].prices
    if advice.option == "flat" and prices is not None:
        return f"a change to {rates_words(advice, prices)}"
    return f"a change to {option_words(advice.option)}"


def pays_sentence(advice: Advice) -> str:
    """How wrong the price sensitivity may be before the best option loses."""
    span, sensitivity = advice.gain_by_sensitivity, advice.sensitivity
    assert span is not None and sensitivity is not None
    change = capital(best_change_words(advice))
    if advice.yearly_gain(advice.option).mean <= 0:
        return f"{change} would earn less than today's price."
    going_rate = advice.settings.going_rate
    if span.pays_until is not None and span.pays_until <= sensitivity.value and going_rate:
        return f"{change} pays as long as rivals nearby charge about {price(going_rate)}, and may lose if they do not."
    at_todays_price = site_of(advice).shown_at_todays_price
    condition = f"{change} pays as long as a price 10% higher than today's loses"
    if span.pays_until is not None:
        limit = at_todays_price(span.pays_until)
        return f"{condition} fewer than {limit:g}% of drivers. If it loses more, today's price earns more."
    if span.pays_from is not None:
        limit = at_todays_price(span.pays_from)
        return f"{condition} more than {limit:g}% of drivers. If it loses fewer, today's price earns more."
    return f"{change} pays however strongly drivers react to price."
