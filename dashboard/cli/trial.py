"""The `trial` command."""

from __future__ import annotations

import argparse
import datetime
import json

from dashboard.cli.exporting import add_issuer_flags, issuer_of, suffix_of
from dashboard.cli.output import Output, table_text
from dashboard.cli.reading import write_output
from dashboard.cli.source import add_model_flags, open_source
from dashboard.report.trial import AFTERWARDS, trial_calendar, trial_sentences, trial_tariff, trial_weeks
from dashboard.words.printing import safe_csv
from pricing_core import InputError, plan_trial
from pricing_core.booked import build_market


def _date(text: str | None) -> datetime.date | None:
    try:
        return None if text is None else datetime.date.fromisoformat(text.strip())
    except ValueError:
        raise InputError(f"{text!r} is not a date. Write it like 2027-03-01.", flag="--start") from None


def _trial(args: argparse.Namespace) -> Output:
    suffix, start = args.out and suffix_of(args.out, ("csv", "json")), _date(args.start)
    project, _ = open_source(args)
    plan = plan_trial(project.source, project.settings, args.weeks, start)  # type: ignore[arg-type]
    market = build_market(project.source, project.settings)
    tariff, notes = trial_tariff(plan, issuer_of(args), market.settings.vat)
    answer = " ".join(trial_sentences(plan))
    text = f"{answer}\n\n{table_text(trial_weeks(plan))}\n\n{AFTERWARDS}"
    if suffix:
        as_json = json.dumps(tariff, indent=2).encode()
        write_output(args, args.out, as_json if suffix == "json" else safe_csv(trial_calendar(plan), marked=False))
        text += f"\nWrote {args.out}."
    figures = {name: getattr(plan, name) for name in ("weeks", "margin", "cost", "expected_cost", "measurable")}
    schedule = [{"date": date.isoformat(), "price": price} for date, price in plan.schedule]
    warnings = (*project.warnings, *market.warnings, *(notes if suffix == "json" else ()))
    return Output({**figures, "schedule": schedule, "answer": answer}, text, warnings)


def define_trial(parser: argparse.ArgumentParser) -> None:
    add_model_flags(parser, _trial)
    parser.add_argument("--weeks", type=int, metavar="N", help="default: enough for a margin of 3 points")
    parser.add_argument("--start", metavar="DATE", help="default: next Monday")
    parser.add_argument("--out", metavar="PLAN.csv|.json", help="a calendar, or an OCPI 2.2.1 Tariff with dates")
    add_issuer_flags(parser)
