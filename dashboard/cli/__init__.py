"""The `chargeyield` command. Only the module of the command that was named is imported."""

from __future__ import annotations

import argparse
import atexit
import gc
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from dashboard.cli.streams import discard_the_rest, never_fail_to_encode, printable, with_flag
from pricing_core.errors import InputError
from pricing_core.version import __version__

# command: (the module whose `define_COMMAND(parser)` gives it its flags and its `run`, summary)
COMMANDS = {
    "inspect": ("reading", "show how a session file is read"),
    "fit": ("fit", "show a site's drivers, tariff and forecast, and save them as a project"),
    "simulate": ("simulating", "compare ways of pricing with today's, and give the advice"),
    "sweep": ("asking", "show how the advice changes as one or two settings vary"),
    "backtest": ("asking", "learn from the export's earlier days, and test the prices on its later ones"),
    "sites": ("asking", "give the advice for each of a file's sites"),
    "report": ("report", "write the slides, as PowerPoint, PDF or HTML, or their workbook"),
    "tariff": ("exporting", "export the advised prices"),
    "trial": ("trial", "plan a price trial, which measures how many drivers a higher price loses"),
    "review": ("review", "tell what the last change of price earned"),
}


def _parser(words: Sequence[str]) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="chargeyield",
        description="Reads the sessions of an EV charging site and advises what to charge. "
        "With no command, it opens the dashboard.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"chargeyield {__version__}")
    parser.add_argument(
        "--port", type=int, help="the dashboard's port on 127.0.0.1 (default: the first free from 8501)"
    )
    parser.add_argument("--no-browser", action="store_true", help="start the dashboard without opening a browser")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")
    named = next((word for word in words if word in COMMANDS), None)
    for name, (module, summary) in COMMANDS.items():
        command = commands.add_parser(
            name,
            help=summary,
            description=summary,
            usage="%(prog)s SOURCE [SOURCE ...] [flags]",
            allow_abbrev=False,  # or a flag that only another command takes could pass for the start of one of these
        )
        if name == named:
            getattr(import_module(f"{__name__}.{module}"), f"define_{name}")(command)
    return parser


def _parse(words: Sequence[str]) -> argparse.Namespace:
    parser = _parser(words)
    args, unknown = parser.parse_known_args(words)
    flags = [word.partition("=")[0] for word in unknown if word.startswith("--")]
    if args.command and flags:
        raise InputError(
            f"{args.command} does not take {', '.join(flags)}. "
            f"For the flags that it takes, run: chargeyield {args.command} --help"
        )
    if unknown:
        parser.error(f"unrecognized arguments: {' '.join(unknown)}")
    return args


def _run(words: Sequence[str]) -> int:
    try:
        args = _parse(words)
        if not args.command:
            from dashboard.launch import open_dashboard

            return open_dashboard(args.port, not args.no_browser)
        from dashboard.cli.writing import check_outputs  # not at the top, so that --help loads no heavy library

        check_outputs(args)
        args.run(args).show(args.json)
    except InputError as error:
        print(printable(f"chargeyield: {with_flag(error)}"), file=sys.stderr)
        return 2
    return 0


def main(argv: Sequence[str] | None = None) -> int:
    never_fail_to_encode()
    # The matrices here are small, and the idle threads of NumPy's library would spin on the cores that we need.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # The libraries hold a million objects, and to search them for garbage costs a second: half of it on the way out.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
    try:
        try:
            return _run(sys.argv[1:] if argv is None else argv)
        finally:
            sys.stdout.flush()  # so that a closed pipe shows here, and not on the way out
    except BrokenPipeError:
        discard_the_rest()
        return 141  # as a shell gives for a program that a closed pipe ended
    except KeyboardInterrupt:
        return 130
