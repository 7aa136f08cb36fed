"""The `fit` and `simulate` commands."""

from __future__ import annotations

import argparse
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from dashboard.cli.output import Output, report_progress, table_text
from dashboard.cli.reading import write_output
from dashboard.cli.source import add_model_flags, open_source
from dashboard.words.assumptions import LUCK, NOISE_ONLY, assumptions, price_cautions
from dashboard.words.printing import safe_csv
from dashboard.words.tables import band_table, option_table, policy_table
from dashboard.words.verdict import booked_gain, verdict
from dashboard.words.wording import Units
from pricing_core import Advice, InputError, Option, Project
from pricing_core.advice import TODAY
from pricing_core.booked import SiteMarket, build_problem, read_requests, recommend, run_problem
from pricing_core.demand import form_scores
from pricing_core.sessions import load
from pricing_core.studies import Outcome, Point
from pricing_core.workers import Workers

_POLICY_KEYS = [
    *("revenue", "margin", "utilization_h", "requests", "accepted", "served", "priced_out", "turned_away", "mean_rate"),
    *("gain", "gain_low", "gain_high", "gain_percent", "gain_percent_low", "gain_percent_high"),
]
_FIT_KEYS = [
    *("waited_share", "patience_min", "free_share", "days_in_service", "chargers_today", "price_per_kwh", "currency"),
    *("start_form", "duration_form"),
]


def _options_json(advice: Advice) -> dict[str, Any]:
    options = advice.summary().to_dict("index")
    for key, option in advice.options.items():
        if option.prices is not None:
            options[key]["prices"] = dict(zip(("weekday", "weekend"), advice.tariff(key), strict=True))
    span, year, words = advice.doubt, advice.days_per_year, verdict(advice)
    decision = {
        "option": advice.option,
        "headline": words.headline,
        "sentences": words.sentences,
        "pays_until_sensitivity": span and span.pays_until,
        "pays_from_sensitivity": span and span.pays_from,
        "yearly_gain": advice.yearly_gain().mean,
        "yearly_gain_range": [year * span.low, year * span.high] if span else [0.0, 0.0],
        "trial_first": advice.trial_first,
        "trial_weeks": span and span.trial_weeks,
        "beyond_evidence": bool(span and span.beyond_evidence),
        "flex_minutes": advice.settings.flex_minutes,
    }
    money = {"currency": advice.currency or None, "vat": advice.settings.vat, "billed_per_day": advice.billed_per_day}
    return {"options": options, "advice": decision, "price_sensitivity": asdict(advice.sensitivity), **money}  # type: ignore[arg-type]


def _flat_json(option: Option) -> dict[str, float]:
    assert option.prices is not None
    return {"rate": float(np.median(option.prices)), "value": option.value, "served": option.served}


def point_json(point: Point) -> dict[str, Any]:
    figures = point.scores.summary()[_POLICY_KEYS].to_dict("index")
    data = {"slots": point.slots, "timesteps": point.timesteps, "relative_error": point.relative_error}
    data |= {
        name: getattr(point.settings, name)
        for name in ("chargers", "slot_minutes", "steps_per_slot", "objective", "seed")
    }
    policies = {name: values | {"seconds": point.seconds[name]} for name, values in figures.items()}
    options = _options_json(point.advice) if point.advice and point.advice.demand else {}
    return data | {"days": point.scores.daily["day"].nunique(), "policies": policies} | options


def outcome_output(project: Project, outcome: Outcome) -> Output:
    result, advice, point = outcome.result, outcome.advice, Point.of(outcome)
    words, grid = verdict(advice), result.problem.grid
    data = point_json(point) | {"recommended": recommend(result.scores, result.problem.settings.margin_percent)}
    lines = [words.headline, words.gain, *words.sentences]
    if advice and advice.demand:
        data["without_bookings"] = {
            "today": _flat_json(advice.options[TODAY]),
            "best": _flat_json(advice.options["flat"]),
        }
        lines.append("\n" + table_text(option_table(advice).set_index("Option"), turned=True))
        if advice.option == "time-of-day":
            lines.append("\n" + table_text(band_table(advice.tariff(advice.option)[..., 0], Units.of(advice))))
    if "exact" in result.policies:
        data["policies"]["exact"]["value"] = result.policies["exact"].value  # type: ignore[attr-defined]
    lines += [
        "\n" + " ".join([*booked_gain(result), LUCK * bool(project.demand)]),
        table_text(policy_table(result).set_index("Policy"), turned=True),
        f"\n{len(result.days)} days, {grid.day_slots} slots, {grid.timesteps:,} timesteps, ε₂/λ = "
        f"{grid.relative_error:.4f}. {NOISE_ONLY}",
        *(assumptions(advice) if advice else ()),
    ]
    warnings = (*project.warnings, *point.warnings, *(price_cautions(advice) if advice else ()))
    return Output(data, "\n".join(filter(None, lines)), warnings)


def _fit(args: argparse.Namespace) -> Output:
    project, _ = open_source(args)
    if not (demand := project.demand):
        raise InputError("The published instance is given, not fitted. Give a session file.")
    notes = build_problem(demand, project.settings).warnings
    market = SiteMarket(demand, replace(project.settings, demand_scale=1.0))
    if args.out:
        write_output(args, args.out, project.to_bytes())
    simulated, quantiles = demand.evidence.simulated, demand.duration_quantiles_min()
    data = {
        "site": demand.name,
        "sessions_per_day": demand.sessions_per_day,
        "requests_per_day": market.requests_per_day,
        "willing_per_day": demand.willing_per_day,
        "simulated_sessions_per_day": simulated.sessions,
        **{name: getattr(demand, name) for name in _FIT_KEYS},
    }
    lines = [
        f"{name.replace('_', ' '):<28}{round(value, 2) if isinstance(value, float) else value or 'unknown'}"
        for name, value in data.items()
    ]
    lines.append(f"{'median duration (min)':<28}{np.median(quantiles):.1f}")
    found = market.site.sensitivity
    lines.append(f"{'price sensitivity':<28}{found.value:g} ({found.low:g} to {found.high:g}). {found.basis}")
    data |= {"price_sensitivity": asdict(found), "billed_per_day": demand.evidence.billed_per_day}
    if len(scores := form_scores(demand)):
        lines += ["\nForms fitted on the earlier days and scored on the later ones", table_text(scores.round(3))]
    data |= {"start_share_by_hour": demand.start_share_by_hour(), "duration_quantiles_min": quantiles}
    return Output(data, "\n".join(lines), (*project.warnings, *notes))


def _simulate(args: argparse.Namespace) -> Output:
    project, _ = open_source(args)
    problem = build_problem(project.source, project.settings)
    days = read_requests(load(args.requests).data, problem) if args.requests else None
    result = run_problem(problem, workers := Workers(args.threads), days, report_progress())
    if args.log:
        write_output(args, args.log, safe_csv(result.log(), marked=False))
    return outcome_output(project, Outcome.of(result, workers))


def define_fit(parser: argparse.ArgumentParser) -> None:
    add_model_flags(parser, _fit, "FILE")
    parser.add_argument("--out", metavar="PROJECT.json", help="save the fit and the settings as a project")


def define_simulate(parser: argparse.ArgumentParser) -> None:
    add_model_flags(parser, _simulate)
    parser.add_argument("--log", metavar="LOG.csv", help="write a row for each policy and request")
    parser.add_argument("--requests", metavar="REQUESTS.csv", help="use these days instead of drawing any")
