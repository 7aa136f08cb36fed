"""The `fit` and `simulate` commands."""

from __future__ import annotations

import argparse
from typing import Any

import numpy as np

from dashboard.assumptions import NOISE_ONLY, assumptions
from dashboard.cli.output import Output, report_progress, table_text
from dashboard.cli.reading import write_output
from dashboard.cli.source import add_model_command, open_source
from dashboard.tables import policy_table, safe_csv
from dashboard.verdict import verdict
from pricing_core import InputError
from pricing_core.demand.tables import score_table
from pricing_core.experiments.lab import Point
from pricing_core.problem import build_problem
from pricing_core.problem.willingness import ACCEPT_TODAY
from pricing_core.sessions.files import load
from pricing_core.simulation import Result, run_problem
from pricing_core.simulation.request_file import read_requests
from pricing_core.workers import Workers

_POLICY_KEYS = [
    *("revenue", "margin", "utilization_h", "requests", "accepted", "served", "priced_out", "turned_away", "mean_rate"),
    *("gain", "gain_low", "gain_high", "gain_percent", "gain_percent_low", "gain_percent_high"),
]


def point_json(point: Point) -> dict[str, Any]:
    figures = point.scores.summary()[_POLICY_KEYS].to_dict("index")
    data = {"slots": point.slots, "timesteps": point.timesteps, "relative_error": point.relative_error}
    data |= {
        name: getattr(point.settings, name)
        for name in ("chargers", "slot_minutes", "steps_per_slot", "objective", "seed")
    }
    policies = {name: values | {"seconds": point.seconds[name]} for name, values in figures.items()}
    return data | {"days": point.scores.daily["day"].nunique(), "policies": policies}


def result_output(result: Result, warnings: tuple[str, ...]) -> Output:
    words, grid = verdict(result), result.problem.grid
    data = point_json(Point.of(result)) | {"recommended": words.policy}
    if words.unbooked:
        data["without_bookings"] = {
            name: {"rate": flat.rate, "value": flat.values.mean(), "served": flat.served}
            for name, flat in words.unbooked._asdict().items()
        }
    if "exact" in result.policies:
        data["policies"]["exact"]["value"] = result.policies["exact"].value  # type: ignore[attr-defined]
    lines = [
        *(words.headline, *words.sentences, ""),
        table_text(policy_table(result).set_index("Policy"), turned=True),
        f"\n{len(result.days)} days, {grid.day_slots} slots, {grid.timesteps:,} timesteps, ε₂/λ = "
        f"{grid.relative_error:.4f}. {NOISE_ONLY}",
        *assumptions(result.problem),
    ]
    return Output(data, "\n".join(lines), (*warnings, *result.problem.warnings))


def _fit(args: argparse.Namespace) -> Output:
    project, _ = open_source(args)
    if not (demand := project.demand):
        raise InputError("The published instance is given, not fitted. Give a session file.")
    notes = build_problem(demand, project.settings).warnings
    if args.out:
        write_output(args, args.out, project.to_bytes())
    simulated, quantiles = demand.evidence.simulated, demand.duration_quantiles_min()
    data = {
        "site": demand.name,
        "sessions_per_day": demand.sessions_per_day,
        "requests_per_day": demand.willing_per_day / ACCEPT_TODAY,
        "willing_per_day": demand.willing_per_day,
        "simulated_sessions_per_day": simulated.sessions,
        **{
            name: getattr(demand, name)
            for name in (
                "days_in_service",
                "chargers_today",
                "price_per_kwh",
                "currency",
                "start_form",
                "duration_form",
            )
        },
    }
    lines = [
        f"{name.replace('_', ' '):<28}{round(value, 2) if isinstance(value, float) else value or 'unknown'}"
        for name, value in data.items()
    ]
    lines.append(f"{'median duration (min)':<28}{np.median(quantiles):.1f}")
    if len(scores := score_table(demand)):
        lines += ["\nForms fitted on the earlier days and scored on the later ones", table_text(scores.round(3))]
    data |= {"start_share_by_hour": demand.start_share_by_hour(), "duration_quantiles_min": quantiles}
    return Output(data, "\n".join(lines), (*project.warnings, *notes))


def _simulate(args: argparse.Namespace) -> Output:
    project, _ = open_source(args)
    problem = build_problem(project.source, project.settings)
    days = read_requests(load(args.requests).data, problem) if args.requests else None
    result = run_problem(problem, Workers(args.threads), days, report_progress())
    if args.log:
        write_output(args, args.log, safe_csv(result.log(), marked=False))
    return result_output(result, project.warnings)


def register(commands: Any) -> None:
    parser = add_model_command(commands, "fit", "fit demand to a session file", _fit, "FILE")
    parser.add_argument("--out", metavar="PROJECT.json", help="save the fit and the settings as a project")
    parser = add_model_command(commands, "simulate", "simulate days under each policy", _simulate)
    parser.add_argument("--log", metavar="LOG.csv", help="write a row for each policy and request")
    parser.add_argument("--requests", metavar="REQUESTS.csv", help="use these days instead of drawing any")
