"""A first step in words: why it goes no further, when to look again, and when to go back."""

from __future__ import annotations

import numpy as np

from dashboard.words.posted_prices import rates_words
from dashboard.words.wording import number, price
from pricing_core import Advice
from pricing_core.site import BEYOND, Site

_FEW_SESSIONS = 20  # a day, below which a whole session is too coarse a step


def limit_sentence(advice: Advice) -> str:
    """Why the prices to set are lower than the best ones."""
    assert advice.follow_up is not None and advice.demand is not None
    highest = advice.follow_up.highest_in_log
    site = Site(advice.demand, advice.settings)
    if site.has_going_rate and site.rate_at(1.0) > (1 + BEYOND) * highest:
        limit = f"the going rate of {price(advice.settings.going_rate or 0)} that rivals nearby charge"
    else:
        paid = rates_words(advice, np.array([round(highest, 3)]))
        limit = f"{BEYOND:.0%} above the highest price that drivers have paid here ({paid})"
    return f"Higher prices may earn more, but a first step goes no further than {limit}."


def follow_up_sentence(advice: Advice) -> str:
    """Empty unless new prices are to be set."""
    if (follow_up := advice.follow_up) is None:
        return ""
    look = f"Look again after {follow_up.look_again_weeks} weeks"
    if follow_up.go_back_sessions is None:
        return f"{look}. Today's prices lose money on each session, so no fall in sessions is a reason to go back."
    digits = 1 if follow_up.close_call or follow_up.sessions_expected < _FEW_SESSIONS else 0
    worse = "keep the chargers less busy" if advice.objective == "utilization" else "earn less"
    go_back = (
        f"{look}, and go back if fewer than {number(follow_up.go_back_sessions, digits)} drivers a day charge, "
        f"because the new prices then {worse} than today's."
    )
    if not follow_up.close_call:
        return go_back
    return (
        f"{go_back} That is so near the {number(follow_up.sessions_expected, digits)} that we expect that chance alone "
        "can take the count there, so check a new export first."
    )
