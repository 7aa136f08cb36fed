"""What a project holds. The functions of this package work on these fields, and `Project` adds its methods to them."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TypeVar

from pricing_core.demand import Demand, FitOptions
from pricing_core.errors import InputError
from pricing_core.price_effects import PriceMemory
from pricing_core.project.origin import Origin
from pricing_core.project.record import SharedCosts, SiteRecord
from pricing_core.project.scenario import Scenario
from pricing_core.sessions import Filters, ReadOptions
from pricing_core.site import Settings

QUESTIONS = (
    *("tariff", "sweep", "break-even", "charger", "power-limit"),
    *("bookings", "slots", "timesteps", "stress", "backtest", "sites"),
)


@dataclass(frozen=True)
class Question:
    """A what-if. A sweep's `vary` holds one or two texts such as "demand-scale=1,2,4"."""

    kind: str
    vary: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if self.kind not in QUESTIONS:
            raise InputError(f"There is no what-if called {self.kind!r}. Choose from {', '.join(QUESTIONS)}.")


Choice = str | Question  # a slide of the report, by its key or by the what-if that it answers


@dataclass(frozen=True, kw_only=True)
class Contents:
    """The fields of a `Project`, whose docstring describes them."""

    demand: Demand | None
    settings: Settings = field(default_factory=Settings)
    read_options: ReadOptions = field(default_factory=ReadOptions)
    filters: Filters = field(default_factory=Filters)
    fit_options: FitOptions = field(default_factory=FitOptions)
    origin: Origin = field(default_factory=Origin)
    scenarios: tuple[Scenario, ...] = ()
    simulated: Scenario = field(default_factory=lambda: Scenario("Simulate"))
    slides: tuple[Choice, ...] | None = None
    title: str = ""
    organisation: str = ""
    notes: str = ""
    costs: tuple[SharedCosts, ...] = ()
    earlier: Demand | PriceMemory | None = None
    records: tuple[SiteRecord, ...] = ()


# A function that is given a `Project` returns a `Project`.
AnyProject = TypeVar("AnyProject", bound=Contents)
