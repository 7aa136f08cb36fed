"""The `simulate` command where some drivers book and the rest walk in."""

from __future__ import annotations

import argparse
from dataclasses import asdict
from typing import Any

from dashboard.answers.beside_walk_ins import mixed_answers
from dashboard.cli.advice import advice_json
from dashboard.cli.indexing import Index, indexed, indexed_fee_log
from dashboard.cli.output import Output, table_text, terminal_runner
from dashboard.cli.writing import write_output
from dashboard.words.drivers import todays_drivers_sentence
from dashboard.words.printing import safe_csv
from pricing_core import InputError, Project
from pricing_core.mixed import BEST_FLAT, MixedResult, mixed_seconds, run_mixed
from pricing_core.studies import AdviceTask

_NEED_A_SHARE = {"booking_fee": "A booking fee", "bookable": "A limit on bookings at once", "hold_minutes": "A hold"}


def refuse_terms_without_a_share(args: argparse.Namespace) -> None:
    """Where everyone books, these flags would do nothing."""
    for name, words in _NEED_A_SHARE.items():
        if getattr(args, name) is not None:
            text = f"{words} applies only where bookings run beside walk-ins. Give the share who book, such as 0.2."
            raise InputError(text, flag="--booking-share")


def beside_walk_ins_json(mixed: MixedResult) -> dict[str, Any]:
    """The given fee at today's prices. Where the price is not known, amounts of money are null."""
    found = mixed.flat_fee
    terms = found.terms
    priced = not found.price_assumed
    gain = found.yearly_gain
    data = {
        "break_even_fee": found.break_even_fee,
        "break_even_fee_range": found.break_even_range,
        "break_even_share_of_bill": found.break_even_share_of_bill,
        "bookings": found.bookings,
        "walk_in_left_share": found.walk_in_left_share,
        "late_share": found.late_share,
        "yearly_gain": None if gain is None else gain.mean,
        "yearly_gain_low": None if gain is None else gain.low,
        "yearly_gain_high": None if gain is None else gain.high,
        "measure": found.measure,
        "booking_share": terms.share,
        "booking_fee": terms.fee if priced else None,
        "bookable": terms.bookable,
        "hold_minutes": terms.hold_minutes,
        "best_flat_fee": mixed.best_flat_fee if priced else None,
        "without_bookings": asdict(found.before),
        "with_bookings": asdict(found.after),
    }
    if "mcts" in mixed.names:
        over_best = mixed.gain("mcts", BEST_FLAT)
        data["mcts_over_best_flat"] = {"gain": over_best.mean, "gain_low": over_best.low, "gain_high": over_best.high}
    return data


def _run_json(mixed: MixedResult) -> dict[str, Any]:
    """The grid is null where only the flat fee was run, since that needs no planning."""
    settings = mixed.site.settings
    grid = None if mixed.planning is None else mixed.planning.problem.grid
    return {
        "slots": 1440 // mixed.slot_minutes,
        "timesteps": grid and grid.timesteps,
        "relative_error": grid and grid.relative_error,
        "chargers": settings.chargers,
        "slot_minutes": mixed.slot_minutes,
        "steps_per_slot": grid and grid.steps_per_slot,
        "seed": settings.seed,
        "objective": settings.effective_objective,
        "days": mixed.days,
        "policies": mixed.summary().to_dict("index"),
        "beside_walk_ins": beside_walk_ins_json(mixed),
    }


def _printed(mixed: MixedResult) -> str:
    paragraphs = []
    for answer in mixed_answers(mixed):
        lines = [answer.message, answer.detail]
        if answer.table is not None:
            lines.append("\n" + table_text(answer.table))
        paragraphs.append("\n".join(filter(None, lines)))
    return "\n\n".join(paragraphs)


def simulate_with_walk_ins(args: argparse.Namespace, project: Project) -> Output:
    if args.ceiling:
        text = "The ceiling is proven only where everyone books. Leave out either the ceiling or the share who book."
        raise InputError(text, flag="--ceiling")
    if args.requests:
        text = "A file of requests holds no walk-ins. Leave out either the file or the share who book."
        raise InputError(text, flag="--requests")
    task = AdviceTask(project.source, project.settings)
    seconds = mixed_seconds(project.source, project.settings)
    running, advising = terminal_runner(args.threads).stages(seconds, task.seconds())
    # Only the printed answer has the table of shares.
    mixed = run_mixed(project.source, project.settings, running.workers, running.progress, with_table=not args.json)
    if args.log:
        write_output(args.log, safe_csv(indexed_fee_log(mixed), marked=False))
    warnings = (*project.warnings, *mixed.warnings)
    advice = task.run(advising.workers, advising.progress)
    if not args.json:
        return Output({}, f"{todays_drivers_sentence(advice)}\n\n{_printed(mixed)}", warnings)
    data = _run_json(mixed)
    if mixed.flat_fee.price_assumed:
        data = Index(dict.fromkeys(("revenue", "gain"), mixed.flat_fee.before.revenue)).applied(data)
    return Output(data | indexed(advice_json(advice), advice), "", warnings)
