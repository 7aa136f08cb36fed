"""The flags that say how a file is read, and the `inspect` command."""

from __future__ import annotations

import argparse
from collections.abc import Callable
from dataclasses import fields
from pathlib import Path
from typing import Any

from dashboard.cli import formats
from dashboard.cli.output import Output
from dashboard.cli.writing import add_output_flag, write_output
from dashboard.words.printing import safe_csv
from dashboard.words.settings import READ_OPTION
from dashboard.words.wording import counted
from pricing_core import Filters, InputError, ReadOptions, SessionLog, read_sessions, sample_path
from pricing_core.notices import Remark
from pricing_core.sessions import OPTION_CHOICES, ROLES, SPEED_CHOICES

Run = Callable[[argparse.Namespace], Output]

# What a command can take as its first argument.
EXPORTS = "session files, or the word sample"
EXPORTS_OR_PROJECT = "session files, the word sample, or a project file"
ANY_SOURCE = "session files, the word sample, a project file, or the word published"


def _pair(text: str) -> tuple[str, str]:
    if "=" not in text:
        raise argparse.ArgumentTypeError(f"{text!r} has no =. Write NAME=VALUE")
    name, _, value = text.partition("=")
    return name.strip(), value


def add_file_flags(parser: argparse.ArgumentParser, run: Run, sources: str) -> None:
    parser.set_defaults(run=run)
    parser.add_argument("files", nargs="+", metavar="SOURCE", help=sources)
    parser.add_argument("--json", action="store_true", help="print one JSON object instead of a table")
    parser.add_argument("--site", metavar="NAME", help="one site; part of its name is enough")


def add_filter_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("choosing sessions")
    group.add_argument(
        "--charger-type",
        dest="charger_types",
        action="append",
        metavar="TYPE",
        help="use only the types of charger with this in their name; repeatable",
    )
    group.add_argument(
        "--speed", choices=SPEED_CHOICES, help="which chargers to use at a site with both (default: rapid)"
    )
    group.add_argument(
        "--where", action="append", type=_pair, metavar="COLUMN=VALUE", help="use only rows with this value; repeatable"
    )
    group.add_argument("--from", dest="first_day", metavar="DATE", help="the first day, as YYYY-MM-DD")
    group.add_argument("--until", dest="last_day", metavar="DATE", help="the last day, inclusive")
    group.add_argument("--timezone", metavar="ZONE", help="the site's time zone, such as Europe/London")


def add_reader_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("overriding the reader's guesses")
    text = f"say what a column holds, such as start=Begin; repeatable. ROLE is one of: {', '.join(ROLES)}"
    group.add_argument("--column", dest="columns", action="append", type=_pair, metavar="ROLE=NAME", help=text)
    for option, choices in OPTION_CHOICES.items():
        group.add_argument(f"--{option.replace('_', '-')}", choices=choices, help=READ_OPTION[option].help)
    group.add_argument(
        "--merge-sites", action="append", nargs="+", metavar="NAME", help="read these as one site; repeatable"
    )
    group.add_argument(
        "--part-site",
        dest="part_sites",
        action="append",
        metavar="NAME",
        help="never merge this site with another; repeatable",
    )
    group.add_argument("--longest-stay-h", type=float, metavar="HOURS", help="longer stays are left out (default 24)")
    group.add_argument("--encoding", help="how the file stores letters, such as cp1252, if names look garbled")
    group.add_argument("--separator", help="the character between columns, such as ;")
    group.add_argument("--sheet", help="the sheet to read, in a workbook that has several")


def given(args: argparse.Namespace, kind: type) -> dict[str, Any]:
    """The flags on the command line that are fields of a dataclass."""
    return {field.name: value for field in fields(kind) if (value := getattr(args, field.name, None)) is not None}


def paths(args: argparse.Namespace) -> list[Path]:
    if "published" in args.files:
        raise InputError(
            "The research paper's example has no sessions, and this command needs them. Give a session file."
        )
    return [sample_path() if name == "sample" else Path(name) for name in args.files]


def _money(log: SessionLog) -> list[str]:
    if not {"cost", "tariff"} & set(log.mapping):
        return []
    vat = {"gross": "included", "net": "not included", None: "unknown"}[log.amounts]
    rate = "" if log.vat_percent is None else f", at {log.vat_percent:g}%"
    return [f"Currency: {log.currency or 'unknown or mixed'}. VAT in the amounts: {vat}{rate}."]


def _speeds(log: SessionLog) -> list[str]:
    counts = [f"{count:,} at {speed} chargers" for speed, count in log.speeds().items()]
    return [f"Sessions: {' and '.join(counts)}."] if len(counts) > 1 else []


def _fitted_apart(log: SessionLog) -> list[str]:
    if not (mixed := len(log.groups()) - len(log.sites())):
        return []
    return [
        Remark(
            f"Rapid and slow chargers stand together at {counted(mixed, 'site')}, and each kind gets its own advice.",
            "--speed",
        )
    ]


def _inspect(args: argparse.Namespace) -> Output:
    log = read_sessions(paths(args), ReadOptions(**given(args, ReadOptions))).select(Filters(**given(args, Filters)))
    figures, left_out = log.figures(), log.left_out()
    if args.left_out:
        write_output(args.left_out, safe_csv(left_out))
    examples = {reason: rows["row"].head(3).tolist() for reason, rows in left_out.groupby("reason")}
    sites = {site or "(whole file)": count for site, count in log.sites().items()}
    first, last = (moment.isoformat() for moment in log.sessions["start"].iloc[[0, -1]])
    data = {"rows": log.rows, **figures, "dropped": log.dropped, "example_rows": examples, "sites": sites}
    data |= {"first_start_local": first, "last_start_local": last, "timezone": log.timezone, "currency": log.currency}
    data |= {"valid": log.figures(valid=True), "columns": log.mapping, "speeds": log.speeds()}
    data |= {"shown_in_utc": log.needs_timezone, "amounts": log.amounts, "vat_percent": log.vat_percent}
    data |= {"merged_sites": {site: names for site, names in log.merged_sites.items() if site in sites}}
    energy = "not given" if figures["total_kwh"] is None else f"{figures['total_kwh']:,.1f} kWh"
    clock = " UTC" if log.needs_timezone else ""
    lines = [
        f"{log.rows:,} rows, of which {len(log.sessions):,} sessions are kept, from {first} to {last}{clock}.",
        f"Median duration, counting any sessions that took no energy: {figures['median_duration_min']:.1f} min.",
        f"Total energy: {energy}.",
        *_money(log),
        *_speeds(log),
        "\nRows left out" if log.dropped else "\nNothing is left out.",
        *(
            f"  {count:>9,}  {reason} (such as row {', '.join(map(str, examples[reason]))})"
            for reason, count in log.dropped.items()
        ),
        "\nSessions at each site",
        *(f"  {count:>9,}  {site}" for site, count in sites.items()),
        "\nWhat each column was taken for",
        *(f"  {role:<13}{column}" for role, column in log.mapping.items()),
    ]
    return Output(data, "\n".join(lines), (*log.warnings, *_fitted_apart(log)))


def define_inspect(parser: argparse.ArgumentParser) -> None:
    add_file_flags(parser, _inspect, EXPORTS)
    add_filter_flags(parser)
    add_reader_flags(parser)
    add_output_flag(parser, "--left-out", [formats.LEFT_OUT], "ROWS.csv", "write the rows that were left out")
