"""What a command hands back, and how it is printed."""

from __future__ import annotations

import json
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from dashboard.cli.streams import printable, with_flag
from dashboard.words.printing import as_text
from dashboard.words.progress import long_run_sentence, stage_words
from pricing_core.studies import TaskRunner


@dataclass(frozen=True)
class Output:
    """One result in both forms. The warnings join the JSON object, or go to standard error beside the text."""

    data: dict[str, Any]
    text: str
    warnings: Sequence[str] = ()

    def show(self, as_json: bool) -> None:
        warnings = [with_flag(text) for text in self.warnings]
        if as_json:
            print(json.dumps(_plain({**self.data, "warnings": warnings}), indent=2, default=str))
            return
        print(printable(self.text))
        for warning in warnings:
            print(printable(f"Note: {warning}"), file=sys.stderr)


def _plain(value: Any) -> Any:
    """Turn NumPy values into JSON's own; a number that is not finite becomes null."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, dict):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, float) and not abs(value) < float("inf"):
        return None
    return value


def table_text(table: pd.DataFrame, turned: bool = False) -> str:
    return as_text(table).T.rename_axis(columns=None).to_string() if turned else as_text(table).to_string(index=False)


def report_progress() -> Callable[[float, str], None]:
    """A line on standard error now and then. A run of a few seconds prints none."""
    last = time.monotonic()

    def report(share: float, doing: str) -> None:
        nonlocal last
        if time.monotonic() - last > 3:
            last = time.monotonic()
            print(f"{share:4.0%} {stage_words(doing)}", file=sys.stderr)

    return report


def terminal_runner(threads: int | None, scheduler: str | None = None, may_spawn: bool = False) -> TaskRunner:
    """It says first if the work will take minutes, and then shows its progress."""
    announced = False

    def announce(seconds: float) -> None:
        nonlocal announced
        if not announced and (warning := long_run_sentence(seconds)):
            print(f"{warning} Press Ctrl-C to stop it.", file=sys.stderr)
            announced = True

    return TaskRunner(threads, scheduler, progress=report_progress(), may_spawn=may_spawn, announce=announce)
