"""One site's part in the ranking of a network."""

from __future__ import annotations

from dataclasses import dataclass

from pricing_core.advice import TODAY, Advice, screened
from pricing_core.booked import build_problem
from pricing_core.demand import Demand
from pricing_core.errors import InputError
from pricing_core.site import Settings
from pricing_core.studies.growth_estimate import estimated_growth
from pricing_core.walk_in import WalkInSite
from pricing_core.workers import Progress, Workers


@dataclass(frozen=True)
class SiteTask:
    demand: Demand
    settings: Settings

    def seconds(self) -> float:
        return 0.1

    def run(
        self, workers: Workers | None = None, progress: Progress | None = None
    ) -> tuple[Advice, float | None] | str:
        """The advice and the growth at which a change pays; or why there is none, which must not stop the others."""
        try:
            advice = screened(build_problem(self.demand, self.settings), workers or Workers())
        except InputError as error:
            return str(error)
        growth = estimated_growth(WalkInSite(self.demand, self.settings)) if advice.option == TODAY else 1.0
        return advice, growth
