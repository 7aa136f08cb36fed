"""The advice in words, for the screen, the command line and every report. It is decided in `pricing_core`."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from dashboard.words.names import OPTION, POLICY, option_words
from dashboard.words.wording import Units, capital, drivers_a_day, interval, number, price, rough
from pricing_core import Advice, Option
from pricing_core.advice import BOOKED, OPTIONS, TODAY

Figure = tuple[str, str, str]  # label, figure, remark

NOTABLE_FREE_SHARE = 0.01


@dataclass(frozen=True)
class Verdict:
    headline: str
    gain: str  # with its range; empty when nothing is to change
    sentences: list[str]  # at most three, and the last is the next step
    key_figures: list[Figure]


NO_VERDICT = Verdict("No advice.", "", ["The published instance needs the booked flat rate among the policies."], [])


def rates_words(advice: Advice, rates: np.ndarray) -> str:
    """One price or a range. An amount that only follows from a placeholder is no advice, so it is given as a share."""
    ends, units = sorted({float(rates.min()), float(rates.max())}), Units.of(advice)
    if advice.price_assumed:
        today = advice.tariff(TODAY).mean()
        return " to ".join(f"{rate / today:.0%}" for rate in ends) + " of today's price"
    return f"{' to '.join(map(price, ends))} {units.money} per {units.tariff}"


def _why_no_advice(advice: Advice) -> str:
    if not any(option.served for option in advice.options.values()):
        return "nobody would charge"
    losing = advice.settings.objective == "profit" and advice.options[advice.option].value < 0
    return "no price covers the energy cost" if losing else ""


def headline(advice: Advice) -> str:
    key, prices = advice.option, advice.options[advice.option].prices
    if why := _why_no_advice(advice):
        return f"No advice: {why}."
    if prices is None:
        return "Take bookings, priced by MCTS." if key == BOOKED else f"Use {option_words(key)}."
    rates, by_clock = rates_words(advice, prices), bool(np.ptp(advice.tariff(TODAY)))
    if key == TODAY:
        return "Keep today's price." if advice.price_assumed else f"Keep today's price{'s' * by_clock} of {rates}."
    if advice.doubt and advice.doubt.from_assumption_alone:
        return f"Run a price trial before you charge {rates}."
    if key == "flat" and by_clock:
        return f"Charge {rates} at all hours."
    if key == "flat":
        return f"{'Raise' if prices.max() > advice.tariff(TODAY).max() else 'Lower'} the price to {rates}."
    return f"Post a live price, from {rates}." if key == "live" else f"Charge by time of day, from {rates}."


def footing(advice: Advice) -> str:
    """What the price sensitivity is, in a word."""
    return "measured" if advice.sensitivity and advice.sensitivity.measured else "assumed"


def _range_name(advice: Advice) -> str:
    return footing(advice).replace("assumed", "plausible")


def gain_range(advice: Advice) -> str:
    """The doubt that stands beside the yearly gain."""
    if not advice.doubt:
        return interval(advice.yearly_gain(), 0)
    low, high = (number(rough(end * advice.days_per_year), 0, True) for end in (advice.doubt.low, advice.doubt.high))
    return f"{low} to {high} over the {_range_name(advice)} range of price sensitivity"


def pays_sentence(advice: Advice) -> str:
    span, sensitivity = advice.doubt, advice.sensitivity
    assert span is not None and sensitivity is not None and advice.demand is not None
    basis = f"({footing(advice)}: {sensitivity.value:g}%)"
    if not advice.yearly_gain().mean > 0:
        return "The price limits forbid today's price, and this is the best that they allow."
    if span.pays_until is not None:
        return f"It pays as long as 10% dearer loses fewer than {span.pays_until:.3g}% of drivers {basis}."
    if span.pays_from is not None:
        return f"It pays as long as 10% dearer loses more than {span.pays_from:.3g}% of drivers {basis}."
    return f"It pays whatever share of drivers 10% dearer loses {basis}."


def _beside(advice: Advice, key: str) -> str:
    """An option against the advised one."""
    change = advice.options[key].percent_over(advice.options[advice.option]).mean
    name = option_words(key)
    if key == BOOKED and advice.demand:
        first = " and free sessions book first" if advice.demand.free_share >= NOTABLE_FREE_SHARE else ""
        name = f"bookings, if {flexibility(advice)}{first},"
    if not abs(change) >= 0.05:
        return f"{name} would earn the same"
    small = change < advice.settings.margin_percent
    if change < 0:
        return f"{name} would earn {-change:.1f}% less"
    return f"{name} would add only {change:.1f}%" if small else f"{name} may add {change:.1f}%, which was not shown"


def flexibility(advice: Advice) -> str:
    minutes = advice.settings.flex_minutes
    return f"drivers will move by {minutes} minutes" if minutes else "no driver will move to another time"


def _others_sentence(advice: Advice) -> str:
    """Why nothing more elaborate is advised; or for bookings, what they add."""
    options, later = advice.options, OPTIONS[OPTIONS.index(advice.option) + 1 :]
    if advice.option == BOOKED:
        rival = max((key for key in OPTIONS[:-1] if key in options), key=lambda key: options[key].value)
        gain = options[BOOKED].percent_over(options[rival]).mean
        assumed = f", if {flexibility(advice)}" if advice.demand else ""
        return f"That is {gain:.1f}% more than {option_words(rival)}{assumed}." if math.isfinite(gain) else ""
    closest = advice.runner_up(key for key in later if key != BOOKED)
    keys = [key for key in (closest, BOOKED) if key in later and key in options]
    return capital("; ".join(_beside(advice, key) for key in keys) + ".") if keys else ""


def next_step(advice: Advice) -> str:
    span = advice.doubt
    if span and span.trial_first:
        why = f"the gain could be a loss within the {_range_name(advice)} range"
        if span.from_assumption_alone:
            why = "the gain follows from the assumed sensitivity, and not from full chargers"
        if span.trial_weeks:
            return f"Next step: a price trial of {span.trial_weeks} weeks, since {why}."
        return f"Next step: a price trial, at a busier site or within wider price limits, since {why}."
    if span:
        return f"Next step: {'choose a booking system' if advice.option == BOOKED else 'set these prices'}."
    if footing(advice) == "measured":
        return "Next step: none. Look again when demand has grown."
    return "Next step: none, unless you doubt the assumed price sensitivity, which a price trial would measure."


def _cards(advice: Advice, option: Option) -> dict[str, tuple[str, str]]:
    """label: (figure, what follows it)"""
    cards = {}
    if not advice.price_assumed:
        cards["Mean price"] = number(option.mean_price, 2), f" {Units.of(advice).per_rate}"
    cards["Drivers served"] = drivers_a_day(option.served), " a day"
    if advice.options[advice.baseline].waited_share:
        wait = f", for {option.wait_min:.0f} min" if option.wait_min >= 0.5 else ""
        cards["Had to wait"] = f"{option.waited_share:.0%}", wait
    cards["Left, site full"] = drivers_a_day(option.lost), " a day"
    return cards


def _key_figures(advice: Advice) -> list[Figure]:
    new, old = (_cards(advice, advice.options[key]) for key in (advice.option, advice.baseline))
    before = "today" if advice.demand else "at the flat rate"
    unchanged = advice.option == advice.baseline
    return [(label, "".join(new[label]), "as now" if unchanged else f"{old[label][0]} {before}") for label in new]


def verdict(advice: Advice | None) -> Verdict:
    if advice is None:
        return NO_VERDICT
    if _why_no_advice(advice):
        return Verdict(headline(advice), "", ["Next step: check the levers and assumptions."], _key_figures(advice))
    changed, units = advice.option != advice.baseline, Units.of(advice)
    gain = f"{units.amount(advice.yearly_gain().mean)} a year" if changed else ""
    if changed and advice.price_assumed:
        gain += " at a placeholder price"
    first = pays_sentence(advice) if advice.doubt else ""
    if not changed:
        first = f"No change was shown to earn {advice.settings.margin_percent:g}% more {units.goal}."
    sentences = [first, _others_sentence(advice), next_step(advice) if advice.demand else ""]
    return Verdict(
        headline(advice), gain and f"{gain} ({gain_range(advice)})", list(filter(None, sentences)), _key_figures(advice)
    )


def option_name(advice: Advice, key: str) -> str:
    """Bookings are named after the policy that priced them."""
    other = key == BOOKED and advice.booked_policy not in (None, "mcts")
    return f"Bookings, {POLICY[advice.booked_policy or ''].name}" if other else OPTION[key].name
