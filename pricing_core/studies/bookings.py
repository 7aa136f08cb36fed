"""What bookings need in order to pay: short slots, drivers who will move, and a fine enough grid."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import pandas as pd

from pricing_core.advice import BOOKED, OWN, choose
from pricing_core.booked import Published, Result, Source, build_market, build_problem, run_problem, run_seconds
from pricing_core.errors import InputError
from pricing_core.site import Settings
from pricing_core.statistics import Estimate, mean_of
from pricing_core.studies.runner import TaskRunner
from pricing_core.studies.sweeps import estimate_columns
from pricing_core.studies.tasks import Point, Task
from pricing_core.workers import Progress, Workers

_FEWEST_DAYS, _MOST_DAYS = 12, 1000
_SCALES, _REQUESTS_A_POINT = (1.0, 2.0, 4.0, 8.0, 0.5), 15_000
_SLOTS, _FLEXIBILITIES = (5, 15, 30), (0, 10, 20, 30, 60)
_USUAL_REQUESTS = 200  # a day. Each cell of that grid gets more days at a quieter site, and fewer at a busier one


def _searching(source: Source, settings: Settings, **changes: int | None) -> Task:
    return Task(source, replace(settings, policies=("mcts",), flat_price=None, **changes))  # type: ignore[arg-type]


def bookings_grid(runner: TaskRunner, source: Source, settings: Settings) -> pd.DataFrame:
    """Slot length against flexibility: MCTS over the best option without bookings, and which of all is the best."""
    if isinstance(source, Published):
        raise InputError(
            "The research paper's example has nothing but bookings, so they cannot be weighed. Use a site."
        )
    cells = [(slot, flex) for slot in _SLOTS for flex in _FLEXIBILITIES]
    requests = max(build_market(source, settings).grid(1).requests, 1.0)
    days = settings.days * min(max(_USUAL_REQUESTS / requests, 0.5), 4)
    common = {"steps_per_slot": None, "days": min(math.ceil(days), _MOST_DAYS)}
    # Starts are whole slots apart, so flexibilities between two of them are one simulation.
    tasks = [
        _searching(source, settings, slot_minutes=slot, flex_minutes=flex - flex % slot, **common)
        for slot, flex in cells
    ]
    rows = []
    for (slot, flex), point in zip(cells, runner.run(tasks), strict=True):
        advice = point.advice.at_best_prices
        options = advice.options
        rival = max(options.keys() - {BOOKED, OWN, choose}, key=lambda key: (options[key].value, key))
        best = choose(options, settings.margin_percent, advice.today_allowed)
        booked = point.scores.summary().loc["mcts"]
        rows.append(
            {"slot_minutes": slot, "flex_minutes": flex, "advice": best, "rival": rival}
            | estimate_columns("over_walk_ins", options[BOOKED].percent_over(options[rival]))
            | {"yearly_gain": options[BOOKED].over(options[rival]).mean * point.advice.days_per_year}
            | {"moved_percent": 100 * booked["moved"] / max(booked["accepted"], 1e-9)}
            | {"waited_percent": 100 * options[rival].waited_share, "wait_min": options[rival].wait_min}
        )
    return pd.DataFrame(rows)


def _grid_table(points: Sequence[Point], reference: Point) -> pd.DataFrame:
    return pd.DataFrame(
        {"slot_minutes": point.settings.slot_minutes, "steps_per_slot": point.settings.steps_per_slot}
        | estimate_columns("value", mean_of(point.scores.values("mcts")))
        | estimate_columns("change", mean_of(point.scores.values("mcts") - reference.scores.values("mcts")))
        | {
            "rounding_percent": 100 * point.rounding_loss,
            "relative_error": point.relative_error,
            "seconds": point.seconds["mcts"],
        }
        for point in points
    )


def timestep_cost(runner: TaskRunner, source: Source, settings: Settings) -> pd.DataFrame:
    """MCTS from a fine grid to the coarsest valid one, against the finest."""
    if isinstance(source, Published):
        raise InputError(
            "In the research paper's example the timesteps define the arrivals themselves, so their "
            "cost cannot be measured. Use a site."
        )
    market = build_market(source, settings)
    steps = sorted({market.fewest_steps(target) for target in (0.01, 0.03, 0.06, 0.12, 0.2, 1.0)}, reverse=True)
    points = runner.run([_searching(source, settings, steps_per_slot=count) for count in steps])
    return _grid_table(points, points[0])


@dataclass(frozen=True)
class GainTask:
    """MCTS over the best flat rate, in percent."""

    source: Source
    settings: Settings

    def seconds(self) -> float:
        return run_seconds(build_problem(self.source, self.settings))

    def run(self, workers: Workers | None = None, progress: Progress | None = None) -> Estimate:
        result = run_problem(build_problem(self.source, self.settings), workers or Workers(), progress=progress)
        return result.scores.gain_percent("mcts")


def gain_by_demand(runner: TaskRunner, result: Result, source: Source, settings: Settings) -> pd.DataFrame:
    """The paper's experiment, with the point of `result` as it is. The rows so far go to `runner.publish`.

    Busier days differ less, and so fewer are simulated.
    """
    gains = {}
    if {"flat", "mcts"} <= result.offers.keys():
        gains[settings.demand_scale] = result.scores.gain_percent("mcts")

    def table() -> pd.DataFrame:
        rows = ({"demand_scale": scale} | estimate_columns("gain_percent", gains[scale]) for scale in sorted(gains))
        return pd.DataFrame(rows, columns=["demand_scale", "gain_percent", "gain_percent_low", "gain_percent_high"])

    tasks = {}
    seconds = []
    for scale in (scale for scale in _SCALES if scale not in gains):
        case = replace(settings, demand_scale=scale, policies=("flat", "mcts"), flat_price=None, steps_per_slot=None)
        requests = max(build_market(source, case).grid(1).requests, 1.0)
        days = min(settings.days, max(_FEWEST_DAYS, int(_REQUESTS_A_POINT / requests)))
        task = GainTask(source, replace(case, days=days))
        with suppress(InputError):  # too large to run
            seconds.append(runner.seconds_for(task))
            tasks[scale] = task
    for (scale, task), stage in zip(tasks.items(), runner.stages(*seconds), strict=True):
        runner.publish(table())
        with suppress(InputError):
            (gains[scale],) = stage.run([task])
    return table()
