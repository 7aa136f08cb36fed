"""The action for one of many sites, with no more work than it takes to be sure of it.

1. A rough look, on an eighth of the drivers. It settles a site where the action is to ask, one that the model does not
   suit, and one whose best prices are far from safe.
2. The same drivers as `advise` draws, so that prices to set are the very same, without the figures that only explain.
3. Everything, where bookings or varying prices that were not tuned could tip the action.
"""

from __future__ import annotations

from pricing_core.advice.comparison import SiteComparison
from pricing_core.advice.decide import advice_from, bookings_could_win, decided
from pricing_core.advice.options import NEAREST, OPTIONS, TODAY
from pricing_core.advice.result import Advice
from pricing_core.advice.suitability import why_unsuited
from pricing_core.booked import Problem, SiteMarket, dynamic_policy
from pricing_core.walk_in import varying_gain_percent
from pricing_core.workers import Progress, Workers

_ROUGH = 0.12
_BLUR = 0.02  # how far off a rough least gain may be, as a share of today's objective
_BLUR_OF_GAIN = 0.5  # and of the gain, where the prices are rough too
_CROWDED, _NEVER_FULL = 0.35, 0.01  # drivers lost for each one served
_HIGH_COST = 0.62  # of the price. With energy so dear, a rise is always near to safe, and a rough look would be wasted


def _advice(problem: Problem, workers: Workers, effort: float) -> tuple[SiteComparison, Advice]:
    comparison = SiteComparison(problem, workers, None, effort, screening=True)
    return comparison, advice_from(comparison, comparison.settled() if effort == 1 else comparison.options())


def _near_to_safe(advice: Advice) -> bool:
    today = advice.options[TODAY]
    worth_having = advice.settings.margin_percent / 100 * abs(today.value)
    gains = {key: advice.options[key].value - today.value for key in OPTIONS[1:] if key in advice.options}
    blur_of_gain = 0.0 if any(advice.settings.energy_cost) else _BLUR_OF_GAIN
    return any(
        gain > worth_having / 3 and advice.gain_ranges[key][0] > -_BLUR * abs(today.value) - blur_of_gain * gain
        for key, gain in gains.items()
    )


def _bookings_matter(comparison: SiteComparison, advice: Advice) -> bool:
    """They gain only by turning away fewer, which takes a crowded site or drivers who will move."""
    best, settings = advice.options[advice.option], advice.settings
    crowded = best.lost > (_NEVER_FULL if settings.flex_minutes else _CROWDED) * best.served
    crowded |= varying_gain_percent(best.lost, best.served, comparison.site.chargers) > 2 * settings.margin_percent
    return bool(crowded and dynamic_policy(settings.policies) and bookings_could_win(comparison, advice.options))


def _untuned_prices_matter(advice: Advice) -> bool:
    """Whether the little that varying prices add could make the gain, or the stake, worth having."""
    today, flat = advice.options.get(NEAREST, advice.options[TODAY]), advice.options["flat"]
    if advice.options["live"].value != flat.value or flat.lost < _NEVER_FULL * flat.served:
        return False
    worth_having = advice.settings.margin_percent / 100 * abs(today.value)
    within_reach = varying_gain_percent(flat.lost, flat.served, advice.settings.chargers or 1) / 100 * abs(today.value)
    stake, gain = (advice.at_stake or 0) / advice.days_per_year, flat.value - today.value
    least_standing = advice.gain_ranges.get(NEAREST, (0.0, 0.0))[0]
    nearly_safe = advice.gain_ranges["flat"][0] - least_standing > -within_reach and gain > 0
    return any(0 <= worth_having - each < within_reach for each in (stake, *[gain] * nearly_safe))


def screened(problem: Problem, workers: Workers, progress: Progress | None = None) -> Advice:
    """The advice of `advise`, whose figures are rougher where no prices are to be set, and which explains less."""
    assert isinstance(problem.market, SiteMarket)
    site = problem.market.site
    if site.price_assumed or site.needs_vat or why_unsuited(site.fitted):
        return _advice(problem, workers, _ROUGH)[1]
    cheap_energy = min(site.settings.energy_cost) < _HIGH_COST * site.recorded_price
    anchored_elsewhere = site.response.anchor_rate != site.today_rate or site.sensitivity.measured
    look_first = cheap_energy and site.today_allowed and not (anchored_elsewhere or site.changed_since)
    comparison, advice = _advice(problem, workers, _ROUGH if look_first else 1)
    if look_first and (advice.action == "set" or _near_to_safe(advice)):
        comparison, advice = _advice(problem, workers, 1)
    if _bookings_matter(comparison, advice) or _untuned_prices_matter(advice):
        return advice_from(*decided(problem, workers, progress))
    return advice
