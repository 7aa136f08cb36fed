"""How much longer `report` takes than `simulate`, on an otherwise idle machine: python -m benchmarks.report"""

from __future__ import annotations

import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

from benchmarks.speed import seconds

_REPEATS = 3  # the least is taken, so compiling in the first run does not count


def command_seconds(*arguments: str) -> float:
    """As an operator meets it: in a process of its own, on the sample's busiest site."""
    command = [sys.executable, "-m", "dashboard", *arguments]
    return seconds(partial(subprocess.run, command, check=True, capture_output=True), _REPEATS)


def main() -> None:
    simulating = command_seconds("simulate", "sample")
    print(f"simulate: {simulating:.1f} s")
    with tempfile.TemporaryDirectory() as folder:
        for name, slides in (("deck.pptx", "default"), ("deck.pdf", "default"), ("deck.pptx", "default,ceiling")):
            took = command_seconds("report", "sample", "--slides", slides, "--out", str(Path(folder, name)))
            print(f"report --slides {slides} --out {name}: {took:.1f} s, {took / simulating:.2f} times as long")


if __name__ == "__main__":
    main()
