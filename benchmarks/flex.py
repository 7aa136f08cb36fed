"""What drivers who will move add at the sample's congested hub, and what they cost to simulate:
python -m benchmarks.flex
"""

from __future__ import annotations

import pandas as pd

from pricing_core import Filters, Settings, fit_demand, read_sessions, sample_path, simulate
from pricing_core.statistics import percent_of

POLICIES = ("flat", "time-of-day", "bid-price", "mcts", "oracle")
FLEX_MINUTES = 30


def main() -> None:
    hub = fit_demand(read_sessions(sample_path()).select(Filters(site="Motorway")))
    for slot_minutes in (5, 15):
        fixed, flexible = (
            simulate(hub, Settings(slot_minutes=slot_minutes, flex_minutes=minutes, policies=POLICIES))
            for minutes in (0, FLEX_MINUTES)
        )
        summary, rows = flexible.summary(), {}
        for policy in POLICIES:
            before, after = fixed.scores.values(policy), flexible.scores.values(policy)
            gain = percent_of(after - before, before, fixed.scores.grain)
            rows[policy] = {
                "nobody moves": before.mean(),
                f"{FLEX_MINUTES} minutes": after.mean(),
                "gain %": gain.mean,
                "±": gain.high - gain.mean,
                "moved %": 100 * summary["moved"][policy] / summary["accepted"][policy],
                "time ÷ before": flexible.seconds[policy] / fixed.seconds[policy],
            }
        table = pd.DataFrame(rows).T.round(1).to_string()
        print(f"{slot_minutes}-minute slots, revenue a day", table, *flexible.warnings, sep="\n", flush=True)


if __name__ == "__main__":
    main()
