"""The `tariff` command."""

from __future__ import annotations

import argparse
import json
from contextlib import suppress

from dashboard.cli import formats
from dashboard.cli.flags import add_model_flags
from dashboard.cli.output import Output, table_text, terminal_runner
from dashboard.cli.reading import EXPORTS_OR_PROJECT
from dashboard.cli.source import open_source
from dashboard.cli.writing import add_output_flag, ending_of, write_output
from dashboard.report.ocpi import Issuer
from dashboard.report.tariff import KINDS, Tariff
from dashboard.words.assumptions import price_cautions
from dashboard.words.printing import safe_csv
from pricing_core import Advice, InputError, Project
from pricing_core.site import MAY_BE_LEFT_OUT, Gap
from pricing_core.studies import AdviceTask, TaskRunner, compare_scenarios


def issuer_of(args: argparse.Namespace) -> Issuer:
    return Issuer(args.country_code, args.party_id)


def left_out_of(args: argparse.Namespace) -> set[Gap]:
    names = " ".join(args.leave_out).replace(",", " ").split()
    if unknown := [name for name in names if name not in MAY_BE_LEFT_OUT]:
        choices = ", ".join(MAY_BE_LEFT_OUT)
        raise InputError(f"{unknown[0]!r} cannot be left out of a tariff. Choose from {choices}.", flag="--leave-out")
    return {Gap(name) for name in names}


def _scenarios_tariff(runner: TaskRunner, project: Project, advice: Advice, name: str) -> Tariff:
    by_name = {scenario.name: scenario for scenario in project.scenarios}
    if name not in by_name:
        saved = ", ".join(map(repr, by_name)) or "none"
        raise InputError(f"This site has no scenario called {name!r}. It has {saved}.", flag="--scenario")
    found = compare_scenarios(runner, project.source, project.settings, [by_name[name]], advice)
    if found.declined:
        raise InputError(found.declined[0][1])
    return Tariff.of_scenario(found, found.years[0])


def _tariff(args: argparse.Namespace) -> Output:
    issuer = issuer_of(args)
    left_out = left_out_of(args)
    project, _ = open_source(args)
    if project.demand is None:
        raise InputError("A tariff is for a real site. Use a session file, or a project that was made from one.")
    task = AdviceTask(project.source, project.settings)
    advising, comparing = terminal_runner(args.threads).stages(task.seconds(), task.seconds() if args.scenario else 0.0)
    advice = task.run(advising.workers, advising.progress)
    if args.scenario is None:
        tariff = Tariff.advised(advice, args.kind)
    else:
        tariff = _scenarios_tariff(comparing, project, advice, args.scenario)
    export = tariff.export
    body = None
    if ending_of(args.out) == ".json":
        body, notes = export.ocpi(issuer, left_out)
        write_output(args.out, json.dumps(body, indent=2).encode())
    else:
        write_output(args.out, safe_csv(export.table(left_out)))
        notes = export.notes(left_out, as_ocpi=False)
        with suppress(InputError):  # a table can state more than OCPI can
            body, _ = export.ocpi(issuer, left_out)
    shown = export.table(left_out)
    if export.moments:
        shown = shown.iloc[:, 3:].drop_duplicates().sort_values("Tariff id")
    return Output(
        {"option": tariff.kind, "tariff": body, "answer": tariff.remarks},
        f"{table_text(shown)}\n\n{tariff.remarks}\nWrote {args.out}.",
        (*project.warnings, *advice.warnings, *price_cautions(advice), *notes),
    )


def add_tariff_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--country-code", default="", metavar="XX", help="the operator's two-letter country")
    parser.add_argument("--party-id", default="", metavar="XXX", help="the operator's three-character OCPI id")
    text = f"write a tariff although it lacks this part of today's. From: {', '.join(MAY_BE_LEFT_OUT)}"
    parser.add_argument("--leave-out", action="append", default=[], metavar="NAME,...", help=text)


def define_tariff(parser: argparse.ArgumentParser) -> None:
    add_model_flags(parser, _tariff, EXPORTS_OR_PROJECT)
    text = "an OCPI 2.2.1 Tariff, or a price table"
    add_output_flag(
        parser, "--out", [formats.OCPI_TARIFF, formats.PRICE_TABLE], "TARIFF.json|.csv", text, required=True
    )
    which = parser.add_mutually_exclusive_group()
    which.add_argument("--scenario", metavar="NAME", help="the tariff of this scenario of the project")
    which.add_argument("--kind", choices=KINDS, help="default: today's prices, unless the action is to set others")
    add_tariff_flags(parser)
