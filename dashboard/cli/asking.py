"""The `sweep`, `backtest` and `sites` commands."""

from __future__ import annotations

import argparse
from dataclasses import asdict
from typing import Any

from dashboard.answers.common import Answer
from dashboard.answers.network import network_answer
from dashboard.answers.sweeps import sweep_answer, sweep_grid
from dashboard.answers.trust import own_days
from dashboard.cli import formats
from dashboard.cli.exporting import add_tariff_flags, issuer_of, left_out_of
from dashboard.cli.flags import add_model_flags
from dashboard.cli.indexing import indexed, indexed_log
from dashboard.cli.output import Output, table_text, terminal_runner
from dashboard.cli.reading import ANY_SOURCE, EXPORTS
from dashboard.cli.simulating import point_json
from dashboard.cli.source import open_source, read_source
from dashboard.cli.writing import add_output_flag, write_output
from dashboard.report.checked import without_a_file
from dashboard.report.tariff import advised_tariffs, tariffs_archive
from dashboard.words.printing import safe_csv
from pricing_core import Filters, InputError, SessionLog
from pricing_core.site import setting_text
from pricing_core.studies import Network, Point, TaskRunner, rank_sites


def _runner(args: argparse.Namespace) -> TaskRunner:
    return terminal_runner(args.threads, getattr(args, "scheduler", None), may_spawn=True)


def _output(args: argparse.Namespace, answer: Answer | None, data: dict[str, Any], warnings: tuple[str, ...]) -> Output:
    assert answer is not None and answer.table is not None
    if args.out:
        write_output(args.out, safe_csv(answer.table))
    return Output(data | {"answer": answer.sentence}, f"{answer.sentence}\n\n{table_text(answer.table)}", warnings)


def _sessions(args: argparse.Namespace, log: SessionLog | None) -> SessionLog:
    if log is None:
        raise InputError(
            f"{args.command} needs the sessions themselves. Give the export, not a project or the paper's example."
        )
    return log


def open_network(args: argparse.Namespace) -> Network:
    """Every site that the filters leave, each with its advice."""
    project, log, flags, site, speed = read_source(args)
    chosen = _sessions(args, log).select(Filters(site=site, speed=speed, **flags.filters))
    return rank_sites(_runner(args), project, chosen, flags)


def _sweep(args: argparse.Namespace) -> Output:
    (project, _), runner = open_source(args), _runner(args)
    grid = sweep_grid(project, args.vary)
    points = runner.run([task for _, task in grid])

    def settings(label: dict[str, Any]) -> dict[str, Any]:
        return {
            name.replace("_", "-"): setting_text(value) if isinstance(value, tuple) else value
            for name, value in label.items()
        }

    first_unpriced = next((point.advice for point in points if point.advice and point.advice.price_assumed), None)
    data = [
        indexed(point_json(point), point.advice, first_unpriced) | {"settings": settings(label)}
        for (label, _), point in zip(grid, points, strict=True)
    ]
    warnings = dict.fromkeys([*project.warnings, *(text for point in points for text in point.warnings)])
    return _output(
        args,
        sweep_answer(project, grid, runner.kept),
        {"points": data, "indexed": first_unpriced is not None},
        tuple(warnings),
    )


def _backtest(args: argparse.Namespace) -> Output:
    project, log = open_source(args)
    answer = own_days(_runner(args), project, _sessions(args, log))
    assert answer.outcome is not None
    if args.log:
        write_output(args.log, safe_csv(indexed_log(answer.outcome.result), marked=False))
    point = Point.of(answer.outcome)
    return _output(args, answer, indexed(point_json(point), point.advice), (*project.warnings, *point.warnings))


def _sensitivity_json(network: Network) -> dict[str, Any]:
    by_speed = {speed: asdict(each) for speed, each in network.sensitivities.items()}
    return {"price_sensitivity": asdict(network.sensitivity), "price_sensitivity_by_speed": by_speed}


def _sites(args: argparse.Namespace) -> Output:
    issuer = issuer_of(args)
    left_out = left_out_of(args)
    network = open_network(args)
    warnings = list(network.sites.log.warnings)
    if args.tariffs:
        tariffs = advised_tariffs(network)
        write_output(args.tariffs, tariffs_archive(tariffs, issuer, left_out))
        warnings += without_a_file({site: tariff.export for site, tariff in tariffs.items()}, left_out)
    rows = [indexed(row, network.advice.get(row["site"])) for row in network.table.to_dict("records")]
    data = {"sites": rows, "totals": network.totals().reset_index().to_dict("records")}
    data |= {"indexed": any(row["indexed"] for row in rows)}
    data |= _sensitivity_json(network)
    return _output(args, network_answer(network), data, tuple(warnings))


def _add_table_flags(parser: argparse.ArgumentParser, table: formats.FileKind, cluster: bool = True) -> None:
    add_output_flag(parser, "--out", [table], "TABLE.csv", "write the table")
    if cluster:
        parser.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster instead of local threads")


def define_sweep(parser: argparse.ArgumentParser) -> None:
    add_model_flags(parser, _sweep, ANY_SOURCE)
    text = "a setting and its values; once or twice"
    parser.add_argument("--vary", action="append", required=True, metavar="NAME=V1,V2,...", help=text)
    _add_table_flags(parser, formats.OPTIONS_TABLE)


def define_backtest(parser: argparse.ArgumentParser) -> None:
    add_model_flags(parser, _backtest, EXPORTS)
    add_output_flag(parser, "--log", [formats.LOG], "LOG.csv", "write each request and the prices quoted")
    _add_table_flags(parser, formats.OPTIONS_TABLE, cluster=False)


def define_sites(parser: argparse.ArgumentParser) -> None:
    add_model_flags(parser, _sites, EXPORTS)
    add_output_flag(parser, "--tariffs", [formats.TARIFFS_ARCHIVE], "TARIFFS.zip", "write every site's tariff")
    add_tariff_flags(parser)
    _add_table_flags(parser, formats.SITES_TABLE)
