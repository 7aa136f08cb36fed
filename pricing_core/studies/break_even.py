"""The demand at which a change starts to pay."""

from __future__ import annotations

from bisect import bisect_left
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import takewhile
from typing import NamedTuple

from pricing_core.advice import OPTIONS, TODAY, Advice, comparison_for
from pricing_core.booked import MAX_REQUESTS_A_DAY, Source, build_market, build_problem
from pricing_core.progress import part_of
from pricing_core.site import Settings
from pricing_core.studies.runner import TaskRunner
from pricing_core.studies.tasks import AdviceTask
from pricing_core.workers import Progress, Workers

GROWTH = (1, 1.5, 2, 3, 4, 6, 8, 12, 16, 24, 32)
_DECLINE = (0.75, 0.5, 0.25)
VARYING = OPTIONS[2:]  # the options whose price is not the same for all
_USUAL_TRIES = 5
_ROUGH_EFFORT = 0.15


def _grown(settings: Settings, growth: float) -> Settings:
    if growth == 1:
        return settings
    return replace(settings, steps_per_slot=None, demand_scale=settings.demand_scale * growth)


def _growths(source: Source, settings: Settings) -> list[float]:
    """Those that can be simulated."""
    requests = build_market(source, settings).grid(1).requests
    most = min(100 / max(settings.demand_scale, 1e-9), MAX_REQUESTS_A_DAY / 4 / max(requests, 1e-9))
    return [growth for growth in GROWTH if growth <= max(most, 1)]


class BreakEven(NamedTuple):
    advice: dict[float, Advice]  # at each factor on the present demand that was tried, in order
    growth: float | None  # the least at which varying prices are advised


def break_even(runner: TaskRunner, source: Source, settings: Settings, refinements: int = 2) -> BreakEven:
    """Raise the demand until varying prices are advised, then halve the last step. If they are now, lower it."""
    tried: dict[float, Advice] = {}
    runner.announce(_USUAL_TRIES * AdviceTask(source, settings).seconds())

    def pays(growth: float) -> bool:
        # The number of tries is not known beforehand, so each fills a share of what is left of the bar.
        left = (1 - 1 / _USUAL_TRIES) ** len(tried)
        stage = runner.reporting_to(part_of(runner.progress, 1 - left, 1 - left * (1 - 1 / _USUAL_TRIES)))
        (advice,) = stage.run([AdviceTask(source, _grown(settings, growth))])
        tried[growth] = advice.at_best_prices
        return tried[growth].option in VARYING

    paying = next((growth for growth in _growths(source, settings) if pays(growth)), None)
    if paying == 1:
        paying = min([1, *takewhile(pays, _DECLINE)])
        refinements = 0
    for _ in range(refinements):
        if paying and (below := max((growth for growth in tried if growth < paying), default=None)):
            middle = round((paying + below) / 2, 1)
            paying = middle if pays(middle) else paying
    return BreakEven(dict(sorted(tried.items())), paying)


@dataclass(frozen=True)
class GrowthTask:
    """For a site that should keep today's price, roughly the factor on its demand at which that ends."""

    source: Source
    settings: Settings

    def seconds(self) -> float:
        return 0.2

    def run(self, workers: Workers | None = None, progress: Progress | None = None) -> float | None:
        def changes(growth: float) -> bool:
            problem = build_problem(self.source, _grown(self.settings, growth))
            comparison = comparison_for(problem, workers or Workers(), None, _ROUGH_EFFORT)
            return comparison.decide(comparison.options(), widths=0) != TODAY

        growths = _growths(self.source, self.settings)[1:]
        return next(iter(growths[bisect_left(growths, True, key=changes) :]), None)


@lru_cache(maxsize=8)
def growth_for_a_change(source: Source, settings: Settings) -> float | None:
    return GrowthTask(source, settings).run()
