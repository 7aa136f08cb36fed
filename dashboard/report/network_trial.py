"""A trial across the network in words, as calendars, and as one archive with the dated OCPI tariffs."""

from __future__ import annotations

import io
import math
import zipfile
from collections import Counter
from collections.abc import Collection
from statistics import median

import pandas as pd

from dashboard.report.checked import Export
from dashboard.report.ocpi import Issuer
from dashboard.report.tariff import write_site_tariffs
from dashboard.report.trial import (
    NO_PRICE,
    bands_in_utc,
    day_words,
    exactness,
    trial_calendar,
    trial_export,
    what_follows,
)
from dashboard.words.printing import safe_csv
from dashboard.words.trial_prices import band_prices, percent_words, states_prices
from dashboard.words.wording import counted, listed, number, price, rough, spaced
from pricing_core.site import Gap
from pricing_core.studies import NetworkTrial, TrialSite

_ALL_HOURS = "All hours"


def _amounts(totals: pd.Series) -> str:
    known = totals[totals >= 0.5]
    return listed([f"{number(rough(amount), 0)}{spaced(currency)}" for currency, amount in known.items()])


def _money_sentence(trial: NetworkTrial) -> str:
    totals, first = trial.totals(), next(iter(trial.sites.values()))
    cost, worth = _amounts(totals["cost"]), _amounts(totals["at_stake"])
    goal = " or ".join(dict.fromkeys(each.plan.cost_of for each in trial.sites.values() if each.plan.cost))
    costs = f"It may cost up to {cost} of {goal} in all" if cost else f"It should cost no {first.plan.cost_of}"
    if not (worth and trial.in_money):
        return f"{costs}."
    if expected := _amounts(totals["worth"]):
        return f"{costs}. It is expected to add {expected} a year, and at most {worth}."
    return f"{costs}. In a year, better prices could add at most {worth}."


def _together(trial: NetworkTrial) -> dict[str, int]:
    """For each site in a group, that group's number."""
    return {site: place for place, sites in enumerate(trial.groups(), 1) for site in sites}


def network_trial_sentences(trial: NetworkTrial) -> list[str]:
    """What to do, how exact the answer will be, and what it may cost and be worth; then the remarks."""
    plan, groups = next(iter(trial.sites.values())).plan, _together(trial)
    swing = median((each.plan.dear - each.plan.cheap) / 2 / each.plan.today for each in trial.sites.values())
    what = (
        f"For {trial.weeks} weeks from {day_words(plan.schedule[0][0])}, move the price at "
        f"{counted(plan.sites, 'site')} about {swing:.0%} down for one week of each fortnight, "
        "and as much up for the other."
    )
    found = [what, exactness(trial.margin, trial.measurable), _money_sentence(trial) if trial.priced else NO_PRICE]
    if trial.advised_weeks is None:
        found.append("Fewer than two sites are advised to run a trial, so this plan goes beyond the advice.")
    elif trial.left_out and trial.weeks > trial.advised_weeks:
        found.append(f"The advised {trial.advised_weeks} weeks are enough only if all the sites take part.")
    unpriced = sum(not each.plan.priced for each in trial.sites.values())
    if trial.priced and unpriced:
        found.append(
            f"Today's price is not known at {counted(unpriced, 'site')}. "
            "The calendar gives the changes there in percent, and these amounts leave them out."
        )
    if len(trial.margins) > 1 and trial.measurable:
        (first, _), (other, margin) = trial.margins.items()
        found.append(
            f"The trial's precision above is for the {first} chargers. "
            f"The {other} ones are measured apart, to within about {margin:.1f} points."
        )
    if groups:
        found.append(
            f"{len(groups):,} sites change price with their neighbours, in {counted(max(groups.values()), 'group')}."
        )
    found += dict.fromkeys(text for each in trial.sites.values() for text in bands_in_utc(each.plan, each.terms))
    for reason, count in Counter(trial.left_out.values()).items():
        names = [name for name, why in trial.left_out.items() if why == reason]
        found.append(f"Left out: {'; '.join(names[:3])}{f' and {count - 3:,} more' * (count > 3)}. {reason}")
    return found


def network_calendar(trial: NetworkTrial) -> pd.DataFrame:
    """A row for each site and day, and for each speed where a site's rapid and slow prices differ.

    The price is blank at a site whose trial is in percent. If all are, there is no such column. It is blank too at
    a site with bands, whose prices are in the column `bands`.
    """
    plans: dict[str, set[object]] = {}
    for each in trial.sites.values():
        plans.setdefault(each.site, set()).add((each.plan.schedule, each.plan.by_clock))
    both = {site for site, count in Counter(each.site for each in trial.sites.values()).items() if count > 1}
    tables = {}
    for each in trial.sites.values():
        speed = "" if each.site in both and len(plans[each.site]) == 1 else each.speed or ""
        table = trial_calendar(each.plan, each.terms)
        if "bands" in table:
            table["price"] = math.nan
        tables[each.site, speed] = table
    calendar = pd.concat(tables, names=["site", "speed"]).reset_index(["site", "speed"])
    columns = ["site", "speed", "date", "weekday", "price", "unit", "percent", "bands"]
    return calendar.filter(items=columns).fillna({"unit": "", "bands": ""})


def _rate_words(site: TrialSite, rate: float) -> dict[str, str]:
    """What is posted when the schedule says `rate`: a price for each band, or one price or percent for all hours."""
    if not states_prices(site.plan, site.terms):
        return {_ALL_HOURS: percent_words(site.plan, rate)}
    if site.plan.by_clock:
        return band_prices(site.plan, rate)
    return {_ALL_HOURS: price(rate)}


def _site_weeks(site: TrialSite) -> pd.DataFrame:
    """A row for each band, with today's price and then each week's under its first day."""
    plan = site.plan
    columns = {"Today": _rate_words(site, plan.today)}
    if not states_prices(plan, site.terms):
        todays = "by the hour" if plan.by_clock else price(plan.today)
        columns["Today"] = {_ALL_HOURS: todays if plan.priced else "not known"}
    for first in range(0, len(plan.schedule), 7):
        dates, rates = zip(*plan.schedule[first : first + 7], strict=True)
        tried = max(rates, key=lambda rate: abs(rate - plan.today))
        day = f"{dates[0].day} {dates[0]:%b %Y}" if plan.weeks > 52 else f"{dates[0].day} {dates[0]:%b}"
        columns[day] = _rate_words(site, tried)
    return pd.DataFrame(columns).reset_index(names="Hours")


def network_weeks_table(trial: NetworkTrial) -> pd.DataFrame:
    """A row for each site, or for each of its bands, with each week's price under its first day."""
    groups = _together(trial)
    tables = {(name, str(groups.get(each.site, ""))): _site_weeks(each) for name, each in trial.sites.items()}
    table = pd.concat(tables, names=["Site", "Group"]).reset_index(["Site", "Group"]).reset_index(drop=True)
    needed = {"Group": bool(groups), "Hours": (table["Hours"] != _ALL_HOURS).any(), "Today": trial.priced}
    return table.drop(columns=[name for name, is_needed in needed.items() if not is_needed])


def trial_exports(trial: NetworkTrial) -> dict[str, Export]:
    return {name: trial_export(each.plan, each.terms) for name, each in trial.sites.items()}


def network_trial_archive(trial: NetworkTrial, issuer: Issuer, left_out: Collection[Gap] = ()) -> bytes:
    """A zip of all the calendars in one table, an OCPI file for each site, and what to check first."""
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as folder:
        folder.writestr("calendars.csv", safe_csv(network_calendar(trial)))
        notes = [*network_trial_sentences(trial), what_follows(trial.billed)]
        notes += write_site_tariffs(folder, trial_exports(trial), issuer, left_out)
        folder.writestr("check-first.txt", "\n".join(notes))
    return archive.getvalue()
