"""How soon a changed scenario is compared with today, at the sample's hub: python -m benchmarks.scenarios

The advice is known already, as it is on the page, and there are no bookings. Each time is the median of five changes,
from the change to the finished sentence, table and chart. `benchmarks.controls` measures it in the browser.
"""

from __future__ import annotations

import statistics
import time
from collections.abc import Callable

from dashboard.answers.scenarios import comparison_answer
from dashboard.charts import spec_of
from pricing_core import Fees, Filters, Settings, advise, fit_demand, read_sessions, sample_path
from pricing_core.project import Scenario
from pricing_core.studies import TaskRunner, compare_scenarios

_TRIED = Scenario("Tried")
_CHANGES: dict[str, Callable[[int], Scenario]] = {
    "Every rate": lambda turn: Scenario("Tried", price_change_percent=5.0 * turn),
    "Chargers": lambda turn: Scenario("Tried", more_chargers=turn),
    "Demand": lambda turn: _TRIED.with_settings(demand_scale=1 + turn / 4),
    "The energy cost": lambda turn: _TRIED.with_settings(energy_cost=0.2 + turn / 100),
    "A session fee": lambda turn: _TRIED.with_settings(own_fees=Fees(per_session=turn / 2)),
    "An overstay fee": lambda turn: _TRIED.with_settings(own_fees=Fees(overstay=5.0 * turn, overstay_after_min=45)),
    "Demand, at the best prices": lambda turn: Scenario("Tried", "best").with_settings(demand_scale=1 + turn / 4),
}


def main() -> None:
    hub = fit_demand(read_sessions(sample_path()).select(Filters(site="Motorway")))
    facts = Settings(energy_cost=(0.34,))
    advice = advise(hub, facts, bookings=False)
    runner = TaskRunner()
    others = [Scenario("The advised prices", "advised"), Scenario("One fewer", more_chargers=-1)]
    compare_scenarios(runner, hub, facts, others, advice)
    for name, change in _CHANGES.items():
        elapsed = []
        processor = []
        for turn in range(1, 6):
            began = time.perf_counter()
            used = time.process_time()
            found = compare_scenarios(runner, hub, facts, [*others, change(turn)], advice)
            spec_of(comparison_answer(found).chart)
            elapsed.append(time.perf_counter() - began)
            processor.append(time.process_time() - used)
        print(
            f"{name:<30}{statistics.median(elapsed):.2f} s, and {statistics.median(processor):.2f} s of processor time"
        )


if __name__ == "__main__":
    main()
