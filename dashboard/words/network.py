"""The actions at all the sites of an export, in words."""

from __future__ import annotations

from collections.abc import Iterator
from statistics import median

import pandas as pd

from dashboard.words.names import option_words
from dashboard.words.posted_prices import rates_words
from dashboard.words.wording import Units, capital, counted, listed, not_entered_sentence, number, rough
from pricing_core import Advice
from pricing_core.studies import Network

ACTION_NAMES = {"set": "Set prices", "trial": "Run a trial", "ask": "Enter a figure", "keep": "Keep the price"}
_ODD_PRICE = 20
_REASONS = {
    "no price": "Enter today's price, since the export shows none",
    "free": "Charging is free, so enter a price to try",
    "net amounts": "Enter the VAT rate, since the amounts are without VAT",
    "unsuited": "Our model does not suit this site",
    "cost unknown": "The energy cost is unknown",
    "vat unknown": "A lower price cannot be judged without the VAT rate",
    "no trial can tell": "A price trial here would show too little",
    "beyond the evidence": "A better price would be too far from any that was tried",
}


def why_words(advice: Advice) -> str:
    """The prices to set, or else the reason for the action."""
    assert advice.decision is not None
    key, reason = advice.followed, advice.decision.reason
    if trial := advice.decision.trial:
        return "Together with other sites" if trial.sites > 1 else f"For {trial.weeks} weeks"
    if advice.action != "set":
        return _REASONS.get(reason, capital(reason))
    if advice.options[key].prices is None:
        return capital(option_words(key))
    start = {
        "previous": "Back to ",
        "time-of-day": "By time of day, ",
        "live": "By how full the site is, ",
        "nearest": "Within your price limits, ",
    }.get(key, "")
    prices = start + rates_words(advice, advice.tariff(key), key)
    if advice.follow_up and advice.follow_up.first_step:
        return f"{prices}, as a first step"
    return prices


def _amounts(totals: pd.DataFrame, column: str, signed: bool) -> str:
    """One for each currency and objective."""
    rows = totals.to_dict("records")
    return listed([Units(r["currency"] or "", "kWh", r["objective"]).gain(r[column], signed) for r in rows])


def _range(totals: pd.DataFrame) -> str:
    ends = zip(totals["set_gain_low"], totals["set_gain_high"], strict=True)
    return listed([" to ".join(number(rough(end), 0, True) for end in pair) for pair in ends])


def trial_findings(network: Network) -> Iterator[str]:
    """What a trial across the sites showed, for each speed that had one."""
    for found in network.sensitivities.values():
        span = (
            f"On average across the sites, at the prices of the trial, a price 10% higher loses {found.value:g}% of "
            f"drivers. The true figure could be anywhere from {found.low:g}% to {found.high:g}%."
        )
        yield f"{span} {found.basis}" if found.measured else found.basis


def _asking(reasons: set[str], where: str) -> str:
    if "net amounts" not in reasons:
        return f"Enter a price at {where}: without one, no gain can be put in money."
    if len(reasons) == 1:
        return f"Enter the VAT rate at {where}: the amounts in the file are without VAT."
    return f"Enter a price or the VAT rate at {where}, as the table says: until then, no gain can be put in money."


def odd_prices_sentence(network: Network) -> str:
    """Names the sites whose price is so far above the others' that it was probably given in cents."""
    priced = {name: advice for name, advice in network.advice.items() if not advice.price_assumed}
    odd = []
    for name, advice in priced.items():
        others = [
            other.settings.price or 0.0
            for other in priced.values()
            if other is not advice and other.settings.currency == advice.settings.currency
        ]
        if others and (advice.settings.price or 0.0) > _ODD_PRICE * median(others) > 0:
            odd.append(name)
    if not odd:
        return ""
    return (
        f"Check the price at {listed(odd)}, which is over {_ODD_PRICE} times that of your other sites. "
        "If it was given in cents or pence, the amounts here are far too high."
    )


def profit_note(network: Network) -> str:
    """What the sites' profits leave out, at some of them or at all."""
    profits = [each for each in network.advice.values() if each.objective == "profit" and each.action != "ask"]
    missing = [Units.of(each).not_entered for each in profits]
    note = not_entered_sentence({name for names in missing for name in names})
    if len(set(missing)) > 1:
        return f"{note.removesuffix('.')} at every site."
    return note


def action_sentences(network: Network) -> Iterator[str]:
    """What to do at how many sites. Only prices that are to be set count as a gain."""
    by_action = network.by_action()
    rows = network.table.assign(place=[network.groups[name].site for name in network.table["site"]])
    everywhere = rows["place"].nunique(dropna=False)
    for place, action in enumerate(action for action in ACTION_NAMES if action in set(by_action["action"])):
        totals = by_action[by_action["action"] == action]
        count = rows["place"][rows["action"] == action].nunique(dropna=False)
        where = counted(count, "site") if place else f"{count:,} of {counted(everywhere, 'site')}"
        if count == everywhere:
            where = f"all {count:,} sites" if count > 1 else "the one site"
        if action == "set":
            yield f"Set new prices at {where}, for {_amounts(totals, 'set_gain', True)} a year."
            yield f"That could be anything from {_range(totals)}."
        elif action == "trial":
            expected, most = (_amounts(totals, column, False) for column in ("trial_worth", "at_stake"))
            yield f"Run a price trial at {where}: it is expected to add {expected} a year, and at most {most}."
            yield "In a price trial, a lower and a higher price take turns, to show how many drivers a rise loses."
        elif action == "ask":
            yield _asking(set(rows["reason"][rows["action"] == action]), where)
        else:
            yield f"Keep today's price at {where}."
    if len(rows) > everywhere:
        yield "Where a site has rapid and slow chargers, each kind has its own row and action."
