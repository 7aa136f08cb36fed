"""A million rows, against pandas told the format: python -m benchmarks.reading"""

from __future__ import annotations

import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.speed import seconds
from pricing_core import read_sessions

ROWS = 1_000_000


def with_pandas(path: Path, layout: str) -> None:
    table = pd.read_csv(path)
    for column in ("Start", "End"):
        pd.to_datetime(table[column], format=layout)


def main() -> None:
    rng = np.random.default_rng(0)
    start = pd.Timestamp("2024-01-01") + pd.to_timedelta(np.sort(rng.integers(0, 730 * 86_400, ROWS)), "s")
    end = start + pd.to_timedelta(rng.integers(300, 5000, ROWS), "s")
    charger, energy = rng.integers(0, 400, ROWS), rng.uniform(1, 60, ROWS).round(3)
    table = pd.DataFrame(
        {"Session": range(ROWS), "Site": [f"Site {number // 8}" for number in charger], "Charger": charger}
    )
    table = table.assign(Start=start, End=end, kWh=energy, Cost=(energy / 2).round(2))
    with tempfile.TemporaryDirectory() as folder:
        for layout in ("%Y-%m-%d %H:%M:%S", "%d/%m/%Y %H:%M"):
            table.to_csv(path := Path(folder) / "sessions.csv", index=False, date_format=layout)
            ours, theirs = seconds(partial(read_sessions, path), 2), seconds(partial(with_pandas, path, layout), 2)
            print(f"{layout}: {ours:.2f} s against {theirs:.2f} s, {ours / theirs:.2f} times")


if __name__ == "__main__":
    main()
