"""The flags that write a file, and the one check that they all pass before a command starts its work."""

from __future__ import annotations

import argparse
import os
from collections.abc import Callable, Sequence
from pathlib import Path

from dashboard.cli.formats import PROJECT, FileKind
from pricing_core import InputError, load_project, sample_path
from pricing_core.writing import check_writable, write_atomically

OVERWRITE = "--overwrite"
_FLAGS_THAT_READ = ("price_history", "energy_cost", "spot_prices", "requests")

Formats = Sequence[FileKind] | Callable[[argparse.Namespace], Sequence[FileKind]]


def add_output_flag(
    parser: argparse.ArgumentParser, flag: str, formats: Formats, metavar: str, help: str, required: bool = False
) -> None:
    """`formats` is a function of the other flags where they decide what can be written."""
    declared = parser.get_default("outputs") or {}
    parser.add_argument(flag, metavar=metavar, help=help, required=required)
    if not declared:
        text = "replace a file even if it is an input, another project, or not an earlier output of the same kind"
        parser.add_argument(OVERWRITE, action="store_true", help=text)
    parser.set_defaults(outputs={**declared, flag: formats})


def ending_of(name: str) -> str:
    return Path(name).suffix.lower()


def write_output(name: str, data: bytes) -> None:
    """Through a link, it is the linked file that was checked, and so that is the one to replace."""
    write_atomically(os.path.realpath(name), data)


def _format_of(name: str, formats: Sequence[FileKind], flag: str) -> FileKind:
    for candidate in formats:
        if candidate.ending == ending_of(name):
            return candidate
    endings = " or ".join(candidate.ending for candidate in formats)
    raise InputError(f"The file name {name!r} must end in {endings}, which sets its format.", flag=flag)


def _sources(args: argparse.Namespace) -> list[Path]:
    return [sample_path() if name == "sample" else Path(name) for name in args.files]


def is_input(args: argparse.Namespace, name: str) -> bool:
    """Also through a link, or under another spelling of its path."""
    inputs = [*_sources(args), *(getattr(args, flag, None) for flag in _FLAGS_THAT_READ)]
    # A flag may hold a list of prices in place of a name, and `Path.exists` raises an error if that is a long one.
    return any(each and os.path.exists(each) and Path(each).samefile(name) for each in inputs)  # noqa: PTH110


def _check_replaceable(args: argparse.Namespace, name: str, kind: FileKind) -> None:
    path = Path(name)
    advice = "Choose another name, or say that it may be replaced."
    holds_a_project = PROJECT.recognises(path)
    if is_input(args, name):
        updated_in_place = kind is PROJECT and holds_a_project
        if not updated_in_place:
            raise InputError(f"{name} is also an input, and would be overwritten. {advice}", flag=OVERWRITE)
    elif holds_a_project:
        exports = " + ".join(source.name for source in _sources(args))
        if kind is not PROJECT or load_project(path).origin.name != exports:
            raise InputError(f"{name} holds another project, which would be lost. {advice}", flag=OVERWRITE)
    elif path.stat().st_size and not kind.recognises(path):
        raise InputError(
            f"{name} already exists, and is not a {kind.name} as chargeyield writes it, so it may hold your data. "
            f"{advice}",
            flag=OVERWRITE,
        )


def check_outputs(args: argparse.Namespace) -> None:
    """Raise an `InputError` if any file that the flags name cannot be written, or would replace someone's data."""
    flag_of_path: dict[str, str] = {}
    for flag, formats in getattr(args, "outputs", {}).items():
        name = getattr(args, flag.removeprefix("--").replace("-", "_"))
        if name is None:
            continue
        kind = _format_of(name, formats(args) if callable(formats) else formats, flag)
        check_writable(name)

        path = os.path.realpath(name).casefold()  # Windows and macOS do not tell capitals apart
        if path in flag_of_path:
            raise InputError(
                f"Two outputs would be written to {name}. Give each its own name.", flag=f"{flag_of_path[path]}, {flag}"
            )
        flag_of_path[path] = flag

        if Path(name).exists() and not args.overwrite:
            _check_replaceable(args, name, kind)
