"""The `review` command."""

from __future__ import annotations

import argparse
from typing import Any

from dashboard.answers.last_change import did_it_work
from dashboard.cli.flags import REVIEW_SETTINGS, add_model_flags
from dashboard.cli.output import Output, table_text
from dashboard.cli.reading import EXPORTS_OR_PROJECT
from dashboard.cli.source import open_source
from dashboard.words.review import NO_CHANGE
from dashboard.words.wording import Units
from pricing_core import InputError
from pricing_core.advice import Review, reviewed
from pricing_core.booked import build_problem
from pricing_core.site import Site, reset, settings_in


def review_json(review: Review | None) -> dict[str, Any]:
    """Every key is there, and null where its figure cannot be had."""
    found: dict[str, Any] = {
        "since": review and review.change.since.isoformat(),
        "verdict": review and review.verdict,
        "expected_percent": review and review.expected_percent,
        "more_weeks": review and review.more_weeks,
        "other_sites": review and review.change.other_sites,
        "go_back": bool(review and review.go_back),
    }
    for name, gain in (("gain_percent", review and review.percent), ("yearly_gain", review and review.yearly)):
        found |= {name: gain and gain.mean, f"{name}_low": gain and gain.low, f"{name}_high": gain and gain.high}
    return found


def _review(args: argparse.Namespace) -> Output:
    project, _ = open_source(args)
    if not project.demand:
        raise InputError("The research paper's example has no sessions to review. Give an export, or a project.")
    # A project's settings for bookings would only bring warnings about flags that this command does not take.
    settings = reset(project.settings, settings_in("booking"))
    problem = build_problem(project.demand, settings)
    review = reviewed(Site(project.demand, settings))
    units = Units.of(problem)
    answer = review and did_it_work(review, units)
    sentence = answer.sentence if answer else NO_CHANGE
    text = f"{sentence}\n\n{table_text(answer.table)}" if answer and answer.table is not None else sentence
    about = {"objective": units.objective, "currency": problem.market.currency or None, "answer": sentence}
    return Output({"review": review_json(review), **about}, text, (*project.warnings, *problem.warnings))


def define_review(parser: argparse.ArgumentParser) -> None:
    add_model_flags(parser, _review, EXPORTS_OR_PROJECT, REVIEW_SETTINGS, threads=False)
