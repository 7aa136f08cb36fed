"""The `chargeyield` command. Each module of commands offers `register(commands)`."""

from __future__ import annotations

import argparse
import io
import sys
from collections.abc import Sequence

from dashboard.cli import reading
from dashboard.cli.output import printable, show
from pricing_core.errors import InputError
from pricing_core.version import __version__


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="chargeyield",
        description="From an EV charging export to a pricing decision. With no command, opens the dashboard.",
    )
    parser.add_argument("--version", action="version", version=f"chargeyield {__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")
    for module in (reading,):
        module.register(commands)
    for command in commands.choices.values():
        command.add_argument("--json", action="store_true", help="print one JSON object instead of a table")
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a legacy Windows console has no ε or λ
    args = _parser().parse_args(argv)
    try:
        show(args.run(args), args.json)
    except InputError as error:
        print(printable(f"chargeyield: {error}"), file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    return 0
