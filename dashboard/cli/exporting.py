"""The `report` and `tariff` commands."""

from __future__ import annotations

import argparse
import json
from dataclasses import replace

from dashboard.answers.common import report_questions
from dashboard.cli import formats
from dashboard.cli.output import Output, report_progress, table_text
from dashboard.cli.simulating import outcome_output
from dashboard.cli.source import add_model_flags, open_source
from dashboard.cli.writing import add_output_flag, ending_of, write_output
from dashboard.report import FORMATS
from dashboard.report.content import compute, report_content
from dashboard.report.ocpi import Issuer
from dashboard.report.tariff import BOOKED_KINDS, KINDS, Tariff
from dashboard.words.assumptions import price_cautions
from dashboard.words.printing import safe_csv
from pricing_core import Project
from pricing_core.advice import NEAREST, PREVIOUS, TODAY
from pricing_core.booked import build_problem, run_problem
from pricing_core.project import QUESTIONS, Question
from pricing_core.site import including
from pricing_core.studies import AdviceTask, TaskRunner
from pricing_core.workers import Workers


def _report(args: argparse.Namespace) -> Output:
    report_format = FORMATS[ending_of(args.out).removeprefix(".")]
    project, log = open_source(args)
    typed = {name: text for name in ("title", "organisation", "notes") if (text := getattr(args, name)) is not None}
    picked = [
        *report_questions(project),
        *map(Question, args.what_if or ()),
        *([Question("sweep", tuple(args.vary))] if args.vary else []),
    ]
    project = replace(project, picked=tuple(dict.fromkeys(picked)), **typed)
    outcome, answers = compute(TaskRunner(args.threads, progress=report_progress()), project, log)
    write_output(args.out, report_format.write(report_content(project, outcome, answers)))
    output = outcome_output(project, outcome)
    return replace(output, text=f"{output.text}\n\nWrote {args.out}.")


def issuer_of(args: argparse.Namespace) -> Issuer:
    return Issuer(args.country_code, args.party_id)


def _chosen_tariff(args: argparse.Namespace, project: Project) -> tuple[Tariff, tuple[str, ...]]:
    workers = Workers(args.threads)
    if args.booked or not project.demand:
        problem = build_problem(project.source, including(project.settings, "current", *BOOKED_KINDS, "mcts"))
        return Tariff.booked(run_problem(problem, workers, progress=report_progress()), args.kind), problem.warnings
    advice = AdviceTask(project.source, project.settings).run(workers, report_progress())
    return Tariff.advised(advice, args.kind), (*advice.warnings, *price_cautions(advice))


def _tariff(args: argparse.Namespace) -> Output:
    as_ocpi = ending_of(args.out) == ".json"
    issuer = issuer_of(args)
    project, _ = open_source(args)
    tariff, warnings = _chosen_tariff(args, project)
    table, (body, notes) = tariff.table(), tariff.ocpi(issuer)
    write_output(args.out, json.dumps(body, indent=2).encode() if as_ocpi else safe_csv(table))
    policy = "flat" if tariff.kind == TODAY else tariff.kind
    if tariff.kind in (PREVIOUS, NEAREST):
        policy = "time-of-day" if len(table) > 1 else "flat"
    shown = table if tariff.kind != "live" else table.iloc[:, -2:].drop_duplicates().sort_values("Tariff id")
    return Output(
        {"policy": policy, "option": tariff.kind, "tariff": body, "answer": tariff.remarks},
        f"{table_text(shown)}\n\n{tariff.remarks}\nWrote {args.out}.",
        (*project.warnings, *warnings, *(notes if as_ocpi else ())),
    )


def add_issuer_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--country-code", default="", metavar="XX", help="the operator's two-letter country")
    parser.add_argument("--party-id", default="", metavar="XXX", help="the operator's three-character OCPI id")


def define_report(parser: argparse.ArgumentParser) -> None:
    add_model_flags(parser, _report)
    text = "a .zip holds each chart as PNG and SVG"
    add_output_flag(parser, "--out", formats.REPORTS, "NAME.pdf|.html|.xlsx|.zip", text, required=True)
    for name in ("title", "organisation", "notes"):
        parser.add_argument(f"--{name}", metavar="TEXT")
    parser.add_argument(
        "--what-if",
        action="append",
        choices=[kind for kind in QUESTIONS if kind != "sweep"],
        help="add this what-if; repeatable",
    )
    parser.add_argument("--vary", action="append", metavar="NAME=V1,V2,...", help="add a sweep")


def define_tariff(parser: argparse.ArgumentParser) -> None:
    add_model_flags(parser, _tariff)
    text = "an OCPI 2.2.1 Tariff, or a price table"
    add_output_flag(
        parser, "--out", [formats.OCPI_TARIFF, formats.PRICE_TABLE], "TARIFF.json|.csv", text, required=True
    )
    parser.add_argument("--kind", choices=KINDS, help="default: today's prices, unless the action is to set others")
    parser.add_argument("--booked", action="store_true", help="prices for a site that takes bookings")
    add_issuer_flags(parser)
