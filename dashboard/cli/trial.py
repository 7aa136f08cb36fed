"""The `trial` command."""

from __future__ import annotations

import argparse
import datetime
import json

from dashboard.cli import formats
from dashboard.cli.asking import open_network
from dashboard.cli.exporting import add_tariff_flags, issuer_of, left_out_of
from dashboard.cli.flags import add_model_flags
from dashboard.cli.indexing import indexed_calendar, indexed_plan
from dashboard.cli.output import Output, table_text
from dashboard.cli.reading import EXPORTS_OR_PROJECT
from dashboard.cli.source import open_source
from dashboard.cli.writing import add_output_flag, ending_of, write_output
from dashboard.report.checked import without_a_file
from dashboard.report.network_trial import (
    network_calendar,
    network_trial_archive,
    network_trial_sentences,
    network_weeks_table,
    trial_exports,
)
from dashboard.report.trial import (
    bands_in_utc,
    shared_sentence,
    shows_prices,
    trial_calendar,
    trial_export,
    trial_sentences,
    trial_weeks,
    what_follows,
)
from dashboard.words.printing import safe_csv
from pricing_core import InputError, plan_trial
from pricing_core.advice import check_trial, shared_trial
from pricing_core.site import Site, Terms
from pricing_core.studies import plan_network_trial


def _date(text: str | None) -> datetime.date | None:
    try:
        return None if text is None else datetime.date.fromisoformat(text.strip())
    except ValueError:
        raise InputError(f"{text!r} is not a date. Write it like 2027-03-01.", flag="--start") from None


def _across_sites(args: argparse.Namespace) -> Output:
    ending = args.out and ending_of(args.out)
    start = _date(args.start)
    issuer = issuer_of(args)
    left_out = left_out_of(args)
    check_trial(args.weeks, start)
    if args.site:
        raise InputError("A trial is for one site or for all of them. Leave one out.", flag="--site, --all-sites")
    network = open_network(args)
    trial = plan_network_trial(network, args.weeks, start)
    answer, calendar, totals = " ".join(network_trial_sentences(trial)), network_calendar(trial), trial.totals()
    text = f"{answer}\n\n{table_text(network_weeks_table(trial))}\n\n{what_follows(trial.billed)}"
    warnings = list(network.sites.log.warnings)
    if ending == ".zip":
        write_output(args.out, network_trial_archive(trial, issuer, left_out))
        warnings += without_a_file(trial_exports(trial), left_out)
    elif ending == ".csv":
        write_output(args.out, safe_csv(calendar))
    if ending:
        text += f"\nWrote {args.out}."
    data = {name: getattr(trial, name) for name in ("weeks", "margin", "measurable", "left_out")}
    data |= totals.iloc[0].to_dict() if len(totals) == 1 else dict.fromkeys(totals)  # currencies do not add up
    data |= {"margin_by_speed": trial.margins, "totals": totals.reset_index().to_dict("records")}
    schedule = indexed_calendar(calendar)[["site", "date", "price", "percent", "bands", "indexed"]]
    schedule = schedule.assign(speed=calendar["speed"].replace("", None))
    data |= {"indexed": schedule["indexed"].any()}
    data |= {"groups": trial.groups(), "schedule": schedule.to_dict("records"), "answer": answer}
    return Output(data, text, warnings)


def _trial(args: argparse.Namespace) -> Output:
    if args.all_sites:
        return _across_sites(args)
    ending = args.out and ending_of(args.out)
    start = _date(args.start)
    issuer = issuer_of(args)
    left_out = left_out_of(args)
    project, _ = open_source(args)
    plan = plan_trial(project.source, project.settings, args.weeks, start)  # type: ignore[arg-type]
    assert project.demand is not None
    site = Site(project.demand, project.settings)
    terms = Terms.of(site.fitted, site.settings, plan.priced)
    answer = " ".join(trial_sentences(plan, terms))
    notes = bands_in_utc(plan, terms)
    text = f"{answer}\n\n{table_text(trial_weeks(plan, terms))}\n\n{what_follows(shows_prices(project.demand))}"
    if shared := shared_trial(site):
        text = f"{shared_sentence(shared)} Plan it with --all-sites. This plan is for the site alone.\n\n{text}"
    if ending == ".json":
        tariff, notes = trial_export(plan, terms).ocpi(issuer, left_out)
        write_output(args.out, json.dumps(tariff, indent=2).encode())
    elif ending == ".csv":
        write_output(args.out, safe_csv(trial_calendar(plan, terms), marked=False))
    if ending:
        text += f"\nWrote {args.out}."
    figures = {name: getattr(plan, name) for name in ("weeks", "margin", "measurable")}
    warnings = (*project.warnings, *site.warnings, *notes)
    return Output({**figures, **indexed_plan(plan), "answer": answer}, text, warnings)


def _formats(args: argparse.Namespace) -> list[formats.FileKind]:
    if args.all_sites:
        return [formats.TRIAL_ARCHIVE, formats.CALENDAR]
    return [formats.CALENDAR, formats.OCPI_TARIFF]


def define_trial(parser: argparse.ArgumentParser) -> None:
    add_model_flags(parser, _trial, EXPORTS_OR_PROJECT)
    parser.epilog = "The flags for bookings matter only with --all-sites, where they affect what each site could gain."
    parser.add_argument("--all-sites", action="store_true", help="one trial across the sites that are advised one")
    parser.add_argument(
        "--weeks", type=int, metavar="N", help="its length (default: enough to measure within 3 points)"
    )
    parser.add_argument("--start", metavar="DATE", help="its first day (default: next Monday)")
    text = "a calendar, or an OCPI 2.2.1 Tariff with dates; for all sites, the calendars, or a zip with the tariffs too"
    add_output_flag(parser, "--out", _formats, "PLAN.csv|.json|.zip", text)
    add_tariff_flags(parser)
