"""The `simulate` command."""

from __future__ import annotations

import argparse
import sys
from dataclasses import asdict, replace
from typing import Any

from dashboard.answers.yardsticks import comparison_words, policies_in_figures
from dashboard.cli import formats
from dashboard.cli.advice import advice_json
from dashboard.cli.beside_walk_ins import refuse_terms_without_a_share, simulate_with_walk_ins
from dashboard.cli.flags import add_model_flags
from dashboard.cli.indexing import indexed, indexed_log
from dashboard.cli.output import Output, table_text, terminal_runner
from dashboard.cli.reading import ANY_SOURCE
from dashboard.cli.source import open_source
from dashboard.cli.writing import add_output_flag, write_output
from dashboard.words.accounts import accounts_sentence, accounts_table, peak_sentence
from dashboard.words.assumptions import NOISE_ONLY, assumptions, price_cautions
from dashboard.words.overstay import overstay_sentences
from dashboard.words.own_fees import own_fees_sentence
from dashboard.words.printing import safe_csv
from dashboard.words.tables import option_table, prices_table
from dashboard.words.verdict import verdict
from dashboard.words.wording import Units, counted, length, paragraphs
from pricing_core import InputError, Project
from pricing_core.advice import advice_seconds
from pricing_core.booked import OBJECTIVE_COLUMN, build_problem, read_requests, run_problem, run_seconds
from pricing_core.ceiling import Ceiling, ceiling_seconds, ceilings, out_of_reach
from pricing_core.sessions import load
from pricing_core.studies import Outcome, Point, TaskRunner, distance_seconds, distance_to_win, overstay_effect

_POLICY_KEYS = [
    *("revenue", "margin", "utilization_h", "requests", "accepted", "served", "priced_out", "turned_away", "mean_rate"),
    *("gain", "gain_low", "gain_high", "gain_percent", "gain_percent_low", "gain_percent_high"),
]


def point_json(point: Point) -> dict[str, Any]:
    figures = point.scores.summary()[_POLICY_KEYS].to_dict("index")
    data: dict[str, Any] = {"slots": point.slots, "timesteps": point.timesteps, "relative_error": point.relative_error}
    data |= {name: getattr(point.settings, name) for name in ("chargers", "slot_minutes", "steps_per_slot", "seed")}
    data["objective"] = point.settings.effective_objective
    policies = {name: values | {"seconds": point.seconds[name]} for name, values in figures.items()}
    options = advice_json(point.advice) if point.advice and point.advice.demand else {}
    return data | {"days": point.scores.daily["day"].nunique(), "policies": policies} | options


def _ceiling_json(ceiling: Ceiling | None) -> dict[str, Any]:
    """It bounds the objective alone, so the keys of the other two are null."""
    data = dict.fromkeys(OBJECTIVE_COLUMN.values(), None)
    if not (ceiling and ceiling.holds):
        return data
    return data | {
        OBJECTIVE_COLUMN[ceiling.objective]: ceiling.value,
        "window_slots": ceiling.window_slots,
        "policy": ceiling.policy,
        "days": ceiling.days,
        "policy_expects": ceiling.earned and ceiling.earned.mean,
        "percent_at_least": ceiling.percent_at_least,
    }


def outcome_output(project: Project, outcome: Outcome) -> Output:
    result, advice, point = outcome.result, outcome.advice, Point.of(outcome)
    words, grid = verdict(advice), result.problem.grid
    data = point_json(point)
    lines = words.lines
    if advice and advice.demand:
        options = option_table(advice)
        lines.append("\n" + table_text(options.set_index(options.columns[0]), turned=True))
        for table in (prices_table(advice), None if advice.price_assumed else accounts_table(advice)):
            lines += [] if table is None else ["\n" + table_text(table)]
        lines.append("" if advice.price_assumed else f"{accounts_sentence(advice)} {peak_sentence(advice)}")
        lines.append(own_fees_sentence(advice))
        if overstay := overstay_effect(advice.demand, project.settings):
            data["overstay"] = asdict(overstay)
            lines += overstay_sentences(overstay, Units.of(advice))
    if ceiling := outcome.ceiling:
        data["ceiling"] = _ceiling_json(ceiling)
    if "exact" in result.policies:
        data["policies"]["exact"]["value"] = result.policies["exact"].value  # type: ignore[attr-defined]
    policies = policies_in_figures(outcome)
    lines += [
        "\n" + paragraphs(*comparison_words(outcome)) + "\n",
        table_text(policies.set_index(policies.columns[0]), turned=True),
        f"\nThat table is for {counted(len(result.days), 'simulated day')} on which everyone books. Bookings are sold "
        f"in timeslots of {length(grid.slot_minutes)}. The planning error ε₂/λ, which is the share of requests that "
        f"the plan overlooks, is {grid.relative_error:.4f}. {NOISE_ONLY}",
        *(text for text in (assumptions(advice) if advice else ()) if text not in words.how_sure),
    ]
    warnings = (*project.warnings, *point.warnings, *(price_cautions(advice) if advice else ()))
    return Output(indexed(data, advice), "\n".join(filter(None, lines)), warnings)


def _with_ceiling(project: Project, outcome: Outcome, runner: TaskRunner) -> Output:
    if reason := out_of_reach(outcome.result.problem):
        output = outcome_output(project, outcome)
        return replace(output, data=output.data | {"ceiling": _ceiling_json(None)}, warnings=(*output.warnings, reason))
    try:
        for ceiling in ceilings(outcome.result, runner.workers, runner.progress):
            outcome = replace(outcome, ceiling=ceiling)
    except KeyboardInterrupt:
        if not outcome.ceiling:
            raise
        print("Stopped. The ceiling so far is valid, though more work would lower it.", file=sys.stderr)
    return outcome_output(project, outcome)


def _simulate(args: argparse.Namespace) -> Output:
    if args.ceiling and args.requests:
        raise InputError("The ceiling is proven for drawn days, and not for those of a file. Leave out --requests.")
    project, _ = open_source(args)
    if project.settings.beside_walk_ins:
        return simulate_with_walk_ins(args, project)
    refuse_terms_without_a_share(args)
    problem = build_problem(project.source, project.settings)
    days = read_requests(load(args.requests).data, problem) if args.requests else None
    running, advising, moving, proving = terminal_runner(args.threads).stages(
        run_seconds(problem, None if days is None else len(days)),
        advice_seconds(problem),
        0.0 if args.json else distance_seconds(problem),
        ceiling_seconds(problem) if args.ceiling else 0.0,
    )
    result = run_problem(problem, running.workers, days, running.progress)
    if args.log:
        write_output(args.log, safe_csv(indexed_log(result), marked=False))
    outcome = Outcome.of(result, advising.workers, advising.progress)
    if not args.json:  # only the printed answer says it
        outcome = replace(outcome, distance=distance_to_win(result, outcome.advice, moving.workers, moving.progress))
    return _with_ceiling(project, outcome, proving) if args.ceiling else outcome_output(project, outcome)


def define_simulate(parser: argparse.ArgumentParser) -> None:
    add_model_flags(parser, _simulate, ANY_SOURCE)
    parser.add_argument("--ceiling", action="store_true", help="prove the ceiling: the most that pricing could earn")
    add_output_flag(parser, "--log", [formats.LOG], "LOG.csv", "write each request and the prices quoted")
    parser.add_argument("--requests", metavar="REQUESTS.csv", help="use these days instead of drawing any")
