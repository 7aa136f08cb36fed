"""The prices that the advice calls for, or another option's, with what to know before deploying them."""

from __future__ import annotations

import io
import json
import zipfile
from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from dashboard.report.checked import Export
from dashboard.report.ocpi import Issuer, file_name
from dashboard.report.price_table import Moment
from dashboard.words.fees import fees_words, form_sentence, terms_of
from dashboard.words.names import option_words
from dashboard.words.options import option_name, unsure_gain
from dashboard.words.own_fees import own_fees_sentence
from dashboard.words.printing import safe_csv
from dashboard.words.scenarios import lead_sentence
from dashboard.words.wording import Units, price, sentences, spaced
from pricing_core import Advice, InputError
from pricing_core.advice import NEAREST, OWN, PREVIOUS, TODAY
from pricing_core.booked import build_problem
from pricing_core.site import Gap, Terms, gross_factor
from pricing_core.studies import Network, ScenarioComparison, ScenarioYear, quick_advice
from pricing_core.tariffs import DAYS_OF_WEEK, WEEK_HOURS

KINDS = ("flat", "time-of-day", "live", OWN)


def _worst(units: Units, yearly: float) -> str:
    if yearly < 0:
        return f"At worst it could lose {units.amount(-yearly, signed=False)} a year."
    return f"At worst it adds {units.amount(yearly, signed=False)} a year."


def _gain_remark(advice: Advice, key: str) -> str:
    if key == TODAY or advice.price_assumed:
        return ""
    if key in advice.needs_going_rate:
        return f"{option_name(advice, key)}: {unsure_gain(advice, key).replace('Any', 'any', 1)}"
    units, ends = Units.of(advice), advice.yearly_gain_range(key)
    gain = f"{option_name(advice, key)}: {units.gain(advice.yearly_gain(key).mean)} a year over today."
    return gain if ends is None else f"{gain} {_worst(units, ends[0])}"


def _action_remark(advice: Advice, key: str, by_default: bool) -> str:
    as_now = {TODAY: "today's prices", NEAREST: "the nearest to today's prices that the limits allow"}.get(key)
    if advice.action == "trial":
        return "A price trial should come first." + (f" Until then, these are {as_now}." if as_now else "")
    if advice.action == "keep" and advice.decision:
        return "The advice is to keep today's price." + (f" These are {as_now}." if key == NEAREST else "")
    if advice.action != "set":
        return ""
    if key == advice.followed:
        return "These are the advised prices."
    advised = f"The advice is {'a flat rate' if advice.followed == 'flat' else option_words(advice.followed)}."
    if not by_default:
        return advised
    return (
        f"{advised} No tariff with fixed prices is safe to recommend, so these are {as_now}."
        if as_now
        else f"{advised} This is the best tariff with fixed prices that is safe to recommend."
    )


def _fees_remark(terms: Terms, unit: str) -> str:
    """How the rates on screen and the fees go together."""
    if terms.fees_come_to is None:
        return f"The fees stay as they are: {fees_words(terms.fees)}." if terms.fees else ""
    if unit != "kWh":
        return "These prices take the place of all that an ordinary session pays today."
    return form_sentence(terms, unit)


def live_export(terms: Terms, prices: np.ndarray, unit: str) -> Export:
    """OCPI cannot tie a price to the chargers that are free, so each price is a tariff of its own."""
    names = {rate: f"live-{rate:.10g}" for rate in np.unique(prices).tolist()}
    lists = {name: terms.price_list(np.full(WEEK_HOURS, rate), unit) for rate, name in names.items()}
    moments = tuple(
        Moment(list(DAYS_OF_WEEK)[days], hour, free, float(rate), names[rate])
        for (days, hour, free), rate in np.ndenumerate(prices)
    )
    return Export(terms, lists, moments=moments)


def _export(advice: Advice, key: str, terms: Terms) -> Export:
    assert advice.demand is not None
    all_typed = key == OWN and advice.demand.day_type == "all"
    if terms.today is None and not all_typed:
        return Export(terms, {})
    if key == "live":
        return live_export(terms, advice.tariff(key), advice.unit)
    if key == TODAY and terms.today is not None:  # as it is billed, whatever unit the options are tried in
        prices = terms.price_list(terms.today)
    else:
        prices = terms.price_list(advice.tariff(key)[..., 0], advice.unit)
    name = "flat" if key in (TODAY, PREVIOUS, NEAREST) and not prices.follows_the_clock else key
    return Export(terms, {name: prices})


@dataclass(frozen=True, eq=False)
class Tariff:
    kind: str  # an option's key
    prices: np.ndarray  # [weekday or weekend, hour, chargers free], with VAT
    remarks: str  # what to know before deploying it
    export: Export

    @classmethod
    def advised(cls, advice: Advice, kind: str | None = None) -> Tariff:
        """By default those that the action calls for, or the best fixed ones when those are live."""
        if advice.demand is None:
            raise InputError("A tariff is for a real site. Use a session file, or a project that was made from one.")
        key = kind or advice.to_post
        prices = advice.tariff(key)
        terms = terms_of(advice)
        fees = _fees_remark(terms, "kWh" if key == TODAY else advice.unit)
        if key == OWN and advice.settings.own_fees is not None:
            terms = terms.with_fees(advice.settings.own_fees)
            fees = own_fees_sentence(advice)
            if terms.fees_come_to is not None and not np.allclose(prices, terms.fees_come_to):
                fees += " Its fees for each session and minute move by the same percent as the price per kWh."
        if key == PREVIOUS and advice.review:
            terms = terms.as_before(advice.review.change.old, gross_factor(advice.demand, advice.settings))
            if advice.review.old_fees != advice.review.new_fees:
                fees = f"Go back to the old fees too: {fees_words(terms.fees)}."
        action = _action_remark(advice, key, by_default=kind is None)
        return cls(key, prices, sentences(_gain_remark(advice, key), action, fees), _export(advice, key, terms))

    @classmethod
    def of_scenario(cls, found: ScenarioComparison, year: ScenarioYear) -> Tariff:
        """The prices and fees that one of the compared scenarios runs."""
        tariff = cls._without_bookings(found, year)
        if year.bookings is None:
            return tariff
        fee = year.bookings.terms.fee
        about_the_fee = (
            f"A booking costs {price(fee)}{spaced(found.advice.currency)} on top of the session. "
            "That fee is the scenario's, and no part of the advice."
        )
        return replace(
            tariff, remarks=sentences(tariff.remarks, about_the_fee), export=replace(tariff.export, booking_fee=fee)
        )

    @classmethod
    def _without_bookings(cls, found: ScenarioComparison, year: ScenarioYear) -> Tariff:
        advice = found.advice
        if year.scenario.prices == "advised" or advice.demand is None:
            return cls.advised(advice, "live" if advice.followed == "live" else None)
        tariff = cls.advised(quick_advice(build_problem(advice.demand, year.settings)), year.key)
        remarks = sentences(
            f"This is the tariff of the scenario “{year.scenario.name}”, and not the advice.",
            lead_sentence(replace(found, years=(year,))),
            f"A session has {fees_words(tariff.export.terms.fees)}.",
        )
        return replace(tariff, remarks=remarks)


def advised_tariffs(network: Network) -> dict[str, Tariff]:
    return {site: Tariff.advised(advice) for site, advice in network.advice.items()}


def write_site_tariffs(
    folder: zipfile.ZipFile, exports: dict[str, Export], issuer: Issuer, left_out: Collection[Gap]
) -> list[str]:
    """Write an OCPI file for each site that passes the check. Returns the notes, and why the others have none."""
    sites_by_note: dict[str, list[str]] = {}
    for place, (site, export) in enumerate(exports.items(), 1):
        try:
            body, notes = export.ocpi(issuer, left_out)
        except InputError as error:
            notes = [f"There is no OCPI file. {error}"]
        else:
            folder.writestr(file_name(place, site), json.dumps(body, indent=2))
        for note in notes:
            sites_by_note.setdefault(note, []).append(site)
    return [
        note if len(sites) == len(exports) else f"{'; '.join(sites)}: {note}" for note, sites in sites_by_note.items()
    ]


def tariffs_archive(tariffs: dict[str, Tariff], issuer: Issuer, left_out: Collection[Gap] = ()) -> bytes:
    """A zip of one table of all the sites' tariffs, an OCPI file for each, and what to check first."""
    tables = []
    for site, tariff in tariffs.items():
        if not tariff.export.in_the_way(left_out, as_ocpi=False):
            table = tariff.export.table(left_out)
            remarks = sentences(tariff.remarks, *tariff.export.notes(left_out, as_ocpi=False))
            tables.append(table.assign(Site=site, Remarks=remarks))
    every_site = pd.concat(tables) if tables else pd.DataFrame(columns=["Site", "Remarks"])
    between = every_site.columns.drop(["Site", "Remarks"])
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as folder:
        notes = write_site_tariffs(folder, {site: each.export for site, each in tariffs.items()}, issuer, left_out)
        folder.writestr("tariffs.csv", safe_csv(every_site[["Site", *between, "Remarks"]]))
        folder.writestr("check-first.txt", "\n".join(notes))
    return archive.getvalue()
