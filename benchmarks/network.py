"""The time of `sites`. `python -m benchmarks.network`

The sites are synthetic, and each run is a whole command.
"""

from __future__ import annotations

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from tests.sites import Site


def ordinary_sites(count: int, days: int, fewest: float = 2, most: float = 30) -> pd.DataFrame:
    """An export of sites with so many sessions a day, on 2 to 4 chargers. At two in three, drivers will wait."""
    tables = []
    for number, willing in enumerate(np.geomspace(fewest, most, count)):
        site = Site(willing, 2 if willing < 12 else 2 + number % 3, patience_min=5 * (number // 2 % 3), day_cv=0.15)
        table = site.run(days, number).sessions
        tables.append(table.assign(Site=f"Site {number}", Charger=f"S{number}-" + table["Charger"]))
    return pd.concat(tables)


def _timed(command: list[str]) -> tuple[float, float, float]:
    """Seconds on the clock, seconds of processor time, and MB."""
    began = time.perf_counter()
    child = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    if status:
        sys.exit(f"This failed: {' '.join(command)}")
    return time.perf_counter() - began, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def main() -> None:
    network = ordinary_sites(100, 182)
    cases = {
        "To compile": (ordinary_sites(3, 60, 10, 60), []),
        "100 sites, with prices": (network, []),
        "100 sites, with no price": (network.drop(columns="Amount (EUR)"), []),
        "100 sites, with prices and costs": (network, ["--energy-cost", "0.3", "--objective", "profit"]),
        "2,000 sites of 10 to 70 sessions": (ordinary_sites(2000, 28, 0.4, 2.5), []),
    }
    with tempfile.TemporaryDirectory() as folder:
        for name, (table, flags) in cases.items():
            table.to_csv(path := Path(folder) / "network.csv", index=False, date_format="%Y-%m-%d %H:%M:%S")
            arguments = ["sites", str(path), "--json", *flags]
            seconds, processor_seconds, megabytes = _timed([sys.executable, "-m", "dashboard", *arguments])
            figures = f"{seconds:.1f} s, {processor_seconds:.1f} s of processor time, {megabytes:,.0f} MB"
            print(f"{name}: {figures}", flush=True)


if __name__ == "__main__":
    main()
