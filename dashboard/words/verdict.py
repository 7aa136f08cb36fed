"""The one action in words, for the screen, the command line and every report. It is decided in `pricing_core`."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from dashboard.words.accounts import (
    NO_PROFIT,
    accounts_decimals,
    as_in_the_accounts,
    covering_price_sentence,
    loss_sentence,
    with_percent,
)
from dashboard.words.booking_fee import break_even_sentence
from dashboard.words.drivers import (
    movers_sentence,
    new_drivers_sentence,
    todays_drivers_sentence,
)
from dashboard.words.fees import fees_words, terms_of, tiers_sentence
from dashboard.words.follow_up import follow_up_sentence, limit_sentence
from dashboard.words.names import option_words
from dashboard.words.options import best_change_words, others_sentence, pays_sentence, range_words, unsure_gain
from dashboard.words.posted_prices import bills_by_fees, rates_words
from dashboard.words.review import change_words
from dashboard.words.sensitivity import presumption_sentence, sensitivity_sentence, site_of
from dashboard.words.trial_prices import turns_words
from dashboard.words.wording import Units, capital, interval, number, price, sentences, spaced
from pricing_core import Advice
from pricing_core.advice import BOOKED, LONGEST_TRIAL_WEEKS, LOST, NEAREST, PREVIOUS, TODAY
from pricing_core.site import logged_price

HOW_SURE = "How sure is this?"


@dataclass(frozen=True)
class Verdict:
    """The four answers in their order, and what follows them. Each makes sense alone, and none names a page."""

    headline: str  # the action, and no other
    charge: str  # what to charge, as far as the headline does not say it
    gain: str  # what that does to the profit
    drivers: str  # the drivers lost
    risk: str  # what could go wrong, and when to go back
    next_step: str
    how_sure: list[str]  # the conditions on which the advice holds

    @property
    def answers(self) -> list[tuple[str, str]]:
        """The four answers that follow the headline, each with its label."""
        labelled = [("Price", self.charge), ("Profit", self.gain), ("Drivers", self.drivers), ("Risk", self.risk)]
        return [(label, text) for label, text in labelled if text]

    @property
    def sentences(self) -> list[str]:
        """All that follows the headline, ending with the next step."""
        return list(filter(None, [self.charge, self.gain, self.drivers, self.risk, *self.how_sure, self.next_step]))

    @property
    def lines(self) -> list[str]:
        """As a command prints it."""
        lines = [self.headline, *(f"{label}: {text}" for label, text in self.answers), self.next_step]
        if self.how_sure:
            lines += [f"\n{HOW_SURE}", *(f"- {text}" for text in self.how_sure)]
        return list(filter(None, lines))


NO_VERDICT = Verdict(
    headline="No advice can be given.",
    charge="",
    gain="",
    drivers="",
    risk="",
    next_step="Simulate the flat rate too, since the research paper's example has no other price to compare with.",
    how_sure=[],
)

# The reason to keep today's price: how the headline ends, and the next step.
_KEEP = {
    "unsuited": (
        "the model does not suit this site",
        "check the chargers and dates that were read, or pick another site",
    ),
    "no sales": ("nobody would charge", "check the price limits, the closures and the other settings"),
    "no price covers energy": ("no price covers the energy cost", "check the energy cost and the price limits"),
    "little at stake": ("no other price would add much", "load the next export when demand or costs have changed"),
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
        "run a price trial around today's price, which shows how drivers here react to price",
    ),
    "no trial can tell": (
        f"no trial of {LONGEST_TRIAL_WEEKS} weeks here could find a better one",
        "load an export with more sites, to run one trial across them all",
    ),
}
_CUT_NOT_SAFE = ("cost unknown", "vat unknown")


def _reason(advice: Advice) -> str:
    return advice.decision.reason if advice.decision else ""


def _go_back_headline(advice: Advice) -> str:
    review = advice.review
    assert review is not None
    old = advice.tariff(PREVIOUS)
    rates = rates_words(advice, old, PREVIOUS)
    if np.ptp(old):
        rates = f"the old prices by time of day, from {rates}"
    if review.old_fees == review.new_fees or bills_by_fees(advice, PREVIOUS):
        return f"Go back to {rates}."
    return f"Go back to {rates}, with {fees_words(review.old_fees)}."


def _set_headline(advice: Advice) -> str:
    if advice.followed == PREVIOUS:
        return _go_back_headline(advice)
    key, prices = advice.followed, advice.options[advice.followed].prices
    if prices is None:
        return "Take bookings, priced by MCTS." if key == BOOKED else f"Use {option_words(key)}."
    rates, today = rates_words(advice, prices), advice.tariff(TODAY)
    if key == NEAREST and np.ptp(prices):
        return f"Move today's prices so that they run from {rates}."
    if key in ("flat", NEAREST) and np.ptp(today):
        return f"Charge {rates} at all hours."
    if key in ("flat", NEAREST):
        return f"{'Raise' if prices.max() > today.max() else 'Lower'} the price to {rates}."
    if key == "live":
        return f"Charge more as the site fills, from {rates}."
    return f"Charge by time of day, from {rates}."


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


def _net_price_sentence(advice: Advice) -> str:
    assert advice.demand is not None
    net_price = price(round(logged_price(advice.demand, advice.settings) or 0, 3))
    return (
        f"The export shows {net_price} per kWh before VAT. Rivals' prices, your price limits and any price that you "
        "charge include VAT, so they cannot be compared with it until the VAT rate is known."
    )


def _lost_sentence(advice: Advice) -> str:
    """Empty unless a change that lost is the ground of the advice."""
    review = advice.review
    if not (review and review.verdict == LOST and _reason(advice) in ("go back", *_CUT_NOT_SAFE)):
        return ""
    return f"The export shows that the {change_words(review)} lost {Units.of(advice).goal}."


def _why_these_prices(advice: Advice) -> str:
    """For prices that are to be set."""
    reason = _reason(advice)
    if reason == "go back":
        return _lost_sentence(advice)
    today = f"Today you charge {rates_words(advice, advice.tariff(TODAY))}."
    if reason == "price limits":
        return f"{today} Your price limits forbid that, and this is the nearest price that they allow."
    if NEAREST in advice.options:
        nearest = rates_words(advice, advice.tariff(NEAREST))
        today += f" Your price limits forbid that, and the new prices earn no less than the nearest allowed, {nearest}."
    if reason == "first step":
        return f"{today} {limit_sentence(advice)}"
    if reason == "part of the way":
        return f"{today} A larger change may earn more, but it could also lose money."
    return today


def _charge(advice: Advice) -> str:
    assert advice.decision is not None
    reason, trial = advice.decision.reason, advice.decision.trial
    if advice.needs_vat:
        return _net_price_sentence(advice)
    if advice.action == "ask":
        state = "Charging is free today" if reason == "free" else "The export shows no price"
        return sentences(f"{state}, so there is no price to start from.", covering_price_sentence(advice))
    terms = terms_of(advice)
    standing = NEAREST if NEAREST in advice.options else TODAY
    rates = rates_words(advice, advice.tariff(standing))
    if trial:
        until = f"Until it starts, keep charging {rates}."
        if standing == NEAREST:
            until = f"Your price limits forbid today's price, so charge {rates} until it starts."
        text = f"{capital(turns_words(trial, terms))}, to measure how drivers react to price. {until}"
    elif advice.action == "set":
        text = _why_these_prices(advice)
    elif reason == "unsuited":
        text = f"Keep charging {rates}. No change is advised here, since {advice.decision.unsuited}."
    else:
        text = sentences(f"Keep charging {rates}.", _lost_sentence(advice))
    if tiers := tiers_sentence(terms):
        return f"{text} {tiers} It moves by the same percent as the prices shown here."
    return text


def _todays_earnings(advice: Advice) -> str:
    today = advice.accounts[TODAY]
    assert today.revenue is not None and today.profit is not None
    if not advice.settings.has_energy_cost:
        return f"Today's prices bring {as_in_the_accounts(advice, today.revenue)} of revenue a year."
    if today.profit < 0:
        return loss_sentence(advice)
    return f"Today's prices make a profit of {as_in_the_accounts(advice, today.profit)} a year."


def _from_and_to(advice: Advice, line: str) -> str:
    """A line of the accounts, today and as advised, rounded as their table is."""
    decimals = accounts_decimals(advice)
    old, new = (round(getattr(advice.accounts[key], line), decimals) for key in (TODAY, advice.followed))
    return f"from {number(old, 0)} to {number(new, 0)}{spaced(advice.currency)}"


def _gain_of_new_prices(advice: Advice) -> str:
    units, key = Units.of(advice), advice.followed
    if key in advice.needs_going_rate:
        return sentences(unsure_gain(advice, key), loss_sentence(advice))
    gain = advice.yearly_gain(key).mean
    moves = "rise" if gain >= 0 else "fall"
    amount = with_percent(f"{units.amount(abs(gain), signed=False)} a year", advice, key)
    text = f"{capital(units.goal)} would {moves} by about {amount}"
    if not advice.accounts:
        return f"{text}."
    text += "." if advice.objective == "utilization" else f", {_from_and_to(advice, advice.objective)}."
    if advice.objective != "profit" and advice.settings.has_energy_cost:
        text += f" Profit would go {_from_and_to(advice, 'profit')} a year."
    return sentences(text, loss_sentence(advice))


def _gain(advice: Advice) -> str:
    units = Units.of(advice)
    if advice.needs_vat:
        return "No gain can be worked out until the price that drivers pay with VAT is known."
    if advice.action == "ask":
        return sentences(loss_sentence(advice), "No gain can be put in money until a price has been entered.")
    if advice.demand is None:
        return _gain_of_new_prices(advice) if advice.action == "set" else ""
    if advice.action == "set":
        text = _gain_of_new_prices(advice)
    else:
        text = _todays_earnings(advice)
    if advice.action == "trial" and advice.trial_worth is not None:
        worth = units.gain(advice.trial_worth, signed=False)
        text += f" Setting the price by the trial's result is expected to add {worth} a year."
    return sentences(text, units.profit_note if advice.settings.has_energy_cost else NO_PROFIT)


def _drivers(advice: Advice) -> str:
    today = todays_drivers_sentence(advice)
    if advice.action == "set":
        return f"{today} {new_drivers_sentence(advice)}"
    if _reason(advice) == "free":
        return f"{today} Once you charge for it, you may lose half of the drivers who come for free charging."
    if advice.action != "trial":
        return today
    _, lost, _ = site_of(advice).todays_sensitivity
    return f"{today} We expect a price 10% higher to lose {lost:g}% of drivers, and the trial will check that."


def _untried_change(advice: Advice) -> str:
    """What the best prices might do if they were set now, against the advice. Empty if they would gain nothing."""
    if advice.gain_by_sensitivity is None or advice.at_stake is None or advice.yearly_gain().mean <= 0:
        return ""
    return f"{best_change_words(advice)} could bring anything from {range_words(advice, advice.option)}"


def _risk_of_new_prices(advice: Advice) -> str:
    key = advice.followed
    span = f"The change in {Units.of(advice).goal} could be anything from {range_words(advice, key)}."
    if key == PREVIOUS:
        return f"{span} It assumes that the lost drivers come back, so check a new export after a month or two."
    if key == NEAREST:
        return f"{span} You cannot go back to today's price while your price limits forbid it."
    return sentences(span, follow_up_sentence(advice))


def _risk_of_a_trial(advice: Advice) -> str:
    assert advice.decision is not None and advice.decision.trial is not None
    cost = advice.decision.trial.cost
    costs = f"may cost up to {Units.of(advice).money_amount(cost)} in all" if cost >= 0.5 else "should cost nothing"
    text = f"The trial {costs}, and you go back to today's prices when it ends."
    if NEAREST in advice.options:
        text = f"The trial {costs}, and you go back to the nearest allowed price when it ends."
    if change := _untried_change(advice):
        return f"{text} Without a trial, {change}."
    return text


def _risk_of_keeping(advice: Advice) -> str:
    reason = _reason(advice)
    text = "No price changes, so there is nothing to undo."
    if advice.at_stake is None or reason in ("no sales", "no price covers energy"):
        return text
    text += f" You may be missing a gain of up to {Units.of(advice).gain(advice.at_stake, signed=False)} a year"
    return f"{text}, if the model were right." if reason == "unsuited" else f"{text}."


def _risk(advice: Advice) -> str:
    if advice.decision is None:
        noise = f"Chance in the simulation leaves the yearly gain unsure ({interval(advice.yearly_gain(), 0)})."
        return noise if advice.action == "set" else ""
    if advice.action == "ask":
        missing = "the VAT rate" if advice.needs_vat else "a price"
        return f"No change is advised yet, so there is nothing to undo. The risk can be told once {missing} is known."
    if advice.action == "set":
        return _risk_of_new_prices(advice)
    if advice.action == "trial":
        return _risk_of_a_trial(advice)
    return _risk_of_keeping(advice)


def _about_bookings(advice: Advice) -> str:
    """Nothing is said where charging is free, or where the model's figures mean little."""
    if _reason(advice) in ("free", "net amounts", "unsuited", "no sales", "no price covers energy"):
        return ""
    assert advice.beside_walk_ins is not None
    return break_even_sentence(advice.beside_walk_ins, advice.currency)


def _about_the_best_prices(advice: Advice) -> list[str]:
    """When they pay, and what is at stake where they are not to be set yet."""
    said = []
    if advice.action == "keep" and (change := _untried_change(advice)):
        said.append(f"{capital(change)}.")
    if advice.gain_by_sensitivity and advice.followed != NEAREST:
        said.append(pays_sentence(advice))
    if advice.option in advice.needs_going_rate:
        said.append(
            "Nobody has entered what rivals nearby charge (the going rate), so the top of the range allows for their "
            "being far dearer than you. Entering it narrows the range."
        )
    if advice.action == "trial" and advice.at_stake is not None:
        most = Units.of(advice).gain(advice.at_stake, signed=False)
        said.append(
            f"The trial may point to other prices than any shown here. The most that is at stake, with the prices that "
            f"suit its most favourable result, is {most} a year."
        )
    return said


def _how_sure(advice: Advice) -> list[str]:
    if advice.decision is None:
        return [others_sentence(advice)]
    reason = advice.decision.reason
    if advice.action == "ask" or reason in ("unsuited", "no sales"):
        return [_about_bookings(advice)]
    if reason == "go back":
        measured = "The gain is measured from the export, by comparing the weeks before and after the last change."
        return [f"{measured} Anything else that changed here on that date is counted with it.", _about_bookings(advice)]
    return [
        sensitivity_sentence(advice),
        *_about_the_best_prices(advice),
        presumption_sentence(advice) if advice.objective != "utilization" else "",
        movers_sentence(advice),
        _about_bookings(advice),
    ]


def next_step(advice: Advice) -> str:
    trial = advice.decision and advice.decision.trial
    if advice.needs_vat:
        step = "enter the VAT rate"
    elif _reason(advice) == "cost unknown" and advice.settings.has_only_market_prices:
        step = "enter what you pay on top of market prices as the energy cost, since without it a cut looks too good"
    elif _reason(advice) == "cost unknown" and advice.settings.vat is None:
        step = "enter the energy cost and the VAT rate, since a cut can raise revenue and lower profit"
    elif advice.action == "ask":
        step = "enter the price" if advice.settings.has_energy_cost else "enter the price and the energy cost"
    elif trial and trial.sites > 1:
        step = "plan the trial together with your other sites that need one. If few do, it may take more weeks"
    elif trial:
        step = "run the trial, and load a new export when it ends"
    elif advice.action == "set":
        step = "set these prices"
    else:
        step = _KEEP[_reason(advice)][1]
    return f"Next step: {step}."


def verdict(advice: Advice | None) -> Verdict:
    if advice is None:
        return NO_VERDICT
    return Verdict(
        headline=headline(advice),
        charge=_charge(advice) if advice.decision else "",
        gain=_gain(advice),
        drivers=_drivers(advice),
        risk=_risk(advice),
        next_step=next_step(advice) if advice.decision else "",
        how_sure=list(filter(None, _how_sure(advice))),
    )
