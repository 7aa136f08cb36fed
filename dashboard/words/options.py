"""The options in words: their names and prices, and how they compare."""

from __future__ import annotations

import math

import numpy as np

from dashboard.words.names import OPTION, POLICY, option_words
from dashboard.words.wording import Units, capital, number, price, rough, spaced
from pricing_core import Advice
from pricing_core.advice import BOOKED, OPTIONS, TODAY


def rates_words(advice: Advice, rates: np.ndarray) -> str:
    """One price or a range. An amount that only follows from a placeholder is no advice, so it is given as a share."""
    ends, units = sorted({float(rates.min()), float(rates.max())}), Units.of(advice)
    if advice.price_assumed:
        today = advice.tariff(TODAY).mean()
        return " to ".join(f"{rate / today:.0%}" for rate in ends) + " of today's price"
    return f"{' to '.join(map(price, ends))}{spaced(units.money)} per {units.tariff}"


def _beside(advice: Advice, key: str) -> str:
    """An option against the advised one."""
    change = advice.options[key].percent_over(advice.options[advice.option]).mean
    name = option_words(key)
    if not abs(change) >= 0.05:
        return f"{name} would earn the same"
    small = change < advice.settings.margin_percent
    if change < 0:
        return f"{name} would earn {-change:.1f}% less"
    return f"{name} would add only {change:.1f}%" if small else f"{name} may add {change:.1f}%, which was not shown"


def others_sentence(advice: Advice) -> str:
    """Why nothing more elaborate is advised; or for bookings, what they add."""
    if advice.held_back:
        return "The other options are shown at their best prices, which may go further than this first step."
    options, later = advice.options, OPTIONS[OPTIONS.index(advice.option) + 1 :]
    if advice.option == BOOKED:
        rival = max((key for key in OPTIONS[:-1] if key in options), key=lambda key: options[key].value)
        gain = options[BOOKED].percent_over(options[rival]).mean
        return f"That is {gain:.1f}% more than {option_words(rival)}." if math.isfinite(gain) else ""
    closest = advice.runner_up(key for key in later if key != BOOKED)
    keys = [key for key in (closest, BOOKED) if key in later and key in advice.compared]
    beside = f"Beside {option_words(advice.option)}, " + "; ".join(_beside(advice, key) for key in keys) + "."
    return beside if keys else ""


def option_name(advice: Advice, key: str) -> str:
    """Bookings are named after the policy that priced them."""
    other = key == BOOKED and advice.booked_policy not in (None, "mcts")
    return f"Bookings, {POLICY[advice.booked_policy or ''].name}" if other else OPTION[key].name


def footing(advice: Advice) -> str:
    """What the price sensitivity is, in a word."""
    return "measured" if advice.sensitivity and advice.sensitivity.measured else "assumed"


def range_name(advice: Advice) -> str:
    return footing(advice).replace("assumed", "plausible")


def unsure_gain(advice: Advice, key: str) -> str:
    """For a large rise with no going rate."""
    ends = advice.yearly_gain_range(key)
    assert ends is not None
    low, high = ends
    return (
        f"Anything from {number(rough(low), 0, True)} to {Units.of(advice).gain(high)} a year, by how far the site is "
        "below its rivals. Enter the going rate to narrow that."
    )


def pays_sentence(advice: Advice) -> str:
    span = advice.gain_by_sensitivity
    sensitivity = advice.sensitivity
    assert span is not None and sensitivity is not None and advice.demand is not None
    basis = f"({footing(advice)}: {sensitivity.value:g}%)"
    if advice.yearly_gain(advice.option).mean <= 0:
        return f"{capital(option_words(advice.option))} would earn less than today's price {basis}."
    subject = "It pays" if advice.followed == advice.option else f"A change to {option_words(advice.option)} pays"
    if span.pays_until is not None and span.pays_until <= sensitivity.value and advice.settings.going_rate:
        return f"{subject} as long as rivals charge about {price(advice.settings.going_rate)}."
    if span.pays_until is not None:
        return f"{subject} as long as 10% dearer loses fewer than {span.pays_until:.3g}% of drivers {basis}."
    if span.pays_from is not None:
        return f"{subject} as long as 10% dearer loses more than {span.pays_from:.3g}% of drivers {basis}."
    return f"{subject} whatever share of drivers 10% dearer loses {basis}."
