"""When to go back from a scenario's prices to today's, by the rule that the advice follows for its own."""

from __future__ import annotations

from pricing_core.advice import FollowUp, draw_batch, follow_up_for
from pricing_core.site import AS_ASSUMED
from pricing_core.studies.scenarios import ScenarioComparison, ScenarioYear
from pricing_core.walk_in import WalkInSite

_OF_THE_RATES = {"own_tariff", "flat_price"}


def scenario_follow_up(found: ScenarioComparison, year: ScenarioYear) -> FollowUp | None:
    """None unless the scenario gains by its rates alone, and that gain is counted in the objective."""
    advice = found.advice
    scenario = year.scenario
    if advice.demand is None or advice.price_assumed or advice.objective != found.measure:
        return None
    changes_more = scenario.more_chargers or year.bookings or set(scenario.changed) - _OF_THE_RATES
    if changes_more or year.change <= 0:
        return None
    if scenario.prices == "advised":
        return advice.follow_up
    site = WalkInSite(advice.demand, year.settings)
    walk_ins = draw_batch(site, 0, AS_ASSUMED)
    return follow_up_for(site, walk_ins, found.today.option, year.option, year.change / advice.days_per_year)
