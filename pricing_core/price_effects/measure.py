"""Which trial or change of price in a log can be measured, or why none can."""

from __future__ import annotations

import math
from functools import partial
from itertools import compress

import numpy as np

from pricing_core.price_effects.curve import Contrast, Unmeasured
from pricing_core.price_effects.record import Sensitivity
from pricing_core.price_effects.step import Weeks, also_stepped, step_of
from pricing_core.price_effects.trial import TrialDays, fit_trial, held_for_long, session_sizes
from pricing_core.price_effects.weeks import SiteLog, weeks_around
from pricing_core.tariffs import SAME_RATE, Sides, Timeline

_MOST_TRIED = 4  # changes, from the latest back
_FEWEST_WEEKS, _MOST_WEEKS = 4, 12  # on each side of one
_FEWEST_A_DAY = 4.0  # with fewer sessions, days with none would hide a price that changes daily


def measured(log: SiteLog) -> Sensitivity:
    """From the latest trial that can be measured, or else the latest change. Failing all, the first one's reason."""
    timeline = log.charges.timeline
    attempts = [partial(_trial, log, trial) for trial in timeline.trials[::-1][:_MOST_TRIED]]
    attempts += [partial(_step, log, sides) for sides in _moves(timeline)[::-1][:_MOST_TRIED]]
    reasons = []
    for attempt in attempts:
        try:
            return attempt()
        except Unmeasured as reason:
            reasons.append(str(reason))
    return Sensitivity.assumed(reasons[0] if reasons else _no_change(timeline))


def _moves(timeline: Timeline) -> list[Sides]:
    """The changes that moved what an ordinary session costs."""
    prices = [[timeline.prices[side][-1] for side in sides] for sides in timeline.changes]
    return list(compress(timeline.changes, (not math.isclose(*pair, rel_tol=SAME_RATE) for pair in prices)))


def _no_change(timeline: Timeline) -> str:
    prices = timeline.prices
    if not np.any(prices > 0):
        return "The file shows no price."
    if len(set(prices[prices >= 0])) > 1:
        return "The price differed only briefly or slightly, which cannot show how drivers react to it."
    if timeline.average.any():
        return (
            "The price made no lasting change. Rates that vary with the time of day, the cost of energy, the driver or "
            "the stay do not show how drivers react, because those things affect demand too."
        )
    return "The price never changed."


def _in_words(log: SiteLog, days: np.ndarray) -> str:
    date = log.date(int(days.argmax()))
    return f"{date.day} {date:%B %Y}"


def _trial(log: SiteLog, days: np.ndarray) -> Sensitivity:
    timeline, paying, (seen, usual) = log.charges.timeline, log.charges.answering, log.starts([days])
    day, prices = timeline.bills.day[paying], np.where(days, timeline.prices, np.nan)
    shown = held_for_long(prices[days]) or timeline.typed[days].all()
    if not seen.any() or not (shown or np.sum(usual[day] > 0) >= _FEWEST_A_DAY * np.count_nonzero(usual)):
        raise Unmeasured("Prices took turns, but with too few paying drivers a day to show their effect.")
    sizes = session_sizes(log.charges.sessions["energy_kwh"].to_numpy(float)[paying], np.zeros(len(day)))
    total, count = (np.bincount(day, each, len(days)) for each in (sizes, None))
    rises = np.log(prices) / math.log(1.1)
    fit = fit_trial(TrialDays(seen[None], usual[None], (total / count.clip(1))[None], rises[None], np.zeros(1, int)))
    tried, (effect, variance) = prices[usual > 0], fit.pool.mean
    contrast = Contrast(float(tried.min()), float(tried.max()))
    between = f"between {contrast.cheap:.4g} and {contrast.dear:.4g} {_unit(timeline, days)}"
    what = f"{len(tried)} days from {_in_words(log, days)} that took turns {between}"
    basis = f"Measured on {what}, allowing for full chargers, weekday, season and the neighbouring days' prices."
    too_wide = f"The {what} are too few to tell the price's effect from chance. A longer trial would."
    margin = fit.quantile * math.sqrt(variance)
    return contrast.measure(effect * contrast.rises, margin * contrast.rises, " ".join([basis, *fit.remarks]), too_wide)


def _unit(timeline: Timeline, days: np.ndarray) -> str:
    if timeline.indexed:
        return "percent of today's price"
    return "per kWh with the fees" if timeline.markups[days].any() else "per kWh"


def _step(log: SiteLog, sides: Sides) -> Sensitivity:
    timeline, when = log.charges.timeline, _in_words(log, sides.after)
    earlier, later = (float(timeline.prices[side][-1]) for side in sides)
    if not (earlier and later):
        move = "began" if later else "ended"
        raise Unmeasured(f"Fees {move} on {when}. A move between free and paid says nothing about a rise of 10%.")
    what = f"from {earlier:.4g} to {later:.4g} {_unit(timeline, sides.before | sides.after)} on {when}"
    try:
        effect, margin, against = _step_effect(log, sides, rose=later > earlier)
    except Unmeasured as reason:
        raise Unmeasured(f"The price went {what}, but {reason}.") from None
    return Contrast(min(earlier, later), max(earlier, later)).measure(
        effect,
        margin,
        f"Measured from the change {what}, against {against}, allowing for full chargers. "
        "Anything else that changed only here at that time is counted with it.",
        f"The price went {what}, but chance or the season could explain what demand did.",
    )


def _step_effect(log: SiteLog, sides: Sides, rose: bool) -> tuple[float, float, str]:
    """The log ratio of demand at the cheaper price to that at the dearer, its margin, and the other sites in words."""
    timeline, shocked = log.charges.timeline, "the season or a local event could explain what demand did"
    week = (np.arange(len(log.used)) - sides.after.argmax()) // 7
    near = [side & (week >= -_MOST_WEEKS) & (week < _MOST_WEEKS) for side in sides]
    if (fewest := min(side.sum() for side in near)) < 7 * _FEWEST_WEEKS:
        raise Unmeasured(f"the file has only {fewest} days on one side of that, and needs {7 * _FEWEST_WEEKS}")
    if log.others is None:
        raise Unmeasured(f"with no other site to compare, {shocked}")
    cheap, dear = near if rose else near[::-1]
    as_billed = not timeline.typed[cheap | dear].any() and timeline.fees_on(cheap) == timeline.fees_on(dear)
    if as_billed and not timeline.bills.tariff_differs(cheap, dear):
        raise Unmeasured("only as an average: the rates did not all move alike")
    answering, day = log.charges.answering, timeline.bills.day
    others, paying = (np.bincount(day, each, len(cheap)) for each in (~answering, answering))
    fewer, more = sorted(others[side].mean() for side in near)
    if more - fewer > max(0.25 * more, 0.05 * paying[cheap].mean()):
        raise Unmeasured("the number of free or contract sessions changed too")

    change, priced = weeks_around(log, sides, _MOST_WEEKS, _MOST_WEEKS)
    weeks = Weeks.of(change, "starts")
    if min(weeks.after.sum(), (~weeks.after).sum()) < _FEWEST_WEEKS:
        resized = change.days_left_out >= 7
        raise Unmeasured("the number of chargers in use changed too" if resized else "too few weeks can be compared")
    if not change.other_sites:
        raise Unmeasured(f"no other site stayed open at one price, so {shocked}")
    if also_stepped(weeks):
        raise Unmeasured("demand also moved against the other sites while the price stood still")
    step = step_of(change, weeks).log_ratio
    effect, margin = -step.mean if rose else step.mean, step.high - step.mean
    if not priced and effect < 1.5 * margin:
        raise Unmeasured("demand moved much as at the other sites, whose prices may have changed too")
    sites = "1 other site" if change.other_sites == 1 else f"{change.other_sites} other sites"
    return effect, margin, f"{sites} whose price {'stayed' if priced else 'is taken to have stayed'}"
