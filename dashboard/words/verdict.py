"""The one action in words, for the screen, the command line and every report. It is decided in `pricing_core`."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from dashboard.words.accounts import covering_price_sentence, loss_sentence
from dashboard.words.booking_fee import break_even_sentence
from dashboard.words.drivers import movers_sentence, todays_drivers_sentence
from dashboard.words.fees import fees_words, form_sentence, terms_of
from dashboard.words.follow_up import follow_up_sentence, limit_sentence
from dashboard.words.names import option_words
from dashboard.words.options import (
    footing,
    others_sentence,
    pays_sentence,
    range_name,
    rates_words,
    unsure_gain,
)
from dashboard.words.review import change_words, yearly_range
from dashboard.words.trial_prices import turns_words
from dashboard.words.wording import Units, drivers_a_day, interval, number, price, rough, sentences
from pricing_core import Advice, Option
from pricing_core.advice import BOOKED, LONGEST_TRIAL_WEEKS, LOST, NEAREST, PREVIOUS, TODAY
from pricing_core.site import logged_price

Figure = tuple[str, str, str]  # label, figure, remark


@dataclass(frozen=True)
class Verdict:
    """The four answers in their order, and what follows them. Each makes sense alone, and none names a page."""

    headline: str  # what to charge
    gain: str  # what that does to the profit
    drivers: str  # the drivers lost
    risk: str  # what could go wrong, and when to go back
    next_step: str
    how_sure: list[str]  # the conditions on which the advice holds
    key_figures: list[Figure]

    @property
    def answers(self) -> list[tuple[str, str]]:
        """The answers that follow the headline, each with its label."""
        labelled = [("Profit", self.gain), ("Drivers", self.drivers), ("Risk", self.risk)]
        return [(label, text) for label, text in labelled if text]

    @property
    def sentences(self) -> list[str]:
        """All that follows the gain, ending with the next step."""
        return list(filter(None, [self.drivers, self.risk, *self.how_sure, self.next_step]))


NO_VERDICT = Verdict(
    headline="No advice can be given.",
    gain="",
    drivers="",
    risk="",
    next_step="The published instance needs the booked flat rate among the policies.",
    how_sure=[],
    key_figures=[],
)

# The reason to keep today's price: how the headline ends, and the next step.
_KEEP = {
    "unsuited": (
        "the model does not suit this site",
        "check the chargers and dates that were read, or pick another site",
    ),
    "no sales": ("nobody would charge", "check the levers and assumptions"),
    "no price covers energy": ("no price covers the energy cost", "check the energy cost and the price limits"),
    "little at stake": ("little is at stake", "load the next export when demand or costs have changed"),
    "cost unknown": (
        "a cut is not safe while the energy cost is unknown",
        "enter the energy cost, since a cut can raise revenue and lower profit",
    ),
    "vat unknown": (
        "a cut is not safe while the VAT rate is unknown",
        "enter the VAT rate, or 0 if there is none, since a cut looks better than it is while VAT counts as income",
    ),
    "beyond the evidence": (
        "a better one lies too far from the prices that were tried",
        "run a trial around today's price, which shows how drivers answer here",
    ),
    "no trial can tell": (
        f"no trial of {LONGEST_TRIAL_WEEKS} weeks here could tell a better one",
        "load an export with more sites, to run one trial across them all",
    ),
}
_CUT_NOT_SAFE = ("cost unknown", "vat unknown")


def _reason(advice: Advice) -> str:
    return advice.decision.reason if advice.decision else ""


def _set_headline(advice: Advice) -> str:
    if advice.followed == PREVIOUS:
        old = advice.tariff(PREVIOUS)
        review, fees = advice.review, ""
        if review and review.old_fees != review.new_fees:
            fees = f", with {fees_words(review.old_fees)}"
        return f"Go back to {'the bands from ' * bool(np.ptp(old))}{rates_words(advice, old)}{fees}."
    key, prices = advice.followed, advice.options[advice.followed].prices
    if prices is None:
        return "Take bookings, priced by MCTS." if key == BOOKED else f"Use {option_words(key)}."
    rates, today = rates_words(advice, prices), advice.tariff(TODAY)
    if key == NEAREST and np.ptp(prices):
        return f"Move today's bands to {rates}."
    if key in ("flat", NEAREST) and np.ptp(today):
        return f"Charge {rates} at all hours."
    if key in ("flat", NEAREST):
        return f"{'Raise' if prices.max() > today.max() else 'Lower'} the price to {rates}."
    return f"Post a live price, from {rates}." if key == "live" else f"Charge by time of day, from {rates}."


def headline(advice: Advice) -> str:
    reason, trial = _reason(advice), advice.decision and advice.decision.trial
    if advice.needs_vat:
        return "Enter the VAT rate, or 0 if there is none."
    if advice.action == "ask":
        return "Enter today's price, or the one that you would charge." if reason == "free" else "Enter today's price."
    if trial:
        return f"Run a price trial of {trial.weeks} weeks."
    if advice.follow_up and advice.follow_up.first_step:
        return f"{_set_headline(advice).removesuffix('.')}, as a first step."
    if advice.action == "set" or not advice.demand:
        return _set_headline(advice)
    today = advice.tariff(TODAY)
    why = f": {_KEEP[reason][0]}" if reason else ""
    if advice.followed == NEAREST:
        nearest = rates_words(advice, advice.tariff(NEAREST))
        return f"Keep as near to today's price as your limits allow, at {nearest}{why}."
    return f"Keep today's price{'s' * bool(np.ptp(today))} of {rates_words(advice, today)}{why}."


def gain_range(advice: Advice) -> str:
    """What stands beside the yearly gain."""
    if (ends := advice.yearly_gain_range()) is None:
        return interval(advice.yearly_gain(), 0)
    low, high = (number(rough(end), 0, True) for end in ends)
    return f"{low} to {high} over the {range_name(advice)} range of price sensitivity"


def _gain(advice: Advice) -> str:
    units, reason, trial = Units.of(advice), _reason(advice), advice.decision and advice.decision.trial
    if advice.needs_vat:
        return "The amounts in the file are without VAT, so the price that drivers pay is not known yet."
    if advice.action == "ask":
        state = "Charging is free" if reason == "free" else "The file shows no price"
        return f"{state}, so no gain can be put in money yet."
    if advice.followed == PREVIOUS:
        ends = np.multiply(advice.gain_ranges[PREVIOUS], advice.days_per_year)
        return f"{units.gain(advice.yearly_gain(PREVIOUS).mean)} a year ({yearly_range(*ends)})."
    if advice.action == "set" and advice.followed in advice.needs_going_rate:
        return unsure_gain(advice, advice.followed)
    if advice.action == "set":
        return f"{units.gain(advice.yearly_gain().mean)} a year ({gain_range(advice)})."
    if advice.at_stake is None or reason in ("no sales", "no price covers energy"):
        return ""
    at_stake = f"{units.gain(advice.at_stake, signed=False)} a year"
    if trial:
        cost = f"may cost up to {units.money_amount(trial.cost)} in all" if trial.cost >= 0.5 else "should cost nothing"
        expected = units.gain(advice.trial_worth or 0.0, signed=False)
        most = units.amount(advice.at_stake, signed=False)
        subject = "Here it" if trial.sites > 1 else "It"
        return f"{subject} is expected to add {expected} a year, and at most {most}. It {cost}."
    if reason == "little at stake":
        return f"No change could add more than {at_stake} within the {range_name(advice)} range of sensitivity."
    return f"Up to {at_stake} could be at stake{', if the model were right' * (reason == 'unsuited')}."


def _net_price_sentence(advice: Advice) -> str:
    assert advice.demand is not None
    net_price = price(round(logged_price(advice.demand, advice.settings) or 0, 3))
    return (
        f"The file shows {net_price} per kWh before VAT. The going rate, your price limits and any price that you type "
        "or post include VAT, so they cannot be compared with it until the rate is known."
    )


def _grounds(advice: Advice) -> str:
    """Why the best option is, or is not, to be set."""
    assert advice.decision is not None
    reason = advice.decision.reason
    best = advice.options[advice.option]
    span = advice.gain_by_sensitivity
    units = Units.of(advice)
    if advice.needs_vat:
        return _net_price_sentence(advice)
    if advice.action == "ask":
        return covering_price_sentence(advice)
    if (review := advice.review) and review.verdict == LOST and reason in ("go back", *_CUT_NOT_SAFE):
        share = f"{-review.percent.mean:.0f}% of " if review.percent else ""
        return f"The {change_words(review)} lost {share}{units.goal}, as measured in the log."
    if reason == "price limits":
        return "The price limits forbid today's price. This is the nearest that they allow."
    if reason == "unsuited":
        return f"No change is advised here, since {advice.decision.unsuited}."
    if reason == "first step":
        return f"{limit_sentence(advice)} {pays_sentence(advice)}"
    if reason == "part of the way":
        return f"A larger step may earn more, but could lose. {pays_sentence(advice)}"
    if advice.action == "set":
        return pays_sentence(advice)
    if not span or reason not in ("uncertain", "no trial can tell", "beyond the evidence", *_CUT_NOT_SAFE):
        return ""
    if advice.yearly_gain().mean <= 0:  # as the best that the price limits allow may be
        return ""
    what = option_words(advice.option)
    if advice.option == "flat" and best.prices is not None:
        what = rates_words(advice, best.prices)
    gain = units.amount(advice.yearly_gain().mean, signed=False)
    would = f"At the {footing(advice)} sensitivity, {what} would add {gain} a year"
    if span.low < 0:
        worst = units.amount(-span.low * advice.days_per_year, signed=False)
        return f"{would}, but could lose {worst} within the {range_name(advice)} range."
    return f"{would}."


def _stand_in(advice: Advice) -> str:
    if NEAREST not in advice.options or _reason(advice) in ("price limits", "go back"):
        return ""
    if advice.action in ("keep", "ask"):
        return ""
    nearest = rates_words(advice, advice.tariff(NEAREST))
    if advice.action == "trial":
        return f"The price limits forbid today's price, so charge {nearest} until then."
    return f"The price limits forbid today's price. These prices lose nowhere against the nearest allowed, {nearest}."


def _about_bookings(advice: Advice) -> str:
    """Nothing is said where charging is free, or where the model's figures mean little."""
    if _reason(advice) in ("free", "net amounts", "unsuited", "no sales", "no price covers energy"):
        return ""
    assert advice.beside_walk_ins is not None
    return break_even_sentence(advice.beside_walk_ins, advice.currency)


def _presumption(advice: Advice) -> str:
    if (
        advice.action == "ask"
        or _reason(advice) in ("unsuited", "no sales", "go back")
        or advice.objective == "utilization"
    ):
        return ""
    assert advice.sensitivity is not None
    today = advice.tariff(TODAY)
    if advice.presumed_sensitivity is None:
        return "At today's price, one more driver adds nothing."
    subject = "Today's prices are at their best level" if np.ptp(today) else f"{price(today.max())} is your best price"
    goal = " for revenue" * (advice.objective == "revenue")
    return f"{subject}{goal} only if 10% dearer would lose {advice.presumed_sensitivity:.0f}% of drivers."


def next_step(advice: Advice) -> str:
    trial = advice.decision and advice.decision.trial
    if advice.needs_vat:
        step = "enter the VAT rate"
    elif _reason(advice) == "cost unknown" and advice.settings.has_only_market_prices:
        step = "enter what you pay on top of market prices as the energy cost, since without it a cut looks too good"
    elif _reason(advice) == "cost unknown" and advice.settings.vat is None:
        step = "enter the energy cost and the VAT rate, since a cut can raise revenue and lower profit"
    elif advice.action == "ask":
        step = "enter the price" + ", and the cost of energy" * (not advice.settings.has_energy_cost)
    elif trial and trial.sites > 1:
        step = "plan it together with any other site that is advised a trial. If few are, it may need more weeks"
    elif trial:
        step = f"{turns_words(trial, terms_of(advice))}, then load the export"
    elif advice.action == "set":
        step = "set these prices"
    else:
        step = _KEEP[_reason(advice)][1]
    return f"Next step: {step}."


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
    new, old = (_cards(advice, advice.options[key]) for key in (advice.followed, advice.baseline))
    before = "today" if advice.demand else "at the flat rate"
    unchanged = advice.followed == advice.baseline
    return [(label, "".join(new[label]), "as now" if unchanged else f"{old[label][0]} {before}") for label in new]


def verdict(advice: Advice | None) -> Verdict:
    if advice is None:
        return NO_VERDICT
    grounds = [others_sentence(advice)]
    if advice.decision:
        grounds = [
            form_sentence(terms_of(advice), advice.unit) if advice.action != "ask" else "",
            _stand_in(advice),
            movers_sentence(advice),
            _about_bookings(advice),
            _presumption(advice),
            loss_sentence(advice) if not advice.needs_vat else "",
        ]
    gain = _gain(advice)
    if gain and advice.action != "ask":
        gain = sentences(gain, Units.of(advice).profit_note)
    return Verdict(
        headline=headline(advice),
        gain=gain,
        drivers=todays_drivers_sentence(advice),
        risk=sentences(_grounds(advice), follow_up_sentence(advice)) if advice.decision else "",
        next_step=next_step(advice) if advice.decision else "",
        how_sure=list(filter(None, grounds)),
        key_figures=_key_figures(advice),
    )
