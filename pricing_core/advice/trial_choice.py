"""Which trial to advise: one at the site or one across the network, and for how long."""

from __future__ import annotations

import math

from scipy import special

from pricing_core.advice.trial import (
    LONGEST_TRIAL_WEEKS,
    SiteTrial,
    TrialPlan,
    can_tell,
    fewest_weeks,
    narrows,
    next_monday,
    own_order,
    usual_weeks,
)
from pricing_core.advice.trial_margin import TrialNoise
from pricing_core.errors import InputError
from pricing_core.price_effects import LEAST_BETWEEN, Contrast, NetworkOutlook
from pricing_core.site import Site


def network_margin(outlook: NetworkOutlook, prices: Contrast, weeks: int, at_a_site: bool = False) -> float:
    """In points of sensitivity. A site's own is wider than the network's, since sites differ."""
    spare = max(2, (outlook.sites - 1) * (weeks // 2 - 1))
    variance = outlook.variance / (weeks - weeks % 2) + at_a_site * LEAST_BETWEEN * prices.rises**2
    return prices.points(float(special.stdtrit(spare, 0.975)) * math.sqrt(variance))


def network_weeks(outlook: NetworkOutlook, prices: Contrast) -> int:
    """The fewest for a margin of 3 points, but no more than half a year if that is enough to tell."""
    enough = can_tell(LONGEST_TRIAL_WEEKS, network_margin(outlook, prices, LONGEST_TRIAL_WEEKS))
    return fewest_weeks(lambda weeks: network_margin(outlook, prices, weeks), LONGEST_TRIAL_WEEKS if enough else 52)


def _shared_weeks(outlook: NetworkOutlook, prices: Contrast) -> int | None:
    """Of the one trial that all the file's sites join, if it can tell."""
    if outlook.shared is None:
        return None
    lead = NetworkOutlook(*outlook.shared)
    weeks = network_weeks(lead, prices)
    return weeks if weeks <= LONGEST_TRIAL_WEEKS else None


def _offer(site: Site, trial: SiteTrial) -> tuple[int, float, int] | None:
    """The weeks, margin and sites of the first trial to narrow the range."""
    noise = TrialNoise.of(trial.site, trial.walk_ins, trial.prices, trial.tariffs)
    offers = [
        (weeks, noise.margin(weeks), 1)
        for weeks in (fewest_weeks(noise.margin), usual_weeks(site.sensitivity, noise.margin), LONGEST_TRIAL_WEEKS)
    ]
    if outlook := site.fitted.prices.network:
        weeks = network_weeks(outlook, trial.felt)
        offers.insert(1, (weeks, network_margin(outlook, trial.felt, weeks, at_a_site=True), outlook.sites))
    telling = next((offer for offer in offers if narrows(site.sensitivity, offer[0], offer[1])), None)
    if telling and outlook and (shared := _shared_weeks(outlook, trial.felt)):
        together = network_margin(outlook, trial.felt, shared, at_a_site=True)
        return shared, min(together, noise.margin(shared)), outlook.sites
    return telling


def telling_trial(site: Site) -> TrialPlan | None:
    """The first to narrow the range of sensitivity: the usual trial, one across the file's sites, or a longer one.

    Where the file's sites can run one trial together, that is the one, for any site that a trial would serve.
    """
    try:
        trial = SiteTrial(site.fitted, site.given)
    except InputError:  # the price limits leave no room
        return None
    if (offer := _offer(site, trial)) is None:
        return None
    weeks, margin, sites = offer
    return trial.plan(own_order(weeks, site.settings.seed), next_monday(site.fitted.last_day), margin, sites)


def shared_trial(site: Site) -> TrialPlan | None:
    """The site's part in the one trial across its file's sites, where that is the one to advise."""
    if site.fitted.prices.network is None:
        return None
    plan = telling_trial(site)
    return plan if plan and plan.sites > 1 else None
