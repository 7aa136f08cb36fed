"""The price sensitivity in words. It is always given at today's price, though it may have been measured at another."""

from __future__ import annotations

from pricing_core import Advice
from pricing_core.site import Site


def site_of(advice: Advice) -> Site:
    assert advice.demand is not None and advice.given_settings is not None
    return Site(advice.demand, advice.given_settings)


def sensitivity_in_words(site: Site) -> str:
    """It explains the term too, so it can be the first that a page or a slide says of it."""
    low, value, high = site.todays_sensitivity
    lost = f"a price 10% higher than today's would lose {value:g}% of drivers"
    span = f"The true figure could be anywhere from {low:g}% to {high:g}%."
    if site.sensitivity.measured:
        return f"The price sensitivity has been measured: {lost}. {span}"
    rivals = ""
    if site.going_rate is not None:
        rivals = f"with rivals nearby charging {site.given.going_rate:.2f} (the going rate), "
    return f"The price sensitivity has not been measured, so we assume that {rivals}{lost}. {span}"


def sensitivity_sentence(advice: Advice) -> str:
    return sensitivity_in_words(site_of(advice))


def presumption_sentence(advice: Advice) -> str:
    """What drivers would have to be like for today's price to be the best one, and what follows from that."""
    presumed = advice.presumed_sensitivity
    if presumed is None:
        return "At today's price one more driver adds nothing, so a lower price cannot pay."
    low, _, high = site_of(advice).todays_sensitivity
    best = "bring the most revenue" if advice.objective == "revenue" else "be the best"
    if presumed > high:
        follows = "That is more than we think likely, so today's price is probably too low."
    elif presumed < low:
        follows = "That is fewer than we think likely, so today's price is probably too high."
    else:
        follows = "That is possible, so today's price may already be about right."
    return f"Today's price would {best} only if a price 10% higher lost {presumed:.0f}% of drivers. {follows}"
